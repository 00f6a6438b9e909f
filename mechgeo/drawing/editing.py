"""The methods of a `Drawing` that move entities, and that cut them with each other."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeVar, cast

from mechgeo import kernel
from mechgeo.drawing.entities import (
    Contact,
    Curve,
    Entity,
    Intersection,
    Point,
    Surface,
    Text,
    boundary_of,
)
from mechgeo.drawing.record import Axis, Record, expect, expect_several, expect_shape
from mechgeo.errors import Undetermined, Unreachable
from mechgeo.quantities import finite, positive
from mechgeo.vectors import ORIGIN, Coordinates, Frame, X, Y, Z

if TYPE_CHECKING:
    from mechgeo.kernel.intersect import Meeting
    from mechgeo.kernel.shape import Shape

T = TypeVar("T", bound=Entity[Any] | Point)


class Editing(Record):
    """The part of a `Drawing` that moves, intersects and trims entities."""

    def __init__(self, shown: bool = True) -> None:
        """Start an empty drawing, in world coordinates (NEW).

        Args:
            shown: Whether the drawing is to be looked at. True by default.
        """
        super().__init__(shown)
        # A row's status is taken from how the loci have met.
        self.contacts: set[Contact] = set()
        # The latest two loci that did not meet, each after its description.
        self._miss: tuple[str, Shape, str, Shape] | None = None

    def move(self, entity: T, by: Coordinates, name: str = "", *, keep: bool = False) -> T:
        """Move an entity or a point (MOVE), or a copy of it (COPY).

        Args:
            entity: What to move. It is erased, and the object passed in is not changed.
            by: The displacement, in mm.
            name: The result's name. By default that of `entity`.
            keep: True leaves `entity` in the drawing instead of erasing it. False by default.

        Returns:
            A new entity or point of the same kind, at the new place.

        Raises:
            InputError: If the displacement is not two or three finite numbers.
        """
        translation = kernel.transform.translation(self._direction(by))
        return self._transform(entity, translation, name, keep)

    def rotate(
        self, entity: T, angle: float, axis: Axis = Z, name: str = "", *, keep: bool = False
    ) -> T:
        """Turn an entity or a point about an axis (ROTATE3D).

        Args:
            entity: What to turn. It is erased, and the object passed in is not changed.
            angle: The angle in degrees, anticlockwise as seen from the tip of the axis.
            axis: A line, a `(point, direction)`, or a direction through the origin of the UCS. By
                default the Z axis of the UCS.
            name: The result's name. By default that of `entity`.
            keep: True leaves `entity` in the drawing instead of erasing it. False by default.

        Returns:
            A new entity or point of the same kind, at the new place.

        Raises:
            InputError: If the axis has no length or is not straight, or the angle is not finite.
        """
        origin, direction = self._axis(axis)
        rotation = kernel.transform.rotation(origin, direction, finite("an angle", angle))
        return self._transform(entity, rotation, name, keep)

    def mirror(
        self, entity: T, plane: Surface | None = None, name: str = "", *, keep: bool = False
    ) -> T:
        """Reflect an entity or a point in a plane (MIRROR3D).

        Args:
            entity: What to reflect. It is erased, and the object passed in is not changed.
            plane: An endless plane, as made by `plane`. By default the XY plane of the UCS.
            name: The result's name. By default that of `entity`.
            keep: True leaves `entity` in the drawing instead of erasing it. False by default.

        Returns:
            The mirror image, as a new entity or point of the same kind.

        Raises:
            InputError: If `plane` is not an endless plane.
        """
        frame = self._plane(plane)
        reflection = kernel.transform.reflection(frame.origin, frame.z)
        return self._transform(entity, reflection, name, keep)

    def scale(
        self,
        entity: T,
        factor: float,
        center: Coordinates = ORIGIN,
        name: str = "",
        *,
        keep: bool = False,
    ) -> T:
        """Enlarge or shrink an entity about a point (SCALE).

        Args:
            entity: What to scale. It is erased, and the object passed in is not changed.
            factor: The new size over the old.
            center: The point that stays put, in mm. By default the origin of the UCS.
            name: The result's name. By default that of `entity`.
            keep: True leaves `entity` in the drawing instead of erasing it. False by default.

        Returns:
            A new entity or point of the same kind, at the new size.

        Raises:
            InputError: If the factor is not positive.
        """
        scaling = kernel.transform.scaling(self._world(center), positive("a scale factor", factor))
        return self._transform(entity, scaling, name, keep)

    def intersect(
        self, first: Curve | Surface, second: Curve | Surface, name: str = ""
    ) -> Intersection:
        """Find where two curves, a curve and a surface, or two surfaces meet (the INT snap).

        A solid counts as its skin. The curve common to two surfaces is drawn, but points are not.

        Args:
            first: A curve, a surface or a solid.
            second: Another.
            name: The name of the common curve, if there is one. By default it has none.

        Returns:
            The points, with the kind of contact and any common curve. There are no points if the
            shapes miss. They come in order along the curve, or the first of two curves. Round a
            closed curve the order starts where it enters the other shape.

        Raises:
            InputError: If either is not a curve, a surface or a solid.
            KernelError: If OpenCascade cannot find the whole curve in which two surfaces meet.
        """
        meeting = self._meet(expect_shape(first), expect_shape(second).geometry, str(second))

        curve = None
        if meeting.edges:
            curve = self._curve(kernel.shape.Wire(meeting.edges), name)
            # A stretch of one of the two curves is drawn already.
            curve.erased = isinstance(first, Curve) or isinstance(second, Curve)

        points = []
        tangent = []
        for hit in meeting.hits:
            point = Point(self, hit.point)
            points.append(point)
            if not hit.sense:
                tangent.append(point)
        return Intersection(Contact(meeting.contact), tuple(points), tuple(tangent), curve)

    def section(self, body: Surface, plane: Surface | None = None, name: str = "") -> Curve:
        """Draw the outline in which a plane cuts a solid or a surface (SECTION).

        Args:
            body: The solid or the surface, which stays as it is.
            plane: An endless plane, as made by `plane`. By default the XY plane of the UCS.
            name: The outline's name. By default it has none.

        Returns:
            The outline. If the plane misses it is empty: false in an `if`, and meeting nothing.

        Raises:
            InputError: If `body` is no solid or surface, or `plane` is not an endless plane.
            KernelError: If OpenCascade cannot find the whole outline.
        """
        cutter = kernel.shape.Body.endless(self._plane(plane))
        body = expect(body, Surface, "a solid or a surface")
        meeting = self._meet(body, cutter, "the section plane")
        return self._curve(kernel.shape.Wire(meeting.edges), name)

    def boundary(self, surface: Surface, name: str = "") -> Curve:
        """Draw the edges at which a surface ends, such as the rim of a cone (XEDGES).

        They are the surface's own edges, without its seams or those where two of its faces join.

        Args:
            surface: The surface or the region, which stays as it is.
            name: The boundary's name. By default it has none.

        Returns:
            The boundary, whose `pieces` are its loops. That of a closed surface, a solid or an
            endless plane is empty, and false in an `if`.

        Raises:
            InputError: If `surface` is no surface or solid.
        """
        body = expect(surface, Surface, "a surface").geometry
        return self._curve(boundary_of(body), name)

    def trim(
        self, curve: Curve, cutter: Curve | Surface | Iterable[Curve | Surface], pick: Coordinates
    ) -> Curve:
        """Cut away a stretch of a curve, up to where other shapes meet it (TRIM).

        Args:
            curve: The curve to trim, which is consumed.
            cutter: A curve, a surface or a solid to cut with, or several.
            pick: A point near the stretch that is to go, in mm.

        Returns:
            What is left, under the curve's name. A circle that is only touched comes back whole,
            starting and ending at that point.

        Raises:
            InputError: If `curve` is no curve, or a cutter is no curve, surface or solid.
            Unreachable: If nothing cuts the curve.
            Undetermined: If the curve lies on its cutter.
        """
        wire = expect(curve, Curve, "a curve to trim").geometry
        given = [cutter] if isinstance(cutter, Entity) else expect_several(cutter, "a cutter")
        cutters = [expect_shape(each) for each in given]

        meetings = [self._meet(curve, each.geometry, str(each)) for each in cutters]
        cuts = []
        for meeting in meetings:
            cuts += [(hit.edge, hit.t) for hit in meeting.hits]

        left = None
        if cuts:
            left = kernel.trim.trim(wire, cuts, self._world(pick))
        if left is None:
            if any(meeting.coincident for meeting in meetings):
                raise Undetermined(f"{curve} lies on its cutter")
            if cuts:
                raise Unreachable(f"nothing cuts {curve} near the pick point")
            raise Unreachable(self.why_missed())

        curve.erased = True
        return self._curve(left, curve.name, layer=curve.layer)

    def why_missed(self) -> str:
        """Say why the construction found no solution. AutoCAD has no such command.

        Returns:
            Words that name the latest two loci that did not meet, and their distance in mm. If none
            has missed, they say only that there is no solution.
        """
        if self._miss is None:
            return "the construction has no solution"
        first_name, first, second_name, second = self._miss
        distance = kernel.measure.distance(first, second)
        return f"{first_name} misses {second_name} by {distance:.6g} mm"

    def _transform(self, thing: T, move: Any, name: str, keep: bool) -> T:
        """Apply a kernel transformation to an entity or a point, and erase that unless `keep`."""
        moved: Entity[Any] | Point
        if isinstance(thing, Entity):
            moved = self._transformed_entity(thing, move, name)
        else:
            moved = self._transformed_point(thing, move, name)
        if not keep and isinstance(thing, Entity | Point):
            self.erase(thing)
        return cast(T, moved)

    def _transformed_entity(self, entity: Entity[Any], move: Any, name: str) -> Entity[Any]:
        transformed = kernel.transform.transformed
        geometry = transformed(entity.geometry, move)
        moved = self._add(type(entity), geometry, entity.kind, name or entity.name, entity.layer)

        if isinstance(entity, Text) and isinstance(moved, Text):
            on_x = transformed(entity.frame.to_world(X * entity.height), move)
            on_y = transformed(entity.frame.to_world(Y * entity.height), move)
            moved.frame = Frame.through(geometry, on_x, on_y)
            moved.height = (on_y - geometry).length
        return moved

    def _transformed_point(self, point: Coordinates, move: Any, name: str) -> Point:
        """Return the moved point. It is drawn if it is given a name, or the old one was drawn."""
        moved = Point(self, kernel.transform.transformed(self._world(point), move))
        if name:
            return self.point(moved, name)
        if isinstance(point, Point) and point.mark:
            return self.point(moved, point.mark.name)
        return moved

    def _meet(self, first: Curve | Surface, second: Shape, second_name: str) -> Meeting:
        """Intersect two shapes, and note how they met for `contacts` and `why_missed`."""
        shape = first.geometry
        if isinstance(shape, kernel.shape.Wire):
            meeting = kernel.intersect.intersect(shape, second)
        elif isinstance(second, kernel.shape.Wire):
            meeting = kernel.intersect.intersect(second, shape)
        else:
            meeting = kernel.section.section(shape, second)

        contact = Contact(meeting.contact)
        # A surface that shares a face with a plane still has a definite outline there.
        shares_face = meeting.coincident and meeting.edges and isinstance(first, Surface)
        if not shares_face:
            self.contacts.add(contact)
        if any(not hit.sense for hit in meeting.hits):
            self.contacts.add(Contact.TOUCHING)

        if contact == Contact.MISSING:
            has_empty = kernel.shape.is_empty(shape) or kernel.shape.is_empty(second)
            if not has_empty:
                self._miss = (str(first), shape, second_name, second)
        return meeting
