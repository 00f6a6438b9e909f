"""What the joints' limits do to the rows of a position: which they bar, and the reason."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from mechgeo.analytic.motion.branch import Branch, BranchPath
from mechgeo.analytic.motion.stops import limited_values
from mechgeo.check.compare import linkage_place
from mechgeo.check.rows import Values
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.joint_limits import beyond_limit
from mechgeo.models.options import Numbers

if TYPE_CHECKING:
    from mechgeo.analytic.motion.solving import Motion
    from mechgeo.models.mechanism.branches import ConstructedBranches


def barred(linkage: Linkage, inputs: Numbers, outputs: Values) -> str:
    """Which joint of an assembly is beyond which limit. It is empty if none is."""
    values = {}
    for limits in linkage.limits:
        if limits.drive:
            values[limits] = limits.share * linkage.drives[limits.drive].value(inputs)
        elif isinstance(number := outputs.get(limits.value.name), float):
            values[limits] = number
    return beyond_limit(values, linkage.size)


def computed_stop(motion: Motion, number: int, inputs: Numbers) -> str:
    """The limit that keeps the analytic side's branch from a position, if one does."""
    free = motion.free_branch(number)
    if free is None:
        return ""

    path = motion.branch(number)
    reason = _computed_beyond(free, inputs)
    if reason or not isinstance(path, BranchPath):
        return reason
    ends = {end: "" for end in (path.low, path.high) if math.isfinite(end)}
    return _nearest_stop(motion.linkage, inputs, ends | path.stops, path.turn)


def constructed_stop(branches: ConstructedBranches, number: int, inputs: Numbers) -> str:
    """The same for the construction's own branch."""
    from mechgeo.graphical import stops  # the analytic side runs without it

    free = branches.free_branch(number)
    if free is None:
        return ""

    linkage = free.linkage
    assembly = free.at(inputs).assembly
    values = stops.limited_values(linkage, assembly.poses, inputs) if assembly else {}
    path = branches.branch(number)
    reason = beyond_limit(values, linkage.size)
    if reason or not isinstance(path, stops.LimitedBranch):
        return reason
    ends = {path.input_at(way, each.end.along): "" for way, each in path.paths.items() if each.end}
    return _nearest_stop(linkage, inputs, ends | path.stops, path.turn)


def _nearest_stop(
    linkage: Linkage, inputs: Numbers, ends: dict[float, str], turn: float | None
) -> str:
    """Where and why a branch ends nearest to its one input, if a joint's limit ends it there."""
    (name,) = linkage.inputs
    end = min(
        ends, key=lambda x: abs(math.remainder(inputs[name] - x, turn or math.inf)), default=0
    )
    if not ends.get(end):
        return ""
    return f"it ends at {linkage_place(linkage, {name: round(end, 6) + 0.0})}, where {ends[end]}"


def start_notes(motion: Motion) -> list[str]:
    """A note, if the first branch starts beyond a joint's limit."""
    inputs = motion.origin.inputs
    free = motion.free_branch(1)
    beyond = _computed_beyond(free, inputs) if free and len(inputs) == 1 else ""
    if not beyond:
        return []
    path = motion.branch(1)
    outcome = "branch 1 is nowhere within the limits"
    if isinstance(path, BranchPath):
        where = linkage_place(motion.linkage, {path.name: round(path.start, 6)})
        outcome = f"so branch 1 starts at {where}"
    return [f"at the start, {linkage_place(motion.linkage, inputs)}, {beyond}; {outcome}"]


def _computed_beyond(free: Branch, inputs: Numbers) -> str:
    """Which joint is beyond which limit where a branch that heeds no limits comes to a position."""
    columns = {name: np.array([x]) for name, x in inputs.items()}
    values = limited_values(free.linkage, free.at(columns), columns)
    known = {limits: float(each[0]) for limits, each in values.items() if np.isfinite(each[0])}
    return beyond_limit(known, free.linkage.size)
