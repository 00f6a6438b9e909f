"""Each pair as a few blocks of motion, less those that only let a link move idly."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mechgeo.analytic.complete.system import BALL, GLIDE, PLANE, SLIDE, SWING, TURN, Span
from mechgeo.analytic.pairs import EQUATIONS, Freedom
from mechgeo.analytic.placing import Setting
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.local import idle_twists
from mechgeo.linkage.structure import Pair
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector, square_to

ASKEW = WORLD.turned(Vector(0.5377, 0.8339, -0.2588), 71.3)
"""A ball at rest. A swing is singular half a turn from rest, which is then no position that anyone would draw."""


class MotionBlock(NamedTuple):
    span: Span
    frame: Frame = WORLD


@dataclass
class Freedoms:
    """A pair's second seat is at `rest` in its first, moved by the blocks, whose frames are in the first seat."""

    blocks: list[MotionBlock]
    rest: Frame = WORLD


SPANS = {
    Freedom.TURN: (TURN,),
    Freedom.SLIDE: (SLIDE,),
    Freedom.SCREW: (TURN, SLIDE),
    Freedom.GLIDE: (GLIDE,),
    Freedom.PLANE: (PLANE,),
    Freedom.BALL: (BALL,),
}
"""The blocks that stand for each freedom. A screw is a cylindrical pair here."""


def freedoms_of(setting: Setting, pair: Pair) -> Freedoms:
    chain = EQUATIONS[pair.acts_as].chain(setting.joints[pair.joint]) if pair.freedoms else ()
    blocks, frame = [], WORLD
    for step in chain:
        if isinstance(step, Freedom):
            blocks += [MotionBlock(span, frame) for span in SPANS[step]]
        else:
            frame = frame.compose(step)
    if pair.drives:
        return Freedoms(blocks, setting.turn_and_slide(pair))
    return Freedoms(blocks, ASKEW if blocks[-1].span == BALL else frame)


def _nearest_blocks(blocks: list[MotionBlock], from_second: bool) -> list[MotionBlock]:
    """The blocks that move one of the links alone: that at its end, and one on the same axis."""
    ends = blocks[-2:] if from_second else blocks[:2]
    if {block.span for block in ends} == {TURN, SLIDE} and ends[0].frame == ends[1].frame:
        return ends
    return ends[-1:] if from_second else ends[:1]


def hold_idle(linkage: Linkage, link: str, pairs: dict[Pair, Freedoms]) -> None:
    """Take one freedom from the link's pairs for each way in which it can move alone."""
    pins = [
        linkage.links[link][pair.joint]
        for pair in pairs
        if pair.kind == "R" and link in (pair.first, pair.second)
    ]
    if any(
        square_to(pin.origin - pins[0].origin, pins[0].z).length > 1e-6 * linkage.size
        for pin in pins[1:]
    ):
        return  # two pins hold it, which is the usual case and quick to see
    idle = idle_twists(linkage, link)
    for pair, freedoms in pairs.items():
        if not idle or link not in (pair.first, pair.second) or pair.kind == "screw":
            continue
        seat = linkage.links[link][pair.joint]
        into = (freedoms.rest if link == pair.second else WORLD).compose(seat.inverse())
        for block in _nearest_blocks(freedoms.blocks, link == pair.second):
            # The idle twists in the block's axes, and those of them that the block can make.
            axes = into.inverse().compose(block.frame)
            moves = [
                (spin, (shift + spin.cross(axes.origin)) / linkage.size) for spin, shift in idle
            ]
            twists = np.array(
                [[*axes.direction_from_world(w), *axes.direction_from_world(v)] for w, v in moves]
            )
            twists = twists.reshape(-1, 6)
            allowed = [unit - 1 - unit // 4 for unit in block.span[1:]]
            left, strengths, _ = np.linalg.svd(np.delete(twists, allowed, axis=1))
            rank = int((strengths > 1e-7).sum())
            made = left.T[rank:] @ twists
            if len(made) == len(allowed):
                freedoms.blocks.remove(block)
            elif len(made) == 1 and block.span == BALL:
                swing = MotionBlock(SWING, Frame.on_axis(ORIGIN, Vector(*made[0, :3].tolist())))
                freedoms.blocks[freedoms.blocks.index(block)] = swing
            else:
                continue
            rest = left.T[:rank] @ np.array([[*spin, *shift] for spin, shift in idle])
            if not (idle := [(Vector(*row[:3]), Vector(*row[3:])) for row in rest.tolist()]):
                break
