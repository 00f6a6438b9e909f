"""Closed forms for the position of a dyad, on floats and on recorded terms alike.

One link, the arm, turns or slides on a link that is placed already. The other, the connector, only
joins the arm to a second placed link: it keeps a distance, an angle, or a point in a plane. So
there is one equation in the arm's one coordinate, and it is harmonic, quadratic or linear.

That equation is solved in the joint frame of the arm's pivot, so the arm moves about or along Z.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto

from mechgeo.analytic.placing import (
    LinkageAtInputs,
    Poses,
    about_z,
    aligning_pose,
    length,
    place_body,
    relative,
    unit,
)
from mechgeo.analytic.tape.terms import atan2, inverse, root, sign
from mechgeo.linkage.geometry import Space
from mechgeo.linkage.groups import Body, Group, Pair
from mechgeo.tolerance import ROUNDING, TOUCH
from mechgeo.vectors import Frame, Vector, Z

DISCRIMINANT_NOISE = ROUNDING / 4
"""The noise in a discriminant that is zero because the loci coincide."""

COINCIDENT_SLACK = 1.001 * DISCRIMINANT_NOISE
"""Where the loci coincide, the slack of the discriminant is hardly more than that noise."""

COINCIDENT_MISS = 1e-6
"""The most by which loci that coincide may miss each other, in mm or degrees."""

LEAST_LEVER = 10
"""Where loci touch, a lever whose square is within this many slacks of zero turns no link."""


class Coupling(Enum):
    """What the connector keeps between the arm and the second placed link."""

    DISTANCE = auto()
    """The distance between a point of each."""
    ANGLE = auto()
    """The angle between an axis of each."""
    FIXED_PLANE = auto()
    """A point of the arm stays in a plane of the placed link."""
    MOVING_PLANE = auto()
    """A point of the placed link stays in a plane of the arm."""


COUPLINGS = {
    (Space.PLANAR, "R", "R"): Coupling.DISTANCE,
    (Space.PLANAR, "R", "P"): Coupling.FIXED_PLANE,
    (Space.PLANAR, "P", "R"): Coupling.MOVING_PLANE,
    (Space.SPHERICAL, "R", "R"): Coupling.ANGLE,
    (Space.SPATIAL, "S", "S"): Coupling.DISTANCE,
    (Space.SPATIAL, "S", "planar"): Coupling.FIXED_PLANE,
    (Space.SPATIAL, "planar", "S"): Coupling.MOVING_PLANE,
}
"""What a connector keeps, by its pair with the arm and its outer pair."""

HIGHER_PAIRS = ((Space.PLANAR, "pin-in-slot"), (Space.SPATIAL, "point-on-plane"))
"""The pairs that couple an arm with no connector between."""


@dataclass(frozen=True)
class DyadSolution:
    """One solution for the arm.

    Attributes:
        motion: The arm's turn or slide at its pivot. It is NaN where there is no solution.
        discriminant: A pure number. There is no solution where it is below `-slack`.
        slack: Two solutions meet where the discriminant is within this of zero.
        miss: Where there is no solution, by how much the loci miss: in mm, or degrees for an angle.
        lever: The square of a pure number, which is zero where the arm or the connector can turn
            without opening a joint. It is 1 for an arm that slides.
    """

    motion: Frame
    discriminant: float
    slack: float
    miss: float
    lever: float = 1.0

    @property
    def touching(self) -> bool:
        """Whether two solutions meet here."""
        return abs(self.discriminant) <= self.slack

    @property
    def coincident(self) -> bool:
        """Whether the loci coincide, so that the arm or the connector can be anywhere."""
        if not self.touching:
            return False
        if self.lever <= LEAST_LEVER * self.slack:
            return True
        return self.slack <= COINCIDENT_SLACK and abs(self.miss) <= COINCIDENT_MISS


@dataclass(frozen=True)
class ClosedFormDyad:
    """A group that has a closed form, with the part that each of its pairs plays.

    Where the group is the arm alone, `middle` and `far` are both its higher pair.

    Attributes:
        group: The group.
        pivot: The revolute or prismatic pair that carries the arm.
        middle: The pair between the arm and the connector.
        far: The connector's outer pair.
        coupling: What the connector keeps.
    """

    group: Group
    pivot: Pair
    middle: Pair
    far: Pair
    coupling: Coupling

    @property
    def signs(self) -> tuple[float, ...]:
        """The sign of the square root in each solution. A linear equation has just one."""
        if self.pivot.kind == "P" and self.coupling != Coupling.DISTANCE:
            return (1.0,)
        return (1.0, -1.0)

    def body_at(self, pair: Pair) -> Body:
        """Return the body of the group that has this outer pair."""
        bodies = [body for body in self.group.bodies if pair.first in body or pair.second in body]
        return bodies[0]

    def place(
        self, setting: LinkageAtInputs, placed: Poses, choice: float
    ) -> tuple[Poses, DyadSolution]:
        """Return the poses of the group's links, and the solution that gives them.

        Args:
            setting: The dimensions and the inputs.
            placed: The poses of the links before the group.
            choice: One of `signs`.
        """
        arm = setting.body_poses(self.group, self.body_at(self.pivot))
        base = setting.placed_frame(placed, self.pivot)
        arm_pivot = setting.placed_frame(arm, self.pivot)
        anchor = setting.placed_frame(placed, self.far)

        # The two joint frames that are to be coupled, as seen from the pivot.
        moving = relative(arm_pivot, setting.placed_frame(arm, self.middle))
        fixed = relative(base, anchor)

        if self.middle is self.far:
            solution = self._solve_higher_pair(moving, fixed, setting.size, choice)
            arm_pose = aligning_pose(base.compose(solution.motion), arm_pivot)
            return place_body(arm_pose, arm), solution

        connector = setting.body_poses(self.group, self.body_at(self.far))
        near = setting.placed_frame(connector, self.middle)
        far = setting.placed_frame(connector, self.far)
        solution = self._solve(moving, fixed, near, far, setting.size, choice)

        moved_pivot = base.compose(solution.motion)
        arm_pose = aligning_pose(moved_pivot, arm_pivot)
        connector_pose = self._connector_pose(moved_pivot.compose(moving), anchor, near, far)
        return place_body(arm_pose, arm) | place_body(connector_pose, connector), solution

    def _solve_higher_pair(
        self, moving: Frame, fixed: Frame, size: float, choice: float
    ) -> DyadSolution:
        """Solve for an arm whose joint frame `moving` makes a higher pair with `fixed`."""
        guide = fixed if self.coupling == Coupling.FIXED_PLANE else moving
        normal = guide.y if self.far.kind == "pin-in-slot" else guide.z
        return self._solve_in_plane(moving.origin, fixed.origin, normal, size, choice)

    def _solve(
        self, moving: Frame, fixed: Frame, near: Frame, far: Frame, size: float, choice: float
    ) -> DyadSolution:
        """Solve for an arm that has a connector.

        Args:
            moving: The arm's joint frame at the middle pair, as seen from the pivot.
            fixed: The placed link's joint frame at the far pair, as seen from the pivot.
            near: The connector's joint frame at the middle pair, in its own coordinates.
            far: The same at the far pair.
            size: The linkage's size, in mm.
            choice: One of `signs`.
        """
        if self.coupling == Coupling.DISTANCE:
            span = near.origin - far.origin
            if self.pivot.kind == "P":
                solution = _line_and_sphere(moving.origin, fixed.origin, span, size, choice)
            else:
                # A span that drives can fold to nothing is no measure of the equation's terms.
                scale = size * (size if self._connector_folds else length(span))
                solution = _circle_and_sphere(moving.origin, fixed.origin, span, scale, choice)
            return self._with_lever(solution, span * inverse(size))

        if self.coupling == Coupling.ANGLE:
            solution = _cones(moving.z, fixed.z, near.z.dot(far.z), choice)
            return self._with_lever(solution, near.z.cross(far.z))

        if self.coupling == Coupling.FIXED_PLANE:
            point, normal = _plane_of_pin(self.far, fixed, relative(far, near))
            return self._solve_in_plane(moving.origin, point, normal, size, choice)

        point, normal = _plane_of_pin(self.middle, moving, relative(near, far))
        return self._solve_in_plane(point, fixed.origin, normal, size, choice)

    @property
    def _connector_folds(self) -> bool:
        """Whether the connector is several links, which drives may fold onto each other."""
        return len(self.body_at(self.far)) > 1

    def _with_lever(self, solution: DyadSolution, lever: Vector) -> DyadSolution:
        """Allow for a connector that spins freely where this vector of pure numbers is zero."""
        if not self._connector_folds:
            return solution
        return replace(solution, lever=_lesser(solution.lever, lever.dot(lever)))

    def _solve_in_plane(
        self, moving: Vector, fixed: Vector, normal: Vector, size: float, choice: float
    ) -> DyadSolution:
        """Bring a point of the arm and a fixed point into one plane.

        The `normal` moves with the arm if the plane does.
        """
        if self.pivot.kind == "P":
            apart = (fixed - moving).dot(normal)
            motion = about_z(slide=apart * inverse(normal.z))
            return DyadSolution(motion, normal.z * normal.z, DISCRIMINANT_NOISE, apart)
        if self.coupling == Coupling.FIXED_PLANE:
            return _solve_harmonic(moving, normal, fixed.dot(normal), size, choice)
        return _solve_harmonic(normal, fixed, moving.dot(normal), size, choice)

    def _connector_pose(self, middle: Frame, anchor: Frame, near: Frame, far: Frame) -> Frame:
        """Return the connector's pose.

        Its own joint frames `near` and `far` meet `middle` on the arm and `anchor` on the placed
        link, which are given in the world.
        """
        if self.coupling == Coupling.FIXED_PLANE:
            return aligning_pose(anchor.at(middle.origin), far.at(near.origin))
        if self.coupling == Coupling.MOVING_PLANE:
            return aligning_pose(middle.at(anchor.origin), near.at(far.origin))
        if self.far.kind == "S":
            in_world = _frame_along(anchor.origin, middle.origin)
            return aligning_pose(in_world, _frame_along(far.origin, near.origin))

        # The far pair is revolute. Turn the connector about it, from `own` to `wanted`.
        if self.coupling == Coupling.ANGLE:
            own = far.direction_from_world(near.z)
            wanted = anchor.direction_from_world(middle.z)
        else:
            own = far.from_world(near.origin)
            wanted = anchor.from_world(middle.origin)
        cosine = own.x * wanted.x + own.y * wanted.y
        sine = own.x * wanted.y - own.y * wanted.x

        # Were the turn not of length 1, its rounding would stretch the link, and grow with each
        # dyad that the link carries.
        scale = inverse(root(cosine * cosine + sine * sine))
        return aligning_pose(anchor.compose(about_z(cosine * scale, sine * scale)), far)


def closed_form(group: Group) -> ClosedFormDyad | None:
    """Return the group as a dyad, or `None` if it has no closed form."""
    pairs = group.outer + group.inner
    is_one_loop = len(group.outer) == 2 and len(pairs) == len(group.bodies) + 1
    if not is_one_loop or group.redundant or any(pair.drives for pair in pairs):
        return None

    # Either outer pair may serve as the pivot. A prismatic one is tried first.
    orders = sorted((group.outer, group.outer[::-1]), key=lambda ends: ends[0].kind != "P")
    for pivot, far in orders:
        if pivot.kind not in ("R", "P"):
            continue

        if not group.inner and (group.space, far.kind) in HIGHER_PAIRS:
            if far.first in group.links:
                return ClosedFormDyad(group, pivot, far, far, Coupling.MOVING_PLANE)
            return ClosedFormDyad(group, pivot, far, far, Coupling.FIXED_PLANE)

        if len(group.inner) != 1:
            continue
        middle = group.inner[0]
        coupling = COUPLINGS.get((group.space, middle.kind, far.kind))
        if coupling:
            dyad = ClosedFormDyad(group, pivot, middle, far, coupling)
            return dyad if dyad.body_at(pivot) != dyad.body_at(far) else None
    return None


def _plane_of_pin(pair: Pair, guide: Frame, pin: Frame) -> tuple[Vector, Vector]:
    """Return a point and the normal of the plane in which a sliding connector keeps its other pair.

    Args:
        pair: The connector's prismatic or planar pair.
        guide: That pair's joint frame on the link along which the connector slides.
        pin: The connector's other joint frame, in its joint frame at `pair`.
    """
    normal = Z.cross(pin.z) if pair.kind == "P" else Z
    return guide.to_world(pin.origin), guide.direction_to_world(normal)


def _solve_harmonic(
    turned: Vector, fixed: Vector, product: float, scale: float, choice: float
) -> DyadSolution:
    """Find the turn about Z after which `turned` has a given dot product with `fixed`.

    The equation is a cos(turn) + b sin(turn) = c. Dividing by `scale` makes those pure numbers.
    """
    scaled = turned * inverse(scale)
    a = scaled.x * fixed.x + scaled.y * fixed.y
    b = scaled.x * fixed.y - scaled.y * fixed.x
    c = product * inverse(scale) - scaled.z * fixed.z

    amplitude_squared = a * a + b * b
    discriminant = amplitude_squared - c * c
    slack = 2 * TOUCH * abs(c) + DISCRIMINANT_NOISE
    signed_root = choice * root(discriminant, slack)

    reciprocal = inverse(amplitude_squared)
    cosine = (a * c - b * signed_root) * reciprocal
    sine = (b * c + a * signed_root) * reciprocal
    miss = (c - sign(c) * root(amplitude_squared)) * scale
    return DyadSolution(about_z(cosine, sine), discriminant, slack, miss, amplitude_squared)


def _circle_and_sphere(
    point: Vector, centre: Vector, span: Vector, scale: float, choice: float
) -> DyadSolution:
    """Find the turn about Z that brings a point onto a sphere, whose radius is as long as `span`.

    `scale` is an area, in mm², by which the equation is divided.
    """
    radius_squared = span.dot(span)
    product = (centre.dot(centre) + (point.dot(point) - radius_squared)) * 0.5
    solution = _solve_harmonic(point, centre, product, scale, choice)
    nearest_radius = root(radius_squared + 2 * solution.miss)
    return replace(solution, miss=nearest_radius - length(span))


def _cones(axis: Vector, fixed: Vector, cosine: float, choice: float) -> DyadSolution:
    """Find the turn about Z that brings an axis to an angle, given by its cosine, with another."""
    solution = _solve_harmonic(axis, fixed, cosine, 1.0, choice)
    wanted = _arccosine(cosine)
    nearest = _arccosine(cosine - solution.miss)
    return replace(solution, miss=nearest - wanted)


def _lesser(first: float, second: float) -> float:
    """Return the lesser of two numbers. Unlike `min`, this can be recorded."""
    first_is_less = (1 + sign(second - first)) * 0.5
    return first * first_is_less + second * (1 - first_is_less)


def _arccosine(cosine: float) -> float:
    return atan2(root(1 - cosine * cosine), cosine)


def _line_and_sphere(
    point: Vector, centre: Vector, span: Vector, size: float, choice: float
) -> DyadSolution:
    """Find the slide along Z that brings a point onto a sphere, whose radius is `span` long."""
    radius = length(span)
    offset = centre - point
    per_size = inverse(size)
    across_squared = offset.x * offset.x + offset.y * offset.y
    discriminant = (span.dot(span) - across_squared) * (per_size * per_size)
    slack = 2 * TOUCH * radius * per_size + DISCRIMINANT_NOISE

    slide = offset.z + (choice * size) * root(discriminant, slack)
    miss = root(across_squared) - radius
    return DyadSolution(about_z(slide=slide), discriminant, slack, miss)


def _frame_along(start: Vector, end: Vector) -> Frame:
    """Return some frame whose Z runs from one point to another, for a rod whose spin is idle.

    The formula has no `if`, so it can be recorded.
    """
    z = unit(end - start)
    up = sign(z.z)
    factor = -inverse(up + z.z)
    mixed = z.x * z.y * factor
    x = Vector(1 + up * z.x * z.x * factor, up * mixed, -up * z.x)
    y = Vector(mixed, up + z.y * z.y * factor, -z.y)
    return Frame(start, x, y, z)
