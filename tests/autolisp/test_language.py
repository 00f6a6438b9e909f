"""The expected values follow the rules of Autodesk's AutoLISP reference."""

import pytest

from mechgeo import InputError

CASES = r"""
(/ 7 2) => 3
(/ -7 2) => -3
(/ 7 2 2.0) => 1.5
(+ 2147483647 1) => -2147483648
2147483648 => 2.14748e+09
(list (+) (- 5) (* 2) (rem -7 3) (rem 7.5 2) (gcd 12 18) (abs -2)) => (0 -5 2 -1 1.5 6 2)
(list (max 1 2.0 3) (min 4 2) (fix -3.7) (float 3) (expt 2 10) (expt 2 -1) (expt 4 0.5))
    => (3.0 2 -3 3.0 1024 0 2.0)
(list pi 1e6 100000.0 123456.7 0.00001234 -0.0 .5)
    => (3.14159 1.0e+06 100000.0 123457.0 1.234e-05 0.0 0.5)
(list (atan 1 0) (atan -1 -1) (sqrt 4) (exp 0) (log 1)) => (1.5708 -2.35619 2.0 1.0 0.0)
(list (logand 7 12) (logior 1 4) (lsh 1 4) (lsh 40 -2) (~ 3) (boole 6 6 5)) => (4 5 16 10 -4 3)
(list (= 1 1.0) (/= 1 2 1) (< 1 2 2) (<= 1 2 2) (< "a" "b") (= "a" "A") (< nil 1))
    => (T T nil T T nil T)
(list (eq '(1) '(1)) (equal '(1 (2)) '(1.0 (2))) (equal '(1 2) '(1.05 2) 0.1) (= 'a 'A))
    => (nil T T T)
(list (cons 1 2) (cons 1 '(2)) '(1 2 . 3) (cdr '(1 2 . 3)) '(1 . (2 3)))
    => ((1 . 2) (1 2) (1 2 . 3) (2 . 3) (1 2 3))
(list (car nil) (cdr '(1)) (cadar '((1 2))) (last '(1 2)) (nth 5 '(1)) (length nil) '())
    => (nil nil 2 2 nil 0 nil)
(list (append '(1) nil '(2)) (reverse '(1 2)) (member 2 '(1 2 3)) (subst 0 1 '(1 2 1)))
    => ((1 2) (2 1) (2 3) (0 2 0))
(assoc 10 '((0 . "LINE") (10 1.0 2.0))) => (10 1.0 2.0)
(mapcar '+ '(1 2 3) '(10 20)) => (11 22)
(apply 'mapcar (cons 'list '((1 2) (3 4)))) => ((1 3) (2 4))
(list (mapcar '(lambda (x) (* x x)) '(2)) (mapcar (function (lambda (x) x)) '(3)) ((lambda
    (x) x) 4)) => ((4) (3) 4)
(list (apply 'and '(1 nil)) (apply 'or '(nil a)) (and) (or) (and 1 2)) => (nil T T nil T)
(list (vl-sort '(3 2 1 3) '<) (vl-sort '(2.0 1.0 2.0) '<)) => ((1 2 3) (1.0 2.0 2.0))
(vl-sort-i '(3 2 1 3) '<) => (2 1 3 0)
(list (vl-remove 1 '(1 2)) (vl-remove-if 'minusp '(-1 2)) (vl-position 2 '(1 2))) => ((2) (2) 1)
(list (vl-some '= '(1 2) '(0 2)) (vl-every '= '(1 2) '(0 2))) => (T nil)
(mapcar 'type (list 1 1.0 "" 'a '(1) nil car (ssadd))) => (INT REAL STR SYM LIST nil SUBR PICKSET)
(defun inner () x) (defun outer (x) (inner)) (setq x 1) (list (outer 2) (inner)) => (2 1)
(setq y 1) (defun f (/ y) (list y (setq y 5))) (list (F) Y) => ((nil 5) 1)
(setq n 0) (list (while (< n 3) (setq n (1+ n))) (repeat 2 n) (foreach n '(7 8) n) n) => (3 3 8 3)
(list (cond (nil 1) (2)) (cond (t 1 2)) (if nil 1) (progn)) => (2 2 nil nil)
(setq t 2) (set (read "ab") (* t t)) (eval 'AB) => 4
(+ 1 ;| a "comment" ) |; 2) ; another => 3
(defun-q twice (x) (* 2 x)) (list (twice 2) twice) => (4 ((X) (* 2 X)))
(list pow tan acos True None) => (nil nil nil nil nil)
(strcat "a\"b" "\\" "\n" "\101") => "a\"b\\\nA"
(list (substr "abcde" 2 2) (substr "ab" 5) (strlen "ab" "c") (strcase "aB") (strcase "aB" t))
    => ("bc" "" 3 "AB" "ab")
(list (atoi "3.9x") (atoi "x") (atof "-1.5e1m") (itoa -3) (ascii "A") (chr 66))
    => (3 0 -15.0 "-3" 65 "B")
(list (vl-string-subst "x" "b" "abb") (vl-string-search "c" "abc") (vl-string-trim " " " a "))
    => ("axb" 2 "a")
(mapcar '(lambda (p) (wcmatch "Name" p)) '("N*" "???,~*m*" "@@@e" "[A-M]*" "~*z*" "#*"))
    => (T nil T nil T nil)
(mapcar '(lambda (m) (rtos 17.5 m 2)) '(1 2 3 4 5))
    => ("1.75E+01" "17.50" "1'-5.50\"" "1'-5 1/2\"" "17 1/2")
(list (rtos 2.5 2 0) (rtos -0.00001) (rtos 1)) => ("3" "0.0000" "1.0000")
(setvar "dimzin" 12) (list (rtos 0.5) (rtos 100)) => (".5" "100")
(mapcar '(lambda (m) (angtos (/ pi -4) m 4)) '(0 1 2 3))
    => ("315.0000" "315d0'0\"" "350.0000g" "5.4978r")
(list (angtos -0.785398 4) (angtos pi) (angtof "N 45d W" 4) (angtof "30d30'"))
    => ("S 45d E" "180" 2.35619 0.532325)
(mapcar 'distof '("1'-5 1/2\"" "17 1/2" "1/4" "1e1" "x")) => (17.5 17.5 0.25 10.0 nil)
(list (cvunit 1 "inch" "mm") (cvunit 180 "degrees" "radians") (cvunit 1 "inch" "hour"))
    => (25.4 3.14159 nil)
(list (polar '(1 1) 0 2) (polar '(1 1 3) 0 2) (angle '(0 0) '(0 -1)))
    => ((3.0 1.0) (3.0 1.0 3.0) 4.71239)
(list (distance '(0 0 0) '(3 4 12)) (distance '(0 0) '(3 4 12))) => (13.0 5.0)
(setq a '(1 1) b '(9 9) c '(4 1) d '(4 2)) (list (inters a b c d) (inters a b c d nil))
    => (nil (4.0 4.0))
(inters '(0 0 0) '(1 0 0) '(0 -1 1) '(0 1 1) nil) => nil
(trans '(1 2 3) 0 '(1 0 0)) => (2.0 3.0 1.0)
(vl-catch-all-error-message (vl-catch-all-apply '/ '(1 0))) => "divide by zero"
(setq a 30 P '(1 2 3)) (list (cal "sin(A)") (c:cal "2*a") (cal "p*2 + [1,,1]"))
    => (0.5 60 (3.0 4.0 7.0))
(cal "1/2") => 0.5
(list (cal "[1,0,0]&[0,1,0]") (cal "[1,2,3]*[1,1,1]") (cal "abs([3,4])") (cal "30d30'"))
    => ((0.0 0.0 1.0) 6.0 5.0 30.5)
(cal "x=round(2.5)") (list x (cal "[2<60,5]") (cal "rzof([2<0<30])")) => (3 (1.0 1.73205 5.0) 1.0)
(list (cal "ang([0,-1])") (cal "ang([1,1],[1,2],[0,1])") (cal "ang([],[0,1,0],[0,0,1],[1,0,0])"))
    => (270.0 90.0 90.0)
(list (cal "nor([2,0])") (cal "nor([],[0,1],[1,0])") (cal "dist([1,1],[4,5])"))
    => ((0.0 1.0 0.0) (0.0 0.0 -1.0) 5.0)
(cal "ill([],[1,1],[4,0],[4,1])") => (4.0 4.0 0.0)
(cal "ilp([],[1,1,1],[0,0,2],[1,0,2],[0,1,2])") => (2.0 2.0 2.0)
(list (cal "rot([2,1],[1,1],90)") (cal "rot([1,0,0],[],[1,1,1],120)+[1,1,1]"))
    => ((1.0 2.0 0.0) (1.0 2.0 1.0))
(command "ucs" "o" '(1 2 3)) (list (cal "u2w([1,1,1])") (cal "w2u([1,2,3])"))
    => ((2.0 3.0 4.0) (0.0 0.0 0.0))
"""
# An indented line goes on with the case above it.
CASE_LINES = CASES.strip().replace("\n    ", " ").splitlines()


@pytest.mark.parametrize(("source", "expected"), [line.split(" => ") for line in CASE_LINES])
def test_value(lisp, source, expected):
    assert lisp.shown(source) == expected


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("(+ 1 nil)", "bad argument type: numberp: nil"),
        ("(car 1)", "bad argument type: consp 1"),
        ("(strcat 1)", "bad argument type: stringp 1"),
        ("(repeat 2.0 1)", "fixnump: 2.0"),
        ("(sqrt -1)", "function undefined for argument: -1"),
        ("(defun f (a) a) (f)", "too few arguments"),
        ("(if 1 2 3 4)", "too many arguments"),
        ("(length '(1 . 2))", "bad list"),
        ("(1 2)", "bad function: 1"),
        ("(defun f (/ angle) (angle '(0 0) '(1 1))) (f)", "a variable of that name hides it"),
        ('(cal "[1,2]+1")', "wrong arguments"),
        ('(cal "acos(2)")', "no real value"),
        ('(setvar "lunits" 9)', "setting rejected"),
        (
            "(vl-catch-all-apply 'vlax-get-acad-object nil)",
            r"vlax-get-acad-object \(COM\) is not supported",
        ),
        ("\n(list 1\n(list 2)", "test.lsp:2: malformed list"),
        ("1)", "extra right parenthesis"),
        ('"abc', "never closed"),
        ("'(1 . 2 3)", "misplaced dot"),
    ],
)
def test_error(lisp, source, message):
    with pytest.raises(InputError, match=message):
        lisp(source)


def test_printing(lisp, capsys):
    lisp(
        r'(print "a") (prin1 "b") (princ "c") (princ (list "d" 1.0)) '
        r'(terpri) (prompt "\e[2J") (princ)'
    )
    assert capsys.readouterr().out == '\n"a" "b"c(d 1.0)\n\\033[2J'


@pytest.mark.parametrize(
    ("source", "answers", "expected"),
    [
        (
            "(list (getint) (getreal) (getstring t) (getreal))",
            ["3", "1/2", "a b", ""],
            '(3 0.5 "a b" nil)',
        ),
        (
            '(list (getpoint) (getpoint \'(1 1 0) "To: "))',
            ["1,2", "@2<0"],
            "((1.0 2.0 0.0) (3.0 1.0 0.0))",
        ),
        (
            "(list (getdist '(0 0)) (getdist) (getangle))",
            ["3,4", "1,1", "1,3", "-90"],
            "(5.0 2.0 4.71239)",
        ),
        (
            '(initget "Yes No eXit") (list (getkword) (progn (initget "Top") (getpoint)))',
            ["x", "to"],
            '("eXit" "Top")',
        ),
        ('(initget "Ja Nein _Yes No") (getkword)', ["j"], '"Yes"'),
        ('(command "circle" "0,0" 5) (dxf 40 (car (entsel)))', ["5,0"], "5.0"),
        ('(command "point" "1,1" "point" "5,5") (sslength (ssget))', ["w", "0,0", "2,2", ""], "1"),
        ('(command "circle" pause pause) (new 40)', ["0,0", "7"], "7.0"),
    ],
)
def test_prompts(lisp, source, answers, expected):
    assert lisp.shown(source, *answers) == expected


@pytest.mark.parametrize(("bits", "answer"), [(1, ""), (2, "0"), (4, "-1"), (0, "x")])
def test_an_answer_that_autocad_would_refuse_stops_the_run(lisp, bits, answer):
    with pytest.raises(InputError, match="will not do for 'Size:'"):
        lisp(f'(initget {bits}) (getreal "Size: ")', answer)
