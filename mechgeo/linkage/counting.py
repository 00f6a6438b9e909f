"""Structural counting: what follows from the numbers and classes of links and pairs alone.

A pair's class is the number of relative motions that it takes away: 5 for a revolute, 3 for a ball.
"""

import math
from collections.abc import Iterable
from itertools import combinations_with_replacement
from numbers import Integral
from typing import Literal, NamedTuple

from mechgeo.errors import InputError, unknown
from mechgeo.limits import LINKS
from mechgeo.linkage.pairs import KINDS
from mechgeo.quantities import finite
from mechgeo.tolerance import ANGLE, LENGTH


class Chain(NamedTuple):
    """A planar or spherical chain: its links, its lower pairs (class 5) and its higher pairs (class 4)."""

    links: int
    p5: int
    p4: int


def family_mobility(moving_links: int, pair_classes: Iterable[int | str], family: int = 0) -> int:
    """W = (6 − m) n − Σ (k − m) over the pairs of class k > m, for m constraints common to all links.

    Family 0 is the Somov–Malyshev formula, and family 3 that of planar and spherical mechanisms. A pair is
    given by its class or by its kind, such as "R".
    """
    links, common = (
        _whole("the number of moving links", moving_links, 0),
        _whole("a family", family, 0, 4),
    )
    return (6 - common) * links - sum(
        k - common for k in map(_pair_class, pair_classes) if k > common
    )


def axis_pair(h: float, gamma: float) -> Literal["planar", "spherical", "spatial"]:
    """The kind of a link whose two axes are `h` millimetres apart and cross at `gamma` degrees.

    Parallel axes are planar, also when they coincide. Axes that meet are spherical.
    """
    distance, angle = finite("the axes' distance", h), finite("the axes' angle", gamma)
    if abs(math.remainder(angle, 180)) <= ANGLE:
        return "planar"
    return "spherical" if abs(distance) <= LENGTH else "spatial"


def three_link_pairs(mobility: int = 1, family: int = 0) -> list[tuple[int, int, int]]:
    """Every set of three pair classes that gives a closed three-link this mobility.

    Each is in the order driver to frame, driver to follower, follower to frame, with the lowest class between
    the moving links.
    """
    wanted = _whole("a mobility", mobility, 0)
    classes = range(5, _whole("a family", family, 0, 4), -1)
    sets = combinations_with_replacement(classes, 3)
    return [(a, c, b) for a, b, c in sets if family_mobility(2, (a, b, c), family) == wanted]


def restraining_chains(most_links: int = 3) -> list[Chain]:
    """The chains that take one freedom from a planar or spherical mechanism, 2 p5 + p4 = 3 n + 1, simplest first.

    The first is one higher pair with no link, such as a pair of gears.
    """
    counts = range(_whole("the number of links", most_links, 0, LINKS) + 1)
    return [
        Chain(n, p5, 3 * n + 1 - 2 * p5) for n in counts for p5 in range((3 * n + 1) // 2, -1, -1)
    ]


def _pair_class(pair: int | str) -> int:
    if not isinstance(pair, str):
        return _whole("a pair's class", pair, 1, 5)
    if pair not in KINDS:
        raise unknown("pair", pair, KINDS)
    return 6 - KINDS[pair].freedoms


def _whole(what: str, value: object, least: int, most: float = math.inf) -> int:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        allowed = f"from {least} to {most}" if most < math.inf else f"of {least} or more"
        raise InputError(f"{what} must be a whole number {allowed}, not {value!r}")
    return int(value)
