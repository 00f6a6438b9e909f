"""Follow a branch across a jump of a law, such as that of `min(mod(phi, 360), 90)` at each turn.

No motion leads across. As on the analytic side, each dyad keeps the way that it is bent.
"""

from __future__ import annotations

import math
from functools import cached_property

from mechgeo.graphical.branch_path import FIRST_STEP, ConstructedPath
from mechgeo.graphical.rigid_group import with_measured
from mechgeo.graphical.stations import Station
from mechgeo.graphical.stepping import Placement

ACROSS = 1e-7
"""The step across a jump, in radians or sizes of the fastest drive."""

LEAST_JUMP = 1e-3
"""A drive that moves by more degrees or mm than this in that step has jumped."""


class JumpingPath(ConstructedPath):
    """A path that goes on where a law jumps as the inputs move."""

    @cached_property
    def _jumps(self) -> list[Station]:
        """The last station before each jump so far."""
        return []

    def _behind(self, along: float) -> Placement:
        for before in self._jumps:
            if before.along <= along <= before.along + ACROSS:
                return self._stepper.on_same_sides(self._position(along), before.placement)
        return super()._behind(along)

    def _leap_or_end(self) -> None:
        last = self.stations[-1]
        beyond = self._stations_beyond(last) if self._jumps_after(last) else []
        if not beyond:
            super()._leap_or_end()
            return

        self._jumps.append(last)
        for station in beyond:
            self.stations.append(station)
            self._count(station)
        self._step = FIRST_STEP

    def _jumps_after(self, last: Station) -> bool:
        """Return whether some law jumps just beyond a station."""
        linkage = self.linkage
        poses = last.placement.poses or {}
        here = with_measured(linkage, linkage.followed, poses, self._position(last.along))
        there = {**here, **self.inputs_at(last.along + ACROSS)}
        for drive in linkage.drives.values():
            if drive.law and drive.law.switches:
                move = drive.value(there) - drive.value(here)
                if abs(math.remainder(move, 360) if drive.motion == "turn" else move) > LEAST_JUMP:
                    return True
        return False

    def _stations_beyond(self, last: Station) -> list[Station]:
        """Return two stations beyond a jump, which give the new heading. None if nothing closes."""
        stations = []
        for along in (last.along + ACROSS, last.along + 2 * ACROSS):
            placement = self._stepper.on_same_sides(self._position(along), last.placement)
            if placement.poses is None:
                return []
            stations.append(Station(along, placement))
        return stations
