"""The rows of a mechanism file at one position.

Each side lists every assembly, and the two lists are paired. Each also follows the branches from
the start, and the two must come to the same assemblies. Then each row is measured against the file.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mechgeo.analyses.analysis import ConstructedPositions
from mechgeo.analyses.running import analyse
from mechgeo.analytic.assemblies import SolvedAssembly
from mechgeo.analytic.motion.positions import Positions
from mechgeo.analytic.placing import Poses
from mechgeo.check.compare import linkage_place
from mechgeo.check.continuity import by_continuity
from mechgeo.check.pairing import Match, Solution, rows_of
from mechgeo.check.rows import MEASURED, Method, Row, Status, Values
from mechgeo.drawing.entities import Contact
from mechgeo.errors import InputError, KernelError
from mechgeo.linkage.state import State
from mechgeo.models.mechanism.continued import (
    Arrival,
    OwnAssemblies,
    branch_match,
    own_assemblies,
    with_followed,
    with_status,
)
from mechgeo.models.mechanism.dimensioned import DimensionedMechanism
from mechgeo.models.mechanism.listing import Listing
from mechgeo.models.mechanism.own_branch import LOST, branch_mismatch, missing_outputs
from mechgeo.models.mechanism.stops import barred, computed_stop, constructed_stop
from mechgeo.models.mechanism.turns import UNCOUNTED, counts_on, counts_on_each
from mechgeo.models.options import Numbers
from mechgeo.tolerance import ANGLE, LENGTH, LIMIT_ANGLE, LIMIT_LENGTH
from mechgeo.vectors import Vector, vector

if TYPE_CHECKING:
    from mechgeo.graphical.assembly import ConstructedAssembly

STATUSES = {Contact.TOUCHING: Status.LIMIT, Contact.COINCIDENT: Status.SINGULAR}


class MechanismPosition:
    """`at` has the inputs, and any dimensions that the run varies. Rates need `speeds`."""

    def __init__(
        self,
        mechanism: DimensionedMechanism,
        at: dict[str, float],
        method: Method,
        speeds: Numbers | None,
    ) -> None:
        self.mechanism = mechanism
        self.linkage = mechanism.linkage
        self.motion = mechanism.motion
        self.at = at
        self.inputs = {name: at[name] for name in self.linkage.inputs}
        self.method = method
        self._shown_poses: Poses | None = None
        self.speeds = speeds
        self.counts = UNCOUNTED

    def rows(self, branch: int | None) -> list[Row]:
        """The row of one branch, or with no `branch` a row for each assembly. All are compared."""
        try:
            constructs = self.mechanism.constructible if branch else self.mechanism.constructs_all
            if self.method == Method.GRAPHICAL and constructs:
                return self._constructed_rows(branch)
            rows = self._followed_rows(branch)
        except KernelError as error:
            return [Row(self.at, branch or 1, Status.FAILED, reason=str(error))]
        if self.method == Method.GRAPHICAL:
            for row in rows:
                row.analytic = None
        return rows

    def _followed_rows(self, branch: int | None) -> list[Row]:
        arrivals = self._follow(branch)
        if (
            self.method == Method.ANALYTIC
            and branch in arrivals
            and self._is_regular(arrivals[branch])
        ):
            solution = arrivals[branch].solution
            notes = self.mechanism.notes
            return [
                Row(
                    self.at,
                    branch,
                    Status.OK,
                    analytic=solution.values,
                    notes=notes,
                    state=solution.state,
                )
            ]

        near = None
        if arrivals:
            values = arrivals[min(arrivals)].solution.values
            near = {name: vector(values[name]) for name in self.linkage.points}
        lists_are_compared = self.method != Method.ANALYTIC and self.mechanism.constructible
        if branch in arrivals and not lists_are_compared:
            state = arrivals[branch].solution.state
            self._shown_poses = state.poses if state else None  # other postures need no measuring
        own = own_assemblies(self.mechanism, self.inputs, arrivals, self.method)
        listing = self._list_here(branch, near, Method.ANALYTIC if branch in own else None)
        listing.constructed = set(own)
        self._bring_in(listing, branch, arrivals, own)
        if branch is None:
            self._number_unreached(listing)
        if self.method == Method.BOTH and self.mechanism.constructible:
            self._check_branches(listing, branch, arrivals)
        return self._rows(listing, branch)

    def _bring_in(
        self, listing: Listing, branch: int | None, arrivals: dict[int, Arrival], own: OwnAssemblies
    ) -> None:
        """Bring into a listing what the branches come to, and what else only continuity gives."""
        plan = self.mechanism.plan
        matcher = self.mechanism.matcher
        followed = []
        for number, assembly in own.items():
            constructed = self._read(assembly) if assembly else None
            computed = with_status(matcher, arrivals[number], listing.matches)
            followed.append(branch_match(number, constructed, computed))

        others = {number: each for number, each in arrivals.items() if number not in own}
        listed = all(matcher.nearest(each.solution, listing.matches) for each in others.values())
        if not listed or (branch is None and not plan.has_too_many):
            self._add_singular(listing, nearly=bool(own))
        if branch is None and not plan.counted:
            self._add_rates(listing)

        if followed:
            # One branch's row is not held to other assemblies, which are lost in rounding here.
            listing.matches = with_followed(matcher, [] if branch else listing.matches, followed)
        for number, arrival in others.items():
            self._give_number(listing, number, arrival)

    def _list_here(
        self,
        branch: int | None,
        near: dict[str, Vector] | None = None,
        method: Method | None = None,
    ) -> Listing:
        """Every assembly here. A joint that a law follows has the turns that a branch gives it."""
        mechanism = self.mechanism
        if branch or not mechanism.plan.counted:
            self.counts = counts_on(mechanism, branch or 1, self.inputs, self.method)
            return self._list(self.inputs, near, method)

        every = counts_on_each(mechanism, self.inputs, self.method)
        matches: list[Match] = []
        for self.counts in (*every, UNCOUNTED):
            listing = self._list(self.inputs, near)
            self._add_rates(listing)
            for match in listing.matches:
                fitting = [counts for counts in every if counts.fit(match.values)] or [UNCOUNTED]
                if self.counts in fitting and not mechanism.matcher.nearest(match, matches):
                    matches.append(match)
        return replace(listing, matches=matches)

    def _number_unreached(self, listing: Listing) -> None:
        """Number the assemblies that no branch comes to: first those with points of their own."""
        by_points = replace(self.mechanism.matcher, directions=())
        reached = [match for match in listing.matches if match.branches]
        unreached = [match for match in listing.matches if not match.branches]
        unreached.sort(key=lambda match: by_points.nearest(match, reached) is not None)
        for number, match in enumerate(unreached, len(self.motion.origin.assemblies) + 1):
            match.branches = [number]

    def _check_branches(
        self, listing: Listing, branch: int | None, arrivals: dict[int, Arrival]
    ) -> None:
        """Have the construction follow one branch, or each, and note where it differs."""
        branches = self.mechanism.constructed_branches(alone=False)
        matcher = self.mechanism.matcher
        for number in self._branch_numbers(branch):
            followed = branches.branch(number)
            if followed is None:
                if number in arrivals:
                    listing.faults[number] = f"the construction has no branch {number} at the start"
                continue

            destination = followed.at(self.inputs)
            constructed = None
            if assembly := destination.assembly:
                state = State.of(self.linkage, assembly.poses)
                constructed = Solution(self._values(assembly), state=state)
            computed = arrivals[number].solution if number in arrivals else None
            listing.unfollowed |= not destination.is_sure
            fault = branch_mismatch(number, destination, constructed, computed, matcher)
            if not fault:
                continue

            listing.faults[number] = fault
            own = matcher.nearest(constructed, listing.matches) if constructed else None
            for match in listing.matches:
                if branch in match.branches and own:
                    match.graphical = own.graphical  # the row shows where each side came to

    def _branch_numbers(self, branch: int | None) -> list[int]:
        """The number of one branch, or with no `branch` of each that is followed."""
        if branch or self.mechanism.plan.has_too_many:
            return [branch or 1]
        return list(range(1, len(self.motion.origin.assemblies) + 1))

    def _follow(self, branch: int | None) -> dict[int, Arrival]:
        """Follow one branch, or each of them. Those that do not get here are left out."""
        mechanism = self.mechanism
        columns = {name: np.array([x]) for name, x in self.inputs.items()}
        arrivals = {}
        for number in self._branch_numbers(branch):
            followed = self.motion.branch(number)
            if followed is None:
                continue
            positions = followed.at(columns)
            if positions.missing is not None:
                continue
            (values,) = positions.values(mechanism.position_outputs)
            if len(values) == len(mechanism.position_outputs):
                solution = Solution(values, state=positions.state_of(self.linkage))
                self._analyse([solution], positions)
                arrivals[number] = Arrival(solution, positions)
        return arrivals

    def _is_regular(self, arrival: Arrival) -> bool:
        """Whether the branch alone shows that no loci touch, so that no listing is needed."""
        watched = len(self.linkage.inputs) == 1 or not self.mechanism.plan.has_closed_form
        return (
            watched
            and arrival.positions.at_dead_point is None
            and not arrival.positions.interpolations
        )

    def _give_number(self, listing: Listing, number: int, arrival: Arrival) -> None:
        """Give the assembly that a branch comes to its number and values, unless it has one."""
        match = self.mechanism.matcher.nearest(arrival.solution, listing.matches)
        if match is None:
            if arrival.positions.at_dead_point is not None:
                return
            match = self._unlisted(arrival.solution)
            listing.matches.append(match)
        elif not match.analytic:
            match.mismatches = []  # it was only the construction's, until following found it too
        if match.branches:
            return
        if listing.found and not match.analytic:
            listing.found.complete = False
        match.analytic = arrival.solution
        match.branches = [number]

    def _unlisted(self, solution: Solution) -> Match:
        """For an assembly that a branch comes to, though neither side listed it."""
        match = Match()
        if self.method == Method.ANALYTIC:
            return match
        if self.mechanism.constructs_all:
            return Match(Solution(), mismatches=["the construction lacks this assembly"])
        self._measure(match, self.inputs, solution)
        return match

    def _constructed_rows(self, branch: int | None) -> list[Row]:
        """The rows when the graphical side runs alone, and so follows its own branch."""
        if branch is None:
            listing = self._list_here(None)
            self._add_singular(listing)
            for number, match in enumerate(listing.matches, 1):
                match.branches = [number]
            return self._rows(listing, None)

        branches = self.mechanism.constructed_branches(alone=True)
        if 0 < len(branches.starts) < branch:
            where = linkage_place(self.linkage, branches.inputs)
            starts = f"{len(branches.starts)} start at {where}"
            raise InputError(f"there is no branch {branch}: {starts}")
        followed = branches.branch(branch)
        assembly = followed.constructed_at(self.inputs) if followed else None
        if assembly:
            solution = self._read(assembly)
            row = Row(self.at, branch, solution.status, solution.values, state=solution.state)
            row.notes = self.mechanism.left_out
            return [row]
        listing = self._list(self.inputs)
        if followed and listing.matches and not followed.at(self.inputs).is_sure:
            return [Row(self.at, branch, Status.FAILED, reason=LOST)]
        return self._rows(listing, branch)

    def _rows(self, listing: Listing, branch: int | None) -> list[Row]:
        found = listing.found
        for match in listing.matches:
            self.mechanism.matcher.compare(match)
        if branch:
            listing.set_blurred_aside(branch, self.mechanism.plan.groups, self.linkage.size)
        stop = self._apply_limits(listing, branch) if self.linkage.limits else ""

        notes = list(self.mechanism.notes if found else self.mechanism.left_out)
        notes += listing.notes(branch is None, self.mechanism.plan.has_too_many)

        def why_none() -> str:
            return stop or (self.motion.reason(self.inputs, found) if found else listing.reason)

        rows = rows_of(self.at, listing.matches, branch, why_none)
        for row in rows:
            row.notes = tuple(notes)
            row.followed = not listing.unfollowed
            if stop and branch and row.status == Status.UNREACHABLE:
                row.reason = f"branch {branch} does not get here: {stop}"
            is_constructed = self.mechanism.constructs_all or row.branch in listing.constructed
            if row.graphical and not is_constructed:
                row.method = MEASURED

        by_branch = {row.branch: row for row in rows}
        for number, fault in listing.faults.items():
            row = by_branch.get(number, rows[0])
            row.disagreements = (fault, *row.disagreements)
        for row in rows:
            if self.method == Method.BOTH and not row.disagreements:
                misfits = missing_outputs(row, self.mechanism.position_outputs)
                if row.values and not misfits:
                    misfits = self.mechanism.as_written().mismatches(row)
                row.disagreements = tuple(misfits) or self.mechanism.misread
        return rows

    def _apply_limits(self, listing: Listing, branch: int | None) -> str:
        """Return the limit that bars a branch from here. With no `branch`, drop what is barred."""
        if branch is None:
            reasons = [barred(self.linkage, self.inputs, match.values) for match in listing.matches]
            pairs = zip(listing.matches, reasons, strict=True)
            listing.matches = [match for match, reason in pairs if match.mismatches or not reason]
            return next(filter(None, reasons), "")
        if any(branch in match.branches for match in listing.matches):
            return ""
        if listing.found is None:
            branches = self.mechanism.constructed_branches(alone=True)
            return constructed_stop(branches, branch, self.inputs)
        return computed_stop(self.motion, branch, self.inputs)

    def _list(
        self, inputs: Numbers, near: dict[str, Vector] | None = None, method: Method | None = None
    ) -> Listing:
        """Of too many assemblies to list, those are kept that are nearest to the points `near`."""
        method = method or self.method
        matcher = self.mechanism.matcher
        graphical, coincident = None, False
        if method != Method.ANALYTIC and self.mechanism.constructs_all:
            constructed = self.mechanism.construction.assemblies(
                {**inputs, **self.counts.graphical}
            )
            graphical = [self._read(each) for each in constructed.assemblies]
            coincident = constructed.contact == Contact.COINCIDENT
            if method == Method.GRAPHICAL:
                return Listing(matcher.pair(graphical, None), None, coincident, constructed.reason)

        found = self.motion.assemblies({**inputs, **self.counts.analytic}, near, self._shown_poses)
        analytic = [self._compute(inputs, each) for each in found.assemblies]
        matches = matcher.pair(graphical, analytic)
        if method != Method.ANALYTIC and graphical is None:
            for match, solution in zip(matches, analytic, strict=True):
                self._measure(match, inputs, solution)
        return Listing(matches, found, found.undetermined or coincident)

    def _measure(self, match: Match, inputs: Numbers, computed: Solution) -> None:
        """With no construction, the kernel places the links as computed, and measures them."""
        assert computed.state
        inputs = {**inputs, **self.counts.analytic}
        measured, gap, tilt = self.mechanism.construction.measure(inputs, computed.state.poses)
        match.graphical = self._read(measured)
        most_gap, most_tilt = LENGTH, ANGLE
        if match.status == Status.LIMIT:
            most_gap, most_tilt = LIMIT_LENGTH, LIMIT_ANGLE
        if gap > most_gap * self.linkage.size or tilt > most_tilt:
            match.mismatches.append(
                f"the kernel measures a joint open by {gap:.3g} mm and {tilt:.3g} degrees"
            )

    def _add_singular(self, listing: Listing, nearly: bool = False) -> None:
        """Where loci coincide, or `nearly` do, add the assemblies that continuity gives."""
        if not ((listing.undetermined or nearly) and self.inputs):
            return
        matcher = self.mechanism.matcher

        def nearby(steps: int) -> list[Match]:
            return self._list(self.mechanism.stepped(self.inputs, steps)).matches

        for match in by_continuity(matcher, nearby):
            known = matcher.nearest(match, listing.matches)
            if known and (match.mismatches or matcher.agrees(known)):
                continue
            if known:
                listing.matches.remove(known)
            listing.matches.append(match)
            listing.undetermined = False

    def _values(self, assembly: ConstructedAssembly) -> Values:
        """The points and the joints' values, as the kernel measures them."""
        values: Values = {}
        for name, output in self.mechanism.position_outputs.items():
            if output.kind == "point":
                values[name] = _plain(assembly.points[name])
            else:
                values[name] = self.mechanism.measured_output(assembly, name)
        return values

    def _read(self, assembly: ConstructedAssembly) -> Solution:
        """The outputs, with those of any analyses that the construction has a part in."""
        values = self._values(assembly)
        if self.speeds:
            positions = ConstructedPositions(self.mechanism.plan.groups, [assembly])
            for analysed in analyse(Method.GRAPHICAL, self.mechanism.plan, positions, self.speeds):
                values |= analysed
        return Solution(
            values,
            STATUSES.get(assembly.contact, Status.OK),
            state=State.of(self.linkage, assembly.poses),
        )

    def _compute(self, inputs: Numbers, assembly: SolvedAssembly) -> Solution:
        values = self.mechanism.computed_outputs(inputs, assembly)
        status = Status.LIMIT if assembly.touching else Status.OK
        return Solution(values, status, state=State.of(self.linkage, assembly.poses))

    def _add_rates(self, listing: Listing) -> None:
        """To each computed assembly that is not at a limit, whichever branch it is on."""
        if not self.speeds:
            return
        solutions = [match.analytic for match in listing.matches if match.analytic]
        regular = [each for each in solutions if each.status == Status.OK]
        if regular:
            poses = [each.state.poses for each in regular if each.state]
            inputs = {**self.inputs, **self.counts.analytic}
            self._analyse(regular, self.motion.at_poses(inputs, poses))

    def _analyse(self, solutions: list[Solution], positions: Positions) -> None:
        """Add the outputs that need a speed, if one was given."""
        if not self.speeds:
            return
        outputs = analyse(Method.ANALYTIC, self.mechanism.plan, positions, self.speeds)
        rates = positions.link_rates(self.speeds)
        for solution, values, link_rates in zip(solutions, outputs, rates, strict=True):
            assert solution.state
            solution.values |= values
            solution.state = replace(solution.state, rates=link_rates)


def _plain(point: Vector) -> tuple[float, float, float]:
    # Adding zero turns -0.0 into 0.0.
    return float(point.x) + 0.0, float(point.y) + 0.0, float(point.z) + 0.0
