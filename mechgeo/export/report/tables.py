"""The report's tables, as HTML."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from mechgeo.check.compare import difference
from mechgeo.check.result import ResultData
from mechgeo.check.rows import Row, Status
from mechgeo.export.lettering import headed, number, one_line, settings, symbol

MOST_CELLS, MOST_REMARKS = 20_000, 20


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return (
            f"{round(value, 6) + 0.0:.6f}" if not 1e-9 < abs(value) < 1e-3 else f"{value:.4e}"
        ).replace("-", "−")
    if isinstance(value, tuple | list):
        return ", ".join(map(_text, value)) or "none"
    return "" if value is None else one_line(str(value))


def _cells(values: Iterable[Any], tag: str = "td", attributes: str = "") -> str:
    return "".join(
        f"<{tag} {attributes}".strip() + f">{escape(_text(value))}</{tag}>" for value in values
    )


def _heading(result: ResultData, name: str) -> str:
    return headed(symbol(name), result.units.get(name))


def _remark(row: Row) -> str:
    words = [*row.disagreements, *[row.method] * (row.method != "constructed")]
    return "; ".join(
        [": ".join(filter(None, (row.status, row.reason)))] * (row.status != Status.OK) + words
    )


def _error(apart: float) -> str:
    return f"{apart:.1e}".replace("-", "−") if apart else "0"


def _output_cells(result: ResultData, row: Row, name: str, sides: list[str]) -> str:
    values = [(getattr(row, side) or {}).get(name) for side in sides]
    if len(sides) == 2:
        drawn, computed = values
        values.append(
            ""
            if drawn is None or computed is None
            else _error(difference(drawn, computed, result.units.get(name)))
        )
    return _cells(values[:1], attributes='class="first"') + _cells(values[1:])


def rows(result: ResultData, first: Sequence[str] = ()) -> str:
    """A line for each row, with each output's two sides and their difference. The outputs in `first` lead."""
    every = dict.fromkeys(name for row in result.rows for name in row.values)
    names = list(dict.fromkeys([*(name for name in first if name in every), *every]))
    sides = [
        side for side in ("graphical", "analytic") if any(getattr(row, side) for row in result.rows)
    ]
    shown = result.rows[: max(12, MOST_CELLS // (3 * len(names) + 1))]
    branches, remarks = (
        len(set(result.branch)) > 1,
        any(_remark(row) for row in shown if row.values),
    )
    keys = [*(_heading(result, name) for name in result.at), *["assembly"] * branches]
    columns = [*sides, *["difference"] * (len(sides) == 2)]
    head = _cells(keys + ["status"] * remarks, "th", 'rowspan="2"')
    head += _cells(
        (_heading(result, name) for name in names), "th", f'colspan="{len(columns)}" class="output"'
    )
    lines = []
    for row in shown:
        line = _cells([*map(number, row.at.values()), *[row.branch] * branches], "th")
        if row.values:
            line += _cells([_remark(row)] * remarks, attributes='class="remark"')
            line += "".join(_output_cells(result, row, name, sides) for name in names)
        else:
            line += _cells(
                [_remark(row)],
                attributes=f'class="remark" colspan="{remarks + len(columns) * len(names)}"',
            )
        faulty = ' class="fault"' * bool(row.disagreements or row.status == Status.FAILED)
        lines.append(
            f'<tr data-at="{escape(settings(row.at, result.units))}" data-branch="{row.branch}"{faulty}>{line}</tr>'
        )
    left = len(result.rows) - len(shown)
    more = f"<p>And {left} more rows: a CSV or JSON file has them all.</p>" * bool(left)
    heads = f"<thead><tr>{head}</tr><tr>{_cells(columns * len(names), 'th')}</tr></thead>"
    return f'<div class="scroll"><table>{heads}<tbody>{"".join(lines)}</tbody></table></div>{more}'


def summary(result: ResultData) -> str:
    """The figures of the whole motion, then what the reader should be told."""
    blocks = []
    for each in result.summaries[:MOST_REMARKS]:
        sides = {
            side: figures for side in ("graphical", "analytic") if (figures := getattr(each, side))
        }
        lines = [
            f"<tr>{_cells([_heading(result, name)], 'th')}{_cells(side.get(name) for side in sides.values())}</tr>"
            for name in each.figures
        ]
        head = f"<thead><tr>{_cells([settings(each.at, result.units), *sides], 'th')}</tr></thead>"
        blocks += [
            f'<div class="scroll"><table>{head}<tbody>{"".join(lines)}</tbody></table></div>'
        ] * bool(lines)
    if remarks := [*result.notes, *result.disagreements][:MOST_REMARKS]:
        blocks.append(f"<ul>{_cells(remarks, 'li')}</ul>")
    return f'<section id="summary"><h2>Summary</h2>{"".join(blocks)}</section>' * bool(blocks)
