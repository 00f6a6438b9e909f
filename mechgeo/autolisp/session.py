"""One run of a script: its interpreter, its drawing and the command that is under way."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from mechgeo.autolisp import commands, functions, reader  # noqa: F401  (the first two fill the tables)
from mechgeo.autolisp.codes import Codes
from mechgeo.autolisp.commands.machine import CommandLine
from mechgeo.autolisp.database import Database
from mechgeo.autolisp.host import Host
from mechgeo.autolisp.interpreter import Function, Interpreter
from mechgeo.autolisp.values import LispError, NoValue, Symbol, symbol
from mechgeo.autolisp.variables import Variables
from mechgeo.errors import InputError, KernelError, Unreachable, unknown
from mechgeo.limits import LISP_DEPTH
from mechgeo.readers.text import read_text

PYTHON_FRAMES = 40 * LISP_DEPTH


@lru_cache(maxsize=64)
def _forms(text: str, file: str) -> list[Any]:
    return list(reader.read(text, file))


class Session(Interpreter):
    def __init__(self, host: Host) -> None:
        super().__init__(str(host.script))
        self.host = host
        self.db = Database(self.spend, self._activity)
        self.variables = Variables(self.db)
        self.command_line = CommandLine(self)
        self.notes: list[str] = []
        self.missed = ""
        """What last found no intersection. An error after that means that nothing assembles."""
        self.touched = False
        """Whether a circle was trimmed by something that only touches it, as at a limit of the motion."""
        self.input_rules = (0, "")
        """What `initget` has set for the next prompt."""
        self.unfinished: list[Codes] = []
        """A polyline that `entmake` has begun, and its vertices so far."""
        self.environment: dict[str, str] = {}
        self.table_places: dict[str, int] = {}

    def _activity(self) -> str:
        name = self.command_line.name or "Entity made or changed"
        return f"{name} at line {self.form.line} of {Path(self.form.file).name}"

    def note(self, text: str) -> None:
        """Tell the user of something that AutoCAD would only mention, and carry on from."""
        if len(self.notes) < 20 and (note := f"{self.form.place}: {text}") not in self.notes:
            self.notes.append(note)

    def miss(self, text: str) -> None:
        self.missed = text
        self.note(text)

    def load(self, path: Path) -> Any:
        self.host.sources.add(path.resolve())
        self.spend(100)
        place = self.form
        with self.nested():
            result = self.sequence(_forms(read_text(path), str(path)))
        self.form = place
        return result

    def run(self, command: str | None) -> None:
        """Load the script, and run the `c:` command that is named, or else its only one."""
        with self._placing_errors():
            self.load(self.host.script)
        if chosen := self._choose(command):
            for name in getattr(self.values[chosen], "variables", ()):
                self.values[name] = (
                    None  # so that an output is the command's own variable, not a global that it hides
                )
            with self._placing_errors():
                self.call(chosen, [])
        with self._placing_errors():
            self.command_line.finish()

    def _choose(self, wanted: str | None) -> Symbol | None:
        defined = {
            name.name[2:].lower(): value
            for name, value in self.values.items()
            if name.name.startswith("C:") and isinstance(value, Function | tuple)
        }
        own = [
            name
            for name, value in defined.items()
            if getattr(value, "file", "") == str(self.host.script)
        ]
        names = own or list(defined)
        if wanted is not None:
            names = [wanted.lower().removeprefix("c:")]
            if names[0] not in defined:
                if isinstance(self.values.get(symbol(wanted)), Function):
                    return symbol(wanted)
                raise unknown("command", wanted, defined)
        if not names and not self.db.last and not self.host.has_written:
            self.notes.append(
                f"{self.host.script} has no c: command, and drew nothing; --command can name a function"
            )
        if not names or any(getattr(defined[name], "called", False) for name in names):
            return None  # the file has run it already
        if len(names) > 1:
            raise InputError(
                f"{self.host.script} has several commands ({', '.join(names)}); choose with --command"
            )
        return symbol(f"c:{names[0]}")

    @contextmanager
    def _placing_errors(self) -> Iterator[None]:
        frames = sys.getrecursionlimit()
        sys.setrecursionlimit(max(frames, PYTHON_FRAMES))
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
            message = f"{self.form.place}: {error}"
            if isinstance(error, NoValue):
                raise Unreachable(message) from error
            if self.missed and isinstance(error, LispError) and "nil" in str(error).split():
                raise Unreachable(f"{self.missed}, and then {message}") from error
            raise InputError(
                f"{message} (after {self.notes[-1]})" if self.notes else message
            ) from error
        finally:
            sys.setrecursionlimit(frames)
