"""Read the `[paths]` of a mechanism file: points that are meant to run along a line or a circle."""

from dataclasses import dataclass
from typing import Any

from mechgeo.errors import InputError
from mechgeo.linkage.fields import Numbers, at_key, choice, items, table
from mechgeo.linkage.geometry import Linkage
from mechgeo.quantities import MILLIMETRES

SHAPES = ("line", "circle")
AXES = ("x", "y", "z")

Range = tuple[float, float]


@dataclass(frozen=True)
class Aim:
    """A point that is meant to follow a line or a circle, over a part of its path.

    Attributes:
        point: The point's name.
        shape: "line" or "circle".
        inputs: The range of the input over which it should, or `None` for all of it.
        box: For each coordinate that is limited, by its number, the range within which it should.
    """

    point: str
    shape: str
    inputs: Range | None
    box: dict[int, Range]


def read_aims(paths: Any, linkage: Linkage, numbers: Numbers) -> list[Aim]:
    """The aims in the table `paths`. A text there is short for a table with only a `shape`."""
    count = len(linkage.inputs)
    with at_key("paths"):
        if table(paths) and count != 1:
            raise InputError(
                f"a point has a path under one input, not {count}; one may follow another"
            )

    aims = []
    for point, given in paths.items():
        if isinstance(given, str):
            given = {"shape": given}
        with at_key(f"paths.{point}"):
            choice("point", point, linkage.points)
            aims.append(_aim(point, given, linkage, numbers))
    return aims


def _aim(point: str, given: Any, linkage: Linkage, numbers: Numbers) -> Aim:
    (name,) = linkage.inputs
    table(given, keys=["shape", name, *AXES], required=["shape"])
    shape = choice("shape", given["shape"], SHAPES)

    ranges = {}
    for key, ends in given.items():
        if key == "shape":
            continue
        unit = linkage.drives[name].unit if key == name else MILLIMETRES
        with at_key(f"paths.{point}.{key}"):
            ranges[key] = _range(ends, unit, numbers)
    inputs = ranges.pop(name, None)
    box = {AXES.index(axis): ends for axis, ends in ranges.items()}
    return Aim(point, shape, inputs, box)


def _range(ends: Any, unit: str, numbers: Numbers) -> Range:
    low, high = (numbers.number(end, unit) for end in items(ends, 2))
    if low >= high:
        raise InputError(f"expected a range with its lesser end first, not {low:g} to {high:g}")
    return low, high
