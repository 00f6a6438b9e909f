"""Draw an output's tolerance band, and each dimension's share of its variance."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mechgeo.export.figures import save
from mechgeo.export.lettering import one_line, symbol, with_unit
from mechgeo.models.result import Result
from mechgeo.models.sweep import Array

WORST_COLOUR = "#c6d9ee"
LIKELY_COLOUR = "#4f81bd"
FAILING_COLOUR = "#c0392b"


def write_picture(
    path: Path,
    *,
    nominal: Result,
    output: str,
    unit: str,
    worst: tuple[Array, Array],
    likely: tuple[Array, Array],
    failing: Array,
    shares: Mapping[str, float],
) -> None:
    """Write the picture, in the format that the path's ending names.

    The band is drawn against the input that has the most values. Where other inputs vary too, it
    is the envelope over those.

    Args:
        path: The file to write.
        nominal: The run at the nominal dimensions.
        output: The output's name.
        unit: Its unit.
        worst: The least and the greatest deviation at each position.
        likely: The same for 99.73 % of the samples.
        failing: The fraction of the mechanisms that do not assemble, at each position.
        shares: Each dimension's fraction of the variance.
    """
    figure = Figure(figsize=(10, 4), layout="constrained")
    figure.suptitle(one_line(nominal.title), parse_math=False)
    left, right = figure.subplots(1, 2, width_ratios=[5, 2])

    name = max(nominal.at, key=lambda name: len(set(nominal.at[name])), default="branch")
    inputs = nominal.shown.values(nominal.at).get(name, nominal.branch.astype(float))
    left.use_sticky_edges = False  # or a bar would stand on the frame
    _draw_band(left, inputs, worst, "worst case", WORST_COLOUR)
    _draw_band(left, inputs, likely, "99.73 %", LIKELY_COLOUR)
    failed = inputs[failing > 0]
    if failed.size:
        label = "some do not assemble"
        left.plot(failed, np.zeros(len(failed)), "x", color=FAILING_COLOUR, label=label)
    left.set_xlabel(with_unit(symbol(name), nominal.shown.unit(name)), parse_math=False)
    left.set_ylabel(with_unit(f"deviation of {symbol(output)}", unit), parse_math=False)
    left.grid(alpha=0.3)

    _draw_shares(right, shares)
    figure.legend(loc="outside lower left", ncols=3, frameon=False)
    save(figure, path, dpi=150)


def _draw_band(
    axes: Axes, inputs: Array, band: tuple[Array, Array], label: str, colour: str
) -> None:
    """Fill between the lows and the highs. At a single position that is a bar."""
    lows, highs = band
    x = np.unique(inputs)
    low = np.array([np.fmin.reduce(lows[inputs == value]) for value in x])
    high = np.array([np.fmax.reduce(highs[inputs == value]) for value in x])
    if len(x) > 1:
        axes.fill_between(x, low, high, label=label, color=colour)
    else:
        axes.bar(x, high - low, bottom=low, label=label, color=colour)
        axes.set(xticks=x, xlim=(x[0] - 2, x[0] + 2))


def _draw_shares(axes: Axes, shares: Mapping[str, float]) -> None:
    rows = range(len(shares))
    axes.barh(rows, [100 * share for share in shares.values()], color=LIKELY_COLOUR)
    axes.set_yticks(rows, list(map(symbol, shares)), parse_math=False)
    axes.set_xlabel("share of variance [%]")
    axes.invert_yaxis()
