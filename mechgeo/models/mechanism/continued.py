"""An assembly that each side takes from its own branch, and not from its list of assemblies.

Next to a change point the lists cannot be relied on. Rounding grows there as one over the
distance from the change point, and each side may see loci touch, or coincide, where the other sees
them cross. Each side's branch goes smoothly through, from its own positions further off, and so the
two can be compared as closely as anywhere else.

The same is done at every position where the assemblies are too many to list.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeAlias

from mechgeo.analytic.motion.positions import Positions
from mechgeo.check.pairing import Match, Matcher, Solution
from mechgeo.check.rows import Method, Status
from mechgeo.drawing.entities import Contact
from mechgeo.models.mechanism.dimensioned import DimensionedMechanism
from mechgeo.models.options import Numbers

if TYPE_CHECKING:
    from mechgeo.graphical.assembly import ConstructedAssembly

PRECISE = 0.25
"""A listed assembly is free of such rounding if it is within this many tolerances of the branch."""

SAME_ASSEMBLY = 100
"""Two branches have come to one assembly if they are within this many tolerances."""

OwnAssemblies: TypeAlias = dict[int, "ConstructedAssembly | None"]
"""By the number of a branch, what the construction's comes to. It is None if that does not run."""


@dataclass
class Arrival:
    """Where a branch gets to, when the analytic side follows it to a position."""

    solution: Solution
    positions: Positions


def own_assemblies(
    mechanism: DimensionedMechanism, inputs: Numbers, arrivals: dict[int, Arrival], method: Method
) -> OwnAssemblies:
    """Return the branches that are next to a change point, or among too many assemblies to list."""
    own: OwnAssemblies = {}
    for number, arrival in arrivals.items():
        if not (arrival.positions.interpolations or mechanism.plan.has_too_many):
            continue
        if method == Method.ANALYTIC:
            own[number] = None
            continue
        if not mechanism.constructible:
            continue

        followed = mechanism.constructed_branches(method == Method.GRAPHICAL).branch(number)
        reached = followed.at(inputs).assembly if followed else None
        if followed is None or reached is None:
            continue
        # The construction's leap is the narrower. Outside it, the lists serve.
        if reached.contact != Contact.COINCIDENT and not mechanism.plan.has_too_many:
            continue
        if assembly := followed.constructed_at(inputs):
            own[number] = assembly
    return own


def with_status(matcher: Matcher, arrival: Arrival, matches: list[Match]) -> Solution:
    """Return what the analytic side's branch comes to, with the status that its own list shows.

    It is singular where only continuity gives it, and the formulas at this position do not.
    """
    followed = arrival.solution
    if arrival.positions.at_dead_point is not None:
        return replace(followed, status=Status.LIMIT)

    listed = [Match(None, each.analytic, each.analytic.status) for each in matches if each.analytic]
    nearest = matcher.nearest(followed, listed)
    if nearest and nearest.status != Status.OK:
        return replace(followed, status=nearest.status)

    is_precise = nearest and matcher.tolerance.worst(nearest.values, followed.values) <= PRECISE
    if arrival.positions.interpolations and not is_precise:
        return replace(followed, status=Status.SINGULAR)
    return followed


def branch_match(number: int, graphical: Solution | None, analytic: Solution) -> Match:
    """Return the match of what the sides' branches with this number have come to."""
    statuses = {side.status for side in (graphical, analytic) if side}
    status = next((each for each in (Status.SINGULAR, Status.LIMIT) if each in statuses), Status.OK)
    return Match(graphical, analytic, status, branches=[number])


def with_followed(matcher: Matcher, listed: list[Match], followed: list[Match]) -> list[Match]:
    """Return the `followed` assemblies, each once, and then the other `listed` ones."""
    kept: list[Match] = []
    for match in followed:
        known = matcher.nearest(match, kept)
        if known is None or not _is_same(matcher, match, known):
            kept.append(match)
    return kept + [match for match in listed if matcher.nearest(match, followed) is None]


def _is_same(matcher: Matcher, match: Match, near: Match) -> bool:
    if match.status == near.status == Status.LIMIT:
        return True
    return matcher.tolerance.worst(match.values, near.values) <= SAME_ASSEMBLY
