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
    models = [each for each in vars(run_file(path)).values() if isinstance(each, Model)]
    # A script may load other models to build on. Its own is the one that it defines.
    own = [each for each in models if isinstance(each, ScriptModel) and each.sources == (path,)]
    candidates = own or models
    if not candidates:
        raise InputError(f"{path} defines no construction: put @construction above its function")
    if len(set(candidates)) > 1:
        names = ", ".join(model.name for model in candidates)
        raise InputError(f"{path} defines several constructions ({names}): keep one")
    return candidates[0]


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
    entries = {}
    for path in CATALOGUE.iterdir():
        if path.suffix in LOADERS and not path.name.startswith("_"):
            entries[path.stem.replace("_", "-")] = path
    return dict(sorted(entries.items()))


def catalogue() -> list[str]:
    """List the built-in models.

    Returns:
        Their names, in alphabetical order. `load` takes any of them.
    """
    return list(_catalogue_files())


def load(target: str | PathLike[str], **options: Any) -> Model:
    """Load a model, to run it.

    A Python script is run as it is loaded, so load only those that you trust.

    Args:
        target: A name from `catalogue`, or the path of a mechanism file (.toml), a Python
            construction (.py) or an AutoLISP script (.lsp).
        **options: For an AutoLISP script only. `command` names the command to run, `answers` gives
            the replies to its prompts, `show` names the variables that are outputs, `folder` is
            where it may write, and with `quiet` it prints and saves nothing.

    Returns:
        The model.

    Raises:
        InputError: If there is no such entry or file, or the file is wrong. The message says where.
        TypeError: If an AutoLISP script is given an option that is not one of these.
    """
    path = Path(target)
    ending = path.suffix.lower()
    if options and ending != ".lsp":
        raise InputError(f"{', '.join(options)}: only an AutoLISP script (.lsp) takes that")

    entries = _catalogue_files()
    if isinstance(target, str) and target in entries:
        file = entries[target]
        model = LOADERS[file.suffix](file)
        model.name = target
        return model
    if ending in LOADERS:
        return LOADERS[ending](path, **options)
    if ending:
        raise InputError(
            f"cannot run {path}: give a catalogue name, or a file ending in {' or '.join(LOADERS)}"
        )
    # Unlike Path's method, this one does not raise for too long a name.
    files = filter(os.path.isfile, [f"{target}{ending}" for ending in LOADERS])
    raise unknown("catalogue entry", str(target), [*files, *entries])


def model_of(target: Target) -> Model:
    """The target itself if it is a model, or else the model that it names."""
    return target if isinstance(target, Model) else load(target)
