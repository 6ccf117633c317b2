"""Graphs with attributes: GML and GraphML, which NetworkX parses, and Pajek."""

import copy
import re
import warnings
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from .._support.interrupts import library
from ..system import SetSystem
from .names import COUNT, INTEGER, numbered
from .options import Options
from .source import FileError, Source
from .table import NUMBER, Table

GML = r"^\s*graph\s*\[\s*(?:\]|[#A-Za-z])"
GRAPHML = r"<graphml\b"
PAJEK = r"(?i)^\s*\*vertices\s+\d"

_CHARACTER_BYTES = 26  # the peak memory of a reading
_NODE_BYTES = 300


def _system(source: Source, options: Options, edges: Any, ids: list, labels: list) -> SetSystem:
    """The balls of a graph. Nodes are named by their labels, if those are distinct."""
    names = ids
    if any(label is not None for label in labels):
        if None not in labels and len(set(map(str, labels))) == len(labels):
            names = list(map(str, labels))
        else:
            source.note("the nodes' labels repeat or are missing, so their ids name them")
    if all(INTEGER.fullmatch(str(name)) for name in names):
        names = list(map(int, names))
    return SetSystem.from_graph(edges, options.radius, elements=names)


def read(source: Source, options: Options) -> SetSystem:
    """The system, for the format "gml" or "graphml"."""
    format = str(options.format)
    source.need_text()
    source.reserve(_CHARACTER_BYTES * len(source.text))
    try:
        nx = library("networkx")
    except ImportError:
        raise ImportError(f"reading {format} needs NetworkX: pip install networkx") from None
    try:
        with warnings.catch_warnings(action="ignore"):  # about attributes, which we do not use
            graph, labels = (_gml if format == "gml" else _graphml)(source, nx)
    except (FileError, MemoryError):
        raise
    except Exception as error:  # NetworkX lets many kinds through
        raise source.error(f"not valid {format}: {error!s:.200}") from None
    if not len(graph):
        raise source.error("the graph has no nodes")
    edges = nx.to_scipy_sparse_array(graph, weight=None)
    return _system(source, options, edges, list(graph), labels)


def _gml(source: Source, nx: Any) -> tuple[Any, list[Any]]:
    text = source.text
    if "multigraph" not in text:  # or an edge that is listed twice is an error
        text = re.sub(r"(?m)^\s*graph\s*\[", r"\g<0> multigraph 1 ", text, count=1)
    graph = nx.parse_gml(text.splitlines(), label=None)
    return graph, [label for _, label in graph.nodes(data="label")]


def _graphml(source: Source, nx: Any) -> tuple[Any, list[Any]]:
    if "<!ENTITY" in source.text:
        raise source.error("XML entities are not expanded; remove the <!DOCTYPE> that defines them")
    if len(re.findall(r"<graph[\s>]", source.text)) > 1:
        source.note("the file holds several graphs, and only the first was read")
    return nx.parse_graphml(source.text), []


def read_pajek(source: Source, options: Options) -> SetSystem:
    """NetworkX's parser would merge vertices with equal labels, and pass over lists of edges."""
    table = Table.of(source, " ")
    kinds = table.column(0)
    heads = [i for i, cell in enumerate(kinds) if cell.startswith("*")]
    labels: list[str | None] = []
    tails, tips = [np.empty(0, int)], [np.empty(0, int)]
    for head, end in pairwise([*heads, len(table)]):
        section, rows, n = kinds[head].lower(), copy.copy(table), len(labels)
        rows.skip(head + 1, end)
        if section == "*vertices" and not n:
            count = "".join(table.row(head)[1:2])
            if not COUNT.fullmatch(count) or not (n := int(count)):
                raise source.error("expected the number of vertices", table.lines[head])
            source.reserve(_NODE_BYTES * n, f"a graph of {n} nodes", table.lines[head])
            places = numbered(source, rows.column(0), rows.lines, n, "a vertex")
            given = dict(zip(places.tolist(), rows.column(1), strict=True))
            labels = [given.get(i) or None for i in range(n)]
        elif section in ("*edges", "*arcs"):
            tails.append(numbered(source, rows.column(0), rows.lines, n, "a vertex"))
            tips.append(numbered(source, rows.column(1), rows.lines, n, "a vertex"))
        elif section in ("*edgeslist", "*arcslist"):
            cells, row = rows.entries()
            tails.append(numbered(source, rows.column(0), rows.lines, n, "a vertex")[row])
            tips.append(numbered(source, cells, rows.lines[row], n, "a vertex"))
        elif section == "*matrix":
            cells = rows.entries()[0]
            if len(cells) != n * n or not all(map(NUMBER.fullmatch, set(cells))):
                raise source.error(f"expected {n} rows of {n} numbers", table.lines[head])
            u, v = np.divmod(np.flatnonzero([float(x.replace(",", ".")) for x in cells]), n)
            tails.append(u)
            tips.append(v)
        elif section != "*network":
            source.note(f"{kinds[head]} and all that follows were not read", table.lines[head])
            break
    if not labels:
        raise source.error('expected a line like "*Vertices 5"')
    ends, n = (np.concatenate(tails), np.concatenate(tips)), len(labels)
    edges = sparse.coo_array((np.ones(len(ends[0]), bool), ends), shape=(n, n))
    return _system(source, options, edges, list(range(1, n + 1)), labels)
