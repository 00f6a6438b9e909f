"""Every assembly of a linkage at one position.

Drivers and dyads are placed by their closed forms, and other groups by homotopy continuation.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from mechgeo.analytic.chain import CLOSURE, POSES, Key, frames_from, vectors_from
from mechgeo.analytic.dyads import ClosedFormDyad, Coupling
from mechgeo.analytic.followed import following
from mechgeo.analytic.laws import drive_value
from mechgeo.analytic.ordering import by_points, in_stated_order, postures_in_order
from mechgeo.analytic.outputs import position
from mechgeo.analytic.parallel_bars import BAR_COORDINATES, SHALLOW_SINE, parallel_reason
from mechgeo.analytic.placing import LinkageAtInputs, Poses
from mechgeo.analytic.plan import MOST_ASSEMBLIES, SolutionPlan
from mechgeo.analytic.tape.kernels import Array
from mechgeo.linkage.geometry import FRAME, Linkage, Space
from mechgeo.linkage.groups import Group
from mechgeo.linkage.postures import set_directions
from mechgeo.tolerance import LENGTH, TOUCH
from mechgeo.vectors import WORLD, Vector

KEPT_OF_TOO_MANY = 16
"""Where there are too many assemblies, so many are kept from one group to the next."""

UNDETERMINED = "can move while the inputs are held, so no one position follows"
"""What is said of links that have a continuum of positions."""

UNDETERMINED_MISS = -1.0
"""Stands for the miss of such links. Being less than any real miss, it is the one reported."""

PARALLEL_MISS = -0.5
"""Stands in the same way for the miss of links that close only with crossed bars parallel."""

NO_VALUE_MISS = -2.0
"""And this for links whose law has no value."""

SINGULAR = 2 * TOUCH**0.5
"""A singular value of the loops' Jacobian that is no more than this counts as zero."""

SAME_ASSEMBLY = 100 * LENGTH
"""Two assemblies are one if they agree to this, in radians and in sizes of the linkage."""


@dataclass(frozen=True)
class SolvedAssembly:
    """One way in which the links, or those placed so far, fit together.

    Attributes:
        poses: The pose of each link.
        signs: The sign of the square root in each dyad's closed form.
        touching: Whether two assemblies meet here, as at a dead point or a change point.
        points: Where the named points are.
    """

    poses: Poses
    signs: tuple[float, ...] = ()
    touching: bool = False
    points: dict[str, Vector] = field(default_factory=dict)


@dataclass
class FoundAssemblies:
    """The result of a search for the assemblies at one position.

    Attributes:
        assemblies: The assemblies, in the stated order.
        complete: Whether it is guaranteed that there are no others.
        undetermined: Whether some group has a continuum of positions besides.
        parallel: Whether some group also closes with crossed bars parallel, which is no assembly.
        reason: Why there are no assemblies, if there are none.
        failed: If the reason does not say by how much a group fails to close: the number of that
            group, and each assembly of the links before it.
    """

    assemblies: list[SolvedAssembly] = field(default_factory=list)
    complete: bool = True
    undetermined: bool = False
    parallel: bool = False
    reason: str = ""
    failed: tuple[int, list[Poses]] | None = None


def distance(points: Mapping[str, Vector], rough: Mapping[str, Vector]) -> float:
    """Return the root of the sum of the squared distances between points of one name, in mm."""
    distances = [(points[name] - point).length for name, point in rough.items() if name in points]
    return math.hypot(*distances)


def assemblies(
    linkage: Linkage,
    plan: SolutionPlan,
    numbers: Array,
    inputs: Mapping[str, float],
    near: Mapping[str, Vector] | None = None,
    like: Poses | None = None,
) -> FoundAssemblies:
    """Find every assembly of a linkage at one position.

    Args:
        linkage: The linkage.
        plan: The plan for its structure.
        numbers: Its dimensions.
        inputs: The value of each input, in degrees or mm.
        near: If there are too many assemblies to list, those nearest to these points are kept. By
            default they are the points of the linkage's start.
        like: If given, of assemblies with the same points only the nearest to these poses need be
            listed. A platform on six universal joints has 64 for each of its places.
    """
    search = _AssemblySearch(linkage, plan, numbers, inputs)
    found = search.all_at_once()
    if found is not None:
        return found

    if not near and linkage.start:
        near = linkage.start.points
    return search.group_by_group(near or {}, like)


def is_singular(plan: SolutionPlan, numbers: Array, setting: LinkageAtInputs, poses: Poses) -> bool:
    """Whether the loops' Jacobian loses rank at these poses, as at a dead or a change point."""
    chain = plan.loop_chain
    coordinates = chain.coordinates(setting, poses)
    _, jacobian = chain.linearised(numbers, chain.variables(setting.inputs, coordinates.tolist()))

    by_unknowns = jacobian[:, : len(coordinates)]
    if _rank(by_unknowns, SINGULAR) >= chain.rank:
        return False

    sines = np.abs(chain.bar_sines(coordinates))
    shallow = chain.bar_starts[sines < SHALLOW_SINE]
    if not shallow.size:
        return True

    # The contact of nearly parallel bars runs far along them while the links hardly move. That is
    # no singularity of the links, so look again with those pairs' own unknowns eliminated.
    eliminated = np.add.outer(shallow, np.arange(BAR_COORDINATES)).ravel()
    basis, _ = np.linalg.qr(by_unknowns[:, eliminated])
    others = np.delete(by_unknowns, eliminated, axis=1)
    reduced = others - basis @ (basis.T @ others)
    negligible = SINGULAR / sines.min()  # such bars magnify the error in the poses
    return eliminated.size + _rank(reduced, negligible) < chain.rank


def _rank(matrix: Array, negligible: float) -> int:
    """Return how many of a matrix's singular values are greater than `negligible`."""
    singular_values = np.linalg.svd(matrix, compute_uv=False)
    return int((singular_values > negligible).sum())


class _AssemblySearch:
    """The search for the assemblies at one position.

    Attributes:
        found: What has been found so far.
        misses: For each failure to close the current group, by how much, and the words for it.
    """

    def __init__(
        self, linkage: Linkage, plan: SolutionPlan, numbers: Array, inputs: Mapping[str, float]
    ) -> None:
        self.linkage = linkage
        self.plan = plan
        self.numbers = numbers
        self.setting = LinkageAtInputs.of(linkage, inputs)
        self.found = FoundAssemblies()
        self.misses: list[tuple[float, str]] = []

    def all_at_once(self) -> FoundAssemblies | None:
        """Run the recorded closed forms with every choice of signs, which is the quick way.

        Returns:
            `None` if that is not enough: if some group has no closed form, if nothing closes and
            the reason is needed, or if two solutions of a dyad meet.
        """
        choices = self.plan.sign_choices
        if choices is None:
            return None

        chain = self.plan.dyad_chain
        dyad_keys = [("discriminant", k) for k in range(len(choices))]
        keys: tuple[Key, ...] = (*dyad_keys, CLOSURE, *self.plan.points, POSES)
        signs = {("sign", k): row for k, row in enumerate(choices)}
        rows = chain.run(keys, self.numbers, {**self.setting.inputs, **signs})

        closure_row = 3 * len(choices)  # each dyad has three rows
        discriminants = rows[0:closure_row:3]
        slacks = rows[1:closure_row:3]
        closes = np.isfinite(rows[closure_row])
        if not closes.any() or (np.abs(discriminants) <= slacks).any():
            return None

        names = self.linkage.points
        first_pose = 3 * len(names)
        closing_signs = choices.T[closes].tolist()
        closing_columns = rows[closure_row + 1 :].T[closes].tolist()
        found = []
        for chosen, column in zip(closing_signs, closing_columns, strict=True):
            points = dict(zip(names, vectors_from(column[:first_pose]), strict=True))
            poses = dict(zip(chain.links, frames_from(column[first_pose:]), strict=True))
            found.append(SolvedAssembly(poses, tuple(chosen), False, points))
        return FoundAssemblies(self._in_order(found))

    def group_by_group(self, near: Mapping[str, Vector], like: Poses | None) -> FoundAssemblies:
        """Add each group, in every way that it closes, to each assembly of the groups before."""
        most = KEPT_OF_TOO_MANY if self.plan.has_too_many else MOST_ASSEMBLIES
        partial = [SolvedAssembly({FRAME: WORLD})]
        for group, dyad in zip(self.plan.groups, self.plan.dyads, strict=True):
            self.misses.clear()
            before = partial
            partial = []
            for assembly in before:
                partial += self._with_group(assembly, group, dyad)

            if not partial:
                least_miss, words = min(self.misses)
                self.found.reason = f"{', '.join(group.links)} {words}"
                if not dyad and least_miss >= 0:
                    poses_before = [assembly.poses for assembly in before]
                    self.found.failed = (self.plan.groups.index(group), poses_before)
                return self.found

            if like and group is self.plan.groups[-1]:
                partial = self._postures_like(partial, like)
            if len(partial) > most:
                partial = self._first_postures(partial, group)
                self.found.complete = False
            if len(partial) > most:
                partial = self._nearest(partial, near)

        finished = [self._finished(assembly) for assembly in partial]
        self.found.assemblies = self._in_order(finished)
        return self.found

    def _with_group(
        self, before: SolvedAssembly, group: Group, dyad: ClosedFormDyad | None
    ) -> list[SolvedAssembly]:
        """Return each way in which a group can be added to an assembly of the links before it."""
        setting = following(self.setting, before.poses, group.drives)
        for drive in group.drives if self.linkage.laws else ():
            if not math.isfinite(drive_value(drive, setting.inputs)):
                words = f"cannot be placed: the law of {drive.name} has no value here"
                self.misses.append((NO_VALUE_MISS, words))
                return []

        if group.is_driver:
            driver = setting.driver_pose(before.poses, group)
            return [replace(before, poses=before.poses | driver)]
        if dyad:
            return self._by_closed_form(setting, before, dyad)
        return self._by_continuation(setting, before, group)

    def _by_closed_form(
        self, setting: LinkageAtInputs, before: SolvedAssembly, dyad: ClosedFormDyad
    ) -> list[SolvedAssembly]:
        """Return each way in which a dyad can be added."""
        extended = []
        for choice in dyad.signs:
            poses, solution = dyad.place(setting, before.poses, choice)
            if solution.coincident:
                self._note_undetermined()
                return []

            is_real = solution.discriminant >= -solution.slack
            guides_are_parallel = solution.touching and len(dyad.signs) == 1
            if not is_real or guides_are_parallel:
                unit = "degrees" if dyad.coupling == Coupling.ANGLE else "mm"
                miss = abs(solution.miss)
                words = f"cannot close at {dyad.middle.joint}, by {miss:.4g} {unit}"
                self.misses.append((miss, words))
                return []

            poses = before.poses | poses
            if self.linkage.space != Space.SPATIAL or self._closes_in_space(poses, dyad.group):
                touching = before.touching or solution.touching
                extended.append(SolvedAssembly(poses, (*before.signs, choice), touching))
            if solution.touching:
                break  # the other sign gives the same solution
        return extended

    def _closes_in_space(self, poses: Poses, group: Group) -> bool:
        """Whether all the joints of a dyad hold. If one does not, the miss is noted.

        In space, a planar or spherical dyad closes only if the links that carry it keep its plane
        or centre.
        """
        pair = self.setting.open_pair(poses, group)
        if pair is None:
            return True

        first, second = self.setting.pair_frames(poses, pair)
        offset = (first.origin - second.origin).length
        half_chord = min((first.z - second.z).length / 2, 1.0)
        tilt = 2 * math.degrees(math.asin(half_chord))
        words = (
            f"are a {group.space} group, and cannot close at {pair.joint}, "
            f"by {offset:.4g} mm and {tilt:.4g} degrees"
        )
        self.misses.append((offset, words))
        return False

    def _by_continuation(
        self, setting: LinkageAtInputs, before: SolvedAssembly, group: Group
    ) -> list[SolvedAssembly]:
        """Return each way in which a group that has no closed form can be added."""
        from mechgeo.analytic.complete.solver import group_assemblies  # dyads never need it

        solved = group_assemblies(self.linkage, group, before.poses, setting.inputs)
        self.found.complete &= solved.complete
        self.found.parallel |= bool(solved.parallel)
        if solved.undetermined:
            self._note_undetermined()
        elif solved.parallel:
            self.misses.append((PARALLEL_MISS, parallel_reason(solved.parallel)))
        elif not solved.poses:
            words = "cannot close"
            if group.redundant:
                cause = "they hold only with special dimensions"
                if group.redundant < len(self.linkage.drives):  # one drive would still be left
                    cause = "too many drives, or a locked part"
                words += f", with {group.redundant} constraint(s) too many: {cause}"
            self.misses.append((0.0, words))
        return [replace(before, poses=before.poses | poses) for poses in solved.poses]

    def _note_undetermined(self) -> None:
        self.found.undetermined = True
        self.misses.append((UNDETERMINED_MISS, UNDETERMINED))

    def _points(self, poses: Poses) -> dict[str, Vector]:
        """Return the named points that these poses place."""
        points = {}
        for output in self.plan.points:
            if self.linkage.has_placed(output.subject, poses):
                coordinates = position(self.setting, self.plan.groups, poses, output)
                points[output.subject] = Vector(*coordinates)
        return points

    def _postures_like(self, found: list[SolvedAssembly], like: Poses) -> list[SolvedAssembly]:
        """Return for each set of points the whole assembly that is least turned from some poses."""
        directions = set_directions(self.linkage)
        wanted = [like[link].direction_to_world(own) for link, own in directions]

        def likeness(index: int) -> float:
            poses = found[index].poses
            turned = (poses[link].direction_to_world(own) for link, own in directions)
            return sum(map(Vector.dot, turned, wanted))

        sets = by_points([self._points(each.poses) for each in found], self.linkage.size)
        return [found[max(indices, key=likeness)] for indices in sets]

    def _first_postures(self, partial: list[SolvedAssembly], last: Group) -> list[SolvedAssembly]:
        """Return one assembly for each set of points, of the groups as far as the `last`."""
        groups = self.plan.groups[: self.plan.groups.index(last) + 1]
        sets = by_points([self._points(each.poses) for each in partial], self.linkage.size)
        sets = postures_in_order(self.linkage, groups, sets, [each.poses for each in partial])
        return [partial[indices[0]] for indices in sets]

    def _nearest(
        self, partial: list[SolvedAssembly], near: Mapping[str, Vector]
    ) -> list[SolvedAssembly]:
        """Return the few assemblies whose points are nearest to `near`."""
        points = [self._points(assembly.poses) for assembly in partial]
        stated_order = in_stated_order(points, self.linkage.size)
        as_near = SAME_ASSEMBLY * self.linkage.size  # rounding must not decide between equals
        ranks = [round(distance(each, near) / as_near) for each in points]
        order = sorted(stated_order, key=ranks.__getitem__)
        return [partial[index] for index in order[:KEPT_OF_TOO_MANY]]

    def _finished(self, assembly: SolvedAssembly) -> SolvedAssembly:
        """Return a whole assembly with its points, and with whether it is singular."""
        touching = assembly.touching
        if not touching and not self.plan.has_closed_form:
            touching = is_singular(self.plan, self.numbers, self.setting, assembly.poses)
        return replace(assembly, points=self._points(assembly.poses), touching=touching)

    def _in_order(self, found: list[SolvedAssembly]) -> list[SolvedAssembly]:
        """Return the assemblies in the order that numbers the branches, and each just once."""
        poses = [assembly.poses for assembly in found]
        sets = by_points([assembly.points for assembly in found], self.linkage.size)
        sets = postures_in_order(self.linkage, self.plan.groups, sets, poses)
        leading = [found[indices[0]] for indices in sets]
        return leading + [found[index] for indices in sets for index in indices[1:]]
