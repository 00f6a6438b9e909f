"""The figures of the summary that say where a mechanism guides its points."""

from dataclasses import replace

from mechgeo.analytic.five_bars import five_bars
from mechgeo.analytic.motion.branch import BranchPath
from mechgeo.analytic.motion.solving import Motion
from mechgeo.analytic.straying import straying
from mechgeo.check.rows import Summary
from mechgeo.linkage.aims import Aim


def with_guidance(summary: Summary, motion: Motion, branch: int, aims: list[Aim]) -> Summary:
    """Add the five-bars' regions, and how far points stray from their lines and circles."""
    found, path = five_bars(motion.linkage, motion.plan.groups), motion.branch(branch)
    if isinstance(path, BranchPath):
        for aim in aims:
            found |= straying(path, aim)
    figures = {name: value for name, (value, _) in found.items()}
    units = {name: unit for name, (_, unit) in found.items() if unit}
    return replace(summary, analytic={**(summary.analytic or {}), **figures}, units=summary.units | units)
