"""A drawing's state: its coordinate system, its entities, and their steps and layers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from mechgeo import kernel
from mechgeo.drawing.entities import (
    Curve,
    DrawnJoint,
    Entity,
    Mark,
    Point,
    Solid,
    Step,
    Surface,
    Text,
    curve_kind,
)
from mechgeo.errors import InputError, unknown
from mechgeo.quantities import finite, positive
from mechgeo.vectors import ORIGIN, WORLD, Coordinates, Frame, Vector, vector

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Ball, Body, Shape, Wire

E = TypeVar("E", bound=Entity[Any])
T = TypeVar("T")

Axis: TypeAlias = "Curve | tuple[Coordinates, Coordinates] | Coordinates"
"""A line, a point with a direction, or a direction through the origin of the UCS."""

Thing: TypeAlias = "Curve | Surface | Coordinates"
"""An entity or a point."""


class Record:
    """The state of a `Drawing`, and the methods that every other part of it builds on."""

    def __init__(self, shown: bool = True) -> None:
        self.shown = shown
        self.frame = WORLD
        self.history: list[Entity[Any]] = []
        self.steps: list[Step] = []
        self.joints: list[DrawnJoint] = []
        self._step: Step | None = None
        self._layer: str | None = None
        self._assembly: int | None = None

    @property
    def entities(self) -> list[Entity[Any]]:
        """The entities that are not erased or consumed, in the order drawn (`(ssget "X")`)."""
        return [entity for entity in self.history if not entity.erased]

    def __getitem__(self, name: str) -> Entity[Any]:
        """Find an entity by its name, as in `d["coupler"]`.

        Args:
            name: The name that it was drawn with.

        Returns:
            The latest entity of that name that is not erased.

        Raises:
            InputError: If there is none, or `name` is not text.
        """
        require_text("a name", name)
        named = {entity.name: entity for entity in self.entities if entity.name}
        if name not in named:
            raise unknown("entity", name, named)
        return named[name]

    def step(self, text: str) -> AbstractContextManager[Step]:
        """Start a step of the construction's explanation. AutoCAD has no such command.

        Args:
            text: A sentence that says what the step does.

        Returns:
            A context manager, which gives the `Step`. What is drawn in its `with` block belongs to
            that step.

        Raises:
            InputError: If `text` is not text.
        """
        step = Step(require_text("a step's description", text))
        self.steps.append(step)
        return self._temporarily("_step", step)

    def layer(self, name: str) -> AbstractContextManager[str]:
        """Draw on a layer (LAYER Make). Otherwise each kind of entity has a layer of its own.

        Args:
            name: The layer's name.

        Returns:
            A context manager, which gives the name. What is drawn in its `with` block goes on the
            layer.

        Raises:
            InputError: If `name` is not text.
        """
        return self._temporarily("_layer", require_text("a layer's name", name))

    def ucs(
        self,
        origin: Coordinates | Frame = ORIGIN,
        *,
        z: Coordinates | None = None,
        x: Coordinates | None = None,
        through: tuple[Coordinates, Coordinates] | None = None,
        turn: tuple[Coordinates, float] | None = None,
    ) -> AbstractContextManager[Frame]:
        """Work in another user coordinate system (UCS Origin, ZAxis, 3point, X, Y, Z or World).

        The new system is given in the current one, and keeps its axes unless told otherwise.

        Args:
            origin: The new origin, in mm. By default the current one. A `Frame`, such as `WORLD`
                or one that an earlier block gave, stands for that whole system.
            z: The direction of the new Z axis. By default the current one.
            x: The direction of the new X axis, which is made square to Z. If only `z` is given,
                DXF's arbitrary axis rule chooses it.
            through: In place of `z` and `x`, a point on the new +X axis and a point of the new XY
                plane on its +Y side, in mm.
            turn: An axis, given in the new system, and an angle in degrees. The new system is then
                turned anticlockwise about that axis.

        Returns:
            A context manager, which gives the new system as a `Frame`. That is the current UCS
            within its `with` block.

        Raises:
            InputError: If `through` is given with `z` or `x`, its points are in a line with the
                origin, a direction has no length, X is parallel to Z, or the angle is not finite.
        """
        if isinstance(origin, Frame):
            frame = origin
        else:
            frame = self.frame.at(self._world(origin))

        has_axes = z is not None or x is not None
        if through is not None:
            if has_axes:
                raise InputError("give a UCS either `through` or its axes, not both")
            frame = Frame.through(frame.origin, *map(self._world, through))
        elif has_axes:
            z_axis = frame.z if z is None else self._direction(z)
            x_axis = None if x is None else self._direction(x)
            frame = Frame.on_axis(frame.origin, z_axis, x_axis)

        if turn is not None:
            axis = frame.direction_to_world(vector(turn[0]))
            frame = frame.turned(axis, finite("an angle", turn[1]))
        return self._temporarily("frame", frame)

    def to_world(self, point: Coordinates) -> Vector:
        """Convert a point of the current UCS to world coordinates (`(trans point 1 0)`).

        Args:
            point: A `Point`, or coordinates in the current UCS, in mm.

        Returns:
            Its world coordinates, in mm.

        Raises:
            InputError: If the coordinates are not two or three finite numbers.
        """
        return self._world(point)

    def from_world(self, coordinates: Coordinates) -> Point:
        """Make a point from world coordinates (`(trans point 0 1)`).

        Args:
            coordinates: World coordinates in mm, or a `Point`, which keeps its place.

        Returns:
            The point, which is not drawn. It reads as its coordinates in the current UCS.

        Raises:
            InputError: If the coordinates are not two or three finite numbers.
        """
        if isinstance(coordinates, Point):
            return Point(self, coordinates.world)
        return Point(self, vector(coordinates))

    def point(self, at: Coordinates, name: str = "") -> Point:
        """Mark a point (POINT).

        Args:
            at: Where it is, in mm.
            name: Its name. By default it has none.

        Returns:
            The point, which stays put when the UCS changes.

        Raises:
            InputError: If the coordinates are not two or three finite numbers.
        """
        world = self._world(at)
        mark = self._add(Mark, world, "point", name, "points")
        return Point(self, world, mark)

    def text(self, at: Coordinates, string: str, height: float, rotation: float = 0) -> Text:
        """Write a line of text, parallel to the XY plane of the UCS (TEXT).

        Args:
            at: Where it starts, in mm.
            string: What it says.
            height: The height of its letters, in mm.
            rotation: Its angle anticlockwise from X, in degrees. By default 0.

        Returns:
            The text entity.

        Raises:
            InputError: If `string` is not text, the height is not positive, or the rotation is not
                finite.
        """
        upright = self._frame_at(at)
        frame = upright.turned(self.frame.z, finite("an angle", rotation))
        height = positive("a text's height", height)

        text = self._add(Text, frame.origin, "text", string, "text")
        text.frame = frame
        text.height = height
        return text

    def erase(self, *entities: Entity[Any] | Point) -> None:
        """Take entities out of what is shown and exported (ERASE).

        They can still be constructed with.

        Args:
            *entities: Entities or points. A point that is not drawn is passed over.

        Raises:
            InputError: If one of them is neither an entity nor a `Point`.
        """
        for each in entities:
            entity = each.mark if isinstance(each, Point) else each
            if entity is not None:
                expect(entity, Entity, "an entity").erased = True

    @property
    def extent(self) -> Ball:
        """The centre and the radius of a sphere round all that is drawn (EXTMIN and EXTMAX).

        They are in world coordinates and mm. If what is drawn has no size, the radius is 1.
        """
        balls = []
        for entity in self.entities:
            shape = entity.geometry
            if isinstance(shape, Vector):
                balls.append((shape, 0.0))
            else:
                balls.append(shape.ball)
        centre, radius = kernel.shape.enclosing(balls)
        return centre, radius or 1.0

    def bounded(self, entity: Entity[Any]) -> Shape | Vector:
        """Give an entity's geometry in a form that can be exported. AutoCAD has no such command.

        Args:
            entity: An entity of this drawing.

        Returns:
            Its geometry in world coordinates, with an endless line or plane cut to `extent`.
        """
        shape: Shape | Vector = entity.geometry
        if isinstance(shape, Vector) or shape.bounded:
            return shape
        return shape.near(*self.extent)

    @contextmanager
    def _temporarily(self, attribute: str, value: Any) -> Iterator[Any]:
        """Set an attribute for the length of a `with` block."""
        outer = getattr(self, attribute)
        setattr(self, attribute, value)
        try:
            yield value
        finally:
            setattr(self, attribute, outer)

    def _world(self, point: Coordinates) -> Vector:
        """Return a point of the UCS in world coordinates."""
        if isinstance(point, Point):
            return point.world
        return self.frame.to_world(vector(point))

    def _direction(self, direction: Curve | Coordinates) -> Vector:
        """Return a direction of the UCS, or that of a line, in world coordinates."""
        if isinstance(direction, Curve):
            local = direction.direction
        else:
            local = vector(direction)
        return self.frame.direction_to_world(local)

    def _axis(self, axis: Any) -> tuple[Vector, Vector]:
        """Return a point of an `Axis` and its unit direction, in world coordinates."""
        if isinstance(axis, Curve):
            origin, _ = axis.geometry.ball
            return origin, self._direction(axis).unit()

        is_pair = isinstance(axis, tuple | list) and len(axis) == 2
        if is_pair and hasattr(axis[0], "__iter__"):
            point, direction = axis
            return self._world(point), self._direction(direction).unit()
        return self.frame.origin, self._direction(axis).unit()

    def _frame_at(self, origin: Coordinates, axis: Coordinates | None = None) -> Frame:
        """Return the UCS moved to `origin`, and turned so that Z is `axis` if that is given."""
        at = self._world(origin)
        if axis is None:
            return self.frame.at(at)
        return Frame.on_axis(at, self._direction(axis))

    def _geometry(self, thing: Thing) -> Shape | Vector:
        """Return an entity's shape, or a point's world coordinates."""
        if isinstance(thing, Entity):
            return thing.geometry
        return self._world(thing)

    def _plane(self, plane: Surface | None) -> Frame:
        """Return a frame whose XY plane is `plane`. Without one it is the UCS."""
        if plane is None:
            return self.frame
        if not isinstance(plane, Surface) or plane.geometry.plane is None:
            raise InputError(f"expected a plane, as made by `plane`, not {plane!r}")
        return plane.geometry.plane

    def _add(self, cls: type[E], geometry: Any, kind: str, name: str, layer: str) -> E:
        """Make an entity in the current step and assembly. A current layer overrides `layer`."""
        name = require_text("a name", name)
        entity = cls(self, geometry, kind, name, self._layer or layer, self._assembly)
        self.history.append(entity)
        if self._step:
            self._step.entities.append(entity)
        return entity

    def _curve(self, wire: Wire, name: str, kind: str = "", layer: str = "loci") -> Curve:
        """Add a curve. An empty one is erased at once."""
        curve = self._add(Curve, wire, kind or curve_kind(wire), name, layer)
        curve.erased = not wire.edges
        return curve

    def _surface(
        self, body: Body, name: str, kind: str = "surface", layer: str = "surfaces"
    ) -> Surface:
        return self._add(Surface, body, kind, name, layer)

    def _solid(self, body: Body, name: str, kind: str = "solid") -> Solid:
        return self._add(Solid, body, kind, name, "solids")


def add_shape(d: Record, shape: Shape, name: str = "", solid_kind: str = "solid") -> Entity[Any]:
    """Put a shape that the kernel has already made into a drawing: the shape itself, not a copy.

    Args:
        d: The drawing.
        shape: A curve, a surface or a solid, in world coordinates.
        name: The entity's name.
        solid_kind: What a solid is called, such as "sphere".
    """
    if isinstance(shape, kernel.shape.Wire):
        return d._curve(shape, name)
    if shape.plane:
        return d._surface(shape, name, "plane", "planes")
    if shape.solid:
        return d._solid(shape, name, solid_kind)
    return d._surface(shape, name)


def expect(thing: Any, cls: type[E], what: str) -> E:
    """Return `thing` if it is an entity of this class. If not, say `what` was expected."""
    if not isinstance(thing, cls):
        raise InputError(f"expected {what}, not {thing!r}")
    return thing


def expect_several(things: Iterable[T], what: str) -> list[T]:
    """Return `things` as a list. If they cannot be looped over, say `what` was expected."""
    try:
        each = iter(things)
    except TypeError:
        raise InputError(f"expected {what}, not {things!r}") from None
    return list(each)


def expect_shape(thing: Any) -> Curve | Surface:
    """Return `thing` if it is a curve, a surface or a solid."""
    if not isinstance(thing, Curve | Surface):
        raise InputError(f"expected a curve, a surface or a solid, not {thing!r}")
    return thing


def require_text(what: str, text: Any) -> str:
    """Return `text` if it is a string. If not, say that `what` must be one."""
    if not isinstance(text, str):
        raise InputError(f"{what} must be text, not {text!r}")
    return text
