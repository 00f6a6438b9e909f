"""AutoLISP's functions of points: angles, distances, intersections and coordinate systems."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp import picking
from mechgeo.autolisp.database import DbObject
from mechgeo.autolisp.figures import bearing, object_axes
from mechgeo.autolisp.keywords import keyword
from mechgeo.autolisp.library import as_point, function
from mechgeo.autolisp.values import NoValue, T, Unsupported, bad_type, is_point
from mechgeo.tolerance import LENGTH, TOUCH
from mechgeo.vectors import WORLD, Frame, Vector

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session

# The coordinate systems, as `trans` numbers them. With no screen, the display's is the world's.
WORLD_SYSTEM = 0
USER_SYSTEM = 1
DISPLAY_SYSTEM = 2

FLAT_TYPES = ("CIRCLE", "ARC", "TEXT", "LWPOLYLINE", "POLYLINE")
"""The entities whose points are listed in their object coordinate system."""

SNAP_STEPS = 1000
"""What an object snap counts against the limit on a script's steps."""


def _in_common_dimension(*points: Any) -> tuple[list[Vector], int]:
    """Return some points as vectors, and their dimension. If one is 2D, all are taken so."""
    vectors = list(map(as_point, points))
    dimension = min(map(len, points))
    if dimension == 2:
        vectors = [Vector(point.x, point.y) for point in vectors]
    return vectors, dimension


@function("polar")
def _polar(point: Any, angle: float, distance: float) -> tuple[float, ...]:
    """Return the point at an angle, in radians, and a distance from another, in its dimension."""
    if not math.isfinite(angle):
        raise NoValue("function undefined for argument: an endless angle")

    direction = Vector(math.cos(angle), math.sin(angle))
    result = as_point(point) + direction * distance
    return tuple(result)[: len(point)]


@function("angle")
def _angle(start: Vector, end: Vector) -> float:
    """Return the radians from X to the line between two points, as seen from Z."""
    return bearing(end - start)


@function("distance")
def _distance(start: Any, end: Any) -> float:
    """Return the distance between two points, without their Z if either is 2D."""
    (a, b), _ = _in_common_dimension(start, end)
    return (b - a).length


def lines_meet(a: Vector, b: Vector, c: Vector, d: Vector) -> tuple[float, float] | None:
    """Return where the endless lines AB and CD meet, as a fraction of each.

    Return None if they are parallel or skew.
    """
    first = b - a
    second = d - c
    normal = first.cross(second)
    if normal.length <= TOUCH * first.length * second.length:
        return None

    between = c - a
    separation = abs(between.dot(normal.unit()))
    size = max(first.length, second.length, between.length)
    if separation > LENGTH * size:
        return None

    square = normal.dot(normal)
    along_first = between.cross(second).dot(normal) / square
    along_second = between.cross(first).dot(normal) / square
    return along_first, along_second


def _is_on_segment(fraction: float) -> bool:
    """Tell whether a fraction of a line lies between its ends, to within rounding."""
    return -TOUCH <= fraction <= 1 + TOUCH


@function("inters")
def _inters(
    session: Session, p1: Any, p2: Any, p3: Any, p4: Any, on_segments: Any = T
) -> tuple[float, ...] | None:
    """Return where two lines meet. They are endless if `on_segments` is given as nil."""
    (a, b, c, d), dimension = _in_common_dimension(p1, p2, p3, p4)
    fractions = lines_meet(a, b, c, d)
    if fractions and on_segments and not all(map(_is_on_segment, fractions)):
        fractions = None

    if fractions is None:
        session.missed = f"the lines at {session.form.place} do not meet"
        return None
    point = a + (b - a) * fractions[0]
    return tuple(point)[:dimension]


def _coordinate_system(session: Session, code: Any) -> Frame:
    """Return the frame that a number, an entity or a normal stands for in `trans`."""
    if isinstance(code, DbObject):
        figure = (code.owner or code).figure
        if figure and figure.type in FLAT_TYPES and figure.normal:
            return object_axes(figure.normal)
        return WORLD

    if is_point(code):
        return object_axes(as_point(code))
    if code == USER_SYSTEM:
        return session.db.ucs
    if code in (WORLD_SYSTEM, DISPLAY_SYSTEM):
        return WORLD
    raise bad_type("coordinate system specification:", code)


@function("trans")
def _trans(
    session: Session, point: Any, source: Any, target: Any, displacement: Any = None
) -> Vector:
    """Convert a point, or with `displacement` a vector, from one coordinate system to another."""
    local = as_point(point)
    source_frame = _coordinate_system(session, source)
    target_frame = _coordinate_system(session, target)
    if displacement is not None:
        return target_frame.direction_from_world(source_frame.direction_to_world(local))

    if len(point) == 2 and source == USER_SYSTEM:
        local = Vector(local.x, local.y, session.variables["ELEVATION"])
    return target_frame.from_world(source_frame.to_world(local))


@function("osnap")
def _osnap(session: Session, point: Vector, modes: str) -> Vector | None:
    """Return the snap point near a point. `modes` are the snaps to try, divided by commas."""
    snaps = []
    for part in modes.split(","):
        mode = part.strip()
        if not mode:
            continue
        name = keyword(mode, f"{picking.SNAPS} NONe QUIck")
        if not name:
            raise Unsupported(f"the object snap {mode!r}")
        snaps.append(name.lower())

    session.count_steps(SNAP_STEPS)
    found = picking.snap(session.db, point, snaps)
    if found is None:
        session.missed = f"osnap at {session.form.place} found no point"
    return found
