"""Incidence and adjacency matrices: 0/1 tables in text, arrays, and Matrix Market."""

import copy
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._support.interrupts import library
from ..storage import blocks
from ..system import SetSystem
from . import arrays, matrix_market
from .heading import note_totals
from .names import identify
from .options import Options
from .source import Source, shown
from .table import NUMBER, SAMPLE, Table

_WORDS = {"true": 1.0, "false": 0.0}
_CORNERS = ("", "id", "index", "name", "node", "sample")  # what stands above the rows' names
_CELLS = 5000  # that are looked at to find the header
_TITLES = 3  # the most rows that a title takes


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


def read(source: Source, options: Options) -> SetSystem:
    """The system, for the format "incidence" or "adjacency"."""
    matrix = load(source, options)
    a, rows, columns = matrix[:3]
    if (a.data != 1).any():
        source.note("the values are not used: every entry that is not zero counts as 1")
    a = a != 0
    if options.format == "incidence":
        if options.transpose:
            a, rows, columns = a.T, columns, rows
        return SetSystem.from_matrix(a, elements=_distinct(source, columns), ranges=rows)
    if a.shape[0] != a.shape[1]:
        raise source.error(
            f'a {a.shape[0]} x {a.shape[1]} matrix is not a graph; pass format="incidence"'
        )
    if rows is not None and columns is not None:
        if matrix.could_be_a_graph():  # the columns may come in another order
            a = a[:, np.argsort(columns.astype(str))[np.argsort(np.argsort(rows.astype(str)))]]
        else:
            source.note("the columns' names are not the rows', and were not used")
    names = _distinct(source, columns if rows is None else rows)
    return SetSystem.from_graph(a, options.radius, elements=names)


def _distinct(source: Source, names: np.ndarray | None) -> np.ndarray | None:
    if names is None or len(set(names.tolist())) == len(names):
        return names
    source.note("some elements' names repeat, so the elements are numbered from 0 instead")
    return None


def load(source: Source, options: Options) -> Matrix:
    """The file's matrix, with whatever names it gives. Guessing and reading share one parse."""
    kept = source.parsed.get("matrix")
    if kept is None or kept[0].guessed_shape:
        trial = source.scratch()
        kept = source.parsed["matrix"] = _load(trial, options), trial.notes
    source.notes += kept[1]
    return kept[0]


def _load(source: Source, options: Options) -> Matrix:
    market = matrix_market.fits(source)
    if (market or source.binary) and {"header", "columns", "delimiter"} & set(options.given()):
        raise source.error("header, columns and delimiter are for tables, and this is not one")
    if source.binary:
        return Matrix(arrays.as_sparse(source))
    if market:
        a, symmetric, guessed = matrix_market.read(source, square=options.format != "incidence")
        m, n = a.shape
        return Matrix(a, np.arange(1, m + 1), np.arange(1, n + 1), symmetric, guessed)

    table, named = _layout(source, options)
    rows = None if named is None else _names(table, table.column(named), table.lines)
    note_totals(table)
    header = np.array(table.header, object)[table.used] if table.header else None
    columns = None if header is None else _names(table, header, np.zeros(len(header), int))
    return Matrix(_entries(table), rows, columns)


def _value(cell: str) -> float:
    cell = cell.strip()
    number = NUMBER.fullmatch(cell)
    return float(cell.replace(",", ".")) if number else _WORDS.get(cell.casefold(), np.nan)


def _values(cells: Any) -> np.ndarray:
    codes, distinct = library("pandas").factorize(np.asarray(cells, object).ravel())
    return np.array([_value(cell) for cell in distinct], float)[codes]


def _zero_one(cells: Any) -> bool:
    return bool(np.isin(_values(cells), (0, 1)).all())


def _layout(source: Source, options: Options) -> tuple[Table, int | None]:
    """The rows of numbers, with their columns as `used`, and the column of their names."""
    table = Table.of(source, options.delimiter)
    width = len(table.row(-1))
    for _ in range(min(_TITLES, len(table) - 1) if options.header is not False else 0):
        row = table.row(0)
        odd = (
            len(row) < max(width - 1, min(width, 2)) or len(row) > width and table.delimiter == " "
        )
        if odd and np.isnan(_value(row[0])):
            source.note(f"skipped {shown(' '.join(row))} as a title", table.lines[0])
            table.skip(1)
    first = table.row(0)
    below = [
        cell
        for i in range(1, min(len(table), SAMPLE, 2 + _CELLS // width))
        for cell in table.row(i)[1:]
    ]
    if options.header or (options.header is None and _is_header(first, width, below)):
        table.header = [""] * (len(first) == width - 1) + first
        table.skip(1)
        if not len(table) or len(table.header) != width:
            raise source.error(f"expected rows of {len(table.header)} cells below the header")
    for i in np.flatnonzero(table.filled != width).tolist():
        if len(row := table.row(i)) != width or not all(row[1:]):
            cause = f"{table.filled[i]} cells where the last row has {width}"
            raise source.error(cause, table.lines[i])

    head = _values(table.cells[table.starts[:SAMPLE, None] + np.arange(width)]).reshape(-1, width)
    words = np.flatnonzero(np.isnan(head).mean(axis=0) > 1 / 2).tolist() if width > 1 else []
    ids = np.isin(head[:, 1:], (0, 1)).all() and not np.isin(head[:, 0], (0, 1)).all()
    if width > 1 and (_has_corner(table) or ids and len(set(table.column(0))) == len(table)):
        words = sorted({0, *words})
    if options.columns is None:
        table.used = [j for j in range(width) if j not in words]
        if not table.used:
            raise source.error("no column holds numbers", table.lines[0])
        if words[1:]:
            source.note(f"the text in {table.labels(words[1:])} was not used")
    else:
        table.used = [table.find(name) for name in options.columns]
    return table, next((j for j in words if j not in table.used), None)


def _has_corner(table: Table) -> bool:
    return bool(table.header) and table.header[0].casefold() in _CORNERS


def _is_header(row: list[str], width: int, below: list[str]) -> bool:
    """Whether a first row names the columns. R omits the corner, and pandas leaves it empty."""
    if row[0].casefold() in _CORNERS or np.isnan(_values(row[1:] or row)).any():
        return True
    if _zero_one(row[1:]) or not below or not _zero_one(below):
        return len(row) == width - 1 and not np.isfinite(_value(row[0]))
    counting = any(row == list(map(str, range(k, k + len(row)))) for k in (0, 1))
    return counting or bool(np.isnan(_value(row[0])))


def _entries(table: Table) -> sparse.csr_array:
    pieces = []
    for rows in blocks(len(table), 16 * len(table.used)):
        cells = table.cells[table.starts[rows, None] + table.used]
        values = _values(cells).reshape(cells.shape)
        for i, j in np.argwhere(~np.isfinite(values))[:1]:
            cause = f"expected 0 or 1 in column {table.labels([table.used[j]])}"
            raise table.source.error(f"{cause}, found {shown(cells[i, j])}", table.lines[rows][i])
        pieces.append(sparse.csr_array(values))
    return sparse.vstack(pieces, format="csr")


def _names(table: Table, cells: np.ndarray, lines: np.ndarray) -> np.ndarray:
    codes, names = identify(table.source, cells[:, None], lines)
    return names[codes.ravel()]


def _first_rows(source: Source, options: Options) -> tuple[Table, bool, np.ndarray]:
    table, named = _layout(source, options)
    cells = table.cells[table.starts[:SAMPLE, None] + table.used]
    return table, named is not None, _values(cells)


def fits(source: Source, options: Options) -> bool:
    """Whether a table is all 0 and 1, or numbers that are square or often zero."""
    table = Table.of(source, options.delimiter)
    if len(table) > SAMPLE and (table.filled[_TITLES + 1 :] != table.filled[-1]).any():
        return False
    table, named, values = _first_rows(source, options)
    width, square = len(table.used), len(table.used) == len(table)
    if np.isnan(values).any() or (options.format == "adjacency" and not square):
        return False
    if table.used[0] > 1 or (width < len(table.row(0)) - 1 and not table.header):  # pairs of names
        return False
    if np.isin(values, (0, 1)).all():
        bare_pairs = named and width == 1 and not np.isnan(_value(table.row(0)[0]))
        return not bare_pairs or _has_corner(table)
    return width > 2 and (values == 0).mean() >= (1 / width if square else 1 / 2)


def is_zero_one(source: Source, options: Options) -> bool:
    """Whether a table that `fits` is far more likely a 0/1 matrix than an edge list."""
    table, named, values = _first_rows(source, options)
    numbered_rows = named and not table.header and not np.isnan(_value(table.row(0)[0]))
    few = 4 if numbered_rows else 2 if table.header or named else 3  # a star's edges are 0/1 too
    lone = len(table.used) == 1 and not named
    return bool(np.isin(values, (0, 1)).all() and (len(table.used) >= few or lone))


def has_flags(table: Table) -> bool:
    """Whether a named table is mostly columns of 0 and 1, so a matrix that has some fault."""
    head = copy.copy(table)
    head.skip(0, SAMPLE)
    columns = [head.column(j) for j in range(min(len(table.header), SAMPLE))]
    strays = [x[~np.isin(x, ["0", "1"])] for x in columns]
    few = 1 + len(head) // 20
    flags = [
        len(odd) <= few and {"0", "1"} <= set(x) for x, odd in zip(columns, strays, strict=True)
    ]
    named = any(np.isnan(_values(x)).all() and len(set(x)) == len(head) for x in columns)
    many = sum(flags) >= (2 if named else 4)
    return many and any(flags[j] for j in table.used if j < len(flags))
