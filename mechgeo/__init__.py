"""Solve linkages by the 3D graphical method, and check every result against a formula.

Start with `load`, which gives a `Model` to run. Lengths are in millimetres, and angles in degrees.
The public names are listed in `__init__.pyi`. Each loads on first use, so that the command line
starts quickly.
"""

import lazy_loader

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
