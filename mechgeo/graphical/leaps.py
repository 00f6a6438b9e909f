"""Take a branch smoothly through a change point, where loci touch or coincide.

Close to such a place the options cannot be told apart, and rounding grows from stage to stage. So
it is leapt over, from three constructed positions before it to three after it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from mechgeo.graphical.rigid_group import Poses
from mechgeo.graphical.stations import Station, lagrange_weights, polynomial_value, predicted
from mechgeo.graphical.stepping import Placement, StageChoice, norm
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.steadying import steadied
from mechgeo.vectors import ORIGIN, Frame, Vector

STRIDES = (1e-3, 4e-3, 1.6e-2, 6.4e-2, 1e-4, 1e-5)
"""The spacings that are tried for those positions, in radians or in fractions of the size."""

SIDE = 3
"""How many of them there are on each side."""

LEAP_ERROR = 0.02
"""The most by which a position may miss its prediction, as a part of the move in one stride."""

LEAP_NOISE = 1e-9
"""What rounding may add to that."""

SMOOTH = 1e-8
"""Across a true change point, the positions lie on one polynomial to within this."""

CLOSING = 0.8
"""Options are about to meet if their distance falls to less than this part in the last stride."""

BISECTIONS = 24
"""How often the two middle strides are halved, to find where a stage changes sides."""

Construct = Callable[[float, Sequence[Station]], Placement]
"""Constructs at a distance along the branch, by the prediction that some stations give."""


class Leap(NamedTuple):
    """A stretch of the branch that is known from the positions on both sides of it.

    Attributes:
        stations: Those positions. The stretch is between the middle two.
        change_point: Where within it the branch crosses another, if it does.
    """

    stations: list[Station]
    change_point: float | None

    def spans(self, along: float) -> bool:
        return self.stations[SIDE - 1].along < along < self.stations[SIDE].along

    def poses_at(self, linkage: Linkage, along: float) -> Poses:
        """Return the links' poses on the polynomial through the stations."""
        weights = lagrange_weights([station.along for station in self.stations], along)

        def blend(vectors: list[Vector]) -> Vector:
            total = ORIGIN
            for vector, weight in zip(vectors, weights, strict=True):
                total += (vector - vectors[0]) * weight
            return vectors[0] + total

        known = steadied(linkage, [station.placement.poses or {} for station in self.stations])
        poses = {}
        for link in known[0]:
            frames = [each[link] for each in known]
            origin = blend([frame.origin for frame in frames])
            z = blend([frame.z for frame in frames])
            x = blend([frame.x for frame in frames])
            poses[link] = Frame.on_axis(origin, z, x)
        return poses


def leap_over(
    middle: float, behind: Callable[[float], Placement], construct: Construct
) -> Leap | None:
    """Return the leap over a place at which no step is sure, or None if nothing goes on smoothly.

    Args:
        middle: The place.
        behind: Constructs the branch at a place before it.
        construct: Constructs by prediction.
    """
    widest = math.inf
    for stride in STRIDES:
        if stride >= widest:
            continue
        places = [middle - count * stride for count in range(SIDE, 0, -1)]
        stations = [Station(along, behind(along)) for along in places]
        if any(station.placement.poses is None for station in stations):
            continue

        for count in range(1, SIDE + 1):
            along = middle + count * stride
            ahead = Station(along, construct(along, stations))
            if not _goes_on_smoothly(stations, ahead):
                break
            stations.append(ahead)
        else:
            if _roughness(stations) <= SMOOTH:
                return Leap(stations, _change_point(stations, construct))
            widest = stride  # loci only come near here, which a longer leap would hide all the more
    return None


def _roughness(stations: list[Station]) -> float:
    """Return how far the last station is off the polynomial through the others."""
    *others, last = stations
    stages = zip(last.choices, predicted(others, last.along), strict=True)
    return max((norm(choice.configuration - due) for choice, due in stages), default=0.0)


def _goes_on_smoothly(stations: list[Station], ahead: Station) -> bool:
    """Return whether each stage is where the stations predict, and no other option is as near."""
    if ahead.placement.poses is None:
        return False

    first, second = stations[:2]
    moves = [
        norm(after.configuration - before.configuration)
        for before, after in zip(first.choices, second.choices, strict=True)
    ]
    move = max(second.along - first.along, *moves)
    expected = predicted(stations, ahead.along)
    for choice, earlier, wanted in zip(ahead.choices, first.choices, expected, strict=True):
        if choice.touching and not earlier.touching:
            return False
        allowed = min(LEAP_ERROR * move + LEAP_NOISE, choice.separation / 4)
        if norm(choice.configuration - wanted) > allowed:
            return False
    return True


def _change_point(stations: list[Station], construct: Construct) -> float | None:
    """Return where the first stage that is singular within a leap is so."""
    for number in range(len(stations[0].choices)):
        choices = [station.choices[number] for station in stations]
        if _options_meet(choices):
            return _meeting_place([station.along for station in stations], choices)
        if choices[SIDE].has_changed_sides(choices[SIDE - 1]):
            return _change_of_sides(stations, number, construct)
    return None


def _options_meet(choices: list[StageChoice]) -> bool:
    """Return whether another option comes in from both sides toward the middle of a leap."""
    before = choices[SIDE - 1].separation < CLOSING * choices[SIDE - 2].separation
    after = choices[SIDE].separation < CLOSING * choices[SIDE + 1].separation
    return before and after and all(choice.others for choice in choices)


def _meeting_place(places: list[float], choices: list[StageChoice]) -> float:
    """Return where the offset to the other option is zero."""
    before = choices[SIDE - 1].others[0]
    measures = [float(choice.others[0] @ before) for choice in choices]
    if measures[SIDE] > 0:
        # The branches are tangent, so the offset falls as a square, and keeps its direction.
        roots = [math.sqrt(abs(measure)) for measure in measures]
        measures = roots[:SIDE] + [-root for root in roots[SIDE:]]
    return polynomial_value(measures, places, 0.0)


def _change_of_sides(stations: list[Station], number: int, construct: Construct) -> float:
    """Return where the loci of a stage coincide, by halving the stretch over which it flips."""
    before = stations[SIDE - 1].choices[number]
    low = stations[SIDE - 1].along
    high = stations[SIDE].along
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        choices = construct(middle, stations).choices
        if len(choices) <= number or choices[number].touching:
            return middle
        if choices[number].has_changed_sides(before):
            high = middle
        else:
            low = middle
    return (low + high) / 2
