"""Measure the rows of a mechanism against its file: its sizes, points, joints and drives."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from mechgeo.check.as_written.inspection import Inspection
from mechgeo.check.as_written.misreading import misreadings
from mechgeo.check.as_written.numbering import BranchStart, out_of_order
from mechgeo.check.as_written.rounding import beyond_rounding
from mechgeo.check.as_written.shapes import LoopRow, WrittenShape
from mechgeo.check.as_written.tables import FIXED_LINK, WrittenFile
from mechgeo.check.as_written.triples import Triad, cross, dot
from mechgeo.check.rows import Row, Values
from mechgeo.linkage.geometry import Linkage
from mechgeo.tolerance import LENGTH

COAXIAL = ("R", "P", "C", "screw")
"""The pairs whose links share an axis, to which a row of a loop can be measured."""


class AsWritten:
    """A mechanism file with one set of dimensions, against which rows are measured.

    A shorthand's sizes are measured between the printed points. All else needs directions, and
    takes them from the poses in the row's state. Those are not trusted: each must be a rigid
    motion that takes the link's points, as the file gives them, to the printed ones.

    Args:
        tables: The tables of the file, which `Description` has accepted.
        parameter_values: The value of every parameter, in its own unit.
        unconverted: The parameters of which a note says that their stated unit is not heeded.
        typed: The tables as they were typed, if rounded numbers have been changed in `tables`.
    """

    def __init__(
        self,
        tables: Mapping[str, Any],
        parameter_values: Mapping[str, float],
        unconverted: Collection[str] = (),
        typed: Mapping[str, Any] | None = None,
    ) -> None:
        self._overstepped = list(beyond_rounding(typed, tables)) if typed else []
        self._file = file = WrittenFile(tables, parameter_values, unconverted)
        self._shapes = [(shape, self._printed_corners(shape)) for shape in file.shapes]
        self._loop = [each for each in file.loop if self._is_measurable(each)]
        self._printed_on = {
            link: {name for name in frames if file.is_printed_on(link, name)}
            for link, frames in file.links.items()
        }

    def mismatches(self, row: Row) -> list[str]:
        """A sentence for each way in which a row differs from the file, with the file's key."""
        if not (row.graphical or row.analytic):
            return []
        inspection = Inspection(row, self._file.extent)
        missing = self._file.point_names.keys() - inspection.points.keys()
        if missing:
            return [f"links: the row has no place for {', '.join(sorted(missing))}"]

        for shape, corners in self._shapes:
            shape.measure(inspection, corners)
        if inspection.poses:
            self._measure_poses(inspection)
        return inspection.mismatches

    def misread(self, linkage: Linkage) -> list[str]:
        """A sentence for each number in which the sides' linkage differs from the file.

        This holds for every row of these dimensions, also for one at which nothing assembles.
        """
        return self._overstepped + misreadings(self._file, linkage)

    def misnumbered(self, starts: Sequence[Values]) -> list[str]:
        """A sentence for each branch that is not numbered as the file and the manual say.

        Args:
            starts: The outputs of the assembly at which each branch starts, from branch 1.
        """
        assemblies = []
        for number, outputs in enumerate(starts, 1):
            points = {name: at for name, at in outputs.items() if isinstance(at, tuple)}
            values = {name: each for name, each in outputs.items() if not isinstance(each, tuple)}
            assemblies.append(BranchStart(number, points, values))
        return list(out_of_order(self._file, assemblies))

    def _measure_poses(self, row: Inspection) -> None:
        file = self._file
        frames: dict[str, dict[str, Triad]] = {name: {} for name in file.point_names}
        for link, own_frames in file.links.items():
            pose = self._pose(row, link)
            printed_here = self._printed_on[link]
            for name, own in own_frames.items():
                frame = frames[name][link] = pose.carry(own)
                printed = row.points[name]
                if name in printed_here and not math.dist(printed, frame.origin) <= row.most_length:
                    what = f"{name}, in the link's coordinates,"
                    row.misplaced(file.key(link, name), what, pose.coordinates(printed), own.origin)

        for loop_row in self._loop:
            loop_row.measure(row, file.joints[loop_row.next_joint].kind)
        for index, loop_row in enumerate(file.loop):
            loop_row.measure_theta(row, file.loop[index - 1])
        for drive in file.drives:
            drive.measure(row, frames)
        for limits in file.limits:
            limits.measure(row, frames)
        for name, joint in file.joints.items():
            joint.measure(row, frames[name])

    def _pose(self, row: Inspection, link: str) -> Triad:
        """The pose of a link, which must be a rigid motion."""
        if link == FIXED_LINK:
            return Triad()
        pose = row.poses[link]
        _, x, y, z = pose
        stretch = math.hypot(math.hypot(*x) - 1, math.hypot(*y) - 1)
        distortion = math.hypot(stretch, dot(x, y), math.dist(cross(x, y), z))
        if not distortion <= math.radians(row.most_angle):
            row.note(f"links.{link}", f"its pose stretches or mirrors it, by {distortion:.3g}")
        return pose

    def _printed_corners(self, shape: WrittenShape) -> set[str]:
        """Not those that slide on the shape's link, or that another link puts at its own radius."""
        frames = self._file.links[shape.link]
        return {
            name
            for name, place in shape.places.items()
            if self._file.is_printed_on(shape.link, name)
            and math.dist(place, frames[name].origin) <= LENGTH * self._file.extent.size
        }

    def _is_measurable(self, row: LoopRow) -> bool:
        """Whether the next link's own axes show where a row ends. If not, its joint is measured."""
        file = self._file
        after = file.links[row.next_link][row.next_joint]
        is_overruled = file.key(row.link, row.next_joint) != row.key
        return file.joints[row.next_joint].kind in COAXIAL and after == Triad() and not is_overruled
