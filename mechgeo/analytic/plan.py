"""The plan for solving a linkage: all that follows from its structure alone.

Linkages that differ only in their dimensions share one plan, and so its recorded formulas.
"""

import math
from collections.abc import Hashable
from functools import cached_property
from itertools import product

import numpy as np

from mechgeo.analytic.chain import FOLDED, DyadChain, LoopChain, dimensions, idle_axes
from mechgeo.analytic.dyads import closed_form
from mechgeo.analytic.outputs import Output, outputs
from mechgeo.analytic.tape.kernels import Array
from mechgeo.errors import InputError
from mechgeo.linkage.gearing import counted_joints, whole_turn
from mechgeo.linkage.geometry import FRAME, Linkage, Space
from mechgeo.linkage.groups import Group
from mechgeo.linkage.structure import groups

MOST_ASSEMBLIES = 1024
"""The most assemblies that are listed. Their number can double with each dyad."""

MOST_PLANS = 32
"""How many plans are remembered."""

_plans: dict[Hashable, "SolutionPlan"] = {}


class SolutionPlan:
    """How the linkages of one structure are solved, and what is reported of them.

    Attributes:
        groups: The groups, in the order in which they are placed.
        dyads: For each group its closed form, or `None` if it has none or is a driver.
        has_closed_form: Whether every group is a driver or has a closed form.
        has_flat_dyads: Whether a spatial linkage has planar or spherical dyads. Those close only
            if the links that carry them keep their plane or centre.
        has_too_many: Whether there may be too many assemblies to list.
        outputs: Every output, by name.
        points: The outputs that are the named points.
        fixed: The names of the points that never move.
        turns: For each input, the change after which its drives are as they were, or `None`.
        counted: The followed angles whose whole turns matter to a law.
    """

    def __init__(self, linkage: Linkage, linkage_groups: list[Group]) -> None:
        self._example = linkage
        numbers = dimensions(linkage)
        self._folded_indices = np.flatnonzero(np.isin(numbers, FOLDED))
        self._folded_values = numbers[self._folded_indices]

        self.groups = linkage_groups
        self.dyads = [closed_form(group) for group in self.groups]
        self.has_closed_form = all(
            dyad or group.is_driver for dyad, group in zip(self.dyads, self.groups, strict=True)
        )
        dyads = [dyad for dyad in self.dyads if dyad]
        self.has_flat_dyads = any(dyad.group.space != linkage.space for dyad in dyads)
        self.has_too_many = math.prod(len(dyad.signs) for dyad in dyads) > MOST_ASSEMBLIES

        self.outputs = outputs(linkage, self.groups)
        self.points = tuple(Output("point", name, is_vector=True) for name in linkage.points)
        self.fixed = _fixed_points(linkage)
        self.turns = {name: whole_turn(linkage, name) for name in linkage.inputs}
        self.counted = counted_joints(linkage)
        for value in (*linkage.followed, *(limits.value for limits in linkage.limits)):
            if self.outputs.get(value.name) != Output(value.kind, value.joint):
                raise InputError(
                    f"{value.name} is no output, so it cannot be followed or limited: "
                    "its link spins idly, or a point has that name"
                )

    def fits(self, numbers: Array) -> bool:
        """Whether these dimensions have the zeros and ones that are folded into the formulas."""
        return bool((numbers[self._folded_indices] == self._folded_values).all())

    @cached_property
    def dyad_chain(self) -> DyadChain:
        """The recorded closed forms. Only a `closed` plan has them."""
        return DyadChain(self._example, self.groups)

    @cached_property
    def loop_chain(self) -> LoopChain:
        """The recorded loop-closure equations."""
        return LoopChain(self._example, self.groups)

    @cached_property
    def sign_choices(self) -> Array | None:
        """Every combination of the dyads' signs, with a row for each dyad.

        It is `None` if the signs alone do not decide the assemblies, or if they are too many.
        """
        signs = [dyad.signs for dyad in self.dyads if dyad]
        if not signs or not self.has_closed_form or self.has_flat_dyads or self.has_too_many:
            return None
        if self._example.laws:
            return None
        combinations = list(product(*signs))
        return np.array(combinations).T.copy()


def plan_for(linkage: Linkage, numbers: Array) -> SolutionPlan:
    """Return the plan for a linkage with the dimensions `numbers`: a remembered one, if it fits."""
    key: Hashable = (
        linkage.space,
        tuple((link, *names) for link, names in linkage.links.items()),
        *linkage.joints.values(),
        *linkage.drives.values(),
        *((limits.value, limits.drive) for limits in linkage.limits),
        tuple(value if value in FOLDED else None for value in numbers.tolist()),
    )

    # In space the dimensions decide which groups are planar, and what is idle.
    spatial_groups = groups(linkage) if linkage.space == Space.SPATIAL else []
    if spatial_groups:
        key = (key, *spatial_groups, *idle_axes(linkage).items())

    if key not in _plans:
        if len(_plans) >= MOST_PLANS:
            oldest = next(iter(_plans))
            del _plans[oldest]
        _plans[key] = SolutionPlan(linkage, spatial_groups or groups(linkage))
    return _plans[key]


def _fixed_points(linkage: Linkage) -> set[str]:
    """Return the names of the points that never move."""
    fixed = set()
    for name in linkage.links[FRAME]:
        joint = linkage.joints.get(name)
        if joint is None or joint.record.centred:
            fixed.add(name)
    return fixed
