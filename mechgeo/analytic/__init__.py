"""The analytic side: positions from numbers alone, with no geometry kernel.

The functions exported here are for a script's own formulas. They take and give angles in degrees,
and give NaN where there is no real answer. `hypot` is Python's `math.hypot`.
"""

from mechgeo.analytic.trigonometry import (
    acos,
    asin,
    atan,
    atan2,
    cos,
    harmonic_roots,
    hypot,
    sin,
    sqrt,
    tan,
)
from mechgeo.quantities import wrapped

__all__ = [
    "acos",
    "asin",
    "atan",
    "atan2",
    "cos",
    "harmonic_roots",
    "hypot",
    "sin",
    "sqrt",
    "tan",
    "wrapped",
]
