"""Lists, symbols, and functions that take functions."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cmp_to_key
from itertools import chain, groupby, product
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


def _define_accessor(letters: tuple[str, ...]) -> None:
    steps = [car if letter == "a" else cdr for letter in reversed(letters)]

    @function(f"c{''.join(letters)}r")
    def access(value: Any) -> Any:
        for step in steps:
            value = step(value)
        return value


for _letters in chain.from_iterable(product("ad", repeat=count) for count in range(1, 5)):
    _define_accessor(_letters)


@function("cons")
def _cons(first: Any, rest: Any) -> Any:
    return prepend((first,), rest)


@function("list")
def _list(*items: Any) -> Items:
    return items


@function("vl-list*")
def _list_star(first: Any, *others: Any) -> Any:
    *items, rest = first, *others
    return prepend(tuple(items), rest)


@function("append")
def _append(*lists: Items) -> Items:
    return sum(lists, ()) if len(lists) < 4 else tuple(chain.from_iterable(lists))


@function("length")
def _length(items: Items) -> int:
    return len(items)


@function("vl-list-length")
def _list_length(value: Any) -> int | None:
    return None if isinstance(value, Dotted) else len(as_items(value))


@function("reverse")
def _reverse(items: Items) -> Items:
    return items[::-1]


@function("last")
def _last(items: Items) -> Any:
    return items[-1] if items else None


@function("nth")
def _nth(index: int, items: Items) -> Any:
    if index < 0:
        raise LispError(f"bad argument value: non-negative: {index}")
    return items[index] if index < len(items) else None


@function("vl-position")
def _position(session: Session, wanted: Any, items: Items) -> int | None:
    found = next((index for index, item in enumerate(items) if equal(item, wanted)), None)
    session.spend((len(items) if found is None else found) // 8)
    return found


@function("member")
def _member(session: Session, wanted: Any, items: Items) -> Items:
    index = _position(session, wanted, items)
    return () if index is None else items[index:]


@function("assoc")
def _assoc(session: Session, key: Any, pairs: Items) -> Any:
    session.spend(len(pairs) // 16)
    for pair in pairs:
        if not isinstance(pair, tuple | Dotted | None):
            raise bad_type("association list:", pairs)
        if pair is not None and equal(car(pair), key):
            return pair
    return None


@function("subst")
def _subst(session: Session, new: Any, old: Any, items: Items) -> list[Any]:
    session.spend(len(items) // 8)
    return [new if equal(item, old) else item for item in items]


@function("vl-remove")
def _remove(session: Session, unwanted: Any, items: Items) -> list[Any]:
    session.spend(len(items) // 8)
    return [item for item in items if not equal(item, unwanted)]


@function("apply")
def _apply(session: Session, action: Any, arguments: Items) -> Any:
    return session.call(action, list(arguments))


@function("mapcar")
def _mapcar(session: Session, action: Any, first: Items, *others: Items) -> list[Any]:
    session.spend(len(first))
    return [session.call(action, list(row)) for row in zip(first, *others, strict=False)]


def _holds(session: Session, test: Any, *arguments: Any) -> bool:
    session.spend(1)
    return session.call(test, list(arguments)) is not None


@function("vl-remove-if")
def _remove_if(session: Session, test: Any, items: Items) -> list[Any]:
    return [item for item in items if not _holds(session, test, item)]


@function("vl-remove-if-not")
def _remove_if_not(session: Session, test: Any, items: Items) -> list[Any]:
    return [item for item in items if _holds(session, test, item)]


@function("vl-member-if")
def _member_if(session: Session, test: Any, items: Items) -> Items:
    return next(
        (items[index:] for index, item in enumerate(items) if _holds(session, test, item)), ()
    )


@function("vl-member-if-not")
def _member_if_not(session: Session, test: Any, items: Items) -> Items:
    return next(
        (items[index:] for index, item in enumerate(items) if not _holds(session, test, item)), ()
    )


@function("vl-every")
def _every(session: Session, test: Any, first: Items, *others: Items) -> bool:
    return all(_holds(session, test, *row) for row in zip(first, *others, strict=False))


@function("vl-some")
def _some(session: Session, test: Any, first: Items, *others: Items) -> Any:
    for row in zip(first, *others, strict=False):
        if (result := session.call(test, list(row))) is not None:
            return result
    return None


def _order(session: Session, before: Any) -> Any:
    """A key that keeps equal items in order, whether the test is strict or not."""

    def compare(a: Any, b: Any) -> int:
        return -1 if _holds(session, before, a, b) and not _holds(session, before, b, a) else 1

    return cmp_to_key(compare)


@function("vl-sort-i")
def _sort_indices(session: Session, items: Items, before: Any) -> list[int]:
    # Of equal items the later comes first, as in the reference's example.
    order = _order(session, before)
    return sorted(range(len(items) - 1, -1, -1), key=lambda index: order(items[index]))


@function("vl-sort")
def _sort(session: Session, items: Items, before: Any) -> list[Any]:
    """Repeated integers and symbols are dropped, as AutoCAD drops them."""
    ordered = sorted(items, key=_order(session, before))
    runs = groupby(ordered, lambda item: item if isinstance(item, int | Symbol) else object())
    return [next(run) for _, run in runs]


@function("not", "null")
def _not(value: Any) -> bool:
    return value is None


@function("atom")
def _atom(value: Any) -> bool:
    return not _consp(value)


@function("vl-consp")
def _consp(value: Any) -> bool:
    return isinstance(value, tuple | Dotted)


@function("listp")
def _listp(value: Any) -> bool:
    return value is None or _consp(value)


@function("numberp")
def _numberp(value: Any) -> bool:
    return is_number(value)


@function("vl-symbolp")
def _symbolp(value: Any) -> bool:
    return isinstance(value, Symbol)


@function("type")
def _type(value: Any) -> Symbol | None:
    if value is None:
        return None
    return symbol(value.lisp_type if isinstance(value, Opaque) else TYPES.get(type(value), "LIST"))


@function("boundp")
def _boundp(session: Session, name: Any) -> bool:
    return isinstance(name, Symbol) and session.values.get(name) is not None


@function("set")
def _set(session: Session, name: Symbol, value: Any) -> Any:
    session.assign(name, value)
    return value


@function("eval")
def _eval(session: Session, form: Any) -> Any:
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
    bound = {
        name.name: name.name if as_text else name
        for name, value in session.values.items()
        if value is not None
    }
    return listed([bound.get(str(name).upper()) for name in names] if names else bound.values())


@dataclass(eq=False)
class Caught(Opaque):
    lisp_type = "VL-CATCH-ALL-APPLY-ERROR"
    message: str

    def __str__(self) -> str:
        return "#<%catch-all-apply-error%>"


@function("vl-catch-all-apply")
def _catch_all_apply(session: Session, action: Any, arguments: Items = ()) -> Any:
    session.catching += 1
    try:
        return session.call(action, list(arguments))
    except LispError as error:
        return Caught(str(error))
    finally:
        session.catching -= 1


@function("vl-catch-all-error-p")
def _is_caught(value: Any) -> bool:
    return isinstance(value, Caught)


@function("vl-catch-all-error-message")
def _caught_message(value: Any) -> str:
    if not isinstance(value, Caught):
        raise bad_type("vl-catch-all-apply-error:", value)
    return value.message
