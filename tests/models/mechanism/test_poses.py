"""An assembly is the poses of its links: several may have the same named points."""

import math
import tomllib
from pathlib import Path

import numpy as np
import pytest

import mechgeo
from mechgeo import Mechanism
from mechgeo.errors import InputError
from mechgeo.graphical import ordering

SAMPLES = Path(__file__).parents[3] / "samples"

ARM_JOINTS = [f"J{number}" for number in range(1, 7)]

PUMA = [
    (0, 0, 90),
    (0, 431.8, 0),
    (150.05, 20.3, -90),
    (431.8, 0, 90),
    (0, 0, -90),
    (0, 43.18, -90),
]
"""The d, a and alpha of each link of an arm."""

PUMA_POSE = [20, 45, 170, 30, 50, 10]
FLIPPED_WRIST = [20, 45, 170, -150, -50, -170]


def denavit_hartenberg(theta, d, a, alpha):
    c, s = math.cos(math.radians(theta)), math.sin(math.radians(theta))
    ca, sa = math.cos(math.radians(alpha)), math.sin(math.radians(alpha))
    rows = [[c, -s * ca, s * sa, a * c], [s, c * ca, -c * sa, a * s], [0, sa, ca, d], [0, 0, 0, 1]]
    return np.array(rows)


def joint_frame(matrix):
    return {
        "at": matrix[:3, 3].tolist(),
        "axis": matrix[:3, 2].tolist(),
        "x": matrix[:3, 0].tolist(),
    }


def arm(rows, pose, slides=()):
    """An arm whose hand turns about the pin H. At h = 0 its joints can have `pose`."""
    links = {}
    hand = np.eye(4)
    for joint, after, value, (d, a, alpha) in zip(
        ARM_JOINTS, [*ARM_JOINTS[1:], "H"], pose, rows, strict=True
    ):
        far_end = joint_frame(denavit_hartenberg(0, d, a, alpha))
        links[f"after_{joint}"] = {joint: [0, 0, 0], after: far_end}
        theta, slide = (0, value) if joint in slides else (value, 0)
        hand = hand @ denavit_hartenberg(theta, d + slide, a, alpha)
    links["frame"] = {"J1": [0, 0, 0], "H": joint_frame(hand)}
    joints = dict.fromkeys(slides, "P")
    return {"space": "spatial", "links": links, "joints": joints, "drives": {"h": "H"}}


def arm_pose(values):
    return [values.get(f"{name}_angle", values.get(f"{name}_slide")) for name in ARM_JOINTS]


def is_listed(pose, rows, side):
    return any(arm_pose(getattr(row, side)) == pytest.approx(pose, abs=1e-7) for row in rows)


def hooke(**more):
    """Hooke's joint, with its shafts 30° apart."""
    shaft = {"at": ["50*cos(30)", 25, 0], "axis": ["cos(30)", 0.5, 0]}
    bearing = {"at": [-50, 0, 0], "axis": [1, 0, 0]}
    links = {
        "frame": {"A": bearing, "D": shaft},
        "driver": {"A": bearing, "B": [0, 0, 0]},
        "driven": {"D": shaft, "B": {"at": [0, 0, 0], "axis": [-0.5, "cos(30)", 0]}},
    }
    joints = {"B": "universal"}
    return {"space": "spatial", "links": links, "joints": joints, "drives": {"phi": "A"}, **more}


def lever(order=("crank", "lever", "block"), **more):
    """A slotted lever with no point of its own, so that nothing shows which way it points."""
    moving = {
        "crank": {"bar": ["A", "B"], "length": 40},
        "lever": {"D": [0, 0], "G": [0, 0]},
        "block": {"B": [0, 0], "G": [0, 0]},
    }
    links = {"frame": {"A": [0, 100], "D": [0, 0]}} | {name: moving[name] for name in order}
    return {"space": "planar", "links": links, "joints": {"G": "P"}, "drives": {"phi": "A"}, **more}


def universal_rod():
    """An RSSR with a universal joint for one ball. The rod has no point off its axis."""
    pivot = {"at": [70, 10, 20], "axis": [0.2, 0.9, 0.4]}
    links = {
        "frame": {"A": [0, 0, 0], "D": pivot},
        "crank": {"bar": ["A", "B"], "length": 20},
        "rod": {"bar": ["B", "C"], "length": 75},
        "rocker": {"bar": ["D", "C"], "length": 55},
    }
    joints = {"B": "S", "C": "universal"}
    return {"space": "spatial", "links": links, "joints": joints, "drives": {"phi": "A"}}


def every_assembly(tables, **inputs):
    result = Mechanism(**tables).run(**inputs, all_branches=True, summary=False)
    assert result.disagreements == []
    return result


def test_a_six_axis_arm_has_eight_assemblies():
    rows = every_assembly(arm(PUMA, PUMA_POSE), h=0).rows
    assert [row.branch for row in rows] == [1, 2, 3, 4, 5, 6, 7, 8]
    for side in ("graphical", "analytic"):
        assert is_listed(PUMA_POSE, rows, side)
        assert is_listed(FLIPPED_WRIST, rows, side)

    # The first four differ in their points. Each of the others is one of those, with a flip.
    for first, flipped in zip(rows[:4], rows[4:], strict=True):
        assert flipped.values["J3"] == pytest.approx(first.values["J3"])
        assert flipped.values["J5_angle"] == pytest.approx(-first.values["J5_angle"])


def test_both_sides_keep_one_wrist_posture_all_the_way_round():
    result = Mechanism(**arm(PUMA, PUMA_POSE)).run(h="0:360:20")
    assert result.disagreements == []
    assert result.unchecked == []
    assert {row.method for row in result.rows} == {"constructed"}
    assert (result.graphical["J5_angle"] > 0).all()
    assert result.summary["h_turns_fully"]


def test_both_sides_go_straight_through_a_stretched_wrist():
    """At h = 0 the axes of J4 and J6 are one line, so the wrist's two circles coincide."""
    tables = arm(PUMA, [20, 45, 170, 30, 0, 10])
    start = {"h": 20, "J1_angle": 20, "J2_angle": 45}
    result = Mechanism(**tables, start=start).run(h=[-5, 0, 5])
    assert result.disagreements == []
    assert result.unchecked == []
    assert list(result.status) == ["ok", "singular", "ok"]
    before, stretched, after = result.graphical["J5_angle"]
    assert stretched == pytest.approx(0, abs=1e-6)
    assert before * after < 0


def random_arm(seed):
    """An arm with a wrist, whose other axes meet, are parallel or slide, by turns. And its pose."""
    random = np.random.default_rng(seed)
    rows = random.uniform([50, 50, 30], [400, 400, 150], (6, 3))
    rows[3, 1] = rows[4, 0] = rows[4, 1] = 0
    row, column, value = [(1, 2, 0), (0, 1, 0), (1, 1, 0), (0, 2, 0), (1, 2, 90)][seed % 5]
    rows[row, column] = value
    pose = random.uniform(-170, 170, 6).tolist()
    return arm(rows.tolist(), pose, ["J3"] if value else []), pose


@pytest.mark.parametrize("seed", range(5))
def test_the_planted_pose_of_an_arm_is_constructed_and_computed(seed):
    tables, pose = random_arm(seed)
    rows = every_assembly(tables, h=0).rows
    assert {row.method for row in rows} == {"constructed"}
    assert len(rows) in (2, 4, 6, 8)
    assert is_listed(pose, rows, "graphical")
    assert is_listed(pose, rows, "analytic")


def test_the_planted_pose_of_an_arm_with_no_wrist_is_computed():
    random = np.random.default_rng(7)
    rows = random.uniform([50, 50, 30], [400, 400, 150], (6, 3)).tolist()
    pose = random.uniform(-170, 170, 6).tolist()
    assert is_listed(pose, every_assembly(arm(rows, pose), h=0).rows, "analytic")


def test_a_measured_branch_is_checked_in_its_own_pose():
    rows = [(0, 50, 90), (0, 430, 10), *PUMA[2:]]  # no construction places the wrist's centre
    model = Mechanism(**arm(rows, PUMA_POSE))
    listed = model.run(h=0, all_branches=True, summary=False).rows
    assert is_listed(FLIPPED_WRIST, listed, "graphical")
    result = model.run(h=0, branch=len(listed), summary=False)
    assert (result.rows[0].method, result.disagreements, result.notes) == ("measured", [], [])
    assert arm_pose(result.rows[0].graphical) == pytest.approx(arm_pose(listed[-1].analytic))


def test_hookes_joint_has_two_assemblies_half_a_turn_apart():
    result = every_assembly(hooke(), phi=40)
    turn = math.degrees(math.atan(math.tan(math.radians(40)) * math.cos(math.radians(30))))
    for side in (result.graphical, result.analytic):
        assert side["D_angle"] == pytest.approx([turn, turn - 180], abs=1e-9)


def test_a_rod_on_a_universal_joint_can_be_rolled_over():
    result = every_assembly(universal_rod(), phi=30)
    assert len(result.rows) == 4
    for first in (0, 1):
        one, other = (result.state(index).pose("rod") for index in (first, first + 2))
        assert (one.x - other.x).length < 1e-9
        assert (one.z + other.z).length < 1e-9


@pytest.mark.parametrize("method", ["both", "graphical", "analytic"])
def test_the_least_turned_pose_is_first_and_its_branch_keeps_to_it(method):
    model = Mechanism(**lever())
    for branch, sense in ((1, 1), (2, -1)):
        result = model.run(phi=[0, 90, 180], branch=branch, method=method, summary=False)
        assert result.disagreements == []
        slides = [row.values["G_slide"] for row in result.rows]
        reach = math.hypot(40, 100)
        assert slides == pytest.approx([sense * reach, sense * 140, sense * reach])


@pytest.mark.parametrize("order", [("crank", "lever", "block"), ("crank", "block", "lever")])
@pytest.mark.parametrize("start", [90, 90 + 1e-9, 90 - 1e-9, 270])
def test_the_sides_number_equally_turned_poses_alike(order, start):
    rows = every_assembly(lever(order, start={"phi": start}), phi=50).rows
    exact = every_assembly(lever(order, start={"phi": 90}), phi=50).rows
    assert rows[0].values["D_angle"] == pytest.approx(exact[0].values["D_angle"])


def test_a_side_that_follows_the_other_pose_is_caught(monkeypatch):
    """No output need show how the rod is rolled."""
    posture = ordering._posture
    monkeypatch.setattr(ordering, "_posture", lambda *given: [-each for each in posture(*given)])
    result = Mechanism(**universal_rod()).run(phi=30, summary=False)
    assert "the sides follow branch 1 to different assemblies" in result.disagreements[0]


def test_assemblies_that_no_branch_reaches_are_numbered_by_their_points_first():
    """A rocking input has a second range, and there too the lever can point either way."""
    tables = lever(start={"phi": 50})
    tables["links"] |= {
        "frame": {"A": [0, 0], "F": [9, 0], "D": [0, -30]},
        "crank": {"bar": ["A", "B"], "length": 6},
        "coupler": {"bar": ["B", "C"], "length": 7},
        "rocker": {"bar": ["F", "C"], "length": 2},
    }
    rows = every_assembly(tables, phi=-50).rows
    assert [row.branch for row in rows] == [5, 6, 7, 8]
    points = [row.values["C"] for row in rows]
    assert points[2:] == [pytest.approx(each) for each in points[:2]]
    assert math.dist(points[0], points[1]) > 1


def poses_of(result):
    """For each row, the X and Z axes of each link, and each joint's place on each of its links."""
    found = []
    for index in range(len(result.rows)):
        state = result.state(index)
        vectors = []
        for link, frames in sorted(state.linkage.links.items()):
            pose = state.pose(link)
            vectors += [
                pose.x,
                pose.z,
                *(pose.to_world(frames[name].origin) for name in sorted(frames)),
            ]
        found.append(np.array([tuple(each) for each in vectors]))
    return found


def sample(name):
    return tomllib.loads((SAMPLES / name).read_text(encoding="utf-8"))


RESTATED = {
    "arm": (random_arm(0)[0], {"h": 0}),
    "arm with a slide": (random_arm(4)[0], {"h": 0}),
    "Hooke": (hooke(), {"phi": 70}),
    "lever": (lever(), {"phi": 20}),
    "rod": (universal_rod(), {"phi": 110}),
    "shaper": (sample("shaper.toml"), {"phi": 35}),
    "four-bar": (sample("four_bar.toml"), {"phi": 35}),
}


@pytest.mark.parametrize("name", RESTATED)
def test_the_order_of_the_links_does_not_change_the_assemblies(name):
    tables, inputs = RESTATED[name]
    expected = poses_of(every_assembly(tables, **inputs))
    random = np.random.default_rng(1)
    for _ in range(2):
        order = random.permutation(list(tables["links"])).tolist()
        restated = {**tables, "links": {link: tables["links"][link] for link in order}}
        found = poses_of(every_assembly(restated, **inputs))
        assert len(found) == len(expected)
        for poses in expected:
            assert min(np.abs(poses - other).max() for other in found) < 1e-7


def test_each_row_is_drawn_in_its_own_pose():
    result = every_assembly(arm(PUMA, PUMA_POSE), h=0)
    for index in (1, 5):  # their points are the same, and their wrists' axes opposite
        (drawn,) = (joint for joint in result.drawing(index).joints if joint.name == "J5")
        axis = result.state(index).joint_frame("after_J5", "J5").z
        assert (drawn.frame.z - axis).length < 1e-9


@pytest.mark.parametrize("method", ["both", "graphical"])
def test_the_start_takes_joint_angles(method):
    for pose in (PUMA_POSE, FLIPPED_WRIST):
        start = {"J1_angle": pose[0] + 365, "J2_angle": pose[1] - 8, "J5_angle": pose[4] / 2}
        model = Mechanism(**arm(PUMA, PUMA_POSE), start=start)
        result = model.run(h=0, method=method, summary=False)
        assert result.disagreements == []
        assert arm_pose(result.rows[0].values) == pytest.approx(pose)


def test_the_start_takes_a_slide_and_refuses_what_is_no_output():
    result = Mechanism(**lever(start={"phi": 0, "G_slide": "-10 cm"})).run(phi=90, summary=False)
    assert result.disagreements == []
    assert result.graphical["G_slide"] == pytest.approx([-140])
    with pytest.raises(InputError, match="G_angle"):
        Mechanism(**lever(start={"G_angle": 10}))


def test_a_start_that_is_not_heeded_is_caught(monkeypatch):
    model = Mechanism(**hooke(start={"D_angle": 170}))
    model.file.default.start.values.clear()
    assert "start: " in model.run(phi=40, summary=False).disagreements[0]


def test_the_sample_arm_turns_its_wheel_in_eight_ways():
    result = mechgeo.load(SAMPLES / "six_axis_arm.toml").run(wheel=30, all_branches=True)
    assert result.disagreements == []
    assert result.unchecked == []
    assert len(result.rows) == 8
    assert result.summary["wheel_turns_fully"]


def bennett():
    sides = [(100, 30), ("100*sqrt(2)", 45)] * 2
    loop = [
        {"joint": name, "a": a, "alpha": alpha}
        for name, (a, alpha) in zip("ABCD", sides, strict=True)
    ]
    return {"space": "spatial", "loop": loop, "drives": {"phi": "A"}}


def test_bennetts_opposite_table_angles_add_up_to_nothing():
    result = Mechanism(**bennett()).run(phi=40, speed={"phi": 10}, summary=False)
    assert result.disagreements == []
    for side in (result.graphical, result.analytic):
        assert side["A_theta"] == pytest.approx([40])
        assert side["C_theta"] == pytest.approx([-40])
        assert side["D_theta"] == pytest.approx(-side["B_theta"])
        assert side["D_theta"] == pytest.approx(-side["D_angle"])
    rates = result.analytic
    assert rates["D_theta_velocity"] == pytest.approx(-rates["B_angle_velocity"])
    assert rates["D_theta_acceleration"] == pytest.approx(-rates["B_angle_acceleration"])


@pytest.mark.parametrize("kinds", ["RCCC", "RPCCR"])
def test_the_table_angles_close_the_loop(kinds):
    """With a `theta` in every row, which adds to the joint's own turn."""
    sizes = np.random.default_rng(3).uniform([10, 5, 20, 40], [80, 20, 50, 100], (len(kinds), 4))
    loop = [
        {"joint": name, "kind": kind, **dict(zip(("theta", "d", "a", "alpha"), row, strict=True))}
        for name, kind, row in zip("ABCDE", kinds, sizes.tolist(), strict=False)
    ]
    result = Mechanism(space="spatial", loop=loop, drives={"phi": "A"}).run(summary=False)
    assert result.disagreements == []
    assert result.assembled
    for values in (row.graphical for row in result.assembled):
        product = np.eye(4)
        for row in loop:
            sense = -1 if row is loop[-1] else 1  # the frame is the first link of its joints
            d = row["d"] + sense * values.get(f"{row['joint']}_slide", 0)
            product = product @ denavit_hartenberg(
                values[f"{row['joint']}_theta"], d, row["a"], row["alpha"]
            )
        assert product == pytest.approx(np.eye(4), abs=1e-7)


def adjustable_lever():
    tables = lever(parameters={"r": {"value": 30, "min": 20, "max": 60}})
    tables["links"]["crank"]["length"] = "r"
    return Mechanism(**tables)


def test_a_design_starts_in_the_pose_that_fits_its_target(tmp_path):
    phi = np.array([0.0, 60, 120, 200])
    slide = -np.abs(100j + 45 * np.exp(1j * np.radians(phi)))
    target = {"phi": phi, "psi": slide}
    options = {"template_output": "G_slide", "search": "directed", "best": 1}
    found = mechgeo.synthesise("function", target, template=adjustable_lever(), **options)
    assert found.best.parameters["r"] == pytest.approx(45, abs=1e-4)
    assert "G_slide" in found.best.text


def test_tolerances_keep_to_the_pose_of_their_branch():
    model = adjustable_lever()
    band = mechgeo.tolerance_band(model, "G_slide", {"r": 1}, {"phi": [90]}, samples=20, branch=2)
    assert band.nominal.analytic["G_slide"] == pytest.approx([-130])
    assert np.ravel(band.worst) == pytest.approx([-1, 1])
