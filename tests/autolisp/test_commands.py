from math import asin, hypot, pi, sqrt

import pytest

from mechgeo import InputError

SQUARE = '"rectang" "0,0" "4,4"'
ELL = '"line" "4,0" "0,0" "0,4" ""'
CUBE = '"box" "0,0,0" "4,4,4"'


@pytest.mark.parametrize(
    ("commands", "codes"),
    [
        ('"_.LINE" "1,1" "@10<90" ""', {10: (1, 1, 0), 11: (1, 11, 0)}),
        ('"line" "0,0" "1,0" "5,5" "u" "@0,1" "c"', {10: (1, 1, 0), 11: (0, 0, 0)}),
        ('"line" "0,0" "1,0" "" "" "2,2" "3,3" ""', {10: (2, 2, 0)}),
        ('"line" "0,0" "4,0" "" "point" "_mid" "1,0"', {10: (2, 0, 0)}),
        ('"point" "_non" "from" "1,1" "@1,2,3"', {10: (2, 3, 3)}),
        ('"circle" "1,2" "d" 10', {10: (1, 2, 0), 40: 5}),
        ('"circle" "3p" "0,0" "6,0" "0,8"', {10: (3, 4, 0), 40: 5}),
        ('"circle" "2p" "0,0" "6,0" "circle" "1,1" ""', {10: (1, 1, 0), 40: 3}),
        ('"ucs" "za" "5,0,0" "6,0,0" "circle" "1,2" 3', {10: (1, 2, 5), 210: (1, 0, 0)}),
        ('"ucs" "z" 90 "arc" "c" "0,0" "1,0" "a" 90', {50: pi / 2, 51: pi}),
        ('"arc" "0,1" "1,0" "0,-1"', {10: (0, 0, 0), 50: 3 * pi / 2, 51: pi / 2}),
        ('"arc" "1,0" "e" "0,1" "r" 1', {10: (0, 0, 0), 50: 0, 51: pi / 2}),
        ('"arc" "1,0" "e" "0,1" "r" -1', {10: (1, 1, 0), 50: 3 * pi / 2, 51: pi}),
        ('"arc" "1,0" "c" "0,0" "l" 1', {51: pi / 3}),
        ('"arc" "0,0" "e" "0,2" "d" 0', {10: (0, 1, 0), 40: 1}),
        ('"line" "-1,0" "0,0" "" "arc" "" "0,2"', {10: (0, 1, 0), 51: pi / 2}),
        ('"ellipse" "c" "0,0" "2,0" 4', {11: (0, 4, 0), 40: 0.5, 42: 2 * pi}),
        ('"ellipse" "a" "4,0" "-4,0" "r" 60 0 90', {11: (4, 0, 0), 40: 0.5, 41: 0, 42: pi / 2}),
        ('"text" "j" "mc" "1,1" 3 90 "a b"', {1: "a b", 40: 3, 50: pi / 2, 72: 1, 73: 2}),
        ('"layer" "m" "Axes" "c" "red" "" "" "point" "0,0"', {8: "Axes"}),
        ('"point" "0,0" "chprop" "l" "" "c" 3 ""', {62: 3}),
        ('"point" "1,0" "move" "l" "" "1,2" ""', {10: (2, 2, 0)}),
        ('"point" "1,0" "copy" (entlast) "" "m" "0,0" "1,1" "2,2" ""', {10: (3, 2, 0)}),
        ('"point" "2,1" "rotate" "l" "" "1,1" "r" 30 120', {10: (1, 2, 0)}),
        ('"point" "0,1" "rotate3d" "l" "" "x" "" 90', {10: (0, 0, 1)}),
        ('"circle" "2,0" 1 "scale" "l" "" "0,0" "r" 2 6', {10: (6, 0, 0), 40: 3}),
        (
            '"arc" "c" "2,0" "3,0" "2,1" "mirror" "l" "" "0,0" "0,1" ""',
            {10: (-2, 0, 0), 50: pi / 2, 51: pi},
        ),
        ('"point" "0,0" "array" "l" "" "r" 2 3 10 -1', {10: (-2, 10, 0)}),
        ('"point" "1,0" "-array" "l" "" "p" "0,0" 4 "" ""', {10: (0, -1, 0)}),
        (
            '"line" "1,0" "2,0" "" "array" "l" "" "p" "0,0" 3 180 "n"',
            {10: (-1, 0, 0), 11: (0, 0, 0)},
        ),
        ('"circle" "0,0" 2 "offset" 1 (entlast) "5,0" ""', {40: 3}),
        ('"circle" "0,0" 5 "line" "0,0" "1,0" "" "extend" "" "1,0" ""', {11: (5, 0, 0)}),
        ('"line" "1,-1,7" "1,1,7" "" "line" "0,0" "4,0" "" "trim" "" "3,0" ""', {11: (1, 0, 0)}),
        (
            '"line" "1,-1" "1,1" "" "line" "0,0" "4,0" "" "trim" "" "f" "3,-1" "3,1" "" ""',
            {11: (1, 0, 0)},
        ),
        ('"ucs" "3p" "1,1,1" "1,2,1" "1,1,2" "point" "1,2,3"', {10: (4, 2, 3)}),
        ('"ucs" "x" "" "ucs" "y" 90 "ucs" "p" "point" "0,1"', {10: (0, 0, 1)}),
        (
            '"ucs" "1,1,1" "ucs" "s" "a" "ucs" "" "ucs" "r" "a" "line" "0,0" "*0,0" ""',
            {10: (1, 1, 1), 11: (0, 0, 0)},
        ),
        ('"line" "0,0,0" "4,0,3" "" "offset" "t" "l" "1,2" ""', {10: (0, 2, 0)}),
        ('"ucs" "_front" "point" "1,2"', {10: (1, 0, 2)}),
        ('"line" "1,1" "1,5" "" "ucs" "ob" "1,4" "point" "1,0"', {10: (1, 4, 0)}),
        (
            '"ucs" "x" 90 "circle" "1,1" 2 "ucs" "w" "ucs" "e" (entlast) "point" "0,1"',
            {10: (1, 0, 2)},
        ),
        ('"units" 2 4 4 4 0 "y" "line" "0,0" "@1<1.5707963267948966" ""', {11: (0, -1, 0)}),
        (f'{ELL} "circle" "ttr" "3,0" "0,3" 1', {10: (1, 1, 0)}),
        ('"circle" "-3,0" 2 "circle" "3,0" 2 "circle" "t" "-3,2" "3,2" 3', {10: (0, 4, 0)}),
        ('"circle" "-3,0" 2 "circle" "3,0" 2 "circle" "t" "-5,0" "5,0" 5', {10: (0, 0, 0)}),
        (f'{ELL} "fillet" "r" 1 "fillet" "3,0" "0,3"', {10: (1, 1, 0), 50: pi, 51: 3 * pi / 2}),
        (
            '"line" "0,0" "1,0" "" "line" "3,2" "3,5" "" "fillet" (entnext) (entlast)',
            {10: (3, 0, 0), 11: (3, 5, 0)},
        ),
        (f'{ELL} "chamfer" "d" 1 2 "chamfer" "3,0" "0,3"', {10: (1, 0, 0), 11: (0, 2, 0)}),
        ('"line" "0,0" "9,0" "" "break" "2,0" "5,1"', {10: (5, 0, 0), 11: (9, 0, 0)}),
        ('"line" "0,0" "9,0" "" "break" (entlast) "2,0" "@"', {10: (2, 0, 0), 11: (9, 0, 0)}),
        ('"line" "0,0" "9,0" "" "break" "1,0" "f" "20,0" "2,0"', {10: (0, 0, 0), 11: (2, 0, 0)}),
        ('"circle" "0,0" 1 "break" "0,-1" "0,1"', {50: pi / 2, 51: 3 * pi / 2}),
        (
            '"zoom" "w" "0,0" "1,1" "vpoint" "1,1,1" "undo" "be" "osmode" 0 "view" "se" '
            '"point" "1,1"',
            {10: (1, 1, 0)},
        ),
    ],
)
def test_group_codes_of_what_is_drawn(lisp, commands, codes):
    lisp(f"(command {commands})")
    assert lisp('(getvar "cmdactive")') == 0
    for code, value in codes.items():
        assert lisp(f"(new {code})") == pytest.approx(value, abs=1e-12)


@pytest.mark.parametrize(
    ("commands", "area"),
    [
        ('"pline" "0,0" "4,0" "a" "4,2" "l" "0,2" "a" "cl"', 8 + pi),
        ('"pline" "1,0" "w" 1 1 "a" "ce" "0,0" "0,1" "l" "0,0" "c"', pi / 4),
        ('"pline" "0,0" "a" "a" -180 "2,0" "s" "1,-1" "0,0" ""', pi),
        (
            '"pline" "1,0" "a" "r" 1 "a" 90 135 "l" "0,0" "c" "mirror" "l" "" "0,0" "1,2" "y"',
            pi / 4,
        ),
        ('"polygon" 6 "0,0" "i" 2', 6 * sqrt(3)),
        ('"polygon" 4 "0,0" "c" "1,1"', 8),
        ('"polygon" 3 "e" "0,0" "2,0"', sqrt(3)),
        ('"rectang" "f" 1 "0,0" "-4,3"', 8 + pi),
        ('"rectang" "0,0" "d" 2 3 "1,1"', 6),
        ('"line" "-1,0" "1,0" "" "arc" "1,0" "0,1" "-1,0" "region" "all" ""', pi / 2),
        ('"line" "-1,0" "1,0" "" "arc" "1,0" "0,1" "-1,0" "pedit" "l" "y" "j" "all" "" ""', pi / 2),
        (f'{SQUARE} "circle" "0,0" 2 "region" "all" "" "intersect" "all" ""', pi),
        (f'{SQUARE} "fillet" "r" 2 "fillet" "p" "l"', 4 * pi),
        (f'{SQUARE} "filletrad" 1 "fillet" "2,0" "0,2"', 15 + pi / 4),
        (f'{SQUARE} "chamfer" "d" 1 2 "chamfer" "p" "l"', 12),
        (f'{SQUARE} "offset" 1 "l" "99,99" ""', 36),
        ('"polygon" 3 "0,0" "c" 1 "offset" 1 "l" "1,99" ""', 12 * sqrt(3)),
        ('"pline" "0,0" "4,0" "a" "4,4" "l" "0,4" "c" "offset" "t" "l" "2,1" ""', 6 + pi / 2),
        ('"pline" "3,4" "a" "ce" "0,0" "-3,4" "l" "c" "offset" 4 "l" "0,99" ""', 81 * pi / 2),
        ('"line" "0,0" "4,0" "4,4" "0,4" "c" "line" "4,4" "9,9" "" "region" "all" ""', 16),
        ('"torus" "0,0" 5 1 "section" "l" "" "xy" ""', 20 * pi),
        ('"torus" "0,0" 5 1 "section" "l" "" "0,0" "1,0" "0,0,1"', 2 * pi),
    ],
)
def test_area(lisp, commands, area):
    assert lisp(f'(command {commands} "area" "o" "l") (getvar "area")') == pytest.approx(
        area, rel=1e-9
    )


@pytest.mark.parametrize(
    ("commands", "volumes"),
    [
        ('"box" "0,0" "-2,3" -4', [24]),
        ('"box" "c" "0,0" "l" 1 2 3', [6]),
        ('"circle" "0,0" 2 "extrude" "l" "" 1 45', [7 * pi / 3]),
        ('"circle" "0,0" 1 "extrude" "l" "" "t" -45 -1', [7 * pi / 3]),
        ('"wedge" "0,0" "2,3" 4', [12]),
        ('"cylinder" "0,0" "d" 2 "a" "3,4,0"', [5 * pi]),
        ('"cone" "0,0" 2 "t" 1 3', [7 * pi]),
        ('"sphere" "0,0" 3', [36 * pi]),
        ('"torus" "0,0" 5 "d" 2', [10 * pi**2]),
        (f'{SQUARE} "extrude" "l" "" 2 0 {SQUARE} "extrude" "l" "" "d" "0,0" "1,1,3"', [32, 48]),
        (f'{SQUARE} "revolve" "l" "" "y" 90', [16 * pi]),
        ('"circle" "3,0" 1 "revolve" "l" "" "0,0" "0,1" ""', [6 * pi**2]),
        (f'{CUBE} "box" "2,2,2" "6,6,6" "union" "all" ""', [120]),
        (f'{CUBE} "box" "2,2,2" "6,6,6" "intersect" "all" ""', [8]),
        (
            f'{CUBE} (progn (setq e (entlast)) "sphere") "0,0" 3 "subtract" e "" "l" ""',
            [64 - 4.5 * pi],
        ),
        (f'{CUBE} "slice" "l" "" "xy" "0,0,1" "b"', [48, 16]),
        (f'{CUBE} "slice" "l" "" "4,0,0" "0,4,0" "0,0,4" "0,0,0"', [64 / 6]),
        (f'{CUBE} "slice" "l" "" "1,0" "1,4" "0,0"', [16]),
    ],
)
def test_volume(lisp, commands, volumes):
    lisp(f"(command {commands})")
    assert lisp.types == ["3DSOLID"] * len(volumes)
    assert [entity.volume for entity in lisp.drawn] == pytest.approx(volumes, rel=1e-9)


def test_a_profile_is_extruded_along_lines_and_arcs(lisp):
    lisp(
        '(command "ucs" "x" 90 "pline" "0,0" "0,5" "a" "6,5" "l" "6,3" "" "ucs" "w") '
        "(setq path (entlast))"
    )
    lisp('(command "circle" "0,0" 1 "extrude" "l" "" "p" path "erase" path "")')
    assert [entity.volume for entity in lisp.drawn] == pytest.approx([pi * (7 + 3 * pi)], rel=1e-9)


@pytest.mark.parametrize(("pick", "side"), [("0,1", -1), ("0,4", 1)])
def test_an_axis_runs_from_the_end_that_is_picked(lisp, pick, side):
    lisp(f'(command "line" "0,0" "0,5" "" "circle" "5,0" 1 "revolve" "l" "" "o" "{pick}" 90)')
    assert lisp.drawn[-1].geometry.ball[0].z * side > 1


def test_a_fillet_trims_a_line_and_an_arc_to_where_it_touches_them(lisp):
    lisp(
        '(command "line" "-9,0" "9,0" "" "arc" "c" "0,0" "4,0" '
        '"a" 90 "filletrad" 1 "fillet" "8,0" "2.83,2.83")'
    )
    line, arc, fillet = (item.figure for item in lisp.session.db.entities)
    assert [*line.start, *line.end, *fillet.center] == pytest.approx(
        [sqrt(24), 0, 0, 9, 0, 0, sqrt(24), 1, 0]
    )
    assert [arc.start, arc.end] == pytest.approx([asin(1 / 5), pi / 2])


@pytest.mark.parametrize(
    ("commands", "volume"),
    [
        ('"circle" "0,0" 2 "extrude" "l" "" 1 45', 7 * pi / 3),
        (f'{CUBE} "slice" "l" "" "4,0,0" "0,4,0" "0,0,4" "0,0,0"', 64 / 6),
        (f'"ucs" "0,0" "1,0" "0,0,1" {CUBE} "slice" "l" "" "xy" "*0,-1,0" "0,0"', 16),
    ],
)
def test_each_entry_may_have_a_call_of_its_own(lisp, commands, volume):
    lisp(f"(foreach entry '({commands}) (command entry))")
    assert [entity.volume for entity in lisp.drawn] == pytest.approx([volume])


def test_a_circle_that_is_crossed_once_is_not_trimmed(lisp):
    lisp('(command "circle" "0,0" 2 "line" "0,0" "5,0" "" "trim" "l" "" "0,2" "")')
    assert (lisp.types, len(lisp.drawn), lisp.session.touched) == (["CIRCLE", "LINE"], 2, False)


def test_picks_pass_over_a_layer_that_is_off(lisp):
    lisp(
        '(command "circle" "0,0" 3 "layer" "m" "a" "" "circle" "0,0" 3 "layer" "s" "0" '
        '"off" "a" "")'
    )
    assert lisp(
        '(setq p (polar \'(0 0) 1 3) found (ssget "c" p p)) (list (sslength found) '
        "(dxf 8 (ssname found 0)))"
    ) == (1, "0")


def test_control_codes_in_text(lisp):
    lisp('(command "text" "0,0" 2 0 "%%C10 %%p5%%d")')
    assert (lisp("(new 1)"), lisp.drawn[0].name) == ("%%C10 %%p5%%d", "Ø10 ±5°")


def test_a_profile_is_extruded_along_its_own_normal(lisp):
    lisp(f'(command "ucs" "x" 90 {SQUARE} "region" "l" "" "ucs" "w" "extrude" "l" "" 2)')
    assert tuple(lisp.drawn[0].geometry.ball[0]) == pytest.approx((2, -1, 2))


def test_a_trimmed_circle_keeps_its_name_and_a_line_is_split(lisp):
    lisp(
        '(command "circle" "0,0" 5) (setq c (entlast)) '
        '(command "line" "3,-9" "3,9" "" "trim" "" "5,0" "3,0" "")'
    )
    assert lisp.shown("(list (dxf 0 c) (cos (dxf 50 c)) (sin (dxf 51 c)))") == '("ARC" 0.6 -0.8)'
    assert lisp.types == ["ARC", "LINE", "LINE"]
    assert sorted(entity.length for entity in lisp.drawn)[:2] == pytest.approx([5, 5])


def test_a_trimmed_polyline_stays_one(lisp):
    lisp(f'(command "circle" "0,0" 1 {SQUARE} "trim" "" "0.2,0" "")')
    assert lisp("(list (new 0) (new 70) (vlax-curve-getdistatparam (entlast) 4))") == (
        "LWPOLYLINE",
        0,
        pytest.approx(14),
    )


def test_a_command_runs_over_several_calls(lisp):
    lisp('(command "spline") (foreach p \'((0 0) (1 1) (2 0)) (command p))')
    assert lisp('(getvar "cmdnames")') == "SPLINE"
    lisp('(command "" "" "") (command "3dpoly" "0,0,0" "1,1,1") (command)')
    assert lisp.types == ["SPLINE", "POLYLINE"]
    assert lisp("(vlax-curve-getclosestpointto (entnext) '(1 5))") == pytest.approx((1, 1, 0))
    assert lisp("(dxf 10 (entnext (entnext (entlast))))") == (1, 1, 1)


@pytest.mark.parametrize(
    ("commands", "message"),
    [
        ('"_.hatch"', "the command HATCH is not supported"),
        ('"ellipse" "i"', "ELLIPSE: the option Isocircle is not supported"),
        ('"line" "0,0" "1,0" "" "line" "per" "1,0"', "perpendicular snap at the first point"),
        (f'{CUBE} "slice" "l" "" "0,0,1" "1,0,1" "0,1,1" ""', "another plane in each release"),
        (
            '"line" "0,0" "4,0" "4,4" "0,4" "c" "line" "0,0" "4,4" "" "region" "all" ""',
            "loops that share a point",
        ),
        (
            '"line" "0,0" "1,0" "" "line" "1.01,0" "2,1" "" "pedit" "m" "all" "" "y" "j" 0.1',
            "fuzz distance",
        ),
        ('"line" "0,0" "1,0,1" "" "pedit" "l" "y"', "not parallel to the XY plane"),
        (f'{SQUARE} "offset" 2.5 "l" "1,1"', "vanishes"),
        ('"pline" "0,0" "9,0" "9,9" "5,1" "0,9" "c" "offset" 1 "l" "1,1"', "crosses another"),
        (f'{ELL} "fillet" "r" 5 "fillet" "3,0" "0,3"', "too large"),
        (f'{CUBE} "fillet" "2,0"', "3DSOLID is not supported"),
        (
            '"3dpoly" "0,0" "0,0,5" "5,0,5" "" "circle" "0,0" 1 "extrude" "l" "" "p" (entnext)',
            "sharp corner",
        ),
        ('"point" \'(1e300 0)', "must be within"),
        ('"line" "0,0" "abc"', 'LINE: "abc" does not answer'),
        ('"circle" "0,0" -1', "radius must be greater than zero"),
        (f'{SQUARE} "extrude" "l" "" 2 5', "taper angle for a LWPOLYLINE is not supported"),
        ('"point" "0,0" "erase" "9,9"', "nothing to select"),
        ('"undo" "back"', "not supported"),
        ("'(1 2)", "where the name of a command belongs"),
    ],
)
def test_refusal(lisp, commands, message):
    with pytest.raises(InputError, match=message):
        lisp(f"(command {commands})")


def test_a_circle_trimmed_by_a_curved_section_ends_on_the_solid(lisp):
    lisp(
        '(command "torus" "0,0" 50 20 "ucs" "za" "0,40,0" "@0,1,0.2" "section" "l" "" "xy" "") '
        "(setq cut (entlast))"
    )
    lisp('(command "circle" "0,0" 30 "trim" cut "" (list (entlast) \'(30 0)) "")')
    for end in ("start", "end"):
        x, y, z = lisp(f"(vlax-curve-get{end}point (entlast))")
        assert hypot(hypot(x, y) - 50, z) == pytest.approx(20, abs=1e-9)
