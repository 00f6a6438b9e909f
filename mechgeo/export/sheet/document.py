"""A sheet as a DXF document.

Model space is at full size, so that whatever is measured there is true; the border and the lettering are
enlarged to suit. The layout "Sheet" shows it at its scale, ready to plot.
"""

import math
from typing import Any

from ezdxf import colors
from ezdxf.document import Drawing as Document
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts.layout import Modelspace

from mechgeo.export import dxf
from mechgeo.export.sheet.dimensioning import decimals
from mechgeo.export.sheet.marks import (
    Angular,
    Conic,
    Fill,
    Linear,
    Mark,
    Mask,
    Polyline,
    Radial,
    Text,
    bearing,
    dot,
    turn,
)
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.pens import BLACK, FIGURES, LINETYPES, NARROW, font, pen

STYLE = "lc_opengost-br"
"""LibreCAD takes a style's name for that of one of its own fonts. This one has Greek, Cyrillic and the primes."""

DIMSTYLE = "ISO"

ALIGNMENTS = {
    "left": TextEntityAlignment.MIDDLE_LEFT,
    "centre": TextEntityAlignment.MIDDLE_CENTER,
    "right": TextEntityAlignment.MIDDLE_RIGHT,
}


def _colour(ink: str) -> dict[str, int]:
    """Black is colour 7, which shows on a dark screen too."""
    return (
        {"color": 7}
        if ink == BLACK
        else {"color": 8, "true_color": colors.rgb2int(colors.RGB.from_hex(ink))}
    )


def document_of(paper: Paper) -> Document:
    font()
    document = dxf.new_document()
    _set_up(document, paper)
    writer = _Writer(document.modelspace(), paper.scale)
    for item in paper.items:
        layer = dxf.layer_name(item.layer)
        if layer not in document.layers:
            chosen = pen(item.layer)
            width = round(100 * chosen.width)
            document.layers.add(layer, linetype=chosen.linetype, lineweight=width).dxf.update(
                _colour(chosen.colour)
            )
        writer.add(item.mark, {"layer": layer, **(_colour(item.colour) if item.colour else {})})
    return document


def _set_up(document: Document, paper: Paper) -> None:
    unit, size = 1 / paper.scale, (paper.size.real, paper.size.imag)
    whole = (size[0] * unit, size[1] * unit)
    for name, dashes in LINETYPES.items():
        document.linetypes.add(name, [sum(map(abs, dashes)), *dashes])
    document.styles.add(STYLE, font=dxf.FONT).dxf.width = NARROW
    style = document.dimstyles.add(DIMSTYLE)
    style.dxf.update(
        {
            "dimscale": unit,
            "dimlfac": 1,
            "dimtxsty": STYLE,
            "dimtxt": FIGURES,
            "dimtad": 1,
            "dimgap": 0.9,
        }
        | {
            "dimtih": 0,
            "dimtoh": 0,
            "dimtix": 1,
            "dimtofl": 1,
            "dimasz": 3,
            "dimexe": 1.5,
            "dimexo": 0,
            "dimcen": 0,
        }
        | {
            "dimdec": decimals(0, paper.scale),
            "dimzin": 8,
            "dimadec": 2,
            "dimazin": 2,
            "dimdsep": ord("."),
        }
    )
    document.objects.set_wipeout_variables(frame=0)
    for name, value in {
        "$LTSCALE": unit,
        "$PSLTSCALE": 0,
        "$LWDISPLAY": 1,
        "$DIMSTYLE": DIMSTYLE,
    }.items():
        document.header[name] = value
    document.modelspace().reset_extents((0, 0, 0), (*whole, 0))
    document.modelspace().reset_limits((0, 0), whole)
    middle = (whole[0] / 2, whole[1] / 2)
    document.set_modelspace_vport(1.05 * whole[1], middle)
    document.layouts.rename("Layout1", "Sheet")
    layout = document.paperspace("Sheet")
    layout.page_setup(size, (0, 0, 0, 0), "mm")
    layout.add_viewport((size[0] / 2, size[1] / 2), size, middle, whole[1])


class _Writer:
    def __init__(self, space: Modelspace, scale: float) -> None:
        self.space, self.scale = space, scale

    def xy(self, place: complex) -> tuple[float, float]:
        return float(place.real) / self.scale, float(place.imag) / self.scale

    def add(self, mark: Mark, attributes: dict[str, Any]) -> None:
        space, xy = self.space, self.xy
        match mark:
            case Polyline() if len(mark.corners) == 2:
                space.add_line(xy(mark.corners[0]), xy(mark.corners[1]), attributes)
            case Polyline():
                space.add_lwpolyline(
                    map(xy, mark.corners),
                    close=mark.closed,
                    dxfattribs={**attributes, "flags": 128},
                )
            case Conic():
                self._conic(mark.principal(), attributes)
            case Text():
                lettering = {**attributes, "style": STYLE, "width": NARROW, "rotation": mark.angle}
                text = space.add_text(
                    dxf.literal(mark.text), height=mark.height / self.scale, dxfattribs=lettering
                )
                text.set_placement(xy(mark.at), align=ALIGNMENTS[mark.align])
            case Fill():
                hatch = space.add_hatch(colors.BYLAYER, attributes)
                hatch.paths.add_polyline_path([xy(corner) for corner in mark.corners])
            case Mask():
                space.add_wipeout([xy(corner) for corner in mark.corners]).dxf.layer = attributes[
                    "layer"
                ]
            case _:
                self._dimension(mark, attributes)

    def _conic(self, conic: Conic, attributes: dict[str, Any]) -> None:
        centre, radius = self.xy(conic.centre), abs(conic.u) / self.scale
        if not conic.round:
            ends = (
                (0.0, math.tau) if conic.closed else (conic.start % math.tau, conic.end % math.tau)
            )
            self.space.add_ellipse(
                centre, self.xy(conic.u), abs(conic.v) / abs(conic.u), *ends, attributes
            )
        elif conic.closed:
            self.space.add_circle(centre, radius, attributes)
        else:
            start, end = (
                bearing(conic.at(t) - conic.centre) % 360 for t in (conic.start, conic.end)
            )
            self.space.add_arc(centre, radius, start, end, dxfattribs=attributes)

    def _dimension(self, mark: Linear | Angular | Radial, attributes: dict[str, Any]) -> None:
        space, xy = self.space, self.xy
        common: dict[str, Any] = {"dimstyle": DIMSTYLE, "dxfattribs": attributes, "override": {}}
        if not isinstance(mark, Angular) and mark.scale != self.scale:
            common["override"] = {"dimlfac": self.scale / mark.scale}
        if not isinstance(mark, Angular):
            common["override"]["dimdec"] = decimals(mark.value, mark.scale)
        if isinstance(mark, Linear):
            angle = (
                90 - (90 - bearing(mark.along) + 0.005) % 180 + 0.005
            )  # read from below or from the right
            start, end = sorted((mark.start, mark.end), key=lambda place: dot(place, turn(angle)))
            made = space.add_linear_dim(xy(mark.base), xy(start), xy(end), angle=angle, **common)
            if mark.aside:
                made.shift_text(mark.aside * dot(mark.along, turn(angle)) / self.scale, 0)
        elif isinstance(mark, Angular):
            radius, beyond = mark.radius / self.scale, (mark.distance - mark.radius) / self.scale
            made = space.add_angular_dim_cra(
                xy(mark.centre), radius, mark.start, mark.end, beyond, **common
            )
        else:
            common["override"] |= {"dimtix": 0, "dimtofl": 0}
            radius = abs(mark.tip - mark.centre) / self.scale
            made = space.add_radius_dim(
                xy(mark.centre), radius=radius, location=xy(mark.figure), **common
            )
        made.render()
