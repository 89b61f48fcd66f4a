"""Small random problems, and their terms by enumeration."""

import itertools
import math
import random
from dataclasses import dataclass
from fractions import Fraction

import dpcount


@dataclass(frozen=True)
class Case:
    clauses: list[list[int]]
    xors: list[list[int]]
    weights: dict[int, tuple[Fraction, Fraction]]
    show: list[int] | None

    @classmethod
    def random(cls, seed, projected=False, least_weight=1):
        rng = random.Random(seed)
        variables = range(1, rng.randint(4, 7) + 1)

        def literals():
            return [rng.choice([1, -1]) * it for it in rng.sample(variables, rng.randint(2, 3))]

        def weight():
            return Fraction(rng.randint(least_weight, 5), rng.randint(1, 4))

        return cls(
            clauses=[literals() for _ in range(rng.randint(1, len(variables)))],
            xors=[literals() for _ in range(seed % 2)],
            weights={variable: (weight(), weight()) for variable in variables},
            show=sorted(rng.sample(variables, 3)) if projected else None,
        )

    def problem(self):
        return dpcount.Problem(self.clauses, self.weights, xors=self.xors, show=self.show)

    def weight(self, literals):
        return math.prod(self.weights[abs(literal)][literal < 0] for literal in literals)

    def models(self):
        for model in itertools.product(*((variable, -variable) for variable in self.weights)):
            holding = [[sum(it in model for it in row) for row in rows] for rows in self.rows()]
            if all(holding[0]) and all(count % 2 for count in holding[1]):
                yield model

    def rows(self):
        return self.clauses, self.xors

    def shown(self, model):
        return tuple(it for it in model if self.show is None or abs(it) in self.show)

    def terms(self):
        """By assignment of the shown variables that extends to a model, its weight."""
        return {part: self.weight(part) for part in map(self.shown, self.models())}
