"""The files that a synthesis, a tracking or a tolerance band may write."""

import os
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

from mechgeo.errors import InputError
from mechgeo.export.outfile import require_writable


def output_paths(
    files: Iterable[str | PathLike[str]], endings: Sequence[str], sources: Sequence[Path]
) -> list[Path]:
    """Report, before any long work, a file that cannot be written or that is one of the `sources`."""
    paths = [Path(os.path.expanduser(each)) for each in files]  # noqa: PTH111  (it never raises)
    listed = f"one of {', '.join(endings)}" if len(endings) > 1 else endings[0]
    for path in paths:
        if path.suffix.lower() not in endings:
            raise InputError(f"cannot write {path}: end its name in {listed}")
        require_writable(path, sources)
    return paths
