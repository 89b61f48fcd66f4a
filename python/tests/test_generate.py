import runpy
from pathlib import Path

import pytest

import dpcount


def test_a_formula_has_the_shares_that_were_asked_for():
    problem = dpcount.generate(20, 2.5, clause_width=4, rho=0.3, delta=0.25, epsilon="1/2", seed=7)
    trues = dpcount.compile(problem).weights[:, 0].tolist()
    assert (problem.variables, problem.factors) == (20, 50)
    assert trues.count(0) + trues.count(1) == 5
    assert trues.count(0.5) >= 10


def test_the_seed_decides_the_formula():
    first, again, other = (dpcount.generate(10, 2, seed=seed).to_text() for seed in (1, 1, 2))
    assert first == again != other


def test_a_satisfiable_formula_can_be_asked_for():
    drawn = (dpcount.generate(10, 6, satisfiable=True, seed=seed) for seed in range(10))
    assert all(dpcount.count(problem).satisfiable for problem in drawn)
    with pytest.raises(dpcount.InvalidError):
        dpcount.generate(10, 50, satisfiable=True, max_draws=2)
    with pytest.raises(dpcount.OptionsError):
        dpcount.generate(10, 2, delta=0.7, epsilon=0.7)


def test_programs_are_counted_listed_and_drawn():
    model = dpcount.ProgramModel([1], variables=1, nodes=2, probabilities=[1])
    listed = model.all()
    assert len(set(listed)) == model.how_many() > 1
    assert {model.draw(seed).text.split("\n", 1)[1] for seed in range(100)} == set(listed)


def test_a_program_with_facts_can_be_queried():
    model = dpcount.ProgramModel(
        [1, 1],
        variables=1,
        constants=6,
        facts=6,
        probabilistic=1,
        forbid_cycles="all",
        derived_query=True,
    )
    program = model.draw(1)
    assert "--facts 6 --probabilistic 1 --rule-constants 0 --derived-query" in program.text
    (probability,) = program.infer().queries.values()
    assert 0 < probability < 1
    with pytest.raises(dpcount.OptionsError, match="need facts"):
        dpcount.ProgramModel([1], derived_query=True)


def test_diagrams_shrink_as_delta_rises(capfd):
    runpy.run_path(Path("python/examples/delta_sweep.py"), run_name="__main__")
    sizes = [int(line.split()[1]) for line in capfd.readouterr().out.splitlines()[1:]]
    assert sizes == sorted(sizes, reverse=True)
    assert sizes[0] > 10 * sizes[-1]
