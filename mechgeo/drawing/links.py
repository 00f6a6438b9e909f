"""The drawing API: the position plan, which is the links and pairs that a construction has placed."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TypeVar

from mechgeo import kernel
from mechgeo.drawing.entities import Curve, DrawnJoint
from mechgeo.drawing.record import Record
from mechgeo.errors import InputError, unknown
from mechgeo.linkage.pairs import KINDS
from mechgeo.quantities import finite
from mechgeo.vectors import Coordinates

T = TypeVar("T")


class LinksAndJoints(Record):
    def assemblies(self, solutions: Iterable[T]) -> Iterator[T]:
        """Loop over solutions. What is drawn in the n-th turn is shown only with the n-th solution returned."""
        for number, solution in enumerate(solutions, 1):
            with self._setting("_assembly", number):
                yield solution

    def link(
        self,
        name: str,
        *points: Coordinates,
        closed: bool = False,
        about: Coordinates | None = None,
    ) -> Curve:
        """Draw a link as a bar through the points, or with `closed` as a plate. Several may share a name.

        With `about`, the centre of a spherical mechanism, the points are joined by great-circle arcs.
        """
        corners = [self._world(point) for point in points + (points[:1] if closed else ())]
        sides = [
            (a, b) for a, b in pairwise(corners) if not kernel.curves.same_place(a, b)
        ]  # a slide can vanish
        if about is None:
            pieces = [kernel.curves.polyline(side) for side in sides]
        else:
            pieces = [kernel.curves.great_arc(self._world(about), *side) for side in sides]
        return self._curve(kernel.curves.joined(pieces), name, "link", "links")

    def joint(
        self,
        name: str,
        kind: str,
        at: Coordinates,
        links: Iterable[str],
        axis: Coordinates | None = None,
        *,
        second_axis: Coordinates | None = None,
        **dimension: float,
    ) -> DrawnJoint:
        """Record a joint. From the joints come the symbols, the solid model, the mobility and the rates.

        Args:
            name: The joint's name.
            kind: Its kind of pair, as in a mechanism file, such as "R".
            at: Its point.
            links: The names of the links that it joins. The fixed link is "frame".
            axis: The direction of its axis, or of a guide. By default the Z of the UCS.
            second_axis: The direction of the second link's own axis, where it has one: the other
                arm of a cross, or a pin.
            **dimension: The length in mm that some kinds take, such as a screw's `pitch`. Without
                it the joint is drawn, but gives no rates.

        Returns:
            The record.

        Raises:
            InputError: If there is no such kind, or it takes no such dimension.
        """
        if kind not in KINDS:
            raise unknown("pair", kind, KINDS)
        wanted, length = KINDS[kind].dimension, 0.0
        for key, value in dimension.items():
            if wanted is None or key != wanted.key:
                raise InputError(f"a {kind} pair takes no `{key}`")
            length = wanted.checked(finite(f"the {key}", value))
        second_frame = None if second_axis is None else self._placed(at, second_axis)
        joint = DrawnJoint(
            name, kind, self._placed(at, axis), tuple(links), self._assembly, second_frame, length
        )
        self.joints.append(joint)
        return joint


def show_assembly(drawing: Record, number: int) -> None:
    """Erase what was drawn for the other assemblies."""
    drawing.erase(*(entity for entity in drawing.history if entity.assembly not in (None, number)))
    drawing.joints = [joint for joint in drawing.joints if joint.assembly in (None, number)]
