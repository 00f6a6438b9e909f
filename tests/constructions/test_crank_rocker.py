"""Expected values are recomputed, or come from turning the crank of the offered linkage."""

import numpy as np
import pytest

from mechgeo import InputError

LINKS = ("l1", "l2", "l3", "l0")


def motion(l1, l2, l3, l0):
    """The time ratio, the least transmission angle and the swing, from a finely turned crank."""
    B = l1 * np.exp(1j * np.linspace(0, 2 * np.pi, 36000, endpoint=False))
    BD = np.abs(B - l0)
    psi = np.unwrap(np.angle(B - l0)) - np.arccos((BD**2 + l3**2 - l2**2) / (2 * BD * l3))
    mu = np.degrees(np.arccos(np.abs(l2**2 + l3**2 - BD**2) / (2 * l2 * l3)))
    stroke = (psi.argmax() - psi.argmin()) % 36000 / 36000
    return max(stroke, 1 - stroke) / min(stroke, 1 - stroke), mu.min(), np.degrees(np.ptp(psi))


@pytest.mark.parametrize(
    ("given", "unknown", "expected"),
    [
        ({}, "l0", [88.925304, 137.821247]),
        ({"l1": 30, "l2": 100, "l3": 70}, "l0", [88.925304, 137.821247]),
        ({"l1": 30, "l2": 100, "l0": 90}, "l3", [42.136901, 74.635738]),
        ({"l1": 30, "l3": 70, "l0": 90}, "l2", [53.475169, 102.221774]),
        ({"l2": 100, "l3": 70, "l0": 90}, "l1", [31.238367]),
    ],
)
def test_every_solution_of_the_three_cases(model, sides, given, unknown, expected):
    for side in sides(model.run(given)):
        assert side[unknown] == pytest.approx(expected, abs=5e-7)
        assert side["theta"] == pytest.approx(20, abs=1e-9)
    assert model.run(given, method="graphical").graphical[unknown] == pytest.approx(
        expected, abs=5e-7
    )


@pytest.mark.parametrize("unknown", LINKS)
def test_equal_strokes_need_equal_sums_of_squares(model, sides, unknown):
    example = dict(zip(LINKS, (2, 7, 6, 9), strict=True))
    result = model.run({name: example[name] for name in LINKS if name != unknown}, k=1)
    assert list(result.status) == ["ok"]
    for side in sides(result):
        assert [side[name][0] for name in LINKS] == pytest.approx([2, 7, 6, 9], abs=1e-9)


def test_a_random_crank_rocker_is_found_again_and_none_is_false(model, sides, rng):
    tried = 0
    while tried < 60:
        l1, l2, l3, l0 = lengths = 10.0 ** rng.integers(-3, 4) * rng.uniform(
            [2, 10, 10, 10], [50, 100, 100, 100]
        )
        if not abs(l0 - l3) < l2 - l1 < l2 + l1 < l0 + l3:
            continue
        tried += 1
        at_A = [
            np.degrees(np.arccos((AC**2 + l0**2 - l3**2) / (2 * AC * l0)))
            for AC in (l2 - l1, l2 + l1)
        ]
        theta = abs(at_A[0] - at_A[1])
        given, k = dict(zip(LINKS, lengths, strict=True)), (180 + theta) / (180 - theta)
        hidden = given.pop(unknown := LINKS[tried % 4])
        found, _ = sides(model.run(given, k=k))
        assert np.abs(found[unknown] / hidden - 1).min() < 1e-8
        for row, sizes in enumerate(zip(*(found[name] for name in LINKS), strict=True)):
            assert motion(*sizes) == pytest.approx(
                (k, found["mu_min"][row], found["swing"][row]), rel=2e-3
            )


def test_two_solutions_that_almost_merge_are_both_found(model, sides):
    l2 = np.linspace(40.001, 139.999, 100001)
    at_A = [
        np.degrees(np.arccos((AC**2 + 60**2 - 90**2) / (2 * AC * 60))) for AC in (l2 - 10, l2 + 10)
    ]
    theta = (at_A[0] - at_A[1]).min() + 1e-5
    found, _ = sides(model.run(k=(180 + theta) / (180 - theta), l1=10, l3=90, l0=60))
    assert len(found["l2"]) == 2
    assert np.ptp(found["l2"]) < 0.5


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"k": 3}, "too far for a rocker of 70"),
        ({"k": 5, "l1": 30, "l3": 70, "l0": 90}, "only give k between 1 and 1.731"),
        ({"l1": 30, "l2": 100, "l0": 20}, "beyond l0"),
        ({"l1": 80, "l3": 70, "l0": 90}, "no coupler meets Grashof's condition"),
        ({"l1": 30, "l2": 20, "l3": 70}, "shortest link"),
        ({"k": 1, "l1": 30, "l2": 100, "l3": 30}, "Grashof"),
        ({"k": 2, "l1": 30, "l2": 100, "l3": 56.5}, "opposite sides of AD"),
    ],
)
def test_no_linkage_comes_with_a_reason(model, given, reason):
    result = model.run(given)
    assert (list(result.status), result.agrees) == (["unreachable"], True)
    assert reason in result.rows[0].reason


def test_a_rocker_as_long_as_the_frame(model, sides):
    for side in sides(model.run(k=1.25, l2=60, l3=90, l0=90)):
        # A is on the rocker's circle, so θ is half of the swing.
        assert side["swing"] == pytest.approx([40])


@pytest.mark.parametrize("given", [{"k": 0.8}, {"l1": 30}, {"l1": 2, "l2": 7, "l3": 6, "l0": 9}])
def test_a_problem_that_is_not_posed_is_refused(model, given):
    with pytest.raises(InputError, match=r"at least 1|give three"):
        model.run(given)


def test_just_above_one_there_is_a_solution_for_each_sign_of_theta(model, sides):
    for side in sides(model.run(k=1 + 1e-8)):
        assert side["l0"][0] < (100**2 + 70**2 - 30**2) ** 0.5 < side["l0"][1]
