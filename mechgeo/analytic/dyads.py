"""Closed forms for dyads, on floats and on recorded terms alike.

One link, the arm, turns or slides on a link that is placed already. The other link only ties the arm to a second
placed link: it keeps a distance, an angle, or a point in a plane. So there is one equation in the arm's one
coordinate, and it is harmonic, quadratic or linear.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto

from mechgeo.analytic.placing import (
    Poses,
    Setting,
    about_z,
    carried,
    length,
    relative,
    seated,
    unit,
)
from mechgeo.analytic.tape.terms import atan2, inverse, root, sign
from mechgeo.linkage.geometry import Space
from mechgeo.linkage.structure import Body, Group, Pair
from mechgeo.tolerance import ROUNDING, TOUCH
from mechgeo.vectors import Frame, Vector, Z

FLOOR = ROUNDING / 4
"""The noise in a discriminant that is zero because the loci coincide."""


class Coupling(Enum):
    DISTANCE = auto()
    ANGLE = auto()
    FIXED_PLANE = auto()
    """A point of the arm stays in a plane of the placed link."""
    MOVING_PLANE = auto()
    """A point of the placed link stays in a plane of the arm."""


TIES = {
    (Space.PLANAR, "R", "R"): Coupling.DISTANCE,
    (Space.PLANAR, "R", "P"): Coupling.FIXED_PLANE,
    (Space.PLANAR, "P", "R"): Coupling.MOVING_PLANE,
    (Space.SPHERICAL, "R", "R"): Coupling.ANGLE,
    (Space.SPATIAL, "S", "S"): Coupling.DISTANCE,
    (Space.SPATIAL, "S", "planar"): Coupling.FIXED_PLANE,
    (Space.SPATIAL, "planar", "S"): Coupling.MOVING_PLANE,
}
"""What the second link keeps, by its pair with the arm and its outer pair."""

HIGHER_PAIRS = ((Space.PLANAR, "pin-in-slot"), (Space.SPATIAL, "point-on-plane"))
"""The pairs that tie an arm with no link between."""


@dataclass(frozen=True)
class DyadSolution:
    """One solution for the arm. Two of them meet where `discriminant` is within `slack` of zero.

    Below that there is none, `motion` is NaN, and the loci miss by `miss` millimetres, or degrees for an angle.
    """

    motion: Frame
    discriminant: float
    slack: float
    miss: float

    @property
    def touching(self) -> bool:
        return abs(self.discriminant) <= self.slack

    @property
    def coincident(self) -> bool:
        return self.touching and self.slack <= 1.001 * FLOOR and abs(self.miss) <= 1e-6


@dataclass(frozen=True)
class ClosedFormDyad:
    """`pivot` carries the arm, `middle` joins it to the other link, and `far` is that link's outer pair.

    Where the group is the arm alone, `middle` and `far` are both its higher pair.
    """

    group: Group
    pivot: Pair
    middle: Pair
    far: Pair
    tie: Coupling

    @property
    def signs(self) -> tuple[float, ...]:
        """One for each solution."""
        return (1.0,) if self.pivot.kind == "P" and self.tie != Coupling.DISTANCE else (1.0, -1.0)

    def body_at(self, pair: Pair) -> Body:
        return next(body for body in self.group.bodies if pair.first in body or pair.second in body)

    def place(self, setting: Setting, placed: Poses, choice: float) -> tuple[Poses, DyadSolution]:
        """The poses of the group's links for one of `signs`."""
        arm = setting.body(self.group, self.body_at(self.pivot))
        base, own = setting.end(placed, self.pivot), setting.end(arm, self.pivot)
        anchor, moving = setting.end(placed, self.far), relative(own, setting.end(arm, self.middle))
        if self.middle is self.far:
            fixed = relative(base, anchor)
            guide = fixed if self.tie == Coupling.FIXED_PLANE else moving
            normal = guide.y if self.far.kind == "pin-in-slot" else guide.z
            found = self._in_plane(moving.origin, fixed.origin, normal, setting.size, choice)
            return carried(seated(base.compose(found.motion), own), arm), found
        other = setting.body(self.group, self.body_at(self.far))
        near, tail = setting.end(other, self.middle), setting.end(other, self.far)
        found = self._solve(moving, relative(base, anchor), near, tail, setting.size, choice)
        swung = base.compose(found.motion)
        poses = carried(seated(swung, own), arm)
        return poses | carried(
            self._tie_pose(swung.compose(moving), anchor, near, tail), other
        ), found

    def _solve(
        self, moving: Frame, fixed: Frame, near: Frame, tail: Frame, size: float, choice: float
    ) -> DyadSolution:
        """`moving` and `fixed` are the seats to be tied, seen from the pivot; `near` and `tail` are the tie's own."""
        if self.tie == Coupling.DISTANCE:
            meet = _line_and_sphere if self.pivot.kind == "P" else _circle_and_sphere
            return meet(
                moving.origin, fixed.origin, length(near.origin - tail.origin), size, choice
            )
        if self.tie == Coupling.ANGLE:
            return _cones(moving.z, fixed.z, near.z.dot(tail.z), choice)
        is_fixed = self.tie == Coupling.FIXED_PLANE
        pair, guide, pin = (
            (self.far, fixed, relative(tail, near))
            if is_fixed
            else (self.middle, moving, relative(near, tail))
        )
        normal = guide.direction_to_world(Z.cross(pin.z) if pair.kind == "P" else Z)
        in_plane = guide.to_world(pin.origin)
        points = (moving.origin, in_plane) if is_fixed else (in_plane, fixed.origin)
        return self._in_plane(*points, normal, size, choice)

    def _in_plane(
        self, moving: Vector, fixed: Vector, normal: Vector, size: float, choice: float
    ) -> DyadSolution:
        """Bring two points into one plane. Its normal goes with the arm if the plane does."""
        if self.pivot.kind == "P":
            apart = (fixed - moving).dot(normal)
            return DyadSolution(
                about_z(slide=apart * inverse(normal.z)), normal.z * normal.z, FLOOR, apart
            )
        if self.tie == Coupling.FIXED_PLANE:
            return _harmonic(moving, normal, fixed.dot(normal), size, choice)
        return _harmonic(normal, fixed, moving.dot(normal), size, choice)

    def _tie_pose(self, joint: Frame, anchor: Frame, near: Frame, tail: Frame) -> Frame:
        """The second link's pose, with `near` at the arm's seat `joint` and `tail` at `anchor`."""
        if self.tie == Coupling.FIXED_PLANE:
            return seated(anchor.at(joint.origin), tail.at(near.origin))
        if self.tie == Coupling.MOVING_PLANE:
            return seated(joint.at(anchor.origin), near.at(tail.origin))
        if self.far.kind == "S":
            return seated(_along(anchor.origin, joint.origin), _along(tail.origin, near.origin))
        if self.tie == Coupling.ANGLE:
            own, wanted = tail.direction_from_world(near.z), anchor.direction_from_world(joint.z)
        else:
            own, wanted = tail.from_world(near.origin), anchor.from_world(joint.origin)
        own = own * inverse(own.x * own.x + own.y * own.y)
        turn = about_z(own.x * wanted.x + own.y * wanted.y, own.x * wanted.y - own.y * wanted.x)
        return seated(anchor.compose(turn), tail)


def closed_form(group: Group) -> ClosedFormDyad | None:
    """The group as a dyad, if it has a closed form."""
    pairs = group.outer + group.inner
    if (
        len(group.outer) != 2
        or len(pairs) != len(group.bodies) + 1
        or group.redundant
        or any(p.drives for p in pairs)
    ):
        return None
    for pivot, far in sorted(
        (group.outer, group.outer[::-1]), key=lambda ends: ends[0].kind != "P"
    ):
        if pivot.kind not in ("R", "P"):
            continue
        if not group.inner and (group.space, far.kind) in HIGHER_PAIRS:
            return ClosedFormDyad(
                group,
                pivot,
                far,
                far,
                Coupling.MOVING_PLANE if far.first in group.links else Coupling.FIXED_PLANE,
            )
        if len(group.inner) == 1 and (
            tie := TIES.get((group.space, group.inner[0].kind, far.kind))
        ):
            dyad = ClosedFormDyad(group, pivot, group.inner[0], far, tie)
            return dyad if dyad.body_at(pivot) != dyad.body_at(far) else None
    return None


def _harmonic(
    turned: Vector, fixed: Vector, product: float, scale: float, choice: float
) -> DyadSolution:
    """The turn about Z after which one vector has this product with another. `scale` makes that a pure number."""
    u = turned * inverse(scale)
    a, b = u.x * fixed.x + u.y * fixed.y, u.x * fixed.y - u.y * fixed.x
    c = product * inverse(scale) - u.z * fixed.z
    square = a * a + b * b
    discriminant, slack = square - c * c, 2 * TOUCH * abs(c) + FLOOR
    side, over = choice * root(discriminant, slack), inverse(square)
    motion = about_z((a * c - b * side) * over, (b * c + a * side) * over)
    return DyadSolution(motion, discriminant, slack, (c - sign(c) * root(square)) * scale)


def _circle_and_sphere(
    point: Vector, centre: Vector, radius: float, size: float, choice: float
) -> DyadSolution:
    product = (centre.dot(centre) + (point.dot(point) - radius * radius)) * 0.5
    found = _harmonic(point, centre, product, radius * size, choice)
    return replace(found, miss=root(radius * radius + 2 * found.miss) - radius)


def _cones(axis: Vector, fixed: Vector, cosine: float, choice: float) -> DyadSolution:
    found = _harmonic(axis, fixed, cosine, 1.0, choice)
    wanted, nearest = (atan2(root(1 - each * each), each) for each in (cosine, cosine - found.miss))
    return replace(found, miss=nearest - wanted)


def _line_and_sphere(
    point: Vector, centre: Vector, radius: float, size: float, choice: float
) -> DyadSolution:
    apart, over = centre - point, inverse(size)
    across = apart.x * apart.x + apart.y * apart.y
    discriminant, slack = (
        (radius * radius - across) * (over * over),
        2 * TOUCH * radius * over + FLOOR,
    )
    slide = apart.z + (choice * size) * root(discriminant, slack)
    return DyadSolution(about_z(slide=slide), discriminant, slack, root(across) - radius)


def _along(start: Vector, end: Vector) -> Frame:
    """Some frame whose Z runs from one point to another. It serves for a rod whose spin is idle."""
    z = unit(end - start)
    up = sign(z.z)
    a = -inverse(up + z.z)
    b = z.x * z.y * a
    return Frame(
        start,
        Vector(1 + up * z.x * z.x * a, up * b, -up * z.x),
        Vector(b, up + z.y * z.y * a, -z.y),
        z,
    )
