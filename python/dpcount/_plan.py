"""Plans: the order in which a count joins factors and sums out variables."""

from typing import Literal, NamedTuple, Unpack

from . import _native
from ._options import Clustering, Limits, Order, start
from ._problem import Problem, native_problem
from ._source import Source, native_source


class Measures(NamedTuple):
    """What running a plan would take.

    Attributes:
        width: The most variables at any node, which is one more than the treewidth.
        log2_cost: The binary logarithm of the number of entries in all its tables.
    """

    width: int
    log2_cost: float


class Plan:
    """A project-join tree, or a tree decomposition that yields one, from `plan` or `read_plan`."""

    def __init__(self, native: _native.Plan) -> None:
        self._native = native

    def measure(self, problem: Problem, **limits: Unpack[Limits]) -> Measures:
        """Checks the plan against the problem, and predicts what running it would take."""
        return Measures(*self._native.measure(native_problem(problem), start(limits)))

    def to_text(
        self, problem: Problem, format: Literal["jt", "td", "dot"] = "jt", **limits: Unpack[Limits]
    ) -> str:
        """The plan as DPMC's join tree, as PACE's tree decomposition, or for Graphviz."""
        return self._native.text(native_problem(problem), format, start(limits))


def plan(
    problem: Problem,
    *,
    clustering: Clustering | None = None,
    cluster_order: Order | None = None,
    seed: int = 0,
    **limits: Unpack[Limits],
) -> Plan:
    """Plans a problem as it stands, without simplifying it. The keywords are those of `count`."""
    run = start(limits, clustering=clustering, cluster_order=cluster_order, seed=seed)
    return Plan(_native.Plan(native_problem(problem), run))


def read_plan(source: Source, **limits: Unpack[Limits]) -> Plan:
    """Reads a `.jt` or `.td` file. Whether it fits is checked once it meets a problem."""
    return Plan(_native.Plan.read(native_source(source), start(limits)))


def native_plan(plan: Plan | None) -> _native.Plan | None:
    """The library's own plan, if there is one."""
    if plan is not None and not isinstance(plan, Plan):
        raise TypeError(f"expected a Plan, not {type(plan).__name__}: see `dpcount.read_plan`")
    return None if plan is None else plan._native
