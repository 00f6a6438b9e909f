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
    """The counts of a planar or spherical kinematic chain.

    Attributes:
        links: The number of links.
        p5: The number of lower pairs, of class 5.
        p4: The number of higher pairs, of class 4.
    """

    links: int
    p5: int
    p4: int


def family_mobility(moving_links: int, pair_classes: Iterable[int | str], family: int = 0) -> int:
    """Count a mechanism's degrees of freedom, by W = (6 − m) n − Σ (k − m) over classes k > m.

    Args:
        moving_links: The number n of links, without the frame.
        pair_classes: Each pair, by its class k from 1 to 5, or by its kind, such as "R".
        family: The number m of constraints that are common to all links, from 0 to 4. Family 0
            gives the Somov–Malyshev formula, and family 3 that of Chebyshev and Grübler for planar
            and spherical mechanisms.

    Returns:
        The mobility W. It counts idle freedoms, and is too low if constraints are redundant.

    Raises:
        InputError: If a number is not whole or is out of its range, or a kind is unknown.
    """
    links = _whole("the number of moving links", moving_links, 0)
    common = _whole("a family", family, 0, 4)
    mobility = (6 - common) * links
    for pair in pair_classes:
        mobility -= max(_pair_class(pair) - common, 0)
    return mobility


def axis_pair(h: float, gamma: float) -> Literal["planar", "spherical", "spatial"]:
    """Classify a link by how its two axes lie to each other.

    Args:
        h: The distance between the axes, in mm.
        gamma: The angle between them, in degrees.

    Returns:
        "planar" if they are parallel or coincide, "spherical" if they meet, and else "spatial".

    Raises:
        InputError: If either is not a finite number.
    """
    distance = finite("the axes' distance", h)
    angle = finite("the axes' angle", gamma)
    if abs(math.remainder(angle, 180)) <= ANGLE:
        return "planar"
    if abs(distance) <= LENGTH:
        return "spherical"
    return "spatial"


def three_link_pairs(mobility: int = 1, family: int = 0) -> list[tuple[int, int, int]]:
    """List every set of three pair classes that gives a closed three-link some mobility.

    Args:
        mobility: The degrees of freedom that are wanted.
        family: The number of common constraints, as for `family_mobility`.

    Returns:
        The classes of the pairs from driver to frame, driver to follower, and follower to frame.
        The lowest class is the one between the moving links.

    Raises:
        InputError: If a number is not whole or is out of its range.
    """
    wanted = _whole("a mobility", mobility, 0)
    common = _whole("a family", family, 0, 4)
    found = []
    for highest, middle, lowest in combinations_with_replacement(range(5, common, -1), 3):
        if family_mobility(2, (highest, middle, lowest), family) == wanted:
            found.append((highest, lowest, middle))
    return found


def restraining_chains(most_links: int = 3) -> list[Chain]:
    """List the chains that take one freedom from a planar or spherical mechanism.

    They satisfy 2 p5 + p4 = 3 n + 1.

    Args:
        most_links: The greatest number n of links in a chain.

    Returns:
        The chains, the simplest first. That is one higher pair with no link, such as two gears.

    Raises:
        InputError: If `most_links` is not a whole number from 0 to 200.
    """
    most = _whole("the number of links", most_links, 0, LINKS)
    chains = []
    for links in range(most + 1):
        constraints = 3 * links + 1
        for p5 in range(constraints // 2, -1, -1):
            chains.append(Chain(links, p5, constraints - 2 * p5))
    return chains


def _pair_class(pair: int | str) -> int:
    if not isinstance(pair, str):
        return _whole("a pair's class", pair, 1, 5)
    if pair not in KINDS:
        raise unknown("pair", pair, KINDS)
    return 6 - KINDS[pair].freedoms


def _whole(what: str, value: object, least: int, most: float = math.inf) -> int:
    """`value` as a whole number within its range, or an error that names `what` it was to be."""
    if isinstance(value, Integral) and least <= int(value) <= most:
        return int(value)
    allowed = f"from {least} to {most}" if most < math.inf else f"of {least} or more"
    raise InputError(f"{what} must be a whole number {allowed}, not {value!r}")
