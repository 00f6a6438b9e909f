"""A drawing's state: its coordinate system, its entities, and the steps and layers that order them."""

from __future__ import annotations

from collections.abc import Iterator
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

Axis: TypeAlias = "Curve | tuple[Coordinates, Coordinates] | Coordinates"
"""A line, a point with a direction, or a direction through the origin of the UCS."""

Thing: TypeAlias = "Curve | Surface | Coordinates"
"""An entity or a point."""


class Record:
    """What every part of the drawing API shares."""

    def __init__(self, shown: bool = True) -> None:
        self.shown = shown
        """Whether the drawing is to be looked at. If not, a script may skip what no output depends on."""
        self.frame = WORLD
        """The current UCS."""
        self.history: list[Entity[Any]] = []
        """Every entity in the order drawn, erased ones too."""
        self.steps: list[Step] = []
        self.joints: list[DrawnJoint] = []
        self._step: Step | None = None
        self._layer: str | None = None
        self._assembly: int | None = None

    @property
    def entities(self) -> list[Entity[Any]]:
        """What is left in the drawing, in the order drawn."""
        return [entity for entity in self.history if not entity.erased]

    def __getitem__(self, name: str) -> Entity[Any]:
        """The latest entity of this name."""
        named = {entity.name: entity for entity in self.entities if entity.name}
        if name not in named:
            raise unknown("entity", name, named)
        return named[name]

    @contextmanager
    def _setting(self, attribute: str, value: Any) -> Iterator[Any]:
        outer = getattr(self, attribute)
        setattr(self, attribute, value)
        try:
            yield value
        finally:
            setattr(self, attribute, outer)

    def step(self, text: str) -> AbstractContextManager[Step]:
        """Within the block, what is drawn belongs to a step that `text` describes."""
        self.steps.append(Step(_text("a step's description", text)))
        return self._setting("_step", self.steps[-1])

    def layer(self, name: str) -> AbstractContextManager[str]:
        """Within the block, draw on this layer."""
        return self._setting("_layer", _text("a layer's name", name))

    def ucs(
        self,
        origin: Coordinates | Frame = ORIGIN,
        *,
        z: Coordinates | None = None,
        x: Coordinates | None = None,
        through: tuple[Coordinates, Coordinates] | None = None,
        turn: tuple[Coordinates, float] | None = None,
    ) -> AbstractContextManager[Frame]:
        """Within the block, work in another coordinate system, which is given in the current one.

        `z` and `x` are directions; without `x`, DXF's arbitrary axis rule chooses it. `through` is a point on
        +X and a point on the +Y side. `turn` is an axis of the new system and an angle about it. A `Frame`
        (`WORLD`, or one that an earlier block gave) stands for itself.
        """
        frame = origin if isinstance(origin, Frame) else self.frame.at(self._world(origin))
        if through is not None:
            if z is not None or x is not None:
                raise InputError("give a UCS either `through` or its axes, not both")
            frame = Frame.through(frame.origin, *map(self._world, through))
        elif z is not None or x is not None:
            axis = frame.z if z is None else self._direction(z)
            frame = Frame.on_axis(frame.origin, axis, None if x is None else self._direction(x))
        if turn is not None:
            frame = frame.turned(
                frame.direction_to_world(vector(turn[0])), finite("an angle", turn[1])
            )
        return self._setting("frame", frame)

    def to_world(self, point: Coordinates) -> Vector:
        """The world coordinates of a point of the current UCS."""
        return self._world(point)

    def from_world(self, coordinates: Coordinates) -> Point:
        """The point with these world coordinates. It reads as its coordinates in the current UCS."""
        return Point(
            self, coordinates.world if isinstance(coordinates, Point) else vector(coordinates)
        )

    def point(self, at: Coordinates, name: str = "") -> Point:
        """Mark a point."""
        world = self._world(at)
        return Point(self, world, self._add(Mark, world, "point", name, "points"))

    def text(self, at: Coordinates, string: str, height: float, rotation: float = 0) -> Text:
        """Write a line of text parallel to XY, turned by `rotation` from X."""
        frame = self._placed(at, None).turned(self.frame.z, finite("an angle", rotation))
        height = positive("a text's height", height)
        text = self._add(Text, frame.origin, "text", string, "text")
        text.frame, text.height = frame, height
        return text

    def erase(self, *entities: Entity[Any] | Point) -> None:
        """Take entities out of what is drawn and exported. They can still be constructed with."""
        for each in entities:
            if (entity := each.mark if isinstance(each, Point) else each) is not None:
                expect(entity, Entity, "an entity").erased = True

    @property
    def extent(self) -> Ball:
        """The centre and radius of a sphere round all that is drawn."""
        shapes = (entity.geometry for entity in self.entities)
        balls = [(shape, 0.0) if isinstance(shape, Vector) else shape.ball for shape in shapes]
        centre, radius = kernel.shape.enclosing(balls)
        return centre, radius or 1.0

    def bounded(self, entity: Entity[Any]) -> Shape | Vector:
        """An entity's geometry, with an endless line or plane cut to the extent of the drawing."""
        shape: Shape | Vector = entity.geometry
        return shape if isinstance(shape, Vector) or shape.bounded else shape.near(*self.extent)

    def _world(self, point: Coordinates) -> Vector:
        return point.world if isinstance(point, Point) else self.frame.to_world(vector(point))

    def _direction(self, direction: Curve | Coordinates) -> Vector:
        local = direction.direction if isinstance(direction, Curve) else vector(direction)
        return self.frame.direction_to_world(local)

    def _axis(self, axis: Any) -> tuple[Vector, Vector]:
        if isinstance(axis, Curve):
            return axis.geometry.ball[0], self._direction(axis).unit()
        if isinstance(axis, tuple | list) and len(axis) == 2 and hasattr(axis[0], "__iter__"):
            return self._world(axis[0]), self._direction(axis[1]).unit()
        return self.frame.origin, self._direction(axis).unit()

    def _placed(self, origin: Coordinates, axis: Coordinates | None) -> Frame:
        """The UCS moved to `origin`, and turned so that Z is `axis` if that is given."""
        at = self._world(origin)
        return self.frame.at(at) if axis is None else Frame.on_axis(at, self._direction(axis))

    def _geometry(self, thing: Thing) -> Shape | Vector:
        if isinstance(thing, Entity):
            return thing.geometry
        return self._world(thing)

    def _plane(self, plane: Surface | None) -> Frame:
        if plane is None:
            return self.frame
        if not isinstance(plane, Surface) or plane.geometry.plane is None:
            raise InputError(f"expected a plane, as made by `plane`, not {plane!r}")
        return plane.geometry.plane

    def _add(self, cls: type[E], geometry: Any, kind: str, name: str, layer: str) -> E:
        entity = cls(
            self, geometry, kind, _text("a name", name), self._layer or layer, self._assembly
        )
        self.history.append(entity)
        if self._step:
            self._step.entities.append(entity)
        return entity

    def _curve(self, wire: Wire, name: str, kind: str = "", layer: str = "loci") -> Curve:
        curve = self._add(Curve, wire, kind or curve_kind(wire), name, layer)
        curve.erased = not wire.edges
        return curve

    def _surface(
        self, body: Body, name: str, kind: str = "surface", layer: str = "surfaces"
    ) -> Surface:
        return self._add(Surface, body, kind, name, layer)

    def _solid(self, body: Body, name: str, kind: str = "solid", layer: str = "solids") -> Solid:
        return self._add(Solid, body, kind, name, layer)


def expect(thing: Any, cls: type[E], what: str) -> E:
    if not isinstance(thing, cls):
        raise InputError(f"expected {what}, not {thing!r}")
    return thing


def _text(what: str, text: Any) -> str:
    if not isinstance(text, str):
        raise InputError(f"{what} must be text, not {text!r}")
    return text
