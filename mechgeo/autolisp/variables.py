"""AutoCAD's system variables, as `getvar` and `setvar` see them.

Most only remember what they are set to, so that a script can save and restore them. A few are
derived from the drawing, or from a clock.
"""

from __future__ import annotations

import math
from typing import Any

from mechgeo.autolisp.codes import BY_LAYER, by_layer_omitted
from mechgeo.autolisp.database import COLOUR, LAYER, LINETYPE, NAME, Database
from mechgeo.autolisp.values import LispError, Unsupported, brief, is_number, is_point
from mechgeo.vectors import WORLD, vector

# The variables that start with each of the commonest values.
INTEGER_ZERO = """
    ANGDIR AUNITS AUPREC UNITMODE DIMZIN OSMODE 3DOSMODE BLIPMODE ORTHOMODE SNAPMODE GRIDMODE
    SNAPSTYL SNAPTYPE POLARMODE PDMODE EXPERT NOMUTT MENUECHO MIRRTEXT PEDITACCEPT PLINEGEN EDGEMODE
    UCSFOLLOW DISPSILH ATTDIA TEXTEVAL SPLFRAME ERRNO LIMCHECK QTEXTMODE OSNAPZ OSNAPHATCH SOLIDHIST
    SHOWHIST SDI QAFLAGS USERI1 USERI2 USERI3 USERI4 USERI5 SELECTIONCYCLING LOGFILEMODE SECURELOAD
    LWDISPLAY PERSPECTIVE SURFACEMODELINGMODE APBOX DBMOD VIEWMODE SNAPISOPAIR TRACKPATH
    CMDINPUTHISTORYMAX OFFSETGAPTYPE PELLIPSE DYNPICOORDS WORLDVIEW SAVETIME DIMASSOC
    NAVVCUBEDISPLAY NAVBARDISPLAY DBLCLKEDIT POLARADDANG PICKDRAG
"""
INTEGER_ONE = """
    CMDECHO HIGHLIGHT FILEDIA CMDDIA ATTREQ ATTMODE REGENMODE FILLMODE PICKFIRST PICKSTYLE PICKADD
    PICKAUTO TILEMODE MEASUREMENT MEASUREINIT TRIMMODE TRIMEXTENDMODE PROJMODE UCSORTHO UCSVP
    UCSDETECT COORDS GRIPS SOLIDCHECK DYNPROMPT SURFACEASSOCIATIVITY HPASSOC OSNAPCOORD TEXTFILL
    LISPSYS HIDETEXT
"""
REAL_ZERO = """
    ANGBASE ELEVATION THICKNESS PDSIZE PLINEWID FILLETRAD CHAMFERA CHAMFERB CIRCLERAD SNAPANG AREA
    PERIMETER DISTANCE LASTANGLE HPANG VIEWTWIST USERR1 USERR2 USERR3 USERR4 USERR5
"""
REAL_ONE = "LTSCALE CELTSCALE DIMSCALE HPSCALE TRACEWID"
EMPTY = "USERS1 USERS2 USERS3 USERS4 USERS5 MODEMACRO DWGPREFIX TEMPPREFIX LOGINNAME CMDNAMES"

DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(INTEGER_ZERO.split(), 0),
    **dict.fromkeys(INTEGER_ONE.split(), 1),
    **dict.fromkeys(REAL_ZERO.split(), 0.0),
    **dict.fromkeys(REAL_ONE.split(), 1.0),
    **dict.fromkeys(EMPTY.split(), ""),
    # Units and limits
    "LUNITS": 2,
    "LUPREC": 4,
    "INSUNITS": 4,
    "LIMMIN": (0.0, 0.0),
    "LIMMAX": (420.0, 297.0),
    # What commands go by
    "CMDACTIVE": 0,
    "COPYMODE": 0,
    "DELOBJ": 3,
    "OFFSETDIST": -1.0,
    "PLINETYPE": 2,
    "POLYSIDES": 4,
    "SPLINESEGS": 8,
    "SPLINETYPE": 6,
    "SURFTAB1": 6,
    "SURFTAB2": 6,
    "UNDOCTL": 5,
    # Styles
    "CELWEIGHT": -1,
    "DIMSTYLE": "Standard",
    "HPNAME": "ANSI31",
    "TEXTSIZE": 2.5,
    "TEXTSTYLE": "Standard",
    # The cursor
    "APERTURE": 10,
    "AUTOSNAP": 63,
    "CURSORSIZE": 5,
    "DRAGMODE": 2,
    "DYNMODE": 3,
    "GRIDUNIT": (10.0, 10.0),
    "PICKBOX": 3,
    "POLARANG": math.pi / 2,
    "SELECTIONPREVIEW": 3,
    "SNAPBASE": (0.0, 0.0),
    "SNAPUNIT": (10.0, 10.0),
    # The view
    "CTAB": "Model",
    "CVPORT": 2,
    "FACETRES": 0.5,
    "ISOLINES": 4,
    "SCREENSIZE": (1280.0, 720.0),
    "SHADEDGE": 3,
    "TARGET": (0.0, 0.0, 0.0),
    "UCSICON": 3,
    "VIEWCTR": (0.0, 0.0, 0.0),
    "VIEWDIR": (0.0, 0.0, 1.0),
    "VIEWSIZE": 297.0,
    "VTENABLE": 3,
    "ZOOMFACTOR": 60,
    # The program
    "ACADVER": "24.0",
    "DWGNAME": "Drawing1.dwg",
    "PLATFORM": "mechgeo",
}
"""The value with which each stored variable starts. That also fixes its type."""

DERIVED = (
    "CLAYER",
    "CECOLOR",
    "CELTYPE",
    "LASTPOINT",
    "UCSORG",
    "UCSXDIR",
    "UCSYDIR",
    "UCSNAME",
    "WORLDUCS",
    "EXTMIN",
    "EXTMAX",
    "DATE",
    "CDATE",
    "MILLISECS",
    "TDUSRTIMER",
)
"""The variables that are not stored, but worked out when they are read."""

RANGES = {
    "LUNITS": (1, 5),
    "LUPREC": (0, 8),
    "AUNITS": (0, 4),
    "AUPREC": (0, 8),
    "ANGDIR": (0, 1),
}
"""The least and the greatest value of each variable that is checked."""

READ_ONLY = ("AREA", "PERIMETER", "DISTANCE", "LASTANGLE", "CMDACTIVE", "CMDNAMES", "ACADVER")

COLOURS: dict[str, int] = {
    "BYLAYER": BY_LAYER[COLOUR],
    "BYBLOCK": 0,
    "RED": 1,
    "YELLOW": 2,
    "GREEN": 3,
    "CYAN": 4,
    "BLUE": 5,
    "MAGENTA": 6,
    "WHITE": 7,
}
"""The number of each colour that has a name. ByLayer has the greatest that there is."""

COLOUR_DIGITS = 3
"""The most digits in the number of a colour."""

HEADER_REAL_CODES = range(40, 60)
"""The group codes of the variables in a DXF header that are reals."""

# A script's clock starts at a fixed time, and ticks only when a derived variable is read. So it
# gives the same results in every run, and a loop that waits for it still ends.
TICKS_PER_SECOND = 100
MILLISECONDS_PER_TICK = 10
SECONDS_PER_DAY = 86400
START_JULIAN_DATE = 2451545.5
START_CALENDAR_DATE = 20000101.12  # YYYYMMDD.HHMMSS


def colour_number(name: Any) -> int | None:
    """Return the number of a colour that is given by its number or the start of its name."""
    text = str(name).upper().lstrip("_")
    if text.isascii() and text.isdigit():
        if len(text) <= COLOUR_DIGITS and int(text) <= COLOURS["BYLAYER"]:
            return int(text)
        return None

    for colour, number in COLOURS.items():
        least_length = len("BYL") if colour.startswith("BY") else 1  # B alone is blue
        if colour.startswith(text) and len(text) >= least_length:
            return number
    return None


def default(name: str) -> Any:
    """Return what a variable starts as, or None if there is no such variable.

    The name must be in capitals. A derived variable gives "".
    """
    if name in DEFAULTS:
        return DEFAULTS[name]
    if name in DERIVED:
        return ""

    # ezdxf knows the variables that are saved in a drawing, but it is slow to import.
    from ezdxf.sections.headervars import HEADER_VAR_MAP

    saved: Any = HEADER_VAR_MAP.get(f"${name}")
    if not saved:
        return None
    if isinstance(saved.default, tuple):
        return tuple(map(float, saved.default))
    if saved.code in HEADER_REAL_CODES:
        return float(saved.default)
    return saved.default


def _rejected(name: str, value: Any) -> LispError:
    """Return AutoCAD's error for a value that a variable cannot be set to."""
    return LispError(f'AutoCAD variable setting rejected: "{name}" {brief(value)}')


class Variables(dict[str, Any]):
    """The system variables of one run.

    Indexing by a name in capitals gives what is stored. `read` and `write` are a script's
    `getvar` and `setvar`.
    """

    def __init__(self, db: Database) -> None:
        super().__init__(DEFAULTS)
        self.db = db
        self._ticks = 0

    def read(self, name: str) -> Any:
        """Return a variable's value, or None if there is no such variable."""
        name = name.upper()
        if name in ("EXTMIN", "EXTMAX"):
            raise Unsupported(f"the system variable {name}")

        if name in DERIVED:
            self._ticks += 1
            derived = self._drawing_values() | self._clock_values()
            return derived[name]

        if name in self:
            return self[name]
        return default(name)

    def _drawing_values(self) -> dict[str, Any]:
        """Return the variables that follow from the drawing."""
        db = self.db
        ucs = db.ucs
        ucs_names = [name for name, frame in db.named_ucs.items() if frame == ucs]

        colour = db.current.get(COLOUR, COLOURS["BYLAYER"])
        colour_text = str(colour)
        for name in ("BYLAYER", "BYBLOCK"):
            if colour == COLOURS[name]:
                colour_text = name

        return {
            "CLAYER": db.current[LAYER],
            "CECOLOR": colour_text,
            "CELTYPE": db.current.get(LINETYPE, "ByLayer"),
            "LASTPOINT": ucs.from_world(db.last_point),
            "UCSORG": ucs.origin,
            "UCSXDIR": ucs.x,
            "UCSYDIR": ucs.y,
            "UCSNAME": ucs_names[0] if ucs_names else "",
            "WORLDUCS": int(ucs == WORLD),
        }

    def _clock_values(self) -> dict[str, Any]:
        """Return the variables that follow from the clock."""
        elapsed = self._ticks / TICKS_PER_SECOND
        days = elapsed / SECONDS_PER_DAY
        minutes, seconds = divmod(elapsed, 60)
        return {
            "DATE": START_JULIAN_DATE + days,
            "CDATE": START_CALENDAR_DATE + minutes / 10**4 + seconds / 10**6,
            "MILLISECS": self._ticks * MILLISECONDS_PER_TICK,
            "TDUSRTIMER": days,
        }

    def write(self, name: str, value: Any) -> None:
        """Set a variable.

        Raises:
            Unsupported: If there is no such variable.
            LispError: If it is read-only, or cannot have that value.
        """
        name = name.upper()
        initial = default(name)
        if initial is None:
            raise Unsupported(f"the system variable {name}")
        if name in READ_ONLY:
            raise _rejected(name, value)

        if name in DERIVED:
            self._write_derived(name, value)
        else:
            self[name] = _converted(name, value, initial)

    def _write_derived(self, name: str, value: Any) -> None:
        """Change the drawing's current layer, colour, linetype or last point."""
        db = self.db
        if name == "CLAYER" and isinstance(value, str) and value.upper() in db.tables["LAYER"]:
            db.current[LAYER] = db.record("LAYER", value).properties[NAME]
        elif name == "CECOLOR" and colour_number(value) is not None:
            db.current = by_layer_omitted({**db.current, COLOUR: colour_number(value)})
        elif name == "CELTYPE" and isinstance(value, str):
            db.current = by_layer_omitted({**db.current, LINETYPE: value})
        elif name == "LASTPOINT" and is_point(value):
            db.last_point = db.ucs.to_world(vector(value))
        else:
            raise _rejected(name, value)


def _converted(name: str, value: Any, initial: Any) -> Any:
    """Return a stored variable's new value as the type of its `initial` one, if it is allowed."""
    if is_number(initial) and is_number(value):
        least, greatest = RANGES.get(name, (-math.inf, math.inf))
        if not (least <= value <= greatest and math.isfinite(value)):
            raise _rejected(name, value)
        if name == "THICKNESS" and value:
            raise Unsupported("a THICKNESS other than 0")
        return type(initial)(value)

    if isinstance(initial, str) and isinstance(value, str):
        return value
    if isinstance(initial, tuple) and is_point(value):
        return tuple(vector(value))[: len(initial)]
    raise _rejected(name, value)
