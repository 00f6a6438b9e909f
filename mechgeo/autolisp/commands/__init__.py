"""AutoCAD's commands, each written as a dialogue of prompts.

Importing a module enters its commands in the table `command_line.COMMANDS`.
"""

from mechgeo.autolisp.commands import (  # noqa: F401
    arcs,
    arrays,
    corners,
    drawing,
    editing,
    joining,
    modelling,
    moving,
    offset,
    polygons,
    primitives,
    regions,
    settings,
    sweeping,
    text,
    trimming,
    ucs,
    views,
)
