"""Shafts with universal joints, against the tangent law."""

import math
import random
from pathlib import Path

import pytest

import mechgeo
from mechgeo import ORIGIN, WORLD, Mechanism, X, Z
from mechgeo.check.as_written import AsWritten

SAMPLES = Path(__file__).parents[3] / "samples"


def on(at, axis, **more):
    return {"at": list(at), "axis": list(axis), **more}


def turned(direction, axis, angle):
    return WORLD.turned(axis, angle).direction_to_world(direction)


def hooke(angle, bend):
    """The tangent law, for a driving arm that is at `angle` from the normal to the bend's plane."""
    angle, bend = math.radians(angle), math.radians(bend)
    return math.degrees(math.atan2(math.sin(angle) * math.cos(bend), math.cos(angle)))


def assert_angle(measured, expected):
    assert math.remainder(measured - expected, 360) == pytest.approx(0, abs=1e-7)


def assert_constructed(result):
    assert result.agrees, result.disagreements
    assert not result.unchecked
    assert not result.notes
    assert {(row.status, row.method) for row in result.rows} == {("ok", "constructed")}


class Shaft:
    """A shaft along X from B to C, drawn with the input's arm on Z.

    Attributes:
        bends: The angles at B and at C.
        twist: The angle about the shaft from the plane of the first bend to that of the second.
        phase: The angle from the shaft's arm at B to its arm at C.
    """

    def __init__(self, seed):
        self.random = rng = random.Random(seed)
        self.bends = rng.uniform(2, 55), rng.uniform(2, 55)
        self.twist = rng.uniform(-180, 180)
        self.phase = rng.uniform(-180, 180)
        self.length = rng.uniform(100, 900)

    def output_arm(self, phi):
        """The angle of the output's arm, from the normal to the plane of the second bend."""
        near_arm = hooke(phi, self.bends[0]) - 90
        return hooke(near_arm + self.phase - self.twist, self.bends[1]) + 90

    def mechanism(self, build):
        end = X * self.length
        normal = turned(Z, X, self.twist)
        input_axis = turned(X, Z, -self.bends[0])
        output_axis = turned(X, normal, self.bends[1])
        near_arm = Z.cross(X)
        a = on(input_axis * -80, input_axis)
        d = on(end + output_axis * 60, output_axis)
        input_arm = on(ORIGIN, Z, x=list(input_axis))
        near = on(ORIGIN, near_arm)
        far = on(end, turned(near_arm, X, self.phase))
        output_arm = on(end, turned(normal, output_axis, self.output_arm(0)))

        links = {
            "frame": {"A": a, "D": d},
            "input": {"A": a, "B": input_arm},
            "output": {"D": d, "C": output_arm},
        }
        joints = {"B": {"kind": "universal", "links": ["input", "tube"]}, "C": "universal"}
        if build == "spline":
            spline = on(end * 0.4, X)
            links |= {"tube": {"B": near, "S": spline}, "stub": {"S": spline, "C": far}}
            joints["S"] = "P"
        else:
            links["tube"] = {"B": near, "C": far}
        if build == "slip yoke":
            joints["D"] = "C"
        if build == "crosses":
            links["tube"] = {"B2": near, "C2": far}
            links["near_cross"] = {"B": input_arm, "B2": near}
            links["far_cross"] = {"C": output_arm, "C2": far}
            joints = {}

        shuffled = dict(self.random.sample(list(links.items()), len(links)))
        return Mechanism(space="spatial", links=shuffled, joints=joints, drives={"phi": "A"})


@pytest.mark.parametrize("build", ["spline", "plain", "slip yoke", "crosses"])
@pytest.mark.parametrize("seed", range(2))
def test_any_two_bends_and_phase_follow_the_tangent_law(build, seed):
    shaft = Shaft(f"{build} {seed}")
    result = shaft.mechanism(build).run(phi=[25, 130, 290], summary=False)
    assert_constructed(result)
    for row in result.rows:
        expected = shaft.output_arm(row.at["phi"]) - shaft.output_arm(0)
        assert_angle(row.graphical["D_angle"], expected)
    assert result.drawing().steps


@pytest.mark.parametrize("spline", [True, False], ids=["spline", "plain"])
def test_equal_bends_give_the_input_back(spline):
    a, d = on([-50, 0, 0], X), on([450, 300, 0], X)
    b, c = on(ORIGIN, [-3, 4, 0]), on([400, 300, 0], [-3, 4, 0])
    links = {
        "frame": {"A": a, "D": d},
        "inp": {"A": a, "B": [0, 0, 0]},
        "out": {"D": d, "C": [400, 300, 0]},
    }
    joints = {"B": "universal", "C": "universal"}
    if spline:
        s = on([200, 150, 0], [4, 3, 0])
        links |= {"tube": {"B": b, "S": s}, "stub": {"S": s, "C": c}}
        joints["S"] = "P"
    else:
        links["shaft"] = {"B": b, "C": c}
    model = Mechanism(space="spatial", links=links, joints=joints, drives={"phi": "A"})

    result = model.run(phi=range(0, 360, 40))
    assert_constructed(result)
    assert result.summaries[0].graphical["D_angle_turns_fully"]
    alone = model.run(phi=range(0, 360, 40), method="graphical", summary=False)
    for row in (*result.rows, *alone.rows):
        assert_angle(row.graphical["D_angle"], row.at["phi"])

    # Each yoke can be turned over, and a stub can be pushed through its tube.
    every = model.run(phi=40, all_branches=True, summary=False)
    assert_constructed(every)
    assert len(every.rows) == (8 if spline else 4)


@pytest.mark.parametrize("offset", [150, 0])
def test_the_sample_turns_evenly(offset):
    model = mechgeo.load(SAMPLES / "driveshaft.toml")
    result = model.run(phi=[70, 200], offset=offset, summary=False)
    assert_constructed(result)
    for row in result.rows:
        assert_angle(row.graphical["D_angle"], row.at["phi"])


@pytest.mark.parametrize("seed", range(3))
def test_the_two_angles_of_a_universal_joint_and_their_rates(seed):
    shaft = Shaft(seed)
    model = shaft.mechanism("plain")
    result = model.run(phi=[0, 50, 200], speed={"phi": 1}, summary=False)
    assert result.agrees, result.disagreements

    bend = math.radians(shaft.bends[0])
    for row in result.rows:
        phi = math.radians(row.at["phi"])
        first = math.atan(math.tan(bend) * math.cos(phi))
        second = math.asin(math.sin(bend) * math.sin(phi))
        for side in (row.graphical, row.analytic):
            assert_angle(side["B_first_angle"], math.degrees(first))
            assert_angle(side["B_second_angle"], math.degrees(second))
        first_rate = -math.tan(bend) * math.sin(phi) * math.cos(first) ** 2
        second_rate = math.sin(bend) * math.cos(phi) / math.cos(second)
        assert row.analytic["B_first_angle_velocity"] == pytest.approx(first_rate, abs=1e-9)
        assert row.analytic["B_second_angle_velocity"] == pytest.approx(second_rate, abs=1e-9)


@pytest.mark.parametrize("name", ["B_first_angle", "B_second_angle"])
def test_each_angle_is_measured_against_the_file(name):
    model = Shaft(0).mechanism("plain")
    (row,) = model.run(phi=50, summary=False, method="analytic").rows
    written = AsWritten(model.file.tables, {})
    assert written.mismatches(row) == []
    row.analytic[name] += 1e-4
    (mismatch,) = written.mismatches(row)
    assert mismatch.startswith(f"joints.B: {name} is ")


def test_a_start_can_turn_a_yoke_over_by_its_angle():
    shaft = Shaft(1)
    tables = shaft.mechanism("plain").file.tables
    start = {"B_first_angle": shaft.bends[0] - 180}
    result = Mechanism(**tables, start=start).run(phi=0, summary=False)
    assert_constructed(result)
    assert_angle(result.rows[0].graphical["B_first_angle"], shaft.bends[0] - 180)
