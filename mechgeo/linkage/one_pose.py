"""A mechanism that is given in one pose: `[points]` in the world, and the links that hold them."""

from collections.abc import Mapping
from typing import Any

from mechgeo.errors import InputError
from mechgeo.linkage.fields import Numbers, Tables, at_key, choice, items, table
from mechgeo.linkage.geometry import Joint
from mechgeo.vectors import Vector

POINT_KEYS = ["at", "axis", "x"]


class OnePose:
    """The `[points]` of a file. A link may be a list of their names.

    Attributes:
        links: The table of every link in `[links]`. One that was a list has the world's axes.
        is_whole: Whether every link is such a list, so that the pose is an assembly.
        loose: Where each point is that no link holds.
    """

    def __init__(self, description: Mapping[str, Any], numbers: Numbers) -> None:
        with at_key("points"):
            written = table(description.get("points", {}))
        self._points = {name: _long_form(point) for name, point in written.items()}
        with at_key("links"):
            given = table(description.get("links", {}))

        self._held = {}
        for link, names in given.items():
            if isinstance(names, list | tuple):
                with at_key(f"links.{link}"):
                    self._held[link] = self._names(names)
        self.is_whole = len(self._held) == len(given) and "loop" not in description

        self.loose: dict[str, Vector] = {}
        for name in self._points:
            with at_key(f"points.{name}"):
                self._read_point(name, numbers)

        self.links: Tables = {}
        for link, own in given.items():
            if link in self._held:
                own = {name: self._on_link(name, link) for name in self._held[link]}
            with at_key(f"links.{link}"):
                self.links[link] = table(own)

    def require_own_axes(self, joints: Mapping[str, Joint]) -> None:
        """Refuse one axis for both links of a pair whose two axes cannot be the same."""
        for name, joint in joints.items():
            axis = self._points.get(name, {}).get("axis")
            if isinstance(axis, Mapping) or not self._held.keys() >= set(joint.links):
                continue
            first, second = joint.links[:2]
            if joint.record.guided and axis is not None:
                raise InputError(
                    f"points.{name}: a {joint.kind} pair has its guide on one link; "
                    f"say which, as in axis = {{ {first} = [..] }}"
                )
            if joint.record.crossed or joint.kind == "crossed-bars":
                raise InputError(
                    f"points.{name}: a {joint.kind} pair has two axes; "
                    f"give them as axis = {{ {first} = [..], {second} = [..] }}"
                )

    def _names(self, names: Any) -> list[str]:
        if not self._points:
            raise InputError("a link that is a list of names needs a table [points] that has them")
        listed = [choice("point", name, self._points) for name in items(names)]
        if not listed or len(set(listed)) < len(listed):
            raise InputError("a link has one point or more, and each of them once")
        return listed

    def _read_point(self, name: str, numbers: Numbers) -> None:
        """Read its numbers here, so that an error names the place at which they stand."""
        point = table(self._points[name], POINT_KEYS, required=["at"])
        holders = [link for link, names in self._held.items() if name in names]
        for key, value in point.items():
            vectors = [value]
            if isinstance(value, Mapping):
                table(value, holders, required=holders if key == "at" else ())
                vectors = list(value.values())
            for vector in vectors:
                if key == "at":
                    numbers.vector(vector)
                else:
                    numbers.vector(vector, None).unit()
        if not holders:
            self.loose[name] = numbers.vector(point["at"])

    def _on_link(self, name: str, link: str) -> dict[str, Any]:
        """A point as one link has it. Each of its vectors is for all links, or is given by link."""
        own = {}
        for key, value in self._points[name].items():
            if not isinstance(value, Mapping):
                own[key] = value
            elif link in value:
                own[key] = value[link]
        return own


def _long_form(point: Any) -> Mapping[str, Any]:
    return point if isinstance(point, Mapping) else {"at": point}
