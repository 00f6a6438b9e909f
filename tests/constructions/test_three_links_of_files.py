"""The three-links with crossed bars (5+1+5) and with a pinned ball in a tube (5+3+3)."""

import numpy as np
import pytest

import mechgeo
from mechgeo import InputError, Mechanism


def levers(driver, follower, pivot, gap, kind="R", order=("driver", "follower")):
    """Each of the first three arguments is a point and a direction. T and M are on the bars."""

    def line(given):
        return {"at": list(given[0]), "axis": list(given[1])}

    def tip(given):
        return list(np.add(given[0], 50 * np.divide(given[1], np.linalg.norm(given[1]))))

    links = {
        "frame": {"A": [0, 0, 0], "D": line(pivot)},
        "driver": {"A": [0, 0, 0], "K": line(driver), "S": list(driver[0]), "T": tip(driver)},
        "follower": {
            "D": [0, 0, 0],
            "K": line(follower),
            "L": list(follower[0]),
            "M": tip(follower),
        },
    }
    joints = {"K": {"kind": "crossed-bars", "gap": gap, "links": list(order)}, "D": kind}
    return Mechanism(space="spatial", links=links, joints=joints, drives={"phi": "A"})


def axes_apart(values):
    S, T, L, M = (np.array(values[name]) for name in "STLM")
    normal = np.cross(T - S, M - L)
    return abs((L - S) @ normal) / np.linalg.norm(normal)


UPRIGHT_PIN = ([30, 0, 0], [0, 0, 1])
LEVEL_LEVER = ([0, 0, 0], [1, 0, 0])
UPRIGHT_PIVOT = ([100, 0, 20], [0, 0, 1])


@pytest.mark.parametrize("gap", [8, 0])
def test_a_level_lever_is_a_tangent_to_an_upright_pin(gap):
    result = levers(UPRIGHT_PIN, LEVEL_LEVER, UPRIGHT_PIVOT, gap).run(phi=70, all_branches=True)
    assert result.agrees
    assert {row.method for row in result.rows} == {"constructed"}

    to_pin = 30 * np.exp(1j * np.radians(70)) - 100
    aside = np.arcsin(gap / abs(to_pin))
    angles = {
        np.angle(way * to_pin * np.exp(1j * side * aside), deg=True)
        for side in (1, -1)
        for way in (1, -1)
    }
    assert sorted(result.graphical["D_angle"]) == pytest.approx(sorted(angles), abs=1e-9)
    assert result.graphical["K_angle"] == pytest.approx(90)
    assert result.graphical["K_slide"] == pytest.approx(20)


def test_the_lever_stops_where_its_pivot_is_a_gap_from_the_pin():
    model = levers(UPRIGHT_PIN, LEVEL_LEVER, ([35, 0, 20], [0, 0, 1]), 8)
    limit = np.degrees(np.arccos((30**2 + 35**2 - 8**2) / (2 * 30 * 35)))
    result = model.run(phi=[0, 90])
    assert result.agrees
    assert list(result.status) == ["unreachable", "ok"]
    assert result.summary["phi_limits"] == pytest.approx([limit, 360 - limit], abs=1e-6)
    assert "misses the cylinder" in model.run(phi=0, method="graphical").rows[0].reason


@pytest.mark.parametrize("seed", range(12))
def test_any_two_bars_keep_their_gap_on_both_sides(seed):
    rng = np.random.default_rng(seed)
    driver, follower, pivot = ((rng.uniform(-50, 50, 3), rng.normal(size=3)) for _ in range(3))
    gap = 0.0 if seed % 4 == 3 else rng.uniform(1, 15)
    order = ("driver", "follower") if seed % 2 else ("follower", "driver")
    model = levers(driver, follower, pivot, gap, "P" if seed % 3 == 2 else "R", order)
    result = model.run(phi=[10, 130, 250], all_branches=True, summary=False)
    assert result.agrees, result.disagreements
    assert result.assembled
    for row in result.assembled:
        assert row.method == "constructed"
        assert axes_apart(row.graphical) == pytest.approx(gap, abs=1e-7)
    assert result.drawing().steps


def test_a_wrong_cylinder_fails_the_check(monkeypatch):
    tube = mechgeo.kernel.solids.cylinder_surface
    monkeypatch.setattr(
        "mechgeo.kernel.solids.cylinder_surface",
        lambda frame, radius, half: tube(frame, radius * 1.001, half),
    )
    assert not mechgeo.load("three-link-levers").run(phi=40, summary=False).agrees


@pytest.mark.parametrize(
    ("joint", "cause"),
    [
        ({"kind": "crossed-bars"}, "have a `gap`"),
        ({"kind": "crossed-bars", "gap": -1}, "cannot be negative"),
        ({"kind": "S", "gap": 1}, "only those, have a `gap`"),
    ],
)
def test_a_missing_or_stray_gap_is_refused(joint, cause):
    tables = mechgeo.load("three-link-levers").file.tables
    with pytest.raises(InputError, match=cause):
        Mechanism(**{**tables, "joints": {"K": joint}})


def test_bars_with_no_gap_have_no_solids():
    with pytest.raises(InputError, match="no thickness"):
        mechgeo.load("three-link-levers").run(gap=0, method="analytic").assembly()


def test_the_slotted_tube_keeps_the_pin_in_the_plane_of_its_slot():
    phi = np.arange(0, 360, 40)
    result = mechgeo.load("three-link-slot").run(phi=phi)
    assert result.agrees

    out = np.column_stack([np.cos(np.radians(phi)), np.sin(np.radians(phi)), 0 * phi])
    tube = 30 * out + [0, 0, 20] - [100, 0, 50]
    pin = out * np.sin(np.radians(20)) + [0, 0, np.cos(np.radians(20))]
    arm = np.cross(np.cross(tube, pin), tube)
    assert result.graphical["B_slide"] == pytest.approx(np.linalg.norm(tube, axis=1))
    assert result.graphical["M"] == pytest.approx(
        [100, 0, 50] + 35 * arm / np.linalg.norm(arm, axis=1)[:, None]
    )


@pytest.mark.parametrize(
    ("name", "classes"), [("three-link-levers", [1, 5, 5]), ("three-link-slot", [3, 3, 5])]
)
def test_each_has_its_pair_classes_one_freedom_and_solids_that_clear(name, classes):
    model = mechgeo.load(name)
    result = model.run()
    assert sorted(6 - joint.record.freedoms for joint in result.linkage.joints.values()) == classes
    mobility = model.describe({})["mobility"]
    assert mobility["by the formula"] == mobility["by rank"] == 1
    assert not result.clearance().collides
