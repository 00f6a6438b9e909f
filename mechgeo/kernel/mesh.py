"""Triangles that stand for a body in a picture."""

import numpy as np
from numpy.typing import NDArray
from OCP.BRep import BRep_Tool
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.TopAbs import TopAbs_REVERSED
from OCP.TopLoc import TopLoc_Location

from mechgeo.kernel.occ import guarded
from mechgeo.kernel.shape import Body


@guarded
def triangles(body: Body, fineness: float = 0.002) -> NDArray[np.float64]:
    """An array of shape (n, 3, 3), wound anticlockwise from outside, within `fineness` of the body's size."""
    BRepMesh_IncrementalMesh(body.topods, fineness * body.ball[1], False, 0.3)
    found = [np.empty((0, 3, 3))]
    for face in body.faces:
        location = TopLoc_Location()
        if mesh := BRep_Tool.Triangulation_s(face.topods, location):
            move = location.Transformation()
            nodes = np.array(
                [mesh.Node(i + 1).Transformed(move).Coord() for i in range(mesh.NbNodes())]
            )
            corners = np.array([mesh.Triangle(i + 1).Get() for i in range(mesh.NbTriangles())]) - 1
            found.append(
                nodes[corners[:, ::-1] if face.topods.Orientation() == TopAbs_REVERSED else corners]
            )
    return np.concatenate(found)
