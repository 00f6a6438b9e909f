"""Curves against curves and surfaces, compared with closed forms at every size and place."""

import math

import numpy as np
import pytest

from mechgeo import ORIGIN, Vector, X, Y, Z, kernel, polar
from mechgeo.drawing.entities import Surface


def circle_points(radius, apart, other_radius, toward):
    """Where the circle about the origin meets one whose centre is `apart` away."""
    cosine = (radius**2 + apart**2 - other_radius**2) / (2 * radius * apart)
    if abs(cosine) > 1:
        return []
    return [polar(radius, toward + sign * math.degrees(math.acos(cosine))) for sign in (-1, 1)]


def round_things(d, centre, radius):
    """Shapes that all cut the XY plane in the same circle."""
    return [
        d.circle(centre, radius),
        Surface(
            d,
            kernel.solids.cylinder_surface(d.frame.at(d.to_world(centre)), radius, radius),
            "tube",
            "",
            "",
        ),
        Surface(
            d, kernel.solids.sphere_surface(d.frame.at(d.to_world(centre)), radius), "globe", "", ""
        ),
        d.sphere(centre + 0.75 * radius * Z, 1.25 * radius),
        d.cylinder(centre - radius * Z, radius, 2 * radius),
        d.cone(centre - radius * Z, 1.5 * radius, 3 * radius),
        d.paraboloid(centre - radius * Z, 2 * radius, 4 * radius),
        d.revolve(
            d.line(centre + radius * (X - Y - Z), centre + radius * (X + Y + Z)), (centre, Z)
        ),
    ]


def test_a_circle_crosses_or_misses_round_things(scene):
    for _ in range(6):
        radius, other, apart = scene.length(), scene.length(), scene.length(0.1, 2)
        toward = scene.rng.uniform(0, 360)
        expected = circle_points(radius, apart, other, toward)
        with scene() as d:
            for thing in round_things(d, polar(apart, toward), other):
                found = d.intersect(d.circle(ORIGIN, radius), thing)
                assert found.contact == ("crossing" if expected else "missing")
                scene.same(found, expected)


@pytest.mark.parametrize("inside", [False, True])
def test_touching_is_told_from_a_slight_overlap_and_a_slight_miss(scene, inside):
    for toward in (0, 180, scene.rng.uniform(0, 360)):
        radius, other = scene.length(0.7, 1), scene.length(0.3, 0.5)
        for overlap, contact, count in (
            (0, "touching", 1),
            (1e-8, "crossing", 2),
            (-1e-8, "missing", 0),
        ):
            shift = overlap * scene.size
            apart = radius - other + shift if inside else radius + other - shift
            with scene() as d:
                for thing in round_things(d, polar(apart, toward), other):
                    found = d.intersect(d.circle(ORIGIN, radius), thing)
                    assert (found.contact, len(found)) == (contact, count), thing
                    if not overlap:
                        scene.same(found, [polar(radius, toward)])


def test_a_circle_on_a_surface_coincides(scene):
    radius = scene.length()
    with scene() as d:
        things = [
            *round_things(d, ORIGIN, radius),
            d.plane(),
            d.torus(ORIGIN, 0.8 * radius, 0.2 * radius),
        ]
        for thing in things:
            found = d.intersect(d.circle(ORIGIN, radius), thing)
            assert (found.contact, len(found)) == ("coincident", 0), thing
            assert found.curve.length == pytest.approx(math.tau * radius)


def test_a_circle_beyond_the_end_of_a_cylinder_misses_it(scene):
    radius = scene.length()
    with scene() as d:
        for lift, contact in ((1e-7, "missing"), (0, "coincident")):
            tube = d.extrude(d.circle(lift * radius * Z, radius), radius, solid=False)
            assert d.intersect(d.circle(ORIGIN, radius), tube).contact == contact


def test_a_line_finds_a_face_just_inside_its_edge_and_not_just_outside(scene):
    s = scene.size
    with scene() as d:
        disc, tube = d.region(d.circle(ORIGIN, s)), d.extrude(d.circle(ORIGIN, s), s, solid=False)
        for share, count in ((1 - 1e-7, 1), (1, 1), (1 + 1e-7, 0)):
            assert len(d.intersect(d.xline(polar(share * s, 40), Z), disc)) == count
            assert len(d.intersect(d.ray(share * s * Z, X), tube)) == count


def test_seams_poles_and_apexes_give_each_point_once(scene):
    r = scene.length()
    with scene() as d:
        ball, cone = d.sphere(ORIGIN, r), d.cone(ORIGIN, r, 2 * r)
        scene.same(d.intersect(d.xline(ORIGIN, Z), ball), [r * Z, -r * Z])
        scene.same(d.intersect(d.xline(ORIGIN, X), ball), [r * X, -r * X])
        scene.same(d.intersect(d.xline(ORIGIN, Z), cone), [ORIGIN, 2 * r * Z])
        scene.same(d.intersect(d.xline(r * Z, X), cone), [Vector(x, 0, r) for x in (r / 2, -r / 2)])
        scene.same(d.intersect(d.xline(ORIGIN, Z), d.paraboloid(ORIGIN, r, r)), [ORIGIN, r * Z])
        scene.same(d.intersect(d.circle(ORIGIN, r), d.xline(ORIGIN, X)), [r * X, -r * X])
        for line, thing, point in ((r * Z, ball, r * Z), (2 * r * Z, cone, 2 * r * Z)):
            found = d.intersect(d.xline(line, Y), thing)
            assert found.contact == "touching"
            scene.same(found, [point])


def test_a_line_meets_a_torus_four_times_in_order(scene):
    big, small = scene.length(0.7, 1), scene.length(0.05, 0.3)
    height, toward = small * scene.rng.uniform(-0.9, 0.9), scene.rng.uniform(0, 360)
    half = math.sqrt(small**2 - height**2)
    with scene() as d:
        found = d.intersect(d.xline(height * Z, polar(1, toward)), d.torus(ORIGIN, big, small))
        for point, reach in zip(
            found, (-big - half, -big + half, big - half, big + half), strict=True
        ):
            scene.same([point], [polar(reach, toward, height)])


def test_a_tilted_circle_meets_a_cylinder_four_times(scene):
    radius = scene.length()
    for tilt, share in ((60, 0.7), (10, 0.99), (89, 0.05)):
        tube = share * radius
        sine = math.sqrt(1 - share**2) / math.sin(math.radians(tilt))
        with scene() as d:
            wall = d.cylinder(-2 * radius * Z, tube, 4 * radius)
            with d.ucs(turn=(X, tilt)):
                x, y = radius * math.sqrt(1 - sine**2), radius * sine
                found = d.intersect(d.circle(ORIGIN, radius), wall)
                scene.same(found, [Vector(i * x, j * y) for i in (-1, 1) for j in (-1, 1)])


def test_circles_on_one_sphere_cross_touch_and_miss(scene):
    size = scene.size

    def rim(d, axis, arc):
        return d.circle(
            axis * size * math.cos(math.radians(arc)), size * math.sin(math.radians(arc)), axis=axis
        )

    for first, second in ((40, 50), (90, 90), (120, 35)):
        with scene() as d:
            apart = (abs(first - second) + min(first + second, 360 - first - second)) / 2
            a, b, c = np.radians([first, second, apart])
            turn = math.degrees(
                math.acos((math.cos(b) - math.cos(a) * math.cos(c)) / (math.sin(a) * math.sin(c)))
            )
            found = d.intersect(
                rim(d, Z, first), rim(d, Vector(math.sin(c), 0, math.cos(c)), second)
            )
            scene.same(
                found,
                [polar(size * math.sin(a), sign * turn, size * math.cos(a)) for sign in (-1, 1)],
            )
    for apart, contact, count in (
        (70, "touching", 1),
        (70.0001, "missing", 0),
        (69.9999, "crossing", 2),
    ):
        with scene() as d:
            c = math.radians(apart)
            found = d.intersect(rim(d, Z, 40), rim(d, Vector(math.sin(c), 0, math.cos(c)), 30))
            assert (found.contact, len(found)) == (contact, count)


def test_lines(scene):
    s = scene.size
    with scene() as d:
        base = d.line(ORIGIN, s * X)
        scene.same(d.intersect(base, d.line((s / 3, -s), (s / 3, s))), [s / 3 * X])
        scene.same(d.intersect(base, d.line((s / 3, 0), (s / 3, s))), [s / 3 * X])
        scene.same(d.intersect(d.xline(ORIGIN, X), d.xline(s * Y, (40, -1))), [40 * s * X], 1e-8)
        scene.same(d.intersect(d.ray(s * Z, (1, 2, -1)), d.plane()), [Vector(s, 2 * s)])
        for other in (
            d.xline(s * Y, X),
            d.xline((s / 2, 0, 1e-7 * s), Y),
            d.ray(s * Y, Y),
            d.line(2 * s * X, 3 * s * X),
        ):
            assert d.intersect(base, other).contact == "missing"
        assert d.intersect(d.ray(s * Z, Z), d.plane()).contact == "missing"
        assert d.intersect(d.xline(s * Z, X), d.plane()).contact == "missing"
        assert d.intersect(d.xline(s * Y, X), d.plane()).contact == "coincident"
        assert d.intersect(d.xline(ORIGIN, X), d.xline(s * X, -X)).contact == "coincident"
        overlap = d.intersect(base, d.line(s / 4 * X, 2 * s * X))
        assert (overlap.contact, overlap.curve.length) == ("coincident", pytest.approx(0.75 * s))
        abutting = d.intersect(base, d.line(s * X, 2 * s * X))
        assert abutting.contact == "touching"
        scene.same(abutting, [s * X])


def test_conics_and_splines(scene):
    s = scene.size
    with scene() as d:
        ellipse, parabola = d.ellipse(ORIGIN, s, s / 2), d.parabola(ORIGIN, Y, (2 * s, 4 * s))
        x = s * math.sqrt((0.75**2 - 0.25) / 0.75)
        y = math.sqrt((0.75 * s) ** 2 - x**2)
        corners = [Vector(i * x, j * y) for i in (-1, 1) for j in (-1, 1)]
        scene.same(d.intersect(d.circle(ORIGIN, 0.75 * s), ellipse), corners)
        scene.same(d.intersect(d.circle(ORIGIN, s), ellipse).tangent, [s * X, -s * X])
        scene.same(d.intersect(parabola, d.xline(s * Y, X)), [Vector(s, s), Vector(-s, s)])
        y = (math.sqrt(17) - 1) / 8
        scene.same(
            d.intersect(ellipse, parabola), [Vector(i * s * math.sqrt(y), s * y) for i in (-1, 1)]
        )
        knots = [Vector(k * s, (-1) ** k * s / 2, k * k * s / 9) for k in range(5)]
        twisted = d.spline(knots)
        scene.same(d.intersect(twisted, d.xline(knots[2], Z)), [knots[2]])
        crossing = d.spline(
            [
                knots[1] + s * Vector(*step)
                for step in ((-1, -1, 2), (0, 0, 0), (1, 0, -1), (1, 2, -2))
            ]
        )
        found = d.intersect(twisted, crossing)
        assert found.contact == "crossing"
        scene.same(found, [knots[1]])
        assert d.intersect(twisted, d.spline(knots)).contact == "coincident"


def test_a_corner_is_one_point(scene):
    s = scene.size
    with scene() as d:
        square, box = (
            d.polyline([s * X, s * Y, -s * X, -s * Y], closed=True),
            d.box(ORIGIN, (s, s, s)),
        )
        through, past = (
            d.intersect(d.xline(ORIGIN, X), square),
            d.intersect(square, d.xline(s * Y, X)),
        )
        assert (through.contact, len(through), past.contact, len(past)) == (
            "crossing",
            2,
            "touching",
            1,
        )
        scene.same(d.intersect(d.xline(ORIGIN, (1, 1, 1)), box), [ORIGIN, Vector(s, s, s)])
        assert d.intersect(d.xline(s / 2 * Z, (1, -1, 0)), box).contact == "touching"


def test_two_points_keep_their_order_as_they_pass_the_circles_start(d):
    for toward in range(0, 360, 5):
        centre = polar(8, toward)
        for other in (d.circle(centre, 5), d.sphere(centre, 5), d.circle(centre, 5, axis=-Z)):
            first, second = d.intersect(d.circle(ORIGIN, 6), other)
            assert first.cross(centre).z * second.cross(centre).z < 0
            if other.kind == "sphere" or other.geometry.frame.z.z > 0:
                assert first.cross(centre).z > 0


@pytest.mark.parametrize("origin", [ORIGIN, Vector(100, 30, 7)])
def test_endless_shapes_from_almost_one_point(d, origin):
    plane = d.plane(origin + 1e-13 * X, (1, 0, 1))
    assert [d.intersect(d.xline(origin, along), plane).contact for along in (X, Y)] == [
        "crossing",
        "coincident",
    ]


def test_nearly_parallel_lines_cross_once_far_away(d):
    p, u = (
        Vector(-0.8039571828393726, 24.129929106786616),
        Vector(0.7085666510705118, -0.7056438910602995),
    )
    q, v = (
        Vector(-11.697802177601446, 7.61708629004216),
        Vector(-0.7085710847478535, 0.7056394389907995),
    )
    (point,) = d.intersect(d.xline(p, u), d.xline(q, v))
    expected = p + u * ((q - p).cross(v).z / u.cross(v).z)
    assert tuple(point) == pytest.approx(tuple(expected), rel=1e-9)
