"""System variables. Most only remember what they are set to."""

from __future__ import annotations

import math
from typing import Any

from mechgeo.autolisp.codes import by_layer_omitted
from mechgeo.autolisp.database import COLOUR, LAYER, LINETYPE, Database
from mechgeo.autolisp.values import LispError, Unsupported, brief, is_number, is_point
from mechgeo.vectors import WORLD, vector

ZERO = """
    ANGDIR AUNITS AUPREC UNITMODE DIMZIN OSMODE 3DOSMODE BLIPMODE ORTHOMODE SNAPMODE GRIDMODE SNAPSTYL SNAPTYPE
    POLARMODE PDMODE EXPERT NOMUTT MENUECHO MIRRTEXT PEDITACCEPT PLINEGEN EDGEMODE UCSFOLLOW DISPSILH ATTDIA TEXTEVAL
    SPLFRAME ERRNO LIMCHECK QTEXTMODE OSNAPZ OSNAPHATCH SOLIDHIST SHOWHIST SDI QAFLAGS USERI1 USERI2 USERI3 USERI4
    USERI5 SELECTIONCYCLING LOGFILEMODE SECURELOAD LWDISPLAY PERSPECTIVE SURFACEMODELINGMODE APBOX DBMOD VIEWMODE
    SNAPISOPAIR TRACKPATH CMDINPUTHISTORYMAX OFFSETGAPTYPE PELLIPSE DYNPICOORDS WORLDVIEW SAVETIME DIMASSOC
    NAVVCUBEDISPLAY NAVBARDISPLAY DBLCLKEDIT POLARADDANG PICKDRAG
"""
ONE = """
    CMDECHO HIGHLIGHT FILEDIA CMDDIA ATTREQ ATTMODE REGENMODE FILLMODE PICKFIRST PICKSTYLE PICKADD PICKAUTO TILEMODE
    MEASUREMENT MEASUREINIT TRIMMODE TRIMEXTENDMODE PROJMODE UCSORTHO UCSVP UCSDETECT COORDS GRIPS SOLIDCHECK DYNPROMPT
    SURFACEASSOCIATIVITY HPASSOC OSNAPCOORD TEXTFILL LISPSYS HIDETEXT
"""
DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(ZERO.split(), 0),
    **dict.fromkeys(ONE.split(), 1),
    **dict.fromkeys(
        ["ANGBASE", "ELEVATION", "THICKNESS", "PDSIZE", "PLINEWID", "FILLETRAD", "CHAMFERA"], 0.0
    ),
    **dict.fromkeys(
        ["CHAMFERB", "CIRCLERAD", "SNAPANG", "AREA", "PERIMETER", "DISTANCE", "LASTANGLE"], 0.0
    ),
    **{"HPNAME": "ANSI31", "HPANG": 0.0, "POLARANG": math.pi / 2},
    **dict.fromkeys(["LTSCALE", "CELTSCALE", "DIMSCALE", "HPSCALE", "TRACEWID"], 1.0),
    **{f"USERR{number}": 0.0 for number in range(1, 6)},
    **{f"USERS{number}": "" for number in range(1, 6)},
    **{
        "LUNITS": 2,
        "LUPREC": 4,
        "INSUNITS": 4,
        "DELOBJ": 3,
        "PLINETYPE": 2,
        "POLYSIDES": 4,
        "COPYMODE": 0,
    },
    **{
        "ISOLINES": 4,
        "SURFTAB1": 6,
        "SURFTAB2": 6,
        "SPLINESEGS": 8,
        "SPLINETYPE": 6,
        "SHADEDGE": 3,
        "CVPORT": 2,
    },
    **{
        "PICKBOX": 3,
        "APERTURE": 10,
        "UCSICON": 3,
        "DRAGMODE": 2,
        "DYNMODE": 3,
        "AUTOSNAP": 63,
        "UNDOCTL": 5,
    },
    **{"CURSORSIZE": 5, "VTENABLE": 3, "SELECTIONPREVIEW": 3, "CELWEIGHT": -1, "ZOOMFACTOR": 60},
    **{"TEXTSIZE": 2.5, "FACETRES": 0.5, "OFFSETDIST": -1.0, "VIEWSIZE": 297.0, "VIEWTWIST": 0.0},
    **{
        "TEXTSTYLE": "Standard",
        "DIMSTYLE": "Standard",
        "CTAB": "Model",
        "MODEMACRO": "",
        "ACADVER": "24.0",
    },
    **{
        "DWGNAME": "Drawing1.dwg",
        "DWGPREFIX": "",
        "TEMPPREFIX": "",
        "LOGINNAME": "",
        "PLATFORM": "mechgeo",
    },
    **{
        "LIMMIN": (0.0, 0.0),
        "LIMMAX": (420.0, 297.0),
        "SNAPUNIT": (10.0, 10.0),
        "GRIDUNIT": (10.0, 10.0),
    },
    **{
        "SNAPBASE": (0.0, 0.0),
        "VIEWDIR": (0.0, 0.0, 1.0),
        "VIEWCTR": (0.0, 0.0, 0.0),
        "TARGET": (0.0, 0.0, 0.0),
    },
    **{"SCREENSIZE": (1280.0, 720.0), "CMDACTIVE": 0, "CMDNAMES": ""},
}
RANGES = {"LUNITS": (1, 5), "LUPREC": (0, 8), "AUNITS": (0, 4), "AUPREC": (0, 8), "ANGDIR": (0, 1)}
READ_ONLY = ("AREA", "PERIMETER", "DISTANCE", "LASTANGLE", "CMDACTIVE", "CMDNAMES", "ACADVER")
COLOURS = {
    "BYBLOCK": 0,
    "RED": 1,
    "YELLOW": 2,
    "GREEN": 3,
    "CYAN": 4,
    "BLUE": 5,
    "MAGENTA": 6,
    "WHITE": 7,
}


def colour_number(name: Any) -> int | None:
    text = str(name).upper().lstrip("_")
    if text.isascii() and text.isdigit():
        return int(text) if len(text) < 4 and int(text) <= 256 else None
    return next(
        (n for colour, n in {"BYLAYER": 256, **COLOURS}.items() if text and _spells(text, colour)),
        None,
    )


def _spells(text: str, colour: str) -> bool:
    return colour.startswith(text) and len(text) >= (3 if colour.startswith("BY") else 1)


def default(name: str) -> Any:
    """What a variable starts as; None if there is no such variable."""
    if name in DEFAULTS or name in DERIVED:
        return DEFAULTS.get(name, "")
    from ezdxf.sections.headervars import (
        HEADER_VAR_MAP,  # slow to import; it knows those saved in a drawing
    )

    known: Any = HEADER_VAR_MAP.get(f"${name}")
    if known and isinstance(known.default, tuple):
        return tuple(map(float, known.default))
    return known and (float(known.default) if 40 <= known.code < 60 else known.default)


DERIVED = (
    *(
        "CLAYER",
        "CECOLOR",
        "CELTYPE",
        "LASTPOINT",
        "UCSORG",
        "UCSXDIR",
        "UCSYDIR",
        "UCSNAME",
        "WORLDUCS",
    ),
    *("EXTMIN", "EXTMAX", "DATE", "CDATE", "MILLISECS", "TDUSRTIMER"),
)


class Variables(dict[str, Any]):
    """Indexing gives what is stored; `read` and `write` are a script's `getvar` and `setvar`."""

    def __init__(self, db: Database) -> None:
        super().__init__(DEFAULTS)
        self.db, self._clock = db, 0

    def read(self, name: str) -> Any:
        db, name = self.db, name.upper()
        if name not in DERIVED:
            return self[name] if name in self else default(name)
        if name in ("EXTMIN", "EXTMAX"):
            raise Unsupported(f"the system variable {name}")
        self._clock += 1  # a clock that ticks when read gives the same results every time, and a wait still ends
        seconds = self._clock / 100
        return {
            "CLAYER": db.current[LAYER],
            "CECOLOR": {256: "BYLAYER", 0: "BYBLOCK"}.get(
                colour := db.current.get(COLOUR, 256), str(colour)
            ),
            "CELTYPE": db.current.get(LINETYPE, "ByLayer"),
            "LASTPOINT": db.ucs.from_world(db.last_point),
            "UCSORG": db.ucs.origin,
            "UCSXDIR": db.ucs.x,
            "UCSYDIR": db.ucs.y,
            "UCSNAME": next((each for each, frame in db.named_ucs.items() if frame == db.ucs), ""),
            "WORLDUCS": int(db.ucs == WORLD),
            "DATE": 2451545.5 + seconds / 86400,
            "CDATE": 20000101.12 + seconds // 60 / 1e4 + seconds % 60 / 1e6,
            "MILLISECS": self._clock * 10,
            "TDUSRTIMER": seconds / 86400,
        }[name]

    def write(self, name: str, value: Any) -> None:
        db, name = self.db, name.upper()
        if (old := default(name)) is None:
            raise Unsupported(f"the system variable {name}")
        low, high = RANGES.get(name, (-math.inf, math.inf))
        if name == "CLAYER" and isinstance(value, str) and value.upper() in db.tables["LAYER"]:
            db.current[LAYER] = db.record("LAYER", value).properties[2]
        elif name == "CECOLOR" and colour_number(value) is not None:
            db.current = by_layer_omitted({**db.current, COLOUR: colour_number(value)})
        elif name == "CELTYPE" and isinstance(value, str):
            db.current = by_layer_omitted({**db.current, LINETYPE: value})
        elif name == "LASTPOINT" and is_point(value):
            db.last_point = db.ucs.to_world(vector(value))
        elif name in DERIVED or name in READ_ONLY:
            raise LispError(f'AutoCAD variable setting rejected: "{name}" {brief(value)}')
        elif is_number(old) and is_number(value) and low <= value <= high and math.isfinite(value):
            if name == "THICKNESS" and value:
                raise Unsupported("a THICKNESS other than 0")
            self[name] = type(old)(value)
        elif isinstance(old, str) and isinstance(value, str):
            self[name] = value
        elif isinstance(old, tuple) and is_point(value):
            self[name] = tuple(vector(value))[: len(old)]
        else:
            raise LispError(f'AutoCAD variable setting rejected: "{name}" {brief(value)}')
