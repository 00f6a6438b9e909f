"""The construction follows its own branch and finds its own summary, so a fault in either shows."""

import math

import numpy as np
import pytest

import mechgeo
from mechgeo.analyses import exact_course
from mechgeo.analytic import five_bars
from mechgeo.analytic.motion.signs import SignPath
from mechgeo.graphical import branch_path
from mechgeo.models.mechanism.own_branch import NOT_FOLLOWED
from mechgeo.models.mechanism.position import MechanismPosition


def four_bar(crank, coupler, rocker, frame, **tables):
    bars = {
        "frame": ("AD", frame),
        "crank": ("AB", crank),
        "coupler": ("BC", coupler),
        "rocker": ("DC", rocker),
    }
    links = {name: {"bar": list(ends), "length": size} for name, (ends, size) in bars.items()}
    return mechgeo.Mechanism(space="planar", links=links, drives={"phi": "A"}, **tables)


def opposite(a, b, c):
    """The angle opposite the side c of a triangle, in degrees."""
    return math.degrees(math.acos((a * a + b * b - c * c) / (2 * a * b)))


def test_a_jump_to_the_other_branch_is_caught(monkeypatch):
    state = SignPath.state

    def jumping(path, x):
        found = state(path, x)
        return found | {("sign", 0): np.where(x > 100, -1.0, 1.0) * found["sign", 0]}

    monkeypatch.setattr(SignPath, "state", jumping)
    before, after = four_bar(2, 7, 6, 9).run(phi=[90, 120], summary=False).rows
    assert not before.disagreements
    assert "follow branch 1 to different assemblies" in after.disagreements[0]
    assert after.graphical["C"][1] > 0 > after.analytic["C"][1]


def test_a_parallelogram_that_crosses_at_its_change_point_is_caught(monkeypatch):
    monkeypatch.setattr(SignPath, "_add_change_point", lambda path, k, x: None)
    result = four_bar(2, 5, 2, 5, start={"phi": 90, "C": [5, 2]}).run(phi=[120, 200])
    assert [bool(row.disagreements) for row in result.rows] == [False, True]
    assert any("phi_change_points" in each for each in result.summaries[0].disagreements)


def test_a_branch_that_ends_too_soon_is_caught(monkeypatch):
    dead_point = SignPath._dead_point
    monkeypatch.setattr(SignPath, "_dead_point", lambda *given: dead_point(*given) - 5 * given[-1])
    result = four_bar(5, 4, 4, 6).run(phi=90)
    assert result.rows[0].disagreements == ("branch 1 gets here graphically, and not analytically",)
    assert any("phi_limits" in each for each in result.summaries[0].disagreements)


def test_an_output_that_a_side_leaves_out_is_a_disagreement(monkeypatch):
    values = MechanismPosition._values

    def forgetful(position, assembly):
        return {name: x for name, x in values(position, assembly).items() if name != "D_angle"}

    monkeypatch.setattr(MechanismPosition, "_values", forgetful)
    (row,) = four_bar(2, 7, 6, 9).run(phi=30, summary=False).rows
    assert row.disagreements == ("D_angle is not found graphically",)


def test_an_extreme_that_is_only_sampled_is_caught(monkeypatch):
    monkeypatch.setattr(exact_course.ExactCourse, "_level_place", lambda *given: None)
    assert any("D_angle_min" in each for each in four_bar(2, 7, 6, 9).run(phi=0).disagreements)


def test_a_wrong_region_is_caught(monkeypatch):
    reach = five_bars.reach
    monkeypatch.setattr(five_bars, "reach", lambda *given: reach(*given)._replace(area=1.0))
    (fault,) = mechgeo.load("five-bar").run(phi=0).disagreements
    assert "C_region_area" in fault


def test_the_construction_alone_finds_a_crank_rockers_figures():
    summary = four_bar(2, 7, 6, 9).run(phi=0, method="graphical").summary
    stretched = opposite(9, 9, 6)
    folded = 180 + opposite(5, 9, 6)
    assert summary["D_angle_min"] == pytest.approx(180 - opposite(9, 6, 9), abs=1e-9)
    assert summary["D_angle_max"] == pytest.approx(180 - opposite(9, 6, 5), abs=1e-9)
    assert summary["D_angle_min_at"] == pytest.approx(stretched, abs=1e-6)
    assert summary["D_angle_max_at"] == pytest.approx(folded, abs=1e-6)
    quick, slow = sorted((folded - stretched, 360 - folded + stretched))
    assert summary["time_ratio"] == pytest.approx(slow / quick, abs=1e-8)
    assert summary["C_pressure_angle_max"] == pytest.approx(opposite(7, 6, 11) - 90, abs=1e-9)


def test_the_construction_alone_finds_limits_change_points_and_a_period():
    limit = opposite(5, 6, 8)
    rocking = four_bar(5, 4, 4, 6).run(phi=0, method="graphical").summary
    assert rocking["phi_limits"] == pytest.approx([limit, 360 - limit], abs=1e-9)

    # With 2 + 7 = 4 + 5 the links fall in line once a turn, and the branch goes on as the other.
    folding = four_bar(2, 4, 5, 7).run(phi=0, method="graphical").summary
    assert folding["phi_period"] == 720
    assert folding["phi_change_points"] == pytest.approx([180, 540], abs=1e-6)


def test_a_branch_that_cannot_be_followed_is_unchecked_and_says_so(monkeypatch):
    monkeypatch.setattr(branch_path, "MOST_STATIONS", 3)
    result = four_bar(2, 7, 6, 9).run(phi=170)
    assert result.agrees
    assert NOT_FOLLOWED in result.notes
    assert set(result.unchecked) == {"branch", *result.summary}
    assert four_bar(2, 7, 6, 9).run(phi=170, method="graphical").status == ["failed"]


@pytest.mark.parametrize("seed", range(24))
def test_the_sides_agree_on_four_bars_of_whole_lengths(seed):
    """Among them are kites, parallelograms, and some that are locked or never close."""
    lengths = np.random.default_rng(seed).integers(1, 6, size=4).tolist()
    result = four_bar(*lengths).run(phi=[0, 50, 180, -110, 400], all_branches=seed % 3 == 0)
    assert (result.disagreements, result.unchecked) == ([], [])


def test_the_sides_agree_where_the_slides_of_an_rccc_run_off():
    rows = [("R", 10, 30, 0), ("C", 40, 55, 0), ("C", 30, 25, 0), ("C", 50, 70, 0)]
    loop = [
        {"joint": joint, "kind": kind, "a": a, "alpha": alpha, "d": d}
        for joint, (kind, a, alpha, d) in zip("ABCD", rows, strict=True)
    ]
    result = mechgeo.Mechanism(space="spatial", loop=loop, drives={"phi": "A"}).run()
    assert (result.disagreements, result.unchecked) == ([], [])

    # The axes' directions make a spherical four-bar, which stretches to 55 + 25 degrees.
    crank, frame, stretched = np.radians([30, 70, 80])
    cosine = (np.cos(crank) * np.cos(frame) - np.cos(stretched)) / (np.sin(crank) * np.sin(frame))
    limit = math.degrees(math.acos(cosine))
    assert min(result.summary["phi_limits"]) == pytest.approx(limit, abs=1e-5)


def test_each_set_of_dimensions_of_a_study_is_summarised_on_both_sides():
    result = mechgeo.load("four-bar").run(phi=30, AB=[28, 30])
    assert len(result.summaries) == 2
    assert (result.agrees, result.unchecked) == (True, [])


@pytest.mark.parametrize(("height", "change_points"), [(0, [0, 180]), (60, None)])
def test_a_third_crank_out_of_line_leaves_a_parallelogram_no_change_point(height, change_points):
    links = {
        "frame": {"A": [0, 0], "D": [100, 0], "F": [50, height]},
        "rod": {"B": [0, 0], "C": [100, 0], "E": [50, height]},
        **{ends: {"bar": list(ends), "length": 30} for ends in ("AB", "DC", "FE")},
    }
    start = {"phi": 30, "C": [126, 15]}
    model = mechgeo.Mechanism(space="planar", links=links, drives={"phi": "A"}, start=start)
    result = model.run(phi=200)
    assert (result.disagreements, result.unchecked) == ([], [])
    assert result.summary.get("phi_change_points") == pytest.approx(change_points, abs=1e-6)


@pytest.mark.parametrize("crank", [29.999, 30, 30.001])
def test_the_flat_or_double_top_of_a_toggles_stroke_is_no_disagreement(crank):
    guide = {"at": [0, 0], "axis": [0, -1]}
    bars = {"AB": crank, "BC": 120, "DC": 100, "CE": 100}
    links = {
        "frame": {"A": [-150, -100], "D": [0, 0], "G": guide},
        **{ends: {"bar": list(ends), "length": length} for ends, length in bars.items()},
        "ram": {"E": [0, 0], "G": guide},
    }
    start = {"phi": 180, "C": [-60, -80], "E": [0, -160]}
    tables = {"links": links, "joints": {"G": "P"}, "drives": {"phi": "A"}, "start": start}
    result = mechgeo.Mechanism(space="planar", **tables).run(phi=0)
    assert result.disagreements == []
    assert result.summary["G_slide_max"] == pytest.approx(200)


@pytest.mark.parametrize("apart", [0.005, 0.06, 0.13, 0.22, 1])
def test_two_parallelograms_whose_change_points_are_close_together(apart):
    x, y = -70 * math.cos(math.radians(apart)), -70 * math.sin(math.radians(apart))
    points = {
        "A": [0, 0],
        "B": [0, 30],
        "C": [100, 30],
        "D": [100, 0],
        "F": [x, y],
        "H": [x, y + 30],
    }
    links = {"frame": list("ADF"), **{ends: list(ends) for ends in ("AB", "BC", "DC", "BH", "FH")}}
    model = mechgeo.Mechanism(space="planar", points=points, links=links, drives={"phi": "A"})
    result = model.run(phi=10)
    assert (result.disagreements, result.unchecked) == ([], [])
    assert len(result.summary["phi_change_points"]) == (4 if apart == 1 else 2)
