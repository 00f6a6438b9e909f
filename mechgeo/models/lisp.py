"""A model that is an AutoLISP script."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from copy import copy
from os import PathLike
from pathlib import Path
from typing import Any

from mechgeo.autolisp.host import Answers, Host
from mechgeo.autolisp.session import Session
from mechgeo.autolisp.synopsis import Synopsis
from mechgeo.autolisp.values import brief, is_number, is_point, symbol
from mechgeo.check import compare
from mechgeo.check.rows import Row, SideResult, Status, Summary, Values
from mechgeo.drawing import Drawing
from mechgeo.errors import InputError, KernelError, Unreachable, unknown
from mechgeo.models.model import Model, Numbers, Options
from mechgeo.models.numbering import script_rows
from mechgeo.models.result import Result
from mechgeo.models.sides import read_value
from mechgeo.models.sweep import Array, Parameter, Sweep
from mechgeo.quantities import MILLIMETRES

EVERY = "*"
MOST_NOTES = 10


class LispModel(Model):
    """The parameters are the script's constants, and the outputs are variables of it. Each position is a fresh run.

    `show` names the outputs, as `psi` or `psi:deg`; `*` is every variable, and the default is those that are
    printed. `folder` is where the script may write. With `quiet` it prints and saves nothing.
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
        self.name = self.title = path.stem
        self.path, self.command, self.quiet = path, command, quiet
        self.folder = None if folder is None else Path(folder)
        self.answers = Answers(map(str, [answers] if isinstance(answers, str) else answers))
        synopsis = Synopsis(path, command)
        spelling = synopsis.spellings
        self.sources, self.inputs, self.checked = (*synopsis.files, *synopsis.data_files), (), False
        self._commands, self._lacks = synopsis.commands, synopsis.lacks
        self._constants = {
            spelling[name]: constant for name, constant in synopsis.constants.items()
        }
        self.parameters = {
            name: Parameter(name, synopsis.default(symbol(name))) for name in self._constants
        }
        self._variables = [spelling[name] for name in synopsis.variables]
        self._named = _named_outputs(
            [show] if isinstance(show, str) else show, [*self._variables, *self.parameters]
        )
        every = self._named.pop(EVERY, False) is not False
        self._printed = (
            [] if self._named and not every else [spelling[name] for name in synopsis.printed]
        )
        self._optional = self._variables if every else self._printed
        """The variables that are outputs if they turn out to hold a number or a point."""
        self.outputs = dict.fromkeys(self._variables if every else ()) | self._named
        self.points = set()

    def _sweep(self, given: Mapping[str, Any], paired: bool, options: Options) -> Sweep:
        spellings = {name.upper(): name for name in self.parameters}
        spelled = {spellings.get(name.upper(), name): values for name, values in given.items()}
        if len(spelled) < len(given):
            raise InputError("a name is given twice; AutoLISP takes no notice of letter case")
        for name in spelled.keys() - self.parameters.keys():
            if name.upper() in map(str.upper, self._variables):
                raise InputError(
                    f"{name} cannot be given, since the script does not set it to a constant; a prompt takes --answer"
                )
        return super()._sweep(spelled, paired, options)

    def _rerun(
        self, given: dict[str, Any], options: dict[str, Any], values: Numbers, /, **changed: Any
    ) -> Result:
        """An export runs further positions, which must not print or save again."""
        silent = copy(self)
        silent.quiet = True
        return Model._rerun(silent, given, options, values, **changed)

    def _session(self, numbers: Numbers, replay: bool) -> Session:
        sources = {path.resolve() for path in self.sources}
        session = Session(
            Host(self.path, self.answers, self.folder, replay or self.quiet, sources=sources)
        )
        for name, value in numbers.items():
            if value != self.parameters[name].default:
                whole = value.is_integer() and abs(value) < 2**31
                session.overrides[symbol(name)] = [
                    (form, int(value) if whole and isinstance(old, int) else value)
                    for form, old in self._constants[name]
                ]
        return session

    def _find(self, session: Session) -> SideResult:
        try:
            session.run(self.command)
            finding = SideResult(
                [self._read(session)], Status.LIMIT if session.touched else Status.OK
            )
        except Unreachable as error:
            finding = SideResult([], Status.UNREACHABLE, str(error))
        except KernelError as error:
            return SideResult([], Status.FAILED, str(error))
        finally:
            session.host.end_line()
        session.host.save()
        return finding

    def _read(self, session: Session) -> Values:
        values = Values()
        for name in dict.fromkeys([*self._optional, *self._named]):
            value = session.last_value(symbol(name))
            if (is_number(value) and math.isfinite(value)) or (
                is_point(value) and math.isfinite(sum(value))
            ):
                values[name] = read_value(name, value)
                self.outputs[name] = self._named.get(name) or (
                    MILLIMETRES if is_point(value) else None
                )
                self.points |= {name} if is_point(value) else set()
            elif (
                value is None
                and session.missed
                and symbol(name) in session.departed
                and name in self._printed
            ):
                raise Unreachable(f"{session.missed}, and {name} is nil")
            elif name in self._named:
                fault = Unreachable if value is None or is_number(value) else InputError
                raise fault(
                    f"{self.path}: the output {name} must be a number or a point, not {brief(value)}"
                )
        return values

    def rows_at(self, fixed: Numbers, at: dict[str, float], options: Options) -> list[Row]:
        session = self._session({**fixed, **at}, replay=False)
        finding = self._find(session)
        if not finding.found:
            return script_rows(at, finding, None, compare.Tolerance(1.0, {}), options.branch)
        if options.branch not in (None, 1):
            raise InputError("an AutoLISP script finds one position, so it has only branch 1")
        remarks = list(session.notes)
        for name in {**fixed, **at}:
            replaced = sorted(session.overridden.get(symbol(name), ()))
            if symbol(name) in session.overrides and not replaced:
                remarks.append(f"{name} was given, but the script never came to set it")
            elif len(replaced) > 1:
                remarks.append(
                    f"{name} took the place of each constant that it is set to: {', '.join(replaced)}"
                )
        if spare := self.answers.replies[session.host.asked :]:
            remarks.append(f"the script did not ask for the last {len(spare)} of the answers")
        return [Row(at, 1, finding.status, finding.found[1], reason="\n".join(remarks))]

    def draw(self, fixed: Numbers, options: Options, row: Row) -> Drawing:
        session = self._session({**fixed, **row.at}, replay=True)
        self._find(session)
        return session.db.drawing

    def default_positions(self, name: str, dimensions: Numbers, options: Options) -> Array:
        raise unknown("input", name, self.inputs)

    def summarise(self, dimensions: Numbers, options: Options) -> Summary:
        return Summary()

    def describe(self, dimensions: Numbers) -> dict[str, Any]:
        return {
            "commands": ", ".join(self._commands),
            "variables": ", ".join(self._variables),
            "unsupported": self._lacks,
        }

    def notes(self, rows: list[Row], options: Options) -> list[str]:
        remarks = (
            line for row in rows if row.graphical is not None for line in row.reason.splitlines()
        )
        unchecked = super().notes(rows, options) if any(row.graphical for row in rows) else []
        return list(dict.fromkeys(remarks))[:MOST_NOTES] + unchecked


def _named_outputs(words: Sequence[str], variables: list[str]) -> dict[str, str | None]:
    """Each name, as the script spells it, with its unit."""
    spellings, named = {name.upper(): name for name in (*variables, EVERY)}, {}
    for word in (each.strip() for listed in words for each in listed.split(",")):
        name, _, unit = word.partition(":")
        if name.upper() not in spellings:
            raise unknown("variable", name, variables)
        named[spellings[name.upper()]] = unit or None
    return named
