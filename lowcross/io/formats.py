"""The one table of formats, and how it decides what a file is.

A mark inside the file decides, or else the extension. Failing both, each format's test says how
well it fits. A sure one wins, and otherwise the first in the table that is likely or wants to ask.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ..system import SetSystem
from . import authors, counted, hif, lists, matrices, networks, pairs, points
from .options import Options
from .profile import Fit, Verdict
from .source import FileError, Source

HEAD = 20_000  # characters that are searched for a format's mark


class Format(NamedTuple):
    meaning: str  # in words that can follow "read as"
    read: Callable[[Source, Options], SetSystem]
    test: Callable[[Source, Options], Verdict] | None = None
    takes: tuple[str, ...] = ()  # of the arguments that not all formats take
    suffixes: tuple[str, ...] = ()
    mark: str | None = None  # a pattern in the first lines


_TABLE = ("header", "columns", "delimiter")
_LISTS = ("header", "delimiter")
_GRAPH = ("radius",)
_BALLS = "with a range for each node: all nodes within distance {radius}"

FORMATS = {
    "adjacency": Format(
        f"a graph's adjacency matrix, {_BALLS}",
        matrices.read,
        matrices.test_adjacency,
        _TABLE + _GRAPH,
    ),
    "incidence": Format(
        "an incidence matrix, with a row for each range and a column for each element",
        matrices.read,
        matrices.test_incidence,
        (*_TABLE, "transpose"),
    ),
    "metis": Format(f"a METIS graph, {_BALLS}", counted.read_metis, counted.test_metis, _GRAPH),
    "hmetis": Format(
        "an hMETIS hypergraph: two counts, then a range on each line",
        counted.read_hmetis,
        counted.test_hmetis,
        suffixes=(".hgr", ".hmetis"),
        mark=r"\A% format: hmetis\s*$",
    ),
    "set_cover": Format(
        "an OR-Library set cover problem, with its rows as ranges",
        counted.read_set_cover,
        counted.test_set_cover,
    ),
    "sets": Format(
        "one range on each line", lists.read, lists.test, _LISTS, mark=r"\A# format: sets\s*$"
    ),
    "points": Format(
        "a table of points, with random {family} as ranges", points.read, points.test, _TABLE
    ),
    "memberships": Format(
        "a membership table, whose rows are (range, element)",
        pairs.read,
        pairs.test,
        (*_TABLE, "transpose"),
    ),
    "edges": Format(f"an edge list, {_BALLS}", pairs.read, pairs.test, _TABLE + _GRAPH),
    "named_sets": Format(
        "a range's name and then its elements on each line", lists.read, lists.test, _LISTS
    ),
    "gmt": Format(
        "a range's name, a description and then its elements on each line",
        lists.read_gmt,
        lists.test,
        suffixes=(".gmt",),
        mark=r"\A[^\t\r\n]*\tlowcross \{",
    ),
    "adjlist": Format(
        f"a node and then its neighbours on each line, {_BALLS}",
        lists.read,
        lists.test,
        _LISTS + _GRAPH,
        suffixes=(".adjlist",),
    ),
    "dimacs": Format(
        "a DIMACS or PACE file: a hypergraph's sets, or a graph's balls of radius {radius}",
        counted.read_dimacs,
        takes=_GRAPH,
        mark=r"\A(?:\s*[c%#][^\r\n]*[\r\n])*+\s*p[ \t]+[A-Za-z_]+[ \t]+\d+[ \t]+\d+",
    ),
    "hif": Format(
        "a HIF hypergraph, with its edges as ranges",
        hif.read,
        suffixes=(".hif", ".json"),
        mark=r'\A\s*\{\s*"',
    ),
    "gml": Format(
        f"a GML graph, {_BALLS}",
        networks.read_gml,
        takes=_GRAPH,
        suffixes=(".gml",),
        mark=r"^\s*graph\s*\[\s*(?:\]|[#A-Za-z])",
    ),
    "graphml": Format(
        f"a GraphML graph, {_BALLS}",
        networks.read_graphml,
        takes=_GRAPH,
        suffixes=(".graphml",),
        mark=r"<graphml\b",
    ),
    "pajek": Format(
        f"a Pajek network, {_BALLS}",
        networks.read_pajek,
        takes=_GRAPH,
        mark=r"(?i)^\s*\*vertices\s+\d",
    ),
    "authors": Format("a set system in the format of the paper's programs", authors.read),
}


def marked(source: Source) -> str | None:
    """The format that the file itself names."""
    head = source.text[:HEAD]
    for name, format in FORMATS.items():
        if format.mark and re.search(format.mark, head, re.MULTILINE):
            return name
    if authors.fits(source.text):  # its mark comes after all the points
        return "authors"
    if not matrices.is_no_table(source):
        return next((x for x, format in FORMATS.items() if source.suffix in format.suffixes), None)
    return None


def verdicts(source: Source, options: Options) -> dict[str, Verdict]:
    """The formats that fit an unmarked file and take these arguments, in order."""
    found = {}
    for name in ("adjacency", "incidence") if matrices.is_no_table(source) else FORMATS:
        test, takes = FORMATS[name].test, {*FORMATS[name].takes, "radius"}
        if test and set(options.given()) <= takes:
            try:
                verdict = test(source.scratch(), replace(options, format=name, family=None, m=None))
            except (FileError, MemoryError):  # a wrong reading can take any number for a count
                continue
            found |= {name: verdict} if verdict.fit else {}
    return found


def best(found: dict[str, Verdict]) -> str | None:
    sure = [name for name, verdict in found.items() if verdict.fit == Fit.SURE]
    return next(iter(sure + [name for name in found if found[name].fit >= Fit.ASK]), None)


_VIA_NETWORKX = "load it with networkx.{} and pass the graph to SetSystem.from_graph"
_UNREAD = {  # text formats that we do not read: a mark, and a way on
    "TSPLIB": (r"^(?:NODE_COORD|EDGE_WEIGHT)_SECTION", 'format="points" reads its coordinates'),
    "GEXF": (r"<gexf\b", _VIA_NETWORKX.format("read_gexf")),
    "XML or HTML": (r"(?i)\A\s*<(?:[?!]|html\b)", "pass its ranges to SetSystem.from_sets"),
    "Graphviz DOT": (
        r"^\s*(?:strict\s+)?(?:di)?graph\b[^\r\n]*\s*\{",
        _VIA_NETWORKX.format("nx_pydot.read_dot"),
    ),
    "graph6 or sparse6": (r"\A>>(?:graph|sparse)6", _VIA_NETWORKX.format("read_graph6")),
    "LEDA": (r"^LEDA\.GRAPH", _VIA_NETWORKX.format("read_leda")),
    "UCINET DL": (r"(?i)\A\s*dl[\s,]+n\w*\s*=", 'keep only the lines below "data:"'),
    "ARFF": (r"(?i)^@relation\s", 'keep only the lines below "@data"'),
    "a JSON list": (r"\A\s*\[[\s\d\[{\"]", "load it with json, and pass it to SetSystem.from_sets"),
    "LIBSVM": (
        r"\A[-+\d.,]+(?: \d+:[-+\d.eE]+)+\s*$",
        "pass X != 0 from sklearn.datasets.load_svmlight_file to SetSystem.from_matrix",
    ),
    "a table with :: between cells": (r"\A\d+::\d+", "replace each :: with a comma"),
}


def unread(source: Source) -> str | None:
    """Advice for a file in a format that we do not read. Asked for only if reading went badly."""
    for name, (mark, way_on) in _UNREAD.items():
        if re.search(mark, source.text[:HEAD], re.MULTILINE):
            return f"this is {name}, which is not read as it is; {way_on}"
    return None
