"""The branch of a linkage, as the construction alone finds it from the start.

With one input it is followed both ways, to its ends or until it repeats. With several, each dyad
keeps the way that it is bent, or else the inputs are moved along some routes from the start.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import islice, permutations, product
from typing import NamedTuple

from mechgeo.drawing.entities import Contact
from mechgeo.graphical.assembly import ConstructedAssembly
from mechgeo.graphical.branch_path import NO_COUNTS, ConstructedPath, Reached
from mechgeo.graphical.construction import Construction
from mechgeo.graphical.jumps import JumpingPath
from mechgeo.graphical.rigid_group import Inputs, Poses, with_measured
from mechgeo.graphical.stations import Ending, PathEnd
from mechgeo.graphical.stepping import Placement, Stepper, norm
from mechgeo.linkage.gearing import counted_joints, is_as_before, paces, whole_turn
from mechgeo.linkage.geometry import Drive, Linkage
from mechgeo.tolerance import LENGTH, LIMIT_LENGTH

MOST_TURNS = 32
"""Over how many turns of the input a period is looked for."""

AT_END = {Ending.DEAD_POINT: 1e-9, Ending.STOP: 1e-9, Ending.LOCKED: 1e-5, Ending.ESCAPE: 1e-3}
"""Within so many radians or sizes of an end, it is left open whether a position is reached."""

EXACT_DECIMALS = 12
"""Inputs are rounded to these, so that a position at a law's jump stays on its own side of that."""

SAME_ASSEMBLY = 10 * LIMIT_LENGTH
"""How near, in radians and sizes, a listed assembly must be to the one that is followed."""

PRECISE = LENGTH / 4
"""Next to a change point it must be this near, or else rounding has moved it."""

WAYS_ROUND = 4
"""How many choices of the directions in which several cranks turn are tried."""

ORDERS = 3
"""In how many orders the inputs are moved one at a time, for each of those choices."""


class Destination(NamedTuple):
    """What a branch comes to at a position.

    Attributes:
        assembly: Its assembly there, from bare curves. None if it does not get there.
        is_sure: Whether the construction could follow the branch all the way, or to a plain end.
        at_end: Whether the position is so near to an end that it may count as reached or not.
        counts: The angles whose whole turns matter to a law, with the turns that they have made.
    """

    assembly: ConstructedAssembly | None
    is_sure: bool = True
    at_end: bool = False
    counts: Inputs = NO_COUNTS


class ConstructedBranch(ABC):
    """All that the inputs reach from the assembly `start`, which is at the position `inputs`."""

    path_type = JumpingPath

    def __init__(
        self, construction: Construction, inputs: Inputs, start: ConstructedAssembly
    ) -> None:
        self.construction = construction
        self.linkage = construction.linkage
        self.stepper = Stepper(construction)
        self.start_inputs = {name: inputs[name] for name in self.linkage.inputs}
        self.start_assembly = start
        self._counted = counted_joints(self.linkage)
        self._start_counts = self._counts(start.poses, inputs)
        self.start_placement = self.stepper.placement_of(inputs, start)

    @abstractmethod
    def at(self, inputs: Inputs) -> Destination:
        """Return what the branch comes to at a position."""

    def constructed_at(self, inputs: Inputs) -> ConstructedAssembly | None:
        """Return the branch's assembly at a position, read off the loci that a drawing shows.

        Where those coincide, or so nearly that they fix it badly, it is the one that continuity
        gives.
        """
        destination = self.at(inputs)
        followed = destination.assembly
        if followed is None:
            return None
        by_continuity = followed.contact == Contact.COINCIDENT
        found = self.construction.assemblies({**inputs, **destination.counts}, followed.poses)
        for direct in found.assemblies:
            apart = followed.unlike(direct)
            if apart <= (PRECISE if by_continuity else SAME_ASSEMBLY):
                return direct
            if apart <= SAME_ASSEMBLY and direct.contact == Contact.TOUCHING:
                return ConstructedAssembly(self.linkage, followed.poses, Contact.TOUCHING)
        return followed if by_continuity else None

    def _path(
        self, inputs: Inputs, start: Placement, rates: Inputs, counts: Inputs
    ) -> ConstructedPath:
        """Return the path on which the inputs change at these rates from a position."""

        has_corners = any(law.switches for law in self.linkage.laws)

        def inputs_at(along: float) -> Inputs:
            position = {name: value + along * rates[name] for name, value in inputs.items()}
            if has_corners:
                return {name: round(value, EXACT_DECIMALS) for name, value in position.items()}
            return position

        moving = [drive for name in rates if rates[name] for drive, _ in paces(self.linkage, name)]
        slides = not any(_turns(self.linkage, drive) for drive in moving)
        return self.path_type(self.stepper, inputs_at, start, slides, counts)

    def _counts(self, poses: Poses, rough: Inputs) -> Inputs:
        """Return the counted angles at these poses, each in the turn of its `rough` value."""
        measured = with_measured(self.linkage, self._counted, poses, rough)
        return {value.name: measured[value.name] for value in self._counted}

    def _assembly(self, reached: Reached) -> ConstructedAssembly:
        contact = Contact.COINCIDENT if reached.by_continuity else Contact.CROSSING
        return ConstructedAssembly(self.linkage, reached.poses, contact)


class SingleInputBranch(ConstructedBranch):
    """The branch of a linkage with one input.

    Attributes:
        name: The input's name.
        start: Its value at the start.
        unit: The change in it that moves its fastest drive by a radian, or by the linkage's size.
        turn: The change in it after which its drives are as they were, if there is one.
        paths: The branch as the input rises (1) and as it falls (-1).
    """

    def __init__(
        self, construction: Construction, inputs: Inputs, start: ConstructedAssembly
    ) -> None:
        super().__init__(construction, inputs, start)
        ((self.name, self.start),) = self.start_inputs.items()
        self.unit = 1 / _distance(self.linkage, {self.name: 0.0}, {self.name: 1.0})
        self.turn = whole_turn(self.linkage, self.name)
        self.paths = {
            way: self._path(
                self.start_inputs,
                self.start_placement,
                {self.name: way * self.unit},
                self._start_counts,
            )
            for way in (1, -1)
        }

    def input_at(self, way: int, along: float) -> float:
        """Return the input at a distance along one of the paths."""
        return self.start + way * along * self.unit

    @cached_property
    def period(self) -> float | None:
        """The change in the input after which the linkage is as it was, if it ever is."""
        if self.turn is None:
            return None
        for turns in range(1, MOST_TURNS + 1):
            reached = self.paths[1].at(turns * self.turn / self.unit)
            if reached is None:
                return None
            counts = self._counts(reached.poses, reached.counts)
            gains = {name: counts[name] - self._start_counts[name] for name in counts}
            if not all(is_as_before(self.linkage, *gain) for gain in gains.items()):
                continue
            again = self.stepper.placement_of(
                {**self.start_inputs, **counts}, self._assembly(reached)
            )
            if _is_same(again, self.start_placement):
                return turns * self.turn
        return None

    def at(self, inputs: Inputs) -> Destination:
        x = inputs[self.name]
        if self.turn and abs(x - self.start) > self.turn and self.period:
            x = self.start + (x - self.start) % self.period

        destination = self.straight_to(x)
        if destination.assembly or not (destination.is_sure and self.turn):
            return destination

        # Beyond an end, the same position may be reached some whole turns back.
        way = 1 if x > self.start else -1
        end = self.paths[way].end
        assert end
        beyond = abs(x - self.input_at(way, end.along)) - AT_END[end.ending] * self.unit
        turned_back = self.straight_to(x - way * self.turn * max(1, math.ceil(beyond / self.turn)))
        return turned_back._replace(at_end=destination.at_end or turned_back.at_end)

    def straight_to(self, x: float) -> Destination:
        """Return what the branch comes to as the input goes straight from the start to `x`."""
        path = self.paths[1 if x >= self.start else -1]
        along = abs(x - self.start) / self.unit
        reached = path.at(along)

        end = path.end or PathEnd(math.inf, Ending.LOST)
        at_end = end.ending != Ending.LOST and abs(along - end.along) <= AT_END[end.ending]
        if reached is None and at_end and end.ending in (Ending.DEAD_POINT, Ending.STOP):
            reached = path.at(end.along) or path.at(path.stations[-1].along)
        if reached:
            counts = self._counts(reached.poses, reached.counts)
            return Destination(self._assembly(reached), at_end=at_end, counts=counts)
        has_ended = end.ending != Ending.LOST and along > end.along
        return Destination(None, at_end or has_ended, at_end)


class BentBranch(ConstructedBranch):
    """Every position at which the dyads close with the bend that they have at the start."""

    def at(self, inputs: Inputs) -> Destination:
        if self.start_placement.poses is None:
            return Destination(None, is_sure=False)
        placement = self.stepper.on_same_sides(inputs, self.start_placement)
        at_end = placement.coincident or any(choice.touching for choice in placement.choices)
        if placement.poses is None:
            return Destination(None, at_end=at_end)
        return Destination(self._assembly(Reached(placement.poses)), at_end=at_end)


class RoutedBranch(ConstructedBranch):
    """The positions that the first of a few routes gets to without meeting a dead point."""

    def at(self, inputs: Inputs) -> Destination:
        at_end = False
        for corners in self._routes(inputs):
            destination = self._along(corners)
            at_end |= destination.at_end
            if destination.assembly or not destination.is_sure:
                return destination
        return Destination(None, at_end=at_end)

    def _along(self, corners: list[Inputs]) -> Destination:
        """Return what the branch comes to, going straight from each corner to the next."""
        here: Inputs = self.start_inputs
        placement = self.start_placement
        counts = self._start_counts
        is_sure = True
        for corner in corners:
            distance = _distance(self.linkage, here, corner)
            if not distance:
                continue
            rates = {name: (corner[name] - here[name]) / distance for name in here}
            path = self._path(here, placement, rates, counts)
            reached = path.at(distance)

            # A route that meets a change point does not say which way the branch goes on.
            is_sure &= not any(leap.stations[0].along < distance for leap in path.leaps)
            if reached is None:
                end = path.end or PathEnd(0.0, Ending.LOST)
                is_sure &= end.ending != Ending.LOST
                at_end = corner is corners[-1] and distance - end.along <= LIMIT_LENGTH
                return Destination(None, is_sure, at_end)
            here = corner
            counts = self._counts(reached.poses, reached.counts)
            placement = self.stepper.placement_of({**corner, **counts}, self._assembly(reached))

        if placement.poses is None:
            return Destination(None, is_sure=False)
        return Destination(self._assembly(Reached(placement.poses)), is_sure, counts=counts)

    def _routes(self, inputs: Inputs) -> Iterator[list[Inputs]]:
        """Yield the corners of each route: straight ones first, then one input at a time."""
        start = self.start_inputs
        choices = []
        for name in start:
            turn = whole_turn(self.linkage, name)
            if turn:
                # Where a joint's turns are counted, those of a crank are not to be saved.
                change = inputs[name] - start[name]
                shorter = change if self._counted else math.remainder(change, turn)
                longer = shorter - math.copysign(turn, shorter)
                choices.append([start[name] + shorter, start[name] + longer])
            else:
                choices.append([inputs[name]])

        ends = [
            dict(zip(start, values, strict=True))
            for values in islice(product(*choices), WAYS_ROUND)
        ]
        for end in ends:
            yield [end]
        for end, order in product(ends, islice(permutations(range(len(start))), ORDERS)):
            corner = dict(start)
            corners: list[Inputs] = []
            for _, name in sorted(zip(order, start, strict=True)):
                corner = {**corner, name: end[name]}
                corners.append(corner)
            yield corners


def branch_from(
    construction: Construction, inputs: Inputs, start: ConstructedAssembly, keeps_bends: bool
) -> ConstructedBranch:
    """Return the branch through an assembly.

    Args:
        construction: That of the linkage.
        inputs: The position at the start.
        start: The assembly there.
        keeps_bends: Whether, with several inputs, the branch is that of `BentBranch`.
    """
    if len(construction.linkage.inputs) == 1:
        return SingleInputBranch(construction, inputs, start)
    if keeps_bends and not counted_joints(construction.linkage):
        return BentBranch(construction, inputs, start)
    return RoutedBranch(construction, inputs, start)


def _is_same(first: Placement, second: Placement) -> bool:
    if first.poses is None:
        return False
    for one, other in zip(first.choices, second.choices, strict=True):
        if norm(one.configuration - other.configuration) > min(other.separation / 2, LIMIT_LENGTH):
            return False
    return True


def _turns(linkage: Linkage, drive: Drive) -> bool:
    """Return whether a drive turns its link, as it does at a screw whichever motion it sets."""
    return drive.motion == "turn" or linkage.joints[drive.joint].pitch != 0


def _distance(linkage: Linkage, start: Inputs, end: Inputs) -> float:
    """Return about the furthest that a drive moves, in radians or in fractions of the size."""
    moves: dict[str, float] = defaultdict(float)
    for name in linkage.inputs:
        for drive, pace in paces(linkage, name):
            moves[drive.name] += pace * abs(end[name] - start[name])

    furthest = 0.0
    for name, move in moves.items():
        drive = linkage.drives[name]
        if drive.motion == "turn":
            furthest = max(furthest, math.radians(move))
            continue
        pitch = abs(linkage.joints[drive.joint].pitch)
        turn = math.tau * move / pitch if pitch else 0.0
        furthest = max(furthest, move / linkage.size, turn)
    return furthest
