"""One run of an AutoLISP script: its interpreter, its drawing and the command under way."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

# Importing `commands` and `functions` fills the tables in which a script's names are looked up.
from mechgeo.autolisp import commands, functions, reader  # noqa: F401
from mechgeo.autolisp.codes import Codes
from mechgeo.autolisp.commands.command_line import CommandLine
from mechgeo.autolisp.database import Database
from mechgeo.autolisp.host import Host
from mechgeo.autolisp.interpreter import Function, Interpreter
from mechgeo.autolisp.values import LispError, NoValue, Symbol, symbol
from mechgeo.autolisp.variables import Variables
from mechgeo.errors import InputError, KernelError, Unreachable, unknown
from mechgeo.limits import LISP_DEPTH
from mechgeo.readers.text import read_text

PYTHON_FRAMES = 40 * LISP_DEPTH
"""Python's recursion limit during a run. Each call in a script takes several Python frames."""

MOST_NOTES = 20
"""How many notes are kept from one run."""

LOAD_STEPS = 100
"""What loading a file counts against the limit on steps."""


@lru_cache(maxsize=64)
def _forms(text: str, file: str) -> list[Any]:
    """Return the expressions of a file. They are cached, since each position is a fresh run."""
    return list(reader.read(text, file))


class Session(Interpreter):
    """An interpreter, with all else that AutoCAD gives to a script.

    Attributes:
        host: The terminal and the files.
        db: The drawing database.
        variables: The system variables.
        command_line: What takes the script's commands and their answers.
        notes: What the user is to be told after the run.
        missed: What last found no intersection, or "". An error after that means that the
            mechanism does not assemble.
        touched: Whether a circle was trimmed by something that only touches it, as at a limit
            of the motion.
        input_rules: The bits and the keywords that `initget` has set for the next prompt.
        unfinished: A polyline that `entmake` has begun, and its vertices so far.
        environment: What the script has set with `setenv`.
        table_places: For each table, the index of the record that `tblnext` gives next.
    """

    def __init__(self, host: Host) -> None:
        super().__init__(str(host.script))
        self.host = host
        self.db = Database(self.count_steps, self._activity)
        self.variables = Variables(self.db)
        self.command_line = CommandLine(self)
        self.notes: list[str] = []
        self.missed = ""
        self.touched = False
        self.input_rules = (0, "")
        self.unfinished: list[Codes] = []
        self.environment: dict[str, str] = {}
        self.table_places: dict[str, int] = {}

    def _activity(self) -> str:
        """Return the title of the construction step to which a new entity belongs."""
        name = self.command_line.name or "Entity made or changed"
        return f"{name} at line {self.form.line} of {Path(self.form.file).name}"

    def note(self, text: str) -> None:
        """Tell the user of something that AutoCAD would only mention, and carry on from."""
        if len(self.notes) >= MOST_NOTES:
            return

        note = f"{self.form.place}: {text}"
        if note not in self.notes:
            self.notes.append(note)

    def miss(self, text: str) -> None:
        """Record that an intersection was not found, and tell the user."""
        self.missed = text
        self.note(text)

    def load(self, path: Path) -> Any:
        """Evaluate each expression of a file, and return the value of the last."""
        self.host.sources.add(path.resolve())
        self.count_steps(LOAD_STEPS)

        place = self.form
        with self.nested():
            forms = _forms(read_text(path), str(path))
            result = self.sequence(forms)
        self.form = place
        return result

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
