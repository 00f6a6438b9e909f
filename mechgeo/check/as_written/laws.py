"""A drive's law, worked out in the file's units and with this check's own rises."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechgeo.readers.expression import FUNCTIONS, Expression

ROUNDING = 1e-12
"""A number that is no greater has no sign."""


def _covered(x: Any, start: Any, end: Any) -> Any:
    return np.clip(np.divide(x - start, end - start), 0, 1)


def _harmonic(x: Any, start: Any, end: Any) -> Any:
    return np.sin(np.pi / 2 * _covered(x, start, end)) ** 2


def _cycloidal(x: Any, start: Any, end: Any) -> Any:
    rolled = 2 * np.pi * _covered(x, start, end)
    return (rolled - np.sin(rolled)) / (2 * np.pi)


def _sign(value: Any) -> Any:
    return np.sign(value) * (np.abs(value) > ROUNDING)


OWN_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "ramp": _covered,
    "harmonic": _harmonic,
    "cycloidal": _cycloidal,
    "sign": _sign,
}


@dataclass(frozen=True)
class WrittenLaw:
    """What a drive follows.

    Attributes:
        expression: The law, with numbers for the parameters.
        sizes: For each name in it, the mm or degrees in one of the file's units.
        size: The same for its result.
    """

    expression: Expression
    sizes: Mapping[str, float]
    size: float

    def value(self, values: Mapping[str, Any]) -> Any:
        """The result for numbers, or arrays of them. All are in mm and degrees."""
        as_written = {name: values[name] / size for name, size in self.sizes.items()}
        return self.size * self.expression.evaluate(as_written, {**FUNCTIONS, **OWN_FUNCTIONS})
