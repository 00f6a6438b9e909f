import math

import numpy as np
import pytest

from mechgeo.analytic.tape import terms
from mechgeo.analytic.tape.program import Program
from mechgeo.analytic.tape.terms import Derivative, Tape

NONE = np.zeros(0)


def test_sines_are_right_to_rounding_and_exact_at_right_angles(rng):
    tape = Tape()
    x = tape.variable("x")
    program = Program(tape, [terms.sin(x), terms.cos(x)], ["x"])
    angles = rng.uniform(-1e6, 1e6, 5000)
    radians = np.radians([math.remainder(angle, 360) for angle in angles])
    assert (
        np.abs(program.run(NONE, {"x": angles}) - [np.sin(radians), np.cos(radians)]).max() < 6e-16
    )
    assert program.run(NONE, {"x": np.array([0.0, 90, 180, -90])}).tolist() == [
        [0, 1, 0, -1],
        [1, 0, -1, 0],
    ]


def test_random_arithmetic_replays_as_it_runs_on_floats(rng):
    def formula(values, choices):
        values = [*values, 0.0, 1.0, -1.0, 2.5]
        for operation, i, j in choices:
            a, b = values[i % len(values)], values[j % len(values)]
            results = (
                a + b,
                a - b,
                -a,
                a * b,
                a / (b * b + 1),
                terms.root(a * a + 1),
                terms.sin(40 * a),
                abs(a),
            )
            values.append(results[operation % len(results)])
        return values[::5]

    for _ in range(20):
        tape, choices = Tape(), rng.integers(0, 1000, (60, 3)).tolist()
        program = Program(
            tape, formula([tape.variable(name) for name in ("x", "y", "k", 0)], choices), ["x", "y"]
        )
        x, y = rng.normal(size=(2, 300))
        found = program.run(np.array([0.3]), {"x": x, "y": y, "k": -0.7})
        expected = [
            formula([a, b, -0.7, 0.3], choices) for a, b in zip(x.tolist(), y.tolist(), strict=True)
        ]
        assert pytest.approx(np.array(expected), rel=1e-9, abs=1e-9) == found.T


def test_derivatives_match_those_by_hand():
    tape = Tape()
    x = tape.variable("x")
    by_x = Derivative([(x, 1.0)])
    results = [by_x(terms.root(x) / (x + 1)), by_x(by_x(terms.sin(x))), by_x(terms.atan2(x, 2.0))]
    found = Program(tape, results, []).run(NONE, {"x": 4.0})[:, 0]
    assert found == pytest.approx(
        [-3 / 100, -math.sin(math.radians(4)) * math.radians(1) ** 2, math.degrees(0.1)]
    )


def test_a_root_is_zero_within_its_slack_and_nan_beyond():
    tape = Tape()
    program = Program(tape, [terms.root(tape.variable("x"), 0.1)], ["x"])
    np.testing.assert_equal(program.run(NONE, {"x": np.array([4, -0.05, -0.2])})[0], [2, 0, np.nan])
