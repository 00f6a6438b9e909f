"""The links and joints that a script records give it a linkage, states, a mobility and rates."""

from itertools import product

import numpy as np
import pytest

import mechgeo
from mechgeo import ORIGIN, InputError, Length, Vector, X, Y, Z, construction, polar
from mechgeo.analytic import cos, sin

SCRIPTS = ["rscr", "spherical-four-bar", "hooke-joint", "three-link-csc"]


def differences(model, name, phi, speed, **options):
    """The velocity and the acceleration of an output of the formula, by central differences."""
    step = 0.05
    values = model.solve(phi=phi + step * np.arange(-2, 3), **options)[name]
    velocity = np.tensordot([1, -8, 0, 8, -1], values, 1) / (12 * step) * speed
    acceleration = np.tensordot([-1, 16, -30, 16, -1], values, 1) / (12 * step**2) * speed**2
    return velocity, acceleration


@pytest.mark.parametrize(("name", "branch"), [*product(SCRIPTS, [1, 2]), ("three-link-tube", 1)])
def test_the_rates_are_the_derivatives_of_the_formula(name, branch):
    model = mechgeo.load(name)
    result = model.run(phi=52, speed={"phi": -70}, branch=branch, summary=False)
    assert result.agrees
    rated = [output for output in result.graphical if f"{output}_velocity" in result.analytic]
    assert {result.graphical[output].ndim for output in rated} == {1, 2}
    for output in rated:
        velocity, acceleration = differences(model, output, 52, -70, branch=branch)
        assert result.analytic[f"{output}_velocity"][0] == pytest.approx(velocity, abs=1e-6)
        assert result.analytic[f"{output}_acceleration"][0] == pytest.approx(acceleration, abs=1e-4)


def test_rscr_has_the_structure_of_its_paper(cli):
    info = cli("info", "rscr", "--json").json
    assert (info["mobility"]["by the formula"], info["mobility"]["by rank"]) == (1, 1)
    assert info["groups"][1] == "coupler, rocker: spatial dyad, with B (S), C (C), D (R)"


def test_rates_of_two_inputs_agree_with_the_papers_and_replace_none_of_its_outputs():
    result = mechgeo.load("bennett-5r").run(phi=50, lam=20, speed={"phi": 30, "lam": -11})
    assert result.agrees
    found = result.analytic
    assert found["gamma_velocity"] == pytest.approx(found["gamma_rate"])
    assert np.linalg.norm(found["C_velocity"]) == pytest.approx(found["C_speed"][0])
    assert found["C_acceleration"].shape == (1,)


def test_workers_give_the_same_rates_and_units():
    model = mechgeo.load("rscr")
    here, there = (
        model.run(phi=[10, 200], speed={"phi": 5}, summary=False, jobs=jobs) for jobs in (None, 2)
    )
    assert there.analytic["psi_velocity"] == pytest.approx(here.analytic["psi_velocity"])
    assert there.units["psi_velocity"] == "deg/s"
    assert "psi_velocity" not in model.run(phi=10, summary=False).units


@pytest.mark.parametrize("name", ["rscr", "four-bar", "rssr", "spatial-7r", "three-link-levers"])
@pytest.mark.parametrize("method", ["both", "graphical", "analytic"])
def test_a_state_has_the_rows_points_and_closed_joints(name, method):
    result = mechgeo.load(name).run(phi=[20, 35], method=method, summary=False)
    for index, row in enumerate(result.rows):
        state = result.state(index)
        assert state.linkage is result.linkage
        assert max(map(state.misfit, state.linkage.joints)) < 1e-9
        for point in row.values.keys() & state.points.keys():
            assert tuple(state.point(point)) == pytest.approx(row.values[point], abs=1e-7)


@pytest.mark.parametrize("name", ["rscr", "four-bar", "rssr"])
def test_a_states_rates_move_each_point_as_its_output_says(name):
    result = mechgeo.load(name).run(phi=70, speed={"phi": 100}, summary=False)
    state = result.state()
    for point, link in state.linkage.points.items():
        if link != "frame":
            rates = state.rates[link]
            velocity = rates.velocity + (rates.angular_velocity * np.radians(1)).cross(
                state.point(point) - rates.point
            )
            assert tuple(velocity) == pytest.approx(
                result.analytic[f"{point}_velocity"][0], abs=1e-8
            )


def test_what_has_no_links_has_no_state(tmp_path):
    assert mechgeo.load("cone-paraboloid").run(z=8, summary=False).linkage is None
    result = mechgeo.load("four-bar-double-rocker").run(phi=[0, 70])
    assert result.state(0) is None
    (path,) = result.export(tmp_path / "stored.json")
    for ask in (mechgeo.Result.state, mechgeo.Result.assembly):
        with pytest.raises(mechgeo.InputError, match="holds numbers and no model"):
            ask(mechgeo.Result.read(path))


@construction(
    analytic=lambda phi, r: [{"s": r * cos(phi), "far": abs(r * cos(phi) + 0.999 * r)}], sweep="phi"
)
def yoke(d, phi=0, r: Length = 30):
    B = d.point(polar(r, phi), "B")
    G = d.project(B, d.xline(ORIGIN, X), "G")
    d.link("crank", ORIGIN, B)
    d.joint("A", "R", ORIGIN, ["frame", "crank"])
    d.joint("B", "pin-in-slot", B, ["crank", "yoke"], Y)
    d.joint("G", "P", G, ["yoke", "frame"], X)
    return [{"s": G.x, "far": abs(G.x + 0.999 * r)}]


def test_a_planar_script_with_a_slot_and_a_slide():
    result = yoke.run(phi=[40, 179.5], speed={"phi": "2 rad/s"}, summary=False)
    assert result.linkage.space == "planar"
    assert result.analytic["s_velocity"] == pytest.approx([-60 * sin(40), -60 * sin(179.5)])
    assert result.analytic["crank_velocity"] == pytest.approx(np.degrees(2))
    # This output follows the slide nearly everywhere. Where it does not, it gets no rate.
    assert np.isnan(result.analytic["far_velocity"][1])


@pytest.mark.parametrize("side", [1, -1])
def test_a_script_can_record_crossed_bars(side):
    def lever(phi):
        to_pin = polar(30, phi) - Vector(100, 0)
        return np.degrees(
            np.arctan2(to_pin.y, to_pin.x) + side * np.arcsin(8 / to_pin.length)
        ) % 360, to_pin

    @construction(
        analytic=lambda phi: [{"psi": lever(phi)[0]}], sweep="phi", outputs={"psi": mechgeo.Angle}
    )
    def levers(d, phi=0):
        (psi, to_pin), D = lever(phi), Vector(100, 0)
        along = polar(1, psi)
        d.link("driver", ORIGIN, polar(30, phi))
        d.link("follower", D, D + 150 * along)
        d.joint("A", "R", ORIGIN, ["frame", "driver"])
        d.joint("D", "R", D, ["frame", "follower"])
        d.joint(
            "K",
            "crossed-bars",
            D + along * to_pin.dot(along),
            ["driver", "follower"],
            Z,
            second_axis=along,
            gap=8,
        )
        return [{"psi": psi}]

    result = levers.run(phi=70, speed={"phi": 3}, summary=False)
    assert result.analytic["psi_velocity"][0] == pytest.approx(differences(levers, "psi", 70, 3)[0])


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"bend": 120}, "do not move as the ball-in-tube pair A allows"),
        ({"method": "analytic"}, "only when both sides run"),
    ],
)
def test_where_there_are_no_rates_a_note_says_why(values, cause):
    result = mechgeo.load("three-link-tube").run(phi=30, speed={"phi": 10}, summary=False, **values)
    assert "S2_velocity" not in result.analytic
    assert cause in result.notes[0]


def test_a_joint_takes_only_its_own_dimension(d):
    with pytest.raises(InputError, match="takes no `gap`"):
        d.joint("A", "screw", ORIGIN, ["frame", "nut"], gap=2)


def screw_jack(fixed_link, **thread):
    @construction(analytic=lambda phi: [{"lift": phi / 90}], sweep="phi")
    def jack(d, phi=0):
        nut = Z * (phi / 90)
        d.link("nut", nut + 5 * Z, nut, nut + polar(20, phi))
        d.joint("H", "screw", nut, [fixed_link, "nut"], Z, **thread)
        return [{"lift": nut.z}]

    return jack


def test_a_screw_has_rates_with_its_pitch_and_asks_for_it_without():
    given = {"phi": 30, "speed": {"phi": 180}, "summary": False}
    assert screw_jack("frame", pitch=4).run(**given).analytic["H_velocity"][0] == pytest.approx(
        [0, 0, 2], abs=1e-9
    )
    assert "pitch=" in screw_jack("frame").run(**given).notes[0]


def test_no_mobility_is_given_if_no_joint_is_on_the_frame():
    assert "fixed link" in screw_jack("ground", pitch=4).describe({})["mobility"]
