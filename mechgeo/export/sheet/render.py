"""Render the DXF document of a drawing sheet as a picture, and write it as an SVG file."""

from pathlib import Path
from xml.etree import ElementTree

from ezdxf.addons.drawing import config, layout, svg
from ezdxf.addons.drawing.backend import BackendInterface
from ezdxf.addons.drawing.frontend import Frontend
from ezdxf.addons.drawing.properties import RenderContext
from ezdxf.document import Drawing as Document
from ezdxf.math import BoundingBox2d

from mechgeo.export.lettering import one_line
from mechgeo.export.sheet.paper import Paper

SHORTEST_DASH = 0.1
"""The shortest dash that is rendered, in millimetres of paper."""

CHORD_ERROR = 0.01
"""How far the chords that stand for a curve may be from it, in millimetres of paper."""


def render(document: Document, paper: Paper, backend: BackendInterface, lineweight: float) -> None:
    """Draw a sheet through one of ezdxf's back ends.

    Args:
        document: The sheet as a DXF document.
        paper: The sheet that the document was made from.
        backend: What draws it.
        lineweight: The back end's units of line width in one millimetre.
    """
    settings = config.Configuration(
        background_policy=config.BackgroundPolicy.WHITE,
        lineweight_scaling=lineweight,
        min_lineweight=0.1,
        min_dash_length=SHORTEST_DASH / paper.scale,
        max_flattening_distance=CHORD_ERROR / paper.scale,
    )
    frontend = Frontend(RenderContext(document), backend, settings)
    frontend.draw_layout(document.modelspace())


def write_svg(document: Document, paper: Paper, path: Path) -> None:
    """Write a sheet as an SVG file of the paper's size, with its title."""
    backend = svg.SVGBackend()
    render(document, paper, backend, lineweight=1.0)

    width = paper.size.real
    height = paper.size.imag
    in_model_space = BoundingBox2d([(0, 0), (width / paper.scale, height / paper.scale)])
    root = backend.get_xml_root_element(layout.Page(width, height), render_box=in_model_space)

    title = ElementTree.Element("title")
    title.text = one_line(paper.title)
    root.insert(0, title)
    ElementTree.ElementTree(root).write(path, "utf-8", xml_declaration=True)
