import random
from pathlib import Path

import pytest

from mechgeo import InputError, Mechanism
from mechgeo.verify import verify_formula
from mechgeo.verify.statements import read_formula

SAMPLES = Path(__file__).parents[2] / "samples"
RSCR = """
yB = yA - AB*sin(phi)*cos(alpha); zB = zA + AB*cos(phi); l = hypot(yB, zB)
t = atan2(yB, zB); s = acos((DC^2 + l^2 - r^2) / (2*DC*l))
"""
SLIDER = """
space = "planar"
[parameters]
crank = 20
rod = "3*crank"
e = 0
[links.frame]
A = [0, 0]
S = [0, "e"]
[links.crank]
A = [0, 0]
B = ["crank", 0]
[links.rod]
B = [0, 0]
C = ["rod", 0]
[links.slider]
C = [0, 0]
S = [0, 0]
[joints]
S = "P"
[drives.phi]
joint = "A"
"""


def test_the_5r_papers_equations_are_right_only_at_a_right_twist(cli):
    done = cli("verify", "bennett-5r", "--formula", SAMPLES / "bennett_5r_printed.txt", "--json")
    assert (done.code, done.json["agrees"]) == (1, False)
    assert done.json["holds_when"] == [{"alpha2": 90}, {"lam": 0}]
    given, *varied = done.json["trials"]
    assert given["failures"] == 0
    assert len(varied) == 12
    assert all(trial["failures"] for trial in varied)


def test_what_is_given_is_held():
    report = verify_formula(
        "bennett-5r", SAMPLES / "bennett_5r_printed.txt", alpha2=90, phi="0:360:90"
    )
    assert report.agrees
    assert report.varied == ["l1", "l2", "alpha1", "offset"]


def test_the_rscr_papers_equation_holds_above_the_rockers_axis(cli):
    done = cli("verify", "rscr", "--formula", SAMPLES / "rscr_equation_2.txt")
    assert done.code == 1
    assert "just those where z > 0" in done.out
    assert "off by 180" in done.out


@pytest.mark.parametrize(
    ("last", "branches"),
    [
        ("psi = t - s", [1]),
        ("ψ = t + s", [2]),
        ("psi = t ∓ s", [1, 2]),
        ("C = [xD, DC*sin(t+s), DC*cos(t+s)]", [2]),
    ],
)
def test_a_right_formula_names_its_branch(last, branches):
    report = verify_formula("rscr", RSCR + last)
    assert report.agrees
    assert report.as_json()["branches"] == branches
    assert len(report.varied) == 8


def test_another_branch_than_the_one_asked_for_fails():
    report = verify_formula("rscr", RSCR + "psi = t + s", branch=1, phi=0)
    assert not report.agrees
    assert report.trials[0].worst.error == pytest.approx(56.283397 + 3.153294)


@pytest.mark.parametrize(
    ("last", "slip", "words"),
    [
        ("psi = s - t", "sign", "On branch 1"),
        ("psi = t + s - 90", "offset", "value + 90"),
        ("psi = 90 - t + s", "sign and offset", "90 - the"),
        ("psi = radians(t - s)", "radians", "radians"),
        ("psi = degrees(t - s)", "degrees", "twice"),
        ("psi = (t - s) / 4", "factor", "4 times"),
        ("psi = degrees(atan2(yA - AB*sin(phi*pi/180)*cos(radians(alpha)), 1))", None, ""),
        ("B.z = zA + AB*cos(phi*pi/180)", "radians", "written for radians"),
        ("psi = t - s * sign(sin(phi))", None, "another branch"),
        ("psi = t - s * 1.000001", None, "small everywhere"),
    ],
)
def test_simple_slips_are_named_and_still_fail(last, slip, words):
    report = verify_formula("rscr", RSCR + last, phi="10:360:60", xA=0, xD=100, r=45, DC=70, zA=50)
    assert (report.agrees, report.slip) == (False, slip)
    assert words in " ".join(report.findings)


def test_a_dimension_written_as_a_number_is_found_out_and_the_seed_decides_the_sets():
    first, again, other = (
        verify_formula(
            "rscr", RSCR.replace("r^2", "45^2") + "psi = t - s", phi=[0, 70, 200], seed=seed
        )
        for seed in (1, 1, 2)
    )
    assert first.holds_when == other.holds_when == [{"r": 45}]
    assert first.as_json() == again.as_json()
    assert first.trials[1].dimensions != other.trials[1].dimensions


def test_no_real_value_is_a_failure(cli):
    done = cli("verify", "rscr", "phi=0", "--formula", "psi = sqrt(-r)", "--json")
    assert (done.code, done.json["worst"]["error"]) == (1, None)


def test_the_formula_is_tested_against_the_construction_and_not_the_models_own_formula(write):
    script = write(
        "tip.py",
        """
        from mechgeo import ORIGIN, Length, construction, polar

        @construction(analytic=lambda phi, r: [{"reach": 2 * r}], sweep="phi")
        def tip(d, phi=0, r: Length = 5):
            return [{"reach": d.distance(ORIGIN, d.point(polar(r, phi)))}]
        """,
    )
    assert not verify_formula(script, "reach = 2*r").agrees
    report = verify_formula(script, "reach = r")
    assert report.agrees
    assert "the model's own run" in report.notes[0]


def test_mechanism_file(write):
    path = write("slider.toml", SLIDER)
    report = verify_formula(path, "C.x = crank*cos(phi) + sqrt(9*crank^2 - (B.y - e)^2)", crank=25)
    assert (report.agrees, report.varied) == (True, ["e"])
    assert verify_formula(path, "C.x = crank*cos(phi) + sqrt(rod^2 - B.y^2)").holds_when == [
        {"e": 0}
    ]


def test_dimensions_that_leave_a_loop_rigid_are_not_used():
    def link(first, second, length, twist):
        return {
            first: [0, 0, 0],
            second: {"at": [length, 0, 0], "axis": [0, f"-sin({twist})", f"cos({twist})"]},
        }

    links = {"frame": link("D", "A", "b", "beta"), "crank": link("A", "B", "a", "alpha")}
    links |= {"coupler": link("B", "C", "b", "beta"), "rocker": link("C", "D", "a", "alpha")}
    sizes = {"a": 100, "b": 200, "alpha": 30, "beta": 90}
    bennett = Mechanism(
        space="spatial", parameters=sizes, links=links, drives={"phi": {"joint": "A"}}
    )
    report = verify_formula(bennett, "B.x = b + a*cos(phi)", alpha=30, beta=90)
    assert (report.agrees, report.varied) == (True, ["a", "b"])
    assert all(trial.positions >= 12 for trial in report.trials)
    assert "only scaled" in report.notes[0]


def test_autolisp_script(cli):
    words = "verify", SAMPLES / "rscr.lsp", "PHI=0:360:120", "--formula"
    assert cli(*words, RSCR + "psi = t - s").code == 0
    assert cli(*words, RSCR + "psi = t + s").code == 1


def test_design_problem():
    report = verify_formula("crank-rocker", "l0 = sqrt(l2^2 + l3^2 - l1^2)", k=1, l1=2, l2=7, l3=6)
    assert report.agrees
    assert "no dimension to vary" in report.notes[0]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["rscr", "--formula", "psy = phi"], "did you mean 'psi'"),
        (["rscr", "--formula", "psi = Dc"], "did you mean 'DC'"),
        (["rscr", "--formula", "C = 1"], "C is a point"),
        (["rscr", "--formula", "psi = psi"], "would test nothing"),
        (["rscr", "--formula", "psi = __import__('os')"], "cannot read"),
        (["rscr", "--formula", "psi = 1/±2"], "brackets"),
        (["rscr", "--formula", "phi + 1"], "neither a file nor an assignment"),
        (["rscr", "--formula", "missing.txt"], "cannot read missing.txt"),
        (["rscr", "r=500", "--formula", "psi = 1"], "nothing assembles"),
        (["rscr", "--formula", "psi = 1", "--seed=-1"], "seed"),
        (["rscr", "--formula", "psi = 1", "--table", "-"], "not both"),
        (["--formula", "psi = 1"], "name the mechanism"),
    ],
)
def test_bad_input(cli, words, message):
    done = cli("verify", *words)
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_a_file_in_the_papers_notation(tmp_path):
    path = tmp_path / "f.txt"
    path.write_bytes(
        "# α\r\nk = 2·α₁²\r\n  − √(9)  # goes on\r\nψ = arctg(k / 5) + 10°;\r\n".encode("utf-16")
    )
    assert read_formula(path, ["alpha1"], ["psi"]).evaluate({"alpha1": 2.0}, 1) == pytest.approx(
        {"k": 5, "psi": 55}
    )
    path.write_text("k = 1\n\npsi = sine(k)")
    with pytest.raises(InputError, match=r"f.txt:3: unknown function 'sine'; did you mean 'sin'"):
        read_formula(path, [], ["psi"])


def test_damaged_text_is_read_or_refused():
    chance, names = random.Random(4), ["yA", "zA", "AB", "DC", "r", "phi", "alpha"]
    for _ in range(500):
        text = list(RSCR + "psi = t - s")
        for _ in range(chance.randint(1, 3)):
            start = chance.randrange(len(text))
            text[start : start + chance.randint(0, 3)] = chance.choice([*"=;\n#()[],.±^√φ0", ""])
        try:
            formula = read_formula("".join(text), names, ["psi"])
        except InputError:
            continue
        assert "psi" in formula.evaluate(dict.fromkeys(names, 1.0), 1)


def test_a_power_may_follow_the_name_of_a_function():
    assert verify_formula(
        "rscr", "B.z = zA + AB*(cos²(phi/2) - sin^2((phi)/2))", phi=[20, 130]
    ).agrees


def test_an_arctangent_that_is_always_half_a_turn_out_is_named():
    report = verify_formula(
        "four-bar", "D_angle = atan(C.y / (C.x - D.x))", phi=[100, 170, 240], AD=90
    )
    assert any("quadrant" in each for each in report.findings)
    assert abs(report.worst.error) == pytest.approx(180)
