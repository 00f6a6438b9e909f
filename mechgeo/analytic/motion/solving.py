"""The motion of a linkage with one set of dimensions: its branches, and the outputs along them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mechgeo.analytic.assemblies import LOOSE, Found, SolvedAssembly, assemblies, is_singular
from mechgeo.analytic.chain import dimensions
from mechgeo.analytic.gaps import least_gap
from mechgeo.analytic.motion.branch import Branch, ChainVariables, Positions
from mechgeo.analytic.motion.regions import SignRegion, TracedRegion
from mechgeo.analytic.motion.signs import SignPath
from mechgeo.analytic.motion.starting import Origin, origin
from mechgeo.analytic.motion.tracing import TracedPath
from mechgeo.analytic.outputs import Output
from mechgeo.analytic.placing import Poses, Setting
from mechgeo.analytic.plan import SolutionPlan, plan_for
from mechgeo.analytic.tape.kernels import Array
from mechgeo.errors import InputError
from mechgeo.linkage.geometry import Linkage
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

TOGETHER = 40_000_000
"""The most numbers that are computed ahead of being read."""


class Motion:
    """Branch 1 is the start's. The others follow in the stated order of the assemblies at the start's input."""

    def __init__(self, linkage: Linkage, plan: SolutionPlan | None = None) -> None:
        """`plan` may be that of a linkage with the same groups, which saves finding them again."""
        self.linkage, self.numbers = linkage, dimensions(linkage)
        self.plan = plan if plan and plan.fits(self.numbers) else plan_for(linkage, self.numbers)
        self._branches: dict[int, Branch] = {}

    @cached_property
    def origin(self) -> Origin:
        return origin(self.linkage, self.plan, self.numbers)

    def assemblies(
        self, inputs: Mapping[str, float], near: Mapping[str, Vector] | None = None
    ) -> Found:
        return assemblies(self.linkage, self.plan, self.numbers, inputs, near)

    def reason(self, inputs: Mapping[str, float], found: Found) -> str:
        """Why nothing assembles here, with how near the links come to it."""
        if found.failed is None:
            return found.reason
        gap = least_gap(
            self.plan.loop_chain, self.numbers, Setting.of(self.linkage, inputs), *found.failed
        )
        if gap <= LENGTH:  # they do close, though in no isolated assembly
            return found.reason.partition("cannot close")[0] + LOOSE
        return found.reason.replace(
            "cannot close", f"cannot close, by about {gap * self.linkage.size:.3g} mm", 1
        )

    def branch(self, number: int = 1) -> Branch | None:
        """`None` if nothing assembles anywhere."""
        count = len(self.origin.assemblies)
        if 0 < count < number:
            place = ", ".join(f"{name}={value:.6g}" for name, value in self.origin.inputs.items())
            raise InputError(
                f"there is no branch {number}: {count} start{f' at {place}' if place else ''}"
            )
        if count and number not in self._branches:
            self._branches[number] = self.branch_from(
                self.origin.inputs, self.origin.assemblies[number - 1]
            )
        return self._branches.get(number)

    def branch_from(self, inputs: Mapping[str, float], assembly: SolvedAssembly) -> Branch:
        shared, single = (self.linkage, self.plan, self.numbers), len(inputs) == 1
        if self.plan.closed and self._keeps_its_planes(inputs, assembly):
            signs = assembly.signs
            return (
                SignPath(*shared, inputs[self.linkage.inputs[0]], signs)
                if single
                else SignRegion(*shared, signs)
            )
        coordinates = self.plan.loop_chain.coordinates(
            Setting.of(self.linkage, inputs), assembly.poses
        )
        if single:
            return TracedPath(*shared, inputs[self.linkage.inputs[0]], coordinates)
        return TracedRegion(*shared, inputs, coordinates)

    def _keeps_its_planes(self, inputs: Mapping[str, float], assembly: SolvedAssembly) -> bool:
        """Whether the planar and spherical dyads of a spatial linkage still close when each input moves a little."""
        if not self.plan.flat:
            return True
        near = (
            [self.assemblies({**inputs, name: x + step}, assembly.points) for step in (0.1, -0.1)]
            for name, x in inputs.items()
        )
        return all(
            any(each.signs == assembly.signs for f in both for each in f.assemblies)
            for both in near
        )

    def is_singular(self, inputs: Mapping[str, float], poses: Poses) -> bool:
        return is_singular(self.plan, self.numbers, Setting.of(self.linkage, inputs), poses)

    def at_poses(self, inputs: Mapping[str, float], poses: Sequence[Poses]) -> Positions:
        """These assemblies at one input, whichever branches they are on."""
        chain, setting = self.plan.loop_chain, Setting.of(self.linkage, inputs)
        coordinates = np.array([chain.coordinates(setting, each) for each in poses]).T
        state: ChainVariables = dict(
            zip((*inputs, *chain.unknowns), (*inputs.values(), *coordinates), strict=True)
        )
        return Positions(chain, self.numbers, state, len(poses))

    def solve(
        self,
        inputs: Mapping[str, ArrayLike],
        branch: int = 1,
        speeds: Mapping[str, float] | None = None,
    ) -> OutputArrays:
        """The outputs along a branch. Those that need a speed are among them if `speeds` is given."""
        columns = {
            name: np.array(inputs[name], dtype=float, ndmin=1) for name in self.linkage.inputs
        }
        count = max(map(len, columns.values()), default=1)
        columns = {
            name: each if len(each) == count else each.repeat(count)
            for name, each in columns.items()
        }
        followed = self.branch(branch)
        return OutputArrays(self.plan, followed.at(columns) if followed else None, count, speeds)


class OutputArrays(Mapping[str, Array]):
    """An array for each output, computed when it is first read. It is NaN where the branch does not reach."""

    def __init__(
        self,
        plan: SolutionPlan,
        positions: Positions | None,
        count: int,
        speeds: Mapping[str, float] | None,
    ) -> None:
        outputs, self._fixed = plan.outputs, plan.fixed
        self._outputs = (
            outputs
            if speeds
            else {name: each for name, each in outputs.items() if each.is_position}
        )
        self._positions, self._count, self._speeds = positions, count, speeds
        self._read: dict[str, Array] = {}

    def __len__(self) -> int:
        return len(self._outputs)

    def __iter__(self) -> Iterator[str]:
        return iter(self._outputs)

    def __contains__(self, name: object) -> bool:
        return name in self._outputs

    def __repr__(self) -> str:
        return f"<{self._count} positions of {', '.join(self)}>"

    def __getitem__(self, name: str) -> Array:
        if name not in self._read:
            self._read |= self._arrays(
                {each: self._outputs[each] for each in self._along_with(name)}, self._speeds
            )
        return self._read[name]

    def _along_with(self, name: str) -> list[str]:
        """Whoever reads two outputs of a kind will read more, and one pass gives them all for little more than one."""
        output = self._outputs[name]
        kin = {  # a fixed point is left alone, since it is only broadcast
            other: each
            for other, each in self._outputs.items()
            if each.kind == output.kind
            and not (each.kind == "point" and each.subject in self._fixed)
        }
        orders = {each.order for other, each in kin.items() if other in self._read}
        alike = [
            other for other, each in kin.items() if each.order in orders and other not in self._read
        ]
        return alike if name in alike and 3 * len(alike) * self._count <= TOGETHER else [name]

    def _arrays(
        self, outputs: dict[str, Output], speeds: Mapping[str, float] | None
    ) -> dict[str, Array]:
        if self._positions:
            rows = self._positions.read(tuple(outputs.values()), speeds)
        else:
            rows = np.full((3 * len(outputs), self._count), np.nan)
        arrays, row = {}, 0
        for name, output in outputs.items():
            arrays[name] = rows[row : row + 3].T if output.is_vector else rows[row]
            row += 3 if output.is_vector else 1
        return arrays

    def derivative(self, name: str, by: str) -> Array:
        """The exact derivative of a point or a joint's value by one input, for each degree or millimetre of it."""
        output = self._outputs[name]
        return self._arrays(
            {name: Output(output.kind, output.subject, 1, output.is_vector)}, {by: 1.0}
        )[name]
