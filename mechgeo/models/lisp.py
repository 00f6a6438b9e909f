"""A model that is an AutoLISP script."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from copy import copy
from os import PathLike
from pathlib import Path
from typing import Any

from mechgeo.autolisp.host import Answers, Host
from mechgeo.autolisp.runner import ScriptRunner
from mechgeo.autolisp.session import Session
from mechgeo.autolisp.synopsis import Synopsis
from mechgeo.autolisp.values import brief, is_number, is_point, symbol
from mechgeo.check.compare import Tolerance
from mechgeo.check.rows import Row, SideResult, Status, Summary, Values
from mechgeo.drawing import Drawing
from mechgeo.errors import InputError, KernelError, Unreachable, unknown
from mechgeo.models.model import Model
from mechgeo.models.numbering import BothSides
from mechgeo.models.options import Numbers, Options
from mechgeo.models.result import Result
from mechgeo.models.sides import read_value
from mechgeo.models.sweep import Array, Parameter, Sweep
from mechgeo.quantities import MILLIMETRES

EVERY = "*"
"""Stands for every variable, among the names to show."""

MOST_NOTES = 10

LARGEST_INTEGER = 2**31 - 1
"""AutoLISP's integers have 32 bits."""


class LispModel(Model):
    """An AutoLISP script. Its constants are the parameters, and its variables the outputs.

    Each position is a fresh run of the script.

    Args:
        path: The script's file.
        command: The command to run, if the script defines several.
        answers: The replies to its prompts, in order.
        show: The variables that are outputs, as `psi` or `psi:deg`, or `*` for all. By default
            those that it prints.
        folder: Where it may write.
        quiet: Whether it is to print and save nothing.
    """

    def __init__(
        self,
        path: Path,
        *,
        command: str | None = None,
        answers: Sequence[Any] = (),
        show: str | Sequence[str] = (),
        folder: str | PathLike[str] | None = None,
        quiet: bool = False,
    ) -> None:
        self.name = path.stem
        self.title = path.stem
        self.inputs = ()
        self.checked = False
        self.path = path
        self.command = command
        self.quiet = quiet
        self.folder = None if folder is None else Path(folder)
        self.answers = Answers(map(str, [answers] if isinstance(answers, str) else answers))

        synopsis = Synopsis(path, command)
        spelling = synopsis.spellings
        self.sources = (*synopsis.files, *synopsis.data_files)
        self._commands = synopsis.commands
        self._unsupported = synopsis.unsupported
        self._constants = {spelling[name]: forms for name, forms in synopsis.constants.items()}
        self._variables = [spelling[name] for name in synopsis.variables]
        self.parameters = {
            name: Parameter(name, synopsis.default(symbol(name))) for name in self._constants
        }
        self._choose_outputs(show, [spelling[name] for name in synopsis.printed])

    def _choose_outputs(self, show: str | Sequence[str], printed: list[str]) -> None:
        """Named variables must be outputs. Optional ones are, if they hold a number or a point."""
        words = [show] if isinstance(show, str) else show
        self._named = _named_outputs(words, [*self._variables, *self.parameters])
        self._printed = printed
        self._optional = printed
        self.outputs = {}
        self.points = set()
        if EVERY in self._named:
            del self._named[EVERY]
            self._optional = self._variables
            self.outputs = dict.fromkeys(self._variables)
        elif self._named:
            self._printed = []
            self._optional = []
        self.outputs |= self._named

    def _sweep(self, given: Mapping[str, Any], paired: bool, options: Options) -> Sweep:
        spellings = {name.upper(): name for name in self.parameters}
        spelled = {spellings.get(name.upper(), name): values for name, values in given.items()}
        if len(spelled) < len(given):
            raise InputError("a name is given twice; AutoLISP takes no notice of letter case")
        variables = {name.upper() for name in self._variables}
        for name in spelled:
            if name not in self.parameters and name.upper() in variables:
                raise InputError(
                    f"{name} cannot be given, since the script does not set it to a constant; "
                    "a prompt takes --answer"
                )
        return super()._sweep(spelled, paired, options)

    def _rerun(
        self, given: dict[str, Any], options: dict[str, Any], values: Numbers, /, **changed: Any
    ) -> Result:
        """An export runs further positions, which must not print or save again."""
        silent = copy(self)
        silent.quiet = True
        return Model._rerun(silent, given, options, values, **changed)

    def _session(self, numbers: Numbers, replay: bool) -> ScriptRunner:
        """A fresh interpreter, in which these numbers take the place of the script's constants."""
        sources = {path.resolve() for path in self.sources}
        host = Host(self.path, self.answers, self.folder, replay or self.quiet, sources=sources)
        session = ScriptRunner(host)
        for name, value in numbers.items():
            if value == self.parameters[name].default:
                continue
            is_whole = value.is_integer() and abs(value) <= LARGEST_INTEGER
            session.overrides[symbol(name)] = [
                (form, int(value) if is_whole and isinstance(constant, int) else value)
                for form, constant in self._constants[name]
            ]
        return session

    def _run_script(self, session: ScriptRunner) -> SideResult:
        try:
            session.run(self.command)
            values = self._read(session)
            result = SideResult([values], Status.LIMIT if session.touched else Status.OK)
        except Unreachable as error:
            result = SideResult([], Status.UNREACHABLE, str(error))
        except KernelError as error:
            return SideResult([], Status.FAILED, str(error))
        finally:
            session.host.end_line()
        session.host.save()
        return result

    def _read(self, session: Session) -> Values:
        """The outputs, from the last value that each variable had."""
        values = Values()
        for name in dict.fromkeys([*self._optional, *self._named]):
            value = session.last_value(symbol(name))
            if is_number(value) and math.isfinite(value):
                values[name] = read_value(name, value)
                self.outputs[name] = self._named.get(name)
            elif is_point(value) and math.isfinite(sum(value)):
                values[name] = read_value(name, value)
                self.outputs[name] = self._named.get(name) or MILLIMETRES
                self.points.add(name)
            else:
                self._require_optional(session, name, value)
        return values

    def _require_optional(self, session: Session, name: str, value: Any) -> None:
        """Say why a variable that holds no number or point matters, if it does."""
        lost = value is None and symbol(name) in session.last_values
        if lost and session.missed and name in self._printed:
            raise Unreachable(f"{session.missed}, and {name} is nil")
        if name in self._named:
            error = Unreachable if value is None or is_number(value) else InputError
            raise error(
                f"{self.path}: the output {name} must be a number or a point, not {brief(value)}"
            )

    def rows_at(self, fixed: Numbers, at: dict[str, float], options: Options) -> list[Row]:
        numbers = {**fixed, **at}
        session = self._session(numbers, replay=False)
        result = self._run_script(session)
        if not result.found:
            return BothSides(result, None, Tolerance(1.0, {})).rows(at, options.branch)
        if options.branch not in (None, 1):
            raise InputError("an AutoLISP script finds one position, so it has only branch 1")
        remarks = "\n".join(self._remarks(session, numbers))
        return [Row(at, 1, result.status, result.found[1], reason=remarks)]

    def _remarks(self, session: Session, numbers: Numbers) -> list[str]:
        """The session's notes, and whatever was given but not used as one would expect."""
        remarks = list(session.notes)
        for name in numbers:
            replaced = sorted(session.overridden.get(symbol(name), ()))
            if symbol(name) in session.overrides and not replaced:
                remarks.append(f"{name} was given, but the script never came to set it")
            elif len(replaced) > 1:
                remarks.append(
                    f"{name} took the place of each constant that it is set to: "
                    + ", ".join(replaced)
                )
        spare = self.answers.replies[session.host.asked :]
        if spare:
            remarks.append(f"the script did not ask for the last {len(spare)} of the answers")
        return remarks

    def draw(self, fixed: Numbers, options: Options, row: Row) -> Drawing:
        session = self._session({**fixed, **row.at}, replay=True)
        self._run_script(session)
        return session.db.drawing

    def default_positions(self, name: str, dimensions: Numbers, options: Options) -> Array:
        raise unknown("input", name, self.inputs)

    def summarise(self, dimensions: Numbers, options: Options) -> Summary:
        return Summary()

    def describe(self, dimensions: Numbers) -> dict[str, Any]:
        return {
            "commands": ", ".join(self._commands),
            "variables": ", ".join(self._variables),
            "unsupported": self._unsupported,
        }

    def notes(self, rows: list[Row], options: Options) -> list[str]:
        remarks = []
        for row in rows:
            if row.graphical is not None:
                remarks += row.reason.splitlines()
        notes = list(dict.fromkeys(remarks))[:MOST_NOTES]
        if any(row.graphical for row in rows):
            notes += super().notes(rows, options)
        return notes


def _named_outputs(words: Sequence[str], variables: list[str]) -> dict[str, str | None]:
    """Each name, as the script spells it, with its unit."""
    spellings = {name.upper(): name for name in (*variables, EVERY)}
    named = {}
    for listed in words:
        for word in listed.split(","):
            name, _, unit = word.strip().partition(":")
            if name.upper() not in spellings:
                raise unknown("variable", name, variables)
            named[spellings[name.upper()]] = unit or None
    return named
