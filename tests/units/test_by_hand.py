"""A file that converts a parameter's unit for itself is told that this is done already."""

import pytest

import mechgeo


@pytest.mark.parametrize(
    ("length", "is_noted"), [("r * 25.4", True), ("1 + in_mm", True), ("r * 2", False)]
)
def test_a_length_that_is_converted_by_hand_gets_a_note(length, is_noted):
    parameters = {"r": {"value": 4, "unit": "in"}}
    if "in_mm" in length:
        parameters["in_mm"] = "25.4 * r"
    links = {"frame": {"A": [0, 0]}, "crank": {"bar": ["A", "B"], "length": length}}
    model = mechgeo.Mechanism(space="planar", parameters=parameters, links=links, drives={"q": "A"})
    notes = model.run(q=0, method="analytic").notes
    assert any("convert it again" in note for note in notes) == is_noted
