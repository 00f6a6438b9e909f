"""The things in a drawing: points, curves, surfaces, solids, and the records that go with them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar, overload

from mechgeo import kernel
from mechgeo.errors import InputError
from mechgeo.quantities import MILLIMETRES, Measure
from mechgeo.vectors import WORLD, Frame, Vector

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge
    from mechgeo.kernel.shape import Body, Shape, Wire

G = TypeVar("G", covariant=True)


class ParentDrawing(Protocol):
    """What a point or an entity needs of the drawing that it belongs to."""

    frame: Frame

    def bounded(self, entity: Entity[Any]) -> Shape | Vector:
        """Return an entity's geometry, cut to the extent of the drawing if it is endless."""


class Point(Vector):
    """A place in a drawing, which stays put when the UCS changes.

    It reads, and computes, as a `Vector` of its coordinates in the current UCS. The result of such
    a sum is plain coordinates again. Points come from `Drawing.point`, `Drawing.intersect` and the
    like, and are not made directly.

    Attributes:
        world: Its world coordinates, in mm.
        mark: The entity that shows it, or `None` if it is not drawn.
    """

    __slots__ = ("_record", "mark", "world")

    def __init__(self, record: ParentDrawing, world: Vector, mark: Mark | None = None) -> None:
        self._record = record
        self.world = world
        self.mark = mark

    def _local(self) -> Vector:
        frame = self._record.frame
        if frame is WORLD:
            return self.world
        return frame.from_world(self.world)

    x = property(lambda self: self._local().x, doc="Its X in the current UCS, in mm (ID).")
    y = property(lambda self: self._local().y, doc="Its Y in the current UCS, in mm (ID).")
    z = property(lambda self: self._local().z, doc="Its Z in the current UCS, in mm (ID).")

    def __iter__(self) -> Iterator[float]:
        return iter(self._local())

    def __repr__(self) -> str:
        return "Point" + super().__repr__().removeprefix("Vector")


@dataclass(eq=False)
class Step:
    """One step of a construction, as `Drawing.step` records it.

    Attributes:
        text: The sentence that describes the step.
        entities: What was drawn during it, in order, erased entities too.
    """

    text: str
    entities: list[Entity[Any]] = field(default_factory=list)


@dataclass(eq=False, repr=False)
class Entity(Generic[G]):
    """Something that is drawn. The methods of a `Drawing` make entities.

    Attributes:
        record: The drawing that it belongs to.
        geometry: Its shape as the kernel holds it, in world coordinates.
        kind: What it is, such as "circle" or "cylinder".
        name: Its name, which may be empty.
        layer: The layer that it is on.
        assembly: The number, from 1, of the one assembly that shows it. `None` means all of them.
        erased: Whether it is left out of what is shown and exported.
    """

    record: ParentDrawing
    geometry: G
    kind: str
    name: str
    layer: str
    assembly: int | None = None
    erased: bool = False

    def __repr__(self) -> str:
        if self.name:
            return f"<{self.kind} {self.name!r}>"
        return f"<{self.kind}>"

    def __str__(self) -> str:
        if self.name:
            return f"the {self.kind} {self.name!r}"
        return f"the {self.kind}"

    @property
    def shape(self) -> Any:
        """The entity as a `cadquery.Shape`, in world coordinates and mm.

        An endless line or plane is cut to the extent of the drawing.
        """
        return kernel.shape.to_cadquery(self.record.bounded(self))


class Mark(Entity[Vector]):
    """A point that is drawn."""


class Text(Entity[Vector]):
    """A line of text. Its `name` is what it says.

    Attributes:
        frame: The text starts at this frame's origin, and runs along its X axis.
        height: The height of the letters, in mm.
    """

    frame: Frame = WORLD
    height: float = 1.0


class Curve(Entity["Wire"]):
    """A line, a circle or another curve, of one edge or several.

    An empty curve, such as a section that missed, is false in an `if`. Like every `Entity` it has
    a `name`, a `kind`, a `layer` and a `shape`.
    """

    def __bool__(self) -> bool:
        return bool(self.geometry.edges)

    @property
    def start(self) -> Point:
        """The point at which the curve starts (the END snap).

        Raises:
            InputError: If the curve is empty, or endless in that direction.
        """
        edges = self.geometry.edges
        if not edges or math.isinf(edges[0].first):
            raise InputError(f"{self} has no start")
        edge = edges[0]
        return Point(self.record, edge.point(edge.first))

    @property
    def end(self) -> Point:
        """The point at which the curve ends (the END snap).

        Raises:
            InputError: If the curve is empty, or endless in that direction.
        """
        edges = self.geometry.edges
        if not edges or math.isinf(edges[-1].last):
            raise InputError(f"{self} has no end")
        edge = edges[-1]
        return Point(self.record, edge.point(edge.last))

    def at(self, fraction: float) -> Point:
        """Find a point along the curve. On a line or an arc, 0.5 is the MID snap.

        Args:
            fraction: How far along it is, from 0 at the start to 1 at the end. Each edge takes an
                equal share. Within an edge it is a fraction of the parameter, which is one of the
                length for a line or an arc.

        Returns:
            The point, which is not drawn.

        Raises:
            InputError: If the curve is empty or endless, or the fraction is not from 0 to 1.
        """
        edges = self.geometry.edges
        if not (edges and self.geometry.bounded and 0 <= fraction <= 1):
            raise InputError(f"{self} has no point at {fraction:g} of its length")

        position = fraction * len(edges)
        index = min(int(position), len(edges) - 1)
        edge = edges[index]
        t = edge.first + (position - index) * (edge.last - edge.first)
        return Point(self.record, edge.point(t))

    @property
    def center(self) -> Point:
        """The centre of a circle, an ellipse, or an arc of either (the CEN snap).

        Raises:
            InputError: If the curve is of another kind.
        """
        frame = self._only_edge("centre", "circle", "ellipse").frame
        assert frame
        return Point(self.record, frame.origin)

    @property
    def radius(self) -> float:
        """The radius of a circle or an arc, in mm (MEASUREGEOM Radius).

        Raises:
            InputError: If the curve is of another kind.
        """
        _, radius = self._only_edge("radius", "circle").ball
        return Measure(radius, MILLIMETRES)

    @property
    def direction(self) -> Vector:
        """The unit direction of a line or a ray, in the current UCS.

        Raises:
            InputError: If the curve is not one straight piece.
        """
        line = self._only_edge("direction", "line")
        return self.record.frame.direction_from_world(line.tangent(0.0))

    @property
    def length(self) -> float:
        """The length of the curve in mm, which is infinite if it is endless (LIST)."""
        return Measure(kernel.measure.length(self.geometry), MILLIMETRES)

    @property
    def closed(self) -> bool:
        """Whether the curve is one loop, which ends where it starts (LIST)."""
        return self.geometry.closed

    @property
    def pieces(self) -> list[Curve]:
        """The connected parts of the curve, such as the loops of a section.

        They have the curve's name and layer, and are not drawn again.
        """
        pieces = []
        for chain in self.geometry.chains:
            wire = kernel.shape.Wire(chain)
            pieces.append(Curve(self.record, wire, curve_kind(wire), self.name, self.layer))
        return pieces

    def _only_edge(self, wanted: str, *kinds: str) -> Edge:
        """Return the curve's one edge. Unless that is of these kinds, it lacks what is `wanted`."""
        edges = self.geometry.edges
        if len(edges) != 1 or edges[0].kind not in kinds:
            raise InputError(f"{self} has no {wanted}")
        return edges[0]


class Surface(Entity["Body"]):
    """A plane, a flat region or a curved surface.

    An empty one is false in an `if`. Like every `Entity` it has a `name`, a `kind`, a `layer` and
    a `shape`.
    """

    def __bool__(self) -> bool:
        return bool(self.geometry.faces)

    @property
    def area(self) -> float:
        """The area of all its faces in mm², which is infinite for an endless plane (AREA)."""
        return Measure(kernel.measure.area(self.geometry), "mm^2")


class Solid(Surface):
    """A solid. Intersections and distances are with its skin.

    An empty one is false in an `if`. Like every `Entity` it has a `name`, a `kind`, a `layer` and
    a `shape`.
    """

    @property
    def volume(self) -> float:
        """The volume in mm³, which is 0 if the solid is empty (MASSPROP)."""
        return Measure(kernel.measure.volume(self.geometry), "mm^3")


def curve_kind(wire: Wire) -> str:
    """Return what a draughtsman would call a curve."""
    edges = wire.edges
    if len(edges) == 1:
        edge = edges[0]
        if edge.kind == "circle" and not edge.closed:
            return "arc"
        return edge.kind
    if edges and all(edge.kind == "line" for edge in edges):
        return "polyline"
    return "curve"


def boundary_of(body: Body) -> Wire:
    """Return the edges at which a body ends: those that bound only one of its faces."""
    edges = []
    for face in body.faces:
        edges += face.boundary

    # An edge that two faces share is listed twice, and is known by its middle.
    middles = [edge.point((edge.first + edge.last) / 2) for edge in edges]
    free = []
    for edge, middle in zip(edges, middles, strict=True):
        faces = sum(kernel.curves.same_place(middle, other) for other in middles)
        if faces == 1:
            free.append(edge)
    return kernel.shape.Wire(free).chained()


class Contact(StrEnum):
    """How two shapes lie to each other. Each member equals its name in lower case.

    Attributes:
        CROSSING: One passes through the other somewhere.
        TOUCHING: They meet, but only as tangents.
        MISSING: They do not meet.
        COINCIDENT: They share a stretch of a curve, or a patch of a surface.
    """

    CROSSING = "crossing"
    TOUCHING = "touching"
    MISSING = "missing"
    COINCIDENT = "coincident"


@dataclass(frozen=True)
class Intersection(Sequence[Point]):
    """What `Drawing.intersect` finds. It is a sequence of the separate points that shapes share.

    So it can be indexed, unpacked and looped over, and is false in an `if` when it has no points.

    Attributes:
        contact: Whether the shapes cross, touch, miss or coincide.
        points: The points, each once.
        tangent: Those of the points at which the shapes only touch.
        curve: Where two surfaces meet, or the stretch along which a curve coincides with the other
            shape. `None` if there is neither.
    """

    contact: Contact
    points: tuple[Point, ...] = ()
    tangent: tuple[Point, ...] = ()
    curve: Curve | None = None

    def __len__(self) -> int:
        return len(self.points)

    @overload
    def __getitem__(self, index: int) -> Point: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Point]: ...
    def __getitem__(self, index: int | slice) -> Point | Sequence[Point]:
        return self.points[index]


@dataclass(frozen=True)
class DrawnJoint:
    """A joint, as `Drawing.joint` records it.

    Attributes:
        name: The joint's name.
        kind: Its kind of pair, such as "R".
        frame: Has its origin at the joint and Z on its axis, in world coordinates.
        links: The names of the links that it joins.
        assembly: The number, from 1, of the one assembly that has it. `None` means all of them.
        second_frame: As `frame`, with Z on the second link's own axis, if that was given.
        dimension: A screw's pitch or the gap of crossed bars, in mm. 0 if none was given.
    """

    name: str
    kind: str
    frame: Frame
    links: tuple[str, ...]
    assembly: int | None = None
    second_frame: Frame | None = None
    dimension: float = 0.0
