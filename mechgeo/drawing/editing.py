"""The drawing API: move entities, and cut them with each other."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeVar

from mechgeo import kernel
from mechgeo.drawing.entities import Contact, Curve, Entity, Intersection, Point, Surface, Text
from mechgeo.drawing.record import Axis, Record, expect
from mechgeo.errors import InputError, Undetermined, Unreachable
from mechgeo.quantities import finite, positive
from mechgeo.vectors import ORIGIN, Coordinates, Frame, X, Y, Z

if TYPE_CHECKING:
    from mechgeo.kernel.intersect import Meeting
    from mechgeo.kernel.shape import Shape

T = TypeVar("T", bound=Entity[Any] | Point)


class Editing(Record):
    """A moved entity takes the place, the name and the layer of the old one, unless `keep` leaves that."""

    def __init__(self, shown: bool = True) -> None:
        super().__init__(shown)
        self.contacts: set[Contact] = set()
        """How the loci have met so far. A row's status is taken from this."""
        self._miss: tuple[str, Shape, str, Shape] | None = None

    def move(self, entity: T, by: Coordinates, name: str = "", *, keep: bool = False) -> T:
        return self._transform(
            entity, kernel.transform.translation(self._direction(by)), name, keep
        )

    def rotate(
        self, entity: T, angle: float, axis: Axis = Z, name: str = "", *, keep: bool = False
    ) -> T:
        """Turn anticlockwise, as seen from the tip of the axis."""
        move = kernel.transform.rotation(*self._axis(axis), finite("an angle", angle))
        return self._transform(entity, move, name, keep)

    def mirror(
        self, entity: T, plane: Surface | None = None, name: str = "", *, keep: bool = False
    ) -> T:
        """Reflect in a plane, by default the XY plane of the UCS."""
        frame = self._plane(plane)
        return self._transform(
            entity, kernel.transform.reflection(frame.origin, frame.z), name, keep
        )

    def scale(
        self,
        entity: T,
        factor: float,
        center: Coordinates = ORIGIN,
        name: str = "",
        *,
        keep: bool = False,
    ) -> T:
        move = kernel.transform.scaling(self._world(center), positive("a scale factor", factor))
        return self._transform(entity, move, name, keep)

    def _transform(self, thing: T, move: Any, name: str, keep: bool) -> T:
        moved: Any
        if isinstance(thing, Entity):
            geometry = kernel.transform.transformed(thing.geometry, move)
            moved = self._add(type(thing), geometry, thing.kind, name or thing.name, thing.layer)
            if isinstance(thing, Text):
                corners = (thing.frame.to_world(axis * thing.height) for axis in (X, Y))
                on_x, on_y = (kernel.transform.transformed(corner, move) for corner in corners)
                moved.frame, moved.height = (
                    Frame.through(geometry, on_x, on_y),
                    (on_y - geometry).length,
                )
        else:
            moved = Point(self, kernel.transform.transformed(self._world(thing), move))
            mark = thing.mark if isinstance(thing, Point) else None
            if name or mark:
                moved = self.point(moved, name or (mark.name if mark else ""))
        if not keep and isinstance(thing, Entity | Point):
            self.erase(thing)
        return moved  # type: ignore[no-any-return]

    def intersect(
        self, first: Curve | Surface, second: Curve | Surface, name: str = ""
    ) -> Intersection:
        """Where two curves, a curve and a surface, or two surfaces meet. A solid counts as its skin.

        Points come in order along the (first) curve; round a closed one, from where it enters the other
        shape. The curve common to two surfaces is drawn, under `name`; points are not drawn.
        """
        meeting = self._meet(_locus(first), _locus(second).geometry, str(second))
        curve = None
        if meeting.edges:
            curve = self._curve(kernel.shape.Wire(meeting.edges), name)
            curve.erased = isinstance(first, Curve) or isinstance(second, Curve)
        points = tuple(Point(self, hit.point) for hit in meeting.hits)
        tangent = tuple(
            point for point, hit in zip(points, meeting.hits, strict=True) if not hit.sense
        )
        return Intersection(Contact(meeting.contact), points, tangent, curve)

    def section(self, body: Surface, plane: Surface | None = None, name: str = "") -> Curve:
        """The outline in which a plane, by default the XY plane of the UCS, cuts a solid or a surface.

        If the plane misses, the curve is empty: it is false in an `if`, and meets nothing.
        """
        cutter = kernel.shape.Body.endless(self._plane(plane))
        meeting = self._meet(
            expect(body, Surface, "a solid or a surface"), cutter, "the section plane"
        )
        return self._curve(kernel.shape.Wire(meeting.edges), name)

    def trim(
        self, curve: Curve, cutter: Curve | Surface | Iterable[Curve | Surface], pick: Coordinates
    ) -> Curve:
        """Cut away the stretch of `curve` nearest to `pick`, up to where the cutter or cutters meet it.

        A circle that is only touched comes back whole, starting and ending at that point. Raises
        `Unreachable` if nothing cuts the curve, and `Undetermined` if it lies on the cutter.
        """
        wire = expect(curve, Curve, "a curve to trim").geometry
        cutters = [_locus(each) for each in ([cutter] if isinstance(cutter, Entity) else cutter)]
        meetings = [self._meet(curve, each.geometry, str(each)) for each in cutters]
        cuts = [(hit.edge, hit.t) for meeting in meetings for hit in meeting.hits]
        left = kernel.trim.trim(wire, cuts, self._world(pick)) if cuts else None
        if left is None:
            if any(meeting.coincident for meeting in meetings):
                raise Undetermined(f"{curve} lies on its cutter")
            raise Unreachable(
                f"nothing cuts {curve} near the pick point" if cuts else self.why_missed()
            )
        curve.erased = True
        return self._curve(left, curve.name, layer=curve.layer)

    def _meet(self, first: Curve | Surface, second: Shape, second_name: str) -> Meeting:
        a = first.geometry
        if isinstance(a, kernel.shape.Wire):
            meeting = kernel.intersect.intersect(a, second)
        elif isinstance(second, kernel.shape.Wire):
            meeting = kernel.intersect.intersect(second, a)
        else:
            meeting = kernel.section.section(a, second)
        # A surface that shares a face with a plane still has a definite outline there.
        if not (meeting.coincident and meeting.edges and isinstance(first, Surface)):
            self.contacts.add(Contact(meeting.contact))
        if any(not hit.sense for hit in meeting.hits):
            self.contacts.add(Contact.TOUCHING)
        if meeting.contact == Contact.MISSING and not any(map(kernel.shape.is_empty, (a, second))):
            self._miss = (str(first), a, second_name, second)
        return meeting

    def why_missed(self) -> str:
        """The latest two loci that did not meet, and by how much."""
        if self._miss is None:
            return "the construction has no solution"
        first_name, first, second_name, second = self._miss
        return (
            f"{first_name} misses {second_name} by {kernel.measure.distance(first, second):.6g} mm"
        )


def _locus(entity: Any) -> Curve | Surface:
    if not isinstance(entity, Curve | Surface):
        raise InputError(f"expected a curve, a surface or a solid, not {entity!r}")
    return entity
