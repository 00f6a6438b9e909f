"""A mechanism with one set of dimensions: the rows of a position, the summary, and the drawing."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from mechgeo.analytic.assemblies import Found, SolvedAssembly, distance
from mechgeo.analytic.motion.branch import BranchPath, Positions, input_reach, input_step
from mechgeo.analytic.motion.figures import figure_units, figures
from mechgeo.analytic.motion.solving import Motion
from mechgeo.analytic.outputs import Output, position
from mechgeo.analytic.placing import Poses, Setting
from mechgeo.check.compare import Tolerance, place
from mechgeo.check.rows import NO_ASSEMBLY, Method, Row, Status, Summary, Values
from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Contact
from mechgeo.errors import InputError, KernelError
from mechgeo.linkage.geometry import Linkage
from mechgeo.models.continuity import APPROACH
from mechgeo.models.mechanism.pairing import Entry, Matcher
from mechgeo.models.mechanism.structure import locked_parts
from mechgeo.models.model import Numbers, Options
from mechgeo.models.sweep import Array
from mechgeo.tolerance import ANGLE, LENGTH, LIMIT_ANGLE, LIMIT_LENGTH
from mechgeo.vectors import Vector, vector

if TYPE_CHECKING:
    from mechgeo.graphical.assembly import ConstructedAssembly as Built
    from mechgeo.graphical.construction import Construction

INCOMPLETE = "the analytic side cannot guarantee that it has found every assembly of this mechanism"
UNDETERMINED = "besides these assemblies there are some that can move while the inputs are held"

Followed = dict[int, tuple[Values, Positions]]
"""For each branch that gets to a position, its outputs there."""


@dataclass(slots=True)
class NotedRow(Row):
    notes: tuple[str, ...] = ()


@dataclass
class Listing:
    """Every assembly at a position. `found` is the analytic side's part, if that ran."""

    entries: list[Entry]
    found: Found | None
    undetermined: bool
    reason: str = ""


class DimensionedMechanism:
    def __init__(self, linkage: Linkage) -> None:
        self.linkage, self.motion = linkage, Motion(linkage)
        self.plan = self.motion.plan

    @cached_property
    def construction(self) -> Construction:
        from mechgeo.graphical.construction import Construction

        return Construction(self.linkage, self.plan.groups)

    @cached_property
    def _constructible(self) -> bool:
        """A construction gives every assembly. Where those are too many, the kernel measures instead."""
        return not self.plan.crowded and self.construction.constructible

    @cached_property
    def _placed(self) -> dict[str, Output]:
        return {name: each for name, each in self.plan.outputs.items() if each.is_position}

    @cached_property
    def _joint_outputs(self) -> list[tuple[str, str, bool]]:
        """The name of each turn or slide, its joint, and whether it is the slide."""
        return [(name, o.subject, o.kind == "slide") for name, o in self._placed.items() if o.kind != "point"]

    @cached_property
    def _matcher(self) -> Matcher:
        units = {name: each.unit for name, each in self._placed.items()}
        return Matcher(list(self.linkage.points), Tolerance(self.linkage.size, units))

    def default_positions(self, name: str, options: Options) -> Array:
        """Twelve over a turn, or over the range of a slide."""
        if turn := self.plan.turns[name]:
            x = np.linspace(0, turn, 12, endpoint=False)
            if options.all_branches or len(self.linkage.inputs) > 1:
                return x
        path = self.motion.branch(options.branch or 1)
        if isinstance(path, BranchPath) and math.isfinite(path.high - path.low) and not path.locked:
            # The middles of twelve equal parts, so that none is a dead point, rounded as far as that allows.
            part = (path.high - path.low) / 12
            return (path.low + part * (np.arange(12) + 0.5)).round(1 - math.floor(math.log10(part)))
        if turn:
            return x + (path.start if isinstance(path, BranchPath) and path.locked else 0.0)
        reach = input_reach(self.linkage, name) / len(self.linkage.links)
        way = -1 if isinstance(path, BranchPath) and math.isfinite(path.high) else 1
        return self.motion.origin.inputs[name] + way * float(f"{reach / 12:.1g}") * np.arange(12.0)

    def summary(self, branch: int) -> Summary:
        followed = self.motion.branch(branch)
        found = {"assembles": followed is not None, **(figures(followed) if isinstance(followed, BranchPath) else {})}
        return Summary(analytic=found, units=figure_units(followed) if isinstance(followed, BranchPath) else {})

    def draw(self, row: Row) -> Drawing:
        drawing = self._drawing(row)
        drawing.drives = list(self.linkage.drives.values())
        return drawing

    def _drawing(self, row: Row) -> Drawing:
        inputs = {name: row.at[name] for name in self.linkage.inputs}
        points = self._points(row.values)
        if not self._constructible:
            return self.construction.draw_measured(inputs, self._poses(inputs, points, row.branch))
        if row.status == Status.SINGULAR:  # the loci do not place the joint, so follow it in from just before
            followed = self.construction.follow(self._stepped(inputs, -1), points, 1, inputs)
            if followed.assemblies:
                return self.construction.draw_assembly(inputs, followed.assemblies[0])
        return self.construction.draw(inputs, points)

    def _poses(self, inputs: Numbers, points: dict[str, Vector], number: int) -> Poses:
        """Those of a row: of the listed assembly that has its points, or else of its branch."""
        for each in self.motion.assemblies(inputs, points).assemblies:
            if distance(each.points, points) <= LIMIT_LENGTH * self.linkage.size:
                return each.poses
        branch = self.motion.branch(number)
        assert branch
        return branch.at({name: np.array([x]) for name, x in inputs.items()}).poses()

    def _points(self, values: Values) -> dict[str, Vector]:
        return {name: vector(values[name]) for name in self.linkage.points if name in values}

    def rows(self, at: dict[str, float], options: Options, speeds: Numbers | None) -> list[Row]:
        inputs, number = {name: at[name] for name in self.linkage.inputs}, options.branch or 1
        every = options.all_branches or (not inputs and options.branch is None)
        try:
            if options.method == Method.GRAPHICAL and self._constructible:
                return self._graphical_rows(at, inputs, None if every else number)
            rows = self._followed_rows(at, inputs, None if every else number, options.method, speeds)
        except KernelError as error:
            return [Row(at, number, Status.FAILED, reason=str(error))]
        for row in rows if options.method == Method.GRAPHICAL else ():
            row.analytic = None
        return rows

    def _followed_rows(
        self, at: dict[str, float], inputs: Numbers, number: int | None, method: Method, speeds: Numbers | None
    ) -> list[Row]:
        """The row of one branch, or with no `number` those of every assembly. All are compared in either case."""
        columns = {name: np.array([x]) for name, x in inputs.items()}
        followed: Followed = {}
        starts = 1 if self.plan.crowded else len(self.motion.origin.assemblies)
        for each in [number] if number else range(1, starts + 1):
            if (branch := self.motion.branch(each)) and (positions := branch.at(columns)).missing is None:
                values = self._read(positions, self.plan.outputs if speeds else self._placed, speeds)[0]
                followed |= {each: (values, positions)} if values.keys() >= self._placed.keys() else {}
        if number in followed and method == Method.ANALYTIC and self._plainly_regular(followed[number][1]):
            return [NotedRow(at, number, Status.OK, None, followed[number][0], notes=self._notes)]
        listing = self._listing(inputs, method, self._points(followed[min(followed)][0]) if followed else None)
        entries, assemblies = listing.entries, listing.found.assemblies if listing.found else []
        if not number or any(not self._matcher.nearest(values, entries) for values, _ in followed.values()):
            self._add_singular(listing, inputs, method)
        if speeds and not number and assemblies:
            self._add_rates(entries, inputs, assemblies, speeds)
        numbered = self._numbered(listing, followed, inputs, method)
        if not number:
            spare = [entry for entry in entries if not any(entry is each for each in numbered.values())]
            numbered |= dict(enumerate(spare, len(self.motion.origin.assemblies) + 1))
        return self._rows(at, listing, numbered, number)

    def _plainly_regular(self, positions: Positions) -> bool:
        """Whether the branch alone shows that no loci touch here, so that the other assemblies are not needed."""
        watched = len(self.linkage.inputs) == 1 or not self.plan.closed
        return watched and positions.at_dead_point is None and not positions.bridges

    def _numbered(self, listing: Listing, followed: Followed, inputs: Numbers, method: Method) -> dict[int, Entry]:
        """The entry that each branch comes to, under the least number that does. It takes the branch's own values."""
        numbered: dict[int, Entry] = {}
        for number, (values, positions) in followed.items():
            entry = self._matcher.nearest(values, listing.entries)
            if entry is None and positions.at_dead_point is None:
                listing.entries.append(entry := Entry())
                if method != Method.ANALYTIC and self._constructible:
                    entry.graphical, entry.complaints = {}, ["the construction lacks this assembly"]
                elif method != Method.ANALYTIC:
                    self._measure(entry, inputs, positions.poses())
            elif entry and not entry.analytic:
                entry.complaints = []  # it was only the construction's, until following found it too
            if entry and not any(entry is each for each in numbered.values()):
                if listing.found and not entry.analytic:
                    listing.found.complete = False
                entry.analytic, numbered[number] = values, entry
        return numbered

    def _rows(
        self, at: dict[str, float], listing: Listing, numbered: dict[int, Entry], number: int | None
    ) -> list[Row]:
        found, drawn = listing.found, any(entry.graphical for entry in listing.entries)
        notes = (self._notes + (INCOMPLETE,) * (not found.complete)) if found else ()
        notes += (UNDETERMINED,) * (listing.undetermined and not number and bool(numbered))
        method = "measured" if drawn and not self._constructible else "constructed"
        others = [entry for entry in listing.entries if not any(entry is each for each in numbered.values())]
        faults = [f"in another assembly, {fault}" for entry in others for fault in self._matcher.complaints(entry)]
        rows: list[Row] = []
        for each, entry in sorted(numbered.items()):
            complaints = (*self._matcher.complaints(entry), *faults)
            rows.append(
                NotedRow(at, each, entry.status, entry.graphical, entry.analytic, "", complaints, method, notes=notes)
            )
        if rows:
            return rows
        if others:
            reason = f"branch {number} does not get here, though {len(others)} other(s) do"
        else:
            inputs = {name: at[name] for name in self.linkage.inputs}
            reason = NO_ASSEMBLY + (self.motion.reason(inputs, found) if found else listing.reason)
        return [NotedRow(at, number or 1, Status.UNREACHABLE, reason=reason, disagreements=tuple(faults), notes=notes)]

    @cached_property
    def _notes(self) -> tuple[str, ...]:
        notes, origin, start = (list(locked_parts(self.motion)), self.motion.origin, self.linkage.start)
        if start and origin.moved and origin.assemblies:
            notes.append(
                f"nothing assembles at the start, {place(start.inputs)}, so branches start at {place(origin.inputs)}"
            )
        return tuple(notes)

    @cached_property
    def _graphical_start(self) -> tuple[Numbers, list[Built]]:
        from mechgeo.models.mechanism.graphical_start import graphical_start

        return graphical_start(self.linkage, self.plan, self.construction)

    def _graphical_rows(self, at: dict[str, float], inputs: Numbers, number: int | None) -> list[Row]:
        if not number:
            listing = self._listing(inputs, Method.GRAPHICAL)
            self._add_singular(listing, inputs, Method.GRAPHICAL)
            return self._rows(at, listing, dict(enumerate(listing.entries, 1)), None)
        origin, starts = self._graphical_start
        if 0 < len(starts) < number:
            raise InputError(f"there is no branch {number}: {len(starts)} start at {place(origin)}")
        built = self.construction.follow(origin, starts[number - 1].points, number, inputs) if starts else None
        if not (built and built.assemblies):
            return self._rows(at, self._listing(inputs, Method.GRAPHICAL), {}, number)
        status = {Contact.TOUCHING: Status.LIMIT, Contact.COINCIDENT: Status.SINGULAR}.get(built.contact, Status.OK)
        return [Row(at, number, status, self._drawn(built.assemblies[0]))]

    def _listing(self, inputs: Numbers, method: Method, near: dict[str, Vector] | None = None) -> Listing:
        constructs = method != Method.ANALYTIC and self._constructible
        built = self.construction.assemblies(inputs) if constructs else None
        drawn = [self._constructed(each) for each in built.assemblies] if built else []
        coincident = bool(built and built.contact == Contact.COINCIDENT)
        if built and method == Method.GRAPHICAL:
            return Listing(drawn, None, coincident, built.reason)
        found = self.motion.assemblies(inputs, near)
        entries = [self._computed(inputs, each) for each in found.assemblies]
        if built:
            entries = self._matcher.pair(entries, drawn)
        elif method != Method.ANALYTIC:
            for entry, assembly in zip(entries, found.assemblies, strict=True):
                self._measure(entry, inputs, assembly.poses)
        return Listing(entries, found, found.undetermined or coincident)

    def _measure(self, entry: Entry, inputs: Numbers, poses: Poses) -> None:
        measured, gap, bend = self.construction.measure(inputs, poses)
        entry.graphical, loose = self._drawn(measured), entry.status == Status.LIMIT
        if gap > (LIMIT_LENGTH if loose else LENGTH) * self.linkage.size or bend > (LIMIT_ANGLE if loose else ANGLE):
            entry.complaints.append(f"the kernel measures a joint open by {gap:.3g} mm and {bend:.3g} degrees")

    def _add_singular(self, listing: Listing, inputs: Numbers, method: Method) -> None:
        """Where loci coincide, add the assemblies that continuity gives."""
        if listing.undetermined and inputs:
            near = self._matcher.by_continuity(lambda k: self._listing(self._stepped(inputs, k), method).entries)
            for entry in near:
                known = self._matcher.nearest(entry.values, listing.entries)
                if known is None or (known.complaints and not entry.complaints):
                    listing.entries[:] = [*(each for each in listing.entries if each is not known), entry]
                    listing.undetermined = False

    def _stepped(self, inputs: Numbers, steps: float) -> dict[str, float]:
        name = self.linkage.inputs[0]
        return {**inputs, name: inputs[name] + steps * APPROACH * input_step(self.linkage, name)}

    def _drawn(self, assembly: Built) -> Values:
        values: Values = {name: _plain(point) for name, point in assembly.points.items()}
        measured = assembly.joint_values
        for name, joint, slides in self._joint_outputs:
            values[name] = float(measured[joint][slides])
        return values

    def _constructed(self, assembly: Built) -> Entry:
        twins = [self._drawn(each) for each in (assembly, *assembly.twins)]
        return Entry(twins[0], None, Status.LIMIT if assembly.contact == Contact.TOUCHING else Status.OK, twins=twins)

    def _computed(self, inputs: Numbers, assembly: SolvedAssembly) -> Entry:
        return Entry(None, self._values(inputs, assembly.poses), Status.LIMIT if assembly.touching else Status.OK)

    def _values(self, inputs: Numbers, poses: Poses) -> Values:
        setting, values = Setting.of(self.linkage, inputs), Values()
        for name, output in self._placed.items():
            numbers = position(setting, self.plan.groups, poses, output)
            values[name] = _plain(Vector(*numbers)) if output.is_vector else numbers[0] + 0.0
        return values

    def _add_rates(
        self, entries: list[Entry], inputs: Numbers, assemblies: list[SolvedAssembly], speeds: Numbers
    ) -> None:
        regular = [each for each in assemblies if not each.touching]
        if regular:
            for values in self._read(
                self.motion.at_poses(inputs, [a.poses for a in regular]), self.plan.outputs, speeds
            ):
                if (entry := self._matcher.nearest(values, entries)) and entry.analytic:
                    entry.analytic = values | entry.analytic

    def _read(self, positions: Positions, outputs: Mapping[str, Output], speeds: Numbers | None) -> list[Values]:
        """The outputs at each position, but for those that have no finite value there."""
        read = []
        for column in positions.read(tuple(outputs.values()), speeds).T.tolist():
            numbers, values = iter(column), Values()
            for name, output in outputs.items():
                value = (next(numbers), next(numbers), next(numbers)) if output.is_vector else next(numbers)
                if math.isfinite(sum(value) if isinstance(value, tuple) else value):
                    values[name] = value
            read.append(values)
        return read


def _plain(point: Vector) -> tuple[float, float, float]:
    return float(point.x) + 0.0, float(point.y) + 0.0, float(point.z) + 0.0
