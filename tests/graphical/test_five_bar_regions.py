"""The rings, the spans and the region of a five-bar, from the kernel's circles and Booleans."""

import math

import pytest

from mechgeo.analytic import five_bars as computed
from mechgeo.errors import KernelError
from mechgeo.graphical import five_bars as constructed
from mechgeo.kernel import rings
from mechgeo.linkage.description import Description
from mechgeo.linkage.five_bars import find_five_bars
from mechgeo.linkage.structure import groups
from mechgeo.vectors import polar

RADIUS = 100


def five_bar(space, a, b, c, d, f):
    """Cranks a and d, couplers b and c, and a frame f: in mm, or as arcs in degrees."""

    def link(start, end, side):
        if space == "planar":
            return {start: [0, 0], end: [side, 0]}
        far = polar(RADIUS, side)
        return {start: [RADIUS, 0, 0], end: [far.x, 0, far.y]}

    sides = {"frame": ("A", "E", f), "left": ("A", "B", a), "right": ("E", "D", d)}
    sides |= {"BC": ("B", "C", b), "DC": ("D", "C", c)}
    links = {name: link(*side) for name, side in sides.items()}
    tables = {"space": space, "links": links, "drives": {"phi": "A", "lam": "E"}}
    linkage = Description(tables).default
    (found,) = find_five_bars(linkage, groups(linkage))
    return linkage, found


def zone(inner, outer):
    return math.tau * RADIUS**2 * (math.cos(math.radians(inner)) - math.cos(math.radians(outer)))


@pytest.mark.parametrize(
    ("space", "sides", "area"),
    [
        ("planar", (30, 30, 30, 30, 60), 60**2 * (2 * math.pi / 3 - math.sqrt(3) / 2)),
        ("planar", (10, 50, 60, 15, 0), math.pi * (60**2 - 45**2)),
        ("planar", (10, 50, 50, 10, 0), math.pi * (60**2 - 40**2)),
        ("planar", (50, 50, 20, 10, 70), math.pi * (30**2 - 10**2)),
        ("planar", (10, 50, 50, 10, 120), 0),
        ("planar", (10, 50, 50, 10, 200), 0),
        ("planar", (10, 90, 20, 10, 50), 0),
        ("spherical", (45, 45, 45, 45, 60), zone(0, 180) / 3),
        ("spherical", (20, 60, 70, 20, 0), zone(50, 80)),
        ("spherical", (90, 90, 50, 20, 77), zone(30, 70)),
        ("spherical", (100, 120, 80, 80, 180), zone(20, 140)),
        ("spherical", (10, 30, 30, 10, 80), 0),
    ],
)
def test_areas_that_have_a_closed_form(space, sides, area):
    assert constructed.reach(*five_bar(space, *sides)).area == pytest.approx(area, 1e-9, 1e-9)


@pytest.mark.parametrize(
    ("space", "sides", "ring", "span", "needed", "two_cranks"),
    [
        ("planar", (25, 85, 80, 20, 100), [60, 110], [5, 165], [55, 145], True),
        ("planar", (25, 100, 45, 20, 100), [75, 125], [55, 145], [55, 145], True),
        ("planar", (25, 85, 80, 20, 30), [60, 110], [5, 165], [0, 75], False),
        ("planar", (60, 40, 45, 20, 10), [20, 100], [5, 85], [30, 90], False),
        ("spherical", (20, 60, 55, 15, 70), [40, 80], [5, 115], [35, 105], True),
        ("spherical", (100, 120, 130, 30, 70), [20, 140], [10, 110], [0, 180], False),
    ],
)
def test_rings_and_spans(space, sides, ring, span, needed, two_cranks):
    found = constructed.reach(*five_bar(space, *sides))
    assert found.rings["left"] == pytest.approx(ring)
    assert found.span == pytest.approx(span)
    assert found.span_needed == pytest.approx(needed, abs=1e-9)
    assert found.two_cranks == two_cranks


def random_sides(rng, kind):
    """Round lengths make rims touch and coincide, and nearly round ones make them nearly do so."""
    if kind == "any":
        return rng.uniform(5, 175, 5)
    sides = 20.0 * rng.integers([1, 1, 1, 1, 0], 9)
    if kind == "nearly round":
        sides += 10 ** rng.uniform(-10, -1) * rng.uniform(0, 1, 5)
    return sides


@pytest.mark.parametrize("kind", ["any", "round", "nearly round"])
@pytest.mark.parametrize("space", ["planar", "spherical"])
def test_the_sides_agree(rng, space, kind):
    for _ in range(12):
        scale = 10.0 ** rng.integers(-3, 3) if space == "planar" else 1
        linkage, found = five_bar(space, *(scale * random_sides(rng, kind)).tolist())
        graphical = constructed.reach(linkage, found)
        analytic = computed.reach(linkage, found)

        is_exact = kind == "any" or (space, kind) == ("planar", "round")
        slack = 1e-9 * scale**2 if is_exact else constructed.area_uncertainty(linkage)
        assert graphical.area == pytest.approx(analytic.area, 1e-9, slack)
        assert graphical.two_cranks == analytic.two_cranks
        distances = [
            [*each.rings["left"], *each.rings["right"], *each.span, *each.span_needed]
            for each in (graphical, analytic)
        ]
        assert distances[0] == pytest.approx(distances[1], abs=1e-8 * scale)


def test_an_area_that_no_second_attempt_confirms_is_not_given(monkeypatch, rng):
    monkeypatch.setattr(rings.mass, "area", lambda body: rng.uniform(1e6, 1e7))
    with pytest.raises(KernelError, match="no reliable overlap"):
        rings.common_area_in_plane((1, 2), (1, 2), 1)
