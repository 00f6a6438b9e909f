"""Every tolerance of mechgeo. Those for lengths are fractions of the model's size.

The two sides are the graphical result and the analytic one.

Attributes:
    LENGTH: Two points this close are one, and the two sides' lengths agree.
    ANGLE: The degrees within which the two sides' angles agree.
    TOUCH: Loci that overlap or miss by no more than this touch.
    LIMIT_LENGTH: Takes the place of `LENGTH` where loci touch, since an overlap of δ moves their
        common point by about √δ.
    LIMIT_ANGLE: Takes the place of `ANGLE` there, in degrees.
    LOCATED: The degrees to which the input of an extreme or a limit is located.
    ROUNDING: The noise in a computed coordinate, as a fraction of that coordinate.
"""

LENGTH = 1e-9
ANGLE = 1e-7
TOUCH = LENGTH / 1000
LIMIT_LENGTH = 20 * TOUCH**0.5
LIMIT_ANGLE = LIMIT_LENGTH * 100
LOCATED = 10 * ANGLE
ROUNDING = 16 * 2.0**-52
