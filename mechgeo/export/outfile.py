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

FORMULA_STARTS = ("=", "+", "-", "@")
"""A spreadsheet takes text that starts with one of these for a formula."""


def require_writable(path: Path, sources: Sequence[Path]) -> None:
    """Report, before any long work, whatever would stop a file being written.

    Args:
        path: The file to write. Its folder need not exist yet.
        sources: The files that were read, which must not be overwritten.

    Raises:
        InputError: If the path is a folder or a source, or cannot be written.
    """
    try:
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if path.exists() and any(source.exists() and path.samefile(source) for source in sources):
            raise InputError(f"{path} is an input, and will not be overwritten")
        folder = path.resolve().parent
        while not folder.exists() and folder != folder.parent:
            folder = folder.parent
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"cannot write {path}: {reason}") from error

    if not folder.is_dir():
        raise InputError(f"cannot write {path}: {folder} is not a folder")
    can_write_folder = os.access(folder, os.W_OK | os.X_OK)
    if not can_write_folder or (path.exists() and not os.access(path, os.W_OK)):
        raise InputError(f"cannot write {path}: permission denied")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft to write, which takes the place of `path` only if the block raises nothing."""
    real = path.resolve()
    try:
        real.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=real.parent, prefix=".mechgeo-") as scratch:
            draft = Path(scratch, path.name)
            yield draft
            draft.replace(real)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


def write_columns(path: Path, columns: Mapping[str, Sequence[Any]]) -> None:
    """Write a CSV file of columns by heading. NaN is left empty, and no text is a formula."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(_cell(heading) for heading in columns)
        for row in zip(*columns.values(), strict=True):
            writer.writerow(_cell(value) for value in row)


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value.lstrip().startswith(FORMULA_STARTS):
        return "'" + value
    if isinstance(value, float) and math.isnan(value):
        return ""
    return value
