"""The standard scales of a drawing: those of ISO 5455, with some more from GOST 2.302.

A scale is the millimetres of paper for each millimetre of the model.
"""

import math

GOST_SCALES = (0.25, 0.4, 2.5, 4.0, 0.025, 0.04, 40.0)

SCALE_TOLERANCE = 1e-9
"""The fraction by which rounding may have put a standard scale above the greatest that fits."""


def scales_from(greatest: float) -> list[float]:
    """Return some standard scales, from the largest that is at most `greatest` downward."""
    power = math.floor(math.log10(greatest))
    iso_scales = []
    for exponent in range(power - 3, power + 2):
        # Read from text, 0.05 is the nearest float to it. A product might not be.
        iso_scales += [float(f"{digit}e{exponent}") for digit in (1, 2, 5)]

    low = min(iso_scales)
    high = greatest * (1 + SCALE_TOLERANCE)
    scales = [scale for scale in (*iso_scales, *GOST_SCALES) if low <= scale <= high]
    return sorted(scales, reverse=True)


def scale_text(scale: float) -> str:
    """Return a scale as it is written on a drawing, such as "2:1" or "1:5"."""
    if scale >= 1:
        return f"{scale:.12g}:1"
    return f"1:{1 / scale:.12g}"
