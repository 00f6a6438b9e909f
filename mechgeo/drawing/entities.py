"""The things in a drawing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Generic, TypeVar, overload

from mechgeo import kernel
from mechgeo.errors import InputError
from mechgeo.quantities import MILLIMETRES, Measure
from mechgeo.vectors import WORLD, Frame, Vector

if TYPE_CHECKING:
    from mechgeo.drawing.record import Record
    from mechgeo.kernel.edge import Edge
    from mechgeo.kernel.shape import Body, Wire  # noqa: F401  (Body is named in a quoted base class)

G = TypeVar("G", covariant=True)


class Point(Vector):
    """A place. It reads, and computes, as its coordinates in the drawing's current UCS."""

    __slots__ = ("_record", "mark", "world")

    def __init__(self, record: Record, world: Vector, mark: Mark | None = None) -> None:
        self._record, self.world, self.mark = record, world, mark

    def _local(self) -> Vector:
        frame = self._record.frame
        return self.world if frame is WORLD else frame.from_world(self.world)

    x = property(lambda self: self._local().x)
    y = property(lambda self: self._local().y)
    z = property(lambda self: self._local().z)

    def __iter__(self) -> Iterator[float]:
        return iter(self._local())

    def __repr__(self) -> str:
        return "Point" + super().__repr__().removeprefix("Vector")


@dataclass(eq=False)
class Step:
    """A sentence of the construction, and what was drawn for it, erased entities too."""

    text: str
    entities: list[Entity[Any]] = field(default_factory=list)


@dataclass(eq=False, repr=False)
class Entity(Generic[G]):
    """Something drawn. It belongs to every assembly unless `assembly` numbers one."""

    record: Record
    geometry: G
    kind: str
    name: str
    layer: str
    assembly: int | None = None
    erased: bool = False

    def __repr__(self) -> str:
        return f"<{self.kind} {self.name!r}>" if self.name else f"<{self.kind}>"

    def __str__(self) -> str:
        return f"the {self.kind} {self.name!r}" if self.name else f"the {self.kind}"

    @property
    def shape(self) -> Any:
        """The `cadquery.Shape`. An endless line or plane is cut to the extent of the drawing."""
        return kernel.shape.to_cadquery(self.record.bounded(self))


class Mark(Entity[Vector]):
    """A point that is drawn."""


class Text(Entity[Vector]):
    """A line of text, which is its `name`. It starts at the origin of `frame` and runs along X."""

    frame: Frame = WORLD
    height: float = 1.0


class Curve(Entity["Wire"]):
    """A line, circle or other curve, of one edge or several."""

    def __bool__(self) -> bool:
        return bool(self.geometry.edges)

    def _end(self, index: int, which: str) -> Point:
        edge = self.geometry.edges[index] if self else None
        t = None if edge is None else (edge.first, edge.last)[index]
        if edge is None or t is None or abs(t) == float("inf"):
            raise InputError(f"{self} has no {which}")
        return Point(self.record, edge.point(t))

    @property
    def start(self) -> Point:
        return self._end(0, "start")

    @property
    def end(self) -> Point:
        return self._end(-1, "end")

    def at(self, fraction: float) -> Point:
        """The point at a fraction of the curve's parameter: 0 is the start and 1 the end."""
        edges = self.geometry.edges
        if not (edges and self.geometry.bounded and 0 <= fraction <= 1):
            raise InputError(f"{self} has no point at {fraction:g} of its length")
        index = min(int(fraction * len(edges)), len(edges) - 1)
        edge, rest = edges[index], fraction * len(edges) - index
        return Point(self.record, edge.point(edge.first + rest * (edge.last - edge.first)))

    def _only(self, what: str, *kinds: str) -> Edge:
        edges = self.geometry.edges
        if len(edges) != 1 or edges[0].kind not in kinds:
            raise InputError(f"{self} has no {what}")
        return edges[0]

    @property
    def center(self) -> Point:
        frame = self._only("centre", "circle", "ellipse").frame
        assert frame
        return Point(self.record, frame.origin)

    @property
    def radius(self) -> float:
        return Measure(self._only("radius", "circle").ball[1], MILLIMETRES)

    @property
    def direction(self) -> Vector:
        """The unit direction of a line, in the current UCS."""
        return self.record.frame.direction_from_world(self._only("direction", "line").tangent(0.0))

    @property
    def length(self) -> float:
        return Measure(kernel.measure.length(self.geometry), MILLIMETRES)

    @property
    def closed(self) -> bool:
        return self.geometry.closed

    @property
    def pieces(self) -> list[Curve]:
        """The connected parts of the curve, such as the loops of a section. They are not drawn again."""
        wires = map(kernel.shape.Wire, self.geometry.chains)
        return [Curve(self.record, wire, curve_kind(wire), self.name, self.layer) for wire in wires]


class Surface(Entity["Body"]):
    """A plane, a flat region or a curved surface."""

    def __bool__(self) -> bool:
        return bool(self.geometry.faces)

    @property
    def area(self) -> float:
        return Measure(kernel.measure.area(self.geometry), "mm^2")


class Solid(Surface):
    """A solid. Intersections and distances are with its skin."""

    @property
    def volume(self) -> float:
        return Measure(kernel.measure.volume(self.geometry), "mm^3")


def curve_kind(wire: Wire) -> str:
    """What a draughtsman would call a curve."""
    if len(wire.edges) != 1:
        return (
            "polyline"
            if wire.edges and all(edge.kind == "line" for edge in wire.edges)
            else "curve"
        )
    edge = wire.edges[0]
    return "arc" if edge.kind == "circle" and not edge.closed else edge.kind


class Contact(StrEnum):
    """How two loci lie to each other."""

    CROSSING = "crossing"
    TOUCHING = "touching"
    MISSING = "missing"
    COINCIDENT = "coincident"


@dataclass(frozen=True)
class Intersection(Sequence[Point]):
    """The separate points that two shapes share, as a sequence.

    `tangent` holds those of them at which the shapes only touch. `curve` is where two surfaces meet, or the
    stretch along which a curve coincides with the other shape.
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
    """A joint as a script records it.

    `frame` has its origin at the joint and Z on its axis. `second_frame` is the same on the second
    link, where that has an axis of its own. `dimension` is a screw's pitch, or the like.
    """

    name: str
    kind: str
    frame: Frame
    links: tuple[str, ...]
    assembly: int | None = None
    second_frame: Frame | None = None
    dimension: float = 0.0
