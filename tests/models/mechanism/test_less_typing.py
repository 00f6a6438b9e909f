"""A pose that is given once, and drives that set a distance or a coordinate."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mechgeo import Mechanism
from mechgeo.drawing.entities import Mark
from mechgeo.errors import InputError
from mechgeo.linkage import one_pose, point_drives

FOUR_BAR = {
    "space": "planar",
    "points": {"A": [0, 0], "B": [0, 30], "C": [80, 60], "D": [100, 0], "M": [30, 70]},
    "links": {
        "frame": ["A", "D"],
        "crank": ["A", "B"],
        "coupler": ["B", "C", "M"],
        "rocker": ["D", "C"],
    },
    "drives": {"phi": "A"},
}

BOOM = {
    "space": "planar",
    "points": {"D": [0, 0], "A": [0, -300], "C": [400, 0]},
    "links": {"frame": ["D", "A"], "boom": ["D", "C"]},
    "drives": {"s": {"between": ["A", "C"]}},
}


def run(tables, **values):
    result = Mechanism(**tables).run(summary=False, **values)
    assert result.agrees, [row.disagreements for row in result.rows]
    return result


def in_space(tables, pins):
    points = {name: [*at, 0] for name, at in tables["points"].items()}
    points |= {name: {"at": points[name], "axis": [0, 0, 1]} for name in pins}
    return {**tables, "space": "spatial", "points": points}


def boom_angle(length):
    """By the cosine rule, from the pose in which the ram is 500 long."""
    return math.degrees(math.acos((300**2 + 400**2 - length**2) / (2 * 300 * 400))) - 90


def test_a_pose_given_once_is_the_start_and_keeps_its_lengths():
    drawn, turned = run(FOUR_BAR, phi=[0, 90]).rows
    for name, at in FOUR_BAR["points"].items():
        assert drawn.values[name] == pytest.approx([*at, 0], abs=1e-9)
    assert turned.values["B"] == pytest.approx([-30, 0, 0], abs=1e-9)
    assert math.dist(turned.values["B"], turned.values["M"]) == pytest.approx(50)
    assert math.dist(turned.values["C"], [100, 0, 0]) == pytest.approx(math.hypot(20, 60))


def test_a_slot_is_on_the_link_that_has_its_axis():
    points = {"A": [0, 0], "G": [30, 0], "B": {"at": [30, 0], "axis": {"yoke": [0, 1]}}}
    links = {"frame": ["A", "G"], "crank": ["A", "B"], "yoke": ["G", "B"]}
    joints = {"G": "P", "B": "pin-in-slot"}
    (row,) = run({**FOUR_BAR, "points": points, "links": links, "joints": joints}, phi=60).rows
    assert row.values["G_slide"] == pytest.approx(30 * math.cos(math.radians(60)) - 30)


def test_a_universal_joint_has_an_axis_for_each_link():
    shaft = np.array([math.cos(math.radians(30)), 0.5, 0])
    points = {
        "A": {"at": [-50, 0, 0], "axis": [1, 0, 0]},
        "U": {"at": [0, 0, 0], "axis": {"driving": [0, 0, 1], "driven": [-0.5, shaft[0], 0]}},
        "D": {"at": 50 * shaft, "axis": shaft},
    }
    links = {"frame": ["A", "D"], "driving": ["A", "U"], "driven": ["U", "D"]}
    tables = {"points": points, "links": links, "joints": {"U": "universal"}}
    (row,) = run({**FOUR_BAR, "space": "spatial", **tables}, phi=40).rows
    turned = math.tan(math.radians(row.values["D_angle"]))
    assert turned == pytest.approx(math.tan(math.radians(40)) * shaft[0])


def test_a_pose_with_rounded_numbers_moves():
    points = {"A": [0, 0], "C": [100, 0], "E": [40.123, 50.456]}
    points |= {"B": [17.321, 10], "D": [117.321, 10], "F": [57.443, 60.456]}
    links = {"frame": "ACE", "one": "AB", "two": "CD", "three": "EF", "coupler": "BDF"}
    links = {link: list(names) for link, names in links.items()}
    result = run({**FOUR_BAR, "points": points, "links": links}, phi=60)
    assert "(points.F)" in result.notes[0]
    assert result.rows[0].values["B"] == pytest.approx([0, 20, 0], abs=0.001)


@pytest.mark.parametrize("tables", [BOOM, in_space(BOOM, "D")])
def test_a_ram_turns_a_boom_by_the_cosine_rule(tables):
    result = run(tables, s=[200, 500, 650])
    for row in result.rows:
        assert row.values["D_angle"] == pytest.approx(boom_angle(row.at["s"]), abs=1e-9)
        assert set(row.values) == {"D", "A", "C", "D_angle", "s_slide"}
    assert not result.unchecked


def test_a_ram_starts_as_drawn_and_ends_where_it_is_in_line():
    model = Mechanism(**BOOM)
    assert model.parameters["s"].default == 500
    result = model.run(s=[-500, 750], all_branches=True)
    assert result.agrees
    assert [row.status for row in result.rows] == ["unreachable"] * 2
    assert result.summary["s_limits"] == pytest.approx([100, 700])


def test_a_ram_has_rates_and_its_helper_links_have_none():
    found = Mechanism(**BOOM).solve(s=[500.0], speed={"s": 24})
    assert found["s_slide_velocity"] == pytest.approx([24])
    assert found["boom_velocity"] == pytest.approx([math.degrees(500 * 24 / (300 * 400))])
    assert not [name for name in found if "barrel" in name or "rod" in name]


def test_a_ram_may_follow_another_drive_and_be_in_other_units():
    points = {name: [x / 10, y / 10] for name, (x, y) in BOOM["points"].items()}
    links = {**BOOM["links"], "wheel": ["A"]}
    drives = {"phi": "A", "s": {"between": ["A", "C"], "law": "50 + 10*sin(phi)"}}
    tables = {**BOOM, "units": "cm", "points": points, "links": links, "drives": drives}
    (row,) = run(tables, phi=30).rows
    assert row.values["s_slide"] == pytest.approx(550)
    assert row.values["D_angle"] == pytest.approx(boom_angle(550))


def test_a_ram_may_end_at_a_joint_of_another_kind():
    tables = in_space({**FOUR_BAR, "drives": {"s": {"between": ["A", "C"]}}}, "ABCD")
    (row,) = run(tables, s=105).rows
    x = (105**2 - 20**2 - 60**2 + 100**2) / 200
    assert row.values["C"] == pytest.approx([x, math.sqrt(105**2 - x**2), 0], abs=1e-9)
    assert "s_C" not in row.values


def test_three_rams_hold_a_point_that_no_link_has():
    feet = {"A": [0, 0, 0], "B": [100, 0, 0], "C": [0, 100, 0]}
    drives = {name.lower(): {"between": [name, "P"]} for name in feet}
    points = {**feet, "P": [30, 30, 80]}
    tables = {"space": "spatial", "points": points, "links": {"frame": [*feet]}, "drives": drives}
    lengths = {name.lower(): math.dist(at, [45, 20, 70]) for name, at in feet.items()}
    assert run(tables, **lengths).rows[0].values["P"] == pytest.approx([45, 20, 70])


def test_a_hexapod_comes_to_a_planted_pose():
    random = np.random.default_rng(2)
    turns = np.radians([[10, 110, 130, 230, 250, 350], [50, 70, 170, 190, 290, 310]])
    feet, tops = np.stack([np.cos(turns), np.sin(turns), 0 * turns], axis=2)
    feet = 100 * feet + random.uniform(-5, 5, (6, 3))
    tops = 60 * tops + random.uniform(-5, 5, (6, 3)) + [0, 0, 110]
    planted = Rotation.from_rotvec([0.1, -0.05, 0.15]).apply(tops) + np.array([5, 8, -6])

    links = {"frame": [f"A{k}" for k in range(6)], "platform": [f"B{k}" for k in range(6)]}
    points = dict(zip(links["frame"] + links["platform"], [*feet, *tops], strict=True))
    drives = {f"s{k}": {"between": [f"A{k}", f"B{k}"]} for k in range(6)}
    lengths = dict(zip(drives, np.linalg.norm(planted - feet, axis=1), strict=True))
    tables = {"space": "spatial", "points": points, "links": links, "drives": drives}
    (row,) = run(tables, **lengths).rows
    assert np.array([row.values[name] for name in links["platform"]]) == pytest.approx(planted)


@pytest.mark.parametrize("space", ["planar", "spatial"])
def test_a_coordinate_places_a_four_bar(space):
    tables = {**FOUR_BAR, "drives": {"h": {"coordinate": "C.x"}}}
    tables = in_space(tables, "ABCD") if space == "spatial" else tables
    assert Mechanism(**tables).parameters["h"].default == 80
    for row in run(tables, h=[70, 85]).rows:
        height = math.sqrt(20**2 + 60**2 - (100 - row.at["h"]) ** 2)
        assert row.values["C"] == pytest.approx([row.at["h"], height, 0], abs=1e-9)
        assert row.values["h_slide"] == pytest.approx(row.at["h"])


def test_two_coordinates_solve_an_arm_backward():
    tables = {
        "space": "planar",
        "points": {"A": [10, 20], "B": [60, 20], "T": [60, 60]},
        "links": {"frame": ["A"], "upper": ["A", "B"], "lower": ["B", "T"]},
        "drives": {"x": {"coordinate": "T.x"}, "y": {"coordinate": "T.y"}},
    }
    shoulder, elbow = np.radians([25, 25 + 90 - 15])
    x = 10 + 50 * math.cos(shoulder) + 40 * math.cos(elbow)
    y = 20 + 50 * math.sin(shoulder) + 40 * math.sin(elbow)
    (row,) = run(tables, x=x, y=y).rows
    assert (row.values["A_angle"], row.values["B_angle"]) == pytest.approx((25, -15))


@pytest.mark.parametrize("axes", ["xz", "xyz"])
def test_coordinates_in_space_solve_an_arm_backward(axes):
    points = {"A": [0, 0, 0], "B": {"at": [0, 0, 40], "axis": [0, -1, 0]}, "T": [60, 0, 90]}
    links = {"frame": ["A"], "column": ["A", "B"], "arm": ["B", "T"]}
    if len(axes) == 3:
        points["C"] = {"at": [50, 0, 40], "axis": [0, -1, 0]}
        links |= {"arm": ["B", "C"], "hand": ["C", "T"]}
    points["A"] = {"at": [0, 0, 0], "x": {"column": [1, -1, 0], "frame": [1, -1, 0]}}
    turn = Rotation.from_euler("z", 40, degrees=True)
    for name in points.keys() - {"A"}:
        point = points[name] if isinstance(points[name], dict) else {"at": points[name]}
        points[name] = {key: turn.apply(vector) for key, vector in point.items()}

    lift = Rotation.from_euler("y", -10, degrees=True)
    in_plane = lift.apply([60, 0, 50]) + np.array([0, 0, 40])
    tip = dict(zip("xyz", Rotation.from_euler("z", 55, degrees=True).apply(in_plane), strict=True))
    drives = {axis: {"coordinate": f"T.{axis}"} for axis in axes}
    tables = {"space": "spatial", "points": points, "links": links, "drives": drives}
    (row,) = run(tables, **{axis: tip[axis] for axis in axes}).rows
    assert (row.values["A_angle"], row.values["B_angle"]) == pytest.approx((15, 10))


def test_a_start_that_leaves_a_ram_out_takes_its_length_from_the_rough_points():
    links = {"frame": {"D": [0, 0], "A": [0, -300]}, "boom": {"bar": ["D", "C"], "length": 400}}
    tables = {"space": "planar", "links": links, "drives": BOOM["drives"]}
    tables["start"] = {"C": [-400, 0]}
    assert Mechanism(**tables).parameters["s"].default == 500
    assert run(tables, s=500).rows[0].values["C"] == pytest.approx([-400, 0, 0], abs=1e-9)


def test_the_check_sees_a_ram_at_the_wrong_point(monkeypatch):
    tables = {**BOOM, "points": {**BOOM["points"], "E": [390, 0]}}
    tables["links"] = {**BOOM["links"], "boom": ["D", "C", "E"]}
    add_ram = point_drives._Helpers.add_ram
    monkeypatch.setattr(
        point_drives._Helpers, "add_ram", lambda self, name, a, _: add_ram(self, name, a, "E")
    )
    (row,) = Mechanism(**tables).run(s=520, summary=False).rows
    assert "drives.s: A to C measures" in row.disagreements[0]


def test_the_check_sees_the_wrong_coordinate(monkeypatch):
    monkeypatch.setitem(point_drives.AXES, "x", point_drives.AXES["y"])
    model = Mechanism(**{**FOUR_BAR, "drives": {"h": {"coordinate": "C.x"}}})
    (row,) = model.run(h=59, summary=False).rows
    assert "drives.h: C.x measures" in row.disagreements[0]


def test_the_check_sees_a_misread_pose(monkeypatch):
    monkeypatch.setattr(one_pose, "_long_form", lambda point: {"at": [point[0], point[1] * 1.001]})
    (row,) = Mechanism(**FOUR_BAR).run(phi=10, summary=False).rows
    assert row.disagreements[0].startswith("points.B")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"drives": {"s": {"between": ["A", "A"]}}}, "names A twice"),
        ({"drives": {"s": {"between": ["A", "Z"]}}}, "drives.s: .*point"),
        ({"drives": {"s": {"between": ["B", "M"]}}}, "both on coupler"),
        ({"drives": {"s": {"between": ["A", "C"], "joint": "A"}}}, "not both"),
        ({"drives": {"M": {"between": ["A", "C"]}}}, "a point has"),
        ({"drives": {"s": {"between": ["A", "C"]}, "t": {"between": ["C", "A"]}}}, "too many"),
        ({"drives": {"h": {"coordinate": "C"}}}, '"C.y"'),
        ({"drives": {"h": {"coordinate": "C.z"}}}, "axis"),
        ({"drives": {"h": {"coordinate": "D.x"}}}, "fixed on the frame"),
        ({"links": {**FOUR_BAR["links"], "coupler": ["B", "C"]}}, "points.M: no link lists it"),
        ({"links": {**FOUR_BAR["links"], "crank": ["A", "Z"]}}, "links.crank: .*point"),
        ({"points": {**FOUR_BAR["points"], "M": [1]}}, "points.M: expected a list"),
        ({"points": {**FOUR_BAR["points"], "M": {"at": {"crank": [1, 2]}}}}, "points.M: "),
        ({"points": {}}, r"needs a table \[points\]"),
        ({"space": "spatial", "joints": {"B": "universal"}}, "points.B: .* two axes"),
    ],
)
def test_a_wrong_table_is_refused_at_its_key(changes, message):
    with pytest.raises(InputError, match=message):
        Mechanism(**{**FOUR_BAR, **changes})


@pytest.mark.parametrize("drive", [{"between": ["A", "C"]}, {"coordinate": "C.x"}])
def test_the_drawing_marks_the_named_points_and_not_the_slide(drive):
    model = Mechanism(**{**FOUR_BAR, "drives": {"s": drive}})
    (row,) = model.run(s=model.parameters["s"].default, summary=False).rows
    drawing = model.with_dimensions({}).draw(row)
    names = {entity.name for entity in drawing.entities if isinstance(entity, Mark)}
    assert names >= FOUR_BAR["points"].keys()
    assert "s" not in names


def test_a_stroke_ends_the_branch():
    drives = {"s": {"between": ["A", "C"], "min": 400, "max": "60 cm"}}
    result = Mechanism(**{**BOOM, "drives": drives}).run(s=[450, 650])
    assert result.agrees
    assert result.summary["s_limits"] == pytest.approx([400, 600])
    assert result.summary["D_angle_max"] == pytest.approx(boom_angle(600))
    assert "max of 600" in result.rows[1].reason
