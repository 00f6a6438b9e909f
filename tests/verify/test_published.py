import tomllib
from collections import Counter

import pytest

import mechgeo
from mechgeo.verify import published, verify_published

COUNTS = {
    "rscr": (2, 1),
    "cone-paraboloid": (13, 2),
    "crank-rocker": (1, 0),
    "three-link-euler": (24, 15),
}


@pytest.mark.parametrize("name", COUNTS)
def test_each_printed_value_is_right_or_a_known_erratum(name):
    report = verify_published(name)
    found = Counter(entry.verdict for table in report.models[0].tables for entry in table.entries)
    assert report.agrees
    assert (found["agrees"], found["erratum"]) == COUNTS[name]


def test_the_data_names_only_catalogue_entries():
    papers = [
        tomllib.loads(path.read_text(encoding="utf-8")) for path in published.PAPERS.glob("*.toml")
    ]
    items = [item for paper in papers for kind in paper.keys() - {"source"} for item in paper[kind]]
    assert {item["model"] for item in items if "printed" in item} == COUNTS.keys()
    assert {item["model"] for item in items if "model" in item} <= set(mechgeo.catalogue())


@pytest.mark.parametrize(
    ("old", "new", "remark"),
    [
        ("-9.8922", "-9.8923", "its last digit"),
        ("25.9521", "25.9522", "wrong too"),
        ("25.9525", "25.9521", "is right"),
    ],
)
def test_wrong_data_fails_the_run(cli, monkeypatch, write, old, new, remark):
    text = (published.PAPERS / "rscr.toml").read_text(encoding="utf-8")
    monkeypatch.setattr(published, "PAPERS", write("rscr.toml", text.replace(old, new)).parent)
    done = cli("verify", "rscr")
    assert done.code == 1
    assert remark in done.out


def test_the_catalogue_side_by_side(cli, monkeypatch):
    monkeypatch.setattr(published, "catalogue", lambda: ["hooke-joint", "rscr"])
    done = cli("verify")
    lines = [" ".join(line.split()) for line in done.out.splitlines()]
    assert done.code == 0
    assert "200 psi [deg] 25.9525 25.9521 25.9521 erratum: 25.9521 is right" in lines
    assert "hooke-joint 12 agree" in lines
    assert "- Chitaishvili, fig. 10, the path of M: no dimensions are given." in lines
    assert [model["agrees"] for model in cli("verify", "--json").json["models"]] == [True, True]


def test_a_users_model_is_checked_against_itself_and_not_a_paper(cli, write):
    script = write(
        "rscr.py",
        """
        from mechgeo import construction, polar

        @construction(analytic=lambda phi: [{"P": (1, 0, 0)}], sweep="phi")
        def rscr(d, phi=0):
            return [{"P": d.point(polar(1, phi))}]
        """,
    )
    assert cli("verify", script).code == 1
    done = cli("verify", script, "phi=0", "--json")
    assert (done.code, done.json["models"][0]["tables"]) == (0, [])
