import tomllib
from pathlib import Path

import numpy as np
import pytest

import mechgeo
from mechgeo import InputError, Mechanism, Unreachable, synthesise
from mechgeo.synthesis.writing import mechanism_text

SAMPLES = Path(__file__).parents[2] / "samples"
KNOWN = {"crank": 20, "coupler": 70, "rocker": 60, "frame": 90}
QUICK = {"effort": 0.15, "best": 1}


def known(phi, side=1):
    """That crank-rocker, with its point at (30, 20): x, y, the coupler's angle and the rocker's."""
    B = 20 * np.exp(1j * np.radians(phi))
    turn = np.exp(
        1j * (np.angle(90 - B) + side * np.arccos((1300 + abs(90 - B) ** 2) / (140 * abs(90 - B))))
    )
    P = B + (30 + 20j) * turn
    return {
        "x": P.real,
        "y": P.imag,
        "angle": np.angle(turn, deg=True),
        "psi": np.angle(B + 70 * turn - 90, deg=True),
    }


def columns(phi, names, side=1):
    every = {"phi": np.array(phi, float), **known(np.array(phi, float), side)}
    return {name: every[name] for name in names.split()}


def constructed(found, tmp_path):
    """The best design's file, read back and constructed at its inputs."""
    (path,) = found.export(tmp_path / "found.toml")
    result = mechgeo.load(path).run(found.best.inputs, paired=True, summary=False)
    assert result.agrees
    return result.graphical


def places(target, axes="xy"):
    return np.column_stack([target[axis] for axis in axes])


def is_known(design):
    return {name: design.parameters[name] for name in KNOWN} == pytest.approx(KNOWN)


@pytest.mark.parametrize("count", [3, 4, 5])
def test_poses_are_met_exactly_and_in_order(count, tmp_path):
    target = columns([300, 10, 75, 140, 220][:count], "x y angle", side=-1)
    target["angle"] += 40
    found = synthesise("motion", target, best=2)
    drawn = constructed(found, tmp_path)
    aim = (drawn["Q"] - drawn["P"]) @ [1, 1j, 0]
    assert found.best.method == "Burmester"
    assert drawn["P"][:, :2] == pytest.approx(places(target), abs=1e-6)
    assert aim / abs(aim) == pytest.approx(np.exp(1j * np.radians(target["angle"])), abs=1e-7)
    assert abs(np.sign(np.diff(found.best.inputs["phi"])).sum()) == count - 1
    assert count < 5 or is_known(found.best)


@pytest.mark.parametrize(
    ("phi", "sides", "defect"),
    [
        ([0, 70, 140, 210, 280], [1, 1, -1, 1, 1], "branch"),
        ([0, 140, 70, 280, 210], [1] * 5, "order"),
    ],
)
def test_an_exact_four_bar_with_a_defect_is_not_offered(phi, sides, defect):
    target = columns(phi, "x y angle", np.array(sides))
    found = synthesise("motion", target, crank=True, tolerance=0.01, search="directed")
    assert not found.designs
    assert f"{defect} defect" in found.notes[0]
    with pytest.raises(Unreachable, match="no planar four-bar was found"):
        _ = found.best


@pytest.mark.parametrize("count", [3, 4, 5, 8])
def test_pairs_of_a_four_bar_give_it_back_without_offsets(count):
    best = synthesise(
        "function", columns(np.linspace(20, 200, count), "phi psi"), size=90, best=1
    ).best
    assert best.method == "Freudenstein"
    assert best.parameters == pytest.approx(KNOWN)


def test_five_pairs_keep_their_own_zeros(tmp_path):
    target = columns([310, 350, 40, 90, 150], "phi psi")
    target = {"phi": target["phi"] - 25, "psi": target["psi"] - 70}
    found = synthesise("function", target, best=1)
    assert found.best.method == "Burmester"
    assert found.best.inputs["phi"] == pytest.approx([285, 325, 375, 425, 485])
    assert constructed(found, tmp_path)["D_angle"] == pytest.approx(target["psi"], abs=1e-6)


@pytest.mark.parametrize("names", ["x y", "x y phi"])
def test_a_coupler_curve_is_met(names, tmp_path):
    target = columns(np.arange(12) * -30 + 8 * np.sin(np.arange(12)), names)
    found = synthesise("path", target, **QUICK)
    assert constructed(found, tmp_path)["P"][:, :2] == pytest.approx(places(target), abs=0.05)
    assert "phi" not in target or found.best.inputs["phi"] == pytest.approx(target["phi"])


def test_constraints_hold_in_the_file_and_a_seed_repeats():
    asked = {"transmission": 35, "time_ratio": 1.2, "size": 160, "seed": 3, **QUICK}
    best = synthesise("path", SAMPLES / "stride.csv", **asked).best
    summary = Mechanism(**tomllib.loads(best.text)).run(phi=0).summary
    assert summary["phi_turns_fully"]
    assert summary["C_pressure_angle_max"] <= 55
    assert summary["time_ratio"] == pytest.approx(1.2, rel=1e-3)
    assert max(best.parameters[name] for name in KNOWN) <= 160
    assert synthesise("path", SAMPLES / "stride.csv", **asked).best.text == best.text


def test_the_errors_of_a_long_target_are_those_of_every_row():
    target = columns(np.arange(0, 360, 2), "x y phi")
    target["y"][2] += 1
    best = synthesise("path", target, **QUICK).best
    assert (best.errors.argmax(), best.error) == (2, pytest.approx(1, abs=0.01))


def test_a_random_search_is_bettered_by_a_descent():
    drawn, combined = (
        synthesise("path", SAMPLES / "stride.csv", search=search, tolerance="20%", **QUICK).best
        for search in ("random", "combined")
    )
    assert drawn.method == "random search"
    assert combined.error < drawn.error / 2


def test_a_spherical_template_finds_the_mechanism_that_made_the_path():
    template = SAMPLES / "spherical_template.toml"
    best = synthesise("path", SAMPLES / "spherical_path.csv", template=template, **QUICK).best
    made = {"crank": 28, "coupler": 72, "rocker": 55, "frame": 80, "reach": 50, "bearing": 35}
    assert best.parameters == pytest.approx(made, abs=0.3)


def bounded(value, low, high):
    return {"value": value, "min": low, "max": high}


@pytest.fixture
def slider():
    """A crank about Z drives a slider along Z through a rod with two balls."""
    return Mechanism(
        space="spatial",
        parameters={
            "crank": bounded(15, 10, 40),
            "rod": bounded(120, 80, 150),
            "offset": bounded(20, 10, 35),
        },
        links={
            "frame": {"A": [0, 0, 0], "G": ["offset", 0, 0]},
            "crank": {"A": [0, 0, 0], "B": ["crank", 0, 0]},
            "rod": {"B": [0, 0, 0], "C": ["rod", 0, 0]},
            "slider": {"C": [0, 0, 0], "G": [0, 0, 0]},
        },
        joints={"B": "S", "C": "S", "G": "P"},
        drives={"turn": {"joint": "A"}},
    )


def test_a_spatial_template_gives_a_slide_on_the_branch_that_is_wanted(slider, tmp_path):
    phi = np.arange(0.0, 200, 40)
    slide = -np.sqrt(100**2 - np.abs(38 * np.exp(1j * np.radians(phi)) - 25) ** 2)
    found = synthesise(
        "function", {"phi": phi, "psi": slide}, template=slider, search="directed", best=1
    )
    assert constructed(found, tmp_path)["G_slide"] == pytest.approx(slide, abs=1e-5)


def test_a_template_is_kept_within_its_bounds(slider):
    found = synthesise(
        "function", {"phi": [0, 90], "psi": [300, 290]}, template=slider, search="directed"
    )
    assert "no mechanism within the template's bounds" in found.reason


def test_a_pose_may_be_given_by_two_points(tmp_path):
    model = mechgeo.load(SAMPLES / "spherical_template.toml")
    made = model.solve(phi=[0, 60, 120, 200], crank=25, reach=45)
    target = {f"{name}.{axis}": made[name][:, k] for name in "PC" for k, axis in enumerate("xyz")}
    found = synthesise("motion", target, template=model, search="directed", best=1)
    drawn = constructed(found, tmp_path)
    assert np.array([drawn["P"], drawn["C"]]) == pytest.approx(
        np.array([made["P"], made["C"]]), abs=1e-5
    )


def test_what_the_sides_disagree_on_is_not_offered(monkeypatch, caplog):
    monkeypatch.setattr(mechgeo.Result, "disagreements", ["C differs"])
    found = synthesise("function", columns(np.linspace(20, 200, 8), "phi psi"), search="directed")
    assert not found.designs
    assert "fails the check" in found.reason


def test_any_tables_survive_being_written():
    tables = {
        "name": 'a "b"\n[c]',
        "space": "spatial",
        "loop": [{"joint": "A'", "a": 1.5}, {"joint": "B", "a": "2 * l"}],
        "links": {"link 1.x": {"Ж": {"at": [1, 2, 3]}}},
        "drives": {"phi": "A"},
    }
    assert tomllib.loads(mechanism_text(tables)) == tables


LINE = {"x": [0, 1, 2], "y": [0, 1, 3]}


@pytest.mark.parametrize(
    ("kind", "target", "options", "message"),
    [
        ("pth", LINE, {}, "did you mean 'path'"),
        ("motion", LINE, {}, "needs a column headed angle"),
        ("function", {"phi": [1, 2]}, {}, "needs a column headed psi"),
        ("function", {"phi": [1, 1], "psi": [1, 2]}, {}, "same in every row"),
        ("path", {"x": [1], "y": [1]}, {}, "has 1 row"),
        ("path", {"x": [1, 1], "y": [2, 2]}, {}, "at one place"),
        ("path", {"x": [1, 2], "y": [1]}, {}, "equally long"),
        ("path", {"x": [1, 2], "y": [1, np.nan]}, {}, "finite"),
        ("path", {**LINE, "z": [0, 0, 1]}, {}, "spatial template"),
        ("path", LINE, {"time_ratio": "0.5"}, "1 or more"),
        ("path", LINE, {"transmission": 95}, "below 90"),
        ("path", LINE, {"tolerance": "tight"}, "tolerance must be"),
        ("path", LINE, {"seed": -1}, "whole number"),
        ("path", LINE, {"template": "rscr"}, "not a script"),
        ("path", LINE, {"template": SAMPLES / "four_bar.toml"}, "nothing to vary"),
        ("path", LINE, {"template": SAMPLES / "spherical_template.toml"}, "column headed z"),
        ("motion", {**LINE, "angle": [0, 1, 2]}, {"template": SAMPLES / "four_bar.toml"}, "add Q"),
    ],
)
def test_bad_requests_are_refused(kind, target, options, message):
    with pytest.raises(InputError, match=message):
        synthesise(kind, target, **options)


def test_with_two_inputs_nothing_is_said_of_a_crank():
    links = {
        "frame": {"A": [0, 0]},
        "upper": {"A": [0, 0], "B": [30, 0]},
        "lower": {"B": [0, 0], "P": ["reach", 0]},
    }
    parameters = {"reach": {"value": 12, "min": 10, "max": 40}}
    arm = Mechanism(
        space="planar", parameters=parameters, links=links, drives={"phi": "A", "lam": "B"}
    )
    target = {"phi": [0, 90], "lam": [90, 0], "x": [30, 0], "y": [20, 50]}
    best = synthesise("path", target, template=arm, search="directed", best=1).best
    assert best.parameters == pytest.approx({"reach": 20}, abs=1e-5)
    assert best.turns_fully is None
