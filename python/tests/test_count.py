import math
import pickle
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

import dpcount
from brute_force import Case

METHODS = [
    {},
    {"engine": "add"},
    {"engine": "dense", "simplify": False},
    {"engine": "search", "threads": 1},
    {"clustering": "bm-list", "cluster_order": "inv-lexp", "diagram_order": "mcs"},
]


@pytest.mark.parametrize("method", METHODS)
def test_counts_match_brute_force(method):
    for seed in range(30):
        case = Case.random(seed, projected=seed % 3 == 0, least_weight=-2)
        total = sum(case.terms().values())
        answer = dpcount.count(case.problem(), exact=True, **method)
        assert (answer.count, answer.satisfiable) == (total, bool(case.terms()))
        assert type(answer.count) is (int if Fraction(total).denominator == 1 else Fraction)
        assert float(dpcount.count(case.problem(), **method).count) == pytest.approx(total)


@pytest.mark.parametrize("seed", range(20))
def test_the_other_questions_match_brute_force(seed):
    case = Case.random(seed, projected=seed % 2 == 0)
    terms = case.terms()
    total = sum(terms.values())
    answer = dpcount.count(case.problem(), marginals=True, mpe=True, sample=5000, exact=True)
    shown = case.show or case.weights
    shares = {it: sum(terms[term] for term in terms if it in term) / total for it in shown}
    assert answer.marginals == pytest.approx(shares)
    assert terms[tuple(answer.mpe.literals)] == answer.mpe.weight == max(terms.values())
    seen = Counter(map(tuple, answer.samples.tolist()))
    assert seen.keys() <= terms.keys()
    assert all(abs(seen[term] / 5000 - terms[term] / total) < 0.03 for term in terms)

    sums = Counter()
    for model in case.models():
        sums[case.shown(model)] += case.weight(model)
    best = dpcount.count(case.problem(), maximize=True, exact=True)
    assert sums[tuple(best.maximizer)] == best.count == max(sums.values())


@pytest.mark.parametrize("seed", range(10))
def test_complex_weights_match_brute_force(seed):
    real = Case.random(seed, projected=seed % 3 == 0)
    weights = {it: (complex(it, -1) / 4, low) for it, (_, low) in real.weights.items()}
    case = replace(real, weights=weights)
    for exact in False, True:
        count = dpcount.count(case.problem(), exact=exact).count
        assert isinstance(count.imag, int | Fraction if exact else Decimal)
        assert complex(count) == pytest.approx(sum(case.terms().values()))


def test_no_count_is_too_large_or_too_small():
    huge = dpcount.count(dpcount.Problem(variables=100_000))
    assert huge.count == 2**100_000
    assert "count=<int of 100001 bits>" in repr(huge)

    tiny = dpcount.Problem(weights=[(-1e-30, 0)] * 1001)
    answer = dpcount.count(tiny)
    assert abs(answer.count / Decimal("-1e-30030") - 1) < 1e-9
    assert answer.log10 == pytest.approx(-30030)
    exact = dpcount.count(tiny, exact=True)
    assert exact.count == Fraction(-1, 10**30030)
    assert "Fraction(-1, <int of" in repr(exact)


def test_what_is_undefined_is_none_with_a_reason(caplog):
    answer = dpcount.count(dpcount.Problem([[1], [-1]]), marginals=True, mpe=True, sample=3)
    assert (answer.count, answer.log10, answer.satisfiable) == (0, -math.inf, False)
    assert (answer.marginals, answer.mpe, answer.samples) == (None, None, None)
    assert "there are no marginals, because the total weight is zero" in answer.warnings
    assert tuple(caplog.messages) == answer.warnings


def test_a_heuristic_alone_runs_on_diagrams():
    queens = dpcount.read("examples/queens.cnf")
    answer = dpcount.count(queens, clustering="be-tree")
    assert (answer.count, answer.engine) == (4, "add")
    assert 2 <= answer.diagrams.peak_leaves <= answer.diagrams.peak_nodes
    assert dpcount.count(queens, clustering="be-tree", engine="dense").diagrams is None


def test_answers_and_errors_can_be_pickled():
    answer = dpcount.count(Case.random(1).problem(), marginals=True, mpe=True, sample=2)
    assert repr(pickle.loads(pickle.dumps(answer))) == repr(answer)
    error = pickle.loads(pickle.dumps(dpcount.InputError("a.cnf", 3, "bad")))
    assert (str(error), error.line) == ("a.cnf:3: bad", 3)


@pytest.mark.parametrize(
    ("keywords", "kind", "cause"),
    [
        ({"engine": "fast"}, dpcount.OptionsError, "engine must be one of auto, add"),
        ({"engine": "search", "clustering": "mono"}, dpcount.OptionsError, "need the engine"),
        ({"maximize": True, "mpe": True}, dpcount.OptionsError, "a maximum has no"),
        ({"seed": -1}, dpcount.OptionsError, "seed is out of range"),
        ({"threads": 0}, dpcount.OptionsError, "threads must be"),
        ({"timeout": math.nan}, dpcount.OptionsError, "timeout must be"),
        ({"memory": 4}, dpcount.OptionsError, "such as '4G'"),
        ({"memory": "lots"}, dpcount.OptionsError, "such as '4G'"),
        ({"assume": [3]}, dpcount.InvalidError, "no variable 3"),
        ({"assume": [2**40]}, dpcount.InvalidError, "no variable"),
        ({"sample": 1.5}, TypeError, "sample: "),
        ({"plan": "a.jt"}, TypeError, "read_plan"),
        ({"exactly": True}, TypeError, "'exactly'"),
    ],
)
def test_bad_keywords_are_refused(keywords, kind, cause):
    with pytest.raises(kind, match=cause):
        dpcount.count(dpcount.Problem([[1, 2]]), **keywords)
