"""The position plan in space: what every view of a sheet shows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import TYPE_CHECKING

import numpy as np

from mechgeo import kernel
from mechgeo.check.findings import FiveBarRegion, OutputRange, PathDeviation
from mechgeo.check.rows import Row, Status
from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Curve, DrawnJoint, Mark, Surface, Text
from mechgeo.errors import InputError
from mechgeo.export.lettering import symbol
from mechgeo.export.motion import Array
from mechgeo.export.scene import Scene
from mechgeo.linkage.ground import MotionPlane, MotionSphere, ground_of
from mechgeo.linkage.state import State
from mechgeo.quantities import wrapped
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

SAME = 1e-7
"""Lengths and places that differ by this fraction of the plan's size are the same."""

MOST_EXTREMES = 4

FAR = 3.0
"""What is this many sizes of the plan from it is not drawn."""


def cloud(points: Iterable[Vector]) -> Array:
    return np.array([tuple(point) for point in points], dtype=float).reshape(-1, 3)


def samples(edge: Edge) -> Array:
    if edge.kind == "spline":
        return edge.samples
    return cloud(map(edge.point, edge.parameters(1 if edge.kind == "line" else 72)))


@dataclass(eq=False)
class PlanPosition:
    """The drawing of one row, sorted into its parts."""

    label: str
    row: Row
    drawing: Drawing

    def __post_init__(self) -> None:
        entities = self.drawing.entities
        curves = [each for each in entities if isinstance(each, Curve)]
        self.links = [each for each in curves if each.layer == "links" and each.geometry.bounded]
        self.loci = [each for each in curves if each not in self.links]
        self.bodies = [
            each for each in entities if isinstance(each, Surface) and each.geometry.faces
        ]
        self.texts = [each for each in entities if isinstance(each, Text)]
        self.marks = [each for each in entities if isinstance(each, Mark)]
        self.joints = self.drawing.joints
        self.points = {mark.name: mark.geometry for mark in self.marks if mark.name}
        for joint in self.joints:
            if all(
                (joint.frame.origin - point).length > SAME * self.drawing.extent[1]
                for point in self.points.values()
            ):
                self.points.setdefault(joint.name, joint.frame.origin)

    @cached_property
    def bars(self) -> list[Edge]:
        """The edges of the moving links."""
        return [edge for link in self.links if link.name != "frame" for edge in link.geometry.edges]

    @cached_property
    def cloud(self) -> Array:
        """Points all over the links, and every marked point."""
        spots = [
            *(mark.geometry for mark in self.marks),
            *(joint.frame.origin for joint in self.joints),
        ]
        return np.concatenate(
            [cloud(spots), *(samples(edge) for link in self.links for edge in link.geometry.edges)]
        )

    @cached_property
    def skins(self) -> dict[Surface, Array]:
        """The triangles of each body that has bounds."""
        return {
            each: kernel.mesh.triangles(each.geometry)
            for each in self.bodies
            if each.geometry.bounded
        }

    def twin(self, joint: DrawnJoint) -> DrawnJoint:
        """The same pair as in another pose."""
        return next(
            (each for each in self.joints if (each.name, each.links) == (joint.name, joint.links)),
            joint,
        )


@dataclass
class PositionPlan:
    scene: Scene
    poses: list[PlanPosition] = field(init=False)
    """The numbered positions."""

    def __post_init__(self) -> None:
        self.result = self.scene.result
        self.poses = [
            PlanPosition(str(k), each.row, each.drawing)
            for k, each in enumerate(self.scene.positions, 1)
        ]

    @cached_property
    def bold(self) -> PlanPosition:
        """The position drawn in full: one whose links lie well apart in Monge's views, and typical of the motion."""
        if not self.result.inputs:
            return self.poses[0]
        motion = self.scene.motion
        x = np.array([pose.row.at[motion.along or ""] for pose in self.poses])

        def gaps(other: float) -> Array:
            return np.array([abs(wrapped(gap) if motion.turning else gap) for gap in x - other])

        planes = [np.delete(np.eye(3), axis, axis=0) for axis in range(3)]
        scores = np.array([sum(openness(pose, plane) for plane in planes) for pose in self.poses])
        scores += 0.01 * (
            scores.max() or 1.0
        )  # so that those that score nothing can be told apart below
        near = min(0.16 * np.ptp(x), 25 if motion.turning else np.inf)
        # It should not cover an extreme position; and a point that is meant to run straight should be doing so.
        off = np.min(
            [np.full(len(x), np.inf), *map(gaps, list(self._turns)[:MOST_EXTREMES])], axis=0
        )
        scores[off < near] *= 0.2 + 0.4 * off[off < near] / near
        for low, high in (
            each.stretch for each in self.result.findings(PathDeviation) if each.stretch
        ):
            scores[gaps((low + high) / 2) > (high - low) / 2] *= 0.4
        scores[[pose.row.status != Status.OK for pose in self.poses]] *= (
            0.01  # its links lie on each other
        )
        good = np.flatnonzero(scores >= 0.85 * scores.max())
        cyclic = motion.turning and not motion.limits
        return self.poses[int(good[0 if cyclic else np.abs(good - (len(x) - 1) / 2).argmin()])]

    @property
    def intricate(self) -> bool:
        """Whether there are so many links that less of the rest must be drawn."""
        return len(self.bold.bars) > 6

    @property
    def thin(self) -> list[PlanPosition]:
        return [pose for pose in self.poses if pose is not self.bold]

    @cached_property
    def _turns(self) -> dict[float, str]:
        """The limits of the input, and its values at the extremes of the outputs, each with its name."""
        motion = self.scene.motion
        span = np.ptp(motion.dense.at[motion.along]) if motion.along else 0.0
        found = {x: f"{symbol(motion.along or '')} limit" for x in motion.limits}
        for output in self.result.findings(OutputRange):
            for name, extreme in output.extremes.items():
                if extreme.at is not None and all(
                    abs(extreme.at - other) > 2e-3 * span for other in found
                ):
                    found[extreme.at] = symbol(name)
        return dict(list(found.items())[: 2 * MOST_EXTREMES])

    @cached_property
    def extremes(self) -> list[PlanPosition]:
        motion, along = self.scene.motion, self.scene.motion.along
        if (
            along is None
            or along not in self.result.inputs
            or not self.bold.links
            or len(motion.branches) > 1
        ):
            return []

        def poses() -> Iterator[PlanPosition]:
            for x, label in self._turns.items():
                # Rounding may put a limit just out of reach.
                again = self.result.rerun(
                    {along: [x, x - 1e-6, x + 1e-6]}, method=motion.dense.method, summary=False
                )
                yield from (
                    PlanPosition(label, row, again.draw(row)) for row in again.assembled[:1]
                )

        found = (
            pose
            for pose in poses()
            if self.turning_point(pose) and self._strays(pose.cloud).max() <= FAR
        )
        many = self.intricate or len({link.name for link in self.bold.links} - {"frame"}) > 4
        return list(islice(found, MOST_EXTREMES // 2 if many else MOST_EXTREMES))

    def turning_point(self, pose: PlanPosition) -> str | None:
        """The point that comes to rest in a pose, if one does."""

        def pace(name: str) -> float:
            ratios = [1.0]
            for run in self.paths.get(name, []):
                strides = np.linalg.norm(np.diff(run, axis=0), axis=1)
                gaps = np.linalg.norm(run[:-1] - tuple(pose.points[name]), axis=1)
                ratios.append(
                    strides[gaps <= gaps.min() + 1e-3 * strides.max()].min()
                    / (strides.max() or 1.0)
                )
            return round(float(min(ratios)), 3)

        name = min((name for name in self.moving if name in pose.points), key=pace, default=None)
        return name if name and (pace(name) < 0.08 or pose.label.endswith(" limit")) else None

    @cached_property
    def moved(self) -> list[PlanPosition]:
        """The bold position and others of the same mechanism, which show what stays fixed in it."""

        def alike(row: Row) -> bool:
            at = self.bold.row.at
            return all(
                value == at[name]
                for name, value in row.at.items()
                if name not in self.result.inputs
            )

        if not self.result.inputs:
            return [self.bold]
        found = [self.bold, *(pose for pose in self.thin if alike(pose.row))]
        if len({tuple(pose.row.at.values()) for pose in found}) < 6:
            dense = self.scene.motion.dense
            rows = [row for row in dense.assembled if alike(row)]
            found += [PlanPosition("", row, dense.draw(row)) for row in rows[:: len(rows) // 7 + 1]]
        return found

    @cached_property
    def size(self) -> float:
        points = np.concatenate([pose.cloud for pose in self.poses])
        return (
            float(np.ptp(points, axis=0).max()) if len(points) else 0.0
        ) or 2 * self.bold.drawing.extent[1]

    def same(self, a: Vector, b: Vector) -> bool:
        return (a - b).length <= SAME * self.size

    @cached_property
    def moving(self) -> list[str]:
        """The named points that are not in the same place in every position, but for mere aids to construction."""
        poses, bold = [*self.poses, *self.moved], self.bold

        def wanted(name: str, point: Vector) -> bool:
            parts = chain(
                *(edge.ends for edge in bold.bars), (joint.frame.origin for joint in bold.joints)
            )
            return (
                not bold.links
                or name in bold.row.values
                or any(self.same(point, each) for each in parts)
            )

        return [
            name
            for name, point in bold.points.items()
            if wanted(name, point)
            and not all(self.same(point, pose.points.get(name, point)) for pose in poses)
        ]

    @cached_property
    def outputs(self) -> list[str]:
        """By interest: numbers with extremes, traced or studied points, other numbers, and the joints."""
        values = {**self.result.analytic, **self.result.graphical}
        joints = {joint.name for joint in self.bold.joints}
        moving = self.scene.motion.moving if self.result.inputs else list(values)

        findings = [*self.result.findings(PathDeviation), *self.result.findings(FiveBarRegion)]
        studied = {finding.subject for finding in findings}

        def rank(name: str) -> tuple[bool, int]:
            if values[name].ndim == 1:
                return name not in moving, 0 if self.scene.motion.has_greatest(name) else 2
            return (
                name not in moving,
                1 if name in studied or not joints or name in self.traced else 3,
            )

        return sorted(values, key=rank)

    @cached_property
    def traced(self) -> list[str]:
        """The named points that are not joints: all of a mechanism file's, and of a script's, the corners of plates."""
        plates = [link for link in self.bold.links if link.closed]
        corners = [edge.point(edge.first) for link in plates for edge in link.geometry.edges]
        if self.state and self.state.linkage.outlines is None:
            corners += [
                point for name, point in self.bold.points.items() if name in self.bold.row.values
            ]
        joints = [joint.frame.origin for joint in self.bold.joints]
        return [
            name
            for name, point in self.bold.points.items()
            if any(self.same(point, each) for each in corners)
            and not any(self.same(point, each) for each in joints)
        ]

    def leaving(self, name: str, point: Vector) -> Iterator[Vector]:
        """The directions in which the bars of a link leave a point, in the bold position."""
        for edge in (
            edge for link in self.bold.links if link.name == name for edge in link.geometry.edges
        ):
            for t, sign in ((edge.first, 1), (edge.last, -1)):
                if self.same(edge.point(t), point):
                    yield edge.tangent(t).unit() * sign

    def travel(self, joint: DrawnJoint) -> tuple[float, float]:
        """How far a pair gets along its axis, each way from where it is in the bold position."""
        frame = joint.frame
        poses = [
            pose for pose in (*self.moved, *self.extremes) if self._strays(pose.cloud).max() <= FAR
        ]
        slides = [frame.from_world(pose.twin(joint).frame.origin).z for pose in poses]
        return min(slides), max(slides)

    def stays(self, joint: DrawnJoint) -> bool:
        return max(map(abs, self.travel(joint))) <= 100 * SAME * self.size

    @cached_property
    def pivots(self) -> list[tuple[DrawnJoint, Vector]]:
        """The pairs with the frame, each with its place. A guide's is where it crosses a coordinate plane."""
        found = []
        for joint in (joint for joint in self.bold.joints if "frame" in joint.links):
            origin, axis = joint.frame.origin, joint.frame.z
            k = max(range(3), key=lambda k: round(abs(axis[k]), 9))
            found.append(
                (joint, origin if self.stays(joint) else origin - axis * (origin[k] / axis[k]))
            )
        return found

    @cached_property
    def paths(self) -> dict[str, list[Array]]:
        """The runs of each moving point's path. A point that is no output is constructed at each step."""
        motion = self.scene.motion
        dense = motion.dense
        if not self.result.inputs or len(dense.rows) < 24:
            return {}
        known = {name: values for name, values in motion.values.items() if values.ndim == 2}
        paths: dict[str, list[Array]] = {
            name: [] for name in self.moving if name in known or self.bold.links
        }
        present = np.array([0.0 if row.values else np.nan for row in dense.rows])
        stride = max(1, len(dense.assembled) // 90)
        for branch in motion.branches:
            for name in paths.keys() & known.keys():
                paths[name] += [known[name][run] for run in motion.stretches(known[name], branch)]
            for run in motion.stretches(present, branch) if paths.keys() - known.keys() else ():
                rows = [
                    dense.rows[index]
                    for index in dict.fromkeys([*run[:6], *run[6:-6:stride], *run[-6:]])
                ]
                poses = [PlanPosition("", row, dense.draw(row)) for row in rows]
                for name in paths.keys() - known.keys():
                    paths[name].append(
                        cloud(pose.points[name] for pose in poses if name in pose.points)
                    )
        return {
            name: [piece for run in runs for piece in self._in_sight(run)]
            for name, runs in paths.items()
        }

    def _in_sight(self, run: Array) -> list[Array]:
        """A path, or if it runs off toward infinity, as slides can at a limit, its pieces near the positions."""
        near = self._strays(run) <= (0.15 if self._strays(run).max(initial=0) > FAR else FAR)
        pieces = np.split(np.arange(len(run)), np.flatnonzero(~near))
        return [run[kept] for piece in pieces if len(kept := piece[near[piece]]) > 2]

    def _strays(self, points: Array) -> Array:
        """How far each point is outside the box of the numbered positions, in sizes of the plan."""
        drawn = np.concatenate([pose.cloud for pose in self.poses])
        return np.asarray(
            np.maximum(drawn.min(axis=0) - points, points - drawn.max(axis=0)).max(axis=1)
            / self.size
        )

    @cached_property
    def core(self) -> Array:
        """Points all over the mechanism, in all its positions."""
        runs = [run for runs in self.paths.values() for run in runs]
        return np.concatenate([*(pose.cloud for pose in (*self.poses, *self.extremes)), *runs])

    @cached_property
    def state(self) -> State | None:
        """The linkage in the bold position. `None` for a figure that has no rigid links and joints."""
        try:
            return self.result.state_of(self.bold.row)
        except InputError:
            return None

    @cached_property
    def ground(self) -> MotionPlane | MotionSphere | None:
        return ground_of(self.state) if self.state else None

    @property
    def centre(self) -> Vector | None:
        """For a spherical mechanism, the point in which all its axes meet."""
        return self.ground.centre if isinstance(self.ground, MotionSphere) else None

    @cached_property
    def normal(self) -> int | None:
        """If one view shows all, the coordinate axis along which it looks."""
        if self.state is None:
            axes = [2, 1, 0]
        elif isinstance(self.ground, MotionPlane):
            axes = [axis for axis in range(3) if self.ground.normal[axis] > 1 - SAME]
        else:
            return None

        points = [self.core]
        if not self.bold.links:
            if not all(body.kind == "region" for body in self.bold.bodies):
                return None
            edges = [edge for locus in self.bold.loci for edge in locus.geometry.edges]
            edges += [edge for body in self.bold.bodies for edge in body.geometry.edges]
            points += [samples(edge.near(*self.bold.drawing.extent)) for edge in edges]
            points.append(cloud(text.geometry for text in self.bold.texts))
        spans = np.ptp(np.concatenate(points), axis=0)
        return next((axis for axis in axes if spans[axis] <= SAME * spans.max()), None)


def openness(pose: PlanPosition, across: Array | None = None) -> float:
    """How far the ends of bars keep from the bars of other links; with two axes `across`, in that view."""
    bars = [
        (link.name, cloud(edge.ends))
        for link in pose.links
        for edge in link.geometry.edges
        if not edge.closed
    ][:60]
    pivots = [
        joint.frame.origin for joint in pose.joints if "frame" in joint.links and joint.kind == "R"
    ]
    bars += [("frame", cloud(pair)) for pair in pairwise(pivots)]
    if len(bars) < 2:
        return 0.0
    names, tips = (np.array(each) for each in zip(*bars, strict=True))
    points = tips.reshape(-1, 1, 3)
    touching = (
        np.linalg.norm(points[:, :, None] - tips, axis=3).min(axis=2)
        <= SAME * np.ptp(points, axis=0).max()
    )
    # A slider lies on its guide in every position.
    run = tips[:, 1] - tips[:, 0]
    slides = cloud(joint.frame.origin for joint in pose.joints if joint.kind not in ("R", "S"))
    sliding = (np.linalg.norm(points - slides, axis=2) <= SAME * np.ptp(points, axis=0).max()).any(
        axis=1
    )
    touching |= sliding[:, None] & (
        np.linalg.norm(np.cross(points - tips[:, 0], run), axis=2) <= SAME * (run**2).sum(axis=1)
    )
    joined = touching @ (names[:, None] == names)
    if across is not None:
        tips, points = tips @ across.T, points @ across.T
    start, run = tips[:, 0], tips[:, 1] - tips[:, 0]
    t = np.clip(
        ((points - start) * run).sum(axis=2) / np.maximum((run**2).sum(axis=1), 1e-300), 0, 1
    )
    gaps = np.linalg.norm(points - start - t[..., None] * run, axis=2)[~joined]
    return float(1 / np.mean(1 / np.maximum(gaps, 1e-100) ** 2) ** 0.5) if len(gaps) else 0.0
