"""The one table of formats. The dispatch, the advice in messages and the formats page use it."""

from collections.abc import Callable
from typing import NamedTuple

from ..system import SetSystem
from . import authors, counted, hif, lists, matrices, networks, pairs, points
from .options import Options
from .source import Source


class Format(NamedTuple):
    meaning: str  # in words that can follow "read as"
    read: Callable[[Source, Options], SetSystem]
    takes: tuple[str, ...] = ()  # of the arguments that not all formats take
    suffixes: tuple[str, ...] = ()  # extensions that settle the format, if no mark does
    mark: str | None = None  # a pattern in the first lines that settles it
    fits: Callable[[Source, Options], bool] | None = None  # whether an unmarked file could be one


_TABLE = ("header", "columns", "delimiter")
_LISTS = ("header", "delimiter")
_BALLS = "with a range for each node: all nodes within distance {radius}"

FORMATS = {
    "edges": Format(f"an edge list, {_BALLS}", pairs.read, (*_TABLE, "radius"), fits=pairs.fits),
    "memberships": Format(
        "a membership table, whose rows are (range, element)",
        pairs.read,
        (*_TABLE, "transpose"),
        fits=pairs.fits,
    ),
    "metis": Format(
        f"a METIS graph, {_BALLS}", counted.read_metis, ("radius",), fits=counted.fits_metis
    ),
    "hmetis": Format(
        "an hMETIS hypergraph: two counts, then a range on each line",
        counted.read_hmetis,
        suffixes=(".hgr", ".hmetis"),
        mark=r"\A% format: hmetis\s*$",
        fits=counted.fits_hmetis,
    ),
    "sets": Format("one range on each line", lists.read, _LISTS, (), lists.MARK, lists.fits),
    "named_sets": Format(
        "a range's name and then its elements on each line", lists.read, _LISTS, fits=lists.fits
    ),
    "gmt": Format(
        "a range's name, a description and then its elements on each line",
        lists.read_gmt,
        suffixes=(".gmt",),
        mark=r"\A[^\t\r\n]*\tlowcross \{",
        fits=lists.fits,
    ),
    "adjlist": Format(
        f"a node and then its neighbours on each line, {_BALLS}",
        lists.read,
        (*_LISTS, "radius"),
        (".adjlist",),
        fits=lists.fits,
    ),
    "incidence": Format(
        "an incidence matrix, with a row for each range and a column for each element",
        matrices.read,
        (*_TABLE, "transpose"),
        fits=matrices.fits,
    ),
    "adjacency": Format(
        f"a graph's adjacency matrix, {_BALLS}",
        matrices.read,
        (*_TABLE, "radius"),
        fits=matrices.fits,
    ),
    "points": Format(
        "a table of points, with random {family} as ranges", points.read, _TABLE, fits=points.fits
    ),
    "dimacs": Format(
        "a DIMACS or PACE file: a hypergraph's sets, or a graph's balls of radius {radius}",
        counted.read_dimacs,
        ("radius",),
        mark=counted.DIMACS_MARK,
    ),
    "hif": Format(
        "a HIF hypergraph, with its edges as ranges",
        hif.read,
        (),
        (".hif", ".json"),
        r'\A\s*\{\s*"',
    ),
    "gml": Format(f"a GML graph, {_BALLS}", networks.read, ("radius",), (".gml",), networks.GML),
    "graphml": Format(
        f"a GraphML graph, {_BALLS}", networks.read, ("radius",), (".graphml",), networks.GRAPHML
    ),
    "pajek": Format(
        f"a Pajek network, {_BALLS}", networks.read_pajek, ("radius",), (), networks.PAJEK
    ),
    "authors": Format("a set system in the format of the paper's programs", authors.read),
}

_VIA_NETWORKX = "load it with {} and pass the graph to SetSystem.from_graph"
UNREAD = {  # text formats that we recognise but do not read: a mark, and a way on
    "TSPLIB": (
        r"^(?:NODE_COORD|EDGE_WEIGHT)_SECTION",
        'if it has a NODE_COORD_SECTION, format="points" reads those points',
    ),
    "GEXF": (r"<gexf\b", _VIA_NETWORKX.format("networkx.read_gexf")),
    "XML or HTML": (r"\A\s*<[?!h]", "parse it, and pass the ranges to SetSystem.from_sets"),
    "Graphviz DOT": (
        r"^\s*(?:strict\s+)?(?:di)?graph\b[^\r\n]*\s*\{",
        _VIA_NETWORKX.format("networkx.nx_pydot.read_dot"),
    ),
    "graph6 or sparse6": (r"\A>>(?:graph|sparse)6", _VIA_NETWORKX.format("networkx.read_graph6")),
    "LEDA": (r"^LEDA\.GRAPH", _VIA_NETWORKX.format("networkx.read_leda")),
    "UCINET DL": (r"(?i)\A\s*dl[\s,]+n\w*\s*=", 'keep only the lines below "data:"'),
    "ARFF": (r"(?i)^@relation\s", 'keep only the lines below "@data"'),
    "a JSON list": (r"\A\s*\[[\s\d\[{\"]", "load it with json, and pass it to SetSystem.from_sets"),
    "LIBSVM": (
        r"\A[-+\d.,]+(?: \d+:[-+\d.eE]+)+\s*$",
        "pass X != 0 from sklearn.datasets.load_svmlight_file to SetSystem.from_matrix",
    ),
    "a table with :: between cells": (r"\A\d+::\d+", "replace each :: with a comma"),
}
