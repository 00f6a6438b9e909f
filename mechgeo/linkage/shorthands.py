"""Short ways to describe a link or a loop, each turned into points in a link's own coordinates."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mechgeo.errors import InputError
from mechgeo.linkage.fields import Numbers, at_key, items, table, text
from mechgeo.linkage.geometry import FRAME, Joint, LoopPlace, Space
from mechgeo.linkage.pairs import DIMENSIONS
from mechgeo.quantities import DEGREES, MILLIMETRES, positive
from mechgeo.tolerance import TOUCH
from mechgeo.vectors import ORIGIN, Vector, X, Z, polar

SIZES = {"bar": "length", "arc": "angle", "triangle": "sides"}
"""The key that names a shorthand's points, and the key that sizes it."""

FLAT = 1e-14
"""A triangle with a cosine this near to ±1 is flat."""

JOINT_KEYS = ["kind", *DIMENSIONS]
ROW_KEYS = ["joint", *JOINT_KEYS, "link", "a", "alpha", "d", "theta"]
"""What a row of a Denavit–Hartenberg table can have."""


def expand_link(
    link: Mapping[str, Any], space: Space, radius: float, numbers: Numbers
) -> Mapping[str, Any]:
    """The link's points, with those of its shorthand first if it has one."""
    shapes = [key for key in SIZES if key in link]
    if not shapes:
        return link
    shape = shapes[0]
    size_key = SIZES[shape]
    table(link, required=[size_key])

    is_triangle = shape == "triangle"
    names = [text(name) for name in items(link[shape], 3 if is_triangle else 2)]
    other_points = {key: value for key, value in link.items() if key not in (shape, size_key)}
    if len({*names, *other_points}) < len(names) + len(other_points):
        raise InputError(f"a point of this {shape} is given twice")
    spherical = space == Space.SPHERICAL
    if not is_triangle and spherical != (shape == "arc"):
        raise InputError(
            "a spherical link is an `arc` with an `angle`; any other is a `bar` with a `length`"
        )

    given = items(link[size_key], 3) if is_triangle else [link[size_key]]
    unit = DEGREES if spherical else MILLIMETRES
    sides = [positive(f"the {size_key}", numbers.number(side, unit)) for side in given]
    if spherical:
        places = [radius * point for point in _on_unit_sphere(sides)]
    else:
        places = _in_plane(sides)
    return {**dict(zip(names, places, strict=True)), **other_points}


def _corner_angle(cosine: float, sides: list[float]) -> float:
    """The angle with this cosine, in degrees, at a corner of a triangle with these sides."""
    if abs(cosine) > 1 + TOUCH:
        listed = ", ".join(f"{side:g}" for side in sides)
        raise InputError(f"no triangle has the sides {listed}")
    if abs(cosine) >= 1 - FLAT:
        cosine = math.copysign(1, cosine)
    return math.degrees(math.acos(cosine))


def _in_plane(sides: list[float]) -> list[Vector]:
    """The ends of a bar along X, or the corners of a triangle on it, anticlockwise."""
    points = [ORIGIN, sides[0] * X]
    if len(sides) == 3:
        a, b, c = sides
        cosine = (a * a + c * c - b * b) / (2 * a * c)
        points.append(polar(c, _corner_angle(cosine, sides)))
    return points


def _on_unit_sphere(sides: list[float]) -> list[Vector]:
    """The ends of an arc from Z toward X, or the corners of a spherical triangle on it."""
    if max(sides) >= 180:
        raise InputError(f"an arc must be less than 180 degrees, not {max(sides):g}")
    cos_a, sin_a, _ = polar(1.0, sides[0])
    points = [Z, Vector(sin_a, 0.0, cos_a)]
    if len(sides) == 3:
        cos_b, _, _ = polar(1.0, sides[1])
        cos_c, sin_c, _ = polar(1.0, sides[2])
        cosine = (cos_b - cos_a * cos_c) / (sin_a * sin_c)
        points.append(polar(sin_c, _corner_angle(cosine, sides), cos_c))
    return points


def expand_loop(rows: Any, numbers: Numbers) -> tuple[dict[str, dict[str, Any]], dict[str, Any]]:
    """The links and joints of a Denavit–Hartenberg table. A row is a joint and the next link."""
    rows = items(rows)
    if len(rows) < 3:
        raise InputError("a loop has three joints or more")
    for number, row in enumerate(rows, 1):
        with at_key(f"loop, row {number}"):
            table(row, ROW_KEYS, required=["joint"])
            text(row["joint"])
    names = _link_names(rows)

    links = {}
    joints = {}
    for index, row in enumerate(rows):
        next_joint = rows[(index + 1) % len(rows)]["joint"]
        with at_key(f"loop, row {index + 1}"):
            links[names[index]] = {row["joint"]: ORIGIN, next_joint: _far_end(row, numbers)}
        joint = {key: row[key] for key in JOINT_KEYS if key in row}
        joint["links"] = [names[index - 1], names[index]]
        joints[row["joint"]] = joint
    return {FRAME: links.pop(FRAME), **links}, joints


def with_loop_places(joints: dict[str, Joint], description: Mapping[str, Any]) -> dict[str, Joint]:
    """The joints, with a place for each that has an axis and a row in the file's `loop`."""
    if "loop" not in description:
        return joints
    names = [row["joint"] for row in description["loop"]]
    links = _link_names(description["loop"])
    overruled = description.get("links", {})

    placed = dict(joints)
    for index, name in enumerate(names):
        place = LoopPlace(links[index - 1], links[index], names[(index + 1) % len(names)])
        ends = ((place.before, name), (place.after, name), (place.after, place.next_joint))
        is_overruled = any(point in overruled.get(link, {}) for link, point in ends)
        if joints[name].record.coaxial and not is_overruled:
            placed[name] = replace(joints[name], in_loop=place)
    return placed


def _link_names(rows: list[Any]) -> list[str]:
    names = [text(row.get("link", f"link{number}")) for number, row in enumerate(rows[:-1], 1)]
    names.append(rows[-1].get("link", FRAME))
    joints = {row["joint"] for row in rows}
    if names[-1] != FRAME or len(set(names)) < len(rows) or len(joints) < len(rows):
        raise InputError(
            f"each joint and link of a loop needs a name of its own, and the last link is {FRAME!r}"
        )
    return names


def _far_end(row: Mapping[str, Any], numbers: Numbers) -> dict[str, Vector]:
    """The joint frame at which a row's link ends, in the one at which it begins."""
    a = numbers.number(row.get("a", 0), MILLIMETRES)
    d = numbers.number(row.get("d", 0), MILLIMETRES)
    alpha = numbers.number(row.get("alpha", 0), DEGREES)
    theta = numbers.number(row.get("theta", 0), DEGREES)
    cos_alpha, sin_alpha, _ = polar(1.0, alpha)
    return {
        "at": polar(a, theta, d),
        "axis": polar(-sin_alpha, theta + 90, cos_alpha),
        "x": polar(1.0, theta),
    }
