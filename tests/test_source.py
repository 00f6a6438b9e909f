"""The source keeps its shape, and `help()` is enough to make any public call."""

import ast
import inspect
import re
from collections import Counter
from pathlib import Path

import pytest

import mechgeo
from mechgeo import analytic

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "mechgeo"
TREES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}

FOR_USERS = {"Model": ("run", "solve"), "Mechanism": ("run", "solve")}
"""The methods of these classes that are public. Of any other class, all are."""


def public_things():
    for module in (mechgeo, analytic):
        for name in module.__all__:
            thing = getattr(module, name)
            if inspect.isfunction(thing):
                yield name, thing
            elif inspect.isclass(thing):
                yield name, thing
                yield from public_members(name, thing)


def public_members(class_name, cls):
    for base in cls.__mro__:
        for name, member in vars(base).items():
            is_ours = base.__module__.startswith("mechgeo")
            is_public = not name.startswith("_") and name in FOR_USERS.get(class_name, [name])
            function = getattr(member, "fget", None) or getattr(member, "func", None)
            function = function or getattr(member, "__func__", member)
            if is_ours and is_public and inspect.isfunction(function):
                # A property may be given its docstring apart from its function.
                yield f"{class_name}.{name}", member if isinstance(member, property) else function


PUBLIC = dict(public_things())


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_docstring_names_every_parameter(name):
    thing = PUBLIC[name]
    text = inspect.getdoc(thing)
    assert text
    if inspect.isfunction(thing):
        parameters = set(inspect.signature(thing).parameters) - {"self"}
        assert parameters <= set(re.findall(r"\w+", text))


def test_the_version_is_the_commands(cli):
    assert cli("--version").out == f"mechgeo {mechgeo.__version__}\n"


def test_every_module_says_what_it_is_for():
    assert [path for path, tree in TREES.items() if not ast.get_docstring(tree)] == []


def test_no_class_name_is_used_twice():
    nodes = [node for tree in TREES.values() for node in ast.walk(tree)]
    names = Counter(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_an_init_file_only_exports():
    for path, tree in TREES.items():
        if path.name == "__init__.py":
            definitions = [n for n in tree.body if isinstance(n, ast.FunctionDef | ast.ClassDef)]
            assert {node.name for node in definitions} <= {"__getattr__"}, path


def test_the_architecture_names_modules_that_exist():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    paths = re.findall(r"`([\w/]+/(?:\w+\.pyi?)?)`", page)
    assert paths
    for path in paths:
        assert (PACKAGE / path).exists() or (ROOT / path).exists(), path
