"""Incidence and adjacency matrices: 0/1 tables in text, arrays, and Matrix Market."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..storage import blocks
from ..system import SetSystem
from . import arrays, matrix_market
from .building import from_one
from .names import named
from .profile import WEIGHTED, Fit, Profile, Verdict
from .source import Source, shown
from .table import Table, numbers

_SYMMETRIC = 4  # from this size on, a matrix is not symmetric by chance
_STRAYS = 0.05  # under a header, this share of other values, and one more, is a faulty 0/1 table


class Matrix(NamedTuple):
    entries: sparse.csr_array
    rows: np.ndarray | None = None  # their names
    columns: np.ndarray | None = None
    symmetric: bool = False  # whether the file says so
    guessed_shape: bool = False

    def could_be_a_graph(self) -> bool:
        m, n = self.entries.shape
        if self.rows is None or self.columns is None:
            return m == n
        return m == n and set(map(str, self.rows.tolist())) == set(map(str, self.columns.tolist()))


def is_no_table(source: Source) -> bool:
    """Whether the file can only be a matrix or an array."""
    return bool(source.binary) or matrix_market.fits(source)


def test(source: Source) -> Verdict:
    if source.binary and not arrays.is_zero_one(source):
        ways = 'format="points"; or for two columns of ids, format="edges" or "memberships"'
        return Verdict(Fit.ASK, f"the array holds values other than 0 and 1. Points need {ways}")
    fit = Fit.LIKELY if is_no_table(source) else _table_fit(source)
    if fit == Fit.ASK:
        return Verdict(fit, "the rows are no edge list, and hold values other than 0 and 1")
    if fit == Fit.LIKELY and source.transpose is not None:
        return Verdict(Fit.SURE)
    doubt = "" if matrix_market.fits(source) else "a matrix does not say which way it is"
    return Verdict(fit, doubt)


def test_adjacency(source: Source) -> Verdict:
    fit = test(source).fit
    if fit == Fit.LIKELY and source.radius != 1:
        return Verdict(Fit.SURE)
    if not is_no_table(source):
        profile = Profile.of(source)
        fit = fit if len(profile.matrix_columns) == len(profile.body) else Fit.NO
    if fit in (Fit.NO, Fit.SURE) or not (matrix := load(source)).could_be_a_graph():
        return Verdict(Fit.NO)
    if fit != Fit.LIKELY:
        return Verdict(min(fit, Fit.RIVAL))
    a = matrix.entries != 0
    loops, n = np.count_nonzero(a.diagonal()), a.shape[0]
    graph_like = (a != a.T).nnz == 0 and (loops == n or loops == 0 and n >= _SYMMETRIC)
    if (matrix.symmetric or graph_like) and not matrix.guessed_shape:
        return Verdict(Fit.SURE if n > 2 or is_no_table(source) else Fit.LIKELY)
    return Verdict(Fit.LIKELY, "a square matrix need not be a graph")


def _table_fit(source: Source) -> Fit:
    """A table is a matrix if it is 0 and 1, and may be one if it is square or often zero."""
    profile = Profile.of(source)
    width, flags = len(profile.matrix_columns), profile.flags
    if not profile.is_grid or profile.named or len(source.columns or []) == 2:
        return Fit.NO
    named = profile.row_names is not None
    numbered = named and not profile.header and not profile.text[0]
    if flags.all():  # the edges of a star are 0 and 1 too, so it takes a few columns
        enough = 4 if numbered else 2 if profile.header or named else 3
        if width >= enough or width == 1 and not named:
            return Fit.LIKELY
        return Fit.NO if width == 1 and numbered else Fit.RIVAL
    nearly = (~flags).sum(axis=0) <= 1 + _STRAYS * len(flags)
    nearly &= [{0, 1} <= set(profile.values[:, j]) for j in profile.matrix_columns]
    if profile.header and nearly[0] and nearly.sum() >= (2 if named else 4):
        return Fit.LIKELY
    values = profile.values[:, profile.matrix_columns]
    zeros = 1 / width if width == len(profile.body) else 1 / 2
    plausible = width > 2 and np.isfinite(values).all() and (values == 0).mean() >= zeros
    if not plausible:
        return Fit.NO
    return Fit.RIVAL if profile.header or profile.width <= WEIGHTED else Fit.ASK


def read(source: Source) -> SetSystem:
    """The system, for the format "incidence" or "adjacency"."""
    matrix = load(source)
    a, rows, columns = matrix[:3]
    if (a.data != 1).any():
        source.note("the values are not used: every entry that is not zero counts as 1")
    a = a != 0
    if source.format == "incidence":
        if source.transpose:
            a, rows, columns = a.T, columns, rows
        return SetSystem.from_matrix(a, elements=_distinct(source, columns), ranges=rows)
    if a.shape[0] != a.shape[1]:
        cause = f"a {a.shape[0]} x {a.shape[1]} matrix is not a graph"
        raise source.error(f'{cause}; pass format="incidence"')
    if rows is not None and columns is not None:
        if matrix.could_be_a_graph():  # the columns may come in another order
            a = a[:, np.argsort(columns.astype(str))[np.argsort(np.argsort(rows.astype(str)))]]
        else:
            source.note("the columns' names are not the rows', and were not used")
    names = _distinct(source, columns if rows is None else rows)
    return SetSystem.from_graph(a, source.radius, elements=names)


def _distinct(source: Source, names: np.ndarray | None) -> np.ndarray | None:
    if names is None or len(set(names.tolist())) == len(names):
        return names
    source.note("some elements' names repeat, so the elements are numbered from 0 instead")
    return None


def load(source: Source) -> Matrix:
    """The file's matrix, with whatever names it gives. Testing and reading share one parse."""
    kept = source.parsed.get("matrix")
    if kept is None or kept[0].guessed_shape:
        trial = source.trial(source.format)
        kept = source.parsed["matrix"] = _load(trial), trial.notes
    source.notes += kept[1]
    return kept[0]


def _load(source: Source) -> Matrix:
    if is_no_table(source) and {"header", "columns", "delimiter"} & set(source.given()):
        raise source.error("header, columns and delimiter are for tables, and this is not one")
    if source.binary:
        return Matrix(arrays.as_sparse(source))
    if matrix_market.fits(source):
        a, symmetric, guessed = matrix_market.read(source)
        return Matrix(a, from_one(a.shape[0]), from_one(a.shape[1]), symmetric, guessed)

    profile = Profile.of(source)
    table, used, label = profile.data(source), profile.matrix_columns, profile.row_names
    if source.columns is not None:
        used = [table.find(name) for name in source.columns]
    elif not used:
        raise source.error("no column holds numbers", table.lines[0])
    elif text := [j for j in np.flatnonzero(profile.text).tolist() if j != label]:
        source.note(f"the text in {table.labels(text)} was not used")
    uneven = (table.widths < profile.width) | (table.filled > profile.width)
    table.refuse(uneven, f"{profile.width} cells, as in other rows")
    rows = None
    if label is not None and label not in used:
        rows = named(source, table.column(label), table.lines)
    header = np.array(table.header, object)[used] if table.header else None
    columns = None if header is None else named(source, header, np.zeros(len(header), int))
    return Matrix(_entries(table, used, 0 not in profile.values[:, used]), rows, columns)


def _entries(table: Table, used: list[int], blank_is_zero: bool) -> sparse.csr_array:
    """Spreadsheets often leave 0 blank. Beside zeros, though, a blank is a missing value."""
    pieces = []
    for rows in blocks(len(table), 16 * len(used)):
        cells = table[rows].block(used)
        values = numbers(cells, truth=True)
        if blank_is_zero and (cells == "").any():
            table.source.note("blank cells were read as 0")
            values[cells == ""] = 0
        for i, j in np.argwhere(~np.isfinite(values))[:1]:
            cause = f"expected 0 or 1 in column {table.labels([used[j]])}"
            raise table.source.error(f"{cause}, found {shown(cells[i, j])}", table.lines[rows][i])
        pieces.append(sparse.csr_array(values))
    return sparse.vstack(pieces, format="csr")
