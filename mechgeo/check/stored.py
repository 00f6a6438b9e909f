"""A result as JSON, and back."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from mechgeo.check.rows import Method, Row, Status, Summary
from mechgeo.errors import InputError
from mechgeo.readers.text import read_text

if TYPE_CHECKING:
    from mechgeo.check.result import ResultData

FORMAT = 1
"""The version of the JSON form."""

SIDES = ("graphical", "analytic")


def to_json(result: ResultData) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "name": result.name,
        "parameters": result.parameters,
        "agrees": result.agrees,
        "summary": _plain(result.summary),
        "rows": [_row_json(row) for row in result.rows],
        "summaries": [{"at": each.at, **_sides_json(each)} for each in result.summaries],
        "title": result.title,
        "inputs": list(result.inputs),
        "sides": result.method.value,
        "speeds": result.speeds,
        "units": result.units,
        "notes": result.notes,
    }


def _row_json(row: Row) -> dict[str, Any]:
    entry: dict[str, Any] = {"at": row.at, "branch": row.branch, "status": row.status.value}
    if row.graphical is not None:
        entry["method"] = row.method
    return entry | _sides_json(row) | ({"reason": row.reason} if row.reason else {})


def _plain(values: dict[str, Any]) -> dict[str, Any]:
    return {
        name: list(value) if isinstance(value, tuple) else value for name, value in values.items()
    }


def _sides_json(item: Row | Summary) -> dict[str, Any]:
    entry: dict[str, Any] = {
        side: _plain(values) for side in SIDES if (values := getattr(item, side)) is not None
    }
    return entry | ({"disagreements": list(item.disagreements)} if item.disagreements else {})


def read_fields(path: Path) -> dict[str, Any]:
    """The fields of the `Result` in a file."""

    def no_model(*_: Any, **__: Any) -> NoReturn:
        raise InputError(f"{path} holds numbers and no model: run the model again to draw it")

    text = read_text(path)
    try:
        stored = json.loads(text)
        if stored["format"] > FORMAT:
            raise InputError(
                f"{path} has format {stored['format']}, and this mechgeo reads up to {FORMAT}: upgrade it"
            )
        return {
            key: stored[key] for key in ("name", "title", "parameters", "speeds", "units", "notes")
        } | {
            "inputs": tuple(stored["inputs"]),
            "method": Method(stored["sides"]),
            "rows": [_row(entry) for entry in stored["rows"]],
            "summaries": [
                Summary(
                    entry["at"],
                    entry.get("graphical"),
                    entry.get("analytic"),
                    disagreements=_disagreements(entry),
                )
                for entry in stored["summaries"]
            ],
            "draw": no_model,
            "rerun": no_model,
            "sources": (path,),
        }
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path} is not a result of `mechgeo run`: {type(error).__name__}: {error}"
        ) from error


def _disagreements(entry: dict[str, Any]) -> tuple[str, ...]:
    return tuple(entry.get("disagreements", ()))


def _row(entry: dict[str, Any]) -> Row:
    row = Row(entry["at"], entry["branch"], Status(entry["status"]), reason=entry.get("reason", ""))
    row.disagreements, row.method = _disagreements(entry), entry.get("method", row.method)
    for side in SIDES:
        if side in entry:
            setattr(
                row,
                side,
                {name: tuple(v) if isinstance(v, list) else v for name, v in entry[side].items()},
            )
    return row
