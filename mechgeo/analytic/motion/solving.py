"""The motion of a linkage with one set of dimensions: its branches, and the outputs along them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mechgeo.analytic.assemblies import (
    UNDETERMINED,
    FoundAssemblies,
    SolvedAssembly,
    assemblies,
    is_singular,
)
from mechgeo.analytic.chain import dimensions
from mechgeo.analytic.misfit import least_misfit
from mechgeo.analytic.motion.branch import Branch
from mechgeo.analytic.motion.positions import Positions
from mechgeo.analytic.motion.regions import SignRegion, TracedRegion
from mechgeo.analytic.motion.signs import SignPath
from mechgeo.analytic.motion.starting import Origin, origin
from mechgeo.analytic.motion.stops import within_limits
from mechgeo.analytic.motion.tracing import TracedPath
from mechgeo.analytic.outputs import Output
from mechgeo.analytic.parallel_bars import (
    NEARLY_PARALLEL_SINE,
    SHALLOW_SINE,
    parallel_joint,
    parallel_reason,
)
from mechgeo.analytic.placing import LinkageAtInputs, Poses
from mechgeo.analytic.plan import SolutionPlan, plan_for
from mechgeo.analytic.tape.kernels import Array
from mechgeo.errors import InputError
from mechgeo.linkage.geometry import Linkage
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

MOST_AHEAD = 40_000_000
"""The most numbers that are computed ahead of being read."""

PLANE_PROBE = 0.1
"""How far each input is moved, in degrees or mm, to see whether flat dyads still close in space."""


class Motion:
    """The analytic side of a linkage with given dimensions.

    Branch 1 is the start's. The others follow in the stated order of the assemblies at the start's
    inputs. Inputs are in degrees or mm throughout.

    Args:
        linkage: The linkage.
        plan: That of a linkage with the same groups, if there is one. It saves finding them again.
    """

    def __init__(self, linkage: Linkage, plan: SolutionPlan | None = None) -> None:
        self.linkage = linkage
        self.numbers = dimensions(linkage)
        if plan is None or not plan.fits(self.numbers):
            plan = plan_for(linkage, self.numbers)
        self.plan = plan
        self._free_branches: dict[int, Branch] = {}
        self._branches: dict[int, Branch | None] = {}

    @cached_property
    def origin(self) -> Origin:
        """The position from which the branches start."""
        return origin(self.linkage, self.plan, self.numbers)

    def assemblies(
        self,
        inputs: Mapping[str, float],
        near: Mapping[str, Vector] | None = None,
        like: Poses | None = None,
    ) -> FoundAssemblies:
        """Find every assembly at these inputs. Of too many, those nearest to `near` are kept.

        Of those with the same points, all but the nearest to any poses `like` may be left out.
        """
        return assemblies(self.linkage, self.plan, self.numbers, inputs, near, like)

    def reason(self, inputs: Mapping[str, float], found: FoundAssemblies) -> str:
        """Say why nothing was `found` at these inputs, and how near the links come to closing."""
        if found.failed is None:
            return found.reason

        group, before = found.failed
        setting = LinkageAtInputs.of(self.linkage, inputs)
        misfit, poses = least_misfit(self.plan.loop_chain, self.numbers, setting, group, before)
        links, _, _ = found.reason.partition("cannot close")
        parallel = parallel_joint(setting, self.plan.groups[group], poses, NEARLY_PARALLEL_SINE)
        if parallel:
            return links + parallel_reason(parallel)
        if misfit <= LENGTH:  # they do close, though in no isolated assembly
            return links + UNDETERMINED

        shallow = parallel_joint(setting, self.plan.groups[group], poses, SHALLOW_SINE)
        if shallow:  # the misfit is no measure, since it shrinks as the contact runs off
            return f"{found.reason}: at their nearest, the bars at {shallow} are nearly parallel"

        miss = misfit * self.linkage.size
        return found.reason.replace("cannot close", f"cannot close, by about {miss:.3g} mm", 1)

    def branch(self, number: int = 1) -> Branch | None:
        """Return a branch by its number, or `None` if it has no position within the joints' limits.

        Raises:
            InputError: If there are branches, but not so many.
        """
        if number not in self._branches:
            free = self.free_branch(number)
            self._branches[number] = free and within_limits(free)
        return self._branches[number]

    def free_branch(self, number: int) -> Branch | None:
        """Return a branch as it would be with no limits, or `None` if nothing assembles."""
        inputs = self.origin.inputs
        starts = self.origin.assemblies
        if not starts:
            return None

        if number > len(starts):
            message = f"there is no branch {number}: {len(starts)} start"
            if inputs:
                words = []
                for name, value in inputs.items():  # a slide's file may have other units
                    unit = "mm" if self.linkage.drives[name].motion == "slide" else ""
                    words.append(f"{name}={value:.6g}{unit}")
                message += f" at {', '.join(words)}"
            raise InputError(message)

        if number not in self._free_branches:
            self._free_branches[number] = self.branch_from(inputs, starts[number - 1])
        return self._free_branches[number]

    def branch_from(self, inputs: Mapping[str, float], assembly: SolvedAssembly) -> Branch:
        """Return the branch that goes through an assembly at these inputs."""
        linkage = self.linkage
        start = inputs[linkage.inputs[0]] if len(inputs) == 1 else None

        # Only tracing counts the turns of a joint.
        by_signs = self.plan.has_closed_form and not self.plan.counted
        if by_signs and self._keeps_its_planes(inputs, assembly):
            if start is None:
                return SignRegion(linkage, self.plan, self.numbers, assembly.signs)
            return SignPath(linkage, self.plan, self.numbers, start, assembly.signs)

        coordinates = self.plan.loop_chain.coordinates(
            LinkageAtInputs.of(linkage, inputs), assembly.poses
        )
        if start is None:
            return TracedRegion(linkage, self.plan, self.numbers, inputs, coordinates)
        return TracedPath(linkage, self.plan, self.numbers, start, coordinates)

    def _keeps_its_planes(self, inputs: Mapping[str, float], assembly: SolvedAssembly) -> bool:
        """Whether a spatial linkage's planar and spherical dyads close when each input moves."""
        if not self.plan.has_flat_dyads:
            return True

        for name, value in inputs.items():
            nearby = []
            for change in (PLANE_PROBE, -PLANE_PROBE):
                moved = {**inputs, name: value + change}
                nearby += self.assemblies(moved, assembly.points).assemblies
            if not any(other.signs == assembly.signs for other in nearby):
                return False
        return True

    def is_singular(self, inputs: Mapping[str, float], poses: Poses) -> bool:
        """Whether an assembly is singular, as at a dead point or a change point."""
        return is_singular(self.plan, self.numbers, LinkageAtInputs.of(self.linkage, inputs), poses)

    def at_poses(self, inputs: Mapping[str, float], poses: Sequence[Poses]) -> Positions:
        """Return a position for each of some assemblies at these inputs, whatever their branch."""
        chain = self.plan.loop_chain
        setting = LinkageAtInputs.of(self.linkage, inputs)
        coordinates = np.array([chain.coordinates(setting, assembly) for assembly in poses]).T
        return Positions(chain, self.numbers, chain.variables(inputs, coordinates), len(poses))

    def solve(
        self,
        inputs: Mapping[str, ArrayLike],
        branch: int = 1,
        speeds: Mapping[str, float] | None = None,
    ) -> OutputArrays:
        """Return the outputs along a branch.

        Args:
            inputs: For each input, its value at each position, or one value for all.
            branch: The number of the branch.
            speeds: The speeds of the inputs, in degrees or mm a second. The rates and the pressure
                angles are among the outputs only if this is given.

        Raises:
            InputError: If there is no such branch, or if it cannot be followed so far.
        """
        columns = {}
        for name in self.linkage.inputs:
            columns[name] = np.array(inputs[name], dtype=float, ndmin=1)
        count = max(map(len, columns.values()), default=1)
        for name, values in columns.items():
            if len(values) != count:
                columns[name] = values.repeat(count)

        followed = self.branch(branch)
        positions = followed.at(columns) if followed else None
        return OutputArrays(self.plan, positions, count, speeds)


class OutputArrays(Mapping[str, Array]):
    """The outputs along a branch: a read-only mapping from each output's name to an array.

    An array has an item for each position, which for a point or another vector is a row of three
    numbers. It is NaN where the branch does not reach. Lengths are in mm, angles in degrees and
    times in seconds. Each array is computed when it is first read.

    A mechanism's `solve` makes one. There is no need to make one directly.

    Args:
        plan: The plan of the linkage, which lists its outputs.
        positions: The positions on the branch, or `None` if nothing assembles.
        count: How many positions there are.
        speeds: The speed of each input, in degrees or mm a second. Without any, the rates and the
            pressure angles are left out.
    """

    def __init__(
        self,
        plan: SolutionPlan,
        positions: Positions | None,
        count: int,
        speeds: Mapping[str, float] | None,
    ) -> None:
        self._outputs = plan.outputs
        if not speeds:
            self._outputs = {
                name: output for name, output in plan.outputs.items() if output.is_position
            }
        self._fixed = plan.fixed
        self._positions = positions
        self._count = count
        self._speeds = speeds
        self._computed: dict[str, Array] = {}

    def __len__(self) -> int:
        return len(self._outputs)

    def __iter__(self) -> Iterator[str]:
        return iter(self._outputs)

    def __contains__(self, name: object) -> bool:
        return name in self._outputs

    def __repr__(self) -> str:
        return f"<{self._count} positions of {', '.join(self)}>"

    def __getitem__(self, name: str) -> Array:
        if name not in self._computed:
            batch = {other: self._outputs[other] for other in self._batch_for(name)}
            self._computed |= self._compute(batch, self._speeds)
        return self._computed[name]

    def derivative(self, name: str, by: str) -> Array:
        """Return the exact first derivative of a point, or of a joint's value, by one input.

        Args:
            name: The name of the point or the value, such as `"C"` or `"D_angle"`.
            by: The name of the input. The other inputs are held still. It is not checked, and a
                name that is no input gives zeros.

        Returns:
            An array of the output's shape, in its unit for each degree or mm of the input. It is
            NaN at a dead point, and where the branch does not reach.

        Raises:
            KeyError: If there is no output of that name.
        """
        output = self._outputs[name]
        rate = Output(output.kind, output.subject, 1, output.is_vector)
        return self._compute({name: rate}, {by: 1.0})[name]

    def _batch_for(self, name: str) -> list[str]:
        """Return the names of the outputs to compute in one pass with this one.

        Whoever reads two outputs of one kind and order will read more, and one pass gives them all
        for little more than one.
        """
        kind = self._outputs[name].kind
        orders_read = set()
        unread = {}
        for other, output in self._outputs.items():
            # A fixed point is left alone, since by itself it is only broadcast.
            if output.kind != kind or (kind == "point" and output.subject in self._fixed):
                continue
            if other in self._computed:
                orders_read.add(output.order)
            else:
                unread[other] = output

        batch = [other for other, output in unread.items() if output.order in orders_read]
        if name in batch and 3 * len(batch) * self._count <= MOST_AHEAD:
            return batch
        return [name]

    def _compute(
        self, outputs: dict[str, Output], speeds: Mapping[str, float] | None
    ) -> dict[str, Array]:
        """Return the array of each of these outputs."""
        if self._positions:
            rows = self._positions.read(tuple(outputs.values()), speeds)
        else:
            rows = np.full((3 * len(outputs), self._count), np.nan)

        arrays = {}
        row = 0
        for name, output in outputs.items():
            if output.is_vector:
                arrays[name] = rows[row : row + 3].T
                row += 3
            else:
                arrays[name] = rows[row]
                row += 1
        return arrays
