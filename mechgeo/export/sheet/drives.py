"""Mark each driven joint on a drawing sheet with an arrow.

The arrow shows how the joint moves as its input grows. Lengths are in millimetres of paper.
"""

from __future__ import annotations

import re
from itertools import product
from typing import TYPE_CHECKING

from mechgeo.check.shown import ShownUnits
from mechgeo.export.lettering import number, one_line, symbol
from mechgeo.export.sheet.draft import Draft
from mechgeo.export.sheet.marks import Conic, centred_line
from mechgeo.export.sheet.paper import CELL
from mechgeo.linkage.laws import Law, linear_ratio
from mechgeo.linkage.reading_laws import UNITS, joint_values
from mechgeo.quantities import DEGREES
from mechgeo.vectors import Frame, square_to

if TYPE_CHECKING:
    from mechgeo.linkage.geometry import Drive, Linkage

LONGEST_LAW = 30
"""A caption spells out a law of up to so many characters."""

ALONG_THE_AXIS = 0.01
"""A bar lies along a joint's axis if the sine of the angle between them is no more than this."""

ARC_RADII = (11, 14)
"""The radii that a curved arrow may have."""

ARC_STARTS = (-0.55, 0.3, -1.4, 1.2, -2.3, 2.6)
"""Where a curved arrow may start, in radians from the driven link. The best comes first."""

ARC_ANGLE = 1.1
"""The angle of a curved arrow, in radians."""

SHORTEST_CHORD = 7
"""A curved arrow that is seen shorter than this is hard to read."""

HALF_ARROW = 6
"""Half the length of a straight arrow."""

LEAST_FORESHORTENING = 0.5
"""A slide that is seen at less than this share of its length gets no arrow in that view."""

ARROW_ALONG = (0, -8, 8)
"""How far along its axis the middle of a straight arrow may be from the joint."""

ARROW_ASIDE = (5.5, -5.5)
"""How far to the side of its axis a straight arrow may be."""

ARROW_CLUTTER = 8
"""How much it matters to keep lettering off an arrow."""

MOST_CLUTTER_CROSSED = 12
"""The most that one point of an arrow costs for what it crosses."""


def draw(draft: Draft) -> None:
    """Draw the arrow of each drive in a view, and queue its caption."""
    state = draft.plan.state
    if state is None:
        return

    for drive in state.linkage.drives.values():
        origin = state.point(drive.joint)
        joint_frame = state.joint_frame(drive.first, drive.joint)
        axis = -joint_frame.z if drive.ratio < 0 else joint_frame.z
        caption = _caption(drive, state.linkage, draft.plan.result.shown)
        if drive.motion == "slide":
            _straight_arrow(draft, caption, Frame.on_axis(origin, axis))
            continue

        toward_link = joint_frame.x
        for direction in draft.plan.bar_directions(drive.second, origin):
            radial = square_to(direction, axis)
            if radial.length > ALONG_THE_AXIS:
                toward_link = radial
                break
        _curved_arrow(draft, caption, Frame.on_axis(origin, axis, toward_link))


def _caption(drive: Drive, linkage: Linkage, shown: ShownUnits) -> str:
    """Return a drive's name, such as φ, or if it is geared to another, such as λ = 2φ + 30°."""
    if drive.law:
        return f"{symbol(drive.name)} = {_law(drive, drive.law, linkage, shown)}"
    if drive.input == drive.name:
        return symbol(drive.name)
    input_unit = linkage.drives[drive.input].unit
    gear = _gear(drive.ratio, symbol(drive.input), drive.offset, (drive.unit, input_unit), shown)
    return f"{symbol(drive.name)} = {gear}"


def _law(drive: Drive, law: Law, linkage: Linkage, shown: ShownUnits) -> str:
    """Return a law as it is written, if its numbers are in the shown units and it is short."""
    names = sorted(law.expression.names)
    if len(names) == 1 and law.joints:
        (followed,) = law.joints
        ratio = linear_ratio(law.expression.tree, followed.name)
        if ratio is not None:
            is_only_value = followed.joint in joint_values(linkage.joints)
            leader = followed.joint if is_only_value else symbol(followed.name)
            units = (drive.unit, UNITS[followed.kind])
            return _gear(ratio, leader, law.value({followed.name: 0.0}), units, shown)

    text = re.sub(r"[^\W\d]\w*", lambda name: symbol(name[0]), law.expression.text)
    if len(text) > LONGEST_LAW or law.written_in != shown.units:
        text = f"f({', '.join(map(symbol, names))})"
    return one_line(text).replace("*", "·").replace("-", "−")


def _gear(
    ratio: float, leader: str, offset: float, units: tuple[str, str], shown: ShownUnits
) -> str:
    """Return a gear such as 2φ + 30°. Its numbers are in the drive's and the leader's `units`."""
    unit, own_factor = shown.in_place_of(units[0])
    _, leader_factor = shown.in_place_of(units[1])
    text = number(ratio * own_factor / leader_factor, 4)
    if text in ("1", "−1"):
        text = text.removesuffix("1")
    text += leader

    if offset:
        sign = "−" if offset < 0 else "+"
        text += f" {sign} {number(abs(offset) * own_factor, 4)}{'°' if unit == DEGREES else ''}"
    return text


def _curved_arrow(draft: Draft, caption: str, frame: Frame) -> None:
    """Draw an arc about the Z axis of `frame`, near X, if the view looks enough along that axis."""
    view = draft.view
    paper = draft.paper
    least_cosine = 0.3 if view.pictorial else 0.95
    if abs(frame.z.dot(view.frame.z)) < least_cosine:
        return

    centre = view.at(frame.origin)
    u = view.direction(frame.x)
    v = view.direction(frame.y)
    arcs = [
        Conic(centre, radius * u, radius * v, start, start + ARC_ANGLE)
        for radius, start in product(ARC_RADII, ARC_STARTS)
    ]
    readable = [arc for arc in arcs if _chord(arc) > SHORTEST_CHORD]
    arcs = readable or arcs

    def cost(arc: Conic) -> float:
        crossed = paper.clutter_at(arc.places(CELL)[::2], MOST_CLUTTER_CROSSED)
        return crossed + 2 * arcs.index(arc)

    arc = min(arcs, key=cost)
    paper.add("labels", arc.principal())
    paper.occupy(arc.places(CELL), ARROW_CLUTTER)

    # The head lies along a chord, so that the arc runs into the middle of its base.
    tip = arc.at(arc.end + 0.05)
    paper.arrowhead("labels", tip, tip - arc.at(arc.end - 0.2))
    anchors = [arc.at(arc.start + angle) for angle in (0.3, 0.55, 0.8)]
    draft.captions.append((caption, anchors))


def _chord(arc: Conic) -> float:
    """Return the distance between the ends of an arc."""
    return abs(arc.at(arc.end) - arc.at(arc.start))


def _straight_arrow(draft: Draft, caption: str, frame: Frame) -> None:
    """Draw an arrow beside the joint along the Z axis of `frame`, unless it is seen too short."""
    paper = draft.paper
    at = draft.view.at(frame.origin)
    seen = draft.view.direction(frame.z)
    if abs(seen) < LEAST_FORESHORTENING:
        return
    direction = seen / abs(seen)
    half = HALF_ARROW * direction

    def cost(middle: complex) -> float:
        return paper.clutter_at(centred_line(middle, half).places(CELL), MOST_CLUTTER_CROSSED)

    offsets = product(ARROW_ALONG, ARROW_ASIDE)
    middles = [at + direction * complex(along, aside) for along, aside in offsets]
    middle = min(middles, key=cost)

    shaft = centred_line(middle, half)
    paper.add("labels", shaft)
    paper.occupy(shaft.places(CELL), ARROW_CLUTTER)
    paper.arrowhead("labels", middle + half, direction)
    draft.captions.append((caption, [middle - half / 2, middle]))
