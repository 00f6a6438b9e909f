"""The standard scales: those of ISO 5455, with some more from GOST 2.302."""

import math

UNUSUAL = (0.25, 0.4, 2.5, 4.0, 0.025, 0.04, 40.0)


def scales_from(greatest: float) -> list[float]:
    """Some standard scales, from the largest that is at most `greatest` downward."""
    power = math.floor(math.log10(greatest))
    usual = [
        float(f"{step}e{exponent}")
        for step in (1, 2, 5)
        for exponent in range(power - 3, power + 2)
    ]
    return sorted(
        (each for each in (*usual, *UNUSUAL) if min(usual) <= each <= greatest * (1 + 1e-9)),
        reverse=True,
    )


def ratio(scale: float) -> str:
    return f"{scale:.12g}:1" if scale >= 1 else f"1:{1 / scale:.12g}"
