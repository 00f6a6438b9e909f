"""The graphical side: the time of a constructed position."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import mechgeo
from benchmarks.measuring import Line, Settings, at_most, faster, require, require_same, within

ANGLES = range(0, 360, 3)


def _peer(function: Callable[..., Any], model: mechgeo.Model) -> Callable[[], Any]:
    """A peer's RSCR over a turn, once it is seen to give the points that mechgeo constructs."""
    size = mechgeo.load("rscr").dimensions({})

    def turn() -> Any:
        return [function(phi, size) for phi in ANGLES]

    found = _constructed(model)().graphical["C"].reshape(len(ANGLES), 2, 3).tolist()
    ours, theirs = (
        [sorted(pair, key=lambda point: point[1]) for pair in each] for each in (found, turn())
    )
    require_same(function.__name__, np.array(ours), np.array(theirs), size["xD"])
    return turn


def _constructed(model: mechgeo.Model) -> Callable[[], mechgeo.Result]:
    return partial(model.run, phi=ANGLES, method="graphical", all_branches=True, summary=False)


def rscr(settings: Settings) -> Iterator[Line]:
    from benchmarks.peers import cad

    model = mechgeo.load("rscr")
    peers = {
        "Workplane": _peer(cad.rscr_in_cadquery, model),
        "bare OCP": _peer(cad.rscr_by_sections, model),
    }
    times = settings.race({"mechgeo": _constructed(model), **peers}, 5)
    ours, count = times["mechgeo"], len(ANGLES)
    yield faster(
        "RSCR by revolve, section and trim",
        ours,
        {"cadquery `Workplane`": times["Workplane"]},
        count,
        5,
        10,
    )
    yield faster(
        "RSCR, against the same steps in bare OCP", ours, {"OCP": times["bare OCP"]}, count
    )


def rscr_linkage() -> mechgeo.Mechanism:
    """The catalogue's RSCR as links and joints, from which mechgeo derives its loci."""
    return mechgeo.Mechanism(
        space="spatial",
        links={
            "frame": {
                "A": {"at": [0, 40, 50], "axis": ["cos(30)", "sin(30)", 0], "x": [0, 0, 1]},
                "D": {"at": [100, 0, 0], "axis": [-1, 0, 0], "x": [0, 0, 1]},
            },
            "crank": {"A": [0, 0, 0], "B": [30, 0, 0]},
            "rocker": {"D": [0, 0, 0], "C": [70, 0, 0]},
            "coupler": {"B": [0, 0, 0], "C": [45, 0, 0]},
        },
        joints={"B": "S", "C": {"kind": "C", "links": ["coupler", "rocker"]}},
        drives={"phi": {"joint": "A"}},
    )


def dyad(settings: Settings) -> Iterator[Line]:
    from benchmarks.peers import cad

    models = {
        "RSCR": rscr_linkage(),
        "RSSR": mechgeo.load("rssr"),
        "four-bar": mechgeo.load("four-bar"),
    }
    contenders: dict[str, Callable[[], Any]] = {
        "OCP": _peer(cad.rscr_by_circle_and_face, models["RSCR"])
    }
    for name, model in models.items():
        require(
            bool(model.run(phi=ANGLES, all_branches=True).agrees),
            f"the two sides disagree on the {name}",
        )
        contenders[name] = _constructed(model)
    contenders["followed"] = partial(
        models["four-bar"].run, phi=ANGLES, method="graphical", summary=False
    )
    times = settings.race(contenders, 25)
    bare = {"OCP circle and face": times["OCP"]}
    for name in models:
        yield within(f"A derived dyad construction: {name}", times[name], bare, len(ANGLES), 3, 1.5)
    yield within(
        "The four-bar's, with one branch followed by construction",
        times["followed"],
        bare,
        len(ANGLES),
    )


def plan(settings: Settings) -> Iterator[Line]:
    def run() -> None:
        result = mechgeo.load("six-bar-class-3").run()
        require(
            bool(result.agrees) and len(result.rows) == 12,
            "the two sides disagree on the class III plan",
        )

    run()
    yield at_most(
        "A class III plan of twelve positions, constructed and checked",
        settings.race({"": run}, 3)[""],
        3,
    )
