"""The solid model of a mechanism: one part for each link."""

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
from mechgeo.export.solids.ground import SphereGround, ground_under
from mechgeo.export.solids.moving_links import MovingLinks
from mechgeo.export.solids.pieces import Blank, Piece, Sizes, solid_among
from mechgeo.export.solids.space import distances, norm
from mechgeo.export.solids.spatial import Layout
from mechgeo.export.solids.stack import Liberty, Stack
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

SLIMMER = (1.0, 0.7, 0.45)
"""If a model collides at the usual width, these parts of it are tried."""
MOST_LAYERS = 1000

Design = TypeVar("Design", Layout, Stack)


@dataclass(frozen=True)
class Part:
    """A named solid, where it is in the reference position."""

    name: str
    colour: str
    body: Body

    @property
    def rgb(self) -> tuple[float, float, float]:
        red, green, blue = (channel / 255 for channel in bytes.fromhex(self.colour[1:]))
        return red, green, blue

    @cached_property
    def triangles(self) -> Array:
        return kernel.mesh.triangles(self.body)


def rounded(length: float) -> float:
    return round(length, 1 - math.floor(math.log10(length)))


def _first_clear(designs: Iterable[Design]) -> Design:
    """The first that has no faults, or else the one that has fewest."""
    tried = []
    for design in designs:
        if not design.faults:
            return design
        tried.append(design)
    return min(tried, key=lambda design: len(design.faults))


def _best_stack(views: list[TopView], given: Mapping[str, int]) -> Stack:
    """The plainest stack is tried first. Bars are made very slim only as a last resort."""
    liberties = [Liberty.FLAT, Liberty.ARMS] if given else list(Liberty)
    trials = [*product(liberties, views[:2]), *product(liberties, views[2:])]
    return _first_clear(Stack(view, liberty, given) for liberty, view in trials)


class SolidModel:
    def __init__(
        self,
        rig: MovingLinks,
        width: float | None = None,
        fit: float | None = None,
        layers: Mapping[str, int] | None = None,
    ) -> None:
        self.rig, self.ground = rig, ground_under(rig)
        self.layers: dict[str, int] = {}
        """The lowest layer of each moving link. Empty for a spatial mechanism."""
        self.doubts: list[str] = []
        """Why the model may collide."""
        given = self._checked(layers or {})
        usual = self._usual_width()
        widths = (
            [rounded(usual * part) for part in SLIMMER]
            if width is None
            else [positive("the width", width)]
        )
        if not 1e-4 * rig.size <= widths[0] <= rig.size:
            raise InputError(
                f"a width of {widths[0]:g} does not suit a mechanism that is {rig.size:.3g} across"
            )
        if fit is not None and not 1e-4 * widths[0] <= positive("the fit", fit) <= widths[0] / 6:
            raise InputError(
                f"the fit must be from 1/10000 to 1/6 of the width, which is {widths[0]:g}, not {fit:g}"
            )
        sizes = [
            Sizes(each, fit or rounded(each / 40)) for each in widths if (fit or 0) <= each / 6
        ]
        if self.ground is None:
            layout = _first_clear(Layout(rig, each) for each in sizes)
            self.sizes, self.blanks, self.doubts = layout.sizes, layout.blanks(), layout.faults
            return
        stack = _best_stack(
            [TopView(rig, self.ground, each) for each in sizes[: 1 if given else None]], given
        )
        self.sizes, self.blanks, self.doubts = stack.sizes, stacked.blanks(stack), stack.faults
        for link in rig.links[1:]:
            self.layers[link] = min(
                layer for plate, layer in stack.layers.items() if plate.link == link
            )

    @property
    def warning(self) -> str:
        """What the user must be told, if anything."""
        causes = "; ".join(dict.fromkeys(self.doubts))
        branch = f" --branch {self.rig.row.branch}" * (self.rig.row.branch != 1)
        return (
            causes
            and f"the solid model may collide ({causes}); `mechgeo clearance{branch}` tells where"
        )

    def _checked(self, layers: Mapping[str, int]) -> dict[str, int]:
        if layers and self.ground is None:
            raise InputError(
                f"{self.rig.result.name} is spatial; only planar and spherical mechanisms have layers"
            )
        for link, layer in layers.items():
            if link not in self.rig.links[1:]:
                raise unknown("moving link", link, self.rig.links[1:])
            if layer not in range(1, MOST_LAYERS + 1):
                raise InputError(
                    f"the layer of {link} must be a whole number from 1 to {MOST_LAYERS}, not {layer!r}"
                )
        return {link: int(layer) for link, layer in layers.items()}

    def _usual_width(self) -> float:
        """In proportion to the mechanism, and slim enough for the two nearest pins of a link."""
        rig = self.rig
        spans = [
            norm(a.at - b.at)
            for a, b in combinations(rig.pairs, 2)
            if {*a.links} & {*b.links} and a.kind == b.kind == "R"
        ]
        spans += [
            norm(end - start)
            for link in rig.links[1:]
            for start, end in rig.bars(link)
            if self.ground is None
        ]
        shortest = min((span for span in spans if span > 5e-3 * rig.size), default=math.inf)
        if isinstance(self.ground, SphereGround):
            return min(self.ground.radius / 10, 0.5 * shortest)
        return (
            min(rig.size / 16, 0.55 * shortest)
            if self.ground
            else min(rig.size / 22, max(0.25 * shortest, rig.size / 60))
        )

    @cached_property
    def colours(self) -> dict[str, str]:
        return {FRAME: FRAME_COLOUR} | {
            link: COLOURS[k % len(COLOURS)] for k, link in enumerate(self.rig.links[1:])
        }

    @cached_property
    def bench(self) -> kernel.transform.Bench:
        """One size for all the kernel's work on this model."""
        return kernel.transform.Bench([(as_vector(self.rig.pairs[0].at), 20 * self.sizes.width)])

    def machined(self, blank: Blank, pieces: list[Piece]) -> Body:
        """The union of some of a link's pieces, less its cavities, on the bench."""
        cavities = [
            cavity
            for cavity in blank.cavities
            if any(
                distances(cavity.spine, p.spine).min() < cavity.radius + p.radius for p in pieces
            )
        ]
        solids = [self.bench.take(solid_among(piece, pieces)) for piece in pieces]
        return kernel.parts.machined(
            solids, [self.bench.take(cavity.make()) for cavity in cavities]
        )

    @cached_property
    def parts(self) -> list[Part]:
        return [
            Part(link, self.colours[link], self.bench.give_back(self.machined(blank, blank.pieces)))
            for link, blank in self.blanks.items()
            if blank.pieces
        ]
