"""Write a result's report: one HTML file that works offline.

Its viewer is plotly.js, as the plotly package ships it.
"""

from __future__ import annotations

import json
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from mechgeo.check.result import ResultData
from mechgeo.check.rows import MEASURED
from mechgeo.check.verdict import UNCHECKED
from mechgeo.errors import MechgeoError
from mechgeo.export.lettering import one_line, settings
from mechgeo.export.report import tables
from mechgeo.export.report.assemblies import report_data
from mechgeo.export.scene import Scene
from mechgeo.readers.units import BASE

SCRIPTS = ("stage.js", "charts.js", "report.js")
"""The report's own scripts, in the order in which they run."""


def write(scene: Scene, path: Path) -> None:
    """Write the report to a file."""
    path.write_text(page(scene), encoding="utf-8")


def page(scene: Scene) -> str:
    """Return the report's HTML, with its data, styles and scripts inside it."""
    result = scene.result
    data = json.dumps(report_data(scene), allow_nan=False, separators=(",", ":"))
    data = data.replace("<", "\\u003c")  # so that nothing in the data can end its script element

    dimensions = []
    for name, value in result.parameters.items():
        text = settings({name: value}, result.shown)
        dimensions.append(f"<span>{escape(text)}</span>")
    if result.shown.units != BASE:
        dimensions.append("<span>steps of the construction in mm and degrees</span>")

    plotly = files("plotly").joinpath("package_data", "plotly.min.js")
    return Template(_resource("page.html")).substitute(
        title=escape(one_line(result.title)),
        dimensions=", ".join(dimensions),
        verdict=_badge(result),
        checked=tables.verdict(result),
        verdict_class=str(result.agrees).lower(),
        summary=tables.summary(result),
        data=data,
        plotly=plotly.read_text(encoding="utf-8"),
        style=_resource("report.css"),
        script="\n".join(map(_resource, SCRIPTS)),
    )


def inline(result: ResultData) -> str:
    """Return the report for a notebook's cell, in a frame of its own.

    A result that cannot be drawn shows just its tables.
    """
    try:
        document = escape(page(Scene(result)))
    except MechgeoError:
        return tables.verdict(result) + tables.rows(result) + tables.summary(result)

    sandbox = "allow-scripts allow-downloads"
    style = "width:100%;height:780px;border:0"
    return f'<iframe srcdoc="{document}" sandbox="{sandbox}" style="{style}"></iframe>'


def _resource(name: str) -> str:
    """Return the text of a file in this package."""
    return files("mechgeo.export.report").joinpath(name).read_text(encoding="utf-8")


def _badge(result: ResultData) -> str:
    """Return the verdict in a few words."""
    verdict = result.verdict
    if verdict.agrees is None:
        return f"{verdict.sides.title()} side only"

    parts = ["The two sides agree" if verdict.agrees else "The two sides disagree"]
    if verdict.unchecked:
        parts.append(f"{len(verdict.unchecked)} {UNCHECKED}")
    if verdict.measured:
        parts.append(MEASURED)
    return "; ".join(parts)
