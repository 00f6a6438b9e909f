"""A study: the summary figures against the dimensions that a run varies, as a table and as maps."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mechgeo.check.result import ResultData
from mechgeo.export.figures import save
from mechgeo.export.lettering import headed, one_line, settings, symbol
from mechgeo.export.outfile import write_columns
from mechgeo.export.scene import NothingToShow, Scene

MOST_MAPS = 60


def _columns(result: ResultData) -> tuple[dict[str, list[float]], dict[str, list[Any]]]:
    """The varied dimensions, and the figures."""
    summaries = result.summaries
    figures = [summary.figures for summary in summaries]
    if len(summaries) < 2 or not any(figures):
        raise NothingToShow(
            "a study needs summary figures and a list of values for a dimension, such as r=20:60:5"
        )
    names = dict.fromkeys(name for each in figures for name in each)
    varied = {name: [summary.at[name] for summary in summaries] for name in summaries[0].at}
    return varied, {name: [each.get(name) for each in figures] for name in names}


def write_table(scene: Scene, path: Path) -> None:
    varied, figures = _columns(scene.result)
    units = scene.result.units
    columns = {**varied, **figures}.items()
    write_columns(
        path, {headed(name, units.get(name)): list(map(_cell, values)) for name, values in columns}
    )


def _cell(value: Any) -> Any:
    """Several numbers are parted by spaces, and bracketed so that a first minus is not taken for a formula."""
    if not isinstance(value, list | tuple):
        return value
    return f"({' '.join(map(str, value))})" if value else None


def write_maps(scene: Scene, path: Path) -> None:
    """A panel for each figure that changes: a curve over one dimension, or a map over two.

    Each value of any further dimension gets panels of its own.
    """
    result = scene.result
    varied, figures = _columns(result)
    plain = {
        n: v for n, v in figures.items() if not any(isinstance(each, list | tuple) for each in v)
    }
    changing = {
        name: values for name, values in plain.items() if len(set(values) - {None}) > 1
    } or plain
    across, rest = list(varied)[:2], list(varied)[2:]
    keys = [tuple(varied[name][index] for name in rest) for index in range(len(result.summaries))]
    panels = [(name, key) for key in dict.fromkeys(keys) for name in changing]
    if not 0 < len(panels) <= MOST_MAPS:
        raise NothingToShow(
            f"this study has {len(panels)} maps, and 1 to {MOST_MAPS} can be drawn; write it as .csv"
        )
    wide = min(3, len(panels))
    high = math.ceil(len(panels) / wide)
    figure = Figure(figsize=(4.4 * wide, 0.4 + 3.3 * high), layout="constrained")
    figure.suptitle(one_line(result.title), parse_math=False)
    for number, (name, key) in enumerate(panels, 1):
        axes = figure.add_subplot(high, wide, number)
        chosen = [index for index, each in enumerate(keys) if each == key]
        places = [np.array(varied[dimension])[chosen] for dimension in across]
        values, kinds = _coded([changing[name][index] for index in chosen])
        if len(places) == 1:
            _curve(axes, places[0], values, kinds)
        else:
            _map(axes, places[0], places[1], values, kinds)
        title = [
            headed(symbol(name), result.units.get(name)),
            settings(dict(zip(rest, key, strict=True)), result.units),
        ]
        axes.set_title(", ".join(filter(None, title)), parse_math=False, fontsize=10)
        for axis, dimension in zip((axes.xaxis, axes.yaxis), across, strict=False):
            axis.set_label_text(
                headed(symbol(dimension), result.units.get(dimension)), parse_math=False
            )
    save(figure, path, 150)


def _coded(values: list[Any]) -> tuple[Any, list[str]]:
    """Numbers to plot, and for words or truth values, what each number stands for."""
    if not any(isinstance(value, bool | str) for value in values):
        return np.array(values, dtype=float), []
    words = [{True: "yes", False: "no"}.get(value, value) for value in values]
    kinds = sorted({str(word) for word in words if word is not None})
    return np.array([math.nan if word is None else kinds.index(str(word)) for word in words]), kinds


def _curve(axes: Axes, x: Any, values: Any, kinds: list[str]) -> None:
    order = np.argsort(x)
    axes.plot(x[order], values[order], "o" if kinds else ".-")
    axes.grid(alpha=0.3)
    if kinds:
        axes.set_yticks(range(len(kinds)), list(map(one_line, kinds)), parse_math=False)


def _map(axes: Axes, x: Any, y: Any, values: Any, kinds: list[str]) -> None:
    (xs, column), (ys, row) = (np.unique(each, return_inverse=True) for each in (x, y))
    grid = np.full((len(ys), len(xs)), np.nan)
    grid[row, column] = values
    colours: dict[str, Any] = {}
    if kinds:
        colours = {
            "cmap": colormaps["viridis"].resampled(len(kinds)),
            "vmin": -0.5,
            "vmax": len(kinds) - 0.5,
        }
    bar = axes.figure.colorbar(axes.pcolormesh(xs, ys, grid, shading="nearest", **colours), ax=axes)
    if kinds:
        bar.set_ticks(range(len(kinds)), labels=list(map(one_line, kinds)), parse_math=False)
