"""Geometry in OpenCascade, in world coordinates. Nothing else in mechgeo imports OCP or cadquery.

The modules load on first use (`kernel.curves.circle(...)`), so that importing this package, and
with it the drawing API, does not load OpenCascade.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from mechgeo.errors import MechgeoError

if TYPE_CHECKING:
    from mechgeo.kernel import booleans as booleans
    from mechgeo.kernel import curves as curves
    from mechgeo.kernel import hidden as hidden
    from mechgeo.kernel import intersect as intersect
    from mechgeo.kernel import measure as measure
    from mechgeo.kernel import mesh as mesh
    from mechgeo.kernel import parts as parts
    from mechgeo.kernel import rings as rings
    from mechgeo.kernel import section as section
    from mechgeo.kernel import shape as shape
    from mechgeo.kernel import solids as solids
    from mechgeo.kernel import step as step
    from mechgeo.kernel import transform as transform
    from mechgeo.kernel import trim as trim


def __getattr__(name: str) -> ModuleType:
    """Load a module of this package, or say what to do if OpenCascade cannot be loaded."""
    if name.startswith("_"):
        raise AttributeError(name)
    try:
        return importlib.import_module(f"{__name__}.{name}")
    except ImportError as error:
        if error.name == f"{__name__}.{name}":
            raise AttributeError(name) from None
        if "libGL" in str(error):
            remedy = "install it with `apt-get install libgl1`"
        else:
            remedy = "reinstall mechgeo"
        raise MechgeoError(
            f"OpenCascade cannot be loaded ({error}); {remedy}, or run with --method analytic"
        ) from error
