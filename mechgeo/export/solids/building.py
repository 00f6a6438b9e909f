"""Solid models: a part for each link, with the pins, bores, balls and sleeves of its pairs."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from typing import Any

from mechgeo import kernel
from mechgeo.check.result import ResultData
from mechgeo.check.rows import Row
from mechgeo.drawing.entities import Entity, Solid
from mechgeo.errors import InputError
from mechgeo.export.motion import DenseMotion
from mechgeo.export.scene import DrawnPosition, Scene, colour
from mechgeo.export.solids import interference
from mechgeo.export.solids.model import Part, SolidModel
from mechgeo.export.solids.moving_links import MovingLinks, NoLinks
from mechgeo.vectors import Vector

WIRE = 0.008
"""The radius of a rod that stands for a curve, as a part of the drawing's radius."""


def chosen_row(result: ResultData, row: int | None = None) -> Row:
    if not result.assembled:
        raise InputError("no position assembles, so there is nothing to model")
    if row is None:
        return result.assembled[0]
    if row not in range(-len(result.rows), len(result.rows)):
        raise InputError(
            f"there is no row {row!r}; the rows are numbered from 0 to {len(result.rows) - 1}"
        )
    if not result.rows[row].values:
        raise InputError(f"row {row} is {result.rows[row].status}, so there is nothing to model")
    return result.rows[row]


def solid_model(scene: Scene, row: Row | None = None) -> SolidModel:
    """The default model at a row, or at the first that assembles. It is made once, however many files show it."""
    row = row or chosen_row(scene.result)
    models: dict[int, SolidModel] = scene.made.setdefault("solid models", {})
    if id(row) not in models:
        models[id(row)] = _announced(SolidModel(MovingLinks(scene.motion, row)))
    return models[id(row)]


def _announced(model: SolidModel) -> SolidModel:
    if model.warning:
        logging.getLogger(__name__).warning(model.warning)
    return model


def parts_of(scene: Scene) -> tuple[list[Part], SolidModel | None]:
    """The links' parts at the first position. A drawing with no links gives its own solids, or else its curves."""
    try:
        model = solid_model(scene)
    except NoLinks:
        first = scene.positions[0]
        solids = [
            (entity, entity.geometry)
            for entity in first.drawing.entities
            if isinstance(entity, Solid) and entity
        ]
        if not (bodies := solids or _wires(first)):
            raise
        return [
            Part(e.name or f"{e.kind} {k}", colour(e.layer), body)
            for k, (e, body) in enumerate(bodies, 1)
        ], None
    return model.parts, model


def _wires(position: DrawnPosition) -> list[tuple[Entity[Any], kernel.shape.Body]]:
    """A thin rod along each curve, and along each edge of a surface."""
    edges = [
        (entity, edge)
        for entity, shape in position.shapes
        if not isinstance(shape, Vector)
        for edge in shape.edges
    ]
    radius = WIRE * position.drawing.extent[1]
    return [
        (entity, kernel.parts.rod_along(edge, radius))
        for entity, edge in edges
        if edge.ball[1] > 2 * radius
    ]


def tree(name: str, parts: list[Part]) -> kernel.step.StepGroup:
    return kernel.step.StepGroup(
        name, [kernel.step.StepPart(part.name, part.body, part.rgb) for part in parts]
    )


def assembly(
    result: ResultData,
    row: int | None,
    width: float | None,
    fit: float | None,
    layers: Mapping[str, int] | None,
) -> Any:
    model = _announced(
        SolidModel(MovingLinks(DenseMotion(result), chosen_row(result, row)), width, fit, layers)
    )
    return kernel.step.to_cadquery(tree(result.name, model.parts))


def clearance(
    result: ResultData,
    row: int | None,
    width: float | None,
    fit: float | None,
    layers: Mapping[str, int] | None,
    whole_motion: bool,
) -> interference.Clearance:
    model = SolidModel(
        MovingLinks(DenseMotion(result), chosen_row(result, row)), width, fit, layers
    )
    runs = (
        model.rig.runs
        if whole_motion
        else [[each for each in result.rows if model.rig.holds(each)]]
    )
    return interference.clearance(model, runs)
