"""What a release offers stays: its names, signatures, flags, results and catalogue scripts.

`record.py` wrote the files of each release, with that release. More may be offered now.
"""

import importlib
import inspect
import json
from pathlib import Path

import numpy as np
import pytest

import mechgeo
from mechgeo.cli import arguments

RELEASE = Path(__file__).parent / "a7cf333"
NAMES = json.loads((RELEASE / "names.json").read_text())
FLAGS = json.loads((RELEASE / "flags.json").read_text())
RESULTS = json.loads((RELEASE / "results.json").read_text())
SCRIPTS = sorted((RELEASE / "scripts").glob("*.py"))

BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
GATHERING = ("VAR_POSITIONAL", "VAR_KEYWORD")


def find(path):
    module, _, names = path.partition(":")
    thing = importlib.import_module(module)
    for name in names.split("."):
        thing = getattr(thing, name)
    return thing


def assert_takes_the_same_calls(function, released, path):
    now = inspect.signature(function).parameters
    for place, (name, kind, *default) in enumerate(released):
        assert now[name].kind.name == kind, f"{path}: {name}"
        if kind in BY_POSITION:
            assert list(now)[place] == name, f"{path}: {name}"
        if default == ["..."]:
            assert now[name].default is not inspect.Parameter.empty, f"{path}: {name}"
        elif default:
            assert json.dumps(now[name].default) == json.dumps(default[0]), f"{path}: {name}"

    added = now.keys() - {name for name, *_ in released}
    for name in added:
        optional = now[name].default is not inspect.Parameter.empty
        assert optional or now[name].kind.name in GATHERING, f"{path} now needs {name}"
    if any(kind == "VAR_KEYWORD" for _, kind, *_ in released):
        assert not added, f"{path}: a new keyword would capture a model's parameter of that name"


def test_every_name_is_there_and_takes_the_same_calls():
    for path, released in NAMES.items():
        thing = find(path)
        if released is not None:
            assert_takes_the_same_calls(thing, released, path)


@pytest.mark.parametrize("command", FLAGS)
def test_every_flag_is_there_with_its_default(command, monkeypatch):
    monkeypatch.setattr(arguments.Parser, "parse_command", lambda parser, *_: parser)
    parser = arguments.parse_arguments([command])
    actions = {
        flag: action
        for action in parser._actions
        for flag in action.option_strings or [action.metavar or action.dest]
    }
    for flag, released in FLAGS[command].items():
        assert actions[flag].default == released["default"], flag
        assert actions[flag].nargs == released["nargs"], flag
        assert set(released["choices"] or ()) <= set(actions[flag].choices or ()), flag


def assert_close(now, released, unit, name):
    """Within what the two sides must agree to. The input at an extreme is located to 1e-6."""
    if isinstance(released, bool | str):
        assert now == released, name
        return
    assert np.shape(now) == np.shape(released), name
    apart = np.subtract(now, released)
    if unit == "deg":
        apart = (apart + 180) % 360 - 180
    allowed = 1e-6 if name.endswith(("_at", "_limits")) else 1e-7
    assert np.abs(apart).max(initial=0) <= allowed + 1e-9 * np.abs(released).max(initial=0), name


CORRECTED = {
    # At a dead point the force is square to the velocity. The release read it just short of there.
    "peaucellier": {"E_pressure_angle_max": 90},
    "sylvester-kempe": {"A_pressure_angle_max": 90, "C_pressure_angle_max": 90},
}
"""The right values of the figures that a release had wrong."""


def assert_same_result(now, released):
    units = released["units"]
    for key in ("format", "title", "parameters", "agrees", "inputs", "sides", "notes"):
        assert now[key] == pytest.approx(released[key]), key
    assert now["speeds"] == pytest.approx(released["speeds"])
    assert units.items() <= now["units"].items()

    assert len(now["rows"]) == len(released["rows"])
    for row, old in zip(now["rows"], released["rows"], strict=True):
        assert row["at"] == pytest.approx(old["at"])
        for key in ("branch", "status", "method"):
            assert row.get(key) == old.get(key)
        for name, value in old.get("analytic", {}).items():
            assert_close(row["analytic"][name], value, units.get(name), name)
        for name in old["graphical"]:
            assert_close(row["graphical"][name], old["analytic"][name], units.get(name), name)

    corrected = CORRECTED.get(now["name"], {})
    for name, value in released["summary"].items():
        assert_close(now["summary"][name], corrected.get(name, value), units.get(name), name)
    for summary, old in zip(now["summaries"], released["summaries"], strict=True):
        for side, names in old.items():
            assert set(names) <= set(summary.get(side, ())), side


@pytest.mark.parametrize("name", RESULTS)
def test_a_catalogue_entry_gives_the_same_results(name):
    model = mechgeo.load(name)
    for run in RESULTS[name]:
        assert_same_result(model.run(run["values"], **run["options"]).as_json(), run["result"])


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_a_copy_of_a_catalogue_script_still_runs_and_draws(script):
    model = mechgeo.load(script)
    for run in RESULTS[script.stem.replace("_", "-")]:
        result = model.run(run["values"], **run["options"])
        assert_same_result(result.as_json(), run["result"])
    assert result.drawing().steps
