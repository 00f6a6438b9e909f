"""Outlines and hidden stretches, against closed forms."""

import math

import numpy as np
import pytest
from OCP.IntCurvesFace import IntCurvesFace_Intersector

from mechgeo import ORIGIN, Vector, X, Y, Z, polar
from mechgeo.kernel.hidden import Visibility, contours


def hidden_ends(bodies, eye, curve):
    (edge,) = curve.geometry.edges
    pieces = Visibility([body.geometry for body in bodies], eye).split(edge)
    return [piece.point(t) for piece, hidden in pieces if hidden for t in (piece.first, piece.last)]


@pytest.mark.parametrize("size", [1e-3, 1, 1e5])
def test_a_sphere_is_outlined_by_a_great_circle_and_hides_a_diameter_of_a_line(d, size):
    centre, eye = Vector(3, 1, 2) * size, Vector(2, -3, 1).unit()
    sphere = d.sphere(centre, size)
    outline = contours(sphere.geometry, eye)
    assert sum(edge.last - edge.first for edge in outline) == pytest.approx(math.tau)
    for offset in (edge.point(t) - centre for edge in outline for t in edge.parameters(5)):
        assert (offset.length / size, offset.dot(eye) / size) == pytest.approx((1, 0), abs=1e-7)
    across = eye.cross(Z).unit() * 3 * size
    behind, before = (
        d.line(centre + eye * k * size - across, centre + eye * k * size + across) for k in (-2, 2)
    )
    start, end = hidden_ends([sphere], eye, behind)
    assert (end - start).length == pytest.approx(2 * size, rel=5e-3)
    assert hidden_ends([sphere], eye, before) == []


def test_a_cylinder_hides_the_far_half_of_its_base_and_nothing_else(d):
    body, eye = d.cylinder(ORIGIN, 10, 30).geometry, Vector(0, -1, 0.5).unit()
    edges = contours(body, eye)
    assert sorted(edge.kind for edge in edges) == ["circle", "circle", "line", "line"]
    (arc,) = (
        piece for edge in edges for piece, hidden in Visibility([body], eye).split(edge) if hidden
    )
    assert tuple(arc.point((arc.first + arc.last) / 2)) == pytest.approx((0, 10, 0), abs=0.5)
    assert arc.last - arc.first == pytest.approx(math.pi, abs=0.15)


def test_an_outline_that_is_the_seam_is_drawn(d):
    edges = contours(d.cone(ORIGIN, 10, 20).geometry, -Y)
    feet = [
        min(map(edge.point, edge.parameters(1)), key=lambda p: p.z).x
        for edge in edges
        if edge.kind == "line"
    ]
    assert sorted(feet) == pytest.approx([-10, 10])


def test_one_sees_through_the_hole_of_a_torus(d):
    ends = hidden_ends([d.torus(ORIGIN, 30, 10)], Z, d.line(-50 * X - 20 * Z, 50 * X - 20 * Z))
    assert np.array([end.x for end in ends]) == pytest.approx([-40, -20, 20, 40], abs=0.15)


def test_a_line_of_sight_tries_only_the_faces_in_its_way(d, monkeypatch):
    tried, perform = [], IntCurvesFace_Intersector.Perform
    monkeypatch.setattr(
        IntCurvesFace_Intersector, "Perform", lambda *args: tried.append(perform(*args))
    )
    prism = d.extrude(d.polyline([polar(50, angle) for angle in range(0, 360, 3)], closed=True), 10)
    sight = Visibility([prism.geometry], Vector(1, -1, 1).unit())
    assert [sight.hides(polar(50, angle)) for angle in (135, -45)] == [True, False]
    assert 0 < len(tried) < 20
