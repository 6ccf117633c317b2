"""What we write, we read back: with no argument, no advice and no warning."""

import datetime
import gzip
import json
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import lowcross as lc

pytestmark = pytest.mark.filterwarnings("error")

AWKWARD = ["=SUM(A1)", "'=1", "-5", "@a", "#a", "%", "a b", "a", "A", 'q"', "2", "10.0", "007"]
AWKWARD += ["NA", "#N/A", "sets", "x,y", "{", "*Vertices 3", "<graphml", "total", "sep=;", "1,2"]
TEXT = st.sampled_from(AWKWARD) | st.text(st.characters(codec="utf-8"), max_size=3)
NOON = pd.Timestamp("2024-01-01 12:00:00.000000001")
OTHERS = [
    (1, "a"),
    2.5,
    -np.inf,
    frozenset([1]),
    b"x",
    Decimal("0.25"),
    NOON,
    NOON - NOON.floor("D"),
]
OTHERS += [
    datetime.date(2020, 2, 2),
    datetime.timedelta(3),
    pd.Interval(0, 0.5),
    pd.Period("2024Q1"),
]
OTHERS += [NOON.tz_localize("UTC"), datetime.time(3), datetime.datetime(2020, 1, 1, 1), 10**30]
MIXED = TEXT | st.integers(-3, 9) | st.sampled_from(OTHERS)
FILES = st.sampled_from(["f", "f.txt", "f.csv", "f.gz", "f.hgr", "f.gmt", "f.mtx", "f.json"])


def names(count, unique=True):
    def of(values):
        return st.lists(values, min_size=count, max_size=count, unique=unique)

    kinds = st.sampled_from(["M8[ns]", "M8[D]", "m8[ns]", "m8[s]"])
    times = st.builds(lambda x, kind: np.array(x, int).astype(kind), of(st.integers(0, 99)), kinds)
    counting = st.sampled_from([range(count), range(1, count + 1)])
    return counting | of(st.integers(-5, 20)) | of(TEXT) | of(MIXED) | times


@st.composite
def systems(draw, named=True):
    m, n = draw(st.integers(0, 6)), draw(st.integers(1, 7))
    coordinates = st.sampled_from([0.0, 1.0]) | st.floats(-1e9, 1e9).map(lambda x: round(x, 9))
    points = st.none() | arrays(float, (n, draw(st.integers(1, 3))), elements=coordinates)
    given = {"elements": draw(names(n)), "ranges": draw(names(m))} if named else {}
    return lc.SetSystem.from_matrix(draw(arrays(bool, (m, n))), points=draw(points), **given)


def typed(array):
    return [(type(x), x) for x in array]


def everything(system):
    points = None if system.points is None else system.points.tolist()
    matrix = system.to_sparse().toarray().tolist()
    return matrix, typed(system.elements), typed(system.ranges), points


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trip")


def must_be_refused(system, format):
    """An independent account of what each format cannot hold."""
    elements, ranges = ([str(x) for x in each] for each in (system.elements, system.ranges))
    if format in ("sets", "gmt"):
        texts = elements + ranges * (format == "gmt")
        odd = any(x != x.strip() or not x or set(x) & set("\t\r\n\0\ufeff\x1a") for x in texts)
        return odd or len(set(elements)) < system.n or not system.incidences
    return False


@pytest.mark.parametrize("format", ["sets", "gmt", "hmetis", "hif", "authors"])
@settings(max_examples=120)
@given(data=st.data(), file=FILES)
def test_systems(folder, format, data, file):
    system = data.draw(systems(named=format != "authors"))
    if must_be_refused(system, format):
        with pytest.raises(ValueError, match="use HIF"):
            lc.write(system, folder / file, format)
    else:
        lc.write(system, folder / file, format)
        assert everything(lc.read(folder / file)) == everything(system)


@settings(max_examples=150)
@given(data=st.data(), file=FILES, format=st.sampled_from(["csv", "csv", "hmetis", "authors"]))
def test_partitions(folder, data, file, format):
    system = data.draw(systems())
    labels = data.draw(names(system.n, unique=False) | arrays(bool, system.n))
    if format != "csv":
        labels = np.unique(data.draw(arrays(np.int8, system.n)), return_inverse=True)[1]
    result = lc.Partition.from_labels(system, labels)
    try:
        lc.write(result, folder / file, format)
    except ValueError:
        assert any(set(str(x)) & set("\0\ufeff") for x in [*system.elements, *labels])
    else:
        assert typed(lc.read_partition(folder / file, system).labels) == typed(result.labels)


def test_a_number_and_its_spelling_stay_apart_in_any_order(folder):
    system = lc.SetSystem.from_sets([[2, "2"]])
    lc.write(lc.Partition.from_labels(system, ["2", 2]), folder / "p.csv")
    assert (folder / "p.csv").read_text() == 'element,part\n2,"2"\n"2",2\n'
    turned = lc.SetSystem.from_sets([[2]], elements=["2", 2])
    assert lc.read_partition(folder / "p.csv", turned).labels.tolist() == [2, "2"]


def test_dates_as_release_0_2_0_wrote_them(folder):
    (folder / "p.csv").write_text("element,part\n2,0\n1,1\n")
    system = lc.SetSystem.from_matrix([[1, 0]], elements=np.array([1, 2], "M8[ns]"))
    assert lc.read_partition(folder / "p.csv", system).labels.tolist() == [1, 0]


def test_what_no_file_can_hold_is_refused(tmp_path):
    system = lc.SetSystem.from_sets([[1j]])
    for format in ("sets", "gmt", "hmetis", "hif"):
        with pytest.raises(ValueError, match="no file can hold the complex"):
            lc.write(system, tmp_path / "f", format)
    with pytest.raises(ValueError, match="no file can hold the complex"):
        lc.write(lc.Partition.from_labels(system, [1j]), tmp_path / "p.csv")
    assert not list(tmp_path.iterdir())


def test_files_that_go_by_position_say_what_they_renumber(folder):
    system = lc.SetSystem.from_sets([["a"], ["b"]])
    with pytest.warns(UserWarning, match="no names") as caught:
        lc.write(system, folder / "f", "authors")
    assert caught[0].filename == __file__
    for format in ("hmetis", "authors"):
        with pytest.warns(UserWarning, match="numbers the parts from 0"):
            lc.write(lc.Partition.from_labels(system, [7, 3]), folder / "p", format)
        assert lc.read_partition(folder / "p", system).labels.tolist() == [1, 0]


def test_the_bytes_of_lists(folder):
    system = lc.SetSystem.from_sets({"r": [1], "s": [], "t": [1, 2, 3]}, elements=range(1, 5))
    lc.write(system, folder / "s", "sets")
    assert (folder / "s").read_text().splitlines() == [
        "# format: sets",
        '# lowcross {"elements": [1, 2, 3, 4]}',
        '# lowcross {"ranges": ["r", "s", "t"]}',
        '# lowcross {"empty": [1]}',
        "1",
        "1 2 3",
    ]
    lc.write(system, folder / "s.gmt")
    expected = 'r\tlowcross {"elements": [1, 2, 3, 4]}\t1\ns\tna\nt\tna\t1\t2\t3\n'
    assert (folder / "s.gmt").read_text() == expected


@pytest.mark.parametrize("added", ["1 9\n", "1 2\n"])
def test_an_edit_that_the_notes_do_not_fit_is_an_error(folder, added):
    lc.write(lc.SetSystem.from_sets({"r": [1]}, elements=[2, 1]), folder / "s", "sets")
    (folder / "s").write_text((folder / "s").read_text() + added)
    with pytest.raises(ValueError, match="^s: .*do not fit the data.*delete them"):
        lc.read(folder / "s")


def test_other_programs_pass_over_the_notes(folder):
    system = lc.SetSystem.from_sets({"r": [(0, 1), (1, 1)], "s": [(1, 1)]}, points=[1, 2])
    lc.write(system, folder / "s.hgr")
    lc.write(system, folder / "s.json")
    with warnings.catch_warnings(action="ignore"):
        xgi, mtkahypar = map(pytest.importorskip, ["xgi", "mtkahypar"])
        assert xgi.from_hif_dict(json.loads((folder / "s.json").read_text())).num_edges == 2
    library = mtkahypar.initialize(1, False)
    context = library.context_from_preset(mtkahypar.PresetType.DEFAULT)
    assert library.hypergraph_from_file(str(folder / "s.hgr"), context).num_nodes() == 2


def test_a_gzipped_file_holds_its_own_name(folder):
    lc.write(lc.generators.lattice(2), folder / "grid.hgr.gz")
    data = (folder / "grid.hgr.gz").read_bytes()
    assert data[10:].startswith(b"grid.hgr\0") and gzip.decompress(data).startswith(b"% format")


def test_samples_halves_and_paths_are_written_as_their_tables(folder):
    system = lc.SetSystem.from_sets([["a", "b,c"], ["d"]])
    halves = lc.halve(system, seed=0)
    for result in (lc.approximate(system, [0, 0, 1]), lc.spanning_path(system, 0), halves):
        lc.write(result, folder / "r.csv")
        back = pd.read_csv(folder / "r.csv")
        pd.testing.assert_frame_equal(back, result.to_frame(), check_dtype=False)
    assert np.array_equal(lc.read_partition(folder / "r.csv", system).labels, halves.signs)
