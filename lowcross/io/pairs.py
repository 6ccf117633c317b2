"""Tables with a pair of names on each row: the edges of a graph, or (range, element)."""

import re
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..system import SetSystem
from . import arrays
from .heading import keys, take_heading
from .names import INTEGER, identify, is_whole, unescape
from .options import Options
from .points import axes_in
from .source import Source, shown
from .table import NUMBER, SAMPLE, Table

# Usual column names: those of the first and of the second column of a pair.
_USUAL = {
    "edges": ({"source", "from", "src", "node1"}, {"target", "to", "dst", "dest", "node2"}),
    "memberships": (
        {"range", "set", "group", "hyperedge", "edge", "part"},
        {"element", "member", "item", "vertex", "node"},
    ),
}
# Two different words from these, not both for people, name two kinds of thing.
_PEOPLE = {"user", "customer", "person", "author", "actor", "student", "member", "patient"}
_THINGS = {"movie", "film", "item", "product", "book", "song", "track", "paper", "article", "tag"}
_THINGS |= {"order", "basket", "transaction", "invoice", "group", "course", "event", "isbn"}
_THINGS |= {"document", "doc", "word", "term", "pathway", "gene", "disease", "drug", "venue"}
_ENDS = re.compile(r"source|target|from|to$|src|dst|dest|origin|head|tail|start|end$|node|vertex")
_KONECT_BIPARTITE = re.compile(r"%\s*bip\b", re.IGNORECASE)
_TRIED = 5000  # rows that are compared to see whether two columns share their ids


class Layout(NamedTuple):
    table: Table  # the rows of data, with the two columns as `used`
    named: str | None  # the reading that the header or a comment names


def find(source: Source, options: Options) -> Layout:
    """Where the pairs are."""
    table = Table.of(source, options.delimiter)
    take_heading(table, options.header, _usual)
    named, used = _usual(keys(table.header)) or (None, _first_two(table))
    if options.columns is not None:
        used = [table.find(column) for column in options.columns]
        if len(used) != 2 or used[0] == used[1]:
            raise ValueError(f"columns must be two different columns, not {options.columns!r}")
    if any(_KONECT_BIPARTITE.match(text) for _, text in table.comments[:1]):
        named = "memberships"
    if len(table) > 1 and table.row(-1) == ["-1"]:
        source.note("skipped -1 as the mark that ends the list", table.lines[-1])
        table.skip(0, -1)
    if options.header is None and not table.header:
        _skip_counts(table, used, options.format or named or "edges")
    table.use(used)
    return Layout(table, named)


def fits(source: Source, options: Options) -> bool:
    """Whether every row holds a pair."""
    table = find(source, options).table
    if not 2 <= table.filled.min() == table.widths.max():
        _check_widths(table, _cells(table, "two names"))
    return True


def read(source: Source, options: Options) -> SetSystem:
    """The system, for the format "edges" or "memberships"."""
    graph = options.format == "edges"
    if source.binary:
        cells, lines = arrays.pairs(source, options), np.zeros(0, int)
    else:
        table = find(source, options).table
        cells, lines = _cells(table, "two node names" if graph else "two names"), table.lines
        if options.columns is None:
            _check_widths(table, cells)
        if options.columns is None or not table.header and len(np.unique(table.filled)) > 2:
            table.note_unused(table.used)
    ones = np.ones(len(cells), bool)
    if graph:
        edges, nodes = identify(source, cells, lines)
        a = sparse.coo_array((ones, edges.T), shape=(len(nodes),) * 2)
        return SetSystem.from_graph(a, options.radius, elements=nodes)
    cells = cells[:, ::-1] if options.transpose else cells
    rows, ranges = identify(source, cells[:, :1], lines)
    places, elements = identify(source, cells[:, 1:], lines)
    a = sparse.coo_array((ones, (rows.ravel(), places.ravel())))
    return SetSystem.from_matrix(a, elements=elements, ranges=ranges)


def has_coordinates(table: Table) -> bool:
    """Whether the header names axes, or one of the two columns is all numbers with fractions."""

    def fractions(column: np.ndarray) -> int:
        if not all(map(NUMBER.fullmatch, column)):
            return 0
        return sum(not (x.lstrip("+-").isdecimal() or is_whole(x)) for x in column)

    columns = [table.column(j) for j in table.used]
    if all(INTEGER.fullmatch(column[0]) for column in columns):  # a stray fraction is a fault
        found = any(fractions(x[:SAMPLE]) > len(x[:SAMPLE]) / 2 for x in columns)
    else:
        found = any(map(fractions, columns))
    return found or bool(axes_in(keys(table.header)))


def _names(table: Table) -> list[str]:
    """The header's words for the two columns, in the singular."""
    words = keys(table.header)
    return [words[j].removesuffix("s") for j in table.used if j < len(words)]


def has_two_kinds(table: Table) -> bool:
    """Whether the header is like `user, movie`."""
    names = set(_names(table))
    return len(names) == 2 and names <= _PEOPLE | _THINGS and not names <= _PEOPLE


def why_two_kinds(table: Table) -> str:
    """A reason to doubt that the two columns hold the nodes of one graph, if there is one."""
    left, right = (table.column(j)[:_TRIED] for j in table.used)
    stems = {re.sub(r"\d+$", "", name) for name in _names(table)}
    shared = set(left) & set(right)
    repeats = len({*left, *right}) < 2 * len(left)
    differ = len(stems) == 2 and all(len(x) > 1 and not _ENDS.match(x) for x in stems)
    if differ and repeats and len({stem[:-1] for stem in stems}) == 2:  # unlike geneA, geneB
        return (
            f"the ids in the columns {table.labels(table.used)} were merged into one set of nodes"
        )
    if (
        repeats
        and not shared
        and not set(table.column(table.used[0])) & set(table.column(table.used[1]))
    ):
        return "no name occurs in both columns"
    return ""


def _usual(names: list[str]) -> tuple[str, list[int]] | None:
    """The reading that a row of usual column names stands for, and its two columns."""
    for reading, roles in _USUAL.items():
        found = [[j for j, name in enumerate(names) if name in role] for role in roles]
        if all(found):
            return reading, [found[0][0], found[1][0]]
    return None


def _first_two(table: Table) -> list[int]:
    """The first two columns, after any that is an index or is empty."""
    named = [j for j, name in enumerate(keys(table.header)) if name not in ("", "id", "index")]
    if len(named) > 1:
        return named[:2]
    margin = table.widths.min() > 2 and not table.row(0)[0] and not any(table.column(0))
    return [1, 2] if margin else [0, 1]


def _skip_counts(table: Table, used: list[int], reading: str) -> None:
    """Leave out a first row that counts the rows and the nodes below it."""
    first, rows = table.row(0), len(table) - 1
    if not rows or len(first) > 3 or not all(map(INTEGER.fullmatch, first)):
        return
    counts = sorted(map(int, first))
    if len(counts) > 1 and (rows == 1 or rows not in counts):
        return
    left, right = (set(table.column(j)[1:]) for j in used)
    nodes = [len(left | right)] * 2 if reading == "edges" else [len(left), len(right)]
    if counts in ([rows], nodes[:1], sorted([rows, nodes[0]]), sorted([rows, *nodes])):
        if len(counts) > 1:  # a lone number cannot be an edge, so it is no guess
            cause = f"{shown(' '.join(first))} counts the rows and the nodes below"
            table.source.note(f"{cause}, so it is a header (header=False keeps it)", table.lines[0])
        table.skip(1)


def _cells(table: Table, expected: str) -> np.ndarray:
    ours = table.header == ["element", "part"]  # as lowcross.write saves a partition
    cells = np.column_stack([table.column(j, strip=not ours) for j in table.used])
    for i in (cells == "").any(axis=1).nonzero()[0][:1]:
        found = [cell for cell in cells[i] if cell]
        cause = f"expected {expected}, found {len(found)} ({shown(' '.join(table.row(i)).strip())})"
        raise table.source.error(cause, table.lines[i])
    return np.frompyfunc(unescape, 1, 1)(cells) if ours else cells


def _check_widths(table: Table, cells: np.ndarray) -> None:
    """Refuse uneven rows, which are split names or adjacency lists, unless a header explains."""
    if table.header or table.widths.min() == table.widths.max():
        return
    third = table.column(2)
    if not any(third) or re.search(r"\n[{#%]", "\n" + "\n".join(third)):
        return  # NetworkX's attributes, or remarks
    if len(np.unique(table.widths)) <= 3 and "".join(cells.ravel()).replace("-", "").isdecimal():
        return  # an optional weight and time
    usual = np.bincount(table.widths).argmax()
    i = np.argmax(table.widths != usual)
    cause = f"{table.widths[i]} cells where most rows have {usual}; quote names that hold the"
    raise table.source.error(
        f"{cause} delimiter, or pass columns=[0, 1] to keep only an edge from each row",
        table.lines[i],
    )
