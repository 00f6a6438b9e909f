"""Turn the part of a recording that some results need into instructions, and run them.

A term is "varying" if it depends on a variable that has a value for each position. The others are
"steady": their instructions come first, and run only once.
"""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from mechgeo.analytic.tape import kernels
from mechgeo.analytic.tape.kernels import Array
from mechgeo.analytic.tape.terms import ADD, CONSTANT, MULTIPLY, SUBTRACT, VARIABLE, Tape, Term

Variables = Mapping[Any, Any]
"""A number, or an array with a number for each position, for each named variable."""

Step = tuple[int, tuple[Term, ...]]
"""An operation and its operands. A constant or a variable is its own operand."""

Stored = list[tuple[int, Term]]
"""The results that are not zero, each with its row of the output."""

Places = dict[tuple[int, Hashable], int]
"""Where each constant and variable is read from, by its operation and its label."""

INSTRUCTION_LENGTH = 5
"""An instruction is an operation, a register for its result, and three operands."""


class Program:
    """The instructions that compute some results of a recording.

    Args:
        tape: The recording.
        results: The terms, or plain floats, to compute.
        varying: The names of the variables that have a value for each position.
    """

    def __init__(self, tape: Tape, results: Sequence[float], varying: Sequence[Hashable]) -> None:
        self.count = len(results)
        stored = [(row, tape.term(result)) for row, result in enumerate(results) if result != 0]
        needed = _needed_terms([term for _, term in stored])
        varying_terms = _varying_terms(needed, varying)

        places = self._place_leaves(needed, varying_terms)
        steps = _fused_steps(needed, stored, varying_terms)
        self._assemble(steps, stored, varying_terms, places)

    def _place_leaves(self, needed: list[Term], varying: set[int]) -> Places:
        """Decide where each constant and variable is read from.

        A varying variable is a row of the columns. All else is in one array of scalars: the
        constants, then the named variables, then the dimensions.
        """
        self._columns: list[Hashable] = []
        self._named: list[Hashable] = []
        constants = []
        dimensions = []
        for term in needed:
            if term.operands:
                continue
            if term.operation == CONSTANT:
                constants.append(term.label)
            elif term.index in varying:
                self._columns.append(term.label)
            elif isinstance(term.label, int):
                dimensions.append(term.label)
            else:
                self._named.append(term.label)
        self._constants = np.array(constants, dtype=float)

        places: Places = {}
        for row, name in enumerate(self._columns):
            places[VARIABLE, name] = row
        for place, value in enumerate(constants):
            places[CONSTANT, value] = place
        for place, name in enumerate(self._named, len(constants)):
            places[VARIABLE, name] = place
        first_dimension = len(constants) + len(self._named)
        for number in dimensions:
            places[VARIABLE, number] = first_dimension + number
        return places

    def _assemble(
        self, steps: dict[int, Step], stored: Stored, varying: set[int], places: Places
    ) -> None:
        """Write the instructions, giving each term a register that is free at the time."""
        order = sorted(steps, key=lambda index: index in varying)
        output_rows: dict[int, list[int]] = {}
        for row, term in stored:
            output_rows.setdefault(term.index, []).append(row)

        # A steady term keeps its register if it is read again for each block of positions.
        read_again = set(output_rows)
        last_use = {}
        for index in order:
            for operand in steps[index][1]:
                last_use[operand.index] = index
                if index in varying:
                    read_again.add(operand.index)

        register_of: dict[int, int] = {}
        free: list[int] = []
        code: list[tuple[int, ...]] = []
        self._registers = 0
        self._steady = 0
        for index in order:
            operation, operands = steps[index]
            register = free.pop() if free else self._registers
            register_of[index] = register
            self._registers = max(self._registers, register + 1)

            if operation in (CONSTANT, VARIABLE):
                reading = kernels.LOAD if index in varying else kernels.FILL
                place = places[operation, operands[0].label]
                code.append((reading, register, 0, 0, place))
            else:
                sources = [register_of[operand.index] for operand in operands]
                padded = (operation, register, *sources, 0, 0)
                code.append(padded[:INSTRUCTION_LENGTH])

            if index in varying:
                for row in output_rows.pop(index, ()):
                    code.append((kernels.STORE, 0, register, 0, row))
            else:
                self._steady = len(code)

            for used in {index, *(operand.index for operand in operands)}:
                finished = last_use.get(used, index) == index
                if finished and (used in varying or used not in read_again):
                    free.append(register_of[used])

        # The steady results are left. They are stored last, and so for every block of positions.
        for index, rows in output_rows.items():
            for row in rows:
                code.append((kernels.STORE, 0, register_of[index], 0, row))
        self._code = np.array(code, dtype=np.uint32).reshape(-1, INSTRUCTION_LENGTH)

    def run(self, dimensions: Array, variables: Variables) -> Array:
        """Compute the results.

        Args:
            dimensions: The values of the variables whose names are whole numbers, in that order.
            variables: The values of the other variables.

        Returns:
            A row for each result, with a column for each position. If no result varies, there is
            just one column.
        """
        named = [variables[name] for name in self._named]
        scalars = np.concatenate((self._constants, named, dimensions))

        rows = [variables[name] for name in self._columns]
        if len(rows) == 1:
            columns = np.require(rows[0], float, ("C", "W"))[None]  # without a copy
        else:
            columns = np.array(rows or [[0.0]], dtype=float)

        out = np.zeros((self.count, columns.shape[1]))
        kernels.replay(self._code, self._steady, self._registers, scalars, columns, out)
        return out


def _needed_terms(results: list[Term]) -> list[Term]:
    """Return the results and all the terms that they depend on.

    Each comes after its operands, and as shortly before its use as may be.
    """
    found: dict[int, Term] = {}
    pending = sorted(results, key=lambda term: -term.index)
    while pending:
        term = pending.pop()
        if term.index in found:
            continue
        waiting = [operand for operand in term.operands if operand.index not in found]
        if waiting:
            pending += [term, *waiting]
        else:
            found[term.index] = term
    return list(found.values())


def _varying_terms(needed: list[Term], names: Sequence[Hashable]) -> set[int]:
    """Return the indices of the terms that depend on any of the named variables."""
    varying: set[int] = set()
    for term in needed:
        if term.operation == VARIABLE:
            varies = term.label in names
        else:
            varies = any(operand.index in varying for operand in term.operands)
        if varies:
            varying.add(term.index)
    return varying


def _fused_steps(needed: list[Term], stored: Stored, varying: set[int]) -> dict[int, Step]:
    """Return the step for each term, by its index.

    A varying product that is used only once, in a sum or a difference, is merged into that step.
    """
    uses = Counter(term.index for _, term in stored)
    uses.update(operand.index for term in needed for operand in term.operands)

    steps: dict[int, Step] = {}
    for term in needed:
        steps[term.index] = (term.operation, term.operands or (term,))
        if term.operation not in (ADD, SUBTRACT):
            continue

        for side in (1, 0):
            product = term.operands[side]
            is_varying_product = product.operation == MULTIPLY and product.index in varying
            if is_varying_product and uses[product.index] == 1:
                steps[term.index] = _fused_step(term, side)
                del steps[product.index]
                break
    return steps


def _fused_step(term: Term, side: int) -> Step:
    """Return one step for a sum or a difference whose operand number `side` is a product."""
    product = term.operands[side]
    other = term.operands[1 - side]
    if term.operation == ADD:
        operation = kernels.MULTIPLY_ADD
    elif side == 0:
        operation = kernels.MULTIPLY_SUBTRACT
    else:
        operation = kernels.SUBTRACT_PRODUCT
    return operation, (*product.operands, other)
