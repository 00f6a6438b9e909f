"""Check the files that a synthesis, a tracking or a tolerance band is to write."""

import os
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

from mechgeo.errors import InputError
from mechgeo.export.outfile import require_writable


def output_paths(
    files: Iterable[str | PathLike[str]], endings: Sequence[str], sources: Sequence[Path]
) -> list[Path]:
    """Return the paths of output files. Call it before any long work, so as to fail early.

    Args:
        files: The file names, which may start with `~`.
        endings: The endings that are allowed, in lower case.
        sources: The input files, which must not be overwritten.

    Raises:
        InputError: If a file has another ending, cannot be written, or is one of the `sources`.
    """
    # Unlike `Path.expanduser`, this never raises.
    paths = [Path(os.path.expanduser(file)) for file in files]  # noqa: PTH111
    listed = f"one of {', '.join(endings)}" if len(endings) > 1 else endings[0]
    for path in paths:
        if path.suffix.lower() not in endings:
            raise InputError(f"cannot write {path}: end its name in {listed}")
        require_writable(path, sources)
    return paths
