"""The assembly as binary STL, in millimetres, with a closed shell for each part."""

from pathlib import Path

import numpy as np

from mechgeo import kernel
from mechgeo.export.scene import Scene
from mechgeo.export.solids.building import parts_of
from mechgeo.export.solids.space import unit

FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def write(scene: Scene, path: Path) -> None:
    parts, _ = parts_of(scene)
    corners = np.concatenate([kernel.mesh.triangles(part.body, 0.0003) for part in parts])
    single = corners.astype(np.float32)
    corners = corners[
        (single != np.roll(single, 1, axis=1)).any(axis=2).all(axis=1)
    ]  # a sphere's poles give slivers
    facets = np.zeros(len(corners), FACET)
    facets["normal"] = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    facets["corners"] = corners
    path.write_bytes(
        b"mechgeo, millimetres".ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes()
    )
