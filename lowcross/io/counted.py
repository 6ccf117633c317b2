"""Formats that give counts and then lists of ids from 1: (h)METIS, DIMACS, PACE and set cover."""

import re
from contextlib import suppress

import numpy as np
from scipy import sparse

from ..storage import ITEM_BYTES
from ..system import SetSystem
from . import manifest
from .names import COUNT, numbered
from .options import Options
from .profile import WIDE, Fit, Profile, Verdict
from .source import FileError, Source, shown
from .table import NUMBER, Table

_TWO_COUNTS = r"([0-9]{1,30})\s+([0-9]{1,30})"
_HMETIS = re.compile(_TWO_COUNTS + r"(?:\s+0?([01]?[01]))?")
_METIS = re.compile(_TWO_COUNTS + r"(?:\s+([01]{1,3})(?:\s+([0-9]{1,3}))?)?")
_DIMACS = re.compile(r"p\s+(\w+)\s+" + _TWO_COUNTS + r"(?:\s+([0-9]{1,30})(\s+[0-9]+)?)?")
_REMARK = re.compile(r"(?<=[0-9])[ \t]*[%#][^\r\n]*")
_C_COMMENT = re.compile(r"(?:\A|(?<=[\r\n]))[ \t]*c")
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


def _counted_lists(source: Source, options: Options) -> Verdict:
    """Short lists of one length could as well be edges."""
    profile = Profile.of(source, options)
    filled, doubt = (
        profile.edge_rows.filled,
        "this may count the lines below, as in METIS or hMETIS",
    )
    fit = Fit.ASK if np.ptp(filled) or filled.max() > WIDE else Fit.RIVAL
    return Verdict(fit, doubt, profile.whole.lines[0])


def test_hmetis(source: Source, options: Options) -> Verdict:
    fits = _counts_the_rows(source, _HMETIS) and _hmetis(source) is not None
    return _counted_lists(source, options) if fits else Verdict(Fit.NO)


def test_metis(source: Source, options: Options) -> Verdict:
    """Edge lists come as `.graph` too, but their rows are short and even."""
    named, filled = source.suffix == ".graph", Table.of(source, None).filled
    if named and np.ptp(filled) and filled.max() > 3:
        return Verdict(Fit.SURE)
    if _counts_the_rows(source, _METIS) and _metis(source) is not None:
        return Verdict(Fit.SURE) if named else _counted_lists(source, options)
    return Verdict(Fit.NO)


def test_set_cover(source: Source, options: Options) -> Verdict:
    """Its counts must use up the file exactly, which pairs or triples can do by chance."""
    filled = Table.of(source, None).filled
    fits = _fields(source.text, _HMETIS) and filled[0] == 2 and len(np.unique(filled)) > 2
    return Verdict(Fit.LIKELY if fits and _set_cover(source) is not None else Fit.NO)


def _set_cover(source: Source) -> sparse.coo_array:
    table = Table.of(source, " ")
    cells, row = table.entries()

    def count(i: int) -> int:
        if i >= len(cells) or not COUNT.fullmatch(cells[i]):
            found = shown(cells[i]) if i < len(cells) else "the end of the file"
            raise source.error(f"expected a count, found {found}", table.lines[row[: i + 1][-1]])
        return int(cells[i])

    m, n = count(0), count(1)
    _reserve(source, m, n, table.lines[0])
    start, owner = 2 + n, np.full(len(cells), -1)
    for f in range(m):
        stop = start + 1 + count(start)
        owner[start + 1 : stop], start = f, stop
    if start != len(cells):
        raise source.error(f"the counts promise {start} numbers, but there are {len(cells)}")
    listed = owner >= 0
    ids = numbered(source, cells[listed], table.lines[row[listed]], n, "a column")
    return sparse.coo_array((np.ones(len(ids), bool), (owner[listed], ids)), shape=(m, n))


def read_set_cover(source: Source, options: Options) -> SetSystem:
    """`rows columns`, each column's cost, then for each row a count and its columns."""
    source.note("the costs are not used")
    return _hypergraph(_set_cover(source))


def read_hmetis(source: Source, options: Options) -> SetSystem:
    """`ranges elements [weights]`, then the elements of each range."""
    a = _hmetis(source)
    if (ours := manifest.find(source)) is not None:
        m, n = a.shape
        return manifest.restore(source, ours, a, np.arange(1, n + 1), np.arange(1, m + 1))
    with suppress(FileError, MemoryError):
        if source.suffix != ".hgr" and a.nnz and test_metis(source.scratch(), options).fit:
            source.note(
                'each line lists the lines that list it, as in a graph; pass format="metis"'
            )
    return _hypergraph(a)


def read_metis(source: Source, options: Options) -> SetSystem:
    """`vertices edges [weights [count]]`, then the neighbours of each vertex."""
    return _graph(_metis(source), options)


def read_dimacs(source: Source, options: Options) -> SetSystem:
    """`p problem elements count`, then sets, or edges that are bare or follow `e` or `a`."""
    table, (problem, *counts), line = _rows(source, _DIMACS, 'a line like "p edge 5 4"')
    n, m, third, ordered = map(int, counts)
    if problem == "ocr":  # the sizes of two sides, the edges, and perhaps a width and an order
        n, m = n + m, third
        table.skip(n if ordered else 0)
    elif third and problem not in ("cnf", "wcnf", "sat"):
        raise source.error(f'expected two counts after "p {problem}"', line)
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
