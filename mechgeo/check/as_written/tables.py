"""A second reading of a mechanism file, by the manual. The first has refused any wrong table."""

import math
from collections.abc import Collection, Mapping
from itertools import combinations
from typing import Any

from mechgeo.check.as_written.drives import Followed, Leader, WrittenDrive
from mechgeo.check.as_written.inspection import Extent
from mechgeo.check.as_written.joints import RULES, WrittenJoint
from mechgeo.check.as_written.laws import WrittenLaw
from mechgeo.check.as_written.limits import WrittenLimits
from mechgeo.check.as_written.numbers import WrittenNumbers
from mechgeo.check.as_written.one_pose import is_posed, link_tables, posed_point
from mechgeo.check.as_written.point_drives import WrittenPointDrive, names_points
from mechgeo.check.as_written.shapes import LoopRow, WrittenShape
from mechgeo.check.as_written.triples import (
    ALONG_X,
    ALONG_Y,
    ALONG_Z,
    ZERO,
    Triad,
    Triple,
    dot,
    normalised,
    scaled,
    triad_on,
)
from mechgeo.readers.expression import Call, Expression
from mechgeo.tolerance import LENGTH

FIXED_LINK = "frame"

USUAL_RADIUS = "100 mm"
"""That of a spherical mechanism that states none."""

SHAPES = {"bar": "length", "arc": "angle", "triangle": "sides"}
"""The key that names a shorthand's points, and the key that has its sides."""


class WrittenFile:
    """What the tables of a file say, with given values of its parameters.

    Attributes:
        space: "planar", "spherical" or "spatial".
        loop: The rows of its Denavit–Hartenberg table.
        shapes: Its bars, arcs and triangles.
        joints: Each joint, by its name.
        links: For each link, a joint frame at each of its points, in its own coordinates.
        point_names: Every named point, in the file's order.
        is_posed: Whether all its links are lists of `[points]`.
        loose: Those of `[points]` that only drives hold.
        drives: What sets the driven joints.
        limits: The ranges of the joints that have any.
        start: The inputs, the rough points and the joints' values of `[start]`, if there is one.
        extent: The lengths that its tolerances follow.
    """

    def __init__(
        self,
        tables: Mapping[str, Any],
        parameters: Mapping[str, float],
        unconverted: Collection[str],
    ) -> None:
        self._tables = tables
        self._numbers = WrittenNumbers(tables, parameters, unconverted)
        self.space: str = tables["space"]
        self.loop = self._loop()
        self.shapes: list[WrittenShape] = []

        # Each point of each link, in the long form: `at`, and `axis` and `x` if they are given.
        self._points: dict[str, dict[str, dict[str, Triple]]] = {FIXED_LINK: {}}
        for row in self.loop:
            end = row.far_end
            far_point = {"at": end.origin, "axis": end.z, "x": end.x}
            self._points[row.link] = {row.joint: {"at": ZERO}, row.next_joint: far_point}
        for link, table in link_tables(tables).items():
            self._points.setdefault(link, {}).update(self._link_points(link, table))

        self.joints = self._joints()
        self.links = {
            link: {name: self._joint_frame(link, name) for name in points}
            for link, points in self._points.items()
        }
        if self.space == "spherical":
            self._bring_to_one_radius()
        self.point_names = dict.fromkeys(name for each in self.links.values() for name in each)
        self.is_posed = is_posed(tables)
        self.loose = self._loose_points()
        self.point_names |= dict.fromkeys(self.loose)
        self.drives = [self._drive(name) for name in self._drive_tables()]
        self.limits = self._limits()
        self.start = self._start(tables["start"]) if "start" in tables else None
        self.extent = self._extent()

    def key(self, link: str, point: str) -> str:
        """The place in the file that gives this point of this link."""
        table = self._tables.get("links", {}).get(link, {})
        if not isinstance(table, Mapping) and point in table:
            return f"points.{point}"
        in_shape = any(shape.link == link and point in shape.corners for shape in self.shapes)
        if in_shape:
            return f"links.{link}"
        if point in table:
            return f"links.{link}.{point}"
        return next(row.key for row in self.loop if row.link == link)

    def is_printed_on(self, link: str, point: str) -> bool:
        """Whether a row gives the point where this link has it, and not where another has."""
        joint = self.joints.get(point)
        return joint is None or joint.is_printed_on(link)

    def _extent(self) -> Extent:
        sizes = []
        farthest = 0.0
        for frames in self.links.values():
            points = [frame.origin for frame in frames.values()]
            if self.space == "spherical":
                points.append(ZERO)
            sizes.append(max((math.dist(a, b) for a, b in combinations(points, 2)), default=0.0))
            farthest = max([farthest, *(math.hypot(*point) for point in points)])
        size = max(sizes) or 1.0
        shortest = min((each for each in sizes if each > LENGTH * size), default=size)
        play = max((shape.play for shape in self.shapes), default=0.0)
        return Extent(size, shortest, farthest, play)

    def _number(self, written: Any) -> float:
        """An angle or a pure number. Every value of the file is read here, or by `_length`."""
        return self._numbers.number(written)

    def _length(self, written: Any) -> float:
        return self._numbers.length(written)

    def _triple(self, written: Any) -> Triple:
        """A point in mm. For a direction the unit makes no difference."""
        x, y, *z = map(self._length, written)
        return x, y, z[0] if z else 0.0

    def _loop(self) -> list[LoopRow]:
        rows = list(self._tables.get("loop", []))
        links = [row.get("link", f"link{number}") for number, row in enumerate(rows[:-1], 1)]
        links.append(FIXED_LINK)
        loop = []
        for index, row in enumerate(rows):
            after = (index + 1) % len(rows)
            a, d = (self._length(row.get(key, 0)) for key in ("a", "d"))
            alpha, theta = (self._number(row.get(key, 0)) for key in ("alpha", "theta"))
            ends = links[index], row["joint"], links[after], rows[after]["joint"]
            loop.append(LoopRow(f"loop, row {index + 1}", *ends, a, alpha, d, theta))
        return loop

    def _link_points(self, link: str, table: Mapping[str, Any]) -> dict[str, dict[str, Triple]]:
        """The points in a link's table. Its shorthand is added to `shapes`."""
        points = {}
        written = dict(table)
        shorthand = next((key for key in SHAPES if key in table), None)
        if shorthand:
            corners = tuple(written.pop(shorthand))
            sides = written.pop(SHAPES[shorthand])
            if shorthand != "triangle":
                sides = [sides]
            if self.space == "spherical":
                radius = self._length(self._tables.get("radius", USUAL_RADIUS))
                shape = WrittenShape(link, corners, tuple(map(self._number, sides)), radius)
            else:
                shape = WrittenShape(link, corners, tuple(map(self._length, sides)), None)
            self.shapes.append(shape)
            points = {name: {"at": place} for name, place in shape.places.items()}

        for name, point in written.items():
            long_form = point if isinstance(point, Mapping) else {"at": point}
            points[name] = {key: self._triple(value) for key, value in long_form.items()}
        return points

    def _loose_points(self) -> dict[str, Triple]:
        ends = [end for table in self._drive_tables().values() for end in table.get("between", ())]
        loose = [end for end in ends if end not in self.point_names]
        return {name: self._triple(posed_point(self._tables, name)["at"]) for name in loose}

    def _drive_tables(self) -> dict[str, Mapping[str, Any]]:
        drives = self._tables.get("drives", {})
        return {name: _long_form(table, "joint") for name, table in drives.items()}

    def _joint_tables(self) -> dict[str, dict[str, Any]]:
        """What is said of each joint. `[joints]` overrules a loop's row, and that a drive."""
        tables: dict[str, dict[str, Any]] = {}
        for drive in self._drive_tables().values():
            if "links" in drive:
                tables.setdefault(drive["joint"], {"links": drive["links"]})
        for written in self._tables.get("loop", []):
            tables.setdefault(written["joint"], {}).update(written)
        for row in self.loop:
            tables[row.next_joint]["links"] = [row.link, row.next_link]
        for name, table in self._tables.get("joints", {}).items():
            tables.setdefault(name, {}).update(_long_form(table, "kind"))
        return tables

    def _joints(self) -> dict[str, WrittenJoint]:
        holders: dict[str, list[str]] = {}
        for link, points in self._points.items():
            for name in points:
                holders.setdefault(name, []).append(link)

        tables = self._joint_tables()
        joints = {}
        for name, links in holders.items():
            if len(links) == 1:
                continue
            table = tables.get(name, {})
            kind = table.get("kind", "R")
            leading = list(table.get("links", []))
            if not RULES[kind].guided:
                leading = [link for link in links if link == FIXED_LINK] + leading
            elif not leading:
                leading = [link for link in links if "axis" in self._points[link][name]]
            in_order = tuple(sorted(links, key=(leading + links).index))
            pitch = self._length(table.get("pitch", 0))
            gap = self._length(table.get("gap", 0))
            joints[name] = WrittenJoint(name, kind, in_order, pitch, gap)
        return joints

    def _joint_frame(self, link: str, name: str) -> Triad:
        point = self._points[link][name]
        at = point["at"]
        joint = self.joints.get(name)
        if joint is None:
            return Triad(at)

        is_guide = joint.kind == "P" or (RULES[joint.kind].guided and link == joint.links[0])
        if self.space == "planar" and is_guide:
            return triad_on(at, point.get("axis", ALONG_X), ALONG_Z)
        axis = normalised(point.get("axis", at if self.space == "spherical" else ALONG_Z))
        is_along_x = math.hypot(axis[1], axis[2]) <= LENGTH
        return triad_on(at, axis, point.get("x", ALONG_Y if is_along_x else ALONG_X))

    def _bring_to_one_radius(self) -> None:
        """On a sphere a joint is its axis, and its point is as far out as on its second link."""
        for name, joint in self.joints.items():
            second = self.links[joint.links[1]][name]
            radius = dot(second.origin, second.z)
            for link in joint.links:
                frame = self.links[link][name]
                self.links[link][name] = frame._replace(origin=scaled(frame.z, radius))

    def _drive(self, name: str) -> WrittenDrive:
        table = self._drive_tables()[name]
        motion = self._motion(name)
        law = self._law(table, motion)
        leaders = {each: self._leader(each) for each in law.sizes} if law else {}
        if names_points(table):
            low = self._length(table["min"]) if "min" in table else -math.inf
            high = self._length(table["max"]) if "max" in table else math.inf
            slide = WrittenJoint(name, "P", ())
            return WrittenPointDrive(name, slide, (), motion, law, leaders, table, low, high)
        joint = self.joints[table["joint"]]
        return WrittenDrive(name, joint, self._driven_links(name), motion, law, leaders)

    def _driven_links(self, drive: str) -> tuple[str, str]:
        table = self._drive_tables()[drive]
        first, second = table.get("links", self.joints[table["joint"]].links)
        return (second, first) if second == FIXED_LINK else (first, second)

    def _law(self, table: Mapping[str, Any], motion: str) -> WrittenLaw | None:
        """A drive's law, or the one that its gear makes. An input has none."""
        size = self._numbers.travel(1, motion)
        if "law" in table:
            expression = self._numbers.law(table["law"])
        elif "follows" in table:
            geared = Call("*", (self._number(table.get("ratio", 1)), table["follows"]))
            offset = self._numbers.travel(table.get("offset", 0), motion) / size
            expression = Expression("", Call("+", (geared, offset)), frozenset([table["follows"]]))
        else:
            return None

        sizes = {}
        for name in expression.names:
            is_drive = name in self._drive_tables()
            moves = self._motion(name) if is_drive else self._joint_value(name).motion
            sizes[name] = self._numbers.travel(1, moves)
        return WrittenLaw(expression, sizes, size)

    def _limits(self) -> list[WrittenLimits]:
        found = []
        for name, table in self._joint_tables().items():
            if "min" not in table and "max" not in table:
                continue
            joint = self.joints[name]
            slides = "slide" in RULES[joint.kind].prints or joint.kind == "crossed-bars"
            value = Followed(joint, table.get("motion", "slide" if slides else "turn"))
            ends = []
            for key, sign in (("min", -1), ("max", 1)):
                if key in table:
                    ends.append(self._numbers.travel(table[key], value.motion))
                else:
                    ends.append(sign * (180 if value.motion == "turn" else math.inf))
            found.append(WrittenLimits(value, ends[0], ends[1], self._leader(value.name)))
        return found

    def _joint_value(self, name: str) -> Followed:
        """What a name such as `D`, `D_angle` or `G_slide` stands for."""
        if name in self.joints:
            joint = self.joints[name]
            printed: str = RULES[joint.kind].prints[0]
        else:
            joint_name, _, printed = name.rpartition("_")
            joint = self.joints[joint_name]
        return Followed(joint, "turn" if printed == "angle" else "slide")

    def _leader(self, name: str) -> Leader:
        """What a name in a law stands for. A driven joint has its drive's value, turns and all."""
        if name in self._drive_tables():
            return Leader(self._drive(name))
        value = self._joint_value(name)
        ends = value.joint.links[:2]
        for drive, table in self._drive_tables().items():
            if table.get("joint") != value.joint.name:
                continue
            links = self._driven_links(drive)
            if sorted(links) != sorted(ends):
                continue
            sense = 1 if links == ends else -1
            if self._motion(drive) == value.motion:
                return Leader(self._drive(drive), sense)
            if lead := value.joint.pitch / 360:
                return Leader(
                    self._drive(drive), sense * (1 / lead if value.motion == "turn" else lead)
                )
        return Leader(value)

    def _motion(self, drive: str) -> Any:
        """Whether a drive sets a "turn" or a "slide"."""
        table = self._drive_tables()[drive]
        is_prismatic = names_points(table) or self.joints[table["joint"]].kind == "P"
        return table.get("motion", "slide" if is_prismatic else "turn")

    def _start(
        self, table: Mapping[str, Any]
    ) -> tuple[dict[str, float], dict[str, Triple], dict[str, float]]:
        inputs, points, values = {}, {}, {}
        for name, written in table.items():
            if name in self.point_names:
                points[name] = self._triple(written)
            elif any(drive.name == name for drive in self.drives):
                inputs[name] = self._numbers.travel(written, self._motion(name))
            else:
                motion = "slide" if name.endswith("_slide") else "turn"
                values[name] = self._numbers.travel(written, motion)
        return inputs, points, values


def _long_form(table: Any, key: str) -> Mapping[str, Any]:
    """A text is short for a table with only this key."""
    return {key: table} if isinstance(table, str) else table
