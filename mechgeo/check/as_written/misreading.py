"""Compare the `Linkage` that both sides work from with the second reading of its file.

A misread mechanism may not assemble at all. Both sides then agree, and leave no row to measure.
"""

import math

from mechgeo.check.as_written.inspection import Inspection
from mechgeo.check.as_written.start import written_start
from mechgeo.check.as_written.tables import WrittenFile
from mechgeo.check.as_written.triples import Triad, degrees_between, triple
from mechgeo.check.compare import place
from mechgeo.check.rows import Row, Status
from mechgeo.linkage.geometry import Linkage

PROBES = (0.0, 7.0, 101.3, 233.7)
"""Values of an input. Two tell a gear's offset and its ratio, and the others sample a law."""


def misreadings(file: WrittenFile, linkage: Linkage) -> list[str]:
    """A sentence for each number of the linkage that is not the file's."""
    found = Inspection(Row({}, 1, Status.OK), file.extent)
    _compare_links(found, file, linkage)
    _compare_joints(found, file, linkage)
    _compare_drives(found, file, linkage)
    _compare_limits(found, file, linkage)
    _compare_start(found, file, linkage)
    return found.mismatches


def _compare_links(found: Inspection, file: WrittenFile, linkage: Linkage) -> None:
    for link, frames in file.links.items():
        for name, written in frames.items():
            frame = linkage.links[link][name]
            read = Triad(*map(triple, (frame.origin, frame.x, frame.y, frame.z)))
            if not math.dist(read.origin, written.origin) <= found.most_length:
                what = f"{name}, as it was read,"
                found.misplaced(file.key(link, name), what, read.origin, written.origin)
            tilt = max(map(degrees_between, read[1:], written[1:]))
            if name in file.joints and not tilt <= found.most_angle:
                sentence = f"the axes at {name} were read {tilt:.6g} degrees from the file's"
                found.note(file.key(link, name), sentence)


def _compare_joints(found: Inspection, file: WrittenFile, linkage: Linkage) -> None:
    for name, written in file.joints.items():
        read = linkage.joints[name]
        own_links = tuple(link for link in read.links if link in file.links)
        if (read.kind, own_links) != (written.kind, written.links):
            found.note(written.key, f"it was read as a {read.kind} pair of {', '.join(read.links)}")
        dimension = written.pitch or written.gap
        found.length(written.key, "its pitch or gap, as it was read,", read.dimension, dimension)


def _compare_drives(found: Inspection, file: WrittenFile, linkage: Linkage) -> None:
    for written in file.drives:
        read = linkage.drives[written.name]
        names = [*linkage.inputs, *(value.name for value in written.followed)]
        if {value.name for value in read.followed} - set(names):
            found.note(f"drives.{written.name}", "it was read as following another joint")
            continue
        known = len(found.mismatches)
        for probe in PROBES:
            variables = {name: probe / number for number, name in enumerate(names, 1)}
            asked = float(written.value(variables))
            if math.isfinite(asked) and len(found.mismatches) == known:
                compare = found.angle if written.motion == "turn" else found.length
                what = f"its value at {place(variables)}, as it was read,"
                compare(f"drives.{written.name}", what, read.value(variables), asked)


def _compare_limits(found: Inspection, file: WrittenFile, linkage: Linkage) -> None:
    read = {limits.value.name: (limits.low, limits.high) for limits in linkage.limits}
    for value, low, high, _ in file.limits:
        ends = read.get(value.name, (math.nan, math.nan))
        most = found.most_angle if value.motion == "turn" else found.most_length
        pairs = zip(ends, (low, high), strict=True)
        if not all(math.isclose(mine, theirs, abs_tol=most) for mine, theirs in pairs):
            found.note(value.joint.key, f"its limits were read as {ends[0]:g} to {ends[1]:g}")


def _compare_start(found: Inspection, file: WrittenFile, linkage: Linkage) -> None:
    written = written_start(file)
    if written is None:
        return
    inputs = linkage.start.inputs if linkage.start else dict.fromkeys(linkage.inputs, 0.0)
    for drive in file.drives:
        if drive.name in written.inputs:
            compare = found.angle if drive.motion == "turn" else found.length
            what = f"{drive.name}, as it was read,"
            compare("start", what, inputs[drive.name], written.inputs[drive.name])

    values = linkage.start.values if linkage.start else {}
    for name, value in written.values.items():
        compare = found.length if name.endswith("_slide") else found.angle
        compare("start", f"{name}, as it was read,", values.get(name, math.nan), value)
