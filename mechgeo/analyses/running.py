"""Run every analysis: at the positions of the rows, and over the whole motion for the summary."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from mechgeo.analyses.analysis import WholeMotion
from mechgeo.analyses.confirming import Claims
from mechgeo.analyses.course import ConstructedCourse
from mechgeo.analyses.exact_course import ExactCourse
from mechgeo.analyses.listing import ANALYSES
from mechgeo.check.compare import Tolerance, figure_mismatches
from mechgeo.check.findings import Figures, Finding
from mechgeo.check.rows import Method, Summary, Values
from mechgeo.linkage.geometry import FRAME, Linkage
from mechgeo.quantities import DEGREES

if TYPE_CHECKING:
    from mechgeo.analytic.motion.branch import Branch
    from mechgeo.analytic.outputs import Output
    from mechgeo.analytic.plan import SolutionPlan
    from mechgeo.linkage.aims import Aim


def analysed_outputs(plan: SolutionPlan) -> dict[str, Output]:
    """What the analyses add to each row of a linkage, when a speed is given."""
    return {name: output for each in ANALYSES for name, output in each.outputs(plan).items()}


def analyse(
    side: Method, plan: SolutionPlan, positions: Any, speeds: Mapping[str, float]
) -> list[Values]:
    """One side's values of those outputs, at each of some `positions` of that side."""
    parts = []
    for analysis in ANALYSES:
        half = analysis.half(side).at_positions
        outputs = analysis.outputs(plan)
        if half and outputs:
            parts.append(half(positions, outputs, speeds))
    return [
        {name: value for part in row for name, value in part.items()}
        for row in zip(*parts, strict=True)
    ]


def computed_motion(
    linkage: Linkage, plan: SolutionPlan, branch: Branch | None, aims: Sequence[Aim] = ()
) -> WholeMotion:
    """A branch of a mechanism file, as the analytic side knows it. `None` if nothing assembles."""
    from mechgeo.analytic.motion.branch import BranchPath  # it loads numba, which no script needs

    if not isinstance(branch, BranchPath):
        return WholeMotion(
            own_figures={"assembles": branch is not None}, linkage=linkage, plan=plan
        )
    return WholeMotion(
        ExactCourse(branch), surveyed_outputs(linkage, plan), {}, linkage, plan, aims
    )


def surveyed_outputs(linkage: Linkage, plan: SolutionPlan) -> list[str]:
    """The slides, and the turns on the frame, that no input sets. Those on the frame come last."""
    driven = {(drive.joint, drive.motion) for drive in linkage.drives.values() if not drive.law}
    group_of = {
        pair.joint: number
        for number, group in enumerate(plan.groups)
        for pair in (*group.inner, *group.outer)
    }
    order = {}
    for name, output in plan.outputs.items():
        if output.order or output.kind not in ("angle", "slide"):
            continue
        motion = "turn" if output.kind == "angle" else "slide"
        on_frame = FRAME in linkage.joints[output.subject].links
        if (output.subject, motion) not in driven and (on_frame or motion == "slide"):
            order[name] = on_frame, group_of.get(output.subject, 0)
    return sorted(order, key=order.__getitem__)


def summarise(
    sides: Mapping[Method, WholeMotion], size: float, own_units: Mapping[str, str] | None = None
) -> Summary:
    """The figures of each side, and where they differ or the construction refutes them.

    `size` is the model's, and `own_units` are those of the figures that it gives for itself.
    """
    summary = Summary(units=dict(own_units or {}))
    figures: dict[Method, Figures] = {}
    findings: dict[tuple[type, str], Finding] = {}
    uncertainties: dict[str, float] = {}
    due: list[str] = []
    undecided: list[tuple[Method, str]] = []
    # A file's formulas have exact slopes, and so locate its figures more closely than a survey can.
    if len(sides) == 2 and sides[Method.ANALYTIC].plan:
        summary.shown = Method.ANALYTIC
    # The side that is shown comes last, so that its findings are the ones kept.
    for side in sorted(sides, key=lambda side: side == summary.shown):
        motion = sides[side]
        figures[side] = dict(motion.own_figures)
        if motion.course:
            figures[side]["assembles"] = motion.course.assembles
        for analysis in ANALYSES:
            half = analysis.half(side).over_motion
            for finding in half(motion) if half else ():
                findings[type(finding), finding.subject] = finding
                figures[side] |= finding.figures()
                for name, value in finding.uncertainties().items():
                    uncertainties[name] = max(value, uncertainties.get(name, 0.0))
                if analysis.graphical.over_motion and analysis.analytic.over_motion:
                    due += finding.figures()
                undecided += [(side, name) for name in finding.undecided()]
        summary.units |= _units(motion)

    summary.findings = tuple(findings.values())
    summary.graphical = figures.get(Method.GRAPHICAL)
    summary.analytic = figures.get(Method.ANALYTIC)
    if summary.graphical is None or summary.analytic is None:
        return summary

    for side, name in undecided:
        del figures[side][name]
        due = [other for other in due if other != name]
    drawn, computed = sides[Method.GRAPHICAL], sides[Method.ANALYTIC]
    if (drawn.course is None) != (computed.course is None):
        due = []  # one side has given up, so the other's figures are unchecked
    tolerance = Tolerance(size, summary.units)
    differing = figure_mismatches(
        summary.graphical, summary.analytic, tolerance, uncertainties, _cycles(drawn), due
    )
    summary.disagreements = tuple(differing or _refuted(summary, uncertainties, drawn))
    return summary


def _cycles(motion: WholeMotion) -> dict[str, float]:
    """The figures that count round and round, each with the change that makes no difference."""
    cycles: dict[str, float] = {}
    if not motion.course:
        return cycles
    input_range = motion.course.input_range
    inputs = [f"{input_range.subject}_limits", f"{input_range.subject}_change_points"]
    for output in motion.surveyed:
        inputs += [f"{output}_min_at", f"{output}_max_at"]
        # A least angle of all but 180 may come out as -180, and the greatest then goes with it.
        if motion.course.tolerance.units.get(output) == DEGREES:
            cycles |= {f"{output}_min": 360.0, f"{output}_max": 360.0}
        cycles[f"{output}_range"] = math.inf
    turn = math.inf if input_range.turns_fully is None else 360.0
    cycles |= dict.fromkeys(inputs, input_range.period or turn)
    cycles[f"{input_range.subject}_period"] = math.inf
    return cycles


def _refuted(summary: Summary, uncertainties: Mapping[str, float], drawn: WholeMotion) -> list[str]:
    """Where the construction does not bear out the figures on which the two surveys agree."""
    if not drawn.course:
        return []
    assert isinstance(drawn.course, ConstructedCourse)
    outputs = drawn.plan.outputs if drawn.plan else {}
    pressure_angles = [name for name, output in outputs.items() if output.kind == "pressure"]
    claims = Claims(
        summary.figures,
        uncertainties,
        drawn.course,
        drawn.surveyed,
        pressure_angles,
        of_linkage=drawn.linkage is not None,
    )
    return claims.refuted()


def _units(motion: WholeMotion) -> dict[str, str]:
    named = (analysis.figures(motion) for analysis in ANALYSES)
    return {name: unit for figures in named for name, unit in figures.items() if unit is not None}


def branch_figures(branch: Branch) -> Figures:
    """The analytic summary of a branch that has been followed already."""
    motion = computed_motion(branch.linkage, branch.plan, branch)
    return summarise({Method.ANALYTIC: motion}, branch.linkage.size).figures
