"""The `[paths]` of a mechanism file: points that are meant to run along a line or a circle."""

from dataclasses import dataclass
from typing import Any

from mechgeo.errors import InputError
from mechgeo.linkage.fields import Numbers, at_key, choice, items, table
from mechgeo.linkage.geometry import Linkage
from mechgeo.quantities import DEGREES, MILLIMETRES

SHAPES = ("line", "circle")
AXES = ("x", "y", "z")

Range = tuple[float, float]


@dataclass(frozen=True)
class Aim:
    """A point should keep to `shape` while the input is within `inputs` and the point's coordinates within `box`."""

    point: str
    shape: str
    inputs: Range | None
    box: dict[int, Range]


def read_aims(paths: Any, linkage: Linkage, numbers: Numbers) -> list[Aim]:
    with at_key("paths"):
        if table(paths) and len(linkage.inputs) != 1:
            raise InputError(
                f"a point has a path under one input, not {len(linkage.inputs)}; one may follow another"
            )
    aims = []
    for point, given in paths.items():
        with at_key(f"paths.{point}"):
            choice("point", point, linkage.points)
            aims.append(
                _aim(point, {"shape": given} if isinstance(given, str) else given, linkage, numbers)
            )
    return aims


def _aim(point: str, given: Any, linkage: Linkage, numbers: Numbers) -> Aim:
    (name,) = linkage.inputs
    shape = choice("shape", table(given, ["shape", name, *AXES], ["shape"])["shape"], SHAPES)
    ranges = {}
    for key in (key for key in given if key != "shape"):
        unit = DEGREES if key == name and linkage.drives[name].motion == "turn" else MILLIMETRES
        with at_key(f"paths.{point}.{key}"):
            low, high = (numbers.number(end, unit) for end in items(given[key], 2))
            if low >= high:
                raise InputError(
                    f"expected a range with its lesser end first, not {low:g} to {high:g}"
                )
        ranges[key] = low, high
    inputs = ranges.pop(name, None)
    return Aim(point, shape, inputs, {AXES.index(axis): ends for axis, ends in ranges.items()})
