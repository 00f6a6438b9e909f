"""Write a tree of named shapes to a STEP file, or give it as a CadQuery assembly."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.Message import Message, Message_Gravity
from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_ColorGen, XCAFDoc_DocumentTool

from mechgeo.errors import KernelError
from mechgeo.kernel import shape
from mechgeo.kernel.occ import Native, guarded
from mechgeo.kernel.shape import Shape, to_topods
from mechgeo.vectors import Vector


@dataclass(frozen=True)
class StepPart:
    """A named shape, with its red, green and blue from 0 to 1."""

    name: str
    shape: Shape | Vector
    colour: tuple[float, float, float]


@dataclass(frozen=True)
class StepGroup:
    """A named assembly of parts and further groups."""

    name: str
    members: Sequence["StepPart | StepGroup"]


@guarded
def write(root: StepGroup, path: Path) -> None:
    """Write the tree as an assembly, in millimetres."""
    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    colours = XCAFDoc_DocumentTool.ColorTool_s(document.Main())

    def add(node: StepPart | StepGroup) -> Native:
        label = shapes.NewShape()
        if isinstance(node, StepPart):
            shapes.SetShape(label, to_topods(node.shape))
            colour = Quantity_Color(*node.colour, Quantity_TOC_sRGB)
            colours.SetColor(label, colour, XCAFDoc_ColorGen)
        else:
            for member in node.members:
                component = shapes.AddComponent(label, add(member), TopLoc_Location())
                _set_name(component, member.name)
        _set_name(label, node.name)
        return label

    add(root)
    shapes.UpdateAssemblies()

    for printer in Message.DefaultMessenger_s().Printers():
        printer.SetTraceLevel(Message_Gravity.Message_Fail)  # its statistics would go to stdout
    writer = STEPCAFControl_Writer()
    Interface_Static.SetCVal_s("write.step.unit", "MM")
    if not writer.Transfer(document):
        raise KernelError("OpenCascade could not translate the shapes to STEP")
    if writer.Write(str(path)) != IFSelect_RetDone:
        raise OSError("the STEP file could not be written")


def _set_name(label: Native, name: str) -> None:
    # STEP has no control characters.
    printable = "".join(each if each.isprintable() else " " for each in name)
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(printable, True))


def to_cadquery(node: StepPart | StepGroup) -> Native:
    """Return the tree as a `cadquery.Assembly`."""
    import cadquery  # slow to import

    if isinstance(node, StepPart):
        part = shape.to_cadquery(node.shape)
        return cadquery.Assembly(part, name=node.name, color=cadquery.Color(*node.colour))

    name = node.name
    if any(member.name == name for member in node.members):
        name = "assembly"  # CadQuery refuses a member with its parent's name
    assembly = cadquery.Assembly(name=name)
    for member in node.members:
        assembly.add(to_cadquery(member))
    return assembly
