"""Joint values, rates, pressure angles and the summary."""

import json
import math
import subprocess
import sys

import numpy as np
import pytest

from mechgeo.analytic import dyads
from mechgeo.analytic.motion.solving import Motion
from mechgeo.analytic.trigonometry import acos, asin
from mechgeo.models.mechanism.model import Mechanism
from mechgeo.quantities import wrapped


def test_both_sides_give_the_same_assemblies(each_kind):
    result = each_kind.run(phi=[20, 50], all_branches=True)
    assert result.disagreements == []
    assert set(result.status) == {"ok"}
    assert result.graphical.keys() >= each_kind.file.default.points.keys()
    assert json.dumps(result.as_json(), allow_nan=False)


@pytest.mark.parametrize(
    ("space", "links"),
    [
        ("planar", "ADF AB BC DE FG CEG"),
        ("planar", "AG AB BCD CE DF GEF"),
        ("planar", "AJK AB BCG CD JDE EF FGH KH"),
        ("planar", "AJK AB BCH CD JDE EF KFG GH"),
        ("spherical", "AD AB BCM DC"),
        ("spherical", "ADF AB BC DE FG CEG"),
        ("spherical", "AG AB BCD CE DF GEF"),
        ("spatial", "AD AB BC CD"),
        ("spatial", "AG AB BC CD DE EF FG"),
    ],
)
def test_a_random_drawn_pose_is_among_the_assemblies_of_both_sides(space, links, rng):
    for joints in ({"B": "S", "C": "S"}, {"B": "S", "C": "C"}, dict.fromkeys("BCD", "C")):
        points = {
            name: rng.normal(size=3) * [1, 1, space != "planar"]
            for name in sorted(set(links) - {" "})
        }
        points = {
            name: 50 * p / (np.linalg.norm(p) if space == "spherical" else 1)
            for name, p in points.items()
        }
        seats = {
            name: {"at": p, "axis": rng.normal(size=3)} if space == "spatial" else p
            for name, p in points.items()
        }
        tables = {
            f"link{k}" if k else "frame": {n: seats[n] for n in each}
            for k, each in enumerate(links.split())
        }
        joints = joints if space == "spatial" and len(tables) == 4 else {}
        result = Mechanism(space=space, links=tables, joints=joints, drives={"phi": "A"}).run(
            phi=0, all_branches=True
        )
        assert result.disagreements == []
        assert len(result.rows) % 2 == 0  # real assemblies come and go in pairs
        for name, point in points.items():
            assert result.rows[0].graphical[name] == pytest.approx(point)


def test_rates_agree_with_differences_of_constructed_positions(each_kind):
    h, speed, size = 0.05, 3.0, each_kind.file.default.size
    result = each_kind.run(phi=35 + h * np.arange(-2, 3), speed={"phi": speed}, summary=False)
    assert result.agrees
    for name in each_kind.outputs:
        values = result.graphical[name]
        moved = (
            values - values[2]
            if values.ndim > 1
            else np.array([wrapped(each - values[2]) for each in values])
        )
        velocity = np.array([1, -8, 0, 8, -1]) @ moved / (12 * h) * speed
        acceleration = np.array([-1, 16, -30, 16, -1]) @ moved / (12 * h * h) * speed**2
        assert result.analytic[f"{name}_velocity"][2] == pytest.approx(
            velocity, rel=1e-6, abs=1e-8 * size
        ), name
        assert result.analytic[f"{name}_acceleration"][2] == pytest.approx(
            acceleration, rel=1e-4, abs=1e-6 * size
        ), name


def test_a_links_angular_velocity_carries_its_points(mechanism):
    found = mechanism("RSUR").solve(phi=range(0, 360, 20), speed={"phi": "1 rad/s"})
    spin, gain, arm = (
        np.radians(found["rod_velocity"]),
        np.radians(found["rod_acceleration"]),
        found["M"] - found["B"],
    )
    assert found["M_velocity"] == pytest.approx(found["B_velocity"] + np.cross(spin, arm))
    swing = np.cross(gain, arm) + np.cross(spin, np.cross(spin, arm))
    assert found["M_acceleration"] == pytest.approx(found["B_acceleration"] + swing)


def test_a_piston_on_a_ball_turns_as_the_line_between_the_balls():
    links = {
        "frame": {"D": [0, 0, 0], "A": [400, 0, 100]},
        "boom": {"D": [0, 0, 0], "B": [900, 0, 0]},
        "barrel": {"A": [0, 0, 0], "G": [0, 0, 0]},
        "piston": {"G": [0, 0, 0], "B": [0, 0, 0]},
    }
    model = Mechanism(
        space="spatial", links=links, joints={"G": "P", "A": "S", "B": "S"}, drives={"s": "G"}
    )
    found = model.solve(s=800, speed={"s": 1})
    swing = np.degrees(np.cross(found["B"] - found["A"], found["B_velocity"])) / 800**2
    assert found["barrel_velocity"] == pytest.approx(swing)
    assert found["piston_velocity"] == pytest.approx(swing)


def test_an_idle_spin_is_left_out_of_a_rods_angular_velocity(mechanism):
    found = mechanism("RSSR").solve(phi=range(0, 360, 20), speed={"phi": "1 rad/s"})
    rod = found["C"] - found["B"]
    expected = np.cross(rod, found["C_velocity"] - found["B_velocity"]) / 75**2
    assert np.radians(found["rod_velocity"]) == pytest.approx(expected)


def test_an_assembly_that_no_branch_reaches_has_its_rates_too(four_bar):
    result = four_bar(6, 7, 2, 9, start={"phi": 50}).run(
        phi=[50, -50], all_branches=True, speed={"phi": 1}
    )
    assert result.branch.tolist() == [1, 2, 3, 4]
    speeds = result.analytic["rocker_velocity"]
    assert sorted(speeds[2:]) == pytest.approx(sorted(speeds[:2]))  # its mirror image


def test_the_figures_of_a_crank_rocker(four_bar):
    summary = four_bar(2, 7, 6, 8).run(phi=0).summary
    stretched, folded = (acos((64 + reach**2 - 36) / (16 * reach)) for reach in (9, 5))
    assert summary["D_angle_min"] == pytest.approx(180 - acos((64 + 36 - 81) / 96), abs=1e-9)
    assert summary["D_angle_max"] == pytest.approx(180 - acos((64 + 36 - 25) / 96), abs=1e-9)
    assert (summary["D_angle_min_at"], summary["D_angle_max_at"]) == pytest.approx(
        (stretched, 180 + folded), abs=1e-8
    )
    assert summary["time_ratio"] == pytest.approx(
        (180 + abs(folded - stretched)) / (180 - abs(folded - stretched))
    )
    assert summary["C_pressure_angle_max"] == pytest.approx(
        max(abs(90 - acos((85 - d * d) / 84)) for d in (6, 10))
    )
    assert (summary["phi_turns_fully"], summary["D_angle_turns_fully"]) == (True, False)


def test_the_figures_of_a_slider_and_a_slotted_lever(mechanism):
    slider = mechanism("RRP").run(phi=0).summary
    assert slider["G_slide_range"] == pytest.approx(math.sqrt(85**2 - 36) - math.sqrt(45**2 - 36))
    assert slider["C_pressure_angle_max"] == pytest.approx(asin(26 / 65))
    lever = mechanism("RPR").run(phi=0).summary
    assert lever["time_ratio"] == pytest.approx((90 + asin(0.4)) / (90 - asin(0.4)))
    assert lever["G_pressure_angle_max"] == pytest.approx(0, abs=1e-9)


def test_solve_gives_rates_only_with_a_speed_and_keeps_its_own_inputs(four_bar):
    model, angles = four_bar(2, 7, 6, 9), np.array([0.0, 90])
    found = model.solve(phi=angles)
    angles[:] = 0
    assert list(found) == [*"ADBC", "A_angle", "D_angle", "B_angle", "C_angle"]
    assert found["B"].tolist() == [[2, 0, 0], [0, 2, 0]]
    assert found["D"].tolist() == [[9, 0, 0]] * 2
    assert model.solve(phi=0, speed={"phi": "60 rpm"})["B_velocity"][0] == pytest.approx(
        [0, 4 * math.pi, 0]
    )


def test_dimensions_may_vary_and_follow_from_each_other(four_bar):
    model = four_bar(2, 7, 6, "4.5 * a")
    assert model.solve(phi=0, a=[2, 1, 20])["D"][:2, 0] == pytest.approx([9, 4.5])
    result = model.run(phi=0, b=[7, -1])
    assert list(result.status) == ["ok", "unreachable"]
    assert "must be greater than zero" in result.rows[1].reason


def test_a_plan_is_reused_only_where_its_folded_dimensions_hold(four_bar):
    model = four_bar(1, 7, 6, 9)
    plan = model.with_dimensions({}).motion.plan
    assert Motion(model.file.linkage({"b": 8}), plan).plan is plan
    assert Motion(model.file.linkage({"a": 2}), plan).solve({"phi": 0})["B"].tolist() == [[2, 0, 0]]


def test_a_wrong_closed_form_is_caught(four_bar, monkeypatch):
    right = dyads._circle_and_sphere
    monkeypatch.setattr("mechgeo.analytic.plan._plans", {})
    monkeypatch.setattr(
        dyads,
        "_circle_and_sphere",
        lambda p, c, span, *rest: right(p, c, span + span.unit() * 1e-6, *rest),
    )
    assert four_bar(2, 7, 6, 9).run(phi=10).agrees is False
    monkeypatch.setattr("mechgeo.analytic.plan._plans", {})
    monkeypatch.setattr(dyads.ClosedFormDyad, "signs", (1.0,))
    (row,) = four_bar(2, 7, 6, 9).run(phi=10).rows
    assert "only the former has" in row.disagreements[-1]


def test_the_graphical_side_alone_follows_the_same_branch(four_bar):
    model = four_bar(5, 4, 4, 6, start={"phi": 20, "C": [8, -2]})
    for branch in (1, 2):
        alone = model.run(phi=[0, 80, 180, 300], method="graphical", branch=branch)
        np.testing.assert_allclose(
            alone.graphical["C"], model.solve(phi=[0, 80, 180, 300], branch=branch)["C"]
        )
        assert alone.analytic == {}


def test_a_singular_row_is_drawn_at_its_own_input(four_bar):
    kite = four_bar(20, 50, 50, 20, start={"phi": 90, "C": [45, 45]}).run(phi=0)
    assert kite.status[0] == "singular"
    drawing = kite.drawing()
    assert (*drawing["B"].geometry, *drawing["C"].geometry) == pytest.approx(
        (20, 0, 0, 70, 0, 0), abs=1e-9
    )


def test_only_what_is_needed_is_imported():
    code = """
import sys, mechgeo
links = {"frame": {"A": [0, 0]}, "crank": {"A": [0, 0], "B": [1, 0]}}
model = mechgeo.Mechanism(space="planar", links=links, drives={"phi": "A"})
assert "numba" not in sys.modules
assert model.solve(phi=90)["B"][0, 1] == 1 and "OCP" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)
