"""Expected values are the links' own arcs, and the planar four-bar that a small one becomes."""

import numpy as np
import pytest

from mechgeo import InputError

ARCS = ("alpha1", "alpha2", "alpha3", "alpha4")


def arc(a, b):
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), (a * b).sum(axis=-1)))


def test_random_dimensions(model, sides, rng):
    assembled = 0
    for index in range(60):
        a1, a2, a3, a4 = arcs = rng.uniform(5, 175, 4)
        phi, radius, branch = rng.uniform(0, 360, 4), 10.0 ** rng.integers(-2, 5), 1 + index % 2
        given = dict(zip(ARCS, arcs, strict=True)) | {"phi": phi, "radius": radius}
        result = model.run(given, branch=branch, summary=index % 6 == 0)
        t1, t4, turn = np.radians(a1), np.radians(a4), np.radians(phi)
        B = np.column_stack(
            [np.sin(t1) * np.cos(turn), np.sin(t1) * np.sin(turn), np.full(4, np.cos(t1))]
        )
        D = np.array([np.sin(t4), 0, np.cos(t4)])
        closes = (abs(a2 - a3) < arc(B, D)) & (arc(B, D) < min(a2 + a3, 360 - a2 - a3))
        assert ((result.status == "ok") == closes).all()
        B, C = B[closes], sides(result)[0]["C"][closes]
        assert np.r_[arc(B, C) - a2, arc(C, D) - a3] == pytest.approx(0, abs=1e-7)
        assert (np.sign((np.cross(B, D) * C).sum(axis=1)) == 3 - 2 * branch).all()
        alone = model.run(given, branch=branch, method="graphical", summary=False)
        assert alone.graphical["C"][closes] == pytest.approx(C)
        assembled += closes.sum()
    assert assembled > 60


def test_a_small_one_is_planar(model, sides):
    # The planar four-bar 2, 7, 6, 9 at φ = 0 has the triangle 7, 6, 7.
    for side in sides(
        model.run(dict(zip(ARCS, [0.02, 0.07, 0.06, 0.09], strict=True)), phi=0, summary=False)
    ):
        assert side["phi3"][0] == pytest.approx(180 - np.degrees(np.arccos(3 / 7)), abs=1e-4)


def test_the_limits_of_a_rocking_input(model, summaries):
    # With two right angles at A, the arc BD is φ itself.
    result = model.run(alpha1=90, alpha4=90, alpha2=70, alpha3=40, phi=[30, 70, 110, 150])
    assert list(result.status) == ["limit", "ok", "limit", "unreachable"]
    for figures in summaries(result):
        assert figures["phi_limits"] == pytest.approx([30, 110, 250, 330])


def test_a_kite_is_placed_by_continuity_where_the_rims_coincide(model, sides):
    result = model.run(alpha1=40, alpha4=40, alpha2=60, alpha3=60, phi=0, summary=False)
    assert list(result.status) == ["singular"]
    for side in sides(result):
        assert np.sin(np.radians(side["phi3"][0])) == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("given", [{"alpha1": 0}, {"alpha3": 180}, {"alpha4": 200}])
def test_an_arc_that_is_no_link_is_refused(model, given):
    with pytest.raises(InputError, match="central angle"):
        model.run(given)
