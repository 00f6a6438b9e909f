"""Any group as equations: its pairs' coordinates along a tree, and what is left open where its loops close.

A coordinate is in radians, in sizes of the linkage, or part of a unit quaternion. So all are of one scale.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from mechgeo.analytic.pairs import EQUATIONS, Chain, Freedom
from mechgeo.analytic.placing import Poses, Setting, about_z, relative, screwed
from mechgeo.analytic.tape.terms import RADIAN, inverse
from mechgeo.linkage.geometry import Joint, Linkage, Space
from mechgeo.linkage.structure import Group, Pair
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector, X, Y, Z

DAMPING = 1e-14
"""Keeps a least-squares step finite where a link is idle, or the position singular."""


def _chain(joint: Joint, pair: Pair) -> Chain:
    """The motions that the drives leave free."""
    return EQUATIONS[pair.acts_as].chain(joint) if pair.freedoms else ()


def _coordinate_kinds(joint: Joint, pair: Pair) -> str:
    return "".join(step.coordinates for step in _chain(joint, pair) if isinstance(step, Freedom))


def _motion(
    setting: Setting, pair: Pair, coordinates: Iterator[float], residuals: list[float]
) -> Frame:
    """The pair's second joint frame in its first, at the next few coordinates.

    A quaternion adds to `residuals` how far its length is from 1.
    """
    joint = setting.joints[pair.joint]
    scales = {"s": setting.size, "t": RADIAN, "q": 1.0}
    motion = setting.turn_and_slide(pair)
    for step in _chain(joint, pair):
        if isinstance(step, Frame):
            motion = motion.compose(step)
            continue
        values = [next(coordinates) * scales[kind] for kind in step.coordinates]
        if step is Freedom.BALL:
            residuals.append(_dot(values, values) - 1)
        motion = motion.compose(_displacement(step, values, joint.pitch))
    return motion


def _displacement(freedom: Freedom, values: list[float], pitch: float) -> Frame:
    """`values` are the freedom's coordinates, in millimetres and degrees."""
    match freedom:
        case Freedom.TURN | Freedom.SCREW:
            return screwed(values[0], values[0] * (pitch / 360))
        case Freedom.SLIDE:
            return about_z(slide=values[0])
        case Freedom.GLIDE:
            return WORLD.at(Vector(values[0], values[1]))
        case Freedom.PLANE:
            return screwed(values[2]).at(Vector(values[0], values[1]))
        case Freedom.BALL:
            w, v = values[0], Vector(*values[1:])
            return Frame(
                ORIGIN, *(axis + v.cross(v.cross(axis) + axis * w) * 2.0 for axis in (X, Y, Z))
            )


def _coordinates(setting: Setting, pair: Pair, motion: Frame) -> list[float]:
    """The inverse of `_motion`."""
    if not pair.freedoms:
        return []
    joint = setting.joints[pair.joint]
    values = EQUATIONS[pair.acts_as].coordinates(joint, motion)
    kinds = _coordinate_kinds(joint, pair)
    return [
        value / setting.size if kind == "s" else value
        for value, kind in zip(values, kinds, strict=True)
    ]


def _residuals(kind: str, first: Frame, second: Frame, size: float, space: Space) -> list[float]:
    equations = EQUATIONS[kind]
    assert equations.offsets
    tilts = equations.tilts(first, second)
    if space == Space.SPHERICAL:
        return tilts
    return equations.offsets(first, (second.origin - first.origin) * inverse(size)) + tilts


@dataclass(frozen=True)
class Loops:
    """The pairs of `tree` place the group's links in turn. Those of `cuts` must then close."""

    tree: tuple[Pair, ...]
    cuts: tuple[Pair, ...]
    space: Space
    joints: Mapping[str, Joint]

    @staticmethod
    def of(group: Group, linkage: Linkage) -> "Loops":
        left, waiting, tree = [*group.welds, *group.outer, *group.inner], set(group.links), []
        while waiting:
            reaching = (
                pair for pair in left if (pair.first in waiting) != (pair.second in waiting)
            )
            tree.append(pair := min(reaching, key=lambda pair: pair.freedoms))
            left.remove(pair)
            waiting -= {pair.first, pair.second}
        return Loops(tuple(tree), tuple(left), linkage.space, linkage.joints)

    @property
    def _pairs(self) -> list[Pair]:
        """Those with coordinates. A cut has some only where its constraints alone do not say enough."""
        return [
            *self.tree,
            *(pair for pair in self.cuts if pair.drives or not EQUATIONS[pair.kind].offsets),
        ]

    @property
    def sliding(self) -> list[bool]:
        """For each coordinate, whether it is a slide."""
        kinds = "".join(_coordinate_kinds(self.joints[pair.joint], pair) for pair in self._pairs)
        return [kind == "s" for kind in kinds]

    def place(
        self, setting: Setting, placed: Poses, coordinates: Sequence[float]
    ) -> tuple[Poses, list[float]]:
        """All poses so far, and the numbers that are zero when the group closes."""
        poses, gaps, left = dict(placed), list[float](), iter(coordinates)
        for pair in self.tree:
            poses |= setting.across(poses, pair, _motion(setting, pair, left, gaps))
        for pair in self.cuts:
            first, second = (
                setting.joint_frame(poses, link, pair.joint) for link in (pair.first, pair.second)
            )
            if pair in self._pairs:
                first = first.compose(_motion(setting, pair, left, gaps))
                gaps.extend(first.x - second.x)
            gaps += _residuals(
                "R" if pair in self._pairs else pair.kind, first, second, setting.size, self.space
            )
        return poses, [gap for gap in gaps if gap != 0]

    def coordinates(self, setting: Setting, poses: Poses) -> list[float]:
        found = []
        for pair in self._pairs:
            first, second = (
                setting.joint_frame(poses, link, pair.joint) for link in (pair.first, pair.second)
            )
            found += _coordinates(setting, pair, relative(first, second))
        return found


class LeastSquares:
    """Solves a linear system, given by its columns, through Cholesky's factors of the normal equations."""

    def __init__(self, columns: list[list[float]]) -> None:
        self._columns = columns
        self._lower: list[list[float]] = []
        self._over: list[float] = []
        for column in columns:
            scaled = self._forward([_dot(column, other) for other in columns[: len(self._lower)]])
            row = [each * over for each, over in zip(scaled, self._over, strict=True)]
            self._over.append(inverse(_dot(column, column) - _dot(row, scaled) + DAMPING))
            self._lower.append(row)

    def _forward(self, values: list[float]) -> list[float]:
        found: list[float] = []
        for value, row in zip(values, self._lower, strict=True):
            found.append(value - _dot(row, found))
        return found

    def solve(self, right: list[float]) -> list[float]:
        scaled = self._forward([_dot(column, right) for column in self._columns])
        found = [each * over for each, over in zip(scaled, self._over, strict=True)]
        for i in reversed(range(len(found))):
            found[:i] = [
                each - factor * found[i]
                for each, factor in zip(found[:i], self._lower[i], strict=True)
            ]
        return found


def _dot(first: list[float], second: list[float]) -> float:
    total = 0.0
    for a, b in zip(first, second, strict=True):
        total = total + a * b  # sum() would read a term as a plain float
    return total
