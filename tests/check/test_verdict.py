"""The verdict says what was compared and no more, wherever a result is shown."""

import csv
import json
import sys
from dataclasses import replace
from pathlib import Path

import ezdxf
import pytest

import mechgeo
from mechgeo.check.rows import Method, Row, Status, Summary
from mechgeo.cli.result_text import result_text
from mechgeo.export.charts import charts
from mechgeo.export.scene import Scene

FORMAT_1 = Path(__file__).parent / "format_1" / "result.json"

UNITS = {"phi": "deg", "s": "mm", "P": "mm", "psi": "deg", "s_max_at": "deg", "phi_limits": "deg"}

CRANK = """
from math import cos, radians, sin

from mechgeo import Angle, Length, construction, polar


def formula(phi, r):
    return [{"B": (r * cos(radians(phi)), r * sin(radians(phi)), 0), "reach": 2 * r}]


@construction(analytic=formula, sweep="phi", outputs={"reach": Length})
def crank(d, phi: Angle = 0, r: Length = 10):
    return [{"B": d.point(polar(r, phi), name="B")}]
"""


def made(rows, summaries=(), method=Method.BOTH):
    """Return a result with these numbers, and no model."""
    stored = mechgeo.Result.read(FORMAT_1)
    return replace(stored, rows=rows, summaries=list(summaries), method=method, units=UNITS)


def row(graphical, analytic, status=Status.OK, **more):
    return Row({"phi": 0.0}, 1, status, graphical, analytic, **more)


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def lettering(sheet):
    layouts = ezdxf.readfile(sheet).layouts
    return " ".join(text.dxf.text for layout in layouts for text in layout.query("TEXT"))


def test_it_counts_values_and_gives_the_greatest_difference_in_each_unit():
    """The points are a 3-4-5 triangle apart, and the angles lie either side of a half turn."""
    drawn = {"s": 1.0, "P": (3e-9, 4e-9, 0.0), "psi": 179.999}
    computed = {"s": 1.0, "P": (0.0, 0.0, 0.0), "psi": -179.999}
    rows = [row(computed, computed), row(drawn, computed, Status.LIMIT)]
    figures = {"assembles": True, "phi_limits": [10.0, 20.0]}
    result = made(rows, [Summary({}, figures, figures)])
    assert str(result.verdict) == (
        "The two sides agree. 8 values were compared: 6 in the rows and 2 in the summary. "
        "The greatest difference is 5e-09 mm (P, at a limit) and 0.002 deg (psi, at a limit)."
    )
    written = result.as_json()
    assert written["unchecked"] == []
    assert written["verdict"]["compared"] == 8
    assert written["verdict"]["greatest_difference"] == pytest.approx({"mm": 5e-9, "deg": 0.002})


@pytest.mark.parametrize(
    ("name", "drawn", "computed"),
    [("s_max_at", 30.0, 30.25), ("phi_limits", [0.125, 90.0], [90.0, 359.875])],
)
def test_a_looser_figure_of_the_summary_is_not_hidden(name, drawn, computed):
    result = made([row({"psi": 1.0}, {"psi": 1.0})], [Summary({}, {name: drawn}, {name: computed})])
    assert f"0.25 deg ({name})" in str(result.verdict)
    assert "2.5e-01" in result_text(result)


def test_what_either_side_gave_alone_is_unchecked():
    rows = [
        row({"s": 1.0, "psi": 2.0, "own": 3.0}, {"s": 1.0, "psi": 2.0, "s_velocity": 4.0}),
        row({"s": 1.5}, {"s": 1.5, "psi": 2.5}),
    ]
    result = made(rows, [Summary({}, {"assembles": True}, {"assembles": True, "s_max": 2.0})])
    assert result.agrees
    assert result.unchecked == ["s_velocity", "own", "psi", "s_max"]
    assert str(result.verdict).endswith("unchecked: s_velocity, own, psi (in part) and s_max.")

    lines = result_text(result).splitlines()
    assert next(line for line in lines if line.startswith("s_max")).endswith("unchecked")
    assert next(line for line in lines if "2.500000" in line).count("unchecked") == 1


def test_an_assembly_that_a_side_lacks_is_a_disagreement_and_not_unchecked():
    result = made([row({}, {"s": 1.0}, disagreements=("the construction lacks this assembly",))])
    assert result.unchecked == []
    assert str(result.verdict) == "The two sides DISAGREE."
    assert made([row({}, {"s": 1.0})]).unchecked == ["s"]


def test_no_agreement_is_claimed_where_no_row_assembles():
    nothing = {"assembles": False}
    result = made([row(None, None, Status.UNREACHABLE)], [Summary({}, nothing, nothing)])
    assert str(result.verdict) == (
        "No row has a value to compare. 1 value was compared, in the summary."
    )


def test_a_study_marks_the_figures_that_any_summary_has_from_one_side(tmp_path):
    both = {"s_min": 1.0, "s_max": 2.0}
    summaries = [Summary({"r": 1.0}, both, both), Summary({"r": 2.0}, {"s_min": 1.0}, both)]
    result = made([row({"s": 1.0}, {"s": 1.0})], summaries)
    assert result.unchecked == ["s_max"]
    assert result_text(result).count("partly unchecked") == 1
    result.export(f"study:{tmp_path / 'study.csv'}")
    assert [line["unchecked"] for line in read_csv(tmp_path / "study.csv")] == ["", "s_max"]


@pytest.mark.parametrize("side", ["graphical", "analytic"])
def test_all_that_one_side_gives_alone_is_unchecked(cli, side):
    written = cli("run", "rscr", "phi=0", "--method", side, "--json").json
    assert written["unchecked"] == [*written["rows"][0][side], *written["summary"]]
    assert written["verdict"]["compared"] == 0
    assert written["verdict"]["text"].startswith(f"Only the {side} side was run")


def test_a_result_of_the_release_has_a_verdict(write):
    written = json.loads(FORMAT_1.read_text(encoding="utf-8"))
    assert "unchecked" not in written
    assert mechgeo.Result.read(FORMAT_1).unchecked == []

    del written["summaries"][0]["graphical"]  # as the release stored that of a mechanism file
    stored = mechgeo.Result.read(write("file.json", json.dumps(written)))
    assert stored.unchecked == list(written["summaries"][0]["analytic"])
    assert "values were compared, in the rows" in stored._repr_html_()


def test_a_pipe_gets_every_name_on_the_last_line_and_a_terminal_a_count(cli, monkeypatch):
    words = ("run", "four-bar", "phi=30", "--speed", "phi=60rpm", "--no-summary")
    rates = [name for name in cli(*words, "--json").json["unchecked"] if "pressure" not in name]
    assert len(rates) == 2 * (5 + 4 + 3)  # of the points, the joints and the moving links

    last = cli(*words).out.splitlines()[-1]
    assert last.startswith("The two sides agree. ")
    assert all(name in last for name in rates)

    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "24 rates." in " ".join(cli(*words).out.split())


def test_each_file_marks_an_unchecked_output(cli, write, tmp_path):
    script = write("crank.py", CRANK)
    table, sheet, report = (tmp_path / name for name in ("a.csv", "a.dxf", "a.html"))
    run = cli("run", script, "phi=0,90", "-o", table, "-o", sheet, "-o", report)
    assert run.code == 0

    lines = read_csv(table)
    assert list(lines[0])[-3:] == ["remark", "unchecked", "method"]
    assert [(line["unchecked"], line["method"]) for line in lines] == [("reach", "constructed")] * 2
    again = cli("verify", script, "--table", table, "--json")
    assert "unchecked" not in again.err
    assert "method" not in again.err

    page = report.read_text(encoding="utf-8")
    for text in (run.out, lettering(sheet), page):
        assert "The two sides agree. " in text
        assert "unchecked: reach." in text
    assert page.count(r"\u003ctd>unchecked") == 2


def test_charts_of_rates_say_that_they_are_unchecked():
    result = mechgeo.load("four-bar").run(phi=[0, 90], summary=False)
    assert [chart.unchecked for chart in charts(Scene(result), ["C"])[0]] == [False, True, True]


def test_the_csv_ends_with_the_method_and_is_read_back(cli, tmp_path):
    path = tmp_path / "rows.csv"
    cli("run", "rscr", "r=25", "phi=0,120", "--no-summary", "-o", path)
    lines = read_csv(path)
    assert list(lines[0])[-2:] == ["remark", "method"]
    methods = {line["status"]: line["method"] for line in lines}
    assert methods == {"ok": "constructed", "unreachable": ""}

    cli("run", "rscr", "phi=0,120", "--no-summary", "-o", path)
    again = cli("verify", "rscr", "--table", path)
    assert (again.code, again.err) == (0, "")


def test_measured_rows_say_so_everywhere(cli, tmp_path):
    path = tmp_path / "rows.csv"
    run = cli("run", "spatial-7r", "phi=10", "-o", path, "-o", tmp_path / "sheet.dxf")
    assert [line["method"] for line in read_csv(path)] == ["measured"]

    table = cli("verify", "spatial-7r", "--table", path)
    model = cli("verify", "spatial-7r", "phi=10")
    assert (run.code, table.code, model.code) == (0, 0, 0)
    for text in (run.out, table.out, model.out, lettering(tmp_path / "sheet.dxf")):
        assert "the branch and the count of assemblies were not checked" in " ".join(text.split())


def test_the_notes_of_summaries_reach_the_result_once(monkeypatch):
    model = mechgeo.load("rscr")
    monkeypatch.setattr(model, "summarise", lambda *_: Summary(notes=("too flat to locate",)))
    assert model.run(phi=0, r=[40, 45]).notes == ["too flat to locate"]
