"""A study: the summary figures against the dimensions that a run varies, as a table or as maps."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mechgeo.check.result import ResultData
from mechgeo.check.verdict import UNCHECKED
from mechgeo.export.figures import save
from mechgeo.export.lettering import one_line, settings, symbol, with_unit
from mechgeo.export.motion import Array
from mechgeo.export.outfile import write_columns
from mechgeo.export.scene import NothingToShow, Scene

MOST_MAPS = 60
PANELS_IN_A_ROW = 3

# In inches.
PANEL_WIDTH = 4.4
PANEL_HEIGHT = 3.3
TITLE_HEIGHT = 0.4

TRUTH_WORDS = {True: "yes", False: "no"}


def _columns(result: ResultData) -> tuple[dict[str, list[float]], dict[str, list[Any]]]:
    """Return the varied dimensions and the figures as shown, with a value for every summary."""
    summaries = result.summaries
    all_figures = [summary.figures for summary in summaries]
    if len(summaries) < 2 or not any(all_figures):
        raise NothingToShow(
            "a study needs summary figures and a list of values for a dimension, such as r=20:60:5"
        )

    varied = {}
    for name in summaries[0].at:
        varied[name] = [summary.at[name] for summary in summaries]

    columns = {}
    for figures in all_figures:
        for name in figures:
            if name not in columns:
                columns[name] = [each.get(name) for each in all_figures]
    return result.shown.values(varied), result.shown.values(columns)


def write_table(scene: Scene, path: Path) -> None:
    """Write a CSV file with a line for each set of dimensions."""
    varied, figures = _columns(scene.result)
    columns = {}
    for name, values in {**varied, **figures}.items():
        heading = with_unit(name, scene.result.shown.unit(name))
        columns[heading] = [_cell(value) for value in values]

    unchecked = [", ".join(summary.unchecked) for summary in scene.result.summaries]
    if any(unchecked):
        columns[UNCHECKED] = unchecked
    write_columns(path, columns)


def _cell(value: Any) -> Any:
    """Join several numbers by spaces, in brackets so that a first minus makes no formula."""
    if not isinstance(value, list | tuple):
        return value
    if not value:
        return None
    numbers = " ".join(str(number) for number in value)
    return f"({numbers})"


def _figures_to_map(figures: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Of the figures that are not lists, return those that change, or if none does, all."""
    single = {}
    changing = {}
    for name, values in figures.items():
        if any(isinstance(value, list | tuple) for value in values):
            continue
        single[name] = values
        if len(set(values) - {None}) > 1:
            changing[name] = values
    return changing or single


def write_maps(scene: Scene, path: Path) -> None:
    """Write a panel for each figure that changes: a curve over one dimension, or a map over two.

    Each value of any further dimension gets panels of its own.
    """
    result = scene.result
    varied, figures = _columns(result)
    figures = _figures_to_map(figures)
    on_axes = list(varied)[:2]
    further = list(varied)[2:]

    # The indices of the summaries, for each set of values of the further dimensions.
    groups: dict[tuple[float, ...], list[int]] = {}
    for index in range(len(result.summaries)):
        key = tuple(varied[name][index] for name in further)
        groups.setdefault(key, []).append(index)

    count = len(groups) * len(figures)
    if not 0 < count <= MOST_MAPS:
        raise NothingToShow(
            f"this study has {count} maps, and 1 to {MOST_MAPS} can be drawn; write it as .csv"
        )
    columns = min(PANELS_IN_A_ROW, count)
    rows = math.ceil(count / columns)
    size = (PANEL_WIDTH * columns, TITLE_HEIGHT + PANEL_HEIGHT * rows)
    page = Figure(figsize=size, layout="constrained")
    page.suptitle(one_line(result.title), parse_math=False)

    panel = 0
    for indices in groups.values():
        at = result.summaries[indices[0]].at
        held = settings({name: at[name] for name in further}, result.shown)
        dimensions = [np.array(varied[name])[indices] for name in on_axes]
        for name, values in figures.items():
            panel += 1
            axes = page.add_subplot(rows, columns, panel)
            _draw_panel(axes, dimensions, [values[index] for index in indices])
            _label_panel(axes, result, name, held, on_axes)
    save(page, path, dpi=150)


def _label_panel(axes: Axes, result: ResultData, name: str, held: str, on_axes: list[str]) -> None:
    """Title a panel with its figure and the dimensions that are held, and label its axes."""

    def heading(quantity: str) -> str:
        return with_unit(symbol(quantity), result.shown.unit(quantity))

    title = ", ".join(filter(None, [heading(name), held, result.verdict.mark(name)]))
    axes.set_title(title, parse_math=False, fontsize=10)
    for axis, dimension in zip((axes.xaxis, axes.yaxis), on_axes, strict=False):
        axis.set_label_text(heading(dimension), parse_math=False)


def _draw_panel(axes: Axes, dimensions: list[Array], values: list[Any]) -> None:
    numbers, categories = _as_numbers(values)
    if len(dimensions) == 1:
        _draw_curve(axes, dimensions[0], numbers, categories)
    else:
        _draw_map(axes, dimensions[0], dimensions[1], numbers, categories)


def _as_numbers(values: list[Any]) -> tuple[Array, list[str]]:
    """Return numbers to plot, and for words or truth values, the label of each number."""
    if not any(isinstance(value, bool | str) for value in values):
        return np.array(values, dtype=float), []
    words = [TRUTH_WORDS.get(value, value) for value in values]
    categories = sorted({str(word) for word in words if word is not None})
    numbers = [math.nan if word is None else categories.index(str(word)) for word in words]
    return np.array(numbers), [one_line(category) for category in categories]


def _draw_curve(axes: Axes, x: Array, values: Array, categories: list[str]) -> None:
    order = np.argsort(x)
    axes.plot(x[order], values[order], "o" if categories else ".-")
    axes.grid(alpha=0.3)
    if categories:
        axes.set_yticks(range(len(categories)), categories, parse_math=False)


def _draw_map(axes: Axes, x: Array, y: Array, values: Array, categories: list[str]) -> None:
    xs, columns = np.unique(x, return_inverse=True)
    ys, rows = np.unique(y, return_inverse=True)
    grid = np.full((len(ys), len(xs)), np.nan)
    grid[rows, columns] = values

    colouring: dict[str, Any] = {}
    if categories:
        colouring = {
            "cmap": colormaps["viridis"].resampled(len(categories)),
            "vmin": -0.5,
            "vmax": len(categories) - 0.5,
        }
    mesh = axes.pcolormesh(xs, ys, grid, shading="nearest", **colouring)
    colour_bar = axes.figure.colorbar(mesh, ax=axes)
    if categories:
        colour_bar.set_ticks(range(len(categories)), labels=categories, parse_math=False)
