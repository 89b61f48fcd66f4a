import io
import math
import runpy
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import nnf
import nnf.dsharp
import numpy as np
import pytest
from pysdd import util

import dpcount
from brute_force import Case


def total(case, weights):
    return sum(replace(case, weights=weights).terms().values())


def as_array(weights):
    return np.array(list(weights.values()), dtype=float)


@pytest.mark.parametrize("seed", range(40))
def test_gradients_match_exact_differences(seed):
    case = Case.random(seed, projected=seed % 3 == 0, least_weight=-3)
    value, gradient = dpcount.compile(case.problem()).evaluate(gradient=True)
    count = total(case, case.weights)
    assert value == pytest.approx(count, abs=1e-9)
    for variable, (true, false) in case.weights.items():
        moved = [case.weights | {variable: pair} for pair in [(true + 1, false), (true, false + 1)]]
        differences = [total(case, weights) - count for weights in moved]
        assert list(gradient[variable - 1]) == pytest.approx(differences, abs=1e-9)


def test_results_have_the_shape_of_the_batch():
    circuit = dpcount.compile(dpcount.Problem([[1, 2]], variables=3))
    for batch in [(), (0,), (1,), (20,), (2, 5)]:
        weights = np.random.default_rng(0).uniform(0.1, 1, (*batch, 2, 3)).swapaxes(-1, -2)
        sums = weights.sum(axis=-1)
        expected = (sums[..., 0] * sums[..., 1] - weights[..., :2, 1].prod(axis=-1)) * sums[..., 2]
        values, gradients = circuit.evaluate(weights, gradient=True)
        assert (values.shape, gradients.shape) == (batch, weights.shape)
        np.testing.assert_allclose(values, expected)
        logarithms, ratios = circuit.evaluate(weights, gradient=True, log=True)
        np.testing.assert_allclose(logarithms, np.log(expected))
        np.testing.assert_allclose(ratios, gradients / expected[..., None, None])
    assert circuit.evaluate([[1, 1], [Fraction(1, 2), 1], [True, 0]]) == 2
    assert list(dpcount.compile(dpcount.Problem()).evaluate(np.empty((3, 0, 2)))) == [1, 1, 1]


def test_nothing_underflows():
    circuit = dpcount.compile(dpcount.Problem(variables=500))
    value = circuit.evaluate(np.full((500, 2), 0.05))
    assert np.log10(value) == pytest.approx(-500)

    tiny = np.full((500, 2), 0.5e-30)
    with pytest.raises(dpcount.InvalidError, match="log=True"):
        circuit.evaluate(tiny)
    logarithm, gradient = circuit.evaluate(tiny, gradient=True, log=True)
    assert logarithm == pytest.approx(-15_000 * math.log(10))
    assert gradient.dtype == np.float64
    np.testing.assert_allclose(gradient, 1e30)
    assert circuit.evaluate(np.zeros((500, 2)), gradient=True, log=True)[0] == -math.inf


def test_a_conditioned_circuit_counts_and_samples_its_own_models():
    case = Case.random(5)
    whole = dpcount.compile(case.problem())
    terms = {model: weight for model, weight in case.terms().items() if model[:2] == (1, -2)}
    part, count = whole.condition([1]).condition([-2]), sum(terms.values())
    assert len(terms) > 1
    assert part.evaluate() == pytest.approx(count)
    assert whole.evaluate() == pytest.approx(total(case, case.weights))

    samples = part.sample(20_000, seed=1)
    assert (samples == part.sample(20_000, as_array(case.weights), seed=1)).all()
    seen = Counter(map(tuple, samples.tolist()))
    assert seen.keys() <= terms.keys()
    for model, weight in terms.items():
        assert seen[model] / 20_000 == pytest.approx(weight / count, abs=0.015)


def test_what_makes_no_sense_is_refused():
    circuit = dpcount.compile(dpcount.Problem([[1, 2]], show=[1]))
    ones = np.ones((2, 2))
    for call, cause in [
        (lambda: circuit.evaluate(np.ones((3, 2))), r"must end in \(2, 2\)"),
        (lambda: circuit.evaluate([ones, ones * math.nan]), "row 2 gives variable 1"),
        (lambda: circuit.evaluate([[Fraction(1, 10**400), 1], [1, 1]]), "too small"),
        (lambda: circuit.condition([2]).evaluate(), "hidden"),
        (lambda: circuit.sample(1, -ones), "negative"),
        (lambda: circuit.sample(1, 0 * ones), "zero"),
        (lambda: circuit.sample(1, [ones]), "not a batch"),
    ]:
        with pytest.raises(dpcount.InvalidError, match=cause):
            call()
    with pytest.raises(TypeError, match="real weights"):
        circuit.evaluate(ones * 1j)
    with pytest.raises(dpcount.MemoryLimitError):
        circuit.sample(10**15)


@pytest.mark.parametrize("seed", range(40))
def test_other_packages_read_the_written_circuit(seed, tmp_path):
    case = Case.random(seed, projected=seed % 3 == 0)
    text, terms = dpcount.decision_dnnf(case.problem()).to_text("c2d"), case.terms()

    sentence = nnf.dsharp.load(io.StringIO(text))
    assert sentence.decomposable()
    assert sentence.deterministic()
    assert sentence.smooth()
    assert sentence.model_count() == len(terms)

    (tmp_path / "circuit.nnf").write_text(text)
    weights = {
        literal: float(case.weight([literal]))
        for variable in case.weights
        for literal in (variable, -variable)
    }
    count = util.nnf_file_wmc(tmp_path / "circuit.nnf", weights)
    assert count == pytest.approx(sum(terms.values()))


def test_a_dnnf_keeps_the_multiplier_apart():
    problem = dpcount.Problem([[1, 2]])
    problem.multiply("1/3")
    dnnf = dpcount.decision_dnnf(problem, assume=[-1])
    assert (dnnf.multiplier, dnnf.to_text("d4")) == (Fraction(1, 3), "o 1 0\nt 2 0\n1 2 -1 2 0\n")
    assert dpcount.compile(problem).evaluate() == pytest.approx(1)


def test_gradient_descent_finds_the_weights(capfd):
    runpy.run_path("python/examples/learn_weights.py", run_name="__main__")
    rows = [line.split() for line in capfd.readouterr().out.splitlines()[1:]]
    _, losses, errors = ([float(cell) for cell in column] for column in zip(*rows, strict=True))
    assert losses == sorted(losses, reverse=True)
    assert errors[-1] < 0.03 < 0.3 < errors[0]
