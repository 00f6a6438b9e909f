"""Turn the part of a recording that some results need into instructions, and run them."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from mechgeo.analytic.tape import kernels
from mechgeo.analytic.tape.kernels import Array
from mechgeo.analytic.tape.terms import ADD, CONSTANT, MULTIPLY, SUBTRACT, VARIABLE, Tape, Term

Variables = Mapping[Any, Any]
"""A number or a column of numbers for each named variable."""

Step = tuple[int, tuple[Term, ...]]


class Program:
    """Computes `results`. The variables in `varying` come as columns; all that depends on none is computed once.

    A variable whose name is a whole number is that item of the `dimensions` given to `run`.
    """

    def __init__(self, tape: Tape, results: Sequence[float], varying: Sequence[Hashable]) -> None:
        self.count = len(results)
        stored = [(row, tape.term(each)) for row, each in enumerate(results) if each != 0]
        needed = _needed([term for _, term in stored])
        moving: set[int] = set()
        for term in needed:
            if (
                term.label in varying
                if term.operation == VARIABLE
                else any(o.index in moving for o in term.operands)
            ):
                moving.add(term.index)
        leaves = [term for term in needed if not term.operands]
        self._columns = [term.label for term in leaves if term.index in moving]
        constants = [term.label for term in leaves if term.operation == CONSTANT]
        steady = [
            term.label for term in leaves if term.operation == VARIABLE and term.index not in moving
        ]
        self._named = [name for name in steady if not isinstance(name, int)]
        self._constants = np.array(constants, dtype=float)
        # Where each leaf is found: a row of the columns, or a place among constants, named scalars and dimensions.
        places = {(VARIABLE, name): row for row, name in enumerate(self._columns)}
        scalars = [(CONSTANT, each) for each in constants] + [
            (VARIABLE, name) for name in self._named
        ]
        places |= {key: place for place, key in enumerate(scalars)}
        places |= {
            (VARIABLE, name): len(scalars) + name for name in steady if isinstance(name, int)
        }
        self._assemble(_fused(needed, stored, moving), stored, moving, places)

    def _assemble(
        self,
        steps: dict[int, Step],
        stored: list[tuple[int, Term]],
        moving: set[int],
        places: dict[Any, int],
    ) -> None:
        order = sorted(steps, key=lambda index: index in moving)
        rows: dict[int, list[int]] = {}
        for row, term in stored:
            rows.setdefault(term.index, []).append(row)
        last_use = {each.index: index for index in order for each in steps[index][1]}
        held = {
            each.index for index in moving & steps.keys() for each in steps[index][1]
        } | rows.keys()
        register: dict[int, int] = {}
        free: list[int] = []
        code: list[tuple[int, ...]] = []
        self._registers = self._steady = 0
        for index in order:
            operation, operands = steps[index]
            register[index] = to = free.pop() if free else self._registers
            self._registers = max(self._registers, to + 1)
            if operation in (CONSTANT, VARIABLE):
                place = places[operation, operands[0].label]
                code.append((kernels.LOAD if index in moving else kernels.FILL, to, 0, 0, place))
            else:
                code.append((operation, to, *[register[each.index] for each in operands], 0, 0)[:5])
            if index in moving:
                code += [(kernels.STORE, 0, to, 0, row) for row in rows.pop(index, ())]
            else:
                self._steady = len(code)
            for each in {index, *(operand.index for operand in operands)}:
                if last_use.get(each, index) == index and (each in moving or each not in held):
                    free.append(register[each])
        code += [
            (kernels.STORE, 0, register[index], 0, row)
            for index, left in rows.items()
            for row in left
        ]
        self._code = np.array(code, dtype=np.uint32).reshape(-1, 5)

    def run(self, dimensions: Array, variables: Variables) -> Array:
        """A row for each result, with a column for each position; just one if no result varies."""
        scalars = np.concatenate(
            (self._constants, [variables[name] for name in self._named], dimensions)
        )
        if len(self._columns) == 1:
            columns = np.require(variables[self._columns[0]], float, ("C", "W"))[None]
        else:
            columns = np.array([variables[name] for name in self._columns] or [[0.0]], dtype=float)
        out = np.zeros((self.count, columns.shape[1]))
        kernels.replay(self._code, self._steady, self._registers, scalars, columns, out)
        return out


def _needed(results: list[Term]) -> list[Term]:
    """The terms that these rest on. Each comes after its operands, and as shortly before its use as may be."""
    found: dict[int, Term] = {}
    pending = sorted(results, key=lambda term: -term.index)
    while pending:
        term = pending.pop()
        if term.index not in found:
            if waiting := [each for each in term.operands if each.index not in found]:
                pending += [term, *waiting]
            else:
                found[term.index] = term
    return list(found.values())


def _fused(needed: list[Term], stored: list[tuple[int, Term]], moving: set[int]) -> dict[int, Step]:
    """Each term's operation and operands, with a product that is used once merged into the sum that uses it."""
    uses = Counter(
        [each.index for term in needed for each in term.operands]
        + [term.index for _, term in stored]
    )
    steps: dict[int, Step] = {}
    for term in needed:
        steps[term.index] = (term.operation, term.operands or (term,))
        for side in (1, 0) if term.operation in (ADD, SUBTRACT) else ():
            product, other = term.operands[side], term.operands[1 - side]
            if (
                product.operation == MULTIPLY
                and uses[product.index] == 1
                and product.index in moving
            ):
                difference = kernels.SUBTRACT_PRODUCT if side else kernels.MULTIPLY_SUBTRACT
                operation = kernels.MULTIPLY_ADD if term.operation == ADD else difference
                steps[term.index] = (operation, (*product.operands, other))
                del steps[product.index]
                break
    return steps
