"""What AutoCAD calls the drawing database: entities by name, layers, and the current UCS.

The UCS is the user coordinate system. Each entity is also drawn on a mechgeo `Drawing`, which is
what gets exported.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from mechgeo.autolisp.figures import Figure, Modelled, Polyline, TextFigure, unit_at_angle
from mechgeo.autolisp.values import Opaque
from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Entity, Step
from mechgeo.errors import InputError
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector

Properties = dict[int, Any]
"""Values by DXF group code."""

# DXF group codes.
TYPE = 0
NAME = 2
LINETYPE = 6
LAYER = 8
COLOUR = 62
FLAGS = 70

# The bits of a layer's flags.
FROZEN = 1
LOCKED = 4

FIRST_HANDLE = 0x200
"""The handle of the first record. Each later record or entity has the next."""

FIRST_RECORDS = {"LAYER": "0", "LTYPE": "Continuous", "STYLE": "Standard", "APPID": "ACAD"}
"""The tables, and the one record that each has in a new drawing."""

RECORD_DEFAULTS: dict[str, Properties] = {
    "LAYER": {COLOUR: 7, LINETYPE: "Continuous"},  # white
    "STYLE": {40: 0.0, 41: 1.0, 50: 0.0, 3: "txt"},  # height, width factor, slant and font
}
"""The properties with which a new record starts."""

FORBIDDEN_IN_NAMES = frozenset('<>/\\":;?*|,=`')

EARLIER_UCS_KEPT = 10
"""How many coordinate systems the UCS command can go back through."""

TEXT_CODES = {"c": "Ø", "d": "°", "p": "±", "%": "%", "o": "", "u": ""}
"""What %% and a letter show in a text. Overlining and underlining are dropped."""

# What work counts against the limit on a script's steps.
ENTITY_STEPS = 200  # drawing an entity
HANDLE_STEPS = 10  # giving a handle to anything
LISTED_PER_STEP = 8  # the items that one step goes through, in listing the entities
SKIPPED_PER_STEP = 16  # the items that one step goes through, in seeking the last entity


@dataclass(eq=False, repr=False)
class DbObject(Opaque):
    """What an entity name stands for: an entity, a part of a polyline, or a record of a table.

    Attributes:
        number: Its index among all the items.
        figure: The `Figure` of a main entity. A part or a record has None.
        properties: Its layer, its colour and the like.
        entity: What shows it on the drawing.
        deleted: Whether it has been erased.
        owner: For a vertex or the end mark of an old-style polyline, that polyline.
        parts: For such a polyline, its vertices and then its end mark.
    """

    lisp_type = "ENAME"
    number: int
    figure: Any
    properties: Properties
    entity: Any = None
    deleted: bool = False
    owner: DbObject | None = None
    parts: list[DbObject] = field(default_factory=list)

    @property
    def handle(self) -> str:
        """The hexadecimal number by which AutoCAD knows it."""
        return f"{FIRST_HANDLE + self.number:X}"

    def __str__(self) -> str:
        return f"<Entity name: {self.handle.lower()}>"


@dataclass(eq=False)
class Selection(Opaque):
    """A selection set: some entities in order, each only once."""

    lisp_type = "PICKSET"
    number: int
    items: list[DbObject]

    def __str__(self) -> str:
        return f"<Selection set: {self.number}>"


def is_valid_name(name: str) -> bool:
    """Tell whether a name has only the characters that a layer or another record may have."""
    return bool(name.strip()) and name.isprintable() and FORBIDDEN_IN_NAMES.isdisjoint(name)


def _as_displayed(text: str) -> str:
    """Return a text with its codes, such as %%d for degrees, replaced by what they show."""

    def shown(code: re.Match[str]) -> str:
        return TEXT_CODES[code[1].lower()]

    return re.sub("%%([cdp%ou])", shown, text, flags=re.IGNORECASE)


class FigureDrawing(Drawing):
    """A drawing that takes ready-made figures. Its own UCS stays the world's."""

    def put(self, figure: Figure) -> Entity[Any]:
        """Draw a figure, and return the entity that shows it."""
        shape = figure.geometry
        if isinstance(figure, TextFigure):
            baseline = unit_at_angle(figure.rotation, figure.normal)
            with self.ucs(Frame.on_axis(figure.at, figure.normal, baseline)):
                return self.text(ORIGIN, _as_displayed(figure.string), figure.height)

        if isinstance(shape, Vector):
            self.point(shape)
            return self.history[-1]

        if not isinstance(figure, Modelled):
            kind = "ray" if figure.type == "RAY" else ""
            return self._curve(shape, "", kind)

        if shape.solid:
            return self._solid(shape, "")
        kind = "region" if figure.type == "REGION" else "surface"
        return self._surface(shape, "", kind)


class Database:
    """The entities and the tables of one run.

    Args:
        count_steps: Counts work against the limit on the script's steps.
        activity: Returns the title of the construction step that is under way.

    Attributes:
        drawing: What has been drawn, for export.
        items: Everything that has a handle, in order.
        tables: The records of each table, by their names in capitals.
        ucs: The current user coordinate system.
        earlier_ucs: The ones before it, the latest last.
        named_ucs: The ones that have been saved, by name.
        current: The properties that a new entity gets.
        last_point: The point that was last entered, in world coordinates.
        previous: The latest selection.
    """

    def __init__(self, count_steps: Callable[[int], None], activity: Callable[[], str]) -> None:
        self.drawing = FigureDrawing()
        self.items: list[DbObject] = []
        self.tables: dict[str, dict[str, DbObject]] = {}
        self.ucs = WORLD
        self.earlier_ucs: list[Frame] = []
        self.named_ucs: dict[str, Frame] = {}
        self.current: Properties = {LAYER: "0"}
        self.last_point = ORIGIN
        self.previous: list[DbObject] = []
        self.count_steps = count_steps
        self._activity = activity
        self._selection_count = 0
        self._construction_steps: dict[str, Step] = {}

        for table, name in FIRST_RECORDS.items():
            self.tables[table] = {}
            self.record(table, name)

    @property
    def entities(self) -> list[DbObject]:
        """The main entities that are not deleted, in order."""
        self.count_steps(len(self.items) // LISTED_PER_STEP)
        return [item for item in self.items if item.figure and not item.deleted]

    @property
    def last(self) -> DbObject | None:
        """The latest main entity that is not deleted, if there is one."""
        count = len(self.items)
        for item in reversed(self.items):
            if item.figure and not item.deleted:
                self.count_steps((count - item.number) // SKIPPED_PER_STEP)
                return item
        self.count_steps(count // SKIPPED_PER_STEP)
        return None

    def _new_item(self, figure: Figure | None, properties: Properties) -> DbObject:
        """Make an item with the next handle."""
        self.count_steps(HANDLE_STEPS)
        item = DbObject(len(self.items), figure, properties)
        self.items.append(item)
        return item

    def record(self, table: str, name: str) -> DbObject:
        """Return the layer or other record of this name, which is made if it is not there."""
        if not is_valid_name(name):
            raise InputError(f"{name!r} cannot name a {table.lower()}")

        records = self.tables[table]
        key = name.upper()
        if key not in records:
            defaults = RECORD_DEFAULTS.get(table, {})
            records[key] = self._new_item(None, {TYPE: table, NAME: name, FLAGS: 0, **defaults})
        return records[key]

    def _layer_of(self, item: DbObject) -> Properties:
        """Return the properties of an entity's layer."""
        return self.record("LAYER", item.properties[LAYER]).properties

    def layer_is(self, item: DbObject, state: int) -> bool:
        """Tell whether an entity's layer is `FROZEN` or `LOCKED`, whichever `state` has."""
        return bool(self._layer_of(item)[FLAGS] & state)

    def is_visible(self, item: DbObject) -> bool:
        """Tell whether an entity's layer is neither frozen nor off."""
        if self.layer_is(item, FROZEN):
            return False
        return bool(self._layer_of(item)[COLOUR] >= 0)  # a layer that is off has a negative colour

    def selection(self, items: Iterable[DbObject]) -> Selection:
        """Make a selection set of some entities."""
        self._selection_count += 1
        return Selection(self._selection_count, list(dict.fromkeys(items)))

    def add(self, figure: Figure, properties: Properties | None = None) -> DbObject:
        """Make an entity of a figure, with the given properties or else the current ones."""
        if properties is None:
            properties = self.current

        entity = self.drawing.put(figure)  # before it has a name, since the figure may be refused
        item = self._new_item(figure, dict(properties))
        self._attach(item, entity)
        return item

    def adopt(self, name: str, entity: Entity[Any], normal: Vector | None = None) -> DbObject:
        """Give an entity name to a solid, a region or a surface that the drawing has made.

        Args:
            name: Its DXF type, such as "3DSOLID".
            entity: What the drawing has made.
            normal: A region's normal. By default it is the Z of the UCS.
        """
        figure = Modelled(name, entity.geometry, normal or self.ucs.z)
        item = self._new_item(figure, dict(self.current))
        self._attach(item, entity)
        return item

    def change(self, item: DbObject, figure: Figure) -> None:
        """Give an entity another figure, under the same name."""
        entity = self.drawing.put(figure)
        item.entity.erased = True
        item.figure = figure
        self._attach(item, entity)

    def delete(self, item: DbObject) -> None:
        """Erase an entity. It keeps its name, and can be restored."""
        item.deleted = True
        item.entity.erased = True

    def restore(self, item: DbObject) -> None:
        """Bring back an entity that was erased."""
        item.deleted = False
        self.change(item, item.figure)

    def _attach(self, item: DbObject, entity: Entity[Any]) -> None:
        """Let an entity of the drawing show an item, on its layer and in the current step."""
        self.count_steps(ENTITY_STEPS)
        item.entity = entity

        layer = self._layer_of(item)[NAME]  # as the layer itself spells it
        item.properties[LAYER] = layer
        if layer != "0":  # what is on no layer of its own keeps the drawing's usual one
            entity.layer = layer

        self._current_step().entities.append(entity)
        if item.figure.type == "POLYLINE":
            self._name_parts(item)

    def _current_step(self) -> Step:
        """Return the construction step for the command and the line that are under way."""
        title = self._activity()
        if title not in self._construction_steps:
            step = Step(title)
            self._construction_steps[title] = step
            self.drawing.steps.append(step)
        return self._construction_steps[title]

    def _name_parts(self, polyline: DbObject) -> None:
        """Give an old-style polyline one part for each vertex, and one for its end mark."""
        assert isinstance(polyline.figure, Polyline)
        count = len(polyline.figure.vertices) + 1
        parts = polyline.parts[:count]
        while len(parts) < count:
            parts.append(self._new_item(None, {}))

        for part in parts:
            part.owner = polyline
        polyline.parts = parts

    def set_ucs(self, frame: Frame) -> None:
        """Make a frame the UCS, and remember the one before."""
        earlier = [*self.earlier_ucs, self.ucs]
        self.earlier_ucs = earlier[-EARLIER_UCS_KEPT:]
        self.ucs = frame
