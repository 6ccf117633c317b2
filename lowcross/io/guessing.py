"""Choose a reading for a file whose format was not given, and list the others that fit it."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from . import arrays, authors, lists, matrices, matrix_market, pairs
from .formats import FORMATS, UNREAD
from .options import Options
from .source import Source, shown
from .table import Table, attempt

HEAD = 20_000  # characters that are searched for a format's mark
WIDE = 10  # without a header, more columns than this are no edge list
FEW = 6  # under this many rows, a title or a count above them may well be a set
SYMMETRIC = 4  # from this size on, a matrix is not symmetric by chance


class Guess(NamedTuple):
    format: str | None  # None if the user must choose
    others: tuple[str, ...] = ()  # the other formats that fit
    doubt: str = ""  # why it is only a guess
    line: int | None = None


def guess(source: Source, options: Options) -> Guess:
    """A mark in the file settles it, or else the extension, or else the shape of its rows."""
    if source.binary:
        return _array(source, options)
    head = source.text[:HEAD]
    for name, format in FORMATS.items():
        if format.mark and re.search(format.mark, head, re.MULTILINE):
            return Guess(name)
    if authors.fits(source.text):
        return Guess("authors")
    if matrix_market.fits(source):
        return _matrix(source, options, ())
    for name, (mark, way_on) in UNREAD.items():
        if re.search(mark, head, re.MULTILINE):
            raise source.error(f"this is {name}, which is not read as it is; {way_on}")
    for name, format in FORMATS.items():
        if source.suffix in format.suffixes:
            return Guess(name)
    return _unmarked(source, options)


def fitting(source: Source, options: Options) -> tuple[str, ...]:
    """The unmarked formats that could have written this file, and that take these arguments."""
    return tuple(
        name
        for name, format in FORMATS.items()
        if format.fits
        and set(options.given()) <= {*format.takes, "radius"}
        and attempt(format.fits, source, replace(options, format=name, family=None, m=None))
    )


def _unmarked(source: Source, options: Options) -> Guess:
    whole = Table.of(source, options.delimiter)
    layout = attempt(lambda scratch: pairs.find(scratch, options), source)
    if layout and (layout.named or options.columns is not None):
        return _pairs(layout, options, ())
    others = fitting(source, options)
    body = layout.table if layout else whole
    narrowest, widest = body.filled.min(), body.filled.max()

    if source.suffix == ".graph" and ("metis" in others or narrowest < widest > 3):
        return Guess("metis")
    if "incidence" in others and matrices.is_zero_one(source, options):
        return _matrix(source, options, others)
    if {"metis", "hmetis"} & set(others) and (narrowest < widest or widest > WIDE):
        doubt = "this may count the lines below, as in METIS or hMETIS"
        return Guess(None, others, doubt, whole.lines[0])
    if "sets" in others and not body.header:
        no_edges = narrowest < 2 or len(whole) - len(body) > FEW / 2  # then the rest is no heading
        if lists.is_likely(lists.split(source.scratch(), options.delimiter) if no_edges else body):
            return Guess("sets", others, "the rows do not look like edges")
    if matrices.has_flags(body):
        return Guess("incidence", others, "most columns hold 0 and 1")
    if not body.header and narrowest > (4 if "incidence" in others else WIDE):
        return Guess(None, others, f"rows of {narrowest} cells are no edge list")
    return _pairs(layout, options, others) if layout else Guess("edges", others)


def _pairs(layout: pairs.Layout, options: Options, others: tuple[str, ...]) -> Guess:
    table, both = layout.table, ("edges", "memberships")
    if layout.named:
        return Guess(layout.named)
    if pairs.has_coordinates(table):
        doubt = f"{shown(table.row(0))} looks like a point (family= chooses the ranges)"
        others = (*set(others) & {*both, "incidence", "adjacency"}, "points")
        return Guess(None, others, doubt, table.lines[0])
    if options.transpose:
        return Guess("memberships")
    if options.radius != 1:
        return Guess("edges", others)
    columns = table.labels(table.used)
    if pairs.has_two_kinds(table):
        return Guess("memberships", both, f"the columns {columns} seem to be two kinds of thing")
    if doubt := pairs.why_two_kinds(table):
        return Guess("edges", others or both, doubt)
    plain = table.filled.max() <= 2 and not {"metis", "hmetis", "incidence"} & set(others)
    if plain and (table.lines[0] == 1 or len(table) >= FEW or "sets" not in others):
        return Guess("edges")
    return Guess("edges", others)


def _matrix(source: Source, options: Options, others: tuple[str, ...]) -> Guess:
    matrix = matrices.load(source.scratch(), options)
    a, n = matrix.entries, matrix.entries.shape[1]
    market = matrix_market.fits(source)
    # A list can hold 0 and 1 once each, after a name.
    others = tuple(x for x in others if x not in ("adjacency", "points") and n <= 2 + (x == "gmt"))
    if options.radius != 1 or options.transpose is not None:
        return Guess("adjacency" if options.radius != 1 else "incidence")
    if market and matrix.guessed_shape:
        return Guess("adjacency", ("incidence",))
    if not matrix.could_be_a_graph():
        return Guess("incidence", others, "" if market else "a matrix does not say which way it is")
    symmetric = ((a != 0) != (a.T != 0)).nnz == 0
    loops = np.count_nonzero(a.diagonal())
    if matrix.symmetric or (symmetric and (loops == n or (loops == 0 and n >= SYMMETRIC))):
        return Guess("adjacency", others)
    return Guess("adjacency", ("incidence", *others), "a square matrix need not be a graph")


def _array(source: Source, options: Options) -> Guess:
    array = arrays.load(source)
    if not isinstance(array, np.ndarray) or ((array == 0) | (array == 1)).all():
        return _matrix(source, options, ())
    m, n = array.shape
    others = ["points", "incidence"] + ["adjacency"] * (m == n)
    others += ["edges", "memberships"] * (n == 2 and array.dtype.kind in "iu")
    return Guess(None, tuple(others), "the array holds values other than 0 and 1")
