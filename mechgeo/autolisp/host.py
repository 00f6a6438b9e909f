"""All that a script can reach outside its drawing: the terminal, its own folder and the output folder."""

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


def harmless(text: str) -> str:
    """Text with nothing in it that a terminal would obey."""
    return CONTROL.sub(lambda match: f"\\{ord(match[0]):03o}", re.sub(r"\r\n?", "\n", text))


class Answers:
    """The replies to a script's prompts. One typed at the terminal is kept, and so is asked for only once."""

    def __init__(self, given: Iterable[str] = ()) -> None:
        self.replies = list(given)

    def get(self, index: int, prompt: str) -> str:
        if index == len(self.replies):
            reply = ""
            if sys.stdin and sys.stdin.isatty():
                sys.stdout.flush()
                print(harmless(prompt.lstrip("\n")), end="", file=sys.stderr, flush=True)
                reply = sys.stdin.readline()
            if not reply:
                raise InputError(
                    f"the script asks {prompt.strip()!r}, and answer {index + 1} is missing; "
                    'give it with --answer, or --answer "" for Enter'
                )
            self.replies.append(reply.rstrip("\r\n"))
        return self.replies[index]


@dataclass(eq=False)
class File(Opaque):
    lisp_type = "FILE"
    name: str
    text: str = ""
    position: int = 0
    pieces: list[str] | None = None
    """What has been written, if the file is open for that."""
    open: bool = True

    def __str__(self) -> str:
        return f'#<file "{self.name}">'


def _parts(name: str) -> list[str]:
    return [part for part in re.split(r"[\\/]", name) if part not in ("", ".")]


def _absolute(name: str) -> bool:
    return bool(re.match(r"[\\/~]|[A-Za-z]:", name))


def find(folder: Path, name: str) -> Path | None:
    """A file within `folder`, in whatever letter case. A path from the root of a disk means its last part."""
    if "\0" in name:
        return None
    root, parts = folder.resolve(), _parts(name)
    if _absolute(name):
        parts = (
            list(Path(name).relative_to(root).parts)
            if Path(name).is_relative_to(root)
            else parts[-1:]
        )
    path = folder
    try:
        for part in parts:
            _require_within(path / part, root, name)
            if not (path / part).exists():
                part = min(
                    each.name for each in path.iterdir() if each.name.casefold() == part.casefold()
                )
            _require_within(path := path / part, root, name)
        return path if path.is_file() else None
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError):
        return None


def _require_within(path: Path, root: Path, name: str) -> None:
    if not path.resolve().is_relative_to(root):
        raise InputError(f"cannot read {name!r}: a script may read only inside its own folder")


def find_script(folder: Path, name: str) -> Path | None:
    return (None if name.lower().endswith(".lsp") else find(folder, name + ".lsp")) or find(
        folder, name
    )


@dataclass
class Host:
    """One run's surroundings. A `replay` prints and saves nothing."""

    script: Path
    answers: Answers
    output: Path | None = None
    replay: bool = False
    asked: int = 0
    sources: set[Path] = field(default_factory=set)
    """The files that have been loaded or read, which are never overwritten."""
    _written: dict[Path, list[str]] = field(default_factory=dict)
    _size: int = 0
    _line_open: bool = False

    @property
    def has_written(self) -> bool:
        return self._size > 0

    def ask(self, prompt: str) -> str:
        reply = self.answers.get(self.asked, prompt)
        self.asked += 1
        return reply

    def write(self, text: str, file: File | None = None) -> None:
        self._size += len(text)
        if self._size > FILE_BYTES:
            raise InputError(
                f"the script was stopped at the limit of {FILE_BYTES // 10**6} MB of output"
            )
        if file and file.pieces is not None:
            file.pieces.append(text)
        elif text and not self.replay:
            sys.stdout.write(text := harmless(text))
            self._line_open = not text.endswith("\n")

    def find(self, name: str) -> Path | None:
        return next((path for path in self._written if path == self._target(name)), None) or find(
            self.script.parent, name
        )

    def open_to_read(self, name: str) -> File | None:
        path = self.find(name)
        if path is None and _absolute(name):
            raise InputError(f"cannot read {name!r}: a script may read only inside its own folder")
        if path is None:
            return None
        if path in self._written:
            return File(name, "".join(self._written[path]))
        self.sources.add(path.resolve())
        return File(name, read_text(path))

    def _target(self, name: str) -> Path | None:
        if "\0" in name:
            return None
        root = (self.output or self.script).resolve()  # with no folder, nothing is ever saved there
        # A Windows path can only have been meant for another machine, so its last part is taken.
        path = (
            root / _parts(name)[-1]
            if re.match(r"[A-Za-z]:[\\/].*[^\\/.]", name)
            else root / name.replace("\\", "/")
        )
        return (
            path.resolve()
            if path.resolve().is_relative_to(root) and path.resolve() != root
            else None
        )

    def open_to_write(self, name: str, append: bool) -> File:
        if self.output is None and not self.replay:
            raise InputError(
                f"the script writes {name!r}, so it needs an output folder; add -o FOLDER/"
            )
        try:
            if (path := self._target(name)) is None:
                raise InputError(
                    f"cannot write {name!r}: a script may write only inside the output folder"
                )
            if path in self.sources:
                raise InputError(f"{name!r} is an input, and will not be overwritten")
            if not append or path not in self._written:
                self._written[path] = [read_text(path)] if append and path.exists() else []
        except OSError as error:
            raise InputError(f"cannot write {name!r}: {error.strerror}") from error
        return File(name, pieces=self._written[path])

    def end_line(self) -> None:
        if self._line_open:
            sys.stdout.write("\n")

    def save(self) -> None:
        for path, pieces in () if self.replay else self._written.items():
            with replacing(path) as draft:
                draft.write_text("".join(pieces), encoding="utf-8")
