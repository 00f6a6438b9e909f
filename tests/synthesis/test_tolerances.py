import csv

import pytest

import mechgeo


@pytest.fixture(scope="module")
def slider():
    """At phi = 0 the slider is at crank + rod, and at 180 at rod - crank."""
    links = {
        "frame": {"A": [0, 0], "G": [0, 0]},
        "crank": {"bar": ["A", "B"], "length": "crank"},
        "rod": {"bar": ["B", "C"], "length": "rod"},
        "slider": {"G": [0, 0], "C": [0, 0]},
    }
    tables = {"parameters": {"crank": 20, "rod": 70}, "joints": {"G": "P"}, "drives": {"phi": "A"}}
    return mechgeo.Mechanism(space="planar", links=links, **tables)


def test_a_stack_of_two_lengths(slider):
    band = mechgeo.tolerance_band(
        slider, "C.x", {"crank": 0.3, "rod": "1%"}, {"phi": [0, 180]}, samples=400
    )
    assert [*band.worst[0], *band.worst[1]] == pytest.approx([-1, -1, 1, 1])
    assert band.rms == pytest.approx((0.3**2 + 0.7**2) ** 0.5 / 3, rel=0.1)
    assert band.shares == pytest.approx({"rod": 49 / 58, "crank": 9 / 58})
    assert band.result.agrees


def test_mechanisms_that_do_not_assemble_are_counted(slider):
    band = mechgeo.tolerance_band(slider, "C", {"rod": 3}, {"phi": [0, 90], "rod": 21}, samples=200)
    assert band.failing == pytest.approx([0, 0.16], abs=0.06)


def test_the_command(cli, tmp_path):
    run = cli(
        "tolerance",
        "rscr",
        "psi",
        "phi=0",
        "-t",
        "r=0.1",
        "-t",
        "xD=1",
        "-o",
        tmp_path / "band.png",
        "--json",
    )
    assert (run.code, run.json["shares"]) == (0, {"r": 1, "xD": 0})
    assert "did you mean 'psi'" in cli("tolerance", "rscr", "pis", "-t", "r=1").err


def test_a_study_gives_a_table_and_maps(tmp_path):
    result = mechgeo.load("rscr").run(phi=0, r=[25, 45], DC=[60, 70], method="analytic")
    result.export(f"study:{tmp_path / 'study.csv'}", f"study:{tmp_path / 'study.png'}")
    rows = csv.DictReader((tmp_path / "study.csv").read_text().splitlines())
    # A crank needs |DC - r| <= 35.65 and DC + r >= 92.64.
    assert [row["phi_turns_fully"] for row in rows] == ["False", "False", "True", "True"]


@pytest.mark.parametrize("branch", [None, 2])
def test_a_design_problem_keeps_to_one_solution(branch):
    band = mechgeo.tolerance_band("crank-rocker", "l0", {"k": 1e-6}, branch=branch, samples=10)
    assert 0 < abs(band.worst[0]).max() < 1e-3


def test_a_band_at_one_position_is_written_and_listed(slider, tmp_path):
    band = mechgeo.tolerance_band(slider, "C.x", {"rod": 0.5}, phi=0, samples=10)
    table, picture = band.export(tmp_path / "band.csv", tmp_path / "band.svg")
    assert float(
        next(csv.DictReader(table.read_text().splitlines()))["worst high [mm]"]
    ) == pytest.approx(0.5)
    assert "<svg" in picture.read_text()
    assert band.as_json()["rows"][0]["worst"] == pytest.approx([-0.5, 0.5])


def test_too_many_samples_are_refused_at_once(slider):
    with pytest.raises(mechgeo.InputError, match="at 360 positions"):
        mechgeo.tolerance_band(slider, "C", {"rod": 0.5}, phi=range(360), samples=100_000)
