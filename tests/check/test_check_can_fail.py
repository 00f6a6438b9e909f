"""Spoil the RSCR script in one place, and see that the check says so."""

import pytest

import mechgeo

SOURCE = mechgeo.load("rscr").sources[0].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ("d.revolve(generator,", "d.revolve(d.move(generator, (0, 0.001, 0)),", "psi is -9.893"),
        ("l**2 - r**2", "l**2 - 1.0001 * r**2", "psi is -9.892"),
        (
            "[arc.end, arc.start]",
            "[arc.end]",
            "the construction gives 1 solution(s) and the formula 2",
        ),
        ("[arc.end, arc.start]", "[]", "the construction gives 0 solution(s) and the formula 2"),
        (
            "for sign in (-1, 1)",
            "for sign in (-1,)",
            "the construction gives 2 solution(s) and the formula 1",
        ),
    ],
)
def test_a_spoilt_script_exits_1_and_says_where(cli, write, right, wrong, complaint):
    assert right in SOURCE
    run = cli("run", write("spoilt.py", SOURCE.replace(right, wrong)), "phi=120", "--json")
    assert (run.code, run.json["agrees"]) == (1, False)
    assert "at phi=120, branch=1: " in run.err
    assert complaint in run.err


def test_a_wrong_summary_figure_is_caught(cli, write):
    run = cli(
        "run",
        write("spoilt.py", SOURCE.replace("min(distances)", "min(distances) + 1e-5")),
        "phi=0",
    )
    assert run.code == 1
    assert "in the summary: l_min is 35.65169" in run.err


def test_the_order_of_solutions_does_not_matter(cli, write):
    run = cli(
        "run",
        write("turned.py", SOURCE.replace("[arc.end, arc.start]", "[arc.start, arc.end]")),
        "phi=0",
        "--json",
    )
    assert run.code == 0
    assert run.json["rows"][0]["graphical"]["psi"] == pytest.approx(-3.153294, abs=1e-6)


def test_a_kernel_failure_costs_its_row_and_exits_1(cli, monkeypatch):
    def fail(*_):
        raise mechgeo.KernelError("no section")

    monkeypatch.setattr("mechgeo.kernel.section.section", fail)
    run = cli("run", "rscr", "phi=0", "--json")
    assert run.code == 1
    assert run.json["rows"] == [
        {"at": {"phi": 0}, "branch": 1, "status": "failed", "reason": "no section"}
    ]
