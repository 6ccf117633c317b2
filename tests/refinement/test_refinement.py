import signal
import tracemalloc
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lowcross as lc
from lowcross._support import progress
from lowcross.refinement import search as refinement

storages = pytest.mark.parametrize("storage", ["sparse", "packed"])


def lattice(side, radius):
    at = np.arange(side**2).reshape(side, side)
    edges = [np.column_stack([a[1:].ravel(), a[:-1].ravel()]) for a in (at, at.T)]
    return lc.SetSystem.from_graph(np.vstack(edges), radius)


@storages
@given(a=oracles.matrices(), data=st.data())
def test_sizes_stay_and_kappa_never_rises(storage, a, data):
    names = st.sampled_from(["b", "a", 7, -1, (0, 1)])
    labels = data.draw(st.lists(names, min_size=a.shape[1], max_size=a.shape[1]))
    system, ranges = lc.SetSystem.from_matrix(a, storage=storage), oracles.as_sets(a)
    result = lc.refine(system, labels, effort=0.003, seed=0)
    assert Counter(result.labels.tolist()) == Counter(labels)
    assert result.crossings.tolist() == oracles.crossings(ranges, result.labels.tolist())
    assert result.crossing_number <= max(oracles.crossings(ranges, labels), default=0)


@storages
@pytest.mark.parametrize("labels", [[3] * 6, [5, 4, 3, 2, 1, 0]])
def test_one_part_or_singletons_come_back_as_they_are(storage, labels):
    system = lc.SetSystem.from_sets([{0, 1}, {1, 2, 3}, {4, 5}], storage=storage)
    assert lc.refine(system, labels).labels.tolist() == labels


@storages
def test_a_single_swap_from_perfect_is_found(storage):
    system = lc.SetSystem.from_matrix(np.repeat(np.eye(8), 6, axis=1), storage=storage)
    labels = np.repeat(np.arange(8), 6)
    labels[[0, -1]] = labels[[-1, 0]]
    assert lc.refine(system, labels, seed=0).crossing_number == 0


@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_of_a_small_instance_is_reached(seed):
    system = lc.generators.halfspaces(18, 2, seed=seed)
    result = lc.refine(system, lc.baselines.random_parts(system, 6, seed=seed), seed=seed)
    assert result.crossing_number == lc.baselines.optimum(system, 6).crossing_number


@pytest.mark.parametrize(
    ("make", "t", "sizes"),
    [
        (lambda: lc.generators.grid(1024, 2, seed=0), 64, "balanced"),
        (lambda: lc.generators.halfspaces(512, 2, seed=0), 64, "balanced"),  # sampled ranges
        (lambda: lc.generators.power_law(1000, 2.5, seed=0), 256, "paper"),  # a last part of 235
        (lambda: lattice(40, 2), 100, "balanced"),
    ],
)
def test_it_beats_min_weight(make, t, sizes):
    system = make()
    start = lc.partition(system, t, sizes=sizes, seed=0)
    labels = start.labels.copy()
    result = lc.refine(system, start, effort=0.3, seed=0)
    assert result.crossing_number <= 0.85 * start.crossing_number
    assert np.array_equal(result.sizes, start.sizes) and np.array_equal(start.labels, labels)
    assert result.method == "refined" and result.seconds > 0


def test_it_gains_on_a_circuit(formats):
    system = lc.read(formats / "hmetis" / "ibm01.hgr")
    start = lc.partition(system, 64, seed=0)
    assert lc.refine(system, start, effort=0.1, seed=0).crossing_number < start.crossing_number


@storages
def test_a_seed_repeats_beside_other_runs(storage):
    a = lc.generators.balls(300, 2, m=700, seed=0).to_sparse()
    system = lc.SetSystem.from_matrix(a, storage=storage)
    start = lc.partition(system, 20, seed=0)

    def run(seed):
        return lc.refine(system, start, effort=0.1, seed=seed).labels.tolist()

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(run, [1, 1, np.random.default_rng(1), 2]))
    assert run(1) == together[0] == together[1] == together[2] != together[3]


def test_labels_by_name_and_no_effort():
    system = lc.SetSystem.from_sets([{"a", "b"}, {"c", "d"}])
    labels = {"d": "y", "c": "x", "b": "y", "a": "x"}
    assert lc.refine(system, labels, effort=0).labels.tolist() == ["x", "y", "x", "y"]
    assert lc.refine(system, labels, seed=0).crossing_number == 0


def test_memory_follows_the_incidences():
    system = lattice(150, 1)
    labels = np.arange(system.n) // 4
    lc.refine(system, labels, effort=0.001, seed=0)  # compile first
    tracemalloc.start()
    lc.refine(system, labels, effort=0.001, seed=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200 * system.incidences < system.m * len(set(labels)) / 5


def test_ctrl_c_stops_a_very_long_run_within_a_round(monkeypatch):
    system, done = lc.generators.grid(4096, 2, seed=0), []
    anneal = refinement.anneal_packed

    def interrupted(*args):
        done.append(anneal(*args))
        if len(done) == 5:
            signal.raise_signal(signal.SIGINT)
        return done[-1]

    monkeypatch.setattr(refinement, "anneal_packed", interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        lc.refine(system, np.arange(system.n) % 64, effort=1e6, seed=0)
    signal.signal(signal.SIGINT, previous)
    assert len(done) == 5 and max(work for work, _ in done) < 2.1e8


@pytest.mark.parametrize("show", [True, False])
def test_progress_bar(monkeypatch, capsys, show):
    monkeypatch.setattr(progress, "DELAY", 0)
    lc.refine(lc.generators.grid(64, 2, seed=0), np.arange(64) % 8, effort=0.01, progress=show)
    assert ("refine" in capsys.readouterr().err) == show


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"system": [[0, 1]]}, TypeError, "expected a SetSystem"),
        ({"partition": [0, 1]}, ValueError, "2 labels for 16 elements"),
        ({"partition": 4}, TypeError, "one label an element"),
        ({"effort": -1}, ValueError, "effort"),
        ({"effort": np.nan}, ValueError, "effort"),
        ({"effort": "high"}, TypeError, "effort"),
        ({"seed": 0.5}, ValueError, "seed"),
    ],
)
def test_bad_arguments(change, error, message):
    good = {"system": lc.generators.grid(16, 2, seed=0), "partition": [0, 1] * 8}
    with pytest.raises(error, match=message):
        lc.refine(**good | change)


def test_the_memory_limit_is_kept(monkeypatch):
    system = lc.generators.grid(4096, 2, seed=0)
    monkeypatch.setenv("LOWCROSS_MEMORY_LIMIT", "1MB")
    with pytest.raises(lc.MemoryLimitError, match="refining 2,048 parts"):
        lc.refine(system, np.arange(4096) // 2)
