import itertools
import pickle

import networkx as nx
import numpy as np
import oracles
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import lowcross as lc

STORAGES = st.sampled_from(["auto", "sparse", "packed"])


def named_sets(system):
    return [set(system.elements[row == 1].tolist()) for row in system.to_sparse().toarray()]


@given(
    oracles.matrices(140), STORAGES, st.sampled_from([np.asarray, sparse.coo_array, pd.DataFrame])
)
def test_ranges_come_back_as_given(a, storage, form):
    system = pickle.loads(pickle.dumps(lc.SetSystem.from_matrix(form(a), storage=storage)))
    assert (system.m, system.n) == a.shape
    assert np.array_equal(system.to_sparse().toarray(), a)
    assert system.range_sizes.tolist() == a.sum(axis=1).tolist()
    assert system.reduced.m == len({tuple(row ^ row[0]) for row in a} - {(False,) * system.n})


@given(oracles.matrices(80), STORAGES, st.data())
def test_crossings_under_any_labels(a, storage, data):
    n = a.shape[1]
    labels = data.draw(st.lists(st.sampled_from([-3, 7, "7", "x", 2.5]), min_size=n, max_size=n))
    system = lc.SetSystem.from_matrix(a, storage=storage)
    expected = oracles.crossings(oracles.as_sets(a), labels)
    assert lc.crossings(system, labels).tolist() == expected
    assert lc.crossing_number(system, dict(enumerate(labels))) == max(expected, default=0)


@pytest.mark.parametrize("radius", [0, 1, 2, 3, 10**9])
@pytest.mark.parametrize("edges", [0, 60, 400])
def test_balls_are_those_of_networkx(radius, edges):
    graph = nx.gnm_random_graph(200, edges, seed=1, directed=True)
    plain = graph.to_undirected()
    expected = [set(nx.single_source_shortest_path_length(plain, v, radius)) for v in graph]
    pairs = np.array(list(graph.edges), int).reshape(-1, 2)
    for system in (
        lc.SetSystem.from_graph(graph, radius),
        lc.SetSystem.from_graph(nx.to_scipy_sparse_array(graph), radius),
        lc.SetSystem.from_graph(pairs, radius, elements=range(200)),
    ):
        assert named_sets(system) == expected


def test_names_are_kept():
    system = lc.SetSystem.from_sets({"r": [2, "2", 2], "s": []}, elements=["2", 2, (0, 1)])
    assert named_sets(system) == [{2, "2"}, set()]
    assert system.ranges.tolist() == ["r", "s"]
    assert lc.SetSystem.from_graph([("b", "a"), ("a", "a")]).elements.tolist() == ["a", "b"]
    assert lc.SetSystem.from_graph(nx.grid_2d_graph(1, 2)).elements.tolist() == [(0, 0), (0, 1)]
    frame = pd.DataFrame([[1, 0]], index=["r"], columns=["x", "y"])
    assert named_sets(lc.SetSystem.from_matrix(frame)) == [{"x"}]


def test_storage_suits_the_density():
    assert lc.generators.grid(500).storage == "packed"
    assert lc.generators.power_law(500, 3, seed=0).storage == "sparse"


def test_input_is_left_alone():
    a = sparse.csr_array(([1, 0, 1], [2, 0, 1], [0, 3]), shape=(1, 3))
    lc.partition(lc.SetSystem.from_matrix(a), 2)
    assert a.indices.tolist() == [2, 0, 1]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda s: s.from_matrix([[0, np.nan]]), "holds NaN"),
        (lambda s: s.from_matrix([[0, 2]]), "holds 2"),
        (lambda s: s.from_matrix(sparse.csr_array([[0, 0.5]])), "holds 0.5"),
        (lambda s: s.from_matrix([["0", "1"]]), "holds '0'"),
        (lambda s: s.from_matrix(pd.DataFrame([[1, pd.NA]])), "missing"),
        (lambda s: s.from_matrix([[0, 1], [1]]), "differ in length"),
        (lambda s: s.from_matrix([0, 1]), "shape"),
        (lambda s: s.from_matrix(np.empty((3, 0))), "at least one element"),
        (lambda s: s.from_matrix([[0, 1]], elements="aa"), "'a' occurs more than once"),
        (lambda s: s.from_matrix([[0, 1]], points=[[0], [np.inf]]), "point 1"),
        (lambda s: s.from_sets([]), "at least one element"),
        (lambda s: s.from_sets(["ab"]), "range 0 must be a collection"),
        (lambda s: s.from_sets([[1.0, np.nan]]), "NaN"),
        (lambda s: s.from_sets([[1]], elements=[2]), "not among the elements"),
        (lambda s: s.from_graph(np.eye(3)), r"shape \(k, 2\)"),
        (lambda s: s.from_graph([(1, None)]), "missing"),
        (lambda s: s.from_graph([(0, 5)], elements="ab"), "positions 0 to 1"),
        (lambda s: s.from_graph([(0, 1)], radius=-1), "radius must be at least 0"),
        (lambda s: lc.crossing_number(s.from_sets([[1, 2]]), [0]), "1 labels for 2 elements"),
        (lambda s: lc.crossing_number(s.from_sets([[1, 2]]), [0, np.nan]), "missing"),
        (lambda s: lc.crossing_number(np.eye(2), [0, 1]), "expected a SetSystem"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make(lc.SetSystem)


def test_a_radius_that_cannot_fit_is_refused_until_the_limit_is_raised(monkeypatch):
    star = np.array(list(itertools.product([0], range(1, 8000))))
    monkeypatch.setenv("LOWCROSS_MEMORY_LIMIT", "10MB")
    with pytest.raises(lc.MemoryLimitError, match="set_memory_limit"):
        lc.SetSystem.from_graph(star, radius=2)
    try:
        lc.set_memory_limit("1GB")
        assert lc.SetSystem.from_graph(star, radius=2).incidences == 8000**2
    finally:
        lc.set_memory_limit(None)


@pytest.mark.parametrize("storage", ["sparse", "packed"])
@given(a=oracles.matrices())
def test_members(storage, a):
    system = lc.SetSystem.from_matrix(a, storage=storage)
    assert [set(system.members(i)) for i in range(len(a))] == list(oracles.as_sets(a))
    with pytest.raises(ValueError, match="there is no range"):
        system.members(len(a))
