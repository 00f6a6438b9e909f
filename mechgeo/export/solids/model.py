"""The solid model of a mechanism: one part for each link, in sizes at which none should collide."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import TYPE_CHECKING, TypeVar

from mechgeo import kernel
from mechgeo.errors import InputError, unknown
from mechgeo.export.motion import Array
from mechgeo.export.solids import stacked
from mechgeo.export.solids.ground import Ground, SphereGround, ground_under
from mechgeo.export.solids.moving_links import MovingLinks
from mechgeo.export.solids.pieces import Blank, Piece, Sizes, solid_among
from mechgeo.export.solids.space import distances, norm
from mechgeo.export.solids.spatial import SpatialDesign
from mechgeo.export.solids.stack import Stack, StackStyle
from mechgeo.export.solids.top_view import TopView
from mechgeo.linkage.geometry import FRAME
from mechgeo.linkage.moves import as_vector
from mechgeo.quantities import positive

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Body

FRAME_COLOUR = "#9aa3ad"
COLOURS = (
    "#d9534a",
    "#3c7fc4",
    "#43a06b",
    "#eba63a",
    "#9266bd",
    "#2aa7ad",
    "#d4749f",
    "#9b7653",
    "#97ab3f",
    "#5a63b8",
)

# The usual width of a bar goes so many times into the mechanism.
WIDTHS_IN_SPHERE_RADIUS = 10
WIDTHS_IN_PLANAR_SIZE = 16
WIDTHS_IN_SPATIAL_SIZE = 22
MOST_WIDTHS_IN_SPATIAL_SIZE = 60  # however short a span is

# It is no more than this fraction of the shortest span.
SPHERICAL_SPAN_SHARE = 0.5
PLANAR_SPAN_SHARE = 0.55
SPATIAL_SPAN_SHARE = 0.25

WIDTH_FRACTIONS = (1.0, 0.7, 0.45)
"""These fractions of the usual width are tried in turn, while the model collides."""

LEAST_WIDTH = 1e-4
"""As a fraction of the mechanism's size."""

LEAST_FIT = 1e-4
"""As a fraction of the width."""

LEAST_FITS_IN_WIDTH = 6
"""A bar is at least this many times as wide as the fit."""

USUAL_FITS_IN_WIDTH = 40
"""A bar is about this many times as wide as the fit, unless the fit is given."""

NEGLIGIBLE_SPAN = 5e-3
"""A span of less than this fraction of the mechanism's size does not limit the width."""

BENCH_RADIUS = 20
"""The size of model, in widths, for which the kernel's working scale is chosen."""

MOST_LAYERS = 1000

Design = TypeVar("Design", SpatialDesign, Stack)


@dataclass(frozen=True)
class Part:
    """A named solid, where it is in the reference position. Its colour is written as `#rrggbb`."""

    name: str
    colour: str
    body: Body

    @property
    def rgb(self) -> tuple[float, float, float]:
        """Its red, green and blue, each from 0 to 1."""
        red, green, blue = bytes.fromhex(self.colour[1:])
        return red / 255, green / 255, blue / 255

    @cached_property
    def triangles(self) -> Array:
        """Its mesh, with the shape (triangles, 3, 3)."""
        return kernel.mesh.triangles(self.body)


def _to_two_digits(length: float) -> float:
    """Round a length to two significant digits."""
    exponent = math.floor(math.log10(length))
    return round(length, 1 - exponent)


def _first_clear(designs: Iterable[Design]) -> Design:
    """Return the first design that has no faults, or else the one that has fewest."""
    tried = []
    for design in designs:
        if not design.faults:
            return design
        tried.append(design)
    return min(tried, key=lambda design: len(design.faults))


def _best_stack(views: list[TopView], given_layers: Mapping[str, int]) -> Stack:
    """Try the plainest stack first. Bars are made very slim only as a last resort."""
    if given_layers:
        styles = [StackStyle.FLAT, StackStyle.ARMS]
    else:
        styles = list(StackStyle)
    trials = [*product(styles, views[:2]), *product(styles, views[2:])]
    return _first_clear(Stack(view, style, given_layers) for style, view in trials)


class SolidModel:
    """The design of every link's part. The solids are made when `parts` is first read.

    Args:
        mechanism: The linkage and its motion.
        width: The width of a bar in mm. By default it suits the mechanism.
        fit: The radial gap between a pin and its bore in mm. By default it is 1/40 of the width.
        layers: For links of a planar or spherical mechanism, the layer to put each in, from 1.

    Attributes:
        ground: Its plane or sphere, or `None` if it is spatial.
        sizes: The width and the fit that were chosen.
        blanks: The pieces and the cavities of each link.
        layers: The lowest layer of each moving link. It is empty for a spatial mechanism.
        faults: The reasons for which the model may collide.

    Raises:
        InputError: If the width, the fit or a layer does not suit the mechanism.
    """

    def __init__(
        self,
        mechanism: MovingLinks,
        width: float | None = None,
        fit: float | None = None,
        layers: Mapping[str, int] | None = None,
    ) -> None:
        self.mechanism = mechanism
        self.ground = ground_under(mechanism)
        self.layers: dict[str, int] = {}
        given_layers = self._checked_layers(layers or {})
        trial_sizes = self._trial_sizes(width, fit)

        if self.ground is None:
            design = _first_clear(SpatialDesign(mechanism, sizes) for sizes in trial_sizes)
            self.sizes = design.sizes
            self.blanks = design.blanks()
            self.faults = design.faults
        else:
            self._design_in_layers(self.ground, trial_sizes, given_layers)

    def _design_in_layers(
        self, ground: Ground, trial_sizes: list[Sizes], given_layers: dict[str, int]
    ) -> None:
        """Design a planar or spherical mechanism. Given layers are tried at one width only."""
        if given_layers:
            trial_sizes = trial_sizes[:1]
        views = [TopView(self.mechanism, ground, sizes) for sizes in trial_sizes]
        stack = _best_stack(views, given_layers)

        self.sizes = stack.sizes
        self.blanks = stacked.blanks(stack)
        self.faults = stack.faults
        for link in self.mechanism.links[1:]:
            taken = [layer for plate, layer in stack.layers.items() if plate.link == link]
            self.layers[link] = min(taken)

    @property
    def warning(self) -> str:
        """What the user must be told, or an empty string."""
        if not self.faults:
            return ""
        causes = "; ".join(dict.fromkeys(self.faults))
        command = "mechgeo clearance"
        if self.mechanism.row.branch != 1:
            command += f" --branch {self.mechanism.row.branch}"
        return f"the solid model may collide ({causes}); `{command}` tells where"

    def _checked_layers(self, layers: Mapping[str, int]) -> dict[str, int]:
        if layers and self.ground is None:
            raise InputError(
                f"{self.mechanism.result.name} is spatial; "
                "only planar and spherical mechanisms have layers"
            )
        moving_links = self.mechanism.links[1:]
        for link, layer in layers.items():
            if link not in moving_links:
                raise unknown("moving link", link, moving_links)
            if layer not in range(1, MOST_LAYERS + 1):
                raise InputError(
                    f"the layer of {link} must be a whole number from 1 to {MOST_LAYERS}, "
                    f"not {layer!r}"
                )
        return {link: int(layer) for link, layer in layers.items()}

    def _trial_sizes(self, width: float | None, fit: float | None) -> list[Sizes]:
        """Return the sizes to try, the widest first, having checked those that were given."""
        if width is None:
            usual = self._usual_width()
            widths = [_to_two_digits(usual * fraction) for fraction in WIDTH_FRACTIONS]
        else:
            widths = [positive("the width", width)]

        widest = widths[0]
        size = self.mechanism.size
        if not LEAST_WIDTH * size <= widest <= size:
            raise InputError(
                f"a width of {widest:g} does not suit a mechanism that is {size:.3g} across"
            )
        if fit is None:
            return [Sizes(each, _to_two_digits(each / USUAL_FITS_IN_WIDTH)) for each in widths]

        if not LEAST_FIT * widest <= positive("the fit", fit) <= widest / LEAST_FITS_IN_WIDTH:
            raise InputError(
                f"the fit must be from 1/10000 to 1/6 of the width, which is {widest:g}, "
                f"not {fit:g}"
            )
        return [Sizes(each, fit) for each in widths if fit <= each / LEAST_FITS_IN_WIDTH]

    def _usual_width(self) -> float:
        """Return a width in proportion to the mechanism, and slim enough for its shortest span."""
        size = self.mechanism.size
        span = self._shortest_span()
        if isinstance(self.ground, SphereGround):
            in_proportion = self.ground.radius / WIDTHS_IN_SPHERE_RADIUS
            slim_enough = SPHERICAL_SPAN_SHARE * span
        elif self.ground:
            in_proportion = size / WIDTHS_IN_PLANAR_SIZE
            slim_enough = PLANAR_SPAN_SHARE * span
        else:
            in_proportion = size / WIDTHS_IN_SPATIAL_SIZE
            slim_enough = max(SPATIAL_SPAN_SHARE * span, size / MOST_WIDTHS_IN_SPATIAL_SIZE)
        return min(in_proportion, slim_enough)

    def _shortest_span(self) -> float:
        """Return the least distance between two pins of a link, or in space, the shortest bar."""
        mechanism = self.mechanism
        spans = []
        for a, b in combinations(mechanism.pairs, 2):
            if a.shares_link_with(b) and a.kind == b.kind == "R":
                spans.append(norm(a.at - b.at))
        if self.ground is None:
            for link in mechanism.links[1:]:
                spans += [norm(end - start) for start, end in mechanism.bars(link)]

        negligible = NEGLIGIBLE_SPAN * mechanism.size
        return min((span for span in spans if span > negligible), default=math.inf)

    @cached_property
    def colours(self) -> dict[str, str]:
        """The colour of each link."""
        colours = {FRAME: FRAME_COLOUR}
        for number, link in enumerate(self.mechanism.links[1:]):
            colours[link] = COLOURS[number % len(COLOURS)]
        return colours

    @cached_property
    def working(self) -> kernel.transform.WorkingCoordinates:
        """The one scale and origin at which the kernel does all its work on this model."""
        centre = as_vector(self.mechanism.pairs[0].at)
        return kernel.transform.WorkingCoordinates([(centre, BENCH_RADIUS * self.sizes.width)])

    def machined(self, blank: Blank, pieces: list[Piece]) -> Body:
        """Return the union of a link's given pieces, less its cavities, in working coordinates."""
        solids = [self.working.to_working(solid_among(piece, pieces)) for piece in pieces]
        cutters = []
        for cavity in blank.cavities:
            if any(_hulls_meet(cavity, piece) for piece in pieces):
                cutters.append(self.working.to_working(cavity.make()))
        return kernel.parts.machined(solids, cutters)

    @cached_property
    def parts(self) -> list[Part]:
        """A part for each link that has any pieces."""
        parts = []
        for link, blank in self.blanks.items():
            if blank.pieces:
                body = self.working.to_world(self.machined(blank, blank.pieces))
                parts.append(Part(link, self.colours[link], body))
        return parts


def _hulls_meet(a: Piece, b: Piece) -> bool:
    return bool(distances(a.spine, b.spine).min() < a.radius + b.radius)
