import copy
import gzip
import io
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from pysat.formula import CNF, WCNF, Atom, CNFPlus

import dpcount
from brute_force import Case


def exactly(problem, **keywords):
    return dpcount.count(problem, exact=True, **keywords).count


@pytest.mark.parametrize(
    "clauses",
    [
        [[1, -2], [2, 3, -1], [3]],
        ((1, -2), {2, 3, -1}, range(3, 4)),
        [np.array([1, -2]), np.array([2, 3, -1], np.int8), [np.int64(3)]],
        np.array([[1, -2, 0], [2, 3, -1], [3, 0, 0]]),
        np.array([[1, 2, 3], [-2, 3, 0], [0, -1, 0]], np.int16).T,
        CNF(from_clauses=[[1, -2], [2, 3, -1], [3]]),
    ],
)
def test_clauses_come_in_many_forms(clauses):
    assert dpcount.Problem(clauses).to_text() == "c t mc\np cnf 3 3\n1 -2 0\n2 3 -1 0\n3 0\n"


def test_python_sat_formulas_keep_their_meaning():
    declared = CNF(from_clauses=[[1]])
    declared.nv = 3
    assert exactly(dpcount.Problem(declared)) == 4

    x, y, z = map(Atom, "xyz")
    assert exactly(dpcount.Problem((x & y) | (~x & z) | (y ^ z))) == 6

    bounded, soft = CNFPlus(), WCNF()
    bounded.append([[1, 2, 3], 1], is_atmost=True)
    for formula in bounded, soft:
        with pytest.raises(dpcount.InvalidError, match="more than clauses"):
            dpcount.Problem(formula)


@pytest.mark.parametrize(
    "weights",
    [
        {1: (0.3, 0.7), 2: [0.2, 0.8]},
        {1: 0.3, -1: 0.7, -2: "0.8", 2: "1/5"},
        {np.int64(1): (Fraction(3, 10), Decimal("0.7")), 2: np.array([0.2, 0.8])},
        [(0.3, 0.7), (0.2, 0.8)],
        np.array([[0.3, 0.7], [0.2, 0.8]], np.float32),
    ],
)
def test_weights_come_in_many_forms(weights):
    assert exactly(dpcount.Problem([[1, 2]], weights)) == Fraction(11, 25)


def test_a_weight_may_be_longer_than_python_prints():
    assert exactly(dpcount.Problem([[1]], {1: (10**5000, 1)})) == 10**5000


def test_the_variables_are_all_that_are_mentioned():
    assert exactly(dpcount.Problem()) == 1
    assert exactly(dpcount.Problem([[]])) == 0
    assert exactly(dpcount.Problem([[1]], {3: (1, 2)})) == 6
    assert exactly(dpcount.Problem([[1]], xors=[[-4]])) == 4
    assert exactly(dpcount.Problem([[1, 2]], show=[1, 5])) == 4
    assert exactly(dpcount.Problem([[1, 2]], show=[])) == 1


def test_factors_can_be_added():
    problem = dpcount.Problem(variables=3)
    problem.add_table([3, 1], [[2, 3], [5, 7]])
    assert [exactly(problem, assume=[2, *it]) for it in [(-3, 1), (3, -1)]] == [3, 5]
    before = copy.copy(problem)
    problem.add_cube([1, -2], "1/2")
    problem.add_xor([1, 3])
    problem.add_clause([-3, 2])
    problem.multiply(2)
    assert (exactly(problem), problem.factors, problem.task) == (2 * (3 + 1.5 + 5), 4, "wmc")
    assert exactly(before) == 2 * 17


@pytest.mark.parametrize(
    ("make", "kind", "cause"),
    [
        (
            lambda: dpcount.Problem([[1], [2, 0]]),
            dpcount.InvalidError,
            "clause 2 has the literal 0",
        ),
        (lambda: dpcount.Problem([[], [3]], variables=2), dpcount.InvalidError, "clause 2 has"),
        (lambda: dpcount.Problem(np.array([[0, 1]])), dpcount.InvalidError, "literal 0"),
        (lambda: dpcount.Problem(np.array([[1], [0]])), dpcount.InvalidError, "clause 2 has"),
        (lambda: dpcount.Problem([[2**32 + 1]]), dpcount.OptionsError, "out of range"),
        (lambda: dpcount.Problem([[2**70]]), dpcount.InvalidError, "too large"),
        (lambda: dpcount.Problem(variables=10**8), dpcount.InvalidError, "50 million"),
        (lambda: dpcount.Problem([[1.5]]), TypeError, "clause 1 is not a list of integers"),
        (lambda: dpcount.Problem([1, 2]), TypeError, "clause 1 is not a list of integers"),
        (lambda: dpcount.Problem(np.ones((2, 2))), TypeError, "matrix of integers"),
        (lambda: dpcount.Problem("a.cnf"), TypeError, "dpcount.read"),
        (lambda: dpcount.count("a.cnf"), TypeError, "dpcount.read"),
        (lambda: dpcount.Problem([], {1: 0.3}), dpcount.InvalidError, "true and of false"),
        (lambda: dpcount.Problem([], {-1: (1, 2)}), dpcount.InvalidError, "true and of false"),
        (lambda: dpcount.Problem([], {0: (1, 2)}), dpcount.InvalidError, "no variable 0"),
        (lambda: dpcount.Problem([], {1: (np.inf, 1)}), dpcount.InvalidError, "not a finite"),
        (lambda: dpcount.Problem([], {1: (None, 1)}), TypeError, "not NoneType"),
        (lambda: dpcount.Problem([[1]], show=[-1]), dpcount.InvalidError, "no variable -1"),
        (lambda: dpcount.Problem([[2]]).add_table([1], [[1, 2]]), dpcount.InvalidError, "shape"),
    ],
)
def test_what_makes_no_sense_is_refused(make, kind, cause):
    with pytest.raises(kind, match=cause):
        make()


def test_refused_clauses_change_nothing():
    problem = dpcount.Problem(variables=2)
    with pytest.raises(dpcount.InvalidError):
        problem.add_clauses([[1], [3]])
    assert problem.factors == 0


def test_files_come_as_paths_and_streams(tmp_path):
    path = Path("examples/sprinkler.cnf")
    packed = tmp_path / "packed"
    packed.write_bytes(gzip.compress(path.read_bytes()))
    streams = io.StringIO(path.read_text()), io.BytesIO(packed.read_bytes())
    for source in path, str(path), packed, *streams:
        assert exactly(dpcount.read(source)) == Fraction(11, 25)
    assert exactly(dpcount.read(path, task="mc")) == 3


def test_a_bad_file_is_named_with_its_line(tmp_path):
    (tmp_path / "bad.cnf").write_text("p cnf 2 1\n1 two 0\n")
    with pytest.raises(dpcount.InputError, match=r"bad\.cnf:2: ") as caught:
        dpcount.read(tmp_path / "bad.cnf")
    assert caught.value.line == 2
    with pytest.raises(FileNotFoundError, match=r"absent\.cnf"):
        dpcount.read(tmp_path / "absent.cnf")
    assert "header" in dpcount.read(io.StringIO("1 2 0\n"), lenient=True).warnings[0]


def test_hidden_weights_count_in_a_maximum_alone():
    head = "p cnf 2 1\nc p show 1 0\n1 2 0\nc p weight 1 2 0\nc p weight -1 1 0\nc p weight 2 5 0\n"
    whole = dpcount.read(io.StringIO(head + "c p weight -2 7 0\n"))
    assert (exactly(whole), exactly(whole, maximize=True)) == (3, 24)

    for odd in "-7", "1+2i":
        problem = dpcount.read(io.StringIO(f"{head}c p weight -2 {odd} 0\n"))
        answer = dpcount.count(problem, marginals=True, mpe=True, sample=1)
        assert (complex(answer.count), answer.mpe.literals) == (3, [1])

    one_sided = dpcount.read(io.StringIO(head))
    assert exactly(one_sided) == 3
    with pytest.raises(dpcount.InputError, match="cannot be inferred"):
        exactly(one_sided, maximize=True)


@pytest.mark.parametrize("seed", range(10))
def test_rewriting_keeps_the_count(seed):
    problem = Case.random(seed).problem()
    problem.add_table([1, 2], [1, 2, 0, "1/3"])
    count = exactly(problem)
    for dialect in "competition", "pbp":
        assert exactly(dpcount.read(io.StringIO(problem.to_text(dialect)), format=dialect)) == count
    assert exactly(problem.remove_parameters()[0]) == count


@pytest.mark.parametrize("keywords", [{}, {"clustering": "be-list", "cluster_order": "mcs"}])
def test_a_plan_can_be_stored_and_run(keywords):
    problem = dpcount.generate(20, 2, seed=3)
    plan, count = dpcount.plan(problem, **keywords), exactly(problem)
    assert dpcount.count(problem, plan=plan, engine="add").width == plan.measure(problem).width > 3
    for syntax in "jt", "td":
        stored = dpcount.read_plan(io.StringIO(plan.to_text(problem, syntax)))
        assert exactly(problem, plan=stored) == count
    with pytest.raises(dpcount.InvalidError):
        plan.measure(dpcount.generate(20, 2, seed=4))


def test_pictures_and_graphs():
    problem = dpcount.Problem([[1, -2]])
    assert problem.to_text("gr").endswith("p tw 2 1\n1 2\n")
    assert problem.draw_diagram("inv-mcs").startswith("digraph")
    assert "digraph" in dpcount.plan(problem).to_text(problem, "dot")
