"""The public names are those that the manual gives, and its examples need no others."""

import re
from pathlib import Path

import pytest

import mechgeo

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs").glob("*.md"))


def test_the_manual_names_all_that_is_exported():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    named = set(re.findall(r"\w+", " ".join(re.findall(r"(?s)```.*?```|`[^`]+`", text))))
    assert set(mechgeo.__all__) - named == set()


def test_examples_import_only_what_is_public():
    for path in [*PAGES, *(ROOT / "samples").glob("*.py")]:
        modules = re.findall(
            r"^(?:from|import) (mechgeo\S*)", path.read_text(encoding="utf-8"), re.MULTILINE
        )
        assert set(modules) <= {"mechgeo", "mechgeo.analytic"}, path.name


def test_a_wrong_speed_or_row_is_an_input_error():
    model = mechgeo.load("rscr")
    with pytest.raises(mechgeo.InputError, match="each speed with its input"):
        model.solve(phi=0, speed=3)
    with pytest.raises(mechgeo.InputError, match="no row 5"):
        model.run(phi=0, method="analytic").drawing(5)
