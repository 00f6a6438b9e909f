"""The assembly as glTF 2.0, in one file, with its motion as an animation."""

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

FLOAT, VERTICES = 5126, 34962
SECONDS = 6.0


class _Document:
    def __init__(self, name: str) -> None:
        # glTF is in metres, with Y up.
        root = {
            "name": name,
            "rotation": [-(0.5**0.5), 0, 0, 0.5**0.5],
            "scale": [0.001] * 3,
            "children": [],
        }
        self.json: dict[str, Any] = {
            "asset": {"version": "2.0", "generator": "mechgeo"},
            "scene": 0,
        }
        self.json |= {"scenes": [{"nodes": [0]}], "nodes": [root]}
        self.data = bytearray()

    def add(self, kind: str, item: dict[str, Any]) -> int:
        self.json.setdefault(kind, []).append(item)
        return len(self.json[kind]) - 1

    def accessor(self, values: Array, **view: int) -> int:
        table = values.astype("<f4").reshape(len(values), -1)
        index = self.add(
            "bufferViews",
            {"buffer": 0, "byteOffset": len(self.data), "byteLength": table.nbytes, **view},
        )
        self.data += table.tobytes()
        kind = {1: "SCALAR", 3: "VEC3", 4: "VEC4"}[table.shape[1]]
        bounds = {"min": table.min(axis=0).tolist(), "max": table.max(axis=0).tolist()}
        return self.add(
            "accessors",
            {
                "bufferView": index,
                "componentType": FLOAT,
                "count": len(table),
                "type": kind,
                **bounds,
            },
        )

    def part(self, part: Part) -> int:
        arrays = {"POSITION": part.triangles, "NORMAL": corner_normals(part.triangles)}
        attributes = {
            name: self.accessor(each.reshape(-1, 3), target=VERTICES)
            for name, each in arrays.items()
        }
        linear = [*(channel**2.2 for channel in part.rgb), 1.0]
        finish = {"baseColorFactor": linear, "metallicFactor": 0.1, "roughnessFactor": 0.5}
        material = self.add("materials", {"name": part.name, "pbrMetallicRoughness": finish})
        mesh = self.add(
            "meshes",
            {"name": part.name, "primitives": [{"attributes": attributes, "material": material}]},
        )
        self.json["nodes"][0]["children"].append(
            node := self.add("nodes", {"name": part.name, "mesh": mesh})
        )
        return node

    def animate(self, model: SolidModel, nodes: dict[str, int]) -> None:
        order = cycle(model.rig)
        if len(order) < 2:
            return
        order = [*order, order[0]]
        times = self.accessor(np.linspace(0, SECONDS, len(order)))
        samplers, channels = list[dict[str, int]](), []
        for link, node in nodes.items():
            moves = model.rig.moves[link][order]
            turns = Rotation.from_matrix(moves[:, :3, :3]).as_quat()
            turns[1:] *= np.cumprod(np.where((turns[1:] * turns[:-1]).sum(axis=1) < 0, -1, 1))[
                :, None
            ]
            for path, values in (("translation", moves[:, :3, 3]), ("rotation", turns)):
                channels.append({"sampler": len(samplers), "target": {"node": node, "path": path}})
                samplers.append({"input": times, "output": self.accessor(values)})
        self.add("animations", {"name": "motion", "samplers": samplers, "channels": channels})


def write(scene: Scene, path: Path) -> None:
    (parts, model), document = parts_of(scene), _Document(scene.result.name)
    nodes = {part.name: document.part(part) for part in parts}
    if model:
        document.animate(model, nodes)
    data = bytes(document.data)
    if path.suffix.lower() == ".gltf":
        uri = "data:application/octet-stream;base64," + base64.b64encode(data).decode()
        document.add("buffers", {"byteLength": len(data), "uri": uri})
        path.write_text(json.dumps(document.json), encoding="utf-8")
        return
    document.add("buffers", {"byteLength": len(data)})
    text = json.dumps(document.json).encode()
    text += b" " * (-len(text) % 4)
    chunks = (
        struct.pack("<I4s", len(text), b"JSON")
        + text
        + struct.pack("<I4s", len(data), b"BIN")
        + data
    )
    path.write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks)
