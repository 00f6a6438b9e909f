"""The kinds of prompt. A command is a generator that yields prompts and is sent what the script enters."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from mechgeo.autolisp import picking
from mechgeo.autolisp.database import FROZEN, LOCKED, Item, Selection
from mechgeo.autolisp.figures import bearing
from mechgeo.autolisp.keywords import keyword
from mechgeo.autolisp.typed import Typed
from mechgeo.autolisp.values import Unsupported, brief, is_number, is_point, show
from mechgeo.errors import InputError
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session


class Prompt(NamedTuple):
    """One with `fits` is optional: it is passed over, and sent None, unless the next entry fits it or is Enter."""

    text: str
    fits: Callable[[Any], bool] | None = None


class Cancelled(Exception):
    """The script has pressed Escape."""


T = TypeVar("T")
Dialogue: TypeAlias = Generator[Prompt, Any, T]

REQUIRED: Any = object()
MODIFIERS = f"NONe FROm M2P MTP {picking.SNAPS} !TANgent !APParent !EXTension !PARallel"
SELECTING = "Last Previous ALL Window Crossing BOX Fence WPolygon CPolygon Add Remove SIngle Multiple AUto !Group !Undo"


def looks_like_point(token: Any) -> bool:
    return is_point(token) or (
        isinstance(token, str) and (token == "@" or bool(set(token) & set(",<")))
    )


def option(token: Any, options: str) -> str | None:
    """The option that an entry names, in small letters. Those marked with ! are not supported."""
    word = keyword(str(token), options) if isinstance(token, str | int) else None
    if word and word.startswith("!"):
        raise Unsupported(f"the option {word[1:]}")
    return word and word.lower()


class Ask:
    """Each prompt gives an option's name, the default for Enter, or a value. Points are in the UCS."""

    def __init__(self, session: Session) -> None:
        self.session, self.db, self.variables, self.typed = (
            session,
            session.db,
            session.variables,
            Typed(session),
        )
        self.memory: dict[str, Any] = {}
        """What commands remember from their last use."""

    def world(self, point: Vector) -> Vector:
        return self.db.ucs.to_world(point)

    def _get(
        self,
        prompt: Prompt,
        options: str,
        default: Any,
        read: Callable[[Any], Any],
        points: bool = False,
    ) -> Dialogue[Any]:
        token = yield prompt
        if token is None:
            return None
        if token == "" and default is not REQUIRED:
            return default
        if word := option(token, options):
            return word
        if (value := read(token)) is not None:
            return value
        if points and isinstance(token, str) and (modifier := option(token, MODIFIERS)):
            if modifier == "none":
                return (yield from self._get(Prompt(prompt.text), options, default, read, points))
            return (yield from self._modified(modifier, prompt.text))
        if points and (point := self.typed.point(token)):
            return point
        words = [word.partition(",")[0] for word in options.split() if not word.startswith("!")]
        choices = f" or [{'/'.join(words)}]" if words else ""
        raise InputError(
            f"{'Enter' if token == '' else brief(token)} does not answer '{prompt.text}{choices}'"
        )

    def _modified(self, modifier: str, text: str) -> Dialogue[Vector]:
        if (
            modifier == "perpendicular"
            and self.session.command_line.name in ("LINE", "PLINE")
            and "next" not in text
        ):
            raise Unsupported("a perpendicular snap at the first point")
        before = self.db.last_point
        point: Vector | None = yield from self.point(text)
        assert point
        if modifier == "from":
            return (yield from self.point("Offset"))  # type: ignore[no-any-return]
        if modifier in ("m2p", "mtp"):
            point = (point + (yield from self.point("Second point of mid"))) / 2
        else:
            self.db.last_point = before
            self.session.spend(1000)
            point = picking.snap(self.db, picked := point, [modifier])
            if point is None:
                raise InputError(f"no {modifier} snap is found at {show(tuple(picked))}")
        self.db.last_point = self.world(point)
        return point

    def keyword(self, text: str, options: str, default: Any = REQUIRED) -> Dialogue[Any]:
        return self._get(Prompt(text), options, default, lambda token: None)

    def yes(self, text: str, default: bool) -> Dialogue[bool]:
        return bool((yield from self.keyword(text, "Yes No", "yes" if default else "no")) == "yes")

    def text(self, text: str, default: Any = REQUIRED) -> Dialogue[Any]:
        def read(token: Any) -> str | None:
            return (
                show(token, quoted=False)
                if is_number(token) or (isinstance(token, str) and token)
                else None
            )

        return self._get(Prompt(text), "", default, read)

    def anything(self, text: str) -> Dialogue[Any]:
        return (yield Prompt(text))

    def integer(self, text: str, options: str = "", default: Any = REQUIRED) -> Dialogue[Any]:
        def read(token: Any) -> int | None:
            number = self.typed.number(token)
            return int(number) if number is not None and number.is_integer() else None

        return self._get(Prompt(text), options, default, read)

    def point(self, text: str, options: str = "", default: Any = REQUIRED) -> Dialogue[Any]:
        return self._get(Prompt(text), options, default, lambda token: None, points=True)

    def optional(self, text: str, options: str = "", *, number: bool = False) -> Dialogue[Any]:
        """A point, or a number, that one release of AutoCAD asks for and another does not.

        Enter gives "", and a prompt that is passed over gives None.
        """

        def fits(token: Any) -> bool:
            if isinstance(token, str) and keyword(token, options + " NONe" * (not number)):
                return True
            return self.typed.number(token) is not None if number else looks_like_point(token)

        return self._get(Prompt(text, fits), options, "", self.typed.number, points=not number)

    def number_or_point(
        self, text: str, options: str = "", default: Any = REQUIRED
    ) -> Dialogue[Any]:
        return self._get(Prompt(text), options, default, self.typed.number, points=True)

    def angle_or_point(
        self, text: str, options: str = "", default: Any = REQUIRED
    ) -> Dialogue[Any]:
        return self._get(Prompt(text), options, default, self.typed.direction, points=True)

    def _offset(self, point: Vector, base: Vector | None) -> Dialogue[Vector]:
        return point - base if base else (yield from self.point("Specify second point")) - point

    def distance(
        self, text: str, base: Vector | None = None, options: str = "", default: Any = REQUIRED
    ) -> Dialogue[Any]:
        """A number, or a point at that distance from `base`, or with no base two points."""
        value = yield from self.number_or_point(text, options, default)
        return (yield from self._offset(value, base)).length if isinstance(value, Vector) else value

    def angle(
        self,
        text: str,
        base: Vector | None = None,
        options: str = "",
        default: Any = REQUIRED,
        *,
        turn: bool = False,
    ) -> Dialogue[Any]:
        """Degrees anticlockwise: a direction from X, or with `turn` an amount. Points as for `distance`."""
        read = self.typed.turn if turn else self.typed.direction
        value = yield from self._get(Prompt(text), options, default, read, points=True)
        return (
            math.degrees(bearing((yield from self._offset(value, base))))
            if isinstance(value, Vector)
            else value
        )

    def picked(self, token: Any) -> tuple[Item, Vector | None] | None:
        """The entity that an entry names or points at, and the world point at which it is picked."""
        if isinstance(token, Item):
            return token.owner or token, None
        if isinstance(token, Selection) and token.items:
            return token.items[0], None
        if option(token, "Last") and self.db.last:
            return self.db.last, None
        if (point := self.typed.point(token)) is None:
            return None
        if isinstance(token, tuple) and isinstance(token[0], Item):
            return token[0], self.world(point)
        self.session.spend(500)
        if (found := picking.pick(self.db, point)) is None:
            raise InputError(f"there is nothing to select at {show(tuple(point))}")
        return found

    def entity(self, text: str, options: str = "", default: Any = REQUIRED) -> Dialogue[Any]:
        """One entity with its pick point, as `picked` gives them."""
        while (
            found := (yield from self._get(Prompt(text), options + " NONe", default, self.picked))
        ) == "none":
            pass
        if isinstance(found, tuple) and (found[0].deleted or not found[0].figure):
            raise InputError(f"{found[0]} has been erased")
        return found

    def points(self, text: str) -> Dialogue[list[Vector]]:
        """Points until Enter."""
        points = []
        while point := (yield from self.point(text, default=None)):
            points.append(point)
        return points

    def selection(
        self,
        text: str = "Select objects",
        options: str = "",
        *,
        single: bool = False,
        locked: bool = False,
    ) -> Dialogue[Any]:
        """Entities until Enter; those on locked layers only if `locked`. A first entry may be one of `options`."""
        db, chosen, adding = self.db, dict[Item, None](), True

        def read(token: Any) -> list[Item] | None:
            if isinstance(token, Selection):
                return token.items
            return [found[0]] if (found := self.picked(token)) else None

        while (
            entry := (yield from self._get(Prompt(text), f"{options} {SELECTING} NONe", "", read))
        ) != "":
            if entry in options.lower().split():
                return entry
            if entry in ("add", "remove", "single", "multiple", "auto", "none"):
                adding, single = (
                    {"add": True, "remove": False}.get(entry, adding),
                    single or entry == "single",
                )
                continue
            found = (yield from self._found(entry)) if isinstance(entry, str) else entry
            self.session.spend(len(found))
            for item in found:
                if not adding:
                    chosen.pop(item, None)
                elif item.figure and not item.deleted and (locked or not db.layer_is(item, LOCKED)):
                    chosen[item] = None
            if single:
                break
        db.previous = list(chosen) or db.previous
        return list(chosen)

    def _found(self, mode: str) -> Dialogue[list[Item]]:
        db = self.db
        if mode in ("last", "previous"):
            return db.previous if mode == "previous" else [db.last] if db.last else []
        if mode == "all":
            return [item for item in reversed(db.entities) if not db.layer_is(item, FROZEN)]
        self.session.spend(1000)
        if mode in ("fence", "wpolygon", "cpolygon"):
            points = yield from self.points("Specify next point")
            return picking.in_area(db, "F" if mode == "fence" else mode[:2].upper(), points)
        corners = [
            (yield from self.point("Specify first corner")),
            (yield from self.point("Specify opposite corner")),
        ]
        crossing = corners[1].x < corners[0].x if mode == "box" else mode == "crossing"
        return picking.in_area(db, "C" if crossing else "W", corners)

    def objects(
        self, text: str = "Select objects", *, locked: bool = False
    ) -> Dialogue[list[Item]]:
        """As `selection`. With nothing selected the command ends, as it does in AutoCAD."""
        items: list[Item] = yield from self.selection(text, locked=locked)
        if not items:
            raise Cancelled
        return items
