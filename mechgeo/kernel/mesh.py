"""Triangles that stand for a body in a picture."""

import numpy as np
from numpy.typing import NDArray
from OCP.BRep import BRep_Tool
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.TopAbs import TopAbs_REVERSED
from OCP.TopLoc import TopLoc_Location

from mechgeo.kernel.occ import guarded
from mechgeo.kernel.shape import Body

ANGULAR_DEFLECTION = 0.3
"""The most radians by which a surface turns from one triangle to the next."""


@guarded
def triangles(body: Body, fineness: float = 0.002) -> NDArray[np.float64]:
    """Return triangles that stay within the fraction `fineness` of a body's size from its skin.

    The array's shape is (triangles, 3 corners, 3 coordinates). Seen from outside, the corners run
    anticlockwise.
    """
    _, radius = body.ball
    BRepMesh_IncrementalMesh(body.topods, fineness * radius, False, ANGULAR_DEFLECTION)

    found = [np.empty((0, 3, 3))]
    for face in body.faces:
        location = TopLoc_Location()
        mesh = BRep_Tool.Triangulation_s(face.topods, location)
        if not mesh:
            continue

        # The kernel counts from 1.
        move = location.Transformation()
        nodes = [mesh.Node(i + 1).Transformed(move).Coord() for i in range(mesh.NbNodes())]
        corner_numbers = [mesh.Triangle(i + 1).Get() for i in range(mesh.NbTriangles())]
        corners = np.array(corner_numbers) - 1
        if face.topods.Orientation() == TopAbs_REVERSED:
            corners = corners[:, ::-1]
        found.append(np.array(nodes)[corners])
    return np.concatenate(found)
