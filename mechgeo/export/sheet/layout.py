"""Choose a drawing's paper size and scale, and share the paper among the views and the tables.

Each size of paper is tried with the blocks of text beside the views and below them. The layout with
the best score is taken. Lengths are in millimetres of paper.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from mechgeo.export.sheet import notes
from mechgeo.export.sheet.comparison import comparison
from mechgeo.export.sheet.contents import ViewContents
from mechgeo.export.sheet.details import details
from mechgeo.export.sheet.dimensions import Dimensions, choose_dimensions
from mechgeo.export.sheet.marks import Box
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.export.sheet.position import TINY
from mechgeo.export.sheet.scales import scales_from
from mechgeo.export.sheet.tables import BLOCK_WIDTH, Block
from mechgeo.export.sheet.title_block import TITLE_HEIGHT
from mechgeo.export.sheet.views import ViewWithContents, view_choices

PAPER_SIZES = {"A3": complex(420, 297), "A2": complex(594, 420), "A1": complex(841, 594)}

PAPER_PREFERENCE = {"A3": 1.0, "A2": 0.85, "A1": 0.55}
"""The factor on a layout's score for each size of paper. A small sheet is handier."""

LATER_CHOICE_FACTOR = 0.8
"""The factor on a layout's score for using the second choice of views."""

OMITTED_BLOCK_FACTOR = 0.75
"""The factor on a layout's score for each block that it has no room for."""

FILL_EXPONENT = 0.35
"""A layout's score grows as this power of the share of the sheet that its views fill."""

OVERSIZE_EXPONENT = 0.7
"""The score falls as this power of the figure's size, beyond twice the size that it needs."""

VIEW_MARGIN = complex(15, 18)
"""The room that is kept round each view for its dimensions, lettering and heading."""

BLOCK_GAP = 5.0
"""The gap between two blocks, and between a block and the border."""

BLOCK_CLEARANCE = 3
"""The gap between a column of blocks and the border or the title block under it."""

LEAST_AXONOMETRIC_SCALE = 0.7
"""The axonometric view is given room for this fraction of the other views' scale."""

LEAST_VIEWS_HEIGHT = 0.4
"""The share of the sheet's height that blocks along the bottom must leave for the views."""

MOST_DETAILS_HEIGHT = 0.28
"""The share of the sheet's height that the separately drawn links should stay within."""

MOST_SCALES_TRIED = 8


class Arrangement(NamedTuple):
    """How a sheet is shared between the views and the blocks of text.

    Attributes:
        views_area: Where the views go.
        blocks: Each block, with the place of its top left corner.
        spare: The tallest space that the blocks leave.
    """

    views_area: Box
    blocks: list[tuple[Block, complex]]
    spare: Box


class SheetLayout(NamedTuple):
    """One way to lay out a sheet.

    Attributes:
        score: How good it is. A good one is legible, well filled, complete and on small paper.
        paper_size: A key of `PAPER_SIZES`.
        scale: The scale of the views, but for the axonometric one.
        arrangement: Where the views and the blocks go.
        views: The views, which have no place on the paper yet.
        dimensions: What is dimensioned.
    """

    score: float
    paper_size: str
    scale: float
    arrangement: Arrangement
    views: list[ViewWithContents]
    dimensions: Dimensions


def best_layout(plan: PositionPlan) -> SheetLayout:
    """Return the layout with the best score, of every choice of views, paper and arrangement."""
    layouts: list[SheetLayout] = []
    for rank, views in enumerate(view_choices(plan)):
        layouts += _layouts(views, preference=LATER_CHOICE_FACTOR**rank)
    return max(layouts, key=lambda layout: layout.score)


def drawing_space(size: complex) -> Box:
    """Return the space inside the border of ISO 5457, which has a filing margin on the left."""
    return Box(complex(20, 10), size - complex(10, 10))


def view_sizes(views: list[ViewWithContents]) -> list[complex]:
    """Return the width and height of the figure in each view, at full size."""
    return [view.bounds_of(contents).size for view, contents in views]


def scale_to_fit(size: complex, room: complex) -> float:
    """Return the greatest scale at which one width and height fit into another."""
    across = room.real / (size.real or TINY)
    up = room.imag / (size.imag or TINY)
    return min(across, up)


def view_rooms(sizes: Sequence[complex], scale: float, area: Box) -> list[Box]:
    """Divide an area among the views.

    The front view is over the top view, with the side view beside it: first-angle projection.
    """
    if len(sizes) == 1:
        return [area]

    (left, right), (upper, lower) = _grid(sizes)
    middle = area.low + area.size / 2
    shift = scale * complex(left - right, lower - upper) / 2
    crossing = middle + shift  # where the four rooms meet
    corners = (area.upper_left, area.low, area.high, area.lower_right)
    return [Box.around([crossing, corner]) for corner in corners]


def _grid(sizes: Sequence[complex]) -> tuple[list[float], list[float]]:
    """Return the widths of the columns of views and the heights of their rows, at full size."""
    if len(sizes) == 1:
        return [sizes[0].real], [sizes[0].imag]

    # The axonometric view will take whatever scale fills its room.
    front, top, side, axonometric = sizes
    least = axonometric * min(LEAST_AXONOMETRIC_SCALE, abs(front) / abs(axonometric))
    widths = [front.real, max(side.real, least.real)]
    heights = [front.imag, max(top.imag, least.imag)]
    return widths, heights


def _greatest_scale(sizes: Sequence[complex], area: Box) -> float:
    """Return the scale at which the views and their margins just fit into an area."""
    widths, heights = _grid(sizes)
    margins = 2 * len(widths) * VIEW_MARGIN
    return scale_to_fit(complex(sum(widths), sum(heights)), area.size - margins)


def _stacked(blocks: Sequence[Block], room: Box) -> tuple[list[tuple[Block, complex]], Box]:
    """Stack blocks from the top of a room down.

    Returns:
        Each block with its top left corner, and the room that is left.
    """
    placed = []
    depth = 0.0
    for block in blocks:
        placed.append((block, room.upper_left - 1j * depth))
        depth += block.height + BLOCK_GAP

    below_last = room.upper_left - 1j * depth
    return placed, Box(room.low, below_last + BLOCK_WIDTH)


def _blocks_beside(blocks: list[Block], space: Box) -> Arrangement | None:
    """Arrange the blocks in a column over the title block. Return `None` if they do not fit."""
    left = space.high.real - BLOCK_WIDTH - BLOCK_GAP
    bottom = space.low.imag + TITLE_HEIGHT + BLOCK_CLEARANCE
    column = Box(complex(left, bottom), space.high - complex(BLOCK_GAP, BLOCK_GAP))
    placed, spare = _stacked(blocks, column)
    if spare.size.imag < -BLOCK_GAP:  # the last block needs no gap under it
        return None

    views_area = Box(space.low, complex(left - 2, space.high.imag))
    return Arrangement(views_area, placed, spare)


def _blocks_below(blocks: list[Block], space: Box) -> Arrangement | None:
    """Arrange the blocks in columns along the bottom. Return `None` if they do not fit.

    The last column stands on the title block.
    """
    count = int((space.size.real - BLOCK_GAP) // (BLOCK_WIDTH + BLOCK_GAP))
    floors = [0.0] * count
    floors[-1] = TITLE_HEIGHT

    # From the tallest down, each block goes to the column that is lowest so far.
    columns: list[list[Block]] = [[] for _ in floors]
    heights = list(floors)
    for block in sorted(blocks, key=lambda block: -block.height):
        lowest = heights.index(min(heights))
        columns[lowest].append(block)
        heights[lowest] += block.height + BLOCK_GAP

    top = 1j * max(heights)
    views_area = Box(space.low + top, space.high)
    if views_area.size.imag <= LEAST_VIEWS_HEIGHT * space.size.imag:
        return None

    first_to_last = space.size.real - BLOCK_WIDTH - 2 * BLOCK_GAP
    placed = []
    spares = []
    for index, column in enumerate(columns):
        left = space.low + BLOCK_GAP + index * first_to_last / (count - 1)
        bottom = 1j * (floors[index] + BLOCK_CLEARANCE)
        room = Box(left + bottom, left + BLOCK_WIDTH + top)
        stack, spare = _stacked(sorted(column, key=blocks.index), room)
        placed += stack
        spares.append(spare)
    return Arrangement(views_area, placed, max(spares, key=lambda box: box.size.imag))


def _arranged(
    blocks: list[Block],
    space: Box,
    arrange: Callable[[list[Block], Box], Arrangement | None],
) -> Arrangement | None:
    """Arrange the blocks, leaving out optional ones, the last first, until the rest fit."""
    kept = list(blocks)
    optional = [block for block in blocks if block.optional]
    arrangement = arrange(kept, space)
    while arrangement is None and optional:
        kept.remove(optional.pop())
        arrangement = arrange(kept, space)
    return arrangement


def _figure_size(contents: ViewContents, only_view: bool) -> float:
    """Return the size of the mechanism, or of a figure with no links, in mm of the model."""
    plan = contents.plan
    points = plan.cloud if plan.bold.links else contents.cloud
    _, middle, longest = np.sort(np.ptp(points, axis=0))
    if only_view:
        # Alone on the sheet, a long and low figure is more crowded than its length suggests.
        return float(0.6 * longest + 0.4 * middle)
    return float(longest)


def _legible_size(contents: ViewContents, only_view: bool) -> float:
    """Return the size that the figure needs on paper, which grows with what is in it."""
    plan = contents.plan
    bars = len(plan.positions) * len(plan.bold.bars)
    strokes = bars + len(contents.loci) + 4 * len(contents.meshes)

    size_for_50_strokes = 140 if only_view else 110
    factor = np.clip((strokes / 50) ** 0.8, 0.6, 2.6)
    return size_for_50_strokes * float(factor)


def _filled_share(sizes: Sequence[complex], scale: float, space: Box) -> float:
    """Return the share of the drawing space that the views and their margins take."""
    widths, heights = _grid(sizes)
    margins = 2 * len(widths) * VIEW_MARGIN.real
    across = scale * sum(widths) + margins
    up = scale * sum(heights) + margins
    return across * up / (space.size.real * space.size.imag)


def _layouts(views: list[ViewWithContents], preference: float) -> Iterator[SheetLayout]:
    """Yield a layout for each paper size and arrangement, at the greatest scale that fits.

    Args:
        views: The views that the sheet is to have.
        preference: The factor on the score for this choice of views.
    """
    _, first_contents = views[0]
    _, last_contents = views[-1]
    plan = last_contents.plan
    sizes = view_sizes(views)
    dimensions = choose_dimensions(first_contents, [view for view, _ in views])
    text_blocks = [
        *notes.given(plan),
        *notes.steps(plan),
        *comparison(plan),
        *notes.whole_motion(plan),
        *notes.key(last_contents),
    ]
    only_view = len(views) == 1
    figure_size = _figure_size(last_contents, only_view)
    legible_size = _legible_size(last_contents, only_view)

    for paper_size, arrange in product(PAPER_SIZES, (_blocks_beside, _blocks_below)):
        space = drawing_space(PAPER_SIZES[paper_size])
        details_height = MOST_DETAILS_HEIGHT * space.size.imag
        scales = scales_from(_greatest_scale(sizes, space))
        for scale in scales[:MOST_SCALES_TRIED]:
            blocks = details(plan, dimensions.detailed, scale, details_height) + text_blocks
            arrangement = _arranged(blocks, space, arrange)
            if arrangement is None or scale > _greatest_scale(sizes, arrangement.views_area):
                continue

            relative_size = scale * figure_size / legible_size
            legibility = min(relative_size, 1, (2 / relative_size) ** OVERSIZE_EXPONENT)
            omitted = len(blocks) - len(arrangement.blocks)
            score = preference * legibility
            score *= _filled_share(sizes, scale, space) ** FILL_EXPONENT
            score *= OMITTED_BLOCK_FACTOR**omitted
            score *= PAPER_PREFERENCE[paper_size]
            yield SheetLayout(score, paper_size, scale, arrangement, views, dimensions)
            break
