import pytest

SLIDER_CRANK = """
    space = "planar"
    [parameters]
    r = { value = 4, unit = "in" }
    l = { value = 350, unit = "mm" }
    e = { value = 2, unit = "cm" }
    [links]
    frame = { O = [0, 0], G = [0, "e"] }
    crank = { bar = ["O", "A"], length = "r" }
    rod = { bar = ["A", "B"], length = "l", S2 = ["l/3", 0] }
    slider = { B = [0, 0], G = [0, 0] }
    [joints]
    G = "P"
    [drives.phi]
    joint = "O"
"""

TRAMMEL = """
    space = "planar"
    units = "m"
    joints = { G = "P", H = "P" }
    drives.s.joint = "G"
    start = { s = 0.3, B = [0, 0.4] }
    [parameters]
    l = { value = 0.5, min = 0.4, max = 0.9 }
    stroke = "0.8 * l"
    [links]
    frame = { G = [0, 0], H = { at = [0, 0], axis = [0, 1] } }
    foot = { G = [0, 0], A = [0, 0] }
    ladder = { bar = ["A", "B"], length = "l", P = ["l/2", 0] }
    head = { H = { at = [0, 0], axis = [0, 1] }, B = [0, 0] }
"""


@pytest.fixture
def slider_crank(write):
    """Its crank is 101.6 mm, its rod 350 mm and its offset 20 mm, each in another unit."""
    return write("slider-crank.toml", SLIDER_CRANK)


@pytest.fixture
def trammel(write):
    """A ladder in metres, whose foot is pushed: its head is at sqrt(l^2 - s^2)."""
    return write("trammel.toml", TRAMMEL)
