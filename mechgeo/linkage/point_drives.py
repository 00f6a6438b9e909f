"""Drives that set the distance between two points, or a coordinate of one.

Each stands for a driven slide on helper links, so the solvers know nothing of it. A distance is a
barrel and a rod between pins or balls. A coordinate is a slider that carries the point along. The
slide has the name of its drive.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from mechgeo.errors import InputError
from mechgeo.linkage.fields import Numbers, Tables, at_key, choice, items, text
from mechgeo.linkage.geometry import FRAME, Drive, Joint, Linkage, Space
from mechgeo.linkage.joint_limits import JointLimits
from mechgeo.linkage.laws import JointValue
from mechgeo.quantities import MILLIMETRES
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector, X, Y, Z, square_to

POINT_DRIVE_KEYS = ["between", "coordinate"]
STROKE_KEYS = ["min", "max"]

AXES = {"x": X, "y": Y, "z": Z}


class PointDrive(NamedTuple):
    """It sets the distance between two `points`, or else how far one is along an `axis`."""

    points: tuple[str, ...]
    axis: str | None = None

    def value_at(self, places: Mapping[str, Vector]) -> float:
        """The value in mm when the points are at these places, or zero if one is not there."""
        if not places.keys() >= set(self.points):
            return 0.0
        first = places[self.points[0]]
        if self.axis:
            return first.dot(AXES[self.axis])
        return (places[self.points[1]] - first).length


def is_point_drive(given: Mapping[str, Any]) -> bool:
    return any(key in given for key in POINT_DRIVE_KEYS)


def read_point_drives(
    tables: Tables, linkage: Linkage, loose: Mapping[str, Vector]
) -> dict[str, PointDrive]:
    """The drives that name points.

    Args:
        tables: What `[drives]` says.
        linkage: The file's own links and joints.
        loose: The points of `[points]` that no link holds. Several rams may meet at one.
    """
    drives: dict[str, PointDrive] = {}
    for name, given in tables.items():
        if not is_point_drive(given):
            continue
        with at_key(f"drives.{name}"):
            drive = _point_drive(given, linkage, [*linkage.points, *loose])
            _require_moving(drive, linkage)
            for other, earlier in drives.items():
                if (set(earlier.points), earlier.axis) == (set(drive.points), drive.axis):
                    raise InputError(f"too many drives: {other} sets this too")
        drives[name] = drive

    for point in loose:
        rams = [each for each in drives.values() if point in each.points and not each.axis]
        if point in linkage.points or len(rams) < 2:
            raise InputError(f"points.{point}: no link lists it; add it to one, or leave it out")
    return drives


def _point_drive(given: Mapping[str, Any], linkage: Linkage, names: list[str]) -> PointDrive:
    keys = [key for key in ("joint", "links", "motion", *POINT_DRIVE_KEYS) if key in given]
    if len(keys) > 1:
        raise InputError(f"a drive has `{keys[-1]}` or `{keys[0]}`, and not both")
    if linkage.space == Space.SPHERICAL:
        raise InputError(
            f'a spherical mechanism has no slide, so `{keys[0]}` needs space = "spatial"'
        )
    if "between" in given:
        ends = tuple(choice("point", end, names) for end in items(given["between"], 2))
        if ends[0] == ends[1]:
            raise InputError(f"`between` names {ends[0]} twice")
        return PointDrive(ends)

    point, dot, axis = text(given["coordinate"]).rpartition(".")
    if not dot:
        raise InputError(f'a coordinate is a point and an axis, such as "{axis}.y"')
    axes = "xy" if linkage.space == Space.PLANAR else "xyz"
    return PointDrive((choice("point", point, linkage.points),), choice("axis", axis, axes))


def _require_moving(drive: PointDrive, linkage: Linkage) -> None:
    holders = [set(_holders(linkage, point)) for point in drive.points]
    if drive.axis and FRAME in holders[0]:
        raise InputError(f"{drive.points[0]} is fixed on the frame, so it cannot be driven")
    if not drive.axis and (both := holders[0] & holders[1]):
        ends = " and ".join(drive.points)
        raise InputError(f"{ends} are both on {min(both)}, so their distance cannot change")


def _holders(linkage: Linkage, point: str) -> list[str]:
    """The links on which a named point is fixed."""
    joint = linkage.joints.get(point)
    if joint is None:
        return [linkage.points[point]] if point in linkage.points else []
    if not joint.record.follows_second:
        raise InputError(f"{point} moves on both of its links; name a point that is fixed on one")
    return list(joint.links if joint.record.centred else joint.links[1:2])


def read_strokes(
    tables: Tables, drives: Mapping[str, PointDrive], numbers: Numbers
) -> tuple[JointLimits, ...]:
    """The limits of these drives' slides. A distance always has one, since it is not negative."""
    found = []
    for name, drive in drives.items():
        given = tables[name]
        least = -math.inf if drive.axis else 0.0
        with at_key(f"drives.{name}"):
            low = numbers.number(given["min"], MILLIMETRES) if "min" in given else least
            high = numbers.number(given["max"], MILLIMETRES) if "max" in given else math.inf
            if low < least:
                raise InputError("a distance cannot be negative, so neither can its `min`")
            if low >= high:
                raise InputError(f"`min` ({low:g}) must be less than `max` ({high:g})")
        if math.isfinite(low) or math.isfinite(high):
            found.append(JointLimits(JointValue(name, "slide"), low, high))
    return tuple(found)


def with_helpers(linkage: Linkage, drives: Mapping[str, PointDrive]) -> Linkage:
    """The linkage with the links, joints and driven slides that these drives stand for."""
    if not drives:
        return linkage
    helpers = _Helpers(linkage)
    coordinates: dict[str, dict[str, Vector]] = {}
    for name, drive in drives.items():
        if drive.axis:
            coordinates.setdefault(drive.points[0], {})[name] = AXES[drive.axis]
        else:
            helpers.add_ram(name, *drive.points)
    for point, axes in coordinates.items():
        helpers.add_sliders(point, axes)
    return helpers.linkage()


class _Helpers:
    """Adds helper links to a linkage. They come last, at each joint too."""

    def __init__(self, own: Linkage) -> None:
        self._own = own
        self._links = {link: dict(frames) for link, frames in own.links.items()}
        self._joints = dict(own.joints)
        self._drives = dict(own.drives)
        self._added_points: set[str] = set()
        self._is_planar = own.space == Space.PLANAR

    def linkage(self) -> Linkage:
        return replace(
            self._own,
            links=self._links,
            joints=self._joints,
            drives=self._drives,
            helper_links=frozenset(self._links.keys() - self._own.links.keys()),
            helper_points=frozenset(self._added_points),
        )

    def add_ram(self, name: str, start: str, end: str) -> None:
        """A barrel and a rod whose eyes are at one place when the slide is zero."""
        barrel = self._new_link(name, "barrel")
        rod = self._new_link(name, "rod")
        self._pin(name, start, barrel, ORIGIN)
        self._slide(name, barrel, rod, ORIGIN, X)
        self._pin(name, end, rod, ORIGIN)

    def add_sliders(self, point: str, axes: Mapping[str, Vector]) -> None:
        """A slider for each driven coordinate of a point, each on the one before."""
        home = next(iter(self._own.links[FRAME].values()), WORLD).origin
        for axis in axes.values():
            home = square_to(home, axis)

        carrier = FRAME
        for name, axis in axes.items():
            slider = self._new_link(name, "slider")
            self._slide(name, carrier, slider, home, axis)
            carrier = slider

        directions = (X, Y) if self._is_planar else (X, Y, Z)
        free = [axis for axis in directions if axis not in axes.values()]
        if not free:
            self._pin(name, point, carrier, home)
        elif len(free) == 1:
            kind = "pin-in-slot" if self._is_planar else "ball-in-tube"
            self._join(name, point, carrier, _guide(home, free[0]), kind)
        else:
            self._join(name, point, carrier, _guide(home, axis), "point-on-plane")

    def _new_link(self, drive: str, part: str) -> str:
        link = f"{drive}_{part}"
        if link in self._links:
            raise InputError(f"drives.{drive}: it needs the name {link} for a link of its own")
        self._links[link] = {}
        return link

    def _new_joint(self, drive: str, name: str, kind: str, frames: dict[str, Frame]) -> None:
        if any(name in points for points in self._links.values()):
            raise InputError(f"drives.{drive}: a point has the name {name} too")
        for link, frame in frames.items():
            self._links[link][name] = frame
        self._joints[name] = Joint(name, kind, tuple(frames))
        self._added_points.add(name)

    def _slide(self, name: str, first: str, second: str, at: Vector, axis: Vector) -> None:
        self._new_joint(name, name, "P", dict.fromkeys((first, second), _guide(at, axis)))
        self._drives[name] = Drive(name, name, first, second, "slide", input=name)

    def _pin(self, drive: str, point: str, helper: str, at: Vector) -> None:
        """Join a helper link to a named point, by a pin in the plane and by a ball in space."""
        kind = "R" if self._is_planar else "S"
        joint = self._joints.get(point)
        if joint and joint.kind != kind:
            self._join(drive, point, helper, WORLD.at(at), kind)
            return

        self._links[helper][point] = WORLD.at(at)
        holders = [link for link, frames in self._links.items() if point in frames]
        if joint:
            self._joints[point] = replace(joint, links=(*joint.links, helper))
        elif len(holders) > 1:
            self._joints[point] = Joint(point, kind, tuple(holders))

    def _join(self, drive: str, point: str, helper: str, frame: Frame, kind: str) -> None:
        """Join a helper link to a named point. If that is a joint, it takes another there."""
        link = min(_holders(self._own, point), key=self._joints_from_frame)
        if point not in self._joints:
            self._links[helper][point] = frame
            self._joints[point] = Joint(point, kind, (helper, link))
            return
        own = WORLD.at(self._own.links[link][point].origin)
        self._new_joint(drive, f"{drive}_{point}", kind, {helper: frame, link: own})

    def _joints_from_frame(self, link: str) -> int:
        """The nearer to the frame a point is held, the smaller the group that its drive makes."""
        reached = {FRAME}
        for count in range(len(self._own.links)):
            if link in reached:
                return count
            joints = [each for each in self._own.joints.values() if reached & set(each.links)]
            reached.update(other for joint in joints for other in joint.links)
        return len(self._own.links)


def _guide(at: Vector, axis: Vector) -> Frame:
    """A joint frame along one of the world's axes. In the plane its x must be Z."""
    return Frame.on_axis(at, axis, X if axis == Z else Z)
