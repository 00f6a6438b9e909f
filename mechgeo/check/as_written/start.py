"""Where a file says that its branches start."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from mechgeo.check.as_written.inspection import Inspection
from mechgeo.check.as_written.point_drives import WrittenPointDrive
from mechgeo.check.as_written.tables import FIXED_LINK, WrittenFile
from mechgeo.check.as_written.triples import Triple
from mechgeo.check.rows import Row, Status

Points = Mapping[str, Triple]

MOST_GAP = 0.002
"""A drawn pose is the start if no joint is open by more than this part of the size."""

MOST_TILT = math.degrees(0.02)
"""Nor may an axis be off by more than this."""

DOUBT = 2.0
"""Within this factor of those, the answer depends on how a joint's opening is measured."""


class WrittenStart(NamedTuple):
    """The inputs at which the branches start, and the rough points and values that pick one."""

    inputs: dict[str, float]
    points: Points
    values: Mapping[str, float]


def written_start(file: WrittenFile) -> WrittenStart | None:
    """`[start]`, else the pose that the file is drawn in, else zero with no points.

    It is `None` if the drawn pose may or may not count as closed, so that either start is right.
    """
    inputs = {drive.name: 0.0 for drive in file.drives if drive.law is None}
    if file.start is not None:
        given, points, values = file.start
        fixed = {name: frame.origin for name, frame in file.links[FIXED_LINK].items()}
        known = _drawn_points(file) if file.is_posed else fixed
        for drive in file.drives:
            if drive.name in inputs and isinstance(drive, WrittenPointDrive):
                inputs[drive.name] = drive.measured(known | points)
        return WrittenStart(inputs | given, points, values)
    if not file.is_posed and _is_drawn_open(file, DOUBT):
        return WrittenStart(inputs, {}, {})
    has_bars = any(joint.kind == "crossed-bars" for joint in file.joints.values())
    if has_bars or (not file.is_posed and _is_drawn_open(file, 1 / DOUBT)):
        return None

    points = _drawn_points(file)
    for drive in file.drives:
        if drive.name not in inputs:
            continue
        if isinstance(drive, WrittenPointDrive):
            inputs[drive.name] = drive.measured(points)
        else:
            first, second = (file.links[link][drive.joint.name] for link in drive.links)
            is_turn = drive.motion == "turn"
            inputs[drive.name] = first.turn_to(second) if is_turn else first.slide_to(second.origin)
    return WrittenStart(inputs, points, {})


def _drawn_points(file: WrittenFile) -> dict[str, Triple]:
    """Where the named points are if no link is moved. A joint is where its second link has it."""
    return file.loose | {
        name: frame.origin
        for link, frames in file.links.items()
        for name, frame in frames.items()
        if file.is_printed_on(link, name)
        and (name not in file.joints or link == file.joints[name].links[1])
    }


def _is_drawn_open(file: WrittenFile, factor: float) -> bool:
    """Whether a joint is open if no link is moved, by this factor of what is allowed."""
    drawn = Inspection(Row({}, 1, Status.OK), file.extent)
    drawn.most_length = factor * MOST_GAP * file.extent.size
    drawn.most_angle = factor * MOST_TILT
    for name, joint in file.joints.items():
        if joint.kind != "crossed-bars":  # those are measured at a printed point
            joint.measure(drawn, {link: file.links[link][name] for link in joint.links})
    return bool(drawn.mismatches)
