"""Find entities as a user would on the screen, which is taken to show the whole drawing down the Z of the UCS."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from mechgeo import kernel
from mechgeo.autolisp.database import Database, Item
from mechgeo.autolisp.figures import outline
from mechgeo.autolisp.values import Unsupported
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Frame, Vector, X, Y

Array = NDArray[np.float64]

APERTURE = 0.02
"""How near a pick must be, as a fraction of the radius of the drawing."""
PIXEL = 1e-4
"""The same for a crossing window that is one point."""

SNAPS = "ENDpoint MIDpoint CENter NODe QUAdrant INTersection INSertion PERpendicular NEArest"


def _visible(db: Database) -> list[Item]:
    db.spend(2 * len(db.items))
    return [item for item in db.entities if db.is_visible(item)]


def _traces(db: Database, item: Item) -> list[Array]:
    """Points close together along each edge, in the UCS."""
    shape = item.figure.geometry
    if isinstance(shape, Vector):
        runs = [[shape, shape]]
    else:
        edges = (
            outline(item.figure).near(*db.drawing.extent).edges
            if not shape.bounded
            else outline(item.figure).edges
        )
        runs = [
            [e.point(t) for t in e.parameters(1 if e.kind == "line" else 16 * e.pieces)]
            for e in edges
        ]
    axes = np.array([tuple(axis) for axis in (db.ucs.x, db.ucs.y, db.ucs.z)])
    return [
        (np.array([tuple(point) for point in run]) - tuple(db.ucs.origin)) @ axes.T for run in runs
    ]


def _under(db: Database, point: Vector) -> list[tuple[Item, Vector]]:
    """The entities near a point of the UCS, nearest first, each with its nearest point in the world."""
    ucs, (_, size), found = db.ucs, db.drawing.extent, []
    for item in _visible(db):
        shape = item.figure.geometry
        centre, radius = (shape, 0.0) if isinstance(shape, Vector) else shape.ball
        if (
            getattr(shape, "bounded", True)
            and _flat(ucs.from_world(centre) - point) > radius + APERTURE * size
        ):
            continue
        if not (traces := _traces(db, item)):
            continue
        # Find the depth at which the entity passes the pick, and then its exact foot from there.
        starts, ends = (
            np.concatenate([trace[part] for trace in traces])
            for part in (slice(-1), slice(1, None))
        )
        along, toward = (ends - starts)[:, :2], (tuple(point) - starts)[:, :2]
        t = ((along * toward).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-300)).clip(0, 1)
        nearest = starts + (ends - starts) * t[:, None]
        depth = nearest[np.hypot(*(nearest - tuple(point))[:, :2].T).argmin(), 2]
        target = shape if isinstance(shape, Vector) else outline(item.figure)
        for z in {point.z, float(depth)}:
            foot = kernel.measure.foot(ucs.to_world(Vector(point.x, point.y, z)), target)
            off = ucs.from_world(foot) - point
            if _flat(off) <= APERTURE * size:
                rank = [round(apart / (1e3 * LENGTH * size)) for apart in (_flat(off), off.length)]
                found.append(((*rank, -item.number), item, foot))
    best: dict[Item, Vector] = {}
    for _, item, foot in sorted(found, key=lambda each: each[0]):
        best.setdefault(item, foot)
    return list(best.items())


def _flat(offset: Vector) -> float:
    return Vector(offset.x, offset.y).length


def pick(db: Database, point: Vector) -> tuple[Item, Vector] | None:
    """The entity at a point of the UCS, the latest of several, and where in the world it is picked."""
    return next(iter(_under(db, point)), None)


def in_area(db: Database, mode: str, points: Sequence[Vector]) -> list[Item]:
    """What a window or a polygon holds (W, WP) or also crosses (C, CP), or what a fence crosses (F); latest first."""
    if len(points) < 2:
        return []
    corners = np.array([(point.x, point.y) for point in points])
    # The traces are only near the curves, so a crossing window of no size is tried on the curves themselves.
    if mode == "C" and _flat(points[1] - points[0]) <= (pixel := PIXEL * db.drawing.extent[1]):
        return [
            item
            for item, foot in _under(db, points[0])
            if _flat(db.ucs.from_world(foot) - points[0]) <= pixel
        ]
    if mode in ("W", "C"):
        margin = LENGTH * np.abs(corners).max()
        (x0, y0), (x1, y1) = corners.min(axis=0) - margin, corners.max(axis=0) + margin
        corners = np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])
    border = corners if mode == "F" else np.concatenate([corners, corners[:1]])
    found = []
    for item in reversed(_visible(db)):
        traces = [trace[:, :2] for trace in _traces(db, item)]
        crosses = any(crossings(trace, border).size for trace in traces)
        inside = [] if mode == "F" else [_inside(trace[0], border) for trace in traces]
        if (inside and all(inside) and not crosses) if mode[0] == "W" else (crosses or any(inside)):
            found.append(item)
    return found


def crossings(trace: Array, border: Array) -> Array:
    """The points at which one run of straight pieces crosses another."""

    def cross(a: Array, b: Array) -> Array:
        return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]

    along, other = np.diff(trace, axis=0)[:, None], np.diff(border, axis=0)[None]
    apart = border[None, :-1] - trace[:-1, None]
    with np.errstate(all="ignore"):
        t, u = cross(apart, other) / cross(along, other), cross(apart, along) / cross(along, other)
        points: Array = (trace[:-1, None] + along * t[..., None])[
            (t >= 0) & (t <= 1) & (u >= 0) & (u <= 1)
        ]
    return points


def fence_picks(db: Database, points: Sequence[Vector]) -> list[Vector]:
    """The points of the UCS at which a fence crosses what is drawn."""
    fence = np.array([(point.x, point.y) for point in points]).reshape(-1, 2)
    traces = (trace for item in _visible(db) for trace in _traces(db, item))
    return [Vector(x, y) for trace in traces for x, y in crossings(trace[:, :2], fence).tolist()]


def _inside(point: Array, border: Array) -> bool:
    angles = np.arctan2(*(border - point).T)
    return bool(abs(((np.diff(angles) + np.pi) % (2 * np.pi) - np.pi).sum()) > np.pi)


def snap(db: Database, point: Vector, modes: Sequence[str]) -> Vector | None:
    """The nearest snap point of what is at a point. Both points are in the UCS."""
    under = _under(db, point)
    found = [each for mode in modes for each in _snap_points(db, under, mode)]
    nearest = min(found, key=lambda each: (each - under[0][1]).length, default=None)
    return nearest and db.ucs.from_world(nearest)


def _snap_points(db: Database, under: list[tuple[Item, Vector]], mode: str) -> Iterator[Vector]:
    if mode == "intersection":
        for (first, _), (second, _) in combinations(under, 2):
            wires = outline(first.figure), outline(second.figure)
            if all(wire.edges for wire in wires):
                yield from (hit.point for hit in kernel.intersect.intersect(*wires).hits)
        return
    for item, foot in under:
        edges = outline(item.figure).edges
        if mode == "nearest" or mode == {"POINT": "node", "TEXT": "insertion"}.get(
            item.figure.type
        ):
            yield foot
        if not edges:
            continue
        edge = min(edges, key=lambda each: kernel.measure.distance(foot, kernel.shape.Wire([each])))
        wire, frame = (
            kernel.shape.Wire([edge]),
            edge.frame if edge.kind in ("circle", "ellipse") else None,
        )
        if mode == "endpoint" and not edge.closed:
            yield from (edge.point(t) for t in (edge.first, edge.last) if np.isfinite(t))
        elif mode == "midpoint" and edge.bounded and not edge.closed:
            if edge.kind not in ("line", "circle"):
                raise Unsupported(f"the midpoint snap on a {edge.kind}")
            yield edge.point((edge.first + edge.last) / 2)
        elif mode == "center" and frame:
            yield frame.origin
        elif mode == "quadrant" and frame:
            axes = frame if edge.kind == "ellipse" else Frame.on_axis(frame.origin, frame.z)
            axes = (
                db.ucs if edge.kind == "circle" and axes.z.cross(db.ucs.z).length < LENGTH else axes
            )
            for side in (X, Y, -X, -Y):
                ray = kernel.curves.line(frame.origin, axes.direction_to_world(side), 0.0)
                yield from (hit.point for hit in kernel.intersect.intersect(wire, ray).hits)
        elif mode == "perpendicular":
            if edge.kind == "line":
                wire = kernel.curves.line(foot, edge.tangent(0.0))
            yield kernel.measure.foot(db.last_point, wire)
        else:
            continue
        return
