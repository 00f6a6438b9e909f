"""Textbook placements, which hit seams, poles and tangents exactly, against closed forms."""

import math

import pytest
from scipy.special import ellipe

from mechgeo import ORIGIN, X, Y, Z, polar
from mechgeo.kernel.edge import Edge

ROOT2 = math.sqrt(2)
around = pytest.mark.parametrize("toward", [X, Y, -X, polar(1, 37)], ids=["x", "y", "-x", "slant"])


def exactly(value):
    return pytest.approx(value, rel=1e-9)


@around
def test_vivianis_curve_runs_through_its_double_point(d, toward):
    curve = d.intersect(d.sphere(ORIGIN, 10), d.cylinder(5 * toward - 20 * Z, 5, 40)).curve
    assert curve.length == exactly(40 * ROOT2 * ellipe(0.5))
    (double,) = d.intersect(curve, d.plane())
    assert (double - 10 * toward).length < 1e-8


def test_villarceaus_circles(d):
    assert d.section(
        d.torus(ORIGIN, 10, 6), d.plane(ORIGIN, polar(0.6, 37, 0.8))
    ).length == exactly(40 * math.pi)


@around
def test_a_plane_through_the_axis_cuts_two_meridians(d, toward):
    plane = d.plane(ORIGIN, toward)
    assert d.section(d.torus(ORIGIN, 5, 5), plane).length == exactly(20 * math.pi)
    assert d.section(d.cone(ORIGIN, 10, 10), plane).length == exactly(20 + 20 * ROOT2)
    outline = d.section(d.paraboloid(ORIGIN, 2, 1), plane)
    assert sorted(edge.kind for edge in outline.geometry.edges) == ["line", "parabola", "parabola"]
    assert outline.length == exactly(4 + 2 * (ROOT2 + math.asinh(1)))


@around
def test_a_cone_is_met_at_its_apex_alone(d, toward):
    cone = d.cone(-10 * Z, 5, 10)
    for other in (d.plane(ORIGIN, toward + 3 * Z), d.cone(10 * toward, 5, 10, axis=-toward)):
        found = d.intersect(cone, other)
        assert (found.contact, len(found), found.curve) == ("touching", 1, None)
        assert found[0].length < 1e-8


def test_a_point_of_contact_is_exact(d):
    toward = polar(1, 37)
    (point,) = d.intersect(d.paraboloid(ORIGIN, 10, 10), d.plane(5 * toward + 2.5 * Z, toward - Z))
    assert (point - 5 * toward - 2.5 * Z).length < 1e-8


@pytest.mark.parametrize("turn", [0, 37])
def test_a_curve_along_a_rim_counts_once_and_a_seam_not_at_all(d, turn):
    rod = d.rotate(d.cylinder(ORIGIN, 10, 40), turn)
    assert d.intersect(rod, d.cylinder(10 * Z, 10, 40)).curve.length == exactly(40 * math.pi)
    # Beside it: two generators, and at each end the two arcs round the shared lens.
    assert d.intersect(rod, d.cylinder(10 * X, 10, 40)).curve.length == exactly(
        80 + 80 * math.pi / 3
    )


@around
def test_the_distance_from_a_centre_of_curvature(d, toward):
    assert d.distance(10 * toward, d.torus(ORIGIN, 10, 4)) == exactly(4)
    hyperboloid = d.revolve(
        d.line(5 * toward + (Z.cross(toward) + Z) * -10, 5 * toward + (Z.cross(toward) + Z) * 10)
    )
    assert d.distance(ORIGIN, hyperboloid) == exactly(5)


@around
def test_a_plane_along_an_extruded_ellipse_touches_or_cuts_it_in_lines(d, toward):
    prism = d.extrude(d.ellipse(ORIGIN, 10, 5), 20, solid=False)
    reach = math.hypot(10 * toward.x, 5 * toward.y)
    found = d.intersect(prism, d.plane(reach * toward, toward))
    assert (found.contact, found.curve.kind, found.curve.length) == (
        "touching",
        "line",
        exactly(20),
    )
    assert d.section(prism, d.plane(toward, toward)).length == exactly(40)


def test_a_seam_with_both_ends_on_the_other_surface_is_no_part_of_their_curve(d):
    cone, prism = d.cone(-10 * Z, 10, 20), d.rotate(d.extrude(d.ellipse(-10 * Z, 10, 5), 20), 90, Y)
    found = d.intersect(prism, d.rotate(cone, 37))
    assert [tuple(point) for point in found] == [pytest.approx((0, 0, 10), abs=1e-8)]
    assert d.distance(10 * Z, found.curve) > 10


def test_a_solid_that_rests_on_a_rim_only_touches(d):
    box = d.box(ORIGIN, (2, 2, 2))
    assert [d.intersect(box, d.plane(ORIGIN, X + k * Y)).contact for k in (1, -1)] == [
        "touching",
        "crossing",
    ]
    ball = d.sphere(ORIGIN, 5)
    assert [d.intersect(ball, d.cylinder(-4 * Z, 3, h)).contact for h in (8, 9)] == [
        "touching",
        "crossing",
    ]


def test_a_line_that_is_settled_onto_two_faces_has_a_size(d):
    faces = tuple(d.plane(ORIGIN, normal).geometry.faces[0] for normal in (Y, Z))
    (line,) = d.line(1e-6 * Y, 4 * X).geometry.edges
    assert Edge(line.curve, line.first, line.last, faces).point(0.0).length < 1e-12
