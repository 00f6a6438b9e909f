"""One position of a mechanism on a sheet: its drawing, sorted into links, loci and points."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mechgeo import kernel
from mechgeo.check.rows import Row
from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Curve, DrawnJoint, Mark, Surface, Text
from mechgeo.export.motion import Array
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

SAME = 1e-7
"""Lengths and places that differ by this fraction of the figure's size are the same."""

TINY = 1e-300
"""A divisor that stands in for zero."""

LEAST_CLEARANCE = 1e-100
"""A smaller clearance is raised to this, so that its inverse square is finite."""

CURVE_STEPS = 72
"""The number of steps in which a curved edge is sampled."""

MOST_BARS_COMPARED = 60


def as_array(points: Iterable[Vector]) -> Array:
    """Return points as an array with a row of three coordinates for each."""
    return np.array([tuple(point) for point in points], dtype=float).reshape(-1, 3)


def samples(edge: Edge) -> Array:
    """Return points all along an edge. For a straight line they are just its ends."""
    if edge.kind == "spline":
        return edge.samples
    steps = 1 if edge.kind == "line" else CURVE_STEPS
    return as_array(map(edge.point, edge.parameters(steps)))


def kept_runs(values: NDArray[Any], keep: NDArray[np.bool_]) -> list[NDArray[Any]]:
    """Return the unbroken runs of the values for which `keep` is true. Some may be empty."""
    pieces = np.split(np.arange(len(values)), np.flatnonzero(~keep))
    return [values[piece[keep[piece]]] for piece in pieces]


def edges_of(entities: Iterable[Curve | Surface]) -> list[Edge]:
    """Return all the edges of some curves or bodies."""
    edges: list[Edge] = []
    for entity in entities:
        edges += entity.geometry.edges
    return edges


@dataclass(eq=False)
class PlanPosition:
    """The drawing of one row of a result, sorted into its parts.

    Attributes:
        label: The number or the name that is written beside the position.
        row: The row.
        drawing: Its drawing.
        links: The bounded curves on the layer "links".
        loci: All the other curves.
        bodies: The surfaces and solids.
        texts: The texts that the model wrote.
        marks: The points that the model marked.
        joints: The joints.
        points: The named marks, and the joints that are at none of those, by name.
    """

    label: str
    row: Row
    drawing: Drawing

    def __post_init__(self) -> None:
        self.links: list[Curve] = []
        self.loci: list[Curve] = []
        self.bodies: list[Surface] = []
        self.texts: list[Text] = []
        self.marks: list[Mark] = []
        for entity in self.drawing.entities:
            match entity:
                case Curve() if entity.layer == "links" and entity.geometry.bounded:
                    self.links.append(entity)
                case Curve():
                    self.loci.append(entity)
                case Surface() if entity.geometry.faces:
                    self.bodies.append(entity)
                case Text():
                    self.texts.append(entity)
                case Mark():
                    self.marks.append(entity)

        self.joints = self.drawing.joints
        self.points = {mark.name: mark.geometry for mark in self.marks if mark.name}
        for joint in self.joints:
            if not self._has_point_at(joint.frame.origin):
                self.points.setdefault(joint.name, joint.frame.origin)

    def _has_point_at(self, place: Vector) -> bool:
        """Return whether one of the points that are named so far is at a place."""
        for point in self.points.values():
            _, radius = self.drawing.extent
            if (place - point).length <= SAME * radius:
                return True
        return False

    @cached_property
    def bars(self) -> list[Edge]:
        """The edges of the moving links."""
        return edges_of(link for link in self.links if link.name != "frame")

    @cached_property
    def joint_points(self) -> list[Vector]:
        """The place of each joint."""
        return [joint.frame.origin for joint in self.joints]

    @cached_property
    def cloud(self) -> Array:
        """Points all over the links, with every marked point and joint."""
        marked = [mark.geometry for mark in self.marks]
        on_links = map(samples, edges_of(self.links))
        return np.concatenate([as_array(marked + self.joint_points), *on_links])

    @cached_property
    def meshes(self) -> dict[Surface, Array]:
        """The triangles of each body that has bounds."""
        bounded = [body for body in self.bodies if body.geometry.bounded]
        return {body: kernel.mesh.triangles(body.geometry) for body in bounded}

    def link_edges(self, name: str) -> list[Edge]:
        """Return the edges of one link, which may be drawn as several curves."""
        return edges_of(link for link in self.links if link.name == name)

    def joints_by_link(self) -> dict[str, list[DrawnJoint]]:
        """Return the joints of each link, the frame included."""
        joints: dict[str, list[DrawnJoint]] = {}
        for joint in self.joints:
            for link in dict.fromkeys(joint.links):
                joints.setdefault(link, []).append(joint)
        return joints

    def matching_joint(self, joint: DrawnJoint) -> DrawnJoint:
        """Return the same joint as one of another position, or that one if this has none."""
        for own in self.joints:
            if own.name == joint.name and own.links == joint.links:
                return own
        return joint


def track_of(name: str, positions: Iterable[PlanPosition]) -> Array:
    """Return where a named point is in each of the positions that has it."""
    return as_array(each.points[name] for each in positions if name in each.points)


def link_clearance(position: PlanPosition, view_axes: Array | None = None) -> float:
    """Return how far the ends of bars keep from the bars of the links that they are not joined to.

    It is a mean that the smallest distances dominate, so it is small if any links look joined
    that are not.

    Args:
        position: The position that is measured.
        view_axes: The two axes of a view, as rows. Without them, distances are taken in space.
    """
    bars = _straightened_bars(position)
    if len(bars) < 2:
        return 0.0
    link_names = np.array([name for name, _ in bars])
    ends = np.array([bar_ends for _, bar_ends in bars])

    # The arrays below have a row for each end of a bar, and a column for each bar.
    points = ends.reshape(-1, 1, 3)
    same_link = link_names[:, None] == link_names
    joined = _touching(position, points, ends) @ same_link
    if view_axes is not None:
        ends = ends @ view_axes.T
        points = points @ view_axes.T

    distances = _distances_to_bars(points, ends)[~joined]
    if not len(distances):
        return 0.0
    inverse_squares = 1 / np.maximum(distances, LEAST_CLEARANCE) ** 2
    return float(1 / np.mean(inverse_squares) ** 0.5)


def _straightened_bars(position: PlanPosition) -> list[tuple[str, Array]]:
    """Return the link's name and the two ends of each bar. The frame's bars join its pivots."""
    bars = []
    for link in position.links:
        for edge in link.geometry.edges:
            if not edge.closed:
                bars.append((link.name, as_array(edge.ends)))
    bars = bars[:MOST_BARS_COMPARED]

    pivots = []
    for joint in position.joints:
        if "frame" in joint.links and joint.kind == "R":
            pivots.append(joint.frame.origin)
    return bars + [("frame", as_array(pair)) for pair in pairwise(pivots)]


def _touching(position: PlanPosition, points: Array, ends: Array) -> NDArray[np.bool_]:
    """Return, for each point and each bar, whether the point is at an end of it or slides on it."""
    tolerance = SAME * np.ptp(points, axis=0).max()
    to_ends = np.linalg.norm(points[:, :, None] - ends, axis=3)
    at_an_end = to_ends.min(axis=2) <= tolerance

    # A slider lies on its guide in every position.
    sliders = [joint.frame.origin for joint in position.joints if joint.kind not in ("R", "S")]
    to_sliders = np.linalg.norm(points - as_array(sliders), axis=2)
    is_slider = (to_sliders <= tolerance).any(axis=1)

    starts = ends[:, 0]
    spans = ends[:, 1] - starts
    moments = np.linalg.norm(np.cross(points - starts, spans), axis=2)
    in_line = moments <= SAME * (spans**2).sum(axis=1)
    return np.asarray(at_an_end | (is_slider[:, None] & in_line))


def _distances_to_bars(points: Array, ends: Array) -> Array:
    """Return the distance from each point to the nearest point of each bar."""
    starts = ends[:, 0]
    spans = ends[:, 1] - starts
    offsets = points - starts
    squared_lengths = np.maximum((spans**2).sum(axis=1), TINY)
    along = np.clip((offsets * spans).sum(axis=2) / squared_lengths, 0, 1)
    from_nearest = offsets - along[..., None] * spans
    return np.asarray(np.linalg.norm(from_nearest, axis=2))
