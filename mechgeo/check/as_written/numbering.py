"""Whether the assemblies at the start are numbered as the file and the manual say."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from mechgeo.check.as_written.start import WrittenStart, written_start
from mechgeo.check.as_written.tables import WrittenFile
from mechgeo.check.as_written.triples import Triple
from mechgeo.tolerance import LENGTH

LEVEL = 50 * LENGTH
"""Coordinates within this part of the size surely do not decide the order of two assemblies."""

UNLEVEL = 200 * LENGTH
"""Those beyond this part surely do."""


class BranchStart(NamedTuple):
    """The assembly at which a branch begins: its named points, and its joints' values."""

    number: int
    points: dict[str, Triple]
    values: dict[str, float]


def out_of_order(file: WrittenFile, assemblies: Sequence[BranchStart]) -> Iterator[str]:
    """A sentence for each of the assemblies at the start that has the wrong number."""
    start = written_start(file)
    if start is None or len(assemblies) < 2:
        return

    ordered = list(assemblies)
    if start.points or start.values:
        distances = [_distance(file, each, start) for each in assemblies]
        least = min(distances)
        if distances[0] - least > UNLEVEL * file.extent.size:
            yield (
                f"start: branch 1 begins {distances[0]:.6g} mm from its points, "
                f"and branch {distances.index(least) + 1} only {least:.6g}"
            )
        del ordered[0]

    # Those that repeat the points of an earlier branch come last.
    leading = []
    repeating = []
    for each in ordered:
        earlier = assemblies[: each.number - 1]
        like = next((other for other in earlier if _is_level(file, each, other)), None)
        if like is None:
            leading.append(each)
        elif not (start.values and like.number == 1):  # branch 1 may have been taken from behind it
            repeating.append(each)

    for run in (leading, repeating):
        for one, after in pairwise(run):
            if deciding := _comes_later(file, one, after):
                yield (
                    f"start: branch {one.number} begins with a lesser {deciding} "
                    f"than branch {after.number}"
                )
    if leading and repeating and repeating[0].number < leading[-1].number:
        yield (
            f"start: branch {repeating[0].number} repeats the points of an earlier one, "
            f"and so belongs after branch {leading[-1].number}"
        )


def _distance(file: WrittenFile, assembly: BranchStart, start: WrittenStart) -> float:
    """How far an assembly is from the start, in mm. An angle counts by its arc, at the size."""
    distances = [math.dist(assembly.points[name], place) for name, place in start.points.items()]
    for name, rough in start.values.items():
        apart = assembly.values[name] - rough
        if not name.endswith("_slide"):
            apart = math.radians(math.remainder(apart, 360)) * file.extent.size
        distances.append(apart)
    return math.hypot(*distances)


def _is_level(file: WrittenFile, one: BranchStart, other: BranchStart) -> bool:
    """Whether two assemblies may count as having the same points."""
    near = UNLEVEL * file.extent.size
    return all(math.dist(place, other.points[name]) <= near for name, place in one.points.items())


def _comes_later(file: WrittenFile, one: BranchStart, other: BranchStart) -> str | None:
    """The coordinate by which `one` belongs after `other`, if it does. The greater comes first."""
    size = file.extent.size
    for name in file.point_names:
        for axis, mine, others in zip("xyz", one.points[name], other.points[name], strict=True):
            if abs(mine - others) > LEVEL * size:
                return f"{name}.{axis}" if others - mine > UNLEVEL * size else None
    return None
