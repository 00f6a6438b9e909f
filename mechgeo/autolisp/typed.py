"""Read a number, an angle or a point from what is entered at a prompt: text, or a value of the script."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp import units
from mechgeo.autolisp.database import Item
from mechgeo.autolisp.values import is_number, is_point
from mechgeo.quantities import bounded
from mechgeo.vectors import Vector, vector

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session


@dataclass
class Typed:
    """Each method gives None for what is not of its kind. Angles are degrees, and points are in the UCS."""

    session: Session

    @property
    def _sense(self) -> int:
        return -1 if self.session.variables["ANGDIR"] else 1

    def number(self, token: Any) -> float | None:
        number = units.read_distance(token) if isinstance(token, str) else token
        return bounded("a number", number) if is_number(number) else None

    def turn(self, token: Any) -> float | None:
        """An angle to turn by, anticlockwise."""
        text = (
            token.removeprefix("<")
            if isinstance(token, str)
            else repr(token)
            if is_number(token)
            else ""
        )
        degrees = units.read_angle(text, self.session.variables["AUNITS"])
        return None if degrees is None else self._sense * degrees

    def direction(self, token: Any) -> float | None:
        """An angle from X."""
        turn = self.turn(token)
        return None if turn is None else turn + math.degrees(self.session.variables["ANGBASE"])

    def point(self, token: Any) -> Vector | None:
        """It becomes the last point, from which `@` counts."""
        db, setting = self.session.db, self.session.variables
        if (
            isinstance(token, tuple) and len(token) == 2 and isinstance(token[0], Item)
        ):  # from entsel
            token = token[1]
        if isinstance(token, tuple) and token[2:] == (None,):  # built with the caddr of a 2D point
            token = token[:2]
        relative = world = False
        if isinstance(token, str):
            text = token.strip().removeprefix("#")
            relative, world = text.startswith("@"), text.removeprefix("@").startswith("*")
            text = text[relative + world :] or "0,0" * relative
            token = units.read_coordinates(
                text, setting["AUNITS"], math.degrees(setting["ANGBASE"]), self._sense
            )
        if not is_point(token):
            return None
        for coordinate in token:
            bounded("a coordinate", coordinate)
        point = vector(
            token if len(token) == 3 or relative or world else (*token, setting["ELEVATION"])
        )
        if world:
            point = db.ucs.direction_from_world(point) if relative else db.ucs.from_world(point)
        if relative:
            point += db.ucs.from_world(db.last_point)
        db.last_point = db.ucs.to_world(point)
        return point
