import math
from fractions import Fraction

import pytest

import dpcount

COINS = "0.5::heads(1). 0.25::heads(2). some :- heads(_). query(some)."


def test_a_program_answers_its_queries_and_those_asked():
    program = dpcount.Program(COINS)
    assert float(program.infer().queries["some"]) == pytest.approx(5 / 8)
    inference = program.infer("heads(_)", given={"some": True}, exact=True)
    assert inference.probability == Fraction(5, 8)
    assert inference.queries == {"some": 1, "heads(1)": Fraction(4, 5), "heads(2)": Fraction(2, 5)}


def test_a_ground_program_has_the_same_probabilities():
    program = dpcount.read_program("examples/programs/smokers.pl")
    problem, queries = program.ground()
    marginals, expected = dpcount.count(problem, marginals=True).marginals, program.infer().queries
    assert len(queries) == 3
    for atom, variable in queries.items():
        assert marginals[variable] == pytest.approx(float(expected[atom]))


def test_a_bad_program_is_refused():
    with pytest.raises(dpcount.InputError, match="<program>:2"):
        dpcount.Program("a.\nb :- (.")
    with pytest.raises(dpcount.InputError, match="steps"):
        dpcount.Program("n(0). n(s(X)) :- n(X). query(n(_)).").infer(max_steps=100)
    with pytest.raises(dpcount.InvalidError, match="impossible"):
        dpcount.Program(COINS).infer(given={"some": False, "heads(1)": True})
    with pytest.raises(TypeError, match="True or False"):
        dpcount.Program(COINS).infer(given={"some": "false"})


@pytest.mark.parametrize(("guests", "seats"), [(0, 2), (3, 3), (2, 4)])
def test_a_sentence_is_counted_lifted_and_ground(guests, seats):
    sentence = dpcount.read_sentence("examples/sentences/partial-injections.wfomcs")
    size = {"guest": guests, "seat": seats}
    expected = sum(math.comb(guests, k) * math.perm(seats, k) for k in range(guests + 1))
    lifted, ground = sentence.count(size), sentence.count(size, ground=True)
    assert (lifted.count, lifted.lifted) == (expected, True)
    assert (ground.count, ground.lifted) == (expected, False)
    problem, atoms = sentence.ground(size)
    assert (dpcount.count(problem).count, len(atoms)) == (expected, guests * seats)
    assert sentence.domains == {"guest": 2, "seat": 3}


def test_a_sentence_answers_queries():
    sentence = dpcount.Sentence("\\exists X: (P(X))\nV = {a, b}\n")
    assert sentence.count(query=["P(a)", "P"], exact=True).queries == dict.fromkeys(
        ["P(a)", "P"], Fraction(2, 3)
    )
    assert "align" in sentence.functions("latex")
    with pytest.raises(dpcount.InvalidError, match="no predicate"):
        sentence.count(query="Q(a)")
    with pytest.raises(dpcount.OptionsError, match="size is out of range"):
        sentence.count({"V": -1})
