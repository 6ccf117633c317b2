"""The second promise: what a release wrote opens whole."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import oracles
import pytest
import record
from record import ELEMENTS, LABELS, POINTS, SETS

import lowcross as lc
from lowcross import experiments as ex

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
MATRIX = np.array([[x in members for x in ELEMENTS] for members in SETS.values()])
CROSSINGS = oracles.crossings(oracles.as_sets(MATRIX), LABELS)

pytestmark = [
    pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name),
    pytest.mark.filterwarnings("ignore::UserWarning"),
]


@pytest.mark.parametrize("format", ["hif", "hif.gz", "hmetis", "authors"])
def test_systems(release, format):
    system = lc.read(release / f"system.{format}")
    assert np.array_equal(system.to_sparse().toarray(), MATRIX)
    if format.startswith("hif"):
        assert (system.elements.tolist(), system.ranges.tolist()) == (ELEMENTS, list(SETS))
    if format == "authors":
        assert system.points.tolist() == POINTS


@pytest.mark.parametrize("format", ["csv", "hmetis", "authors"])
def test_partitions(release, format):
    system = lc.SetSystem.from_sets(SETS, elements=ELEMENTS)
    result = lc.read_partition(release / f"parts.{format}", system)
    assert (result.labels.tolist(), result.crossings.tolist()) == (LABELS, CROSSINGS)


@pytest.mark.parametrize("storage", ["sparse", "packed"])
def test_pickled_results(release, storage):
    kept = pickle.loads((release / "results.pickle").read_bytes())
    system, given, traced, sample = (kept[name] for name in (storage, "given", "traced", "sample"))
    assert (system.storage, system.points.tolist()) == (storage, POINTS)
    assert (system.elements.tolist(), system.ranges.tolist()) == (ELEMENTS, list(SETS))
    for each in (system, kept["reading"].system):
        assert np.array_equal(each.to_sparse().toarray(), MATRIX)
    assert given.crossings.tolist() == lc.crossings(system, given).tolist() == CROSSINGS
    assert traced.trace.to_frame()["part"].tolist() == sorted(traced.labels)
    assert sample.error == pytest.approx(lc.sample_error(system, sample.indices, sample.weights))
    prefixes = lc.ordering.prefix_crossings(system, kept["ordering"].order)
    assert np.array_equal(kept["ordering"].crossings, prefixes)
    assert lc.refine(system, traced, effort=0.01, seed=0).crossing_number <= traced.crossing_number
    assert np.array_equal(lc.partition(system, 3, seed=0).sizes, traced.sizes)
    assert all(type(value).__name__ in repr(value) for value in kept.values())


def test_result_rows_open_and_resume(release, tmp_path, monkeypatch):
    shutil.copy(release / "rows.csv", tmp_path)
    monkeypatch.setenv("LOWCROSS_RESULTS", str(tmp_path))
    expected = [
        {"x": x, "name": name, **record.measure(x, name), "version": release.name}
        for x in record.GRID["x"]
        for name in record.GRID["name"]
    ]
    runs = ex.sweep(record.measure, [record.GRID, {"x": 9, "name": "new"}], name="rows")
    assert runs["stored"].tolist() == [True] * len(expected) + [False]
    for rows in (runs, ex.load("rows", own=True)):
        assert rows[list(expected[0])][:-1].to_dict("records") == expected


def test_a_recomputed_row_replaces_that_of_the_release(release, tmp_path, monkeypatch):
    shutil.copy(release / "rows.csv", tmp_path)
    monkeypatch.setenv("LOWCROSS_RESULTS", str(tmp_path))
    ex.sweep(record.measure, record.GRID | {"x": 1}, name="rows", recompute=True)
    rows = ex.load("rows", own=True).sort_values("x")
    assert rows["version"].tolist() == [lc.__version__] * 2 + [release.name] * 2
