"""The report: one HTML file that works offline. Its viewer is plotly.js, as the plotly package ships it."""

from __future__ import annotations

import json
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from mechgeo.check.result import ResultData
from mechgeo.errors import MechgeoError
from mechgeo.export.lettering import one_line, settings
from mechgeo.export.report import tables
from mechgeo.export.report.assemblies import assemblies
from mechgeo.export.scene import Scene


def write(scene: Scene, path: Path) -> None:
    path.write_text(page(scene), encoding="utf-8")


def page(scene: Scene) -> str:
    result, own = scene.result, files("mechgeo.export.report")
    # With no "<" in it, nothing in the data can end its script element.
    data = json.dumps(assemblies(scene), allow_nan=False, separators=(",", ":")).replace(
        "<", "\\u003c"
    )
    verdict = {
        True: "The two sides agree",
        False: "The two sides disagree",
        None: f"{result.method.title()} side only",
    }
    return Template(own.joinpath("page.html").read_text(encoding="utf-8")).substitute(
        title=escape(one_line(result.title)),
        dimensions=", ".join(
            f"<span>{escape(settings({name: x}, result.units))}</span>"
            for name, x in result.parameters.items()
        ),
        verdict=verdict[result.agrees],
        verdict_class=str(result.agrees).lower(),
        summary=tables.summary(result),
        data=data,
        plotly=files("plotly")
        .joinpath("package_data", "plotly.min.js")
        .read_text(encoding="utf-8"),
        style=own.joinpath("report.css").read_text(encoding="utf-8"),
        script="\n".join(
            own.joinpath(name).read_text(encoding="utf-8")
            for name in ("stage.js", "charts.js", "report.js")
        ),
    )


def inline(result: ResultData) -> str:
    """The report for a notebook's cell, in a frame of its own. A result that cannot be drawn shows its table."""
    try:
        document = escape(page(Scene(result)))
    except MechgeoError:
        return tables.rows(result) + tables.summary(result)
    style = "width:100%;height:780px;border:0"
    return f'<iframe srcdoc="{document}" sandbox="allow-scripts allow-downloads" style="{style}"></iframe>'
