"""The positions that are known to be on a branch, and what they say of the way ahead.

Distances along a branch are those of its fastest drive, in radians or in fractions of the size.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from mechgeo.graphical.stepping import Configuration, Placement, StageChoice

NEAR_DEAD_POINT = 1e-7
"""A dead point is approached as closely as this, and is then extrapolated."""

NEAR_ESCAPE = 1e-5
"""The same for an input at which a slide runs off to infinity."""

ESCAPING = 30
"""A joint that is this many sizes away may be on its way to infinity."""

MEETING = 0.1
"""Options that are nearer to each other than this may be about to meet."""

SPREAD = 2
"""An end is estimated from stations at which a measure differs by this factor at least."""

LOOKED_BACK = 40
"""Among how many of the last stations those are looked for."""

STEADY = 0.05
"""Two estimates of the distance to an end must agree to this part of it."""


class Station(NamedTuple):
    """A position on the branch, `along` so far from the start."""

    along: float
    placement: Placement

    @property
    def choices(self) -> list[StageChoice]:
        return self.placement.choices


class Ending(Enum):
    """Why a branch goes no further."""

    DEAD_POINT = auto()
    """It meets another, and the two end together."""
    ESCAPE = auto()
    """A slide runs off to infinity."""
    LOCKED = auto()
    """It never left the start."""
    LOST = auto()
    """The construction cannot tell how it goes on."""


class PathEnd(NamedTuple):
    along: float
    ending: Ending


def lagrange_weights(places: Sequence[float], at: float) -> list[float]:
    """Return the weights that give a polynomial's value `at` a place from its values at others."""
    weights = []
    for place in places:
        factors = [(at - other) / (place - other) for other in places if other != place]
        weights.append(math.prod(factors))
    return weights


def polynomial_value(places: Sequence[float], values: Sequence[float], at: float) -> float:
    """Return the value `at` a place of the polynomial that has these values at those places."""
    weights = lagrange_weights(places, at)
    changes = [weight * (value - values[0]) for weight, value in zip(weights, values, strict=True)]
    return values[0] + sum(changes)


def predicted(stations: Sequence[Station], along: float) -> list[Configuration]:
    """Return each stage's configuration on the polynomial through a few stations."""
    weights = lagrange_weights([station.along for station in stations], along)
    expected = []
    for choices in zip(*(station.choices for station in stations), strict=True):
        total = weights[0] * choices[0].configuration
        for weight, choice in zip(weights[1:], choices[1:], strict=True):
            total = total + weight * choice.configuration
        expected.append(total)
    return expected


def distance_to_meeting(before: Station, last: Station) -> float:
    """Return how much further a stage would meet its nearest other option, at the present rate.

    Toward a dead point the square of their distance falls steadily, so this is exact there.
    """
    least = math.inf
    for then, now in zip(before.choices, last.choices, strict=True):
        if then.others and now.others:
            distance = _distance_to_zero(before, then.separation**2, last, now.separation**2)
            least = min(least, distance)
    return least


def end_ahead(stations: Sequence[Station], closeness: float = 1.0) -> PathEnd | None:
    """Return the end that the last stations are plainly about to reach, if there is one.

    It must be within `closeness` times the usual distance.
    """
    for number, choice in enumerate(stations[-1].choices):
        if choice.separation < MEETING:
            within = closeness * NEAR_DEAD_POINT
            zero = _steady_zero(stations, number, lambda each: each.separation**2, within)
            if zero is not None:
                return PathEnd(zero, Ending.DEAD_POINT)

        if choice.reach > ESCAPING / closeness:
            within = closeness * NEAR_ESCAPE
            zero = _steady_zero(stations, number, lambda each: 1 / each.reach, within)
            if zero is not None:
                return PathEnd(zero, Ending.ESCAPE)
    return None


def _distance_to_zero(before: Station, then: float, last: Station, now: float) -> float:
    """Return how far beyond the `last` station a measure that falls steadily reaches zero."""
    if now >= then:
        return math.inf
    return (last.along - before.along) * now / (then - now)


def _steady_zero(
    stations: Sequence[Station], number: int, measure: Callable[[StageChoice], float], within: float
) -> float | None:
    """Return where a measure of one stage reaches zero, if it falls steadily and is near to it."""
    # Stations that are close together would make any measure look straight.
    latest: list[Station] = []
    measures: list[float] = []
    for station in reversed(stations[-LOOKED_BACK:]):
        value = measure(station.choices[number])
        if not measures or SPREAD * measures[0] <= value < math.inf:
            latest.insert(0, station)
            measures.insert(0, value)
        if len(latest) == 3:
            break
    else:
        return None

    first, second, third = latest
    earlier = second.along + _distance_to_zero(first, measures[0], second, measures[1])
    distance = _distance_to_zero(second, measures[1], third, measures[2])
    if distance > within or abs(third.along + distance - earlier) > STEADY * distance:
        return None
    return polynomial_value(measures, [station.along for station in latest], 0.0)
