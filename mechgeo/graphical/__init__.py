"""The graphical side: constructions in the drawing API, derived from a mechanism's structure."""

from mechgeo.graphical.assembly import ConstructedAssemblies, ConstructedAssembly
from mechgeo.graphical.construction import Construction

__all__ = ["ConstructedAssemblies", "ConstructedAssembly", "Construction"]
