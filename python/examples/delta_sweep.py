"""Shows decision diagrams shrinking as δ, the share of variables that weigh 0 and 1, rises.

ε, the share that weigh 0.5, does far less.
"""

from statistics import median

import dpcount

VARIABLES = 30
DENSITY = 2.2
FORMULAS = 5
SHARES = 0, 0.2, 0.4, 0.6, 0.8, 1


def peak_nodes(problem: dpcount.Problem) -> int:
    """The size of the largest diagram. Simplification would hide what the weights do to it."""
    diagrams = dpcount.count(problem, engine="add", simplify=False).diagrams
    return diagrams.peak_nodes if diagrams else 0


def median_size(delta: float = 0, epsilon: float = 0) -> float:
    """Each seed keeps its clauses, so only the weights change."""
    return median(
        peak_nodes(dpcount.generate(VARIABLES, DENSITY, delta=delta, epsilon=epsilon, seed=seed))
        for seed in range(FORMULAS)
    )


def main() -> None:
    """Prints the median size at each share."""
    print("share  as delta  as epsilon")
    for share in SHARES:
        print(f"{share:>5}  {median_size(delta=share):>8}  {median_size(epsilon=share):>10}")


if __name__ == "__main__":
    main()
