import numpy as np
import pytest

from mechgeo.synthesis.exact import burmester, freudenstein
from mechgeo.synthesis.matching import match_in_order


def coupler_poses(phi, A, D, crank, coupler, rocker, point):
    B = A + crank * np.exp(1j * np.radians(phi))
    diagonal = D - B
    angle = np.angle(diagonal) + np.arccos(
        (coupler**2 + abs(diagonal) ** 2 - rocker**2) / (2 * coupler * abs(diagonal))
    )
    return B + point * np.exp(1j * angle), np.degrees(angle)


def test_five_poses_give_both_dyads_of_their_four_bar(rng):
    for _ in range(50):
        A, point = rng.uniform(-80, 80, (2, 2)) @ [1, 1j]
        D = A + 90 * np.exp(1j * rng.uniform(0, 6))
        crank, coupler, rocker = rng.uniform([10, 65, 60], [30, 90, 90])
        origins, angles = coupler_poses(rng.uniform(0, 360, 5), A, D, crank, coupler, rocker, point)
        pivots, pins = burmester(origins, angles, rng, 1)
        assert len(pins) in (2, 4)
        for pivot, pin in ((A, -point), (D, coupler - point)):
            assert (np.abs(pivots - pivot) + np.abs(pins - pin)).min() < 1e-5


@pytest.mark.parametrize("count", [3, 4])
def test_the_pins_of_fewer_poses_keep_to_circles(count, rng):
    origins, angles = (
        np.array([0, 10 + 22j, 32 + 38j, 62 + 42j])[:count],
        np.array([0.0, 8, 25, 50])[:count],
    )
    pivots, pins = burmester(origins, angles, rng, 30)
    radii = np.abs(origins[:, None] + np.exp(1j * np.radians(angles))[:, None] * pins - pivots)
    assert len(pins) >= 30
    assert radii / radii[0] == pytest.approx(1, abs=1e-8)


def test_freudenstein_gives_the_lengths_that_made_the_angles():
    phi = np.array([20.0, 100, 210])
    C, _ = coupler_poses(phi, 0, 1, 0.3, 0.9, 0.7, 0.9)
    assert np.ravel(freudenstein(phi[None], np.angle(C - 1, deg=True)[None])) == pytest.approx(
        [0.3, 0.9, 0.7]
    )


SQUARE = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])


def test_matching_goes_either_way_and_through_the_seam():
    points = np.array([[0, 0.5], [0.25, 0], [1, 0.5]])
    assert match_in_order(SQUARE, points, True) == pytest.approx([3.5, 4.25, 5.5])
    assert match_in_order(SQUARE, points[::-1].copy(), True) == pytest.approx([1.5, 0.25, -0.5])


def test_matching_keeps_the_order_of_points_that_lie_in_another():
    angles = np.radians(np.arange(361.0))
    circle = np.column_stack((np.cos(angles), np.sin(angles)))
    places = match_in_order(circle, circle[[10, 120, 100, 200, 300]], True)
    assert places == pytest.approx([10, 110, 110, 200, 300], abs=1)
