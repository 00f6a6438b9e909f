"""The commands and their options."""

import argparse
from collections.abc import Callable, Iterable
from typing import NoReturn

from mechgeo.cli.target import add_target_options
from mechgeo.cli.text import warn
from mechgeo.errors import InputError, unknown

TARGET = "a catalogue name (see `mechgeo list`) or a file"


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        # argparse counts the values as missing too, though there need be none.
        warn(
            f"{message.replace(', NAME=VALUES', '').replace(', NAME=VALUE', '')} (see `{self.prog} --help`)"
        )
        self.exit(2)

    def parse_command(self, words: list[str], command: str) -> argparse.Namespace:
        """NAME=VALUES may stand after an option too, and a misspelt option gets the nearest right one."""
        arguments, rest = self.parse_known_intermixed_args(
            words, argparse.Namespace(command=command)
        )
        for word in rest:
            if word.startswith("-"):
                self.error(
                    str(unknown("option", word.partition("=")[0], self._option_string_actions))
                )
        if rest:
            self.error(f"unexpected {' '.join(rest)}")
        return arguments


def assignments(words: Iterable[str]) -> dict[str, str]:
    """`NAME=VALUES` words as a mapping."""
    values: dict[str, str] = {}
    for word in words:
        name, equals, text = (part.strip() for part in word.partition("="))
        if not (name and equals and text):
            raise InputError(
                f"expected NAME=VALUES, such as phi=0,120 with no spaces, not {word!r}"
            )
        if name in values:
            raise InputError(f"{name} is given twice; list its values once, with commas")
        values[name] = text
    return values


def _add_speed(parser: Parser) -> None:
    parser.add_argument(
        "--speed",
        metavar="NAME=RATE",
        action="append",
        default=[],
        help="an input's speed, in degrees a second unless it ends in rad/s or rpm (default: 1rad/s)",
    )


def _list(parser: Parser) -> None:
    """show the catalogue"""


def _info(parser: Parser) -> None:
    """show a model's parameters, outputs and structure"""
    parser.add_argument("target", metavar="TARGET", help=TARGET)
    parser.add_argument(
        "values", metavar="NAME=VALUE", nargs="*", help="a dimension in place of its default"
    )


def _run(parser: Parser) -> None:
    """find positions by construction and by formula, and compare them"""
    parser.add_argument("target", metavar="TARGET", help=TARGET)
    parser.add_argument(
        "values",
        metavar="NAME=VALUES",
        nargs="*",
        help="45, or 0,120,200, or 0:360:30 with the end included, or an expression such as 2*phi; "
        "several lists give every combination",
    )
    parser.add_argument(
        "-o",
        dest="outputs",
        metavar="FILE",
        action="append",
        default=[],
        help="write a file in the format of its extension, or the usual set into a folder such as out/; "
        "a prefix such as construction: or diagram: says what it shows",
    )
    parser.add_argument(
        "--all-branches", action="store_true", help="list every assembly at each position"
    )
    parser.add_argument(
        "--branch", type=int, metavar="N", help="follow this branch instead of the first"
    )
    parser.add_argument(
        "--method",
        choices=["both", "graphical", "analytic"],
        default="both",
        help="the sides to run",
    )
    _add_speed(parser)
    parser.add_argument(
        "--no-summary", dest="summary", action="store_false", help="skip the whole motion's figures"
    )
    parser.add_argument(
        "--relative", action="store_true", help="add a table of the relative errors"
    )
    parser.add_argument("--jobs", type=int, metavar="N", help="share the work among N processes")
    parser.add_argument(
        "--cluster", metavar="ADDRESS", help="share it on the Dask cluster with this scheduler"
    )
    parser.add_argument(
        "--timeout",
        type=float,
        default=60.0,
        metavar="SECONDS",
        help="end a worker after this long on one position",
    )


def _verify(parser: Parser) -> None:
    """test published values, or your own formula or table, against the geometry"""
    parser.add_argument(
        "target", metavar="TARGET", nargs="?", help=f"{TARGET}; by default the whole catalogue"
    )
    parser.add_argument(
        "values", metavar="NAME=VALUES", nargs="*", help="positions or dimensions, as for `run`"
    )
    parser.add_argument(
        "--formula", help="assignments such as 'l = ...; psi = ...', or a file of them"
    )
    parser.add_argument(
        "--table", metavar="FILE", help="a table of values: CSV, xlsx, or - for a paste on stdin"
    )
    parser.add_argument("--branch", type=int, metavar="N", help="compare with this branch only")
    _add_speed(parser)
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="the seed for the varied dimensions"
    )


def _clearance(parser: Parser) -> None:
    """measure the gaps between the links' solids over the motion"""
    parser.add_argument("target", metavar="TARGET", help=TARGET)
    parser.add_argument(
        "values",
        metavar="NAME=VALUES",
        nargs="*",
        help="dimensions, or positions in place of the whole motion",
    )
    parser.add_argument(
        "--branch", type=int, metavar="N", help="follow this branch instead of the first"
    )
    parser.add_argument(
        "--width", type=float, metavar="MM", help="the width of a bar, which the other sizes follow"
    )
    parser.add_argument(
        "--fit", type=float, metavar="MM", help="the gap between a pin and its bore"
    )
    parser.add_argument(
        "--layer",
        metavar="LINK=N",
        action="append",
        default=[],
        help="put a link in layer N, from 1 next to the frame",
    )


def _track(parser: Parser) -> None:
    """find the inputs that lead a point along a path"""
    parser.add_argument("target", metavar="TARGET", help=TARGET)
    parser.add_argument("point", metavar="POINT", help="the output to lead")
    parser.add_argument(
        "file", metavar="FILE", help="a table of x, y and z, and optionally t in seconds"
    )
    parser.add_argument(
        "values", metavar="NAME=VALUE", nargs="*", help="a dimension, or an input's rough start"
    )
    parser.add_argument(
        "-o", dest="output", metavar="FILE.csv", help="write the inputs and their rates"
    )
    parser.add_argument(
        "--branch", type=int, metavar="N", help="follow this branch instead of the first"
    )
    parser.add_argument(
        "--tolerance", type=float, metavar="MM", help="flag points further than this out of reach"
    )


def _tolerance(parser: Parser) -> None:
    """find the band of an output under tolerances on the dimensions"""
    parser.add_argument("target", metavar="TARGET", help=TARGET)
    parser.add_argument(
        "output", metavar="OUTPUT", help="a number, a point or a coordinate, such as psi, C or C.x"
    )
    parser.add_argument(
        "values", metavar="NAME=VALUES", nargs="*", help="positions and nominal dimensions"
    )
    parser.add_argument(
        "-t",
        "--tolerance",
        dest="tolerances",
        metavar="NAME=WIDTH",
        action="append",
        default=[],
        help="plus or minus this, as in r=0.1 or r=1%%; may be repeated",
    )
    parser.add_argument(
        "-o",
        dest="outputs",
        metavar="FILE",
        action="append",
        default=[],
        help="write a table or a picture",
    )
    parser.add_argument(
        "--branch", type=int, metavar="N", help="follow this branch instead of the first"
    )
    parser.add_argument(
        "--samples", type=int, default=1000, metavar="N", help="how many random mechanisms to try"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="the seed for them")


def _synth(parser: Parser) -> None:
    """find a mechanism for a path, a function or a motion"""
    add = parser.add_argument
    add("kind", choices=["path", "function", "motion"], help="what the table gives")
    add(
        "file", metavar="FILE", help="a table of x,y (and perhaps phi), of phi,psi, or of x,y,angle"
    )
    add(
        "-o",
        dest="outputs",
        metavar="FILE",
        action="append",
        default=[],
        help="write the mechanism (.toml), or a picture of it against the target (.png, .svg, .pdf)",
    )
    add(
        "--template",
        metavar="FILE",
        help="a mechanism whose parameters have min and max (default: a planar four-bar)",
    )
    add(
        "--template-output",
        dest="output",
        metavar="NAME",
        help="its traced point, or for a function its output",
    )
    add("--crank", action="store_true", help="the input must turn fully")
    add("--transmission", type=float, metavar="DEG", help="the smallest transmission angle")
    add("--time-ratio", metavar="K", help="the time ratio, or its range as LOW:HIGH")
    add("--size", type=float, metavar="MM", help="the greatest length of any link")
    add(
        "--tolerance",
        metavar="MM",
        help="the greatest error, in mm or of the target's size (default: 5%%)",
    )
    add(
        "--angle-tolerance",
        type=float,
        metavar="DEG",
        help="the greatest error of an angle (default: 3)",
    )
    add(
        "--search",
        choices=["random", "directed", "combined"],
        default="combined",
        help="where no exact method serves",
    )
    add("--effort", type=float, default=1.0, metavar="TIMES", help="search this many times as long")
    add("--seed", type=int, default=0, metavar="N", help="the seed of the search")
    add("--best", type=int, default=5, metavar="N", help="show up to N mechanisms (default: 5)")
    add(
        "--pick",
        type=int,
        default=1,
        metavar="N",
        help="write the Nth of them instead of the first",
    )


COMMANDS: dict[str, Callable[[Parser], None]] = {
    "list": _list,
    "info": _info,
    "run": _run,
    "verify": _verify,
    "clearance": _clearance,
    "synth": _synth,
    "track": _track,
    "tolerance": _tolerance,
}


def parse_arguments(argv: list[str]) -> argparse.Namespace:
    top = Parser(
        prog="mechgeo",
        description="Solve linkages by the 3D graphical method, and check every result against a formula.",
        epilog="Lengths are in millimetres and angles in degrees. Exit 0: done and agreed. "
        "1: a check disagreed. 2: bad input, or nothing assembles. Try: mechgeo run rscr phi=0,120,200 -o out/",
    )
    top.add_argument("--version", action="store_true", help="show the version")
    commands = top.add_subparsers(dest="command", metavar="COMMAND")
    parsers = {}
    for name, define in COMMANDS.items():
        parser = parsers[name] = commands.add_parser(
            name, help=define.__doc__, description=define.__doc__
        )
        define(parser)
        if name not in ("list", "synth"):
            add_target_options(parser)
        parser.add_argument("--json", action="store_true", help="print one JSON object")
        parser.add_argument("--debug", action="store_true", help="show the traceback of an error")
    if argv and argv[0] in parsers:
        return parsers[argv[0]].parse_command(argv[1:], argv[0])
    if argv and not argv[0].startswith("-"):
        top.error(str(unknown("command", argv[0], COMMANDS)))
    if top.parse_args(argv).version:
        from importlib.metadata import version

        print(f"mechgeo {version('mechgeo')}")
    else:
        top.print_help()
    raise SystemExit(0)
