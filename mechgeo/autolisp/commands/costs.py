"""What the work of a command counts for, against the limit on the steps that a script may take."""

ENTRY_STEPS = 5
"""Passing one entry to the command line."""

ADJOINING_STEPS = 20
"""Testing whether one curve adjoins another."""

CUTTING_EDGE_STEPS = 100
"""Preparing one cutting edge or boundary."""

PICK_STEPS = 500
"""Finding the entity at a point."""

TRANSFORM_STEPS = 500
"""Moving or copying a solid, a region or a surface."""

SEARCH_STEPS = 1000
"""Finding an object snap, the entities in an area, or the circles that touch two curves."""

SOLID_STEPS = 2000
"""Making a solid, a region or a section."""

BOOLEAN_STEPS = 10_000
"""Each operand of a Boolean operation."""
