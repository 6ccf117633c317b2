"""The refinement kernels against a recount from the incidence matrix."""

import numpy as np
import pytest

import lowcross as lc
from lowcross.kernels.neighbours import NEIGHBOURS, by_parts, near_pairs, nearest, range_pairs
from lowcross.kernels.random import new_stream
from lowcross.refinement.annealing import anneal_packed, anneal_sparse
from lowcross.refinement.search import _sample, _Search
from lowcross.refinement.tallies import fill_hashes, fill_table, pack_columns, slot
from lowcross.storage import pack, to_csr

SIZES = [300, 1, 2, 40, 40, 17]  # the first overflows a byte


def make(storage, m, density):
    rng = np.random.default_rng(m)
    a = rng.random((m, sum(SIZES))) < density
    reduced = lc.SetSystem.from_matrix(a, storage=storage).reduced
    search = _Search(reduced, rng.permutation(np.repeat(range(len(SIZES)), SIZES)), rng)
    return search, to_csr(reduced.members, reduced.n).toarray(), rng


def counts(a, labels):
    return np.stack([a[:, labels == p].sum(axis=1) for p in range(len(SIZES))])


def phi(a, labels, exponent):
    c, s = counts(a, labels), np.array(SIZES)[:, None]
    return ((4 * c * (s - c) / s**2) ** exponent).sum(axis=0)


def anneal(search, pairs, costs, limit=10**9):
    reduced, parts = search.reduced, search.parts
    pairs = np.array(pairs, np.int32)
    if reduced.packed:
        bits = pack_columns(reduced.members, np.arange(reduced.m), reduced.n, len(costs.w) // 64)
        return anneal_packed(bits, parts, pairs, costs, limit, new_stream(search.rng))
    return anneal_sparse(reduced.ranges_of, parts, pairs, costs, limit, new_stream(search.rng))


systems = pytest.mark.parametrize(
    ("storage", "m", "density"),
    [("packed", 5, 0.5), ("packed", 700, 0.3), ("sparse", 70, 0.3), ("sparse", 3000, 0.002)],
)


@systems
def test_counts(storage, m, density):
    search, a, _ = make(storage, m, density)
    reduced, parts, expected = search.reduced, search.parts, counts(a, search.parts.labels)
    costs = search.costs(np.ones(len(a)), 1.0, 0.5)
    bits = pack_columns(reduced.members, np.arange(len(a)), reduced.n, len(costs.w) // 64)
    assert np.array_equal(
        fill_table(bits, len(a), parts, costs.steps).counts[:, : len(a)], expected
    )
    if storage == "sparse":
        hashes = fill_hashes(reduced.ranges_of, len(a), parts)
        for p, f in np.ndindex(len(SIZES), 60):
            assert hashes.entries[slot(hashes, p, f), 1] == expected[p, f]


@systems
def test_an_accepted_swap_reports_its_true_cost(storage, m, density):
    search, a, rng = make(storage, m, density)
    labels, w, uphill_swaps = search.parts.labels, rng.uniform(0.001, 0.01, len(a)), 0
    for pair in rng.integers(len(labels), size=(150, 1, 2)):
        before = w @ phi(a, labels, 0.5)
        reported = anneal(search, pair, search.costs(w, 1.0, 0.5))[1]
        added = max(w @ phi(a, labels, 0.5) - before, 0)
        uphill_swaps += added > 0
        # The report is a mean over one trial or two.
        assert min(abs(reported - added), abs(2 * reported - added)) < 1e-5
    assert uphill_swaps > 3


@systems
@pytest.mark.parametrize("weight", [1e-6, 1e6])
def test_a_long_round_keeps_its_books(storage, m, density, weight):
    search, a, rng = make(storage, m, density)
    parts, start = search.parts, search.parts.labels.copy()
    base = 1.5 if weight < 1 else 1.0
    costs = search.costs(np.full(len(a), weight), base, 0.5)
    anneal(search, rng.integers(len(start), size=(3000, 2)), costs)

    def kappa(labels):
        c = counts(a, labels)
        return ((c > 0) & (c < np.array(SIZES)[:, None])).sum(axis=0)

    assert not np.array_equal(parts.labels, start)
    assert np.array_equal(parts.labels[parts.order], np.repeat(range(len(SIZES)), SIZES))
    assert np.array_equal(parts.order[parts.places], np.arange(len(start)))
    grown = weight * base ** (kappa(parts.labels) - kappa(start))
    assert costs.w[: len(a)] == pytest.approx(grown, rel=1e-3)
    if weight > 1:  # so cold that it only descends
        assert phi(a, parts.labels, 0.5).sum() < phi(a, start, 0.5).sum()


@systems
def test_a_round_stops_at_its_limit(storage, m, density):
    search, a, rng = make(storage, m, density)
    pairs, costs = rng.integers(sum(SIZES), size=(10**5, 2)), search.costs(np.ones(len(a)), 1.0, 1)
    assert 10**5 < anneal(search, pairs, costs, limit=10**5)[0] < 1.1 * 10**5


def test_nearest_finds_most_true_neighbours_and_no_twins():
    rng = np.random.default_rng(0)
    a = np.repeat(lc.generators.halfspaces(300, 2, m=400, seed=0).to_sparse().toarray().T, 2, 0)
    near = nearest(pack([a > 0], *a.shape), rng)
    distances = a @ (1 - a).T + (1 - a) @ a.T
    found = np.take_along_axis(distances, near, axis=1)
    bound = np.sort(np.where(distances, distances, a.size))[:, [NEIGHBOURS - 1]]
    assert found.min() > 0 and (found <= bound).mean() > 0.9
    assert all(len(set(row)) == NEIGHBOURS for row in near.tolist())

    labels = rng.integers(5, size=len(a), dtype=np.int32)
    pairs = near_pairs(near, labels, 200, new_stream(rng))
    assert len(pairs) == 200 and all(z in near[x] and labels[x] != labels[z] for x, z in pairs)
    assert len(near_pairs(near, 0 * labels, 200, new_stream(rng))) == 0


def test_range_pairs_come_from_their_range_and_sort_by_parts():
    search, a, rng = make("sparse", 70, 0.3)
    labels, rank = search.parts.labels, rng.permutation(len(SIZES))
    pairs = range_pairs(
        search.reduced.members, np.array([3, 9]), np.array([0, 500]), labels, new_stream(rng)
    )
    assert len(pairs) > 100 and a[9][pairs].all()
    assert (labels[pairs[:, 0]] != labels[pairs[:, 1]]).all()
    expected = sorted(pairs.tolist(), key=lambda pair: sorted(rank[labels[pair]]))
    assert by_parts(pairs, labels, rank).tolist() == expected


def test_sampled_weights_are_unbiased():
    rng, w = np.random.default_rng(0), np.geomspace(0.02, 20, 40)
    total = np.zeros(len(w))
    for _ in range(4000):
        chosen, weights = _sample(w, 25, rng)
        assert len(chosen) <= 25
        total[chosen] += weights
    assert total / 4000 == pytest.approx(w, rel=0.3)
    assert total.sum() / 4000 == pytest.approx(w.sum(), rel=0.002)
