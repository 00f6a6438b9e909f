"""Crossed bars that are parallel, or nearly so."""

import numpy as np
import pytest

import mechgeo
from mechgeo import InputError, Mechanism


def line(at, axis):
    return {"at": at, "axis": axis}


ALONG_X = line([0, 0, 0], [1, 0, 0])


def levers(pivot, gap=5, driver=ALONG_X, follower=ALONG_X, order=("driver", "follower"), **more):
    links = {
        "frame": {"A": [0, 0, 0], "D": pivot},
        "driver": {"A": [0, 0, 0], "K": driver},
        "follower": {"D": [0, 0, 0], "K": follower, "M": [50, 0, 0]},
    }
    joints = {"K": {"kind": "crossed-bars", "gap": gap, "links": list(order)}}
    return Mechanism(space="spatial", links=links, joints=joints, drives={"phi": "A"}, **more)


def parallel_at_zero(x, lean, gap, order=("driver", "follower")):
    """The follower's pivot is a gap above the driver's bar, so it can lie level along X."""
    return levers(line([x, 0, gap], [0, lean, 1]), gap, order=order)


def touching_angles(x, lean, gap, phi):
    """The follower's angles, modulo 180°, at which its bar is a tangent to the driver's."""
    # Seen along the driver's bar, the pivot is at (-x sin phi, gap), and the tangents from it to
    # the circle are the level one and its mirror image.
    sine, cosine = np.sin(np.radians(phi)), np.cos(np.radians(phi))
    slope = np.tan(2 * np.arctan2(gap, -x * sine))
    tilt = np.arctan(lean)
    return [0, np.degrees(np.arctan(slope * sine / (slope * cosine * np.cos(tilt) + np.sin(tilt))))]


@pytest.mark.parametrize(
    ("x", "lean", "gap", "order"),
    [
        (40, 0.3, 5, ("driver", "follower")),
        (70, -0.8, 3, ("follower", "driver")),
        (-25, 1.5, 9, ("driver", "follower")),
    ],
)
def test_bars_that_are_parallel_at_one_input_are_solved_at_the_others(x, lean, gap, order):
    model = parallel_at_zero(x, lean, gap, order)
    result = model.run(phi=30, all_branches=True)
    assert result.agrees, result.disagreements
    assert list(result.status) == ["ok"] * 4
    slopes = np.tan(np.radians(result.analytic["D_angle"]))
    expected = np.tan(np.radians(2 * touching_angles(x, lean, gap, 30)))
    assert sorted(slopes) == pytest.approx(sorted(expected), abs=1e-9)


@pytest.mark.parametrize("phi", [0.01, 0.04, 0.3, 179.96])
@pytest.mark.parametrize(("x", "lean", "gap"), [(40, 0.3, 5), (70, -0.8, 3)])
def test_the_construction_finds_every_assembly_close_to_parallel(x, lean, gap, phi):
    model = parallel_at_zero(x, lean, gap)
    result = model.run(phi=phi, all_branches=True, method="graphical", summary=False)
    slopes = np.tan(np.radians(result.graphical["D_angle"]))
    expected = np.tan(np.radians(2 * touching_angles(x, lean, gap, phi)))
    assert sorted(slopes) == pytest.approx(sorted(expected), abs=1e-9)


@pytest.mark.parametrize("branch", [1, 2, 3, 4])
def test_a_branch_ends_where_its_bars_become_parallel(branch):
    result = parallel_at_zero(40, 0.3, 5).run(phi=[0, 1, 179, 180, 200], branch=branch)
    assert result.agrees, result.disagreements
    assert [row.status == "ok" for row in result.rows] == [False, True, True, False, False]
    assert result.summary["phi_limits"] == pytest.approx([0, 180], abs=0.03)


@pytest.mark.parametrize("method", ["both", "analytic", "graphical"])
@pytest.mark.parametrize("pivot", [line([40, 0, 5], [0, 0.3, 1]), line([40, 3, 4], [0, 1, 1])])
def test_parallel_bars_are_no_assembly(pivot, method):
    result = levers(pivot).run(phi=[0, 180], all_branches=True, method=method, summary=False)
    assert not result.assembled
    assert all("bars at K are parallel" in row.reason for row in result.rows)


@pytest.mark.parametrize("method", ["analytic", "graphical"])
@pytest.mark.parametrize("gap", [20, 0, 300])
def test_bars_that_are_always_parallel_are_refused_as_such(gap, method):
    up = [0, 0, 1]
    model = levers(line([100, 0, 45], up), gap, line([30, 0, 0], up), line([80, 0, 0], up))
    for row in model.run(phi=[10, 130], method=method).rows:
        assert "bars at K are parallel" in row.reason


def test_a_miss_that_shrinks_as_the_contact_runs_off_is_not_measured():
    (row,) = levers(line([40, 3, 10], [0, 1, 1])).run(phi=0, summary=False).rows
    assert "parallel" in row.reason
    assert "mm" not in row.reason


@pytest.mark.parametrize("phi", [0.04, 0.05])
def test_nearly_parallel_bars_are_no_limit(phi):
    model = levers(line([40, 3, 10], [0, 1, 1]))
    result = model.run(phi=phi, all_branches=True, method="analytic", summary=False)
    assert list(result.status) == ["ok"] * 4


def test_a_dead_point_of_nearly_parallel_bars_is_still_a_limit():
    # The follower's bar goes through its pivot, so it stops when that is a gap from the other bar.
    model = levers(line([40, 0, 3], [0, 0.02, 1]))
    phi = np.degrees(np.arcsin(4 / 40))
    result = model.run(phi=phi, all_branches=True, method="analytic", summary=False)
    assert set(result.status) == {"limit"}


def test_a_fit_too_wide_for_the_gap_names_the_remedy():
    result = mechgeo.load("three-link-levers").run(gap=0.2, method="analytic")
    with pytest.raises(InputError, match=r"`fit` under 0\.0667, or a smaller `width`"):
        result.assembly()


def test_the_steps_name_what_is_met_and_use_no_prime():
    tables = mechgeo.load("three-link-levers").file.tables
    joint = {"kind": "crossed-bars", "gap": 8, "links": ["follower", "driver"]}
    reversed_levers = Mechanism(**{**tables, "joints": {"K": joint}})
    for model in (reversed_levers, mechgeo.load("three-link-slot")):
        text = " ".join(step.text + "." for step in model.run(summary=False).drawing().steps)
        assert "′" not in text
        assert "that." not in text


def test_with_two_inputs_parallel_bars_are_no_assembly_either():
    links = {
        "frame": {"A": [0, 0, 0], "D": line([40, 0, 5], [0, 0.3, 1])},
        "driver": {"A": [0, 0, 0], "K": ALONG_X},
        "follower": {"D": [0, 0, 0], "K": ALONG_X, "M": [50, 0, 0]},
    }
    model = Mechanism(
        space="spatial",
        links=links,
        joints={"A": "C", "K": {"kind": "crossed-bars", "gap": 5}},
        drives={"phi": {"joint": "A", "motion": "turn"}, "s": {"joint": "A", "motion": "slide"}},
        start={"phi": 30, "s": 0},
    )
    angles = model.solve(phi=[20, 0.001, 0], s=0)["D_angle"]
    expected = np.tan(np.radians(touching_angles(40, 0.3, 5, 20)))
    assert np.abs(np.tan(np.radians(angles[0])) - expected).min() < 1e-9
    assert np.isnan(angles[1:]).all()
