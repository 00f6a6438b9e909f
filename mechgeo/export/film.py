"""What the moving pictures share: the order of the frames, the first view, and a construction as lines and skins."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from mechgeo import kernel
from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Entity
from mechgeo.export.motion import Array
from mechgeo.export.solids.ground import PlaneGround, SphereGround
from mechgeo.export.solids.model import SolidModel
from mechgeo.export.solids.moving_links import MovingLinks
from mechgeo.export.solids.space import across, norm, unit
from mechgeo.linkage.geometry import FRAME
from mechgeo.linkage.moves import array, moved
from mechgeo.vectors import Vector

AXONOMETRIC = unit(np.array([0.8, -1.2, 0.75]))
NORTH, UP = np.eye(3)[1:]
EYES = unit(
    np.array(
        [
            [np.cos(turn), np.sin(turn), 0.52]
            for turn in np.radians([-56, -34, -124, -146, -70, -20, 34, 56])
        ]
    )
)
GLOBE_COLOUR = "#d5dbe2"


def course(rig: MovingLinks) -> tuple[list[int], bool]:
    """The longest unbroken stretch of the motion, as indices into `rig.rows`, and whether it comes round to its start.

    A stretch that passes through 360° is joined to its continuation.
    """
    ends = np.cumsum([len(run) for run in rig.runs]).tolist()
    runs = [list(range(end - len(run), end)) for run, end in zip(rig.runs, ends, strict=True)]

    def same(a: int, b: int) -> bool:
        seats = [(rig.moves[link][[a, b]], pair.at) for pair in rig.pairs for link in pair.links]
        return all(norm(np.subtract(*moved(moves, at))) < 1e-4 * rig.size for moves, at in seats)

    if len(runs) > 1 and same(runs[-1][-1], runs[0][0]):
        runs = [runs[-1] + runs[0][1:], *runs[1:-1]]
    longest = max(runs, key=len)
    return longest, len(longest) > 2 and same(longest[0], longest[-1])


def cycle(rig: MovingLinks) -> list[int]:
    """Indices into `rig.rows` that can be played in a loop: round and round, or else to and fro."""
    order, closed = course(rig)
    return order[:-1] if closed else order + order[-2:0:-1]


def paths(rig: MovingLinks, order: list[int]) -> dict[str, Array]:
    """Where each named point that moves is in these positions."""
    found = {
        name: moved(rig.moves[link][order], at) for name, (link, at) in rig.named_points.items()
    }
    return {
        name: path for name, path in found.items() if np.ptp(path, axis=0).max() > 1e-6 * rig.size
    }


def globe(model: SolidModel) -> Array | None:
    """Meridians and parallels just inside a spherical mechanism, parted by rows of NaN, to show its sphere."""
    if not isinstance(model.ground, SphereGround):
        return None
    turn = np.append(np.radians(np.arange(0, 361, 5)), np.nan)
    cos, sin = np.cos(turn), np.sin(turn)
    rings = [(cos * np.cos(at), cos * np.sin(at), sin) for at in np.radians(np.arange(0, 180, 30))]
    rings += [
        (cos * np.cos(at), sin * np.cos(at), 0 * cos + np.sin(at))
        for at in np.radians(np.arange(-60, 61, 30))
    ]
    return np.asarray(
        model.ground.centre + (model.ground.radius - 1.1 * model.sizes.width) * np.hstack(rings).T
    )


def reach(model: SolidModel, order: list[int]) -> Array:
    """Points all over the solids in these positions."""
    spots = [
        moved(model.rig.moves[part.name][order], part.triangles[:, 0]).reshape(-1, 3)
        for part in model.parts
    ]
    rings = globe(model)
    return np.concatenate(spots if rings is None else [*spots, rings[np.isfinite(rings[:, 0])]])


def view(model: SolidModel | None, points: Array, flat: bool = False) -> tuple[Array, Array]:
    """The direction to look from, and the one that is up. A `flat` view of a plane keeps its circles round."""
    if model is None:
        level = np.ptp(points[:, 2]) <= 1e-9 * np.ptp(points, axis=0).max()
        return (UP, NORTH) if level else (AXONOMETRIC, UP)
    ground, pairs = model.ground, model.rig.pairs
    if isinstance(ground, PlaneGround):
        up = across(ground.normal, UP if abs(ground.normal[2]) < 0.9 else NORTH)
        return ground.normal if flat else unit(ground.normal - 0.35 * up), up
    if isinstance(ground, SphereGround):
        # The frame is the innermost layer, so the mechanism is seen from outside it, with no arc edge on.
        middle = unit(
            np.mean(
                [ground.up(pair.at) for pair in pairs if FRAME not in pair.links] or [UP], axis=0
            )
        )
        eyes = unit(1.2 * middle + EYES)
        joined = [(a, b) for a, b in combinations(pairs, 2) if {*a.links} & {*b.links}]
        slants = np.abs(
            eyes @ unit(np.array([np.cross(a.axis, b.axis) for a, b in joined] or [UP])).T
        )
        return eyes[
            (np.log(np.clip(slants, 0.01, 0.4)).mean(axis=1) + eyes @ middle).round(6).argmax()
        ], UP
    # No link should move in a plane that is seen edge on, nor a pair be seen along its axis.
    slants = np.abs(EYES @ np.array([pair.axis for pair in pairs if pair.kind != "S"] or [UP]).T)
    return EYES[
        np.log(np.clip(np.minimum(slants, 1.2 - slants), 0.01, 0.45)).sum(axis=1).round(6).argmax()
    ], UP


@dataclass(frozen=True)
class Figure:
    """An entity as a `point`, as `lines` that are parted by rows of NaN, or as the triangles of a `skin`."""

    entity: Entity[Any]
    form: str
    points: Array


def figure(drawing: Drawing, entity: Entity[Any]) -> Figure:
    shape = drawing.bounded(entity)
    if isinstance(shape, Vector):
        return Figure(entity, "point", array(shape)[None])
    if isinstance(shape, kernel.shape.Body):
        return Figure(
            entity,
            "skin",
            kernel.mesh.triangles(shape, 0.004).reshape(-1, 3) if shape.faces else np.empty((0, 3)),
        )
    lines: list[Any] = []
    for edge in shape.edges:
        lines += [
            tuple(edge.point(t))
            for t in edge.parameters(1 if edge.kind == "line" else min(400, max(64, edge.pieces)))
        ]
        lines.append((np.nan,) * 3)
    return Figure(entity, "lines", np.array(lines[:-1], dtype=float).reshape(-1, 3))
