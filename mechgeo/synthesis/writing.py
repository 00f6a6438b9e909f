"""Write a mechanism file as a person would: a section for each link, and each point on one line."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import tomli_w

from mechgeo.linkage.description import KEYS

DIGITS = 10
"""The significant digits of a length in a written file."""

ANGLE_PLACES = 8
"""The decimal places that keep as many digits of an angle."""


def places_for(size: float) -> int:
    """Return the decimal places that keep ten digits of a length of this size, and of an angle."""
    whole_digits = math.floor(math.log10(size)) + 1
    return max(DIGITS - whole_digits, ANGLE_PLACES)


def rounded(value: Any, places: int) -> Any:
    """Return a value, or nested lists and tables, with every float rounded to `places` decimals."""
    if isinstance(value, Mapping):
        return {key: rounded(item, places) for key, item in value.items()}
    if isinstance(value, list):
        return [rounded(item, places) for item in value]
    if isinstance(value, float):
        return round(float(value), places) + 0.0  # the sum turns -0.0 into 0.0
    return value


def mechanism_text(tables: Mapping[str, Any]) -> str:
    """Return the TOML text of a mechanism's tables."""
    head = []
    sections = []
    for key in KEYS:
        if key not in tables:
            continue
        value = tables[key]
        if key == "loop":
            rows = "".join(f"    {_inline(row)},\n" for row in value)
            head.append(f"loop = [\n{rows}]")
        elif key in ("links", "drives") and _holds_only_tables(value):
            for name, table in value.items():
                sections.append(_section(f"{key}.{_key(name)}", table))
        elif isinstance(value, Mapping):
            sections.append(_section(key, value))
        else:
            head.append(f"{key} = {_inline(value)}")
    return "\n\n".join(["\n".join(head), *sections]) + "\n"


def _holds_only_tables(table: Mapping[str, Any]) -> bool:
    return all(isinstance(value, Mapping) for value in table.values())


def _section(name: str, table: Mapping[str, Any]) -> str:
    return "\n".join([f"[{name}]", *_assignments(table)])


def _assignments(table: Mapping[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_inline(value)}" for key, value in table.items()]


def _key(key: str) -> str:
    """Return a key, in quotes if TOML needs them."""
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _inline(value: Any) -> str:
    """Return any value as TOML on one line."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_assignments(value)) + " }"
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str | int | float):
        return tomli_w.dumps({"v": value}).removeprefix("v = ").rstrip("\n")
    return "[" + ", ".join(map(_inline, value)) + "]"
