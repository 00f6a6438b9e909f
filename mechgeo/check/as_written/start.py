"""Where a file says that its branches start, and in which order they are numbered there."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from mechgeo.check.as_written.inspection import Inspection
from mechgeo.check.as_written.tables import WrittenFile
from mechgeo.check.as_written.triples import Triple
from mechgeo.check.rows import Row, Status
from mechgeo.tolerance import LENGTH

LEVEL = 50 * LENGTH
"""Coordinates within this part of the size surely do not decide the order of two assemblies."""

UNLEVEL = 200 * LENGTH
"""Those beyond this part surely do."""

Points = Mapping[str, Triple]


class WrittenStart(NamedTuple):
    """The inputs at which the branches start, and the rough points that pick the first."""

    inputs: dict[str, float]
    points: Points


def written_start(file: WrittenFile) -> WrittenStart | None:
    """`[start]`, else the pose that the file is drawn in, else zero with no points.

    It is `None` if the drawn pose may or may not count as closed, so that either start is right.
    """
    inputs = {drive.name: 0.0 for drive in file.drives if drive.law is None}
    if file.start is not None:
        given, points = file.start
        return WrittenStart(inputs | given, points)
    if _is_drawn_open(file, Status.LIMIT):
        return WrittenStart(inputs, {})
    has_bars = any(joint.kind == "crossed-bars" for joint in file.joints.values())
    if has_bars or _is_drawn_open(file, Status.OK):
        return None

    for drive in file.drives:
        if drive.name in inputs:
            first, second = (file.links[link][drive.joint.name] for link in drive.links)
            is_turn = drive.motion == "turn"
            inputs[drive.name] = first.turn_to(second) if is_turn else first.slide_to(second.origin)
    points = {
        name: frame.origin
        for link, frames in file.links.items()
        for name, frame in frames.items()
        if file.is_printed_on(link, name)
    }
    return WrittenStart(inputs, points)


def _is_drawn_open(file: WrittenFile, status: Status) -> bool:
    """Whether a joint is open if no link is moved, by more than a row of this status may be."""
    drawn = Inspection(Row({}, 1, status), file.extent)
    for name, joint in file.joints.items():
        if joint.kind != "crossed-bars":  # those are measured at a printed point
            joint.measure(drawn, {link: file.links[link][name] for link in joint.links})
    return bool(drawn.mismatches)


def out_of_order(file: WrittenFile, assemblies: Sequence[Points]) -> Iterator[str]:
    """A sentence for each of the assemblies at the start that has the wrong number."""
    start = written_start(file)
    if start is None or len(assemblies) < 2:
        return
    numbered = list(enumerate(assemblies, 1))
    if start.points:
        distances = [_distance(points, start.points) for points in assemblies]
        least = min(distances)
        if distances[0] - least > UNLEVEL * file.extent.size:
            yield (
                f"start: branch 1 begins {distances[0]:.6g} mm from its points, "
                f"and branch {distances.index(least) + 1} only {least:.6g}"
            )
        del numbered[0]

    for (number, earlier), (_, later) in pairwise(numbered):
        if deciding := _comes_later(file, earlier, later):
            yield f"start: branch {number} begins with a lesser {deciding} than branch {number + 1}"


def _distance(points: Points, rough: Points) -> float:
    return math.hypot(*(math.dist(points[name], place) for name, place in rough.items()))


def _comes_later(file: WrittenFile, one: Points, other: Points) -> str | None:
    """The coordinate by which `one` belongs after `other`, if it does. The greater comes first."""
    size = file.extent.size
    for name in file.point_names:
        for axis, mine, others in zip("xyz", one[name], other[name], strict=True):
            if abs(mine - others) > LEVEL * size:
                return f"{name}.{axis}" if others - mine > UNLEVEL * size else None
    return None
