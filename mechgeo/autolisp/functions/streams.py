"""Printing, files and loading."""

from __future__ import annotations

import ntpath
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp.functions.strings import character
from mechgeo.autolisp.host import File, find_script
from mechgeo.autolisp.library import function
from mechgeo.autolisp.values import LispError, Symbol, Unsupported, show

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session

NOTHING = Symbol("")
"""What `(princ)` gives: a symbol with no name."""

CALCULATOR_AND_SOLIDS = ("geomcal", "geom3d", "acsolids")
"""The applications that old scripts load for commands which are built in here."""


def _write(session: Session, text: str, file: File | None) -> None:
    if file and (file.pieces is None or not file.open):
        raise LispError(f"bad argument value: {file} is not open for writing")
    session.spend(5)
    session.host.write(text, file)


@function("prin1")
def _prin1(session: Session, value: Any = NOTHING, file: File | None = None) -> Any:
    _write(session, show(value), file)
    return value


@function("princ")
def _princ(session: Session, value: Any = NOTHING, file: File | None = None) -> Any:
    _write(session, show(value, quoted=False), file)
    return value


@function("print")
def _print(session: Session, value: Any = NOTHING, file: File | None = None) -> Any:
    _write(session, "\n" if value is NOTHING else f"\n{show(value)} ", file)
    return value


@function("prompt")
def _prompt(session: Session, text: str) -> None:
    _write(session, text, None)


@function("alert")
def _alert(session: Session, text: str) -> None:
    _write(session, f"\n{text}\n", None)


@function("terpri")
def _terpri(session: Session) -> None:
    _write(session, "\n", None)


@function("write-line")
def _write_line(session: Session, text: str, file: File | None = None) -> str:
    _write(session, text + "\n", file)
    return text


@function("write-char")
def _write_char(session: Session, code: int, file: File | None = None) -> int:
    _write(session, character(code), file)
    return code


@function("open")
def _open(session: Session, name: str, mode: str, encoding: str = "") -> File | None:
    session.spend(100)
    if mode.lower() not in ("r", "w", "a"):
        raise LispError(f"bad argument value: the mode {mode!r}")
    if mode.lower() == "r":
        return session.host.open_to_read(name)
    file = session.host.open_to_write(name, append=mode.lower() == "a")
    if ntpath.splitdrive(name)[0]:
        session.note(
            f"{ntpath.basename(name)} goes to the output folder, and not to {ntpath.dirname(name)}"
        )
    return file


@function("close")
def _close(file: File) -> None:
    file.open = False


def _unread(file: File) -> bool:
    if file.pieces is not None or not file.open:
        raise LispError(f"bad argument value: {file} is not open for reading")
    return file.position < len(file.text)


@function("read-line")
def _read_line(session: Session, file: File | None = None) -> str | None:
    if file is None:
        return session.host.ask("A line of text: ")
    if not _unread(file):
        return None
    start, end = file.position, file.text.find("\n", file.position)
    file.position = len(file.text) if end < 0 else end + 1
    return file.text[start : file.position].removesuffix("\n")


@function("read-char")
def _read_char(file: File | None = None) -> int | None:
    if file is None:
        raise Unsupported("read-char from the keyboard")
    if not _unread(file):
        return None
    file.position += 1
    return ord(file.text[file.position - 1])


@function("findfile", "findtrustedfile")
def _findfile(session: Session, name: str) -> str | None:
    session.spend(100)
    path = session.host.find(name)
    return str(path.resolve()) if path else None


@function("load")
def _load(session: Session, name: str, *otherwise: Any) -> Any:
    path = find_script(session.host.script.parent, name)
    if path is None:
        if not otherwise:
            raise LispError(f"LOAD failed: {name!r} is not in the script's folder")
        return otherwise[0]
    if path.suffix.lower() in (".fas", ".vlx"):
        raise Unsupported(f"compiled AutoLISP ({name})")
    return session.load(path)


@function("arxload", "xload")
def _arxload(name: str, otherwise: Any = None) -> str:
    if _base(name).lower() not in CALCULATOR_AND_SOLIDS:
        raise Unsupported(f"the application {name!r}")
    return name


@function("arx")
def _arx() -> list[str]:
    return [f"{name}.{ending}" for name in CALCULATOR_AND_SOLIDS for ending in ("arx", "crx")]


@function("vl-filename-base")
def _base(name: str) -> str:
    return ntpath.splitext(ntpath.basename(name))[0]


@function("vl-filename-extension")
def _extension(name: str) -> str | None:
    return ntpath.splitext(name)[1] or None


@function("vl-filename-directory")
def _directory(name: str) -> str:
    return ntpath.dirname(name)
