"""What `mechgeo info` says of a linkage: its mobility, its groups, and its assemblies."""

from collections.abc import Iterator
from typing import Any

from mechgeo.analytic import mobility
from mechgeo.analytic.motion.branch import BranchPath
from mechgeo.analytic.motion.solving import Motion
from mechgeo.check.compare import linkage_place
from mechgeo.linkage.geometry import Linkage, Space
from mechgeo.linkage.local import idle_twists
from mechgeo.linkage.state import State
from mechgeo.linkage.structure import locked_links


def structure(motion: Motion) -> dict[str, Any]:
    """The sections of `info`, by their headings."""
    linkage = motion.linkage
    groups = motion.plan.groups
    starts = motion.origin.assemblies
    state = State.of(linkage, starts[0].poses) if starts else None
    return {
        "mobility": mobility_counts(linkage, state),
        "redundant_constraints": list(mobility.redundant_constraints(linkage, groups)),
        "idle_freedoms": list(mobility.idle_freedoms(linkage)),
        "locked": list(locked_parts(motion)),
        "groups": [str(group) for group in groups],
        "grashof": list(mobility.grashof_types(linkage, groups)),
        "assemblies": _assemblies_at_start(motion),
    }


def mobility_counts(linkage: Linkage, state: State | None) -> dict[str, Any]:
    """The mobility by the formula, and if there is a `state` to take it at, by rank."""
    counts: dict[str, Any] = {
        "space": linkage.space.value,
        "moving links": len(linkage.links) - 1,
        "pairs": sum(len(joint.links) - 1 for joint in linkage.joints.values()),
        "family": 0 if linkage.space == Space.SPATIAL else 3,
        "by the formula": mobility.formula_mobility(linkage),
    }
    if state:
        counts["by rank"] = mobility.rank_mobility(state)
    counts["drives"] = len(linkage.drives)
    return counts


def _assemblies_at_start(motion: Motion) -> str:
    """How many there are, or why there is none."""
    origin = motion.origin
    where = f" at {linkage_place(motion.linkage, origin.inputs)}" if origin.inputs else ""
    if origin.assemblies:
        doubt = "" if origin.first.complete else "; there may be others"
        return f"{len(origin.assemblies)}{where}{doubt}"
    reason = motion.reason(origin.inputs, origin.first)
    if where:
        return f"none at any input that was tried;{where}, {reason}"
    return f"none: {reason}"


def locked_parts(motion: Motion) -> Iterator[str]:
    """A sentence for each part of a mechanism that cannot move, and for each likely cause."""
    linkage = motion.linkage
    groups = motion.plan.groups
    undriven = locked_links(groups)
    if linkage.drives and undriven:
        yield f"no drive moves {', '.join(undriven)}: that part is locked"

    branch = motion.branch() if len(linkage.inputs) == 1 else None
    stuck = isinstance(branch, BranchPath) and branch.locked
    overconstrained = [group for group in groups if group.redundant]
    if stuck:
        held = overconstrained or [group for group in groups if not group.is_driver]
        links = ", ".join(link for group in held for link in group.links)
        yield (
            f"the mechanism is locked at its start: {links} close at "
            f"{linkage_place(motion.linkage, motion.origin.inputs)}, but cannot move"
        )

    if stuck or not motion.origin.assemblies:
        for group in overconstrained:
            idle = ", ".join(link for link in group.links if idle_twists(linkage, link))
            if idle:
                yield (
                    f"the idle spin or slide of {idle} counts as a freedom, but no drive can use it"
                )
