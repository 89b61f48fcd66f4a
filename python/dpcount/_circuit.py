"""Circuits: compile a problem once, and count it under many weights."""

import math
import operator
from fractions import Fraction
from typing import Any, Literal, Self, TypeAlias, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._clauses import Literals, as_list
from ._errors import InvalidError
from ._options import Limits, Method, start
from ._problem import Problem, native_problem

Floats: TypeAlias = NDArray[np.floating[Any]]
Scaled: TypeAlias = tuple[NDArray[np.float64], NDArray[np.int64] | None]
"""Significands, and their binary exponents unless all are zero."""


class Circuit:
    """A problem's count as a function of its literals' weights, from `compile`.

    Weights are arrays of shape `(variables, 2)`: for each of the problem's variables, the weight of
    true and then of false. Those of a hidden variable have no effect. Threads can share a circuit.
    """

    def __init__(self, native: _native.Circuit, assumed: tuple[int, ...] = ()) -> None:
        self._native = native
        self._assumed = assumed

    def __repr__(self) -> str:
        return f"<dpcount.Circuit: {self.variables} variables, {self.size} operations>"

    @property
    def variables(self) -> int:
        """The number of the problem's variables."""
        return self._native.variables

    @property
    def size(self) -> int:
        """The number of operations: products, sums of two products, and counts on tables."""
        return self._native.size

    @property
    def table_steps(self) -> int:
        """How many operations are counts on tables, each of which stands for very many gates."""
        return self._native.table_steps

    @property
    def weights(self) -> Floats:
        """A copy of the problem's own weights."""
        return _floats(self._native.weights()).reshape(self.variables, 2)

    def condition(self, literals: Literals) -> Self:
        """The circuit of the models that have these shown literals. It shares this one's memory."""
        return type(self)(self._native, (*self._assumed, *as_list(literals)))

    @overload
    def evaluate(
        self,
        weights: ArrayLike | None = None,
        *,
        gradient: Literal[False] = False,
        log: bool = False,
        **limits: Unpack[Limits],
    ) -> Floats: ...

    @overload
    def evaluate(
        self,
        weights: ArrayLike | None = None,
        *,
        gradient: Literal[True],
        log: bool = False,
        **limits: Unpack[Limits],
    ) -> tuple[Floats, Floats]: ...

    def evaluate(
        self,
        weights: ArrayLike | None = None,
        *,
        gradient: bool = False,
        log: bool = False,
        **limits: Unpack[Limits],
    ) -> Floats | tuple[Floats, Floats]:
        """The count under each set of weights, on all cores.

        Nothing underflows: results that `float64` cannot hold come as `longdouble`.

        Args:
            weights: An array of shape `(batch, variables, 2)`, with any number of batch axes or
                none. The default is the problem's own.
            gradient: Whether to give each count's derivative by each weight too.
            log: Whether to give the counts' natural logarithms and their derivatives instead. As in
                NumPy, that of zero is `-inf`, and that of a negative count `nan`.
            **limits: See `Limits`.

        Returns:
            The counts, in the batch's shape. With `gradient`, those and an array like `weights`.

        Raises:
            InvalidError: A weight is not finite, or not even `longdouble` holds a result.
        """
        array = self._checked(self.weights if weights is None else weights)
        batch = array.shape[:-2]
        rows = array.reshape(math.prod(batch), self.variables, 2)
        counts, gradients = self._native.evaluate(rows, gradient, self._start(limits))
        values = (_logarithms(counts) if log else _floats(counts)).reshape(batch)[()]
        if gradients is None:
            return values
        return values, _floats(_ratios(gradients, counts) if log else gradients).reshape(
            array.shape
        )

    def sample(
        self,
        samples: int,
        weights: ArrayLike | None = None,
        *,
        seed: int = 0,
        **limits: Unpack[Limits],
    ) -> NDArray[np.int32]:
        """Draws independent models, each in proportion to its weight.

        Args:
            samples: How many.
            weights: An array of shape `(variables, 2)`. The default is the problem's own.
            seed: The same seed gives the same models from the same circuit.
            **limits: See `Limits`.

        Returns:
            A row for each model, with a literal for each shown variable in order.

        Raises:
            InvalidError: A weight is negative, or the count is zero.
        """
        row = None if weights is None else self._checked(weights)
        if row is not None and row.ndim != 2:
            raise InvalidError(f"samples take one set of weights, not a batch of {row.shape[:-2]}")
        run = self._start(limits, sample=operator.index(samples), seed=seed)
        return self._native.sample(row, run)

    def _start(self, limits: Limits, **options: object) -> _native.Run:
        return start(limits, assume=self._assumed, **options)

    def _checked(self, weights: ArrayLike) -> NDArray[np.float64]:
        array = np.asarray(weights)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"expected real weights, not {array.dtype}")
        if array.shape[-2:] != (self.variables, 2):
            raise InvalidError(
                f"the weights' shape must end in ({self.variables}, 2), but is {array.shape}"
            )
        with np.errstate(all="ignore"):
            doubles = np.require(array, np.float64, ["C_CONTIGUOUS", "ALIGNED"])
        if array.dtype != np.float64 and np.any((doubles == 0) & (array != 0)):
            raise InvalidError("a weight is too small for a float64")
        return doubles


def compile(problem: Problem, *, assume: Literals = (), **method: Unpack[Method]) -> Circuit:
    """Compiles a problem, whatever its literals weigh. Its tables and cubes keep their values.

    The arguments and the exceptions are those of `count`. No weight may be complex.
    """
    run = start(method, Method, assume=as_list(assume))
    return Circuit(_native.Circuit(native_problem(problem), run))


class Dnnf:
    """A smooth decision-DNNF over a problem's shown variables, from `decision_dnnf`."""

    def __init__(self, native: _native.Dnnf) -> None:
        self._native = native

    @property
    def multiplier(self) -> int | Fraction:
        """What the problem multiplies its count by, which the text has no place for."""
        return self._native.multiplier

    def to_text(self, format: Literal["c2d", "d4"] = "c2d", **limits: Unpack[Limits]) -> str:
        """The file that `dpcount compile` writes."""
        return self._native.text(format, start(limits))


def decision_dnnf(
    problem: Problem,
    *,
    assume: Literals = (),
    simplify: bool = True,
    seed: int = 0,
    **limits: Unpack[Limits],
) -> Dnnf:
    """Compiles a problem's clauses and XORs for other tools, by search on one thread.

    The arguments and the exceptions are those of `count`. No table or cube may be weighted.
    """
    run = start(limits, assume=as_list(assume), simplify=simplify, seed=seed)
    return Dnnf(_native.Dnnf(native_problem(problem), run))


def _floats(numbers: Scaled) -> Floats:
    """The numbers in the narrower of `float64` and `longdouble` that holds them all."""
    significands, exponents = numbers
    if exponents is None:
        return significands
    fractions, exponents = _split(numbers)
    exponents[~np.isfinite(fractions) | (fractions == 0)] = 0
    for dtype in np.float64, np.longdouble:
        limits = np.finfo(dtype)
        if np.all((limits.minexp < exponents) & (exponents <= limits.maxexp)):
            floats: Floats = np.ldexp(fractions.astype(dtype), exponents.astype(np.intc))
            return floats
    raise InvalidError("a number is beyond the range of floats: pass log=True")


def _logarithms(counts: Scaled) -> Floats:
    significands, exponents = counts
    with np.errstate(divide="ignore", invalid="ignore"):
        logarithms: Floats = np.log(significands)
    return logarithms if exponents is None else logarithms + exponents * np.log(2)


def _ratios(gradients: Scaled, counts: Scaled) -> Scaled:
    """Each derivative over its count, with a row for each count."""
    (above, raised), (below, lowered) = _split(gradients), _split(counts)
    shape = below.size, above.size // max(below.size, 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return above.reshape(shape) / below[:, None], raised.reshape(shape) - lowered[:, None]


def _split(numbers: Scaled) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """The same numbers with significands near 1."""
    significands, exponents = numbers
    fractions, shifts = np.frexp(significands)
    return fractions, shifts.astype(np.int64) + (0 if exponents is None else exponents)
