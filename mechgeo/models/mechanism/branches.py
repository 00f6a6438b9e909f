"""The branches as the construction follows them, numbered by the same rule as the analytic side's.

When both sides run they start at the same inputs, and each orders its own assemblies there.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from mechgeo.analytic.motion.branch import input_reach
from mechgeo.analytic.motion.regions import SignRegion
from mechgeo.analytic.motion.solving import Motion
from mechgeo.analytic.motion.starting import InputValues, grid, nudged
from mechgeo.drawing.entities import Contact
from mechgeo.graphical.assembly import ConstructedAssemblies, ConstructedAssembly
from mechgeo.graphical.construction import Construction
from mechgeo.graphical.following import ConstructedBranch, branch_from
from mechgeo.graphical.stops import within_limits
from mechgeo.linkage.geometry import Linkage
from mechgeo.quantities import wrapped

TRIED = 360
"""At how many inputs a start is looked for."""


class ConstructedBranches:
    """Every branch of a linkage, by construction.

    Args:
        construction: The graphical side.
        motion: The analytic side. If the construction runs `alone`, only its plan is used.
        alone: Whether the construction must also find the inputs at which to start.
        measure: Has the kernel measure a joint's value in an assembly, by the output's name.

    Attributes:
        inputs: Where the branches start.
        starts: The assemblies there, in the order that numbers the branches.
    """

    def __init__(
        self,
        construction: Construction,
        motion: Motion,
        alone: bool,
        measure: Callable[[ConstructedAssembly, str], float],
    ) -> None:
        self._measure = measure
        self._construction = construction
        self._motion = motion
        self._alone = alone
        self._free_branches: dict[int, ConstructedBranch] = {}
        self._branches: dict[int, ConstructedBranch | None] = {}

        linkage = construction.linkage
        if alone:
            self.inputs, found = self._first_position()
        else:
            self.inputs = motion.origin.inputs
            found = construction.assemblies(self.inputs)

        self.starts: list[ConstructedAssembly] = []
        if found.assemblies:
            first = found.nearest(linkage.start.points if linkage.start else {}, self._off_start)
            self.starts = [first, *(each for each in found.assemblies if each is not first)]

    def branch(self, number: int) -> ConstructedBranch | None:
        """Return a branch by its number, from 1, or None if there is none within the limits."""
        if number not in self._branches:
            linkage = self._construction.linkage
            reach = max((input_reach(linkage, name) for name in linkage.inputs), default=0.0)
            free = self.free_branch(number)
            self._branches[number] = free and within_limits(free, reach)
        return self._branches[number]

    def free_branch(self, number: int) -> ConstructedBranch | None:
        """Return a branch as it would be if no joint had limits."""
        if number > len(self.starts):
            return None
        if number not in self._free_branches:
            start = self.starts[number - 1]
            keeps_bends = self._motion.plan.has_closed_form
            if not self._alone and number <= len(self._motion.origin.assemblies):
                keeps_bends = isinstance(self._motion.free_branch(number), SignRegion)
            self._free_branches[number] = branch_from(
                self._construction, self.inputs, start, keeps_bends
            )
        return self._free_branches[number]

    def _off_start(self, assembly: ConstructedAssembly) -> list[float]:
        """Return how far each joint is from the value that the start gives it, in mm.

        An angle counts by its arc, with the linkage's size for a radius.
        """
        linkage = assembly.linkage
        offsets = []
        for name, rough in linkage.start.values.items() if linkage.start else ():
            offset = self._measure(assembly, name) - rough
            if self._motion.plan.outputs[name].wraps:
                offset = math.radians(wrapped(offset)) * linkage.size
            offsets.append(offset)
        return offsets

    def _first_position(self) -> tuple[InputValues, ConstructedAssemblies]:
        """Return the first inputs from the file's start at which something assembles."""
        linkage = self._construction.linkage
        wanted = wanted_start(linkage)
        trials = grid(linkage, self._motion.plan, wanted, 1, TRIED).T.tolist() if wanted else [[]]
        for trial in trials:
            inputs, found = self._regular(dict(zip(wanted, trial, strict=True)))
            if found.assemblies:
                return inputs, found
        return wanted, found

    def _regular(self, inputs: InputValues) -> tuple[InputValues, ConstructedAssemblies]:
        """Return these inputs and their assemblies, or if those are singular, some close by."""
        found = self._construction.assemblies(inputs)
        if found.contact in (Contact.TOUCHING, Contact.COINCIDENT):
            for near in nudged(self._construction.linkage, inputs):
                there = self._construction.assemblies(near)
                if there.contact == Contact.CROSSING:
                    return near, there
        return inputs, found


def wanted_start(linkage: Linkage) -> InputValues:
    """Return the inputs at which the file would have its branches start."""
    return linkage.start.inputs if linkage.start else dict.fromkeys(linkage.inputs, 0.0)
