"""Read what sets each drive of a mechanism file: its own input, a gear, or a law."""

import math
from collections.abc import Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

from mechgeo.errors import InputError, unknown
from mechgeo.linkage.fields import Numbers, Tables, at_key, learn_uses, text
from mechgeo.linkage.geometry import Drive, Joint
from mechgeo.linkage.laws import (
    JointValue,
    Law,
    expression_of,
    linear_ratio,
    substituted,
    with_sure_signs,
)
from mechgeo.quantities import DEGREES, MILLIMETRES, bounded
from mechgeo.readers.expression import Call, Node, parse
from mechgeo.readers.units import read_value, split_unit

LAW_KEYS = ["follows", "ratio", "offset", "law"]

UNITS = {"angle": DEGREES, "slide": MILLIMETRES}


def with_laws(
    drives: dict[str, Drive], tables: Tables, joints: dict[str, Joint], numbers: Numbers
) -> dict[str, Drive]:
    """The drives, with what sets each that is no input.

    Args:
        drives: Each drive, as if it were an input.
        tables: What `[drives]` says.
        joints: The joints, by name.
        numbers: The parameters' values.
    """
    reader = _LawReader(drives, joints, numbers)
    written = {}
    for name in drives:
        with at_key(f"drives.{name}"):
            if (tree := reader.tree(drives[name], tables[name])) is not None:
                written[name] = tree

    set_drives = dict(drives)
    trees: dict[str, Node] = {}
    for name in _leaders_first(written):
        with at_key(f"drives.{name}"):
            trees[name] = substituted(written[name], trees)
            wording = _wording(tables[name], numbers)
            set_drives[name] = reader.set_by(drives[name], trees[name], wording)
    return set_drives


def _leaders_first(trees: Mapping[str, Node]) -> list[str]:
    """The drives that have these trees, each after those that it follows."""
    needs = {name: expression_of(tree, name).names for name, tree in trees.items()}
    try:
        return [name for name in TopologicalSorter(needs).static_order() if name in trees]
    except CycleError as error:
        cycle = error.args[1]
        raise InputError(f"drives.{cycle[0]} follows itself: {' -> '.join(cycle)}") from None


def _wording(given: Mapping[str, Any], numbers: Numbers) -> str:
    """A drive's law or gear, as it is shown to the user."""
    if "law" in given:
        return str(given["law"]).strip()
    wording = f"{numbers.number(given.get('ratio', 1), ''):g}*{given['follows']}"
    if "offset" in given:
        wording += f" + {given['offset']}"
    return wording


def joint_values(joints: Mapping[str, Joint]) -> dict[str, JointValue]:
    """The joints' values by their outputs' names. A joint's only value has its name too."""
    values: dict[str, JointValue] = {}
    for name, joint in joints.items():
        own = [JointValue(name, kind) for kind in joint.record.outputs if kind in UNITS]
        values |= {value.name: value for value in own}
        if len(own) == 1:
            values[name] = own[0]
    return values


class _LawReader:
    """Reads the laws of one file."""

    def __init__(
        self, drives: dict[str, Drive], joints: dict[str, Joint], numbers: Numbers
    ) -> None:
        self.drives = drives
        self.joints = joints
        self.numbers = numbers
        self.values = joint_values(joints)
        self.units = {name: UNITS[value.kind] for name, value in self.values.items()}
        self.units |= {name: drive.unit for name, drive in drives.items()}

    def tree(self, drive: Drive, given: Mapping[str, Any]) -> Node | None:
        """What sets a drive, in the names of drives and of joints' values. None for an input."""
        if "follows" not in given and ("ratio" in given or "offset" in given):
            raise InputError("a geared drive names the one that it `follows`")
        if "follows" in given and "law" in given:
            raise InputError("give a `law`, or what the drive `follows`, but not both")
        if "follows" in given:
            return self._gear(drive, given)
        if "law" in given:
            return self._law(drive, text(given["law"]))
        return None

    def _gear(self, drive: Drive, given: Mapping[str, Any]) -> Node:
        numbers = self.numbers
        name = text(given["follows"])
        leader = self._variable(name, "drive or joint")
        # The ratio of a rack is so many of the file's lengths to the degree.
        to_base_units = numbers.size(drive.unit) / numbers.size(self.units[name])
        ratio = numbers.number(given.get("ratio", 1), "") * to_base_units
        offset = numbers.number(given.get("offset", 0), drive.unit)
        return Call("+", (Call("*", (ratio, leader)), offset))

    def _law(self, drive: Drive, written: str) -> Node:
        numbers = self.numbers
        bare, suffix = split_unit(written)
        if suffix:
            raise InputError(f"{written!r}: a law is in the file's units, so leave out {suffix}")

        trees: dict[str, Node] = {}
        for name in sorted(parse(bare).names):
            if name not in numbers.values:
                trees[name] = self._variable(name, "input, joint or parameter")
            elif name in self.values:
                raise InputError(f"{name} is both a parameter and a joint; rename one of them")
            else:
                trees[name] = float(numbers.values[name])
        learn_uses(numbers.uses, parse(bare).tree, drive.unit)
        numbers.places[parse(bare).tree, drive.unit] = self.units

        units = {**self.units, **numbers.units}
        expression = read_value(bare, numbers.bare.in_place_of(drive.unit), units, numbers.bare)
        in_base_units = Call("*", (with_sure_signs(expression.tree), numbers.size(drive.unit)))
        return substituted(in_base_units, trees)

    def _variable(self, name: str, what: str) -> Node:
        """What a name stands for. A driven joint's value is its drive's, with all its turns."""
        if name in self.drives:
            return name
        if name in self.joints and name not in self.values:
            outputs = [other for other, value in self.values.items() if value.joint == name]
            remedy = f"name {' or '.join(outputs)}" if outputs else "it has no angle or slide"
            raise InputError(f"{name} is a {self.joints[name].kind} pair: {remedy}")
        if name not in self.values:
            raise unknown(what, name, [*self.drives, *self.values, *self.numbers.values])

        value = self.values[name]
        for drive in self.drives.values():
            if factor := drive.share_of(self.joints[value.joint], value.kind):
                return Call("*", (factor, drive.name))
        return value.name

    def set_by(self, drive: Drive, tree: Node, wording: str) -> Drive:
        """The drive with this law. One that is linear in a single input is a gear."""
        expression = expression_of(tree, wording)
        names = sorted(expression.names)
        at_zero = float(expression.evaluate(dict.fromkeys(names, 0.0)))
        if not names:
            bounded(repr(wording), at_zero)

        if len(names) == 1 and names[0] in self.drives and math.isfinite(at_zero):
            ratio = linear_ratio(tree, names[0])
            if ratio is not None:
                return replace(drive, input=names[0], ratio=ratio, offset=at_zero)
        joints = tuple(self.values[name] for name in names if name not in self.drives)
        return replace(drive, input="", law=Law(expression, joints, self.numbers.bare))
