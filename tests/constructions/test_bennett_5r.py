"""Expected values are recomputed, the paper's one-input law, and differences of positions."""

import re
import subprocess
import sys

import numpy as np
import pytest

from mechgeo import InputError

SPEED_PAIRS = [(0.2, 0.1), (0.3, 0.6), (0.2, 0.3), (2, 2.1), (2, 2.3), (2.3, 1.3)]
SKEW = {"alpha1": 20, "alpha2": np.degrees(np.arcsin(2 * np.sin(np.radians(20))))}


def test_the_recomputed_position(model, sides):
    for side in sides(model.run(phi=50, lam=20)):
        assert side["gamma"][0] == pytest.approx(100.985998, abs=5e-7)
        assert side["C"][0] == pytest.approx([61.886182, 170.030887, -98.167379], abs=5e-7)


def test_random_dimensions(model, sides, rng):
    for _ in range(60):
        alphas, l1 = rng.choice([-1, 1]) * rng.uniform(5, 175, 2), 10.0 ** rng.integers(-2, 5)
        (s1, s2), (c1, c2) = np.sin(np.radians(alphas)), np.cos(np.radians(alphas))
        l2, phi, lam, (w1, w2) = (
            l1 * s2 / s1,
            rng.uniform(0, 360, 3),
            rng.uniform(0, 360),
            rng.uniform(-99, 99, 2),
        )
        given = {"l1": l1, "l2": l2, "alpha1": alphas[0], "alpha2": alphas[1], "offset": l1 / 3}
        found, _ = sides(model.run(given, phi=phi, lam=lam, speed={"phi": w1, "lam": w2}))
        t, K1, K2, K3 = (
            np.radians(phi + lam),
            l2**2 * c1 + l1**2 * c2,
            l1 * l2 * (c1 + c2),
            l2**2 - l1**2,
        )
        below = K1 - K2 * np.cos(t)
        turn = (K1 * np.cos(t) - K2 + 1j * K3 * np.sin(t)) / below
        assert np.exp(1j * np.radians(found["gamma"])) == pytest.approx(turn, abs=1e-8)
        assert found["gamma_rate"] == pytest.approx((w1 + w2) * K3 / below)
        B, C, D, O = (found[name] / l1 for name in "BCDO")
        assert np.linalg.norm(O - C, axis=1) == pytest.approx(1 / 3)
        assert np.r_[
            ((O - C) * (C - B)).sum(axis=1), ((O - C) * (C - D)).sum(axis=1)
        ] == pytest.approx(0, abs=1e-9)


def test_the_plans_give_the_rates_of_the_constructed_drum(model, sides):
    step = 1e-3
    time = step * np.arange(-2, 3)
    run = model.run(
        SKEW, phi=50 + 40 * time, lam=20 - 15 * time, paired=True, speed={"phi": 40, "lam": -15}
    )
    found, _ = sides(run)
    for name, point in (("C", found["C"]), ("drum", (found["C"] + found["D"]) / 2)):
        assert found[f"{name}_speed"][2] == pytest.approx(
            np.linalg.norm(point[3] - point[1]) / (2 * step), rel=1e-5
        )
        bend = np.linalg.norm(point[3] - 2 * point[2] + point[1])
        assert found[f"{name}_acceleration"][2] == pytest.approx(bend / step**2, rel=1e-5)
    x, z = (found["C"] - found["D"]) / 100, (found["O"] - found["C"]) / 50
    axes = np.stack([x, np.cross(z, x), z])
    omega = np.degrees(np.cross(axes[:, 1:-1], axes[:, 2:] - axes[:, :-2]).sum(axis=0) / (4 * step))
    assert found["drum_omega"][2] == pytest.approx(np.linalg.norm(omega[1]), rel=1e-5)
    assert found["drum_epsilon"][2] == pytest.approx(
        np.linalg.norm(omega[2] - omega[0]) / (2 * step), rel=1e-5
    )


@pytest.mark.parametrize(("w1", "w2"), SPEED_PAIRS)
def test_the_six_paths_close_on_the_torus(model, w1, w2):
    speed = {"phi": f"{w1}rad/s", "lam": f"{w2}rad/s"}
    d = model.run(phi=50, lam=20, speed=speed).drawing()
    path, surface = d["path of C"], d["surface of C"]
    assert path.closed
    assert surface.area == pytest.approx(4 * np.pi**2 * 200 * 100)
    assert max(d.distance(path.at(f), surface) for f in np.linspace(0, 1, 14)) < 0.01
    later = model.solve(phi=50 + 777 * w1, lam=20 + 777 * w2)["C"][0]
    assert d.distance(later, path) < 0.01


def test_with_a_skew_twist_C_is_on_the_revolved_circle(model):
    result = model.run(SKEW, phi=[10, 130, 250], lam=[0, 77])
    d = result.drawing()
    assert d["surface of C"].shape.isValid()
    assert max(d.distance(C, d["surface of C"]) for C in result.analytic["C"]) < 1e-7


def test_flat_positions_and_equal_links(model, sides):
    for side in sides(model.run(phi=[0, 180], lam=0)):
        assert side["C"] == pytest.approx(np.array([[0, 300, 0], [0, 100, 0]]), abs=1e-9)
    for side in sides(model.run(l2=100, alpha2=150, phi=[0, 90, 180, 270])):
        assert side["gamma"][1] == pytest.approx(
            2 * np.degrees(np.arctan(1 / np.sin(np.radians(60))))
        )


@pytest.mark.parametrize("method", ["graphical", "analytic"])
def test_a_broken_condition_is_refused_with_values_that_meet_it(model, method):
    with pytest.raises(InputError, match="Bennett's condition") as refusal:
        model.run(alpha1=20, method=method)
    remedies = dict(re.findall(r"(l2|alpha2)=([\d.]+)", str(refusal.value)))
    assert [float(each) for each in remedies.values()] == pytest.approx(
        [292.380440, 43.160178], abs=5e-7
    )
    for name, value in [*remedies.items(), ("alpha2", 43.160178)]:
        assert model.run({name: value}, alpha1=20, phi=50).agrees


@pytest.mark.parametrize("given", [{"alpha1": 0}, {"alpha2": -90}, {"alpha2": 30, "l2": 100}])
def test_twists_that_make_no_bennett_loop_are_refused(model, given):
    with pytest.raises(InputError, match="twists"):
        model.run(given)


def test_solve_never_loads_the_kernel():
    code = (
        "import mechgeo, sys; "
        "print(mechgeo.load('bennett-5r').solve(phi=50, lam=20)['O'].shape, 'OCP' in sys.modules)"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "(1, 3) False"
    )
