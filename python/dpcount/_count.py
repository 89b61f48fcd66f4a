"""Counting, and the other questions about a problem."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._clauses import Literals, as_list
from ._numbers import Number, Real
from ._options import Clustering, Method, Order, start
from ._plan import Plan, native_plan
from ._problem import Problem, Task, native_problem
from ._results import Result
from ._source import logged


class DiagramSizes(NamedTuple):
    """How large the decision diagrams of a count were.

    Attributes:
        peak_nodes: The nodes of the largest, leaves included.
        peak_leaves: The most distinct leaves in one.
        total_nodes: The nodes of all together.
    """

    peak_nodes: int
    peak_leaves: int
    total_nodes: int


class Mpe(NamedTuple):
    """A model of the greatest weight, with a literal for each shown variable in order."""

    literals: list[int]
    weight: Real


@dataclass(frozen=True, repr=False, eq=False)
class Answer(Result):
    """The result of `count`. What was not asked for is `None`, and so is what is undefined.

    Attributes:
        count: An `int` or a `Fraction` if it is exact, and else a `Decimal` with a relative error
            under 1e-9. With complex weights, it is a `Complex` of those.
        log10: The logarithm of its magnitude.
        satisfiable: Whether the clauses and XORs have a model, whatever it weighs.
        task: The competition's name for what was counted.
        engine: The engine that was asked for.
        method: What the engine did, in words for people.
        width: The most variables at one step of the plan, or 0 if none was followed.
        diagrams: The sizes of the decision diagrams, if any were used.
        marginals: By shown variable, its share of the count when it is true.
        mpe: A heaviest model.
        samples: A row for each random model, with a literal for each shown variable in order.
        maximizer: A literal for each shown variable, under which the sum is greatest.
        warnings: Why something that was asked for is undefined.
    """

    count: Number
    log10: float
    satisfiable: bool
    task: Task
    engine: str
    method: str
    width: int
    diagrams: DiagramSizes | None
    marginals: dict[int, float] | None
    mpe: Mpe | None
    samples: NDArray[np.int32] | None
    maximizer: list[int] | None
    warnings: tuple[str, ...]


def count(
    problem: Problem,
    *,
    exact: bool = False,
    assume: Literals = (),
    marginals: bool = False,
    mpe: bool = False,
    sample: int | None = None,
    maximize: bool = False,
    clustering: Clustering | None = None,
    cluster_order: Order | None = None,
    diagram_order: Order | None = None,
    plan: Plan | None = None,
    **method: Unpack[Method],
) -> Answer:
    """Counts a problem's models, or sums their weights.

    Args:
        problem: What to count.
        exact: Whether a weighted count is an exact fraction. An unweighted one always is exact.
        assume: Literals to count under.
        marginals: Whether to find each shown variable's probability too.
        mpe: Whether to find a heaviest model too.
        sample: How many models to draw too, each in proportion to its weight.
        maximize: Whether to find, in place of the count, the values of the shown variables with the
            greatest sum over the hidden ones.
        clustering: Plan with one of ADDMC's heuristics. With no `engine`, this or one of the orders
            runs ADDMC's own algorithm, on diagrams and without simplifying.
        cluster_order: The order of variables that the clustering follows.
        diagram_order: The order of variables in decision diagrams.
        plan: A plan to check and run on the problem as it stands.
        **method: `engine`, `simplify`, `seed`, `timeout`, `memory`, `threads`, `cancel` and
            `progress`. See `Method` and `Limits`.

    Raises:
        InvalidError: The plan or an assumption does not fit, or the weights rule out the question.
        OptionsError: The keywords contradict each other.
        StoppedError: Time or memory ran out, or the count was cancelled.
    """
    run = start(
        method,
        Method,
        exact=exact,
        assume=as_list(assume),
        marginals=marginals,
        mpe=mpe,
        sample=sample,
        maximize=maximize,
        clustering=clustering,
        cluster_order=cluster_order,
        diagram_order=diagram_order,
        plan=native_plan(plan),
    )
    return Answer(**answer_fields(_native.count(native_problem(problem, maximize=maximize), run)))


def answer_fields(native: dict[str, Any]) -> dict[str, Any]:
    """The fields of an `Answer`, from the library's plain tuples and lists."""
    diagrams, marginals, mpe = native["diagrams"], native["marginals"], native["mpe"]
    return native | {
        "diagrams": diagrams and DiagramSizes(*diagrams),
        "marginals": None if marginals is None else dict(marginals),
        "mpe": mpe and Mpe(*mpe),
        "warnings": logged(native["warnings"]),
    }
