"""Write the assembly as glTF 2.0, in one file, with its motion as an animation."""

from __future__ import annotations

import base64
import json
import struct
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from mechgeo.export.film import cycle
from mechgeo.export.motion import Array
from mechgeo.export.raster import corner_normals
from mechgeo.export.scene import Scene
from mechgeo.export.solids.building import parts_of
from mechgeo.export.solids.model import Part, SolidModel

# Codes that glTF defines.
FLOAT = 5126
ARRAY_BUFFER = 34962
TYPE_BY_COLUMNS = {1: "SCALAR", 3: "VEC3", 4: "VEC4"}
GLB_VERSION = 2
GLB_HEADER_BYTES = 12

# glTF is in metres, with y up.
METRES_IN_MM = 0.001
Z_UP_TO_Y_UP = (-(0.5**0.5), 0, 0, 0.5**0.5)

GAMMA = 2.2
"""The power that turns a screen colour into the linear one that glTF takes."""

SECONDS = 6.0
"""The time that one cycle of the motion takes."""


class _GltfDocument:
    """The two halves of a glTF file: its description in `json`, and its numbers in `data`."""

    def __init__(self, name: str) -> None:
        self.root: dict[str, Any] = {
            "name": name,
            "rotation": Z_UP_TO_Y_UP,
            "scale": [METRES_IN_MM] * 3,
            "children": [],
        }
        self.json: dict[str, Any] = {
            "asset": {"version": "2.0", "generator": "mechgeo"},
            "scene": 0,
            "scenes": [{"nodes": [0]}],
            "nodes": [self.root],
        }
        self.data = bytearray()

    def add(self, kind: str, item: dict[str, Any]) -> int:
        """Add an item to one of the file's lists, and return its index there."""
        items = self.json.setdefault(kind, [])
        items.append(item)
        return len(items) - 1

    def add_array(self, values: Array, target: int | None = None) -> int:
        """Store an array, and return the index of its accessor."""
        table = values.astype("<f4").reshape(len(values), -1)
        view = {"buffer": 0, "byteOffset": len(self.data), "byteLength": table.nbytes}
        if target is not None:
            view["target"] = target
        self.data += table.tobytes()

        accessor = {
            "bufferView": self.add("bufferViews", view),
            "componentType": FLOAT,
            "count": len(table),
            "type": TYPE_BY_COLUMNS[table.shape[1]],
            "min": table.min(axis=0).tolist(),
            "max": table.max(axis=0).tolist(),
        }
        return self.add("accessors", accessor)

    def add_part(self, part: Part) -> int:
        """Add a part's mesh and material, and return the index of its node."""
        corners = part.triangles.reshape(-1, 3)
        normals = corner_normals(part.triangles).reshape(-1, 3)
        attributes = {
            "POSITION": self.add_array(corners, ARRAY_BUFFER),
            "NORMAL": self.add_array(normals, ARRAY_BUFFER),
        }

        linear_rgb = [channel**GAMMA for channel in part.rgb]
        finish = {
            "baseColorFactor": [*linear_rgb, 1.0],
            "metallicFactor": 0.1,
            "roughnessFactor": 0.5,
        }
        material = self.add("materials", {"name": part.name, "pbrMetallicRoughness": finish})

        primitive = {"attributes": attributes, "material": material}
        mesh = self.add("meshes", {"name": part.name, "primitives": [primitive]})
        node = self.add("nodes", {"name": part.name, "mesh": mesh})
        self.root["children"].append(node)
        return node

    def add_animation(self, model: SolidModel, nodes: dict[str, int]) -> None:
        """Move each link's node through one cycle, if the mechanism has a motion."""
        order = cycle(model.mechanism)
        if len(order) < 2:
            return
        order.append(order[0])
        times = self.add_array(np.linspace(0, SECONDS, len(order)))

        samplers: list[dict[str, int]] = []
        channels = []
        for link, node in nodes.items():
            moves = model.mechanism.moves[link][order]
            keyframes = {
                "translation": moves[:, :3, 3],
                "rotation": _continuous_quaternions(moves[:, :3, :3]),
            }
            for path, values in keyframes.items():
                channels.append({"sampler": len(samplers), "target": {"node": node, "path": path}})
                samplers.append({"input": times, "output": self.add_array(values)})
        self.add("animations", {"name": "motion", "samplers": samplers, "channels": channels})

    def write_text(self, path: Path) -> None:
        """Write a .gltf file, with the numbers inside its JSON."""
        uri = "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
        self.add("buffers", {"byteLength": len(self.data), "uri": uri})
        path.write_text(json.dumps(self.json), encoding="utf-8")

    def write_binary(self, path: Path) -> None:
        """Write a .glb file: a header, a chunk of JSON and a chunk of numbers."""
        self.add("buffers", {"byteLength": len(self.data)})
        text = json.dumps(self.json).encode()
        text += b" " * (-len(text) % 4)  # a chunk's length is a multiple of 4
        chunks = _chunk(b"JSON", text) + _chunk(b"BIN", bytes(self.data))
        header = struct.pack("<4sII", b"glTF", GLB_VERSION, GLB_HEADER_BYTES + len(chunks))
        path.write_bytes(header + chunks)


def _chunk(kind: bytes, content: bytes) -> bytes:
    return struct.pack("<I4s", len(content), kind) + content


def _continuous_quaternions(rotations: Array) -> Array:
    """Return quaternions with their signs chosen so that each is near to the one before."""
    quaternions = Rotation.from_matrix(rotations).as_quat()
    dot_products = (quaternions[1:] * quaternions[:-1]).sum(axis=1)
    signs = np.cumprod(np.where(dot_products < 0, -1, 1))
    quaternions[1:] *= signs[:, None]
    return np.asarray(quaternions)


def write(scene: Scene, path: Path) -> None:
    """Write the parts as text if the path ends in .gltf, and otherwise as binary."""
    parts, model = parts_of(scene)
    document = _GltfDocument(scene.result.name)
    nodes = {part.name: document.add_part(part) for part in parts}
    if model:
        document.add_animation(model, nodes)

    if path.suffix.lower() == ".gltf":
        document.write_text(path)
    else:
        document.write_binary(path)
