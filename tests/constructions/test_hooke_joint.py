"""Expected values follow from the known speed ratio, cos β / (1 − sin² β cos² φ)."""

import numpy as np
import pytest

import mechgeo
from mechgeo import InputError


def test_the_speed_ratio_at_random_angles(model, sides, rng):
    for beta in [0, 15, *rng.uniform(0, 85, 10)]:
        phi, b = rng.uniform(0, 360, 4), np.radians(beta)
        expected = np.cos(b) / (1 - (np.sin(b) * np.cos(np.radians(phi))) ** 2)
        for side in sides(model.run(phi=phi, alpha4=180 - beta, summary=False)):
            assert side["ratio"] == pytest.approx(expected, rel=1e-9)


def test_the_extremes(model, summaries):
    c = np.cos(np.radians(15))
    for figures in summaries(model.run(phi=0)):
        found = [figures[name] for name in ("ratio_min", "ratio_min_at", "ratio_max", "lead_max")]
        assert found == pytest.approx([c, 90, 1 / c, np.degrees(np.arctan((1 - c) / (2 * c**0.5)))])


def test_it_is_the_spherical_four_bar_with_three_right_angles(model):
    phi = [49.99, 50, 50.01]
    hooke = model.run(phi=phi, summary=False).graphical
    phi3 = mechgeo.load("spherical-four-bar").solve(
        phi=phi, alpha1=90, alpha2=90, alpha3=90, alpha4=165
    )["phi3"]
    assert hooke["phi3"] == pytest.approx(phi3)
    assert hooke["ratio"][1] == pytest.approx((phi3[0] - phi3[2]) / 0.02)


def test_shafts_at_right_angles_are_refused(model):
    with pytest.raises(InputError, match="above 90"):
        model.run(alpha4=90)
