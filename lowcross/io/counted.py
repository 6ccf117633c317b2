"""Formats that give counts and then lists of ids from 1: hMETIS, METIS, DIMACS and PACE."""

import re

import numpy as np
from scipy import sparse

from ..storage import ITEM_BYTES
from ..system import SetSystem
from . import manifest
from .names import numbered
from .options import Options
from .source import Source, shown
from .table import NUMBER, Table, attempt

DIMACS_MARK = r"\A(?:\s*(?:c\b|[%#])[^\r\n]*[\r\n])*+\s*p[ \t]+[A-Za-z_]+[ \t]+\d+[ \t]+\d+"

_TWO_COUNTS = r"([0-9]{1,30})\s+([0-9]{1,30})"
_HMETIS = re.compile(_TWO_COUNTS + r"(?:\s+0?([01]?[01]))?")
_METIS = re.compile(_TWO_COUNTS + r"(?:\s+([01]{1,3})(?:\s+([0-9]{1,3}))?)?")
_DIMACS = re.compile(r"p\s+(\w+)\s+" + _TWO_COUNTS)
_REMARK = re.compile(r"(?<=[0-9])[ \t]*[%#][^\r\n]*")
_C_COMMENT = re.compile(r"(?:\A|(?<=[\r\n]))[ \t]*c\b")
_FIRST_LINE = re.compile(r"(?:\s*[%#][^\r\n]*)*+\s*([^\r\n%#]*)")


def _fields(text: str, header: re.Pattern[str]) -> list[str] | None:
    first = _FIRST_LINE.match(text)
    found = first and header.fullmatch(first[1].strip())
    return [field or "0" for field in found.groups()] if found else None


def _rows(source: Source, header: re.Pattern[str], expected: str) -> tuple[Table, list[str], int]:
    """The rows below the header, the header's fields, and its line."""
    text = _C_COMMENT.sub("%", source.text) if header is _DIMACS else source.text
    text = _REMARK.sub("", text) if "%" in text or "#" in text else text
    table = Table.of(source, " ") if text == source.text else Table(source, " ", text)
    line = table.lines[0]
    if not (fields := _fields(text, header)):
        raise source.error(f"expected {expected}; found {shown(' '.join(table.row(0)))}", line)
    table.skip(1)
    return table, fields, line


def _counts_the_rows(source: Source, header: re.Pattern[str]) -> bool:
    """A quick test of whether the first number could count the lists below it."""
    if not (fields := _fields(source.text, header)):
        return False
    first, second, code = map(int, fields[:3])
    rows, lines = len(Table.of(source, None)) - 1, max(map(source.text.count, "\r\n"))
    return rows - second * bool(code) <= first <= lines and second < 2**31


def _reserve(source: Source, m: int, n: int, line: int) -> None:
    source.reserve(ITEM_BYTES * (m + n), f"a system of {n} elements and {m} ranges", line)
    if n == 0:
        raise source.error("there are no elements", line)


def _places(table: Table, header_line: int, count: int) -> np.ndarray | None:
    """Each row's place among `count` lists, where a blank line is an empty one; None if unfit."""
    if len(table) >= count:
        return np.arange(count) if len(table) == count else None
    text = table.text.replace("\r\n", "\n").replace("\r", "\n")
    comments = [line for line, _ in table.comments if line > header_line]
    below = text.removesuffix("\n").count("\n") + 1 - header_line - len(comments)
    places = table.lines - header_line - 1 - np.searchsorted(comments, table.lines)
    return places if places.max(initial=-1) < count <= below else None


def _lists(
    table: Table, rows: np.ndarray, shape: tuple[int, int], skip: int = 0, step: int = 1
) -> sparse.coo_array:
    """A matrix with the ids of each table row, taking every `step`-th cell after `skip` others."""
    cells, row = table.entries()
    column = np.arange(len(cells)) - (np.cumsum(table.filled) - table.filled)[row]
    is_id = (column >= skip) & ((column - skip) % step == 0)
    for i in np.flatnonzero((table.filled < skip) | ((table.filled - skip) % step > 0))[:1]:
        raise table.source.error("a weight is missing", table.lines[i])
    for i in np.flatnonzero(~is_id):
        if not NUMBER.fullmatch(cells[i]):
            cause = f"expected a weight, found {shown(cells[i])}"
            raise table.source.error(cause, table.lines[row[i]])
    ids = numbered(table.source, cells[is_id], table.lines[row[is_id]], shape[1], "an element")
    return sparse.coo_array((np.ones(len(ids), bool), (rows[row[is_id]], ids)), shape=shape)


def _hypergraph(a: sparse.coo_array) -> SetSystem:
    m, n = a.shape
    return SetSystem.from_matrix(a, elements=np.arange(1, n + 1), ranges=np.arange(1, m + 1))


def _graph(a: sparse.coo_array, options: Options) -> SetSystem:
    return SetSystem.from_graph(a, options.radius, elements=np.arange(1, a.shape[0] + 1))


def _sets(table: Table, line: int, m: int, n: int, skip: int) -> sparse.coo_array:
    places = _places(table, line, m)
    if places is None or (skip and len(table) < m):
        cause = f"the header promises {m} ranges, but {len(table)} lines follow"
        raise table.source.error(cause, line)
    if len(table) < m and manifest.find(table.source) is None:
        table.source.note("blank lines were read as empty ranges")
    return _lists(table, places, (m, n), skip)


def _hmetis(source: Source) -> sparse.coo_array:
    expected = "the numbers of ranges and elements, then perhaps 1, 10 or 11"
    table, fields, line = _rows(source, _HMETIS, expected)
    m, n, weights = map(int, fields)
    element_weights, range_weights = divmod(weights, 10)
    _reserve(source, m, n, line)
    if range_weights or element_weights:
        source.note("the weights are not used", line)
    if element_weights:
        if len(table) != m + n:
            promise = f"the header promises {m} ranges and {n} element weights"
            raise source.error(f"{promise}, but {len(table)} lines follow", line)
        for i in range(m, m + n):
            if not NUMBER.fullmatch(text := " ".join(table.row(i))):
                cause = f"expected the weight of an element, found {shown(text)}"
                raise source.error(cause, table.lines[i])
        table.skip(0, m)
    return _sets(table, line, m, n, range_weights)


def _metis(source: Source) -> sparse.coo_array:
    expected = "the numbers of vertices and edges, then perhaps a code such as 011"
    table, fields, line = _rows(source, _METIS, expected)
    n, edges, code, weights = map(int, fields)
    sizes, vertex_weights, edge_weights = map(int, f"{code:03}")
    _reserve(source, n, n, line)
    if (places := _places(table, line, n)) is None:
        raise source.error(f"the header promises {n} vertices, but {len(table)} lines follow", line)
    skip, step = sizes + vertex_weights * max(1, weights), 1 + edge_weights
    ends = (table.filled - skip).sum() // step
    if ends not in (2 * edges, edges):  # some programs count each edge from both ends
        raise source.error(f"the header promises {edges} edges, but {ends / 2:g} follow", line)
    a = _lists(table, places, (n, n), skip, step)
    for u, v in np.transpose((a.tocsr() > a.T.tocsr()).nonzero())[:1]:
        cause = f"vertex {u + 1} lists {v + 1}, but {v + 1} does not list {u + 1}"
        raise source.error(cause, table.lines[np.searchsorted(places, u)])
    if code:
        source.note("the weights are not used", line)
    return a


def fits_hmetis(source: Source, options: Options) -> bool:
    return _counts_the_rows(source, _HMETIS) and _hmetis(source) is not None


def fits_metis(source: Source, options: Options) -> bool:
    return _counts_the_rows(source, _METIS) and _metis(source) is not None


def read_hmetis(source: Source, options: Options) -> SetSystem:
    """`ranges elements [weights]`, then the elements of each range."""
    a = _hmetis(source)
    if (ours := manifest.find(source)) is not None:
        m, n = a.shape
        return manifest.restore(source, ours, a, np.arange(1, n + 1), np.arange(1, m + 1))
    if source.suffix != ".hgr" and a.nnz and attempt(fits_metis, source, options):
        source.note('each line lists the lines that list it, as in a graph; pass format="metis"')
    return _hypergraph(a)


def read_metis(source: Source, options: Options) -> SetSystem:
    """`vertices edges [weights [count]]`, then the neighbours of each vertex."""
    return _graph(_metis(source), options)


def read_dimacs(source: Source, options: Options) -> SetSystem:
    """`p problem elements count`, then sets, or edges that are bare or follow `e` or `a`."""
    table, (problem, *counts), line = _rows(source, _DIMACS, 'a line like "p edge 5 4"')
    n, m = map(int, counts)
    if problem in ("cnf", "wcnf", "sat"):
        way_on = "pass each clause's variables to SetSystem.from_sets"
        raise source.error(f"this is a DIMACS formula, which is not read; {way_on}", line)
    _reserve(source, m if problem in ("hs", "htd") else n, n, line)
    if problem in ("hs", "htd"):  # in the second, a line starts with the set's number
        if options.radius != 1:
            raise source.error(f"radius={options.radius} needs a graph, not a hypergraph", line)
        return _hypergraph(_sets(table, line, m, n, skip=int(problem == "htd")))

    kinds = table.column(0)
    marked, other = (kinds == "e") | (kinds == "a"), (kinds == "n") | (kinds == "v")
    for i in np.flatnonzero(~marked & ~other & (table.filled != 2))[:1]:
        raise source.error(
            f"expected an edge, found {shown(' '.join(table.row(i)))}", table.lines[i]
        )
    if other.any() or (table.filled > 3).any():
        source.note("the weights are not used", line)
    ends = [np.where(marked, table.column(j + 1), table.column(j))[~other] for j in (0, 1)]
    u, v = (numbered(source, end, table.lines[~other], n, "a vertex") for end in ends)
    a = sparse.coo_array((np.ones(len(u), bool), (u, v)), shape=(n, n))
    if len(u) != m:
        cause = f"the header promises {m} edges, but {len(u)} follow"
        if m not in (2 * len(u), len(u) / 2):
            raise source.error(cause, line)
        source.note(f"{cause}; either may count both directions", line)
    return _graph(a, options)
