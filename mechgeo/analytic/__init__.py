"""The analytic side: positions from numbers alone, with no geometry kernel.

A script's formula takes its trigonometry, which works in degrees, from here.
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
