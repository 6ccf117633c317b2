"""Tables with a pair of names on each row: the edges of a graph, or (range, element)."""

import re
from os.path import commonprefix

import numpy as np

from ..system import SetSystem
from . import arrays
from .building import graph, ones
from .heading import words
from .names import identify, unescape
from .profile import WEIGHTED, WIDE, Fit, Profile, Verdict
from .source import Source, shown
from .table import NUMBER, Table

_ENDS = re.compile(
    r"source|target|from|to$|src|dst|dest|origin|head|tail|start|end$|node|vertex|sender|rec[ei]"
)
_STEM = 3  # letters that two words for one kind of thing share, as in citing and cited
_COMPARED = 50_000  # rows that suffice to see that two columns share some names


def test(source: Source) -> Verdict:
    """For "edges" and "memberships"."""
    profile = Profile.of(source)
    rows, chosen = profile.edge_rows, source.columns is not None
    if profile.named:
        return Verdict(Fit.SURE if profile.named == source.format else Fit.POSSIBLE)
    if profile.is_matrix and not chosen:
        return Verdict(Fit.NO)
    if not 2 <= rows.filled.min() == rows.widths.max():
        _cells(source, rows)  # which raises if they are no pairs
    if rows.filled.min() > WIDE and not (profile.header or chosen):
        return Verdict(Fit.ASK, f"rows of {rows.filled.min()} cells are no edge list")
    if source.transpose:
        return Verdict(Fit.SURE if rows.filled.max() <= WEIGHTED else Fit.LIKELY)
    two_kinds, doubt = _kinds(source) if source.radius == 1 else (False, "")
    if two_kinds == (source.format == "memberships"):
        return Verdict(Fit.LIKELY, doubt)
    return Verdict(Fit.RIVAL if rows.filled.max() > 2 and not chosen else Fit.POSSIBLE)


def columns(source: Source) -> list[int]:
    """The two columns that hold the pairs."""
    profile = Profile.of(source)
    used = profile.pair if source.columns is None else list(map(profile.body.find, source.columns))
    if len(used) != 2 or used[0] == used[1]:
        raise ValueError(f"columns must be two different columns, not {source.columns!r}")
    return used


def _kinds(source: Source) -> tuple[bool, str]:
    """Whether the two columns name two kinds of thing, and what raises that question, if anything.

    They do if the header has two words for them, and they share no names. Ids that count from 1
    overlap by chance. Then few of them are shared, or some row pairs an id with itself.
    """
    rows, used = Profile.of(source).edge_rows, columns(source)
    names = [word for j, word in enumerate(words(rows.header)) if j in used]
    two_words = len(names) == 2 and all(len(x) > 1 and not _ENDS.match(x) for x in names)
    two_words = two_words and len(commonprefix(names)) < min(_STEM, len(names[0]) - 1)
    step = 1 if two_words else 1 + len(rows) // _COMPARED
    left, right = rows[::step].block(used).T
    ends = set(left), set(right)
    shared = len(ends[0] & ends[1])
    if len(ends[0] | ends[1]) == 2 * len(left) or shared and not two_words:
        return False, ""
    if not two_words:
        return False, "no name occurs in both columns"
    by_chance = 2 * shared < min(map(len, ends)) or (left == right).any()
    if not shared or NUMBER.fullmatch(left[0]) and by_chance:
        return True, f"the columns {rows.labels(used)} seem to be two kinds of thing"
    return False, f"the ids in the columns {rows.labels(used)} were merged into one set of nodes"


def read(source: Source) -> SetSystem:
    """The system, for the format "edges" or "memberships"."""
    cells, lines = (arrays.pairs(source), np.zeros(0)) if source.binary else _read_table(source)
    if source.format == "edges":
        edges, nodes = identify(source, cells, lines)
        return graph(source, edges[:, 0], edges[:, 1], nodes)
    cells = cells[:, ::-1] if source.transpose else cells
    (rows, ranges), (places, elements) = (identify(source, cells[:, [j]], lines) for j in (0, 1))
    a = ones(rows.ravel(), places.ravel(), (len(ranges), len(elements)))
    return SetSystem.from_matrix(a, elements=elements, ranges=ranges)


def _read_table(source: Source) -> tuple[np.ndarray, np.ndarray]:
    table = (profile := Profile.of(source)).data(source)
    if profile.ends_with_mark:
        source.note("skipped -1 as the mark that ends the list", table.lines[-1])
        table = table[:-1]
    if profile.counts_first(source.format):
        if len(first := table.row(0)) > 1:  # a lone number cannot be an edge, so it is no guess
            cause = f"{shown(' '.join(first))} counts the rows and the nodes below"
            source.note(f"{cause}, so it is a header (header=False keeps it)", table.lines[0])
        table = table[1:]
    table.use(columns(source))
    cells = _cells(source, table)
    if source.columns is None or not table.header and len(np.unique(table.filled)) > 2:
        table.note_unused(columns(source))
    return cells, table.lines


def _cells(source: Source, table: Table) -> np.ndarray:
    """The pairs. Uneven rows are split names or adjacency lists, unless something explains them."""
    ours = table.header == ["element", "part"]  # as lowcross.write saves a partition
    cells = table.block(columns(source), strip=not ours)
    for i in (cells == "").any(axis=1).nonzero()[0][:1]:
        expected = "two node names" if source.format == "edges" else "two names"
        found = f"{np.count_nonzero(cells[i] != '')} ({shown(' '.join(table.row(i)).strip())})"
        raise source.error(f"expected {expected}, found {found}", table.lines[i])
    if np.ptp(table.widths) and not table.header and source.columns is None:
        third = "\n" + "\n".join(table.column(2))
        remarks = not third.strip() or re.search(r"\n[{#%]", third)  # or NetworkX's attributes
        numeric = "".join(cells.ravel()).replace("-", "").isdecimal()
        if not remarks and not (numeric and len(np.unique(table.widths)) <= 3):  # a weight, a time
            usual = np.bincount(table.widths).argmax()
            i = np.argmax(table.widths != usual)
            cause = f"{table.widths[i]} cells where most rows have {usual}"
            way_on = "quote names that hold the delimiter, or pass columns=[0, 1] to keep two"
            raise source.error(f"{cause}; {way_on}", table.lines[i])
    return np.frompyfunc(unescape, 1, 1)(cells) if ours else cells
