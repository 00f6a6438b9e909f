"""Cut away the part of a curve that lies between two of its intersections."""

from collections.abc import Sequence

from mechgeo.kernel.edge import Edge
from mechgeo.kernel.occ import guarded, pnt
from mechgeo.kernel.shape import Wire
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

Station = tuple[int, float]
"""A place on a run of edges: the edge's number, and its parameter there."""


@guarded
def trim(wire: Wire, cuts: Sequence[Station], pick: Vector) -> Wire | None:
    """Remove the stretch of a curve between two cuts.

    Args:
        wire: The curve.
        cuts: The places at which other shapes meet it, in any order.
        pick: A point near the stretch that is to go.

    Returns:
        What is left, or `None` if no cut bounds that stretch. A closed curve with one cut loses
        nothing, and comes back starting and ending there.
    """
    point = pnt(pick)
    distances = [edge.distance(point) for edge in wire.edges]
    picked = distances.index(min(distances))

    # Only the connected run of edges that was picked is trimmed.
    chain = _chain_with(wire, wire.edges[picked])
    offset = wire.edges.index(chain[0])
    here = (picked - offset, wire.edges[picked].nearest(point))
    stops = []
    for index, t in sorted(cuts):
        if offset <= index < offset + len(chain):
            stops.append((index - offset, t))

    if Wire(chain).closed:
        kept = _trim_closed(chain, stops, here)
    else:
        kept = _trim_open(chain, stops, here)
    if kept is None:
        return None
    return Wire(wire.edges[:offset] + kept + wire.edges[offset + len(chain) :])


def _chain_with(wire: Wire, edge: Edge) -> list[Edge]:
    """Return the run of connected edges that has this one."""
    if len(wire.edges) == 1:
        return wire.edges
    return next(chain for chain in wire.chains if edge in chain)


def _trim_open(chain: list[Edge], stops: list[Station], here: Station) -> list[Edge] | None:
    """Return an open chain without the stretch round `here`, or `None` if nothing cuts it."""
    start, end = _ends(chain)
    # A cut at an end of the curve cuts nothing off.
    stops = [stop for stop in stops if _stretch(chain, start, stop) and _stretch(chain, stop, end)]
    if not stops:
        return None

    before = [stop for stop in stops if stop <= here]
    after = [stop for stop in stops if stop > here]
    kept = []
    if before:
        kept += _stretch(chain, start, before[-1])
    if after:
        kept += _stretch(chain, after[0], end)
    return kept


def _trim_closed(chain: list[Edge], stops: list[Station], here: Station) -> list[Edge] | None:
    """Return a loop without the stretch round `here`, or `None` if nothing cuts it."""
    if not stops:
        return None

    before = [stop for stop in stops if stop <= here]
    after = [stop for stop in stops if stop > here]
    if before and after:
        since, until = after[0], before[-1]
    elif len(stops) == 1:
        since = until = stops[0]
    else:
        # The picked stretch runs through the curve's start.
        return _stretch(chain, stops[0], stops[-1]) or None

    # What is kept runs through the curve's start.
    edge = chain[0]
    if edge.closed:
        return [edge.between(since[1], until[1] + edge.last - edge.first)]
    start, end = _ends(chain)
    return _stretch(chain, since, end) + _stretch(chain, start, until)


def _ends(chain: list[Edge]) -> tuple[Station, Station]:
    return (0, chain[0].first), (len(chain) - 1, chain[-1].last)


def _stretch(chain: list[Edge], since: Station, until: Station) -> list[Edge]:
    """Return the edges from one station to a later one, without pieces of no length."""
    first_index, first_t = since
    last_index, last_t = until
    edges = []
    for index in range(first_index, last_index + 1):
        edge = chain[index]
        first = first_t if index == first_index else edge.first
        last = last_t if index == last_index else edge.last
        shortest = LENGTH * (edge.last - edge.first) if edge.bounded else 0.0
        if last - first > shortest:
            edges.append(edge.between(first, last))
    return edges
