"""All that an AutoLISP script can reach outside its drawing.

It may print to the terminal and ask there, read within its own folder, and write within the
output folder. What it writes is kept in memory until `Host.save`.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from mechgeo.autolisp.values import Opaque
from mechgeo.errors import InputError
from mechgeo.export.outfile import replacing
from mechgeo.limits import FILE_BYTES
from mechgeo.readers.text import read_text

CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
"""Any control character but a tab or a new line."""

ABSOLUTE = re.compile(r"[\\/~]|[A-Za-z]:")
"""The start of a path from the root of a disk or from a home folder, on any system."""

WINDOWS_PATH = re.compile(r"[A-Za-z]:[\\/].*[^\\/.]")
"""A drive letter, and then a path with a name in it."""

COMPILED_SUFFIXES = (".fas", ".vlx")
"""The endings of compiled AutoLISP, which cannot be run."""

MEGABYTE = 10**6


def harmless(text: str) -> str:
    """Return text with nothing in it that a terminal would obey: control codes become octal."""
    text = re.sub(r"\r\n?", "\n", text)
    return CONTROL.sub(lambda match: f"\\{ord(match[0]):03o}", text)


class Answers:
    """The replies to a script's prompts, in order.

    A reply that is typed at the terminal is kept, so later runs do not ask for it again.
    """

    def __init__(self, given: Iterable[str] = ()) -> None:
        self.replies = list(given)

    def get(self, index: int, prompt: str) -> str:
        """Return the reply of this index. If the replies have run out, ask at the terminal."""
        if index == len(self.replies):
            reply = _ask_terminal(prompt)
            if not reply:
                raise InputError(
                    f"the script asks {prompt.strip()!r}, and answer {index + 1} is missing; "
                    'give it with --answer, or --answer "" for Enter'
                )
            self.replies.append(reply.rstrip("\r\n"))
        return self.replies[index]


def _ask_terminal(prompt: str) -> str:
    """Return the line that the user types, with its ending, or "" if there is no terminal."""
    if not sys.stdin or not sys.stdin.isatty():
        return ""

    sys.stdout.flush()
    print(harmless(prompt.lstrip("\n")), end="", file=sys.stderr, flush=True)
    return sys.stdin.readline()


@dataclass(eq=False)
class File(Opaque):
    """A file that a script has opened.

    Attributes:
        name: The name by which it was opened.
        text: All of its text, if it is open for reading.
        position: The index in `text` of the next character to be read.
        pieces: What has been written, if it is open for writing, and otherwise None.
        open: False once the script has closed it.
    """

    lisp_type = "FILE"
    name: str
    text: str = ""
    position: int = 0
    pieces: list[str] | None = None
    open: bool = True

    def __str__(self) -> str:
        return f'#<file "{self.name}">'


def _split_path(name: str) -> list[str]:
    """Return the parts of a path, which either kind of slash may divide."""
    return [part for part in re.split(r"[\\/]", name) if part not in ("", ".")]


def _parts_below(root: Path, name: str) -> list[str]:
    """Return the parts of a path from `root` down. Of an absolute one elsewhere, only the last."""
    if not ABSOLUTE.match(name):
        return _split_path(name)

    path = Path(name)
    if path.is_relative_to(root):
        return list(path.relative_to(root).parts)
    return _split_path(name)[-1:]


def find(folder: Path, name: str) -> Path | None:
    """Return the file of this name within a folder, in whatever letter case, or None.

    An absolute path to some other folder stands for its last part.

    Raises:
        InputError: If the path leads out of the folder, as by `..` or a link.
    """
    if "\0" in name:
        return None

    root = folder.resolve()
    parts = _parts_below(root, name)
    path = folder
    try:
        for part in parts:
            _require_within(path / part, root, name)
            if not (path / part).exists():
                part = _spelling_on_disk(path, part)
            path = path / part
            _require_within(path, root, name)
        return path if path.is_file() else None
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError):  # no such name, or a loop of links
        return None


def _spelling_on_disk(folder: Path, name: str) -> str:
    """Return the entry of a folder that has this name in another case, or raise ValueError."""
    wanted = name.casefold()
    return min(entry.name for entry in folder.iterdir() if entry.name.casefold() == wanted)


def _require_within(path: Path, root: Path, name: str) -> None:
    """Refuse a path that leads out of `root`. `name` is what the script called the file."""
    if not path.resolve().is_relative_to(root):
        raise _outside_folder(name)


def _outside_folder(name: str) -> InputError:
    """Return the error for a file that the script may not read."""
    return InputError(f"cannot read {name!r}: a script may read only inside its own folder")


def find_script(folder: Path, name: str) -> Path | None:
    """Return the file that `load` means by a name, which may lack its ending, or None."""
    if not name.lower().endswith(".lsp"):
        path = find(folder, name + ".lsp")
        if path:
            return path
    return find(folder, name)


@dataclass
class Host:
    """The terminal and the files, as one run of a script sees them.

    Attributes:
        script: The script's file. It may read what is in the same folder, or below.
        answers: The replies to its prompts.
        output: The folder in which it may write, if there is one.
        replay: Whether this run only repeats another, and so prints and saves nothing.
        asked: How many of the answers it has used.
        sources: The files that have been loaded or read, which are never overwritten.
    """

    script: Path
    answers: Answers
    output: Path | None = None
    replay: bool = False
    asked: int = 0
    sources: set[Path] = field(default_factory=set)
    _written: dict[Path, list[str]] = field(default_factory=dict)
    _size: int = 0
    _line_open: bool = False

    @property
    def has_written(self) -> bool:
        """Whether the script has printed anything, or written anything to a file."""
        return self._size > 0

    def ask(self, prompt: str) -> str:
        """Return the reply to the script's next prompt."""
        reply = self.answers.get(self.asked, prompt)
        self.asked += 1
        return reply

    def write(self, text: str, file: File | None = None) -> None:
        """Write text to a file, or with no file to the terminal."""
        self._size += len(text)
        if self._size > FILE_BYTES:
            raise InputError(
                f"the script was stopped at the limit of {FILE_BYTES // MEGABYTE} MB of output"
            )

        if file and file.pieces is not None:
            file.pieces.append(text)
        elif text and not self.replay:
            text = harmless(text)
            sys.stdout.write(text)
            self._line_open = not text.endswith("\n")

    def find(self, name: str) -> Path | None:
        """Return a file that the script has written, or else one in its folder, or None."""
        if self._written:
            path = self._output_path(name)
            if path in self._written:
                return path
        return find(self.script.parent, name)

    def open_to_read(self, name: str) -> File | None:
        """Open a file for reading. Return None if it is not there."""
        path = self.find(name)
        if path is None:
            if ABSOLUTE.match(name):
                raise _outside_folder(name)
            return None

        if path in self._written:
            return File(name, "".join(self._written[path]))
        self.sources.add(path.resolve())
        return File(name, read_text(path))

    def _output_path(self, name: str) -> Path | None:
        """Return where a file of this name is saved, or None if not within the output folder."""
        if "\0" in name:
            return None

        # With no output folder any root will do, since nothing is ever saved there.
        root = (self.output or self.script).resolve()
        if WINDOWS_PATH.match(name):
            # It can only have been meant for another machine, so its last part is taken.
            path = root / _split_path(name)[-1]
        else:
            path = root / name.replace("\\", "/")

        path = path.resolve()
        if path.is_relative_to(root) and path != root:
            return path
        return None

    def open_to_write(self, name: str, append: bool) -> File:
        """Open a file in the output folder for writing, from its start or after its end."""
        if self.output is None and not self.replay:
            raise InputError(
                f"the script writes {name!r}, so it needs an output folder; add -o FOLDER/"
            )

        try:
            path = self._output_path(name)
            if path is None:
                raise InputError(
                    f"cannot write {name!r}: a script may write only inside the output folder"
                )
            if path in self.sources:
                raise InputError(f"{name!r} is an input, and will not be overwritten")

            if not append:
                self._written[path] = []
            elif path not in self._written:
                self._written[path] = [read_text(path)] if path.exists() else []
        except OSError as error:
            raise InputError(f"cannot write {name!r}: {error.strerror}") from error
        return File(name, pieces=self._written[path])

    def end_line(self) -> None:
        """End the line on the terminal, if the script has left one unfinished."""
        if self._line_open:
            sys.stdout.write("\n")

    def save(self) -> None:
        """Put on the disk the files that the script has written, unless this is a replay."""
        if self.replay:
            return

        for path, pieces in self._written.items():
            with replacing(path) as draft:
                draft.write_text("".join(pieces), encoding="utf-8")
