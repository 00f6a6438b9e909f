"""Overconstrained linkages whose numbers were rounded, as when they are copied from CAD."""

import math
import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import mechgeo
from mechgeo import Mechanism
from mechgeo.check.as_written.rounding import beyond_rounding
from mechgeo.linkage.rounding import rounded_numbers
from mechgeo.models.mechanism import rounded

BENNETT = """
space = "spatial"
loop = [
  { joint = "A", a = 100, alpha = 30 },
  { joint = "B", a = 141.421356, alpha = 45 },
  { joint = "C", a = 100, alpha = 30 },
  { joint = "D", a = 141.421356, alpha = 45 },
]
drives.phi.joint = "A"
"""

HOOKE = """
space = "spatial"
links.frame.A = { at = [-50, 0, 0], axis = [1, 0, 0] }
links.frame.D = { at = [43.301, 25, 0], axis = [0.866025, 0.5, 0] }
links.inp.A = { at = [-50, 0, 0], axis = [1, 0, 0] }
links.inp.B = { at = [0, 0, 0], axis = [0, 0, 1] }
links.cross.B = { at = [0, 0, 0], axis = [0, 0, 1] }
links.cross.C = { at = [0, 0, 0], axis = [-0.5, 0.866025, 0] }
links.out.C = { at = [0, 0, 0], axis = [-0.5, 0.866025, 0] }
links.out.D = { at = [43.301, 25, 0], axis = [0.866025, 0.5, 0] }
drives.phi = { joint = "A" }
"""

CHANGE = re.compile(r"([\d.]+) is taken as ([\d.]+)")


def sin(degrees):
    return math.sin(math.radians(degrees))


def loaded(tmp_path, text):
    path = tmp_path / "rounded.toml"
    path.write_text(text)
    return mechgeo.load(path)


def changes(notes):
    return {float(was): float(now) for was, now in CHANGE.findall(" ".join(notes))}


def rounded_to(node, decimals):
    if isinstance(node, dict):
        return {key: rounded_to(inner, decimals) for key, inner in node.items()}
    if isinstance(node, list | np.ndarray):
        return [rounded_to(inner, decimals) for inner in node]
    return round(float(node), decimals) if isinstance(node, float) else node


def dh_loop(*rows, **tables):
    loop = [{"joint": name, "a": a, "alpha": alpha} for name, (a, alpha) in zip("ABCDE", rows)]  # noqa: B905
    return {"space": "spatial", "loop": loop, "drives": {"phi": "A"}, **tables}


def drawn(points, links, space="spatial", **tables):
    links = {link: {name: points[name] for name in names} for link, names in links.items()}
    return {"space": space, "links": links, "drives": {"phi": "A"}, **tables}


FOUR_LINKS = {"frame": "AD", "crank": "AB", "coupler": "BC", "rocker": "CD"}


def bennett(random):
    alpha, beta, scale = random.uniform(20, 50), random.uniform(60, 110), random.uniform(80, 200)
    return dh_loop(*[(scale * sin(alpha), alpha), (scale * sin(beta), beta)] * 2)


def goldberg(random):
    """Two Bennett loops share a link, which is taken out, and a link of each are made one."""
    alpha, beta, gamma = random.uniform(20, 40), random.uniform(45, 60), random.uniform(70, 100)
    a, b, c = (random.uniform(80, 200) * np.sin(np.radians([alpha, beta, gamma]))).tolist()
    return dh_loop((c, gamma), (a, alpha), (b, beta), (c, gamma), (a + b, alpha + beta))


def bennett_in_pose(random):
    """Its joints are the corners of a skew isogram, and each axis is square to its two sides."""
    p, q, height = random.uniform(40, 90, 3)
    angle = random.uniform(0.7, 1.3)
    x, y = q * math.cos(angle), q * math.sin(angle)
    corners = [[p, 0, 0], [x, y, height], [-p, 0, 0], [-x, -y, height]]
    corners = Rotation.random(rng=random).apply(corners)
    points = {}
    for k, name in enumerate("ABCD"):
        axis = np.cross(corners[k - 1] - corners[k], corners[(k + 1) % 4] - corners[k])
        points[name] = {"at": corners[k], "axis": axis / np.linalg.norm(axis)}
    return drawn(points, FOUR_LINKS)


def spherical(random):
    centre = random.uniform(-50, 50, 3)
    axes = Rotation.random(4, rng=random).apply([0, 0, 1])
    points = {
        name: {"at": centre + random.uniform(60, 120) * axis, "axis": axis}
        for name, axis in zip("ABCD", axes, strict=True)
    }
    return drawn(points, FOUR_LINKS)


def tilted_slider_crank(random):
    x, y, z = Rotation.random(rng=random).as_matrix()
    places = {"A": 0 * x, "B": 20 * x + 25 * y, "C": 110 * x + 5 * y}
    points = {name: {"at": at, "axis": z} for name, at in places.items()}
    points["D"] = {"at": 120 * x, "axis": x}
    return drawn(points, FOUR_LINKS, joints={"D": "P"})


def tilted_four_bar(random):
    x, _, z = Rotation.random(rng=random).as_matrix()
    links = {"frame": {"A": {"at": 0 * x, "axis": z}, "D": {"at": 90 * x, "axis": z}}}
    for link, length in {"crank": 20, "coupler": 70, "rocker": 60}.items():
        links[link] = {"bar": list(FOUR_LINKS[link]), "length": length}
    return {"space": "spatial", "links": links, "drives": {"phi": "A"}}


def double_parallelogram(random):
    pivots = np.array([[0, 0], [100, 0], [50, 60]]) + random.uniform(-20, 20, (3, 2))
    crank = random.uniform(15, 30, 2)
    points = dict(zip("ACEBDF", [*pivots, *(pivots + crank)], strict=True))
    links = {"frame": "ACE", "first": "AB", "second": "CD", "third": "EF", "coupler": "BDF"}
    return drawn(points, links, "planar")


FAMILIES = [
    bennett,
    goldberg,
    bennett_in_pose,
    spherical,
    tilted_slider_crank,
    tilted_four_bar,
    double_parallelogram,
]


def test_a_rounded_bennett_loop_runs_with_the_exact_length(tmp_path):
    result = loaded(tmp_path, BENNETT).run(phi=range(0, 360, 60), summary=False)
    assert result.agrees
    assert all(row.graphical and row.analytic for row in result.rows)
    assert changes(result.notes) == {141.421356: pytest.approx(100 * math.sqrt(2), abs=1e-9)}
    assert "a of the loop's row 2" in result.notes[0]


@pytest.mark.parametrize("method", ["both", "graphical", "analytic"])
def test_a_rounded_hooke_joint_turns_by_its_law(tmp_path, method):
    angles = np.arange(0, 360, 60)
    result = loaded(tmp_path, HOOKE).run(phi=angles, method=method, summary=False)
    assert not any(row.disagreements for row in result.rows)
    assert changes(result.notes) == {43.301: pytest.approx(50 * 0.866025, abs=1e-9)}
    turned = np.radians([row.values["D_angle"] for row in result.rows])
    cosine = 0.866025 / math.hypot(0.866025, 0.5)
    assert np.tan(turned) == pytest.approx(np.tan(np.radians(angles)) * cosine, abs=1e-8)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("decimals", [2, 5])
def test_a_rounded_linkage_moves_as_the_exact_one(family, decimals):
    tables = family(np.random.default_rng(6))
    exact = Mechanism(**tables)
    model = Mechanism(**rounded_to(tables, decimals))
    angles = exact.parameters["phi"].default + np.array([2.0, 5.0])

    result = model.run(phi=angles, method="analytic", summary=False)
    made = changes(result.notes)
    assert made
    assert all(abs(now - was) <= 0.50001 * 10**-decimals for was, now in made.items())
    for row in result.rows:
        assert max(map(row.state.misfit, result.linkage.joints)) < 1e-11
    # An axis that is off by its rounding moves the points by that part of the size, or a few.
    near = 10 * 10**-decimals * result.linkage.size
    assert model.solve(phi=angles)["C"] == pytest.approx(exact.solve(phi=angles)["C"], abs=near)


def test_a_parameter_is_changed_wherever_it_was_given_and_others_follow_it():
    rows = (100, 30), ("b", 45), (100, 30), ("2*half", 45)
    model = Mechanism(**dh_loop(*rows, parameters={"b": 141.4, "half": "b/2"}))
    for given, typed in ({}, 141.4), ({"b": 141.421}, 141.421):
        result = model.run(phi=100, summary=False, **given)
        assert result.agrees
        assert result.rows[0].status == "ok"
        assert changes(result.notes) == {typed: pytest.approx(100 * math.sqrt(2), abs=1e-9)}
    assert "141.4 is taken as 141.42135" in model.describe({})["rounding"][0]


@pytest.mark.parametrize("length", ["14.142 cm", "100*1.41421"])
def test_a_number_in_a_text_is_changed(length):
    model = Mechanism(**dh_loop(*[(100, 30), (length, 45)] * 2))
    result = model.run(phi=100, summary=False)
    assert result.agrees
    assert result.linkage.size == pytest.approx(100 * math.sqrt(2), abs=1e-9)


def test_the_number_with_most_decimals_is_changed():
    model = Mechanism(**dh_loop(*[(100.5, 30), (142.1285, 45)] * 2))
    assert list(changes(model.describe({})["rounding"])) == [142.1285]


def test_a_whole_number_is_exact_unless_it_is_typed_with_decimals(tmp_path):
    text = BENNETT.replace("141.421356", "141.422")
    assert not changes(loaded(tmp_path, text.replace("100", "100.0")).describe({})["rounding"])
    made = changes(loaded(tmp_path, text.replace("100", "100.000")).describe({})["rounding"])
    assert made[141.422] / made[100] == pytest.approx(math.sqrt(2), abs=1e-11)


def test_a_misfit_beyond_the_rounding_is_measured_and_not_mended():
    result = Mechanism(**dh_loop(*[(100, 30), (141.45, 45)] * 2)).run(phi=100, summary=False)
    assert result.rows[0].status == "unreachable"
    assert "cannot close, by about" in result.rows[0].reason
    assert "drives" not in result.rows[0].reason
    (misfit,) = re.findall(r"fail to close by up to ([\d.]+) mm, and no change", result.notes[0])
    assert 0.003 < float(misfit) < 0.06  # the length is 0.029 too great


@pytest.mark.parametrize(
    "rows",
    [
        [(100, 30), (141.42135624, 45)] * 2,
        [(100.5, 30), (201, 90)] * 2,
        [(20.5, 0), (70.25, 0), (60.125, 0), (90.1, 0)],
    ],
)
def test_a_linkage_that_runs_keeps_its_numbers(rows):
    model = Mechanism(**dh_loop(*rows))
    result = model.run(phi=100, summary=False)
    assert result.agrees
    assert result.rows[0].status == "ok"
    assert not result.notes
    assert result.linkage is model.file.default


def test_the_rounding_of_each_kind_of_number():
    link = {"A": [0.866025, 0.5, 0.0], "B": [123.457, 1.23457], "C": ["0.5*a", 100.0, 2 / 3]}
    found = rounded_numbers({"links": {"frame": link}, "parameters": {"a": 2.5}})
    decimals = {number.value: number.decimals for number in found}
    assert decimals == {2.5: 1, 0.866025: 6, 0.5: 6, 123.457: 3, 1.23457: 5}


def test_the_check_refuses_a_change_beyond_the_rounding(monkeypatch):
    tables = dh_loop(*[(100, 30), (141.425, 45)] * 2)
    monkeypatch.setattr(rounded, "_rounding", lambda copies: 20 * copies[0].rounding)
    result = Mechanism(**tables).run(phi=100, summary=False)
    assert not result.agrees
    assert "141.425 was taken as 141.42135" in result.rows[0].disagreements[0]


@pytest.mark.parametrize(
    ("typed", "used"),
    [(100, 100.001), (100.0, 100.001), (2.5, 2.551), ("2*a", "2.001*a"), ("1.5 cm", "1.5 m")],
)
def test_the_check_takes_nothing_else_for_rounding(typed, used):
    assert list(beyond_rounding({"a": [typed]}, {"a": [used]}))
    assert not list(beyond_rounding({"a": [typed]}, {"a": [typed]}))
