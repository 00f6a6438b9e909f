"""The drawing that a construction script works on."""

from mechgeo.drawing.drawing import Drawing

__all__ = ["Drawing"]
