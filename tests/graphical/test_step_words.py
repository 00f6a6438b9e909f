"""The steps of the samples say what moves, and name their points as the drawing does."""

from pathlib import Path

import mechgeo
from mechgeo.drawing.entities import Mark

SAMPLES = Path(__file__).parents[2] / "samples"


def drawing(name):
    model = mechgeo.load(SAMPLES / f"{name}.toml")
    return model.run(**dict.fromkeys(model.inputs, 30), summary=False).drawing()


def test_an_inversion_spins_the_fixed_links_before_it_is_undone():
    texts = [step.text for step in drawing("driveshaft").steps]
    assert not any("Spin input" in text for text in texts)
    (undoing,) = [text for text in texts if "Carry the links back" in text]
    assert undoing.startswith("In the inversion, spin the fixed links")


def test_a_point_along_an_axis_has_a_star_in_the_steps_and_in_the_drawing():
    d = drawing("six_axis_arm")
    assert "J5*" in {entity.name for entity in d.entities if isinstance(entity, Mark)}
    assert any(step.text.startswith("J5* is where the two loci cross") for step in d.steps)
