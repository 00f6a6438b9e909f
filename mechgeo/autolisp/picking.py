"""Find entities and snap points as a user would on AutoCAD's screen.

The screen is taken to show the whole drawing, seen down the Z of the user coordinate system (UCS).
So a pick's X and Y in the UCS are its place on the screen, and its Z is its depth.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mechgeo import kernel
from mechgeo.autolisp.database import Database, DbObject
from mechgeo.autolisp.figures import outline
from mechgeo.autolisp.values import Unsupported
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Frame, Vector, X, Y

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

Array = NDArray[np.float64]

Pick = tuple[DbObject, Vector]
"""An entity, and the point of it that is nearest to a pick, in world coordinates."""

APERTURE = 0.02
"""How near a pick must be, as a fraction of the radius of the drawing."""

PIXEL = 1e-4
"""The same for a crossing window that is one point."""

EQUALLY_NEAR = 1e3 * LENGTH
"""Distances from a pick are compared in steps of this fraction of the radius of the drawing."""

TINY = 1e-300
"""It stands in for a divisor of zero, where a chord is seen end-on."""

CHORDS_PER_PIECE = 16
"""How many chords stand for each gently bent piece of a curve."""

STEPS_PER_ITEM = 2
"""What looking at one item counts against the limit on a script's steps."""

SNAPS = "ENDpoint MIDpoint CENter NODe QUAdrant INTersection INSertion PERpendicular NEArest"
"""The object snaps that are supported. The capitals are the abbreviation."""

POINT_SNAPS = {"POINT": "node", "TEXT": "insertion"}
"""The snap that finds each type of entity which is only a point."""


def _visible(db: Database) -> list[DbObject]:
    """Return the entities that are on the screen, in order."""
    db.count_steps(STEPS_PER_ITEM * len(db.items))
    return [item for item in db.entities if db.is_visible(item)]


def _screen_length(offset: Vector) -> float:
    """Return the length on the screen of an offset in the UCS."""
    return Vector(offset.x, offset.y).length


def _traces(db: Database, item: DbObject) -> list[Array]:
    """Return, for each edge of an entity, a row of points close together along it, in the UCS."""
    shape = item.figure.geometry
    if isinstance(shape, Vector):
        runs = [[shape, shape]]
    else:
        wire = outline(item.figure)
        if not shape.bounded:
            wire = wire.near(*db.drawing.extent)
        runs = [_points_along(edge) for edge in wire.edges]

    ucs = db.ucs
    axes = np.array([tuple(ucs.x), tuple(ucs.y), tuple(ucs.z)])
    traces = []
    for run in runs:
        points = np.array([tuple(point) for point in run])
        traces.append((points - tuple(ucs.origin)) @ axes.T)
    return traces


def _points_along(edge: Edge) -> list[Vector]:
    """Return the ends of the chords that stand for an edge."""
    chords = 1 if edge.kind == "line" else CHORDS_PER_PIECE * edge.pieces
    return [edge.point(t) for t in edge.parameters(chords)]


def _under(db: Database, point: Vector) -> list[Pick]:
    """Return the entities within the aperture of a point of the UCS.

    The nearest on the screen comes first. Of those that are equally near, it is the nearest in
    space, and then the latest.
    """
    ucs = db.ucs
    _, size = db.drawing.extent
    aperture = APERTURE * size
    resolution = EQUALLY_NEAR * size

    ranked = []
    for item in _visible(db):
        for foot in _nearest_points(db, item, point, aperture):
            offset = ucs.from_world(foot) - point
            on_screen = _screen_length(offset)
            if on_screen <= aperture:
                screen_rank = round(on_screen / resolution)
                space_rank = round(offset.length / resolution)
                ranked.append(((screen_rank, space_rank, -item.number), item, foot))
    ranked.sort(key=lambda entry: entry[0])

    best: dict[DbObject, Vector] = {}
    for _, item, foot in ranked:
        best.setdefault(item, foot)
    return list(best.items())


def _nearest_points(
    db: Database, item: DbObject, point: Vector, aperture: float
) -> Iterator[Vector]:
    """Yield an entity's exact points that may be nearest to a pick, in world coordinates.

    One is the nearest to the pick itself. The other is the nearest to the pick when that is
    moved to the depth at which the entity passes it. An entity that is far away has none.
    """
    shape = item.figure.geometry
    if isinstance(shape, Vector):
        centre = shape
        radius = 0.0
    else:
        centre, radius = shape.ball

    is_bounded = getattr(shape, "bounded", True)
    if is_bounded and _screen_length(db.ucs.from_world(centre) - point) > radius + aperture:
        return
    traces = _traces(db, item)
    if not traces:
        return

    target = shape if isinstance(shape, Vector) else outline(item.figure)
    for depth in {point.z, _depth_at(traces, point)}:
        in_world = db.ucs.to_world(Vector(point.x, point.y, depth))
        yield kernel.measure.foot(in_world, target)


def _depth_at(traces: list[Array], point: Vector) -> float:
    """Return the depth at which some traces come nearest to a point on the screen."""
    starts = np.concatenate([trace[:-1] for trace in traces])
    ends = np.concatenate([trace[1:] for trace in traces])
    chords = ends - starts

    # The fraction of each chord at which it is nearest.
    along = chords[:, :2]
    toward = (tuple(point) - starts)[:, :2]
    projections = (along * toward).sum(axis=1)
    squares = (along**2).sum(axis=1)
    fractions = (projections / np.maximum(squares, TINY)).clip(0, 1)

    nearest = starts + chords * fractions[:, None]
    offsets = nearest - tuple(point)
    distances = np.hypot(offsets[:, 0], offsets[:, 1])
    return float(nearest[distances.argmin(), 2])


def pick(db: Database, point: Vector) -> Pick | None:
    """Return the entity at a point of the UCS, and where it is picked. Of several, the latest."""
    picks = _under(db, point)
    return picks[0] if picks else None


def in_area(db: Database, mode: str, points: Sequence[Vector]) -> list[DbObject]:
    """Return the entities that a window, a polygon or a fence selects, the latest first.

    Args:
        db: The drawing.
        mode: "W" or "WP" for what lies wholly within a window or a polygon, "C" or "CP" for what
            crosses it as well, and "F" for what a fence crosses.
        points: Two opposite corners of the window, or the corners in order, in the UCS.
    """
    if len(points) < 2:
        return []

    if mode == "C":
        # Traces are only near their curves, so a window of no size is tried on the exact curves.
        _, size = db.drawing.extent
        pixel = PIXEL * size
        if _screen_length(points[1] - points[0]) <= pixel:
            return _through_point(db, points[0], pixel)

    border = _border(mode, points)
    found = []
    for item in reversed(_visible(db)):
        traces = [trace[:, :2] for trace in _traces(db, item)]
        if _is_selected(traces, border, mode):
            found.append(item)
    return found


def _through_point(db: Database, point: Vector, pixel: float) -> list[DbObject]:
    """Return the entities that pass within `pixel` of a point on the screen."""
    found = []
    for item, foot in _under(db, point):
        offset = db.ucs.from_world(foot) - point
        if _screen_length(offset) <= pixel:
            found.append(item)
    return found


def _border(mode: str, points: Sequence[Vector]) -> Array:
    """Return the corners of a fence, or of a window or a polygon with the first one repeated."""
    corners = np.array([(point.x, point.y) for point in points])
    if mode == "F":
        return corners

    if mode in ("W", "C"):
        margin = LENGTH * np.abs(corners).max()  # what lies on the edge is inside
        left, bottom = corners.min(axis=0) - margin
        right, top = corners.max(axis=0) + margin
        corners = np.array([(left, bottom), (right, bottom), (right, top), (left, top)])
    return np.concatenate([corners, corners[:1]])


def _is_selected(traces: list[Array], border: Array, mode: str) -> bool:
    """Tell whether a border selects the entity that has these traces."""
    crosses = any(_crossings(trace, border).size for trace in traces)
    if mode == "F":
        return crosses

    starts_inside = [_is_inside(trace[0], border) for trace in traces]
    if mode.startswith("W"):
        return bool(traces) and all(starts_inside) and not crosses
    return crosses or any(starts_inside)


def _cross(a: Array, b: Array) -> Array:
    """Return the cross products of 2D vectors, which lie along the last axis."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _crossings(trace: Array, border: Array) -> Array:
    """Return the points at which one 2D chain of chords crosses another."""
    # Each row is a chord of the trace, and each column is a side of the border.
    starts = trace[:-1, None]
    chords = np.diff(trace, axis=0)[:, None]
    sides = np.diff(border, axis=0)[None]
    apart = border[None, :-1] - starts

    with np.errstate(all="ignore"):  # parallel lines divide by zero, and fail the tests
        determinant = _cross(chords, sides)
        along_chord = _cross(apart, sides) / determinant
        along_side = _cross(apart, chords) / determinant
        on_chord = (along_chord >= 0) & (along_chord <= 1)
        on_side = (along_side >= 0) & (along_side <= 1)
        points: Array = starts + chords * along_chord[..., None]
    return points[on_chord & on_side]


def _is_inside(point: Array, border: Array) -> bool:
    """Tell whether a closed border winds round a point."""
    angles = np.arctan2(*(border - point).T)
    turns = (np.diff(angles) + np.pi) % (2 * np.pi) - np.pi  # each less than half a turn
    return bool(abs(turns.sum()) > np.pi)


def fence_picks(db: Database, points: Sequence[Vector]) -> list[Vector]:
    """Return the points of the UCS at which a fence crosses what is drawn."""
    fence = np.array([(point.x, point.y) for point in points]).reshape(-1, 2)
    picks = []
    for item in _visible(db):
        for trace in _traces(db, item):
            crossings = _crossings(trace[:, :2], fence)
            picks += [Vector(x, y) for x, y in crossings.tolist()]
    return picks


def snap(db: Database, point: Vector, modes: Sequence[str]) -> Vector | None:
    """Return the nearest snap point of what is at a point, or None. Both points are in the UCS.

    `modes` are the snaps to try, each by its full name in small letters.
    """
    picks = _under(db, point)
    candidates: list[Vector] = []
    for mode in modes:
        if mode == "intersection":
            candidates += _intersections(picks)
        else:
            candidates += _snap_points(db, picks, mode)
    if not candidates:
        return None

    _, picked = picks[0]
    nearest = min(candidates, key=lambda candidate: (candidate - picked).length)
    return db.ucs.from_world(nearest)


def _intersections(picks: list[Pick]) -> Iterator[Vector]:
    """Yield the points at which any two of the picked entities meet."""
    for (first, _), (second, _) in combinations(picks, 2):
        first_wire = outline(first.figure)
        second_wire = outline(second.figure)
        if first_wire.edges and second_wire.edges:
            for hit in kernel.intersect.intersect(first_wire, second_wire).hits:
                yield hit.point


def _snap_points(db: Database, picks: list[Pick], mode: str) -> Iterator[Vector]:
    """Yield the snap points of one kind, as far as the first picked curve that has that kind."""
    for item, foot in picks:
        if mode == "nearest" or mode == POINT_SNAPS.get(item.figure.type):
            yield foot

        edges = outline(item.figure).edges
        if not edges:
            continue
        edge = min(edges, key=lambda each: kernel.measure.distance(foot, kernel.shape.Wire([each])))
        points = _edge_snap_points(db, edge, foot, mode)
        if points is not None:
            yield from points
            return


def _edge_snap_points(db: Database, edge: Edge, foot: Vector, mode: str) -> list[Vector] | None:
    """Return the snap points of an edge that is picked at `foot`, or None if it lacks that kind."""
    if mode == "endpoint" and not edge.closed:
        return [edge.point(t) for t in (edge.first, edge.last) if np.isfinite(t)]

    if mode == "midpoint" and edge.bounded and not edge.closed:
        if edge.kind not in ("line", "circle"):
            raise Unsupported(f"the midpoint snap on a {edge.kind}")
        return [edge.point((edge.first + edge.last) / 2)]

    if mode == "perpendicular":
        if edge.kind == "line":
            wire = kernel.curves.line(foot, edge.tangent(0.0))
        else:
            wire = kernel.shape.Wire([edge])
        return [kernel.measure.foot(db.last_point, wire)]

    if edge.kind in ("circle", "ellipse") and edge.frame:
        if mode == "center":
            return [edge.frame.origin]
        if mode == "quadrant":
            return _quadrant_points(edge, edge.frame, db.ucs)
    return None


def _quadrant_points(edge: Edge, frame: Frame, ucs: Frame) -> list[Vector]:
    """Return where a circle or an ellipse crosses its axes.

    A circle has the axes of the UCS if it is parallel to that, and else its object axes.
    """
    axes = frame
    if edge.kind == "circle":
        axes = Frame.on_axis(frame.origin, frame.z)
        if axes.z.cross(ucs.z).length < LENGTH:
            axes = ucs

    wire = kernel.shape.Wire([edge])
    points = []
    for side in (X, Y, -X, -Y):
        ray = kernel.curves.line(frame.origin, axes.direction_to_world(side), 0.0)
        points += [hit.point for hit in kernel.intersect.intersect(wire, ray).hits]
    return points
