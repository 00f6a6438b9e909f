"""Unions, differences and common parts, against closed forms."""

import math
import operator

import pytest

from mechgeo import ORIGIN, Vector, Z, polar
from mechgeo.kernel.booleans import _obeys


@pytest.mark.parametrize("centre", [Vector(6, 0, 0), Vector(3, 4, 2)])
def test_two_balls_share_a_lens(d, centre):
    lens = d.common(d.sphere(ORIGIN, 5), d.sphere(centre, 5))
    assert lens.volume == pytest.approx(
        math.pi * (20 + centre.length) * (10 - centre.length) ** 2 / 12, rel=1e-9
    )


def test_a_ball_caps_two_rods_of_its_own_radius(d):
    pin = d.union(d.sphere(20 * Z, 2), d.cylinder(10 * Z, 2, 10), d.cylinder(ORIGIN, 2, 10))
    assert pin.volume == pytest.approx(math.pi * (80 + 16 / 3), rel=1e-9)


@pytest.mark.parametrize("toward", [0, 37, 90, 180])
def test_vivianis_solid(d, toward):
    solid = d.common(d.sphere(ORIGIN, 10), d.cylinder(polar(5, toward, -20), 5, 40))
    assert solid.volume == pytest.approx(1000 * (2 * math.pi / 3 - 8 / 9), rel=1e-9)
    assert solid.area == pytest.approx(200 * math.pi, rel=1e-9)


def test_a_slanted_cap_of_a_paraboloid(d):
    cap = d.slice(d.paraboloid(ORIGIN, 10, 10), d.plane(ORIGIN, polar(0.5, 37, -1)), -Z)
    assert cap.volume == pytest.approx(math.pi * 2.5**4 / 20, rel=1e-9)


def test_a_cut_that_the_kernel_loses_at_first_is_found(d):
    ring, cup = d.torus(ORIGIN, 10, 5), d.paraboloid(-10 * Z, 10, 20)
    both, shared = d.union(ring, cup).volume, d.common(ring, cup).volume
    assert shared > 0
    assert both + shared == pytest.approx(500 * math.pi**2 + 1000 * math.pi, rel=1e-9)


def test_a_union_that_lacks_a_small_part_does_not_pass_the_check(d):
    block, peg = d.box(ORIGIN, (100, 100, 100)), d.cylinder((50, 50, 50), 10, 51)
    a, b, both = (solid.geometry.topods for solid in (block, peg, d.union(block, peg)))
    assert _obeys(operator.or_, a, b, both)
    assert not _obeys(operator.or_, a, b, a)
