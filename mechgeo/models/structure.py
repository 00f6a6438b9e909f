"""The sections that `info` shows for a mechanism."""

from collections.abc import Iterator
from typing import Any

from mechgeo.analytic import mobility
from mechgeo.analytic.motion.branch import BranchPath
from mechgeo.analytic.motion.solving import Motion
from mechgeo.check.compare import place
from mechgeo.linkage.geometry import Linkage, Space
from mechgeo.linkage.local import idle_twists
from mechgeo.linkage.state import State
from mechgeo.linkage.structure import locked_links


def locked_parts(motion: Motion) -> Iterator[str]:
    groups = motion.plan.groups
    if motion.linkage.drives and (still := locked_links(groups)):
        yield f"no drive moves {', '.join(still)}: that part is locked"
    stuck = (
        len(motion.linkage.inputs) == 1
        and isinstance(path := motion.branch(), BranchPath)
        and path.locked
    )
    if stuck:
        held = [group for group in groups if group.redundant] or [
            group for group in groups if not group.is_driver
        ]
        links = ", ".join(link for group in held for link in group.links)
        yield f"the mechanism is locked at its start: {links} close at {place(motion.origin.inputs)}, but cannot move"
    for group in groups if stuck or not motion.origin.assemblies else ():
        if group.redundant and (
            idle := [link for link in group.links if idle_twists(motion.linkage, link)]
        ):
            yield f"the idle spin or slide of {', '.join(idle)} counts as a freedom, but no drive can use it"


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
    return counts | {"drives": len(linkage.drives)}


def structure(motion: Motion) -> dict[str, Any]:
    linkage, groups, origin = motion.linkage, motion.plan.groups, motion.origin
    state = None
    where = f" at {place(origin.inputs)}" if origin.inputs else ""
    if origin.assemblies:
        state = State.of(linkage, origin.assemblies[0].poses)
        start = f"{len(origin.assemblies)}{where}" + (
            "" if origin.first.complete else "; there may be others"
        )
    else:
        reason = motion.reason(origin.inputs, origin.first)
        start = (
            f"none at any input that was tried;{where}, {reason}" if where else f"none: {reason}"
        )
    return {
        "mobility": mobility_counts(linkage, state),
        "redundant_constraints": list(mobility.redundant_constraints(linkage, groups)),
        "idle_freedoms": list(mobility.idle_freedoms(linkage)),
        "locked": list(locked_parts(motion)),
        "groups": [str(group) for group in groups],
        "grashof": list(mobility.grashof_types(linkage, groups)),
        "assemblies": start,
    }
