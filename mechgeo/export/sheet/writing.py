"""Write a result as a drawing sheet or as a single view, in DXF, SVG, PDF or PNG.

Each is laid out once, as a DXF document. The pictures are rendered from that document.
"""

from collections.abc import Callable
from pathlib import Path

from mechgeo.export import dxf
from mechgeo.export.scene import Scene
from mechgeo.export.sheet import render
from mechgeo.export.sheet.composition import compose_sheet, compose_view
from mechgeo.export.sheet.document import document_of
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.plan import PositionPlan


def write(scene: Scene, path: Path) -> None:
    """Write the whole sheet, in the format that the path's suffix names."""
    _write(scene, path, compose_sheet)


def write_view(scene: Scene, path: Path) -> None:
    """Write one view with no border, as a figure for a paper."""
    _write(scene, path, compose_view)


def _write(scene: Scene, path: Path, compose: Callable[[PositionPlan], Paper]) -> None:
    """Write what `compose` lays out, and keep the work for the scene's other files.

    One plan serves both the sheet and the view, and the document of each serves all its formats.
    """
    cache = scene.cache
    if "plan" not in cache:
        cache["plan"] = PositionPlan(scene)

    key = compose.__name__
    if key not in cache:
        paper = compose(cache["plan"])
        cache[key] = paper, document_of(paper)
    paper, document = cache[key]

    match path.suffix.lower():
        case ".dxf":
            dxf.save(document, path)
        case ".svg":
            render.write_svg(document, paper, path)
        case _:
            from mechgeo.export.sheet import plot  # pyplot is slow to import

            plot.write(document, paper, path)
