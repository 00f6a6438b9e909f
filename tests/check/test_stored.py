import json
from pathlib import Path

import pytest

import mechgeo

FORMAT_1 = Path(__file__).parent / "format_1"
"""Files as users have stored them. They are never made again."""


def test_a_result_of_format_1_opens_whole():
    stored = mechgeo.Result.read(FORMAT_1 / "result.json")
    written = json.loads((FORMAT_1 / "result.json").read_text(encoding="utf-8"))
    assert json.loads(json.dumps(stored.as_json())).items() >= written.items()
    assert stored.summary["phi_limits"] == pytest.approx([104.517840, 180.684166], abs=1e-6)


def test_a_mechanism_file_of_format_1_opens_whole():
    """At the start BCD is a triangle of sides 5, 6 and 5."""
    result = mechgeo.load(FORMAT_1 / "four_bar.toml").run(phi=0)
    assert result.agrees
    assert result.graphical["C"][0] == pytest.approx([4.4, 4.8, 0])
    assert result.summary["C_radius"] == pytest.approx(6)


def test_a_stored_result_opens_whole(tmp_path):
    result = mechgeo.load("rscr").run(r=25, phi=[0, 120], all_branches=True)
    result.export(tmp_path / "result.json")
    stored = mechgeo.Result.read(tmp_path / "result.json")
    assert stored.as_json() == result.as_json()
    assert stored.graphical["C"] == pytest.approx(result.graphical["C"], nan_ok=True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [('{"format": 2}', "upgrade"), ("[1]", "not a result"), ("{", "not a result")],
)
def test_another_file_is_refused(write, text, cause):
    with pytest.raises(mechgeo.InputError, match=cause):
        mechgeo.Result.read(write("result.json", text))
