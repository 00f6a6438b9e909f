"""The assemblies of a mechanism file at one position, and what a reader is told of the list."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from mechgeo.analytic.assemblies import FoundAssemblies
from mechgeo.check.pairing import Match
from mechgeo.linkage.groups import Group
from mechgeo.models.mechanism.own_branch import NOT_FOLLOWED
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import vector

INCOMPLETE = "the analytic side cannot guarantee that it has found every assembly of this mechanism"
NOT_LISTED = (
    "this mechanism has too many assemblies to list, so those far from the branch are left out, "
    "and their count is not checked"
)
UNDETERMINED = "besides these assemblies there are some that can move while the inputs are held"
NOT_COMPARED = "some other assemblies have loci that all but coincide, and were not compared"

BLURRED = 1000 * LENGTH
"""Loci about centres this close, in sizes, magnify rounding beyond the tolerance."""


@dataclass
class Listing:
    """Every assembly at a position.

    Attributes:
        matches: The assemblies, paired.
        found: The analytic side's search, if that ran.
        undetermined: Whether loci coincide, so that some assemblies are not in the list.
        reason: Why the construction has none, if it ran alone.
        faults: For each branch that the sides follow differently, how.
        unfollowed: Whether the construction could not follow some branch to here.
        constructed: The branches whose assemblies were constructed one by one.
        blurred: Whether some assemblies were set aside, since rounding decides where they are.
    """

    matches: list[Match]
    found: FoundAssemblies | None
    undetermined: bool
    reason: str = ""
    faults: dict[int, str] = field(default_factory=dict)
    unfollowed: bool = False
    constructed: set[int] = field(default_factory=set)
    blurred: bool = False

    def set_blurred_aside(self, branch: int, groups: Sequence[Group], size: float) -> None:
        """Leave out any other assembly that differs, if a dyad's two pivots all but meet in it.

        A scissor that is typed with rounded points has such, in which its upper stages collapse.
        """
        if not any(branch in match.branches for match in self.matches):
            return
        for match in list(self.matches):
            differs = branch not in match.branches and match.mismatches
            if differs and _pivots_meet(match, groups, BLURRED * size):
                self.matches.remove(match)
                self.blurred = True

    def notes(self, shows_all: bool, too_many: bool) -> list[str]:
        """What it may lack, if the rows show every assembly or one, and if they are too many."""
        notes = []
        if self.found and not self.found.complete:
            notes.append(NOT_LISTED if too_many else INCOMPLETE)
        if self.undetermined and shows_all and self.matches:
            notes.append(UNDETERMINED)
        if self.unfollowed:
            notes.append(NOT_FOLLOWED)
        if self.blurred:
            notes.append(NOT_COMPARED)
        return notes


def _pivots_meet(match: Match, groups: Sequence[Group], within: float) -> bool:
    """Whether some dyad of an assembly hangs on two pins that are so many mm apart, at most."""
    for group in groups:
        pins = {pair.joint for pair in group.outer if pair.kind == "R"}
        if len(group.outer) == len(pins) == 2 and pins <= match.values.keys():
            first, second = (vector(match.values[pin]) for pin in pins)
            if (first - second).length <= within:
                return True
    return False
