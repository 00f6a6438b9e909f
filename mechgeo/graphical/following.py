"""Find which constructed assembly a mechanism reaches from its start, by continuity.

The inputs go in a straight line from the start to the position that is wanted. If a dead point is
in the way, an input that turns may also go the other way round.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import product

from mechgeo.drawing.entities import Contact
from mechgeo.graphical.assembly import ConstructedAssemblies, ConstructedAssembly
from mechgeo.graphical.branch_path import ConstructedPath
from mechgeo.graphical.rigid_group import Inputs
from mechgeo.linkage.geometry import Linkage

DIRECTION_DECIMALS = 11
"""Directions of the inputs that agree to this many decimals share one path."""

MOST_PATHS = 64
"""Beyond this many paths, all are forgotten. Several inputs seldom take one direction twice."""


class FollowedBranch:
    """All that the inputs reach from an assembly, going straight, without passing a dead point.

    Args:
        construct: Returns every assembly at a position.
        inputs: The position at the start.
        start: The assembly there.
    """

    def __init__(
        self,
        construct: Callable[[Inputs], ConstructedAssemblies],
        inputs: Inputs,
        start: ConstructedAssembly,
    ) -> None:
        self._construct = construct
        self._start_inputs = dict(inputs)
        self._start = start
        self._paths: dict[tuple[float, ...], ConstructedPath] = {}

    def at(self, inputs: Inputs) -> ConstructedAssemblies:
        """Return the branch's one assembly at a position, or the reason that it has none."""
        for target in _equivalent_inputs(self._start.linkage, self._start_inputs, inputs):
            found = self._reach(target)
            if found:
                return found

        there = self._construct(inputs)
        if not there.assemblies:
            return there
        reason = "this branch ends at a dead point before it gets here"
        return ConstructedAssemblies([], Contact.MISSING, [lambda: reason])

    def _reach(self, target: Inputs) -> ConstructedAssemblies | None:
        """Return the position straight on from the start, or None if a dead point comes first."""
        origin = self._start_inputs
        distance = _distance(self._start.linkage, origin, target)
        if not distance:
            return ConstructedAssemblies([self._start], self._start.contact)

        direction = {name: (target[name] - origin[name]) / distance for name in origin}

        def construct(along: float) -> ConstructedAssemblies:
            inputs = {name: origin[name] + along * rate for name, rate in direction.items()}
            return self._construct(inputs)

        key = tuple(round(rate, DIRECTION_DECIMALS) for rate in direction.values())
        if key not in self._paths:
            if len(self._paths) > MOST_PATHS:
                self._paths.clear()
            self._paths[key] = ConstructedPath(construct, self._start)
        return self._paths[key].at(distance)


def _distance(linkage: Linkage, start: Inputs, end: Inputs) -> float:
    """Return the furthest that a drive moves, in radians or in fractions of the size."""
    furthest = 0.0
    for drive in linkage.drives.values():
        unit = math.degrees(1) if drive.motion == "turn" else linkage.size
        move = abs(drive.value(end) - drive.value(start))
        furthest = max(furthest, move / unit)
    return furthest


def _equivalent_inputs(linkage: Linkage, start: Inputs, inputs: Inputs) -> Iterator[Inputs]:
    """Yield the inputs as given, and then the same position within one turn of the start.

    Each periodic input is reached first by the shorter way round, and then by the longer.
    """
    yield inputs

    choices = []
    for name in linkage.inputs:
        if _is_periodic(linkage, name):
            shorter = start[name] + math.remainder(inputs[name] - start[name], 360)
            longer = shorter - math.copysign(360, shorter - start[name])
            choices.append([shorter, longer])
        else:
            choices.append([inputs[name]])

    for values in product(*choices):
        yield dict(zip(linkage.inputs, values, strict=True))


def _is_periodic(linkage: Linkage, name: str) -> bool:
    """Return whether a whole turn of an input leaves every joint that it drives as it was."""
    for drive in linkage.drives.values():
        if drive.input != name:
            continue
        is_screw = linkage.joints[drive.joint].pitch != 0
        whole_ratio = drive.ratio % 1 == 0
        if drive.motion != "turn" or is_screw or not whole_ratio:
            return False
    return True
