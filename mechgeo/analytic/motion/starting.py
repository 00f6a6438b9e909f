"""Where a linkage's branches start: the inputs, and the assemblies there in the branches' order."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mechgeo.analytic.assemblies import FoundAssemblies, SolvedAssembly, assemblies, distance
from mechgeo.analytic.chain import NEWTON_STEP, RESIDUALS
from mechgeo.analytic.motion.branch import input_reach, input_step
from mechgeo.analytic.motion.positions import ChainVariables
from mechgeo.analytic.outputs import position
from mechgeo.analytic.placing import LinkageAtInputs
from mechgeo.analytic.plan import SolutionPlan
from mechgeo.analytic.tape.kernels import Array
from mechgeo.analytic.tape.terms import RADIAN
from mechgeo.linkage.geometry import Linkage
from mechgeo.quantities import wrapped
from mechgeo.tolerance import LENGTH

InputValues = dict[str, float]
"""A value for each input, in degrees or mm."""

NUDGES = (0.05, -0.05, 0.001, -0.001)
"""Steps by which a start moves off a singular position, where the branches cannot be told apart."""

MOST_INPUTS = 12
"""With more inputs than this, no other start is looked for."""

ROOT_ROUNDING = 1e-9
"""Keeps a root that should be a whole number from being rounded down to the one below."""

DYAD_GRIDS = (1, 64)
"""For a linkage of dyads, the places to each step of an input on each grid that is searched."""

MOST_DYAD_PLACES = 100_000
"""The most places on such a grid."""

DYAD_CANDIDATES = 8
"""How many places of it are tried as a start."""

MOST_SIGN_CHOICES = 256
"""How many choices of signs are carried from one dyad to the next."""

LOOP_GRIDS = ((1, 24), (8, 12))
"""For other linkages, the places to each step and the random tries at each place, for each grid."""

MOST_LOOP_PLACES = 3000
"""The most places on such a grid."""

LOOP_CANDIDATES = 4
"""How many places of it are tried as a start."""

NEWTON_STEPS = 30
"""How many steps Newton's method takes from each random try."""


@dataclass(frozen=True)
class Origin:
    """The position from which the branches start.

    Attributes:
        inputs: The inputs there.
        assemblies: Branch n starts from the n-th of these. There are none if nothing assembles at
            any input that was tried.
        first: What was found at the inputs that the file names, or else at zero.
        moved: Whether nothing assembles there, so that other inputs were looked for.
    """

    inputs: InputValues
    assemblies: list[SolvedAssembly]
    first: FoundAssemblies
    moved: bool = False


def origin(linkage: Linkage, plan: SolutionPlan, numbers: Array) -> Origin:
    """Find where the branches of a linkage with the dimensions `numbers` start."""
    if linkage.start:
        wanted = linkage.start.inputs
    else:
        wanted = dict.fromkeys(linkage.inputs, 0.0)
    first = assemblies(linkage, plan, numbers, wanted)
    inputs, found = _regular_position(linkage, plan, numbers, wanted, first)

    moved = not found.assemblies
    if moved and linkage.inputs:
        for place in _candidates(linkage, plan, numbers, wanted):
            there = assemblies(linkage, plan, numbers, place)
            inputs, found = _regular_position(linkage, plan, numbers, place, there)
            if found.assemblies:
                break
    return Origin(inputs, _start_first(linkage, plan, inputs, found.assemblies), first, moved)


def _start_first(
    linkage: Linkage, plan: SolutionPlan, inputs: InputValues, found: list[SolvedAssembly]
) -> list[SolvedAssembly]:
    """Return the assemblies, with the one nearest to the start moved to the front."""
    ordered = list(found)
    start = linkage.start
    if not (ordered and start and (start.points or start.values)):
        return ordered

    setting = LinkageAtInputs.of(linkage, inputs)
    distances = []
    for assembly in ordered:
        offsets = [distance(assembly.points, start.points)]
        for name, rough in start.values.items():
            output = plan.outputs[name]
            (value,) = position(setting, plan.groups, assembly.poses, output)
            if output.wraps:  # it counts by its arc, with the linkage's size for a radius
                offsets.append(wrapped(value - rough) / RADIAN * linkage.size)
            else:
                offsets.append(value - rough)
        distances.append(math.hypot(*offsets))

    as_near = min(distances) + LENGTH * linkage.size
    nearest = [index for index, apart in enumerate(distances) if apart <= as_near]
    ordered.insert(0, ordered.pop(nearest[0]))
    return ordered


def _regular_position(
    linkage: Linkage,
    plan: SolutionPlan,
    numbers: Array,
    inputs: InputValues,
    found: FoundAssemblies,
) -> tuple[InputValues, FoundAssemblies]:
    """Return these inputs and what was `found` there, or if that is singular a position close by.

    If all those are singular too, it is the one with the most regular assemblies.
    """
    if not _is_singular(found):
        return inputs, found

    best_inputs = inputs
    best = found
    for near in nudged(linkage, inputs):
        there = assemblies(linkage, plan, numbers, near)
        if there.assemblies and not _is_singular(there):
            return near, there
        if _regular_count(there) > _regular_count(best):
            best_inputs = near
            best = there
    return best_inputs, best


def nudged(linkage: Linkage, inputs: InputValues) -> Iterator[InputValues]:
    """Yield a few places close to these inputs. Each input moves by a different amount."""
    for nudge in NUDGES:
        place = {}
        for number, (name, value) in enumerate(inputs.items(), 1):
            place[name] = value + nudge / number * input_step(linkage, name)
        yield place


def _is_singular(found: FoundAssemblies) -> bool:
    if found.undetermined or found.parallel:
        return True
    return any(assembly.touching for assembly in found.assemblies)


def _regular_count(found: FoundAssemblies) -> int:
    return sum(not assembly.touching for assembly in found.assemblies)


def grid(
    linkage: Linkage, plan: SolutionPlan, start: InputValues, fineness: float, most: int
) -> Array:
    """Return places all over the ranges of the inputs, with a row for each input.

    Each input goes upward from the start. One that does not repeat then goes downward too.

    Args:
        linkage: The linkage.
        plan: The plan for its structure.
        start: The first place.
        fineness: How many values an input takes in each of its steps.
        most: About the most places. Each input has two values at least, and the downward ones are
            not counted.
    """
    axes = []
    for name, value in start.items():
        turn = plan.turns[name]
        span = turn or input_reach(linkage, name)
        spacing = input_step(linkage, name) / fineness
        most_values = int(most ** (1 / len(start)) + ROOT_ROUNDING)
        count = max(2, min(round(span / spacing), most_values))

        offsets = span * np.arange(count) / count
        if not turn:
            offsets = np.concatenate((offsets, -offsets[1:]))
        axes.append(value + offsets)
    return np.array([values.ravel() for values in np.meshgrid(*axes, indexing="ij")])


def _candidates(
    linkage: Linkage, plan: SolutionPlan, numbers: Array, start: InputValues
) -> Iterator[InputValues]:
    """Yield inputs at which something is likely to assemble, in the order of the grid."""
    if len(start) > MOST_INPUTS:
        return
    if not plan.has_closed_form:
        yield from _candidates_by_newton(linkage, plan, numbers, start)
        return

    for fineness in DYAD_GRIDS:
        places = grid(linkage, plan, start, fineness, MOST_DYAD_PLACES)
        inputs = dict(zip(start, places, strict=True))
        for column in _closing_columns(plan, numbers, inputs)[:DYAD_CANDIDATES]:
            yield dict(zip(start, places[:, column].tolist(), strict=True))


def _closing_columns(plan: SolutionPlan, numbers: Array, inputs: dict[str, Array]) -> list[int]:
    """Return the first few columns of the inputs at which the dyads close with some signs."""
    chain = plan.dyad_chain
    count = len(next(iter(inputs.values())))

    # Each choice of signs for the dyads so far, with the columns at which those dyads close.
    choices: list[tuple[ChainVariables, NDArray[np.intp]]] = [({}, np.arange(count))]
    for k, dyad in enumerate(chain.dyads):
        extended = []
        for signs, columns in choices[:MOST_SIGN_CHOICES]:
            variables = signs | {name: values[columns] for name, values in inputs.items()}
            rows = chain.run((("discriminant", k),), numbers, variables)
            discriminant, slack, _ = np.broadcast_to(rows, (3, len(columns)))
            if len(dyad.signs) > 1:
                closing = columns[discriminant >= -slack]
            else:
                closing = columns[discriminant > slack]  # its guides must not be parallel

            if closing.size:
                for sign in dyad.signs:
                    extended.append((signs | {("sign", k): sign}, closing))
        choices = extended

    found: set[int] = set()
    for _, columns in choices:
        found.update(columns[:DYAD_CANDIDATES].tolist())
    return sorted(found)


def _candidates_by_newton(
    linkage: Linkage, plan: SolutionPlan, numbers: Array, start: InputValues
) -> Iterator[InputValues]:
    """Yield inputs at which Newton's method closes the loops from random coordinates.

    That is much quicker than looking for every assembly at each place.
    """
    chain = plan.loop_chain
    random = np.random.default_rng(0)
    for fineness, tries in LOOP_GRIDS:
        places = grid(linkage, plan, start, fineness, MOST_LOOP_PLACES).repeat(tries, axis=1)
        count = places.shape[1]
        coordinates = random.uniform(-180, 180, (len(chain.unknowns), count)) / RADIAN

        # The variables are views of the coordinates' rows, so they follow each step.
        variables = chain.variables(dict(zip(start, places, strict=True)), coordinates)
        for _ in range(NEWTON_STEPS):
            step = np.nan_to_num(chain.run((NEWTON_STEP,), numbers, variables))
            largest = np.abs(step).max(axis=0)
            coordinates += step / np.maximum(largest, 1.0)

        residuals = chain.run((RESIDUALS,), numbers, variables)
        misfits = np.broadcast_to(np.abs(residuals).max(axis=0), count)
        closing = np.unique(np.flatnonzero(misfits <= LENGTH) // tries)
        for index in closing[:LOOP_CANDIDATES].tolist():
            yield dict(zip(start, places[:, index * tries].tolist(), strict=True))
