"""Sheets, solids and animations are made from the links and pairs that a script records."""

import pytest

import mechgeo

MOBILITY = [
    ("crank-rocker", {}, 3, 1),
    ("three-link-csc", {}, 0, 1),
    ("three-link-tube", {}, 0, 1),
    ("three-link-tube", {"bend": -80}, 0, 1),
    ("three-link-euler", {}, 0, 1),
    ("spherical-four-bar", {}, 3, 1),
    ("hooke-joint", {}, 3, 1),
    ("bennett-5r", {}, 3, 2),
]


@pytest.mark.parametrize(("name", "given", "family", "mobility"), MOBILITY)
def test_the_pairs_join_the_links_that_are_drawn_and_leave_the_right_freedom(
    name, given, family, mobility
):
    model = mechgeo.load(name)
    result = model.run(given, summary=False)
    d = result.drawing()
    links = {entity.name: entity for entity in d.entities if entity.kind == "link"}
    assert {link for joint in d.joints for link in joint.links} == {"frame", *links}
    for joint in d.joints:
        for link in set(joint.links) - {"frame"}:
            bars = [
                entity for entity in d.entities if entity.kind == "link" and entity.name == link
            ]
            assert min(d.distance(joint.frame.origin, bar) for bar in bars) < 1e-9
    assert (
        mechgeo.family_mobility(len(links), [joint.kind for joint in d.joints], family) == mobility
    )
    assert None not in model.outputs.values()
    assert result.notes == []
