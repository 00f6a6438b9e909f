"""Tell how each link of a script has moved, from what is drawn of it.

A script gives no poses, only joints and curves. Those of their points and directions that keep
their distances in several drawings are taken to be fixed on the link. Its move is fitted to them.
"""

from collections.abc import Hashable, Sequence
from itertools import combinations

import numpy as np

from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Curve, DrawnJoint
from mechgeo.errors import InputError
from mechgeo.linkage.geometry import FRAME
from mechgeo.linkage.moves import Array, array, best_moves, moved
from mechgeo.linkage.outline import CHORDS
from mechgeo.linkage.pairs import KINDS
from mechgeo.vectors import Frame, Vector

RIGID = 1e-6
"""A distance that changes by less than this part of the mechanism's size is constant."""

FIXED = 10 * RIGID
"""The same for a point or a direction that a fitted move must carry."""

SKEW = 1e-3
"""The sine below which two directions are too nearly parallel to give a third."""

INDEPENDENT = 1e-4
"""Features that spread by less than this part of the size add no dimension."""

Features = dict[Hashable, Array]
"""Points (x, y, z, 1) and directions (x, y, z, 0), under the same keys in every drawing."""


def link_curves(drawing: Drawing, link: str) -> list[list[Vector]]:
    """The corners of each curve that is drawn for a link. An arc counts as a few chords."""
    found = []
    for curve in drawing.entities:
        if isinstance(curve, Curve) and curve.kind == "link" and curve.name == link:
            edges = curve.geometry.edges
            corners: list[Vector] = []
            for edge in edges:
                steps = edge.parameters(1 if edge.kind == "line" else CHORDS)
                corners += map(edge.point, steps[:-1])
            found.append([*corners, edges[-1].point(edges[-1].last)])
    return found


def _point(at: Vector) -> Array:
    return array((*at, 1))


def _direction(along: Vector) -> Array:
    return array((*along, 0))


def _features(drawing: Drawing, link: str) -> Features:
    """What may be fixed on a link. What certainly is comes first."""
    joints = [joint for joint in drawing.joints if link in joint.links]
    found: Features = {}
    for joint in joints:
        if KINDS[joint.kind].coaxial:
            found["axis", joint.name] = _direction(joint.frame.z)
    for key, point in _certain_points(joints).items():
        found[key] = _point(point)

    curves = link_curves(drawing, link)
    for number, corners in enumerate(curves):
        for index, corner in enumerate(corners):
            found["corner", number, index] = _point(corner)
    for joint in sorted(
        joints, key=lambda joint: KINDS[joint.kind].guided
    ):  # a pin moves in its slot
        found["at", joint.name] = _point(joint.frame.origin)
    for number, corners in enumerate(curves):
        side = corners[1] - corners[0]
        normal = side.cross(corners[-1] - corners[0])
        if normal.length > SKEW * side.dot(side):
            found["plane", number] = _direction(normal.unit())
    for joint in joints:
        if KINDS[joint.kind].has_axes or KINDS[joint.kind].guided:
            found["heading", joint.name] = _direction(joint.frame.z)
        if joint.second_frame:
            found["second heading", joint.name] = _direction(joint.second_frame.z)
            normal = joint.frame.z.cross(joint.second_frame.z)
            if normal.length > SKEW:
                found["across both", joint.name] = _direction(normal.unit())
    return found


def _certain_points(joints: list[DrawnJoint]) -> dict[Hashable, Vector]:
    """The centres of pins and balls, and the feet of perpendiculars on C and screw axes."""
    points: dict[Hashable, Vector] = {}
    lines: dict[str, Frame] = {}
    for joint in joints:
        kind = KINDS[joint.kind]
        if kind.centred:
            points["centre", joint.name] = joint.frame.origin
        elif kind.coaxial and "angle" in kind.outputs:
            lines[joint.name] = joint.frame
    for (_, line), (name, other) in combinations(lines.items(), 2):
        normal = line.z.cross(other.z)
        if normal.length > SKEW:
            reach = (other.origin - line.origin).cross(other.z).dot(normal) / normal.dot(normal)
            points["foot", name] = line.origin + line.z * reach
    if points:
        first = next(iter(points.values()))
        for name, line in lines.items():
            points["drop", name] = line.origin + line.z * line.from_world(first).z
    return points


def _fitted(tracks: Array) -> Array:
    """The move to each position from the first. `tracks` is (positions, features, 4)."""
    points = tracks[:, tracks[0, :, 3] == 1, :3]
    directions = tracks[:, tracks[0, :, 3] == 0, :3]
    return best_moves(points[0], points, directions[0], directions)


class LinkTracker:
    """Finds each link's move from where it is in the first of some drawings of one mechanism.

    Attributes:
        sampled: Each link's move to each of those drawings.
        size: The mechanism's size, in mm.
        name: The script's name, for messages.
    """

    def __init__(
        self, drawings: Sequence[Drawing], links: Sequence[str], size: float, name: str
    ) -> None:
        self.size = size
        self.name = name
        self._anchors: dict[str, Features] = {}
        self._dimensions: dict[str, int] = {}
        for link in links:
            if link != FRAME:
                self._choose_anchors(link, drawings)
        self._sliding = [joint.links for joint in drawings[0].joints if joint.kind == "P"]
        every = [self.moves(drawing) for drawing in drawings]
        self.sampled = {link: np.array([moves[link] for moves in every]) for link in links}

    def is_fixed_on(self, link: str, places: Sequence[Vector]) -> bool:
        """Whether a point, given in each of the drawings, moves with a link."""
        track = np.array([array(place) for place in places])
        slips = moved(self.sampled[link], track[0]) - track
        return bool(np.abs(slips).max() <= FIXED * self.size)

    def _choose_anchors(self, link: str, drawings: Sequence[Drawing]) -> None:
        """Take each feature in turn if it adds a dimension, and keeps with those taken before."""
        every = [_features(drawing, link) for drawing in drawings]
        keys: list[Hashable] = []
        dimensions = -1
        for key in every[0]:
            if not all(key in features for features in every):
                continue
            trial = np.array([[features[each] for each in (*keys, key)] for features in every])
            spanned = self._spanned(trial[0])
            if spanned < 0:  # directions alone, which must keep their angles
                cosines = trial[:, :, :3] @ trial[:, -1, :3, None]
                if np.ptp(cosines, axis=0).max() <= FIXED:
                    keys.append(key)
            elif dimensions < min(spanned, 2) and self._move_as_one(trial):
                keys.append(key)
                dimensions = spanned
        if dimensions < 0:
            raise InputError(
                f"no point of the link {link!r} of {self.name} is drawn in every position"
            )
        self._anchors[link] = {key: every[0][key] for key in keys}
        self._dimensions[link] = dimensions

    def _spanned(self, features: Array) -> int:
        """How many dimensions they span, or -1 if there is no point among them."""
        points = features[features[:, 3] == 1, :3]
        directions = features[features[:, 3] == 0, :3]
        if not len(points):
            return -1
        spread = np.concatenate([(points - points[0]) / self.size, directions])
        return int(np.linalg.matrix_rank(spread, tol=INDEPENDENT))

    def _move_as_one(self, tracks: Array) -> bool:
        carried = np.einsum("tij,nj->tni", _fitted(tracks), tracks[0])
        slips = np.abs(carried - tracks).max(axis=(0, 2))
        return bool((slips <= np.where(tracks[0, :, 3], RIGID * self.size, FIXED)).all())

    def moves(self, drawing: Drawing) -> dict[str, Array]:
        """Each link's move to this drawing."""
        moves = {FRAME: np.eye(4)}
        for link in sorted(self._anchors, key=lambda link: self._dimensions[link] < 2):
            anchors = self._anchors[link]
            features = _features(drawing, link)
            shared = [key for key in anchors if key in features]
            tracks = np.array([[anchors[key] for key in shared], [features[key] for key in shared]])
            # A direction may be missing where two axes fall in line. A point may not.
            if any(anchors[key][3] for key in anchors.keys() - shared):
                raise InputError(
                    f"the link {link!r} of {self.name} is not drawn alike in every position"
                )
            move = _fitted(tracks)[1]

            guides = [
                other
                for links in self._sliding
                if link in links
                for other in links
                if other in moves
            ]
            if guides and self._dimensions[link] < 2:
                # Nothing drawn shows its spin, but in a P pair it turns with the other link.
                before, after = tracks[:, tracks[0, :, 3].argmax(), :3]
                move = moves[guides[0]].copy()
                move[:3, 3] += after - moved(move, before)
            moves[link] = move
        return moves
