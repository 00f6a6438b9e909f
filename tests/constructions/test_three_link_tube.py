"""The thesis gives no dimensions. So the ball must be in the tube, and M on the follower."""

import numpy as np
import pytest

from mechgeo import InputError


def in_follower(points, phi2, S2):
    turned = (points[:, 0] + 1j * points[:, 2]) * np.exp(-1j * np.radians(phi2))
    return np.column_stack([turned.real, points[:, 1] - S2, turned.imag])


@pytest.mark.parametrize("curved", [False, True])
def test_random_dimensions(model, sides, rng, curved):
    for index in range(30):
        scale = 10.0 ** rng.integers(-3, 4)
        r, h, h1, bend, *M = scale * rng.uniform(
            [5, -40, -40, 90, -50, -50, -50], [40, 40, 40, 200, 50, 50, 50]
        )
        gamma, Psi, bend = rng.uniform(0, 180), rng.uniform(70, 110), bend * rng.choice([-1, 1])
        given = {"r": r, "h": h, "h1": h1, "gamma": gamma, "Psi": Psi} | dict(
            zip(["xM", "yM", "zM"], M, strict=True)
        )
        given |= {"phi": rng.uniform(0, 360, 3)} | ({"bend": bend} if curved else {})
        found, _ = sides(model.run(given, all_branches=True, summary=index % 10 == 0))
        assert len(found["r2"]) == (6 if curved else 3)
        assert in_follower(found["M"], found["phi2"], found["S2"]) - M == pytest.approx(
            0, abs=1e-9 * scale
        )
        x, y, z = in_follower(found["A"], found["phi2"], found["S2"]).T
        s, c = np.sin(np.radians(Psi)), np.cos(np.radians(Psi))
        off = np.hypot(x + bend * c, y - bend * s) - abs(bend) if curved else x * c - y * s
        assert np.r_[off, z, x - found["r2"]] == pytest.approx(0, abs=1e-9 * scale)


def test_with_square_axes_it_is_a_scotch_yoke(model, sides):
    phi = np.arange(0, 360, 45)
    for side in sides(model.run(phi=phi, gamma=90, summary=False)):
        assert side["S2"] == pytest.approx(40 * np.cos(np.radians(phi)))


def test_with_one_axis_it_is_a_coupling(model, sides):
    for side in sides(model.run(phi=[10, 100], gamma=0, h=0)):
        assert np.r_[side["phi2"], side["S2"], side["r2"]] == pytest.approx(
            [10, 100, 10, 10, 40, 40]
        )


def test_a_tube_that_hardly_bends_is_straight(model):
    straight, curved = (
        model.run(given, Psi=60, summary=False).graphical["M"] for given in ({}, {"bend": 1e6})
    )
    assert curved == pytest.approx(straight, abs=0.005)


def test_a_tight_bend_stops_the_driver(model, summaries):
    # With parallel axes r2² = 15² + 40² + 2 · 15 · 40 sin φ, which is 35² at sin φ = −1/2.
    result = model.run(gamma=0, bend=35, phi=[90, 210, 270])
    assert list(result.status) == ["unreachable", "limit", "ok"]
    for figures in summaries(result):
        assert figures["phi_limits"] == pytest.approx([210, 330], abs=1e-6)


def test_a_ball_on_the_followers_axis_is_placed_by_continuity(model, sides):
    result = model.run(gamma=0, h=40, phi=270, summary=False)
    assert list(result.status) == ["singular"]
    for side in sides(result):
        assert abs(side["phi2"][0]) == pytest.approx(180)


@pytest.mark.parametrize("given", [{"Psi": 0}, {"Psi": 180}, {"bend": 0}])
def test_a_tube_that_is_none_is_refused(model, given):
    with pytest.raises(InputError, match="tube"):
        model.run(given)
