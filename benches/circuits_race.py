"""Races circuits against PySDD: `python benches/circuits_race.py FILE…`.

Each side compiles a file and evaluates 1,000 random sets of weights with gradients, on one thread.
PySDD gets 20 seconds to compile, and its time leaves out fetching the gradients from it.
"""

import multiprocessing
import sys
import tempfile
from multiprocessing.connection import Connection
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter

import numpy as np
from numpy.typing import NDArray
from pysdd.sdd import SddManager

import dpcount

ROWS = 1000
COMPILE_SECONDS = 20
EVALUATE_SECONDS = 5
"""After this long, PySDD's time for the other rows is extrapolated."""


def with_pysdd(text: str, weights: NDArray[np.float64], results: Connection) -> None:
    """Sends the seconds to compile, and then those to evaluate with the first row's gradient."""
    lines, variables = text.splitlines(), weights.shape[1]
    shows = [line.split()[3:-1] for line in lines if line.startswith("c p show")]
    hidden = np.isin(np.arange(variables + 1), np.array(shows, int), invert=True) & bool(shows)
    with tempfile.NamedTemporaryFile("w") as file:
        file.writelines(f"{line}\n" for line in lines if not line.startswith("c"))
        file.flush()
        start = perf_counter()
        manager, root = SddManager.from_cnf_file(file.name.encode(), b"balanced")
    if shows:
        root = manager.exists_multiple(hidden.astype(np.intc), root)
    results.send(perf_counter() - start)

    # Its order is -n, …, -1, 1, …, n. The two weights of a hidden variable sum to 1.
    rows = np.hstack([weights[:, ::-1, 1], weights[:, :, 0]])
    start, counter, done = perf_counter(), root.wmc(log_mode=False), 0
    while done < ROWS and perf_counter() - start < EVALUATE_SECONDS:
        counter.set_literal_weights_from_array(rows[done])
        counter.propagate()
        done += 1
    seconds = (perf_counter() - start) * ROWS / done
    counter.set_literal_weights_from_array(rows[0])
    counter.propagate()
    gradient = np.array([counter.literal_derivative(1 + at) for at in range(variables)])
    results.send((seconds, np.where(hidden[1:], 0, gradient)))


def race(path: str) -> float | None:
    """Prints a line, and gives the speed-up if PySDD compiles the file."""
    problem = dpcount.read(path)
    chances = np.random.default_rng(0).uniform(0.05, 0.95, (ROWS, problem.variables))
    weights = np.stack([chances, 1 - chances], axis=-1)

    results, sender = multiprocessing.Pipe(duplex=False)
    peer = multiprocessing.Process(target=with_pysdd, args=(problem.to_text(), weights, sender))
    peer.start()
    sender.close()
    if not results.poll(COMPILE_SECONDS):
        peer.kill()
        print(f"{'PySDD did not compile':>45}  {Path(path).name}", flush=True)
        return None
    compiling, (evaluating, expected) = results.recv(), results.recv()

    start = perf_counter()
    circuit = dpcount.compile(problem, threads=1)
    compiled = perf_counter()
    _, gradients = circuit.evaluate(weights, gradient=True, threads=1)
    ours = compiled - start, perf_counter() - compiled
    np.testing.assert_allclose(gradients[0, :, 0].astype(float), expected, 1e-8, 1e-250)

    gain = (compiling + evaluating) / sum(ours)
    times = "".join(f"{seconds:9.4f}" for seconds in (compiling, evaluating, *ours))
    print(f"{times}{gain:9.1f}  {Path(path).name}", flush=True)
    return gain


if __name__ == "__main__":
    print("    PySDD: compile, evaluate; ours: the same; speed-up")
    gains = [gain for gain in map(race, sys.argv[1:]) if gain]
    print(f"on {len(gains)} files, dpcount is {geometric_mean(gains):.1f} times as fast")
