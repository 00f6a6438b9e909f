"""The geometry calculator. Angles are degrees, and a name is a variable of the script."""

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

ANGLE = re.compile(
    rf"(?<![\w.]){units.UNSIGNED}(?:[rg]|d(?:{units.UNSIGNED}')?(?:{units.UNSIGNED}\")?)(?![\w(])"
)
OMITTED = re.compile(r"(\[|,(?=[^()\[]*\]))\s*(?=[,\]])")
ASSIGNMENT = re.compile(r"\s*([^\W\d]\w*)\s*=(.*)", re.DOTALL)
WHOLE = re.compile(
    r"(?:[-+*()\s]|[0-9]+(?![\w.])|[^\W\d]\w*+(?!\s*\())*|\s*(?:round|trunc)\s*\([^()]*\)\s*"
)
"""Expressions that give an integer, if their variables are integers."""


class Polar(NamedTuple):
    """What stands before and after the `<` of a point."""

    radius: Any
    angle: float


def _point(first: Any = 0.0, *others: float) -> Vector:
    if not isinstance(first, Polar):
        return Vector(*map(float, (first, *(others or (0.0,)))))
    if isinstance(first.radius, Polar):
        return units.spherical(*first.radius, first.angle)
    return units.spherical(first.radius, first.angle, 0.0) + Z * (others[0] if others else 0.0)


def _alike(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def apply(a: Any, b: Any) -> Any:
        if isinstance(a, Vector) != isinstance(b, Vector):
            raise TypeError
        return operation(a, b)

    return apply


def _multiply(a: Any, b: Any) -> Any:
    return a.dot(b) if isinstance(a, Vector) and isinstance(b, Vector) else a * b


def _angle(*points: Vector) -> float:
    if len(points) < 3:
        return math.degrees(bearing(points[-1] - (points[0] if len(points) == 2 else ORIGIN)))
    apex, first, second, *tip = points
    axes = Frame.on_axis(apex, tip[0] - apex if tip else Z, first - apex)
    return math.degrees(bearing(axes.from_world(second)))


def _normal(*points: Vector) -> Vector:
    if len(points) == 3:
        return Frame.through(*points).z
    return Z.cross(points[-1] - (points[0] if len(points) == 2 else ORIGIN)).unit()


def _rotated(point: Vector, origin: Vector, *rest: Any) -> Vector:
    axis, angle = (Z, *rest) if len(rest) == 1 else (rest[0] - origin, *rest[1:])
    return WORLD.at(origin).turned(axis, angle).to_world(point - origin)


def _line_meets_line(a: Vector, b: Vector, c: Vector, d: Vector) -> Vector:
    if (fractions := lines_meet(a, b, c, d)) is None:
        raise NoValue("CAL: the lines do not meet")
    return a + (b - a) * fractions[0]


def _line_meets_plane(a: Vector, b: Vector, p: Vector, q: Vector, r: Vector) -> Vector:
    normal = _normal(p, q, r)
    if abs(slope := (b - a).dot(normal)) <= 1e-12 * (b - a).length:
        raise NoValue("CAL: the line is parallel to the plane")
    return a + (b - a) * ((p - a).dot(normal) / slope)


def _filter(axes: str) -> Callable[[Vector], Vector]:
    return lambda point: Vector(*(getattr(point, axis) if axis in axes else 0.0 for axis in "xyz"))


FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{
        name: expression.FUNCTIONS[name]
        for name in ("sin", "cos", "tan", "asin", "acos", "atan", "sqrt", "exp", "ln")
    },
    **{f"{axes}of": _filter(axes) for axes in ("x", "y", "z", "xy", "xz", "yz")},
    **{f"r{axis}of": operator.attrgetter(axis) for axis in "xyz"},
    "+": _alike(operator.add),
    "-": _alike(operator.sub),
    "*": _multiply,
    "/": lambda a, b: a / float(b),
    "^": math.pow,
    "&": Vector.cross,
    "<": Polar,
    "[]": _point,
    "negative": operator.neg,
    "tang": expression.FUNCTIONS["tan"],
    "log": math.log10,
    "exp10": lambda power: math.pow(10, power),
    "sqr": lambda value: math.pow(value, 2),
    "abs": lambda value: value.length if isinstance(value, Vector) else abs(value),
    "round": lambda value: math.copysign(math.floor(abs(value) + 0.5), value),
    "trunc": math.trunc,
    "r2d": math.degrees,
    "d2r": math.radians,
    "vec": lambda a, b: b - a,
    "vec1": lambda a, b: (b - a).unit(),
    "dist": lambda a, b: (b - a).length,
    "dpl": lambda p, a, b: square_to(p - a, (b - a).unit()).length,
    "dpp": lambda p, a, b, c: abs((p - a).dot(_normal(a, b, c))),
    "pld": lambda a, b, distance: a + (b - a).unit() * distance,
    "plt": lambda a, b, t: a + (b - a) * t,
    "ang": _angle,
    "nor": _normal,
    "rot": _rotated,
    "ill": _line_meets_line,
    "ilp": _line_meets_plane,
}


def lacking_functions(node: expression.Node) -> list[str]:
    if not isinstance(node, expression.Call):
        return []
    own = [] if node.function in FUNCTIONS or node.function in ("u2w", "w2u") else [node.function]
    return own + [name for argument in node.arguments for name in lacking_functions(argument)]


def parsed(text: str) -> tuple[str | None, expression.Expression]:
    """The variable that is assigned to, if any, and the expression."""
    assignment = ASSIGNMENT.fullmatch(text)
    text = (assignment[2] if assignment else text).lower()
    text = OMITTED.sub(
        r"\g<1>0", ANGLE.sub(lambda match: repr(units.read_angle(match[0], 0)), text)
    )
    return assignment[1] if assignment else None, expression.parse(text)


@function("cal", "c:cal")
def calculate(session: Session, text: str) -> Any:
    session.spend(10)
    target, formula = parsed(text)
    if lacking := lacking_functions(formula.tree):
        raise Unsupported(f"the CAL function {lacking[0]}")
    given: dict[str, Any] = {
        name: session.values.get(symbol(name)) for name in sorted(formula.names)
    }
    for name, value in given.items():
        if not (is_number(value) or is_point(value)):
            raise LispError(
                f"CAL needs a number or a point in {text!r}, but {name} is {brief(value)}"
            )
    values = {
        name: vector(value) if is_point(value) else float(value) for name, value in given.items()
    }
    ucs = session.db.ucs
    try:
        result = formula.evaluate(values, {**FUNCTIONS, "u2w": ucs.to_world, "w2u": ucs.from_world})
        result = tuple(map(float, result)) if isinstance(result, Vector) else float(result)
    except InputError:
        raise
    except (AttributeError, IndexError, TypeError):
        raise LispError(
            f"CAL cannot work out {text!r}: a number stands for a point, or the reverse"
        ) from None
    except (ValueError, ArithmeticError):
        result = math.nan
    if not math.isfinite(sum(result) if isinstance(result, tuple) else result):
        raise NoValue(f"CAL: {text!r} has no real value")
    integers = formula.text.lstrip().startswith(("round", "trunc")) or all(
        type(v) is int for v in given.values()
    )
    if (
        integers
        and WHOLE.fullmatch(formula.text)
        and isinstance(result, float)
        and result.is_integer()
    ):
        result = int(result) if abs(result) < 2**31 else result
    if target:
        session.assign(symbol(target), result)
    return result
