"""Hold the numbers that were changed so that a linkage moves to the rounding of the typed ones."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

NUMERAL = re.compile(r"((?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")


def beyond_rounding(typed: Any, used: Any, key: str = "") -> Iterator[str]:
    """A sentence for each way in which the tables that are `used` are not the `typed` ones.

    A number with decimals may differ by half a unit of the last. Nothing else may differ.
    """
    if isinstance(typed, Mapping):
        if list(typed) != list(used):
            yield f"{key or 'the file'}: its keys were changed"
            return
        for name, inner in typed.items():
            yield from beyond_rounding(inner, used[name], f"{key}.{name}".lstrip("."))
    elif isinstance(typed, str):
        yield from _changed_text(typed, used, key)
    elif isinstance(typed, Iterable):
        for inner, other in zip(typed, used, strict=True):
            yield from beyond_rounding(inner, other, key)
    elif typed != used:
        yield from _changed_number(getattr(typed, "text", str(typed)), used, key)


def _changed_text(typed: str, used: str, key: str) -> Iterator[str]:
    typed_parts, used_parts = NUMERAL.split(typed), NUMERAL.split(used)
    if typed_parts[0::2] != used_parts[0::2]:
        yield f"{key}: {typed!r} was taken as {used!r}"
        return
    for numeral, other in zip(typed_parts[1::2], used_parts[1::2], strict=True):
        yield from _changed_number(numeral, float(other), key)


def _changed_number(numeral: str, used: float, key: str) -> Iterator[str]:
    allowed = 0.0
    last_place = int(Decimal(numeral).as_tuple().exponent)
    if last_place < 0 and not numeral.endswith(".0"):
        allowed = 10.0**last_place / 2 + 2 * math.ulp(used)
    if not abs(used - float(numeral)) <= allowed:
        yield f"{key}: {numeral} was taken as {used:.13g}, which is beyond its rounding"
