"""The symbols for a mechanism's frame, after ISO 3952: hatched supports and fixed guides.

They are the same size at every scale. Lengths are in millimetres of paper.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mechgeo.drawing.entities import DrawnJoint
from mechgeo.export.sheet.marks import Box, PaperPolyline, Stroke, centred_line, dot, line
from mechgeo.export.sheet.paper import CELL, Paper
from mechgeo.export.sheet.symbols import END_ON, SLEEVE, SOCKET_RADIUS, SYMBOL_CLUTTER, has_axis
from mechgeo.export.sheet.views import View

HATCH_RUN = 1.6
"""How far a line of hatching goes along the ground."""

HATCH_DEPTH = 1.8
"""How far it goes into the ground."""

STEM_LENGTH = 5.5
"""The distance from the axis of a sleeve to the ground that it stands on."""

STAND_HEIGHT = 6.5
"""The height of the triangle under a pivot."""

STAND_HALF_BASE = 3.3
"""Half the base of that triangle."""

GUIDE_OVERRUN = 14
"""How far a guide goes on beyond each end of the travel."""

GUIDE_HALF_GROUND = 3.5
"""Half the length of the ground at each end of a guide."""

UP = 0.01 + 1j
"""Upward, but tilted enough to put the hatching of an upright guide on its left."""


def draw_support(paper: Paper, joint: DrawnJoint, view: View) -> complex:
    """Stand a joint that stays in its place on the ground, and return the direction of that."""
    at = view.at(joint.frame.origin)
    axis = view.direction(joint.frame.z)
    if has_axis(joint) and abs(axis) >= END_ON:
        sides = [1j * axis / abs(axis) * sign for sign in (1, -1)]
        sides.sort(key=lambda side: (round(side.imag, 6), side.real))  # the lower, or else the left
        choices = [_stem(at, side) for side in sides]
    else:
        choices = [_stand(at, down) for down in (-1j, 1j, -1, 1)]

    strokes = _clearest(paper, at, choices)
    paper.add("frame", *strokes)

    ground = strokes[1:]
    on_ground = np.concatenate([stroke.places(CELL) for stroke in ground])
    paper.reserve(Box.around(on_ground), SYMBOL_CLUTTER)
    down = complex(ground[0].places(1).mean()) - at
    return down / abs(down)


def draw_guide(paper: Paper, start: complex, end: complex) -> None:
    """Draw a guide, fixed at each end, for a joint that slides between two places."""
    along = (end - start) / abs(end - start)
    first = start - GUIDE_OVERRUN * along
    last = end + GUIDE_OVERRUN * along
    paper.add("frame", line(first, last))

    down = min((1j * along, -1j * along), key=lambda side: dot(side, UP))
    inward = GUIDE_HALF_GROUND * along
    for middle in (first + inward, last - inward):
        paper.add("frame", *_ground(middle, down, GUIDE_HALF_GROUND))


def _stem(at: complex, down: complex) -> list[Stroke]:
    """Return a line from the side of a sleeve to the ground, and then that ground."""
    foot = at + STEM_LENGTH * down
    stem = line(at + SLEEVE.imag * down, foot)
    ground = _ground(foot, down, half_length=4)
    return [stem, *ground]


def _stand(at: complex, down: complex) -> list[Stroke]:
    """Return the two legs under a pivot, and then the ground that they stand on."""
    first_foot = at + down * complex(STAND_HEIGHT, -STAND_HALF_BASE)
    second_foot = at + down * complex(STAND_HEIGHT, STAND_HALF_BASE)
    legs = PaperPolyline([first_foot, at, second_foot])
    ground = _ground(at + STAND_HEIGHT * down, down, half_length=5.5)
    return [legs, *ground]


def _ground(middle: complex, down: complex, half_length: float) -> list[Stroke]:
    """Return the line of a piece of ground, and then its hatching on the side `down`."""
    across = 1j * down
    strokes: list[Stroke] = [centred_line(middle, across * half_length)]

    count = round(half_length * 1.2)
    for offset in np.linspace(-half_length + HATCH_RUN, half_length, count).tolist():
        start = middle + across * offset
        end = middle + across * (offset - HATCH_RUN) + down * HATCH_DEPTH
        strokes.append(line(start, end))
    return strokes


def _clearest(paper: Paper, at: complex, choices: Sequence[list[Stroke]]) -> list[Stroke]:
    """Return the support that runs into the fewest links. An earlier one is preferred."""
    costs = []
    for rank, strokes in enumerate(choices):
        places = np.concatenate([stroke.places(CELL / 2) for stroke in strokes])
        outside_symbol = places[np.abs(places - at) > SOCKET_RADIUS]
        costs.append(paper.crossings(outside_symbol) + rank / 2)
    return choices[costs.index(min(costs))]
