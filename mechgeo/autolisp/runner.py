"""Run an AutoLISP script from its start to its end, and report a failure by its cause."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Importing `commands` and `functions` fills the tables in which a script's names are looked up.
from mechgeo.autolisp import commands, functions, reader  # noqa: F401
from mechgeo.autolisp.commands.command_line import CommandLine
from mechgeo.autolisp.host import Host
from mechgeo.autolisp.interpreter import Function
from mechgeo.autolisp.session import Session
from mechgeo.autolisp.values import LispError, NoValue, Symbol, symbol
from mechgeo.errors import InputError, KernelError, Unreachable, unknown
from mechgeo.limits import LISP_DEPTH

PYTHON_FRAMES = 40 * LISP_DEPTH
"""Python's recursion limit during a run. Each call in a script takes several Python frames."""


class ScriptRunner(Session):
    """A session that has all the commands and functions, and runs the host's script."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.command_line = CommandLine(self)

    def run(self, command: str | None) -> None:
        """Load the script, and run the `c:` command that is named, or else its only one.

        Raises:
            Unreachable: If the script fails in a way that shows that nothing assembles.
            InputError: If the script is at fault, or needs what is not supported.
            KernelError: If OpenCascade fails.
        """
        with self._reporting_errors():
            self.load(self.host.script)

        chosen = self._choose_command(command)
        if chosen:
            # An output must be the command's own variable, and not a global that it hides.
            for name in getattr(self.values[chosen], "variables", ()):
                self.values[name] = None
            with self._reporting_errors():
                self.call(chosen, [])

        with self._reporting_errors():
            self.command_line.finish()

    def _defined_commands(self) -> dict[str, Any]:
        """Return the `c:` functions of the loaded files, by their names in small letters."""
        defined = {}
        for name, value in self.values.items():
            if name.name.startswith("C:") and isinstance(value, Function | tuple):
                defined[name.name.removeprefix("C:").lower()] = value
        return defined

    def _choose_command(self, wanted: str | None) -> Symbol | None:
        """Return the name of the function that is still to be run, if there is one."""
        script = self.host.script
        defined = self._defined_commands()
        if wanted is None:
            # The script's own commands go before those of the files that it loads.
            own = [name for name in defined if getattr(defined[name], "file", "") == str(script)]
            names = own or list(defined)
        else:
            name = wanted.lower().removeprefix("c:")
            if name in defined:
                names = [name]
            elif isinstance(self.values.get(symbol(wanted)), Function):
                return symbol(wanted)
            else:
                raise unknown("command", wanted, defined)

        if not names:
            if not self.db.last and not self.host.has_written:
                self.notes.append(
                    f"{script} has no c: command, and drew nothing; --command can name a function"
                )
            return None

        if any(getattr(defined[name], "called", False) for name in names):
            return None  # the file has run it already
        if len(names) > 1:
            raise InputError(
                f"{script} has several commands ({', '.join(names)}); choose with --command"
            )
        return symbol(f"c:{names[0]}")

    @contextmanager
    def _reporting_errors(self) -> Iterator[None]:
        """Let the block recurse deeply, and give any error its place in the script."""
        usual_frames = sys.getrecursionlimit()
        sys.setrecursionlimit(max(usual_frames, PYTHON_FRAMES))
        try:
            yield
        except reader.Malformed as error:
            raise InputError(str(error)) from error
        except RecursionError:
            raise InputError(
                f"{self.form.place}: calls are nested past the limit; is the recursion endless?"
            ) from None
        except KernelError as error:
            raise KernelError(f"{self.form.place}: {error}") from error
        except InputError as error:
            if isinstance(error, LispError):
                self.handle_error(error)
            raise self._diagnose(error) from error
        finally:
            sys.setrecursionlimit(usual_frames)

    def _diagnose(self, error: InputError) -> Exception:
        """Return the error to report: that nothing assembles, or that the script is at fault."""
        message = f"{self.form.place}: {error}"
        if isinstance(error, NoValue):
            return Unreachable(message)

        is_about_nil = isinstance(error, LispError) and "nil" in str(error).split()
        if self.missed and is_about_nil:
            return Unreachable(f"{self.missed}, and then {message}")

        if self.notes:
            message += f" (after {self.notes[-1]})"
        return InputError(message)
