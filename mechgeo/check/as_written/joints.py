"""The joints of a file, measured by what the manual says that each kind holds."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from mechgeo.check.as_written.inspection import Inspection
from mechgeo.check.as_written.triples import Triad, cross, degrees_between, dot, minus


@dataclass(frozen=True)
class WrittenJoint:
    """A name that stands on several links.

    Attributes:
        name: That name.
        kind: The kind of pair.
        links: Its links, in the order in which it goes from one to the next.
        pitch: A screw's advance in one turn.
        gap: The distance between the axes of crossed bars.
    """

    name: str
    kind: str
    links: tuple[str, ...]
    pitch: float = 0.0
    gap: float = 0.0

    @property
    def key(self) -> str:
        return f"joints.{self.name}"

    def is_printed_on(self, link: str) -> bool:
        """Whether the printed point is the one that this link has."""
        if self.kind == "crossed-bars":
            return False
        return link == self.links[1] or _one_point in RULES[self.kind].holds

    def measure(self, row: Inspection, frames: dict[str, Triad]) -> None:
        """Measure what it holds, and its printed values. `frames` has its frame on each link."""
        rules = RULES[self.kind]
        first = frames[self.links[0]]
        for link in self.links[1:]:
            for condition in rules.holds:
                condition(row, self, first, frames[link])

        second = frames[self.links[1]]
        if self.kind == "crossed-bars":
            self._compare_angle(row, degrees_between(first.z, second.z))
            self._compare_slide(row, first.slide_to(row.points[self.name]))
            return
        if self.kind == "universal":
            normal = cross(second.z, first.z)
            self._compare_angle(row, first.turn_to(Triad(x=normal)), "first_angle")
            self._compare_angle(row, -second.turn_to(Triad(x=normal)), "second_angle")
        if "angle" in rules.prints:
            self._compare_angle(row, first.turn_to(second))
        if "slide" in rules.prints:
            self._compare_slide(row, first.slide_to(second.origin))

    def _compare_angle(self, row: Inspection, measured: float, ending: str = "angle") -> None:
        name = f"{self.name}_{ending}"
        printed = row.printed.get(name)
        if printed is None or isinstance(printed, tuple):
            return  # an idle spin leaves it open, or a point has this name
        if not row.same_angle(measured, printed) or abs(printed) > 180 + row.most_angle:
            row.note(self.key, f"{name} is {printed:.12g}, but measures {measured:.12g} degrees")

    def _compare_slide(self, row: Inspection, measured: float) -> None:
        name = f"{self.name}_slide"
        printed = row.printed.get(name)
        if printed is None or isinstance(printed, tuple):
            return
        if not abs(measured - printed) <= row.most_length:
            row.note(self.key, f"{name} is {printed:.12g}, but measures {measured:.12g} mm")


def _one_point(row: Inspection, joint: WrittenJoint, first: Triad, second: Triad) -> None:
    distance = math.dist(first.origin, second.origin)
    row.length(joint.key, "the distance between its points", distance)


def _on_axis(row: Inspection, joint: WrittenJoint, first: Triad, second: Triad) -> None:
    row.length(joint.key, "the distance from the axis", first.off_axis(second.origin))


def _on_plane(row: Inspection, joint: WrittenJoint, first: Triad, second: Triad) -> None:
    row.length(joint.key, "the distance from the plane", first.slide_to(second.origin))


def _one_sense(row: Inspection, joint: WrittenJoint, first: Triad, second: Triad) -> None:
    row.angle(joint.key, "the angle between its axes", degrees_between(first.z, second.z))


def _square_axes(row: Inspection, joint: WrittenJoint, first: Triad, second: Triad) -> None:
    row.angle(joint.key, "the angle between its axes", degrees_between(first.z, second.z), 90)


def _no_turn(row: Inspection, joint: WrittenJoint, first: Triad, second: Triad) -> None:
    row.angle(joint.key, "the turn about its axis", first.turn_to(second))


def _pin_along_x(row: Inspection, joint: WrittenJoint, first: Triad, second: Triad) -> None:
    row.angle(joint.key, "the pin's angle to the guide's x", degrees_between(first.x, second.z))


def _pin_in_plane(row: Inspection, joint: WrittenJoint, first: Triad, second: Triad) -> None:
    row.angle(joint.key, "the pin's angle to the guide's x", degrees_between(first.x, second.z), 90)


def _threaded(row: Inspection, joint: WrittenJoint, first: Triad, second: Triad) -> None:
    slide = first.slide_to(second.origin)
    advance = joint.pitch * first.turn_to(second) / 360
    whole_turns = ((slide - advance) / joint.pitch + 0.5) // 1
    row.length(joint.key, "the screw's advance", slide, advance + whole_turns * joint.pitch)


def _touching(row: Inspection, joint: WrittenJoint, first: Triad, second: Triad) -> None:
    """The printed point is on the second bar, a gap from the first, and the nearest one to it.

    To find that point again would magnify rounding where the bars are nearly parallel.
    """
    contact = row.points[joint.name]
    row.length(joint.key, "the point's distance from the second bar", second.off_axis(contact))
    row.length(joint.key, "the gap", first.off_axis(contact), joint.gap)
    across = cross(first.z, cross(minus(contact, first.origin), first.z))
    row.length(joint.key, "the gap's part along the second bar", dot(across, second.z))


class PairRules(NamedTuple):
    """What the manual says of one kind of pair.

    Attributes:
        holds: Its conditions. Each measures the joint frames on the first link and on another.
        prints: Its values, which a row has as `NAME_angle` and `NAME_slide`.
        guided: Whether its first link is a guide.
    """

    holds: tuple[Callable[[Inspection, WrittenJoint, Triad, Triad], None], ...]
    prints: tuple[Literal["angle", "slide"], ...] = ()
    guided: bool = False


RULES = {
    "R": PairRules((_one_point, _one_sense), ("angle",)),
    "P": PairRules((_on_axis, _one_sense, _no_turn), ("slide",)),
    "screw": PairRules((_on_axis, _one_sense, _threaded), ("angle", "slide")),
    "C": PairRules((_on_axis, _one_sense), ("angle", "slide")),
    "universal": PairRules((_one_point, _square_axes)),
    "pinned-ball": PairRules((_one_point, _square_axes)),
    "pin-in-slot": PairRules((_on_axis, _pin_along_x), ("slide",), guided=True),
    "S": PairRules((_one_point,)),
    "planar": PairRules((_on_plane, _one_sense)),
    "pinned-ball-in-tube": PairRules((_on_axis, _pin_in_plane), ("slide",), guided=True),
    "ball-in-tube": PairRules((_on_axis,), ("slide",), guided=True),
    "point-on-plane": PairRules((_on_plane,), guided=True),
    "crossed-bars": PairRules((_touching,), ("angle", "slide")),
}
"""The rules of every kind of pair, by its name."""
