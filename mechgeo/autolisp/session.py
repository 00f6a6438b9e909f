"""The state of an AutoLISP script: its interpreter, its drawing and the command under way."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path
from typing import Any, Protocol

from mechgeo.autolisp import reader
from mechgeo.autolisp.codes import Codes
from mechgeo.autolisp.database import Database, DbObject
from mechgeo.autolisp.host import Host
from mechgeo.autolisp.interpreter import Interpreter
from mechgeo.autolisp.values import Symbol
from mechgeo.autolisp.variables import Variables
from mechgeo.readers.text import read_text

MOST_NOTES = 20
"""How many notes are kept from one run."""

LOAD_STEPS = 100
"""What loading a file counts against the limit on steps."""


@lru_cache(maxsize=64)
def _forms(text: str, file: str) -> list[Any]:
    """Return the expressions of a file. They are cached, since each position is a fresh run."""
    return list(reader.read(text, file))


class CommandInput(Protocol):
    """What a script's functions ask of AutoCAD's command line."""

    @property
    def name(self) -> str:
        """The name of the command that is under way, or ""."""

    def enter(self, token: Any) -> None:
        """Take the name of a command, an answer to its prompt, or a cancellation."""

    def report_nil(self, variable: Symbol) -> None:
        """Report that a variable is nil, and will cancel the command."""

    def end_call(self) -> None:
        """Note that a call of `command` has passed its last entry."""

    def skip_optional_prompts(self) -> None:
        """Skip the optional prompts that the script has left unanswered."""

    def finish(self) -> None:
        """End a command that the script has left open."""

    def ask_selection(self, single: bool) -> list[DbObject]:
        """Return what the user selects."""


class Session(Interpreter):
    """An interpreter, with all else that AutoCAD gives to a script.

    Attributes:
        host: The terminal and the files.
        db: The drawing database.
        variables: The system variables.
        command_line: What takes the script's commands and their answers. The runner sets it.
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

    command_line: CommandInput

    def __init__(self, host: Host) -> None:
        super().__init__(str(host.script))
        self.host = host
        self.db = Database(self.count_steps, self._activity)
        self.variables = Variables(self.db)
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
