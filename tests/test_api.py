"""The public names are those that the manual gives, and its examples need no others."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import mechgeo
import mechgeo.analytic
import mechgeo.tolerance

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs").glob("*.md"))
SCRIPTS = sorted((ROOT / "constructions").glob("[a-z]*.py"))

OFFERED = {
    "mechgeo": set(mechgeo.__all__),
    "mechgeo.analytic": set(mechgeo.analytic.__all__),
    "mechgeo.tolerance": {name for name in vars(mechgeo.tolerance) if name.isupper()},
}
"""The modules of mechgeo that a script may import from, each with the names that it offers."""

OTHER_PACKAGES = {"numpy", "scipy", *sys.stdlib_module_names}


def documented_names():
    """The words that the manual sets as code."""
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    return set(re.findall(r"\w+", " ".join(re.findall(r"(?s)```.*?```|`[^`]+`", text))))


def imports(path):
    """Each module that a file imports, within functions too, with the names taken from it."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield "." * node.level + (node.module or ""), {alias.name for alias in node.names}
        elif isinstance(node, ast.Import):
            for alias in node.names:
                yield alias.name, set()


def test_the_manual_names_all_that_is_exported():
    assert set(mechgeo.__all__) - documented_names() == set()


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_a_catalogue_script_imports_only_public_and_documented_names(script):
    documented = documented_names()
    for module, names in imports(script):
        if module.partition(".")[0] in OTHER_PACKAGES:
            continue
        assert module in OFFERED
        assert names, f"import names from {module}, so that each can be checked"
        assert names - OFFERED[module] == set(), module
        assert names - documented == set(), module


def test_examples_import_only_what_is_public():
    for path in [*PAGES, *(ROOT / "samples").glob("*.py")]:
        modules = re.findall(
            r"^(?:from|import) (mechgeo\S*)", path.read_text(encoding="utf-8"), re.MULTILINE
        )
        assert set(modules) <= set(OFFERED), path.name


def test_the_drawing_returns_the_exported_types():
    d = mechgeo.Drawing()
    circle = d.circle((0, 0), 1)
    assert type(circle) is mechgeo.Curve
    assert type(circle.center) is mechgeo.Point
    assert type(d.plane()) is mechgeo.Surface
    assert type(d.sphere((0, 0), 1)) is mechgeo.Solid
    assert type(d.intersect(circle, d.plane())) is mechgeo.Intersection
    assert type(d.frame) is mechgeo.Frame


def test_importing_the_types_does_not_load_opencascade():
    program = (
        "import sys\n"
        "from mechgeo import Curve, Frame, Intersection, Point, Solid, Surface\n"
        "assert not {'OCP', 'cadquery'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True, cwd=ROOT)


def test_help_explains_every_tolerance():
    explained = re.findall(r"^ +(\w+): ", mechgeo.tolerance.__doc__, re.MULTILINE)
    assert set(explained) == OFFERED["mechgeo.tolerance"]


def test_a_wrong_speed_or_row_is_an_input_error():
    model = mechgeo.load("rscr")
    with pytest.raises(mechgeo.InputError, match="each speed with its input"):
        model.solve(phi=0, speed=3)
    with pytest.raises(mechgeo.InputError, match="no row 5"):
        model.run(phi=0, method="analytic").drawing(5)
