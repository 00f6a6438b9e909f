"""The data from which the script of the HTML report draws each assembly of a mechanism.

That is its solids and their motion, its constructions step by step, and its diagrams. The keys of
the dictionaries are those that the scripts in this package read.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, TypeVar

import numpy as np

from mechgeo.check.result import ResultData
from mechgeo.check.rows import Method, Row
from mechgeo.check.verdict import UNCHECKED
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
from mechgeo.export.solids.space import CUBE_DIRECTIONS

MOST_ASSEMBLIES = 8

MOST_FRAMES = 180
"""The number of steps in which the solids move."""

MOST_DRAWINGS = 36
"""The positions that are constructed for the run's own assemblies, in all."""

OTHER_DRAWINGS = 24
"""The positions that are constructed for the assemblies that the run did not ask for, in all."""

USUAL_DRAWINGS = 12
"""Each of the run's own assemblies may have at least so many positions, and another at most."""

MOST_ROWS_RERUN = 2000
"""A result with more rows than this is not solved again for its other assemblies."""

MOST_ROWS_RECONSTRUCTED = 3 * OTHER_DRAWINGS
"""With more rows than this in all, the other assemblies are solved by one side only."""

MOST_READOUTS = 4
"""The number of outputs whose values are shown beside the slider."""

BOX_MARGIN = 0.02
"""The margin round what is drawn, as a fraction of its size."""

POINT_BOX_SIZE = 50.0
"""The size in millimetres that is assumed for a drawing of a single point."""

NEARLY_CONSTANT = 1e-3
"""A series that varies by less than this fraction of its values needs double precision."""

Json = dict[str, Any]

T = TypeVar("T")


@dataclass
class ShownAssembly:
    """One assembly that the reader can choose.

    Attributes:
        scene: The run that it is from.
        rows: Its rows in that run.
        label: Its name in the menu.
        drawings: How many of its positions are constructed, at most.
        asked_for: Whether the user's run has it. If not, what is wrong with its solid model is
            said only in the report, and is not logged.
    """

    scene: Scene
    rows: list[Row]
    label: str
    drawings: int
    asked_for: bool = True


class _ShapeStore:
    """The report's shapes. One that several positions or assemblies share is stored once."""

    def __init__(self) -> None:
        self.shapes: list[Json] = []
        self._indices: dict[bytes, int] = {}

    def add(self, points: Array, is_mesh: bool = False) -> int:
        """Store a curve's points, or the corners of triangles, and return the shape's index."""
        key = points.astype(np.float32).tobytes()
        if key not in self._indices:
            self._indices[key] = len(self.shapes)
            if is_mesh:
                triangles = points.reshape(-1, 3, 3)
                self.shapes.append(mesh(triangles, corner_normals(triangles)))
            else:
                self.shapes.append({"points": floats(points)})
        return self._indices[key]


def report_data(scene: Scene) -> Json:
    """Return all that the report's script draws.

    Returns:
        The "assemblies"; the "sheets", each with the diagrams and the table of one run; and the
        "shapes". An assembly refers to a sheet and to shapes by their indices.

    Raises:
        NothingToShow: If the mechanism assembles in none of the result's positions.
    """
    assemblies = _own_assemblies(scene)
    if not assemblies:
        raise NothingToShow(f"{scene.result.name} assembles at none of these positions")
    if len(assemblies) == 1 and len(scene.result.rows) <= MOST_ROWS_RERUN:
        assemblies += _other_assemblies(scene.result, assemblies[0].rows[0].branch)

    store = _ShapeStore()
    runs = [scene]
    shown = []
    for assembly in assemblies:
        if assembly.scene is not runs[-1]:
            runs.append(assembly.scene)
        shown.append(_assembly(assembly, store) | {"sheet": len(runs) - 1})

    sheets = [_sheet(run) for run in runs]
    # The verdict at the head of the page is of the user's run alone.
    for sheet, run in zip(sheets[1:], runs[1:], strict=True):
        sheet["table"] = tables.verdict(run.result, "This assembly was run apart.") + sheet["table"]
    return {"assemblies": shown, "sheets": sheets, "shapes": store.shapes}


def _branch_label(result: ResultData, branch: int) -> str:
    """Return the name of a branch. A figure with no inputs has solutions, not assemblies."""
    return f"Assembly {branch}" if result.inputs else f"Solution {branch}"


def _own_assemblies(scene: Scene) -> list[ShownAssembly]:
    """Return an assembly for each branch and each set of dimensions that the result has."""
    result = scene.result
    rows_by_label: dict[str, list[Row]] = {}
    for row in result.assembled:
        label = _branch_label(result, row.branch)
        dimensions = {name: value for name, value in row.at.items() if name not in result.inputs}
        if dimensions:
            label += f", {settings(dimensions, result.shown)}"
        rows_by_label.setdefault(label, []).append(row)

    labels = list(rows_by_label)[:MOST_ASSEMBLIES]
    assemblies = []
    for label in labels:
        drawings = max(USUAL_DRAWINGS, MOST_DRAWINGS // len(labels))
        assemblies.append(ShownAssembly(scene, rows_by_label[label], label, drawings))
    return assemblies


def _other_assemblies(result: ResultData, own_branch: int) -> list[ShownAssembly]:
    """Solve the model again for the branches that the result does not have."""
    one_side = Method.GRAPHICAL if result.method == Method.GRAPHICAL else Method.ANALYTIC
    every = result.rerun({}, method=one_side, branch=None, all_branches=True, summary=False)
    branches = sorted({row.branch for row in every.assembled} - {own_branch})
    branches = branches[: MOST_ASSEMBLIES - 1]

    # Constructing every row again for many assemblies would take far longer than the run did.
    row_count = len(branches) * len(result.rows)
    method = result.method if row_count <= MOST_ROWS_RECONSTRUCTED else one_side

    assemblies = []
    for branch in branches:
        try:
            other = result.rerun(
                {}, method=method, branch=branch, all_branches=False, summary=False
            )
        except InputError:  # the start has fewer assemblies than some other position
            continue
        if other.assembled:
            assembly = ShownAssembly(
                Scene(other),
                other.assembled,
                _branch_label(result, branch),
                drawings=min(USUAL_DRAWINGS, OTHER_DRAWINGS // len(branches)),
                asked_for=False,
            )
            assemblies.append(assembly)
    return assemblies


def _evenly_chosen(items: Sequence[T], most: int) -> list[T]:
    """Return at most `most` of the items, evenly spread from the first to the last."""
    indices = np.linspace(0, len(items) - 1, most).round().astype(int)
    return [items[index] for index in np.unique(indices).tolist()]


def _solids(assembly: ShownAssembly) -> tuple[SolidModel | None, str]:
    """Return an assembly's solid model, if it has one, and what the reader should know of it."""
    row = assembly.rows[0]
    try:
        if assembly.asked_for:
            model = solid_model(assembly.scene, row)
        else:
            model = SolidModel(MovingLinks(assembly.scene.motion, row))
        if not model.parts:
            return None, model.warning
        return model, model.warning
    except NoLinks:
        return None, ""
    except (NothingToShow, KernelError) as error:
        note = f"the report has no solid model: {error}"
        if assembly.asked_for:
            logging.getLogger(__name__).warning(note)
        return None, note


def _assembly(assembly: ShownAssembly, store: _ShapeStore) -> Json:
    """Return the data of one assembly: the motion of its solids, and its constructed positions."""
    scene = assembly.scene
    model, note = _solids(assembly)
    motion = None
    swept = np.empty((0, 3))
    if model:
        motion, swept = _motion(scene, model, store)

    positions = []
    drawn = []
    for row in _evenly_chosen(assembly.rows, assembly.drawings):
        steps, figures = _steps(scene.result.draw(row), store)
        positions.append(_slider_stop(scene, row) | {"steps": steps})
        drawn += figures

    points = np.concatenate(drawn) if drawn else swept
    points = points[np.isfinite(points[:, 0])]  # rows of NaN part the pieces of a curve
    if not len(points):
        points = np.zeros((1, 3))

    sentence = note[:1].upper() + note[1:]
    return {
        "label": assembly.label,
        "branch": assembly.rows[0].branch,
        "note": one_line(sentence).replace("`", ""),
        "motion": motion,
        "positions": positions,
        "box": _box(points, film.view(model, points, flat=True)),
    }


def _box(points: Array, view: tuple[Array, Array]) -> Json:
    """Return what the viewer needs to frame some points.

    That is a box round them, the outermost of them, by which a view is fitted, and the first view:
    the direction to look from, and the one that is up.
    """
    low = points.min(axis=0)
    high = points.max(axis=0)
    size = float((high - low).max()) or POINT_BOX_SIZE
    margin = BOX_MARGIN * size

    furthest_each_way = (points @ CUBE_DIRECTIONS.T).argmax(axis=0)
    outermost = points[np.unique(furthest_each_way)]
    return {
        "low": (low - margin).tolist(),
        "high": (high + margin).tolist(),
        "outline": floats(np.concatenate([outermost - margin, outermost + margin])),
        "view": [direction.tolist() for direction in view],
    }


def _slider_stop(scene: Scene, row: Row) -> Json:
    """Return a place on the slider: its inputs, and a few of the outputs that are numbers."""
    result = scene.result
    names = list(row.values)
    if result.inputs and scene.motion.moving:
        names = scene.motion.moving

    numbers: dict[str, float] = {}
    for name in names:
        value = row.values.get(name)
        if isinstance(value, float) and len(numbers) < MOST_READOUTS:
            numbers[name] = round(value, 9)

    readout = settings(numbers, result.shown)
    if any(name in numbers for name in row.unchecked):
        readout = f"{UNCHECKED}: {readout}"
    return {
        "at": settings(row.at, result.shown),
        "x": result.shown.values(row.at).get(scene.motion.input_name or ""),
        "values": readout,
    }


def _motion(scene: Scene, model: SolidModel, store: _ShapeStore) -> tuple[Json, Array]:
    """Return the data of the moving solids, and points all over the space that they sweep."""
    mechanism = model.mechanism
    course, closed = film.longest_run(mechanism)
    frames = _evenly_chosen(course, MOST_FRAMES + 1)
    swept = film.extent_points(model, frames[::3])

    parts = [
        {
            "name": one_line(part.name),
            "colour": part.colour,
            "shape": store.add(part.triangles.reshape(-1, 3), is_mesh=True),
            "moves": floats(mechanism.moves[part.name][frames, :3]),
        }
        for part in model.parts
    ]
    motion: Json = {
        "stops": [_slider_stop(scene, mechanism.rows[index]) for index in frames],
        "closed": closed,
        "parts": parts,
        "points": _named_points(model, course, store),
        "globe": None,
        "box": _box(swept, film.view(model, swept)),
    }

    globe = film.globe(model)
    if globe is not None:
        motion["globe"] = {"shape": store.add(globe), "colour": film.GLOBE_COLOUR}
    return motion, swept


def _named_points(model: SolidModel, course: list[int], store: _ShapeStore) -> list[Json]:
    """Return each named point of a solid part, with its path through the rows in `course`."""
    part_names = [part.name for part in model.parts]
    paths = film.paths(model.mechanism, course)
    points = []
    for name, (link, at) in model.mechanism.named_points.items():
        if link not in part_names:
            continue
        point: Json = {"name": symbol(name), "part": part_names.index(link), "at": at.tolist()}
        if name in paths:
            point["path"] = store.add(paths[name])
        points.append(point)
    return points


def _steps(drawing: Drawing, store: _ShapeStore) -> tuple[list[Json], list[Array]]:
    """Return each step of a construction with the figures that it draws, and the points of those.

    What is drawn outside any step goes with the step before it, or with the first.
    """
    step_of = {}
    for each in drawing.steps:
        for entity in each.entities:
            step_of[id(entity)] = each
    surviving_assemblies = {entity.assembly for entity in drawing.entities} | {None}

    steps: dict[int, Json] = {}
    before_first: list[Json] = []
    latest_figures = before_first
    drawn = []
    for entity in drawing.history:
        step = step_of.get(id(entity))
        # What a later step consumes, such as a circle that is trimmed, is shown only in its step.
        if entity.erased and (step is None or entity.assembly not in surviving_assemblies):
            continue
        if step and id(step) not in steps:
            latest_figures = []
            steps[id(step)] = {"text": prose(step.text), "figures": latest_figures}

        figure = film.entity_mesh(drawing, entity)
        if not len(figure.points):
            continue
        drawn.append(figure.points)
        figures = steps[id(step)]["figures"] if step else latest_figures
        figures.append(
            {
                "form": figure.form,
                "shape": store.add(figure.points, is_mesh=figure.form == "skin"),
                "kind": entity.kind,
                "name": symbol(entity.name) if entity.kind == "point" else one_line(entity.name),
                "colour": colour(entity.layer),
                "passing": entity.erased,
            }
        )

    if not steps:
        return [{"text": "The drawing", "figures": before_first}], drawn
    listed = list(steps.values())
    listed[0]["figures"] = before_first + listed[0]["figures"]
    return listed, drawn


def _sheet(scene: Scene) -> Json:
    """Return the diagrams and the table of one run."""
    try:
        chart_rows = charts(scene)
    except NothingToShow:
        chart_rows = []

    groups = []
    for label, rows in groupby(chart_rows, _group_label):
        grouped: list[Json] = []
        for row in rows:
            grouped += map(_chart, row)
        groups.append({"label": label, "charts": grouped})

    if not groups:
        return {"groups": [], "caption": "", "table": tables.rows(scene.result)}
    table = tables.rows(scene.result, first=scene.motion.moving)
    return {"groups": groups, "caption": caption(scene), "table": table}


def _group_label(row: list[Chart]) -> str:
    """Return the names of what a row of charts shows, but for the rates of the first."""
    names = []
    for chart in row:
        without_unit = chart.y_label.split(" [")[0]
        names.append(chart.title or without_unit)

    rate_prefix = f"{names[0]} "
    distinct = dict.fromkeys(names)
    return ", ".join(name for name in distinct if not name.startswith(rate_prefix))


def _chart(chart: Chart) -> Json:
    """Return the data of one diagram."""
    series = [
        {
            "label": each.label,
            "x": _packed_series(each.x),
            "y": _packed_series(each.y),
            "colour": each.colour,
            "dots": each.dots,
        }
        for each in chart.series
    ]
    return {
        "x": chart.x_label,
        "y": chart.y_label,
        "title": chart.title,
        "equal": chart.equal,
        "range": chart.y_range,
        "unchecked": chart.unchecked,
        "series": series,
    }


def _packed_series(values: Array) -> str:
    """Pack a series, in double precision if single precision would show steps in it."""
    known = values[np.isfinite(values)]
    if not len(known):
        return floats(values)
    nearly_constant = np.ptp(known) < NEARLY_CONSTANT * np.abs(known).max()
    return floats(values, precise=bool(nearly_constant))
