"""Letter the views of a sheet: the names of points, the numbers of positions, and the headings.

Lengths are in millimetres of paper.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mechgeo.export.sheet.draft import Draft
from mechgeo.export.sheet.marks import Box, Lettering, Places, angle_of, coordinates
from mechgeo.export.sheet.paper import TAKEN, extent
from mechgeo.export.sheet.pens import shortened, text_width, wrapped
from mechgeo.export.sheet.views import spacing

HEADROOM = 8.0
"""The room that is kept above a view for its heading."""

# The heights of lettering.
HEADING_LETTERS = 4.5
NAME_LETTERS = 3.5
SMALL_LETTERS = 2.5
LARGEST_LETTERS = 7.0

# Text that is wider than these is cut short.
WIDEST_NAME = 60
WIDEST_LABEL = 70

SHARED_NAME = 0.6
"""Points that are nearer to each other than this share a label."""

SHARED_NUMBER = 1.2
"""Positions of a point that are nearer to each other than this share a label."""

WIDEST_NUMBERS = 14
"""A longer list of numbers is split among several labels."""

NUMBER_GAPS = (1.2, 2.2, 3.5, 5, 7)
"""The distances at which a position's number may stand from its point."""

FAR_NUMBER_GAPS = (10, 14)
"""The further distances that are tried for numbers that must not be left out."""

MOST_CLUTTER_UNDER_NUMBER = 60

EXTREME_GAPS = (5, 8, 12, 16, 21, 27)
"""The distances at which the name of an extreme position may stand from its point."""

CONFUSABLE = 8
"""Numbers on two paths that are nearer to each other than this could be confused."""

FACING = 0.999
"""A text faces the eye if the cosine between its normal and the view's is more than this."""

MOST_CLUTTER_UNDER_TEXT = 30

LONGEST_REPEATED_TEXT = 12
"""A text of more characters is not written as a label in the front, top and side views."""

MOST_HEADING_LIFT = 20
"""A heading is not raised this far to be level with its neighbour's."""


class _SharedLabel(NamedTuple):
    """The names of things that are seen at one place."""

    names: list[str]
    at: complex


def name_points(draft: Draft) -> None:
    """Write the model's own texts, the names of the bold position's points, and the captions."""
    bold = draft.plan.bold
    view = draft.view
    paper = draft.paper
    _write_model_texts(draft)

    written = {text.name for text in bold.texts}
    places = []
    for name, point in bold.points.items():
        if name not in written:
            places.append((name, view.at(point)))

    for names, at in _grouped(places, SHARED_NAME):
        primed = [shortened(name, WIDEST_NAME, NAME_LETTERS) + view.prime for name in names]
        text = shortened("≡".join(primed), WIDEST_LABEL, NAME_LETTERS)
        paper.label("labels", text, [at], view.room, leader=7)

    for text, anchors in draft.captions:
        paper.label("labels", text, anchors, view.room, gaps=(1, 2))


def _write_model_texts(draft: Draft) -> None:
    """Write each text where the model put it if it faces the eye and has room, or else near by."""
    view = draft.view
    paper = draft.paper
    for text in draft.plan.bold.texts:
        height = min(LARGEST_LETTERS, max(SMALL_LETTERS, text.height * view.scale))
        words = shortened(text.name, view.room.size.real, height)
        if not words:
            continue

        at = view.at(text.geometry)
        along = view.direction(text.frame.x)
        in_place = Lettering(words, at + 0.5j * along * height, height, "left", angle_of(along))
        box = extent(in_place)
        faces_eye = text.frame.z.dot(view.frame.z) > FACING
        has_room = view.room.contains_all(box) and paper.clutter_in(box) < MOST_CLUTTER_UNDER_TEXT
        if faces_eye and has_room:
            paper.letter("text", in_place)
        elif not view.prime or len(words) <= LONGEST_REPEATED_TEXT:
            label = shortened(text.name, WIDEST_LABEL, NAME_LETTERS)
            paper.label("text", label, [at], view.room, leader=9)


def number_positions(draft: Draft) -> None:
    """Number the positions along the paths that have most room. A few paths are enough."""
    plan = draft.plan
    if len(plan.positions) < 2:
        return

    labels = {name: _position_labels(draft, name) for name in plan.moving}
    places = {name: np.array([label.at for label in labels[name]]) for name in labels}
    spacings = {name: spacing(coordinates(places[name])) for name in labels}
    on_links = {joint.name for joint in plan.bold.joints}.union(plan.traced)

    def score(name: str) -> float:
        """Rate a path by the room between its numbers. Joints and tracing points come first."""
        total = min(spacings[name], 10)
        if name in on_links:
            total *= 3
        if name in plan.traced:
            total += 10
        return round(total, 3)

    # The front, top and side views get fewer numbers than the axonometric or the only view.
    is_main_view = not draft.view.prime
    most_paths = 4 if is_main_view else 2
    least_spacing = 3 if is_main_view else 4

    numbered: list[Places] = []
    for name in sorted(labels, key=score, reverse=True):
        if len(numbered) == most_paths:
            break
        required = is_main_view and not numbered
        if spacings[name] < least_spacing and not required:
            continue
        most_confusable = 0.3 if name in on_links or plan.is_flat else 0.1
        if any(_confusable_share(places[name], other) > most_confusable for other in numbered):
            continue
        _write_numbers(draft, labels[name], required)
        numbered.append(places[name])


def _position_labels(draft: Draft, name: str) -> list[_SharedLabel]:
    """Return the numbers of a point's positions, with their places.

    Positions at nearly one place, as a rocker's are on the way out and back, share a label.
    """
    places = []
    for position in draft.plan.positions:
        if name in position.points:
            places.append((position.label, draft.view.at(position.points[name])))
    return _grouped(places, SHARED_NUMBER)


def _confusable_share(places: Places, others: Places) -> float:
    """Return the share of some places that are close to one of the others."""
    to_nearest = np.abs(places[:, None] - others).min(axis=1)
    return float((to_nearest < CONFUSABLE).mean())


def _write_numbers(draft: Draft, labels: list[_SharedLabel], required: bool) -> None:
    """Write the numbers along one path.

    Unless they are `required`, those that would need a long leader or cover much are left out.
    """
    gaps = NUMBER_GAPS + FAR_NUMBER_GAPS if required else NUMBER_GAPS
    tolerated = TAKEN if required else MOST_CLUTTER_UNDER_NUMBER
    for numbers, at in labels:
        for row in wrapped(", ".join(numbers), WIDEST_NUMBERS, most=12):
            draft.paper.label(
                "numbers",
                row.replace(" ", "").rstrip(","),
                [at],
                draft.view.room,
                height=SMALL_LETTERS,
                gaps=gaps,
                leader=3.6,
                tolerated=tolerated,
            )


def name_extremes(drafts: Sequence[Draft]) -> None:
    """Name each extreme position at the point that turns back there.

    It is named in the last view, and in that other view which shows the extremes furthest apart.
    """
    *others, last = drafts
    plan = last.plan
    for position in plan.extremes:
        name = plan.turning_point(position)
        if name is None:
            continue
        point = position.points[name]

        named_in = [last]
        if others:
            offsets = [each.points[name] - point for each in plan.extremes if name in each.points]
            separations = []
            for draft in others:
                separations.append(sum(abs(draft.view.direction(offset)) for offset in offsets))
            named_in.append(others[int(np.argmax(np.round(separations, 6)))])

        for draft in named_in:
            draft.paper.label(
                "extremes",
                position.label,
                [draft.view.at(point)],
                draft.view.room,
                height=SMALL_LETTERS,
                gaps=EXTREME_GAPS,
                leader=0,
            )


def add_headings(drafts: Sequence[Draft], titles: Sequence[str]) -> None:
    """Write each view's title just over all that it holds, and level with its neighbour's."""
    headed = list(zip(drafts, titles, strict=True))
    lowest = {draft: _lowest_clear_height(draft, title) for draft, title in headed}
    for draft, title in headed:
        top = draft.view.room.high.imag
        same_row = [other for other in drafts if other.view.room.high.imag == top]
        y = max(lowest[other] for other in same_row)
        if y - lowest[draft] >= MOST_HEADING_LIFT:
            y = lowest[draft]
        heading = _clear_heading(draft, title, complex(draft.bounds.centre.real, y))
        draft.paper.add("labels", heading)


def _lowest_clear_height(draft: Draft, title: str) -> float:
    """Lower a heading from the top of its view until it nears any ink, and return its height."""
    half_size = complex(text_width(title, HEADING_LETTERS) / 2 + 3, 5)
    top = draft.view.room.high.imag + HEADROOM - HEADING_LETTERS
    at = complex(draft.bounds.centre.real, top)
    while at.imag > draft.bounds.high.imag + 10:
        just_below = Box(at - half_size - 2j, at + half_size - 2j)
        if draft.paper.clutter_in(just_below):
            break
        at -= 1j
    return at.imag


def _clear_heading(draft: Draft, title: str, at: complex) -> Lettering:
    """Return a heading at `at`, or shifted as little sideways as takes it clear of all ink."""
    spare_width = draft.view.room.size.real - text_width(title, HEADING_LETTERS)
    for distance in range(0, int(spare_width / 2), 2):
        for shift in (distance, -distance):
            heading = Lettering(title, at + shift, HEADING_LETTERS)
            if not draft.paper.clutter_in(extent(heading).grown(1.5)):
                return heading
    return Lettering(title, at, HEADING_LETTERS)


def _grouped(named: list[tuple[str, complex]], distance: float) -> list[_SharedLabel]:
    """Gather the names whose places are within `distance` of the first in their group."""
    labels: list[_SharedLabel] = []
    for name, at in named:
        for label in labels:
            if abs(label.at - at) < distance:
                label.names.append(name)
                break
        else:
            labels.append(_SharedLabel([name], at))
    return labels
