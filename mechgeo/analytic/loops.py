"""The loop-closure equations of any group.

The group's links are placed along a tree of its pairs, from the coordinates of those pairs. Each
pair that is left over closes a loop, and gives residuals: numbers that are zero when it is closed.

A coordinate is in radians, in sizes of the linkage, or part of a unit quaternion. So all are of one
scale. All of this works on floats, and on the terms that a tape records.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from mechgeo.analytic.followed import counted_angle, following
from mechgeo.analytic.pairs import EQUATIONS, Freedom, free_chain
from mechgeo.analytic.placing import LinkageAtInputs, Poses, about_z, relative, screw_motion
from mechgeo.analytic.tape.terms import RADIAN, inverse
from mechgeo.linkage.gearing import counted_joints
from mechgeo.linkage.geometry import Joint, Linkage, Space
from mechgeo.linkage.groups import Group, Pair
from mechgeo.linkage.laws import START_NEAR, JointValue
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector, X, Y, Z

DAMPING = 1e-14
"""Keeps a least-squares step finite where a link is idle, or the position singular."""


def _coordinate_kinds(joint: Joint, pair: Pair) -> str:
    """Return a letter for each of a pair's coordinates, as `Freedom.coordinates` gives them."""
    freedoms = [step for step in free_chain(joint, pair) if isinstance(step, Freedom)]
    return "".join(freedom.coordinates for freedom in freedoms)


def _pair_motion(
    setting: LinkageAtInputs, pair: Pair, coordinates: Iterator[float], residuals: list[float]
) -> Frame:
    """Return the pair's second joint frame in its first, at the next few `coordinates`.

    A quaternion adds to `residuals` how far the square of its length is from 1.
    """
    joint = setting.joints[pair.joint]
    scales = {"s": setting.size, "t": RADIAN, "q": 1.0}
    motion = setting.driven_motion(pair)
    for step in free_chain(joint, pair):
        if isinstance(step, Frame):
            motion = motion.compose(step)
            continue

        values = [next(coordinates) * scales[kind] for kind in step.coordinates]
        if step is Freedom.BALL:
            residuals.append(_dot(values, values) - 1)
        motion = motion.compose(_displacement(step, values, joint.pitch))
    return motion


def _displacement(freedom: Freedom, values: list[float], pitch: float) -> Frame:
    """Return the motion of one freedom, whose coordinates are `values` in mm and degrees."""
    match freedom:
        case Freedom.TURN | Freedom.SCREW:
            (turn,) = values
            return screw_motion(turn, turn * (pitch / 360))
        case Freedom.SLIDE:
            return about_z(slide=values[0])
        case Freedom.GLIDE:
            x, y = values
            return WORLD.at(Vector(x, y))
        case Freedom.PLANE:
            x, y, turn = values
            return screw_motion(turn).at(Vector(x, y))
        case Freedom.BALL:
            return _rotation(values[0], Vector(*values[1:]))


def _rotation(scalar: float, vector: Vector) -> Frame:
    """Return the rotation by the unit quaternion that has these two parts."""
    axes = []
    for axis in (X, Y, Z):
        half_change = vector.cross(vector.cross(axis) + axis * scalar)
        axes.append(axis + half_change * 2.0)
    return Frame(ORIGIN, *axes)


def _pair_coordinates(setting: LinkageAtInputs, pair: Pair, motion: Frame) -> list[float]:
    """Return the coordinates of a pair whose second joint frame is at `motion` in its first."""
    if not pair.freedoms:
        return []

    joint = setting.joints[pair.joint]
    values = EQUATIONS[pair.acts_as].coordinates(joint, motion)
    coordinates = []
    for value, kind in zip(values, _coordinate_kinds(joint, pair), strict=True):
        coordinates.append(value / setting.size if kind == "s" else value)
    return coordinates


def _residuals(kind: str, first: Frame, second: Frame, size: float, space: Space) -> list[float]:
    """Return numbers that are zero when two joint frames make a pair of this kind."""
    equations = EQUATIONS[kind]
    assert equations.offsets
    tilts = equations.tilts(first, second)
    if space == Space.SPHERICAL:
        return tilts

    offset = (second.origin - first.origin) * inverse(size)
    return equations.offsets(first, offset) + tilts


@dataclass(frozen=True)
class Loops:
    """The loops of one group.

    Attributes:
        tree: The pairs that place the group's links, one after another.
        cuts: The other pairs, at which the loops are cut and must close.
        space: Whether the linkage is planar, spherical or spatial.
        joints: The linkage's joints, by name.
        counted: The angles that this group settles, and whose whole turns matter to a law. Each has
            a coordinate of its own, after the others, which keeps up with it and so counts them.
    """

    tree: tuple[Pair, ...]
    cuts: tuple[Pair, ...]
    space: Space
    joints: Mapping[str, Joint]
    counted: tuple[JointValue, ...] = ()

    @staticmethod
    def of(group: Group, linkage: Linkage, later: Sequence[Group]) -> "Loops":
        """Return a group's loops, given the `later` groups. The simplest pairs make the tree."""
        unused = [*group.welds, *group.outer, *group.inner]
        unplaced = set(group.links)
        tree = []
        while unplaced:
            reaching = [
                pair for pair in unused if (pair.first in unplaced) != (pair.second in unplaced)
            ]
            chosen = min(reaching, key=lambda pair: pair.freedoms)
            tree.append(chosen)
            unused.remove(chosen)
            unplaced -= {chosen.first, chosen.second}

        waiting = {link for each in later for link in each.links}
        counted = []
        for value in counted_joints(linkage):
            ends = linkage.joints[value.joint].links[:2]
            if waiting.isdisjoint(ends) and not set(group.links).isdisjoint(ends):
                counted.append(value)
        return Loops(tuple(tree), tuple(unused), linkage.space, linkage.joints, tuple(counted))

    @property
    def _pairs_with_coordinates(self) -> list[Pair]:
        """The tree, and each cut whose own residuals would not say enough."""
        cuts = [pair for pair in self.cuts if pair.drives or not EQUATIONS[pair.kind].offsets]
        return [*self.tree, *cuts]

    @property
    def sliding(self) -> list[bool]:
        """For each coordinate, whether it is a slide."""
        kinds = ""
        for pair in self._pairs_with_coordinates:
            kinds += _coordinate_kinds(self.joints[pair.joint], pair)
        return [kind == "s" for kind in kinds + "t" * len(self.counted)]

    @property
    def bar_starts(self) -> list[int]:
        """For each pair of crossed bars, the index of the first of its coordinates."""
        starts = []
        index = 0
        for pair in self._pairs_with_coordinates:
            if pair.kind == "crossed-bars":
                starts.append(index)
            index += len(_coordinate_kinds(self.joints[pair.joint], pair))
        return starts

    def place(
        self, setting: LinkageAtInputs, placed: Poses, coordinates: Sequence[float]
    ) -> tuple[Poses, list[float]]:
        """Place the group's links at these coordinates.

        Returns:
            The poses of the `placed` links and of the group's, and the residuals. Those that are
            plainly zero, as in a planar linkage half of them are, are left out.
        """
        drives = [drive for pair in (*self.tree, *self.cuts) for drive in pair.drives]
        setting = following(setting, placed, drives)
        poses = dict(placed)
        residuals: list[float] = []
        remaining = iter(coordinates)
        for pair in self.tree:
            motion = _pair_motion(setting, pair, remaining, residuals)
            poses |= setting.pose_across(poses, pair, motion)

        for pair in self.cuts:
            first, second = setting.pair_frames(poses, pair)
            kind = pair.kind
            if pair in self._pairs_with_coordinates:
                # After the pair's motion the frames must coincide: a revolute pair, not turned.
                first = first.compose(_pair_motion(setting, pair, remaining, residuals))
                residuals.extend(first.x - second.x)
                kind = "R"
            residuals += _residuals(kind, first, second, setting.size, self.space)

        for value in self.counted:
            count = next(remaining) * RADIAN
            residuals.append((counted_angle(setting, poses, value, count) - count) * (1 / RADIAN))
        return poses, [residual for residual in residuals if residual != 0]

    def coordinates(self, setting: LinkageAtInputs, poses: Poses) -> list[float]:
        """Return the group's coordinates when its links are at these poses."""
        coordinates = []
        for pair in self._pairs_with_coordinates:
            first, second = setting.pair_frames(poses, pair)
            coordinates += _pair_coordinates(setting, pair, relative(first, second))
        for value in self.counted:
            near = setting.inputs.get(value.name, START_NEAR)
            coordinates.append(counted_angle(setting, poses, value, near) / RADIAN)
        return coordinates


class LeastSquares:
    """Solves a linear system in the sense of least squares, in a way that can be recorded.

    It factors the normal equations as L D Lᵀ, which is Cholesky's method without square roots.

    Args:
        columns: The columns of the system's matrix.
    """

    def __init__(self, columns: list[list[float]]) -> None:
        self._columns = columns
        self._lower: list[list[float]] = []
        self._inverse_diagonal: list[float] = []
        for number, column in enumerate(columns):
            products = [_dot(column, earlier) for earlier in columns[:number]]
            unscaled = self._forward_substitution(products)
            row = self._divided_by_diagonal(unscaled)
            diagonal = _dot(column, column) - _dot(row, unscaled) + DAMPING
            self._inverse_diagonal.append(inverse(diagonal))
            self._lower.append(row)

    def _forward_substitution(self, values: list[float]) -> list[float]:
        solved: list[float] = []
        for value, row in zip(values, self._lower, strict=True):
            solved.append(value - _dot(row, solved))
        return solved

    def _divided_by_diagonal(self, values: list[float]) -> list[float]:
        factors = self._inverse_diagonal
        return [value * factor for value, factor in zip(values, factors, strict=True)]

    def solve(self, right_side: list[float]) -> list[float]:
        """Return the multiples of the columns whose sum is nearest to `right_side`."""
        products = [_dot(column, right_side) for column in self._columns]
        solution = self._divided_by_diagonal(self._forward_substitution(products))
        for row in reversed(range(len(solution))):
            for column, factor in enumerate(self._lower[row]):
                solution[column] -= factor * solution[row]
        return solution


def _dot(first: list[float], second: list[float]) -> float:
    total = 0.0
    for a, b in zip(first, second, strict=True):
        total = total + a * b  # sum() would read a term as a plain float
    return total
