"""Spoil good input at random. Whatever comes of it must be an answer or an `InputError`."""

import contextlib
import copy
import random
import tomllib
from pathlib import Path

import pytest

from mechgeo import InputError, load
from mechgeo.linkage.description import Description
from mechgeo.linkage.structure import groups
from mechgeo.models.options import Options
from mechgeo.readers.expression import parse
from mechgeo.readers.text import decode

TOKENS = [
    *"()[],:+-*/^.e0 9<&",
    "**",
    "sin",
    "atan2",
    "phi",
    "pi",
    "1e308",
    "nan",
    "−",
    "²",
    "\0",
    "٣",
]
JUNK = [
    0,
    -1,
    1e308,
    1e-320,
    float("nan"),
    True,
    "",
    "A",
    "frame",
    "1/0",
    "P",
    [],
    [0],
    [[0, 0]],
    ["A", "B"],
    {},
    {"at": 1},
]
KEYS = [
    "at",
    "axis",
    "x",
    "links",
    "kind",
    "joint",
    "bar",
    "arc",
    "length",
    "follows",
    "loop",
    "start",
    "A",
    "frame",
    "",
]
FILES = sorted((Path(__file__).parents[1] / "constructions").glob("*.toml"))


def test_expressions_and_value_lists():
    rng, read = random.Random(1), 0
    model = load("rscr")
    for _ in range(6000):
        text = "".join(rng.choices(TOKENS, k=rng.randint(1, 7)))
        with contextlib.suppress(InputError):
            parse(text).number({"phi": 30.0})
            read += 1
        with contextlib.suppress(InputError):
            model.read_values({"phi": text}, Options())
    assert 50 < read < 3000


def spoil(node, rng):
    """Replace, remove or add one value somewhere in nested tables and lists."""
    key = rng.choice(list(node) if isinstance(node, dict) else range(len(node))) if node else None
    if key is not None and isinstance(node[key], dict | list) and rng.random() < 0.85:
        spoil(node[key], rng)
    elif isinstance(node, dict) and (key is None or rng.random() < 0.3):
        node[rng.choice(KEYS)] = copy.deepcopy(rng.choice(JUNK))
    elif key is not None and rng.random() < 0.3:
        del node[key]
    elif key is not None:
        node[key] = copy.deepcopy(rng.choice(JUNK))


def test_mechanism_files():
    rng, refused = random.Random(2), 0
    originals = [tomllib.loads(path.read_text(encoding="utf-8")) for path in FILES]
    for _ in range(1500):
        spoil(tables := copy.deepcopy(rng.choice(originals)), rng)
        try:
            groups(Description(tables).default)
        except InputError:
            refused += 1
    assert 750 < refused < 1500


@pytest.mark.parametrize(
    "start", [b"", b"\xff\xfe", b"\xef\xbb\xbf", b"# coding: hex\n", b"; coding: nonesuch\n"]
)
def test_bytes(start):
    rng = random.Random(3)
    for _ in range(200):
        with contextlib.suppress(InputError):
            assert "\r" not in decode(start + rng.randbytes(rng.randint(0, 12)), "file")
