"""The graphical side: the time of a constructed position."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

import mechgeo
from benchmarks.measuring import Line, Settings, at_most, faster, require, require_same, within

ANGLES = range(0, 360, 3)


SPHERICAL = {"AB": 20.0, "BC": 60.0, "CD": 50.0, "AD": 70.0, "radius": 100.0}
"""The arcs of a spherical four-bar in degrees, and its sphere's radius."""


def _peer(
    function: Callable[..., Any], model: mechgeo.Model, size: Mapping[str, float]
) -> Callable[[], Any]:
    """A peer's mechanism over a turn, once it is seen to give the points that mechgeo does."""

    def turn() -> Any:
        return [function(phi, size) for phi in ANGLES]

    found = _constructed(model)().graphical["C"].reshape(len(ANGLES), 2, 3).tolist()
    ours, theirs = (
        [sorted(pair, key=lambda point: point[1]) for pair in each] for each in (found, turn())
    )
    require_same(function.__name__, np.array(ours), np.array(theirs), max(size.values()))
    return turn


def _constructed(model: mechgeo.Model) -> Callable[[], mechgeo.Result]:
    return partial(model.run, phi=ANGLES, method="graphical", all_branches=True, summary=False)


def rscr(settings: Settings) -> Iterator[Line]:
    from benchmarks.peers import cad

    model = mechgeo.load("rscr")
    size = model.dimensions({})
    peers = {
        "Workplane": _peer(cad.rscr_in_cadquery, model, size),
        "bare OCP": _peer(cad.rscr_by_sections, model, size),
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


def spherical_linkage() -> mechgeo.Mechanism:
    """A spherical four-bar with A on Z, and D toward X from it."""
    arcs = {"frame": "AD", "crank": "AB", "coupler": "BC", "rocker": "CD"}
    links = {link: {"arc": list(ends), "angle": SPHERICAL[ends]} for link, ends in arcs.items()}
    return mechgeo.Mechanism(space="spherical", links=links, drives={"phi": {"joint": "A"}})


def dyad(settings: Settings) -> Iterator[Line]:
    from benchmarks.peers import cad

    four_bar, rssr, rscr = mechgeo.load("four-bar"), mechgeo.load("rssr"), rscr_linkage()
    rscr_size = mechgeo.load("rscr").dimensions({})
    cases = {
        "planar four-bar, by two circles": (
            four_bar,
            cad.four_bar_by_circles,
            four_bar.dimensions({}),
        ),
        "spherical four-bar, by two cones": (
            spherical_linkage(),
            cad.spherical_by_cones,
            SPHERICAL,
        ),
        "RSSR, by a sphere": (rssr, cad.rssr_by_sphere, rssr.dimensions({})),
        "RSCR, by a cylinder": (rscr, cad.rscr_by_cylinder, rscr_size),
    }
    for name, (model, steps, size) in cases.items():
        agrees = model.run(phi=ANGLES, all_branches=True, summary=False).agrees
        require(bool(agrees), f"the two sides disagree on the {name}")
        contenders = {"mechgeo": _constructed(model), "OCP": _peer(steps, model, size)}
        times = settings.race(contenders)
        ours = times.pop("mechgeo")
        yield within(f"A row of a file: {name}", ours, times, len(ANGLES), required=2)

    pierced = _peer(cad.rscr_by_circle_and_face, rscr, rscr_size)
    times = settings.race({"mechgeo": _constructed(rscr), "OCP": pierced})
    ours = times.pop("mechgeo")
    yield within("The RSCR's row, against a bare curve through the face", ours, times, len(ANGLES))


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
