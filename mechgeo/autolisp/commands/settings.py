"""Commands for the UCS, layers, styles and system variables."""

from __future__ import annotations

import math
from typing import Any

from mechgeo.autolisp import units
from mechgeo.autolisp.commands.machine import command
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.database import COLOUR, FLAGS, FROZEN, LAYER, LINETYPE, LOCKED, Item
from mechgeo.autolisp.figures import Circle, Line, Polyline, outline
from mechgeo.autolisp.functions.cal import calculate
from mechgeo.autolisp.tangency import lie_flat
from mechgeo.autolisp.values import Unsupported, brief
from mechgeo.autolisp.variables import colour_number, default
from mechgeo.autolisp.wildcards import matches
from mechgeo.errors import InputError
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector, X, Y, Z

FACES = {
    "top": (X, Y),
    "bottom": (-X, Y),
    "front": (X, Z),
    "back": (-X, Z),
    "left": (-Y, Z),
    "right": (Y, Z),
}
"""The X and Y axes of each orthographic UCS."""

FACE_NAMES = "Top Bottom Front BAck Left Right"
FACE_OPTIONS = "TOp BOttom FRont BAck LEft RIght"
"""The same, as they are abbreviated among a command's other options."""


def _object_ucs(ask: Ask, item: Item, pick: Vector | None) -> Frame:
    """An entity's own plane. Of a line's or an arc's two ends, that nearer to the pick counts."""
    figure, edges = item.figure, outline(item.figure).edges
    if (
        not isinstance(figure, Line | Circle | Polyline)
        or not edges
        or getattr(figure, "normal", Z) is None
    ):
        raise Unsupported(f"a UCS on this {figure.type}")
    start, end = edges[0].ends
    if isinstance(figure, Polyline):
        return Frame.on_axis(start, figure.normal or Z, end - start)
    near, far = sorted((start, end), key=lambda each: (each - (pick or start)).length)
    if isinstance(figure, Circle):
        on_x = pick if pick and figure.type == "CIRCLE" else near
        return Frame.on_axis(figure.center, figure.normal, on_x - figure.center)
    if not lie_flat(
        edges, ask.db.ucs.z
    ):  # AutoCAD takes the Z of the UCS in which the line was drawn
        raise Unsupported("a UCS on a line that is not parallel to the present XY plane")
    return Frame.on_axis(near, ask.db.ucs.z, far - near)


def _new_ucs(ask: Ask, way: Any) -> Dialogue[Frame]:
    ucs = ask.db.ucs
    if way in ("x", "y", "z"):
        angle = yield from ask.angle("Specify rotation angle", default=90.0, turn=True)
        return ucs.turned(getattr(ucs, way), angle)
    if way in ("object", "entity"):
        return _object_ucs(ask, *(yield from ask.entity("Select object to align UCS")))
    origin = (
        way
        if isinstance(way, Vector)
        else (yield from ask.point("Specify new origin point", default=ORIGIN))
    )
    if way in ("origin", "move"):
        return ucs.at(ask.world(origin))
    if way == "zaxis":
        tip = yield from ask.point(
            "Specify point on positive portion of Z-axis", default=origin + Z
        )
        return Frame.on_axis(ask.world(origin), ucs.direction_to_world(tip - origin))
    if way == "3point":
        on_x = yield from ask.point(
            "Specify point on positive portion of X-axis", default=origin + X
        )
        in_xy = yield from ask.point(
            "Specify point on positive-Y portion of the XY plane", default=None
        )
    elif on_x := (yield from ask.optional("Specify point on X-axis")):
        in_xy = yield from ask.optional("Specify point on the XY plane")
    else:
        return ucs.at(ask.world(origin))
    return Frame.through(*map(ask.world, (origin, on_x, in_xy or origin + Z.cross(on_x - origin))))


@command("UCS")
def _ucs(ask: Ask) -> Dialogue[None]:
    db, ways = ask.db, "ZAxis 3point X Y Z OBject Entity !FAce !View"
    options = f"World Origin Move New Previous NAmed Save Restore Delete orthoGraphic {ways} {FACE_OPTIONS}"
    way = yield from ask.point("Specify origin of UCS", options, "world")
    if way == "new":
        way = yield from ask.point("Specify origin of new UCS", ways, ORIGIN)
    elif way == "named":
        way = yield from ask.keyword("Enter an option", "Restore Save Delete")
    elif way == "orthographic":
        way = yield from ask.keyword("Enter an option", FACE_NAMES, "top")
    if way == "world":
        db.set_ucs(WORLD)
    elif way == "previous":
        db.ucs = db.earlier_ucs.pop() if db.earlier_ucs else db.ucs
    elif way in FACES:
        db.set_ucs(Frame.through(ORIGIN, *FACES[way]))
    elif way in ("save", "restore", "delete"):
        name = (yield from ask.text("Enter UCS name")).upper()
        if way == "delete":
            db.named_ucs = {
                each: frame for each, frame in db.named_ucs.items() if not matches(each, name)
            }
        elif way == "restore":
            if name not in db.named_ucs:
                raise InputError(f"no UCS has been saved as {name!r}")
            db.set_ucs(db.named_ucs[name])
        elif name not in db.named_ucs or (yield from ask.yes("Replace it?", False)):
            db.named_ucs[name] = db.ucs
    else:
        db.set_ucs((yield from _new_ucs(ask, way)))


def colour(ask: Ask) -> Dialogue[int]:
    name = yield from ask.text("Enter color", "BYLAYER")
    if (number := colour_number(name)) is None:
        raise Unsupported(f"the colour {name!r}")
    return number


@command("LAYER")
def _layer(ask: Ask) -> Dialogue[None]:
    db = ask.db
    options = "? Make Set New ON OFF Color Ltype LWeight Plot Freeze Thaw LOck Unlock !Rename !stAte !TRansparency"
    while action := (yield from ask.keyword("Enter an option", options, None)):
        value: Any = None
        if action == "color":
            value = yield from colour(ask)
        elif action in ("ltype", "lweight", "plot"):
            value = yield from ask.text(f"Enter {action}", "Continuous")
        names = yield from ask.text("Enter layer names", db.current[LAYER])
        if action in ("make", "new"):
            for name in names.split(",") if action == "new" else [names]:
                db.record("LAYER", name.strip())
        if action in ("make", "set"):
            if names.upper() not in db.tables["LAYER"]:
                raise InputError(f"there is no layer {names!r}")
            ask.variables.write("CLAYER", names)
        for name, record in db.tables["LAYER"].items():
            if matches(name, names.upper()):
                layer, current = record.properties, name == db.current[LAYER].upper()
                if (
                    action == "off"
                    and current
                    and not (yield from ask.yes("Turn off the current layer?", False))
                ):
                    continue
                if action in ("on", "off", "color"):
                    shown: int = {"on": 1, "off": -1}.get(action) or layer[COLOUR]
                    layer[COLOUR] = int(math.copysign(value or layer[COLOUR], shown))
                elif action == "ltype":
                    layer[LINETYPE] = value
                layer[FLAGS] |= {"freeze": FROZEN * (not current), "lock": LOCKED}.get(action, 0)
                layer[FLAGS] &= ~{"thaw": FROZEN, "unlock": LOCKED}.get(action, 0)


@command("COLOR", "COLOUR")
def _color(ask: Ask) -> Dialogue[None]:
    ask.variables.write("CECOLOR", (yield from colour(ask)))


@command("LINETYPE")
def _linetype(ask: Ask) -> Dialogue[None]:
    while action := (yield from ask.keyword("Enter an option", "Load Set !Create", None)):
        names = yield from ask.text("Enter linetype", "ByLayer")
        if action == "set":
            ask.variables.write("CELTYPE", names)
            continue
        yield from ask.text("Enter name of linetype file", "")
        for name in names.replace("*", "").split(","):
            if name.upper() in ask.db.tables["LTYPE"]:
                yield from ask.optional("Reload it?", "Yes No")
            elif name:
                ask.db.record("LTYPE", name)


@command("LWEIGHT", "LINEWEIGHT")
def _lineweight(ask: Ask) -> Dialogue[None]:
    yield from ask.text("Enter default lineweight", "")


@command("STYLE")
def _style(ask: Ask) -> Dialogue[None]:
    name = ask.variables["TEXTSTYLE"] = yield from ask.text(
        "Enter name of text style", ask.variables["TEXTSTYLE"]
    )
    style = ask.db.record("STYLE", name).properties
    style[3] = yield from ask.text("Specify font name", style[3])
    style[40] = yield from ask.distance("Specify height of text", default=style[40])
    style[41] = yield from ask.distance("Specify width factor", default=style[41])
    yield from ask.angle("Specify obliquing angle", default=0.0)
    for _ in ("backwards", "upside-down", "vertical"):
        yield from ask.optional("Display text so?", "Yes No")


@command("ELEV")
def _elev(ask: Ask) -> Dialogue[None]:
    for name in ("ELEVATION", "THICKNESS"):
        ask.variables.write(
            name,
            (yield from ask.distance(f"Specify new {name.lower()}", default=ask.variables[name])),
        )


@command("UNITS")
def _units(ask: Ask) -> Dialogue[None]:
    for name, first in (
        ("LUNITS", 0),
        ("LUPREC", 0),
        ("AUNITS", 1),
        ("AUPREC", 0),
    ):  # its menu of angles counts from 1
        if (choice := (yield from ask.integer(f"Enter {name}", default=None))) is not None:
            ask.variables.write(name, choice - first)
        if name == "LUNITS" and ask.variables[name] > 3:
            raise Unsupported("choosing fractions here, and not by LUNITS,")
    if (base := (yield from ask.text("Enter direction for angle 0", None))) is not None:
        degrees = units.read_angle(base, ask.variables["AUNITS"])
        ask.variables.write("ANGBASE", base if degrees is None else math.radians(degrees))
    ask.variables.write(
        "ANGDIR", int((yield from ask.yes("Measure angles clockwise?", ask.variables["ANGDIR"])))
    )


@command("SETVAR")
def _setvar(ask: Ask) -> Dialogue[None]:
    name = (yield from ask.text("Enter variable name")).upper().lstrip("_")
    value, old = (yield from ask.anything(f"Enter new value for {name}")), default(name)
    if value == "":
        return
    if name in ("ANGBASE", "SNAPANG"):  # typed in degrees, and kept in radians
        value = math.radians(ask.typed.turn(value) or 0.0)
    elif isinstance(value, str) and isinstance(old, int | float):
        value = {"ON": 1, "OFF": 0}.get(value.upper().lstrip("_"), ask.typed.number(value))
    elif isinstance(old, tuple):
        value = tuple(ask.typed.point(value) or ()) or value
    elif isinstance(old, str) and not isinstance(value, str):
        value = brief(value)
    ask.variables.write(name, value)


@command("CAL")
def _cal(ask: Ask) -> Dialogue[None]:
    if isinstance(entry := (yield from ask.anything("Expression")), str) and entry:
        calculate(ask.session, entry)
