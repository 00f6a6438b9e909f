"""The assemblies of a mechanism file at one position, and what a reader is told of the list."""

from __future__ import annotations

from dataclasses import dataclass, field

from mechgeo.analytic.assemblies import FoundAssemblies
from mechgeo.check.pairing import Match
from mechgeo.models.mechanism.own_branch import NOT_FOLLOWED

INCOMPLETE = "the analytic side cannot guarantee that it has found every assembly of this mechanism"
NOT_LISTED = (
    "this mechanism has too many assemblies to list, so those far from the branch are left out, "
    "and their count is not checked"
)
UNDETERMINED = "besides these assemblies there are some that can move while the inputs are held"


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
    """

    matches: list[Match]
    found: FoundAssemblies | None
    undetermined: bool
    reason: str = ""
    faults: dict[int, str] = field(default_factory=dict)
    unfollowed: bool = False
    constructed: set[int] = field(default_factory=set)

    def notes(self, shows_all: bool, too_many: bool) -> list[str]:
        """What it may lack, if the rows show every assembly or one, and if they are too many."""
        notes = []
        if self.found and not self.found.complete:
            notes.append(NOT_LISTED if too_many else INCOMPLETE)
        if self.undetermined and shows_all and self.matches:
            notes.append(UNDETERMINED)
        if self.unfollowed:
            notes.append(NOT_FOLLOWED)
        return notes
