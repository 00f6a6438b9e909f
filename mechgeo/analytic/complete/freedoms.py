"""The freedoms of each pair as blocks of motion, for the loop equations of a group.

A freedom that only lets a link move idly, as a rod can spin between two balls, is taken away.
Otherwise no assembly would be isolated.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mechgeo.analytic.complete.quaternions import Array
from mechgeo.analytic.complete.system import BALL, GLIDE, PLANE, SLIDE, SWING, TURN, Span
from mechgeo.analytic.pairs import Freedom, free_chain
from mechgeo.analytic.placing import LinkageAtInputs
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.groups import Pair
from mechgeo.linkage.local import IdleMotion, Twist, unheld_motions
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector

BALL_AT_REST = WORLD.turned(Vector(0.5377, 0.8339, -0.2588), 71.3)
"""An arbitrary rotation.

A swing is singular half a turn from rest. With this rest, that is no position anyone would draw.
"""

RANK_TOLERANCE = 1e-7
"""A singular value of some twists that is no more than this counts as zero."""

TWIST_COMPONENT = {1: 0, 2: 1, 3: 2, 5: 3, 6: 4, 7: 5}
"""For each of the units i, j, k, εi, εj and εk, the component of a twist that it gives."""

SPANS = {
    Freedom.TURN: (TURN,),
    Freedom.SLIDE: (SLIDE,),
    Freedom.SCREW: (TURN, SLIDE),
    Freedom.GLIDE: (GLIDE,),
    Freedom.PLANE: (PLANE,),
    Freedom.BALL: (BALL,),
}
"""The blocks that stand for each freedom. A screw is a cylindrical pair here."""


class MotionBlock(NamedTuple):
    """A space of motions, such as the turns about Z, and the frame whose axes it refers to."""

    span: Span
    frame: Frame = WORLD


@dataclass
class Freedoms:
    """The relative motion of a pair.

    Attributes:
        blocks: The motions away from rest. Their frames are given in the pair's first joint frame.
        rest: The second joint frame in the first, when no block moves.
    """

    blocks: list[MotionBlock]
    rest: Frame = WORLD


def freedoms_of(setting: LinkageAtInputs, pair: Pair) -> Freedoms:
    """Return the relative motion that a pair's drives leave free."""
    blocks = []
    frame = WORLD
    for step in free_chain(setting.joints[pair.joint], pair):
        if isinstance(step, Freedom):
            blocks += [MotionBlock(span, frame) for span in SPANS[step]]
        else:
            frame = frame.compose(step)

    if pair.drives:
        return Freedoms(blocks, setting.driven_motion(pair))
    if blocks[-1].span == BALL:
        return Freedoms(blocks, BALL_AT_REST)
    return Freedoms(blocks, frame)


def hold_idle(linkage: Linkage, pairs: dict[Pair, Freedoms]) -> None:
    """Take one freedom from some pairs, in place, for each way in which their links move idly."""
    by_links: dict[tuple[str, ...], list[IdleMotion]] = {}
    for motion in unheld_motions(linkage):
        by_links.setdefault(tuple(motion), []).append(motion)

    for links, motions in by_links.items():
        # Links that move as one are held where any of them is joined to the rest.
        around = [pair for pair in pairs if (pair.first in links) != (pair.second in links)]
        for link in links:
            own = {pair: pairs[pair] for pair in around if link in (pair.first, pair.second)}
            twists = [motion[link] for motion in motions]
            if len(_hold_link(linkage, link, twists, own)) < len(twists):
                break


def _hold_link(
    linkage: Linkage, link: str, idle: list[Twist], pairs: dict[Pair, Freedoms]
) -> list[Twist]:
    """Take a link's `idle` twists from its pairs. Return those that none of them could give up."""
    for pair in pairs:
        if not idle or pair.kind == "screw":
            continue

        freedoms = pairs[pair]
        is_second = link == pair.second
        own_frame = freedoms.rest if is_second else WORLD
        link_in_pair = own_frame.compose(linkage.links[link][pair.joint].inverse())
        for block in _blocks_next_to(freedoms.blocks, is_second):
            block_in_link = link_in_pair.inverse().compose(block.frame)
            twists = _twists_in(block_in_link, idle, linkage.size)
            idle = _hold_block(freedoms, block, idle, twists)
            if not idle:
                break
    return idle


def _blocks_next_to(blocks: list[MotionBlock], is_second: bool) -> list[MotionBlock]:
    """Return the blocks that can move a pair's first or second link alone.

    That is the block at the link's end, with its neighbour if the two make a cylindrical pair.
    """
    ends = blocks[-2:] if is_second else blocks[:2]
    spans = {block.span for block in ends}
    if spans == {TURN, SLIDE} and ends[0].frame == ends[1].frame:
        return ends
    return ends[-1:] if is_second else ends[:1]


def _twists_in(frame: Frame, twists: list[Twist], size: float) -> Array:
    """Return a row of six numbers for each twist, as seen from a frame, with lengths in sizes."""
    rows = []
    for spin, velocity in twists:
        at_origin = (velocity + spin.cross(frame.origin)) / size
        rows.append([*frame.direction_from_world(spin), *frame.direction_from_world(at_origin)])
    return np.array(rows)


def _hold_block(
    freedoms: Freedoms, block: MotionBlock, idle: list[Twist], twists: Array
) -> list[Twist]:
    """Remove a block if all its motions are idle, or make a ball a swing if one spin is.

    Args:
        freedoms: The pair that has the block. It is changed in place.
        block: The block.
        idle: The link's idle twists.
        twists: The same twists, as rows in the block's axes.

    Returns:
        The idle twists that are left.
    """
    # The block can make those combinations of the twists that have no other components.
    components = [TWIST_COMPONENT[unit] for unit in block.span[1:]]
    left, singular_values, _ = np.linalg.svd(np.delete(twists, components, axis=1))
    rank = int((singular_values > RANK_TOLERANCE).sum())
    possible = left.T[rank:] @ twists

    if len(possible) == len(components):
        freedoms.blocks.remove(block)
    elif len(possible) == 1 and block.span == BALL:
        spin_axis = Vector(*possible[0, :3].tolist())
        swing = MotionBlock(SWING, Frame.on_axis(ORIGIN, spin_axis))
        freedoms.blocks[freedoms.blocks.index(block)] = swing
    else:
        return idle

    idle_rows = np.array([[*spin, *velocity] for spin, velocity in idle])
    remaining = left.T[:rank] @ idle_rows
    return [(Vector(*row[:3]), Vector(*row[3:])) for row in remaining.tolist()]
