"""The analytic side: `solve` along one branch, and every assembly of a group."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

import mechgeo
from benchmarks.measuring import Line, Settings, at_most, faster, require, require_same
from mechgeo.models.sweep import Array

RATES = ("", "_velocity", "_acceleration")

DRIFT = 1e-7
"""Of the size. pylinkage adds up its crank's steps, and the others stop iterating at about 1e-8."""


def _reader(
    model: mechgeo.Model, count: int, names: Sequence[str], **given: Any
) -> Callable[..., list[Array]]:
    """`solve` is lazy, so the outputs are read too."""
    phi = np.arange(float(count))

    def read(**changed: float) -> list[Array]:
        solution = model.solve(phi=phi, **given | changed)
        return [solution[name] for name in names]

    return read


def _against_pylinkage(
    work: str, model: mechgeo.Model, given: Mapping[str, float], linkage: Any, settings: Settings
) -> Iterator[Line]:
    from benchmarks.peers import dyads

    count, points = 360_000, dyads.names(linkage)
    for rates, required, aim in ((False, 2, 5), (True, 1.5, 4)):
        names = [point + rate for rate in RATES[: 3 if rates else 1] for point in points]
        ours = _reader(model, count, names, speed={"phi": "1 rad/s"} if rates else None, **given)
        theirs = dyads.stepper(linkage, count, rates)
        found, expected = ours(), [each[:, k] for each in theirs() for k in range(len(points))]
        size = np.abs(found[: len(points)]).max()
        for name, mine, other in zip(names, found, expected, strict=True):
            require_same(f"pylinkage's {name}", mine[:, :2], other, size, DRIFT)
        times = settings.race({"mechgeo": ours, "pylinkage": theirs})
        label = (
            f"{work}, with velocities and accelerations"
            if rates
            else f"{work}, {count:,} positions"
        )
        yield faster(label, times.pop("mechgeo"), times, count, required, aim)


def four_bar(settings: Settings) -> Iterator[Line]:
    from benchmarks.peers import dyads

    model = mechgeo.Mechanism(
        space="planar",
        links={
            "frame": {"A": [0, 0], "D": [9, 0]},
            "crank": {"A": [0, 0], "B": [2, 0]},
            "coupler": {"B": [0, 0], "C": [7, 0]},
            "rocker": {"D": [0, 0], "C": [6, 0]},
        },
        drives={"phi": {"joint": "A"}},
        start={"phi": 0, "C": [6, 5]},
    )
    yield from _against_pylinkage(
        "Four-bar 2, 7, 6, 9", model, {}, dyads.four_bar(2, 7, 6, 9), settings
    )


def jansen(settings: Settings) -> Iterator[Line]:
    from benchmarks.peers import dyads

    model = mechgeo.load("jansen")
    yield from _against_pylinkage(
        "Jansen's leg", model, {}, dyads.jansen(model.dimensions({})), settings
    )


def _followed(
    work: str, model: mechgeo.Model, truss: Any, settings: Settings, *targets: float
) -> Iterator[Line]:
    from benchmarks.peers.constraints import in_exudyn, in_solvespace

    count, length, fresh = 3600, model.dimensions({})["BC"], itertools.count(1)
    ours = _reader(model, count, ["B", *truss.free])
    peers = {"Exudyn": in_exudyn(truss, count), "SolveSpace": in_solvespace(truss, count)}
    found = np.stack(ours()[1:], axis=1)[:, :, : len(truss.centre)]
    for name, follow in peers.items():
        require_same(f"{name}'s {work}", found, follow(), np.abs(found).max(), DRIFT)
    # With a length that it has not seen, mechgeo must find the start and survey the branch again.
    times = settings.race(
        {"new": lambda: ours(BC=length + 1e-6 * next(fresh)), "": ours, "known": ours, **peers}
    )
    theirs = {name: times[name] for name in peers}
    yield faster(
        f"{work}, one assembly followed for {count:,} positions",
        times["known"],
        theirs,
        count,
        *targets,
    )
    yield faster(f"{work}, the first such call with new dimensions", times["new"], theirs, count)


def _start(model: mechgeo.Model, names: str, axes: int) -> tuple[dict[str, Array], Array]:
    """The points at the start, and the crank a quarter turn on."""
    solution = model.solve(phi=[0, 90])
    return {name: solution[name][0, :axes] for name in names}, (solution["B"] - solution["A"])[
        1, :axes
    ]


def class_3(settings: Settings) -> Iterator[Line]:
    from benchmarks.peers.constraints import Truss

    model = mechgeo.load("six-bar-class-3")
    points, v = _start(model, "ABCDEFG", 2)
    truss = Truss(points, "CDE", ["BC", "CD", "DE", "CE", "DF", "EG"], points.pop("A"), v)
    yield from _followed("Class III six-bar", model, truss, settings, 5, 20)


def rssr(settings: Settings) -> Iterator[Line]:
    from benchmarks.peers.constraints import Truss

    model = mechgeo.load("rssr")
    points, v = _start(model, "ABCD", 3)
    points["E"] = points["D"] + list(
        mechgeo.polar(50, model.dimensions({})["alpha"])
    )  # on the rocker's axis
    yield from _followed(
        "RSSR", model, Truss(points, "C", ["BC", "CD", "CE"], points.pop("A"), v), settings, 20, 100
    )


def assemblies(settings: Settings) -> Iterator[Line]:
    """The median over twelve inputs, through `run`, so that the rows are made too."""
    cases = [
        ("class III group", "six-bar-class-3", 5e-3),
        ("class VI group", "eight-bar-class-6", 0.5),
    ]
    for work, name, limit in [*cases, ("7R", "spatial-7r", 0.5)]:
        run = partial(mechgeo.load(name).run, method="analytic", all_branches=True, summary=False)
        inputs = [row.at["phi"] for row in run().rows if row.branch == 1 and row.analytic]
        require(bool(inputs), f"{name} does not assemble")
        times = settings.race({str(phi): partial(run, phi=phi) for phi in inputs}, 3)
        yield at_most(
            f"Every assembly of a {work}, analytic", float(np.median(list(times.values()))), limit
        )
