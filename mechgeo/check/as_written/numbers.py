"""The numbers of a mechanism file in mm and degrees, converted by this check's own table.

It shares with the first reading only the grammar: of expressions, and of the units' names.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from mechgeo.readers.expression import Call, Expression, Node, parse
from mechgeo.readers.units import split_unit, unit_named

INCH = 25.4

MILLIMETRES_IN = {"mm": 1, "cm": 10, "m": 1000, "in": INCH, "ft": 12 * INCH}
DEGREES_IN = {"deg": 1, "rad": 180 / math.pi}


class WrittenNumbers:
    """Evaluates what a file has in the place of a number.

    Args:
        tables: The tables of the file.
        parameters: The value of each parameter, in its own unit.
        unconverted: Those of which a note says that their stated unit is not heeded.

    Attributes:
        length_unit: The millimetres in a bare length of the file.
    """

    def __init__(
        self,
        tables: Mapping[str, Any],
        parameters: Mapping[str, float],
        unconverted: Collection[str],
    ) -> None:
        self.length_unit = MILLIMETRES_IN[unit_named(tables.get("units", "mm")) or ""]
        self._radians = {}
        self._values = dict(parameters)
        for name, written in tables.get("parameters", {}).items():
            unit = None if name in unconverted else _stated_unit(written)
            if unit in MILLIMETRES_IN:
                self._values[name] *= MILLIMETRES_IN[unit] / self.length_unit
            elif unit == "rad":
                self._radians[name] = parameters[name]
                self._values[name] *= DEGREES_IN[unit]

    def number(self, written: Any) -> float:
        """An angle in degrees, or a pure number."""
        return self._evaluated(written, 1)

    def length(self, written: Any) -> float:
        """A length in mm."""
        return self._evaluated(written, self.length_unit)

    def travel(self, written: Any, motion: str) -> float:
        """The "turn" or the "slide" of a joint, in degrees or mm."""
        return self.length(written) if motion == "slide" else self.number(written)

    def law(self, written: str) -> Expression:
        """An expression with numbers for its parameters, which are in the file's units."""
        expression = parse(written)
        tree = self._with_values(expression.tree, self._values, in_radians=False)
        return Expression(written, tree, expression.names - self._values.keys())

    def _evaluated(self, written: Any, bare_size: float) -> float:
        if not isinstance(written, str):
            return float(written) * bare_size
        text, unit = split_unit(written)
        size = (MILLIMETRES_IN | DEGREES_IN)[unit] if unit else bare_size
        expression = parse(text)
        tree = self._with_values(expression.tree, self._values, in_radians=unit == "rad")
        return replace(expression, tree=tree).number({}) * size

    def _with_values(self, node: Node, values: Mapping[str, float], in_radians: bool) -> Node:
        """The tree with numbers for its names. Within `degrees`, radians are left as they are."""
        if isinstance(node, str) and node in values:
            return float(values[node])
        if not isinstance(node, Call):
            return node
        if node.function == "degrees":
            values = {**values, **self._radians}
        inner = tuple(self._with_values(each, values, in_radians) for each in node.arguments)
        if in_radians and node.function in ("sin", "cos", "tan", "cot"):
            return Call(node.function, (Call("degrees", inner),))
        if in_radians and node.function in ("asin", "acos", "atan", "atan2"):
            return Call("radians", (Call(node.function, inner),))
        return Call(node.function, inner)


def _stated_unit(parameter: Any) -> str | None:
    """The `unit` of a parameter, or else that which ends its value."""
    table = parameter if isinstance(parameter, Mapping) else {"value": parameter}
    if "unit" in table:
        return unit_named(table["unit"])
    if isinstance(table["value"], str):
        return split_unit(table["value"])[1]
    return None
