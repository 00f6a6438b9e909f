"""AutoLISP's built-in functions and special forms. Importing a module enters them in the tables.

`mechgeo.autolisp.library` explains how a function's annotations check its arguments. A parameter
of type `Any` that acts as a flag is on if it is not nil.
"""

from mechgeo.autolisp.functions import (  # noqa: F401
    arithmetic,
    asking,
    cal,
    curves,
    entities,
    geometry,
    lists,
    selections,
    special_forms,
    streams,
    strings,
    system,
)
