"""Find the `Linkage` that a script's links and joints make, from its drawings at a few positions.

Each link's own coordinates are the world's in the first of those drawings.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mechgeo.check.rows import Values
from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import DrawnJoint, Mark
from mechgeo.linkage.geometry import FRAME, Drive, Joint, Linkage, Segment, Space, Start
from mechgeo.linkage.ground import MotionPlane, MotionSphere, ground_of
from mechgeo.linkage.moves import Array, array, as_frame
from mechgeo.linkage.pairs import KINDS
from mechgeo.linkage.state import State
from mechgeo.models.adapter.joint_frames import joint_frames
from mechgeo.models.adapter.readings import JointReading, joint_readings
from mechgeo.models.adapter.tracking import RIGID, LinkTracker, link_curves
from mechgeo.vectors import WORLD, Frame, Vector, Z, vector

ON_GUIDE = 0.02
"""A curve within this part of the size of a ball or a pin stands for its tube or its slot."""

Links = dict[str, dict[str, Frame]]
Units = Mapping[str, str | None]


class Snapshot(NamedTuple):
    """A script at one position: its inputs, its outputs and its drawing."""

    inputs: Mapping[str, float]
    values: Values
    drawing: Drawing

    @property
    def output_points(self) -> dict[str, Vector]:
        points = {name: value for name, value in self.values.items() if isinstance(value, tuple)}
        return {name: vector(value) for name, value in points.items()}

    @property
    def marked_points(self) -> dict[str, Vector]:
        marks = (entity for entity in self.drawing.entities if isinstance(entity, Mark))
        return {mark.name: mark.geometry for mark in marks if mark.name}


def has_joints(drawing: Drawing) -> bool:
    """Whether it records a joint between two links."""
    return any(len(set(joint.links)) > 1 for joint in drawing.joints)


class Recording:
    """A script's links and joints, as a linkage.

    Args:
        snapshots: The script at some positions of one branch.
        units: Those of its inputs and outputs.
        name: Its name, for messages.

    Attributes:
        linkage: The links and joints. Each input that is seen to move a joint is its drive.
        states: Those of the snapshots.
        readings: The outputs that are the turn or the slide of a joint.

    Raises:
        InputError: If a link is not rigid.
    """

    def __init__(self, snapshots: Sequence[Snapshot], units: Units, name: str) -> None:
        drawings = [snapshot.drawing for snapshot in snapshots]
        links = _link_names(drawings[0])
        self._tracker = LinkTracker(drawings, links, _size(drawings, links), name)

        undriven = _with_space(_recorded_linkage(self._tracker, snapshots))
        moves = [self._tracker.moves(drawing) for drawing in drawings]
        self.linkage = _with_drives([_state(undriven, each) for each in moves], snapshots, units)
        self.states = [_state(self.linkage, each) for each in moves]

        self.readings: dict[str, JointReading] = {}
        for output in snapshots[0].values:
            values = [snapshot.values.get(output) for snapshot in snapshots]
            if reading := next(joint_readings(self.states, values, units.get(output)), None):
                self.readings[output] = reading

    def state(self, drawing: Drawing) -> State:
        """The poses of the links in another drawing of the same mechanism."""
        return _state(self.linkage, self._tracker.moves(drawing))


def _state(linkage: Linkage, moves: Mapping[str, Array]) -> State:
    return State.of(linkage, {link: as_frame(move) for link, move in moves.items()})


def _link_names(drawing: Drawing) -> list[str]:
    joined = [link for joint in drawing.joints for link in joint.links]
    drawn = [entity.name for entity in drawing.entities if entity.kind == "link"]
    return list(dict.fromkeys([FRAME, *joined, *drawn]))


def _size(drawings: list[Drawing], links: list[str]) -> float:
    """The longest side of the box round the links, and round the joints as they move."""
    spots = [joint.frame.origin for drawing in drawings for joint in drawing.joints]
    for link in links:
        for corners in link_curves(drawings[0], link):
            spots += corners
    sides = np.ptp([array(spot) for spot in spots], axis=0)
    return float(sides.max()) or 2 * drawings[0].extent[1]


def _recorded_linkage(tracker: LinkTracker, snapshots: Sequence[Snapshot]) -> Linkage:
    """The links with their joints, bars and named points, but with no drives."""
    drawings = [snapshot.drawing for snapshot in snapshots]
    links: Links = {link: {} for link in tracker.sampled}
    joints: dict[str, Joint] = {}
    for drawn in drawings[0].joints:
        if len(set(drawn.links)) < 2:
            continue
        name = drawn.name
        while name in joints:
            name += "′"
        frames = joint_frames(tracker, [_same_joint(drawing, drawn) for drawing in drawings])
        for link, frame in frames.items():
            links[link][name] = frame
        order = list(frames)
        if not KINDS[drawn.kind].first_alone.slides:
            order.sort(key=lambda link: link != FRAME)
        joints[name] = Joint(name, drawn.kind, tuple(order), drawn.dimension)

    outlines = {}
    for link in links:
        riders = [links[link][name].origin for name in joints if _guides(link, joints[name])]
        outlines[link] = _bars(tracker, link, drawings, riders)
    ends = [end for bars in outlines.values() for bar in bars for end in bar]
    _add_points(tracker, links, [snapshot.output_points for snapshot in snapshots])
    _add_points(tracker, links, [snapshot.marked_points for snapshot in snapshots], only_at=ends)
    return Linkage(Space.SPATIAL, links, joints, {}, outlines=outlines)


def _same_joint(drawing: Drawing, joint: DrawnJoint) -> DrawnJoint:
    """That joint in another drawing, or itself if it is not there."""
    for other in drawing.joints:
        if other.name == joint.name and other.links == joint.links:
            return other
    return joint


def _guides(link: str, joint: Joint) -> bool:
    """Whether a link has the tube or the slot of a joint."""
    return joint.links[0] == link and joint.record.guided and "slide" in joint.record.outputs


def _bars(
    tracker: LinkTracker, link: str, drawings: list[Drawing], riders: list[Vector]
) -> list[Segment]:
    """The segments that are drawn for a link and do not stretch.

    A curve through one of the `riders`, a ball or a pin, only stands for its tube or its slot.
    """
    every = [link_curves(drawing, link) for drawing in drawings]
    near = ON_GUIDE * tracker.size
    found = []
    for number, corners in enumerate(every[0]):
        sides = list(pairwise(corners))
        if any(_distance(rider, side) < near for rider in riders for side in sides):
            continue
        versions = [curves[number] if number < len(curves) else corners for curves in every]
        fixed = [tracker.is_fixed_on(link, places) for places in zip(*versions, strict=False)]
        for side, (start_fixed, end_fixed) in zip(sides, pairwise(fixed), strict=False):
            if start_fixed and end_fixed:
                found.append(side)
    return found


def _distance(point: Vector, segment: Segment) -> float:
    start, end = segment
    along = end - start
    share = (point - start).dot(along) / along.dot(along)
    nearest = start + along * min(max(share, 0.0), 1.0)
    return (nearest - point).length


def _add_points(
    tracker: LinkTracker,
    links: Links,
    points: list[dict[str, Vector]],
    only_at: list[Vector] | None = None,
) -> None:
    """Put each of the `points`, which are given in each snapshot, on the link that carries it."""
    near = RIGID * tracker.size
    for name, point in points[0].items():
        is_taken = any(name in frames for frames in links.values())
        if is_taken or not all(name in each for each in points):
            continue
        if only_at is not None and all((point - place).length > near for place in only_at):
            continue
        places = [each[name] for each in points]
        for link in links:
            if tracker.is_fixed_on(link, places):
                links[link][name] = WORLD.at(point)
                break


def _with_space(linkage: Linkage) -> Linkage:
    """Planar if it lies in the XY plane, and spherical if its axes meet at the origin."""
    state = State.of(linkage, dict.fromkeys(linkage.links, WORLD))
    ground = ground_of(state)
    near = RIGID * linkage.size
    if isinstance(ground, MotionSphere) and ground.centre.length <= near:
        return replace(linkage, space=Space.SPHERICAL)
    is_level = isinstance(ground, MotionPlane) and (ground.normal - Z).length <= RIGID
    if is_level and all(abs(point.z) <= near for point in state.points.values()):
        return replace(linkage, space=Space.PLANAR)
    return linkage


def _with_drives(states: list[State], snapshots: Sequence[Snapshot], units: Units) -> Linkage:
    """The states' linkage, with a drive for each input that turns or slides a joint."""
    linkage = states[0].linkage
    drives = {}
    for name in snapshots[0].inputs:
        values = [snapshot.inputs[name] for snapshot in snapshots]
        for reading in joint_readings(states, values, units.get(name)):
            joint = linkage.joints[reading.joint]
            if reading.motion in joint.record.drives:
                drives[name] = Drive(
                    name=name,
                    joint=joint.name,
                    first=joint.links[0],
                    second=joint.links[1],
                    motion=reading.motion,
                    input=name,
                    ratio=reading.sign,
                    offset=-reading.sign * reading.offset,
                )
                break
    inputs = {name: snapshots[0].inputs[name] for name in drives}
    return replace(linkage, drives=drives, start=Start(inputs, states[0].points))
