"""Write a user's files whole or not at all."""

import csv
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from mechgeo.errors import InputError


def require_writable(path: Path, sources: Sequence[Path]) -> None:
    """Report, before any long work, whatever would stop this file being written."""
    try:
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if path.exists() and any(source.exists() and path.samefile(source) for source in sources):
            raise InputError(f"{path} is an input, and will not be overwritten")
        folder = next(parent for parent in path.resolve().parents if parent.exists())
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {path}: {getattr(error, 'strerror', error)}") from error
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: {folder} is not a folder")
    if not os.access(folder, os.W_OK | os.X_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise InputError(f"cannot write {path}: permission denied")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft to write, which takes the place of `path` only if the block ends well."""
    real = path.resolve()
    try:
        real.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=real.parent, prefix=".mechgeo-") as scratch:
            yield (draft := Path(scratch, path.name))
            draft.replace(real)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


def write_columns(path: Path, columns: Mapping[str, Sequence[Any]]) -> None:
    """A CSV file with these headings. NaN is left empty, and no text can pass for a formula."""
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = zip(*columns.values(), strict=True)
        csv.writer(file).writerows([_cell(value) for value in row] for row in (columns, *rows))


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return "" if isinstance(value, float) and math.isnan(value) else value
