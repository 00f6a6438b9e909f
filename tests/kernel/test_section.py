"""Surfaces against surfaces, compared with closed forms at every size and place."""

import math

import pytest

from mechgeo import ORIGIN, Vector, X, Y, Z, polar


def test_sections_of_round_solids_are_whole_circles(scene):
    r = scene.length()
    with scene() as d:
        for solid, radius in (
            (d.cylinder(-r * Z, r, 2 * r), r),
            (d.sphere(0.6 * r * Z, r), 0.8 * r),
            (d.cone(-r * Z, r, 2 * r), r / 2),
            (d.paraboloid(-r * Z, 2 * r, 4 * r), r),
        ):
            outline = d.section(solid)
            assert outline.kind == "circle", solid
            assert outline.radius == pytest.approx(radius, abs=1e-9 * scene.size)
            scene.same([outline.center], [ORIGIN])


def test_a_slanted_section_of_a_cylinder_is_a_whole_ellipse(scene):
    r = scene.length()
    with scene() as d:
        outline = d.section(d.cylinder(-3 * r * Z, r, 6 * r), d.plane(ORIGIN, (0, 1, 1)))
        assert (outline.kind, outline.closed) == ("ellipse", True)
        scene.same(d.intersect(outline, d.plane(ORIGIN, X)), [Vector(0, r, -r), Vector(0, -r, r)])


def test_points_read_from_an_approximated_section_are_exact(scene):
    s = scene.size
    with scene() as d:
        outline = d.section(
            d.paraboloid(ORIGIN, 2 * s, 4 * s), d.plane(s / 2 * Y, Y)
        )  # z = (x² + y²) / s
        expected = [Vector(x * s, s / 2, 1.25 * s) for x in (-1, 1)]
        scene.same(d.intersect(outline, d.plane(1.25 * s * Z)), expected)
        scene.same(d.intersect(d.xline(expected[0], X), outline), expected)
        with d.ucs(s / 2 * Y + 1.25 * s * Z, z=Y):
            ring = d.circle(ORIGIN, s)
        scene.same(d.intersect(ring, outline), [*expected, Vector(0, s / 2, s / 4)])


def test_a_sphere_and_a_cylinder_meet_in_two_loops(scene):
    s = scene.size
    with scene() as d:
        ball, bore = d.sphere(ORIGIN, s), d.cylinder((0.3 * s, 0.1 * s, -2 * s), 0.4 * s, 4 * s)
        found = d.intersect(ball, bore)
        assert found.contact == "crossing"
        assert [loop.closed for loop in found.curve.pieces] == [True, True]
        for k in range(11):
            point = found.curve.at(k / 10)
            assert point.length == pytest.approx(s, abs=1e-9 * s)
            assert math.hypot(point.x - 0.3 * s, point.y - 0.1 * s) == pytest.approx(
                0.4 * s, abs=1e-9 * s
            )


def test_spheres_cross_touch_miss_and_coincide(scene):
    a, b = scene.length(0.6, 1), scene.length(0.3, 0.5)
    for along in (X, Z, Vector(*scene.rng.normal(size=3)).unit()):
        with scene() as d:
            ball = d.sphere(ORIGIN, a)
            crossing = d.intersect(ball, d.sphere(along * a, b))
            assert (crossing.contact, crossing.curve.kind) == ("crossing", "circle")
            scene.same([crossing.curve.center], [along * (a - b * b / (2 * a))])
            for other in (
                d.sphere(along * (a + b), b),
                d.sphere(along * (a - b), b),
                d.plane(along * a, along),
            ):
                touching = d.intersect(ball, other)
                assert touching.contact == "touching"
                scene.same(touching, [along * a])
            assert d.intersect(ball, d.sphere(along * (a + b) * (1 + 1e-7), b)).contact == "missing"
            assert (
                d.intersect(ball, d.sphere(along * (a + b) * (1 - 1e-7), b)).contact == "crossing"
            )
            assert d.intersect(ball, d.sphere(ORIGIN, b)).contact == "missing"
            with d.ucs(z=(1, 2, 3)):
                assert d.intersect(ball, d.sphere(ORIGIN, a)).contact == "coincident"


def test_surfaces_touch_along_a_curve(scene):
    r = scene.length()
    with scene() as d:
        tube = d.cylinder(-2 * r * Z, r, 4 * r)
        for toward in (0, 70):
            found = d.intersect(tube, d.plane(polar(r, toward), polar(1, toward)))
            assert (found.contact, found.curve.length) == ("touching", pytest.approx(4 * r))
        for first, second in (
            (tube, d.sphere(ORIGIN, r)),
            (d.torus(r / 4 * Z, r, r / 4), d.plane()),
        ):
            found = d.intersect(first, second)
            assert (found.contact, found.curve.length) == ("touching", pytest.approx(math.tau * r))


def test_planes(scene):
    s = scene.size
    with scene() as d:
        line = d.intersect(d.plane(), d.plane(s * X, X)).curve
        scene.same(d.intersect(line, d.plane(2 * s * Y, Y)), [Vector(s, 2 * s)])
        assert d.intersect(d.plane(), d.plane(s * Z)).contact == "missing"
        assert d.intersect(d.plane(), d.plane(s * X, -Z)).contact == "coincident"


def test_the_section_of_a_box_is_its_outline(scene):
    s = scene.size
    with scene() as d:
        box = d.box(ORIGIN, (s, 2 * s, s))
        for height in (0, s / 2, s):
            outline = d.section(box, d.plane(height * Z))
            assert (outline.closed, outline.length) == (True, pytest.approx(6 * s))
        assert not d.section(box, d.plane(2 * s * Z))


@pytest.mark.parametrize(
    ("angle", "contact", "lines"), [(60, "crossing", 2), (45, "touching", 1), (30, "touching", 0)]
)
def test_cones_with_one_apex_share_generators(scene, angle, contact, lines):
    s = scene.size
    with scene() as d:
        cones = (
            d.revolve(d.line(ORIGIN, polar(s, 45)), Y),
            d.revolve(d.line(ORIGIN, polar(s, angle)), X),
        )
        found = d.intersect(*cones)
        assert found.contact == contact
        assert (found.curve.length if found.curve else 0) == pytest.approx(lines * s, rel=1e-9)
        scene.same(found, [] if lines else [ORIGIN])


def test_curved_surfaces_touch_at_a_point(scene):
    s, out = scene.size, polar(1, scene.rng.uniform(0, 360))
    with scene() as d:
        tube, cup = d.cylinder(-2 * s * Z, s, 4 * s), d.paraboloid(ORIGIN, 2 * s, 2 * s)
        for first, second, point in (
            (tube, d.sphere(out * s / 2, s / 2), out * s),
            (tube, d.sphere(out * s * 1.5, s / 2), out * s),
            (cup, d.plane((out + Z / 2) * s, out - Z), (out + Z / 2) * s),
        ):
            found = d.intersect(first, second)
            assert (found.contact, found.curve) == ("touching", None)
            scene.same(found, [point])


def test_no_branch_is_lost_at_a_double_point(d):
    tube, ring = d.cylinder(-8e4 * Z, 1e4, 16e4), d.torus((-1e4, 5e3, 0), 2e4, 5e3, axis=X)
    curve = d.intersect(tube, ring).curve
    points = [
        point
        for angle in range(7, 360, 20)
        for point in d.intersect(d.xline(polar(1e4, angle), Z), ring)
    ]
    assert len(points) > 8
    assert max(d.distance(point, curve) for point in points) < 1e-4
