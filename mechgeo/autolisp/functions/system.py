"""AutoLISP's functions for system variables and commands, and those that need AutoCAD's screen."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from mechgeo.autolisp.interpreter import special
from mechgeo.autolisp.library import as_string, function
from mechgeo.autolisp.values import Items, NoValue, Symbol

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session

ENTER = ""
"""The entry that stands for the Enter key."""

ESCAPE = (None,)
"""What a call of `command` with no arguments enters: one nil, which cancels the command."""


def _variable_name(name: Any) -> str:
    """Return the name of a system variable, which may be given as a symbol or a string."""
    if isinstance(name, Symbol):
        return name.name
    return str(as_string(name))


@function("getvar")
def _getvar(session: Session, name: Any) -> Any:
    """Return a system variable's value, or nil if there is no such variable."""
    value = session.variables.read(_variable_name(name))
    if value is None:
        session.note(f"the system variable {name} is not known, so getvar gave nil")
    return value


@function("setvar")
def _setvar(session: Session, name: Any, value: Any) -> Any:
    """Set a system variable, and return the value."""
    session.variables.write(_variable_name(name), value)
    return value


@special("command")
def _command(session: Session, forms: Items) -> None:
    """Enter each argument at the command line.

    Each is entered before the next is evaluated, so `(entlast)` sees what the call has drawn.
    """
    place = session.form
    command_line = session.command_line
    for form in forms or ESCAPE:
        token = session.evaluate(form)
        session.form = place
        if token is None and isinstance(form, Symbol):
            command_line.report_nil(form)
        command_line.enter(token)
    command_line.end_call()


@function("vl-cmdf")
def _cmdf(session: Session, *tokens: Any) -> bool:
    """Enter the arguments at the command line, after all of them have been evaluated."""
    for token in tokens or ESCAPE:
        session.command_line.enter(token)
    session.command_line.end_call()
    return True


@function("command-s")
def _command_s(session: Session, *tokens: Any) -> None:
    """Enter a whole command. If it is left waiting, it is ended."""
    _cmdf(session, *tokens)
    session.command_line.finish()


def _define_as_function(name: str) -> None:
    """Let a command be called as a function.

    The first argument is then the whole selection, and a later nil stands for Enter.
    """

    @function(name, f"c:{name}")
    def call(session: Session, *tokens: Any) -> bool:
        selection = tokens[:1]
        answers = [ENTER if token is None else token for token in tokens[1:]]
        return _cmdf(session, name, *selection, ENTER, *answers)


_define_as_function("rotate3d")
_define_as_function("mirror3d")


@function("exit", "quit")
def _exit() -> None:
    """Give up. That is taken to mean that these dimensions have no solution."""
    raise NoValue("quit / exit abort")


@function("ver")
def _ver() -> str:
    """Return the version of AutoLISP."""
    return "Visual LISP 2021 (en)"


@function("getenv")
def _getenv(session: Session, name: str) -> str | None:
    """Return what the script has set itself. It sees nothing of the machine that it runs on."""
    return session.environment.get(name)


@function("setenv")
def _setenv(session: Session, name: str, value: str) -> str:
    """Set an environment variable, for this run only."""
    session.environment[name] = value
    return value


@function(
    "*pop-error-mode*",
    "sssetfirst",
    "vmon",
    "trace",
    "untrace",
    "setfunhelp",
    "*push-error-using-command*",
    "*push-error-using-stack*",
    "graphscr",
    "textscr",
    "textpage",
    "redraw",
    "grtext",
    "grdraw",
    "grvecs",
    "grclear",
    "gc",
    "vl-load-com",
)
def _nothing(*arguments: Any) -> None:
    """Do nothing. There is no screen, and no memory to manage."""
