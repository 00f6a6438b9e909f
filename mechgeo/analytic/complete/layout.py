"""Turn a group into a system of loop equations, and the zeros of those back into poses.

The group's links are laid out along a tree of its pairs, with each pair at rest. The blocks of
motion move them from there. Each pair that is left over closes a loop, and so does each rod.
"""

from __future__ import annotations

import itertools
import math
from functools import lru_cache

import numpy as np

from mechgeo.analytic.complete.freedoms import MotionBlock, freedoms_of, hold_idle
from mechgeo.analytic.complete.quaternions import (
    Array,
    as_frame,
    as_matrix,
    matrices,
    of_frame,
    times,
)
from mechgeo.analytic.complete.real import Thread
from mechgeo.analytic.complete.rods import Rod, split_rods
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
from mechgeo.analytic.placing import LinkageAtInputs, Poses, aligning_pose, relative
from mechgeo.linkage.geometry import Linkage, Space
from mechgeo.linkage.groups import Group, Pair
from mechgeo.linkage.local import meeting_point
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector, Z

SMALLEST_GROUP = 1e-6
"""A group that is no larger than this part of the linkage's size is measured by that size."""

_shared_system = lru_cache(maxsize=64)(System)
"""Gives one `System` for each structure, so that its tables are made once."""


def _inverse(factors: Factors) -> Factors:
    return tuple((block, -sign) for block, sign in reversed(factors))


class LoopLayout:
    """The loop equations of one group at one position.

    Args:
        linkage: The linkage.
        group: The group.
        placed: The poses of the links before it.
        setting: The linkage's dimensions and inputs.

    Attributes:
        system: The equations.
        dimensions: Their dimensions.
        threads: The threads of the screws that no drive sets.
    """

    def __init__(
        self, linkage: Linkage, group: Group, placed: Poses, setting: LinkageAtInputs
    ) -> None:
        self._linkage = linkage
        self._group = group
        self._placed = placed
        self._setting = setting

        self._rods, pairs = split_rods(setting, group)
        self._freedoms = {pair: freedoms_of(setting, pair) for pair in pairs}
        self._links = [link for link in group.links if not self._is_in_rod(link)]
        hold_idle(linkage, self._freedoms)

        # Every block, with its frame in the world, and the number of each pair's first one.
        self._blocks: list[MotionBlock] = []
        self._first_block: dict[Pair, int] = {}
        # Each link's pose at rest, and the blocks that move it from there.
        self._rest = dict(placed)
        self._moved_by: dict[str, Factors] = dict.fromkeys(placed, ())
        # For the constant block that ends each pair's loop, the two frames that must be made one.
        self._closings: dict[int, tuple[Frame, Frame]] = {}

        cuts = self._grow_tree()
        self._loops = [self._loop_of_pair(pair) for pair in cuts]
        self._loops += [self._loop_of_rod(rod) for rod in self._rods]

        self._space, self._axes, self._size = self._choose_coordinates()
        self.system, self.dimensions = self._equations()
        self.threads = self._threads()

    def _is_in_rod(self, link: str) -> bool:
        return any(link in rod.body for rod in self._rods)

    def _add_blocks(self, *blocks: MotionBlock) -> Factors:
        """Add some blocks, and return them as factors."""
        first = len(self._blocks)
        self._blocks += blocks
        return tuple((number, 1) for number in range(first, len(self._blocks)))

    def _add_pair(self, pair: Pair) -> Factors:
        """Add the blocks of a pair whose first link is laid out, and return them as factors."""
        self._first_block[pair] = len(self._blocks)
        joint_frame = self._setting.joint_frame(self._rest, pair.first, pair.joint)
        blocks = []
        for span, frame in self._freedoms[pair].blocks:
            in_world = joint_frame if frame is WORLD else joint_frame.compose(frame)
            blocks.append(MotionBlock(span, in_world))
        return self._add_blocks(*blocks)

    def _grow_tree(self) -> list[Pair]:
        """Lay out every link at rest, from the placed ones outward. Return the pairs left over."""
        unused = list(self._freedoms)
        rest = self._rest
        while True:
            waiting = [link for link in self._links if link not in rest]
            if not waiting:
                return unused

            reaching = [pair for pair in unused if (pair.first in rest) != (pair.second in rest)]
            if reaching:
                unused.remove(reaching[0])
                self._lay_out_across(reaching[0])
            else:
                self._lay_out_free(waiting[0])

    def _lay_out_across(self, pair: Pair) -> None:
        """Lay out the link of a pair that is not laid out yet, from the one that is."""
        from_first = pair.first in self._rest
        self._rest |= self._setting.pose_across(self._rest, pair, self._freedoms[pair].rest)
        factors = self._add_pair(pair)
        if from_first:
            self._moved_by[pair.second] = self._moved_by[pair.first] + factors
        else:
            self._moved_by[pair.first] = self._moved_by[pair.second] + _inverse(factors)

    def _lay_out_free(self, link: str) -> None:
        """Lay out a link that only rods hold. It is put near the group, with all six freedoms."""
        anchor = self._setting.placed_frame(self._placed, self._group.outer[0])
        own_frame = next(iter(self._linkage.links[link].values()))
        self._rest[link] = aligning_pose(anchor, own_frame)
        translation = MotionBlock(SHIFT, anchor)
        rotation = MotionBlock(BALL, anchor)
        self._moved_by[link] = self._add_blocks(translation, rotation)

    def _between(self, start: str, end: str) -> Factors:
        """Return the factors along the tree from one link to another."""
        to_start = self._moved_by[start]
        to_end = self._moved_by[end]
        while to_start and to_end and to_start[0] == to_end[0]:
            to_start = to_start[1:]
            to_end = to_end[1:]
        return _inverse(to_start) + to_end

    def _loop_of_pair(self, pair: Pair) -> LoopEquation:
        """Add the blocks of a pair that is not in the tree, and return the loop that it closes."""
        factors = self._between(pair.second, pair.first) + self._add_pair(pair)
        first, second = self._setting.pair_frames(self._rest, pair)
        self._closings[len(self._blocks)] = (first.compose(self._freedoms[pair].rest), second)
        closing = self._add_blocks(MotionBlock(CONSTANT))
        return LoopEquation(factors + closing)

    def _loop_of_rod(self, rod: Rod) -> LoopEquation:
        """Add a constant block for each end of a rod, and return the loop that it closes."""
        foot_link = rod.holder(rod.foot)
        tip_link = rod.holder(rod.tip)
        foot_frame = self._setting.joint_frame(self._rest, foot_link, rod.foot.joint)
        tip_frame = self._setting.joint_frame(self._rest, tip_link, rod.tip.joint)
        foot = self._add_blocks(MotionBlock(CONSTANT, foot_frame))
        tip = self._add_blocks(MotionBlock(CONSTANT, tip_frame))
        return LoopEquation(_inverse(foot) + self._between(foot_link, tip_link) + tip, rod=True)

    def _choose_coordinates(self) -> tuple[Space, Frame, float]:
        """Return the space, the axes and the unit of length in which the equations are written.

        The axes are amid the group with Z normal to its plane, or are at its sphere's centre.
        """
        frames = [
            block.frame for number, block in enumerate(self._blocks) if number not in self._closings
        ]
        points = [frame.origin for frame in frames]
        for first, second in self._closings.values():
            points += [first.origin, second.origin]
        middle = sum(points, ORIGIN) / len(points)

        radii = [(point - middle).length for point in points]
        radii += [rod.foot_to_tip.length / 2 for rod in self._rods]
        size = max(radii)
        if not size > SMALLEST_GROUP * self._linkage.size:
            size = self._linkage.size

        space = self._group.space
        if space == Space.PLANAR and frames:
            return space, Frame.on_axis(middle, self._plane_normal(frames)), size
        if space == Space.SPHERICAL:
            centre = self._sphere_centre(frames, size)
            if centre is not None:
                return space, WORLD.at(centre), size
        return Space.SPATIAL, WORLD.at(middle), size

    def _plane_normal(self, frames: list[Frame]) -> Vector:
        """Return the normal of a planar group: a pin's axis, or else one normal to its slides."""
        for block in self._blocks:
            if block.span == TURN:
                return block.frame.z
        for frame in frames:
            normal = frame.z.cross(frames[0].z)
            if normal.length > LENGTH:
                return normal
        return frames[0].x

    def _sphere_centre(self, frames: list[Frame], size: float) -> Vector | None:
        """Return the centre of a spherical group, or `None` if its axes do not meet here."""
        if self._linkage.space == Space.SPHERICAL:
            return ORIGIN
        return meeting_point(frames, size) if frames else None

    def _equations(self) -> tuple[System, SystemDimensions]:
        """Return the equations and their dimensions, in the chosen coordinates."""
        spans = []
        frames = []
        for number in range(len(self._blocks)):
            span, frame = self._in_chosen_axes(number)
            spans.append(span)
            frames.append(of_frame(frame, self._size))
        system = _shared_system(self._space, tuple(spans), tuple(self._loops))

        # The units that the group's space lacks have only rounding in them.
        is_in_space = np.zeros(8)
        is_in_space[list(MOTIONS[self._space])] = 1

        rod_squares = [0.0 for _ in self._closings]
        for rod in self._rods:
            rod_squares.append(math.pow(rod.foot_to_tip.length / self._size, 2))
        return system, SystemDimensions(frames * is_in_space, np.array(rod_squares))

    def _in_chosen_axes(self, number: int) -> MotionBlock:
        """Return a block with its frame in the chosen axes, and in their plane if it is planar."""
        span, frame = self._blocks[number]
        if number in self._closings:
            first, second = self._closings[number]
            frame = aligning_pose(relative(self._axes, first), relative(self._axes, second))
        else:
            frame = relative(self._axes, frame)

        if self._space == Space.PLANAR and span == TURN:
            return MotionBlock(TURN, WORLD.at(frame.origin))
        if self._space == Space.PLANAR and span == SLIDE:
            return MotionBlock(FLAT_SLIDE, Frame(ORIGIN, frame.z, Z.cross(frame.z), Z))
        return MotionBlock(span, frame)

    def _threads(self) -> list[Thread]:
        threads = []
        for pair, first_block in self._first_block.items():
            if pair.acts_as == "screw":
                pitch = self._linkage.joints[pair.joint].pitch / self._size
                threads.append(Thread(first_block, first_block + 1, pitch))
        return threads

    def poses(self, motions: Array) -> list[Poses]:
        """Return the poses of the group's links, given the motions of the blocks at each zero.

        A zero gives an assembly for each way in which the rods can then be placed.
        """
        assemblies = []
        for poses in self._poses_without_rods(motions):
            all_placed = self._placed | poses
            choices = [rod.placings(all_placed) for rod in self._rods]
            for chosen in itertools.product(*choices):
                assembly = dict(poses)
                for rod_poses in chosen:
                    assembly |= rod_poses
                assemblies.append(assembly)
        return assemblies

    def _poses_without_rods(self, motions: Array) -> list[Poses]:
        """Return, for each zero, the poses of the links that are not in rods."""
        if not self._links:
            return [{} for _ in motions]

        at_rest = []
        moves = []
        for link in self._links:
            at_rest.append(of_frame(relative(self._axes, self._rest[link]), self._size))
            moves.append(product(motions, self._moved_by[link]))
        moved = times(np.stack(moves, axis=1), np.array(at_rest))

        # From the chosen axes back to the world's.
        axes = np.array(as_matrix(self._axes))
        in_world = matrices(moved, self._size) @ axes[1:]
        in_world[:, :, 0] += axes[0]

        found = []
        for link_matrices in in_world.tolist():
            frames = map(as_frame, link_matrices)
            found.append(dict(zip(self._links, frames, strict=True)))
        return found
