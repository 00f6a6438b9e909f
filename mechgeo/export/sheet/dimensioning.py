"""Put each dimension in a view that shows it true, where it is in the way of least."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mechgeo.export.sheet.draft import Draft
from mechgeo.export.sheet.marks import (
    Angular,
    Box,
    Linear,
    Places,
    Radial,
    bearing,
    circle,
    dot,
    line,
    turn,
)
from mechgeo.export.sheet.paper import TAKEN, Paper
from mechgeo.export.sheet.pens import FIGURES, pen, width
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.export.sheet.symbols import has_axis
from mechgeo.export.sheet.views import View
from mechgeo.quantities import DEGREES

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

from mechgeo.export.sheet.dimensions import Dimensions, Span, parameters, shows

SHORTEST = 1.5
"""Of a dimension, in millimetres of paper."""


def decimals(value: float, scale: float = 1.0) -> int:
    """Two, or more in an enlargement; and one more if the value is then exact."""
    places = max(2, 2 + math.floor(math.log10(scale)))
    return places + (abs(round(value, places + 1) - value) < 1e-9 * abs(value))


def figure(value: float, scale: float = 1.0) -> str:
    text = f"{value:.{decimals(value, scale)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def draw(drafts: Sequence[Draft], chosen: Dimensions) -> None:
    paper, square = drafts[0].paper, [draft for draft in drafts if not draft.view.pictorial]
    for draft in square:
        _draw_slopes(paper, draft.plan, draft.view)
    for span in sorted(chosen.spans, key=lambda span: (span.outside, span.vector.length)):
        if options := [
            each
            for draft in square
            if draft.view.faces(span.vector)
            for each in _options(draft, span)
        ]:
            add_linear(paper, min(options, key=lambda each: round(each[0], 6))[1])
    for edge in chosen.circles:
        _draw_radius(paper, next(draft.view for draft in square if shows(draft.view, edge)), edge)


def _feet(mark: Linear) -> tuple[complex, complex]:
    start, end = (
        mark.base + mark.along * dot(place - mark.base, mark.along)
        for place in (mark.start, mark.end)
    )
    return start, end


def _figure_area(middle: complex, along: complex, text: str) -> tuple[list[complex], Places]:
    """The corners of the figures written over a line, and points all over them."""
    along *= 1 if -89.99 < bearing(along) <= 90.01 else -1
    half = width(text, FIGURES) / 2 + 0.8
    grid = np.arange(-half, half, 0.35)[:, None] + 1j * np.arange(0.5, FIGURES + 1.6, 0.35)
    corners = Box(complex(-half, 0.5), complex(half, FIGURES + 1.5)).corners
    return [middle + along * corner for corner in corners], np.asarray(
        middle + along * grid.ravel()
    )


def _linear_figure(mark: Linear) -> tuple[list[complex], Places]:
    start, end = _feet(mark)
    return _figure_area(
        (start + end) / 2 + mark.along * mark.aside, mark.along, figure(mark.value, mark.scale)
    )


def with_room(mark: Linear) -> Linear:
    """Figures that do not fit between the extension lines stand beside them."""
    span, text = mark.value * mark.scale, width(figure(mark.value, mark.scale), FIGURES)
    return mark if span > text + 2.5 else replace(mark, aside=(span + text) / 2 + 3.5)


def _options(draft: Draft, span: Span) -> Iterator[tuple[float, Linear]]:
    """Each place for a dimension line, with what it would cost in legibility."""
    paper, view = draft.paper, draft.view
    start, end, seen = view.at(span.start), view.at(span.end), view.direction(span.vector)
    if abs(seen) * view.scale < SHORTEST:
        return
    along = seen / abs(seen)
    for side in (1j * along, -1j * along):
        nearest = max((start, end), key=lambda place: dot(place, side))
        for offset in range(9, 200, 2):
            mark = with_room(Linear(start, end, along, nearest + side * offset, view.scale))
            feet, (corners, area) = _feet(mark), _linear_figure(mark)
            if not all(map(view.room.grown(-2).holds, (*feet, *corners))):
                break
            run, middle = line(*feet).places(0.5), sum(feet) / 2
            cost = (
                0.5 * paper.clutter_at(area)
                + paper.clutter_at(run, 200)
                + (0.4 if span.outside else 2.0) * offset
            )
            cost += 0.25 * sum(
                paper.clutter_at(run + side * shift, 8) for shift in (-5, -3, -2, -1, 1, 2, 3, 5)
            )
            for place, foot in zip((start, end), feet, strict=True):
                cost += 0.4 * paper.clutter_at(
                    line(place + 4 * side, foot).places(0.5), 20
                ) + 0.15 * abs(foot - place)
            if not draft.plan.bold.links and draft.bounds.grown(4).holds(middle):
                cost += 150  # the inside of a body is clear of lines, but no place for a dimension
            if span.outside:
                cost += min(
                    80,
                    2 * sum(paper.clutter_at(run + side * shift, 3) for shift in range(4, 40, 3)),
                )
            cost += 80 * (paper.tint_at(middle) == "plates")
            yield cost, mark


def _keep_clear(paper: Paper, corners: list[complex], area: Places) -> None:
    if paper.clutter_at(area):
        paper.blank("dimensions", corners)
    paper.occupy(area, TAKEN)


def add_linear(paper: Paper, mark: Linear) -> None:
    _keep_clear(paper, *_linear_figure(mark))
    feet = _feet(mark)
    beyond = mark.along * math.copysign(
        5 * (abs(feet[1] - feet[0]) < 9), dot(feet[1] - feet[0], mark.along)
    )
    paper.occupy(
        line(feet[0] - beyond, feet[1] + beyond).places(0.3), 2 * pen("dimensions").clutter
    )
    for place, foot in zip((mark.start, mark.end), feet, strict=True):
        paper.occupy(line(place, foot).places(0.5), 3)
    if mark.aside:
        middle = sum(feet) / 2
        paper.add(
            "dimensions",
            line(middle, middle + mark.along * (2 * mark.aside - abs(feet[1] - middle) - 3)),
        )
    paper.add("dimensions", mark, level="frame")


def _angular_figure(mark: Angular) -> tuple[list[complex], Places]:
    middle = turn((mark.start + mark.end) / 2)
    return _figure_area(
        mark.centre + middle * mark.distance, 1j * middle, figure(mark.end - mark.start) + "°"
    )


def add_angular(paper: Paper, mark: Angular) -> None:
    _keep_clear(paper, *_angular_figure(mark))
    paper.occupy(
        circle(mark.centre, mark.distance, mark.start, mark.end).places(0.3),
        2 * pen("dimensions").clutter,
    )
    for side in (turn(mark.start), turn(mark.end)):
        paper.occupy(
            line(mark.centre + side * mark.radius, mark.centre + side * mark.distance).places(0.5),
            3,
        )
    paper.add("dimensions", mark, level="frame")


def _draw_slopes(paper: Paper, plan: PositionPlan, view: View) -> None:
    """The angle of each fixed axis that slopes in this view, from the level or the upright."""
    wanted = parameters(plan, DEGREES)
    for joint in plan.bold.joints if plan.centre is None else ():
        slope = bearing(view.direction(joint.frame.z)) % 180
        sloping = 0.5 < slope % 90 < 89.5 and view.faces(joint.frame.z)
        if "frame" not in joint.links or not has_axis(joint) or not sloping:
            continue
        pairs = sorted(
            [(0.0, slope), (slope, 180.0), (min(slope, 90), max(slope, 90))],
            key=lambda pair: (
                all(abs(pair[1] - pair[0] - value) > 1e-6 for value in wanted),
                not 15 <= pair[1] - pair[0] <= 90,
                90 in pair,
                pair[1] - pair[0],
            ),
        )
        start, end = pairs[0]
        first = max(14, math.ceil(12 / math.radians(end - start)))
        options = []
        for reach in dict.fromkeys(plan.travel(joint)):
            centre = view.at(joint.frame.origin + joint.frame.z * reach)
            for half, distance in (
                (half, first + step) for half in (0, 180) for step in range(0, 40, 3)
            ):
                mark = Angular(centre, 1.0, start + half, end + half, distance)
                corners, area = _angular_figure(mark)
                if all(map(view.room.holds, corners)):
                    arc = circle(centre, distance, mark.start, mark.end).places(0.5)
                    options.append(
                        (0.5 * paper.clutter_at(area) + paper.clutter_at(arc, 200) + distance, mark)
                    )
        if options:
            add_angular(paper, min(options, key=lambda each: each[0])[1])


def _draw_radius(paper: Paper, view: View, edge: Edge) -> None:
    centre, radius = view.at(edge.ball[0]), edge.ball[1] * view.scale
    text = "R" + figure(edge.ball[1], view.scale)
    reach = width(text, FIGURES) / 2 + 5
    options = []
    for t in edge.parameters(25)[1:-1]:
        tip = view.at(edge.point(t))
        way = (tip - centre) / radius
        middle = tip + way * reach
        corners, area = _figure_area(middle, way, text)
        if all(map(view.room.holds, corners)):
            cost = (
                paper.clutter_at(area)
                + paper.clutter_at(line(tip, middle).places(0.5))
                + 5 * abs((way**2).real)
            )
            options.append((cost, Radial(centre, tip, middle, view.scale), corners, area))
    if options:
        _, mark, corners, area = min(options, key=lambda each: each[0])
        _keep_clear(paper, corners, area)
        # The dimension line goes on under the figures.
        paper.add(
            "dimensions", line(mark.tip, mark.tip + (mark.figure - mark.tip) * (2 - 4.5 / reach))
        )
        paper.add("dimensions", mark, level="frame")
