"""Races `infer` on one thread: `python benches/networks_race.py pyagrum|einsum FOLDER`.

The folder's `answers.json` lists the networks, each with any `given` states or `evidence` file.
pyAgrum, which pip installs, finds all marginals. `numpy.einsum` finds the partition function of a
UAI file with no evidence, along a min-fill order. Loading is left out, and so is NumPy's order.
"""

import gzip
import itertools
import json
import multiprocessing
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

import dpcount

PEER_SECONDS = 60
Table = tuple[list[int], NDArray[np.float64]]


def best_of_three(work: Callable[[], Any]) -> tuple[float, Any]:
    """The seconds and the result. Work of over two seconds runs once."""
    times = []
    while len(times) < 3 and sum(times) < 2:
        start = perf_counter()
        result = work()
        times.append(perf_counter() - start)
    return min(times), result


def text_of(path: Path) -> str:
    """A file, unpacked."""
    return (gzip.decompress if path.suffix == ".gz" else bytes)(path.read_bytes()).decode()


def tables_of(path: Path) -> list[Table]:
    """The factors of a UAI file."""
    words = iter(text_of(path).split()[1:])

    def listed(kind: Callable[[str], Any]) -> list[Any]:
        return [kind(next(words)) for _ in range(int(next(words)))]

    states = listed(int)
    scopes = [listed(int) for _ in range(int(next(words)))]
    return [(it, np.reshape(listed(float), [states[at] for at in it])) for it in scopes]


def min_fill(tables: list[Table]) -> list[int]:
    """An order of elimination."""
    near: dict[int, set[int]] = {}
    for scope, _ in tables:
        for variable in scope:
            near.setdefault(variable, set()).update(set(scope) - {variable})

    def fill(variable: int) -> int:
        return sum(b not in near[a] for a, b in itertools.combinations(near[variable], 2))

    order = []
    while near:
        order.append(min(near, key=fill))
        clique = near.pop(order[-1])
        for variable in clique:
            near[variable] = (near[variable] | clique) - {variable, order[-1]}
    return order


def eliminate(tables: list[Table], order: list[int], optimize: bool) -> float:
    """The decimal logarithm of the partition function."""
    log10 = 0.0
    for variable in order:
        bucket = [table for table in tables if variable in table[0]]
        tables = [table for table in tables if variable not in table[0]]
        axes = sorted({it for scope, _ in bucket for it in scope})
        operands = [it for scope, values in bucket for it in (values, [*map(axes.index, scope)])]
        kept = [it for it in axes if it != variable]
        result = np.einsum(*operands, [*map(axes.index, kept)], optimize=optimize)
        greatest = result.max()
        log10 += np.log10(greatest)
        tables.append((kept, result / greatest))
    return log10


def race_einsum(path: Path) -> str:
    """Our seconds, and the speed-ups over plain `einsum` and over `optimize=True`."""
    ours, inference = best_of_three(partial(dpcount.read_network(path).infer, threads=1))
    tables, line = tables_of(path), f"{ours:9.4f}"
    for optimize in False, True:
        seconds, log10 = best_of_three(partial(eliminate, tables, min_fill(tables), optimize))
        np.testing.assert_allclose(log10, inference.log10)
        line += f"{seconds / ours:9.1f}"
    return line


def with_pyagrum(path: Path, given: dict[str, Any], results: Connection) -> None:
    """Sends the seconds for all marginals."""
    import pyagrum

    pyagrum.setNumberOfThreads(1)
    text, suffix = text_of(path), Path(path.name.removesuffix(".gz")).suffix
    with tempfile.NamedTemporaryFile("w", suffix=suffix) as file:
        file.write(text)
        file.flush()
        is_markov = text.startswith("MARKOV")
        model = (pyagrum.loadMRF if is_markov else pyagrum.loadBN)(file.name)

    def marginals() -> list[Any]:
        engine = (pyagrum.ShaferShenoyMRFInference if is_markov else pyagrum.LazyPropagation)(model)
        engine.setEvidence(given)
        engine.makeInference()
        return [engine.posterior(node) for node in model.nodes()]

    results.send(best_of_three(marginals)[0])


def race_pyagrum(path: Path, known: dict[str, Any]) -> str:
    """Our seconds, and the speed-up."""
    network, given = dpcount.read_network(path), known.get("given", {})
    if "evidence" in known:
        # pyAgrum reads no evidence file, so both sides are told every state that is certain.
        marginals = network.infer("mar", evidence=path.parent / known["evidence"]).marginals
        given = {
            name: state
            for name, shares in marginals.items()
            for state, share in shares.items()
            if share == 1
        }
    ours, _ = best_of_three(partial(network.infer, "mar", given=given, threads=1))

    results, sender = multiprocessing.Pipe(duplex=False)
    peer = multiprocessing.Process(target=with_pyagrum, args=(path, given, sender))
    peer.start()
    sender.close()
    try:
        outcome = f"{results.recv() / ours:9.1f}" if results.poll(PEER_SECONDS) else "  timeout"
    except EOFError:
        outcome = "   failed"
    peer.kill()
    return f"{ours:9.4f}{outcome}"


if __name__ == "__main__":
    peer, folder = sys.argv[1], Path(sys.argv[2])
    for name, known in json.loads((folder / "answers.json").read_text()).items():
        path = folder / name
        line = race_einsum(path) if peer == "einsum" else race_pyagrum(path, known)
        print(f"{line}  {name}", flush=True)
