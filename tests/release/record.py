"""Record what a release offers, for `test_release.py` to hold every later one to.

Run it with the release's own mechgeo: `python tests/release/record.py tests/release/COMMIT`. The
folder's `scripts` are copies of that release's catalogue scripts.
"""

import argparse
import importlib
import inspect
import json
import re
import sys
from pathlib import Path

import mechgeo
from mechgeo.cli import arguments

DIGITS = 12


def signature(function):
    """Each parameter's name, kind and default. A default that is no plain value is just `...`."""
    listed = []
    for parameter in inspect.signature(function).parameters.values():
        entry = [parameter.name, parameter.kind.name]
        if isinstance(parameter.default, str | float | int | tuple | None):
            entry.append(parameter.default)
        elif parameter.default is not parameter.empty:
            entry.append("...")
        listed.append(entry)
    return listed


def members(thing, documented):
    """The public methods and properties of a class. With `documented`, only those named there."""
    found = {}
    for name, member in inspect.getmembers(thing):
        if name.startswith("_") or (documented is not None and name not in documented):
            continue
        if any(name in vars(base) for base in thing.__mro__ if "mechgeo" in base.__module__):
            found[name] = signature(member) if inspect.isfunction(member) else None
    return found


def offered_names(scripts):
    """What `mechgeo` exports, and all that is defined in the modules which the scripts import."""
    manual = read([Path(mechgeo.__file__).parents[1] / "docs" / "running.md"])
    tables = manual[manual.index("| of a `Model`") :].split("| of a `Result`")
    of_model, of_result = (re.findall(r"`(\w+)", table) for table in tables)
    documented = {"Model": of_model, "Mechanism": of_model, "Result": of_result}
    names = {}
    for module_name in sorted(imported_modules(read(scripts))):
        module = importlib.import_module(module_name)
        source = inspect.getsource(module)
        own = re.findall(r"^(?:def |class )?([A-Za-z]\w*)(?=[(:]| =|,)", source, re.MULTILINE)
        for name in getattr(module, "__all__", own):
            thing = getattr(module, name, None)
            path = f"{module_name}:{name}"
            if hasattr(module, name):
                names[path] = signature(thing) if is_ours(thing) else None
            if inspect.isclass(thing):
                kept = documented.get(name)
                names |= {f"{path}.{key}": each for key, each in members(thing, kept).items()}
    return names


def is_ours(thing):
    """Whether it is a function of mechgeo, or a class that users call. A run makes the `Result`."""
    if inspect.isclass(thing):
        makes = "__init__" in vars(thing) or "__new__" in vars(thing) or thing is mechgeo.Drawing
        return makes and thing not in (mechgeo.Result, mechgeo.Contact)
    return inspect.isfunction(thing)


def imported_modules(source):
    modules = set(re.findall(r"^from (mechgeo\S*) import", source, re.MULTILINE))
    modules.remove("mechgeo.graphical")
    inner = re.findall(r"^from mechgeo.graphical import (\w+)", source, re.MULTILINE)
    return modules | {f"mechgeo.graphical.{name}" for name in inner}


def read(paths):
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def flags():
    """For each command, the default and the choices of each option."""
    found = {}

    def note(parser, words, command):
        found[command] = {
            flag: {"default": action.default, "choices": action.choices, "nargs": action.nargs}
            for action in parser._actions
            for flag in action.option_strings or [action.metavar or action.dest]
            if action.default != argparse.SUPPRESS
        }

    arguments.Parser.parse_command = note
    for command in arguments.COMMANDS:
        arguments.parse_arguments([command])
    return found


def runs(name):
    """The rows of three positions, with rates and the summary, and every assembly at one."""
    model = mechgeo.load(name)
    twelve = model.run(method="analytic", summary=False).at
    values = {each: twelve[each][[1, 5, 10]].tolist() for each in model.inputs[:1]}
    speed = dict.fromkeys(model.inputs, 40)
    one = {each: listed[1] for each, listed in values.items()}
    recorded = []
    for given, options in [
        (values, {"speed": speed}),
        (one, {"all_branches": True, "summary": False}),
    ]:
        result = model.run(given, **options).as_json()
        assert result["agrees"]
        for row in result["rows"]:
            # The sides agree, so one copy of the numbers serves both.
            row["graphical"] = list(row.get("graphical", ()))
        result["summaries"] = [
            {side: list(each.get(side, ())) for side in ("graphical", "analytic")}
            for each in result["summaries"]
        ]
        recorded.append({"values": given, "options": options, "result": rounded(result)})
    return recorded


def rounded(value):
    if isinstance(value, dict):
        return {key: rounded(each) for key, each in value.items()}
    if isinstance(value, list):
        return [rounded(each) for each in value]
    return float(f"{round(value, DIGITS):.{DIGITS}g}") if isinstance(value, float) else value


def save(path, mapping):
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in mapping.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    save(folder / "names.json", offered_names(sorted((folder / "scripts").glob("*.py"))))
    save(folder / "flags.json", flags())
    save(folder / "results.json", {name: runs(name) for name in mechgeo.catalogue()})
