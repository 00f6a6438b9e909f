"""The views of a sheet: where each looks from, and where it lies on the paper."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mechgeo.export.motion import Array
from mechgeo.export.sheet.marks import Box, Conic, Places, Stroke, line, through, turn
from mechgeo.export.sheet.plan import PositionPlan, cloud, openness, samples
from mechgeo.export.sheet.scenery import Scenery
from mechgeo.vectors import ORIGIN, Frame, Vector, X, Y, Z, polar

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge


@dataclass(frozen=True)
class View:
    """A parallel projection. The Z axis of `frame` points at the eye, and `room` is the view's share of the paper."""

    title: str
    frame: Frame
    prime: str = ""
    """Follows the name of a point, as in Monge's notation."""
    pictorial: bool = False
    scale: float = 1.0
    origin: complex = 0j
    room: Box = Box(0j, 0j)  # noqa: RUF009

    def direction(self, vector: Vector) -> complex:
        """A direction as it is seen, foreshortened but not scaled."""
        return complex(vector.dot(self.frame.x), vector.dot(self.frame.y))

    def at(self, point: Vector) -> complex:
        return self.origin + self.scale * self.direction(point)

    def places(self, points: Array) -> Places:
        return np.asarray(
            self.origin
            + self.scale * (points @ tuple(self.frame.x) + 1j * (points @ tuple(self.frame.y)))
        )

    def covered(self, scenery: Scenery) -> Box:
        return Box.around(self.places(scenery.cloud))

    def faces(self, vector: Vector) -> bool:
        """Whether a length along `vector` is seen true."""
        return abs(vector.dot(self.frame.z)) <= 1e-7 * vector.length

    def stroke(self, edge: Edge) -> Stroke:
        if edge.kind == "line":
            return line(self.at(edge.point(edge.first)), self.at(edge.point(edge.last)))
        if edge.kind in ("circle", "ellipse") and edge.frame:
            centre = self.at(edge.frame.origin)
            u, v = (self.at(edge.point(t)) - centre for t in (0.0, np.pi / 2))
            return Conic(centre, u, v, edge.first, edge.last).simplified()
        return through(self.places(samples(edge)))


FRONT, TOP, LEFT, RIGHT = (
    Frame(ORIGIN, X, Z, -Y),
    Frame(ORIGIN, X, Y, Z),
    Frame(ORIGIN, -Y, Z, -X),
    Frame(ORIGIN, Y, Z, X),
)

SQUARE_ON = (RIGHT, FRONT, TOP)
"""For a figure square to each coordinate axis."""

Shot = tuple[View, Scenery]


def choices_of(plan: PositionPlan) -> list[list[Shot]]:
    """The views of a sheet: one of a planar figure, and otherwise the front, top, side and axonometric views.

    A second choice leaves the bodies to the axonometric view, so that the others can have a greater scale.
    For an intricate mechanism it is the only one.
    """
    ample, compact, lean = (Scenery(plan, allowance) for allowance in (2.4, 1.9, 0.0))
    if plan.normal is not None:
        title = "Position plan" if plan.bold.links else "Construction"
        return [[(View(title, SQUARE_ON[plan.normal]), compact)]]
    monge = [
        View("Front view", FRONT, "″"),
        View("Top view", TOP, "′"),
        View("Left side view", LEFT, "‴"),
    ]
    pictorial = axonometric(ample), ample
    sceneries = (
        [lean] if plan.intricate else [compact] + [lean] * (len(lean.skins) < len(compact.skins))
    )
    return [[*((view, scenery) for view in monge), pictorial] for scenery in sceneries]


def axonometric(scenery: Scenery) -> View:
    """Of some views from above, the one that best parts the links and the positions, and opens the circles."""
    plan = scenery.plan
    normals = [edge.frame.z for _, edge in scenery.loci if edge.kind == "circle" and edge.frame]
    axes = [joint.frame.z for joint in plan.bold.joints if joint.kind in ("R", "C", "P")]
    poses = (
        plan.poses if plan.thin else plan.moved
    )  # with one position, the paths should still be seen open
    tracks = [
        cloud(pose.points[name] for pose in poses if name in pose.points)
        for name in plan.moving[:12]
    ]
    apart = openness(plan.bold)

    def merit(frame: Frame) -> float:
        across = cloud([frame.x, frame.y])
        parted = openness(plan.bold, across) / apart if apart else 0.0
        spread = [spacing(track @ across.T) / spacing(track) for track in tracks if spacing(track)]
        opened = [
            min(facing := abs(normal.dot(frame.z)), 0.45, 2 * (1 - facing)) for normal in normals
        ]
        # A level axis that points at the eye looks upright.
        slanted = [min(abs(axis.dot(frame.x)), 0.4) for axis in axes if abs(axis.z) < 0.9]
        width, height = np.ptp(scenery.cloud @ across.T, axis=0)
        wide = 0.25 * min(width / height, 1.3) if height else 0.0
        means = sum(float(np.mean(each)) for each in (spread, opened) if each)
        return parted + means + min(slanted, default=0.0) + wide + 0.1 * (frame.z.y < 0)

    eyes = [
        polar(turn(height).real, bearing + side, turn(height).imag)
        for bearing in (-45, -135, 45, 135)
        for side in (-15, 15, -5, 5)
        for height in (25, 35)
    ]
    best = max(
        (Frame.on_axis(ORIGIN, eye) for eye in eyes), key=lambda frame: round(merit(frame), 6)
    )
    return View("Axonometric view", best, pictorial=True)


def spacing(points: Array) -> float:
    """The mean distance from a point to its nearest neighbour."""
    if len(points) < 2:
        return 0.0
    return float(np.sort(np.linalg.norm(points[:, None] - points, axis=2), axis=1)[:, 1].mean())


def placed(view: View, scenery: Scenery, scale: float, room: Box) -> View:
    """The view at a scale, in the middle of its room."""
    return replace(
        view, scale=scale, origin=room.centre - scale * view.covered(scenery).centre, room=room
    )
