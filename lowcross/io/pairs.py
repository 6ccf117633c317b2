"""Tables with a pair of names on each row: the edges of a graph, or (range, element)."""

import re
from os.path import commonprefix

import numpy as np
from scipy import sparse

from ..system import SetSystem
from . import arrays
from .heading import words
from .names import INTEGER, identify, unescape
from .options import Options
from .profile import WEIGHTED, WIDE, Fit, Profile, Verdict
from .source import FileError, Source, shown
from .table import Table

_ENDS = re.compile(
    r"source|target|from|to$|src|dst|dest|origin|head|tail|start|end$|node|vertex|sender|rec[ei]"
)
_STEM = 3  # letters that two words for one kind of thing share, as in citing and cited
_COMPARED = 50_000  # rows that suffice to see that two columns share some names


def test(source: Source, options: Options) -> Verdict:
    """For "edges" and "memberships"."""
    profile = Profile.of(source, options)
    rows, chosen = profile.edge_rows, options.columns is not None
    if profile.named:
        return Verdict(Fit.SURE if profile.named == options.format else Fit.POSSIBLE)
    if profile.is_matrix and not chosen or not _holds_pairs(profile, options):
        return Verdict(Fit.NO)
    if rows.filled.min() > WIDE and not (profile.header or chosen):
        return Verdict(Fit.ASK, f"rows of {rows.filled.min()} cells are no edge list")
    if options.transpose:
        return Verdict(Fit.SURE if rows.filled.max() <= WEIGHTED else Fit.LIKELY)
    two_kinds, doubt = _kinds(profile, options) if options.radius == 1 else (False, "")
    if two_kinds == (options.format == "memberships"):
        return Verdict(Fit.LIKELY, doubt)
    return Verdict(Fit.RIVAL if rows.filled.max() > 2 and not chosen else Fit.POSSIBLE)


def columns(profile: Profile, options: Options) -> list[int]:
    """The two columns that hold the pairs."""
    if options.columns is None:
        return profile.pair
    used = [profile.body.find(column) for column in options.columns]
    if len(used) != 2 or used[0] == used[1]:
        raise ValueError(f"columns must be two different columns, not {options.columns!r}")
    return used


def _holds_pairs(profile: Profile, options: Options) -> bool:
    rows = profile.edge_rows
    try:
        if not 2 <= rows.filled.min() == rows.widths.max():
            _cells(rows, columns(profile, options), options)
    except FileError:
        return False
    return True


def _kinds(profile: Profile, options: Options) -> tuple[bool, str]:
    """Whether the two columns name two kinds of thing, and what raises that question, if anything.

    They do if the header has two words for them, and they share no names. Ids that count from 1
    overlap by chance. Then few of them are shared, or some row pairs an id with itself.
    """
    rows, used = profile.edge_rows, columns(profile, options)
    names = [word for j, word in enumerate(words(profile.header)) if j in used]
    two_words = len(names) == 2 and all(len(x) > 1 and not _ENDS.match(x) for x in names)
    two_words = two_words and len(commonprefix(names)) < min(_STEM, len(names[0]) - 1)
    step = 1 if two_words else 1 + len(rows) // _COMPARED
    left, right = (rows.column(j, step=step) for j in used)
    ends = set(left), set(right)
    shared = len(ends[0] & ends[1])
    if len(ends[0] | ends[1]) == 2 * len(left) or shared and not two_words:
        return False, ""
    if not two_words:
        return False, "no name occurs in both columns"
    by_chance = 2 * shared < min(map(len, ends)) or (left == right).any()
    if not shared or INTEGER.fullmatch(left[0]) and by_chance:
        return True, f"the columns {rows.labels(used)} seem to be two kinds of thing"
    return False, f"the ids in the columns {rows.labels(used)} were merged into one set of nodes"


def read(source: Source, options: Options) -> SetSystem:
    """The system, for the format "edges" or "memberships"."""
    if source.binary:
        cells, lines = arrays.pairs(source, options), np.zeros(0, int)
    else:
        cells, lines = _read_table(source, options)
    ones = np.ones(len(cells), bool)
    if options.format == "edges":
        edges, nodes = identify(source, cells, lines)
        a = sparse.coo_array((ones, edges.T), shape=(len(nodes),) * 2)
        return SetSystem.from_graph(a, options.radius, elements=nodes)
    cells = cells[:, ::-1] if options.transpose else cells
    rows, ranges = identify(source, cells[:, :1], lines)
    places, elements = identify(source, cells[:, 1:], lines)
    a = sparse.coo_array((ones, (rows.ravel(), places.ravel())))
    return SetSystem.from_matrix(a, elements=elements, ranges=ranges)


def _read_table(source: Source, options: Options) -> tuple[np.ndarray, np.ndarray]:
    profile = Profile.of(source, options)
    table = profile.data(source)
    if profile.ends_with_mark:
        source.note("skipped -1 as the mark that ends the list", table.lines[-1])
        table.skip(0, -1)
    if profile.counts_first(options.format):
        if len(first := table.row(0)) > 1:  # a lone number cannot be an edge, so it is no guess
            cause = f"{shown(' '.join(first))} counts the rows and the nodes below"
            source.note(f"{cause}, so it is a header (header=False keeps it)", table.lines[0])
        table.skip(1)
    table.use(used := columns(profile, options))
    cells = _cells(table, used, options)
    if options.columns is None or not table.header and len(np.unique(table.filled)) > 2:
        table.note_unused(used)
    return cells, table.lines


def _cells(table: Table, used: list[int], options: Options) -> np.ndarray:
    """The pairs. Uneven rows are split names or adjacency lists, unless something explains them."""
    ours = table.header == ["element", "part"]  # as lowcross.write saves a partition
    cells = np.column_stack([table.column(j, strip=not ours) for j in used])
    for i in (cells == "").any(axis=1).nonzero()[0][:1]:
        expected = "two node names" if options.format == "edges" else "two names"
        found = f"{np.count_nonzero(cells[i] != '')} ({shown(' '.join(table.row(i)).strip())})"
        raise table.source.error(f"expected {expected}, found {found}", table.lines[i])
    if np.ptp(table.widths) and not table.header and options.columns is None:
        third = "\n" + "\n".join(table.column(2))
        remarks = not third.strip() or re.search(r"\n[{#%]", third)  # or NetworkX's attributes
        numeric = "".join(cells.ravel()).replace("-", "").isdecimal()
        if not remarks and not (numeric and len(np.unique(table.widths)) <= 3):  # a weight, a time
            usual = np.bincount(table.widths).argmax()
            i = np.argmax(table.widths != usual)
            cause = f"{table.widths[i]} cells where most rows have {usual}"
            way_on = "quote names that hold the delimiter, or pass columns=[0, 1] to keep two"
            raise table.source.error(f"{cause}; {way_on}", table.lines[i])
    return np.frompyfunc(unescape, 1, 1)(cells) if ours else cells
