"""A group as a system of loops. Its links are laid out along a tree, with each pair at rest, and moved from there."""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import product as combinations

import numpy as np

from mechgeo.analytic.complete.freedoms import Freedoms, MotionBlock, freedoms_of, hold_idle
from mechgeo.analytic.complete.quaternions import (
    Array,
    as_frame,
    as_matrix,
    matrices,
    of_frame,
    times,
)
from mechgeo.analytic.complete.real import Thread
from mechgeo.analytic.complete.rods import split_rods
from mechgeo.analytic.complete.system import (
    BALL,
    CONSTANT,
    FLAT_SLIDE,
    MOTIONS,
    SHIFT,
    SLIDE,
    TURN,
    Factors,
    LoopEquation,
    System,
    SystemDimensions,
    product,
)
from mechgeo.analytic.placing import Poses, Setting, relative, seated
from mechgeo.linkage.geometry import Linkage, Space
from mechgeo.linkage.local import meeting_point
from mechgeo.linkage.structure import Group, Pair
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import ORIGIN, WORLD, Frame, Z

_system = lru_cache(maxsize=64)(System)
"""One for each structure, so that its tables are made once."""


def _inverse(factors: Factors) -> Factors:
    return tuple((block, -sign) for block, sign in reversed(factors))


class LoopLayout:
    def __init__(self, linkage: Linkage, group: Group, placed: Poses, setting: Setting) -> None:
        self._linkage, self._group, self._placed, self._setting = linkage, group, placed, setting
        self._rods, pairs = split_rods(setting, group)
        self._pairs = {pair: freedoms_of(setting, pair) for pair in pairs}
        self._links = [
            link for link in group.links if not any(link in rod.body for rod in self._rods)
        ]
        for link in self._links:
            hold_idle(linkage, link, self._pairs)
        self._blocks: list[MotionBlock] = []
        self._firsts: dict[Pair, int] = {}
        self._rest, self._ways = dict(placed), dict.fromkeys(placed, Factors())
        self._loops: list[LoopEquation] = []
        self._closings: dict[int, tuple[Frame, Frame]] = {}
        for pair in self._grow_tree():
            self._close(pair)
        for rod in self._rods:
            ends = [(rod.holder(pair), pair.joint) for pair in (rod.foot, rod.tip)]
            foot, tip = (
                self._add(MotionBlock(CONSTANT, setting.joint_frame(self._rest, *end)))
                for end in ends
            )
            self._loops.append(
                LoopEquation(
                    (*_inverse(foot), *self._between(ends[0][0], ends[1][0]), *tip), rod=True
                )
            )
        self._space, self._axes, self._size = self._coordinates()
        self.system, self.dimensions = self._equations()
        screws = (
            (first, linkage.joints[p.joint].pitch)
            for p, first in self._firsts.items()
            if p.acts_as == "screw"
        )
        self.threads = [Thread(first, first + 1, pitch / self._size) for first, pitch in screws]

    def _add(self, *blocks: MotionBlock) -> Factors:
        self._blocks += blocks
        return tuple(
            (number, 1) for number in range(len(self._blocks) - len(blocks), len(self._blocks))
        )

    def _add_pair(self, pair: Pair, freedoms: Freedoms) -> Factors:
        seat, self._firsts[pair] = (
            self._setting.joint_frame(self._rest, pair.first, pair.joint),
            len(self._blocks),
        )
        return self._add(
            *(
                MotionBlock(span, seat if at is WORLD else seat.compose(at))
                for span, at in freedoms.blocks
            )
        )

    def _grow_tree(self) -> list[Pair]:
        """Place every link at rest, the nearest to those placed first, and return the pairs that are left."""
        left, rest, ways = list(self._pairs), self._rest, self._ways
        while waiting := [link for link in self._links if link not in rest]:
            pair = next(
                (pair for pair in left if (pair.first in rest) != (pair.second in rest)), None
            )
            if pair is None:  # only rods hold it
                link = waiting[0]
                held = self._setting.end(self._placed, self._group.outer[0])
                rest[link] = seated(held, next(iter(self._linkage.links[link].values())))
                ways[link] = self._add(MotionBlock(SHIFT, held), MotionBlock(BALL, held))
                continue
            left.remove(pair)
            forward = pair.first in rest
            rest |= self._setting.across(rest, pair, self._pairs[pair].rest)
            factors = self._add_pair(pair, self._pairs[pair])
            if forward:
                ways[pair.second] = ways[pair.first] + factors
            else:
                ways[pair.first] = ways[pair.second] + _inverse(factors)
        return left

    def _between(self, start: str, end: str) -> Factors:
        back, on = self._ways[start], self._ways[end]
        while back and on and back[0] == on[0]:
            back, on = back[1:], on[1:]
        return _inverse(back) + on

    def _close(self, pair: Pair) -> None:
        factors = self._between(pair.second, pair.first) + self._add_pair(pair, self._pairs[pair])
        first, second = (
            self._setting.joint_frame(self._rest, link, pair.joint)
            for link in (pair.first, pair.second)
        )
        self._closings[len(self._blocks)] = first.compose(self._pairs[pair].rest), second
        self._loops.append(LoopEquation(factors + self._add(MotionBlock(CONSTANT))))

    def _coordinates(self) -> tuple[Space, Frame, float]:
        """Axes amid the group, square to its plane or at its sphere's centre, and a unit of length to suit it."""
        seats = [
            block.frame for number, block in enumerate(self._blocks) if number not in self._closings
        ]
        points = [
            seat.origin
            for seat in (*seats, *(seat for both in self._closings.values() for seat in both))
        ]
        middle = sum(points, ORIGIN) / len(points)
        spans = [(point - middle).length for point in points] + [
            rod.reach.length / 2 for rod in self._rods
        ]
        size = max(spans) if max(spans) > 1e-6 * self._linkage.size else self._linkage.size
        space = self._group.space
        if space == Space.SPHERICAL:
            centre = (
                ORIGIN
                if self._linkage.space == space
                else meeting_point(seats, size)
                if seats
                else None
            )
            if centre is not None:
                return space, WORLD.at(centre), size
        elif space == Space.PLANAR and seats:
            pins = [block.frame.z for block in self._blocks if block.span == TURN]
            crossed = [
                across for seat in seats if (across := seat.z.cross(seats[0].z)).length > LENGTH
            ]
            return space, Frame.on_axis(middle, (*pins, *crossed, seats[0].x)[0]), size
        return Space.SPATIAL, WORLD.at(middle), size

    def _equations(self) -> tuple[System, SystemDimensions]:
        spans, frames = [], []
        for number, (span, frame) in enumerate(self._blocks):
            if number in self._closings:
                frame = seated(*(relative(self._axes, seat) for seat in self._closings[number]))
            else:
                frame = relative(self._axes, frame)
            if self._space == Space.PLANAR and span == TURN:
                frame = WORLD.at(frame.origin)
            elif self._space == Space.PLANAR and span == SLIDE:
                span, frame = FLAT_SLIDE, Frame(ORIGIN, frame.z, Z.cross(frame.z), Z)
            spans.append(span)
            frames.append(of_frame(frame, self._size))
        squares = [0.0] * len(self._closings) + [
            math.pow(rod.reach.length / self._size, 2) for rod in self._rods
        ]
        within = np.zeros(8)
        within[list(MOTIONS[self._space])] = 1
        return _system(self._space, tuple(spans), tuple(self._loops)), SystemDimensions(
            frames * within, np.array(squares)
        )

    def poses(self, motions: Array) -> list[Poses]:
        """The group's poses, given the motions of the blocks at each zero."""
        found: list[Poses] = [{} for _ in motions]
        if self._links:
            rests = np.array(
                [
                    of_frame(relative(self._axes, self._rest[link]), self._size)
                    for link in self._links
                ]
            )
            moved = np.stack([product(motions, self._ways[link]) for link in self._links], axis=1)
            axes = np.array(as_matrix(self._axes))
            rows = matrices(times(moved, rests), self._size) @ axes[1:]
            rows[:, :, 0] += axes[0]
            found = [
                dict(zip(self._links, map(as_frame, each), strict=True)) for each in rows.tolist()
            ]
        return [
            poses | {link: pose for body in bodies for link, pose in body.items()}
            for poses in found
            for bodies in combinations(*(rod.placings(self._placed | poses) for rod in self._rods))
        ]
