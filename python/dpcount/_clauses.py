"""Literals and clauses, from lists, NumPy arrays and python-sat's formulas."""

import operator
from array import array
from collections.abc import Iterable
from typing import Any, NamedTuple, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidError

Literals: TypeAlias = Iterable[SupportsIndex]
Clauses: TypeAlias = Iterable[Literals]
"""Lists of literals, a formula of python-sat, or an array whose rows may end in zeros."""

_MOST_LITERAL = 2**31 - 1


class Flat(NamedTuple):
    """Clauses, one after another."""

    literals: NDArray[np.int64]
    lengths: NDArray[np.uintp]

    def last_variable(self) -> int:
        """The greatest that occurs, or 0."""
        return max(int(self.literals.max(initial=0)), -int(self.literals.min(initial=0)))

    def check(self, variables: int, kind: str) -> None:
        """Refuses a literal that is not about one of so many variables."""
        literals = self.literals
        for at in np.flatnonzero(
            (literals == 0) | (literals > variables) | (literals < -variables)
        ):
            number = 1 + int(np.searchsorted(np.cumsum(self.lengths), at, side="right"))
            raise InvalidError(
                f"{kind} {number} has the literal {literals[at]}, "
                f"but the variables are 1 to {variables}"
            )


def as_list(literals: Literals, *, signed: bool = True) -> list[int]:
    """Plain integers that the library's types hold."""
    numbers = [operator.index(literal) for literal in literals]
    for number in numbers:
        if abs(number) > _MOST_LITERAL or (number < 0 and not signed):
            raise InvalidError(f"there is no variable {number}")
    return numbers


def flatten(clauses: Clauses) -> Flat:
    """The clauses, with their literals as yet unchecked."""
    if isinstance(clauses, np.ndarray) and clauses.dtype != object and clauses.size:
        return _unpadded(clauses)
    if hasattr(clauses, "hard") or getattr(clauses, "atmosts", None):
        raise InvalidError(
            f"a {type(clauses).__name__} has more than clauses: pass its hard clauses, "
            "or encode its cardinality constraints and show the original variables"
        )
    if isinstance(clauses, str | bytes):
        raise TypeError("expected clauses, not text: `dpcount.read` takes a file")
    literals, ends = array("q"), array("q", [0])
    try:
        for clause in clauses:
            literals.extend(map(operator.index, clause))
            ends.append(len(literals))
    except TypeError as error:
        raise TypeError(f"clause {len(ends)} is not a list of integers: {error}") from None
    except OverflowError:
        raise InvalidError(f"clause {len(ends)} has a literal that is far too large") from None
    return Flat(np.asarray(literals, np.int64), np.diff(ends).astype(np.uintp))


def declared_variables(clauses: Clauses) -> int:
    """What a CNF of python-sat says that it has, or 0."""
    return operator.index(getattr(clauses, "nv", 0))


def atoms(clauses: Clauses) -> list[int] | None:
    """The atoms of a python-sat formula that is no CNF. Its clauses have other variables too."""
    formula: Any = clauses
    if hasattr(formula, "clausify") and not hasattr(formula, "nv"):
        return as_list(formula.literals(formula.atoms()))
    return None


def _unpadded(rows: NDArray[Any]) -> Flat:
    if rows.ndim != 2 or rows.dtype.kind not in "iu":
        raise TypeError(f"expected a matrix of integers, not {rows.dtype} of shape {rows.shape}")
    # Only zeros after a row's last literal are padding. Any other is kept, and so refused.
    is_kept = np.logical_or.accumulate(rows[:, ::-1] != 0, axis=1)[:, ::-1]
    is_kept[:, 0] = True
    if rows.max() > _MOST_LITERAL:
        raise InvalidError(f"there is no variable {rows.max()}")
    return Flat(rows[is_kept].astype(np.int64), is_kept.sum(axis=1).astype(np.uintp))
