"""Rigid moves as arrays. A move is a 4 × 4 matrix, and leading axes are positions."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from mechgeo.vectors import Frame, Vector

Array = NDArray[np.float64]

SAME_PLACE = 1e-9
"""Points that spread by less than this part of their coordinates tell nothing of a turn."""

TIE_BREAK = 1e-11
"""The weight with which a fit prefers no turn, which fixes a spin that nothing else does."""


def array(point: Iterable[float]) -> Array:
    return np.array(tuple(point), dtype=float)


def as_vector(point: Array) -> Vector:
    return Vector(*point.tolist())


def as_frame(move: Array) -> Frame:
    """Where a move takes the world's axes."""
    return Frame.on_axis(as_vector(move[:3, 3]), as_vector(move[:3, 2]), as_vector(move[:3, 0]))


def moved(moves: Array, points: Array) -> Array:
    """Every point under every move. The result has the moves' axes, and then the points'."""
    flat = points.reshape(-1, 3) @ np.swapaxes(moves[..., :3, :3], -1, -2) + moves[..., None, :3, 3]
    return np.asarray(flat.reshape(*moves.shape[:-2], *points.shape))


def turned(moves: Array, direction: Array) -> Array:
    return np.asarray(moves[..., :3, :3] @ direction)


def best_moves(points: Array, places: Array, directions: Array, headings: Array) -> Array:
    """For each position, the move that takes `points` to `places`, and `directions` to `headings`.

    This is Kabsch's method. A spin that these leave open is as small as can be.
    """
    middle, middles = points.mean(axis=0), places.mean(axis=1)
    match = np.einsum("tni,nj->tij", headings, directions) + TIE_BREAK * np.eye(3)
    spread = float(np.abs(points - middle).max())
    if spread > SAME_PLACE * np.abs(points).max():
        match += np.einsum("tni,nj->tij", places - middles[:, None], points - middle) / spread**2
    left, _, right = np.linalg.svd(match)
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    moves = np.tile(np.eye(4), (len(places), 1, 1))
    moves[:, :3, :3] = left @ right
    moves[:, :3, 3] = middles - turned(moves, middle)
    return moves
