"""Drives that a law sets: from inputs, with dwells, and from joints that are placed before them."""

import math

import numpy as np
import pytest

from mechgeo import Mechanism
from mechgeo.errors import InputError
from mechgeo.linkage import reading
from mechgeo.readers.expression import FUNCTIONS

CAM = "40*{0}(mod(phi, 360), 30, 120) - 40*{0}(mod(phi, 360), 200, 320)"


def sector_gear(gear, **more):
    """A crank-rocker whose rocker, at D, drives a wheel at E."""
    links = {
        "frame": {"A": [0, 0], "D": [90, 0], "E": [150, 0]},
        "crank": {"A": [0, 0], "B": [0, 20]},
        "coupler": {"B": [0, 20], "C": [70, 55]},
        "rocker": {"C": [70, 55], "D": [90, 0]},
        "wheel": {"E": [150, 0], "M": [170, 0]},
    }
    drives = {"phi": "A", "g": {"joint": "E", **gear}}
    return Mechanism(space="planar", links=links, drives=drives, **more)


def four_bar_and_wheel(lengths, gear, rocker_end, rack=False):
    """The same with any lengths. The rocker's end is given, which sets where its angle is zero."""
    frame, crank, coupler = lengths
    links = {
        "frame": {"A": [0, 0], "D": [frame, 0], "E": [150, 0]},
        "crank": {"bar": ["A", "B"], "length": crank},
        "coupler": {"bar": ["B", "C"], "length": coupler},
        "rocker": {"D": [0, 0], "C": rocker_end},
        "wheel": {"E": [0, 0], "M": [20, 0]},
    }
    return Mechanism(
        space="planar",
        links=links,
        joints={"E": "P" if rack else "R"},
        drives={"phi": "A", "g": {"joint": "E", **gear}},
        start={"C": [frame, 100]},
    )


def cam_and_slider(law, **more):
    """A dial at A, and a slider-crank of 30 and 100 whose crank a law turns."""
    links = {
        "frame": {"A": [0, 80], "E": [0, 0], "G": [0, 0]},
        "dial": {"A": [0, 0], "N": [10, 0]},
        "crank": {"bar": ["E", "B"], "length": 30},
        "rod": {"bar": ["B", "C"], "length": 100},
        "slider": {"C": [0, 0], "G": [0, 0]},
    }
    drives = {"phi": "A", "lam": {"joint": "E", "law": law}}
    return Mechanism(space="planar", links=links, joints={"G": "P"}, drives=drives, **more)


def stroke(lam):
    lam = np.radians(lam)
    return 30 * np.cos(lam) + np.sqrt(100**2 - (30 * np.sin(lam)) ** 2)


def checked(model, **values):
    result = model.run(**values)
    assert result.agrees, result.verdict
    assert not result.unchecked
    assert not result.notes
    return result


def same_angles(a, b):
    return np.allclose((np.asarray(a) - b + 180) % 360 - 180, 0, atol=1e-7)


def counted(angles):
    return np.unwrap(angles, period=360)


def test_a_sector_gear_on_a_rocker():
    result = checked(sector_gear({"follows": "D", "ratio": -2}), phi=[0, 90, 200])
    for row in result.rows:
        for side in (row.graphical, row.analytic):
            assert same_angles(side["E_angle"], -2 * side["D_angle"])
    assert abs(result.rows[1].values["D_angle"]) > 1
    assert result.summary["E_angle_range"] == pytest.approx(2 * result.summary["D_angle_range"])


@pytest.mark.parametrize("method", ["both", "graphical"])
def test_a_followed_rocker_passes_180_without_a_jump(method):
    model = four_bar_and_wheel((90, 20, 80), {"follows": "D", "ratio": 0.37}, [20, -55])
    result = model.run(phi="0:360:20", method=method)
    assert method == "graphical" or result.agrees
    rocker = result.graphical["D_angle"]
    assert np.ptp(rocker) > 300  # as it is reported
    assert same_angles(result.graphical["E_angle"], 0.37 * counted(rocker))


def test_a_wheel_at_half_the_speed_of_a_drag_link_takes_two_turns():
    model = four_bar_and_wheel((20, 60, 70), {"follows": "D", "ratio": 0.5}, [65, 0])
    result = checked(model, phi="0:720:60")
    assert same_angles(result.graphical["E_angle"], 0.5 * counted(result.graphical["D_angle"]))
    assert result.summary["phi_period"] == 720

    listed = checked(model, phi=420, all_branches=True, summary=False)
    assert len(listed.rows) == 2
    assert same_angles(listed.graphical["E_angle"][0], result.graphical["E_angle"][7])
    steps = " ".join(str(step) for step in listed.drawing(0).steps)
    assert f"D_angle = {counted(result.graphical['D_angle'])[7]:.6g}" in steps


def test_a_rack_on_a_drag_link_never_comes_back():
    model = four_bar_and_wheel((20, 60, 70), {"follows": "D", "ratio": 0.1}, [65, 0], rack=True)
    result = checked(model, phi=[-720, 0, 360, 1080], summary=False)
    assert result.graphical["E_slide"] - result.graphical["E_slide"][1] == pytest.approx(
        [-72, 0, 36, 108]
    )


def test_a_belt_keeps_the_forearm_level_and_a_differential_takes_the_mean():
    links = {
        "frame": {"A": [0, 0], "E": [-50, 0], "F": [-90, 0]},
        "arm": {"bar": ["A", "B"], "length": 60},
        "forearm": {"bar": ["B", "T"], "length": 40},
        "side": {"E": [0, 0]},
        "cage": {"F": [0, 0]},
    }
    drives = {
        "belt": {"joint": "B", "follows": "A", "ratio": -1},
        "mean": {"joint": "F", "law": "(A + lam)/2"},
        "phi": "A",
        "lam": "E",
    }
    model = Mechanism(space="planar", links=links, drives=drives)
    assert model.inputs == ("phi", "lam")
    result = checked(model, phi=[30, 250, 400], lam=20)
    assert np.allclose(result.graphical["T"] - result.graphical["B"], [40, 0, 0])
    assert same_angles(result.graphical["F_angle"], [25, 135, 210])


def test_a_law_follows_a_joint_on_into_a_later_dyad():
    links = {
        "frame": {"A": [0, 0], "D": [90, 0], "E": [200, 0], "G": [200, 0]},
        "rod": {"bar": ["M", "K"], "length": 100},
        "slider": {"K": [0, 0], "G": [0, 0]},
        "wheel": {"bar": ["E", "M"], "length": 30},
        "crank": {"bar": ["A", "B"], "length": 20},
        "coupler": {"bar": ["B", "C"], "length": 80},
        "rocker": {"bar": ["D", "C"], "length": 60},
    }
    drives = {"phi": "A", "g": {"joint": "E", "law": "2.5*abs(D - 120) + 20"}}
    start = {"C": [60, 60], "K": [300, 0]}
    model = Mechanism(space="planar", links=links, joints={"G": "P"}, drives=drives, start=start)
    result = checked(model, phi="0:360:45")
    assert result.graphical["G_slide"] == pytest.approx(
        stroke(2.5 * abs(result.graphical["D_angle"] - 120) + 20)
    )
    assert result.summary["G_slide_max"] == pytest.approx(stroke(20))
    assert not result.summary.get("phi_change_points")


@pytest.mark.parametrize("shape", ["ramp", "harmonic", "cycloidal"])
def test_a_rise_a_dwell_and_a_return(shape):
    result = checked(cam_and_slider(CAM.format(shape) + " + 20"), phi=[0, 52.5, 75, 150, 260, 700])
    quarter = {"ramp": 0.25, "harmonic": 0.5 - 0.5**1.5, "cycloidal": 0.25 - 0.5 / math.pi}[shape]
    lam = np.array([20, 20 + 40 * quarter, 40, 60, 40, 20])
    assert result.graphical["G_slide"] == pytest.approx(stroke(lam))
    summary = result.summary
    assert (summary["G_slide_min"], summary["G_slide_max"]) == pytest.approx(stroke([60, 20]))
    assert summary["G_slide_min_at"] == pytest.approx(120)
    assert summary["phi_turns_fully"]
    assert "time_ratio" not in summary


@pytest.mark.parametrize(
    ("law", "period"),
    [("2*phi + 10*sin(phi)", None), ("phi/2 + 5*cos(phi/3)", 2160), ("max(0, 30*sin(phi))", None)],
)
def test_the_period_is_that_of_the_law(law, period):
    assert checked(cam_and_slider(law), phi=[10, 400]).summary.get("phi_period") == period


@pytest.mark.parametrize("law", ["min(mod(phi, 360), 90)", "mod(phi, 120)*0.75"])
def test_a_law_may_jump(law):
    result = checked(cam_and_slider(law), phi=[0, 120, 360, 720, -360])
    assert result.graphical["G_slide"][2:] == pytest.approx([130, 130, 130])
    assert result.summary["G_slide_min"] == pytest.approx(stroke(90))


def test_a_law_that_never_repeats_is_not_taken_round():
    result = checked(cam_and_slider("min(phi, 90)"), phi=[-400, 30, 390])
    assert result.graphical["G_slide"] == pytest.approx(stroke([-400, 30, 90]))


LAWS = [
    "2*phi + 10*sin(phi)",
    "20*tan(phi/5) + 3*cot(40 + phi/9)",
    "asin(sin(phi)/2) + acos(cos(phi)/3) + atan(phi/50) + atan2(sin(phi), 2 + cos(phi))",
    "hypot(phi, 40) + sqrt(phi + 5) + 9*ln(phi + 9) + exp(phi/100)",
    "(phi/90 - 2)^3 + (phi + 9)^0.7 + 2^(phi/99) + 50*(phi + 9)^-2",
    "abs(phi - 101)*sign(phi - 151) + min(phi, 61) + max(phi, 201) + mod(phi, 77)",
    "degrees(radians(phi)^2)/9",
]


def test_these_laws_use_every_function():
    assert [name for name in FUNCTIONS if name not in " ".join(LAWS)] == ["negative"]


@pytest.mark.parametrize("law", [*LAWS, CAM.format("cycloidal")])
def test_rates_are_the_derivatives_through_the_law(law):
    model = cam_and_slider(law)
    assert model.run(phi=[13, 113], summary=False).agrees
    phi = np.arange(13.0, 300, 25)
    step = 0.01
    before, here, after = (model.solve(phi=phi + k * step)["G_slide"] for k in (-1, 0, 1))
    rates = model.solve(phi=phi, speed={"phi": 1})
    assert rates["G_slide_velocity"] == pytest.approx((after - before) / (2 * step), abs=1e-5)
    second = (after - 2 * here + before) / step**2
    assert rates["G_slide_acceleration"] == pytest.approx(second, abs=1e-6)


@pytest.mark.parametrize("ratio", [-2, 0.37])
def test_rates_go_through_a_followed_joint(ratio):
    rates = sector_gear({"follows": "D", "ratio": ratio}).solve(phi="0:360:30", speed={"phi": 50})
    for rate in ("velocity", "acceleration"):
        assert rates[f"wheel_{rate}"] == pytest.approx(ratio * rates[f"rocker_{rate}"])


def test_a_law_is_in_the_units_of_its_file():
    links = {"frame": {"A": [0, 0], "G": [0, 1]}, "cam": {"A": [0, 0]}, "follower": {"G": [0, 0]}}
    model = Mechanism(
        space="planar",
        units="in",
        parameters={"lift": "5 cm"},
        links=links,
        joints={"G": "P"},
        drives={"phi": "A", "s": {"joint": "G", "law": "1 + lift*sin(phi)"}},
    )
    assert checked(model, phi=30).graphical["G_slide"] == pytest.approx([25.4 + 25])
    assert model.solve(phi=30, lift=8)["G_slide"] == pytest.approx([25.4 + 40])


@pytest.mark.parametrize("method", ["both", "graphical", "analytic"])
def test_where_a_law_has_no_value_nothing_assembles(method):
    result = cam_and_slider("asin(2*sin(phi))").run(phi=[10, 60], method=method)
    assert list(result.status) == ["ok", "unreachable"]
    assert "the law of lam has no value" in result.rows[1].reason


@pytest.mark.parametrize(
    ("gear", "words"),
    [
        ({"follows": "E"}, "drives.g follows itself"),
        ({"law": "2*g"}, "drives.g follows itself"),
        ({"law": "2*psi"}, "psi"),
        ({"law": "wobble(phi)"}, "wobble"),
        ({"law": "ramp(phi, 3)"}, "ramp takes"),
        ({"law": "sin(phi, 3)"}, "wrong arguments"),
        ({"law": "1/0"}, "1/0"),
        ({"law": 3}, "expected text"),
        ({"law": "phi", "follows": "phi"}, "not both"),
        ({"law": "phi", "ratio": 2}, "follows"),
    ],
)
def test_a_wrong_law_is_refused(gear, words):
    with pytest.raises(InputError, match=words):
        sector_gear(gear)


def test_a_law_of_a_joint_that_it_places_is_refused_by_name():
    with pytest.raises(InputError, match=r"drives\.lam is circular: it follows G"):
        cam_and_slider("phi + G/10").run(phi=0)


def test_a_misread_law_is_found(monkeypatch):
    read = reading.with_laws

    def misread(drives, tables, *others):
        return read(drives, {**tables, "g": {**tables["g"], "ratio": 0.38}}, *others)

    monkeypatch.setattr(reading, "with_laws", misread)
    result = sector_gear({"follows": "D", "ratio": 0.37}).run(phi=90, summary=False)
    assert "drives.g: the turn at E measures" in result.rows[0].disagreements[0]
