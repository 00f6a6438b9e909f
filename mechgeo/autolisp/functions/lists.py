"""AutoLISP's functions of lists and symbols, and those that take a function."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cmp_to_key
from itertools import chain, product
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp.library import as_items, function
from mechgeo.autolisp.values import (
    Dotted,
    Items,
    LispError,
    Opaque,
    Symbol,
    bad_type,
    car,
    cdr,
    equal,
    is_number,
    listed,
    prepend,
    symbol,
)

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session

TYPES = {int: "INT", float: "REAL", str: "STR", Symbol: "SYM"}
"""What `type` calls each kind of atom that is not `Opaque`."""

LONGEST_ACCESSOR = 4
"""The most letters between the c and the r of a function such as `cadddr`."""

FEW_LISTS = 3
"""Up to this many lists are appended more quickly by adding them than by chaining them."""

COMPARED_PER_STEP = 8
"""Comparing this many items of a list counts as one step against the limit."""

KEYS_PER_STEP = 16
"""The same for the keys of an association list."""


def _define_accessor(letters: str) -> None:
    """Enter a function such as `cadr`. From the right, each a is a `car` and each d a `cdr`."""
    steps = [car if letter == "a" else cdr for letter in reversed(letters)]

    @function(f"c{letters}r")
    def access(value: Any) -> Any:
        for step in steps:
            value = step(value)
        return value


for _count in range(1, LONGEST_ACCESSOR + 1):
    for _letters in product("ad", repeat=_count):
        _define_accessor("".join(_letters))


@function("cons")
def _cons(first: Any, rest: Any) -> Any:
    """Put an item in front of a list, or make a dotted pair of it and an atom."""
    return prepend((first,), rest)


@function("list")
def _list(*items: Any) -> Items:
    return items


@function("vl-list*")
def _list_star(first: Any, *others: Any) -> Any:
    """Put all the other arguments in front of the last one."""
    *items, rest = (first, *others)
    return prepend(tuple(items), rest)


@function("append")
def _append(*lists: Items) -> Items:
    """Join some lists into one."""
    if len(lists) <= FEW_LISTS:
        return sum(lists, ())
    return tuple(chain.from_iterable(lists))


@function("length")
def _length(items: Items) -> int:
    return len(items)


@function("vl-list-length")
def _list_length(value: Any) -> int | None:
    """Return the length of a proper list, or nil for a dotted one."""
    if isinstance(value, Dotted):
        return None
    return len(as_items(value))


@function("reverse")
def _reverse(items: Items) -> Items:
    return items[::-1]


@function("last")
def _last(items: Items) -> Any:
    return items[-1] if items else None


@function("nth")
def _nth(index: int, items: Items) -> Any:
    """Return the item at an index from 0, or nil past the end."""
    if index < 0:
        raise LispError(f"bad argument value: non-negative: {index}")
    return items[index] if index < len(items) else None


@function("vl-position")
def _position(session: Session, wanted: Any, items: Items) -> int | None:
    """Return the index of the first item that equals a value."""
    for index, item in enumerate(items):
        if equal(item, wanted):
            session.count_steps(index // COMPARED_PER_STEP)
            return index

    session.count_steps(len(items) // COMPARED_PER_STEP)
    return None


@function("member")
def _member(session: Session, wanted: Any, items: Items) -> Items:
    """Return a list from the first item that equals a value."""
    index = _position(session, wanted, items)
    if index is None:
        return ()
    return items[index:]


@function("assoc")
def _assoc(session: Session, key: Any, entries: Items) -> Any:
    """Return the first entry of an association list that starts with a key."""
    session.count_steps(len(entries) // KEYS_PER_STEP)
    for entry in entries:
        if entry is None:
            continue
        if not isinstance(entry, tuple | Dotted):
            raise bad_type("association list:", entries)
        if equal(car(entry), key):
            return entry
    return None


@function("subst")
def _subst(session: Session, new: Any, old: Any, items: Items) -> list[Any]:
    """Return a list with `new` in place of each item that equals `old`."""
    session.count_steps(len(items) // COMPARED_PER_STEP)
    return [new if equal(item, old) else item for item in items]


@function("vl-remove")
def _remove(session: Session, unwanted: Any, items: Items) -> list[Any]:
    """Return a list without the items that equal a value."""
    session.count_steps(len(items) // COMPARED_PER_STEP)
    return [item for item in items if not equal(item, unwanted)]


@function("apply")
def _apply(session: Session, action: Any, arguments: Items) -> Any:
    """Call a function with the items of a list as its arguments."""
    return session.call(action, list(arguments))


@function("mapcar")
def _mapcar(session: Session, action: Any, first: Items, *others: Items) -> list[Any]:
    """Call a function on the items of some lists in step, and return the results."""
    session.count_steps(len(first))
    rows = zip(first, *others, strict=False)
    return [session.call(action, list(row)) for row in rows]


def _holds(session: Session, test: Any, *arguments: Any) -> bool:
    """Tell whether a function of the script gives other than nil for some arguments."""
    session.count_steps(1)
    return session.call(test, list(arguments)) is not None


@function("vl-remove-if")
def _remove_if(session: Session, test: Any, items: Items) -> list[Any]:
    """Return the items that fail a test."""
    return [item for item in items if not _holds(session, test, item)]


@function("vl-remove-if-not")
def _remove_if_not(session: Session, test: Any, items: Items) -> list[Any]:
    """Return the items that pass a test."""
    return [item for item in items if _holds(session, test, item)]


@function("vl-member-if")
def _member_if(session: Session, test: Any, items: Items) -> Items:
    """Return a list from the first item that passes a test."""
    for index, item in enumerate(items):
        if _holds(session, test, item):
            return items[index:]
    return ()


@function("vl-member-if-not")
def _member_if_not(session: Session, test: Any, items: Items) -> Items:
    """Return a list from the first item that fails a test."""
    for index, item in enumerate(items):
        if not _holds(session, test, item):
            return items[index:]
    return ()


@function("vl-every")
def _every(session: Session, test: Any, first: Items, *others: Items) -> bool:
    """Tell whether the items of some lists, taken in step, all pass a test."""
    rows = zip(first, *others, strict=False)
    return all(_holds(session, test, *row) for row in rows)


@function("vl-some")
def _some(session: Session, test: Any, first: Items, *others: Items) -> Any:
    """Try the items of some lists in step, and return a test's first result that is not nil."""
    for row in zip(first, *others, strict=False):
        result = session.call(test, list(row))
        if result is not None:
            return result
    return None


def _sort_key(session: Session, before: Any) -> Any:
    """Return a key that keeps equal items in order, whether the test `before` is strict or not."""

    def compare(a: Any, b: Any) -> int:
        if _holds(session, before, a, b) and not _holds(session, before, b, a):
            return -1
        return 1

    return cmp_to_key(compare)


@function("vl-sort-i")
def _sort_indices(session: Session, items: Items, before: Any) -> list[int]:
    """Return the indices of a list's items in sorted order.

    Of equal items the later comes first, as in the example in Autodesk's reference.
    """
    key = _sort_key(session, before)
    backward = reversed(range(len(items)))
    return sorted(backward, key=lambda index: key(items[index]))


@function("vl-sort")
def _sort(session: Session, items: Items, before: Any) -> list[Any]:
    """Sort a list. Repeated integers and symbols are dropped, as AutoCAD drops them."""
    kept: list[Any] = []
    for item in sorted(items, key=_sort_key(session, before)):
        if kept and _is_repeat(item, kept[-1]):
            continue
        kept.append(item)
    return kept


def _is_repeat(item: Any, previous: Any) -> bool:
    """Tell whether two items are the same integer or the same symbol."""
    return isinstance(item, int | Symbol) and type(item) is type(previous) and item == previous


@function("not", "null")
def _not(value: Any) -> bool:
    return value is None


@function("atom")
def _atom(value: Any) -> bool:
    """Tell whether a value is nil, or no list at all."""
    return not _consp(value)


@function("vl-consp")
def _consp(value: Any) -> bool:
    """Tell whether a value is a list other than nil."""
    return isinstance(value, tuple | Dotted)


@function("listp")
def _listp(value: Any) -> bool:
    """Tell whether a value is a list or nil."""
    return value is None or _consp(value)


@function("numberp")
def _numberp(value: Any) -> bool:
    return is_number(value)


@function("vl-symbolp")
def _symbolp(value: Any) -> bool:
    return isinstance(value, Symbol)


@function("type")
def _type(value: Any) -> Symbol | None:
    """Return the symbol that names a value's type, or nil for nil."""
    if value is None:
        return None
    if isinstance(value, Opaque):
        return symbol(value.lisp_type)
    return symbol(TYPES.get(type(value), "LIST"))


@function("boundp")
def _boundp(session: Session, name: Any) -> bool:
    """Tell whether a symbol has a value other than nil."""
    return isinstance(name, Symbol) and session.values.get(name) is not None


@function("set")
def _set(session: Session, name: Symbol, value: Any) -> Any:
    """Set a variable whose name is itself worked out."""
    session.assign(name, value)
    return value


@function("eval")
def _eval(session: Session, form: Any) -> Any:
    """Evaluate a value as an expression."""
    with session.nested():
        return session.evaluate(form)


@function("vl-symbol-name")
def _symbol_name(name: Symbol) -> str:
    return name.name


@function("vl-symbol-value")
def _symbol_value(session: Session, name: Symbol) -> Any:
    return session.values.get(name)


@function("atoms-family")
def _atoms_family(session: Session, as_text: int, names: Items = ()) -> Items | None:
    """Return the symbols that have a value, or their names unless `as_text` is 0.

    If `names` are given, only those are returned, with nil for each that has no value.
    """
    bound = {}
    for name, value in session.values.items():
        if value is not None:
            bound[name.name] = name.name if as_text else name

    if not names:
        return listed(bound.values())
    return listed(bound.get(str(name).upper()) for name in names)


@dataclass(eq=False)
class Caught(Opaque):
    """An error that `vl-catch-all-apply` has caught, as a value."""

    lisp_type = "VL-CATCH-ALL-APPLY-ERROR"
    message: str

    def __str__(self) -> str:
        return "#<%catch-all-apply-error%>"


@function("vl-catch-all-apply")
def _catch_all_apply(session: Session, action: Any, arguments: Items = ()) -> Any:
    """Call a function, and return its result or else the error that it raises."""
    session.catching += 1
    try:
        return session.call(action, list(arguments))
    except LispError as error:
        return Caught(str(error))
    finally:
        session.catching -= 1


@function("vl-catch-all-error-p")
def _is_caught(value: Any) -> bool:
    """Tell whether a result of `vl-catch-all-apply` is an error."""
    return isinstance(value, Caught)


@function("vl-catch-all-error-message")
def _caught_message(value: Any) -> str:
    """Return the message of an error that was caught."""
    if not isinstance(value, Caught):
        raise bad_type("vl-catch-all-apply-error:", value)
    return value.message
