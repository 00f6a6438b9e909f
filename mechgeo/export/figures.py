"""Save a matplotlib figure so that the same figure gives the same bytes."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

UNDATED: dict[str, dict[str, Any]] = {
    ".svg": {"Date": None, "Creator": "mechgeo"},
    ".pdf": {"CreationDate": None, "Creator": "mechgeo"},
    ".png": {"Software": "mechgeo"},
}
"""The metadata for each format, which has no date and no version in it."""

REPEATABLE: Any = {
    "svg.hashsalt": "mechgeo",
    "svg.fonttype": "path",
    "pdf.fonttype": 42,
    "savefig.bbox": None,
}
"""Settings that override chance, and the user's own settings for matplotlib."""


@contextmanager
def _repeatable() -> Iterator[None]:
    with matplotlib.rc_context(REPEATABLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")  # it shows as a box
        yield


def save(figure: Figure, path: Path, dpi: float) -> None:
    """Write a figure as SVG, PDF or PNG, as the path's ending says."""
    ending = path.suffix.lower()
    with _repeatable():
        figure.savefig(
            path,
            format=ending.removeprefix("."),
            dpi=dpi,
            facecolor="white",
            metadata=UNDATED[ending],
        )


def save_pages(figures: Sequence[Figure], path: Path) -> None:
    """Write a PDF with a page for each figure."""
    with _repeatable(), PdfPages(path, metadata=UNDATED[".pdf"]) as pages:
        for figure in figures:
            figure.savefig(pages, format="pdf", facecolor="white")
