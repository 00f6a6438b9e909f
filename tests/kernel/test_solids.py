import math

import pytest
from OCP.gp import gp_Dir

from mechgeo import ORIGIN, InputError, KernelError, X, Y, Z
from mechgeo.kernel.occ import guarded


def test_volumes(scene):
    s, pi = scene.size, math.pi
    with scene() as d:
        solids = [
            (d.cylinder(ORIGIN, s, 2 * s), 2 * pi),
            (d.sphere(ORIGIN, s), 4 / 3 * pi),
            (d.cone(ORIGIN, s, 3 * s), pi),
            (d.cone(ORIGIN, 2 * s, 3 * s, top_radius=s), 7 * pi),
            (d.torus(ORIGIN, 2 * s, s), 4 * pi**2),
            (d.paraboloid(ORIGIN, s, 2 * s), pi),
            (d.box(ORIGIN, (s, 2 * s, 3 * s)), 6),
            (d.revolve(d.circle(2 * s * X, s), Y), 4 * pi**2),
            (d.revolve(d.circle(2 * s * X, s), Y, angle=-90), pi**2),
            (d.revolve(d.line(s * Y, s * Y + 2 * s * X), X, solid=True), 2 * pi),
            (d.revolve(d.arc(ORIGIN, s, 0, 180), X, solid=True), 4 / 3 * pi),
            (d.extrude(d.polyline([ORIGIN, s * X, s * Y], closed=True), (s, 0, 4 * s)), 2),
            (
                d.extrude(d.region(d.join([d.circle(ORIGIN, s), d.circle(ORIGIN, 2 * s)])), -s),
                3 * pi,
            ),
        ]
        assert [solid.volume / s**3 for solid, _ in solids] == pytest.approx(
            [v for _, v in solids], rel=1e-8
        )


def test_booleans_of_a_ball_and_a_bore(scene):
    s = scene.size
    ball, bore, ring = 4 / 3 * math.pi, math.pi * 0.36 * 4, math.pi * 1.6**3 / 6
    for axis in (Z, X):
        with scene() as d:
            pair = d.sphere(ORIGIN, s), d.cylinder(-2 * s * axis, 0.6 * s, 4 * s, axis=axis)
            volumes = [
                operation(*pair).volume / s**3 for operation in (d.subtract, d.common, d.union)
            ]
            assert volumes == pytest.approx([ring, ball - ring, ring + bore], rel=1e-6)


def test_a_drilled_solid_is_intersected_only_where_it_is_left(scene):
    s = scene.size
    with scene() as d:
        bead = d.subtract(d.sphere(ORIGIN, s), d.cylinder(-2 * s * Z, 0.6 * s, 4 * s))
        assert d.intersect(d.xline(0.5 * s * Y, Z), bead).contact == "missing"
        scene.same(d.intersect(d.xline(ORIGIN, Y), bead), [y * s * Y for y in (-1, -0.6, 0.6, 1)])


def test_a_line_of_contact_adds_nothing_to_a_volume(d):
    bar = d.rotate(d.extrude(d.ellipse((0, 0, -10), 10, 5), 20), 90, Y)
    assert d.common(d.box((-10, -10, -10), (20, 20, 20)), bar).volume == pytest.approx(
        1000 * math.pi, rel=1e-9
    )


def test_solids_apart_have_nothing_in_common(d):
    assert not d.common(d.sphere(ORIGIN, 1), d.sphere(5 * X, 1))
    assert not d.entities


def test_a_line_through_the_axis_revolves_into_both_nappes(d):
    nappes = d.revolve(d.line((-2, 0, -2), (2, 0, 2)), Z)
    assert nappes.area == pytest.approx(2 * math.pi * 2 * math.sqrt(8))
    assert [point.z for point in d.intersect(d.xline(Y, Z), nappes)] == pytest.approx([-1, 1])


def test_a_tilted_circle_revolves_into_a_surface_that_holds_it(d):
    circle = d.circle((5, 0, 0), 2, axis=(0, 1, 0.5))
    surface = d.revolve(circle, Z)
    assert d.intersect(d.rotate(circle, 50), surface).contact == "coincident"
    assert [point.x for point in d.intersect(d.ray(ORIGIN, X), surface)] == pytest.approx(
        [3, 7], abs=1e-9
    )


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda d: d.revolve(d.line(ORIGIN, Z), Z), "lies on the axis"),
        (lambda d: d.revolve(d.circle(ORIGIN, 1), X, solid=True), "one side"),
        (lambda d: d.revolve(d.xline(X, Z), Z), "endless"),
        (lambda d: d.extrude(d.circle(ORIGIN, 1), X), "its own plane"),
        (lambda d: d.region(d.line(ORIGIN, X)), "closed"),
        (lambda d: d.region(d.polyline([ORIGIN, X + Y, X, 2 * Y], closed=True)), "cross itself"),
        (lambda d: d.union(d.sphere(ORIGIN, 1), d.plane()), "endless plane"),
        (lambda d: d.torus(ORIGIN, 1, 2), "through itself"),
    ],
)
def test_what_cannot_be_made_is_refused(d, attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt(d)


def test_a_kernel_exception_becomes_our_own():
    with pytest.raises(KernelError, match="OpenCascade failed"):
        guarded(lambda: gp_Dir(0, 0, 0))()
