"""Write a result to files: choose the writer for each target, and write it whole or not at all."""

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
    "construction": {
        ".step": "step.write",
        ".stp": "step.write",
        ".dxf": "construction_dxf.write",
    },
    "assembly": {
        ".step": "step.write_assembly",
        ".stp": "step.write_assembly",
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
"""For each kind of content and each ending, the function of this package that writes it.

Each takes a scene and a path. A target with no prefix gets the first kind that has its ending.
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
"""The files that a folder gets: the kind of each, and how its name ends."""

PREFIX = re.compile(r"(?P<kind>[a-z]{2,})(?:(?<=diagram)=(?P<outputs>[^:]+))?:")
"""Such as `sheet:` or `diagram=s,B:`. One letter would be a Windows drive."""

LONGEST_STEM = 80
"""So many characters of a result's name go into the name of a file."""


@dataclass(frozen=True)
class OutputFile:
    """A file to write.

    Attributes:
        path: Where it goes.
        writer: The function that writes it, as `WRITERS` names it.
        optional: Whether it is left out if there is nothing to show, as those of a folder are.
        names: The outputs that a diagram is to show.
    """

    path: Path
    writer: str
    optional: bool = False
    names: tuple[str, ...] = ()


def plan(
    targets: Iterable[str | PathLike[str]], name: str, sources: Sequence[Path] = ()
) -> list[OutputFile]:
    """Return the files that some targets ask for, having checked that they can be written.

    Args:
        targets: Names of files or folders, each perhaps with a prefix such as `sheet:`.
        name: The result's name, which files in a folder are named after.
        sources: The files that were read, which must not be overwritten.

    Raises:
        InputError: If a target is not understood, is given twice or cannot be written.
    """
    outputs = []
    for target in targets:
        outputs += _files_for(os.fspath(target), name)

    for index, output in enumerate(outputs):
        if any(output.path.resolve() == earlier.path.resolve() for earlier in outputs[:index]):
            raise InputError(f"{output.path} is asked for twice")
        require_writable(output.path, sources)
    return outputs


def _files_for(target: str, result_name: str) -> list[OutputFile]:
    """Return the one file that a target names, or the several that go in its folder."""
    kind = None
    names: tuple[str, ...] = ()
    prefix = PREFIX.match(target)
    if prefix:
        kind = prefix["kind"]
        if kind not in WRITERS:
            raise unknown("kind of output", kind, WRITERS)
        if prefix["outputs"]:
            names = tuple(name.strip() for name in prefix["outputs"].split(","))
        target = target[prefix.end() :]

    # Unlike Path's methods, these do not raise for an unknown user or too long a name.
    path = Path(os.path.expanduser(target))  # noqa: PTH111
    if target.endswith(("/", os.sep)) or (target and os.path.isdir(path)):  # noqa: PTH112
        return _files_in_folder(path, result_name, kind, names)

    writers = _writers_by_ending(kind)
    ending = path.suffix.lower()
    if ending not in writers:
        what = f"{kind} to {target!r}" if kind else repr(target)
        endings = ", ".join(sorted(writers))
        raise InputError(
            f"cannot write {what}: end its name in one of {endings}, or in / for a folder"
        )
    return [OutputFile(path, writers[ending], names=names)]


def _writers_by_ending(kind: str | None) -> dict[str, str]:
    """Return the writers of one kind, or with no kind, the first that has each ending."""
    if kind:
        return WRITERS[kind]
    first_writers: dict[str, str] = {}
    for writers in WRITERS.values():
        for ending, writer in writers.items():
            first_writers.setdefault(ending, writer)
    return first_writers


def _files_in_folder(
    folder: Path, result_name: str, kind: str | None, names: tuple[str, ...]
) -> list[OutputFile]:
    """Return the usual set, or its files of one kind. A kind that it lacks gets one file."""
    wanted = [(each, tail) for each, tail in USUAL_SET if kind is None or each == kind]
    if kind and not wanted:
        first_ending = next(iter(WRITERS[kind]))
        wanted = [(kind, f"-{kind}{first_ending}")]

    safe_name = re.sub(r"[^\w.-]+", "-", result_name).strip(".-")
    stem = safe_name[:LONGEST_STEM] or "result"
    files = []
    for each, tail in wanted:
        path = folder / (stem + tail)
        files.append(OutputFile(path, WRITERS[each][path.suffix], optional=True, names=names))
    return files


def write(result: ResultData, outputs: Sequence[OutputFile]) -> list[Path]:
    """Write the files that `plan` gave, and return the paths of those that were written."""
    scene = Scene(result)
    written = []
    for output in outputs:
        # A writer is imported only when it is needed, since some load large libraries.
        module_name, _, function_name = output.writer.rpartition(".")
        module = importlib.import_module(f"mechgeo.export.{module_name}")
        writer = getattr(module, function_name)
        try:
            with replacing(output.path) as draft:
                writer(scene, draft, *output.names)
        except NothingToShow:
            if not output.optional:
                raise
        else:
            written.append(output.path)
    return written
