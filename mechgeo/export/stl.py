"""Write the assembly as binary STL, in millimetres, with a closed shell for each part."""

from pathlib import Path

import numpy as np

from mechgeo import kernel
from mechgeo.export.motion import Array
from mechgeo.export.raster import face_normals
from mechgeo.export.scene import Scene
from mechgeo.export.solids.building import parts_of

HEADER = b"mechgeo, millimetres".ljust(80)

FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])

FINENESS = 0.0003
"""How far the mesh may deviate from a part, as a fraction of the part's size."""


def write(scene: Scene, path: Path) -> None:
    """Write the parts at the first position."""
    parts, _ = parts_of(scene)
    meshes = [kernel.mesh.triangles(part.body, FINENESS) for part in parts]
    triangles = _without_slivers(np.concatenate(meshes))

    facets = np.zeros(len(triangles), FACET)
    facets["normal"] = face_normals(triangles)
    facets["corners"] = triangles
    count = len(facets).to_bytes(4, "little")
    path.write_bytes(HEADER + count + facets.tobytes())


def _without_slivers(triangles: Array) -> Array:
    """Drop triangles that have two corners the same in single precision, as at a sphere's poles."""
    corners = triangles.astype(np.float32)
    previous_corners = np.roll(corners, 1, axis=1)
    side_has_length = (corners != previous_corners).any(axis=2)
    return np.asarray(triangles[side_has_length.all(axis=1)])
