"""The rates of inputs that an expression ties to others, and of inputs that accelerate."""

import json
import math

import numpy as np
import pytest

import mechgeo
from mechgeo import Mechanism
from mechgeo.cli import main
from mechgeo.errors import InputError

TIE = "2*phi + 10*sin(phi)"
MOTION = {"speed": {"phi": 50}, "acceleration": {"phi": -70}}
SECONDS = 1e-3


def arm(**more):
    """Two links of 60 and 40, with the tip T."""
    links = {
        "frame": {"A": [0, 0]},
        "arm": {"bar": ["A", "B"], "length": 60},
        "forearm": {"bar": ["B", "T"], "length": 40},
    }
    return Mechanism(space="planar", links=links, drives={"phi": "A", "lam": "B"}, **more)


def differences(model, output, phi, **others):
    """The velocity and the acceleration under `MOTION`, by central differences."""
    moments = (phi + 50 * t - 35 * t**2 for t in (-SECONDS, 0, SECONDS))
    before, here, after = (model.solve(phi=each, **others)[output] for each in moments)
    return (after - before) / (2 * SECONDS), (after - 2 * here + before) / SECONDS**2


def test_a_tied_input_moves_as_its_expression_makes_it(capsys):
    assert main(["run", "five-bar", "phi=30", "lam=2*phi", "--speed", "phi=60rpm", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    velocity = printed["rows"][0]["analytic"]["C_velocity"]
    assert velocity[:2] == pytest.approx([-148.1, 173.4], abs=0.05)
    assert printed["speeds"] == {"phi": 360, "lam": 720}
    assert printed["ties"] == {"lam": "2*phi"}


@pytest.mark.parametrize("lam", [TIE, "phi*k", "30"])
def test_run_and_solve_differentiate_twice_through_a_tie(lam):
    model = arm(parameters={"k": -1.5})
    phi = np.array([10.0, 130, 250])
    motion = MOTION | ({"speed": {"phi": 50, "lam": 0}} if lam == "30" else {})
    velocity, acceleration = differences(model, "T", phi, lam=lam)
    ran = model.run(phi=phi, lam=lam, summary=False, **motion).analytic
    for found in (ran, model.solve(phi=phi, lam=lam, **motion)):
        assert found["T_velocity"] == pytest.approx(velocity, abs=1e-3)
        assert found["T_acceleration"] == pytest.approx(acceleration, abs=1e-3)


def test_a_tie_holds_in_a_study_of_its_own_factor():
    found = arm(parameters={"k": 1}).solve(k=[2, 3], phi=[0, 90], lam="k*phi", speed={"phi": 10})
    assert found["B_angle_velocity"] == pytest.approx([20, 20, 30, 30])


def test_a_tie_is_in_the_units_of_its_inputs():
    links = {"frame": {"A": [0, 0], "G": [0, 1]}, "pinion": {"A": [0, 0]}, "rack": {"G": [0, 0]}}
    drives = {"phi": "A", "s": "G"}
    model = Mechanism(space="planar", units="in", links=links, joints={"G": "P"}, drives=drives)
    found = model.solve(phi=30, s="phi/10", speed={"phi": 20}, acceleration={"phi": 5})
    assert found["G_slide_velocity"] == pytest.approx([2 * 25.4])
    assert found["G_slide_acceleration"] == pytest.approx([0.5 * 25.4])


def test_a_rate_that_conflicts_with_a_tie_is_refused():
    model = arm()
    found = model.solve(phi=0, lam="2*phi", speed={"phi": 5, "lam": 10})
    assert found["B_angle_velocity"] == pytest.approx([10])
    with pytest.raises(InputError, match=r"speed of lam cannot be 7 deg/s, since lam=2\*phi"):
        model.solve(phi=0, lam="2*phi", speed={"phi": 5, "lam": 7})
    with pytest.raises(InputError, match="makes it vary"):
        model.run(phi=[0, 90], lam=TIE, speed={"lam": 7})
    with pytest.raises(InputError, match="acceleration of lam"):
        model.run(phi=0, lam="2*phi", acceleration={"lam": 7})


@pytest.mark.parametrize(
    ("given", "degrees"),
    [("-40rad/s2", -math.degrees(40)), ("3 rad/s²", math.degrees(3)), ("9deg/s^2", 9), (4, 4)],
)
def test_an_acceleration_has_a_unit(given, degrees):
    found = arm().solve(phi=0, lam=0, acceleration={"phi": given})
    assert found["A_angle_acceleration"] == pytest.approx([degrees])


@pytest.mark.parametrize("given", [{"phi": "3 mm/s2"}, {"phi": "3 rpm"}, {"psi": 3}, 3])
def test_a_wrong_acceleration_is_refused(given):
    with pytest.raises(InputError, match=r"acceleration|psi"):
        arm().solve(phi=0, acceleration=given)


def test_a_parameter_may_be_called_acceleration():
    model = arm(parameters={"acceleration": 1})
    assert model.solve(phi=10, lam="acceleration*phi", acceleration=3)["B_angle"] == pytest.approx(
        30
    )


def test_an_acceleration_is_stored(tmp_path):
    stored = tmp_path / "run.json"
    command = ["run", "five-bar", "phi=30", "lam=2*phi", "--acceleration", "phi=-40rad/s2"]
    assert main([*command, "--no-summary", "-o", str(stored)]) == 0
    expected = {"phi": -math.degrees(40), "lam": -math.degrees(80)}
    assert mechgeo.Result.read(stored).accelerations == pytest.approx(expected)


@pytest.mark.parametrize(("name", "output"), [("rscr", "C"), ("three-link-euler", "S")])
def test_a_script_accelerates(name, output):
    model = mechgeo.load(name)
    _, acceleration = differences(model, output, 30.0)
    result = model.run(phi=30, summary=False, **MOTION)
    assert result.agrees
    assert result.analytic[f"{output}_acceleration"] == pytest.approx(acceleration, abs=1e-3)


def test_a_script_is_told_the_speed_of_a_tied_input():
    model = mechgeo.load("bennett-5r")
    velocity, _ = differences(model, "C", 30.0, lam=TIE)
    result = model.run(phi=30, lam=TIE, summary=False, **MOTION)
    assert result.agrees
    assert result.graphical["C_speed"] == pytest.approx(np.linalg.norm(velocity), abs=1e-3)
    assert "drum_acceleration" not in result.rows[0].values
    assert any("steady speeds" in note and "drum_acceleration" in note for note in result.notes)


def test_a_dimension_that_follows_an_input_is_said_to_be_left_out_of_the_rates():
    model = mechgeo.load("four-bar")
    given = {"phi": 30, "AB": "30 + phi/100", "method": "analytic", "summary": False}
    assert not model.run(**given).notes
    (note,) = model.run(**given, speed={"phi": 10}).notes
    assert note.startswith("AB changes with an input")
