"""What the animations share: the order of frames, the first view, and entities as arrays."""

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
from mechgeo.export.solids.moving_links import MovingLinks, PlacedPair
from mechgeo.export.solids.space import across, norm, unit
from mechgeo.linkage.geometry import FRAME
from mechgeo.linkage.moves import array, moved
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

NORTH = np.array([0.0, 1.0, 0.0])
UP = np.array([0.0, 0.0, 1.0])
AXONOMETRIC = unit(np.array([0.8, -1.2, 0.75]))

EYE_AZIMUTHS = np.radians([-56, -34, -124, -146, -70, -20, 34, 56])
EYE_SLOPE = 0.52
EYES = unit(np.array([[np.cos(angle), np.sin(angle), EYE_SLOPE] for angle in EYE_AZIMUTHS]))
"""The directions that a mechanism may be seen from, the most usual first."""

NEARLY_LEVEL = 0.9
"""A plane whose normal has a z of this or more is seen with north up, and any other with z up."""

PLANE_TILT = 0.35
"""The tangent of the angle by which the view of a plane is tilted, to show its layers."""

OUTSIDE_WEIGHT = 1.2
"""How strongly the view of a spherical mechanism is drawn to the side that its joints are on."""

# A view is scored by the cosines between it and the normals of the planes that links move in.
EDGE_ON_COSINE = 0.01  # any less is as bad
OPEN_ARC_COSINE = 0.4  # on a sphere, any more is as good
OPEN_PLANE_COSINE = 0.45  # in space, any more is as good
BEST_PLANE_COSINE = 0.6  # beyond this the score falls again, as the axis comes end on

SCORE_DECIMALS = 6
"""Scores are rounded, so that rounding noise does not choose between equal views."""

SAME_POSITION = 1e-4
"""Two positions are the same if no joint moves by this fraction of the mechanism's size."""

STILL = 1e-6
"""A point that moves by no more than this fraction of the size has no path."""

GLOBE_COLOUR = "#d5dbe2"

GLOBE_DEPTH = 1.1
"""How far the globe is inside the mechanism's sphere, in bar widths."""

SKIN_FINENESS = 0.004
"""How far a body's mesh may deviate from it, as a fraction of its size."""

FEWEST_CHORDS = 64
MOST_CHORDS = 400


def longest_run(mechanism: MovingLinks) -> tuple[list[int], bool]:
    """Return the longest unbroken stretch of the motion, and whether it comes round to its start.

    The stretch is a list of indices into `mechanism.rows`. One that passes through 360° is joined
    to its continuation.
    """
    runs = []
    start = 0
    for run in mechanism.runs:
        runs.append(list(range(start, start + len(run))))
        start += len(run)

    first = runs[0]
    last = runs[-1]
    if len(runs) > 1 and _same_position(mechanism, last[-1], first[0]):
        runs = [last + first[1:], *runs[1:-1]]

    longest = max(runs, key=len)
    is_closed = len(longest) > 2 and _same_position(mechanism, longest[0], longest[-1])
    return longest, is_closed


def _same_position(mechanism: MovingLinks, a: int, b: int) -> bool:
    """Return whether every joint of every link is in the same place in two rows."""
    for pair in mechanism.pairs:
        for link in pair.links:
            first, second = moved(mechanism.moves[link][[a, b]], pair.at)
            if norm(first - second) >= SAME_POSITION * mechanism.size:
                return False
    return True


def cycle(mechanism: MovingLinks) -> list[int]:
    """Return indices into `mechanism.rows` to play in a loop: round and round, or to and fro."""
    order, is_closed = longest_run(mechanism)
    if is_closed:
        return order[:-1]
    way_back = order[-2:0:-1]
    return order + way_back


def paths(mechanism: MovingLinks, order: list[int]) -> dict[str, Array]:
    """Return where each named point that moves is, in the rows with these indices."""
    moving = {}
    for name, (link, at) in mechanism.named_points.items():
        path = moved(mechanism.moves[link][order], at)
        if np.ptp(path, axis=0).max() > STILL * mechanism.size:
            moving[name] = path
    return moving


def globe(model: SolidModel) -> Array | None:
    """Return meridians and parallels that show a spherical mechanism's sphere, or else `None`.

    They are one polyline, which is broken by rows of NaN.
    """
    sphere = model.ground
    if not isinstance(sphere, SphereGround):
        return None
    turn = np.append(np.radians(np.arange(0, 361, 5)), np.nan)
    cos = np.cos(turn)
    sin = np.sin(turn)

    circles = []
    for longitude in np.radians(np.arange(0, 180, 30)):
        circles.append((cos * np.cos(longitude), cos * np.sin(longitude), sin))
    for latitude in np.radians(np.arange(-60, 61, 30)):
        heights = np.where(np.isnan(turn), np.nan, np.sin(latitude))
        circles.append((cos * np.cos(latitude), sin * np.cos(latitude), heights))

    radius = sphere.radius - GLOBE_DEPTH * model.sizes.width
    return np.asarray(sphere.centre + radius * np.hstack(circles).T)


def extent_points(model: SolidModel, order: list[int]) -> Array:
    """Return points all over the solids in the rows with these indices, for a view to take in."""
    points = []
    for part in model.parts:
        moves = model.mechanism.moves[part.name][order]
        points.append(moved(moves, part.triangles[:, 0]).reshape(-1, 3))
    circles = globe(model)
    if circles is not None:
        points.append(circles[np.isfinite(circles[:, 0])])
    return np.concatenate(points)


def view(model: SolidModel | None, points: Array, flat: bool = False) -> tuple[Array, Array]:
    """Return the direction to look from, and the one that is up.

    Args:
        model: The solid model, if there is one.
        points: What there is to see. They choose the view if there is no model.
        flat: Whether to look squarely at a planar mechanism, which keeps its circles round.
    """
    if model is None:
        is_level = np.ptp(points[:, 2]) <= LENGTH * np.ptp(points, axis=0).max()
        return (UP, NORTH) if is_level else (AXONOMETRIC, UP)

    ground = model.ground
    if isinstance(ground, PlaneGround):
        up = across(ground.normal, UP if abs(ground.normal[2]) < NEARLY_LEVEL else NORTH)
        if flat:
            return ground.normal, up
        return unit(ground.normal - PLANE_TILT * up), up
    if isinstance(ground, SphereGround):
        return _eye_for_sphere(ground, model.mechanism.pairs), UP
    return _eye_for_space(model.mechanism.pairs), UP


def _eye_for_sphere(sphere: SphereGround, pairs: list[PlacedPair]) -> Array:
    """Look from the side of the moving joints, since the frame is innermost. No arc is edge on."""
    joint_directions = [sphere.up(pair.at) for pair in pairs if FRAME not in pair.links]
    middle = unit(np.mean(joint_directions or [UP], axis=0))
    eyes = unit(OUTSIDE_WEIGHT * middle + EYES)

    arc_normals = []
    for a, b in combinations(pairs, 2):
        if a.shares_link_with(b):
            arc_normals.append(np.cross(a.axis, b.axis))
    cosines = np.abs(eyes @ unit(np.array(arc_normals or [UP])).T)
    openness = np.log(np.clip(cosines, EDGE_ON_COSINE, OPEN_ARC_COSINE))
    scores = openness.mean(axis=1) + eyes @ middle
    return np.asarray(eyes[scores.round(SCORE_DECIMALS).argmax()])


def _eye_for_space(pairs: list[PlacedPair]) -> Array:
    """Look so that no link moves in a plane that is edge on, and no pair is seen along its axis."""
    axes = [pair.axis for pair in pairs if pair.kind != "S"]
    cosines = np.abs(EYES @ np.array(axes or [UP]).T)
    folded = np.minimum(cosines, 2 * BEST_PLANE_COSINE - cosines)
    openness = np.log(np.clip(folded, EDGE_ON_COSINE, OPEN_PLANE_COSINE))
    scores = openness.sum(axis=1)
    return np.asarray(EYES[scores.round(SCORE_DECIMALS).argmax()])


@dataclass(frozen=True)
class EntityMesh:
    """An entity of a drawing, as points to draw.

    Attributes:
        entity: The entity.
        form: "point" for one point, "lines" for polylines that are parted by rows of NaN, or
            "skin" for the corners of triangles.
        points: Those points, with the shape (points, 3).
    """

    entity: Entity[Any]
    form: str
    points: Array


def entity_mesh(drawing: Drawing, entity: Entity[Any]) -> EntityMesh:
    """Return an entity as a point, as polylines or as triangles."""
    shape = drawing.bounded(entity)
    if isinstance(shape, Vector):
        return EntityMesh(entity, "point", array(shape)[None])

    if isinstance(shape, kernel.shape.Body):
        if not shape.faces:
            return EntityMesh(entity, "skin", np.empty((0, 3)))
        triangles = kernel.mesh.triangles(shape, SKIN_FINENESS)
        return EntityMesh(entity, "skin", triangles.reshape(-1, 3))

    points: list[Any] = []
    for edge in shape.edges:
        chords = 1
        if edge.kind != "line":
            chords = min(MOST_CHORDS, max(FEWEST_CHORDS, edge.pieces))
        points += [tuple(edge.point(t)) for t in edge.parameters(chords)]
        points.append((np.nan, np.nan, np.nan))
    return EntityMesh(entity, "lines", np.array(points[:-1], dtype=float).reshape(-1, 3))
