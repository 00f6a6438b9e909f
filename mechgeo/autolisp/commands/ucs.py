"""The command UCS, which sets, saves and restores the user coordinate system."""

from __future__ import annotations

from typing import Any

from mechgeo.autolisp.commands.axes import nearer_end_first
from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.commands.selecting import ask_entity
from mechgeo.autolisp.database import DbObject
from mechgeo.autolisp.figures import Circle, Line, Polyline, outline
from mechgeo.autolisp.tangency import lie_flat
from mechgeo.autolisp.values import Unsupported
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
"""The orthographic views, as the options of a prompt of their own."""

FACE_OPTIONS = "TOp BOttom FRont BAck LEft RIght"
"""The same, as they are abbreviated among a command's other options."""

NEW_UCS_OPTIONS = "ZAxis 3point X Y Z OBject Entity !FAce !View"

UCS_OPTIONS = (
    "World Origin Move New Previous NAmed Save Restore Delete orthoGraphic "
    f"{NEW_UCS_OPTIONS} {FACE_OPTIONS}"
)


@command("UCS")
def _ucs(ask: Ask) -> Dialogue[None]:
    entry = yield from ask.point("Specify origin of UCS", UCS_OPTIONS, "world")
    if entry == "new":
        entry = yield from ask.point("Specify origin of new UCS", NEW_UCS_OPTIONS, ORIGIN)
    elif entry == "named":
        entry = yield from ask.keyword("Enter an option", "Restore Save Delete")
    elif entry == "orthographic":
        entry = yield from ask.keyword("Enter an option", FACE_NAMES, "top")

    db = ask.db
    if entry == "world":
        db.set_ucs(WORLD)
    elif entry == "previous":
        if db.earlier_ucs:
            db.ucs = db.earlier_ucs.pop()
    elif entry in FACES:
        x_axis, y_axis = FACES[entry]
        db.set_ucs(Frame.through(ORIGIN, x_axis, y_axis))
    elif entry in ("save", "restore", "delete"):
        yield from _named_ucs(ask, entry)
    else:
        frame = yield from _ask_new_ucs(ask, entry)
        db.set_ucs(frame)


def _named_ucs(ask: Ask, action: str) -> Dialogue[None]:
    """Ask for a name, and save, restore or delete that UCS. To delete, it may have wildcards."""
    db = ask.db
    name = yield from ask.text("Enter UCS name")
    name = name.upper()

    if action == "delete":
        for saved_name in list(db.named_ucs):
            if matches(saved_name, name):
                del db.named_ucs[saved_name]
    elif action == "restore":
        if name not in db.named_ucs:
            raise InputError(f"no UCS has been saved as {name!r}")
        db.set_ucs(db.named_ucs[name])
    else:
        if name in db.named_ucs:
            overwrite = yield from ask.yes("Replace it?", False)
            if not overwrite:
                return
        db.named_ucs[name] = db.ucs


def _ask_new_ucs(ask: Ask, entry: Any) -> Dialogue[Frame]:
    """Ask for the rest of a new UCS, after its origin or the option that says how it is given."""
    ucs = ask.db.ucs
    if entry in ("x", "y", "z"):
        angle = yield from ask.angle("Specify rotation angle", default=90.0, turn=True)
        return ucs.turned(getattr(ucs, entry), angle)
    if entry in ("object", "entity"):
        item, pick = yield from ask_entity(ask, "Select object to align UCS")
        return _object_ucs(ask, item, pick)

    if isinstance(entry, Vector):
        origin = entry
    else:
        origin = yield from ask.point("Specify new origin point", default=ORIGIN)
    if entry in ("origin", "move"):
        return ucs.at(ask.world(origin))

    if entry == "zaxis":
        text = "Specify point on positive portion of Z-axis"
        on_z = yield from ask.point(text, default=origin + Z)
        return Frame.on_axis(ask.world(origin), ucs.direction_to_world(on_z - origin))

    if entry == "3point":
        text = "Specify point on positive portion of X-axis"
        on_x = yield from ask.point(text, default=origin + X)
        text = "Specify point on positive-Y portion of the XY plane"
        in_xy = yield from ask.point(text, default=None)
    else:  # after a bare origin, only some releases ask for the axes
        on_x = yield from ask.optional("Specify point on X-axis")
        if not on_x:
            return ucs.at(ask.world(origin))
        in_xy = yield from ask.optional("Specify point on the XY plane")

    if not in_xy:
        in_xy = origin + Z.cross(on_x - origin)
    return Frame.through(ask.world(origin), ask.world(on_x), ask.world(in_xy))


def _object_ucs(ask: Ask, item: DbObject, pick: Vector | None) -> Frame:
    """Return the UCS in an entity's own plane.

    Of the two ends of a line or an arc, the one that is nearer to the pick counts.
    """
    figure = item.figure
    edges = outline(figure).edges
    is_3d_polyline = isinstance(figure, Polyline) and figure.normal is None
    if not isinstance(figure, Line | Circle | Polyline) or not edges or is_3d_polyline:
        raise Unsupported(f"a UCS on this {figure.type}")

    start, end = edges[0].ends
    if isinstance(figure, Polyline):
        return Frame.on_axis(start, figure.normal or Z, end - start)

    near, far = nearer_end_first(start, end, pick)
    if isinstance(figure, Circle):
        on_x = pick if pick and figure.type == "CIRCLE" else near
        return Frame.on_axis(figure.center, figure.normal, on_x - figure.center)

    # AutoCAD takes the Z of the UCS in which the line was drawn, which is not kept here.
    if not lie_flat(edges, ask.db.ucs.z):
        raise Unsupported("a UCS on a line that is not parallel to the present XY plane")
    return Frame.on_axis(near, ask.db.ucs.z, far - near)
