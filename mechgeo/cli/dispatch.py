"""The command line. Each command's module is imported only when it runs, so that `--help` is quick."""

import importlib
import logging
import os
import sys
import traceback
from collections.abc import Sequence

from mechgeo.cli.arguments import parse_arguments
from mechgeo.cli.exit_codes import AGREED, BAD_INPUT, DISAGREED, INTERRUPTED
from mechgeo.cli.text import warn
from mechgeo.errors import KernelError, MechgeoError


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        warn(record.getMessage())


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parse_arguments(sys.argv[1:] if argv is None else list(argv))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows code page has no Greek letters
            stream.reconfigure(errors="backslashreplace")
    logging.getLogger("mechgeo").handlers = [_Warnings()]
    code = AGREED
    try:
        code = importlib.import_module(f"mechgeo.cli.{arguments.command}_command").main(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        warn("interrupted")
        return INTERRUPTED
    except BrokenPipeError:  # as under `| head`
        pass
    except Exception as error:
        if arguments.debug:
            traceback.print_exc()
        warn(_cause(error))
        return DISAGREED if isinstance(error, KernelError) else BAD_INPUT
    finally:
        _drop_unwritten()
    return code


def _cause(error: Exception) -> str:
    if isinstance(error, MechgeoError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory; ask for fewer positions"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return (
        f"unexpected {type(error).__name__}: {' '.join(str(error).split())} (--debug shows where)"
    )


def _drop_unwritten() -> None:
    """If stdout is a closed pipe or on a full disk, keep Python from complaining again when it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
