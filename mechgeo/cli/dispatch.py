"""Run the command that the command line names, and turn any error into one line and an exit code.

Each command's module is imported only when it runs, so that `--help` is quick.
"""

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


class _WarningHandler(logging.Handler):
    """Prints what the library logs in the same form as the command's own warnings."""

    def emit(self, record: logging.LogRecord) -> None:
        warn(record.getMessage())


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `mechgeo` command.

    Args:
        argv: The words after `mechgeo`. The default is those of this process.

    Returns:
        The exit code: 0 if all is done and agrees, 1 if a check disagrees or the kernel fails,
        2 for bad input or if nothing assembles, and 130 after Ctrl-C.

    Raises:
        SystemExit: The help or the version has been printed, or the words cannot be parsed.
    """
    if argv is None:
        argv = sys.argv[1:]
    arguments = parse_arguments(list(argv))

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows code page has no Greek letters
            stream.reconfigure(errors="backslashreplace")
    logging.getLogger("mechgeo").handlers = [_WarningHandler()]

    code = AGREED
    try:
        command = importlib.import_module(f"mechgeo.cli.{arguments.command}_command")
        code = command.main(arguments)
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
        _drop_unwritten_output()
    return code


def _cause(error: Exception) -> str:
    """Say in one line what went wrong."""
    if isinstance(error, MechgeoError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory; ask for fewer positions"
    if isinstance(error, OSError) and error.strerror:
        if error.filename:
            return f"{error.filename}: {error.strerror}"
        return error.strerror

    message = " ".join(str(error).split())
    return f"unexpected {type(error).__name__}: {message} (--debug shows where)"


def _drop_unwritten_output() -> None:
    """If stdout is a closed pipe or on a full disk, keep Python from failing again as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, sys.stdout.fileno())
