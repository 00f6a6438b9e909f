"""Expected values are recomputed separately, or are the thesis's formulas written here."""

import numpy as np
import pytest

from mechgeo import InputError


def slides(phi, r, L, h, gamma, sign=1):
    phi, gamma = np.radians(phi), np.radians(gamma)
    with np.errstate(invalid="ignore"):
        q = sign * np.sqrt(L**2 - (h + r * np.sin(phi)) ** 2)
    return (r * np.cos(phi) * np.cos(gamma) - q) / np.sin(gamma), (
        r * np.cos(phi) - q * np.cos(gamma)
    ) / np.sin(gamma)


def test_the_recomputed_position_and_strokes(model, sides, summaries):
    result = model.run(phi=0)
    for side in sides(result):
        found = [side[name][0] for name in ("S1", "S2", "beta")]
        assert found == pytest.approx([-61.482669, -13.420826, 25.376934], abs=5e-7)
    for figures in summaries(result):
        found = [figures[name] for name in ("stroke1", "stroke2", "S1_range", "S2_range")]
        assert found == pytest.approx([33.680307, 47.523620] * 2, abs=5e-7)
        assert (figures["crank"], figures["phi_turns_fully"]) == (True, True)
        quartic = [400 * 0.75, 1200 * 0.75, 4900 * 0.25 + 900 * 0.75 - 400, -1200, -900]
        sines = np.sin(np.radians([figures["S1_min_at"], figures["S1_max_at"]]))
        assert np.polyval(quartic, sines) == pytest.approx(0, abs=1e-4)


def test_random_dimensions(model, sides, rng):
    for index in range(60):
        r, L, h = 10.0 ** rng.integers(-3, 4) * rng.uniform([5, 40, -50], [50, 100, 50])
        phi, gamma, branch = rng.uniform(-360, 720, 3), rng.uniform(3, 90), 1 + index % 2
        result = model.run(
            phi=phi, r=r, L=L, h=h, gamma=gamma, branch=branch, summary=index % 15 == 0
        )
        found = np.array([sides(result)[0][name] for name in ("S1", "S2")])
        assert found == pytest.approx(
            np.array(slides(phi, r, L, h, gamma, 3 - 2 * branch)), abs=1e-9 * L, nan_ok=True
        )


def test_axes_at_right_angles(model, summaries):
    for figures in summaries(model.run(gamma=90, phi=0)):
        assert [figures["stroke1"], figures["stroke2"]] == pytest.approx(
            [4800**0.5 - 2400**0.5, 40]
        )


@pytest.mark.parametrize("h", [60, -60])
def test_a_driver_that_is_too_long_only_rocks(model, summaries, h):
    limits = [30, 150] if h > 0 else [210, 330]
    result = model.run(h=h, phi=limits)
    assert list(result.status) == ["limit", "limit"]
    for figures in summaries(result):
        assert figures["phi_limits"] == pytest.approx(limits)
        assert (figures["crank"], figures["phi_turns_fully"]) == (False, False)


@pytest.mark.parametrize("method", ["graphical", "analytic"])
def test_parallel_axes_are_refused(model, method):
    with pytest.raises(InputError, match="gamma must be above 0"):
        model.run(gamma=0, method=method)


def test_nearly_parallel_axes_still_agree(model):
    assert model.run(phi=0, gamma=0.1).agrees
