"""The values that the joints of a linkage have, by the names under which they are reported."""

from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.local import open_values
from mechgeo.quantities import DEGREES, MILLIMETRES


def table_angles(linkage: Linkage) -> dict[str, str]:
    """The name of each Denavit–Hartenberg angle that has a set value, with its joint."""
    in_loop = [name for name, joint in linkage.joints.items() if joint.in_loop]
    left_open = open_values(linkage) if in_loop else {}
    return {f"{name}_theta": name for name in in_loop if f"{name}_angle" not in left_open}


def value_units(linkage: Linkage) -> dict[str, str]:
    """The unit of each angle and slide that has a set value, by its name."""
    left_open = open_values(linkage)
    units = {}
    for name, joint in linkage.reported_joints.items():
        for kind in joint.record.values:
            if f"{name}_{kind}" not in left_open:
                units[f"{name}_{kind}"] = MILLIMETRES if kind == "slide" else DEGREES
    return units | dict.fromkeys(table_angles(linkage), DEGREES)
