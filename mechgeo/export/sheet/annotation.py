"""Letter a view: the names of its points, the numbers of its positions, and its heading."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mechgeo.export.sheet.draft import Draft
from mechgeo.export.sheet.marks import Box, Places, Text, bearing
from mechgeo.export.sheet.paper import TAKEN, extent
from mechgeo.export.sheet.pens import shortened, width, wrapped
from mechgeo.export.sheet.views import spacing

HEADROOM = 8.0
"""Kept above a view's room for its heading."""

TOGETHER = 0.6
"""Points nearer than this on paper share a label."""


def name_points(draft: Draft) -> None:
    plan, view, paper = draft.plan, draft.view, draft.paper
    _own_texts(draft)
    written = {text.name for text in plan.bold.texts}
    named = [
        (name, view.at(point)) for name, point in plan.bold.points.items() if name not in written
    ]
    for names, at in _gathered(named, TOGETHER):
        text = "≡".join(shortened(name, 60, 3.5) + view.prime for name in names)
        paper.label("labels", shortened(text, 70, 3.5), [at], view.room, leader=7)
    for text, anchors in draft.captions:
        paper.label("labels", text, anchors, view.room, gaps=(1, 2))


def _own_texts(draft: Draft) -> None:
    """The model's texts: as it wrote them if they face the eye and there is room, and otherwise near by."""
    view, paper = draft.view, draft.paper
    for each in draft.plan.bold.texts:
        at, along = view.at(each.geometry), view.direction(each.frame.x)
        height = min(7.0, max(2.5, each.height * view.scale))
        text = Text(
            shortened(each.name, view.room.size.real, height),
            at + 0.5j * along * height,
            height,
            "left",
            bearing(along),
        )
        box = extent(text)
        if not text.text:
            continue
        if (
            each.frame.z.dot(view.frame.z) > 0.999
            and all(map(view.room.holds, box))
            and paper.clutter_in(box) < 30
        ):
            paper.letter("text", text)
        elif not view.prime or len(text.text) <= 12:
            paper.label("text", shortened(each.name, 70, 3.5), [at], view.room, leader=9)


def number_positions(draft: Draft) -> None:
    """Number the positions along the paths that have most room. A few paths are enough to tell them apart."""
    plan, view = draft.plan, draft.view
    if len(plan.poses) < 2:
        return
    # Positions that nearly share a place, as a rocker's do on the way out and back, share a label.
    tracks = {
        name: _gathered(
            [
                (pose.label, view.at(pose.points[name]))
                for pose in plan.poses
                if name in pose.points
            ],
            1.2,
        )
        for name in plan.moving
    }
    places = {name: np.array([at for _, at in track]) for name, track in tracks.items()}
    room = {name: spacing(np.column_stack([each.real, each.imag])) for name, each in places.items()}
    carried = {*plan.traced, *(joint.name for joint in plan.bold.joints)}

    def merit(name: str) -> float:
        return round(
            min(room[name], 10) * (3 if name in carried else 1) + 10 * (name in plan.traced), 3
        )

    done: list[Places] = []
    for name in sorted(tracks, key=lambda name: -merit(name)):
        share = 0.3 if name in carried or plan.normal is not None else 0.1
        mingled = any(
            (np.abs(places[name][:, None] - other).min(axis=1) < 8).mean() > share for other in done
        )
        cramped = room[name] < (4 if view.prime else 3) and bool(done or view.prime)
        if len(done) < (2 if view.prime else 4) and not mingled and not cramped:
            _number(draft, tracks[name], needed=not (done or view.prime))
            done.append(places[name])


def _number(draft: Draft, track: list[tuple[list[str], complex]], needed: bool) -> None:
    """Numbers that are not `needed` are left out where they would need a long leader, or cover much."""
    gaps, tolerated = (
        ((1.2, 2.2, 3.5, 5, 7, 10, 14), TAKEN) if needed else ((1.2, 2.2, 3.5, 5, 7), 60)
    )
    for labels, at in track:
        for row in wrapped(", ".join(labels), 14, most=12):
            text, room = row.replace(" ", "").rstrip(","), draft.view.room
            draft.paper.label(
                "numbers", text, [at], room, height=2.5, gaps=gaps, leader=3.6, tolerated=tolerated
            )


def name_extremes(drafts: Sequence[Draft]) -> None:
    """Name each extreme position at the point that turns back there: in the last view, and in the best other."""
    plan = drafts[0].plan
    for pose in plan.extremes:
        if (name := plan.turning_point(pose)) is None:
            continue
        others = [
            each.points[name] - pose.points[name] for each in plan.extremes if name in each.points
        ]
        apart = [sum(abs(draft.view.direction(other)) for other in others) for draft in drafts[:-1]]
        for draft in (drafts[-1], *([drafts[int(np.argmax(np.round(apart, 6)))]] if apart else [])):
            at, gaps = draft.view.at(pose.points[name]), (5, 8, 12, 16, 21, 27)
            draft.paper.label(
                "extremes", pose.label, [at], draft.view.room, height=2.5, gaps=gaps, leader=0
            )


def head(drafts: Sequence[Draft], titles: Sequence[str]) -> None:
    """Head each view just over all that it holds. The headings of views side by side are level."""
    lowest = [_clear_above(draft, title) for draft, title in zip(drafts, titles, strict=True)]
    for draft, title in zip(drafts, titles, strict=True):
        top = draft.view.room.high.imag
        level = max(
            y for y, other in zip(lowest, drafts, strict=True) if other.view.room.high.imag == top
        )
        own = lowest[drafts.index(draft)]
        at = complex(draft.bounds.centre.real, level if level - own < 20 else own)
        free = int((draft.view.room.size.real - width(title, 4.5)) / 2)
        choices = (
            Text(title, at + side * step, 4.5) for step in range(0, free, 2) for side in (1, -1)
        )
        clear = (text for text in choices if not draft.paper.clutter_in(extent(text).grown(1.5)))
        draft.paper.add("labels", next(clear, Text(title, at, 4.5)))


def _clear_above(draft: Draft, title: str) -> float:
    half = complex(width(title, 4.5) / 2 + 3, 5)
    at = complex(draft.bounds.centre.real, draft.view.room.high.imag + HEADROOM - 4.5)
    while at.imag > draft.bounds.high.imag + 10 and not draft.paper.clutter_in(
        Box(at - half - 2j, at + half - 2j)
    ):
        at -= 1j
    return at.imag


def _gathered(named: list[tuple[str, complex]], reach: float) -> list[tuple[list[str], complex]]:
    groups: list[tuple[list[str], complex]] = []
    for name, at in named:
        if group := next((each for each in groups if abs(each[1] - at) < reach), None):
            group[0].append(name)
        else:
            groups.append(([name], at))
    return groups
