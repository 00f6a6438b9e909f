"""When crossed bars count as parallel, and what both sides then say."""

PARALLEL_SINE = 1e-6
"""Bars at a smaller sine are parallel."""


def no_contact_reason(joint: str) -> str:
    """Return why parallel bars at a joint are no assembly."""
    return f"the bars at {joint} are parallel, so have no one point of contact"
