from pathlib import Path

import numpy as np
import pytest

import mechgeo

SAMPLES = Path(__file__).parents[2] / "samples"
TURN = np.arange(0, 360, 30)


@pytest.mark.parametrize(
    "dimensions", [{}, {"r": 52.5, "AB": 20, "alpha": -40, "xD": -30}, {"r": 25}]
)
def test_rscr_agrees_with_the_analytic_side(dimensions):
    drawn = mechgeo.load(SAMPLES / "rscr.lsp", show="psi:deg,C").run(dimensions, phi=TURN).graphical
    computed = mechgeo.load("rscr").solve(dimensions, phi=TURN)
    assert drawn["psi"] == pytest.approx(computed["psi"], abs=1e-7, nan_ok=True)
    assert drawn["C"] == pytest.approx(computed["C"], abs=1e-7, nan_ok=True)


def test_four_bar_agrees_with_the_cosine_rule():
    psi = mechgeo.load(SAMPLES / "four_bar.lsp").run(phi=TURN).graphical["psi"]
    DB = 2 * np.exp(1j * np.radians(TURN)) - 9
    expected = np.angle(DB) - np.arccos((abs(DB) ** 2 + 6**2 - 7**2) / (2 * 6 * abs(DB)))
    assert psi == pytest.approx(np.degrees(expected) % 360, abs=1e-7)


def test_circles_that_touch_are_a_limit():
    result = mechgeo.load(SAMPLES / "four_bar.lsp").run(phi=180, coupler=[5, 4.9])
    assert list(result.status) == ["limit", "unreachable"]
    assert result.graphical["psi"][0] == pytest.approx(180)
    assert "misses the circle by 0.1 mm" in result.rows[1].reason


def test_two_cones_agree_with_spherical_trigonometry():
    found = mechgeo.load(SAMPLES / "two_cones.lsp", show="C").run(phi=TURN).graphical["C"]
    a1, a2, a3, a4 = np.radians([20, 60, 55, 70])
    for phi, C in zip(np.radians(TURN), found, strict=True):
        B = np.array([np.sin(a1) * np.cos(phi), np.sin(a1) * np.sin(phi), np.cos(a1)])
        D = np.array([np.sin(a4), 0, np.cos(a4)])
        foot = np.linalg.solve([[1, B @ D], [B @ D, 1]], np.cos([a2, a3])) @ [B, D]
        normal = np.cross(B, D) / np.linalg.norm(np.cross(B, D))
        assert list(C) == pytest.approx(100 * (foot + normal * np.sqrt(1 - foot @ foot)), abs=1e-7)


@pytest.mark.parametrize(("answer", "holes"), [("", 4), ("6", 6)])
def test_flange_has_its_exact_volume(answer, holes):
    (flange,) = mechgeo.load(SAMPLES / "flange.lsp", answers=[answer]).run().drawing().entities
    assert flange.volume == pytest.approx(
        np.pi * ((50**2 - 10**2 - holes * 4**2) * 8 + (20**2 - 10**2) * 17), rel=1e-9
    )


@pytest.mark.parametrize(("rocker", "code"), [("rocker", 0), ("1.01*rocker", 1)])
def test_a_formula_is_verified_against_a_variable(cli, rocker, code):
    formula = (
        "x = crank*cos(phi) - frame; y = crank*sin(phi); l = hypot(x, y);"
        f"psi = mod(atan2(y, x) - acos((l^2 + rocker^2 - coupler^2) / (2*l*{rocker})), 360)"
    )
    assert (
        cli("verify", SAMPLES / "four_bar.lsp", "phi=0:330:30", "--formula", formula).code == code
    )
