"""The special forms: assignment, definitions, conditions and loops.

Each gets its arguments as they are written, and evaluates those that it needs.
"""

from __future__ import annotations

from typing import Any

from mechgeo.autolisp.interpreter import Interpreter, special
from mechgeo.autolisp.library import as_integer, as_items, as_symbol
from mechgeo.autolisp.values import Form, Items, LispError, Symbol, T, brief, equal


@special("quote", least=1, most=1)
def _quote(lisp: Interpreter, forms: Items) -> Any:
    """Return an expression without evaluating it."""
    return forms[0]


@special("function", least=1, most=1)
def _function(lisp: Interpreter, forms: Items) -> Any:
    """Return the function that a lambda expression defines, or a function's name as it is."""
    (form,) = forms
    if isinstance(form, tuple):
        return lisp.evaluate(form)
    return form


@special("setq")
def _setq(lisp: Interpreter, forms: Items) -> Any:
    """Set each variable to the expression that follows it, and return the last value."""
    if len(forms) % 2:
        raise LispError("syntax error: setq needs a value for each name")

    value = None
    for index in range(0, len(forms), 2):
        name = as_symbol(forms[index])
        expression = forms[index + 1]
        if name in lisp.overrides:
            expression = _apply_override(lisp, name, expression)

        value = lisp.evaluate(expression)
        lisp.assign(name, value)
        if value is None and expression is not None:
            # `(setq x nil)` only tidies up. A result of nil puts the earlier value out of date.
            lisp.last_values[name] = None
    return value


def _apply_override(lisp: Interpreter, name: Symbol, expression: Any) -> Any:
    """Return the user's number if an expression is a constant that it replaces, or else that."""
    for constant, number in lisp.overrides[name]:
        if type(constant) is type(expression) and equal(constant, expression):
            replaced = lisp.overridden.setdefault(name, set())
            replaced.add(brief(constant))
            return number
    return expression


@special("defun", least=2)
def _defun(lisp: Interpreter, forms: Items) -> Any:
    """Define a function, and return its name."""
    name = forms[0]
    function = lisp.function(name.name, forms[1:])
    lisp.values[as_symbol(name)] = function
    return name


@special("defun-q", least=2)
def _defun_q(lisp: Interpreter, forms: Items) -> Any:
    """Define a function as a list of its parameters and its body, and return its name."""
    name = as_symbol(forms[0])
    lisp.values[name] = forms[1:]
    return name


@special("lambda", least=1)
def _lambda(lisp: Interpreter, forms: Items) -> Any:
    """Return a function that has no name."""
    return lisp.function("-lambda-", forms)


@special("progn")
def _progn(lisp: Interpreter, forms: Items) -> Any:
    """Evaluate expressions in turn, and return the value of the last."""
    return lisp.sequence(forms)


@special("if", least=2, most=3)
def _if(lisp: Interpreter, forms: Items) -> Any:
    """Evaluate the second expression if the first is not nil, and otherwise any third."""
    if lisp.evaluate(forms[0]) is not None:
        return lisp.evaluate(forms[1])
    if len(forms) > 2:
        return lisp.evaluate(forms[2])
    return None


@special("cond")
def _cond(lisp: Interpreter, forms: Items) -> Any:
    """Evaluate the first clause whose test is not nil. One that is only a test gives its value."""
    for form in forms:
        clause = as_items(form)
        if not clause:
            continue

        test = lisp.evaluate(clause[0])
        if test is None:
            continue
        if len(clause) == 1:
            return test
        return lisp.sequence(clause[1:])
    return None


@special("and")
def _and(lisp: Interpreter, forms: Items) -> Any:
    """Return nil at the first expression that is nil, or else T."""
    for form in forms:
        if lisp.evaluate(form) is None:
            return None
    return T


@special("or")
def _or(lisp: Interpreter, forms: Items) -> Any:
    """Return T at the first expression that is not nil, or else nil."""
    for form in forms:
        if lisp.evaluate(form) is not None:
            return T
    return None


def _iterate(lisp: Interpreter, loop: Form, body: Items) -> Any:
    """Evaluate the body of a loop once. If the steps run out, the message has the loop's line."""
    lisp.form = loop
    lisp.count_steps(1)
    return lisp.sequence(body)


@special("while", least=1)
def _while(lisp: Interpreter, forms: Items) -> Any:
    """Evaluate the body for as long as the test is not nil, and return its last value."""
    loop = lisp.form
    test = forms[0]
    body = forms[1:]

    result = None
    while lisp.evaluate(test) is not None:
        result = _iterate(lisp, loop, body)
    return result


@special("repeat", least=1)
def _repeat(lisp: Interpreter, forms: Items) -> Any:
    """Evaluate the body a given number of times, and return its last value."""
    loop = lisp.form
    count = as_integer(lisp.evaluate(forms[0]))
    body = forms[1:]

    result = None
    for _ in range(count):
        result = _iterate(lisp, loop, body)
    return result


@special("foreach", least=2)
def _foreach(lisp: Interpreter, forms: Items) -> Any:
    """Evaluate the body with a variable set to each item of a list, and then restore it."""
    loop = lisp.form
    name = as_symbol(forms[0])
    items = as_items(lisp.evaluate(forms[1]))
    body = forms[2:]

    result = None
    hidden = lisp.values.get(name)
    try:
        for item in items:
            lisp.values[name] = item
            result = _iterate(lisp, loop, body)
    finally:
        lisp.values[name] = hidden
    return result
