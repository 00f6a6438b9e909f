"""The positions that are known to be on a branch, and what they say of the way ahead.

Distances along a branch are those of its fastest drive, in radians or in fractions of the size.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from mechgeo.graphical.stepping import Configuration, Placement, StageChoice

NEAR_DEAD_POINT = 1e-7
"""A dead point is approached as closely as this, and is then extrapolated."""

NEAR_ESCAPE = 1e-5
"""The same for an input at which a slide runs off to infinity."""

ESCAPING = 30
"""A joint that is this many sizes away may be on its way to infinity."""

ESCAPED = 2000
"""One that is so many away is hard to construct, and is followed no further than need be."""

STALLED_CLOSENESS = 100
"""Then, or where steps fail, an end counts from so many times the usual distance."""

END_STATIONS = 4
"""From how many stations an end is extrapolated."""

MEETING = 0.1
"""Options that are nearer to each other than this may be about to meet."""

SPREAD = 2
"""An end is estimated from stations at which a measure differs by this factor at least."""

LOOKED_BACK = 60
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
    STOP = auto()
    """A joint meets one of its limits."""
    LOCKED = auto()
    """It never left the start."""
    LOST = auto()
    """The construction cannot tell how it goes on."""


class PathEnd(NamedTuple):
    """Where and why a branch ends. The links move smoothly in this `power` of the distance left."""

    along: float
    ending: Ending
    power: float = 0.5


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
            step = last.along - before.along
            least = min(least, _distance_to_zero(step, then.separation**2, now.separation**2))
    return least


def end_ahead(stations: Sequence[Station], stalled: bool = False) -> PathEnd | None:
    """Return the end that the last stations are plainly about to reach, if there is one.

    It may be further off if the steps have `stalled`.
    """
    closeness = STALLED_CLOSENESS if stalled else 1
    latest = stations[-LOOKED_BACK:]
    places = [station.along for station in latest]
    for number, choice in enumerate(stations[-1].choices):
        if choice.separation < MEETING:
            within = closeness * NEAR_DEAD_POINT
            separations = [each.choices[number].separation for each in latest]
            zero = _steady_zero(places, [each**2 for each in separations], within)
            if zero is not None:
                return PathEnd(zero, Ending.DEAD_POINT)

        if choice.reach > ESCAPING / closeness:
            slack = STALLED_CLOSENESS if choice.reach > ESCAPED else closeness
            reaches = [each.choices[number].reach for each in latest]
            # Guides become parallel steadily, or at a dead point of their directions.
            for power, near in ((1.0, NEAR_ESCAPE), (0.5, NEAR_DEAD_POINT)):
                measures = [each ** (-1 / power) for each in reaches]
                zero = _steady_zero(places, measures, slack * near, smooth_in=power)
                if zero is not None:
                    return PathEnd(zero, Ending.ESCAPE, power)
    return None


def _distance_to_zero(step: float, then: float, now: float) -> float:
    """Return how much further a measure reaches zero, if it goes on as in the last step."""
    return step * now / (then - now) if now < then else math.inf


def _steady_zero(
    places: list[float], measures: list[float], within: float, smooth_in: float = 1.0
) -> float | None:
    """Return where a measure reaches zero, if it falls steadily and is `within` so far of that.

    The place is a smooth function of the measure to the power `smooth_in`.
    """
    # Stations that are close together would make any measure look straight.
    kept = [len(places) - 1]
    for index in reversed(range(len(places))):
        if SPREAD * measures[kept[-1]] <= measures[index] < math.inf:
            kept.append(index)
    if len(kept) < END_STATIONS:
        return None
    places = [places[index] for index in kept[:END_STATIONS]]
    measures = [measures[index] for index in kept[:END_STATIONS]]

    distance = _distance_to_zero(places[0] - places[1], measures[1], measures[0])
    earlier = places[1] + _distance_to_zero(places[1] - places[2], measures[2], measures[1])
    if distance > within or abs(places[0] + distance - earlier) > STEADY * distance:
        return None
    return polynomial_value([each**smooth_in for each in measures], places, 0.0)
