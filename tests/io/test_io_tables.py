"""Edge lists, membership tables and point tables, as people save them."""

import gzip
import re
import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lowcross as lc

EDGES = [(10, 20), (10, 30), (20, 30), (30, 40), (40, 50), (50, 60)]
CLEAN = "".join(f"{u} {v}\n" for u, v in EDGES)
POINTS = [[0.5, 1.25], [2.5, -3.0], [7.0, 0.125]]


def sets(system):
    rows = system.to_sparse().toarray().astype(bool)
    pairs = zip(system.ranges.tolist(), rows, strict=True)
    return {name: set(system.elements[row].tolist()) for name, row in pairs}


def balls(edges, radius=1):
    g = nx.Graph(edges)
    return {v: set(nx.single_source_shortest_path_length(g, v, radius)) for v in g}


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (CLEAN.replace("\n", "\r"), None),
        (CLEAN.replace(" ", " \t  ", 3).replace("\n", " \n\n"), None),
        (CLEAN.encode("utf-16-le"), None),
        (CLEAN.encode("utf-32"), None),
        (CLEAN + "\x1a", None),
        ("\ufeff10 20\n\ufeff" + CLEAN, None),
        (CLEAN.replace("\n", "  # a, b\n", 1), None),
        ("% sym unweighted\n% 6 6 6\n" + CLEAN, None),
        ("sep=:\n" + CLEAN.replace(" ", ":"), None),
        ("6\n" + CLEAN, None),
        ("u v\n" + CLEAN, None),
        ("".join(f",{u},{v}\n" for u, v in EDGES), None),
        (",0,1\n" + "".join(f"{i},{u},{v}\n" for i, (u, v) in enumerate(EDGES)), "not 0"),
        ("#,a,b\n" + "".join(f"{i},{u},{v}\n" for i, (u, v) in enumerate(EDGES)), 'not "#"'),
        ("w|TO|From\n" + "".join(f"1|{u}|{v}\n" for u, v in EDGES), 'not "w"'),
        ("6 6 6\n" + CLEAN, "line 1: .* is a header"),
        ("Roads of 6 towns\na b\n" + CLEAN, "line 1: .* as a title"),
        ("Figure 3\n" + CLEAN, "line 1: .* as a title"),
        (CLEAN.replace("\n", " 0,5\n"), "not 2"),
        (CLEAN.replace("\n", " 0.5\n", 2), "not 2"),
        (CLEAN.replace("\n", " {'w': 1, 'c': 2}\n", 2), "not 2"),
        (CLEAN.replace("\n", ".0\n"), "line 1: .* as integers"),
        (CLEAN.replace("50 60", "5e+01 6.0e+01"), "line 6: .* as integers"),
        (CLEAN + "#70 80\n", "line 7: skipped as a comment"),
    ],
)
def test_the_same_graph(load, content, note):
    reading = load(content)
    assert sets(reading.system) == balls(EDGES)
    assert reading.system.elements.tolist() == [10, 20, 30, 40, 50, 60]
    assert len(reading.notes) == bool(note)
    if note:
        assert re.search(note, reading.notes[0])


NAMES = ["Ålesund", "São Paulo", "NA", "nan", "007", "7", "Lyon; Est", 'a "b"', "x,y", "#1", "€"]


@given(
    nodes=st.sampled_from([NAMES, [3, 10, -4, 10**12, 0, 77]]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    delimiter=st.sampled_from([",", ";", "\t", " ", ", "]),
    top=st.sampled_from(["", "# made by hand, 2020", "Friends", "Friends in the year 2020"]),
    header=st.sampled_from([None, ("source", "target"), ("FROM", "TO"), ("Node 1", "Node 2")]),
    weight=st.sampled_from([None, "1", "0,5"]),
    zipped=st.booleans(),
    data=st.data(),
)
def test_any_way_of_saving(
    load, nodes, encoding, end, delimiter, top, header, weight, zipped, data
):
    pairs = st.tuples(st.sampled_from(nodes), st.sampled_from(nodes))
    edges = data.draw(st.lists(pairs, min_size=2, max_size=12))
    edges += [(v, u) for u, v in edges]

    def row(*cells):
        cells = [str(cell) for cell in cells if cell is not None]
        special = ' ,;"#'
        return delimiter.join(
            '"' + x.replace('"', '""') + '"' if set(x) & set(special) else x for x in cells
        )

    rows = [top] + ([row(*header, weight and "weight")] if header else [])
    rows += [row(u, v, weight) for u, v in edges]
    rows.insert(data.draw(st.integers(0, len(rows))), "")
    content = end.join(rows).encode(encoding)
    system = load(gzip.compress(content) if zipped else content).system
    if {v for edge in edges for v in edge} == {"7"}:
        edges = [(7, 7)]
    assert sets(system) == balls(edges)


@pytest.mark.parametrize(
    ("content", "error"),
    [
        ("", "f.txt: the file is empty"),
        ("# nothing\n\n", "only comments"),
        ("source,target\n", "a header but no data"),
        ("# c\n1 2\n\n30\n", r'f.txt, line 4: expected two node names, found 1 \("30"\)'),
        ("1,2\n3,\n", "line 2: expected two node names"),
        ('a,"b\nc"\na,d\ne\n', "line 4: expected two"),
        ("1 2\n2 3\n1 0.25\n", 'line 3: found the fraction "0.25"'),
        ("1;2\n2;3\n1;1.000\n", "line 3: found the fraction"),
        ("0.5 1.5\n2.5 3.5\n", "line 1: .* looks like a point"),
        ("name,x,y\na,1,2\nb,3,4\n", "line 2: .* looks like a point"),
        ("2 5\n1 2 3\n3 4\n", "line 1: .* hMETIS"),
        ("person,friend\nAnn,Bob\nBob,Cy\n", "line 1: cannot tell .* header=True"),
        ('a,b\nb,"c\nc,d\n', "line 2: a quote is unclosed"),
        ("from,to\nParis,Nice\nLyon, Est,Nice\n", "line 3: 3 cells under a header of 2"),
        ("Rome Oslo\nOslo Bern\nNew York Bern\n", "line 3: 3 cells where most rows have 2"),
        ("from,to\n1,2\nfrom,to\n2,3\n", "line 3: the header appears again"),
        ("1 2\n2 \0\n", "line 2: a NUL"),
        ("é,b\n".encode() + b"b,\xe9\n", "line 2: byte 0xe9 is not UTF-8"),
        (CLEAN.encode("utf-16")[:-1], "line 6: byte 0x0a is not UTF-16"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "damaged or cut short"),
        (b"PK\x03\x04...", "archive or a workbook"),
    ],
)
def test_errors_name_the_line_and_the_cause(load, content, error):
    with pytest.raises(ValueError, match=error):
        load(content)


@pytest.mark.parametrize(
    ("content", "options", "edges"),
    [
        ("person,friend\nAnn,Bob\n", {"header": True}, [("Ann", "Bob")]),
        ("a,b\nc,d\n", {"header": False}, [("a", "b"), ("c", "d")]),
        ("2 3\n1 2\n1 3\n", {"header": False}, [(2, 3), (1, 2), (1, 3)]),
        ("9 9\n1 2\n", {"header": True}, [(1, 2)]),
        ("gene1,gene2\nBRCA,TP53\n", {}, [("BRCA", "TP53")]),
        ("v1 v2\nv3 v4\n", {}, [("v1", "v2"), ("v3", "v4")]),
        ("a,b,c\n1,2,3\n", {"columns": ["C", 0]}, [(1, 3)]),
        ("1.10 1.1\n", {"format": "edges"}, [("1.10", "1.1")]),
        ("a;b,c;d\n", {"delimiter": ","}, [("a;b", "c;d")]),
        ("Да,b\n".encode("cp1251"), {"encoding": "cp1251"}, [("Да", "b")]),
    ],
)
def test_arguments_decide(load, content, options, edges):
    reading = load(content, **options)
    assert (sets(reading.system), reading.notes) == (balls(edges), [])


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("n/a 2\n2 3\n3 4\n", 'line 1: "n/a" is not a plain integer'),
        ("a,é\na,e\u0301\n", "line 2: .* look alike"),
        ("a,é\n".encode("cp1252"), "line 1: .* Windows-1252"),
        ("a;b,c\n", "',' fits too"),
        ("a,b\nb,c\nTotal,c\n", "line 3: .* totals"),
    ],
)
def test_guesses_are_warnings(tmp_path, content, note):
    (tmp_path / "f.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.warns(UserWarning, match=note) as caught:
        lc.read(tmp_path / "f.txt")
    assert caught[0].filename == __file__


def test_radius(load):
    assert sets(load(CLEAN, radius=2).system) == balls(EDGES, 2)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("1 5\n1 6\n2 1\n1 5\n", {"format": "memberships"}),
        ("% bip unweighted\n1 5\n1 6\n2 1\n", {}),
        ("Element;Range\n5;1\n6;1\n1;2\n", {}),
    ],
)
def test_memberships(load, content, options):
    reading = load(content, **options)
    assert (reading.format, sets(reading.system)) == ("memberships", {1: {5, 6}, 2: {1}})
    assert "membership table" in reading.description
    assert load(content, format="edges").system.n == 4


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("0.5 1.25\n2.5 -3\n7 1.25e-1\n", [0, 1, 2]),
        ("0,5 1,25\n2,5 -3\n7 0,125\n", [0, 1, 2]),
        ("1 0.5 1.25\n2 2.5 -3\n3 7 .125\n", [1, 2, 3]),
        ("Stadt;Höhe;Breite\nNA;0,5;1,25\n007;2,5;-3\nB;7;0,125\n", ["NA", "007", "B"]),
        ("Y,mass,X,ID\n1.25,9,0.5,30\n-3,9,2.5,10\n0.125,9,7,20\n", [30, 10, 20]),
        ('a,b,kind\n"0,5","1,25",p\n"2,5",-3,p\n7,"0,125",q\n', [0, 1, 2]),
    ],
)
@pytest.mark.parametrize("family", ["halfspaces", "boxes", "balls"])
def test_points(load, content, names, family):
    system = load(content, family=family, m=6, seed=3).system
    expected = getattr(lc.generators, family)(np.array(POINTS), m=6, seed=3)
    assert (system.points.tolist(), system.elements.tolist()) == (POINTS, names)
    assert (system.to_sparse() != expected.to_sparse()).nnz == 0


@pytest.mark.parametrize(
    ("content", "error"),
    [
        ("x,y\n1,2\n3,NaN\n", 'line 3: expected a finite number in column "y", found "NaN"'),
        ("x,y\n1,2\n3\n", "line 3: expected a finite number"),
        ("x;y\n1.5;2\n1,234;3\n2.5;4\n", "line 3: .* one decimal mark"),
        ("x,y\n1,5,2,5\n", "line 2: 4 cells"),
    ],
)
def test_broken_points(load, content, error):
    with pytest.raises(ValueError, match=error):
        load(content, family="boxes")


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"format": "xlsx"}, "unknown format"),
        ({"family": "cones"}, "unknown family"),
        ({"m": 5}, "table of points"),
        ({"format": "memberships", "radius": 2}, "radius=2 needs a graph"),
        ({"columns": [0, "z"]}, "no column 'z'"),
        ({"columns": [0, 0]}, "two different columns"),
        ({"columns": "ab"}, "must be a list"),
        ({"header": "no"}, "header must be"),
        ({"delimiter": "::"}, "one character"),
        ({"encoding": "klingon"}, "not a known"),
    ],
)
def test_bad_arguments(load, options, error):
    with pytest.raises((ValueError, TypeError), match=error):
        load(CLEAN, **options)


def test_sample_edge_lists(formats):
    folder = formats / "edge-lists"
    broken = {"node_values_appended.txt": "line 7", "short_line.txt": "line 4"}
    for name, line in broken.items():
        with pytest.raises(ValueError, match=f"{name}, {line}:"):
            lc.read(folder / name)
    with warnings.catch_warnings(action="ignore"):
        systems = {p.name: lc.read(p) for p in folder.iterdir() if p.name not in broken}
    names = ["Ålesund", "São Paulo", "NA", "Lyon; Est", "007", "7"]
    renamed = [(names[u // 10 - 1], names[v // 10 - 1]) for u, v in EDGES]
    assert sets(systems.pop("spreadsheet.csv")) == balls(renamed)
    assert [sets(system) for system in systems.values()] == [balls(EDGES)] * 5
