"""Run a user's Python, and turn a mistake in it into one line, with the file and line number."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from mechgeo.errors import (
    InputError,
    KernelError,
    MechgeoError,
    Undetermined,
    Unreachable,
    suggestion,
)
from mechgeo.readers.text import read_text

PACKAGE = Path(__file__).parents[1]
INSTALLED = PACKAGE / "constructions"

CATALOGUE = INSTALLED if INSTALLED.is_dir() else PACKAGE.parent / "constructions"
"""The catalogue's folder: inside the installed package, or beside it in a clone."""

SCRIPT_MODULE = "mechgeo_script_"
"""How the name of the module of a user's script begins."""


@contextmanager
def locating_errors(filename: str, line: int = 1) -> Iterator[None]:
    """Turn an exception into an `InputError` that names a line of `filename`.

    That is the innermost line that it passed through, or else `line`.
    """
    try:
        yield
    except (Unreachable, Undetermined, KernelError):
        raise
    except (Exception, SystemExit) as error:
        # A catalogue entry's refusal is about the user's values, not about its own line.
        is_refusal = isinstance(error, InputError) and Path(filename).parent == CATALOGUE
        if is_refusal or type(error) is MechgeoError:
            raise
        raise InputError(_located(error, filename, line)) from error


def _located(error: BaseException, filename: str, line: int | None) -> str:
    for frame in traceback.extract_tb(error.__traceback__):
        if frame.filename == filename:
            line = frame.lineno
    cause = str(error)
    if isinstance(error, SyntaxError) and error.filename == filename:
        line = error.lineno
        cause = error.msg
    if not isinstance(error, MechgeoError):
        cause = f"{type(error).__name__}: {cause}".removesuffix(": ") + _right_name(error)
    return f"{filename}:{line}: {' '.join(cause.split())}"


def _right_name(error: BaseException) -> str:
    """The end of a message that offers the name that was meant, if one was misspelt."""
    if isinstance(error, AttributeError) and error.name:
        public = [name for name in dir(error.obj) if not name.startswith("_")]
        return suggestion(error.name, public)
    if isinstance(error, NameError) and error.name:
        innermost, _ = list(traceback.walk_tb(error.__traceback__))[-1]
        return suggestion(error.name, [*innermost.f_globals, *innermost.f_locals])
    return ""


def run_file(path: Path) -> ModuleType:
    """Run a script as a module. As with `python FILE`, it can import its neighbours."""
    source = read_text(path)
    module = ModuleType(SCRIPT_MODULE + path.stem)
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    folder = str(path.resolve().parent)
    sys.path.insert(0, folder)
    try:
        with locating_errors(str(path)):
            exec(compile(source, str(path), "exec", dont_inherit=True), module.__dict__)
    finally:
        sys.path.remove(folder)
    return module
