from pathlib import Path

import pytest

import mechgeo
from mechgeo.verify import verify_table

SAMPLES = Path(__file__).parents[2] / "samples"


@pytest.fixture
def tested(write):
    return lambda text, target="rscr", **options: verify_table(
        target, write("t.csv", text), **options
    )


def verdicts(report):
    return [entry.verdict.value for entry in report.entries]


def test_the_misprint_in_the_papers_table_is_found(cli):
    done = cli("verify", "rscr", "--table", SAMPLES / "rscr_table.csv", "--json")
    assert (done.code, done.json["agrees"], done.json["branches"]) == (1, False, [1])
    assert [entry["verdict"] for entry in done.json["entries"]] == ["agrees", "agrees", "differs"]
    assert done.json["worst"]["place"] == "line 6"
    assert done.json["worst"]["error"] == pytest.approx(25.9525 - 25.952068, abs=1e-6)
    assert "DIFFERS by +0.00043" in cli("verify", "rscr", "--table", SAMPLES / "rscr_table.csv").out


@pytest.mark.parametrize(
    ("psi", "agrees"),
    [
        ("-3", True),
        ("-3.0", False),
        ("-3.153", True),
        ("-3.1530", False),
        ("-3.153294", True),
        ("356.85", True),
    ],
)
def test_the_digits_set_the_tolerance(tested, psi, agrees):
    assert tested(f"phi,psi\n0,{psi}").agrees == agrees


def test_branches(tested):
    second = "phi,psi\n0,56.2834\n120,63.0223\n200,105.9623\n"
    assert (tested(second).agrees, tested(second).branches) == (True, [2])
    assert not tested(second, branch=1).agrees
    mixed = tested(second.replace("63.0223", "-9.8922"))
    assert verdicts(mixed) == ["agrees", "differs", "agrees"]
    assert "does not keep to one branch" in mixed.findings[0]
    assert tested(second + "0,-3.1533").agrees
    assert verdicts(tested("phi,branch,psi\n0,2,56.2834\n0,2,-3.1533")) == ["agrees", "differs"]


@pytest.mark.parametrize(
    ("column", "words"),
    [
        ("3.1533 9.8922 -25.9521", "sign"),
        ("86.85 80.11 115.95", "value - 90"),
        ("-0.0550 -0.1727 0.4529", "radians"),
    ],
)
def test_simple_slips_are_named(tested, column, words):
    report = tested(f"phi 0 120 200\npsi {column}")
    assert not report.agrees
    assert words in report.findings[0]


def test_a_rounded_input_is_allowed_for_but_a_round_one_is_exact(tested):
    assert verdicts(tested("phi [rad],psi\n2.094,-9.8922\n3.491,25.9521\n2.094,-9.99")) == [
        "agrees"
    ] * 2 + ["differs"]
    assert not tested("phi,psi\n120.1,-9.8922").agrees


def test_a_value_where_nothing_assembles_differs(tested):
    report = tested("phi,r,psi\n0,45,-3.1533\n150,25,10\n160,25,")
    assert verdicts(report) == ["agrees", "differs"]
    assert "nothing assembles" in report.entries[1].remark


def test_mechgeos_own_table(tmp_path, caplog):
    result = mechgeo.load("rscr").run(phi="0:360:60", r=[25, 45], all_branches=True, summary=False)
    (path,) = result.export(tmp_path / "rscr.csv")
    report = verify_table("rscr", path)
    assert (report.agrees, report.branches, caplog.text) == (True, [1, 2], "")
    assert not verify_table("rscr", path, DC=70.001).agrees


def test_other_kinds_of_model(tested):
    assert tested(
        "k,l1,l2,l3,l0\n1.25,30,100,70,88.925\n1.25,30,100,70,137.821", "crank-rocker"
    ).agrees
    assert tested("φ,λ,γ,xC\n50,20,100.986,61.886", "bennett-5r").agrees
    script = mechgeo.load(SAMPLES / "rscr.lsp", quiet=True, show="*")
    assert verdicts(tested("phi,psi\n0,-3.1533\n200,25.9525", script)) == ["agrees", "differs"]


@pytest.mark.parametrize(
    ("text", "values", "message"),
    [
        ("psi\n1", [], "needs a column for the input phi"),
        ("phi,psy\n0,1", [], "no column to test"),
        ("phi,psi\n0,\n1,", [], "no "),
        ("phi,psi\n,1", [], "line 2: phi is empty"),
        ("phi,psi\n0,1", ["phi=3"], "given twice"),
        ("phi,psi\n0,1", ["r=3,4"], "give r one value"),
        ("phi,psi\n0,1", ["r=500"], "nothing assembles"),
    ],
)
def test_bad_input(cli, write, text, values, message):
    done = cli("verify", "rscr", *values, "--table", write("t.csv", text))
    assert (done.code, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize(
    ("psi", "named"), [(("-3.1533", "-9.892"), "phi"), (("-0.05504", "-0.17265"), "phi and psi")]
)
def test_an_input_in_radians_is_named(tested, psi, named):
    report = tested("phi,psi\n0,{}\n2.0944,{}".format(*psi))
    assert not report.agrees
    assert report.findings[0].startswith(f"It agrees with {named} in radians")
