"""First-order sentences and Markov logic networks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, Unpack

from . import _native
from ._count import Answer, answer_fields
from ._numbers import Real
from ._options import Limits, Method, start
from ._problem import Problem, of_native
from ._source import Source, logged, native_source, of_content


@dataclass(frozen=True, repr=False, eq=False)
class SentenceAnswer(Answer):
    """The result of `Sentence.count`: an `Answer`, and more.

    Attributes:
        queries: By atom, its share of the count. It is `None` if the count is zero.
        grounded_because: Why it was not lifted, if it was not.
    """

    queries: dict[str, Real] | None
    grounded_because: str | None

    @property
    def lifted(self) -> bool:
        """Whether the sentence and its queries were counted without grounding."""
        return self.grounded_because is None


class GroundSentence(NamedTuple):
    """A sentence as a propositional problem.

    Attributes:
        problem: It has the sentence's count.
        atoms: By ground atom, its variable. Further variables follow these.
    """

    problem: Problem
    atoms: dict[str, int]


class Sentence:
    """A first-order sentence over finite domains, from the text of a `.wfomcs` or `.mln` file.

    It never changes. Its methods take `size`, which replaces the sizes of some domains.

    Attributes:
        warnings: Where the text was in doubt.

    Raises:
        InputError: The text is malformed.
    """

    def __init__(self, text: str, name: str = "<sentence>", **limits: Unpack[Limits]) -> None:
        self._read(of_content(text, name), limits)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name} = {size}" for name, size in self.domains.items())
        return f"<dpcount.Sentence: {sizes}>"

    @property
    def domains(self) -> dict[str, int]:
        """By name, a domain's size. One that the text gives no size has 0, and needs a `size`."""
        return dict(self._native.domains())

    def count(
        self,
        size: Mapping[str, int] | None = None,
        *,
        query: str | Iterable[str] = (),
        ground: bool = False,
        exact: bool = False,
        **method: Unpack[Method],
    ) -> SentenceAnswer:
        """Counts the sentence's models. What cannot be lifted is grounded.

        Args:
            size: By domain, its size.
            query: Ground atoms, such as "smokes(Ann)", whose probabilities to find too. A bare
                predicate asks about unnamed, distinct elements.
            ground: Whether to count the grounding, even if the sentence can be lifted.
            exact: Whether a weighted count is an exact fraction.
            **method: See `Method` and `Limits`. Lifting heeds only the limits.
        """
        run, atoms = (
            start(method, Method, exact=exact),
            [query] if isinstance(query, str) else query,
        )
        atoms = list(atoms)
        answer, reason, shares = self._changed(size, atoms, run).count(ground, run)
        queries = None if shares is None else dict(zip(atoms, shares, strict=True))
        return SentenceAnswer(**answer_fields(answer), queries=queries, grounded_because=reason)

    def functions(
        self,
        notation: Literal["text", "latex", "dot"] = "text",
        *,
        size: Mapping[str, int] | None = None,
        **limits: Unpack[Limits],
    ) -> str:
        """The recursive functions or sums that give the count at any size, with base cases."""
        run = start(limits)
        return self._changed(size, [], run).functions(notation, run)

    def ground(
        self, size: Mapping[str, int] | None = None, **limits: Unpack[Limits]
    ) -> GroundSentence:
        """The sentence as a propositional problem."""
        run = start(limits)
        problem, atoms = self._changed(size, [], run).ground(run)
        return GroundSentence(of_native(problem), {atom: at for at, atom in enumerate(atoms, 1)})

    def _read(self, source: str | tuple[bytes, str], limits: Limits) -> None:
        self._native, warnings = _native.Sentence.read(source, start(limits))
        self.warnings = logged(warnings)

    def _changed(
        self, size: Mapping[str, int] | None, atoms: list[str], run: _native.Run
    ) -> _native.Sentence:
        return self._native.changed(list((size or {}).items()), atoms, run)


def read_sentence(source: Source, **limits: Unpack[Limits]) -> Sentence:
    """Reads a `.wfomcs` file, or an `.mln` file for WFOMC or ForcLift."""
    sentence = object.__new__(Sentence)
    sentence._read(native_source(source), limits)
    return sentence
