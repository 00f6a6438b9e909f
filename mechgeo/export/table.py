"""The rows as CSV, and the whole result as JSON."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from mechgeo.check.result import ResultData
from mechgeo.export.charts import errors
from mechgeo.export.outfile import write_columns
from mechgeo.export.scene import Scene


def write_json(scene: Scene, path: Path) -> None:
    path.write_text(json.dumps(scene.result.as_json(), allow_nan=False) + "\n", encoding="utf-8")


def write_csv(scene: Scene, path: Path) -> None:
    write_columns(path, _columns(scene.result))


def _columns(result: ResultData) -> dict[str, list[Any]]:
    def heading(text: str, name: str) -> str:
        return f"{text} [{result.units[name]}]" if result.units.get(name) else text

    columns = {heading(name, name): values.tolist() for name, values in result.at.items()}
    columns |= {"branch": result.branch.tolist(), "status": result.status.tolist()}
    sides = {"graphical": result.graphical, "analytic": result.analytic}
    for name in {**result.graphical, **result.analytic}:
        for side, arrays in sides.items():
            if name in arrays:
                parts = np.atleast_2d(arrays[name].T)
                labels = [f"{name}.{axis}" for axis in "xyz"] if arrays[name].ndim == 2 else [name]
                columns |= {
                    heading(f"{label} {side}", name): p.tolist()
                    for label, p in zip(labels, parts, strict=True)
                }
        if name in result.graphical and name in result.analytic:
            columns[heading(f"{name} difference", name)] = errors(result, name).tolist()
    return columns | {
        "remark": ["; ".join(filter(None, (row.reason, *row.disagreements))) for row in result.rows]
    }
