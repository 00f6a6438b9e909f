"""Short ways to describe a link or a loop. Each is turned into the general form: points in a link's coordinates."""

import math
from collections.abc import Mapping
from typing import Any

from mechgeo.errors import InputError
from mechgeo.linkage.fields import Numbers, at_key, items, table, text
from mechgeo.linkage.geometry import FRAME, Space
from mechgeo.linkage.pairs import DIMENSIONS
from mechgeo.quantities import DEGREES, MILLIMETRES, positive
from mechgeo.tolerance import TOUCH
from mechgeo.vectors import ORIGIN, Vector, X, Z, polar

SIZES = {"bar": "length", "arc": "angle", "triangle": "sides"}
"""The key that names a shorthand's points, and the key that sizes it."""


def expand_link(
    link: Mapping[str, Any], space: Space, radius: float, numbers: Numbers
) -> Mapping[str, Any]:
    """The link's points, with those of its shorthand first if it has one."""
    shape = next((key for key in SIZES if key in link), None)
    if shape is None:
        return link
    size = table(link, required=[SIZES[shape]])[SIZES[shape]]
    names = [text(name) for name in items(link[shape], 3 if shape == "triangle" else 2)]
    rest = {key: value for key, value in link.items() if key not in (shape, SIZES[shape])}
    if len({*names, *rest}) < len(names) + len(rest):
        raise InputError(f"a point of this {shape} is given twice")
    spherical = space == Space.SPHERICAL
    if shape != "triangle" and spherical != (shape == "arc"):
        raise InputError(
            "a spherical link is an `arc` with an `angle`; any other is a `bar` with a `length`"
        )
    sizes = items(size, 3) if shape == "triangle" else [size]
    sides = [
        positive(f"the {SIZES[shape]}", numbers.number(s, DEGREES if spherical else MILLIMETRES))
        for s in sizes
    ]
    places = [radius * point for point in _on_sphere(sides)] if spherical else _in_plane(sides)
    return {**dict(zip(names, places, strict=True)), **rest}


def _corner(cosine: float, sides: list[float]) -> float:
    if abs(cosine) > 1 + TOUCH:
        raise InputError(f"no triangle has the sides {', '.join(f'{side:g}' for side in sides)}")
    return math.degrees(math.acos(cosine if abs(cosine) < 1 - 1e-14 else math.copysign(1, cosine)))


def _in_plane(sides: list[float]) -> list[Vector]:
    points = [ORIGIN, sides[0] * X]
    if len(sides) == 3:
        a, b, c = sides
        points.append(polar(c, _corner((a * a + c * c - b * b) / (2 * a * c), sides)))
    return points


def _on_sphere(sides: list[float]) -> list[Vector]:
    if max(sides) >= 180:
        raise InputError(f"an arc must be less than 180 degrees, not {max(sides):g}")
    arcs = [polar(1.0, side) for side in sides]  # x is the cosine and y the sine
    points = [Z, Vector(arcs[0].y, 0.0, arcs[0].x)]
    if len(sides) == 3:
        a, b, c = arcs
        points.append(polar(c.y, _corner((b.x - a.x * c.x) / (a.y * c.y), sides), c.x))
    return points


def expand_loop(rows: Any, numbers: Numbers) -> tuple[dict[str, dict[str, Any]], dict[str, Any]]:
    """The links and joints of a Denavit–Hartenberg table. Each row is a joint and the link after it."""
    rows = items(rows)
    if len(rows) < 3:
        raise InputError("a loop has three joints or more")
    for number, row in enumerate(rows, 1):
        with at_key(f"loop, row {number}"):
            text(
                table(
                    row,
                    ["joint", "kind", *DIMENSIONS, "link", "a", "alpha", "d", "theta"],
                    ["joint"],
                )["joint"]
            )
    names = [text(row.get("link", f"link{number}")) for number, row in enumerate(rows[:-1], 1)]
    names.append(rows[-1].get("link", FRAME))
    if (
        names[-1] != FRAME
        or len(set(names)) < len(rows)
        or len({row["joint"] for row in rows}) < len(rows)
    ):
        raise InputError(
            f"each joint and link of a loop needs a name of its own, and the last link is {FRAME!r}"
        )
    links, joints = {}, {}
    for index, (name, row) in enumerate(zip(names, rows, strict=True)):
        with at_key(f"loop, row {index + 1}"):
            a, d = (numbers.number(row.get(key, 0), MILLIMETRES) for key in ("a", "d"))
            alpha, theta = (numbers.number(row.get(key, 0), DEGREES) for key in ("alpha", "theta"))
        twist = polar(1.0, alpha)
        far = {
            "at": polar(a, theta, d),
            "axis": polar(-twist.y, theta + 90, twist.x),
            "x": polar(1.0, theta),
        }
        links[name] = {row["joint"]: ORIGIN, rows[(index + 1) % len(rows)]["joint"]: far}
        given = {key: row[key] for key in ("kind", *DIMENSIONS) if key in row}
        joints[row["joint"]] = {**given, "links": [names[index - 1], name]}
    return {FRAME: links.pop(FRAME), **links}, joints
