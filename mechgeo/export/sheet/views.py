"""The views of a drawing sheet: where each looks from, and where it lies on the paper."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from mechgeo.export.motion import Array
from mechgeo.export.sheet.contents import ViewContents
from mechgeo.export.sheet.marks import Box, Conic, Places, Stroke, curve_through, line, unit_vector
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.export.sheet.position import as_array, link_clearance, samples, track_of
from mechgeo.vectors import ORIGIN, Frame, Vector, X, Y, Z, polar

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

DIRECTION_TOLERANCE = 1e-7
"""Directions within this many radians of parallel or of perpendicular are so."""

FRONT = Frame(ORIGIN, X, Z, -Y)
TOP = Frame(ORIGIN, X, Y, Z)
LEFT = Frame(ORIGIN, -Y, Z, -X)
RIGHT = Frame(ORIGIN, Y, Z, X)

ALONG_AXIS = (RIGHT, FRONT, TOP)
"""The views that look along X, Y and Z."""

AXONOMETRIC_ALLOWANCE = 2.4
"""How many times the mechanism's size the axonometric view may grow to, to take in a body."""

ORTHOGRAPHIC_ALLOWANCE = 1.9
"""The same for the other views."""

# The axonometric view looks from near one of the diagonals, and from above. These are in degrees.
DIAGONALS = (-45, -135, 45, 135)
OFF_DIAGONAL = (-15, 15, -5, 5)
ELEVATIONS = (25, 35)

MOST_TRACKS = 12
"""The number of moving points that are considered in choosing the axonometric view."""


@dataclass(frozen=True)
class View:
    """A parallel projection from the model onto the paper.

    Attributes:
        title: Its heading.
        frame: X is to the right on the paper, Y is up, and Z points at the eye.
        prime: What follows the name of a point in this view, as in Monge's notation.
        pictorial: Whether it is the axonometric view, which has no dimensions.
        scale: Millimetres of paper for each millimetre of the model.
        origin: Where the model's origin is on the paper.
        room: The view's share of the paper.
    """

    title: str
    frame: Frame
    prime: str = ""
    pictorial: bool = False
    scale: float = 1.0
    origin: complex = 0j
    room: Box = Box(0j, 0j)  # noqa: RUF009

    def direction(self, vector: Vector) -> complex:
        """Return a vector as it is seen: foreshortened, but not scaled."""
        return complex(vector.dot(self.frame.x), vector.dot(self.frame.y))

    def at(self, point: Vector) -> complex:
        """Return where a point is on the paper."""
        return self.origin + self.scale * self.direction(point)

    def places(self, points: Array) -> Places:
        """Return where each of an array of points is on the paper."""
        x = points @ tuple(self.frame.x)
        y = points @ tuple(self.frame.y)
        return np.asarray(self.origin + self.scale * (x + 1j * y))

    def bounds_of(self, contents: ViewContents) -> Box:
        """Return the box that a view's contents cover on the paper."""
        return Box.around(self.places(contents.cloud))

    def shows_true_length(self, vector: Vector) -> bool:
        """Return whether a vector is parallel to the paper."""
        return abs(vector.dot(self.frame.z)) <= DIRECTION_TOLERANCE * vector.length

    def stroke(self, edge: Edge) -> Stroke:
        """Return the projection of an edge. Lines and conics stay exact."""
        if edge.kind == "line":
            start = self.at(edge.point(edge.first))
            end = self.at(edge.point(edge.last))
            return line(start, end)
        if edge.kind in ("circle", "ellipse") and edge.frame:
            centre = self.at(edge.frame.origin)
            u = self.at(edge.point(0.0)) - centre
            v = self.at(edge.point(np.pi / 2)) - centre
            return Conic(centre, u, v, edge.first, edge.last).simplified()
        return curve_through(self.places(samples(edge)))

    def placed(self, contents: ViewContents, scale: float, room: Box) -> View:
        """Return this view at a scale, with its contents in the middle of a room on the paper."""
        origin = room.centre - scale * self.bounds_of(contents).centre
        return replace(self, scale=scale, origin=origin, room=room)


ViewWithContents = tuple[View, ViewContents]

ORTHOGRAPHIC_VIEWS = (
    View("Front view", FRONT, "″"),
    View("Top view", TOP, "′"),
    View("Left side view", LEFT, "‴"),
)


def view_choices(plan: PositionPlan) -> list[list[ViewWithContents]]:
    """Return the sets of views that a sheet may have, the preferred set first.

    A flat figure has one view. Any other has the front, top, side and axonometric views.
    A second choice leaves the bodies to the axonometric view, so that the others can have a
    greater scale. For an intricate mechanism that is the only choice.
    """
    with_bodies = ViewContents(plan, ORTHOGRAPHIC_ALLOWANCE)
    if plan.normal_axis is not None:
        title = "Position plan" if plan.bold.links else "Construction"
        view = View(title, ALONG_AXIS[plan.normal_axis])
        return [[(view, with_bodies)]]

    pictured = ViewContents(plan, AXONOMETRIC_ALLOWANCE)
    axonometric = _axonometric_view(pictured)

    without_bodies = ViewContents(plan, allowance=0.0)
    if plan.intricate:
        options = [without_bodies]
    elif len(without_bodies.meshes) < len(with_bodies.meshes):
        options = [with_bodies, without_bodies]
    else:
        options = [with_bodies]

    choices = []
    for contents in options:
        views = [(view, contents) for view in ORTHOGRAPHIC_VIEWS]
        choices.append([*views, (axonometric, pictured)])
    return choices


def _axonometric_view(contents: ViewContents) -> View:
    """Return the view from above that best parts the links and positions, and opens the circles."""
    plan = contents.plan
    circles = [edge for _, edge in contents.loci if edge.kind == "circle"]
    normals = [edge.frame.z for edge in circles if edge.frame]
    axes = [joint.frame.z for joint in plan.bold.joints if joint.kind in ("R", "C", "P")]
    clearance_in_space = link_clearance(plan.bold)

    # With only one numbered position, the paths should still be seen open.
    positions = plan.positions if plan.thin else plan.compared
    tracks = [track_of(name, positions) for name in plan.moving[:MOST_TRACKS]]

    def score(frame: Frame) -> float:
        """Rate a direction of view. Each term is at most about 1."""
        view_axes = as_array([frame.x, frame.y])
        total = 0.0
        if clearance_in_space:
            total += link_clearance(plan.bold, view_axes) / clearance_in_space
        total += _track_spread(tracks, view_axes) + _circle_opening(normals, frame)
        total += _axis_slant(axes, frame)
        total += _width_bonus(contents.cloud @ view_axes.T)
        if frame.z.y < 0:  # from the same side as the front view
            total += 0.1
        return round(total, 6)  # so that noise does not decide between equal views

    frames = []
    for diagonal, off_diagonal, elevation in product(DIAGONALS, OFF_DIAGONAL, ELEVATIONS):
        slope = unit_vector(elevation)
        eye = polar(slope.real, diagonal + off_diagonal, slope.imag)
        frames.append(Frame.on_axis(ORIGIN, eye))
    return View("Axonometric view", max(frames, key=score), pictorial=True)


def _track_spread(tracks: list[Array], view_axes: Array) -> float:
    """Return the mean share of the spacing of a point's positions that is kept in a view."""
    shares = []
    for track in tracks:
        in_space = spacing(track)
        if in_space:
            shares.append(spacing(track @ view_axes.T) / in_space)
    return float(np.mean(shares)) if shares else 0.0


def _circle_opening(normals: list[Vector], view_frame: Frame) -> float:
    """Return a score up to 0.45 for circles that are seen neither edge on nor face on."""
    scores = []
    for normal in normals:
        axis_ratio = abs(normal.dot(view_frame.z))
        scores.append(min(axis_ratio, 0.45, 2 * (1 - axis_ratio)))
    return float(np.mean(scores)) if scores else 0.0


def _axis_slant(axes: list[Vector], view_frame: Frame) -> float:
    """Return a score up to 0.4 for a view in which no level axis looks upright.

    It does look so if it points toward the eye.
    """
    level_axes = [axis for axis in axes if abs(axis.z) < 0.9]
    slants = [min(abs(axis.dot(view_frame.x)), 0.4) for axis in level_axes]
    return min(slants, default=0.0)


def _width_bonus(projected: Array) -> float:
    """Return a small score for a figure that is wider than it is high, as the paper is."""
    width, height = np.ptp(projected, axis=0)
    if not height:
        return 0.0
    return float(0.25 * min(width / height, 1.3))


def spacing(points: Array) -> float:
    """Return the mean distance from a point to its nearest neighbour."""
    if len(points) < 2:
        return 0.0
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    nearest = np.sort(distances, axis=1)[:, 1]  # the first is the point itself
    return float(nearest.mean())
