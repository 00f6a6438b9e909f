"""The command line: it passes what a script enters to the command that is under way, or starts one."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp.commands.prompts import Ask, Cancelled, Dialogue, Prompt
from mechgeo.autolisp.database import Item
from mechgeo.autolisp.values import Form, NoValue, Symbol, Unsupported, brief
from mechgeo.autolisp.variables import default
from mechgeo.errors import InputError

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session

Command = Callable[[Ask], Dialogue[None]]

COMMANDS: dict[str, Command] = {}
NAME = re.compile(r"(?:3D|2D|[^\W\d])[^,<]*")
PAUSE = "\\"


def command(*names: str) -> Callable[[Command], Command]:
    def register(body: Command) -> Command:
        COMMANDS.update(dict.fromkeys(names, body))
        return body

    return register


def command_name(typed: str) -> str:
    return typed.strip().lstrip("_.'-+").upper()


def known(name: str) -> bool:
    """Whether there is such a command. The name of a system variable is one too."""
    return name in COMMANDS or default(name) is not None


class CommandLine:
    def __init__(self, session: Session) -> None:
        self.session, self.ask = session, Ask(session)
        self.name = ""
        self._dialogue: Dialogue[None] | None = None
        self._prompt = Prompt("")
        self._latest, self._repeat = "", False
        """A spare Enter repeats the latest command, if what follows in the call can only be an answer to it."""
        self._ended_call: Form | None = None
        """The latest call of `command`, until the script enters more or does something else."""

    def enter(self, token: Any) -> None:
        self.session.spend(5)
        while (
            self._dialogue
            and self._prompt.fits
            and token not in ("", PAUSE)
            and not self._prompt.fits(token)
        ):
            self._pass_over()
        self._ended_call = None
        if self._dialogue is None:
            self._start(token)
        elif token is None or token == "\x03":
            self._latest = ""
            self._advance(None, Cancelled())
        elif token == PAUSE:
            self._advance(self.session.host.ask(f"{self.name}: {self._prompt.text}: "))
        else:
            self._advance(token)

    def report_nil(self, variable: Symbol) -> None:
        """A variable that is nil is about to cancel the command, which its author can hardly have meant."""
        if self._dialogue and not self._prompt.fits:
            text = f"{self.name} was cancelled, since {variable} is nil"
            if self.session.missed and not self._prompt.text.startswith("Select"):
                raise NoValue(f"{text}: {self.session.missed}")
            self.session.note(text)

    def _start(self, token: Any) -> None:
        repeat, self._repeat = self._repeat, token == ""
        if token in (None, "", "\x03"):
            return
        if not isinstance(token, str) or not NAME.fullmatch(command_name(token)):
            if not (repeat and self._latest):
                raise InputError(f"{brief(token)} was entered where the name of a command belongs")
            self._start(self._latest)
            self.enter(token)
            return
        if not known(name := command_name(token)):
            raise Unsupported(f"the command {brief(name)[1:-1]}")
        self._latest = name
        self._begin(name, COMMANDS.get(name, COMMANDS["SETVAR"])(self.ask))
        if name not in COMMANDS:
            self._advance(name)

    def _begin(self, name: str, dialogue: Dialogue[None] | None) -> None:
        self.name, self._dialogue = name, dialogue
        self.session.variables.update(CMDACTIVE=int(bool(name)), CMDNAMES=name)
        if dialogue:
            self._advance(None)

    def _advance(self, token: Any, interruption: Cancelled | None = None) -> None:
        assert self._dialogue
        try:
            self._prompt = (
                self._dialogue.throw(interruption) if interruption else self._dialogue.send(token)
            )
        except (StopIteration, Cancelled):
            self._begin("", None)
        except InputError as error:
            error.args = (f"{self.name}: {error}",)
            self._begin("", None)
            raise

    def end_call(self) -> None:
        self._repeat, self._ended_call = False, self.session.form

    def settle(self) -> None:
        """The script has gone on to other things, so it will not answer the prompts that only some releases show."""
        while self._ended_call is not None and self._dialogue and self._prompt.fits:
            self._pass_over()

    def _pass_over(self) -> None:
        place = self.session.form
        self.session.form = self._ended_call or place
        self._advance(None)
        self.session.form = place

    def finish(self) -> None:
        """End a command that a script has left open, as its user would, with Enter."""
        self.settle()
        if self._dialogue:
            self.session.note(f"{self.name} was left waiting, and has been ended with Enter")
        for _ in range(10):
            if self._dialogue:
                self._advance("")

    def ask_selection(self, single: bool) -> list[Item]:
        """What the user selects for `ssget`."""
        dialogue = self.ask.selection(single=single)
        try:
            prompt = next(dialogue)
            while True:
                prompt = dialogue.send(self.session.host.ask(f"{prompt.text}: "))
        except StopIteration as done:
            return list(done.value)
