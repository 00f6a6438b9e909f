"""The spherical scripts read C off the cones that they draw, so a wrong cone fails the check."""

import pytest

import mechgeo
from mechgeo import Drawing


@pytest.mark.parametrize("entry", ["spherical-four-bar", "hooke-joint"])
@pytest.mark.parametrize("falsified", ["cone of B", "cone of D"])
def test_a_falsified_cone_fails_the_check(entry, falsified, monkeypatch):
    model = mechgeo.load(entry)
    assert model.run(phi=40, summary=False).disagreements == []
    revolve = Drawing.revolve

    def revolve_wrongly(d, profile, axis, name):
        cone = revolve(d, profile, axis, name)
        if name == falsified:
            # Tilted about O, its rim stays on the sphere and still meets the other.
            return d.rotate(cone, 0.001, (1, 2, 0))
        return cone

    monkeypatch.setattr(Drawing, "revolve", revolve_wrongly)
    result = model.run(phi=40, summary=False)
    assert result.disagreements
    assert abs(result.graphical["C"] - result.analytic["C"]).max() < 0.1
