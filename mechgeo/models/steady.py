"""A script is told only the inputs' speeds, so its own accelerations are for steady ones."""

from collections.abc import Container, Mapping

from mechgeo.check.rows import Row

PER_SECOND_SQUARED = ("/s²", "/s2", "/s^2")
"""How the unit of an acceleration ends."""


def take_out_accelerations(row: Row, units: Mapping[str, str | None]) -> list[str]:
    """Remove those of a script's outputs from a row, and return their names."""
    names = [
        name
        for name, unit in units.items()
        if name in row.values and (unit or "").endswith(PER_SECOND_SQUARED)
    ]
    for values in (row.graphical or {}, row.analytic or {}):
        for name in names:
            values.pop(name, None)
    return names


def note_left_out(row: Row, names: list[str], points: Container[str]) -> None:
    """Say which of those the recorded joints have not given again, in the same form."""
    for name in names:
        if row.analytic and isinstance(row.analytic.get(name), tuple) != (name in points):
            row.analytic.pop(name, None)
    left_out = [name for name in names if name not in row.values]
    if left_out:
        row.notes += (f"left out, since they are for steady speeds: {', '.join(left_out)}",)
