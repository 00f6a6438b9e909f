"""Compare where the two sides' branches come to, and see that each gives all that is due there."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from mechgeo.check.compare import shown
from mechgeo.check.pairing import Matcher, Solution
from mechgeo.check.rows import Row

if TYPE_CHECKING:
    from mechgeo.graphical.following import Destination

NOT_FOLLOWED = "the construction cannot follow the branch to every row, so there it is unchecked"

LOST = "the construction cannot follow the branch to here"

AT_END = 100
"""Within rounding of a dead point, the links may be so many more tolerances apart."""


def branch_mismatch(
    number: int,
    destination: Destination,
    constructed: Solution | None,
    computed: Solution | None,
    matcher: Matcher,
) -> str:
    """Return how the sides differ on where a branch comes to, or "" if they do not.

    Args:
        number: The branch's number.
        destination: What the construction's branch comes to.
        constructed: The outputs and the poses there, or None if it does not get there.
        computed: The same for the analytic side.
        matcher: That of the rows.
    """
    if not destination.is_sure:
        return ""
    if constructed is None or computed is None:
        if destination.at_end or (constructed is None and computed is None):
            return ""
        reaching, ending = "graphically", "analytically"
        if constructed is None:
            reaching, ending = ending, reaching
        return f"branch {number} gets here {reaching}, and not {ending}"

    graphical, analytic = constructed.values, computed.values
    loose = matcher.tolerance.loosened()
    excesses = {
        name: loose.excess(name, value, analytic[name]) for name, value in graphical.items()
    }
    name = max(excesses, key=excesses.__getitem__)
    if excesses[name] > (AT_END if destination.at_end else 1):
        how = f"{name} is {shown(graphical[name])} graphically"
        how += f" and {shown(analytic[name])} analytically"
    else:
        how = matcher.turned_link(constructed, computed)
    return how and f"the sides follow branch {number} to different assemblies: {how}"


def missing_outputs(row: Row, due: Iterable[str]) -> list[str]:
    """Return a sentence for each of these outputs that a side's assembly lacks."""
    sides = {"graphically": row.graphical, "analytically": row.analytic}
    return [
        f"{name} is not found {side}"
        for side, values in sides.items()
        for name in due
        if values and name not in values
    ]
