"""Run a user's Python, and turn its mistakes into one line with the file and the line number."""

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
CATALOGUE = (PACKAGE if (PACKAGE / "constructions").is_dir() else PACKAGE.parent) / "constructions"
"""The catalogue's folder: inside the installed package, or beside it in a clone."""

SCRIPT_MODULE = "mechgeo_script_"
"""How the module of a user's script is named."""


@contextmanager
def blaming(filename: str, line: int = 1) -> Iterator[None]:
    """Report an exception at the innermost line of `filename` that it passed through, or else at `line`."""
    try:
        yield
    except (Unreachable, Undetermined, KernelError):
        raise
    except (Exception, SystemExit) as error:
        # A catalogue entry's refusal is about the user's values, not about its own line.
        if type(error) is MechgeoError or (
            isinstance(error, InputError) and Path(filename).parent == CATALOGUE
        ):
            raise
        frames = [
            frame
            for frame in traceback.extract_tb(error.__traceback__)
            if frame.filename == filename
        ]
        where, cause = frames[-1].lineno if frames else line, str(error)
        if isinstance(error, SyntaxError) and error.filename == filename:
            where, cause = error.lineno, error.msg
        if not isinstance(error, MechgeoError):
            cause = f"{type(error).__name__}: {cause}".removesuffix(": ") + _right_name(error)
        raise InputError(f"{filename}:{where}: {' '.join(cause.split())}") from error


def _right_name(error: BaseException) -> str:
    if isinstance(error, AttributeError) and error.name:
        return suggestion(error.name, (name for name in dir(error.obj) if not name.startswith("_")))
    if isinstance(error, NameError) and error.name:
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        return suggestion(error.name, [*frame.f_globals, *frame.f_locals])
    return ""


def run_file(path: Path) -> ModuleType:
    """Run a script as a module. As with `python FILE`, it can import its neighbours."""
    source = read_text(path)
    module = ModuleType(SCRIPT_MODULE + path.stem)
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    sys.path.insert(0, folder := str(path.resolve().parent))
    try:
        with blaming(str(path)):
            exec(compile(source, str(path), "exec", dont_inherit=True), module.__dict__)
    finally:
        sys.path.remove(folder)
    return module
