"""Learns the weights of a formula's variables from its samples, by gradient descent.

Each variable weighs exp(θ) when true and 1 when false. The derivative of the count's logarithm by θ
is then the variable's marginal, and the likelihood peaks where that is its observed frequency.
"""

import numpy as np
from numpy.typing import NDArray

import dpcount

VARIABLES = 30
DENSITY = 1.5
SAMPLES = 100_000
STEPS = 600
RATE = 2.0


def weights_of(thetas: NDArray[np.float64]) -> NDArray[np.float64]:
    """The weights of true and of false."""
    return np.stack([np.exp(thetas), np.ones_like(thetas)], axis=-1)


def main() -> None:
    """Prints the loss as it falls, and how far the parameters are from the true ones."""
    circuit = dpcount.compile(dpcount.generate(VARIABLES, DENSITY, seed=1))
    truth = np.random.default_rng(0).uniform(-1, 1, VARIABLES)
    frequencies = (circuit.sample(SAMPLES, weights_of(truth)) > 0).mean(axis=0)

    thetas = np.zeros(VARIABLES)
    print("step     loss  median error")
    for step in range(STEPS + 1):
        weights = weights_of(thetas)
        log_count, gradients = circuit.evaluate(weights, gradient=True, log=True)
        if step % 100 == 0:
            loss = log_count - frequencies @ thetas
            print(f"{step:>4}  {loss:7.4f}  {np.median(abs(thetas - truth)):12.4f}")
        thetas -= RATE * (gradients[:, 0] * weights[:, 0] - frequencies)


if __name__ == "__main__":
    main()
