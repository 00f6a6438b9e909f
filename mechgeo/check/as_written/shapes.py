"""The shorthands of a file: where each puts its points, and how its sizes are measured."""

import math
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property

from mechgeo.check.as_written.inspection import Inspection
from mechgeo.check.as_written.triples import (
    ALONG_Z,
    ZERO,
    Triad,
    Triple,
    cos_sin,
    cross,
    degrees_between,
    dot,
    minus,
    scaled,
)
from mechgeo.tolerance import ROUNDING

IN_LINE = 1e-14
"""Three corners are in line if the cosine at the first is this near to ±1."""


@dataclass(frozen=True)
class WrittenShape:
    """A `bar`, an `arc` or a `triangle`.

    Attributes:
        link: The link that has it.
        corners: The names of its two or three points.
        sides: From each corner to the next: mm, or on a sphere degrees.
        radius: That of the sphere, if it lies on one.
    """

    link: str
    corners: tuple[str, ...]
    sides: tuple[float, ...]
    radius: float | None

    @cached_property
    def places(self) -> dict[str, Triple]:
        """Each corner in the link's own coordinates."""
        places = [self._away(0.0, 1.0, 0.0), self._away(self.sides[0], 1.0, 0.0)]
        if len(self.corners) == 3:
            places.append(self._away(self.sides[2], *self._first_corner))
        return dict(zip(self.corners, places, strict=True))

    @property
    def play(self) -> float:
        """How far the last digits of the sides can move a triangle's last corner, in mm.

        That is next to nothing unless it is nearly flat, when δ in a cosine is √(2δ) in the angle.
        """
        if len(self.corners) < 3:
            return 0.0
        base, _, back = self.sides
        if self.radius is None:
            arm = back
            magnified = max(self.sides) ** 2 / (base * back)
        else:
            arm = self.radius * cos_sin(back)[1]
            magnified = 1 / (cos_sin(base)[1] * cos_sin(back)[1])
        doubt = IN_LINE + ROUNDING * magnified
        _, sine = self._first_corner
        return arm * (math.sqrt(sine**2 + 2 * doubt) - sine)

    @cached_property
    def _first_corner(self) -> tuple[float, float]:
        """The cosine and the sine of the angle there, by the half-angle formula."""
        base, opposite, back = self.sides
        half = (base + opposite + back) / 2
        parts = [half - base, half - back, half, half - opposite]
        if self.radius is not None:
            parts = [cos_sin(part)[1] for part in parts]
        rise = math.sqrt(max(parts[0] * parts[1], 0.0))
        run = math.sqrt(max(parts[2] * parts[3], 0.0))
        angle = 2 * math.atan2(rise, run)
        cosine = math.cos(angle)
        if 1 - abs(cosine) <= IN_LINE:
            return math.copysign(1.0, cosine), 0.0
        return cosine, math.sin(angle)

    def _away(self, side: float, cosine: float, sine: float) -> Triple:
        """The point that is a `side` from the first corner, at this angle from X toward Y."""
        if self.radius is None:
            return side * cosine, side * sine, 0.0
        height, out = cos_sin(side)
        return scaled((out * cosine, out * sine, height), self.radius)

    def measure(self, row: Inspection, held: Container[str]) -> None:
        """Measure it between the printed points. Only the `held` ones are printed on this link."""
        key = f"links.{self.link}"
        for index, side in enumerate(self.sides):
            start = self.corners[index]
            end = self.corners[(index + 1) % len(self.corners)]
            if start not in held or end not in held:
                continue
            ends = row.points[start], row.points[end]
            if self.radius is None:
                row.length(key, f"{start} to {end}", math.dist(*ends), side)
            else:
                row.angle(key, f"the arc from {start} to {end}", degrees_between(*ends), side)

        measurable = [name for name in self.corners if name in held]
        if self.radius is not None:
            for name in measurable:
                distance = math.hypot(*row.points[name])
                row.length("radius", f"the centre to {name}", distance, self.radius)
        if len(measurable) == 3 and self._is_mirrored(row):
            listed = ", ".join(self.corners)
            row.note(key, f"{listed} run clockwise, where the file has them anticlockwise")

    def _is_mirrored(self, row: Inspection) -> bool:
        """Seen from outside the sphere, or else from the link's own Z."""
        first, second, third = (row.points[name] for name in self.corners)
        if self.radius is not None:
            viewer = scaled(first, 1 / self.radius)
        else:
            viewer = row.poses[self.link].z if self.link in row.poses else ALONG_Z
        base = minus(second, first)
        twice_area = dot(cross(base, minus(third, first)), viewer)
        longest = max(math.hypot(*base), math.dist(first, third))
        return twice_area < -2 * row.most_length * longest


@dataclass(frozen=True)
class LoopRow:
    """A row of a Denavit–Hartenberg table: the link that leads from one joint to the next.

    Attributes:
        key: What names the row in a mismatch.
        link: Its link, whose own axes are its joint frame at `joint`.
        joint: The joint at which it begins.
        next_link: The link of the next row.
        next_joint: The joint at which it ends.
        a: The length of the common perpendicular of the two axes.
        alpha: The twist about that, in degrees.
        d: How far along the first axis it lies.
        theta: The degrees from the link's X to it.
    """

    key: str
    link: str
    joint: str
    next_link: str
    next_joint: str
    a: float
    alpha: float
    d: float
    theta: float

    @cached_property
    def _turned(self) -> Triad:
        """In the link's coordinates, the system whose X runs along the common perpendicular."""
        cosine, sine = cos_sin(self.theta)
        return Triad(ZERO, (cosine, sine, 0.0), (-sine, cosine, 0.0), ALONG_Z)

    @property
    def far_end(self) -> Triad:
        """The link's joint frame at the next joint."""
        cosine, sine = cos_sin(self.alpha)
        twisted = Triad((self.a, 0.0, self.d), y=(0.0, cosine, sine), z=(0.0, -sine, cosine))
        return self._turned.carry(twisted)

    def measure_theta(self, row: Inspection, before: "LoopRow") -> None:
        """Measure the printed turn to its common perpendicular from that of the row `before`."""
        name = f"{self.joint}_theta"
        printed = row.printed.get(name)
        if printed is None or isinstance(printed, tuple):
            return
        own = row.poses[self.link].carry(self._turned)
        measured = row.poses[before.link].carry(before.far_end).turn_to(own)
        if not row.same_angle(measured, printed):
            row.note(self.key, f"{name} is {printed:.12g}, but measures {measured:.12g} degrees")

    def measure(self, row: Inspection, next_kind: str) -> None:
        """Measure it from its link to the next one, which shares the next joint's axis."""
        own = row.poses[self.link].carry(self._turned)
        following = row.poses[self.next_link]
        along, across, height = own.coordinates(following.origin)
        _, lean, rise = own.components(following.z)
        row.angle(self.key, "alpha", math.degrees(math.atan2(-lean, rise)), self.alpha)
        row.length(self.key, "a", along, self.a)
        if next_kind == "P":
            row.angle(self.key, "theta", row.poses[self.link].turn_to(following), self.theta)
        if next_kind == "R":
            row.length(self.key, "d", height, self.d)
        elif abs(lean) > abs(rise):
            # The next link has slid, so go back along its axis. Near parallel axes leave d open.
            row.length(self.key, "d", height - across * rise / lean, self.d)
