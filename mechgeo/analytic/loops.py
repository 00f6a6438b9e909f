"""Any group as equations: its pairs' coordinates along a tree, and what is left open where its loops close.

A coordinate is in radians, in sizes of the linkage, or part of a unit quaternion. So all are of one scale.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mechgeo.analytic.placing import Poses, Setting, relative, screwed
from mechgeo.analytic.tape.terms import RADIAN, inverse
from mechgeo.linkage.geometry import CONSTRAINTS, Space
from mechgeo.linkage.structure import Group, Pair
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector, X, Y, Z

SLIDES = {"P": "z", "C": "z", "planar": "xy", "pin-in-slot": "z", "ball-in-tube": "z", "point-on-plane": "xy"}
TURNS = {"R": 1, "C": 1, "screw": 1, "planar": 1, "pin-in-slot": 1, "universal": 2, "pinned-ball": 2}
BALLS = ("S", "ball-in-tube", "point-on-plane")

ACROSS = Frame(ORIGIN, Y, Z, X)
"""Turns a seat so that its axis is along the X of another."""

DAMPING = 1e-14
"""Keeps a least-squares step finite where a link is idle, or the position singular."""


def _slides(pair: Pair) -> str:
    return "" if any(drive.motion == "slide" for drive in pair.drives) else SLIDES.get(pair.kind, "")


def _turns(pair: Pair) -> int:
    driven = not pair.freedoms or any(drive.motion == "turn" for drive in pair.drives)
    return 0 if driven else TURNS.get(pair.kind, 0)


def _motion(setting: Setting, pair: Pair, coordinates: Iterator[float], gaps: list[float]) -> Frame:
    """The pair's second seat in its first, at the next few coordinates."""
    slides = {axis: next(coordinates) * setting.size for axis in _slides(pair)}
    turns = [next(coordinates) * RADIAN for _ in range(_turns(pair))]
    origin = Vector(*(slides.get(axis, 0.0) for axis in "xyz"))
    if pair.kind in BALLS:
        w, v = next(coordinates), Vector(next(coordinates), next(coordinates), next(coordinates))
        gaps.append(w * w + v.dot(v) - 1)
        return Frame(origin, *(axis + v.cross(v.cross(axis) + axis * w) * 2.0 for axis in (X, Y, Z)))
    if len(turns) == 2:
        return screwed(turns[0]).compose(ACROSS).compose(screwed(turns[1]))
    if pair.kind in ("pin-in-slot", "planar"):
        return (WORLD if pair.kind == "planar" else ACROSS).compose(screwed(turns[0])).at(origin)
    return setting.turn_and_slide(pair, turns[0] if turns else 0.0, origin.z)


def _coordinates(setting: Setting, pair: Pair, motion: Frame) -> list[float]:
    """The inverse of `_motion`."""
    found = [getattr(motion.origin, axis) / setting.size for axis in _slides(pair)]
    x, y, z = motion.x, motion.y, motion.z
    if pair.kind in BALLS:
        spin, trace = [y.z - z.y, z.x - x.z, x.y - y.x], x.x + y.y + z.z
        rotation = np.array([list(x), list(y), list(z)])
        products = np.block([[1 + trace, *spin], [np.c_[spin], rotation + rotation.T + (1 - trace) * np.eye(3)]])
        row = products[products.diagonal().argmax()]
        return found + list((row / np.linalg.norm(row)).tolist())
    if _turns(pair) == 2:
        return [math.atan2(z.y, z.x), math.atan2(x.z, y.z)]
    if pair.kind == "pin-in-slot":
        return [*found, math.atan2(x.z, x.y)]
    pitch = setting.joints[pair.joint].pitch
    return found + [motion.origin.z / pitch * math.tau if pitch else math.atan2(x.y, x.x)] * _turns(pair)


def _gaps(kind: str, first: Frame, second: Frame, size: float, space: Space) -> list[float]:
    offsets, squares = CONSTRAINTS[kind]
    apart = (second.origin - first.origin) * inverse(size)
    gaps = list(apart) if len(offsets) == 3 else [apart.dot(getattr(first, axis)) for axis in offsets]
    # Axes that must be parallel are compared whole: being square to two others, they could also be opposed.
    if kind == "pin-in-slot":
        turns = list(first.x - second.z)
    elif "xz" in squares:
        turns = [*(first.z - second.z), *(first.x - second.x if kind == "P" else ())]
    else:
        turns = [first.z.dot(second.z) for _ in squares]
    return turns if space == Space.SPHERICAL else gaps + turns


@dataclass(frozen=True)
class Loops:
    """The pairs of `tree` place the group's links in turn. Those of `cuts` must then close."""

    tree: tuple[Pair, ...]
    cuts: tuple[Pair, ...]
    space: Space

    @staticmethod
    def of(group: Group, space: Space) -> "Loops":
        left, waiting, tree = [*group.welds, *group.outer, *group.inner], set(group.links), []
        while waiting:
            reaching = (pair for pair in left if (pair.first in waiting) != (pair.second in waiting))
            tree.append(pair := min(reaching, key=lambda pair: pair.freedoms))
            left.remove(pair)
            waiting -= {pair.first, pair.second}
        return Loops(tuple(tree), tuple(left), space)

    @property
    def _pairs(self) -> list[Pair]:
        """Those with coordinates. A cut has some only where its constraints alone do not say enough."""
        return [*self.tree, *(pair for pair in self.cuts if pair.drives or pair.kind == "screw")]

    @property
    def sliding(self) -> list[bool]:
        """For each coordinate, whether it is a slide."""
        counts = [(len(_slides(pair)), _turns(pair) + 4 * (pair.kind in BALLS)) for pair in self._pairs]
        return [each for slides, others in counts for each in [True] * slides + [False] * others]

    def place(self, setting: Setting, placed: Poses, coordinates: Sequence[float]) -> tuple[Poses, list[float]]:
        """All poses so far, and the numbers that are zero when the group closes."""
        poses, gaps, left = dict(placed), list[float](), iter(coordinates)
        for pair in self.tree:
            poses |= setting.across(poses, pair, _motion(setting, pair, left, gaps))
        for pair in self.cuts:
            first, second = (setting.joint_frame(poses, link, pair.joint) for link in (pair.first, pair.second))
            if pair in self._pairs:
                first = first.compose(_motion(setting, pair, left, gaps))
                gaps.extend(first.x - second.x)
            gaps += _gaps("R" if pair in self._pairs else pair.kind, first, second, setting.size, self.space)
        return poses, [gap for gap in gaps if gap != 0]

    def coordinates(self, setting: Setting, poses: Poses) -> list[float]:
        found = []
        for pair in self._pairs:
            first, second = (setting.joint_frame(poses, link, pair.joint) for link in (pair.first, pair.second))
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
            found[:i] = [each - factor * found[i] for each, factor in zip(found[:i], self._lower[i], strict=True)]
        return found


def _dot(first: list[float], second: list[float]) -> float:
    total = 0.0
    for a, b in zip(first, second, strict=True):
        total = total + a * b  # sum() would read a term as a plain float
    return total
