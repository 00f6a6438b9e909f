"""The diagrams as a picture."""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mechgeo.export.charts import Chart, caption, charts
from mechgeo.export.figures import save, save_pages
from mechgeo.export.lettering import one_line
from mechgeo.export.scene import Scene

STYLE: Any = {
    "font.family": "DejaVu Sans",
    "font.size": 8.5,
    "text.parse_math": False,
    "text.usetex": False,
    "axes.linewidth": 0.6,
    "axes.titlesize": 9,
    "axes.formatter.limits": (-3, 5),
    "axes.formatter.useoffset": False,
    "legend.fontsize": 7.5,
    "legend.handlelength": 1.2,
    "legend.columnspacing": 0.9,
    "legend.handletextpad": 0.4,
}

WIDTH, ROW, HEAD = 11.0, 2.5, 0.65
"""In inches."""

LEFT, RIGHT, BELOW, ABOVE = 0.85, 0.1, 0.5, 0.25
"""Round each chart, for its lettering. Having matplotlib find these would take most of the time."""

ROWS_ON_A_PAGE = 6


def write(scene: Scene, path: Path, *chosen: str) -> None:
    """The outputs chosen, or all that move. A PDF is divided into pages."""
    rows = charts(scene, chosen)
    each = ROWS_ON_A_PAGE if path.suffix.lower() == ".pdf" else len(rows)
    title, depth = one_line(scene.result.title)[:120], min(each, len(rows))
    with matplotlib.rc_context(STYLE):
        pages = [
            _page(rows[k : k + each], depth, title, caption(scene, chosen))
            for k in range(0, len(rows), each)
        ]
        if len(pages) > 1:
            save_pages(pages, path)
        else:
            save(pages[0], path, dpi=150)


def _page(rows: list[list[Chart]], depth: int, title: str, remark: str) -> Figure:
    height = HEAD + ROW * depth
    figure = Figure(figsize=(WIDTH, height))
    figure.text(0.5, 1 - 0.28 / height, title, size=12, ha="center")
    figure.text(0.5, 1 - 0.5 / height, remark, color="#444444", ha="center")
    column = (WIDTH - RIGHT) / max(map(len, rows))
    size = (column - LEFT - RIGHT) / WIDTH, (ROW - BELOW - ABOVE) / height
    for down, row in enumerate(rows, 1):
        for across, chart in enumerate(row):
            corner = (column * across + LEFT) / WIDTH, 1 - (HEAD + ROW * down - BELOW) / height
            draw_chart(figure.add_axes((*corner, *size)), chart)
    return figure


def draw_chart(axes: Axes, chart: Chart) -> None:
    labelled = {}
    for series in chart.series:
        if series.dots:
            style = {
                "linestyle": "",
                "marker": "o",
                "markersize": 3.5,
                "markerfacecolor": "white",
                "zorder": 3,
            }
            (line,) = axes.plot(series.x, series.y, color=series.colour, **style)  # type: ignore[arg-type]
        else:
            (line,) = axes.plot(series.x, series.y, color=series.colour, linewidth=1.3)
        if series.label:
            labelled[series.label] = line
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    axes.grid(color="#dddddd", linewidth=0.5)
    if chart.equal:
        axes.set_aspect("equal", "datalim")
    elif chart.in_turns:
        axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 1.8, 3, 3.6, 6, 9, 10]))
    if chart.y_range:
        axes.set_ylim(chart.y_range)
    if chart.title:
        axes.set_title(chart.title)
    if 0 < len(labelled) <= 12:
        labels = list(labelled)
        if (
            not chart.title and sum(len(label) + 5 for label in labels) <= 48
        ):  # there it covers nothing
            place: Any = {
                "loc": "lower right",
                "bbox_to_anchor": (1, 1),
                "borderaxespad": 0,
                "frameon": False,
            }
            axes.legend(labelled.values(), labels, ncols=len(labels), **place)
        else:
            axes.legend(
                labelled.values(),
                labels,
                ncols=min(len(labels), 4) if max(map(len, labels)) < 5 else 1,
            )
