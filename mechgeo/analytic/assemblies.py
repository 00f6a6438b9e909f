"""Every assembly of a linkage at one position: closed forms for its dyads, and the complete solver for the rest."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from mechgeo.analytic.chain import POSES, Key, frames
from mechgeo.analytic.dyads import ClosedFormDyad, Coupling
from mechgeo.analytic.outputs import position
from mechgeo.analytic.placing import Poses, Setting
from mechgeo.analytic.plan import MOST, SolutionPlan
from mechgeo.analytic.tape.kernels import Array
from mechgeo.linkage.geometry import FRAME, Linkage, Space, in_stated_order
from mechgeo.linkage.structure import Group
from mechgeo.tolerance import LENGTH, TOUCH
from mechgeo.vectors import WORLD, Vector

KEPT = 16
"""Where there are too many assemblies, so many are kept from one group to the next."""

LOOSE = "can move while the inputs are held, so no one position follows"

SINGULAR = 2 * TOUCH**0.5
"""The least singular value of the loop equations below which a position counts as a limit."""


@dataclass(frozen=True)
class SolvedAssembly:
    """`signs` are those of its dyads."""

    poses: Poses
    signs: tuple[float, ...] = ()
    touching: bool = False
    points: dict[str, Vector] = field(default_factory=dict)


@dataclass
class Found:
    """The assemblies, in the stated order. If there are none, `reason` says why."""

    assemblies: list[SolvedAssembly] = field(default_factory=list)
    complete: bool = True
    """Whether it is guaranteed that there are no others."""
    undetermined: bool = False
    """Whether some group has a continuum of positions besides."""
    reason: str = ""
    failed: tuple[int, list[Poses]] | None = None
    """If the reason does not say by how much: the number of the group, and the poses of the links before it."""


def distance(points: Mapping[str, Vector], rough: Mapping[str, Vector]) -> float:
    return math.hypot(
        *((points[name] - point).length for name, point in rough.items() if name in points)
    )


def assemblies(
    linkage: Linkage,
    plan: SolutionPlan,
    numbers: Array,
    inputs: Mapping[str, float],
    near: Mapping[str, Vector] | None = None,
) -> Found:
    """Of too many to list, those are kept that are nearest to the points `near`, or else to the start's."""
    search = _Search(linkage, plan, numbers, inputs)
    return search.all_at_once() or search.group_by_group(
        near or (linkage.start.points if linkage.start else {})
    )


def is_singular(plan: SolutionPlan, numbers: Array, setting: Setting, poses: Poses) -> bool:
    """Whether the loop equations lose rank at these poses, as at a dead point or a change point."""
    chain = plan.loop_chain
    coordinates = dict(zip(chain.unknowns, chain.coordinates(setting, poses).tolist(), strict=True))
    _, jacobian = chain.linearised(numbers, {**setting.inputs, **coordinates})
    strengths = np.linalg.svd(jacobian[:, : len(coordinates)], compute_uv=False)
    return bool((strengths > SINGULAR).sum() < chain.rank)


class _Search:
    def __init__(
        self, linkage: Linkage, plan: SolutionPlan, numbers: Array, inputs: Mapping[str, float]
    ) -> None:
        self.linkage, self.plan, self.numbers, self.setting = (
            linkage,
            plan,
            numbers,
            Setting.of(linkage, inputs),
        )
        self.found = Found()
        self.misses: list[tuple[float, str]] = []

    def all_at_once(self) -> Found | None:
        """Replay the closed forms with every choice of signs. This leaves misses and touches to be explained."""
        if (choices := self.plan.choices) is None:
            return None
        chain, count = self.plan.dyad_chain, len(choices)
        keys: tuple[Key, ...] = (
            *(("margin", k) for k in range(count)),
            ("closure", 0),
            *self.plan.points,
            POSES,
        )
        signs = {("sign", k): row for k, row in enumerate(choices)}
        rows = chain.run(keys, self.numbers, {**self.setting.inputs, **signs})
        closing = np.isfinite(rows[3 * count])
        if not closing.any() or (np.abs(rows[: 3 * count : 3]) <= rows[1 : 3 * count : 3]).any():
            return None
        found, names = [], self.linkage.points
        columns = zip(
            choices.T[closing].tolist(), rows[3 * count + 1 :].T[closing].tolist(), strict=True
        )
        for chosen, column in columns:
            points = dict(
                zip(names, map(Vector, column[0::3], column[1::3], column[2::3]), strict=False)
            )
            poses = dict(zip(chain.links, frames(column[3 * len(names) :]), strict=True))
            found.append(SolvedAssembly(poses, tuple(chosen), False, points))
        return Found(self._distinct(found))

    def group_by_group(self, near: Mapping[str, Vector]) -> Found:
        partial = [SolvedAssembly({FRAME: WORLD})]
        for group, dyad in zip(self.plan.groups, self.plan.dyads, strict=True):
            self.misses.clear()
            before = partial
            if group.is_driver:
                partial = [
                    replace(each, poses=each.poses | self.setting.driver(each.poses, group))
                    for each in partial
                ]
            elif dyad:
                partial = [grown for each in partial for grown in self._with_dyad(each, dyad)]
            else:
                partial = [grown for each in partial for grown in self._with_group(each, group)]
            if not partial:
                self.found.reason = f"{', '.join(group.links)} {min(self.misses)[1]}"
                if not dyad and min(self.misses)[0] >= 0:
                    self.found.failed = (
                        self.plan.groups.index(group),
                        [each.poses for each in before],
                    )
                return self.found
            if len(partial) > (KEPT if self.plan.crowded else MOST):
                partial, self.found.complete = self._likeliest(partial, near), False
        self.found.assemblies = self._distinct([self._finished(each) for each in partial])
        return self.found

    def _with_dyad(self, before: SolvedAssembly, dyad: ClosedFormDyad) -> list[SolvedAssembly]:
        grown = []
        for choice in dyad.signs:
            poses, root = dyad.place(self.setting, before.poses, choice)
            if root.coincident:
                self._undetermined()
                return []
            if not root.discriminant >= -root.slack or (root.touching and len(dyad.signs) == 1):
                unit = "degrees" if dyad.tie == Coupling.ANGLE else "mm"
                miss = abs(root.miss)
                self.misses.append(
                    (miss, f"cannot close at {dyad.middle.joint}, by {miss:.4g} {unit}")
                )
                return []
            poses = before.poses | poses
            if self.linkage.space != Space.SPATIAL or self._closes(poses, dyad.group):
                grown.append(
                    SolvedAssembly(poses, (*before.signs, choice), before.touching or root.touching)
                )
            if root.touching:
                break
        return grown

    def _closes(self, poses: Poses, group: Group) -> bool:
        """In space, a planar or spherical dyad closes only if the links that it hangs on keep its plane or centre."""
        for pair in group.outer + group.inner:
            first, second = (
                self.setting.joint_frame(poses, link, pair.joint)
                for link in (pair.first, pair.second)
            )
            if (
                not self.linkage.joints[pair.joint].misfit(first, second, self.linkage.size)
                <= 10 * LENGTH
            ):
                gap, bend = (
                    (first.origin - second.origin).length,
                    min((first.z - second.z).length / 2, 1.0),
                )
                by = f"{gap:.4g} mm and {2 * math.degrees(math.asin(bend)):.4g} degrees"
                self.misses.append(
                    (gap, f"are a {group.space} group, and cannot close at {pair.joint}, by {by}")
                )
                return False
        return True

    def _with_group(self, before: SolvedAssembly, group: Group) -> list[SolvedAssembly]:
        from mechgeo.analytic.complete.solver import group_assemblies

        solved = group_assemblies(self.linkage, group, before.poses, self.setting.inputs)
        self.found.complete &= solved.complete
        if solved.undetermined:
            self._undetermined()
        elif not solved.poses:
            why = f", with {group.redundant} constraint(s) too many: too many drives, or a locked part"
            self.misses.append((0.0, "cannot close" + why * bool(group.redundant)))
        return [replace(before, poses=before.poses | poses) for poses in solved.poses]

    def _undetermined(self) -> None:
        self.found.undetermined = True
        self.misses.append((-1.0, LOOSE))

    def _points(self, poses: Poses) -> dict[str, Vector]:
        placed = (
            output for output in self.plan.points if self.linkage.has_placed(output.subject, poses)
        )
        return {
            each.subject: Vector(*position(self.setting, self.plan.groups, poses, each))
            for each in placed
        }

    def _likeliest(
        self, partial: list[SolvedAssembly], near: Mapping[str, Vector]
    ) -> list[SolvedAssembly]:
        points = [self._points(each.poses) for each in partial]
        order = sorted(
            in_stated_order(points, self.linkage.size), key=lambda i: distance(points[i], near)
        )
        return [partial[i] for i in order[:KEPT]]

    def _finished(self, assembly: SolvedAssembly) -> SolvedAssembly:
        touching = assembly.touching or (
            not self.plan.closed
            and is_singular(self.plan, self.numbers, self.setting, assembly.poses)
        )
        return replace(assembly, points=self._points(assembly.poses), touching=touching)

    def _distinct(self, found: list[SolvedAssembly]) -> list[SolvedAssembly]:
        kept: list[SolvedAssembly] = []
        for index in in_stated_order([each.points for each in found], self.linkage.size):
            each = found[index]
            if kept and distance(each.points, kept[-1].points) <= 100 * LENGTH * self.linkage.size:
                # As when a slotted lever is turned end for end. Keep the one that is more like the drawing.
                each = max(
                    kept.pop(),
                    each,
                    key=lambda a: sum(p.x.x + p.y.y + p.z.z for p in a.poses.values()),
                )
            kept.append(each)
        return kept
