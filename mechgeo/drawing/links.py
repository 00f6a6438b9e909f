"""The methods of a `Drawing` for the position plan: the links and joints that have been placed."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TypeVar

from mechgeo import kernel
from mechgeo.drawing.entities import Curve, DrawnJoint
from mechgeo.drawing.record import Record, expect_several, require_text
from mechgeo.errors import InputError, unknown
from mechgeo.linkage.pairs import KINDS
from mechgeo.quantities import finite
from mechgeo.vectors import Coordinates

T = TypeVar("T")


class LinksAndJoints(Record):
    """The part of a `Drawing` that draws links and records joints."""

    def assemblies(self, solutions: Iterable[T]) -> Iterator[T]:
        """Loop over the ways in which a mechanism assembles. AutoCAD has no such command.

        What is drawn in the n-th turn of the loop is shown only with the n-th solution that the
        script returns.

        Args:
            solutions: One item for each assembly, such as the points of an intersection.

        Yields:
            Each item in turn.
        """
        for number, solution in enumerate(solutions, 1):
            with self._temporarily("_assembly", number):
                yield solution

    def link(
        self,
        name: str,
        *points: Coordinates,
        closed: bool = False,
        about: Coordinates | None = None,
    ) -> Curve:
        """Draw a link as a bar through points, or as a plate (3DPOLY, on the layer "links").

        Args:
            name: The link's name. Several bars and plates may share one.
            *points: Its points in order, in mm. One that repeats the one before is passed over.
            closed: Whether it is a plate, whose outline returns to the first point. False by
                default.
            about: The centre of a spherical mechanism, in mm. The points are then joined by
                great-circle arcs. By default they are joined by straight lines.

        Returns:
            The curve, which is empty unless two of the points differ.

        Raises:
            InputError: If a point is not two or three finite numbers.
        """
        corners = [self._world(point) for point in points]
        if closed:
            corners += corners[:1]

        sides = []
        for start, end in pairwise(corners):
            if kernel.curves.same_place(start, end):
                continue  # the length of a slide can be zero
            if about is None:
                sides.append(kernel.curves.polyline((start, end)))
            else:
                sides.append(kernel.curves.great_arc(self._world(about), start, end))
        return self._curve(kernel.curves.joined(sides), name, "link", "links")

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
        """Record a joint. AutoCAD has no such command.

        From the joints come the symbols, the solid model, the mobility and the rates.

        Args:
            name: The joint's name. It is recorded as given, and is not checked to be text.
            kind: Its kind of pair, as in a mechanism file: "R" (revolute), "P" (prismatic),
                "screw", "C" (cylindrical), "universal", "pinned-ball", "pin-in-slot", "S"
                (spherical), "planar", "pinned-ball-in-tube", "ball-in-tube", "point-on-plane" or
                "crossed-bars".
            at: Its point, in mm. For crossed bars it is the point of contact on the second link's
                axis.
            links: The names of the links that it joins, such as `["frame", "crank"]`. The fixed
                link is "frame". A lone string is read as names of one letter: "ab" is "a" and "b".
            axis: The direction of its axis, or of a guide. For crossed bars it is the first link's
                axis. By default the Z of the UCS.
            second_axis: The direction of the second link's own axis, where it has one: the other
                arm of a cross, a pin, or the second of two crossed bars. By default there is none.
            **dimension: The length in mm that some kinds take: the `pitch` of a screw, or the `gap`
                between the axes of crossed bars. Without it the joint is drawn, but gives no rates.

        Returns:
            The record, which is also added to `joints`.

        Raises:
            InputError: If there is no such kind, it takes no such dimension, a pitch is zero, a gap
                is negative, an axis has no length, or `links` cannot be looped over.
        """
        if require_text("a kind of pair", kind) not in KINDS:
            raise unknown("pair", kind, KINDS)

        wanted = KINDS[kind].dimension
        length = 0.0
        for key, value in dimension.items():
            if wanted is None or key != wanted.key:
                raise InputError(f"a {kind} pair takes no `{key}`")
            length = wanted.checked(finite(f"the {key}", value))

        second_frame = None
        if second_axis is not None:
            second_frame = self._frame_at(at, second_axis)
        frame = self._frame_at(at, axis)
        joined = tuple(expect_several(links, "a list of links' names"))
        joint = DrawnJoint(name, kind, frame, joined, self._assembly, second_frame, length)
        self.joints.append(joint)
        return joint


def show_assembly(drawing: Record, number: int) -> None:
    """Erase what was drawn, and drop the joints that were recorded, for the other assemblies."""
    shown = (None, number)
    for entity in drawing.history:
        if entity.assembly not in shown:
            drawing.erase(entity)
    drawing.joints = [joint for joint in drawing.joints if joint.assembly in shown]
