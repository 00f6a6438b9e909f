"""Where the branches start: the input, and the assemblies there in the order that numbers them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mechgeo.analytic.assemblies import Found, SolvedAssembly, assemblies, distance
from mechgeo.analytic.motion.branch import ChainVariables, input_reach, input_step
from mechgeo.analytic.plan import SolutionPlan
from mechgeo.analytic.tape.kernels import Array
from mechgeo.analytic.tape.terms import RADIAN
from mechgeo.linkage.geometry import Linkage
from mechgeo.tolerance import LENGTH

Place = dict[str, float]

NUDGES = (0.05, -0.05, 0.001, -0.001)
"""Steps by which a start moves off a singular position, where the branches cannot be told apart."""


@dataclass(frozen=True)
class Origin:
    """Branch n starts from the n-th assembly. There is none if nothing assembles at any input that was tried."""

    inputs: Place
    assemblies: list[SolvedAssembly]
    first: Found
    """What there is at the input that the file names, or else at zero."""
    moved: bool = False
    """Whether nothing assembles there, so that another input was looked for."""


def origin(linkage: Linkage, plan: SolutionPlan, numbers: Array) -> Origin:
    wanted = linkage.start.inputs if linkage.start else dict.fromkeys(linkage.inputs, 0.0)
    first = assemblies(linkage, plan, numbers, wanted)
    inputs, found = _regular(linkage, plan, numbers, wanted, first)
    moved = not found.assemblies
    for place in _candidates(linkage, plan, numbers, wanted) if moved and linkage.inputs else ():
        inputs, found = _regular(
            linkage, plan, numbers, place, assemblies(linkage, plan, numbers, place)
        )
        if found.assemblies:
            break
    listed = list(found.assemblies)
    if listed and linkage.start and linkage.start.points:
        apart = [distance(each.points, linkage.start.points) for each in listed]
        listed.insert(
            0,
            listed.pop(
                next(i for i, d in enumerate(apart) if d <= min(apart) + LENGTH * linkage.size)
            ),
        )
    return Origin(inputs, listed, first, moved)


def _regular(
    linkage: Linkage, plan: SolutionPlan, numbers: Array, inputs: Place, found: Found
) -> tuple[Place, Found]:
    """This position, or if it is singular a regular one close by."""
    best = inputs, found
    for near in nudged(linkage, inputs) if _singular(found) else ():
        there = assemblies(linkage, plan, numbers, near)
        if there.assemblies and not _singular(there):
            return near, there
        if _regular_count(there) > _regular_count(best[1]):
            best = near, there
    return best


def nudged(linkage: Linkage, inputs: Place) -> Iterator[Place]:
    for nudge in NUDGES:
        yield {
            name: x + nudge / k * input_step(linkage, name)
            for k, (name, x) in enumerate(inputs.items(), 1)
        }


def _singular(found: Found) -> bool:
    return found.undetermined or any(each.touching for each in found.assemblies)


def _regular_count(found: Found) -> int:
    return sum(not each.touching for each in found.assemblies)


def grid(linkage: Linkage, plan: SolutionPlan, start: Place, fineness: float, most: int) -> Array:
    """A row for each input: upward from the start, and for one that does not repeat then downward."""
    axes = []
    for name, x in start.items():
        turn, step = plan.turns[name], input_step(linkage, name) / fineness
        span = turn or input_reach(linkage, name)
        count = max(2, min(round(span / step), int(most ** (1 / len(start)) + 1e-9)))
        upward = span * np.arange(count) / count
        axes.append(x + (upward if turn else np.concatenate((upward, -upward[1:]))))
    return np.array([each.ravel() for each in np.meshgrid(*axes, indexing="ij")])


def _candidates(
    linkage: Linkage, plan: SolutionPlan, numbers: Array, start: Place
) -> Iterator[Place]:
    """Inputs at which something is likely to assemble, the first first."""
    if len(start) > 12:
        return
    if plan.closed:
        for fineness in (1, 64):
            places = grid(linkage, plan, start, fineness, 100_000)
            for index in _closing(plan, numbers, dict(zip(start, places, strict=True)))[:8]:
                yield dict(zip(start, places[:, index].tolist(), strict=True))
    else:
        yield from _settled(linkage, plan, numbers, start)


def _closing(plan: SolutionPlan, numbers: Array, inputs: dict[str, Array]) -> list[int]:
    """The columns at which the dyads close with some signs."""
    chain = plan.dyad_chain
    count = len(next(iter(inputs.values())))
    live: list[tuple[ChainVariables, NDArray[np.intp]]] = [({}, np.arange(count))]
    for k, dyad in enumerate(chain.dyads):
        grown = []
        for signs, columns in live[:256]:
            state = signs | {name: column[columns] for name, column in inputs.items()}
            value, slack, _ = np.broadcast_to(
                chain.run((("margin", k),), numbers, state), (3, len(columns))
            )
            if (closing := columns[value >= -slack if len(dyad.signs) > 1 else value > slack]).size:
                grown += [(signs | {("sign", k): sign}, closing) for sign in dyad.signs]
        live = grown
    return sorted({column for _, columns in live for column in columns[:8].tolist()})


def _settled(linkage: Linkage, plan: SolutionPlan, numbers: Array, start: Place) -> Iterator[Place]:
    """Where Newton's method closes the loops from scattered coordinates: a quick sieve for the complete solver."""
    chain, random = plan.loop_chain, np.random.default_rng(0)
    for fineness, tries in ((1, 24), (8, 12)):
        places = grid(linkage, plan, start, fineness, 3000).repeat(tries, axis=1)
        coordinates = random.uniform(-180, 180, (len(chain.unknowns), places.shape[1])) / RADIAN
        state: ChainVariables = dict(
            zip((*start, *chain.unknowns), (*places, *coordinates), strict=True)
        )
        for _ in range(30):
            step = np.nan_to_num(chain.run((("step", 0),), numbers, state))
            coordinates += step / np.maximum(np.abs(step).max(axis=0), 1.0)
        gaps = np.broadcast_to(
            np.abs(chain.run((("gaps", 0),), numbers, state)).max(axis=0), places.shape[1]
        )
        for index in np.unique(np.flatnonzero(gaps <= LENGTH) // tries)[:4].tolist():
            yield dict(zip(start, places[:, index * tries].tolist(), strict=True))
