"""The list of analyses. Each names its outputs and figures, and has a half for each side."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from mechgeo.analyses.analysis import Analysis, ConstructedPositions, Half, WholeMotion
from mechgeo.analyses.exact_course import ExactCourse
from mechgeo.analyses.extremes import extreme, time_ratio
from mechgeo.analytic import deviation, five_bars
from mechgeo.check.findings import Finding, FiveBarRegion, OutputRange, PathDeviation
from mechgeo.check.rows import Values
from mechgeo.linkage.five_bars import FiveBar, find_five_bars
from mechgeo.linkage.geometry import Space
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.tolerance import LIMIT_ANGLE

if TYPE_CHECKING:
    from mechgeo.analytic.motion.positions import Positions
    from mechgeo.analytic.outputs import Output
    from mechgeo.analytic.plan import SolutionPlan

Units = dict[str, str | None]

VAGUE = 0.01
"""A length that the construction fixes less well than this part of the size is no check."""


def _computed(
    positions: Positions, outputs: Mapping[str, Output], speeds: Mapping[str, float]
) -> list[Values]:
    return positions.values(outputs, speeds)


def _rate_outputs(plan: SolutionPlan) -> dict[str, Output]:
    return {name: output for name, output in plan.outputs.items() if output.order}


def _extremes(motion: WholeMotion) -> Iterator[Finding]:
    if not motion.course:
        return
    yield motion.course.input_range
    yield from motion.ranges


def _extreme_figures(motion: WholeMotion) -> Units:
    if not motion.course:
        return {}
    units = motion.course.tolerance.units
    name = motion.course.input_range.subject
    along = units.get(name, "")
    figures: Units = {f"{name}_limits": along, f"{name}_turns_fully": None}
    if motion.linkage:
        figures |= {f"{name}_period": along, f"{name}_change_points": along}
    for output in motion.surveyed:
        figures[f"{output}_turns_fully"] = None
        for figure in ("min", "max", "range"):
            figures[f"{output}_{figure}"] = units.get(output, "")
        for figure in ("min_at", "max_at"):
            figures[f"{output}_{figure}"] = along
    return figures


def _pressure_outputs(plan: SolutionPlan) -> dict[str, Output]:
    return {name: output for name, output in plan.outputs.items() if output.kind == "pressure"}


def _measured_pressure_angles(
    positions: ConstructedPositions, outputs: Mapping[str, Output], speeds: Mapping[str, float]
) -> list[Values]:
    from mechgeo.graphical.pressure import pressure_angles

    measured = [pressure_angles(each, positions.groups) for each in positions.assemblies]
    names = {output.subject: name for name, output in outputs.items()}
    return [
        {names[joint]: angles[joint] for joint in names if joint in angles} for angles in measured
    ]


def _greatest_pressure_angles(motion: WholeMotion) -> Iterator[Finding]:
    if not (motion.course and motion.plan):
        return
    for name in _pressure_outputs(motion.plan):
        if tracks := motion.course.tracks(name):
            greatest = extreme(motion.course, name, tracks, 1)
            if greatest.value > 90 - LIMIT_ANGLE:  # the loci touch there
                greatest = greatest._replace(value_uncertainty=LIMIT_ANGLE)
            yield OutputRange(name, greatest=greatest._replace(at=None))


def _pressure_figures(motion: WholeMotion) -> Units:
    if not (motion.course and motion.plan):
        return {}
    return {f"{name}_max": DEGREES for name in _pressure_outputs(motion.plan)}


def _time_ratio(motion: WholeMotion) -> Iterator[Finding]:
    # A file's outputs are in the order of their groups. A script's do not say which is the last.
    if motion.course and motion.linkage and (ratio := time_ratio(motion.course, motion.ranges)):
        yield ratio


def _five_bars(motion: WholeMotion) -> list[FiveBar]:
    if not (motion.linkage and motion.plan):
        return []
    return list(find_five_bars(motion.linkage, motion.plan.groups))


def _computed_regions(motion: WholeMotion) -> Iterator[Finding]:
    for five_bar in _five_bars(motion):
        assert motion.linkage
        yield FiveBarRegion(five_bar.middle, five_bars.reach(motion.linkage, five_bar))


def _constructed_regions(motion: WholeMotion) -> Iterator[Finding]:
    from mechgeo.graphical.five_bars import area_uncertainty, reach

    for five_bar in _five_bars(motion):
        assert motion.linkage
        uncertainty = area_uncertainty(motion.linkage)
        yield FiveBarRegion(five_bar.middle, reach(motion.linkage, five_bar), uncertainty)


def _region_figures(motion: WholeMotion) -> Units:
    on_sphere = motion.linkage and motion.linkage.space == Space.SPHERICAL
    distance = DEGREES if on_sphere else MILLIMETRES
    figures: Units = {}
    for five_bar in _five_bars(motion):
        name = five_bar.middle
        figures[f"{name}_two_cranks"] = None
        figures[f"{name}_span"] = distance
        figures[f"{name}_span_needed"] = distance
        for leg in five_bar.legs:
            figures[f"{name}_ring_{leg.crank}"] = distance
        figures[f"{name}_region_area"] = f"{MILLIMETRES}²"
    return figures


def _computed_deviations(motion: WholeMotion) -> Iterator[Finding]:
    if isinstance(motion.course, ExactCourse):
        for aim in motion.aims:
            yield PathDeviation(aim.point, *deviation.deviation(motion.course.path, aim))


def _constructed_deviations(motion: WholeMotion) -> Iterator[Finding]:
    if not motion.aims:
        return
    from mechgeo.analyses.followed_course import FollowedCourse
    from mechgeo.graphical.deviation import deviation as measured

    if isinstance(motion.course, FollowedCourse):
        for aim in motion.aims:
            path = motion.course.point_path(aim.point)
            stretch, fit, doubts = measured(path, aim)
            vague = tuple(name for name in fit if doubts.get(name, 0.0) > VAGUE * path.size)
            yield PathDeviation(aim.point, stretch, fit, doubts, vague)


def _deviation_figures(motion: WholeMotion) -> Units:
    if not motion.course:
        return {}
    along = motion.course.tolerance.units.get(motion.course.input_range.subject, "")
    figures: Units = {}
    for aim in motion.aims:
        figures[f"{aim.point}_stretch"] = along
        for name in deviation.FIGURES[aim.shape]:
            figures[f"{aim.point}_{name}"] = MILLIMETRES
    return figures


ANALYSES = (
    Analysis("rates", analytic=Half(at_positions=_computed), outputs=_rate_outputs),
    Analysis(
        "extremes",
        graphical=Half(over_motion=_extremes),
        analytic=Half(over_motion=_extremes),
        figures=_extreme_figures,
    ),
    Analysis(
        "pressure angle",
        graphical=Half(
            at_positions=_measured_pressure_angles, over_motion=_greatest_pressure_angles
        ),
        analytic=Half(at_positions=_computed, over_motion=_greatest_pressure_angles),
        outputs=_pressure_outputs,
        figures=_pressure_figures,
    ),
    Analysis(
        "time ratio",
        graphical=Half(over_motion=_time_ratio),
        analytic=Half(over_motion=_time_ratio),
        figures=lambda motion: {"time_ratio": None},
    ),
    Analysis(
        "five-bar regions",
        graphical=Half(over_motion=_constructed_regions),
        analytic=Half(over_motion=_computed_regions),
        figures=_region_figures,
    ),
    Analysis(
        "paths",
        graphical=Half(over_motion=_constructed_deviations),
        analytic=Half(over_motion=_computed_deviations),
        figures=_deviation_figures,
    ),
)
