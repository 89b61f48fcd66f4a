"""Random formulas and programs. Equal arguments give what the command's equal flags do."""

from collections.abc import Iterable
from typing import Literal, Unpack

from . import _native
from ._errors import OptionsError
from ._numbers import Weight, as_text
from ._options import Limits, start
from ._problem import Problem, of_native
from ._program import Program
from ._source import logged


def generate(
    variables: int,
    density: Weight,
    *,
    clause_width: int = 3,
    rho: Weight = 0,
    delta: Weight = 0,
    epsilon: Weight = 0,
    seed: int = 0,
    satisfiable: bool = False,
    max_draws: int | None = None,
    **limits: Unpack[Limits],
) -> Problem:
    """Draws a weighted formula from Dilkas's model.

    Args:
        variables: ν, how many there are.
        density: μ: there are ⌊νμ⌋ clauses.
        clause_width: κ, the literals in a clause.
        rho: ρ, from 0 to 1: a bias towards variables that share a clause. It lowers treewidth.
        delta: δ, the share of variables whose literals weigh 0 and 1.
        epsilon: ε, the share whose literals both weigh 0.5. It is at most 1 − δ.
        seed: With the same seed, δ and ε change only the weights.
        satisfiable: Whether to redraw the clauses until they have a model.
        max_draws: After how many draws to give up on that. The default is 1,000.
        **limits: See `Limits`.
    """
    shares = {"density": density, "rho": rho, "delta": delta, "epsilon": epsilon}
    keywords = {name: as_text(share) for name, share in shares.items()} | {
        "variables": variables,
        "clause_width": clause_width,
        "satisfiable": satisfiable,
        "max_draws": max_draws,
    }
    return of_native(_native.generate(keywords, start(limits, seed=seed)))


class ProgramModel:
    """The logic programs within some bounds, as in Dilkas's thesis.

    Args:
        arities: One for each predicate. These are named `p0`, `p1`, and so on.
        variables: How many a clause may have.
        constants: How many may appear.
        nodes: The most in the tree of a body.
        clauses: The most in a program. The default is one for each predicate.
        forbid_cycles: The cycles among predicates to rule out. "negative" stratifies a program.
        independent: Pairs of predicates, by number, that depend on none in common.
        empty_bodies: Whether a rule may have no body. By default it may, but with `facts` only if
            all cycles are forbidden.
        probabilities: Each rule takes one of these. The default is 0.1 to 0.9, and without `facts`
            1 too.
        facts: How many ground facts to add, with a query that is none of them.
        probabilistic: The share of those that have a probability. The default is 0.5.
        rule_constants: With `facts`, how many of the constants the rules may use. The default is
            none, unless there are no variables.
        derived_query: With `facts`, whether to query a rule's head, and make its body true.

    Raises:
        OptionsError: No program fits.
    """

    def __init__(
        self,
        arities: Iterable[int],
        *,
        variables: int = 2,
        constants: int = 0,
        nodes: int = 3,
        clauses: int | None = None,
        forbid_cycles: Literal["none", "negative", "all"] = "none",
        independent: Iterable[tuple[int, int]] = (),
        empty_bodies: bool | None = None,
        probabilities: Iterable[Weight] | None = None,
        facts: int | None = None,
        probabilistic: Weight | None = None,
        rule_constants: int | None = None,
        derived_query: bool = False,
    ) -> None:
        if facts is None and (derived_query or (probabilistic, rule_constants) != (None, None)):
            raise OptionsError("probabilistic, rule_constants and derived_query need facts")
        keywords = {
            "arities": list(arities),
            "variables": variables,
            "constants": constants,
            "nodes": nodes,
            "clauses": clauses,
            "forbid_cycles": forbid_cycles,
            "independent": list(independent),
            "empty_bodies": empty_bodies,
            "probabilities": None if probabilities is None else list(map(as_text, probabilities)),
            "facts": facts,
            "probabilistic": None if probabilistic is None else as_text(probabilistic),
            "rule_constants": rule_constants,
            "derived_query": derived_query,
        }
        self._native = _native.ProgramModel(keywords)

    def draw(self, seed: int = 0, **limits: Unpack[Limits]) -> Program:
        """A random program. Every set of rules is equally likely, unless its `warnings` say not."""
        text, is_uniform = self._native.draw(start(limits, seed=seed))
        program = Program(text, f"<program {seed}>", **limits)
        if not is_uniform:
            program.warnings = logged(["the constraints are too tight for a uniform draw"])
        return program

    def how_many(self, **limits: Unpack[Limits]) -> int:
        """The number of sets of rules, whatever their probabilities."""
        return self._native.how_many(start(limits))

    def all(self, seed: int = 0, **limits: Unpack[Limits]) -> list[str]:
        """The text of each set of rules, with random probabilities. There may be ten million."""
        return self._native.all(start(limits, seed=seed))
