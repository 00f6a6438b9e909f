"""The parts of a result as JSON, and a stored result read back."""

import json
from pathlib import Path
from typing import Any, NoReturn

from mechgeo.check.rows import CONSTRUCTED, Method, Row, Status, Summary, Values
from mechgeo.errors import InputError
from mechgeo.readers.text import read_text

FORMAT = 1
"""The version of the JSON form."""

PLAIN_FIELDS = ("name", "title", "parameters", "speeds", "units", "notes")
"""The fields of a result that JSON holds as they are."""

LATER_FIELDS = ("accelerations", "ties")
"""More such fields, which a stored result may lack."""

Entry = dict[str, Any]


def row_json(row: Row) -> Entry:
    entry: Entry = {"at": row.at, "branch": row.branch, "status": row.status.value}
    if row.graphical is not None:
        entry["method"] = row.method
    entry |= _sides_json(row)
    if row.reason:
        entry["reason"] = row.reason
    if not row.followed:
        entry["followed"] = False
    return entry


def summary_json(summary: Summary) -> Entry:
    entry = {"at": summary.at, **_sides_json(summary)}
    if summary.shown != Method.GRAPHICAL:
        entry["shown"] = summary.shown.value
    return entry


def values_json(values: dict[str, Any]) -> Entry:
    """Outputs or figures, with each point as a list."""
    return {
        name: list(value) if isinstance(value, tuple) else value for name, value in values.items()
    }


def _sides_json(item: Row | Summary) -> Entry:
    entry: Entry = {}
    if item.graphical is not None:
        entry["graphical"] = values_json(item.graphical)
    if item.analytic is not None:
        entry["analytic"] = values_json(item.analytic)
    if item.disagreements:
        entry["disagreements"] = list(item.disagreements)
    return entry


def read_fields(path: Path) -> dict[str, Any]:
    """The fields of the result that is stored in a file."""

    def no_model(*_: Any, **__: Any) -> NoReturn:
        raise InputError(f"{path} holds numbers and no model: run the model again to draw it")

    text = read_text(path)
    try:
        stored = json.loads(text)
        version = stored["format"]
        if version > FORMAT:
            raise InputError(
                f"{path} has format {version}, and this mechgeo reads up to {FORMAT}: upgrade it"
            )
        return {
            **{key: stored[key] for key in PLAIN_FIELDS},
            **{key: stored[key] for key in LATER_FIELDS if key in stored},
            "inputs": tuple(stored["inputs"]),
            "method": Method(stored["sides"]),
            "rows": [_row(entry) for entry in stored["rows"]],
            "summaries": [_summary(entry) for entry in stored["summaries"]],
            "draw": no_model,
            "rerun": no_model,
            "state_of": no_model,
            "sources": (path,),
        }
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path} is not a result of `mechgeo run`: {type(error).__name__}: {error}"
        ) from error


def _row(entry: Entry) -> Row:
    return Row(
        at=entry["at"],
        branch=entry["branch"],
        status=Status(entry["status"]),
        graphical=_values(entry, "graphical"),
        analytic=_values(entry, "analytic"),
        reason=entry.get("reason", ""),
        followed=entry.get("followed", True),
        disagreements=tuple(entry.get("disagreements", ())),
        method=entry.get("method", CONSTRUCTED),
    )


def _values(entry: Entry, side: str) -> Values | None:
    if side not in entry:
        return None
    return {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in entry[side].items()
    }


def _summary(entry: Entry) -> Summary:
    return Summary(
        at=entry["at"],
        graphical=entry.get("graphical"),
        analytic=entry.get("analytic"),
        shown=Method(entry.get("shown", Method.GRAPHICAL)),
        disagreements=tuple(entry.get("disagreements", ())),
    )
