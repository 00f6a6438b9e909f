"""Find the model that a target names."""

import os
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from mechgeo.errors import InputError, unknown
from mechgeo.models.model import Model
from mechgeo.models.script import ScriptModel
from mechgeo.models.user_code import CATALOGUE, run_file

Target = Model | str | PathLike[str]


def _load_script(path: Path) -> Model:
    found = [each for each in vars(run_file(path)).values() if isinstance(each, Model)]
    # A script may load other models to build on; its own is the one that it defines.
    own = [
        each for each in found if isinstance(each, ScriptModel) and each.sources == (path,)
    ] or found
    if len(set(own)) == 1:
        return own[0]
    if not own:
        raise InputError(f"{path} defines no construction: put @construction above its function")
    raise InputError(
        f"{path} defines several constructions ({', '.join(m.name for m in own)}): keep one"
    )


def _load_lisp(path: Path, **options: Any) -> Model:
    from mechgeo.models.lisp import LispModel

    return LispModel(path, **options)


def _load_mechanism(path: Path) -> Model:
    from mechgeo.models.mechanism.model import read_mechanism

    return read_mechanism(path)


LOADERS: dict[str, Callable[..., Model]] = {
    ".py": _load_script,
    ".toml": _load_mechanism,
    ".lsp": _load_lisp,
}


def _catalogue_files() -> dict[str, Path]:
    entries = (
        path
        for path in CATALOGUE.iterdir()
        if path.suffix in LOADERS and not path.name.startswith("_")
    )
    return dict(sorted((path.stem.replace("_", "-"), path) for path in entries))


def catalogue() -> list[str]:
    """The names of the built-in models."""
    return list(_catalogue_files())


def load(target: str | PathLike[str], **options: Any) -> Model:
    """The model of a catalogue name or of a file. The options are those of an AutoLISP file."""
    if options and Path(target).suffix.lower() != ".lsp":
        raise InputError(f"{', '.join(options)}: only an AutoLISP script (.lsp) takes that")
    entries = _catalogue_files()
    if isinstance(target, str) and target in entries:
        model = LOADERS[entries[target].suffix](entries[target])
        model.name = target
        return model
    path = Path(target)
    if path.suffix.lower() in LOADERS:
        return LOADERS[path.suffix.lower()](path, **options)
    if path.suffix:
        raise InputError(
            f"cannot run {path}: give a catalogue name, or a file ending in {' or '.join(LOADERS)}"
        )
    files = filter(os.path.isfile, (f"{target}{ending}" for ending in LOADERS))
    raise unknown("catalogue entry", str(target), [*files, *entries])


def model_of(target: Target) -> Model:
    return target if isinstance(target, Model) else load(target)
