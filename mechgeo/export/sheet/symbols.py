"""The symbols for pairs and for the frame, after ISO 3952. They are the same size at every scale."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mechgeo.drawing.entities import DrawnJoint
from mechgeo.export.sheet.marks import (
    Box,
    Conic,
    Mask,
    Polyline,
    Stroke,
    bearing,
    circle,
    dot,
    line,
    turn,
)
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.views import View
from mechgeo.linkage.pairs import KINDS

PIN, BALL, SOCKET = 1.6, 1.5, 2.7
SLEEVE = complex(3.6, 1.9)
"""Half the length and half the width."""
SLOT = complex(5.0, BALL + 0.5)
BAR = complex(5.0, 1.0)
BLOCK = complex(5.0, 2.9)

END_ON = 0.2
"""An axis foreshortened to less than this is taken to point at the eye."""


def _corners(at: complex, along: complex, half: complex) -> list[complex]:
    return [at + along * corner for corner in Box(-half, half).corners]


def _cover(paper: Paper, outline: Sequence[complex], layer: str = "pairs") -> None:
    paper.add(layer, Mask(list(outline)))
    paper.reserve(Box.around(outline).grown(-0.4), 40)


def ring(paper: Paper, at: complex, radius: float, layer: str = "pairs") -> None:
    _cover(paper, [at + radius * turn(degrees) for degrees in range(0, 360, 20)], layer)
    paper.add(layer, circle(at, radius))


def _block(paper: Paper, at: complex, along: complex, half: complex) -> None:
    _cover(paper, corners := _corners(at, along, half))
    paper.add("pairs", Polyline(corners, closed=True))


def _sleeve(paper: Paper, at: complex, axis: complex, depth: float) -> None:
    """A short cylinder about an axis that is seen as `axis` and comes `depth` toward the eye."""
    if abs(depth) < 0.02:
        _block(paper, at, axis / abs(axis), SLEEVE)
        return
    axis *= math.copysign(1, depth)
    across, bulge = 1j * axis / abs(axis) * SLEEVE.imag, axis / abs(axis) * SLEEVE.imag * abs(depth)
    near, far = at + axis * SLEEVE.real, at - axis * SLEEVE.real
    back = Conic(far, across, -bulge, 0, math.pi)
    _cover(paper, [*back.places(1), *Conic(near, -across, bulge, 0, math.pi).places(1)])
    sides = [line(near + side, far + side) for side in (across, -across)]
    paper.add("pairs", back.principal(), Conic(near, across, bulge).principal(), *sides)


def _on_axis(paper: Paper, place: SymbolPlace) -> None:
    """A revolute, cylindrical or screw pair: a sleeve on a shaft, which in the first has a collar at each end."""
    joint, at, axis = place.joint, place.at, place.axis
    depth = joint.frame.z.dot(place.view.frame.z)
    if abs(axis) < END_ON:
        ring(paper, at, PIN if joint.kind == "R" else SOCKET)
        if joint.kind != "R":
            paper.add("pairs", circle(at, 1.2, 0, 360 if joint.kind == "C" else 270))
        return
    along = axis / abs(axis)
    toward = axis * math.copysign(1, depth)
    collar = SLEEVE.real + (1.0 + SLEEVE.imag * abs(depth)) / abs(axis)
    reach = collar + (0 if joint.kind == "R" else 2.0)
    paper.add("links", line(at, at - toward * reach))
    _sleeve(paper, at, axis, depth)
    paper.add("links", line(at + toward * SLEEVE.real, at + toward * reach), level="pairs")
    if joint.kind == "R":
        paper.add(
            "pairs",
            *(
                line(at + end - 1.5j * along, at + end + 1.5j * along)
                for end in (axis * collar, -axis * collar)
            ),
        )
    elif joint.kind == "screw":
        paper.add(
            "pairs",
            Polyline(
                at - toward * 0.5 + axis * 0.8 * k + 1.1j * along * (-1) ** k for k in range(-2, 3)
            ),
        )


def slides(joint: DrawnJoint) -> bool:
    return "slide" in KINDS[joint.kind].outputs


def has_axis(joint: DrawnJoint) -> bool:
    """Whether the joint turns about one axis, or slides along one."""
    return bool(KINDS[joint.kind].outputs)


class SymbolPlace(NamedTuple):
    """Where a joint's symbol goes on the paper.

    Attributes:
        at: The joint's point.
        axis: Its axis, foreshortened.
        socket: The direction in which the link that holds a ball leaves it.
    """

    joint: DrawnJoint
    view: View
    at: complex
    axis: complex
    socket: complex

    @property
    def end_on(self) -> bool:
        return abs(self.axis) < END_ON

    @property
    def along(self) -> complex:
        """The direction of the axis, or level if that points at the eye."""
        return 1 + 0j if self.end_on else self.axis / abs(self.axis)


def draw_pair(paper: Paper, joint: DrawnJoint, view: View, socket: complex) -> None:
    place = SymbolPlace(
        joint, view, view.at(joint.frame.origin), view.direction(joint.frame.z), socket
    )
    SYMBOLS[joint.kind](paper, place)


def _prismatic(paper: Paper, place: SymbolPlace) -> None:
    at, axis = place.at, place.axis
    if not place.end_on and "frame" not in place.joint.links:  # the guide comes out at both ends
        paper.add("links", line(at - axis * (BLOCK.real + 4), at + axis * (BLOCK.real + 4)))
    _block(paper, at, place.along, complex(max(BLOCK.real * abs(axis), BLOCK.imag), BLOCK.imag))
    if place.end_on:
        paper.add("pairs", Polyline(_corners(at, place.along, 1.1 + 1.1j), closed=True))


def _ball(paper: Paper, place: SymbolPlace) -> None:
    at, socket = place.at, place.socket
    _cover(
        paper,
        [at + (SOCKET if abs(k) <= 120 else BALL) * socket * turn(k) for k in range(-180, 180, 10)],
    )
    paper.add(
        "pairs", circle(at, BALL), circle(at, SOCKET, bearing(socket) - 120, bearing(socket) + 120)
    )


def _pinned_ball(paper: Paper, place: SymbolPlace) -> None:
    _ball(paper, place)
    across = 1j * place.socket
    paper.add("pairs", line(place.at + across * BALL, place.at + across * (SOCKET + 1.6)))


def _universal(paper: Paper, place: SymbolPlace) -> None:
    ring(paper, place.at, SOCKET)
    for degrees in (45, 135):
        arm = SOCKET * place.along * turn(degrees)
        paper.add("pairs", line(place.at - arm, place.at + arm))


def _pin_in_slot(paper: Paper, place: SymbolPlace) -> None:
    _block(paper, place.at, place.along, SLOT)
    paper.add("pairs", circle(place.at, BALL))


def _ball_in_tube(paper: Paper, place: SymbolPlace) -> None:
    if place.end_on:
        ring(paper, place.at, SOCKET)
    else:
        corners = _corners(place.at, place.along, SLOT)
        _cover(paper, corners)
        paper.add("pairs", line(*corners[:2]), line(*corners[2:]))
    paper.add("pairs", circle(place.at, BALL))


def _pinned_ball_in_tube(paper: Paper, place: SymbolPlace) -> None:
    _ball_in_tube(paper, place)
    across = 1j * place.along
    paper.add("pairs", line(place.at + across * BALL, place.at + across * (SOCKET + 1.6)))


def _crossed_bars(paper: Paper, place: SymbolPlace) -> None:
    """A short piece of each bar, the second over the first."""
    second = place.joint.second_frame
    for axis in (place.axis, place.view.direction(second.z) if second else 1j * place.along):
        if abs(axis) < END_ON:
            ring(paper, place.at, BAR.imag)
        else:
            _block(paper, place.at, axis / abs(axis), BAR)


def _plane(paper: Paper, place: SymbolPlace) -> complex:
    """A plane that is square to the axis, seen edge on. Gives the direction of its normal."""
    at, normal = place.at, 1j if place.end_on else place.along
    _cover(paper, _corners(at, normal, complex(0.7, 4.5)))
    paper.add("pairs", line(at + normal * (-0.7 - 4.5j), at + normal * (-0.7 + 4.5j)))
    return normal


def _planar(paper: Paper, place: SymbolPlace) -> None:
    normal = _plane(paper, place)
    paper.add("pairs", line(place.at + normal * (0.7 - 3j), place.at + normal * (0.7 + 3j)))


def _point_on_plane(paper: Paper, place: SymbolPlace) -> None:
    normal = _plane(paper, place)
    ring(paper, place.at + normal * (BALL - 0.6), BALL)


SYMBOLS: dict[str, Callable[[Paper, SymbolPlace], None]] = {
    "R": _on_axis,
    "P": _prismatic,
    "screw": _on_axis,
    "C": _on_axis,
    "universal": _universal,
    "pinned-ball": _pinned_ball,
    "pin-in-slot": _pin_in_slot,
    "S": _ball,
    "planar": _planar,
    "pinned-ball-in-tube": _pinned_ball_in_tube,
    "ball-in-tube": _ball_in_tube,
    "point-on-plane": _point_on_plane,
    "crossed-bars": _crossed_bars,
}
"""How each kind of pair is drawn."""


def draw_bridge(paper: Paper, at: complex, side: complex) -> None:
    paper.add("pairs", circle(at, SOCKET, bearing(side) - 90, bearing(side) + 90))


def _hatched(at: complex, down: complex, half: float) -> list[Stroke]:
    """A piece of ground, with its hatching on the side of `down`."""
    across = 1j * down
    feet = np.linspace(-half + 1.6, half, round(half * 1.2)).tolist()
    return [
        line(at - across * half, at + across * half),
        *(line(at + across * foot, at + across * (foot - 1.6) + down * 1.8) for foot in feet),
    ]


def _clearest(paper: Paper, at: complex, choices: Sequence[list[Stroke]]) -> list[Stroke]:
    """The drawing that runs into the fewest links; the earlier is preferred."""
    covered = [np.concatenate([stroke.places(0.25) for stroke in strokes]) for strokes in choices]
    costs = [
        paper.crossings(places[np.abs(places - at) > SOCKET]) + rank / 2
        for rank, places in enumerate(covered)
    ]
    return choices[costs.index(min(costs))]


def draw_support(paper: Paper, joint: DrawnJoint, view: View) -> complex:
    """Stand a pair that stays in its place on the frame. Gives the direction of the ground."""
    at, axis = view.at(joint.frame.origin), view.direction(joint.frame.z)
    if has_axis(joint) and abs(axis) >= END_ON:
        sides = sorted(
            (1j * axis / abs(axis) * sign for sign in (1, -1)),
            key=lambda side: (round(side.imag, 6), side.real),
        )
        choices = [
            [line(at + SLEEVE.imag * side, at + 5.5 * side), *_hatched(at + 5.5 * side, side, 4)]
            for side in sides
        ]
    else:
        choices = [
            [
                Polyline([at + down * (6.5 - 3.3j), at, at + down * (6.5 + 3.3j)]),
                *_hatched(at + 6.5 * down, down, 5.5),
            ]
            for down in (-1j, 1j, -1, 1)
        ]
    strokes = _clearest(paper, at, choices)
    paper.add("frame", *strokes)
    ground = np.concatenate([stroke.places(0.5) for stroke in strokes[1:]])
    paper.reserve(Box.around(ground), 40)
    down = complex(strokes[1].places(1).mean()) - at
    return down / abs(down)


def draw_guide(paper: Paper, start: complex, end: complex) -> None:
    """A fixed guide for a pair that slides between two places, held by the frame at each end."""
    along = (end - start) / abs(end - start)
    first, last = start - 14 * along, end + 14 * along
    down = min((1j * along, -1j * along), key=lambda side: dot(side, 0.01 + 1j))
    paper.add(
        "frame",
        line(first, last),
        *_hatched(first + 3.5 * along, down, 3.5),
        *_hatched(last - 3.5 * along, down, 3.5),
    )
