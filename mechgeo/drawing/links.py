"""The drawing API: the position plan, which is the links and pairs that a construction has placed."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TypeVar

from mechgeo import kernel
from mechgeo.drawing.entities import Curve, DrawnJoint
from mechgeo.drawing.record import Record
from mechgeo.errors import unknown
from mechgeo.linkage.pairs import KINDS
from mechgeo.vectors import Coordinates

T = TypeVar("T")


class LinksAndJoints(Record):
    def assemblies(self, solutions: Iterable[T]) -> Iterator[T]:
        """Loop over solutions. What is drawn in the n-th turn is shown only with the n-th solution returned."""
        for number, solution in enumerate(solutions, 1):
            with self._setting("_assembly", number):
                yield solution

    def link(self, name: str, *points: Coordinates, closed: bool = False, about: Coordinates | None = None) -> Curve:
        """Draw a link as a bar through the points, or with `closed` as a plate. Several may share a name.

        With `about`, the centre of a spherical mechanism, the points are joined by great-circle arcs.
        """
        corners = [self._world(point) for point in points + (points[:1] if closed else ())]
        sides = [(a, b) for a, b in pairwise(corners) if not kernel.curves.same_place(a, b)]  # a slide can vanish
        if about is None:
            pieces = [kernel.curves.polyline(side) for side in sides]
        else:
            pieces = [kernel.curves.great_arc(self._world(about), *side) for side in sides]
        return self._curve(kernel.curves.joined(pieces), name, "link", "links")

    def joint(
        self, name: str, kind: str, at: Coordinates, links: Iterable[str], axis: Coordinates | None = None
    ) -> DrawnJoint:
        """Record a pair of the links named, for its symbol and its solid. The fixed link is "frame"."""
        if kind not in KINDS:
            raise unknown("pair", kind, KINDS)
        self.joints.append(DrawnJoint(name, kind, self._placed(at, axis), tuple(links), self._assembly))
        return self.joints[-1]


def show_assembly(drawing: Record, number: int) -> None:
    """Erase what was drawn for the other assemblies."""
    drawing.erase(*(entity for entity in drawing.history if entity.assembly not in (None, number)))
    drawing.joints = [joint for joint in drawing.joints if joint.assembly in (None, number)]
