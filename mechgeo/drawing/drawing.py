"""The drawing that a construction script works on."""

from mechgeo.drawing.curves import Curves
from mechgeo.drawing.editing import Editing
from mechgeo.drawing.links import LinksAndJoints
from mechgeo.drawing.measuring import Measuring
from mechgeo.drawing.solids import Solids


class Drawing(Curves, Solids, Editing, Measuring, LinksAndJoints):
    """Named points, curves, surfaces and solids in OpenCascade, with the steps that made them.

    Plain coordinates are read in the current UCS. A `Point` is a place: it stays put when the UCS changes.
    Lengths are in millimetres and angles in degrees.
    """
