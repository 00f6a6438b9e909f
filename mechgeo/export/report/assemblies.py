"""What the report's script draws, for each assembly: the solids and their motion, the constructions, the diagrams."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from mechgeo.check.rows import Method, Row
from mechgeo.drawing import Drawing
from mechgeo.errors import InputError, KernelError
from mechgeo.export import film
from mechgeo.export.charts import Chart, caption, charts
from mechgeo.export.lettering import one_line, prose, settings, symbol
from mechgeo.export.motion import Array
from mechgeo.export.raster import corner_normals
from mechgeo.export.report import tables
from mechgeo.export.report.packing import floats, mesh
from mechgeo.export.scene import NothingToShow, Scene, colour
from mechgeo.export.solids.building import solid_model
from mechgeo.export.solids.model import SolidModel
from mechgeo.export.solids.moving_links import MovingLinks, NoLinks
from mechgeo.export.solids.space import COMPASS

MOST_ASSEMBLIES, MOST_FRAMES, MOST_DRAWINGS = 8, 180, 36
OTHER_DRAWINGS = 24
"""The positions that are constructed for the assemblies that the run did not ask for, in all."""

Json = dict[str, Any]


@dataclass
class Source:
    """An assembly's rows, and the scene that they are in."""

    scene: Scene
    rows: list[Row]
    label: str
    drawings: int
    asked_for: bool = True
    """Whether the run has it. What is wrong with the model of another is said in the report alone."""


def assemblies(scene: Scene) -> Json:
    sources = list(_sources(scene))
    if not sources:
        raise NothingToShow(f"{scene.result.name} assembles at none of these positions")
    scenes = list({id(source.scene): source.scene for source in sources}.values())
    sheets = {id(each): index for index, each in enumerate(scenes)}
    pool = _Pool()
    shown = [_assembly(source, pool) | {"sheet": sheets[id(source.scene)]} for source in sources]
    return {"assemblies": shown, "sheets": [_sheet(each) for each in scenes], "shapes": pool.shapes}


def _sources(scene: Scene) -> Iterator[Source]:
    """The result's own assemblies and sets of dimensions, then the model's other branches."""
    result, groups = scene.result, dict[tuple[str, int], list[Row]]()
    for row in result.assembled:
        dimensions = settings(
            {name: x for name, x in row.at.items() if name not in result.inputs}, result.units
        )
        groups.setdefault((dimensions, row.branch), []).append(row)
    word, own = "Assembly" if result.inputs else "Solution", list(groups.items())[:MOST_ASSEMBLIES]
    for (dimensions, branch), rows in own:
        label = ", ".join(filter(None, (f"{word} {branch}", dimensions)))
        yield Source(scene, rows, label, max(12, MOST_DRAWINGS // len(own)))
    if len(groups) != 1 or len(result.rows) > 2000:
        return
    quick = Method.GRAPHICAL if result.method == Method.GRAPHICAL else Method.ANALYTIC
    every = result.rerun({}, method=quick, branch=None, all_branches=True, summary=False)
    others = sorted({row.branch for row in every.assembled} - {own[0][0][1]})[: MOST_ASSEMBLIES - 1]
    for branch in others:
        try:
            # Constructing every row again for each of many assemblies would take far longer than the run did.
            method = (
                result.method if len(others) * len(result.rows) <= 3 * OTHER_DRAWINGS else quick
            )
            other = result.rerun(
                {}, method=method, branch=branch, all_branches=False, summary=False
            )
        except InputError:  # the start has fewer assemblies than some other position
            continue
        if other.assembled:
            drawings = min(12, OTHER_DRAWINGS // len(others))
            yield Source(
                Scene(other), other.assembled, f"{word} {branch}", drawings, asked_for=False
            )


def _spread(items: Sequence[Any], most: int) -> list[Any]:
    return [items[k] for k in np.unique(np.linspace(0, len(items) - 1, most).round().astype(int))]


class _Pool:
    """Geometry that is the same in several positions or assemblies is stored once."""

    def __init__(self) -> None:
        self.shapes: list[Json] = []
        self._known: dict[bytes, int] = {}

    def add(self, points: Array, skin: bool) -> int:
        if (key := points.astype(np.float32).tobytes()) not in self._known:
            self._known[key] = len(self.shapes)
            triangles = points.reshape(-1, 3, 3) if skin else None
            self.shapes.append(
                {"points": floats(points)}
                if triangles is None
                else mesh(triangles, corner_normals(triangles))
            )
        return self._known[key]


def _model(source: Source) -> tuple[SolidModel | None, str]:
    """An assembly's solid model, if it has one, and what the reader should know of it."""
    scene, row = source.scene, source.rows[0]
    try:
        model = (
            solid_model(scene, row)
            if source.asked_for
            else SolidModel(MovingLinks(scene.motion, row))
        )
        return model if model.parts else None, model.warning
    except NoLinks:
        return None, ""
    except (NothingToShow, KernelError) as error:
        note = f"the report has no solid model: {error}"
    if source.asked_for:
        logging.getLogger(__name__).warning(note)
    return None, note


def _assembly(source: Source, pool: _Pool) -> Json:
    result, (model, note) = source.scene.result, _model(source)
    motion, reach = _motion(source.scene, model, pool) if model else (None, np.empty((0, 3)))
    positions, points = [], []
    for row in _spread(source.rows, source.drawings):
        steps, drawn = _steps(result.draw(row), pool)
        positions.append(_stop(source.scene, row) | {"steps": steps})
        points += drawn
    every = np.concatenate(points or [reach])
    if not len(every := every[np.isfinite(every[:, 0])]):
        every = np.zeros((1, 3))
    return {
        "label": source.label,
        "branch": source.rows[0].branch,
        "note": one_line(note[:1].upper() + note[1:]).replace("`", ""),
        "motion": motion,
        "positions": positions,
        "box": _box(every, film.view(model, every, flat=True)),
    }


def _box(points: Array, view: tuple[Array, Array]) -> Json:
    """A box round the points, those of them that stand out, by which a view is fitted, and the first view."""
    low, high = points.min(axis=0), points.max(axis=0)
    margin = 0.02 * (float((high - low).max()) or 50.0)
    outline = points[np.unique((points @ COMPASS.T).argmax(axis=0))]
    outline = np.concatenate([outline - margin, outline + margin])
    corners = {"low": (low - margin).tolist(), "high": (high + margin).tolist()}
    return corners | {"outline": floats(outline), "view": [each.tolist() for each in view]}


def _stop(scene: Scene, row: Row) -> Json:
    """A place on the slider: its inputs, and the outputs that are numbers."""
    result, along = scene.result, scene.motion.along
    names = (scene.motion.moving if result.inputs else []) or row.values
    numbers = [
        (name, round(x, 9)) for name in names if isinstance(x := row.values.get(name), float)
    ]
    return {
        "at": settings(row.at, result.units),
        "x": row.at.get(along or ""),
        "values": settings(dict(numbers[:4]), result.units),
    }


def _motion(scene: Scene, model: SolidModel, pool: _Pool) -> tuple[Json, Array]:
    rig, (whole, closed) = model.rig, film.course(model.rig)
    order = _spread(whole, MOST_FRAMES + 1)
    reach, globe = film.reach(model, order[::3]), film.globe(model)
    names, paths = [part.name for part in model.parts], film.paths(rig, whole)
    parts = [
        {
            "name": one_line(part.name),
            "colour": part.colour,
            "shape": pool.add(part.triangles.reshape(-1, 3), skin=True),
            "moves": floats(rig.moves[part.name][order, :3]),
        }
        for part in model.parts
    ]
    points = [
        {"name": symbol(name), "part": names.index(link), "at": at.tolist()}
        | ({"path": pool.add(paths[name], skin=False)} if name in paths else {})
        for name, (link, at) in rig.named_points.items()
        if link in names
    ]
    stops = [_stop(scene, rig.rows[index]) for index in order]
    rings = (
        None
        if globe is None
        else {"shape": pool.add(globe, skin=False), "colour": film.GLOBE_COLOUR}
    )
    return {
        "stops": stops,
        "closed": closed,
        "parts": parts,
        "points": points,
        "globe": rings,
        "box": _box(reach, film.view(model, reach)),
    }, reach


def _steps(drawing: Drawing, pool: _Pool) -> tuple[list[Json], list[Array]]:
    """Each sentence with what it draws. What is drawn outside any step goes with the step before it, or the first."""
    owners = {id(entity): step for step in drawing.steps for entity in step.entities}
    last = {entity.assembly for entity in drawing.entities}
    steps, early, drawn = dict[int, Json](), list[Json](), []
    for entity in drawing.history:
        step = owners.get(id(entity))
        # What a later step consumes, such as a circle that is trimmed, is shown with its own step alone.
        if entity.erased and (step is None or entity.assembly not in last | {None}):
            continue
        if step and id(step) not in steps:
            steps[id(step)] = {"text": prose(step.text), "figures": []}
        figure = film.figure(drawing, entity)
        if len(figure.points):
            drawn.append(figure.points)
            item = {
                "form": figure.form,
                "shape": pool.add(figure.points, figure.form == "skin"),
                "kind": entity.kind,
            }
            name = symbol(entity.name) if entity.kind == "point" else one_line(entity.name)
            item |= {"name": name, "colour": colour(entity.layer), "passing": entity.erased}
            (
                steps[id(step) if step else next(reversed(steps))]["figures"] if steps else early
            ).append(item)
    found = list(steps.values()) or [{"text": "The drawing", "figures": []}]
    found[0]["figures"][:0] = early
    return found, drawn


def _sheet(scene: Scene) -> Json:
    """The diagrams and the table of one run."""
    try:
        groups = [
            {"label": label, "charts": [_chart(chart) for row in rows for chart in row]}
            for label, rows in groupby(charts(scene), _label)
        ]
    except NothingToShow:
        groups = []
    table = tables.rows(scene.result, first=scene.motion.moving if groups else ())
    return {"groups": groups, "caption": caption(scene) if groups else "", "table": table}


def _label(row: list[Chart]) -> str:
    names = list(dict.fromkeys(chart.title or chart.y_label.split(" [")[0] for chart in row))
    return ", ".join(name for name in names if not name.startswith(names[0] + " "))


def _chart(chart: Chart) -> Json:
    def packed(values: Array) -> str:
        known = values[np.isfinite(values)]
        return floats(
            values, precise=bool(len(known) and np.ptp(known) < 1e-3 * np.abs(known).max())
        )

    series = [
        {"label": s.label, "x": packed(s.x), "y": packed(s.y), "colour": s.colour, "dots": s.dots}
        for s in chart.series
    ]
    return {
        "x": chart.x_label,
        "y": chart.y_label,
        "title": chart.title,
        "equal": chart.equal,
        "range": chart.y_range,
        "series": series,
    }
