"""Read a number, an angle or a point from what is entered at an AutoCAD prompt."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp import units
from mechgeo.autolisp.database import DbObject
from mechgeo.autolisp.values import is_number, is_point
from mechgeo.quantities import bounded
from mechgeo.vectors import Vector, vector

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session


@dataclass
class EntryReader:
    """A reader of entries, by the units and the user coordinate system (UCS) of a session.

    An entry, or token, is text or a value of the script. Each method returns None for an entry
    that is not of its kind.
    """

    session: Session

    @property
    def _sense(self) -> int:
        """1 if typed angles are anticlockwise, and -1 if they are clockwise."""
        return -1 if self.session.variables["ANGDIR"] else 1

    @property
    def _base_angle(self) -> float:
        """The direction from which typed angles count, in degrees from X."""
        return math.degrees(self.session.variables["ANGBASE"])

    def number(self, token: Any) -> float | None:
        """Return a number or a distance."""
        number = token
        if isinstance(token, str):
            number = units.read_distance(token)

        if not is_number(number):
            return None
        return bounded("a number", number)

    def turn(self, token: Any) -> float | None:
        """Return an angle to turn by, in degrees anticlockwise."""
        if isinstance(token, str):
            text = token.removeprefix("<")
        elif is_number(token):
            text = repr(token)
        else:
            return None

        degrees = units.read_angle(text, self.session.variables["AUNITS"])
        if degrees is None:
            return None
        return self._sense * degrees

    def direction(self, token: Any) -> float | None:
        """Return a direction, in degrees anticlockwise from the X of the UCS."""
        turn = self.turn(token)
        if turn is None:
            return None
        return turn + self._base_angle

    def point(self, token: Any) -> Vector | None:
        """Return a point in the UCS, which also becomes the drawing's last point.

        Text that starts with `@` counts from the last point, and with `*` is in world
        coordinates.
        """
        if isinstance(token, tuple) and len(token) == 2 and isinstance(token[0], DbObject):
            token = token[1]  # `entsel` gives an entity and the point at which it was picked
        if isinstance(token, str):
            return self._point_from_text(token)
        if isinstance(token, tuple) and token[2:] == (None,):
            token = token[:2]  # it was built with the `caddr` of a 2D point
        return self._locate(token, relative=False, world=False)

    def _point_from_text(self, text: str) -> Vector | None:
        """Return a typed point, after taking its prefixes `#`, `@` and `*` off it."""
        text = text.strip().removeprefix("#")
        relative = text.startswith("@")
        text = text.removeprefix("@")
        world = text.startswith("*")
        text = text.removeprefix("*")
        if relative and not text:
            text = "0,0"

        angle_units = self.session.variables["AUNITS"]
        coordinates = units.read_coordinates(text, angle_units, self._base_angle, self._sense)
        return self._locate(coordinates, relative, world)

    def _locate(self, coordinates: Any, relative: bool, world: bool) -> Vector | None:
        """Return the point in the UCS that some coordinates mean, and make it the last point."""
        if not is_point(coordinates):
            return None
        for coordinate in coordinates:
            bounded("a coordinate", coordinate)

        if len(coordinates) == 2 and not relative and not world:
            coordinates = (*coordinates, self.session.variables["ELEVATION"])
        point = vector(coordinates)

        db = self.session.db
        if world and relative:
            point = db.ucs.direction_from_world(point)
        elif world:
            point = db.ucs.from_world(point)
        if relative:
            point += db.ucs.from_world(db.last_point)

        db.last_point = db.ucs.to_world(point)
        return point
