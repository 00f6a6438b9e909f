import math

import cadquery
import pytest

from mechgeo import ORIGIN, WORLD, InputError, Solid, Undetermined, Unreachable, X, Y, Z, polar
from mechgeo.linkage.pairs import KINDS


def near(*coordinates):
    return pytest.approx(coordinates, abs=1e-10)


def test_a_ucs_nests_and_is_restored(d):
    with d.ucs((10, 0, 0)), d.ucs(turn=(Z, 90)), d.ucs((1, 0, 0), turn=(X, 90)):
        assert tuple(d.to_world((1, 2, 3))) == near(13, 2, 2)
        assert tuple(d.from_world((13, 2, 2))) == near(1, 2, 3)
        with d.ucs(WORLD):
            assert d.to_world((1, 2)) == (1, 2, 0)
    assert d.frame is WORLD


def test_a_ucs_by_its_z_axis_follows_the_arbitrary_axis_rule(d):
    with d.ucs(z=X) as frame:
        assert (frame.x, frame.y) == (Y, Z)
    with d.ucs(z=-Z) as frame:
        assert (frame.x, frame.y) == (-X, Y)


def test_a_ucs_by_three_points(d):
    with d.ucs((1, 1, 1), through=((1, 5, 1), (1, 3, 9))):
        assert tuple(d.to_world((1, 2, 3))) == near(4, 2, 3)


def test_a_point_stays_put_and_reads_in_the_current_ucs(d):
    point = d.point((1, 2, 3))
    with d.ucs((1, 0, 0), turn=(Z, 90)):
        assert tuple(point) == near(2, 0, 3)
        moved = d.point(point + X)
    assert tuple(moved) == near(1, 3, 3)


def test_curves_have_their_measures(d):
    assert d.arc(ORIGIN, 2, 270, 90).length == pytest.approx(2 * math.pi)
    arc = d.arc_through((1, 0, 0), (0, 0, 1), (0, 0, -1))
    assert (arc.radius, arc.length, *arc.center) == near(1, 1.5 * math.pi, 0, 0, 0)
    assert tuple(d.ellipse(ORIGIN, 1, 3, start=0, end=90).end) == near(0, 3, 0)
    assert d.parabola(ORIGIN, Y, (1, 1), half=True).length == pytest.approx(
        5**0.5 / 2 + math.asinh(2) / 4
    )
    assert d.spline([polar(1, a) for a in range(0, 360, 10)], closed=True).length == pytest.approx(
        math.tau, 1e-4
    )
    assert d.join([d.line(X, Y), d.line(ORIGIN, Y), d.line(ORIGIN, X)]).closed


def test_move_rotate_mirror_and_scale(d):
    line = d.line(X, 2 * X, "bar")
    moved = d.scale(d.mirror(d.rotate(d.move(line, Z), 90, (X, Z))), 2)
    assert (*moved.start, *moved.end) == near(2, 0, -2, 2, 2, -2)
    assert d.entities == [moved] == [d["bar"]]
    assert d.mirror(d.cone(ORIGIN, 1, 3), keep=True).volume == pytest.approx(math.pi)
    assert tuple(d.rotate((1, 0), 90)) == near(0, 1, 0)


@pytest.mark.parametrize("toward", [0, 45, 180, 300])
def test_trimming_a_circle_leaves_the_arc_away_from_the_pick(d, toward):
    circle = d.circle(ORIGIN, 2, "rim")
    arc = d.trim(circle, d.sphere(polar(2, toward), 2), pick=polar(3, toward))
    assert (arc.kind, arc.name, circle.erased) == ("arc", "rim", True)
    assert (*arc.start, *arc.end) == near(*polar(2, toward + 60), *polar(2, toward - 60))
    assert d.trim(
        circle, d.circle(polar(2, toward), 2), pick=polar(-3, toward)
    ).length == pytest.approx(math.tau * 2 / 3)


def test_trimming_lines(d):
    ball, line = d.sphere(ORIGIN, 1), d.line(-3 * X, 4 * X)
    assert [piece.length for piece in d.trim(line, ball, ORIGIN).pieces] == pytest.approx([2, 3])
    assert tuple(d.trim(d.ray(ORIGIN, X), ball, 9 * X).end) == near(1, 0, 0)
    square = d.polyline([X + Y, Y - X, -X - Y, X - Y], closed=True)
    for pick in (Y, -Y):
        assert d.trim(square, d.xline(Y / 2, X), pick).length == pytest.approx(4 + pick.y)


def test_trimming_says_why_it_cannot(d):
    circle = d.circle(ORIGIN, 1, "rim")
    with pytest.raises(Unreachable, match="the circle 'rim' misses the sphere by 3 mm"):
        d.trim(circle, d.sphere(5 * X, 1), X)
    with pytest.raises(Undetermined):
        d.trim(circle, d.sphere(ORIGIN, 1), X)
    touched = d.trim(circle, d.xline(Y, X), X)
    assert (*touched.start, *touched.end) == near(0, 1, 0, 0, 1, 0)


def test_projections_perpendiculars_and_bisectors(d):
    assert tuple(d.project((1, 2, 3))) == near(1, 2, 0)
    assert tuple(d.project((6, 8, 1), d.circle(ORIGIN, 5))) == near(3, 4, 0)
    assert tuple(d.project((0, 9, 9), d.cylinder(ORIGIN, 1, 2))) == near(0, 1, 2)
    assert tuple(d.perpendicular((5, 2), d.line(ORIGIN, X)).end) == near(5, 0, 0)
    assert d.angle(d.perpendicular(Y, d.sphere(ORIGIN, 1)), Y) == pytest.approx(0)
    (centre,) = d.intersect(d.bisector(ORIGIN, 6 * X), d.bisector(ORIGIN, 8 * Y))
    assert tuple(centre) == near(3, 4, 0)
    assert d.distance(ORIGIN, d.bisector_plane(Z, 5 * Z)) == pytest.approx(3)
    assert d.angle(X, d.angle_bisector(X, ORIGIN, 7 * Y)) == pytest.approx(45)


def test_distances_and_angles(d):
    circle = d.circle((3, 4, 0), 2)
    assert (d.distance(circle, d.xline(ORIGIN, Z)), d.greatest_distance(circle, ORIGIN)) == near(
        3, 7
    )
    assert d.distance(d.xline(ORIGIN, X), d.xline((50, 9, 2), (1, 0.1, 0))) == pytest.approx(2)
    assert d.distance(d.sphere(ORIGIN, 1), d.sphere(5 * X, 2)) == pytest.approx(2)
    assert d.distance(d.sphere(7 * Z, 1), d.plane()) == pytest.approx(6)
    assert d.distance(ORIGIN, d.sphere(ORIGIN, 3)) == pytest.approx(3)
    assert [d.angle(X, polar(1, a, z=5), about=Z) for a in (1e-9, 100, 180, 260)] == near(
        1e-9, 100, 180, -100
    )
    assert d.angle(X, -Y) == pytest.approx(90)


def test_steps_and_layers_are_recorded_in_order(d):
    with d.step("Draw a profile"), d.layer("helpers"):
        profile = d.line(X, X + Z)
    with d.step("Revolve it"):
        tube = d.revolve(profile, name="tube")
    assert [(step.text, step.entities) for step in d.steps] == [
        ("Draw a profile", [profile]),
        ("Revolve it", [tube]),
    ]
    assert (profile.layer, tube.layer, d.entities) == ("helpers", "surfaces", [tube])


def test_slice_keeps_the_side_picked(d):
    assert d.slice(d.sphere(ORIGIN, 2), d.plane(Z), 5 * Z).volume == pytest.approx(math.pi * 5 / 3)


def test_text_moves_with_its_plane(d):
    text = d.scale(d.rotate(d.text(X, "A", 2, rotation=90), 90), 3)
    assert (text.name, text.height, *text.frame.origin, *text.frame.x) == (
        "A",
        *map(pytest.approx, (6, 0, 3, 0, -1, 0, 0)),
    )


def test_a_spherical_link_is_drawn_in_arcs(d):
    assert d.link("plate", 2 * X, 2 * Y, 2 * Z, closed=True, about=ORIGIN).length == pytest.approx(
        3 * math.pi
    )


@pytest.mark.parametrize("height", [-2, 0, 2])
def test_the_boundary_of_a_cone_is_its_rim(d, height):
    rim = d.boundary(d.revolve(d.line(height * Z + X * 3, ORIGIN)), "rim")
    assert (rim.kind, d["rim"]) == ("circle", rim)
    assert (rim.radius, *rim.center) == near(3, 0, 0, height)


def test_a_boundary_leaves_out_seams_and_the_edges_between_faces(d):
    tube = d.extrude(d.polyline([ORIGIN, 3 * X, 4 * Y], closed=True), 2, solid=False)
    assert [loop.length for loop in d.boundary(tube).pieces] == near(12, 12)
    for endless_or_closed in (d.plane(), d.sphere(ORIGIN, 1), d.cylinder(ORIGIN, 1, 2)):
        assert not d.boundary(endless_or_closed)


def test_a_region_sweeps_a_surface_if_asked(d):
    triangle = d.region(d.polyline([5 * X, 8 * X, 5 * X + 4 * Y], closed=True))
    holed = d.subtract(triangle, d.region(d.circle((6, 1), 0.5)))
    walls = d.extrude(holed, 2, solid=False)
    assert not isinstance(walls, Solid)
    assert walls.area == pytest.approx(2 * (12 + math.pi))
    assert isinstance(d.extrude(holed, 2), Solid)

    skin = d.revolve(d.region(d.circle(5 * X, 1)), Y, angle=180, solid=False)
    assert not isinstance(skin, Solid)
    assert skin.area == pytest.approx(10 * math.pi**2)


def test_regions_in_two_planes_unite_and_have_nothing_in_common(d):
    discs = [d.region(d.circle(ORIGIN, 1, axis=axis)) for axis in (Z, X)]
    assert d.union(*discs).area == pytest.approx(math.tau)
    assert not d.common(*discs)


def test_a_joint_is_as_its_help_says(d):
    assert [kind for kind in KINDS if f'"{kind}"' not in d.joint.__doc__] == []
    joint = d.joint(3, "R", ORIGIN, "ab")
    assert (joint.name, joint.links) == (3, ("a", "b"))


def test_shapes_are_cadquery_objects(d):
    assert isinstance(d.circle(ORIGIN, 1).shape, cadquery.Edge)
    assert d.box(ORIGIN, (1, 2, 3)).shape.Volume() == pytest.approx(6)
    assert d.xline(ORIGIN, X).shape.Length() < 10


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda d: d.circle(ORIGIN, -1), "greater than zero"),
        (lambda d: d.point((math.nan, 0)), "finite"),
        (lambda d: d.point("B"), "coordinates"),
        (lambda d: d.line(X, X), "two different points"),
        (lambda d: d.ucs(z=ORIGIN), "zero length"),
        (lambda d: d.ucs(through=(X, 2 * X)), "in a line"),
        (lambda d: d.intersect(X, d.plane()), "expected a curve"),
        (lambda d: d.angle(Z, X, about=Z), "along the axis"),
        (lambda d: d.line(X, Y).radius, "has no radius"),
        (lambda d: d.perpendicular((5, 0), (1, 1)), "expected a curve"),
        (lambda d: d.boundary(d.line(X, Y)), "expected a surface"),
        (lambda d: d.extrude(d.box(ORIGIN, (1, 1, 1)), 1, solid=False), "flat region"),
        (lambda d: d.extrude(d.plane(), 1, solid=False), "endless"),
        (lambda d: d.joint("A", 3, X, ["a", "b"]), "must be text"),
        (lambda d: d.joint("A", "R", X, 3), "list of links"),
        (lambda d: d.polyline(3), "list of points"),
        (lambda d: d.spline(3), "list of points"),
        (lambda d: d.join(d.line(X, Y)), "list of curves"),
        (lambda d: d.trim(d.line(X, Y), 3, X), "expected a cutter"),
        (lambda d: d[3], "must be text"),
    ],
)
def test_bad_arguments_are_refused(d, attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt(d)
