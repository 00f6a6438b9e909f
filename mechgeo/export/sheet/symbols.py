"""The symbols for kinematic pairs on a drawing sheet, after ISO 3952.

They are the same size at every scale. Lengths are in millimetres of paper.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from mechgeo.drawing.entities import DrawnJoint
from mechgeo.export.sheet.marks import (
    Box,
    Conic,
    Mask,
    PaperPolyline,
    angle_of,
    centred_line,
    circle,
    line,
    polygon,
    unit_vector,
)
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.views import View
from mechgeo.linkage.pairs import KINDS

POINT_RADIUS = 0.8
PIN_RADIUS = 1.6
BALL_RADIUS = 1.5
SOCKET_RADIUS = 2.7

SOCKET_HALF_ANGLE = 120
"""How far a socket reaches round its ball on each side, in degrees."""

# Half the length and half the width of each rectangle.
SLEEVE = complex(3.6, 1.9)
SLOT = complex(5.0, BALL_RADIUS + 0.5)
BAR = complex(5.0, 1.0)
SLIDER = complex(5.0, 2.9)
GUIDE_SECTION = complex(1.1, 1.1)

PLANE_OFFSET = 0.7
"""The distance from a joint's point to the line that stands for its plane."""

PLANE_HALF_LENGTH = 4.5

END_ON = 0.2
"""An axis that is foreshortened to less than this is taken to point at the eye."""

SIDE_ON = 0.02
"""An axis with a smaller component toward the eye is taken to be parallel to the paper."""

SYMBOL_CLUTTER = 40
"""How much it matters to keep lettering off a symbol."""


class SymbolPlace(NamedTuple):
    """Where a joint's symbol goes on the paper.

    Attributes:
        joint: The joint.
        view: The view that it is drawn in.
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
        """Whether the axis points at the eye."""
        return abs(self.axis) < END_ON

    @property
    def along(self) -> complex:
        """The unit direction of the axis, or level if that points at the eye."""
        if self.end_on:
            return 1 + 0j
        return self.axis / abs(self.axis)


def slides(joint: DrawnJoint) -> bool:
    """Return whether a joint slides along an axis."""
    return "slide" in KINDS[joint.kind].outputs


def has_axis(joint: DrawnJoint) -> bool:
    """Return whether a joint turns about one axis, or slides along one."""
    return bool(KINDS[joint.kind].outputs)


def draw_pair(paper: Paper, joint: DrawnJoint, view: View, socket: complex) -> None:
    """Draw the symbol of a joint. A ball's socket is drawn on the side `socket`."""
    at = view.at(joint.frame.origin)
    axis = view.direction(joint.frame.z)
    SYMBOLS[joint.kind](paper, SymbolPlace(joint, view, at, axis, socket))


def draw_ring(paper: Paper, at: complex, radius: float, layer: str = "pairs") -> None:
    """Draw a circle that hides what is under it."""
    outline = [at + radius * unit_vector(degrees) for degrees in range(0, 360, 20)]
    _mask(paper, outline, layer)
    paper.add(layer, circle(at, radius))


def draw_half_circle(paper: Paper, at: complex, side: complex) -> None:
    """Draw the half circle beside a pin which says that a link runs on past it unbroken."""
    middle = angle_of(side)
    paper.add("pairs", circle(at, SOCKET_RADIUS, middle - 90, middle + 90))


def _rectangle(at: complex, along: complex, half_size: complex) -> list[complex]:
    """Return the corners of a rectangle about `at`, whose length lies in the direction `along`."""
    return [at + along * corner for corner in Box(-half_size, half_size).corners]


def _mask(paper: Paper, outline: Sequence[complex], layer: str = "pairs") -> None:
    """Hide what is under an outline, and keep lettering off it."""
    paper.add(layer, Mask(list(outline)))
    paper.reserve(Box.around(outline).grown(-0.4), SYMBOL_CLUTTER)


def _draw_block(paper: Paper, at: complex, along: complex, half_size: complex) -> None:
    """Draw a rectangle that hides what is under it."""
    corners = _rectangle(at, along, half_size)
    _mask(paper, corners)
    paper.add("pairs", polygon(corners))


def _draw_sleeve(paper: Paper, at: complex, axis: complex, depth: float) -> None:
    """Draw a short cylinder, whose unit axis is seen as `axis` and comes `depth` toward the eye."""
    if abs(depth) < SIDE_ON:
        _draw_block(paper, at, axis / abs(axis), SLEEVE)
        return

    axis *= math.copysign(1, depth)
    near = at + axis * SLEEVE.real
    far = at - axis * SLEEVE.real

    # Each end is seen as an ellipse with these half-axes. Only half of the far one shows.
    major = 1j * axis / abs(axis) * SLEEVE.imag
    minor = axis / abs(axis) * SLEEVE.imag * abs(depth)
    far_half = Conic(far, major, -minor, 0, math.pi)
    near_half = Conic(near, -major, minor, 0, math.pi)
    _mask(paper, [*far_half.places(1), *near_half.places(1)])

    paper.add("pairs", far_half.principal(), Conic(near, major, minor).principal())
    for side in (major, -major):
        paper.add("pairs", line(near + side, far + side))


def _sleeve_on_shaft(paper: Paper, place: SymbolPlace) -> None:
    """Draw a revolute, cylindrical or screw pair as a sleeve on a shaft.

    The revolute pair has a collar at each end, and the screw has a thread.
    """
    if place.end_on:
        _sleeve_end_on(paper, place)
        return

    kind = place.joint.kind
    at = place.at
    axis = place.axis
    depth = place.joint.frame.z.dot(place.view.frame.z)
    toward_eye = axis * math.copysign(1, depth)

    # A collar stands 1 mm clear of the ellipse in which the sleeve ends.
    to_collar = SLEEVE.real + (1.0 + SLEEVE.imag * abs(depth)) / abs(axis)
    half_shaft = to_collar if kind == "R" else to_collar + 2.0

    # The far part of the shaft is behind the sleeve, and the near part is in front.
    paper.add("links", line(at, at - toward_eye * half_shaft))
    _draw_sleeve(paper, at, axis, depth)
    near_part = line(at + toward_eye * SLEEVE.real, at + toward_eye * half_shaft)
    paper.add("links", near_part, level="pairs")

    if kind == "R":
        for offset in (axis * to_collar, -axis * to_collar):
            paper.add("pairs", centred_line(at + offset, 1.5j * place.along))
    elif kind == "screw":
        _draw_thread(paper, at - toward_eye * 0.5, place)


def _draw_thread(paper: Paper, middle: complex, place: SymbolPlace) -> None:
    """Draw the zigzag of five corners that stands for a screw's thread."""
    step = place.axis * 0.8
    crest = 1.1j * place.along
    corners = []
    for index in range(-2, 3):
        side = crest if index % 2 == 0 else -crest
        corners.append(middle + step * index + side)
    paper.add("pairs", PaperPolyline(corners))


def _sleeve_end_on(paper: Paper, place: SymbolPlace) -> None:
    """Draw a revolute pair as a pin, and the others as a shaft or a thread within a ring."""
    if place.joint.kind == "R":
        draw_ring(paper, place.at, PIN_RADIUS)
        return
    draw_ring(paper, place.at, SOCKET_RADIUS)
    degrees = 360 if place.joint.kind == "C" else 270
    paper.add("pairs", circle(place.at, 1.2, 0, degrees))


def _prismatic(paper: Paper, place: SymbolPlace) -> None:
    """Draw a slider on its guide."""
    if not place.end_on and "frame" not in place.joint.links:
        # A guide on a moving link comes out at both ends. One on the frame is drawn with that.
        paper.add("links", centred_line(place.at, place.axis * (SLIDER.real + 4)))

    half_length = max(SLIDER.real * abs(place.axis), SLIDER.imag)
    _draw_block(paper, place.at, place.along, complex(half_length, SLIDER.imag))
    if place.end_on:
        paper.add("pairs", polygon(_rectangle(place.at, place.along, GUIDE_SECTION)))


def _ball(paper: Paper, place: SymbolPlace) -> None:
    """Draw a ball in its socket."""
    outline = []
    for degrees in range(-180, 180, 10):
        radius = SOCKET_RADIUS if abs(degrees) <= SOCKET_HALF_ANGLE else BALL_RADIUS
        outline.append(place.at + radius * place.socket * unit_vector(degrees))
    _mask(paper, outline)

    middle = angle_of(place.socket)
    socket = circle(place.at, SOCKET_RADIUS, middle - SOCKET_HALF_ANGLE, middle + SOCKET_HALF_ANGLE)
    paper.add("pairs", circle(place.at, BALL_RADIUS), socket)


def _draw_pin(paper: Paper, at: complex, direction: complex) -> None:
    """Draw the pin that stands out of a ball."""
    start = at + direction * BALL_RADIUS
    end = at + direction * (SOCKET_RADIUS + 1.6)
    paper.add("pairs", line(start, end))


def _pinned_ball(paper: Paper, place: SymbolPlace) -> None:
    """Draw a ball in its socket, with a pin through the side of the socket."""
    _ball(paper, place)
    _draw_pin(paper, place.at, 1j * place.socket)


def _universal(paper: Paper, place: SymbolPlace) -> None:
    """Draw a cross within a ring."""
    draw_ring(paper, place.at, SOCKET_RADIUS)
    for degrees in (45, 135):
        arm = SOCKET_RADIUS * place.along * unit_vector(degrees)
        paper.add("pairs", centred_line(place.at, arm))


def _pin_in_slot(paper: Paper, place: SymbolPlace) -> None:
    """Draw a pin within the outline of a slot."""
    _draw_block(paper, place.at, place.along, SLOT)
    paper.add("pairs", circle(place.at, BALL_RADIUS))


def _ball_in_tube(paper: Paper, place: SymbolPlace) -> None:
    """Draw a ball between the two walls of a tube, or end on, within a ring."""
    if place.end_on:
        draw_ring(paper, place.at, SOCKET_RADIUS)
    else:
        corners = _rectangle(place.at, place.along, SLOT)
        _mask(paper, corners)
        first_wall = line(corners[0], corners[1])
        second_wall = line(corners[2], corners[3])
        paper.add("pairs", first_wall, second_wall)
    paper.add("pairs", circle(place.at, BALL_RADIUS))


def _pinned_ball_in_tube(paper: Paper, place: SymbolPlace) -> None:
    """Draw a ball in a tube, with a pin through the wall of the tube."""
    _ball_in_tube(paper, place)
    _draw_pin(paper, place.at, 1j * place.along)


def _crossed_bars(paper: Paper, place: SymbolPlace) -> None:
    """Draw a short piece of each bar, the second over the first."""
    second_frame = place.joint.second_frame
    if second_frame:
        second_axis = place.view.direction(second_frame.z)
    else:
        second_axis = 1j * place.along

    for axis in (place.axis, second_axis):
        if abs(axis) < END_ON:
            draw_ring(paper, place.at, BAR.imag)
        else:
            _draw_block(paper, place.at, axis / abs(axis), BAR)


def _draw_plane(paper: Paper, place: SymbolPlace) -> complex:
    """Draw a plane that is normal to the axis, edge on, and return the direction of its normal."""
    normal = 1j if place.end_on else place.along
    corners = _rectangle(place.at, normal, complex(PLANE_OFFSET, PLANE_HALF_LENGTH))
    _mask(paper, corners)
    paper.add("pairs", line(corners[0], corners[3]))
    return normal


def _planar(paper: Paper, place: SymbolPlace) -> None:
    """Draw a short plane on a longer one."""
    normal = _draw_plane(paper, place)
    start = place.at + normal * complex(PLANE_OFFSET, -3)
    end = place.at + normal * complex(PLANE_OFFSET, 3)
    paper.add("pairs", line(start, end))


def _point_on_plane(paper: Paper, place: SymbolPlace) -> None:
    """Draw a ball that rests on a plane."""
    normal = _draw_plane(paper, place)
    draw_ring(paper, place.at + normal * (BALL_RADIUS - 0.6), BALL_RADIUS)


SYMBOLS: dict[str, Callable[[Paper, SymbolPlace], None]] = {
    "R": _sleeve_on_shaft,
    "P": _prismatic,
    "screw": _sleeve_on_shaft,
    "C": _sleeve_on_shaft,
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
"""The function that draws each kind of pair, by the kind's name."""
