"""System variables, commands, and the functions that concern only AutoCAD's screen."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from mechgeo.autolisp.interpreter import special
from mechgeo.autolisp.library import as_string, function
from mechgeo.autolisp.values import Items, NoValue, Symbol

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session


def _variable_name(name: Any) -> str:
    return name.name if isinstance(name, Symbol) else str(as_string(name))


@function("getvar")
def _getvar(session: Session, name: Any) -> Any:
    value = session.variables.read(_variable_name(name))
    if value is None:
        session.note(f"the system variable {name} is not known, so getvar gave nil")
    return value


@function("setvar")
def _setvar(session: Session, name: Any, value: Any) -> Any:
    session.variables.write(_variable_name(name), value)
    return value


@special("command")
def _command(session: Session, forms: Items) -> None:
    """Each argument is entered before the next is evaluated, so `(entlast)` sees what the call has drawn."""
    place = session.form
    for form in forms or (None,):
        token = session.evaluate(form)
        session.form = place
        if token is None and isinstance(form, Symbol):
            session.command_line.report_nil(form)
        session.command_line.enter(token)
    session.command_line.end_call()


@function("vl-cmdf")
def _cmdf(session: Session, *tokens: Any) -> bool:
    for token in tokens or (None,):
        session.command_line.enter(token)
    session.command_line.end_call()
    return True


@function("command-s")
def _command_s(session: Session, *tokens: Any) -> None:
    _cmdf(session, *tokens)
    session.command_line.finish()


def _define_as_function(name: str) -> None:
    @function(name, f"c:{name}")
    def call(session: Session, *tokens: Any) -> bool:
        """Its first argument is the whole selection."""
        return _cmdf(
            session, name, *tokens[:1], "", *("" if each is None else each for each in tokens[1:])
        )


_define_as_function("rotate3d")
_define_as_function("mirror3d")


@function("exit", "quit")
def _exit() -> None:
    raise NoValue("quit / exit abort")


@function("ver")
def _ver() -> str:
    return "Visual LISP 2021 (en)"


@function("getenv")
def _getenv(session: Session, name: str) -> str | None:
    """A script sees what it has set itself, and nothing of the machine that it runs on."""
    return session.environment.get(name)


@function("setenv")
def _setenv(session: Session, name: str, value: str) -> str:
    session.environment[name] = value
    return value


@function(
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
@function(
    "vmon",
    "trace",
    "untrace",
    "setfunhelp",
    "*push-error-using-command*",
    "*push-error-using-stack*",
)
@function("*pop-error-mode*", "sssetfirst")
def _nothing(*arguments: Any) -> None:
    """There is no screen, and no memory to manage."""
