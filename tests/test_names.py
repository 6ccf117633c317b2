"""Whatever carries the elements' names is matched by name."""

import datetime

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xgi
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import lowcross as lc
from lowcross import SetSystem

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PAIRS = SetSystem.from_sets([["a", "b"], ["c", "d"]])
LABELS = {"a": 0, "c": 1, "b": 0, "d": 1}


def sets(system):
    rows = zip(system.ranges.tolist(), system.to_sparse().toarray() > 0, strict=True)
    return {name: set(system.elements[row].tolist()) for name, row in rows}


@pytest.mark.parametrize(
    "labels",
    [
        pd.Series(LABELS),
        pd.Series(LABELS | {"z": 5}),
        pd.Series(LABELS, dtype="category"),
        pd.Series(LABELS).to_frame(),
        pd.DataFrame({"element": list(LABELS), "part": LABELS.values()}),
        pl.DataFrame({"element": list(LABELS), "part": list(LABELS.values())}),
        pd.Series([0, 0, 1, 1]),
        pl.Series([0, 0, 1, 1]),
    ],
)
def test_labels(labels):
    assert lc.crossing_number(PAIRS, labels) == 0
    assert lc.Partition.from_labels(PAIRS, labels).labels.tolist() == [0, 0, 1, 1]
    assert lc.refine(PAIRS, labels, effort=0).labels.tolist() == [0, 0, 1, 1]
    assert lc.approximate(PAIRS, labels, seed=0).error == 0


@given(st.permutations(range(10, 16)))
def test_no_order_of_a_series_or_of_points_matters(order):
    frame = pd.DataFrame({"x": range(6), "y": [3, 1, 4, 1, 5, 9]}, index=range(10, 16))
    system = SetSystem.from_sets([[10, 11, 12], [13, 14, 15]], points=frame.loc[order])
    assert system.points.tolist() == frame.to_numpy().tolist()
    assert lc.crossing_number(system, frame["x"].loc[order] < 3) == 0


def test_labels_whose_index_is_in_doubt():
    with pytest.raises(ValueError, match="'d' has no label"):
        lc.crossings(PAIRS, pd.Series(LABELS).drop("d"))
    with pytest.raises(ValueError, match="more than one entry for 'a'"):
        lc.crossings(PAIRS, pd.Series([0, 1, 0, 1, 1], list("abcda")))
    with pytest.raises(TypeError, match="a set has none"):
        lc.crossings(PAIRS, {0, 1, 2, 3})
    with pytest.warns(UserWarning, match="lacks the element 'd'.*by position") as caught:
        assert lc.crossing_number(PAIRS, pd.Series([0, 0, 1, 1], list("abcD"))) == 0
    assert caught[0].filename == __file__
    system = SetSystem.from_sets([[0, 1], [2, 3]], elements=[0, 2, 1, 3])
    with pytest.warns(UserWarning, match="matched by name"):
        assert lc.crossing_number(system, pd.Series([0, 0, 1, 1])) == 0


def test_weights():
    named = {"c": 1, "a": 3}
    for weights in ([3, 1], pd.Series([3, 1]), named, pd.Series(named)):
        assert lc.sample_error(PAIRS, [0, 2], weights) == 0.25
    system = SetSystem.from_sets([["a", "b", "c"], ["d"]])
    sample = lc.approximate(system, [0, 0, 0, 1], seed=0)
    assert lc.sample_error(system, sample.indices, sample.to_frame()[::-1]) == 0


def test_written_and_drawn_points(tmp_path):
    frame = pd.DataFrame({"x": [3, 1, 2, 0], "y": 0}, index=list("dbca"))
    result = lc.Partition.from_labels(PAIRS, LABELS)
    lc.write(result, tmp_path / "p", "authors", points=frame)
    assert lc.read(tmp_path / "p").points[:, 0].tolist() == [0, 1, 2, 3]
    for labels in (result, pd.Series(LABELS)):
        ax = plt.Figure().subplots()
        lc.plots.parts(ax, frame, labels)
        assert ax.collections[0].get_array().tolist() == [1, 0, 1, 0]


def test_a_graph_keeps_its_edges_under_any_order_of_its_nodes():
    g = nx.Graph([(2, 3), (0, 1), (1, 2)])
    balls = {v: {v, *g[v]} for v in g}
    for graph in (g, nx.to_pandas_adjacency(g).iloc[:, ::-1]):
        system = SetSystem.from_graph(graph, elements=sorted(g))
        assert (system.elements.tolist(), sets(system)) == (sorted(g), balls)
    assert sets(SetSystem.from_graph(g, elements=range(5))) == balls | {4: {4}}
    assert sets(SetSystem.from_graph(g, elements="cdab"))["a"] == {"a", "b"}
    assert sets(SetSystem.from_graph([("a", "b")], elements="cba"))["a"] == {"a", "b"}


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_frames(frame):
    edges = frame({"weight": [0.5, 2.0], "Source": [1, 2], "target": [2, 3]})
    assert sets(SetSystem.from_graph(edges)) == {1: {1, 2}, 2: {1, 2, 3}, 3: {2, 3}}
    assert sets(SetSystem.from_matrix(frame({"x": [1, 0], "y": [1, 1]}))) == {
        0: {"x", "y"},
        1: {"y"},
    }
    points = {"x": [0.0, 1.0, 3.0], "y": [2.0, 0.5, 1.0]}
    expected = sets(lc.generators.balls(np.transpose(list(points.values())), m=5, seed=0))
    assert sets(lc.generators.balls(frame(points), m=5, seed=0)) == expected
    with pytest.raises(ValueError, match=r"as g\[\['u', 'v'\]\]"):
        SetSystem.from_graph(frame({"u": [1], "v": [2], "w": [3]}))


def test_a_hypergraph():
    h = xgi.Hypergraph({"e": [1, 2, 3], "f": [3, 4]})
    h.add_node(9)
    system = SetSystem.from_graph(h)
    assert (system.n, sets(system)) == (5, {"e": {1, 2, 3}, "f": {3, 4}})


def test_positional_arguments_warn_of_the_same_names_in_another_order():
    frame = pd.DataFrame([[1, 0], [0, 1]], list("rs"), list("ab"))
    with pytest.warns(UserWarning, match="renames by position"):
        assert sets(SetSystem.from_matrix(frame, elements=["b", "a"]))["r"] == {"b"}
    with pytest.warns(UserWarning, match="ranges= .*renames by position"):
        assert sets(SetSystem.from_matrix(frame, ranges=["s", "r"]))["s"] == {"a"}
    with pytest.warns(UserWarning, match="renames by position"):
        assert lc.generators.boxes(frame, m=0, elements=["s", "r"]).elements.tolist() == ["s", "r"]
    with pytest.warns(UserWarning, match="read as positions"):
        assert sets(SetSystem.from_graph([(0, 1)], elements=[2, 1, 0]))[2] == {1, 2}


def test_from_sets_keeps_names_and_their_types(tmp_path):
    frame = pd.DataFrame({"group": list("xyx"), "member": [1, 2, 3]})
    grouped = frame.groupby("group")["member"]
    for groups in (grouped.apply(list), grouped.unique(), {k: v.to_numpy() for k, v in grouped}):
        system = SetSystem.from_sets(groups)
        assert (sets(system), system.elements.dtype) == ({"x": {1, 3}, "y": {2}}, np.int64)
    lc.write(SetSystem.from_sets([np.array([1, 2]), np.array(["a"])]), tmp_path / "s.hif")
    assert lc.read(tmp_path / "s.hif").elements.tolist() == [1, 2, "a"]


@pytest.mark.parametrize("form", [list, np.array, pd.DataFrame, sparse.csr_array, np.bool_])
def test_from_sets_refuses_a_matrix(form):
    with pytest.raises((TypeError, ValueError), match="from_matrix"):
        SetSystem.from_sets(form([[1, 0, 1], [0, 1, 1]]))
    assert SetSystem.from_sets([[0, 1], [1, 0]]).n == 2


def test_too_many_ranges_over_points_point_to_m(monkeypatch):
    monkeypatch.setenv("LOWCROSS_MEMORY_LIMIT", "20MB")
    points = lc.generators.uniform_points(20_000, seed=0)
    with pytest.raises(lc.MemoryLimitError, match=r"m=\d+$") as refusal:
        lc.generators.halfspaces(points)
    assert lc.generators.halfspaces(points, m=int(str(refusal.value).split("=")[-1])).m > 2000


DAYS = np.array(["2024-01-01", "2024-01-02", "2024-01-03", "2024-01-04"], "datetime64[D]")
FORMS = {
    **{
        unit: lambda x, unit=unit: x.astype(f"{x.dtype.kind}8[{unit}]")
        for unit in ["s", "us", "ns"]
    },
    "days": lambda x: x,
    "pandas": lambda x: list(pd.Index(x)),
    "Python": lambda x: x.tolist(),
    "NumPy scalars": lambda x: list(x.astype(f"{x.dtype.kind}8[ns]")),
}


@pytest.mark.parametrize("times", [DAYS, DAYS - DAYS[0]], ids=["dates", "durations"])
@pytest.mark.parametrize("theirs", FORMS)
@pytest.mark.parametrize("ours", FORMS)
def test_times_match_in_any_type_and_unit(times, ours, theirs):
    names, values, mixed = FORMS[theirs](times), [1, 10, 100, 1000], [2, 0, 3, 1]
    system = SetSystem.from_sets([names[:2], names[2:]], elements=FORMS[ours](times))
    path, series = lc.SpanningPath.from_order(system, range(4)), pd.Series(values, names)
    frame = series.rename_axis("element").reset_index().iloc[mixed]
    for form in (series.iloc[mixed], dict(zip(names[::-1], values[::-1], strict=True)), frame):
        assert path.sums(form).ravel().tolist() == [11, 1100]
    parts = lc.Partition.from_labels(SetSystem.from_sets([names]), series.iloc[mixed] > 50)
    assert lc.crossing_number(system, parts) == 0
    for graph in (nx.Graph([names[1:3]]), np.array([names[1:3]])):
        balls = SetSystem.from_graph(graph, elements=system.elements)
        assert balls.range_sizes.tolist() == [1, 2, 2, 1]


def test_nanoseconds_and_time_zones_count():
    moments = np.datetime64("2024-01-01", "ns") + np.arange(2)
    path = lc.spanning_path(SetSystem.from_sets([moments[:1], moments]), 0)
    assert path.sums(pl.DataFrame({"element": moments[::-1], "x": [1, 10]})).tolist() == [
        [10],
        [11],
    ]
    noon = pd.date_range("2024-01-01 12:00", periods=2, tz=datetime.UTC)
    path = lc.spanning_path(SetSystem.from_sets([noon[:1], noon]), 0)
    assert path.sums(pd.Series([1, 10], noon.tz_convert("Asia/Tokyo")[::-1])).tolist() == [10, 11]


@pytest.mark.parametrize(
    "name",
    ["labels", "crossings", "parts", "edges", "nodes", "columns", "get_edgelist", "incidence_dict"],
)
def test_a_name_that_is_also_an_attribute(name):
    names = [name, "members", "x", "y"]
    system = SetSystem.from_sets(pd.Series([names[:2], names[2:]], [name, "r"]), elements=names)
    labels = pd.Series([0, 0, 1, 1], names)[::-1]
    assert (
        lc.crossing_number(system, labels) == lc.crossing_number(system, labels.to_frame(name)) == 0
    )
    assert lc.sample_error(system, [0, 2], labels + 1) == pytest.approx(1 / 6)
    lc.plots.parts(plt.Figure().subplots(), pd.DataFrame(np.eye(4), names), labels)
    edges = pd.DataFrame([[1, 2], [2, 3]], ["members", "z"], [name, "other"])
    assert sets(SetSystem.from_graph(edges))[2] == {1, 2, 3}
