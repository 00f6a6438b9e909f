"""Write a result to files: choose the writer for each target, and write each file whole or not at all."""

from __future__ import annotations

import importlib
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from mechgeo.check.result import ResultData
from mechgeo.errors import InputError, unknown
from mechgeo.export.outfile import replacing, require_writable
from mechgeo.export.scene import NothingToShow, Scene

PICTURES = (".svg", ".pdf", ".png")

WRITERS: dict[str, dict[str, str]] = {
    "sheet": dict.fromkeys((".dxf", *PICTURES), "sheet.writing.write"),
    "view": dict.fromkeys((".dxf", *PICTURES), "sheet.writing.write_view"),
    "model": dict.fromkeys((".step", ".stp"), "step.write_both"),
    "construction": {".step": "step.write", ".stp": "step.write", ".dxf": "construction_dxf.write"},
    "assembly": {
        **dict.fromkeys((".step", ".stp"), "step.write_assembly"),
        ".stl": "stl.write",
        ".glb": "gltf.write",
        ".gltf": "gltf.write",
    },
    "report": dict.fromkeys((".html", ".htm"), "report.page.write"),
    "animation": {".gif": "gif.write"},
    "diagram": dict.fromkeys(PICTURES, "diagram.write"),
    "table": {".csv": "table.write_csv", ".json": "table.write_json"},
    "study": {".csv": "study.write_table", **dict.fromkeys(PICTURES, "study.write_maps")},
}
"""For each kind of content and each extension, a function of this package that takes a scene and a path.

Without a prefix, an extension gets the first kind that has it.
"""

USUAL_SET = (
    ("construction", "-construction.step"),
    ("construction", "-construction.dxf"),
    ("sheet", "-sheet.svg"),
    ("sheet", "-sheet.dxf"),
    ("sheet", "-sheet.pdf"),
    ("diagram", "-diagram.svg"),
    ("table", "-table.csv"),
    ("study", "-study.csv"),
    ("study", "-study.svg"),
)


@dataclass(frozen=True)
class OutputFile:
    """A file to write. One of a folder's usual set is `optional`: it is left out if there is nothing to show."""

    path: Path
    writer: str
    optional: bool = False
    names: tuple[str, ...] = ()
    """The outputs that a diagram is to show."""


def plan(
    targets: Iterable[str | PathLike[str]], name: str, sources: Sequence[Path] = ()
) -> list[OutputFile]:
    """The files that `targets` ask for. Whatever would stop them being written is reported now."""
    outputs = [output for target in targets for output in _outputs(os.fspath(target), name)]
    for index, output in enumerate(outputs):
        if any(output.path.resolve() == earlier.path.resolve() for earlier in outputs[:index]):
            raise InputError(f"{output.path} is asked for twice")
        require_writable(output.path, sources)
    return outputs


def _outputs(target: str, name: str) -> list[OutputFile]:
    prefix = re.match(
        r"([a-z]{2,})(?:(?<=diagram)=([^:]+))?:", target
    )  # one letter would be a Windows drive
    names = tuple(name.strip() for name in prefix[2].split(",")) if prefix and prefix[2] else ()
    kind, target = (prefix[1], target[prefix.end() :]) if prefix else (None, target)
    if kind is not None and kind not in WRITERS:
        raise unknown("kind of output", kind, WRITERS)
    # Unlike Path's methods, these do not raise for an unknown user or too long a name.
    path = Path(os.path.expanduser(target))  # noqa: PTH111
    if target.endswith(("/", os.sep)) or (target and os.path.isdir(path)):  # noqa: PTH112
        stem = re.sub(r"[^\w.-]+", "-", name).strip(".-")[:80] or "result"
        usual = [
            (each, path / (stem + ending)) for each, ending in USUAL_SET if kind in (None, each)
        ]
        usual = usual or [
            (each, path / f"{stem}-{each}{next(iter(WRITERS[each]))}")
            for each in WRITERS
            if each == kind
        ]
        return [
            OutputFile(file, WRITERS[each][file.suffix], optional=True, names=names)
            for each, file in usual
        ]
    writers = {
        ending: w
        for each in reversed(WRITERS)
        if kind in (None, each)
        for ending, w in WRITERS[each].items()
    }
    if path.suffix.lower() not in writers:
        raise InputError(
            f"cannot write {kind + ' to ' if kind else ''}{target!r}: "
            f"end its name in one of {', '.join(sorted(writers))}, or in / for a folder"
        )
    return [OutputFile(path, writers[path.suffix.lower()], names=names)]


def write(result: ResultData, outputs: Sequence[OutputFile]) -> list[Path]:
    scene, written = Scene(result), []
    for output in outputs:
        module, _, function = output.writer.rpartition(".")
        writer = getattr(importlib.import_module(f"mechgeo.export.{module}"), function)
        try:
            with replacing(output.path) as draft:
                writer(scene, draft, *output.names)
        except NothingToShow:
            if not output.optional:
                raise
        else:
            written.append(output.path)
    return written
