"""All that follows from a linkage's structure alone. Linkages that differ only in their dimensions share it."""

import math
from collections.abc import Hashable
from fractions import Fraction
from functools import cached_property
from itertools import product

import numpy as np

from mechgeo.analytic.chain import EXACT, DyadChain, LoopChain, dimensions, idle_axes
from mechgeo.analytic.dyads import closed_form
from mechgeo.analytic.outputs import Output, outputs
from mechgeo.analytic.tape.kernels import Array
from mechgeo.linkage.geometry import FRAME, Linkage, Space
from mechgeo.linkage.structure import Group, groups

MOST = 1024
"""The most assemblies that are listed. Their number can double with each dyad."""

KEPT = 32
"""How many plans are remembered."""

_plans: dict[Hashable, "SolutionPlan"] = {}


class SolutionPlan:
    def __init__(self, linkage: Linkage, found: list[Group]) -> None:
        self._example, self.groups = linkage, found
        numbers = dimensions(linkage)
        self._folded = np.flatnonzero(np.isin(numbers, EXACT))
        self._exact = numbers[self._folded]
        self.dyads = [closed_form(group) for group in self.groups]
        self.closed = all(
            dyad or group.is_driver for dyad, group in zip(self.dyads, self.groups, strict=True)
        )
        """Whether every group has a closed form."""
        self.flat = any(dyad.group.space != linkage.space for dyad in self.dyads if dyad)
        """Whether a spatial linkage has planar or spherical dyads, which need more than their closed form to close."""
        self.crowded = math.prod(len(dyad.signs) for dyad in self.dyads if dyad) > MOST
        """Whether there may be too many assemblies to list."""
        self.outputs = outputs(linkage, self.groups, list(idle_axes(linkage)))
        self.points = tuple(Output("point", name, is_vector=True) for name in linkage.points)
        joints = linkage.joints
        self.fixed = {
            name
            for name in linkage.links[FRAME]
            if name not in joints or joints[name].record.centred
        }
        """The points that never move."""
        self.turns = {name: _turn(linkage, name) for name in linkage.inputs}
        """The change in each input after which its drives are as they were, if there is one."""

    def fits(self, numbers: Array) -> bool:
        """Whether these dimensions have the zeros and ones that are folded into the formulas."""
        return bool((numbers[self._folded] == self._exact).all())

    @cached_property
    def dyad_chain(self) -> DyadChain:
        return DyadChain(self._example, self.groups)

    @cached_property
    def choices(self) -> Array | None:
        """Every combination of the dyads' signs, a column each, if those alone decide and are not too many."""
        signs = [dyad.signs for dyad in self.dyads if dyad]
        usable = signs and self.closed and not self.flat and not self.crowded
        return np.array(list(product(*signs))).T.copy() if usable else None

    @cached_property
    def loop_chain(self) -> LoopChain:
        return LoopChain(self._example, self.groups)


def plan_for(linkage: Linkage, numbers: Array) -> SolutionPlan:
    key: Hashable = (
        linkage.space,
        tuple((link, *seats) for link, seats in linkage.links.items()),
        *linkage.joints.values(),
        *linkage.drives.values(),
        tuple(each if each in EXACT else None for each in numbers.tolist()),
    )
    # In space the dimensions decide which groups are planar, and what is idle.
    found = groups(linkage) if linkage.space == Space.SPATIAL else []
    if found:
        key = (key, *found, *idle_axes(linkage).items())
    if key not in _plans:
        if len(_plans) >= KEPT:
            del _plans[next(iter(_plans))]
        _plans[key] = SolutionPlan(linkage, found or groups(linkage))
    return _plans[key]


def _turn(linkage: Linkage, name: str) -> float | None:
    turns = 1
    for drive in linkage.drives.values():
        if drive.input == name and drive.ratio:
            ratio = Fraction(drive.ratio).limit_denominator(100)
            if (
                drive.motion == "slide"
                or linkage.joints[drive.joint].pitch
                or abs(ratio - drive.ratio) > 1e-14
            ):
                return None
            turns = math.lcm(turns, ratio.denominator)
    return 360.0 * turns
