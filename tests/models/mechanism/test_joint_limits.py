"""A joint's `min` and `max` end a branch, and each side finds where."""

import math

import numpy as np
import pytest

from mechgeo import Mechanism
from mechgeo.errors import InputError
from mechgeo.linkage import reading

METHODS = ["both", "graphical", "analytic"]


def slider_crank(start=90, crank=None, units="mm", **limits):
    """A crank of 30 and a rod of 100, so that the slider runs from 70 to 130."""
    links = {
        "frame": {"A": [0, 0], "G": [0, 0]},
        "crank": {"bar": ["A", "B"], "length": "30 mm"},
        "rod": {"bar": ["B", "C"], "length": "100 mm"},
        "slider": {"C": [0, 0], "G": [0, 0]},
    }
    return Mechanism(
        space="planar",
        units=units,
        links=links,
        joints={"G": {"kind": "P", **limits}, "A": crank or "R"},
        drives={"phi": "A"},
        start={"phi": start, "C": [100, 0]},
    )


def crank_angle(slide):
    """By the law of cosines."""
    return math.degrees(math.acos((30**2 + slide**2 - 100**2) / (2 * 30 * slide)))


def checked(model, **values):
    result = model.run(**values)
    assert result.agrees, result.verdict
    assert not result.unchecked
    return result


@pytest.mark.parametrize("method", METHODS)
def test_limits_end_the_branch_with_their_reason(method):
    model = slider_crank(min=80, max=120)
    result = model.run(phi=[0, 60, 100, 170, 270, 450], method=method)
    assert result.agrees or method != "both"
    assert [row.status == "ok" for row in result.rows] == [False, True, True, False, False, True]
    assert "G_slide would be 130 mm, beyond its max of 120 mm" in result.rows[0].reason
    assert "beyond its min of 80 mm" in result.rows[3].reason
    assert "where G_slide reaches its m" in result.rows[4].reason

    summary = result.summary
    assert summary["phi_limits"] == pytest.approx([crank_angle(120), crank_angle(80)], abs=1e-8)
    assert (summary["G_slide_min"], summary["G_slide_max"]) == pytest.approx((80, 120), abs=1e-9)
    assert summary["phi_turns_fully"] is False


def test_one_limit_leaves_the_other_extreme():
    result = checked(slider_crank(max=120), phi=[180, 300])
    assert result.summary["phi_limits"] == pytest.approx([crank_angle(120), 360 - crank_angle(120)])
    assert result.summary["G_slide_min"] == pytest.approx(70)


def test_solve_gives_nan_beyond_and_rates_right_up_to_a_limit():
    stop = crank_angle(120)
    found = slider_crank(max=120).solve(phi=[stop - 1e-4, stop, 90], speed={"phi": 1})
    assert np.isnan(found["G_slide"][0])
    assert found["G_slide"][1] == pytest.approx(120)
    assert np.isfinite(found["G_slide_velocity"][1:]).all()


@pytest.mark.parametrize("start", [90, 77.3])
def test_a_limit_that_is_passed_only_between_samples_is_found(start):
    result = checked(slider_crank(start, max=129.99999), phi=[0, 1])
    stop = crank_angle(129.99999)
    assert result.summary["phi_limits"] == pytest.approx([stop, 360 - stop], abs=1e-6)
    assert list(result.status) == ["unreachable", "ok"]


def test_limits_that_are_only_touched_stop_nothing():
    result = checked(slider_crank(min=70, max=130), phi=[0, 180, 270])
    assert result.summary["phi_turns_fully"]
    assert set(result.status) == {"ok"}


@pytest.mark.parametrize("method", METHODS)
def test_a_start_beyond_the_limits_moves_up_to_them(method):
    result = slider_crank(start=0, min=80, max=120).run(phi=[0, 90, 270], method=method)
    assert result.agrees or method != "both"
    assert list(result.status) == ["unreachable", "ok", "unreachable"]
    assert result.summary["phi_limits"] == pytest.approx([crank_angle(120), crank_angle(80)])
    assert method == "graphical" or "so branch 1 starts at phi=42.5988" in result.notes[0]


def test_a_branch_that_is_never_within_the_limits_has_no_position():
    model = slider_crank(max=0)
    result = checked(model, phi=0)
    assert not result.summary["assembles"]
    assert "beyond its max of 0 mm" in result.rows[0].reason
    assert checked(model, phi=0, branch=2).graphical["G_slide"] == pytest.approx([-70])


@pytest.mark.parametrize("method", METHODS)
def test_all_branches_lists_only_what_the_limits_allow(method):
    result = slider_crank(min=80, max=120).run(phi=[0, 90, 270], all_branches=True, method=method)
    assert result.agrees or method != "both"
    assert list(result.status) == ["unreachable", "ok", "ok"]
    assert "beyond its max of 120 mm" in result.rows[0].reason


@pytest.mark.parametrize(
    ("low", "high", "reached"),
    [(90, 250, [0, 1, 1, 1, 0, 1]), (-100, 100, [1, 1, 0, 0, 1, 1]), (0, 400, [1, 1, 1, 1, 1, 0])],
)
def test_a_crank_has_limits_across_180_or_over_more_than_a_turn(low, high, reached):
    model = slider_crank(crank={"min": low, "max": high})
    result = checked(model, phi=[0, 90, 200, 250, 300, 450])
    assert [row.status == "ok" for row in result.rows] == reached
    assert sorted(x % 360 for x in result.summary["phi_limits"]) == pytest.approx(
        sorted([low % 360, high % 360]), abs=1e-8
    )


def test_a_driven_slide_runs_from_limit_to_limit():
    links = {"frame": {"G": [0, 0]}, "ram": {"G": [0, 0], "T": [5, 0]}}
    joints = {"G": {"kind": "P", "min": 0, "max": 120}}
    model = Mechanism(space="planar", links=links, joints=joints, drives={"s": "G"})
    result = checked(model, s=[-1, 0, 120, 121])
    assert list(result.status) == ["unreachable", "ok", "ok", "unreachable"]
    assert result.summary["s_limits"] == pytest.approx([0, 120])
    assert set(checked(model).status) == {"ok"}


@pytest.mark.parametrize("method", METHODS)
def test_with_several_inputs_each_position_is_judged_by_itself(method):
    links = {
        "frame": {"A": [0, 0]},
        "arm": {"bar": ["A", "B"], "length": 60},
        "forearm": {"bar": ["B", "T"], "length": 40},
    }
    joints = {"B": {"min": -10, "max": 140}}
    model = Mechanism(space="planar", links=links, joints=joints, drives={"phi": "A", "lam": "B"})
    result = model.run(phi=30, lam=[-20, -10, 140, 150], method=method)
    assert result.agrees or method != "both"
    assert list(result.status) == ["unreachable", "ok", "ok", "unreachable"]
    assert "B_angle would be 150 deg, beyond its max of 140 deg" in result.rows[3].reason
    assert np.isnan(model.solve(phi=30, lam=[0, 150])["T"][:, 0]).tolist() == [False, True]


def test_limits_are_in_the_units_of_the_file():
    result = checked(slider_crank(units="cm", min=8, max="0.12 m"), phi=90)
    assert result.summary["G_slide_range"] == pytest.approx(40)


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"min": 5, "max": 5}, "must be less than"),
        ({"max": 5, "motion": "turn"}, "motion"),
        ({"motion": "slide"}, "neither"),
        ({"max": "5 deg"}, "an angle"),
    ],
)
def test_wrong_limits_are_refused(limits, words):
    with pytest.raises(InputError, match=f"joints.G: .*{words}"):
        slider_crank(**limits)


def test_limits_that_were_not_read_are_found(monkeypatch):
    monkeypatch.setattr(reading, "read_limits", lambda *given: ())
    beyond, within = slider_crank(max=120).run(phi=[0, 90], summary=False).rows
    assert "G_slide measures 130, outside" in beyond.disagreements[0]
    assert "its limits were read as" in within.disagreements[0]
