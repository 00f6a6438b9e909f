"""Let a linkage move whose dimensions were rounded, as when they are copied from CAD.

An overconstrained one needs its special dimensions, and a ram needs its line through its balls.
This comes before either side, and both then work from the changed numbers.
"""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mechgeo.analytic.least_change import Axes, LeastChange, nearly_parallel_axes
from mechgeo.analytic.motion.solving import Motion
from mechgeo.analytic.near_motion import LoopEquations, near_motions
from mechgeo.analytic.tape.kernels import Array
from mechgeo.check.as_written import AsWritten
from mechgeo.errors import InputError
from mechgeo.linkage.description import Description
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.rams import ram_ends
from mechgeo.linkage.rounding import RoundedNumber, rounded_numbers, with_numbers
from mechgeo.models.mechanism.aiming import aiming_changes
from mechgeo.models.mechanism.dimensioned import DimensionedMechanism
from mechgeo.tolerance import LENGTH

RUNS = LENGTH / 20
"""A linkage whose misfit is never more than this runs as it is."""

SLIGHT = 0.1
"""A change that is less than this part of the greatest is left out, if the others then do."""

MOST_NAMED = 3
"""Of the places where one number stands, a note names so many."""

Tables = Mapping[str, Any]

Changes = dict[RoundedNumber, float]
"""The value that is used for each of some typed numbers."""

Copies = list[RoundedNumber]
"""Numbers that are the same but for their signs, and that are changed together."""


class PreparedMechanism(NamedTuple):
    """A mechanism that is ready to run, and what its user is told of its rounded numbers."""

    mechanism: DimensionedMechanism
    notes: tuple[str, ...] = ()


def prepared(file: Description, values: Mapping[str, float], linkage: Linkage) -> PreparedMechanism:
    """Return a file's mechanism, with the least change of its rounded numbers that lets it move.

    Nothing is changed if it moves as it is, or if no change within the rounding helps.

    Args:
        file: The mechanism's file.
        values: The value of each parameter.
        linkage: The linkage with those values.
    """
    unconverted = file.parameters.unconverted
    try:
        mechanism = DimensionedMechanism(
            linkage, partial(AsWritten, file.tables, values, unconverted)
        )
    except InputError:
        typed = _tables_with(file, values)
        changed = _aimed_numbers(typed, linkage)
        if not changed:
            raise
        aimed = _with_changes(typed, changed, unconverted)
        mechanism, notes = _closed(aimed, lambda: typed, changed, unconverted)
        note = (
            f"as typed, {_misses(linkage)}; within the rounding of the digits, {_listed(changed)}"
        )
        return PreparedMechanism(mechanism, (note, *notes))
    return _closed(mechanism, partial(_tables_with, file, values), {}, unconverted)


def _with_changes(
    typed: Tables, changed: Changes, unconverted: Collection[str]
) -> DimensionedMechanism:
    used = Description(with_numbers(typed, changed))
    written = partial(AsWritten, used.tables, used.values({}), unconverted, typed)
    return DimensionedMechanism(used.default, written)


def _aimed_numbers(typed: Tables, linkage: Linkage) -> Changes:
    """Return the new numbers that put each ram's line through its balls, if there are such."""
    ends = list(ram_ends(linkage))
    if not any(end.is_missed(linkage) for end in ends):
        return {}
    for free in _choices(rounded_numbers(typed)):
        try:
            changes = aiming_changes(ends, partial(_linkage_with, typed, {}, free), len(free))
        except InputError:  # a change makes a file that is wrong
            continue
        if changes is not None:
            return _differing(_values(free, changes))
    return {}


def _misses(linkage: Linkage) -> str:
    """Return the words for the worst miss of a ram."""
    end = max(ram_ends(linkage), key=lambda end: end.offset(linkage).length)
    miss = end.offset(linkage).length
    return f"the line of {end.slide} misses the ball {end.ball} by {miss:.2g} mm"


def _closed(
    mechanism: DimensionedMechanism,
    typed_tables: Callable[[], Tables],
    settled: Changes,
    unconverted: Collection[str],
) -> PreparedMechanism:
    """Return a mechanism with its redundant constraints met. `settled` numbers change no more."""
    linkage = mechanism.motion.linkage
    motion = mechanism.motion
    is_redundant = any(group.redundant for group in mechanism.plan.groups)
    if not (linkage.inputs and (is_redundant or _has_flat_groups(motion))):
        return PreparedMechanism(mechanism)
    typed = typed_tables()
    numbers = [number for number in rounded_numbers(typed) if number not in settled]
    if not numbers:
        return PreparedMechanism(mechanism)

    curves = _open_curves(motion)
    if not curves:
        return PreparedMechanism(mechanism)

    misfit = min(curves)
    fails = f"as typed, the moving links fail to close by up to {misfit * linkage.size:.2g} mm"
    for positions in curves.values():
        changed = _Search(typed, settled, motion, positions).changed_numbers(numbers)
        if not changed:
            continue
        mended = _with_changes(typed, settled | changed, unconverted)
        if misfit <= LENGTH and not _has_flat_groups(mended.motion):
            break  # the sides allow so much, except where loci must lie in one plane or sphere
        note = f"{fails}; within the rounding of the digits, {_listed(changed)}"
        return PreparedMechanism(mended, (note,))

    note = f"{fails}, and no change within the rounding of the digits was found to close them"
    return PreparedMechanism(mechanism, (note,) if misfit > LENGTH else ())


def _tables_with(file: Description, values: Mapping[str, float]) -> Tables:
    """Return the file's tables, with each value that was given written in as if it were typed."""
    given: dict[str, float] = {}
    own = file.values(given)
    # A value that follows from a given one must go on following it.
    for name in file.parameters.order:
        if own[name] != values[name]:
            given[name] = values[name]
            own = file.values(given)

    parameters = dict(file.tables.get("parameters", {}))
    for name, value in given.items():
        unit = file.dimensions[name].unit
        parameters[name] = {"value": value} if unit is None else {"value": value, "unit": unit}
    return {**file.tables, "parameters": parameters}


def _has_flat_groups(motion: Motion) -> bool:
    """Whether a spatial linkage has a planar or spherical group, and so redundant constraints."""
    groups = [group for group in motion.plan.groups if not group.is_driver]
    return any(group.space != motion.linkage.space for group in groups)


def _open_curves(motion: Motion) -> dict[float, Array]:
    """Return the positions of each motion that the linkage nearly has, by its greatest misfit.

    There are none if it has a true motion.
    """
    equations = LoopEquations.of(motion)
    curves: dict[float, Array] = {}
    for positions in near_motions(motion, equations):
        misfit = float(equations.misfits(motion.numbers, positions).max())
        if misfit <= RUNS:
            return {}
        if all(abs(misfit - other) > misfit / 2 for other in curves):  # else it is likely the same
            curves[misfit] = positions
    return curves


class _Search:
    """Tries ever more of the file's numbers, until they close the linkage at some positions."""

    def __init__(self, tables: Tables, settled: Changes, motion: Motion, positions: Array) -> None:
        self._tables = tables
        self._settled = settled
        self._motion = motion
        self._positions = positions

    def changed_numbers(self, numbers: list[RoundedNumber]) -> Changes:
        """Return the new value of each number that changes. It is empty if nothing helps."""
        parallel = nearly_parallel_axes(self._motion.linkage)
        for axes in [parallel, []] if parallel else [[]]:
            for free in _choices(numbers):
                changes = self._closing(free, axes)
                if changes is not None:
                    return self._fewest(free, axes, changes)
        return {}

    def _fewest(self, free: list[Copies], axes: list[Axes], changes: Array) -> Changes:
        sizes = np.abs(changes)
        needed = [
            each for each, size in zip(free, sizes, strict=True) if size > SLIGHT * max(sizes)
        ]
        fewer = self._closing(needed, axes) if len(needed) < len(free) else None
        values = _values(free, changes) if fewer is None else _values(needed, fewer)
        return _differing(values)

    def _closing(self, free: list[Copies], axes: list[Axes]) -> Array | None:
        changed = partial(_linkage_with, self._tables, self._settled, free)
        relative = np.array([_rounding(copies) / abs(copies[0].value) for copies in free])
        try:
            return LeastChange(self._motion, changed, relative, axes).closing(self._positions)
        except InputError:  # the changes together make a file that is wrong
            return None


def _linkage_with(typed: Tables, settled: Changes, free: list[Copies], changes: Array) -> Linkage:
    return Description(with_numbers(typed, settled | _values(free, changes))).default


def _differing(values: Changes) -> Changes:
    return {number: value for number, value in values.items() if value != number.value}


def _choices(numbers: list[RoundedNumber]) -> Iterator[list[Copies]]:
    """Yield ever more numbers to change: first those with the most decimals, and whole ones last.

    Equal numbers stay equal. If that fails, they were equal by chance, and only the copies of one
    point on its several links are kept so.
    """

    def coarseness(copies: Copies) -> tuple[bool, int]:
        return copies[0].value.is_integer(), -max(number.decimals for number in copies)

    equal = _grouped(numbers, by_point=False)
    for coarsest in sorted({coarseness(copies) for copies in equal}):
        yield [copies for copies in equal if coarseness(copies) <= coarsest]
    of_points = _grouped(numbers, by_point=True)
    if len(of_points) > len(equal):
        yield of_points


def _grouped(numbers: list[RoundedNumber], by_point: bool) -> list[Copies]:
    groups: dict[Hashable, Copies] = {}
    for number in numbers:
        place = number.path[2:] if number.path[0] == "links" else number.path
        groups.setdefault((abs(number.value), place if by_point else None), []).append(number)
    return list(groups.values())


def _rounding(copies: Copies) -> float:
    return min(number.rounding for number in copies)


def _values(free: list[Copies], changes: Array) -> Changes:
    """Return the numbers, each with its size changed by this part of its rounding."""
    values = {}
    for copies, change in zip(free, changes.tolist(), strict=True):
        size = abs(copies[0].value) + change * _rounding(copies)
        for number in copies:
            values[number] = size if number.value > 0 else -size
    return values


def _listed(changed: Changes) -> str:
    """Return the words for each change: from what to what, and where."""
    places: dict[tuple[float, float], dict[str, None]] = {}
    for number, value in changed.items():
        places.setdefault((abs(number.value), abs(value)), {})[number.key] = None

    phrases = []
    for (typed, value), keys in places.items():
        named = list(keys)[:MOST_NAMED]
        if len(keys) > MOST_NAMED:
            named.append(f"and {len(keys) - MOST_NAMED} more")
        phrases.append(f"{typed:.12g} is taken as {value:.13g} ({', '.join(named)})")
    return "; ".join(phrases)
