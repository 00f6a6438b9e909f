"""Poses and rams whose numbers were rounded, as when they are copied from CAD."""

import math
from dataclasses import replace

import numpy as np
import pytest

from mechgeo import Mechanism
from mechgeo.check.as_written import AsWritten
from mechgeo.errors import InputError


def unit(vector, decimals):
    return (np.array(vector) / np.linalg.norm(vector)).round(decimals).tolist()


def shaft(decimals):
    """A double Cardan shaft in one pose, with its crosses' arms rounded."""
    along, out = np.array([400, 120, 70]), np.array([0.9, -0.18, 0.4])
    end = along.tolist()
    a = {"at": [-50, 0, 0], "axis": [1, 0, 0]}
    d = {"at": (along + 60 * out).round(4).tolist(), "axis": out.tolist()}
    s = {"at": [200, 60, 35], "axis": end}
    arm = np.cross(out, along)
    links = {
        "frame": {"A": a, "D": d},
        "input": {"A": a, "B": {"at": [0, 0, 0], "axis": [0, 0, 1]}},
        "output": {"D": d, "C": {"at": end, "axis": unit(np.cross(out, arm), decimals)}},
        "tube": {"B": {"at": [0, 0, 0], "axis": unit([120, -400, 0], decimals)}, "S": s},
        "stub": {"S": s, "C": {"at": end, "axis": unit(arm, decimals)}},
    }
    joints = {"B": "universal", "C": "universal", "S": "P"}
    return Mechanism(space="spatial", links=links, joints=joints, drives={"phi": {"joint": "A"}})


@pytest.mark.parametrize("decimals", [2, 4])
def test_a_rounded_pose_is_the_start(decimals):
    result = shaft(decimals).run(phi=0, summary=False)
    assert result.agrees
    values = result.rows[0].values
    assert values["S_slide"] == pytest.approx(0, abs=1e-3)
    assert values["D_angle"] == pytest.approx(0, abs=100 * 10.0**-decimals)


def four_bar(gap, drive):
    """The elbow is down, and the rocker has its pin C this far from the coupler's."""
    links = {
        "frame": {"A": [0, 0], "D": [100, 0]},
        "crank": {"A": [0, 0], "B": [0, 30]},
        "coupler": {"B": [0, 30], "C": [70, -60]},
        "rocker": {"D": [100, 0], "C": [70 + gap, -60]},
    }
    joints = {"C": {"links": ["rocker", "coupler"]}}
    return Mechanism(space="planar", links=links, joints=joints, drives={"q": drive})


@pytest.mark.parametrize("drive", [{"joint": "A"}, {"between": ["A", "C"]}])
def test_a_pose_with_a_slight_gap_is_the_start(drive):
    model = four_bar(0.01, drive)
    result = model.run(q=model.parameters["q"].default, summary=False)
    assert result.agrees
    assert result.rows[0].values["C"] == pytest.approx((70, -60, 0), abs=0.1)


def test_a_pose_that_is_further_open_is_no_start():
    assert four_bar(1, {"joint": "A"}).file.default.start is None


def test_the_check_notices_a_rounded_pose_that_was_dropped():
    file = four_bar(0.01, {"between": ["A", "C"]}).file
    written = AsWritten(file.tables, {})
    assert written.misread(file.default) == []
    (sentence,) = written.misread(replace(file.default, start=None))
    assert sentence.startswith("start: q")


def ram(base, axis, kind="P", along=0.0):
    """A boom that a ram lifts. The slide is this part of the way from one ball to the other."""
    pivot = {"at": [0, 0, 0], "axis": [0, 1, 0]}
    tip = [150, 0, 0]
    at = np.array(base) + along * np.subtract(tip, base)
    slide = {"at": at.round(3).tolist(), "axis": axis}
    links = {
        "frame": {"A": pivot, "B": base},
        "boom": {"A": pivot, "C": tip},
        "barrel": {"B": base, "G": slide},
        "rod": {"G": slide, "C": tip},
    }
    joints = {"B": "S", "C": "S", "G": kind}
    drives = {"s": {"joint": "G", "motion": "slide"}}
    return Mechanism(space="spatial", links=links, joints=joints, drives=drives)


@pytest.mark.parametrize("kind", ["P", "C"])
@pytest.mark.parametrize(("seed", "decimals", "along"), [(0, 4, 0), (1, 3, 1 / 3), (2, 6, 1 / 7)])
def test_a_ram_with_a_rounded_axis_is_aimed_through_its_balls(kind, seed, decimals, along):
    base = (np.random.default_rng(seed).integers(-30, 30, 3) + np.array([50, 0, -100])).tolist()
    line = np.subtract([150, 0, 0], base)
    result = ram(base, unit(line, decimals), kind, along).run(s=[0, 20], summary=False)
    assert result.agrees
    assert any("misses the ball" in note and "is taken as" in note for note in result.notes)
    assert result.rows[0].values["C"] == pytest.approx((150, 0, 0), abs=1e-6)
    assert math.dist(result.rows[1].values["C"], base) == pytest.approx(math.hypot(*line) + 20)


@pytest.mark.parametrize("kind", ["P", "C"])
@pytest.mark.parametrize("axis", [[1, 0, 1], [0.7071, 0.0001, 0.7071]])
def test_a_ram_that_misses_by_more_than_the_rounding_is_told_by_how_much(kind, axis):
    with pytest.raises(InputError, match=r"links.rod: the line of G misses the ball C by 20 mm"):
        ram([50, 20, -100], axis, kind).run(s=0)
