import io
from fractions import Fraction

import numpy as np
import pytest

import dpcount

STATES = {"a": 2, "b": 3, "c": 4, "d": 2}
SCOPES = ["a", "ab", "ac", "bcd"]


def random_network(seed, kind):
    """The network, and its joint distribution with an axis for each variable."""
    rng = np.random.default_rng(seed)
    tables = [rng.uniform(0.1, 1, [STATES[name] for name in scope]) for scope in SCOPES]
    network = dpcount.Network(STATES, zip(map(tuple, SCOPES), tables, strict=True), kind)
    return network, np.einsum(",".join(SCOPES) + "->abcd", *tables)


@pytest.mark.parametrize("kind", ["bayesian", "markov"])
@pytest.mark.parametrize("seed", range(5))
def test_every_query_matches_the_joint_distribution(seed, kind):
    network, joint = random_network(seed, kind)
    evidence = {"given": {"d": 1}, "likelihood": {"b": [0.5, 1, 2]}}
    joint = joint[..., 1] * np.array([0.5, 1, 2])[:, None]
    total = joint.sum()
    assert (network.kind, network.variables["b"]) == (kind, ("0", "1", "2"))
    assert float(network.infer(**evidence).probability) == pytest.approx(total)

    marginals = network.infer("mar", **evidence).marginals
    assert list(marginals["c"].values()) == pytest.approx(joint.sum(axis=(0, 1)) / total)
    assert marginals["d"] == {"0": 0, "1": 1}
    pair = joint.sum(axis=1).T
    np.testing.assert_allclose(
        network.infer("joint", over=["c", "a"], **evidence).joint, pair / total
    )

    for query, over, table, names in ("mpe", (), joint, "abc"), ("map", ["c", "a"], pair, "ca"):
        best = network.infer(query, over=over, **evidence)
        assert table[tuple(int(best.assignment[name]) for name in names)] == table.max()
        assert float(best.probability) == pytest.approx(table.max()) == 10**best.log10
        assert float(best.evidence_probability) == pytest.approx(total)


@pytest.mark.parametrize("encoding", ["cw", "pbp", "d02", "sbk05"])
def test_an_encoding_counts_to_the_probability(encoding):
    commute = dpcount.read_network("examples/networks/commute.bif")
    problem, literals = commute.encode(encoding, evidence="examples/networks/late.inst")
    assert dpcount.count(problem, exact=True).count == Fraction("0.2755")
    both = commute.infer(given={"arrival": "late", "weather": "snow"}, exact=True).probability
    assert dpcount.count(problem, assume=literals["weather"]["snow"], exact=True).count == both


def test_what_makes_no_sense_is_refused():
    commute = dpcount.read_network("examples/networks/commute.bif")
    impossible = {"traffic": "heavy", "arrival": "early"}
    assert commute.infer(given=impossible).probability == 0
    for call, cause in [
        (lambda: commute.infer("mar", given=impossible), "impossible"),
        (lambda: commute.infer(given={"weather": "hail"}), "hail"),
        (lambda: commute.infer("joint", over="wind"), "wind"),
        (lambda: commute.infer("joint"), "variable"),
        (lambda: commute.infer("mar", over="weather"), "variable"),
        (lambda: commute.infer(likelihood={"weather": [1, 2]}), "3"),
        (lambda: commute.infer("all"), "query must be one of"),
        (lambda: dpcount.Network({"a": 2}, {"b": [1, 0]}), "'b'"),
        (lambda: dpcount.Network({"a": 2, "b": 3}, {("a", "b"): np.ones((3, 2))}), "shape"),
        (lambda: dpcount.read_network(io.StringIO("MARKOV\n1\nx")), "<stream>:3"),
    ]:
        with pytest.raises(dpcount.Error, match=cause):
            call()
