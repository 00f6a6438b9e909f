"""The commands of `mechgeo`, each with its arguments, its options and their help."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable

from mechgeo.errors import InputError

TARGET_HELP = "a catalogue name (see `mechgeo list`) or a file"


def _add_target(parser: ArgumentParser) -> None:
    parser.add_argument("target", metavar="TARGET", help=TARGET_HELP)


def _add_values(parser: ArgumentParser, help: str, metavar: str = "NAME=VALUES") -> None:
    parser.add_argument("values", metavar=metavar, nargs="*", help=help)


def _add_outputs(parser: ArgumentParser, help: str) -> None:
    parser.add_argument(
        "-o",
        dest="outputs",
        metavar="FILE",
        action="append",
        default=[],
        help=help,
    )


def _add_branch(
    parser: ArgumentParser, help: str = "follow this branch instead of the first"
) -> None:
    parser.add_argument("--branch", type=int, metavar="N", help=help)


def _add_seed(parser: ArgumentParser, help: str) -> None:
    parser.add_argument("--seed", type=int, default=0, metavar="N", help=help)


def _add_speed(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--speed",
        metavar="NAME=RATE",
        action="append",
        default=[],
        help="an input's speed, in degrees a second unless it ends in rad/s or rpm "
        "(default: 1rad/s)",
    )


def _units(text: str) -> str:
    """Refuse wrong units before any long work is done."""
    from mechgeo.readers.units import BASE, read_units  # not needed for --help

    try:
        read_units(text, BASE)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from error
    return text


def _add_units(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--units",
        type=_units,
        metavar="LENGTH,ANGLE",
        help="the units of tables and sheets, such as m,rad or in (default: the file's)",
    )


def _info_options(parser: ArgumentParser) -> None:
    _add_target(parser)
    _add_values(parser, "a dimension in place of its default", metavar="NAME=VALUE")


def _run_options(parser: ArgumentParser) -> None:
    _add_target(parser)
    _add_values(
        parser,
        "45, or 0,120,200, or 0:360:30 with the end included, or an expression such as 2*phi, "
        "or with a unit 0.1m, or psi_max_at:: for twelve from a dead centre; "
        "several lists give every combination",
    )
    _add_outputs(
        parser,
        "write a file in the format of its extension, or the usual set into a folder such as "
        "out/; a prefix such as construction: or diagram: says what it shows",
    )
    parser.add_argument(
        "--all-branches",
        action="store_true",
        help="list every assembly at each position",
    )
    _add_branch(parser)
    parser.add_argument(
        "--method",
        choices=["both", "graphical", "analytic"],
        default="both",
        help="the sides to run",
    )
    _add_speed(parser)
    parser.add_argument(
        "--acceleration",
        metavar="NAME=RATE",
        action="append",
        default=[],
        help="an input's acceleration, in degrees a second squared unless it ends in rad/s2 "
        "or mm/s2 (default: 0)",
    )
    _add_units(parser)
    parser.add_argument(
        "--no-summary",
        dest="summary",
        action="store_false",
        help="skip the whole motion's figures",
    )
    parser.add_argument(
        "--relative",
        action="store_true",
        help="add a table of the relative errors",
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="share the work among N processes")
    parser.add_argument(
        "--cluster",
        metavar="ADDRESS",
        help="share it on the Dask cluster with this scheduler",
    )
    parser.add_argument(
        "--timeout",
        type=float,
        default=60.0,
        metavar="SECONDS",
        help="end a worker after this long on one position",
    )


def _verify_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "target",
        metavar="TARGET",
        nargs="?",
        help=f"{TARGET_HELP}; by default the whole catalogue",
    )
    _add_values(parser, "positions or dimensions, as for `run`")
    parser.add_argument(
        "--formula",
        help="assignments such as 'l = ...; psi = ...', or a file of them",
    )
    parser.add_argument(
        "--table",
        metavar="FILE",
        help="a table of values: CSV, xlsx, or - for a paste on stdin",
    )
    _add_branch(parser, "compare with this branch only")
    _add_speed(parser)
    _add_seed(parser, "the seed for the varied dimensions")
    _add_units(parser)


def _clearance_options(parser: ArgumentParser) -> None:
    _add_target(parser)
    _add_values(parser, "dimensions, or positions in place of the whole motion")
    _add_branch(parser)
    parser.add_argument(
        "--width",
        type=float,
        metavar="MM",
        help="the width of a bar, which the other sizes follow",
    )
    parser.add_argument(
        "--fit",
        type=float,
        metavar="MM",
        help="the gap between a pin and its bore",
    )
    parser.add_argument(
        "--layer",
        metavar="LINK=N",
        action="append",
        default=[],
        help="put a link in layer N, from 1 next to the frame",
    )


def _track_options(parser: ArgumentParser) -> None:
    _add_target(parser)
    parser.add_argument("point", metavar="POINT", help="the output to lead")
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a table of x, y and z, and optionally t in seconds",
    )
    _add_values(parser, "a dimension, or an input's rough start", metavar="NAME=VALUE")
    parser.add_argument(
        "-o",
        dest="output",
        metavar="FILE.csv",
        help="write the inputs and their rates",
    )
    _add_branch(parser)
    parser.add_argument(
        "--tolerance",
        metavar="LENGTH",
        help="flag points further than this out of reach",
    )
    _add_units(parser)


def _tolerance_options(parser: ArgumentParser) -> None:
    _add_target(parser)
    parser.add_argument(
        "output",
        metavar="OUTPUT",
        help="a number, a point or a coordinate, such as psi, C or C.x",
    )
    _add_values(parser, "positions and nominal dimensions")
    parser.add_argument(
        "-t",
        "--tolerance",
        dest="tolerances",
        metavar="NAME=WIDTH",
        action="append",
        default=[],
        help="plus or minus this, as in r=0.1, r=0.002in or r=1%%; may be repeated",
    )
    _add_outputs(parser, "write a table or a picture")
    _add_branch(parser)
    parser.add_argument(
        "--samples",
        type=int,
        default=1000,
        metavar="N",
        help="how many random mechanisms to try",
    )
    _add_seed(parser, "the seed for them")
    _add_units(parser)


def _synth_options(parser: ArgumentParser) -> None:
    parser.add_argument("kind", choices=["path", "function", "motion"], help="what the table gives")
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a table of x,y (and perhaps phi), of phi,psi, or of x,y,angle",
    )
    _add_outputs(
        parser,
        "write the mechanism (.toml), or a picture of it against the target (.png, .svg, .pdf)",
    )
    parser.add_argument(
        "--template",
        metavar="FILE",
        help="a mechanism whose parameters have min and max (default: a planar four-bar)",
    )
    parser.add_argument(
        "--template-output",
        dest="output",
        metavar="NAME",
        help="its traced point, or for a function its output",
    )
    _add_synth_constraints(parser)
    _add_synth_search(parser)
    _add_units(parser)


def _add_synth_constraints(parser: ArgumentParser) -> None:
    """Add the options that say what a synthesised mechanism must achieve."""
    parser.add_argument("--crank", action="store_true", help="the input must turn fully")
    parser.add_argument(
        "--transmission",
        metavar="ANGLE",
        help="the smallest transmission angle",
    )
    parser.add_argument(
        "--time-ratio",
        metavar="K",
        help="the time ratio, or its range as LOW:HIGH",
    )
    parser.add_argument("--size", metavar="LENGTH", help="the greatest length of any link")
    parser.add_argument(
        "--tolerance",
        metavar="LENGTH",
        help="the greatest error, as a length or of the target's size (default: 5%%)",
    )
    parser.add_argument(
        "--angle-tolerance",
        metavar="ANGLE",
        help="the greatest error of an angle (default: 3)",
    )


def _add_synth_search(parser: ArgumentParser) -> None:
    """Add the options that say how to search, and which of the results to keep."""
    parser.add_argument(
        "--search",
        choices=["random", "directed", "combined"],
        default="combined",
        help="where no exact method serves",
    )
    parser.add_argument(
        "--effort",
        type=float,
        default=1.0,
        metavar="TIMES",
        help="search this many times as long",
    )
    _add_seed(parser, "the seed of the search")
    parser.add_argument(
        "--best",
        type=int,
        default=5,
        metavar="N",
        help="show up to N mechanisms (default: 5)",
    )
    parser.add_argument(
        "--pick",
        type=int,
        default=1,
        metavar="N",
        help="write the Nth of them instead of the first",
    )


COMMANDS: dict[str, tuple[str, Callable[[ArgumentParser], None] | None]] = {
    "list": ("show the catalogue", None),
    "info": ("show a model's parameters, outputs and structure", _info_options),
    "run": ("find positions by construction and by formula, and compare them", _run_options),
    "verify": (
        "test published values, or your own formula or table, against the geometry",
        _verify_options,
    ),
    "clearance": ("measure the gaps between the links' solids over the motion", _clearance_options),
    "synth": ("find a mechanism for a path, a function or a motion", _synth_options),
    "track": ("find the inputs that lead a point along a path", _track_options),
    "tolerance": (
        "find the band of an output under tolerances on the dimensions",
        _tolerance_options,
    ),
}
"""Each command's line of help, and the function that adds its options.

The command NAME is carried out by `main` in the module `NAME_command`.
"""
