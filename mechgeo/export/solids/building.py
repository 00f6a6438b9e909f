"""Build the solid model of a result: for a file, for `Result.assembly` or `Result.clearance`."""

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

WIRE_RADIUS = 0.008
"""The radius of a rod that stands for a curve, as a fraction of the drawing's radius."""


def chosen_row(result: ResultData, row: int | None = None) -> Row:
    """Return the row with this index, or else the first that assembles.

    Raises:
        InputError: If there is no such row, or it does not assemble.
    """
    if not result.assembled:
        raise InputError("no position assembles, so there is nothing to model")
    if row is None:
        return result.assembled[0]

    count = len(result.rows)
    if row not in range(-count, count):
        raise InputError(f"there is no row {row!r}; the rows are numbered from 0 to {count - 1}")
    chosen = result.rows[row]
    if not chosen.values:
        raise InputError(f"row {row} is {chosen.status}, so there is nothing to model")
    return chosen


def solid_model(scene: Scene, row: Row | None = None) -> SolidModel:
    """Return the default model at a row, or at the first that assembles.

    It is made once, however many files show it.
    """
    row = row or chosen_row(scene.result)
    models: dict[int, SolidModel] = scene.cache.setdefault("solid models", {})
    if id(row) not in models:
        model = SolidModel(MovingLinks(scene.motion, row))
        _log_warning(model)
        models[id(row)] = model
    return models[id(row)]


def _log_warning(model: SolidModel) -> None:
    if model.warning:
        logging.getLogger(__name__).warning(model.warning)


def parts_of(scene: Scene) -> tuple[list[Part], SolidModel | None]:
    """Return the links' parts at the first position, and their model.

    A drawing with no links has no model, and gives its own solids, or else its curves.
    """
    try:
        model = solid_model(scene)
    except NoLinks:
        parts = _drawn_parts(scene.positions[0])
        if not parts:
            raise
        return parts, None
    return model.parts, model


def _drawn_parts(position: DrawnPosition) -> list[Part]:
    """Return a part for each solid of a drawing, or if it has none, for each curve."""
    bodies: list[tuple[Entity[Any], kernel.shape.Body]] = []
    for entity in position.drawing.entities:
        if isinstance(entity, Solid) and entity:
            bodies.append((entity, entity.geometry))

    parts = []
    for number, (entity, body) in enumerate(bodies or _wires(position), 1):
        name = entity.name or f"{entity.kind} {number}"
        parts.append(Part(name, colour(entity.layer), body))
    return parts


def _wires(position: DrawnPosition) -> list[tuple[Entity[Any], kernel.shape.Body]]:
    """Return a thin rod along each curve, and along each edge of a surface."""
    radius = WIRE_RADIUS * position.drawing.extent[1]
    wires = []
    for entity, shape in position.shapes:
        if isinstance(shape, Vector):
            continue
        for edge in shape.edges:
            if edge.ball[1] > 2 * radius:
                wires.append((entity, kernel.parts.rod_along(edge, radius)))
    return wires


def step_group(name: str, parts: list[Part]) -> kernel.step.StepGroup:
    """Return the parts as one named group of a STEP assembly."""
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
    """Return a `cadquery.Assembly` of the parts. `Result.assembly` explains the arguments."""
    mechanism = MovingLinks(DenseMotion(result), chosen_row(result, row))
    model = SolidModel(mechanism, width, fit, layers)
    _log_warning(model)
    return kernel.step.to_cadquery(step_group(result.name, model.parts))


def clearance(
    result: ResultData,
    row: int | None,
    width: float | None,
    fit: float | None,
    layers: Mapping[str, int] | None,
    whole_motion: bool,
) -> interference.Clearance:
    """Measure the gaps between the parts. `Result.clearance` explains the arguments."""
    mechanism = MovingLinks(DenseMotion(result), chosen_row(result, row))
    model = SolidModel(mechanism, width, fit, layers)
    if whole_motion:
        return interference.clearance(model, mechanism.runs)
    rows = [each for each in result.rows if mechanism.includes(each)]
    return interference.clearance(model, [rows])
