"""ProbLog programs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Unpack

from . import _native
from ._errors import InvalidError
from ._numbers import Real
from ._options import Limits, Method, start
from ._problem import Problem, of_native
from ._results import Result
from ._source import Source, native_source, of_content


@dataclass(frozen=True, repr=False, eq=False)
class ProgramInference(Result):
    """The result of `Program.infer`.

    Attributes:
        queries: By ground atom, written with no blanks, its probability given the evidence.
        probability: That of the evidence.
        log10: Its logarithm.
        width: The most variables at one step of the plan.
        method: What the engine did, in words for people.
    """

    queries: dict[str, Real]
    probability: Real
    log10: float
    width: int
    method: str


class GroundProgram(NamedTuple):
    """The part of a program that its queries and evidence need.

    Attributes:
        problem: Its count is the probability of the evidence.
        queries: By ground atom, the variable that is true where it holds.
    """

    problem: Problem
    queries: dict[str, int]


class Program:
    """A ProbLog program, from its text. It never changes.

    Attributes:
        text: The program.
        name: What errors call it.
        warnings: What was doubtful in drawing it, if it was drawn.

    Raises:
        InputError: The text is malformed.
    """

    warnings: tuple[str, ...] = ()

    def __init__(self, text: str, name: str = "<program>", **limits: Unpack[Limits]) -> None:
        run = start(limits)
        self.text, self.name = _native.read_text(of_content(text, name), run)
        _native.Program.check([(self.text, self.name)], run)

    def __repr__(self) -> str:
        return f"<dpcount.Program: {self.name}>"

    def infer(
        self,
        ask: str | Iterable[str] = (),
        *,
        given: Mapping[str, bool] | None = None,
        max_steps: int | None = None,
        exact: bool = False,
        **method: Unpack[Method],
    ) -> ProgramInference:
        """Answers the program's queries, given its evidence.

        Args:
            ask: More queries, such as "path(a,_)".
            given: More evidence: by ground atom, whether it holds.
            max_steps: After how many steps to give up on grounding. The default is 20 million.
            exact: Whether the probabilities are exact fractions.
            **method: See `Method` and `Limits`.

        Raises:
            InputError: The program has a negative cycle, or cannot be grounded.
            InvalidError: There are queries, and the evidence is impossible.
        """
        run = start(method, Method, exact=exact)
        ground = _native.Program(self._texts(ask, given), max_steps, run)
        fields = ground.infer(run)
        if fields["probability"] == 0 and ground.has_queries:
            raise InvalidError("the evidence is impossible, so nothing can be inferred from it")
        fields["queries"] = dict(fields["queries"])
        return ProgramInference(**fields)

    def ground(
        self,
        ask: str | Iterable[str] = (),
        *,
        given: Mapping[str, bool] | None = None,
        max_steps: int | None = None,
        **limits: Unpack[Limits],
    ) -> GroundProgram:
        """The program as a weighted formula. The arguments are those of `infer`."""
        run = start(limits)
        problem, queries = _native.Program(self._texts(ask, given), max_steps, run).problem(run)
        return GroundProgram(of_native(problem), dict(queries))

    def _texts(
        self, ask: str | Iterable[str], given: Mapping[str, bool] | None
    ) -> list[tuple[str, str]]:
        texts = [(self.text, self.name)]
        for atom, holds in (given or {}).items():
            if holds not in (True, False):
                raise TypeError(f"{atom} must be given as True or False, not {holds!r}")
            texts.append((f"evidence(({atom}), {'true' if holds else 'false'}).", f"given {atom}"))
        for goal in [ask] if isinstance(ask, str) else ask:
            texts.append((f"query(({goal.rstrip().rstrip('.')})).", f"ask {goal}"))
        return texts


def read_program(source: Source, **limits: Unpack[Limits]) -> Program:
    """Reads a ProbLog program from a path or an open file, which may be compressed."""
    return Program(*_native.read_text(native_source(source), start(limits)), **limits)
