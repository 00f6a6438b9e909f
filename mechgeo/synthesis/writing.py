"""Lay out a mechanism's tables as a person would: a section for each link, and a point on a line."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import tomli_w

from mechgeo.linkage.description import KEYS


def places_for(size: float) -> int:
    """The decimal places that keep ten digits of such a size, and of an angle."""
    return max(9 - math.floor(math.log10(size)), 8)


def rounded(value: Any, places: int) -> Any:
    """With every float in it at so many decimal places."""
    if isinstance(value, Mapping):
        return {key: rounded(each, places) for key, each in value.items()}
    if isinstance(value, list):
        return [rounded(each, places) for each in value]
    return round(float(value), places) + 0.0 if isinstance(value, float) else value


def mechanism_text(tables: Mapping[str, Any]) -> str:
    head, sections = [], []
    for key in (key for key in KEYS if key in tables):
        value = tables[key]
        if key == "loop":
            head.append("loop = [\n" + "".join(f"    {_inline(row)},\n" for row in value) + "]")
        elif key in ("links", "drives") and all(
            isinstance(each, Mapping) for each in value.values()
        ):
            sections += [_section(f"{key}.{_key(name)}", each) for name, each in value.items()]
        elif isinstance(value, Mapping):
            sections.append(_section(key, value))
        else:
            head.append(f"{key} = {_inline(value)}")
    return "\n\n".join(["\n".join(head), *sections]) + "\n"


def _section(name: str, table: Mapping[str, Any]) -> str:
    return "\n".join(
        [f"[{name}]", *(f"{_key(key)} = {_inline(value)}" for key, value in table.items())]
    )


def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _inline(value: Any) -> str:
    if isinstance(value, Mapping):
        return (
            "{ " + ", ".join(f"{_key(key)} = {_inline(each)}" for key, each in value.items()) + " }"
        )
    if isinstance(value, np.generic):
        value = value.item()
    if not isinstance(value, str | int | float):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").rstrip("\n")
