"""The `Linkage` that a script's links and joints make, found from its drawings at several positions.

Each link's own coordinates are the world's in the first of those drawings.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from mechgeo.check.rows import Values
from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import DrawnJoint, Mark
from mechgeo.errors import InputError
from mechgeo.linkage.constraints import AxesApart, Parallel, Square, turn_and_slide
from mechgeo.linkage.geometry import FRAME, Drive, Joint, Linkage, Segment, Space, Start
from mechgeo.linkage.ground import MotionPlane, MotionSphere, ground_of
from mechgeo.linkage.moves import Array, array, as_frame, as_vector, moved
from mechgeo.linkage.pairs import KINDS
from mechgeo.linkage.state import State
from mechgeo.models.adapter.tracking import RIGID, SKEW, LinkTracker, link_curves
from mechgeo.quantities import DEGREES, MILLIMETRES, wrapped
from mechgeo.vectors import WORLD, Frame, Vector, Z, square_to, vector

ON_GUIDE = 0.02
"""A curve within this part of the size of a ball or a pin stands for its tube or its slot."""


class Snapshot(NamedTuple):
    """A script at one position: its inputs, its outputs and its drawing."""

    inputs: Mapping[str, float]
    values: Values
    drawing: Drawing


class JointReading(NamedTuple):
    """A number that is `sign` times the turn or the slide of a joint, plus `offset`."""

    joint: str
    motion: Literal["turn", "slide"]
    sign: float
    offset: float

    def holds(self, state: State, value: float) -> bool:
        """Whether the number has this value in a state."""
        error = self.sign * _joint_value(state, self.joint, self.motion) + self.offset - value
        if self.motion == "turn":
            return abs(math.radians(wrapped(error))) <= RIGID
        return abs(error) <= RIGID * state.linkage.size


def _joint_value(state: State, name: str, motion: str) -> float:
    first, second = (state.joint_frame(link, name) for link in state.linkage.joints[name].links[:2])
    turn, slide = turn_and_slide(first, second)
    return turn if motion == "turn" else slide


def has_joints(drawing: Drawing) -> bool:
    return any(len(set(joint.links)) > 1 for joint in drawing.joints)


class Recording:
    """Raises `InputError`, with the link's name, if what is recorded is not rigid.

    Attributes:
        linkage: The links and joints. Each input that is seen to move a joint is its drive.
        states: Those of the snapshots.
        readings: The outputs that are the turn or the slide of a joint.
    """

    def __init__(
        self, snapshots: Sequence[Snapshot], units: Mapping[str, str | None], name: str
    ) -> None:
        drawings = [each.drawing for each in snapshots]
        reference = drawings[0]
        named = [link for joint in reference.joints for link in joint.links]
        named += [entity.name for entity in reference.entities if entity.kind == "link"]
        links = list(dict.fromkeys([FRAME, *named]))
        spots = [joint.frame.origin for drawing in drawings for joint in drawing.joints]
        spots += [
            corner for link in links for curve in link_curves(reference, link) for corner in curve
        ]

        self._name = name
        self._size = (
            float(np.ptp([array(spot) for spot in spots], axis=0).max()) or 2 * reference.extent[1]
        )
        self._tracker = LinkTracker(drawings, links, self._size, name)
        every = [self._tracker.moves(drawing) for drawing in drawings]
        self._moves = {link: np.array([moves[link] for moves in every]) for link in links}

        self.linkage = self._with_space(self._undriven(snapshots))
        self.states = [self._state(moves) for moves in every]
        self.linkage = self._driven(snapshots, units)
        self.states = [replace(state, linkage=self.linkage) for state in self.states]
        self.readings = {}
        for output in snapshots[0].values:
            values = [each.values.get(output) for each in snapshots]
            if reading := next(self._readings(values, units.get(output)), None):
                self.readings[output] = reading

    def state(self, drawing: Drawing) -> State:
        """The poses of the links in another drawing of the same mechanism."""
        return self._state(self._tracker.moves(drawing))

    def _state(self, moves: Mapping[str, Array]) -> State:
        return State.of(self.linkage, {link: as_frame(move) for link, move in moves.items()})

    def _is_fixed_on(self, link: str, places: Sequence[Vector]) -> bool:
        """Whether a point, given in each snapshot, moves with a link."""
        track = np.array([array(place) for place in places])
        return bool(
            np.abs(moved(self._moves[link], track[0]) - track).max() <= 10 * RIGID * self._size
        )

    def _undriven(self, snapshots: Sequence[Snapshot]) -> Linkage:
        drawings = [each.drawing for each in snapshots]
        links: dict[str, dict[str, Frame]] = {link: {} for link in self._moves}
        joints: dict[str, Joint] = {}
        for drawn in drawings[0].joints:
            if len(set(drawn.links)) < 2:
                continue
            name = drawn.name
            while name in joints:
                name += "′"
            frames = self._joint_frames([_same_joint(drawing, drawn) for drawing in drawings])
            order = list(frames)
            if not KINDS[drawn.kind].first_alone.slides:
                order.sort(key=lambda link: link != FRAME)
            joints[name] = Joint(name, drawn.kind, tuple(order), drawn.dimension)
            for link, frame in frames.items():
                links[link][name] = frame

        outlines = {link: self._bars(link, drawings, links[link], joints) for link in links}
        ends = [end for bars in outlines.values() for bar in bars for end in bar]
        self._add_points(snapshots, links, ends)
        return Linkage(Space.SPATIAL, links, joints, {}, outlines=outlines)

    def _joint_frames(self, track: list[DrawnJoint]) -> dict[str, Frame]:
        """A joint's frame on each of its links. The link that has the recorded axis comes first."""
        joint, kind = track[0], KINDS[track[0].kind]
        links = list(dict.fromkeys(joint.links))
        loose = [
            link
            for link in links
            if not self._is_fixed_on(link, [each.frame.origin for each in track])
        ]
        if loose and kind.centred:
            raise InputError(
                f"the link {loose[0]!r} of {self._name} is not rigid: its joint {joint.name!r} moves on it"
            )
        if len(loose) == 1 and kind.follows_second:
            links.sort(
                key=lambda link: link not in loose
            )  # the joint's point slides along the guide
        elif kind.coaxial:
            links.sort(key=lambda link: link != FRAME)
        elif kind.crossed:
            links.sort(
                key=lambda link: np.ptp(self._seen_from(link, track), axis=0).max() > 10 * RIGID
            )

        first, second = joint.frame, joint.second_frame or joint.frame
        if Parallel("x", "z") in kind.holds:
            pin = second.z if joint.second_frame else self._pin(links, first)
            if pin.cross(first.z).length > SKEW:
                first, second = (
                    Frame.on_axis(first.origin, first.z, pin),
                    Frame.on_axis(first.origin, pin),
                )
        elif Square("x", "z") in kind.holds and (normal := first.z.cross(second.z)).length > SKEW:
            first = Frame.on_axis(first.origin, first.z, normal)
        elif AxesApart() in kind.holds and first.z.cross(second.z).length > SKEW:
            first = first.at(self._foot_on_first(links[0], track))
        elif kind.crossed and not joint.second_frame and len(track) > 2:
            # The other arm of a cross is the direction that stays square to the recorded one.
            arm = np.linalg.svd(self._seen_from(links[1], track))[2][-1]
            second = Frame.on_axis(first.origin, as_vector(arm))
        return {links[0]: first, **dict.fromkeys(links[1:], second)}

    def _foot_on_first(self, link: str, track: list[DrawnJoint]) -> Vector:
        """Crossed bars are recorded at a point of the second. The first is across the gap, on one side."""
        joint = track[0]
        assert joint.second_frame
        across = joint.frame.z.cross(joint.second_frame.z).unit() * joint.dimension
        contacts = [
            as_frame(move).from_world(each.frame.origin)
            for move, each in zip(self._moves[link], track, strict=True)
        ]

        def misfit(foot: Vector) -> float:
            return max(
                abs(square_to(each - foot, joint.frame.z).length - joint.dimension)
                for each in contacts
            )

        return min(joint.frame.origin - across, joint.frame.origin + across, key=misfit)

    def _seen_from(self, link: str, track: list[DrawnJoint]) -> Array:
        """A joint's recorded axis in each snapshot, in a link's coordinates."""
        axes = np.array([array(joint.frame.z) for joint in track])
        return np.asarray(np.einsum("tij,ti->tj", self._moves[link][:, :3, :3], axes))

    def _pin(self, links: list[str], guide: Frame) -> Vector:
        """The axis about which a pin turns in its slot. If it does not turn, Z."""
        first, second = (self._moves[link][:, :3, :3] for link in links[:2])
        turns = (np.swapaxes(first, 1, 2) @ second - np.eye(3)).reshape(-1, 3)
        _, spreads, directions = np.linalg.svd(turns)
        if spreads[0] > SKEW:
            return as_vector(directions[-1])
        return Z if abs(guide.z.z) < SKEW else guide.x

    def _bars(
        self, link: str, drawings: list[Drawing], frames: dict[str, Frame], joints: dict[str, Joint]
    ) -> list[Segment]:
        """The segments that are drawn for a link and do not stretch, but for a tube or a slot."""
        riders = [
            frame.origin
            for name, frame in frames.items()
            if joints[name].links[0] == link
            and joints[name].record.guided
            and "slide" in joints[name].record.outputs
        ]
        every = [link_curves(drawing, link) for drawing in drawings]
        found = []
        for number, curve in enumerate(every[0]):
            sides = list(pairwise(curve))
            if any(
                _distance(rider, side) < ON_GUIDE * self._size for rider in riders for side in sides
            ):
                continue
            twins = [curves[number] if number < len(curves) else curve for curves in every]
            known = min(map(len, twins))
            fixed = [
                k < known and self._is_fixed_on(link, [twin[k] for twin in twins])
                for k in range(len(curve))
            ]
            found += [side for side, ends in zip(sides, pairwise(fixed), strict=True) if all(ends)]
        return found

    def _add_points(
        self, snapshots: Sequence[Snapshot], links: dict[str, dict[str, Frame]], ends: list[Vector]
    ) -> None:
        """Put each output that is a point on the link that carries it, and each mark at the end of a bar."""
        marks = [
            {
                mark.name: mark.geometry
                for mark in each.drawing.entities
                if isinstance(mark, Mark) and mark.name
            }
            for each in snapshots
        ]
        outputs = [
            {name: vector(value) for name, value in each.values.items() if isinstance(value, tuple)}
            for each in snapshots
        ]
        for source in (outputs, marks):
            for name, point in source[0].items():
                if any(name in frames for frames in links.values()) or not all(
                    name in each for each in source
                ):
                    continue
                if source is marks and all(
                    (point - end).length > RIGID * self._size for end in ends
                ):
                    continue
                track = [each[name] for each in source]
                if owner := next((link for link in links if self._is_fixed_on(link, track)), None):
                    links[owner][name] = WORLD.at(point)

    def _with_space(self, linkage: Linkage) -> Linkage:
        """Planar if it lies in the XY plane, and spherical if its axes meet at the origin."""
        state = State.of(linkage, dict.fromkeys(linkage.links, WORLD))
        ground, near = ground_of(state), RIGID * self._size
        if isinstance(ground, MotionPlane) and (ground.normal - Z).length <= RIGID:
            if all(abs(point.z) <= near for point in state.points.values()):
                return replace(linkage, space=Space.PLANAR)
        elif isinstance(ground, MotionSphere) and ground.centre.length <= near:
            return replace(linkage, space=Space.SPHERICAL)
        return linkage

    def _driven(self, snapshots: Sequence[Snapshot], units: Mapping[str, str | None]) -> Linkage:
        """With a drive for each input that turns or slides a joint, on the frame if it can."""
        drives = {}
        for name in snapshots[0].inputs:
            for reading in self._readings(
                [each.inputs[name] for each in snapshots], units.get(name)
            ):
                joint = self.linkage.joints[reading.joint]
                if reading.motion in joint.record.drives:
                    first, second = joint.links[:2]
                    offset = -reading.sign * reading.offset
                    drives[name] = Drive(
                        name, joint.name, first, second, reading.motion, name, reading.sign, offset
                    )
                    break
        start = Start({name: snapshots[0].inputs[name] for name in drives}, self.states[0].points)
        return replace(self.linkage, drives=drives, start=start)

    def _readings(self, values: Sequence[object], unit: str | None) -> Iterator[JointReading]:
        """The joints that move just as a number does, which is given in each snapshot."""
        numbers = [value for value in values if isinstance(value, float)]
        if len(numbers) < max(3, len(values)) or np.ptp(numbers) <= RIGID * self._size:
            return
        motions: dict[str, Literal["turn", "slide"]] = {}
        if unit in (DEGREES, None):
            motions["angle"] = "turn"
        if unit in (MILLIMETRES, None):
            motions["slide"] = "slide"
        for joint in sorted(
            self.linkage.joints.values(), key=lambda joint: FRAME not in joint.links
        ):
            if not joint.record.follows_second:
                continue
            for motion in (motions[output] for output in joint.record.outputs if output in motions):
                for sign in (1.0, -1.0):
                    offset = numbers[0] - sign * _joint_value(self.states[0], joint.name, motion)
                    reading = JointReading(joint.name, motion, sign, offset)
                    if all(map(reading.holds, self.states, numbers)):
                        yield reading


def _same_joint(drawing: Drawing, joint: DrawnJoint) -> DrawnJoint:
    same = (each for each in drawing.joints if (each.name, each.links) == (joint.name, joint.links))
    return next(same, joint)


def _distance(point: Vector, segment: Segment) -> float:
    start, end = segment
    along = end - start
    share = min(max((point - start).dot(along) / along.dot(along), 0.0), 1.0)
    return (start + along * share - point).length
