"""Put each dimension of a sheet in a view that shows it true, where it is least in the way.

Many places are tried for each. A place costs the clutter that the dimension's figures and lines
would cover there, plus its distance from what it measures. Lengths are in millimetres of paper.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mechgeo.drawing.entities import DrawnJoint
from mechgeo.export.sheet.dimensions import Dimensions, Span, parameter_values, shows_true
from mechgeo.export.sheet.draft import Draft
from mechgeo.export.sheet.marks import (
    AngularDimension,
    Box,
    LinearDimension,
    Places,
    RadialDimension,
    angle_of,
    circle,
    dot,
    line,
    unit_vector,
)
from mechgeo.export.sheet.paper import CELL, TAKEN, Paper
from mechgeo.export.sheet.pens import FIGURE_HEIGHT, pen, text_width
from mechgeo.export.sheet.symbols import has_axis
from mechgeo.quantities import DEGREES

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

SHORTEST = 1.5
"""A length that is seen shorter than this is not dimensioned."""

RADIAN_PLACES = 4
"""The decimals of an angle in radians, which are about as fine as two of a degree."""

EXACT_VALUE = 1e-9
"""A value that rounding changes by less than this fraction is exact."""

SAME_ANGLE = 1e-6
"""An angle that is within this many degrees of a parameter measures that parameter."""

LEAST_SLOPE = 0.5
"""An axis that is within this many degrees of level or upright has no slope to dimension."""

UPRIGHT_TOLERANCE = 0.01
"""Figures on a line that is within this many degrees of upright are read from the right."""

OFFSETS = range(9, 200, 2)
"""The distances that are tried between a length and its dimension line."""

SHIFTS_BESIDE = (-5, -3, -2, -1, 1, 2, 3, 5)
"""The distances from a dimension line at which other lines are too close beside it."""

SHIFTS_BEYOND = range(4, 40, 3)
"""The distances outward from a dimension line at which more of the figure is looked for."""

FIGURE_GRID = 0.35
"""The spacing of points over a dimension's figures, which is close enough to miss no cell."""

SHORTEST_WITH_ARROWS_INSIDE = 9
"""A shorter dimension line has its arrows outside, which reach `OUTSIDE_ARROW` beyond each end."""

OUTSIDE_ARROW = 5

DIMENSION_LINE_CLUTTER = 2 * pen("dimensions").clutter
EXTENSION_LINE_CLUTTER = 3

# What a place for a dimension costs, in the units of clutter.
FIGURES_WEIGHT = 0.5  # for the clutter under the figures
BESIDE_WEIGHT = 0.25  # for the clutter close beside the dimension line
EXTENSION_WEIGHT = 0.4  # for the clutter under the extension lines
COST_PER_EXTENSION = 0.15  # for each millimetre of an extension line
COST_PER_OFFSET = 2.0  # for each millimetre between a length and its dimension line
COST_PER_OFFSET_OUTSIDE = 0.4  # the same for a dimension that belongs outside the figure
MOST_CLUTTER_CROSSED = 200  # by one point of the dimension line
COST_INSIDE_BODY = 150
COST_ON_PLATE = 80
MOST_COST_OF_BEING_INSIDE = 80  # for a dimension that belongs outside the figure


class _FigureArea(NamedTuple):
    """The patch that a dimension's figures cover: its corners, and points all over it."""

    corners: list[complex]
    places: Places


def decimals(value: float, scale: float = 1.0) -> int:
    """Return the decimal places of a dimension.

    They are two, or more in an enlargement, and one more if the value is then exact.
    """
    places = max(2, 2 + math.floor(math.log10(scale)))
    rounding_error = abs(round(value, places + 1) - value)
    if rounding_error < EXACT_VALUE * abs(value):
        return places + 1
    return places


def dimension_text(value: float, scale: float = 1.0) -> str:
    """Return the figures of a dimension, without trailing zeros."""
    text = f"{value:.{decimals(value, scale)}f}"
    return text.rstrip("0").rstrip(".")


def angle_text(degrees: float, unit: str) -> str:
    """Return the figures of an angle, with the sign of its unit."""
    if unit == DEGREES:
        return dimension_text(degrees) + "°"
    return f"{round(math.radians(degrees), RADIAN_PLACES):g} {unit}"


def draw(drafts: Sequence[Draft], dimensions: Dimensions) -> None:
    """Draw the slopes of fixed axes, then the lengths, and then the radii."""
    orthographic = [draft for draft in drafts if not draft.view.pictorial]
    for draft in orthographic:
        _draw_slopes(draft)

    # Short lengths come first, so that they lie nearest to the figure.
    for span in sorted(dimensions.spans, key=lambda span: (span.outside, span.vector.length)):
        options: list[tuple[float, LinearDimension]] = []
        for draft in orthographic:
            if shows_true(draft.view, span):
                options += _linear_options(draft, span)
        if options:
            _, mark = min(options, key=lambda option: round(option[0], 6))
            add_linear(drafts[0].paper, mark)

    for edge in dimensions.circles:
        showing = [draft for draft in orthographic if shows_true(draft.view, edge)]
        _draw_radius(showing[0], edge)


def _figure_area(middle: complex, along: complex, text: str) -> _FigureArea:
    """Return the patch that figures cover, over the middle of a line in the direction `along`."""
    if not -90 + UPRIGHT_TOLERANCE < angle_of(along) <= 90 + UPRIGHT_TOLERANCE:
        along = -along  # they are read from below or from the right

    half_width = text_width(text, FIGURE_HEIGHT) / 2 + 0.8
    box = Box(complex(-half_width, 0.5), complex(half_width, FIGURE_HEIGHT + 1.5))
    corners = [middle + along * corner for corner in box.corners]

    x = np.arange(-half_width, half_width, FIGURE_GRID)
    y = np.arange(0.5, FIGURE_HEIGHT + 1.6, FIGURE_GRID)
    grid = x[:, None] + 1j * y
    return _FigureArea(corners, np.asarray(middle + along * grid.ravel()))


def _keep_clear(paper: Paper, area: _FigureArea) -> None:
    """Break the thin lines under a dimension's figures, and keep other lettering off them."""
    if paper.clutter_at(area.places):
        paper.blank("dimensions", area.corners)
    paper.occupy(area.places, TAKEN)


# Lengths


def _arrow_tips(mark: LinearDimension) -> tuple[complex, complex]:
    """Return where the two extension lines meet the dimension line."""
    start = mark.base + mark.along * dot(mark.start - mark.base, mark.along)
    end = mark.base + mark.along * dot(mark.end - mark.base, mark.along)
    return start, end


def _linear_figures(mark: LinearDimension) -> _FigureArea:
    """Return the patch that the figures of a length cover."""
    start, end = _arrow_tips(mark)
    middle = (start + end) / 2 + mark.along * mark.text_shift
    return _figure_area(middle, mark.along, dimension_text(mark.value, mark.scale))


def with_figures_fitted(mark: LinearDimension) -> LinearDimension:
    """Return the dimension, with its figures moved aside if they do not fit between its ends."""
    length = mark.value * mark.scale
    width = text_width(dimension_text(mark.value, mark.scale), FIGURE_HEIGHT)
    if length > width + 2.5:
        return mark
    return replace(mark, text_shift=(length + width) / 2 + 3.5)


def _linear_options(draft: Draft, span: Span) -> Iterator[tuple[float, LinearDimension]]:
    """Yield each place in a view for the dimension of a length, after its cost."""
    view = draft.view
    seen = view.direction(span.vector)
    if abs(seen) * view.scale < SHORTEST:
        return

    along = seen / abs(seen)
    start = view.at(span.start)
    end = view.at(span.end)
    room = view.room.grown(-2)
    cost_per_offset = COST_PER_OFFSET_OUTSIDE if span.outside else COST_PER_OFFSET

    scale = view.scale * draft.plan.length_unit
    for side in (1j * along, -1j * along):
        outermost = max((start, end), key=lambda place: dot(place, side))
        for offset in OFFSETS:
            mark = LinearDimension(start, end, along, outermost + side * offset, scale)
            mark = with_figures_fitted(mark)
            figures = _linear_figures(mark)
            if not room.contains_all([*_arrow_tips(mark), *figures.corners]):
                break

            cost = FIGURES_WEIGHT * draft.paper.clutter_at(figures.places)
            cost += _cost_of_lines(draft, mark, side, span.outside)
            cost += cost_per_offset * offset
            yield cost, mark


def _cost_of_lines(draft: Draft, mark: LinearDimension, side: complex, outside: bool) -> float:
    """Return what the dimension line and the extension lines of a length cost in legibility.

    Args:
        draft: The view.
        mark: The dimension.
        side: The unit direction from the length to its dimension line.
        outside: Whether the dimension belongs outside the figure.
    """
    paper = draft.paper
    tips = _arrow_tips(mark)
    on_line = line(*tips).places(CELL)
    cost = paper.clutter_at(on_line, MOST_CLUTTER_CROSSED)

    # Other lines should not run close beside it.
    for shift in SHIFTS_BESIDE:
        cost += BESIDE_WEIGHT * paper.clutter_at(on_line + side * shift, most=8)

    # The extension lines should be short, and cross little once they are clear of the joints.
    for point, tip in zip((mark.start, mark.end), tips, strict=True):
        extension = line(point + 4 * side, tip)
        crossed = paper.clutter_at(extension.places(CELL), most=20)
        cost += EXTENSION_WEIGHT * crossed
        cost += COST_PER_EXTENSION * abs(tip - point)

    if outside:
        # Any ink further out shows that the dimension is still inside the figure.
        beyond = 0.0
        for shift in SHIFTS_BEYOND:
            beyond += paper.clutter_at(on_line + side * shift, most=3)
        cost += min(MOST_COST_OF_BEING_INSIDE, 2 * beyond)

    # The inside of a body or a plate is clear of lines, but is no place for a dimension.
    middle = sum(tips) / 2
    if not draft.plan.bold.links and draft.bounds.grown(4).contains(middle):
        cost += COST_INSIDE_BODY
    if paper.tint_at(middle) == "plates":
        cost += COST_ON_PLATE
    return cost


def add_linear(paper: Paper, mark: LinearDimension) -> None:
    """Draw the dimension of a length, and enter it in the clutter map."""
    _keep_clear(paper, _linear_figures(mark))

    start, end = _arrow_tips(mark)
    overrun = 0j
    if abs(end - start) < SHORTEST_WITH_ARROWS_INSIDE:
        overrun = mark.along * math.copysign(OUTSIDE_ARROW, dot(end - start, mark.along))
    paper.occupy(line(start - overrun, end + overrun).places(0.3), DIMENSION_LINE_CLUTTER)
    for extension in (line(mark.start, start), line(mark.end, end)):
        paper.occupy(extension.places(CELL), EXTENSION_LINE_CLUTTER)

    if mark.text_shift:
        # The dimension line goes on under the figures.
        middle = (start + end) / 2
        to_end_of_figures = 2 * mark.text_shift - abs(end - middle) - 3
        paper.add("dimensions", line(middle, middle + mark.along * to_end_of_figures))
    paper.add("dimensions", mark, level="frame")


# Angles


def _angular_figures(mark: AngularDimension) -> _FigureArea:
    """Return the patch that the figures of an angle cover, over the middle of its arc."""
    bisector = unit_vector((mark.start + mark.end) / 2)
    text = angle_text(mark.end - mark.start, mark.unit)
    return _figure_area(mark.centre + bisector * mark.distance, 1j * bisector, text)


def add_angular(paper: Paper, mark: AngularDimension) -> None:
    """Draw the dimension of an angle, and enter it in the clutter map."""
    _keep_clear(paper, _angular_figures(mark))

    arc = circle(mark.centre, mark.distance, mark.start, mark.end)
    paper.occupy(arc.places(0.3), DIMENSION_LINE_CLUTTER)
    for side in (unit_vector(mark.start), unit_vector(mark.end)):
        start = mark.centre + side * mark.radius
        end = mark.centre + side * mark.distance
        paper.occupy(line(start, end).places(CELL), EXTENSION_LINE_CLUTTER)
    paper.add("dimensions", mark, level="frame")


def _draw_slopes(draft: Draft) -> None:
    """Dimension each fixed axis that slopes in a view, from the level or the upright."""
    plan = draft.plan
    view = draft.view
    if plan.centre is not None:
        return

    parameters = parameter_values(plan, DEGREES)
    for joint in plan.bold.joints:
        if "frame" not in joint.links or not has_axis(joint):
            continue
        slope = angle_of(view.direction(joint.frame.z)) % 180
        if LEAST_SLOPE < slope % 90 < 90 - LEAST_SLOPE and view.shows_true_length(joint.frame.z):
            start, end = _slope_angle(slope, parameters)
            _draw_slope(draft, joint, start, end)


def _slope_angle(slope: float, parameters: list[float]) -> tuple[float, float]:
    """Return the two sides of the angle that gives a slope best, all in degrees.

    In order of importance, the best angle equals a parameter, is from 15° to 90°, is measured from
    the level, and is small.
    """

    def rank(sides: tuple[float, float]) -> tuple[bool, bool, bool, float]:
        start, end = sides
        angle = end - start
        is_parameter = any(abs(angle - value) <= SAME_ANGLE for value in parameters)
        from_upright = 90 in sides
        return not is_parameter, not 15 <= angle <= 90, from_upright, angle

    to_upright = (min(slope, 90), max(slope, 90))
    return min([(0.0, slope), (slope, 180.0), to_upright], key=rank)


def _draw_slope(draft: Draft, joint: DrawnJoint, start: float, end: float) -> None:
    """Dimension the angle between two directions, in degrees, at either end of a joint's travel."""
    paper = draft.paper
    view = draft.view
    least_radius = max(14, math.ceil(12 / math.radians(end - start)))  # for an arc of 12 mm
    radii = range(least_radius, least_radius + 40, 3)
    slides = dict.fromkeys(draft.plan.travel(joint))

    options = []
    for slide, rotation, radius in product(slides, (0, 180), radii):
        vertex = view.at(joint.frame.origin + joint.frame.z * slide)
        mark = AngularDimension(
            vertex, 1.0, start + rotation, end + rotation, radius, draft.plan.units.angle
        )
        figures = _angular_figures(mark)
        if not view.room.contains_all(figures.corners):
            continue
        arc = circle(vertex, radius, mark.start, mark.end)
        cost = FIGURES_WEIGHT * paper.clutter_at(figures.places)
        cost += paper.clutter_at(arc.places(CELL), MOST_CLUTTER_CROSSED)
        options.append((cost + radius, mark))

    if options:
        _, mark = min(options, key=lambda option: option[0])
        add_angular(paper, mark)


# Radii


def _draw_radius(draft: Draft, edge: Edge) -> None:
    """Dimension the radius of a circle or an arc, from outside it."""
    paper = draft.paper
    view = draft.view
    model_centre, model_radius = edge.ball
    centre = view.at(model_centre)
    radius = model_radius * view.scale
    scale = view.scale * draft.plan.length_unit
    text = "R" + dimension_text(radius / scale, scale)
    to_figures = text_width(text, FIGURE_HEIGHT) / 2 + 5

    options = []
    for t in edge.parameters(25)[1:-1]:
        tip = view.at(edge.point(t))
        outward = (tip - centre) / radius
        text_at = tip + outward * to_figures
        figures = _figure_area(text_at, outward, text)
        if not view.room.contains_all(figures.corners):
            continue
        cost = paper.clutter_at(figures.places)
        cost += paper.clutter_at(line(tip, text_at).places(CELL))
        cost += 5 * abs((outward**2).real)  # least at 45°, away from the centre lines
        options.append((cost, RadialDimension(centre, tip, text_at, scale), figures))
    if not options:
        return

    _, mark, figures = min(options, key=lambda option: option[0])
    _keep_clear(paper, figures)

    # The dimension line goes on under the figures.
    end = mark.tip + (mark.text_at - mark.tip) * (2 - 4.5 / to_figures)
    paper.add("dimensions", line(mark.tip, end))
    paper.add("dimensions", mark, level="frame")
