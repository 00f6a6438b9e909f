"""Draw a result's charts with matplotlib, and write them as SVG, PDF or PNG."""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from mechgeo.check.verdict import UNCHECKED
from mechgeo.export.charts import Chart, Series, caption, charts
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

# The page, in inches.
WIDTH = 11.0
ROW_HEIGHT = 2.5
HEADER_HEIGHT = 0.65
TITLE_FROM_TOP = 0.28
CAPTION_FROM_TOP = 0.5

# Inches round each chart, for its lettering. To have matplotlib find them takes most of the time.
LEFT_MARGIN = 0.85
RIGHT_MARGIN = 0.1
BOTTOM_MARGIN = 0.5
TOP_MARGIN = 0.25

ROWS_ON_A_PAGE = 6
MOST_LEGEND_ENTRIES = 12

# Lengths in characters.
LONGEST_TITLE = 120
LEGEND_LINE = 48  # what fits above a chart
LEGEND_HANDLE = 5  # what an entry takes besides its label
SHORT_LABEL = 4  # labels no longer than this stand side by side

ANGLE_TICK_STEPS = (1, 1.8, 3, 3.6, 6, 9, 10)
"""Times a power of ten, these divide a turn."""


def write(scene: Scene, path: Path, *chosen: str) -> None:
    """Write charts of the outputs chosen, or of all that move. A PDF is divided into pages."""
    rows = charts(scene, chosen)
    rows_per_page = len(rows)
    if path.suffix.lower() == ".pdf":
        rows_per_page = min(ROWS_ON_A_PAGE, len(rows))
    title = one_line(scene.result.title)[:LONGEST_TITLE]
    remark = caption(scene, chosen)

    with matplotlib.rc_context(STYLE):
        pages = []
        for start in range(0, len(rows), rows_per_page):
            on_page = rows[start : start + rows_per_page]
            pages.append(_page(on_page, rows_per_page, title, remark))
        if len(pages) > 1:
            save_pages(pages, path)
        else:
            save(pages[0], path, dpi=150)


def _page(rows: list[list[Chart]], rows_per_page: int, title: str, remark: str) -> Figure:
    """Draw some rows of charts under a title."""
    height = HEADER_HEIGHT + ROW_HEIGHT * rows_per_page
    figure = Figure(figsize=(WIDTH, height))
    figure.text(0.5, 1 - TITLE_FROM_TOP / height, title, size=12, ha="center")
    figure.text(0.5, 1 - CAPTION_FROM_TOP / height, remark, color="#444444", ha="center")

    # matplotlib places axes by fractions of the page.
    column_width = (WIDTH - RIGHT_MARGIN) / max(len(row) for row in rows)
    chart_width = (column_width - LEFT_MARGIN - RIGHT_MARGIN) / WIDTH
    chart_height = (ROW_HEIGHT - BOTTOM_MARGIN - TOP_MARGIN) / height
    for row_number, row in enumerate(rows, 1):
        bottom = 1 - (HEADER_HEIGHT + ROW_HEIGHT * row_number - BOTTOM_MARGIN) / height
        for column, chart in enumerate(row):
            left = (column_width * column + LEFT_MARGIN) / WIDTH
            axes = figure.add_axes((left, bottom, chart_width, chart_height))
            draw_chart(axes, chart)
    return figure


def draw_chart(axes: Axes, chart: Chart) -> None:
    """Draw one chart, with its labels, its grid and its legend."""
    labelled = {}
    for series in chart.series:
        line = _plot(axes, series)
        if series.label:
            labelled[series.label] = line

    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    axes.grid(color="#dddddd", linewidth=0.5)
    if chart.equal:
        axes.set_aspect("equal", "datalim")
    elif chart.in_turns:
        axes.xaxis.set_major_locator(MaxNLocator(7, steps=ANGLE_TICK_STEPS))
    if chart.y_range:
        axes.set_ylim(chart.y_range)
    if chart.title:
        axes.set_title(chart.title)
    if chart.unchecked:
        beside: dict[str, Any] = {"transform": axes.transAxes, "rotation": 90, "va": "center"}
        axes.text(1.01, 0.5, UNCHECKED, color="#444444", **beside)
    if 0 < len(labelled) <= MOST_LEGEND_ENTRIES:
        _add_legend(axes, labelled, has_title=bool(chart.title))


def _plot(axes: Axes, series: Series) -> Line2D:
    if series.dots:
        style: dict[str, Any] = {
            "linestyle": "",
            "marker": "o",
            "markersize": 3.5,
            "markerfacecolor": "white",
            "zorder": 3,
        }
    else:
        style = {"linewidth": 1.3}
    return axes.plot(series.x, series.y, color=series.colour, **style)[0]


def _add_legend(axes: Axes, labelled: dict[str, Line2D], has_title: bool) -> None:
    """Put the legend above the chart if it fits, since there it covers nothing."""
    labels = list(labelled)
    length = sum(len(label) + LEGEND_HANDLE for label in labels)
    if not has_title and length <= LEGEND_LINE:
        axes.legend(
            labelled.values(),
            labels,
            ncols=len(labels),
            loc="lower right",
            bbox_to_anchor=(1, 1),
            borderaxespad=0,
            frameon=False,
        )
    else:
        all_short = all(len(label) <= SHORT_LABEL for label in labels)
        columns = min(len(labels), 4) if all_short else 1
        axes.legend(labelled.values(), labels, ncols=columns)
