"""Bayesian and Markov networks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._errors import InvalidError
from ._numbers import Real, Weight, as_text
from ._options import Limits, Method, start
from ._problem import Problem, entries, of_native
from ._results import Result
from ._source import Source, logged, native_source

Name: TypeAlias = str | int
"""Of a variable or a state. A UAI file numbers them from 0, and results give them as text."""
Names: TypeAlias = Name | Iterable[Name]
Kind: TypeAlias = Literal["bayesian", "markov"]
Query: TypeAlias = Literal["pr", "mar", "mpe", "joint", "map"]
Encoding: TypeAlias = Literal["cw", "pbp", "d02", "sbk05"]


@dataclass(frozen=True, repr=False, eq=False)
class Inference(Result):
    """The result of `Network.infer`. What was not asked for is `None`.

    Attributes:
        probability: That of the assignment and the evidence together if there is an assignment, and
            else that of the evidence. For a Markov network it is not normalised.
        log10: Its logarithm.
        evidence_probability: That of the evidence.
        marginals: By variable and state, the probability given the evidence.
        joint: The probabilities given the evidence, with an axis for each variable of `over`.
        assignment: By variable, its state in a most probable assignment.
        width: The most bits at one step of the plan.
        method: What the engine did, in words for people.
    """

    probability: Real
    log10: float
    evidence_probability: Real
    marginals: dict[str, dict[str, float]] | None
    joint: NDArray[np.float64] | None
    assignment: dict[str, str] | None
    width: int
    method: str


class EncodedNetwork(NamedTuple):
    """A network over Boolean variables.

    Attributes:
        problem: Its count is the probability of the evidence.
        literals: By variable and state, the literals that all hold just in that state.
    """

    problem: Problem
    literals: dict[str, dict[str, list[int]]]


class Network:
    """A product of tables over variables with finitely many states. It never changes.

    Args:
        variables: By name, the names of its states, or their number.
        tables: Pairs or a dictionary, of variables and an array with an axis for each. In a
            Bayesian network, the last variable is the child and the others are its parents.
        kind: A Bayesian network has a table for each variable, and no cycle. A Markov network has
            any tables with no negative value.

    Attributes:
        warnings: Where the file that it was read from was in doubt.
    """

    warnings: tuple[str, ...] = ()

    def __init__(
        self,
        variables: Mapping[Any, Iterable[Name] | int],
        tables: Mapping[Any, ArrayLike] | Iterable[tuple[Names, ArrayLike]],
        kind: Kind = "bayesian",
    ) -> None:
        states = {str(name): _states(them) for name, them in variables.items()}
        pairs = tables.items() if isinstance(tables, Mapping) else tables
        listed = [_table(_names(scope), values, states) for scope, values in pairs]
        self._native = _native.Network(kind, list(states.items()), listed, start({}))

    def __repr__(self) -> str:
        doubts = f", {len(self.warnings)} warnings" if self.warnings else ""
        return f"<dpcount.Network: {self.kind}, {len(self.variables)} variables{doubts}>"

    @property
    def kind(self) -> Kind:
        """Whether it is Bayesian or Markov."""
        return self._native.kind

    @cached_property
    def variables(self) -> Mapping[str, tuple[str, ...]]:
        """By name, the names of its states."""
        return MappingProxyType({name: tuple(states) for name, states in self._native.variables()})

    def infer(
        self,
        query: Query = "pr",
        *,
        over: Names = (),
        given: Mapping[Any, Name] | None = None,
        likelihood: Mapping[Any, Iterable[Weight]] | None = None,
        evidence: Source | None = None,
        exact: bool = False,
        **method: Unpack[Method],
    ) -> Inference:
        """Answers a query.

        Args:
            query: "pr" for the probability of the evidence, "mar" for all marginals, "mpe" for a
                most probable state of all variables, "joint" for the joint posterior of some, or
                "map" for their most probable states with the rest summed out.
            over: The variables of "joint" or "map".
            given: By variable, its observed state.
            likelihood: Soft evidence: by variable, a weight for each state.
            evidence: A UAI `.evid` or Ace `.inst` file.
            exact: Whether `probability` and `evidence_probability` are exact fractions.
            **method: See `Method` and `Limits`.

        Raises:
            InvalidError: A name is unknown, or any query but "pr" meets impossible evidence.
        """
        run, names = start(method, Method, exact=exact), _names(over)
        fields = self._native.infer(query, names, _evidence(evidence, given, likelihood), run)
        fields.update(evidence_probability=fields["probability"], assignment=None)
        if fields["probability"] == 0 and query.lower() != "pr":
            raise InvalidError("the evidence is impossible, so nothing can be inferred from it")
        if fields["marginals"] is not None:
            fields["marginals"] = self._by_state(fields["marginals"])
        if fields["joint"] is not None:
            fields["joint"] = fields["joint"].reshape([len(self.variables[it]) for it in names])
        if explanation := fields.pop("explanation"):
            states, fields["probability"], fields["log10"] = explanation
            chosen = zip(names or self.variables, states, strict=True)
            fields["assignment"] = {name: self.variables[name][state] for name, state in chosen}
        return Inference(**fields)

    def encode(
        self,
        encoding: Encoding = "pbp",
        *,
        given: Mapping[Any, Name] | None = None,
        likelihood: Mapping[Any, Iterable[Weight]] | None = None,
        evidence: Source | None = None,
        **limits: Unpack[Limits],
    ) -> EncodedNetwork:
        """Writes the network and the evidence, which is as for `infer`, over Boolean variables.

        "cw" and "pbp" use weighted cubes. "d02" and "sbk05" give plain weighted clauses, with
        variables whose weights are the network's parameters.
        """
        observed = _evidence(evidence, given, likelihood)
        problem, literals = self._native.encode(encoding, observed, start(limits))
        return EncodedNetwork(of_native(problem), self._by_state(literals))

    def _by_state(self, rows: list[list[Any]]) -> dict[str, dict[str, Any]]:
        named = zip(self.variables.items(), rows, strict=True)
        return {name: dict(zip(states, row, strict=True)) for (name, states), row in named}


def read_network(
    source: Source,
    *,
    table_order: Literal["standard", "pyagrum", "pgmpy"] | None = None,
    **limits: Unpack[Limits],
) -> Network:
    """Reads a BIF, XMLBIF, XDSL, Hugin, Netica or UAI file. See the result's `warnings`.

    Args:
        source: A path, or an open file such as an `io.StringIO`. It may be compressed.
        table_order: The order of the numbers in UAI and XDSL tables, on which tools differ. The
            default is the standard one, with a warning if the file looks like another tool's.
        **limits: See `Limits`.
    """
    network = object.__new__(Network)
    network._native, warnings = _native.Network.read(
        native_source(source), table_order, start(limits)
    )
    network.warnings = logged(warnings)
    return network


def _names(names: Names) -> list[str]:
    if isinstance(names, str) or not isinstance(names, Iterable):
        return [str(names)]
    return [str(name) for name in names]


def _states(states: Iterable[Name] | int) -> list[str]:
    return _names(states if isinstance(states, Iterable) else range(states))


def _table(
    scope: list[str], values: ArrayLike, states: Mapping[str, list[str]]
) -> tuple[list[str], list[str]]:
    for name in scope:
        if name not in states:
            raise InvalidError(f"a table names {name!r}, which is no variable")
    return scope, entries(values, tuple(len(states[name]) for name in scope))


def _evidence(
    file: Source | None,
    given: Mapping[Any, Name] | None,
    likelihood: Mapping[Any, Iterable[Weight]] | None,
) -> "_native._Evidence":
    return (
        None if file is None else native_source(file),
        [(str(name), str(state)) for name, state in (given or {}).items()],
        [(str(name), list(map(as_text, row))) for name, row in (likelihood or {}).items()],
    )
