"""Find where an edge's signed distance from a surface is zero, and whether it crosses or touches.

The kernel's exact intersector proposes roots for a line or a circle against a plane, a cylinder or
a sphere. Clear crossings and clear misses are accepted at once. Otherwise the distance is sampled
along the edge until it is monotonic between samples, and the roots are read from its signs.
"""

import math
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

from OCP.ElCLib import ElCLib
from OCP.gp import gp_Cylinder, gp_Pln, gp_Vec
from OCP.IntAna import IntAna_IntConicQuad, IntAna_Quadric

from mechgeo.kernel.edge import Edge
from mechgeo.kernel.shape import Tolerances
from mechgeo.kernel.signed_distance import SignedDistance
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import ROUNDING

DEPTH = 14
"""How often a step is halved in search of extremes of the distance that its ends do not show."""

BRACKET_WIDTH = ROUNDING / 8
"""A root is bracketed to this fraction of the edge's parameter, which is its last digits."""

SEAM_SHIFT = 0.0381966
"""A closed edge is sampled from this fraction past its seam, where symmetry often puts a root."""

EXACTLY_PARALLEL = 1e-12
"""Radians within which directions are parallel where a miss is decided from that."""

NEARLY_PARALLEL = 1e-9
"""Radians within which a circle's axis is along a cylinder's, so that they meet at most twice."""

STEEP_SINE = 0.02
"""A crossing at an angle with this sine or more is placed as well as any surface could."""

CLEAR_SINE = 1e-3
"""A proposed crossing at an angle with a smaller sine may be a touch, and is scanned."""

TOUCHING_SINE = 1e-6
"""An edge that ends on the surface at an angle with no greater sine only touches it."""

NEWTON_SINE = 1e-7
"""At an angle with no greater sine, a step of Newton's method cannot be trusted."""

STATIONARY_SINE = 1e-9
"""The distance has an extreme where the angle to the surface has no greater sine."""

CLEAR_MISS = 100
"""An extreme that is this many `Tolerances.on` from the surface clearly misses it."""

LENGTH_MARGIN = 1.5
"""The true length of a step is taken to be at most this many times its estimate."""

MONOTONIC_LOW = 1
"""A cubic is clearly monotonic if its end slopes add up to more than this many mean slopes."""

MONOTONIC_HIGH = 2.6
"""And to fewer than this many."""

AT_SEAM = 1e-11
"""A root within this fraction of a closed edge's end is put at its start."""


class DistanceSample(NamedTuple):
    """The signed distance at one point of an edge.

    Attributes:
        t: The edge's parameter.
        distance: The signed distance from the surface, in mm.
        slope: Its derivative by `t`.
        speed: The derivative of the arc length by `t`. The slope over the speed is the sine of the
            angle between the edge and the surface.
    """

    t: float
    distance: float
    slope: float
    speed: float


class Root(NamedTuple):
    """A parameter `t` at which an edge meets a surface.

    `sense` is 1 where the signed distance grows, -1 where it falls, and 0 where the edge touches.
    """

    t: float
    sense: int


class Scan:
    """The signed distance from a surface, along a bounded edge.

    Args:
        edge: The edge.
        surface: The signed distance from the surface.
        tolerances: Those for the edge and the surface together.
        detail: The size of the surface's smallest bends, in mm. Near the surface no step is longer.

    Attributes:
        decisive: Whether the edge clearly misses the surface, or crosses it so steeply that no
            other surface through the same points could place them better.
    """

    def __init__(
        self, edge: Edge, surface: SignedDistance, tolerances: Tolerances, detail: float = math.inf
    ) -> None:
        self.edge = edge
        self.surface = surface
        self.tolerances = tolerances
        self.detail = detail
        self.decisive = False
        self._bracket_width = BRACKET_WIDTH * max(abs(edge.first), abs(edge.last))

        self._proposed: list[float] = []
        # The roots, if they are known without sampling the whole edge.
        self._known: list[Root] | None = None
        if surface.quadric is not None and edge.kind in ("line", "circle") and not edge.carriers:
            self._proposed = self._proposals()
            if self._proposed:
                self._known = self._clear_crossings()
            elif self._clearly_misses():
                self._known = []
                self.decisive = True

    def sample(self, t: float) -> DistanceSample:
        """Return the distance and its slope at the edge's parameter `t`."""
        point, velocity = self.edge.evaluate(t)
        distance, gradient = self.surface.at(point)
        return DistanceSample(t, distance, gradient.Dot(velocity), velocity.Magnitude())

    def lies_on_surface(self, wholly: bool = False) -> bool:
        """Return whether a stretch of the edge, or with `wholly` all of it, lies on the surface."""
        if self._known is not None:
            return False
        steps = (self._step_lies_on_surface(a, b) for a, b in pairwise(self._grid))
        return all(steps) if wholly else any(steps)

    def roots(self) -> list[Root]:
        """Return each point at which the edge crosses or touches the surface."""
        if self._known is not None:
            return self._known

        seeds = self._seeds()
        samples = [seeds[0]]
        for a, b in pairwise(seeds):
            samples += self._subdivided(a, b, DEPTH)

        if self.edge.closed:
            roots = self._roots_among(self._starting_farthest(samples))
        else:
            roots = self._roots_among(samples)
            roots += self._roots_at_ends(samples, roots)
        return [Root(self._in_range(t), sense) for t, sense in roots]

    def _proposals(self) -> list[float]:
        """Return the kernel intersector's roots. Near a tangent it can lose or double one."""
        edge = self.edge
        quadric = self.surface.quadric
        conic = edge.curve.Lin() if edge.kind == "line" else edge.curve.Circ()
        if isinstance(quadric, gp_Pln):
            found = IntAna_IntConicQuad(conic, quadric, EXACTLY_PARALLEL, self.tolerances.touch)
        else:
            found = IntAna_IntConicQuad(conic, IntAna_Quadric(quadric))
        if not found.IsDone() or found.IsInQuadric() or found.IsParallel():
            return []
        return [found.ParamOnConic(index + 1) for index in range(found.NbPoints())]

    def _has_every_root(self) -> bool:
        """Return whether as many roots are proposed as there can be, and at most two."""
        edge = self.edge
        quadric = self.surface.quadric
        count = len(self._proposed)
        if edge.kind == "line":
            return count == (1 if isinstance(quadric, gp_Pln) else 2)
        if count == 2 and isinstance(quadric, gp_Cylinder):
            # A tilted circle can meet a cylinder four times.
            return bool(edge.curve.Axis().IsParallel(quadric.Axis(), NEARLY_PARALLEL))
        return count == 2

    def _clear_crossings(self) -> list[Root] | None:
        """Return the proposed roots, if they are all clear crossings and there can be no more."""
        if not self._has_every_root():
            return None

        edge = self.edge
        on = self.tolerances.on
        roots = []
        senses = set()
        steep = True
        for proposal in self._proposed:
            t, distance, slope, speed = self.sample(proposal)
            if abs(slope) < CLEAR_SINE * speed or abs(distance) > on:
                return None
            t -= distance / slope  # one step of Newton's method
            if abs(slope) <= STEEP_SINE * speed:
                steep = False
            sense = 1 if slope > 0 else -1
            senses.add(sense)

            if edge.closed:
                roots.append(Root(self._in_range(t), sense))
                continue
            if edge.kind == "circle":
                middle = (edge.first + edge.last) / 2
                t = middle + math.remainder(t - middle, math.tau)
            from_end = min(abs(t - edge.first), abs(t - edge.last))
            if from_end * abs(slope) <= 2 * on:
                return None
            if edge.first < t < edge.last:
                roots.append(Root(t, sense))

        # Of two true roots, one goes in and the other comes out.
        if len(senses) != len(self._proposed):
            return None
        self.decisive = steep
        return roots

    def _extremes(self) -> list[float]:
        """Return where the distance is least and greatest, if it has at most one of each."""
        edge = self.edge
        quadric = self.surface.quadric
        is_plane = isinstance(quadric, gp_Pln)
        if edge.kind == "line":
            if is_plane:
                return []
            return [ElCLib.Parameter_s(edge.curve.Lin(), quadric.Location())]

        is_cylinder = isinstance(quadric, gp_Cylinder)
        if is_cylinder and not edge.curve.Axis().IsParallel(quadric.Axis(), EXACTLY_PARALLEL):
            return []
        if is_plane:
            up = gp_Vec(quadric.Axis().Direction()) * edge.ball[1]
            toward = edge.curve.Location().Translated(up)
        else:
            toward = quadric.Location()
        t = ElCLib.Parameter_s(edge.curve.Circ(), toward)
        return [t, t + math.pi]

    def _clearly_misses(self) -> bool:
        """Return whether the extremes of the distance are known, and are all on one side."""
        extremes = [self.sample(t) for t in self._extremes()]
        if not extremes:
            return False
        # A line has one extreme, and cannot stay inside.
        side = 1 if len(extremes) == 1 or extremes[0].distance > 0 else -1
        for _, distance, slope, speed in extremes:
            is_clear = side * distance > CLEAR_MISS * self.tolerances.on
            is_extreme = abs(slope) <= STATIONARY_SINE * speed
            if not (is_clear and is_extreme):
                return False
        return True

    @cached_property
    def _grid(self) -> list[DistanceSample]:
        """Samples at equal steps along the whole edge."""
        edge = self.edge
        shift = SEAM_SHIFT * (edge.last - edge.first) if edge.closed else 0.0
        grid = [self.sample(t + shift) for t in edge.parameters(edge.pieces)]
        if edge.closed:
            # The last sample is the first again, and must not differ from it by rounding.
            grid[-1] = grid[0]._replace(t=grid[-1].t)
        return grid

    def _step_lies_on_surface(self, a: DistanceSample, b: DistanceSample) -> bool:
        on = self.tolerances.on
        if abs(a.distance) > on or abs(b.distance) > on:
            return False
        # Off the middle, where symmetry could put a root.
        inner = self.sample(0.6 * a.t + 0.4 * b.t)
        return abs(inner.distance) <= on

    def _seeds(self) -> list[DistanceSample]:
        """Return the grid and the proposed roots, in order along the edge."""
        seeds = list(self._grid)
        start = seeds[0].t
        stop = seeds[-1].t
        for t in self._proposed:
            if self.edge.kind == "circle":
                t = start + (t - start) % math.tau
            if start < t < stop:
                seeds.append(self.sample(t))
        return sorted(seeds)

    def _subdivided(self, a: DistanceSample, b: DistanceSample, depth: int) -> list[DistanceSample]:
        """Return samples after `a` up to `b`, halving the step at most `depth` times.

        From each to the next, the distance either keeps clear of zero or is monotonic.
        """
        step = b.t - a.t
        length = step * max(a.speed, b.speed)
        if length <= self.tolerances.on:
            return [b]
        # A distance changes no faster than the edge is travelled.
        same_side = a.distance * b.distance > 0
        if same_side and abs(a.distance + b.distance) > LENGTH_MARGIN * length:
            return [b]

        if length > self.detail and depth:
            middle = self.sample(a.t + step / 2)
            depth -= 1
        elif a.slope * b.slope < 0:
            middle = self._extreme_between(a, b)
        elif depth and not self._is_monotonic(a, b):
            middle = self.sample(a.t + step / 2)
            depth -= 1
        else:
            return [b]
        return self._subdivided(a, middle, depth) + self._subdivided(middle, b, depth)

    def _extreme_between(self, a: DistanceSample, b: DistanceSample) -> DistanceSample:
        """Return the sample of zero slope between two whose slopes differ in sign."""
        t = bracketed_root(
            lambda t: self.sample(t).slope, a.t, a.slope, b.t, b.slope, self._bracket_width
        )
        return self.sample(t)._replace(slope=0.0)

    def _crossing_between(self, a: DistanceSample, b: DistanceSample) -> float:
        """Return the root between two samples whose distances differ in sign."""
        return bracketed_root(
            lambda t: self.sample(t).distance, a.t, a.distance, b.t, b.distance, self._bracket_width
        )

    def _is_monotonic(self, a: DistanceSample, b: DistanceSample) -> bool:
        """Return whether the cubic through two samples is clearly monotonic (Fritsch, Carlson)."""
        rise = b.distance - a.distance
        rise_by_slopes = (a.slope + b.slope) * (b.t - a.t)
        if abs(rise) + abs(rise_by_slopes) <= self.tolerances.touch:
            return True
        return rise != 0 and MONOTONIC_LOW < rise_by_slopes / rise < MONOTONIC_HIGH

    def _starting_farthest(self, samples: list[DistanceSample]) -> list[DistanceSample]:
        """Return a closed edge's samples, starting and ending farthest from the surface."""
        period = self.edge.last - self.edge.first
        start = max(range(len(samples) - 1), key=lambda index: abs(samples[index].distance))
        next_turn = [DistanceSample(t + period, *rest) for t, *rest in samples[1 : start + 1]]
        return samples[start:] + next_turn

    def _roots_among(self, samples: list[DistanceSample]) -> list[Root]:
        """Read the roots from the runs of samples that are above, on and below the surface."""
        touch = self.tolerances.touch

        def side_of(sample: DistanceSample) -> int:
            if sample.distance > touch:
                return 1
            if sample.distance < -touch:
                return -1
            return 0

        runs = []
        sides = []
        for side, run in groupby(samples, side_of):
            runs.append(list(run))
            sides.append(side)

        roots = []
        for index, (side, members) in enumerate(zip(sides, runs, strict=True)):
            # Beyond an end of the edge there is no side.
            before = sides[index - 1] if index > 0 else 0
            after = sides[index + 1] if index + 1 < len(sides) else 0
            if side == 0:
                roots.append(_root_within(members, before, after))
            elif before == -side:
                previous = runs[index - 1][-1]
                roots.append(Root(self._crossing_between(previous, members[0]), side))
        return roots

    def _roots_at_ends(self, samples: list[DistanceSample], found: list[Root]) -> list[Root]:
        """Return a root for each end that stops just short of the surface, and has none yet."""
        roots = []
        for end, inner in ((samples[0], samples[1]), (samples[-1], samples[-2])):
            if abs(end.distance) > self.tolerances.on:
                continue
            step = abs(inner.t - end.t)
            if not any(abs(root.t - end.t) <= step for root in found):
                roots.append(_root_at_end(end))
        return roots

    def _in_range(self, t: float) -> float:
        """Bring a parameter into the edge's range: by whole turns if it is closed."""
        first = self.edge.first
        last = self.edge.last
        if not self.edge.closed:
            return min(max(t, first), last)
        period = last - first
        t = first + (t - first) % period
        return first if last - t <= AT_SEAM * period else t


def _root_within(run: list[DistanceSample], before: int, after: int) -> Root:
    """Return the one root for a run of samples on the surface.

    `before` and `after` are the sides that the edge comes from and goes to, or 0 where it ends.
    """
    if before * after < 0:
        nearest = min(run, key=lambda sample: abs(sample.distance))
        t = nearest.t
        if abs(nearest.slope) > NEWTON_SINE * nearest.speed:
            t -= nearest.distance / nearest.slope
        return Root(t, after)

    flattest = min(run, key=lambda sample: abs(sample.slope))
    if before and after:
        return Root(flattest.t, 0)
    return _root_at_end(flattest)


def _root_at_end(sample: DistanceSample) -> Root:
    """Return the root at an end of the edge, where only the slope tells a crossing from a touch."""
    if abs(sample.slope) <= TOUCHING_SINE * sample.speed:
        return Root(sample.t, 0)
    return Root(sample.t, 1 if sample.slope > 0 else -1)
