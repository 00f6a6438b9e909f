"""Turn the marks of a drawing sheet into a DXF document.

Model space is at full size, so that whatever is measured there is true. The border and the
lettering are enlarged to suit. The layout "Sheet" shows it at its scale, ready to plot.
"""

import math
from typing import Any

from ezdxf import colors
from ezdxf.document import Drawing as Document
from ezdxf.entities.dimstyleoverride import DimStyleOverride
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts.layout import Modelspace

from mechgeo.export import dxf
from mechgeo.export.sheet.dimensioning import RADIAN_PLACES, decimals
from mechgeo.export.sheet.marks import (
    AngularDimension,
    Conic,
    Fill,
    Lettering,
    LinearDimension,
    Mark,
    Mask,
    PaperPolyline,
    RadialDimension,
    angle_of,
    dot,
    unit_vector,
)
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.pens import BLACK, FIGURE_HEIGHT, LINETYPES, WIDTH_FACTOR, font, pen
from mechgeo.quantities import DEGREES

Attributes = dict[str, Any]
"""The DXF attributes of an entity, by ezdxf's names for them."""

TEXT_STYLE = "lc_opengost-br"
"""LibreCAD takes a style's name for that of one of its own fonts.

This one has Greek, Cyrillic and the primes.
"""

DIMENSION_STYLE = "ISO"

ALIGNMENTS = {
    "left": TextEntityAlignment.MIDDLE_LEFT,
    "centre": TextEntityAlignment.MIDDLE_CENTER,
    "right": TextEntityAlignment.MIDDLE_RIGHT,
}

FOREGROUND = 7
"""The indexed colour that is black on paper, and white on a dark screen."""

GREY = 8
"""The indexed colour for programs that do not read true colours."""

IN_RADIANS = 3
"""The value of DIMAUNIT by which a CAD program writes an angle in radians."""

CONTINUOUS_PATTERN = 128
"""The flag of a polyline whose dashes run on round its corners."""

UPRIGHT_TOLERANCE = 0.005
"""A dimension line that is within this many degrees of upright is read from the right."""


def document_of(paper: Paper) -> Document:
    """Return a DXF document with every mark of a sheet."""
    font()  # ezdxf must have found it before it measures the figures of dimensions
    document = dxf.new_document()
    _add_styles(document, paper.scale)
    _set_header(document, paper.scale)
    _set_up_page(document, paper)

    writer = _Writer(document.modelspace(), paper.scale)
    for placed in paper.marks:
        attributes: Attributes = {"layer": _ensure_layer(document, placed.layer)}
        if placed.colour:
            attributes.update(_colour_attributes(placed.colour))
        writer.add(placed.mark, attributes)
    return document


def _colour_attributes(colour: str) -> Attributes:
    """Return the DXF attributes for a colour that is given as "#rrggbb"."""
    if colour == BLACK:
        return {"color": FOREGROUND}
    return {"color": GREY, "true_color": colors.rgb2int(colors.RGB.from_hex(colour))}


def _ensure_layer(document: Document, layer: str) -> str:
    """Add a layer with its pen if the document lacks it, and return its name in the document."""
    name = dxf.layer_name(layer)
    if name not in document.layers:
        layer_pen = pen(layer)
        hundredths = round(100 * layer_pen.width)
        added = document.layers.add(name, linetype=layer_pen.linetype, lineweight=hundredths)
        added.dxf.update(_colour_attributes(layer_pen.colour))
    return name


def _add_styles(document: Document, scale: float) -> None:
    """Add the line types, the text style and the dimension style."""
    for name, dashes in LINETYPES.items():
        period = sum(map(abs, dashes))
        document.linetypes.add(name, [period, *dashes])

    text_style = document.styles.add(TEXT_STYLE, font=dxf.FONT)
    text_style.dxf.width = WIDTH_FACTOR

    dimension_style = document.dimstyles.add(DIMENSION_STYLE)
    dimension_style.dxf.update(
        {
            "dimscale": 1 / scale,  # so the sizes below are millimetres of paper
            "dimlfac": 1,  # lengths are written as they are measured
            "dimtxsty": TEXT_STYLE,
            "dimtxt": FIGURE_HEIGHT,
            "dimtad": 1,  # the figures stand above the line,
            "dimgap": 0.9,  # this far from it,
            "dimtih": 0,  # and are aligned with it, inside the extension lines
            "dimtoh": 0,  # and outside them
            "dimtix": 1,  # the figures stay between the extension lines
            "dimtofl": 1,  # and so does the dimension line
            "dimasz": 3,  # the length of an arrowhead
            "dimexe": 1.5,  # how far an extension line passes the dimension line
            "dimexo": 0,  # an extension line starts right at its point
            "dimcen": 0,  # no centre marks
            "dimdec": decimals(0, scale),
            "dimzin": 8,  # no trailing zeros in lengths
            "dimadec": 2,  # the decimals of an angle
            "dimazin": 2,  # no trailing zeros in angles
            "dimdsep": ord("."),
        }
    )


def _set_header(document: Document, scale: float) -> None:
    """Hide the frames of masks, show line widths, and give dashes their length on paper."""
    document.objects.set_wipeout_variables(frame=0)
    document.header["$LTSCALE"] = 1 / scale
    document.header["$PSLTSCALE"] = 0
    document.header["$LWDISPLAY"] = 1
    document.header["$DIMSTYLE"] = DIMENSION_STYLE


def _set_up_page(document: Document, paper: Paper) -> None:
    """Fit model space to the sheet, and add the layout that plots it."""
    width = paper.size.real
    height = paper.size.imag
    enlargement = 1 / paper.scale
    model_width = width * enlargement
    model_height = height * enlargement
    model_centre = (model_width / 2, model_height / 2)

    space = document.modelspace()
    space.reset_extents((0, 0, 0), (model_width, model_height, 0))
    space.reset_limits((0, 0), (model_width, model_height))
    document.set_modelspace_vport(1.05 * model_height, model_centre)

    document.layouts.rename("Layout1", "Sheet")
    layout = document.paperspace("Sheet")
    layout.page_setup((width, height), (0, 0, 0, 0), "mm")
    layout.add_viewport((width / 2, height / 2), (width, height), model_centre, model_height)


class _Writer:
    """Adds marks to model space, enlarged from the paper's scale to full size."""

    def __init__(self, space: Modelspace, scale: float) -> None:
        self.space = space
        self.scale = scale

    def xy(self, place: complex) -> tuple[float, float]:
        """Return the coordinates in model space of a place on the paper."""
        return float(place.real) / self.scale, float(place.imag) / self.scale

    def add(self, mark: Mark, attributes: Attributes) -> None:
        """Add the entity that stands for a mark."""
        match mark:
            case PaperPolyline():
                self._polyline(mark, attributes)
            case Conic():
                self._conic(mark.principal(), attributes)
            case Lettering():
                self._lettering(mark, attributes)
            case Fill():
                hatch = self.space.add_hatch(colors.BYLAYER, attributes)
                hatch.paths.add_polyline_path([self.xy(corner) for corner in mark.corners])
            case Mask():
                wipeout = self.space.add_wipeout([self.xy(corner) for corner in mark.corners])
                wipeout.dxf.layer = attributes["layer"]
            case LinearDimension():
                self._linear(mark, attributes).render()
            case AngularDimension():
                self._angular(mark, attributes).render()
            case RadialDimension():
                self._radial(mark, attributes).render()

    def _polyline(self, mark: PaperPolyline, attributes: Attributes) -> None:
        """Add a polyline, or a plain line if it has only two corners."""
        corners = [self.xy(corner) for corner in mark.corners]
        if len(corners) == 2:
            start, end = corners
            self.space.add_line(start, end, attributes)
        else:
            attributes = {**attributes, "flags": CONTINUOUS_PATTERN}
            self.space.add_lwpolyline(corners, close=mark.closed, dxfattribs=attributes)

    def _lettering(self, mark: Lettering, attributes: Attributes) -> None:
        attributes = {
            **attributes,
            "style": TEXT_STYLE,
            "width": WIDTH_FACTOR,
            "rotation": mark.angle,
        }
        height = mark.height / self.scale
        text = self.space.add_text(dxf.literal(mark.text), height=height, dxfattribs=attributes)
        text.set_placement(self.xy(mark.at), align=ALIGNMENTS[mark.align])

    def _conic(self, conic: Conic, attributes: Attributes) -> None:
        """Add a principal conic as an ellipse, a circle or an arc."""
        centre = self.xy(conic.centre)
        radius = abs(conic.u) / self.scale
        if not conic.is_circle:
            start = 0.0 if conic.closed else conic.start % math.tau
            end = math.tau if conic.closed else conic.end % math.tau
            ratio = abs(conic.v) / abs(conic.u)
            self.space.add_ellipse(centre, self.xy(conic.u), ratio, start, end, attributes)
        elif conic.closed:
            self.space.add_circle(centre, radius, attributes)
        else:
            start = angle_of(conic.at(conic.start) - conic.centre) % 360
            end = angle_of(conic.at(conic.end) - conic.centre) % 360
            self.space.add_arc(centre, radius, start, end, dxfattribs=attributes)

    def _length_style(self, mark: LinearDimension | RadialDimension) -> Attributes:
        """Return the settings in which a length's dimension departs from the dimension style."""
        override: Attributes = {}
        if mark.scale != self.scale:
            override["dimlfac"] = self.scale / mark.scale
        override["dimdec"] = decimals(mark.value, mark.scale)
        return override

    def _linear(self, mark: LinearDimension, attributes: Attributes) -> DimStyleOverride:
        """Add the dimension of a length, and return it ready to be rendered."""
        # The figures are read from below or from the right, so the angle is from −90° to 90°.
        from_upright = (90 - angle_of(mark.along) + UPRIGHT_TOLERANCE) % 180
        angle = 90 - from_upright + UPRIGHT_TOLERANCE
        reading = unit_vector(angle)
        start, end = sorted((mark.start, mark.end), key=lambda place: dot(place, reading))

        dimension = self.space.add_linear_dim(
            self.xy(mark.base),
            self.xy(start),
            self.xy(end),
            angle=angle,
            dimstyle=DIMENSION_STYLE,
            override=self._length_style(mark),
            dxfattribs=attributes,
        )
        if mark.text_shift:
            shift = mark.text_shift * dot(mark.along, reading)
            dimension.shift_text(shift / self.scale, 0)
        return dimension

    def _angular(self, mark: AngularDimension, attributes: Attributes) -> DimStyleOverride:
        """Add the dimension of an angle, and return it ready to be rendered."""
        override: Attributes = {}
        if mark.unit != DEGREES:
            override = {"dimaunit": IN_RADIANS, "dimadec": RADIAN_PLACES}
        return self.space.add_angular_dim_cra(
            center=self.xy(mark.centre),
            radius=mark.radius / self.scale,
            start_angle=mark.start,
            end_angle=mark.end,
            distance=(mark.distance - mark.radius) / self.scale,
            dimstyle=DIMENSION_STYLE,
            override=override,
            dxfattribs=attributes,
        )

    def _radial(self, mark: RadialDimension, attributes: Attributes) -> DimStyleOverride:
        """Add the dimension of a radius, and return it ready to be rendered."""
        # The figures and the dimension line stand outside the circle.
        override = self._length_style(mark) | {"dimtix": 0, "dimtofl": 0}
        return self.space.add_radius_dim(
            self.xy(mark.centre),
            radius=abs(mark.tip - mark.centre) / self.scale,
            location=self.xy(mark.text_at),
            dimstyle=DIMENSION_STYLE,
            override=override,
            dxfattribs=attributes,
        )
