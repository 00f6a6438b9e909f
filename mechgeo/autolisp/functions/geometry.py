"""Points: angles, distances, intersections of lines and coordinate systems."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp import picking
from mechgeo.autolisp.database import Item
from mechgeo.autolisp.figures import bearing, object_axes
from mechgeo.autolisp.keywords import keyword
from mechgeo.autolisp.library import as_point, function
from mechgeo.autolisp.values import NoValue, T, Unsupported, bad_type, is_point
from mechgeo.tolerance import LENGTH, TOUCH
from mechgeo.vectors import WORLD, Frame, Vector

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session


def _alike(*points: Any) -> tuple[list[Vector], int]:
    """The points and their dimension. If one of them is 2D, all are taken so."""
    vectors = list(map(as_point, points))
    size = min(map(len, points))
    return vectors if size == 3 else [Vector(each.x, each.y) for each in vectors], size


@function("polar")
def _polar(point: Any, angle: float, distance: float) -> tuple[float, ...]:
    if not math.isfinite(angle):
        raise NoValue("function undefined for argument: an endless angle")
    return tuple(as_point(point) + Vector(math.cos(angle), math.sin(angle)) * distance)[
        : len(point)
    ]


@function("angle")
def _angle(start: Vector, end: Vector) -> float:
    return bearing(end - start)


@function("distance")
def _distance(start: Any, end: Any) -> float:
    (a, b), _ = _alike(start, end)
    return (b - a).length


def lines_meet(a: Vector, b: Vector, c: Vector, d: Vector) -> tuple[float, float] | None:
    """Where the endless lines AB and CD meet, as a fraction of each."""
    normal = (b - a).cross(d - c)
    if normal.length <= TOUCH * (b - a).length * (d - c).length:
        return None
    if abs((c - a).dot(normal.unit())) > LENGTH * max(
        (b - a).length, (d - c).length, (c - a).length
    ):
        return None
    square = normal.dot(normal)
    return (c - a).cross(d - c).dot(normal) / square, (c - a).cross(b - a).dot(normal) / square


@function("inters")
def _inters(
    session: Session, p1: Any, p2: Any, p3: Any, p4: Any, on_segments: Any = T
) -> tuple[float, ...] | None:
    (a, b, c, d), size = _alike(p1, p2, p3, p4)
    fractions = lines_meet(a, b, c, d)
    if fractions is None or (
        on_segments and not all(-TOUCH <= each <= 1 + TOUCH for each in fractions)
    ):
        session.missed = f"the lines at {session.form.place} do not meet"
        return None
    return tuple(a + (b - a) * fractions[0])[:size]


def _frame(session: Session, code: Any) -> Frame:
    if isinstance(code, Item):
        figure = (code.owner or code).figure
        in_object_axes = figure and figure.type in (
            "CIRCLE",
            "ARC",
            "TEXT",
            "LWPOLYLINE",
            "POLYLINE",
        )
        return object_axes(figure.normal) if in_object_axes and figure.normal else WORLD
    if is_point(code):
        return object_axes(as_point(code))
    if code not in (0, 1, 2):
        raise bad_type("coordinate system specification:", code)
    return session.db.ucs if code == 1 else WORLD


@function("trans")
def _trans(
    session: Session, point: Any, source: Any, target: Any, displacement: Any = None
) -> Vector:
    local, start, end = as_point(point), _frame(session, source), _frame(session, target)
    if displacement is not None:
        return end.direction_from_world(start.direction_to_world(local))
    if len(point) == 2 and source == 1:
        local = Vector(local.x, local.y, session.variables["ELEVATION"])
    return end.from_world(start.to_world(local))


@function("osnap")
def _osnap(session: Session, point: Vector, modes: str) -> Vector | None:
    words = []
    for mode in filter(None, map(str.strip, modes.split(","))):
        if not (word := keyword(mode, f"{picking.SNAPS} NONe QUIck")):
            raise Unsupported(f"the object snap {mode!r}")
        words.append(word.lower())
    session.spend(1000)
    if not (found := picking.snap(session.db, point, words)):
        session.missed = f"osnap at {session.form.place} found no point"
    return found
