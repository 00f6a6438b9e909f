"""A mechanism with given dimensions: its two sides, and the drawing of a row."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, cached_property
from typing import TYPE_CHECKING

import numpy as np

from mechgeo.analytic.assemblies import KEPT_OF_TOO_MANY, SolvedAssembly
from mechgeo.analytic.motion.branch import BranchPath, input_reach, input_step
from mechgeo.analytic.motion.solving import Motion
from mechgeo.analytic.outputs import Output, position
from mechgeo.analytic.placing import LinkageAtInputs
from mechgeo.check.as_written import AsWritten
from mechgeo.check.compare import Tolerance, linkage_place
from mechgeo.check.continuity import APPROACH
from mechgeo.check.pairing import Matcher
from mechgeo.check.rows import MEASURED, Method, Row, Status, Values
from mechgeo.drawing import Drawing
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.local import open_values
from mechgeo.linkage.pairs import ARM_ANGLES
from mechgeo.linkage.postures import set_directions
from mechgeo.models.mechanism.stops import start_notes
from mechgeo.models.model import DEFAULT_POSITIONS
from mechgeo.models.options import Numbers, Options
from mechgeo.models.structure import locked_parts
from mechgeo.models.sweep import Array
from mechgeo.vectors import vector

if TYPE_CHECKING:
    from mechgeo.graphical.assembly import ConstructedAssembly
    from mechgeo.graphical.construction import Construction
    from mechgeo.models.mechanism.branches import ConstructedBranches


class DimensionedMechanism:
    """`motion` is the analytic side, and `construction` the graphical one.

    `written` makes the check of a row against the file, which only a run of both sides needs.
    """

    def __init__(self, linkage: Linkage, written: Callable[[], AsWritten]) -> None:
        self.linkage = linkage
        self.as_written = cache(written)
        self._branches: dict[bool, ConstructedBranches] = {}
        self.motion = Motion(linkage)
        self.plan = self.motion.plan

    @cached_property
    def construction(self) -> Construction:
        from mechgeo.graphical.construction import Construction  # the analytic side runs without it

        kept = KEPT_OF_TOO_MANY if self.plan.has_too_many else None
        return Construction(self.linkage, self.plan.groups, kept)

    @cached_property
    def constructible(self) -> bool:
        """Whether there is a construction. With none, the kernel only measures."""
        return self.construction.constructible

    @property
    def constructs_all(self) -> bool:
        """Whether it lists every assembly. Of too many, it constructs that of one branch."""
        return not self.plan.has_too_many and self.constructible

    def constructed_branches(self, alone: bool) -> ConstructedBranches:
        """The branches that the construction follows, if it runs `alone` or if it does not."""
        from mechgeo.models.mechanism.branches import ConstructedBranches

        if alone not in self._branches:
            self._branches[alone] = ConstructedBranches(
                self.construction, self.motion, alone, self.measured_output
            )
        return self._branches[alone]

    def branch_count(self, method: Method) -> int:
        """How many branches start, as the sides that are to run find them."""
        if method == Method.GRAPHICAL and self.constructible:
            return len(self.constructed_branches(alone=True).starts)
        return len(self.motion.origin.assemblies)

    def measured_output(self, assembly: ConstructedAssembly, name: str) -> float:
        """A joint's angle or slide, or a pressure angle, as the kernel measures it."""
        output = self.plan.outputs[name]
        if output.kind in ARM_ANGLES:
            return assembly.arm_angle(output.subject, output.kind)
        if output.kind == "theta":
            return assembly.table_angle(output.subject)
        if output.kind == "pressure":
            from mechgeo.graphical.pressure import pressure_angle

            return pressure_angle(assembly, self.plan.groups, output.subject)
        angle, slide = assembly.joint_values[output.subject]
        return float(angle if output.kind == "angle" else slide)

    def computed_outputs(self, inputs: Numbers, assembly: SolvedAssembly) -> Values:
        """The points and the joints' values of an assembly that the analytic side has found."""
        setting = LinkageAtInputs.of(self.linkage, inputs)
        values: Values = {}
        for name, output in self.position_outputs.items():
            numbers = position(setting, self.plan.groups, assembly.poses, output)
            x, *rest = (float(number) + 0.0 for number in numbers)  # which turns -0.0 into 0.0
            values[name] = (x, rest[0], rest[1]) if output.is_vector else x
        return values

    @cached_property
    def position_outputs(self) -> dict[str, Output]:
        """The points and the joints' values, which both sides give."""
        return {name: each for name, each in self.plan.outputs.items() if each.is_position}

    @cached_property
    def matcher(self) -> Matcher:
        units = {name: each.unit for name, each in self.plan.outputs.items()}
        tolerance = Tolerance(self.linkage.size, units)
        return Matcher(tolerance, list(self.linkage.points), set_directions(self.linkage))

    @cached_property
    def left_out(self) -> tuple[str, ...]:
        """A note for each joint value that is no output. It needs neither side."""
        return tuple(
            f"{name} is left out: {link} can move idly, so it has no set value"
            for name, link in open_values(self.linkage).items()
        )

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader of any row should be told."""
        notes = list(locked_parts(self.motion))
        notes += self.left_out
        origin, start = self.motion.origin, self.linkage.start
        if start and origin.moved and origin.assemblies:
            notes.append(
                f"nothing assembles at the start, {linkage_place(self.linkage, start.inputs)}, "
                f"so branches start at {linkage_place(self.linkage, origin.inputs)}"
            )
        if self.linkage.limits and origin.assemblies:
            notes += start_notes(self.motion)
        return tuple(notes)

    @cached_property
    def misread(self) -> tuple[str, ...]:
        """Where the linkage, or the order of its branches, is not what the file says."""
        origin = self.motion.origin
        starts = [self.computed_outputs(origin.inputs, each) for each in origin.assemblies]
        written = self.as_written()
        return (*written.misread(self.linkage), *written.misnumbered(starts))

    def stepped(self, inputs: Numbers, steps: float) -> dict[str, float]:
        """The inputs so many of the steps away by which a singular position is approached."""
        name = self.linkage.inputs[0]
        return {**inputs, name: inputs[name] + steps * APPROACH * input_step(self.linkage, name)}

    def default_positions(self, name: str, options: Options) -> Array:
        """Twelve over a turn, or over the range that the branch reaches."""
        turn = self.plan.turns[name]
        over_turn = np.linspace(0, turn or 0, DEFAULT_POSITIONS, endpoint=False)
        if turn and (options.all_branches or len(self.linkage.inputs) > 1):
            return over_turn

        branch = self.motion.branch(options.branch or 1)
        path = branch if isinstance(branch, BranchPath) else None
        if path and math.isfinite(path.high - path.low) and not path.locked:
            # The middles of equal parts, so that none is a dead point, rounded a little.
            part = (path.high - path.low) / DEFAULT_POSITIONS
            middles = path.low + part * (np.arange(DEFAULT_POSITIONS) + 0.5)
            return middles.round(1 - math.floor(math.log10(part)))
        if turn:
            return over_turn + (path.start if path and path.locked else 0.0)

        reach = input_reach(self.linkage, name) / len(self.linkage.links)
        step = float(f"{reach / DEFAULT_POSITIONS:.1g}")
        if path and math.isfinite(path.high):
            step = -step
        return self.motion.origin.inputs[name] + step * np.arange(float(DEFAULT_POSITIONS))

    def draw(self, row: Row, counts: Numbers | None = None) -> Drawing:
        """The construction of a row, with the `counts` of any angles whose turns matter."""
        inputs = {name: row.at[name] for name in self.linkage.inputs}
        inputs |= counts or {}
        poses = row.state.poses if row.state else None
        if poses and (row.method == MEASURED or not self.constructible):
            return self.construction.draw_measured(inputs, poses)
        values = row.values
        points = {name: vector(values[name]) for name in self.linkage.points if name in values}
        if row.status == Status.SINGULAR:
            from mechgeo.graphical.following import branch_from

            # The loci do not place the joint, so follow it in from just before.
            before = self.stepped(inputs, -1)
            found = self.construction.assemblies(before, poses)
            if found.assemblies:
                branch = branch_from(self.construction, before, found.nearest(points), False)
                if assembly := branch.constructed_at(inputs):
                    return self.construction.draw_assembly(inputs, assembly)
        return self.construction.draw(inputs, points, poses)
