"""The prompts with which a command asks for a point, a number, an angle, text or an option.

A command is a generator. It yields each prompt, and is sent what the script enters. So
`center = yield from ask.point("Specify center point")` waits for a point, and then goes on.

A prompt's options are one string, such as "Close Undo !Fit". The capitals of each are its
abbreviation, and `!` marks one that AutoCAD has and mechgeo does not support.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from mechgeo.autolisp import picking
from mechgeo.autolisp.commands.costs import SEARCH_STEPS
from mechgeo.autolisp.figures import bearing
from mechgeo.autolisp.keywords import keyword
from mechgeo.autolisp.typed import EntryReader
from mechgeo.autolisp.values import Unsupported, brief, is_number, is_point, show
from mechgeo.errors import InputError
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session


class Prompt(NamedTuple):
    """A question at which a command waits.

    Attributes:
        text: What it asks.
        fits: For an optional prompt, the test of whether an entry is meant for it. If the next
            entry neither fits nor is Enter, the prompt is skipped, and is sent `None`.
    """

    text: str
    fits: Callable[[Any], bool] | None = None


class Cancelled(Exception):
    """Ends the command at once. It is raised when the script presses Escape."""


T = TypeVar("T")
Dialogue: TypeAlias = Generator[Prompt, Any, T]
"""A command or a part of one: it yields prompts, is sent entries, and returns a `T`."""

ENTER = ""
"""The entry that stands for the Enter key."""

REQUIRED: Any = object()
"""The default of a prompt that Enter does not answer."""

POINT_MODIFIERS = f"NONe FROm M2P MTP {picking.SNAPS} !TANgent !APParent !EXTension !PARallel"
"""The object snaps and other words that may come before a point."""


def looks_like_point(token: Any) -> bool:
    """Return whether an entry is a point, or text such as "1,2", "@5<30" or "@"."""
    if is_point(token):
        return True
    if not isinstance(token, str):
        return False
    return token == "@" or "," in token or "<" in token


def option(token: Any, options: str) -> str | None:
    """Return the option that an entry names, in small letters, or `None` if it names none.

    Raises:
        Unsupported: The option is marked with `!`.
    """
    if not isinstance(token, str | int):
        return None
    word = keyword(str(token), options)
    if not word:
        return None
    if word.startswith("!"):
        raise Unsupported(f"the option {word[1:]}")
    return word.lower()


def _no_value(token: Any) -> None:
    """Read nothing, for a prompt that takes only options or points."""


def _read_text(token: Any) -> str | None:
    if is_number(token) or (isinstance(token, str) and token):
        return show(token, quoted=False)
    return None


def _wrong_answer(token: Any, text: str, options: str) -> InputError:
    """Return the error for an entry that a prompt does not take."""
    supported = [word for word in options.split() if not word.startswith("!")]
    names = [word.partition(",")[0] for word in supported]
    if names:
        text += f" or [{'/'.join(names)}]"
    entry = "Enter" if token == ENTER else brief(token)
    return InputError(f"{entry} does not answer '{text}'")


class Ask:
    """The prompts of one session, and the state that its commands work on.

    Each method takes the prompt's `text`, and most take its `options` and the `default` for Enter.
    It returns the value that is entered, or an option's name in small letters, or the default.
    Points are in the user coordinate system (UCS).

    Attributes:
        session: The session in which the script runs.
        db: Its drawing database.
        variables: Its system variables.
        typed: The reader of numbers, angles and points that are entered as text.
        memory: What commands remember from their last use.
    """

    def __init__(self, session: Session) -> None:
        self.session = session
        self.db = session.db
        self.variables = session.variables
        self.typed = EntryReader(session)
        self.memory: dict[str, Any] = {}

    def world(self, point: Vector) -> Vector:
        """Return the world coordinates of a point of the UCS."""
        return self.db.ucs.to_world(point)

    def answer(
        self,
        prompt: Prompt,
        options: str,
        default: Any,
        read: Callable[[Any], Any],
        points: bool = False,
    ) -> Dialogue[Any]:
        """Show a prompt, and interpret the entry. The other prompts are built on this.

        Args:
            prompt: The prompt.
            options: Its options.
            default: What Enter gives, or `REQUIRED`.
            read: Returns the value of an entry, or `None` if it is not of the kind wanted.
            points: Whether a point is taken too.

        Raises:
            InputError: The entry is none of these.
        """
        token = yield prompt
        if token is None:  # an optional prompt has been skipped
            return None
        if token == ENTER and default is not REQUIRED:
            return default

        word = option(token, options)
        if word:
            return word
        value = read(token)
        if value is not None:
            return value

        if points:
            modifier = option(token, POINT_MODIFIERS) if isinstance(token, str) else None
            if modifier == "none":
                again = Prompt(prompt.text)
                return (yield from self.answer(again, options, default, read, points))
            if modifier:
                return (yield from self._modified_point(modifier, prompt.text))
            point = self.typed.point(token)
            if point:
                return point
        raise _wrong_answer(token, prompt.text, options)

    def _modified_point(self, modifier: str, text: str) -> Dialogue[Vector]:
        """Ask for the points that follow FROM, M2P or an object snap, and return the result."""
        draws_lines = self.session.command_line.name in ("LINE", "PLINE")
        if modifier == "perpendicular" and draws_lines and "next" not in text:
            raise Unsupported("a perpendicular snap at the first point")

        previous_point = self.db.last_point
        point: Vector = yield from self.point(text)
        assert point

        if modifier == "from":  # the point just entered is now the one that "@" refers to
            offset_point: Vector = yield from self.point("Offset")
            return offset_point

        if modifier in ("m2p", "mtp"):
            second = yield from self.point("Second point of mid")
            point = (point + second) / 2
        else:
            self.db.last_point = previous_point  # a perpendicular is dropped from there
            point = self._snapped(point, modifier)
        self.db.last_point = self.world(point)
        return point

    def _snapped(self, picked: Vector, snap: str) -> Vector:
        self.session.count_steps(SEARCH_STEPS)
        point = picking.snap(self.db, picked, [snap])
        if point is None:
            raise InputError(f"no {snap} snap is found at {show(tuple(picked))}")
        return point

    def keyword(self, text: str, options: str, default: Any = REQUIRED) -> Dialogue[Any]:
        """Ask for one of the options."""
        return self.answer(Prompt(text), options, default, _no_value)

    def yes(self, text: str, default: bool) -> Dialogue[bool]:
        """Ask for Yes or No, and return whether it is Yes."""
        word: str = yield from self.keyword(text, "Yes No", "yes" if default else "no")
        return word == "yes"

    def text(self, text: str, default: Any = REQUIRED) -> Dialogue[Any]:
        """Ask for text. A number is taken as its text."""
        return self.answer(Prompt(text), "", default, _read_text)

    def anything(self, text: str) -> Dialogue[Any]:
        """Ask for any entry, and return it as it is."""
        return (yield Prompt(text))

    def integer(self, text: str, options: str = "", default: Any = REQUIRED) -> Dialogue[Any]:
        """Ask for a whole number."""
        return self.answer(Prompt(text), options, default, self._read_integer)

    def _read_integer(self, token: Any) -> int | None:
        number = self.typed.number(token)
        if number is None or not number.is_integer():
            return None
        return int(number)

    def point(self, text: str, options: str = "", default: Any = REQUIRED) -> Dialogue[Any]:
        """Ask for a point."""
        return self.answer(Prompt(text), options, default, _no_value, points=True)

    def world_point(self, text: str, options: str = "") -> Dialogue[Vector]:
        """Ask for a point, and return it in world coordinates. Any options are unsupported ones."""
        point = yield from self.point(text, options)
        return self.world(point)

    def points(self, text: str) -> Dialogue[list[Vector]]:
        """Ask for points until Enter."""
        points = []
        while point := (yield from self.point(text, default=None)):
            points.append(point)
        return points

    def optional(self, text: str, options: str = "", *, number: bool = False) -> Dialogue[Any]:
        """Ask for a point, or with `number` a number, that only some releases of AutoCAD ask for.

        Enter gives "", and a prompt that is skipped gives `None`.
        """
        words = options if number else f"{options} NONe"

        def fits(token: Any) -> bool:
            if isinstance(token, str) and keyword(token, words):
                return True
            if number:
                return self.typed.number(token) is not None
            return looks_like_point(token)

        prompt = Prompt(text, fits)
        return self.answer(prompt, options, ENTER, self.typed.number, points=not number)

    def number_or_point(
        self, text: str, options: str = "", default: Any = REQUIRED
    ) -> Dialogue[Any]:
        """Ask for a number or a point, and return whichever is entered."""
        return self.answer(Prompt(text), options, default, self.typed.number, points=True)

    def angle_or_point(
        self, text: str, options: str = "", default: Any = REQUIRED
    ) -> Dialogue[Any]:
        """Ask for a direction in degrees or a point, and return whichever is entered."""
        return self.answer(Prompt(text), options, default, self.typed.direction, points=True)

    def distance(
        self, text: str, base: Vector | None = None, options: str = "", default: Any = REQUIRED
    ) -> Dialogue[Any]:
        """Ask for a length: a number, a point that far from `base`, or with no base two points."""
        value = yield from self.number_or_point(text, options, default)
        if not isinstance(value, Vector):
            return value
        displacement = yield from self._displacement(value, base)
        return displacement.length

    def angle(
        self,
        text: str,
        base: Vector | None = None,
        options: str = "",
        default: Any = REQUIRED,
        *,
        turn: bool = False,
    ) -> Dialogue[Any]:
        """Ask for an angle, and return it in degrees anticlockwise.

        It is a direction from the X axis, or with `turn` an amount of rotation. It may be shown
        by a point in that direction from `base`, or with no base by two points.
        """
        read = self.typed.turn if turn else self.typed.direction
        value = yield from self.answer(Prompt(text), options, default, read, points=True)
        if not isinstance(value, Vector):
            return value
        displacement = yield from self._displacement(value, base)
        return math.degrees(bearing(displacement))

    def _displacement(self, point: Vector, base: Vector | None) -> Dialogue[Vector]:
        """Return the vector from `base` to the point, or with no base from it to a second one."""
        if base:
            return point - base
        second: Vector = yield from self.point("Specify second point")
        return second - point
