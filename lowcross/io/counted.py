"""Formats that give counts and then lists of ids from 1: (h)METIS, DIMACS, PACE and set cover."""

import re
from contextlib import suppress

import numpy as np
from scipy import sparse

from ..system import SetSystem
from . import manifest
from .building import from_one, graph, ones, reserve
from .names import COUNT, numbered
from .profile import WIDE, Fit, Profile, Verdict
from .source import FileError, Source, shown
from .table import Table, numbers

_COUNTS = r"([0-9]{1,30}) ([0-9]{1,30})"
_HMETIS = _COUNTS + "(?: 0?([01]?[01]))?", "the numbers of ranges and elements, and a code"
_METIS = _COUNTS + "(?: ([01]{1,3})(?: ([0-9]{1,3}))?)?", "two counts and a code like 011"
_DIMACS = rf"p (\w+) {_COUNTS}(?: ([0-9]{{1,30}})( [0-9]+)?)?", 'a line like "p edge 5 4"'
_REMARK = re.compile(r"(?<=[0-9])[ \t]*[%#][^\r\n]*")


def _rows(source: Source, text: str, header: str, expected: str) -> tuple[Table, list[str], int]:
    """The rows below the header, the header's fields, and its line."""
    text = _REMARK.sub("", text) if "%" in text or "#" in text else text
    table = Table.of(source, " ") if text == source.text else Table(source, " ", text)
    first, line = " ".join(table.row(0)), table.lines[0]
    if not (found := re.fullmatch(header, first)):
        raise source.error(f"expected {expected}; found {shown(first)}", line)
    return table[1:], [field or "0" for field in found.groups()], line


def _lists(
    table: Table, line: int, m: int, n: int, skip: int = 0, step: int = 1
) -> sparse.coo_array:
    """The m lists below the header: of each row, every `step`-th cell after `skip` weights.

    Where there are fewer rows, a blank line is an empty list.
    """
    source, places = table.source, np.arange(len(table))
    if len(table) != m:
        comments = [at for at, _ in table.comments if at > line]
        last = len(re.findall(r"\r\n?|\n|[^\r\n]\Z", table.text))
        places = table.lines - line - 1 - np.searchsorted(comments, table.lines)
        if skip or not places.max(initial=-1) < m <= last - line - len(comments):
            what = "vertices" if source.format == "metis" else "ranges"
            raise source.error(
                f"the header promises {m} {what}, but {len(table)} lines follow", line
            )
    cells, row = table.entries()
    column = np.arange(len(cells)) - (np.cumsum(table.filled) - table.filled)[row]
    is_id = (column >= skip) & ((column - skip) % step == 0)
    table.refuse((table.filled < skip) | ((table.filled - skip) % step > 0), "a weight")
    table.refuse(np.bincount(row[~is_id], np.isnan(numbers(cells[~is_id]))), "a weight")
    ids = numbered(source, cells[is_id], table.lines[row[is_id]], n, "an element")
    return ones(places[row[is_id]], ids, (m, n))


def _hypergraph(source: Source, a: sparse.coo_array) -> SetSystem:
    m, n = a.shape
    if not manifest.is_ours(source) and len(np.unique(a.row)) < m:
        source.note("some ranges are empty, as their lines are blank")
    return manifest.restore(source, manifest.find(source), a, from_one(n), from_one(m))


def _hmetis(source: Source) -> sparse.coo_array:
    table, fields, line = _rows(source, source.text, *_HMETIS)
    m, n, weights = map(int, fields)
    element_weights, range_weights = divmod(weights, 10)
    reserve(source, m, n, line)
    if weights:
        source.note("the weights are not used", line)
    if element_weights:
        if len(table) != m + n:
            promise = f"the header promises {m} ranges and {n} element weights"
            raise source.error(f"{promise}, but {len(table)} lines follow", line)
        table, rest = table[:m], table[m:]
        rest.refuse(
            (rest.filled > 1) | np.isnan(numbers(rest.column(0))), "the weight of an element"
        )
    return _lists(table, line, m, n, range_weights)


def _metis(source: Source) -> sparse.coo_array:
    table, fields, line = _rows(source, source.text, *_METIS)
    n, edges, code, weights = map(int, fields)
    sizes, vertex_weights, edge_weights = map(int, f"{code:03}")
    reserve(source, n, n, line)
    a = _lists(table, line, n, n, sizes + vertex_weights * max(1, weights), 1 + edge_weights)
    if a.nnz not in (2 * edges, edges):  # some programs count each edge from both ends
        raise source.error(f"the header promises {edges} edges, but {a.nnz / 2:g} follow", line)
    for u, v in np.transpose((a.tocsr() > a.T.tocsr()).nonzero())[:1]:
        at = table.lines[np.searchsorted(np.unique(a.row), u) if len(table) < n else u]
        raise source.error(f"vertex {u + 1} lists {v + 1}, but {v + 1} does not list {u + 1}", at)
    if code:
        source.note("the weights are not used", line)
    return a


def _set_cover(source: Source) -> sparse.coo_array:
    table, fields, line = _rows(source, source.text, _COUNTS, "the numbers of rows and columns")
    (m, n), (cells, row) = map(int, fields), table.entries()
    reserve(source, m, n, line)
    owner, start, f = np.full(len(cells), -1), n, 0
    while f < m and start < len(cells) and COUNT.fullmatch(cells[start]):
        stop = start + 1 + int(cells[start])
        owner[start + 1 : stop], start, f = f, stop, f + 1
    if (f, start) != (m, len(cells)):
        raise source.error(f"the numbers do not make {n} costs and {m} counted lists", line)
    ids = numbered(source, cells[owner >= 0], table.lines[row[owner >= 0]], n, "a column")
    return ones(owner[owner >= 0], ids, (m, n))


def test(source: Source) -> Verdict:
    """These formats fit if their counts come out right. Short, even lists could still be edges."""
    profile, named = Profile.of(source), source.suffix == ".graph" and source.format == "metis"
    whole, filled = profile.whole, profile.edge_rows.filled
    if named and np.ptp(filled) and filled.max() > 3:  # an edge list's rows are short and even
        return Verdict(Fit.SURE)
    if source.format == "set_cover":
        fits = len(np.unique(whole.filled)) > 2 and _set_cover(source) is not None
        return Verdict(Fit.LIKELY if fits else Fit.NO)
    m, n = [*(int(x) if COUNT.fullmatch(x) else 0 for x in whole.row(0)), 0][:2]
    if not len(whole) - 1 - n * (whole.filled[0] > 2) <= m <= max(map(source.text.count, "\r\n")):
        return Verdict(Fit.NO)  # which spares most files a trial reading
    (_metis if source.format == "metis" else _hmetis)(source)
    fit = Fit.SURE if named else Fit.ASK if np.ptp(filled) or filled.max() > WIDE else Fit.RIVAL
    return Verdict(fit, "this may count the lines below, as in METIS or hMETIS", whole.lines[0])


def read_hmetis(source: Source) -> SetSystem:
    """`ranges elements [weights]`, then the elements of each range."""
    a = _hmetis(source)
    if source.suffix != ".hgr" and a.nnz and not manifest.is_ours(source):
        with suppress(FileError, MemoryError):
            _metis(source.trial("metis"))
            source.note(
                'each line lists the lines that list it, as in a graph; pass format="metis"'
            )
    return _hypergraph(source, a)


def read_metis(source: Source) -> SetSystem:
    """`vertices edges [weights [count]]`, then the neighbours of each vertex."""
    a = _metis(source)
    return graph(source, a.row, a.col, from_one(a.shape[0]))


def read_set_cover(source: Source) -> SetSystem:
    """`rows columns`, each column's cost, then for each row a count and its columns."""
    source.note("the costs are not used")
    return _hypergraph(source, _set_cover(source))


def read_dimacs(source: Source) -> SetSystem:
    """`p problem elements count`, then sets, or edges that are bare or follow `e` or `a`."""
    text = re.sub(r"(?:\A|(?<=[\r\n]))[ \t]*c", "%", source.text)
    table, (problem, *counts), line = _rows(source, text, *_DIMACS)
    n, m, third, ordered = map(int, counts)
    if problem in ("cnf", "wcnf", "sat"):
        way_on = "pass each clause's variables to SetSystem.from_sets"
        raise source.error(f"this is a DIMACS formula, which is not read; {way_on}", line)
    if problem == "ocr":  # the sizes of two sides, the edges, and perhaps a width and an order
        table, n, m = table[n + m if ordered else 0 :], n + m, third
    elif third or ordered:
        raise source.error(f'expected two counts after "p {problem}"', line)
    reserve(source, m if problem in ("hs", "htd") else n, n, line)
    if problem in ("hs", "htd"):  # in the second, a line starts with the set's number
        if source.radius != 1:
            raise source.error(f"radius={source.radius} needs a graph, not a hypergraph", line)
        return _hypergraph(source, _lists(table, line, m, n, skip=int(problem == "htd")))

    edges = table[~np.isin(table.column(0), ["n", "v"])]
    marked = np.isin(edges.column(0), ["e", "a"])
    edges.refuse(~marked & (edges.filled != 2), "an edge")
    if len(edges) < len(table) or (table.filled > 3).any():
        source.note("the weights are not used", line)
    ends = (np.where(marked, edges.column(j + 1), edges.column(j)) for j in (0, 1))
    u, v = (numbered(source, end, edges.lines, n, "a vertex") for end in ends)
    if len(u) != m:
        cause = f"the header promises {m} edges, but {len(u)} follow"
        if m not in (2 * len(u), len(u) / 2):
            raise source.error(cause, line)
        source.note(f"{cause}; either may count both directions", line)
    return graph(source, u, v, from_one(n))
