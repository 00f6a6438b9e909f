"""A second reading of `[points]`, and of the links that are lists of their names."""

from collections.abc import Mapping
from typing import Any


def is_posed(tables: Mapping[str, Any]) -> bool:
    """Whether the whole mechanism is given in one pose, which is then its start."""
    links = tables.get("links", {}).values()
    return "loop" not in tables and not any(isinstance(link, Mapping) for link in links)


def link_tables(tables: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    """Each link's table of points, whether it has one or lists some of `[points]`."""
    found = {}
    for link, written in tables.get("links", {}).items():
        if isinstance(written, Mapping):
            found[link] = written
        else:
            found[link] = {name: posed_point(tables, name, link) for name in written}
    return found


def posed_point(tables: Mapping[str, Any], name: str, link: str = "") -> dict[str, Any]:
    """The long form of a point of `[points]`, with what is given for all links or for this one."""
    written = tables["points"][name]
    if not isinstance(written, Mapping):
        return {"at": written}
    own = {
        key: vector.get(link) if isinstance(vector, Mapping) else vector
        for key, vector in written.items()
    }
    return {key: vector for key, vector in own.items() if vector is not None}
