from math import pi

import pytest


@pytest.mark.parametrize(
    "codes",
    [
        '(0 . "LINE") (8 . "a") (62 . 1) (10 0.1 0.2 0.3) (11 3.0 4.0 7.0)',
        '(0 . "ARC") (10 1.0 2.0 3.0) (40 . 2.0) (210 0.0 1.0 0.0) (50 . 1.0) (51 . 4.0)',
        '(0 . "ELLIPSE") (10 1.0 2.0 3.0) (11 2.0 0.0 0.0) (40 . 0.5) (41 . 0.0) (42 . 3.0)',
        '(0 . "LWPOLYLINE") (90 . 2) (70 . 1) (38 . 2.0) (10 0.0 0.0) (42 . 1.0) (10 2.0 0.0)',
        '(0 . "TEXT") (10 1.0 1.0 0.0) (40 . 2.0) (1 . "x") (50 . 0.5)',
        '(0 . "SPLINE") (11 0.0 0.0 0.0) (11 1.0 1.0 0.0) (11 2.0 0.0 1.0)',
    ],
)
def test_what_is_made_reads_back_exactly_and_can_be_copied(lisp, codes):
    lisp(f"(setq given '({codes})) (entmake given) (entmake (entget (entlast)))")
    assert lisp("(vl-remove-if '(lambda (pair) (member pair (entget (entlast)))) given)") is None
    assert len(lisp.drawn) == 2


def test_a_centre_is_in_the_object_coordinate_system(lisp):
    lisp('(entmake \'((0 . "CIRCLE") (10 1 2 3) (40 . 1) (210 1 0 0)))')
    assert tuple(lisp.drawn[0].center) == pytest.approx((3, 1, 2))
    assert lisp("(trans (new 10) (entlast) 0)") == pytest.approx((3, 1, 2))


def test_entmod_and_entdel(lisp):
    lisp('(command "circle" "0,0" 1) (setq e (entlast) old (entget e))')
    lisp(
        "(entmod (subst '(40 . 2) (assoc 40 old) old)) (entmod (list (cons -1 e) '(8 . \"rims\")))"
    )
    assert [(entity.length, entity.layer) for entity in lisp.drawn] == [
        (pytest.approx(4 * pi), "rims")
    ]
    assert lisp("(entdel e) (list (entget e) (entlast))") == (None, None)
    assert not lisp.drawn
    assert lisp.shown("(entdel e) (eq e (handent (new 5)))") == "T"


def test_an_old_style_polyline(lisp):
    lisp("""(entmake '((0 . "POLYLINE") (66 . 1)))
            (foreach p '((0 0) (3 0)) (entmake (list '(0 . "VERTEX") (cons 10 p))))
            (entmake '((0 . "SEQEND")))
            (setq second (entnext (entnext (entlast))))
            (entmod (list (cons -1 second) '(10 3 4)))""")
    assert lisp.drawn[0].length == pytest.approx(5)
    assert lisp("(list (dxf 0 (entnext second)) (entnext (entnext second)))") == ("SEQEND", None)


def test_an_incomplete_list_makes_nothing_and_says_so(lisp):
    assert lisp('(entmake \'((0 . "CIRCLE") (10 0 0)))') is None
    assert "group code 40 is missing" in lisp.session.notes[0]


@pytest.mark.parametrize(
    ("arguments", "radii"),
    [
        ('"_X"', [3, 2, 1]),
        ('"X" \'((0 . "line,circ*") (8 . "B"))', [3]),
        ('"X" \'((-4 . ">=") (40 . 2))', [3, 2]),
        (
            '"X" \'((-4 . "<OR") (40 . 1) (-4 . "<NOT") (8 . "0") (-4 . "NOT>") (-4 . "OR>"))',
            [3, 1],
        ),
        ("\"W\" '(-2.5 -2.5) '(2.5 2.5)", [2, 1]),
        ("\"C\" '(1.5 -1) '(5 1)", [3, 2]),
        ('"F" \'((0 0.1) (2.5 0.1))', [2, 1]),
        ("'(0 2)", [2]),
        ('"L"', [3]),
        ('"X" \'((0 . "ARC"))', []),
    ],
)
def test_ssget(lisp, arguments, radii):
    lisp('(command "circle" "0,0" 1 "circle" "0,0" 2 "layer" "m" "b" "" "circle" "0,0" 3)')
    lisp(f"(setq found (ssget {arguments}))")
    count = lisp("(if found (sslength found) 0)")
    assert [lisp(f"(dxf 40 (ssname found {index}))") for index in range(count)] == radii


def test_a_locked_layer_is_not_edited(lisp):
    lisp('(command "point" "0,0" "layer" "m" "a" "lo" "0" "" "point" "1,1" "erase" "all" "")')
    assert lisp(
        '(list (new 8) (cdr (assoc 70 (tblsearch "layer" "0"))) (tblsearch "layer" "b"))'
    ) == ("0", 4, None)


def test_curve_functions(lisp):
    lisp('(command "pline" "0,0" "4,0" "a" "4,2" "") (setq e (entlast))')
    assert lisp("(vlax-curve-getdistatparam e (vlax-curve-getendparam e))") == pytest.approx(4 + pi)
    assert lisp("(vlax-curve-getpointatdist e (+ 4 (/ pi 2)))") == pytest.approx((5, 1, 0))
    assert lisp("(vlax-curve-getparamatpoint e '(5 1))") == pytest.approx(1.5)
    assert lisp("(vlax-curve-getpointatdist e 9)") is None


def test_osnap_finds_an_intersection(lisp):
    lisp('(command "circle" "0,0" 5 "circle" "6,0" 5)')
    assert lisp('(osnap \'(3.02 4.01) "_int")') == pytest.approx((3, 4, 0), abs=1e-12)


def test_a_spline_by_its_control_points(lisp):
    knots = "(40 . 0) (40 . 0) (40 . 0) (40 . 1) (40 . 1) (40 . 1)"
    lisp(f'(entmake \'((0 . "SPLINE") (71 . 2) {knots} (10 0 0 0) (10 1 2 0) (10 2 0 0)))')
    assert lisp("(vlax-curve-getpointatparam (entlast) 0.5)") == pytest.approx((1, 1, 0))
