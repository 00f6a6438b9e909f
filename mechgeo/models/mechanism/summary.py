"""The summary of a mechanism file: each side surveys the branch that it has followed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from mechgeo.analyses.analysis import WholeMotion
from mechgeo.analyses.running import computed_motion, summarise, surveyed_outputs
from mechgeo.analytic.motion.branch import BranchPath, input_reach
from mechgeo.check.rows import Method, Summary
from mechgeo.errors import KernelError, Unreachable
from mechgeo.linkage.aims import Aim
from mechgeo.models.mechanism.dimensioned import DimensionedMechanism


def mechanism_summary(
    mechanism: DimensionedMechanism, aims: Sequence[Aim], number: int, method: Method
) -> Summary:
    """Return the figures of the branch with this number, from the sides that are to run."""
    linkage = mechanism.linkage
    sides = {}
    if method != Method.GRAPHICAL:
        branch = mechanism.motion.branch(number)
        sides[Method.ANALYTIC] = computed_motion(linkage, mechanism.plan, branch, aims)
    if method == Method.ANALYTIC or not mechanism.constructible:
        return summarise(sides, linkage.size)

    from mechgeo.analyses.followed_course import BranchLost  # the analytic side runs without it

    try:
        constructed = _constructed_motion(mechanism, aims, number, method)
        return summarise({**sides, Method.GRAPHICAL: constructed}, linkage.size)
    except BranchLost as lost:
        cause = f"it cannot follow the branch at {lost}"
    except (KernelError, Unreachable) as error:
        cause = str(error)
    summary = summarise(sides, linkage.size)
    return replace(summary, notes=(f"the construction gives no summary: {cause}",))


def _constructed_motion(
    mechanism: DimensionedMechanism, aims: Sequence[Aim], number: int, method: Method
) -> WholeMotion:
    from mechgeo.analyses.followed_course import FollowedCourse
    from mechgeo.graphical.following import SingleInputBranch

    linkage = mechanism.linkage
    plan = mechanism.plan
    alone = method == Method.GRAPHICAL
    if not (alone or mechanism.motion.origin.assemblies):
        # That nothing assembles anywhere takes a search, which only closed forms make quickly.
        if not plan.has_closed_form:
            return WholeMotion(linkage=linkage, plan=plan)
        alone = True

    branch = mechanism.constructed_branches(alone).branch(number)
    if not isinstance(branch, SingleInputBranch):
        figures = {"assembles": branch is not None}
        return WholeMotion(own_figures=figures, linkage=linkage, plan=plan)

    # An input that never repeats is followed equally far on both sides.
    computed = None if alone else mechanism.motion.branch(number)
    if isinstance(computed, BranchPath):
        extent = computed.extent
    else:
        extent = input_reach(linkage, branch.name)

    units = {name: output.unit for name, output in plan.outputs.items()}
    units[branch.name] = linkage.drives[branch.name].unit
    course = FollowedCourse(branch, mechanism.measured_output, units, extent)
    return WholeMotion(course, surveyed_outputs(linkage, plan), {}, linkage, plan, aims)
