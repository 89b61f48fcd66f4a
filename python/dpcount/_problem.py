"""Problems: what is counted."""

import operator
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NoReturn, Self, SupportsIndex, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._clauses import Clauses, Flat, Literals, as_list, atoms, declared_variables, flatten
from ._errors import InputError, InvalidError
from ._numbers import Complex, ComplexWeight, Weight, as_parts, as_text
from ._options import Limits, Order, start
from ._source import Source, logged, native_source

Task: TypeAlias = Literal["mc", "wmc", "pmc", "pwmc", "amc-complex"]
Dialect: TypeAlias = Literal["competition", "mc2020", "cachet", "minic2d", "cw", "pbp"]
Pair: TypeAlias = Iterable[ComplexWeight]
Weights: TypeAlias = Mapping[int, Pair] | Mapping[int, ComplexWeight] | Iterable[Pair]


class Problem:
    """A product of factors over Boolean variables, to be summed.

    Args:
        clauses: Lists of literals, a python-sat formula, or a matrix whose rows may end in zeros.
        weights: For some variables, the weights of true and of false, as in `{1: (0.3, 0.7)}` or
            `{1: 0.3, -1: 0.7}`. An array of shape `(variables, 2)` weighs them all. Any other
            literal weighs 1.
        variables: How many there are. The default is the greatest that the arguments mention.
        xors: Lists of literals, of which an odd number must hold.
        show: The variables to project onto. The default is not to project, except onto the atoms
            of a python-sat formula that is no CNF.

    Attributes:
        warnings: Where the file that it was read from was in doubt.
    """

    warnings: tuple[str, ...] = ()
    _refusal_of_maximum: InputError | None = None

    def __init__(
        self,
        clauses: Clauses = (),
        weights: Weights | None = None,
        *,
        variables: int | None = None,
        xors: Clauses = (),
        show: Literals | None = None,
    ) -> None:
        flat_clauses, flat_xors, pairs = flatten(clauses), flatten(xors), _pairs(weights)
        shown = atoms(clauses) if show is None else as_list(show, signed=False)
        if variables is None:
            mentioned = flat_clauses.last_variable(), flat_xors.last_variable(), *pairs
            variables = max(declared_variables(clauses), *mentioned, *(shown or ()))
        self._native = _native.Problem(variables)
        self._add(flat_clauses, "clause")
        self._add(flat_xors, "XOR")
        for variable, (true, false) in pairs.items():
            self.set_weights(variable, true, false)
        if shown is not None:
            self.show(shown)

    def __repr__(self) -> str:
        doubts = f", {len(self.warnings)} warnings" if self.warnings else ""
        sizes = f"{self.variables} variables, {self.factors} factors"
        return f"<dpcount.Problem: {self.task}, {sizes}{doubts}>"

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Problem cannot be pickled: store `to_text()`, or share it among threads")

    @property
    def variables(self) -> int:
        """The number of variables."""
        return self._native.variables

    @property
    def factors(self) -> int:
        """The number of clauses, XORs, cubes and tables."""
        return self._native.factors

    @property
    def task(self) -> Task:
        """The competition's name for what its weights and shown variables imply."""
        return self._native.task

    def copy(self) -> Self:
        """An independent problem. It shares this one's memory until either changes."""
        copy = object.__new__(type(self))
        copy.__dict__.update(self.__dict__, _native=self._native.copy())
        return copy

    def add_clause(self, literals: Literals) -> None:
        """Requires at least one of the literals to hold."""
        self.add_clauses([literals])

    def add_clauses(self, clauses: Clauses) -> None:
        """Adds all the clauses, or none if one is refused. It is far faster than a loop."""
        if atoms(clauses) is not None:
            raise InvalidError("a formula that is no CNF needs a Problem of its own")
        self._add(flatten(clauses), "clause")

    def add_xor(self, literals: Literals) -> None:
        """Requires an odd number of the literals to hold."""
        self._add(flatten([literals]), "XOR")

    def add_cube(self, literals: Literals, inside: Weight, outside: Weight = 1) -> None:
        """Multiplies by `inside` where all the literals hold, and by `outside` elsewhere."""
        self._native.add_cube(as_list(literals), (as_text(inside), as_text(outside)))

    def add_table(self, variables: Literals, values: ArrayLike) -> None:
        """Multiplies by an entry of `values`, which has an axis for each variable, or is flat.

        Along an axis, 0 is false and 1 is true. The last variable changes fastest.
        """
        scope = as_list(variables, signed=False)
        self._native.add_table(scope[::-1], entries(values, (2,) * len(scope)))

    def set_weights(
        self, variable: SupportsIndex, true: ComplexWeight, false: ComplexWeight
    ) -> None:
        """Sets the weights of a variable's two literals."""
        (number,) = as_list([variable], signed=False)
        (high, high_imaginary), (low, low_imaginary) = as_parts(true), as_parts(false)
        is_complex = high_imaginary or low_imaginary
        imaginary = (high_imaginary or "0", low_imaginary or "0") if is_complex else None
        self._native.set_weights(number, (high, low), imaginary)

    def multiply(self, factor: Weight) -> None:
        """Multiplies the count by a constant."""
        self._native.multiply(as_text(factor))

    def show(self, variables: Literals) -> None:
        """Projects onto these variables and those of earlier calls.

        All others are hidden. Their weights count only under `maximize`, and otherwise a cube or
        table that mentions one may hold only 0 and 1.
        """
        self._native.show(as_list(variables, signed=False))

    def to_text(
        self, format: Literal["competition", "pbp", "gr"] = "competition", **limits: Unpack[Limits]
    ) -> str:
        """A file with the same count, or with "gr" the primal graph for PACE's solvers.

        For "competition", XORs, cubes and tables become clauses over further variables. Neither
        format keeps the weights of hidden variables.
        """
        return _native.Problem.text(self._native, format, start(limits))

    def draw_diagram(self, order: Order | None = None, *, seed: int = 0) -> str:
        """A Graphviz picture of the decision diagram of a small problem's factors."""
        return _native.Problem.text(self._native, "add", start({}, diagram_order=order, seed=seed))

    def remove_parameters(self, **limits: Unpack[Limits]) -> "tuple[Problem, list[int]]":
        """Replaces parameter variables by weighted cubes, wherever that keeps the count.

        Returns:
            The new problem, and for each of its variables the number that it had here.
        """
        native, kept = _native.Problem.remove_parameters(self._native, start(limits))
        return of_native(native), kept

    def _add(self, flat: Flat, kind: Literal["clause", "XOR"]) -> None:
        flat.check(self.variables, kind)
        self._native.add_constraints(flat.literals.astype(np.int32), flat.lengths, kind == "XOR")


def read(
    source: Source,
    *,
    format: Dialect | None = None,
    task: Task | None = None,
    lenient: bool = False,
    **limits: Unpack[Limits],
) -> Problem:
    """Reads a weighted DIMACS file. See the result's `warnings`.

    Args:
        source: A path, or an open file such as an `io.StringIO`. It may be compressed.
        format: The dialect. The default is to detect it, which cannot be done for "cw" and "pbp".
        task: What to count. The default is the `c t` line, else what weight and show lines imply.
        lenient: Whether a missing or mismatched header is only a warning.
        **limits: See `Limits`.

    Raises:
        InputError: The file is malformed or ambiguous.
        OSError: It cannot be opened.
    """
    content, run = native_source(source), start(limits)
    keywords = {"format": format, "task": task, "lenient": lenient}
    refusal = None
    try:
        native, warnings = _native.Problem.read(content, keywords | {"weighs_hidden": True}, run)
    except InputError as error:
        # Only a maximum needs the weights of hidden variables, so a fault in those can wait.
        if isinstance(content, str) and not os.path.isfile(content):
            raise
        refusal = error
    if refusal:
        native, warnings = _native.Problem.read(content, keywords, run)
    problem = of_native(native)
    problem.warnings, problem._refusal_of_maximum = logged(warnings), refusal
    return problem


def of_native(native: _native.Problem) -> Problem:
    """Wraps a problem that the library made."""
    problem = object.__new__(Problem)
    problem._native = native
    return problem


def native_problem(problem: Problem, *, maximize: bool = False) -> _native.Problem:
    """The library's own problem."""
    if not isinstance(problem, Problem):
        raise TypeError(
            f"expected a Problem, not {type(problem).__name__}: "
            "make one with `dpcount.Problem` or `dpcount.read`"
        )
    if maximize and problem._refusal_of_maximum:
        raise problem._refusal_of_maximum
    return problem._native


def entries(values: ArrayLike, shape: tuple[int, ...]) -> list[str]:
    """The values of a table that has this shape or is flat, with the last axis changing fastest."""
    table = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
    if table.ndim != 1 and table.shape != shape:
        raise InvalidError(f"expected a table of shape {shape}, not {table.shape}")
    return [as_text(value) for value in table.flat]


def _pairs(weights: Weights | None) -> dict[int, tuple[Any, Any]]:
    """By variable, the weights of true and of false."""
    rows = () if weights is None else weights
    given: dict[Any, Any] = dict(rows.items() if isinstance(rows, Mapping) else enumerate(rows, 1))
    pairs = {}
    for key, value in given.items():
        variable = abs(operator.index(key))
        pair = _as_tuple(value)
        if pair is None and variable in given and -variable in given:
            pair = given[variable], given[-variable]
        elif pair is None or len(pair) != 2 or key < 0:
            raise InvalidError(
                f"variable {variable} needs the weights of true and of false, as in "
                f"{{{variable}: (0.3, 0.7)}} or {{{variable}: 0.3, -{variable}: 0.7}}"
            )
        pairs[variable] = pair
    return pairs


def _as_tuple(value: object) -> tuple[Any, ...] | None:
    if isinstance(value, str | Complex) or not isinstance(value, Iterable):
        return None
    return tuple(value)
