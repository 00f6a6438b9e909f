"""The position plan in space: the positions, paths and pivots that every view of a sheet shows.

One position is drawn bold. The other numbered positions are thin, and the extreme positions are
chain lines. Lengths are in millimetres of the model.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np

from mechgeo.check.findings import FiveBarRegion, OutputRange, PathDeviation
from mechgeo.check.rows import Row
from mechgeo.drawing.entities import DrawnJoint
from mechgeo.errors import InputError
from mechgeo.export.lettering import symbol
from mechgeo.export.motion import Array
from mechgeo.export.scene import Scene
from mechgeo.export.sheet.bold_position import choose_bold
from mechgeo.export.sheet.position import (
    SAME,
    PlanPosition,
    as_array,
    edges_of,
    kept_runs,
    samples,
    track_of,
)
from mechgeo.linkage.ground import MotionPlane, MotionSphere, ground_of
from mechgeo.linkage.state import State
from mechgeo.readers.units import LENGTHS, Units
from mechgeo.vectors import Vector

CONSTANT = 100 * SAME
"""A length that varies by no more than this fraction of the plan's size is constant."""

FAR = 3.0
"""What is this many sizes of the plan away from it is not drawn."""

RUNAWAY_MARGIN = 0.15
"""A path that runs far away is drawn up to this many sizes of the plan away from it."""

MOST_EXTREMES = 4
"""The number of extreme positions that are drawn. With many links it is halved."""

SAME_EXTREME = 2e-3
"""Extremes whose inputs differ by no more than this share of the range are one position."""

LIMIT_STEP = 1e-6
"""The change in the input that is tried when rounding puts a limit just out of reach."""

AT_REST = 0.08
"""A point that moves at less than this share of its greatest speed is at rest."""

SAME_PATH_POINT = 1e-3
"""Points of a path are equally near if they differ by this share of its longest step."""

FEWEST_PATH_ROWS = 24
"""A motion with fewer rows has no paths or diagrams."""

PATH_STEPS = 90
"""About how many positions are constructed for the path of a point that is no output."""

PATH_END_ROWS = 6
"""So many rows at each end of such a path are all constructed, as points move fast at a limit."""

FEWEST_COMPARED = 6
"""With fewer numbered positions than this, more are drawn to tell what is fixed and what moves."""


@dataclass
class PositionPlan:
    """What a sheet shows of a result, in space, before it is projected into any view.

    Attributes:
        scene: The result and its motion.
        positions: The numbered positions.
    """

    scene: Scene
    positions: list[PlanPosition] = field(init=False)

    def __post_init__(self) -> None:
        self.result = self.scene.result
        self.positions = [
            PlanPosition(str(number), drawn.row, drawn.drawing)
            for number, drawn in enumerate(self.scene.positions, 1)
        ]

    @property
    def units(self) -> Units:
        """The units in which the sheet is dimensioned."""
        return self.result.shown.units

    @property
    def length_unit(self) -> float:
        """The millimetres in its unit of length."""
        return LENGTHS[self.units.length]

    # The positions

    @cached_property
    def bold(self) -> PlanPosition:
        """The position that is drawn in full."""
        if not self.result.inputs:
            return self.positions[0]
        extreme_inputs = list(self._extreme_labels)[:MOST_EXTREMES]
        return choose_bold(self.scene, self.positions, extreme_inputs)

    @property
    def thin(self) -> list[PlanPosition]:
        """The other numbered positions."""
        return [position for position in self.positions if position is not self.bold]

    @property
    def intricate(self) -> bool:
        """Whether there are so many links that less of the rest must be drawn."""
        return len(self.bold.bars) > 6

    @cached_property
    def compared(self) -> list[PlanPosition]:
        """The bold position and others with the same dimensions, which show what stays fixed."""
        if not self.result.inputs:
            return [self.bold]
        positions = [self.bold]
        positions += [each for each in self.thin if self._has_bold_dimensions(each.row)]

        distinct = {tuple(position.row.at.values()) for position in positions}
        if len(distinct) < FEWEST_COMPARED:
            dense = self.scene.motion.dense
            rows = [row for row in dense.assembled if self._has_bold_dimensions(row)]
            step = len(rows) // 7 + 1  # which gives at most seven more
            positions += [PlanPosition("", row, dense.draw(row)) for row in rows[::step]]
        return positions

    def _has_bold_dimensions(self, row: Row) -> bool:
        """Return whether a row differs from that of the bold position only in its inputs."""
        for name, value in row.at.items():
            if name not in self.result.inputs and value != self.bold.row.at[name]:
                return False
        return True

    @cached_property
    def _extreme_labels(self) -> dict[float, str]:
        """The input's limits and its values at the outputs' extremes, each with its label."""
        motion = self.scene.motion
        input_range = np.ptp(motion.dense.at[motion.input_name]) if motion.input_name else 0.0
        tolerance = SAME_EXTREME * input_range

        labels = dict.fromkeys(motion.limits, f"{symbol(motion.input_name or '')} limit")
        for output in self.result.findings(OutputRange):
            for name, extreme in output.extremes.items():
                if extreme.at is None:
                    continue
                at = motion.as_input(extreme.at)
                if all(abs(at - other) > tolerance for other in labels):
                    labels[at] = symbol(name)
        return dict(islice(labels.items(), 2 * MOST_EXTREMES))

    @cached_property
    def extremes(self) -> list[PlanPosition]:
        """The drawn extreme positions: those near the rest, in which a point turns back."""
        motion = self.scene.motion
        along = motion.input_name
        if along is None or along not in self.result.inputs:
            return []
        if not self.bold.links or len(motion.branches) > 1:
            return []

        moving_links = {link.name for link in self.bold.links} - {"frame"}
        most = MOST_EXTREMES
        if self.intricate or len(moving_links) > 4:
            most //= 2

        extremes = []
        for value, label in self._extreme_labels.items():
            step = motion.as_input(LIMIT_STEP)
            inputs = {along: [value, value - step, value + step]}
            solved = self.result.rerun(inputs, method=motion.dense.method, summary=False)
            if not solved.assembled:
                continue
            row = solved.assembled[0]
            position = PlanPosition(label, row, solved.draw(row))
            if self.turning_point(position) and self._is_near(position):
                extremes.append(position)
            if len(extremes) == most:
                break
        return extremes

    def turning_point(self, position: PlanPosition) -> str | None:
        """Return the name of the point that comes to rest in a position, if one does.

        At a limit of the input it is the slowest point, whatever its speed.
        """
        speeds = {}
        for name in self.moving:
            if name in position.points:
                speeds[name] = self._relative_speed(name, position.points[name])
        if not speeds:
            return None

        slowest = min(speeds, key=lambda name: speeds[name])
        if speeds[slowest] < AT_REST or position.label.endswith(" limit"):
            return slowest
        return None

    def _relative_speed(self, name: str, place: Vector) -> float:
        """Return a point's speed at a place on its path, as a share of its greatest speed."""
        least = 1.0
        for run in self.paths.get(name, []):
            steps = np.linalg.norm(np.diff(run, axis=0), axis=1)
            distances = np.linalg.norm(run[:-1] - tuple(place), axis=1)
            nearest = distances <= distances.min() + SAME_PATH_POINT * steps.max()
            least = min(least, steps[nearest].min() / (steps.max() or 1.0))
        return round(float(least), 3)

    # The size of the plan

    @cached_property
    def _numbered_cloud(self) -> Array:
        """Points all over the mechanism in its numbered positions."""
        return np.concatenate([position.cloud for position in self.positions])

    @cached_property
    def cloud(self) -> Array:
        """Points all over the mechanism in all its drawn positions, and along its paths."""
        parts = [position.cloud for position in self.positions + self.extremes]
        for runs in self.paths.values():
            parts += runs
        return np.concatenate(parts)

    @cached_property
    def size(self) -> float:
        """The longest side of the box round the numbered positions, or the drawing's diameter."""
        points = self._numbered_cloud
        longest = float(np.ptp(points, axis=0).max()) if len(points) else 0.0
        if longest:
            return longest
        _, radius = self.bold.drawing.extent
        return 2 * radius

    def same(self, a: Vector, b: Vector) -> bool:
        """Return whether two points, or two vectors, are the same for a plan of this size."""
        return (a - b).length <= SAME * self.size

    def same_length(self, a: float, b: float) -> bool:
        """Return whether two lengths are the same for a plan of this size."""
        return abs(a - b) <= SAME * self.size

    def is_among(self, point: Vector, others: Iterable[Vector]) -> bool:
        """Return whether a point is the same as one of some others."""
        return any(self.same(point, other) for other in others)

    def _distances_outside(self, points: Array) -> Array:
        """Return how far each point is outside the numbered positions' box, in plan sizes."""
        below = self._numbered_cloud.min(axis=0) - points
        above = points - self._numbered_cloud.max(axis=0)
        return np.asarray(np.maximum(below, above).max(axis=1) / self.size)

    def _is_near(self, position: PlanPosition) -> bool:
        """Return whether all of a position is near enough to the others to be drawn."""
        return bool(self._distances_outside(position.cloud).max() <= FAR)

    # The points and their paths

    @cached_property
    def moving(self) -> list[str]:
        """The names of the points that move, but for those that are mere aids to construction."""
        bold = self.bold
        positions = self.positions + self.compared
        on_mechanism = list(bold.joint_points)
        for edge in bold.bars:
            on_mechanism += edge.ends

        names = []
        for name, point in bold.points.items():
            is_output = name in bold.row.values
            if bold.links and not is_output and not self.is_among(point, on_mechanism):
                continue
            places = [position.points.get(name, point) for position in positions]
            if not all(self.same(point, place) for place in places):
                names.append(name)
        return names

    @cached_property
    def traced(self) -> list[str]:
        """The names of the tracing points, which are points of links where there is no joint.

        They are all such points of a mechanism file, and of a script, the corners of its plates.
        """
        bold = self.bold
        plates = [link for link in bold.links if link.closed]
        corners = [edge.point(edge.first) for edge in edges_of(plates)]
        if self.state and self.state.linkage.outlines is None:
            corners += [point for name, point in bold.points.items() if name in bold.row.values]

        return [
            name
            for name, point in bold.points.items()
            if self.is_among(point, corners) and not self.is_among(point, bold.joint_points)
        ]

    @cached_property
    def outputs(self) -> list[str]:
        """The names of the outputs, the most interesting first.

        Those that move come first. Among them the order is: numbers with extremes, traced or
        studied points, other numbers, and the joints.
        """
        motion = self.scene.motion
        values = {**self.result.analytic, **self.result.graphical}
        moving = motion.moving if self.result.inputs else list(values)
        findings = [*self.result.findings(PathDeviation), *self.result.findings(FiveBarRegion)]
        studied = {finding.subject for finding in findings}

        def rank(name: str) -> int:
            if values[name].ndim == 1:
                return 0 if motion.has_greatest(name) else 2
            if name in studied or not self.bold.joints or name in self.traced:
                return 1
            return 3

        return sorted(values, key=lambda name: (name not in moving, rank(name)))

    @cached_property
    def paths(self) -> dict[str, list[Array]]:
        """The unbroken runs of each moving point's path, by the point's name."""
        motion = self.scene.motion
        dense = motion.dense
        if not self.result.inputs or len(dense.rows) < FEWEST_PATH_ROWS:
            return {}

        outputs = {name: values for name, values in motion.values.items() if values.ndim == 2}
        names = [name for name in self.moving if name in outputs or self.bold.links]
        constructed = [name for name in names if name not in outputs]
        assembled = np.array([0.0 if row.values else np.nan for row in dense.rows])

        paths: dict[str, list[Array]] = {name: [] for name in names}
        for branch in motion.branches:
            for name in paths.keys() & outputs.keys():
                for indices in motion.stretches(outputs[name], branch):
                    paths[name] += self._visible_pieces(outputs[name][indices])
            if not constructed:
                continue
            # A point that is no output is found only by drawing the positions.
            for indices in motion.stretches(assembled, branch):
                positions = self._positions_along(list(indices))
                for name in constructed:
                    paths[name] += self._visible_pieces(track_of(name, positions))
        return paths

    def _positions_along(self, indices: list[int]) -> list[PlanPosition]:
        """Draw enough of some successive rows of the dense motion to give smooth paths."""
        dense = self.scene.motion.dense
        step = max(1, len(dense.assembled) // PATH_STEPS)
        first = indices[:PATH_END_ROWS]
        middle = indices[PATH_END_ROWS:-PATH_END_ROWS:step]
        last = indices[-PATH_END_ROWS:]
        rows = [dense.rows[index] for index in dict.fromkeys(first + middle + last)]
        return [PlanPosition("", row, dense.draw(row)) for row in rows]

    def _visible_pieces(self, run: Array) -> list[Array]:
        """Return a path whole, or if it runs far away, its pieces near the positions.

        A slide can run off toward infinity at a limit.
        """
        outside = self._distances_outside(run)
        runs_away = outside.max(initial=0) > FAR
        near = outside <= (RUNAWAY_MARGIN if runs_away else FAR)
        return [piece for piece in kept_runs(run, near) if len(piece) > 2]

    # The joints

    def bar_directions(self, link: str, point: Vector) -> Iterator[Vector]:
        """Yield the unit directions in which a link's bars leave a point, in the bold position."""
        for edge in self.bold.link_edges(link):
            for t, sign in ((edge.first, 1), (edge.last, -1)):
                if self.same(edge.point(t), point):
                    yield edge.tangent(t).unit() * sign

    def travel(self, joint: DrawnJoint) -> tuple[float, float]:
        """Return a joint's least and greatest slide along its axis, from the bold position."""
        slides = []
        for position in self.compared + self.extremes:
            if self._is_near(position):
                origin = position.matching_joint(joint).frame.origin
                slides.append(joint.frame.from_world(origin).z)
        return min(slides), max(slides)

    @cached_property
    def pivots(self) -> list[tuple[DrawnJoint, Vector]]:
        """The joints with the frame, each with its place.

        The place of a joint that slides is where its guide crosses a coordinate plane.
        """
        pivots = []
        for joint in self.bold.joints:
            if "frame" not in joint.links:
                continue
            place = joint.frame.origin
            if max(map(abs, self.travel(joint))) > CONSTANT * self.size:
                axis = joint.frame.z
                components = [round(abs(axis[k]), 9) for k in range(3)]
                steepest = components.index(max(components))
                place = place - axis * (place[steepest] / axis[steepest])
            pivots.append((joint, place))
        return pivots

    # Planar, spherical or spatial

    @cached_property
    def state(self) -> State | None:
        """The linkage in the bold position, or `None` without rigid links and joints."""
        try:
            return self.result.state_of(self.bold.row)
        except InputError:
            return None

    @cached_property
    def ground(self) -> MotionPlane | MotionSphere | None:
        """The plane or the sphere in which the linkage moves, if there is one."""
        return ground_of(self.state) if self.state else None

    @property
    def centre(self) -> Vector | None:
        """For a spherical mechanism, the point in which all its axes meet."""
        return self.ground.centre if isinstance(self.ground, MotionSphere) else None

    @property
    def is_flat(self) -> bool:
        """Whether one view along a coordinate axis shows everything in its true shape."""
        return self.normal_axis is not None

    @cached_property
    def normal_axis(self) -> int | None:
        """For a flat figure, the coordinate axis that is normal to it: 0, 1 or 2 for X, Y or Z."""
        if self.state is None:
            axes = [2, 1, 0]
        elif isinstance(self.ground, MotionPlane):
            axes = [axis for axis in range(3) if self.ground.normal[axis] > 1 - SAME]
        else:
            return None

        bold = self.bold
        points = [self.cloud]
        if not bold.links:
            if any(body.kind != "region" for body in bold.bodies):
                return None
            for edge in edges_of([*bold.loci, *bold.bodies]):
                points.append(samples(edge.near(*bold.drawing.extent)))
            points.append(as_array(text.geometry for text in bold.texts))

        extents = np.ptp(np.concatenate(points), axis=0)
        for axis in axes:
            if extents[axis] <= SAME * extents.max():
                return axis
        return None
