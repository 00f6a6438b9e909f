"""Write a drawing sheet as a PDF or a PNG file, through ezdxf's Matplotlib back end."""

from collections.abc import Iterable
from pathlib import Path

from ezdxf.addons.drawing.backend import BkPath2d
from ezdxf.addons.drawing.matplotlib import MatplotlibBackend
from ezdxf.addons.drawing.properties import BackendProperties
from ezdxf.document import Drawing as Document
from ezdxf.npshapes import to_matplotlib_path
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch

from mechgeo.export.figures import save
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.render import render

MILLIMETRES_PER_INCH = 25.4
POINTS_PER_INCH = 72

MOST_PIXELS = 3600
"""The greatest width of a PNG."""

MOST_DOTS_PER_INCH = 300


class _Backend(MatplotlibBackend):
    """A faster Matplotlib back end.

    It skips the searches for the extents and for the holes in letters. They take most of the time,
    and their answers are known.
    """

    def draw_path(self, path: BkPath2d, properties: BackendProperties) -> None:
        self._add([path], properties, self.get_lineweight(properties))

    def draw_filled_paths(self, paths: Iterable[BkPath2d], properties: BackendProperties) -> None:
        self._add([path for path in paths if len(path)], properties, 0)

    def _add(self, paths: list[BkPath2d], properties: BackendProperties, width: float) -> None:
        """Draw paths with a line `width` points wide, or fill them if that is zero."""
        if not paths:
            return
        patch = PathPatch(
            to_matplotlib_path(paths),
            color=properties.color,
            linewidth=width,
            fill=not width,
            zorder=self._get_z(),
            capstyle="round",
            joinstyle="round",
            snap=False,
        )
        self.ax.add_artist(patch)


def write(document: Document, paper: Paper, path: Path) -> None:
    """Write a sheet at the paper's size, in the format that the path's suffix names."""
    width = paper.size.real
    height = paper.size.imag
    figure = Figure(figsize=(width / MILLIMETRES_PER_INCH, height / MILLIMETRES_PER_INCH))
    axes = figure.add_axes((0, 0, 1, 1))

    backend = _Backend(axes, adjust_figure=False)
    render(document, paper, backend, lineweight=POINTS_PER_INCH / MILLIMETRES_PER_INCH)
    axes.set(aspect="auto", xlim=(0, width / paper.scale), ylim=(0, height / paper.scale))
    for line in axes.lines:
        line.set_solid_capstyle("round")
        line.set_snap(False)

    resolution = min(MOST_DOTS_PER_INCH, MOST_PIXELS * MILLIMETRES_PER_INCH / width)
    save(figure, path, resolution)
