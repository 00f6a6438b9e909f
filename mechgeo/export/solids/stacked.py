"""The parts of a planar or spherical mechanism: flat or curved bars in layers, on pins that pass between them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from mechgeo.export.motion import Array
from mechgeo.export.solids import pieces
from mechgeo.export.solids.ground import HEIGHT
from mechgeo.export.solids.pieces import Blank, Piece
from mechgeo.export.solids.space import norm, unit
from mechgeo.export.solids.stack import KNEE, SHOULDER, Column, Plate, Stack
from mechgeo.export.solids.top_view import KEY
from mechgeo.linkage.geometry import FRAME

THICKNESS = 0.55
"""Of a plate, in widths."""


def blanks(stack: Stack) -> dict[str, Blank]:
    return _Shop(stack).blanks


class _Shop:
    def __init__(self, stack: Stack) -> None:
        self.stack, self.view, self.sizes, self.ground = (
            stack,
            stack.view,
            stack.sizes,
            stack.view.ground,
        )
        self.pitch = (
            THICKNESS * self.sizes.width
            + self.sizes.gap
            + self.ground.sag(self.sizes.boss, -self.sizes.width)
        )
        self.blanks = {link: Blank() for link in stack.rig.links}
        base = [plate for plate, layer in stack.layers.items() if layer == 0]
        arms = [layer for plate, layer in stack.layers.items() if plate.grounded and layer]
        pillar = [stack.pillar] if arms and stack.pillar is not None else []
        layers = {plate: layer for plate, layer in stack.layers.items() if layer}
        layers[self._base(base, pillar)] = 0
        discs: dict[tuple[str, int], list[Array]] = {}
        for plate, layer in layers.items():
            self.blanks[plate.link].pieces += self._plate(
                plate, layer, pillar, discs.setdefault((plate.link, layer), [])
            )
        for at in pillar:
            self.blanks[FRAME].pieces.append(
                self._column(at, 0.9 * self.sizes.boss, self._middle(0), self._middle(max(arms)))
            )
        for column in stack.columns:
            self._fit(column)

    def _base(self, plates: list[Plate], pillar: list[Array]) -> Plate:
        """Nothing else is in layer 0, so the frame's pairs there are joined in the shortest way."""
        pairs = [pair for plate in plates for pair in plate.pairs]
        slots = [self.view.slots[pair] for pair in pairs if self.stack.guides(FRAME, pair)]
        seats = [*(pair.at for pair in pairs if not self.stack.guides(FRAME, pair)), *pillar]
        for slot in slots:
            seats.append(self.view.slot_end(slot, seats))
        return Plate(FRAME, self.view.skeleton(seats), pairs)

    def _middle(self, layer: int) -> float:
        """Layer 1 is centred on the mechanism's own plane or sphere."""
        return (layer - 1) * self.pitch

    def _heights(self, low: int, high: int, beyond: float = 0.0) -> tuple[float, float]:
        """From the underside of one layer to the top of another."""
        half = THICKNESS * self.sizes.width / 2 + beyond
        return self._middle(low) - half, self._middle(high) + half

    def _column(self, at: Array, radius: float, bottom: float, top: float) -> Piece:
        up = self.ground.up(at)
        rod = pieces.rod(at + bottom * up, at + top * up, radius)
        return rod.between(HEIGHT, bottom, top + self.ground.sag(radius, top))

    def _slab(self, ends: Array, radius: float, bottom: float, top: float) -> Piece:
        up = self.ground.up(ends[0])
        start, end = ends + up * (bottom + top) / 2
        return pieces.stadium(start, end, up, radius, top - bottom).between(HEIGHT, bottom, top)

    def _plate(
        self, plate: Plate, layer: int, pillar: list[Array], discs: list[Array]
    ) -> Iterator[Piece]:
        """`discs` has the corners that the link already has in this layer."""
        skeleton, (bottom, top) = plate.skeleton, self._heights(layer, layer)
        bosses = [
            *(pair.at for pair in plate.pairs if not self.stack.guides(plate.link, pair)),
            *pillar,
        ]
        for pair in plate.pairs:
            if self.stack.guides(plate.link, pair):
                yield self._slab(self.view.slots[pair], self.sizes.boss, bottom, top)
        for a, b in skeleton.bars:
            start, end = skeleton.nodes[a], skeleton.nodes[b]
            yield self.ground.bar(start, end, self._middle(layer), self.sizes.width, top - bottom)
        for index, node in enumerate(skeleton.nodes):
            boss = any(norm(node - at) <= skeleton.near for at in bosses)
            if (boss or skeleton.neighbours(index)) and all(
                norm(node - at) > skeleton.near for at in discs
            ):
                discs.append(node)
                yield self._column(
                    node, self.sizes.boss if boss else KNEE * self.sizes.width, bottom, top
                )

    def _fit(self, column: Column) -> None:
        """Give one of the links the pin or the key, and the others a bore or a slot."""
        sizes, pair, at = self.sizes, column.pair, column.at
        members = self.stack.members(column)
        links, (low, _), (high, _) = [link for _, link in members], members[0], members[-1]
        owner = self.stack.carrier(column)
        own, mine = self.blanks[owner].pieces, {layer for layer, link in members if link == owner}

        def reach(lower: int, upper: int, into: int = 0) -> tuple[float, float]:
            """From the middle of the owner's plates, and to the far side of another's, or `into` -1, to before it."""
            bottom, top = self._heights(lower - into, upper + into)
            return self._middle(lower) if lower in mine else bottom, self._middle(
                upper
            ) if upper in mine else top

        if pair and pair.kind == "P":
            (bottom, top), up, slot = reach(low, high), self.ground.up(at), self.view.slots[pair]
            centre, along = (
                at + up * (bottom + top) / 2,
                unit(slot[1] - slot[0]) * KEY * sizes.width,
            )
            key = pieces.beam(centre - along, centre + along, up, 2 * sizes.pin, top - bottom)
            own.append(key.between(HEIGHT, bottom, top).of(pair, mates=True))
        else:
            if pair:
                own.append(self._column(at, sizes.pin, *reach(low, high)).of(pair, mates=True))
            for (lower, _), (upper, _) in pairwise(members):
                if mine & {lower, upper} and (
                    upper - lower > 1 or (lower < upper and mine >= {lower, upper})
                ):
                    own.append(
                        self._column(at, SHOULDER * sizes.width, *reach(lower, upper, into=-1))
                    )
        if pair:
            room, heights = sizes.pin + sizes.fit, self._heights(low, high, sizes.fit)
            slides = pair in self.view.slots
            cavity = (
                self._slab(self.view.slots[pair], room, *heights)
                if slides
                else self._column(at, room, *heights)
            )
            for link in dict.fromkeys(link for link in links if link != owner):
                self.blanks[link].cavities.append(cavity.of(pair))
