"""Write a result's rows as CSV, or the whole result as JSON."""

import json
from pathlib import Path
from typing import Any

from mechgeo.check.result import ResultData
from mechgeo.check.rows import Method
from mechgeo.check.verdict import UNCHECKED
from mechgeo.export.charts import errors
from mechgeo.export.outfile import write_columns
from mechgeo.export.scene import Scene


def write_json(scene: Scene, path: Path) -> None:
    text = json.dumps(scene.result.as_json(), allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8")


def write_csv(scene: Scene, path: Path) -> None:
    """Write a line for each row: its inputs, each output by both sides, and what was checked."""
    result = scene.result
    columns = {}
    for name, values in result.shown.values(result.at).items():
        columns[_heading(name, result.shown.unit(name))] = values.tolist()
    columns["branch"] = result.branch.tolist()
    columns["status"] = result.status.tolist()

    for name in {**result.graphical, **result.analytic}:
        columns.update(_output_columns(result, name))

    columns["remark"] = []
    for row in result.rows:
        remarks = [row.reason, *row.disagreements]
        columns["remark"].append("; ".join(filter(None, remarks)))

    # Where one side ran alone, the headings say so already.
    unchecked = [", ".join(row.unchecked) for row in result.rows]
    if result.method == Method.BOTH and any(unchecked):
        columns[UNCHECKED] = unchecked
    columns["method"] = [row.method if row.graphical else "" for row in result.rows]
    write_columns(path, columns)


def _heading(text: str, unit: str | None) -> str:
    return f"{text} [{unit}]" if unit else text


def _output_columns(result: ResultData, name: str) -> dict[str, list[Any]]:
    """Return an output's columns by heading. A point has one for each coordinate."""
    unit = result.shown.unit(name)
    sides = {"graphical": result.graphical, "analytic": result.analytic}
    columns = {}
    for side, outputs in sides.items():
        if name not in outputs:
            continue
        values = result.shown.value(name, outputs[name])
        if values.ndim == 2:
            for axis, coordinates in zip("xyz", values.T, strict=True):
                columns[_heading(f"{name}.{axis} {side}", unit)] = coordinates.tolist()
        else:
            columns[_heading(f"{name} {side}", unit)] = values.tolist()

    if name in result.graphical and name in result.analytic:
        columns[_heading(f"{name} difference", unit)] = errors(result, name).tolist()
    return columns
