"""The drawing that a construction script works on."""

from mechgeo.drawing.curves import Curves
from mechgeo.drawing.editing import Editing
from mechgeo.drawing.links import LinksAndJoints
from mechgeo.drawing.measuring import Measuring
from mechgeo.drawing.solids import Solids


class Drawing(Curves, Solids, Editing, Measuring, LinksAndJoints):
    """Named points, curves, surfaces and solids in OpenCascade, with the steps that made them.

    The methods stand for AutoCAD's commands. Lengths are in millimetres and angles in degrees.

    A point or a direction is two or three numbers, or a `Vector`, and is read in the current user
    coordinate system (UCS). A `Point` is a place instead: it stays put when the UCS changes.

    Every method raises `InputError` for coordinates that are not two or three finite numbers, and
    `KernelError` if OpenCascade fails on sound input. One that draws an entity also raises
    `InputError` if the entity's name is not text.

    Args:
        shown: Whether the drawing is to be looked at. True by default.

    Attributes:
        shown: As given. If it is false, a script may skip what no output depends on.
        frame: The current UCS, in world coordinates.
        history: Every entity in the order drawn, erased ones too.
        steps: The steps of the construction, in order.
        joints: The joints that `joint` has recorded.
        contacts: Each `Contact` that `intersect`, `section` and `trim` have met so far.

    Example:
        >>> d = Drawing()
        >>> points = d.intersect(d.circle((0, 0), 50), d.circle((60, 0), 50))
        >>> sorted(round(point.y) for point in points)
        [-40, 40]
    """
