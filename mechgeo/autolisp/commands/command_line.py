"""AutoCAD's command line, and the table of its commands.

The command line passes each entry of a script to the command that is under way. If none is, the
entry starts one.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp.commands.costs import ENTRY_STEPS
from mechgeo.autolisp.commands.prompts import ENTER, Ask, Cancelled, Dialogue, Prompt
from mechgeo.autolisp.commands.selecting import ask_selection
from mechgeo.autolisp.database import DbObject
from mechgeo.autolisp.values import Form, NoValue, Symbol, Unsupported, brief
from mechgeo.autolisp.variables import default
from mechgeo.errors import InputError

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session

Command = Callable[[Ask], Dialogue[None]]

COMMANDS: dict[str, Command] = {}
"""Every command, by each of its names."""

COMMAND_NAME = re.compile(r"(?:3D|2D|[^\W\d])[^,<]*")
"""Text that could be the name of a command, and is no number or point."""

PAUSE = "\\"
"""The entry that leaves a prompt for the user to answer."""

ESCAPE = "\x03"
"""The entry that cancels a command, as nil does."""

MOST_ENTERS = 10
"""How many times Enter is pressed to end a command that a script has left open."""


def command(*names: str) -> Callable[[Command], Command]:
    """Return a decorator that enters a command in the table under these names."""

    def register(body: Command) -> Command:
        for name in names:
            COMMANDS[name] = body
        return body

    return register


def command_name(typed: str) -> str:
    """Return a command's name in capitals, without prefixes such as those of `_.-layer`."""
    return typed.strip().lstrip("_.'-+").upper()


def is_command(name: str) -> bool:
    """Return whether there is such a command. The name of a system variable is one too."""
    return name in COMMANDS or default(name) is not None


class CommandLine:
    """The command that is under way in a session, and the prompt at which it waits.

    Attributes:
        session: The session that it belongs to.
        ask: The prompts with which commands ask for values.
        name: The name of the command that is under way, or "".
    """

    def __init__(self, session: Session) -> None:
        self.session = session
        self.ask = Ask(session)
        self.name = ""
        self._dialogue: Dialogue[None] | None = None
        self._prompt = Prompt("")

        # A spare Enter repeats the latest command, if what follows in the same call of `command`
        # can only be an answer to it.
        self._latest_name = ""
        self._after_spare_enter = False

        # The latest call of `command`, until the script enters more or does something else.
        self._ended_call: Form | None = None

    def enter(self, token: Any) -> None:
        """Take one entry: the name of a command, an answer to its prompt, or a cancellation."""
        self.session.count_steps(ENTRY_STEPS)
        while self._passes_over_prompt(token):
            self._skip_prompt()
        self._ended_call = None

        if self._dialogue is None:
            self._start(token)
        elif token is None or token == ESCAPE:
            self._latest_name = ""
            self._advance(None, Cancelled())
        elif token == PAUSE:
            answer = self.session.host.ask(f"{self.name}: {self._prompt.text}: ")
            self._advance(answer)
        else:
            self._advance(token)

    def report_nil(self, variable: Symbol) -> None:
        """Report that a variable is nil and will cancel the command, which is hardly ever meant.

        Raises:
            NoValue: An earlier step of the construction found nothing, which is the likely cause.
        """
        if not self._dialogue or self._prompt.fits:
            return
        text = f"{self.name} was cancelled, since {variable} is nil"
        if self.session.missed and not self._prompt.text.startswith("Select"):
            raise NoValue(f"{text}: {self.session.missed}")
        self.session.note(text)

    def end_call(self) -> None:
        """Note that a call of AutoLISP's `command` has passed its last entry."""
        self._after_spare_enter = False
        self._ended_call = self.session.form

    def skip_optional_prompts(self) -> None:
        """Skip any optional prompts, because the script has gone on without answering them."""
        while self._ended_call is not None and self._dialogue and self._prompt.fits:
            self._skip_prompt()

    def finish(self) -> None:
        """End a command that a script has left open, as its user would, with Enter."""
        self.skip_optional_prompts()
        if self._dialogue:
            self.session.note(f"{self.name} was left waiting, and has been ended with Enter")
        for _ in range(MOST_ENTERS):
            if self._dialogue:
                self._advance(ENTER)

    def ask_selection(self, single: bool) -> list[DbObject]:
        """Return what the user selects for `ssget`. With `single`, one selection ends it."""
        dialogue = ask_selection(self.ask, single=single)
        try:
            prompt = next(dialogue)
            while True:
                answer = self.session.host.ask(f"{prompt.text}: ")
                prompt = dialogue.send(answer)
        except StopIteration as done:
            return list(done.value)

    def _passes_over_prompt(self, token: Any) -> bool:
        """Return whether the prompt is optional, and this entry is not meant for it."""
        fits = self._prompt.fits
        if self._dialogue is None or fits is None:
            return False
        return token not in (ENTER, PAUSE) and not fits(token)

    def _skip_prompt(self) -> None:
        """Go on from an optional prompt. An error is reported at the call that led to it."""
        current_form = self.session.form
        self.session.form = self._ended_call or current_form
        self._advance(None)
        self.session.form = current_form

    def _start(self, token: Any) -> None:
        """Take an entry while no command is under way."""
        may_repeat = self._after_spare_enter and self._latest_name
        self._after_spare_enter = token == ENTER
        if token in (None, ENTER, ESCAPE):
            return

        if isinstance(token, str) and COMMAND_NAME.fullmatch(command_name(token)):
            self._start_named(command_name(token))
        elif may_repeat:
            self._start(self._latest_name)
            self.enter(token)
        else:
            raise InputError(f"{brief(token)} was entered where the name of a command belongs")

    def _start_named(self, name: str) -> None:
        """Run a command up to its first prompt. A system variable's name starts SETVAR on it."""
        if not is_command(name):
            unquoted = brief(name)[1:-1]
            raise Unsupported(f"the command {unquoted}")
        self._latest_name = name

        body = COMMANDS.get(name, COMMANDS["SETVAR"])
        self._set_active(name, body(self.ask))
        self._advance(None)
        if name not in COMMANDS:
            self._advance(name)

    def _set_active(self, name: str, dialogue: Dialogue[None] | None) -> None:
        self.name = name
        self._dialogue = dialogue
        active = 1 if name else 0
        self.session.variables.update(CMDACTIVE=active, CMDNAMES=name)

    def _advance(self, token: Any, interruption: Cancelled | None = None) -> None:
        """Answer or cancel the prompt, and run the command to its next prompt or its end."""
        assert self._dialogue
        try:
            if interruption:
                self._prompt = self._dialogue.throw(interruption)
            else:
                self._prompt = self._dialogue.send(token)
        except (StopIteration, Cancelled):
            self._set_active("", None)
        except InputError as error:
            error.args = (f"{self.name}: {error}",)
            self._set_active("", None)
            raise
