import csv
from pathlib import Path

import numpy as np
import pytest

import mechgeo

SAMPLE = Path(__file__).parents[2] / "samples" / "mixer_path.csv"
T = np.linspace(0, 8, 33)


@pytest.fixture(scope="module")
def arm():
    """Two bars of 30 and 20, so that the tip reaches the ring from 10 to 50."""
    links = {
        "frame": {"A": [0, 0]},
        "upper": {"A": [0, 0], "B": [30, 0]},
        "lower": {"B": [0, 0], "P": [20, 0]},
    }
    return mechgeo.Mechanism(space="planar", links=links, drives={"phi": "A", "lam": "B"})


def tip(phi, lam):
    place = 30 * np.exp(1j * np.radians(phi)) + 20 * np.exp(1j * np.radians(phi + lam))
    return np.column_stack([place.real, place.imag])


def test_a_path_of_known_5r_inputs_is_tracked_back():
    phi, lam = 50 + 60 * T, 20 - 50 * T
    model = mechgeo.load("bennett-5r")
    path = model.solve(phi=phi, lam=lam, paired=True)["C"]
    found = mechgeo.track(model, "C", path, {"phi": 45, "lam": 25}, t=T)
    assert found.result.agrees
    assert found.distance.max() < 1e-6
    assert np.r_[found.inputs["phi"], found.inputs["lam"]] == pytest.approx(
        np.r_[phi, lam], abs=1e-6
    )
    assert found.rates["phi"] == pytest.approx(60, abs=1e-5)


def test_a_five_bar():
    links = {"frame": {"A": [0, 0], "E": [60, 0]}} | {
        a + b: {"bar": [a, b], "length": length}
        for a, b, length in zip("ABDE", "BCCD", (15, 55, 55, 15), strict=True)
    }
    model = mechgeo.Mechanism(space="planar", links=links, drives={"phi": "A", "lam": "E"})
    path = np.column_stack([30 + 4 * np.cos(T), 46 + 4 * np.sin(T)]) * [
        1,
        np.sign(model.solve(phi=0)["C"][0, 1]),
    ]
    found = mechgeo.track(model, "C", path)
    assert set(found.status) == {"ok"}
    assert found.distance.max() < 1e-6


def test_the_inputs_go_smoothly_through_a_singular_position(arm):
    lam = 41 - 10 * T
    found = mechgeo.track(arm, "P", tip(20 * T, lam), {"lam": 41}, t=T)
    assert found.inputs["lam"] == pytest.approx(lam, abs=1e-6)
    ((first, last),) = found.stretches(found.singular)
    assert 3.5 <= first < 4.1 < last <= 4.75


def test_points_out_of_reach_get_the_nearest_position(arm):
    found = mechgeo.track(arm, "P", [(40, 0), (45, 5), (48, 36), (40, 20)])
    assert found.off.tolist() == [False, False, True, False]
    assert (*found.reached[2], found.distance[2]) == pytest.approx((40, 30, 0, 10), abs=1e-5)


def test_the_command(cli, tmp_path):
    run = cli("track", "bennett-5r", "C", SAMPLE, "-o", tmp_path / "angles.csv", "--json")
    assert (run.code, run.json["off"], run.json["jump"]) == (0, [], [])
    rows = list(csv.DictReader((tmp_path / "angles.csv").read_text().splitlines()))
    assert [float(row["phi [deg]"]) for row in rows] == [
        row["at"]["phi"] for row in run.json["rows"]
    ]
    assert "did you mean 'C'" in cli("track", "bennett-5r", "c", SAMPLE).err


def test_long_steps_over_a_smooth_surface_are_not_singular():
    """At alpha2 = 90 the surface is a torus with a hole, on which no position is singular."""
    t = np.array([0, 0.5, 0.9, 1, 1.3, 1.35, 2])
    phi, lam = 20 + 200 * t, 10 + 60 * t**2
    path = mechgeo.load("bennett-5r").solve(phi=phi, lam=lam, paired=True)["C"]
    found = mechgeo.track("bennett-5r", "C", path, t=t)
    assert set(found.status) == {"ok"}
    assert found.rates["lam"] == pytest.approx(120 * t, abs=1e-5)


def test_a_path_in_the_other_half_names_its_branch():
    below = [(50, -70), (45, -75)]
    assert mechgeo.track("five-bar", "C", below).other_branch == 2
    assert mechgeo.track("five-bar", "C", below, branch=2).error < 1e-6
    assert mechgeo.track("five-bar", "C", [(50, -500)]).other_branch is None


@pytest.mark.parametrize(
    ("text", "t"), [("Time (ms),x,y\n0,40,0\n250,40,5", 0.25), ("40 0\n40 5", 1)]
)
def test_the_forms_of_a_planar_path(arm, write, text, t):
    found = mechgeo.track(arm, "P", write("path.csv", text))
    assert found.t.tolist() == [0, t]
    assert found.reached[1] == pytest.approx([40, 5, 0])


@pytest.mark.parametrize(
    ("target", "point", "cause"), [("five-bar", "A", "no input moves"), ("bennett-5r", "C", "z")]
)
def test_what_cannot_be_led_in_the_plane_is_refused(target, point, cause):
    with pytest.raises(mechgeo.InputError, match=rf"\b{cause}\b"):
        mechgeo.track(target, point, [(40, 60), (50, 60)])


def test_slides_go_far_beyond_the_size_of_their_links():
    upward = {"at": [0, 0], "axis": [0, 1]}
    links = {
        "frame": {"A": [0, 0]},
        "bridge": {"A": [0, 0], "B": upward},
        "carriage": {"B": upward, "P": [5, 5]},
    }
    gantry = mechgeo.Mechanism(
        space="planar", links=links, joints={"A": "P", "B": "P"}, drives={"u": "A", "v": "B"}
    )
    found = mechgeo.track(gantry, "P", [(305, 5), (5, -795)])
    assert set(found.status) == {"ok"}
    assert [*found.inputs["u"], *found.inputs["v"]] == pytest.approx([300, 0, 0, -800], abs=1e-6)
