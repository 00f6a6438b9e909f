from pathlib import Path

import numpy as np
import pytest

SAMPLES = Path(__file__).parents[2] / "samples"


def test_the_file_that_is_written_runs_to_the_target(cli, tmp_path):
    found, picture = tmp_path / "found.toml", tmp_path / "new" / "found.svg"
    made = cli(
        "synth",
        "function",
        SAMPLES / "logarithm.csv",
        "-o",
        found,
        "-o",
        picture,
        "--best",
        2,
        "--pick",
        2,
    )
    assert made.code == 0
    assert "by Freudenstein" in made.out
    assert "<svg" in picture.read_text()
    phi, psi = np.loadtxt(SAMPLES / "logarithm.csv", delimiter=",", skiprows=1).T
    rows = cli("run", found, "phi=" + ",".join(map(str, phi)), "--json").json["rows"]
    assert [row["graphical"]["D_angle"] for row in rows] == pytest.approx(psi, abs=1e-6)


def test_json_lists_the_designs_with_their_files(cli, write, tmp_path):
    table = write("poses.csv", "0;0;0\n10;22;8\n32;38;25,5\n")
    designs = cli("synth", "motion", table, "--json", "--best", 2, "-o", tmp_path / "a.toml").json[
        "designs"
    ]
    assert [each["agrees"] for each in designs] == [True, True]
    assert designs[0]["file"] == (tmp_path / "a.toml").read_text()


def test_nothing_is_written_when_nothing_meets_the_request(cli, write):
    old = write("found.toml", "as it was")
    refused = cli(
        "synth", "path", SAMPLES / "stride.csv", "-o", old, "--size", 10, "--search", "directed"
    )
    assert (refused.code, refused.out, old.read_text()) == (2, "", "as it was")
    assert "no planar four-bar was found that meets the request" in refused.err


def test_paths_are_checked_before_the_table_is_read(cli, write):
    template = write("template.toml", "kept")
    assert (
        "will not be overwritten"
        in cli("synth", "path", "none.csv", "--template", template, "-o", template).err
    )
    assert "one of .toml" in cli("synth", "path", "none.csv", "-o", "found.dxf").err


@pytest.mark.parametrize(
    ("kind", "table", "given", "meant"),
    [
        ("function", "logarithm.csv", "--tolerance", "--angle-tolerance"),
        ("path", "stride.csv", "--angle-tolerance", "--tolerance"),
    ],
)
def test_a_tolerance_that_would_be_passed_over_is_refused(cli, kind, table, given, meant):
    refused = cli("synth", kind, SAMPLES / table, given, 0.01)
    assert refused.code == 2
    assert f"give {meant}" in refused.err
