"""Tables and sheets are in the file's units or the chosen ones. JSON and geometry stay in mm."""

import csv
import math
import re

import ezdxf
import numpy as np
import pytest

import mechgeo
from mechgeo.export.charts import charts
from mechgeo.export.scene import Scene


def read_csv(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def line_with(text, start):
    return next(line for line in text.splitlines() if line.startswith(start))


def test_a_run_is_shown_in_the_units_of_its_file(cli, trammel, tmp_path):
    outcome = cli("run", trammel, "s=0.3", "--speed", "s=0.2", "-o", tmp_path / "rows.csv")
    assert outcome.code == 0
    assert "l=0.5m" in outcome.out
    assert not re.search(r"\bmm\b", outcome.out)
    assert line_with(outcome.out, "H_slide [m]").split()[2:4] == ["0.400000000"] * 2
    (row,) = read_csv(tmp_path / "rows.csv")
    assert float(row["s [m]"]) == 0.3
    assert float(row["B.y graphical [m]"]) == pytest.approx(0.4)
    assert float(row["B_velocity.y analytic [m/s]"]) == pytest.approx(-0.15)
    assert float(row["B_acceleration.y analytic [m/s²]"]) == pytest.approx(-0.04 * 0.25 / 0.4**3)


def test_chosen_units_change_tables_and_not_json(cli, slider_crank, tmp_path):
    words = ["run", slider_crank, "phi=90", "r=3,4", "e=0", "--method", "analytic", "--json"]
    files = ["-o", tmp_path / "rows.csv", "-o", f"study:{tmp_path / 'study.csv'}"]
    assert cli(*words, "--units", "m,rad", *files).json == cli(*words).json
    row = read_csv(tmp_path / "rows.csv")[1]
    assert float(row["phi [rad]"]) == pytest.approx(math.pi / 2)
    assert float(row["O_angle analytic [rad]"]) == pytest.approx(math.pi / 2)
    assert float(row["r [m]"]) == float(row["A.y analytic [m]"]) == pytest.approx(0.1016)
    study = read_csv(tmp_path / "study.csv")[1]
    assert float(study["G_slide_range [m]"]) == pytest.approx(0.2032)
    assert float(study["G_slide_min_at [rad]"]) == pytest.approx(math.pi)


def test_an_area_is_converted_as_a_square(cli):
    area = mechgeo.load("five-bar").run(phi=0, method="analytic").summary["C_region_area"]
    outcome = cli("run", "five-bar", "phi=0", "--method", "analytic", "--units", "cm")
    *_, shown = line_with(outcome.out, "C_region_area [cm²]").split()
    assert float(shown) == pytest.approx(area / 100)


@pytest.mark.parametrize("units", ["furlong", "m,in", ""])
def test_wrong_units_are_refused(cli, units):
    outcome = cli("run", "four-bar", "--units", units)
    assert outcome.code == 2
    assert "--units" in outcome.err
    assert not outcome.out


def test_info_warns_of_a_unit_that_is_not_converted(cli, slider_crank):
    slider_crank.write_text(slider_crank.read_text().replace('"cm"', '"hand"'))
    outcome = cli("info", slider_crank)
    assert outcome.code == 0
    assert "'hand' is no unit" in outcome.err


def test_a_message_names_the_unit_of_a_slide(cli, trammel):
    assert "at s=300mm" in cli("info", trammel).out


def test_charts_of_a_slide_in_metres(trammel):
    result = mechgeo.load(trammel).run(s="0.1,0.3", method="analytic").shown_in("cm")
    place, speed, _ = charts(Scene(result), ["H_slide"])[0]
    assert (place.x_label, place.y_label) == ("s [cm]", "H slide [cm]")
    (line,) = place.series
    assert (np.nanmin(line.x), np.nanmax(line.x)) == pytest.approx((-50, 50), abs=0.01)
    assert np.nanmax(np.abs(np.hypot(line.x, line.y) - 50)) < 1e-6
    (line,) = speed.series
    assert speed.y_label.endswith("[cm/s]")
    assert np.interp(30, line.x, line.y) == pytest.approx(-0.1 * 30 / 40, rel=1e-3)


def test_a_sheet_is_lettered_in_inches_and_drawn_in_millimetres(slider_crank, tmp_path):
    result = mechgeo.load(slider_crank).run(phi=60, summary=False)
    result.export(tmp_path / "plan.dxf", units="in")
    document = ezdxf.readfile(tmp_path / "plan.dxf")
    assert document.units == ezdxf.units.MM
    figures = {}
    for dimension in document.modelspace().query("DIMENSION"):
        (text,) = dimension.get_geometry_block().query("MTEXT")
        figures[round(dimension.get_measurement(), 3)] = text.text
    assert figures[101.6] == "4"
    texts = [each.dxf.text for each in document.modelspace().query("TEXT")]
    assert {"in", "G slide [in]", "e = 0.787402 in"} <= set(texts)


def test_a_report_in_the_units_of_its_file(trammel):
    from mechgeo.export.report import tables

    result = mechgeo.load(trammel).run(s=0.3, method="analytic")
    assert "H slide [m]" in tables.rows(result)
    assert ">0.400000<" in tables.rows(result)
    assert "s limits [m]</th><td>−0.500000, 0.500000" in tables.summary(result)


# The other commands


def test_a_tolerance_is_in_the_unit_of_its_dimension(cli, slider_crank, trammel):
    for amount in (0.01, "0.254mm"):
        band = mechgeo.tolerance_band(slider_crank, "A.x", {"r": amount}, phi=0, samples=10)
        assert band.tolerances == {"r": 0.01}
        assert band.worst[1] == pytest.approx([0.254])

    words = ["tolerance", trammel, "B.y", "s=0.3", "-t", "l=1mm", "--samples", "10"]
    high = math.sqrt(501**2 - 300**2) - 400
    assert cli(*words, "--json").json["rows"][0]["worst"][1] == pytest.approx(high)
    assert f"{high / 1000:.9f}" in cli(*words).out
    assert f"{high / 10:.7f}" in cli(*words, "--units", "cm").out


@pytest.mark.parametrize("table", ["x,y\n0.15,0.2\n0.2,0.15\n", "x [mm],y [cm]\n150,20\n200,15\n"])
def test_tracking_in_metres(cli, trammel, write, tmp_path, table):
    outcome = cli("track", trammel, "P", write("path.csv", table), "-o", tmp_path / "inputs.csv")
    assert outcome.code == 0
    rows = read_csv(tmp_path / "inputs.csv")
    assert [row["status"] for row in rows] == ["ok", "ok"]
    assert [float(row["s [m]"]) for row in rows] == pytest.approx([0.3, 0.4])
    assert [float(row["P.x [m]"]) for row in rows] == pytest.approx([0.15, 0.2])


def test_a_synthesised_file_keeps_its_units(cli, trammel, write, tmp_path):
    trammel.write_text(
        trammel.read_text().replace("0.5, min = 0.4, max = 0.9", '"20in", min = 16, max = "0.9m"')
    )
    table = write("heights.csv", "s,H_slide\n0.16,0.63\n0.25,0.6\n0.39,0.52\n")  # for l = 0.65
    files = ["-o", tmp_path / "found.toml", "-o", tmp_path / "found.svg"]
    words = ["--template", trammel, "--effort", "0.1", "--tolerance", "0.001mm", *files]
    outcome = cli("synth", "function", table, *words)
    assert outcome.code == 0
    assert "l [in]" in outcome.out
    assert "greatest error [m]" in outcome.out

    found = mechgeo.load(tmp_path / "found.toml")
    assert found.file.tables["units"] == "m"
    assert found.parameters["l"].default == pytest.approx(650 / 25.4)
    assert found.parameters["s"].default == 0.16
    assert found.file.tables["start"]["B"] == pytest.approx([0, 0.63])


def test_a_formula_is_in_the_units_of_the_file(trammel, slider_crank):
    assert mechgeo.verify_formula(trammel, "H_slide = sqrt(l^2 - s^2)").agrees
    assert mechgeo.verify_formula(trammel, "H_slide = sqrt(0.25 - s^2)", l=0.5, stroke=1).agrees
    assert not mechgeo.verify_formula(trammel, "H_slide = sqrt(l^2 - s^2) + 0.001").agrees
    rate = "H_slide_velocity = -s * s_speed / sqrt(l^2 - s^2)"
    assert mechgeo.verify_formula(trammel, rate, s="0.1,0.3", l=0.5).agrees
    mixed = "G_slide = r*cos(phi) + sqrt(l^2 - (r*sin(phi) - e)^2)"
    assert mechgeo.verify_formula(slider_crank, mixed, phi="10,100").agrees


@pytest.mark.parametrize(
    ("table", "code"),
    [
        ("s,H_slide\n0.3,0.4000\n", 0),
        ("s [mm],H_slide [in]\n300,15.748\n", 0),
        ("s,H_slide\n0.3,0.4002\n", 1),
    ],
)
def test_a_table_is_in_the_units_of_the_file(cli, trammel, write, table, code):
    outcome = cli("verify", trammel, "--table", write("table.csv", table))
    assert outcome.code == code
    assert "H_slide [m]" in outcome.out


@pytest.mark.parametrize(
    ("units", "gear", "law"),
    [
        ("in", "pin = 10G + 30°", "lift = 2·sin(φ)"),
        ("mm,rad", f"pin = {math.radians(10) / 25.4:.4g}G + 0.5236", "lift = f(φ)"),
    ],
)
def test_a_gear_and_a_law_are_lettered_in_the_shown_units(units, gear, law, tmp_path):
    model = mechgeo.Mechanism(
        space="planar",
        units="in",
        links={
            "frame": {"A": [0, 0], "G": [0, 0], "H": [0, 5], "E": [10, 10]},
            "crank": {"bar": ["A", "B"], "length": 2},
            "rod": {"bar": ["B", "C"], "length": 7},
            "slider": {"C": [0, 0], "G": [0, 0]},
            "follower": {"H": [0, 5], "T": [0, 6]},
            "wheel": {"bar": ["E", "M"], "length": 1},
        },
        joints={"G": "P", "H": "P"},
        drives={
            "phi": "A",
            "lift": {"joint": "H", "law": "2*sin(phi)"},
            "pin": {"joint": "E", "follows": "G", "ratio": 10, "offset": 30},
        },
        start={"phi": 0, "C": [9, 0]},
    )
    sheet = tmp_path / "sheet.dxf"
    model.run(phi=40, summary=False).export(sheet, units=units)
    lettering = [text.dxf.text for text in ezdxf.readfile(sheet).query("TEXT")]
    assert gear in lettering
    assert law in lettering
