"""Choose the sheet and the scale, and share the paper among the views and the blocks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, product
from typing import NamedTuple

import numpy as np

from mechgeo.export.sheet import (
    annotation,
    construction,
    dimensioning,
    dimensions,
    graphs,
    mechanism,
    notes,
)
from mechgeo.export.sheet.comparison import comparison
from mechgeo.export.sheet.details import details
from mechgeo.export.sheet.draft import Draft
from mechgeo.export.sheet.marks import Box, Polyline, line
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.export.sheet.scales import ratio, scales_from
from mechgeo.export.sheet.tables import WIDTH, Block
from mechgeo.export.sheet.title_block import TITLE_HEIGHT, title_block
from mechgeo.export.sheet.views import Shot, choices_of, placed

SHEETS = {"A3": complex(420, 297), "A2": complex(594, 420), "A1": complex(841, 594)}

HANDINESS = {"A3": 1.0, "A2": 0.85, "A1": 0.55}

MARGIN = complex(15, 18)
"""Kept round each view for its dimensions, lettering and heading."""

GAP = 5.0


class Arrangement(NamedTuple):
    field: Box
    """Where the views go."""
    blocks: list[tuple[Block, complex]]
    spare: Box
    """The tallest space that the blocks leave."""


class Layout(NamedTuple):
    merit: float
    sheet: str
    scale: float
    arrangement: Arrangement
    views: list[Shot]
    chosen: dimensions.Dimensions


def border(size: complex) -> Box:
    """The drawing space of ISO 5457, with its filing margin."""
    return Box(complex(20, 10), size - complex(10, 10))


def _cells(sizes: Sequence[complex]) -> tuple[list[float], list[float]]:
    """The widths of the columns of views and the heights of their rows."""
    if len(sizes) == 1:
        return [sizes[0].real], [sizes[0].imag]
    front, top, side, pictorial = sizes
    least = pictorial * min(
        0.7, abs(front) / abs(pictorial)
    )  # the axonometric view takes the scale that fills its room
    return [front.real, max(side.real, least.real)], [front.imag, max(top.imag, least.imag)]


def _greatest_scale(sizes: Sequence[complex], field: Box) -> float:
    widths, heights = _cells(sizes)
    return _filling(complex(sum(widths), sum(heights)), field.size - 2 * len(widths) * MARGIN)


def _rooms(sizes: Sequence[complex], scale: float, field: Box) -> list[Box]:
    """The front view over the top view, with the side view beside it: first-angle projection."""
    if len(sizes) == 1:
        return [field]
    widths, heights = _cells(sizes)
    x = field.low.real + field.size.real / 2 + scale * (widths[0] - widths[1]) / 2
    y = field.low.imag + field.size.imag / 2 + scale * (heights[1] - heights[0]) / 2
    middle, (bottom_left, bottom_right, top_right, top_left) = complex(x, y), field.corners
    return [
        Box.around([middle, corner]) for corner in (top_left, bottom_left, top_right, bottom_right)
    ]


def _stacked(blocks: Sequence[Block], room: Box) -> tuple[list[tuple[Block, complex]], Box]:
    """The top left corner of each block, from the top of a room down, and the room that is left."""
    tops = [
        room.corners[3] - 1j * depth
        for depth in accumulate((each.height + GAP for each in blocks), initial=0.0)
    ]
    return list(zip(blocks, tops, strict=False)), Box(room.low, tops[-1] + WIDTH)


def _beside(blocks: list[Block], space: Box) -> Arrangement | None:
    """The blocks in a column over the title block."""
    left = space.high.real - WIDTH - GAP
    stacked, spare = _stacked(
        blocks, Box(complex(left, space.low.imag + TITLE_HEIGHT + 3), space.high - GAP * (1 + 1j))
    )
    field = Box(space.low, complex(left - 2, space.high.imag))
    return Arrangement(field, stacked, spare) if spare.size.imag >= -GAP else None


def _below(blocks: list[Block], space: Box) -> Arrangement | None:
    """The blocks in columns along the bottom, the last of which stands on the title block."""
    count = int((space.size.real - GAP) // (WIDTH + GAP))
    columns: list[list[Block]] = [[] for _ in range(count)]
    floors = [0.0] * (count - 1) + [TITLE_HEIGHT]
    heights = list(floors)
    for block in sorted(blocks, key=lambda block: -block.height):
        index = heights.index(min(heights))
        columns[index].append(block)
        heights[index] += block.height + GAP
    stacks = []
    for index, column in enumerate(columns):
        left = space.low + GAP + index * (space.size.real - WIDTH - 2 * GAP) / (count - 1)
        room = Box(left + 1j * (floors[index] + 3), left + WIDTH + 1j * max(heights))
        stacks.append(_stacked(sorted(column, key=blocks.index), room))
    field = Box(space.low + 1j * max(heights), space.high)
    spare = max((spare for _, spare in stacks), key=lambda box: box.size.imag)
    fits = field.size.imag > 0.4 * space.size.imag
    return (
        Arrangement(field, [each for stacked, _ in stacks for each in stacked], spare)
        if fits
        else None
    )


def _sizes(views: list[Shot]) -> list[complex]:
    return [view.covered(scenery).size for view, scenery in views]


def _layouts(views: list[Shot], worth: float) -> Iterator[Layout]:
    """Each sheet and arrangement at its greatest scale. A good one is legible, well filled, complete and small."""
    scenery, sizes = views[-1][1], _sizes(views)
    plan, chosen = scenery.plan, dimensions.choose(views[0][1], [view for view, _ in views])
    fixed = [
        *notes.given(plan),
        *notes.steps(plan),
        *comparison(plan),
        *notes.whole_motion(plan),
        *notes.key(scenery),
    ]
    _, second, first = np.sort(np.ptp(plan.core if plan.bold.links else scenery.cloud, axis=0))
    # Alone on the sheet, a long and low figure is more crowded than its length suggests.
    size = float(first if len(sizes) > 1 else 0.6 * first + 0.4 * second)
    # The size that the figure needs on paper grows with what is in it.
    strokes = len(plan.poses) * len(plan.bold.bars) + len(scenery.loci) + 4 * len(scenery.skins)
    legible = (110 if len(sizes) > 1 else 140) * float(np.clip((strokes / 50) ** 0.8, 0.6, 2.6))
    for sheet, arrange in product(SHEETS, (_beside, _below)):
        space = border(SHEETS[sheet])
        for scale in scales_from(_greatest_scale(sizes, space))[:8]:
            blocks = [*details(plan, chosen.apart, scale, 0.28 * space.size.imag), *fixed]
            count = len(blocks)
            while not (found := arrange(blocks, space)) and (
                spare := [each for each in blocks if each.optional]
            ):
                blocks.remove(spare[-1])
            if found and scale <= _greatest_scale(sizes, found.field):
                across, up = (
                    scale * sum(each) + 2 * len(each) * MARGIN.real for each in _cells(sizes)
                )
                filled = across * up / (space.size.real * space.size.imag)
                drawn = scale * size / legible
                merit = (
                    worth
                    * min(drawn, 1, (2 / drawn) ** 0.7)
                    * filled**0.35
                    * 0.75 ** (count - len(blocks))
                )
                yield Layout(merit * HANDINESS[sheet], sheet, scale, found, views, chosen)
                break


def _filling(size: complex, room: complex) -> float:
    return min(room.real / (size.real or 1e-300), room.imag / (size.imag or 1e-300))


def _draw(drafts: list[Draft], chosen: dimensions.Dimensions | None) -> None:
    """Lines first, so that all lettering can keep clear of them, and then the lettering by its rank."""
    for draft in drafts:
        construction.draw(draft)
        mechanism.draw(draft)
        annotation.name_points(draft)
    if chosen:
        dimensioning.draw(drafts, chosen)
    for draft in drafts:
        annotation.number_positions(draft)
    annotation.name_extremes(drafts)


def compose_sheet(plan: PositionPlan) -> Paper:
    layouts = (
        layout for k, views in enumerate(choices_of(plan)) for layout in _layouts(views, 0.8**k)
    )
    _, sheet, scale, arrangement, views, chosen = max(layouts, key=lambda layout: layout.merit)
    sizes = _sizes(views)
    paper, drafts = Paper(SHEETS[sheet], scale, plan.result.title), []
    for (view, scenery), size, room in zip(
        views, sizes, _rooms(sizes, scale, arrangement.field), strict=True
    ):
        own = min(1.6 * scale, _filling(size, room.size - 2 * MARGIN)) if view.pictorial else scale
        drafts.append(
            Draft(
                paper,
                placed(
                    view,
                    scenery,
                    own,
                    Box(room.low, room.high - 1j * annotation.HEADROOM).grown(-1),
                ),
                scenery,
            )
        )
    _draw(drafts, chosen)
    remark = f" ({ratio(scale)})" if len(views) == 1 else " (not to scale)"
    annotation.head(drafts, [draft.view.title + remark * (draft is drafts[-1]) for draft in drafts])
    for block, corner in arrangement.blocks:
        block.draw(paper, corner)
    graphs.draw(paper, plan, arrangement.spare)
    space = border(paper.size)
    title_block(paper, space.corners[1] - WIDTH, plan, sheet)
    paper.add("border", Polyline(space.corners, closed=True))
    middle = paper.size / 2
    for edge, outward in ((space.low, -1), (space.high, 1)):  # centring marks
        for at, way in (
            (complex(edge.real, middle.imag), 1),
            (complex(middle.real, edge.imag), 1j),
        ):
            paper.add("border", line(at, at + 5 * outward * way))
    return paper


def compose_view(plan: PositionPlan) -> Paper:
    """The axonometric or the only view with its key, as wide as the text of a page."""
    view, scenery = choices_of(plan)[0][-1]
    size, margin = view.covered(scenery).size, 13.0
    scale = _filling(size, complex(WIDTH - 2 * margin, 125))
    keys = list(notes.key(scenery, WIDTH - 10))
    foot = sum(block.height + 3 for block in keys)
    paper = Paper(
        complex(WIDTH, round(scale * size.imag + 2 * margin + foot)), scale, plan.result.title
    )
    _draw(
        [Draft(paper, placed(view, scenery, scale, Box(1j * foot, paper.size).grown(-1)), scenery)],
        None,
    )
    for block in keys:
        block.draw(paper, complex(7, foot))
    return paper
