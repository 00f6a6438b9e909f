"""The parts of a planar or spherical mechanism: bars in layers, on pins that pass between them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from mechgeo.export.motion import Array
from mechgeo.export.solids import pieces
from mechgeo.export.solids.ground import HEIGHT
from mechgeo.export.solids.layers import BASE
from mechgeo.export.solids.moving_links import PlacedPair
from mechgeo.export.solids.pieces import Blank, Piece
from mechgeo.export.solids.space import norm, unit
from mechgeo.export.solids.stack import CORNER_RADIUS, Plate, Stack, StackPin
from mechgeo.export.solids.top_view import KEY_HALF_LENGTH
from mechgeo.linkage.geometry import FRAME

PLATE_THICKNESS = 0.55
"""In bar widths."""

SHOULDER_RADIUS = 0.55
"""The radius of a pin where it passes layers that are not on it, in bar widths."""

PILLAR_RADIUS = 0.9
"""In radii of a boss."""


def blanks(stack: Stack) -> dict[str, Blank]:
    """Return the pieces and the cavities of each link of a stack."""
    return _StackBuilder(stack).blanks


class _StackBuilder:
    """Turns the plates and the pins of a stack into pieces. Heights are from the ground, in mm."""

    def __init__(self, stack: Stack) -> None:
        self.stack = stack
        self.view = stack.view
        self.sizes = stack.sizes
        self.ground = stack.view.ground
        self.thickness = PLATE_THICKNESS * self.sizes.width
        sag = self.ground.sag(self.sizes.boss, -self.sizes.width)
        self.pitch = self.thickness + self.sizes.gap + sag

        self.blanks = {link: Blank() for link in stack.mechanism.links}
        self._add_plates()
        for pin in stack.pins:
            self._add_pin(pin)

    def _add_plates(self) -> None:
        """Add every link's plates, and the frame's base and pillar."""
        stack = self.stack
        layers = {plate: layer for plate, layer in stack.layers.items() if layer != BASE}
        arm_layers = [layer for plate, layer in layers.items() if plate.grounded]
        pillar = []
        if arm_layers and stack.pillar is not None:
            pillar.append(stack.pillar)
        layers[self._base(pillar)] = BASE

        discs: dict[tuple[str, int], list[Array]] = {}
        for plate, layer in layers.items():
            discs_in_layer = discs.setdefault((plate.link, layer), [])
            self.blanks[plate.link].pieces += self._plate(plate, layer, pillar, discs_in_layer)

        for at in pillar:
            radius = PILLAR_RADIUS * self.sizes.boss
            column = self._cylinder(at, radius, self._middle(BASE), self._middle(max(arm_layers)))
            self.blanks[FRAME].pieces.append(column)

    def _base(self, pillar: list[Array]) -> Plate:
        """Join the frame's pairs in the base in the shortest way, since nothing else is there."""
        pairs = []
        for plate, layer in self.stack.layers.items():
            if layer == BASE:
                pairs += plate.pairs

        anchors = [pair.at for pair in pairs if not self.view.has_slot(FRAME, pair)]
        anchors += pillar
        for pair in pairs:
            if self.view.has_slot(FRAME, pair):
                anchors.append(self.view.slot_end(self.view.slots[pair], anchors))
        return Plate(FRAME, self.view.skeleton(anchors), pairs)

    def _middle(self, layer: int) -> float:
        """Return the height of a layer's middle. Layer 1 is centred on the ground."""
        return (layer - 1) * self.pitch

    def _heights(self, low: int, high: int, beyond: float = 0.0) -> tuple[float, float]:
        """Return the heights of the underside of one layer and of the top of another."""
        half = self.thickness / 2 + beyond
        return self._middle(low) - half, self._middle(high) + half

    def _cylinder(self, at: Array, radius: float, bottom: float, top: float) -> Piece:
        """Return a cylinder that stands upright between two heights."""
        up = self.ground.up(at)
        rod = pieces.rod(at + bottom * up, at + top * up, radius)
        return rod.between(HEIGHT, bottom, top + self.ground.sag(radius, top))

    def _stadium(self, ends: Array, radius: float, bottom: float, top: float) -> Piece:
        """Return a flat bar with round ends, between two heights."""
        up = self.ground.up(ends[0])
        start, end = ends + up * (bottom + top) / 2
        stadium = pieces.stadium(start, end, up, radius, top - bottom)
        return stadium.between(HEIGHT, bottom, top)

    def _plate(
        self, plate: Plate, layer: int, pillar: list[Array], discs: list[Array]
    ) -> Iterator[Piece]:
        """Yield a plate's rails, its bars, and a disc at each boss and corner.

        `discs` has the places of those that the link already has in this layer, and is added to.
        """
        skeleton = plate.skeleton
        bottom, top = self._heights(layer, layer)
        bosses = list(pillar)
        for pair in plate.pairs:
            if self.view.has_slot(plate.link, pair):
                yield self._stadium(self.view.slots[pair], self.sizes.boss, bottom, top)
            else:
                bosses.append(pair.at)

        for a, b in skeleton.bars:
            start = skeleton.nodes[a]
            end = skeleton.nodes[b]
            yield self.ground.bar(start, end, self._middle(layer), self.sizes.width, top - bottom)

        for index, node in enumerate(skeleton.nodes):
            is_boss = any(norm(node - at) <= skeleton.near for at in bosses)
            has_disc = any(norm(node - at) <= skeleton.near for at in discs)
            if (is_boss or skeleton.neighbours(index)) and not has_disc:
                discs.append(node)
                radius = self.sizes.boss if is_boss else CORNER_RADIUS * self.sizes.width
                yield self._cylinder(node, radius, bottom, top)

    def _add_pin(self, pin: StackPin) -> None:
        """Give one of the links the pin or the key, and the others a bore or a slot."""
        pair = pin.pair
        members = self.stack.members(pin)
        layers = [layer for layer, _ in members]
        carrier = self.stack.carrier(pin)
        own_layers = {layer for layer, link in members if link == carrier}
        own_pieces = self.blanks[carrier].pieces

        bottom, top = self._pin_ends(layers[0], layers[-1], own_layers)
        if pair and pair.kind == "P":
            own_pieces.append(self._key(pair, bottom, top))
        else:
            if pair:
                shaft = self._cylinder(pin.at, self.sizes.pin, bottom, top)
                own_pieces.append(shaft.of(pair, mates=True))
            own_pieces += self._shoulders(pin.at, layers, own_layers)

        if pair:
            cavity = self._cavity(pair, layers[0], layers[-1])
            others = {link for _, link in members if link != carrier}
            for link in others:
                self.blanks[link].cavities.append(cavity.of(pair))

    def _pin_ends(
        self, lower: int, upper: int, own_layers: set[int], stop_short: bool = False
    ) -> tuple[float, float]:
        """Return the heights at which a pin between two layers ends.

        In a plate of its own link it ends at the middle. It goes to the far side of another link's
        plate, or with `stop_short`, ends in the layer before that.
        """
        if stop_short:
            bottom, top = self._heights(lower + 1, upper - 1)
        else:
            bottom, top = self._heights(lower, upper)
        if lower in own_layers:
            bottom = self._middle(lower)
        if upper in own_layers:
            top = self._middle(upper)
        return bottom, top

    def _key(self, pair: PlacedPair, bottom: float, top: float) -> Piece:
        """Return the rectangular key of a prismatic pair."""
        up = self.ground.up(pair.at)
        start, end = self.view.slots[pair]
        centre = pair.at + up * (bottom + top) / 2
        half = unit(end - start) * KEY_HALF_LENGTH * self.sizes.width
        key = pieces.beam(centre - half, centre + half, up, 2 * self.sizes.pin, top - bottom)
        return key.between(HEIGHT, bottom, top).of(pair, mates=True)

    def _shoulders(self, at: Array, layers: list[int], own_layers: set[int]) -> Iterator[Piece]:
        """Thicken a pin from its own link's plates, across empty layers or to another of them."""
        radius = SHOULDER_RADIUS * self.sizes.width
        for lower, upper in pairwise(layers):
            own_ends = own_layers & {lower, upper}
            skips_a_layer = upper - lower > 1
            if len(own_ends) == 2 or (own_ends and skips_a_layer):
                bottom, top = self._pin_ends(lower, upper, own_layers, stop_short=True)
                yield self._cylinder(at, radius, bottom, top)

    def _cavity(self, pair: PlacedPair, low: int, high: int) -> Piece:
        """Return the bore or the slot of a pair, through these layers."""
        radius = self.sizes.pin + self.sizes.fit
        bottom, top = self._heights(low, high, self.sizes.fit)
        if pair in self.view.slots:
            return self._stadium(self.view.slots[pair], radius, bottom, top)
        return self._cylinder(pair.at, radius, bottom, top)
