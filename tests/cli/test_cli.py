import subprocess
import sys
from pathlib import Path

import pytest

SAMPLE = Path(__file__).parents[2] / "samples" / "spatial_slider.py"

UNCHECKED = """
from mechgeo import *

@construction(sweep="phi")
def crank(d, phi=0, radius=10):
    print("turning")
    B = d.point(polar(radius, phi), "B")
    return [{"B": B}]
"""


def test_list_and_info(cli):
    assert "rscr" in cli("list").out
    info = cli("info", "rscr", "r=50")
    assert "50 mm" in info.out
    assert "Section the cylinder" in info.out
    facts = cli("info", "rscr", "--json").json
    assert (facts["inputs"], facts["parameters"]["DC"], facts["units"]["psi"]) == (
        ["phi"],
        70,
        "deg",
    )


def test_the_table_has_both_sides_and_units(cli):
    run = cli("run", "rscr", "phi=0,120,200")
    assert (run.code, run.err) == (0, "")
    assert "psi [deg]" in run.out
    assert any(
        line.split()[:3] == ["200", "25.952068", "25.952068"] for line in run.out.splitlines()
    )


def test_json(cli):
    found = cli("run", "rscr", "r=25", "--json").json
    assert (found["format"], found["name"], found["parameters"]["r"], found["agrees"]) == (
        1,
        "rscr",
        25,
        True,
    )
    assert [row["at"]["phi"] for row in found["rows"] if row["status"] == "unreachable"] == [
        120,
        150,
        180,
    ]
    assert set(found["rows"][0]) == {"at", "branch", "status", "method", "graphical", "analytic"}
    assert set(found["rows"][4]) == {"at", "branch", "status", "reason"}
    assert found["summary"]["phi_limits"] == pytest.approx([104.51784, 180.684166], abs=1e-6)


def test_one_side_alone(cli):
    found = cli("run", "rscr", "--method", "analytic", "phi=0", "--json").json
    assert found["agrees"] is None
    assert "graphical" not in found["rows"][0]


def test_lists_give_every_combination(cli):
    found = cli("run", "rscr", "phi=0:90:90", "r=45,50", "--json").json
    assert [row["at"] for row in found["rows"]] == [
        {"r": r, "phi": phi} for r in (45, 50) for phi in (0, 90)
    ]
    assert [summary["at"] for summary in found["summaries"]] == [{"r": 45}, {"r": 50}]
    assert "psi_range" in cli("run", "rscr", "phi=0", "r=45,50").out


def test_nothing_assembles(cli):
    run = cli("run", "rscr", "r=200")
    assert run.code == 2
    assert "nothing assembles at any input" in run.err
    assert "misses" in run.err


def test_an_assembly_on_another_branch_is_not_called_none(cli):
    run = cli("run", "rscr", "phi=0", "--branch", "3")
    assert run.code == 2
    assert "--all-branches lists them" in run.err
    assert "nothing assembles" not in run.err


def test_the_summary_can_be_skipped(cli):
    assert cli("run", "rscr", "phi=0", "--no-summary", "--json").json["summary"] == {}


def test_the_sample_script(cli):
    found = cli("run", SAMPLE, "tilt=0", "height=0", "--json").json
    assert found["agrees"]
    assert found["summary"]["s_range"] == pytest.approx(40)


def test_limits_are_searched_for_when_a_script_does_not_give_them(cli):
    found = cli("run", SAMPLE, "tilt=0", "height=0", "rod=10", "--json").json
    assert found["agrees"]
    assert found["summary"]["phi_limits"] == pytest.approx([30, 150, 210, 330], abs=1e-6)


def test_a_script_without_a_formula_says_so_and_prints_to_stderr(cli, write):
    run = cli("run", write("crank.py", UNCHECKED), "phi=90", "--json")
    assert (run.code, run.json["agrees"]) == (0, None)
    assert run.json["rows"][0]["graphical"]["B"] == pytest.approx([0, 10, 0])
    assert run.err.count("turning") == 1
    assert "unchecked" in run.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["run", "rscr", "r=-1"], "r must be greater than zero"),
        (["run", "rscr", "dc=5"], "did you mean 'DC'?"),
        (["run", "rsrc"], "did you mean 'rscr'?"),
        (["run", "rscr", "phi=nan"], "finite"),
        (["run", "rscr", "phi=0:10:0"], "cannot be zero"),
        (["run", "rscr", "phi=0:360:1e-9"], "the limit is"),
        (["run", "rscr", "r=9^9^9^9"], "no finite value"),
        (["run", "rscr", "r=DC", "DC=r"], "defined by itself"),
        (["run", "rscr", "phi"], "NAME=VALUES"),
        (["run", "rscr", "--branch", "0"], "numbered from 1"),
        (["run", "rscr", "-o", "plan.xyz"], "cannot write"),
        (["run", "absent.py"], "cannot read absent.py"),
        (["rnu"], "did you mean 'run'?"),
        (["run"], "required: TARGET (see"),
        (["run", "rscr", "--metod=analytic"], "did you mean '--method'?"),
        (["run", "rscr", "phi=1e300"], "phi must be within ±1e+12"),
        (["run", "rscr", "--speed", "phi=60Hz"], "rad/s, rpm"),
        (["run", "a" * 300], "unknown catalogue entry"),
        (["run", "a\n\x1b[2J.toml"], r"cannot read a\n\x1b[2J.toml"),
        (["run", str(SAMPLE.with_suffix(""))], "spatial_slider.py'?"),
    ],
)
def test_bad_input_gets_one_line(cli, words, cause):
    run = cli(*words)
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        (
            "polar(radius,",
            "polar(radus,",
            "crank.py:6: NameError: name 'radus' is not defined; did you mean 'radius'?",
        ),
        ("d.point(", "d.piont(", "did you mean 'point'?"),
        (
            'print("turning")',
            "d.intersect(d.circle(X, 1), d.circle(X, 3))[0]",
            "by 2 mm, so return []",
        ),
        ('sweep="phi"', 'sweep={"phi": 5}', "the range of phi is its two ends"),
        (
            'print("turning")',
            "d.circle(ORIGIN, -radius)",
            "crank.py:5: a radius must be greater than zero",
        ),
        ('print("turning")', "print(", "crank.py:5: SyntaxError"),
        ('return [{"B": B}]', "return [B]", "crank.py:3: a solution is a dict"),
        ("phi=0, radius=10", "phi, radius", "crank.py:3: the parameter radius needs a default"),
        ('@construction(sweep="phi")', "", "crank.py defines no construction"),
    ],
)
def test_a_mistake_in_a_script_gets_its_file_and_line(cli, write, right, wrong, message):
    run = cli("run", write("crank.py", UNCHECKED.replace(right, wrong)), "phi=0")
    assert (run.code, run.err.removeprefix("turning\n").count("\n")) == (2, 1)
    assert message in run.err


def test_help_loads_neither_the_kernel_nor_numpy():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "mechgeo", "--help"],
        capture_output=True,
        text=True,
    )
    assert "run" in run.stdout
    assert "OCP" not in run.stderr
    assert "numpy" not in run.stderr


def test_a_point_in_the_plane_has_no_z_column(cli):
    flat, spatial = (cli("run", name, "phi=0,90").out for name in ("four-bar", "rscr"))
    assert "C.y [mm]" in flat
    assert "C.z [mm]" not in flat
    assert "C.z [mm]" in spatial
