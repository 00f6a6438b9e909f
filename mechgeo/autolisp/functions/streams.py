"""AutoLISP's functions that print, read and write files, and load other scripts.

Those that write go to the terminal if they are given no file.
"""

from __future__ import annotations

import ntpath
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp.functions.strings import character
from mechgeo.autolisp.host import COMPILED_SUFFIXES, File, find_script
from mechgeo.autolisp.library import function
from mechgeo.autolisp.values import LispError, Symbol, Unsupported, show

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session

NOTHING = Symbol("")
"""What `(princ)` gives: a symbol with no name."""

CALCULATOR_AND_SOLIDS = ("geomcal", "geom3d", "acsolids")
"""The applications that old scripts load for commands which are built in here."""

# What work counts against the limit on a script's steps.
WRITE_STEPS = 5
FILE_SEARCH_STEPS = 100


def _write(session: Session, text: str, file: File | None = None) -> None:
    """Write text to a file, which must be open for writing, or else to the terminal."""
    if file and (file.pieces is None or not file.open):
        raise LispError(f"bad argument value: {file} is not open for writing")
    session.count_steps(WRITE_STEPS)
    session.host.write(text, file)


@function("prin1")
def _prin1(session: Session, value: Any = NOTHING, file: File | None = None) -> Any:
    """Write a value, with its strings in quotes, and return it."""
    _write(session, show(value), file)
    return value


@function("princ")
def _princ(session: Session, value: Any = NOTHING, file: File | None = None) -> Any:
    """Write a value, with its strings bare, and return it."""
    _write(session, show(value, quoted=False), file)
    return value


@function("print")
def _print(session: Session, value: Any = NOTHING, file: File | None = None) -> Any:
    """Write a value as `prin1` does, but on a new line and with a space after it."""
    if value is NOTHING:
        _write(session, "\n", file)
    else:
        _write(session, f"\n{show(value)} ", file)
    return value


@function("prompt")
def _prompt(session: Session, text: str) -> None:
    """Print a string."""
    _write(session, text)


@function("alert")
def _alert(session: Session, text: str) -> None:
    """Print on a line of its own what AutoCAD would show in a box."""
    _write(session, f"\n{text}\n")


@function("terpri")
def _terpri(session: Session) -> None:
    """Start a new line."""
    _write(session, "\n")


@function("write-line")
def _write_line(session: Session, text: str, file: File | None = None) -> str:
    """Write a string and end the line."""
    _write(session, text + "\n", file)
    return text


@function("write-char")
def _write_char(session: Session, code: int, file: File | None = None) -> int:
    """Write the character that has a code."""
    _write(session, character(code), file)
    return code


@function("open")
def _open(session: Session, name: str, mode: str, encoding: str = "") -> File | None:
    """Open a file to read ("r"), write ("w") or append ("a"). The encoding is ignored."""
    session.count_steps(FILE_SEARCH_STEPS)
    letter = mode.lower()
    if letter not in ("r", "w", "a"):
        raise LispError(f"bad argument value: the mode {mode!r}")
    if letter == "r":
        return session.host.open_to_read(name)

    file = session.host.open_to_write(name, append=letter == "a")
    drive, _ = ntpath.splitdrive(name)
    if drive:
        folder, file_name = ntpath.split(name)
        session.note(f"{file_name} goes to the output folder, and not to {folder}")
    return file


@function("close")
def _close(file: File) -> None:
    file.open = False


def _has_more(file: File) -> bool:
    """Tell whether there is more to read in a file, which must be open for reading."""
    if file.pieces is not None or not file.open:
        raise LispError(f"bad argument value: {file} is not open for reading")
    return file.position < len(file.text)


@function("read-line")
def _read_line(session: Session, file: File | None = None) -> str | None:
    """Return a file's next line without its ending, or nil at its end. With no file, ask."""
    if file is None:
        return session.host.ask("A line of text: ")
    if not _has_more(file):
        return None

    start = file.position
    end = file.text.find("\n", start)
    if end < 0:  # the last line has no ending
        file.position = len(file.text)
        return file.text[start:]
    file.position = end + 1
    return file.text[start:end]


@function("read-char")
def _read_char(file: File | None = None) -> int | None:
    """Return the code of a file's next character, or nil at its end."""
    if file is None:
        raise Unsupported("read-char from the keyboard")
    if not _has_more(file):
        return None

    code = ord(file.text[file.position])
    file.position += 1
    return code


@function("findfile", "findtrustedfile")
def _findfile(session: Session, name: str) -> str | None:
    """Return the full path of a file that the script may read, or nil if it is not there."""
    session.count_steps(FILE_SEARCH_STEPS)
    path = session.host.find(name)
    if path is None:
        return None
    return str(path.resolve())


@function("load")
def _load(session: Session, name: str, *on_failure: Any) -> Any:
    """Evaluate a file in the script's folder. If it is not there, return any second argument."""
    path = find_script(session.host.script.parent, name)
    if path is None:
        if on_failure:
            return on_failure[0]
        raise LispError(f"LOAD failed: {name!r} is not in the script's folder")

    if path.suffix.lower() in COMPILED_SUFFIXES:
        raise Unsupported(f"compiled AutoLISP ({name})")
    return session.load(path)


@function("arxload", "xload")
def _arxload(name: str, on_failure: Any = None) -> str:
    """Accept an application whose commands are built in, and refuse any other."""
    if _base(name).lower() not in CALCULATOR_AND_SOLIDS:
        raise Unsupported(f"the application {name!r}")
    return name


@function("arx")
def _arx() -> list[str]:
    """Return the applications that count as loaded, by their old and their new file names."""
    files = []
    for name in CALCULATOR_AND_SOLIDS:
        files += [f"{name}.arx", f"{name}.crx"]
    return files


@function("vl-filename-base")
def _base(name: str) -> str:
    """Return a file's name without its folder or its ending."""
    stem, _ = ntpath.splitext(ntpath.basename(name))
    return stem


@function("vl-filename-extension")
def _extension(name: str) -> str | None:
    """Return a file's ending with its dot, or nil if it has none."""
    _, ending = ntpath.splitext(name)
    return ending or None


@function("vl-filename-directory")
def _directory(name: str) -> str:
    """Return the folder in a file's path."""
    return ntpath.dirname(name)
