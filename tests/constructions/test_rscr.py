"""Expected values are the paper's table, recomputed separately, and closed forms written here."""

import subprocess
import sys

import numpy as np
import pytest

import mechgeo

PSI = [-3.153294, -9.892246, 25.952068]
OTHER_PSI = [56.283397, 63.022348, 105.962282]


@pytest.fixture(scope="module")
def rscr():
    return mechgeo.load("rscr")


def both_summaries(result):
    assert result.disagreements == []
    (summary,) = result.summaries
    return summary.graphical, summary.analytic


def test_the_papers_table_on_both_sides(rscr):
    result = rscr.run(phi=[0, 120, 200], all_branches=True)
    for side in (result.graphical, result.analytic):
        assert side["psi"][result.branch == 1] == pytest.approx(PSI, abs=5e-7)
        assert side["psi"][result.branch == 2] == pytest.approx(OTHER_PSI, abs=5e-7)
    for figures in both_summaries(result):
        names = ["l_min", "l_max", "psi_min", "psi_max"]
        assert [figures[n] for n in names] == pytest.approx(
            [35.6517, 92.641727, -25.249394, 25.962573], abs=5e-7
        )
        assert [figures["psi_min_at"], figures["psi_max_at"]] == pytest.approx(
            [78.9011, 202.1715], abs=5e-5
        )
        assert (figures["phi_turns_fully"], figures["psi_turns_fully"]) == (True, False)


def test_at_an_extreme_the_crank_tip_moves_square_to_the_coupler(rscr):
    for figures in both_summaries(rscr.run(phi=0)):
        for phi in (figures["psi_min_at"], figures["psi_max_at"]):
            near = np.array([phi - 1e-6, phi + 1e-6])
            at = rscr.solve(phi=near)
            velocity = np.column_stack(
                [-np.cos(np.radians(near)) * np.cos(np.radians(30)), -np.sin(np.radians(near))]
            )
            assert np.prod(((at["C"] - at["B"])[:, 1:] * velocity).sum(axis=1)) < 0


def test_random_dimensions(rscr, rng):
    assembled = 0
    for index in range(200):
        scale = 10.0 ** rng.integers(-4, 4)
        AB, r, DC, xA, yA, zA, xD = scale * np.r_[rng.uniform(10, 90, 3), rng.uniform(-60, 60, 4)]
        phi, alpha = rng.uniform(-360, 720, 3), rng.uniform(0, 360)
        sizes = {"AB": AB, "r": r, "DC": DC, "xA": xA, "yA": yA, "zA": zA, "xD": xD, "alpha": alpha}
        result = rscr.run(sizes, phi=phi, summary=index % 5 == 0)
        assert result.disagreements == []
        y = yA - AB * np.sin(np.radians(phi)) * np.cos(np.radians(alpha))
        z = zA + AB * np.cos(np.radians(phi))
        with np.errstate(invalid="ignore"):
            psi = np.arctan2(y, z) - np.arccos(
                (DC**2 + y**2 + z**2 - r**2) / (2 * DC * np.hypot(y, z))
            )
        expected = np.degrees(np.angle(np.exp(1j * psi)))
        assert result.graphical["psi"] == pytest.approx(expected, abs=1e-7, nan_ok=True)
        assembled += len(result.assembled)
    assert assembled > 200


def test_a_short_coupler_leaves_a_gap(rscr):
    result = rscr.run(r=25, phi=range(100, 190, 2))
    phi = result.at["phi"]
    gap = (phi > 104.51784) & (phi < 180.684166)
    assert ((result.status == "unreachable") == gap).all()
    assert (np.isnan(result.graphical["C"]).all(axis=1) == gap).all()
    for figures in both_summaries(result):
        assert figures["phi_limits"] == pytest.approx([104.51784, 180.684166], abs=5e-7)
        assert not figures["phi_turns_fully"]


def test_rows_at_and_around_a_limit_agree(rscr):
    limit = rscr.run(r=25, phi=0).summary["phi_limits"][0]
    result = rscr.run(r=25, phi=limit, all_branches=True)
    assert (list(result.status), result.agrees) == (["limit"], True)
    assert list(rscr.run(r=25, phi=limit, branch=2, method="graphical").status) == ["limit"]
    steps = np.geomspace(1e-13, 1e-5, 60)
    assert (
        rscr.run(r=25, phi=np.r_[limit - steps, limit + steps], summary=False).disagreements == []
    )


def test_a_gap_narrower_than_any_sample_is_found(rscr):
    for figures in both_summaries(rscr.run(r=70 - 35.65171, phi=0)):
        low, high = figures["phi_limits"]
        assert 0 < high - low < 0.5


@pytest.mark.parametrize(
    ("sizes", "turns"),
    [
        ({"yA": 0, "zA": 10, "AB": 60}, (True, True)),
        ({"yA": 0, "zA": 60, "AB": 50, "alpha": 0, "r": 55, "DC": 10}, (False, True)),
        ({"r": 25}, (False, False)),
    ],
)
def test_what_turns_fully(rscr, sizes, turns):
    for figures in both_summaries(rscr.run(sizes, phi=0)):
        assert (figures["phi_turns_fully"], figures["psi_turns_fully"]) == turns


def test_the_branch_is_the_same_at_any_step(rscr):
    sizes = {"yA": 0, "zA": 10, "AB": 60}
    fine = rscr.run(sizes, phi=range(0, 720, 5), method="graphical", summary=False).graphical["psi"]
    assert np.abs(np.diff(np.unwrap(fine, period=360))).max() < 10
    coarse = rscr.run(sizes, phi=range(595, -1, -85), method="graphical", summary=False).graphical[
        "psi"
    ]
    assert coarse[::-1] == pytest.approx(fine[:120:17])


def test_coinciding_loci_take_their_value_from_continuity(rscr):
    result = rscr.run(yA=0, zA=30, alpha=0, r=70, phi=180, summary=False)
    assert (list(result.status), result.agrees) == (["singular"], True)
    assert abs(result.graphical["psi"][0]) == pytest.approx(180, abs=1e-7)


def test_solve_never_loads_the_kernel():
    code = (
        "import mechgeo, sys; "
        "print(mechgeo.load('rscr').solve(phi=[0, 120])['C'].shape, 'OCP' in sys.modules)"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "(2, 3) False"
    )
