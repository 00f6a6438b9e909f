"""A picture of an output's band, and of the dimensions that make it."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mechgeo.export.figures import save
from mechgeo.export.lettering import headed, one_line, symbol
from mechgeo.synthesis.tolerances import Band

WORST, LIKELY, FAILING = "#c6d9ee", "#4f81bd", "#c0392b"


def write_picture(band: Band, path: Path) -> None:
    figure = Figure(figsize=(10, 4), layout="constrained")
    figure.suptitle(one_line(band.nominal.title), parse_math=False)
    left, right = figure.subplots(1, 2, width_ratios=[5, 2])
    _draw_band(left, band)
    shares = band.shares
    right.barh(range(len(shares)), [100 * share for share in shares.values()], color=LIKELY)
    right.set_yticks(range(len(shares)), list(map(symbol, shares)), parse_math=False)
    right.set_xlabel("share of variance [%]")
    right.invert_yaxis()
    figure.legend(loc="outside lower left", ncols=3, frameon=False)
    save(figure, path, 150)


def _draw_band(axes: Axes, band: Band) -> None:
    """Against the input that has the most values. Where others vary too, it is the envelope over those."""
    result = band.nominal
    along = max(result.at, key=lambda name: len(set(result.at[name])), default="branch")
    at = result.at.get(along, result.branch.astype(float))
    x = np.unique(at)
    axes.use_sticky_edges = False  # or a bar would stand on the frame
    for (lows, highs), label, colour in (
        (band.worst, "worst case", WORST),
        (band.likely, "99.73 %", LIKELY),
    ):
        low = np.array([np.fmin.reduce(lows[at == each]) for each in x])
        high = np.array([np.fmax.reduce(highs[at == each]) for each in x])
        if len(x) > 1:
            axes.fill_between(x, low, high, label=label, color=colour)
        else:
            axes.bar(x, high - low, bottom=low, label=label, color=colour)
            axes.set(xticks=x, xlim=(x[0] - 2, x[0] + 2))
    if (failing := at[band.failing > 0]).size:
        axes.plot(failing, np.zeros(len(failing)), "x", color=FAILING, label="some do not assemble")
    axes.set_xlabel(headed(symbol(along), result.units.get(along)), parse_math=False)
    axes.set_ylabel(headed(f"deviation of {symbol(band.output)}", band.unit), parse_math=False)
    axes.grid(alpha=0.3)
