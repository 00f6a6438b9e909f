"""The kinds of kinematic pair."""

PAIR_FREEDOMS = {
    "R": 1,
    "P": 1,
    "screw": 1,
    "C": 2,
    "universal": 2,
    "pinned-ball": 2,
    "pin-in-slot": 2,
    "S": 3,
    "planar": 3,
    "ball-in-tube": 4,
    "point-on-plane": 5,
}
"""How many relative motions each pair allows in space. Its class is six less this."""
