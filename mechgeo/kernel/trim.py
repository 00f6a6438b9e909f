"""Cut away the part of a curve that lies between two of its intersections."""

import math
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
    """What is left without the stretch between cuts that is nearest to `pick`; None if no cut bounds it.

    A closed curve with one cut loses nothing, and comes back starting and ending there.
    """
    point = pnt(pick)
    picked = min(range(len(wire.edges)), key=lambda index: wire.edges[index].distance(point))
    offset, chain = 0, wire.edges
    if len(wire.edges) > 1:
        chain = next(chain for chain in wire.chains if wire.edges[picked] in chain)
        offset = wire.edges.index(chain[0])
    here = (picked - offset, wire.edges[picked].nearest(point))
    stops = sorted((index - offset, t) for index, t in cuts if 0 <= index - offset < len(chain))
    start, end = (0, chain[0].first), (len(chain) - 1, chain[-1].last)
    closed = Wire(chain).closed
    if not closed:
        stops = [
            stop for stop in stops if _stretch(chain, start, stop) and _stretch(chain, stop, end)
        ]
    if not stops:
        return None
    before, after = (
        [stop for stop in stops if stop <= here],
        [stop for stop in stops if stop > here],
    )
    if not closed:
        kept = (_stretch(chain, start, before[-1]) if before else []) + (
            _stretch(chain, after[0], end) if after else []
        )
    elif not (before and after) and len(stops) > 1:
        kept = _stretch(chain, stops[0], stops[-1])
    else:
        since, until = (after or stops)[0], (before or stops)[-1]
        if chain[0].closed:
            kept = [chain[0].between(since[1], until[1] + chain[0].last - chain[0].first)]
        else:
            kept = _stretch(chain, since, end) + _stretch(chain, start, until)
    return Wire(wire.edges[:offset] + kept + wire.edges[offset + len(chain) :])


def _stretch(chain: list[Edge], since: Station, until: Station) -> list[Edge]:
    edges = []
    for index in range(since[0], until[0] + 1):
        edge = chain[index]
        first = since[1] if index == since[0] else edge.first
        last = until[1] if index == until[0] else edge.last
        extent = edge.last - edge.first
        if last - first > (LENGTH * extent if math.isfinite(extent) else 0.0):
            edges.append(edge.between(first, last))
    return edges
