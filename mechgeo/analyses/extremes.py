"""Survey a branch for the extremes of its outputs, and for the time ratio.

This serves scripts and mechanism files, on either side. Only the `Course` differs.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from mechgeo.analyses.course import Course, Track
from mechgeo.check.findings import Extreme, OutputRange, TimeRatio
from mechgeo.quantities import DEGREES, wrapped

STILL = 100
"""An output that moves by no more than so many tolerances has no input at its extremes."""

MOST_BLUR = 1e-5
"""Uncertain extremes count as equal only within this part of the output's swing."""

ALMOST_ROUND = 1e-3
"""Among equal extremes, an input that is this short of a whole period counts as its beginning."""


def output_ranges(course: Course, outputs: Iterable[str]) -> Iterator[OutputRange]:
    """The range of each output that has values on the course."""
    for output in outputs:
        if tracks := course.tracks(output):
            yield _output_range(course, output, tracks)


def _output_range(course: Course, output: str, tracks: list[Track]) -> OutputRange:
    is_angle = course.tolerance.units.get(output) == DEGREES
    turns_fully = course.turns_fully(output, tracks) if is_angle else None
    if turns_fully and course.input_range.period:
        return OutputRange(output, turns_fully)

    least = extreme(course, output, tracks, -1)
    greatest = extreme(course, output, tracks, 1)
    if is_angle:
        shift = wrapped(least.value) - least.value
        least = least._replace(value=least.value + shift)
        greatest = greatest._replace(value=greatest.value + shift)
    swing = greatest.value - least.value
    if math.isfinite(swing) and swing <= STILL * course.tolerance.allowed(output, greatest.value):
        least = least._replace(at=None)
        greatest = greatest._replace(at=None)
    return OutputRange(output, turns_fully, _if_finite(least), _if_finite(greatest))


def _if_finite(found: Extreme) -> Extreme | None:
    """A slide that runs off to infinity has no extreme on that side."""
    return found if math.isfinite(found.value) else None


def extreme(course: Course, output: str, tracks: list[Track], sign: int) -> Extreme:
    """The least (`sign` -1) or the greatest (1) value. Of equal ones, that at the least input."""
    peaks = [peak for track in tracks for peak in course.peaks(output, track, sign)]
    best = max(peaks, key=lambda peak: sign * peak.value)
    if math.isinf(best.value):
        return best
    allowed = course.tolerance.allowed(output, best.value)
    swing = max(float(np.ptp(track.values)) for track in tracks)
    tied = []
    for peak in peaks:
        blur = min(max(peak.value_uncertainty, best.value_uncertainty), MOST_BLUR * swing)
        if peak.at is not None and abs(peak.value - best.value) <= max(allowed, blur):
            tied.append(peak._replace(at=course.reported(peak.at)))
    return min(tied, key=lambda peak: course.reported((peak.at or 0.0) + ALMOST_ROUND))


def time_ratio(course: Course, ranges: list[OutputRange]) -> TimeRatio | None:
    """That of the last output that goes once to and fro in a period, if there is one."""
    period = course.input_range.period
    if not period or course.corners:  # a dwell belongs to neither stroke
        return None
    for found in reversed(ranges):
        least, greatest = found.least, found.greatest
        if not (least and greatest) or least.at is None or greatest.at is None:
            continue
        if _reversals(course, found.subject) == 2:
            stroke = (greatest.at - least.at) % period
            quick, slow = sorted((stroke, period - stroke))
            doubt = least.at_uncertainty + greatest.at_uncertainty
            return TimeRatio(found.subject, slow / quick, doubt * period / quick**2)
    return None


def _reversals(course: Course, output: str) -> int:
    """How often an output turns back in a period."""
    (track,) = course.tracks(output)
    steps = np.diff(track.values)
    noise = course.tolerance.allowed(output, float(track.values[0]))
    rising = steps[np.abs(steps) > noise] > 0
    return int((rising != np.roll(rising, 1)).sum())
