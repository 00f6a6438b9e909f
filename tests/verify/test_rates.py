import math

import numpy as np
import pytest

import mechgeo
from mechgeo import InputError, Mechanism
from mechgeo.verify import verify_formula, verify_table
from mechgeo.verify.geometry import Subject

SLIDER = "omega = radians(phi_speed); h = AB*sin(phi) - e; k = AB*cos(phi); x = sqrt(BC^2 - h^2)\n"
VELOCITY = "G_slide_velocity = -omega * (AB*sin(phi) + h*k/x)"
ACCELERATION = "G_slide_acceleration = -omega^2 * (k + (k^2 - h*AB*sin(phi))/x + (h*k)^2/x^3)"
FOUR_BAR = "t3 = atan2(C.y - B.y, C.x - B.x); t4 = atan2(C.y - D.y, C.x - D.x)\n"
FEW = [20, 130, 250, 310]
SHORT_ROD = {"AB": 30, "BC": 15, "e": 0, "u": 40, "v": 25}
"""The crank stops at 30°, where the rod stands upright."""


def short_rod_velocity(phi):
    h, k = 30 * math.sin(math.radians(phi)), 30 * math.cos(math.radians(phi))
    return -h - h * k / math.sqrt(15**2 - h**2)


@pytest.mark.parametrize(
    "last",
    [
        VELOCITY,
        ACCELERATION,
        "B_velocity = [-omega*AB*sin(phi), omega*k, 0]",
        "B_acceleration.x = -omega^2*k",
    ],
)
def test_the_slider_cranks_closed_forms_hold_at_any_dimensions_and_speed(last):
    report = verify_formula("slider-crank", SLIDER + last, phi=FEW)
    assert (report.agrees, report.branches) == (True, [1])
    assert report.varied == ["AB", "BC", "e", "u", "v", "phi_speed"]


@pytest.mark.parametrize(
    "last",
    [
        "rocker_velocity = phi_speed * AB*sin(phi - t3) / (CD*sin(t4 - t3))",
        "D_angle_velocity = phi_speed * AB*sin(phi - t3) / (CD*sin(t4 - t3))",
        "coupler_velocity = phi_speed * AB*sin(t4 - phi) / (BC*sin(t3 - t4))",
        "s = AB*phi_speed^2*cos(phi - t3) + BC*coupler_velocity^2"
        " - CD*rocker_velocity^2*cos(t4 - t3)\n"
        "rocker_acceleration = radians(s) / (CD*sin(t4 - t3))",
    ],
)
def test_the_four_bars_closed_forms(last):
    assert verify_formula("four-bar", FOUR_BAR + last, phi=FEW, branch=2).agrees


def test_an_idle_rod_turns_square_to_itself():
    formula = """
    dx = C.x - B.x; dy = C.y - B.y; dz = C.z - B.z
    rod_velocity.z = degrees(dx*(C_velocity.y - B_velocity.y) - dy*(C_velocity.x - B_velocity.x)) \
        / (dx² + dy² + dz²)
    """
    assert verify_formula("rssr", formula, phi=FEW).agrees


def test_a_piston_between_ball_joints_has_no_idle_spin_either():
    links = {
        "frame": {"D": [0, 0, 0], "A": [400, 0, 100]},
        "boom": {"D": [0, 0, 0], "B": [900, 0, 0]},
    }
    links |= {
        "barrel": {"A": [0, 0, 0], "S": [0, 0, 0]},
        "piston": {"S": [0, 0, 0], "B": [0, 0, 0]},
    }
    boom = Mechanism(
        space="spatial",
        links=links,
        joints={"S": "P", "A": "S", "B": "S"},
        drives={"s": {"joint": "S"}},
    )
    formula = "piston_velocity.y = degrees(-A.z * B_velocity.x) / s^2"
    assert verify_formula(boom, formula, s=[600, 800, 1100]).agrees


def test_the_speed_given_is_held(cli):
    words = (
        "verify",
        "slider-crank",
        "phi=20,130,250",
        "--formula",
        SLIDER.replace("radians(phi_speed)", "4*pi") + VELOCITY,
    )
    done = cli(*words, "--speed", "phi=120rpm")
    assert done.code == 0
    assert "tested at phi_speed=720 only" in done.err
    assert cli(*words, "--json").json["slip"] == "factor"
    report = verify_formula("slider-crank", SLIDER + VELOCITY, phi=FEW, speed={"phi": "-60 rpm"})
    assert report.agrees
    assert {trial.dimensions["phi_speed"] for trial in report.trials} == {-360}


def test_a_wrong_power_of_the_speed_is_caught_though_the_default_is_one():
    report = verify_formula(
        "slider-crank", SLIDER + ACCELERATION.replace("omega^2", "omega"), phi=FEW
    )
    assert (report.agrees, report.trials[0].failures) == (False, 0)
    assert report.holds_when == [{"phi_speed": pytest.approx(math.degrees(1))}]


@pytest.mark.parametrize(
    ("last", "slip", "words"),
    [
        (VELOCITY.replace("= -", "= "), "sign", "only in sign"),
        (VELOCITY + " + 2", "offset", "value - 2"),
        (VELOCITY.replace("omega", "phi_speed"), "radians", "write radians(phi_speed)"),
        ("rod_velocity = -omega*k/x", "radians", "being in radians"),
        ("B_velocity.y = omega*AB*cos(phi*pi/180)", "radians", "written for radians"),
        (VELOCITY.replace("/x", "/(1.00001*x)"), None, "small everywhere"),
        (ACCELERATION.replace("^3", "^3*1.01"), None, "small everywhere"),
    ],
)
def test_slips_and_small_errors_are_caught(last, slip, words):
    report = verify_formula("slider-crank", SLIDER + last, phi=FEW, AB=30, BC=100, e=15, u=40, v=25)
    assert (report.agrees, report.slip) == (False, slip)
    assert words in " ".join(report.findings)


def test_the_analytic_rates_play_no_part(monkeypatch):
    from mechgeo.analytic.motion.positions import Positions

    values = Positions.values
    monkeypatch.setattr(
        Positions,
        "values",
        lambda self, outputs, speeds=None: values(self, outputs, {"phi": 1234.0}),
    )
    assert verify_formula("slider-crank", SLIDER + VELOCITY, phi=FEW).agrees


def test_the_tolerance_is_met_up_to_a_dead_point_and_the_rest_is_counted():
    phi = [*(30 - np.geomspace(10, 1e-6, 40)), 30]
    for last in (VELOCITY, ACCELERATION):
        report = verify_formula(
            "slider-crank", SLIDER + last, SHORT_ROD, phi=phi, speed={"phi": 90}
        )
        (trial,) = report.trials
        assert report.agrees
        assert trial.positions >= 10
        assert 0 < trial.left_out == len(phi) - trial.positions
        assert f"{trial.left_out} of 41 positions are left out" in report.notes[-1]


def test_a_parallelogram_is_not_taken_for_the_branch_that_crosses_it():
    model, near = mechgeo.load("four-bar"), np.geomspace(1e-7, 10, 30)
    values = {"AB": 30, "CD": 30, "BC": 90, "AD": 90, "phi": [*-near, 0, *near]}
    geometry = Subject(model, speed={"phi": 1}).construct(values, ["rocker_velocity"])
    for position in geometry.positions:
        phi = math.radians(position.at["phi"])
        crossed = -(90**2 - 30**2) / (90**2 + 30**2 - 2 * 90 * 30 * math.cos(phi))
        for found in (each for each in position.graphical.values() if "rocker_velocity" in each):
            assert found["rocker_velocity"] == pytest.approx(
                1 if found["C.y"] * phi > 0 else crossed, rel=1e-8
            )
    assert len(geometry.positions[-1].margins) == 2


def test_a_table_of_rates(cli, write):
    rows = [f"{phi},{2 * short_rod_velocity(phi):.5f}" for phi in (-20, 5, 25, 29.999999)]
    path = write("t.csv", "\n".join(["phi,G_slide_velocity", *rows]))
    words = "verify", "slider-crank", "BC=15", "e=0", "--table", path
    done = cli(*words, "--speed", "phi=2rad/s")
    assert done.code == 0
    assert "agrees with the geometry in 3 values" in done.out
    assert "1 of 4 values are left out" in done.err
    assert "constant factor: the geometry has 0.5 times" in cli(*words).out
    wrong = write("wrong.csv", f"phi,G_slide_velocity\n25,{short_rod_velocity(25) + 2e-5:.5f}")
    assert not verify_table("slider-crank", wrong, SHORT_ROD).agrees


def test_mechgeos_own_table_of_rates_passes(tmp_path):
    result = mechgeo.load("five-bar").run(
        phi=[80, 100], speed={"phi": "30 rpm"}, all_branches=True, summary=False
    )
    (path,) = result.export(tmp_path / "t.csv")
    report = verify_table("five-bar", path, speed={"phi": "30 rpm"})
    assert report.agrees
    assert any(entry.name == "C_acceleration.x" for entry in report.entries)
    assert not verify_table("five-bar", path).agrees


def test_a_scripts_own_rates_take_the_speed_too():
    formula = "S_speed = radians(phi_speed) * r*e*sin(phi) / S"
    report = verify_formula("three-link-euler", formula, phi=[40, 130], R=200, r=100, e=90)
    assert (report.agrees, report.varied) == (True, ["phi_speed"])


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("G_slide_velocity = omega", {}, r"begin with omega = radians\(phi_speed\)"),
        (SLIDER + VELOCITY, {"speed": {"phi": 0}}, "nothing moves"),
        (SLIDER + VELOCITY, {"speed": {"psi": 1}}, "unknown input 'psi'"),
        (SLIDER + VELOCITY, {"speed": 5}, "give each speed with its input"),
        (SLIDER + VELOCITY, {**SHORT_ROD, "phi": 30}, "cannot be tested at any of these positions"),
    ],
)
def test_bad_input(formula, options, message):
    with pytest.raises(InputError, match=message):
        verify_formula("slider-crank", formula, **options)


def test_a_pressure_angle_is_tested_against_the_loci():
    right = "C_pressure_angle = asin(abs(AB*sin(phi) - e) / BC)"
    assert verify_formula("slider-crank", right, phi=FEW).agrees
    assert not verify_formula("slider-crank", right.replace("asin", "atan"), phi=FEW).agrees
