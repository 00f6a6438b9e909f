"""AutoCAD's geometry calculator, CAL, which works out formulas of numbers and points.

Angles are degrees, a point is written `[x,y,z]`, and a name is a variable of the script.
"""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from mechgeo.autolisp import units
from mechgeo.autolisp.figures import bearing
from mechgeo.autolisp.functions.geometry import lines_meet
from mechgeo.autolisp.library import function
from mechgeo.autolisp.values import (
    INTEGER_LIMIT,
    LispError,
    NoValue,
    Unsupported,
    brief,
    is_number,
    is_point,
    symbol,
)
from mechgeo.errors import InputError
from mechgeo.readers import expression
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector, Z, square_to, vector

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session

ANGLE_WITH_UNIT = re.compile(
    rf"(?<![\w.]){units.UNSIGNED}(?:[rg]|d(?:{units.UNSIGNED}')?(?:{units.UNSIGNED}\")?)(?![\w(])"
)
"""An angle in radians, in grads, or in degrees, minutes and seconds."""

OMITTED_COORDINATE = re.compile(r"(\[|,(?=[^()\[]*\]))\s*(?=[,\]])")
"""The bracket or the comma before a coordinate that is left out, as in `[1,,2]`."""

ASSIGNMENT = re.compile(r"\s*([^\W\d]\w*)\s*=(.*)", re.DOTALL)

INTEGER_FORMULA = re.compile(
    r"(?:[-+*()\s]|[0-9]+(?![\w.])|[^\W\d]\w*+(?!\s*\())*"  # sums and products, with no function
    r"|\s*(?:round|trunc)\s*\([^()]*\)\s*"  # or one rounding
)
"""The formulas that give an integer, if their variables are integers."""

PARALLEL_TO_PLANE = 1e-12
"""A line is parallel to a plane if the sine of the angle between them is no more than this."""

CALCULATION_STEPS = 10
"""What one formula counts against the limit on a script's steps."""


class Polar(NamedTuple):
    """What stands before and after a `<` in a point. In `r<a<b` the radius is itself `r<a`."""

    radius: Any
    angle: float


def _point(first: Any = 0.0, *others: float) -> Vector:
    """Return the point `[x,y,z]`, `[r<a]`, `[r<a,z]` or `[r<a<b]`."""
    if not isinstance(first, Polar):
        coordinates = (first, *others) if others else (first, 0.0)
        return Vector(*map(float, coordinates))

    if isinstance(first.radius, Polar):
        radius, angle = first.radius
        return units.spherical(radius, angle, first.angle)

    height = others[0] if others else 0.0
    return units.spherical(first.radius, first.angle, 0.0) + Z * height


def _of_one_kind(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Return an operation that takes two numbers or two points, but not one of each."""

    def apply(a: Any, b: Any) -> Any:
        if isinstance(a, Vector) != isinstance(b, Vector):
            raise TypeError
        return operation(a, b)

    return apply


def _multiply(a: Any, b: Any) -> Any:
    """Return a product, which for two vectors is their dot product."""
    if isinstance(a, Vector) and isinstance(b, Vector):
        return a.dot(b)
    return a * b


def _magnitude(value: Any) -> Any:
    """Return the length of a vector, or the absolute value of a number."""
    if isinstance(value, Vector):
        return value.length
    return abs(value)


def _round(value: float) -> float:
    """Return the nearest whole number, with halves away from zero."""
    return math.copysign(math.floor(abs(value) + 0.5), value)


def _direction(points: tuple[Vector, ...]) -> Vector:
    """Return the vector from the first of two points to the second, or else to the last one."""
    start = points[0] if len(points) == 2 else ORIGIN
    return points[-1] - start


def _angle(*points: Vector) -> float:
    """Return the degrees from X to a vector or a line, or from one side of a corner to the other.

    A corner is its apex and a point on each side. It is seen from Z, or from a fourth point.
    """
    if len(points) < 3:
        return math.degrees(bearing(_direction(points)))

    apex, first, second, *viewpoint = points
    axis = viewpoint[0] - apex if viewpoint else Z
    axes = Frame.on_axis(apex, axis, first - apex)
    return math.degrees(bearing(axes.from_world(second)))


def _normal(*points: Vector) -> Vector:
    """Return the unit normal of the plane of three points, or in XY of a vector or a line."""
    if len(points) == 3:
        return Frame.through(*points).z
    return Z.cross(_direction(points)).unit()


def _rotated(point: Vector, origin: Vector, *rest: Any) -> Vector:
    """Turn a point about an axis through `origin`.

    `rest` is the angle in degrees about Z, or else a second point of the axis and the angle.
    """
    if len(rest) == 1:
        axis = Z
        (angle,) = rest
    else:
        axis = rest[0] - origin
        (angle,) = rest[1:]
    turned = WORLD.at(origin).turned(axis, angle)
    return turned.to_world(point - origin)


def _distance_to_line(point: Vector, a: Vector, b: Vector) -> float:
    """Return a point's distance from the endless line AB."""
    return square_to(point - a, (b - a).unit()).length


def _distance_to_plane(point: Vector, a: Vector, b: Vector, c: Vector) -> float:
    """Return a point's distance from the plane ABC."""
    return abs((point - a).dot(_normal(a, b, c)))


def _point_at_distance(a: Vector, b: Vector, distance: float) -> Vector:
    """Return the point at a distance from A toward B."""
    return a + (b - a).unit() * distance


def _point_at_fraction(a: Vector, b: Vector, fraction: float) -> Vector:
    """Return the point at a fraction of the way from A to B."""
    return a + (b - a) * fraction


def _line_meets_line(a: Vector, b: Vector, c: Vector, d: Vector) -> Vector:
    """Return where the endless lines AB and CD meet."""
    fractions = lines_meet(a, b, c, d)
    if fractions is None:
        raise NoValue("CAL: the lines do not meet")
    return _point_at_fraction(a, b, fractions[0])


def _line_meets_plane(a: Vector, b: Vector, p: Vector, q: Vector, r: Vector) -> Vector:
    """Return where the endless line AB meets the plane PQR."""
    normal = _normal(p, q, r)
    along = b - a
    rise = along.dot(normal)
    if abs(rise) <= PARALLEL_TO_PLANE * along.length:
        raise NoValue("CAL: the line is parallel to the plane")
    return _point_at_fraction(a, b, (p - a).dot(normal) / rise)


def _coordinate_filter(axes: str) -> Callable[[Vector], Vector]:
    """Return a function that keeps some of a point's coordinates, and sets the others to zero."""

    def keep(point: Vector) -> Vector:
        x = point.x if "x" in axes else 0.0
        y = point.y if "y" in axes else 0.0
        z = point.z if "z" in axes else 0.0
        return Vector(x, y, z)

    return keep


USUAL_FUNCTIONS = ("sin", "cos", "tan", "asin", "acos", "atan", "sqrt", "exp", "ln")
"""The functions that CAL has in common with mechgeo's own formulas."""

UCS_FUNCTIONS = ("u2w", "w2u")
"""The conversions from the UCS to the world and back, which depend on the session."""

FUNCTIONS: dict[str, Callable[..., Any]] = {
    # Operators
    "+": _of_one_kind(operator.add),
    "-": _of_one_kind(operator.sub),
    "*": _multiply,
    "/": lambda a, b: a / float(b),
    "^": math.pow,
    "&": Vector.cross,
    "<": Polar,
    "[]": _point,
    "negative": operator.neg,
    # Numbers
    **{name: expression.FUNCTIONS[name] for name in USUAL_FUNCTIONS},
    "tang": expression.FUNCTIONS["tan"],
    "log": math.log10,
    "exp10": lambda power: math.pow(10, power),
    "sqr": lambda value: math.pow(value, 2),
    "abs": _magnitude,
    "round": _round,
    "trunc": math.trunc,
    "r2d": math.degrees,
    "d2r": math.radians,
    # Some coordinates as a point, or one as a number
    "xof": _coordinate_filter("x"),
    "yof": _coordinate_filter("y"),
    "zof": _coordinate_filter("z"),
    "xyof": _coordinate_filter("xy"),
    "xzof": _coordinate_filter("xz"),
    "yzof": _coordinate_filter("yz"),
    "rxof": operator.attrgetter("x"),
    "ryof": operator.attrgetter("y"),
    "rzof": operator.attrgetter("z"),
    # Geometry
    "vec": lambda a, b: b - a,
    "vec1": lambda a, b: (b - a).unit(),
    "dist": lambda a, b: (b - a).length,
    "dpl": _distance_to_line,
    "dpp": _distance_to_plane,
    "pld": _point_at_distance,
    "plt": _point_at_fraction,
    "ang": _angle,
    "nor": _normal,
    "rot": _rotated,
    "ill": _line_meets_line,
    "ilp": _line_meets_plane,
}


def lacking_functions(node: expression.Node) -> list[str]:
    """Return the functions that a formula calls and that are not supported."""
    if not isinstance(node, expression.Call):
        return []

    lacking = []
    if node.function not in FUNCTIONS and node.function not in UCS_FUNCTIONS:
        lacking.append(node.function)
    for argument in node.arguments:
        lacking += lacking_functions(argument)
    return lacking


def parse(text: str) -> tuple[str | None, expression.Expression]:
    """Return the variable that a CAL expression assigns to, if any, and its formula."""
    target = None
    assignment = ASSIGNMENT.fullmatch(text)
    if assignment:
        target, text = assignment.groups()

    # Rewrite what only CAL allows, so that the usual parser can read it.
    text = ANGLE_WITH_UNIT.sub(_in_degrees, text.lower())
    text = OMITTED_COORDINATE.sub(r"\g<1>0", text)
    return target, expression.parse(text)


def _in_degrees(angle: re.Match[str]) -> str:
    """Rewrite an angle that has a unit as a bare number of degrees."""
    return repr(units.read_angle(angle[0], units.DEGREES))


@function("cal", "c:cal")
def calculate(session: Session, text: str) -> Any:
    """Return the number or the point that a CAL expression gives, and assign it if that says so.

    Raises:
        NoValue: If it has no real value, or its lines do not meet.
        LispError: If a variable or an argument is of the wrong kind.
        Unsupported: If it calls a function that mechgeo lacks.
    """
    session.count_steps(CALCULATION_STEPS)
    target, formula = parse(text)
    lacking = lacking_functions(formula.tree)
    if lacking:
        raise Unsupported(f"the CAL function {lacking[0]}")

    given = {name: session.values.get(symbol(name)) for name in sorted(formula.names)}
    result = _evaluate(text, formula, given, session.db.ucs)
    if _is_integer(result, formula, given):
        result = int(result)

    if target:
        session.assign(symbol(target), result)
    return result


def _evaluate(text: str, formula: expression.Expression, given: dict[str, Any], ucs: Frame) -> Any:
    """Return a formula's value for the `given` variables, as a real or an AutoLISP point."""
    for name, value in given.items():
        if not is_number(value) and not is_point(value):
            raise LispError(
                f"CAL needs a number or a point in {text!r}, but {name} is {brief(value)}"
            )

    values: dict[str, Any] = {}
    for name, value in given.items():
        if is_point(value):
            values[name] = vector(value)
        else:
            values[name] = float(value)

    functions = {**FUNCTIONS, "u2w": ucs.to_world, "w2u": ucs.from_world}
    try:
        result = formula.evaluate(values, functions)
        if isinstance(result, Vector):
            result = tuple(map(float, result))
        else:
            result = float(result)
    except InputError:
        raise
    except (AttributeError, IndexError, TypeError):
        raise LispError(
            f"CAL cannot work out {text!r}: a number stands for a point, or the reverse"
        ) from None
    except (ValueError, ArithmeticError):
        result = math.nan

    total = sum(result) if isinstance(result, tuple) else result
    if not math.isfinite(total):
        raise NoValue(f"CAL: {text!r} has no real value")
    return result


def _is_integer(result: Any, formula: expression.Expression, given: dict[str, Any]) -> bool:
    """Tell whether CAL would give a result as an integer. All is worked out in reals here."""
    if not isinstance(result, float) or not result.is_integer() or abs(result) >= INTEGER_LIMIT:
        return False
    if not INTEGER_FORMULA.fullmatch(formula.text):
        return False

    is_rounded = formula.text.lstrip().startswith(("round", "trunc"))
    return is_rounded or all(type(value) is int for value in given.values())
