"""What AutoCAD calls the drawing database: named entities, layers and the UCS, kept on a `Drawing`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from mechgeo.autolisp.figures import Figure, Modelled, Polyline, Text, spoke
from mechgeo.autolisp.values import Opaque
from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Entity, Step
from mechgeo.errors import InputError
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector

Properties = dict[int, Any]
"""Values by group code."""

LAYER, COLOUR, LINETYPE, FLAGS = 8, 62, 6, 70
FROZEN, LOCKED = 1, 4
FIRST_HANDLE = 0x200
ENTITY_STEPS = 200
"""What drawing an entity counts for, against the limit on steps."""
TEXT_CODES = {"c": "Ø", "d": "°", "p": "±", "%": "%", "o": "", "u": ""}
"""What %% and a letter show in a text. Overlining and underlining are dropped."""


@dataclass(eq=False, repr=False)
class Item(Opaque):
    """An entity name. A vertex or the end mark of a polyline has an `owner`, and a table's record no figure."""

    lisp_type = "ENAME"
    number: int
    figure: Any
    properties: Properties
    entity: Any = None
    deleted: bool = False
    owner: Item | None = None
    parts: list[Item] = field(default_factory=list)

    @property
    def handle(self) -> str:
        return f"{FIRST_HANDLE + self.number:X}"

    def __str__(self) -> str:
        return f"<Entity name: {self.handle.lower()}>"


@dataclass(eq=False)
class Selection(Opaque):
    lisp_type = "PICKSET"
    number: int
    items: list[Item]

    def __str__(self) -> str:
        return f"<Selection set: {self.number}>"


def _as_displayed(text: str) -> str:
    return re.sub(
        "%%([cdp%ou])", lambda code: TEXT_CODES[code[1].lower()], text, flags=re.IGNORECASE
    )


class Canvas(Drawing):
    """A drawing that takes ready-made geometry. Its UCS stays the world's."""

    def put(self, figure: Figure) -> Entity[Any]:
        shape = figure.geometry
        if isinstance(figure, Text):
            with self.ucs(
                Frame.on_axis(figure.at, figure.normal, spoke(figure.rotation, figure.normal))
            ):
                return self.text(ORIGIN, _as_displayed(figure.string), figure.height)
        if isinstance(shape, Vector):
            self.point(shape)
            return self.history[-1]
        if not isinstance(figure, Modelled):
            return self._curve(shape, "", "ray" if figure.type == "RAY" else "")
        if shape.solid:
            return self._solid(shape, "")
        return self._surface(shape, "", "region" if figure.type == "REGION" else "surface")


class Database:
    def __init__(self, spend: Callable[[int], None], activity: Callable[[], str]) -> None:
        self.drawing = Canvas()
        self.items: list[Item] = []
        """Everything that has a handle, in order."""
        self.tables: dict[str, dict[str, Item]] = {
            "LAYER": {},
            "LTYPE": {},
            "STYLE": {},
            "APPID": {},
        }
        self.ucs = WORLD
        self.earlier_ucs: list[Frame] = []
        self.named_ucs: dict[str, Frame] = {}
        self.current: Properties = {LAYER: "0"}
        """The properties that a new entity gets."""
        self.last_point = ORIGIN
        self.previous: list[Item] = []
        """The latest selection."""
        self._selections = 0
        self.spend, self._activity = spend, activity
        self._steps: dict[str, Step] = {}
        for table, name in (
            ("LAYER", "0"),
            ("LTYPE", "Continuous"),
            ("STYLE", "Standard"),
            ("APPID", "ACAD"),
        ):
            self.record(table, name)

    @property
    def entities(self) -> list[Item]:
        """The main entities that are not deleted."""
        self.spend(len(self.items) // 8)
        return [item for item in self.items if item.figure and not item.deleted]

    @property
    def last(self) -> Item | None:
        last = next(
            (item for item in reversed(self.items) if item.figure and not item.deleted), None
        )
        self.spend((len(self.items) - (last.number if last else 0)) // 16)
        return last

    def _item(self, figure: Figure | None, properties: Properties) -> Item:
        self.spend(10)
        self.items.append(Item(len(self.items), figure, properties))
        return self.items[-1]

    def record(self, table: str, name: str) -> Item:
        """The layer or other record of this name, which is made if it is not there."""
        if not name.strip() or not name.isprintable() or set(name) & set('<>/\\":;?*|,=`'):
            raise InputError(f"{name!r} cannot name a {table.lower()}")
        if name.upper() not in self.tables[table]:
            usual = {
                "LAYER": {COLOUR: 7, LINETYPE: "Continuous"},
                "STYLE": {40: 0.0, 41: 1.0, 50: 0.0, 3: "txt"},
            }
            self.tables[table][name.upper()] = self._item(
                None, {0: table, 2: name, FLAGS: 0, **usual.get(table, {})}
            )
        return self.tables[table][name.upper()]

    def layer_is(self, item: Item, state: int) -> bool:
        return bool(self.record("LAYER", item.properties[LAYER]).properties[FLAGS] & state)

    def is_visible(self, item: Item) -> bool:
        """A layer that is off has a negative colour."""
        return (
            not self.layer_is(item, FROZEN)
            and self.record("LAYER", item.properties[LAYER]).properties[COLOUR] >= 0
        )

    def selection(self, items: Iterable[Item]) -> Selection:
        self._selections += 1
        return Selection(self._selections, list(dict.fromkeys(items)))

    def add(self, figure: Figure, properties: Properties | None = None) -> Item:
        entity = self.drawing.put(figure)  # before it has a name, since the figure may be refused
        item = self._item(figure, {**self.current} if properties is None else {**properties})
        self._show(item, entity)
        return item

    def adopt(self, name: str, entity: Entity[Any], normal: Vector | None = None) -> Item:
        """Name a solid, a region or a surface that the drawing has made."""
        item = self._item(Modelled(name, entity.geometry, normal or self.ucs.z), {**self.current})
        self._show(item, entity)
        return item

    def change(self, item: Item, figure: Figure) -> None:
        """Give an entity another figure, under the same name."""
        entity = self.drawing.put(figure)
        item.entity.erased, item.figure = True, figure
        self._show(item, entity)

    def delete(self, item: Item) -> None:
        item.deleted = item.entity.erased = True

    def restore(self, item: Item) -> None:
        item.deleted = False
        self.change(item, item.figure)

    def _show(self, item: Item, entity: Entity[Any]) -> None:
        self.spend(ENTITY_STEPS)
        item.entity = entity
        layer = item.properties[LAYER] = self.record("LAYER", item.properties[LAYER]).properties[2]
        if layer != "0":  # what is on no layer of its own keeps the drawing's usual one
            entity.layer = layer
        if (text := self._activity()) not in self._steps:
            self._steps[text] = Step(text)
            self.drawing.steps.append(self._steps[text])
        self._steps[text].entities.append(entity)
        if item.figure.type == "POLYLINE":
            assert isinstance(item.figure, Polyline)
            count = len(item.figure.vertices) + 1
            item.parts = item.parts[:count] + [
                self._item(None, {}) for _ in range(count - len(item.parts))
            ]
            for part in item.parts:
                part.owner = item

    def set_ucs(self, frame: Frame) -> None:
        self.earlier_ucs = [*self.earlier_ucs[-9:], self.ucs]
        self.ucs = frame
