"""The front door for reading a set system: choose the reading, and call its reader."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from .. import generators
from .._support import checks
from ..system import SetSystem
from . import authors, hif, hmetis, matrix_market, pairs, points
from .source import Source
from .table import Table

_MEANINGS = {
    "edges": "an edge list, with a range for each node: all nodes within distance {radius}",
    "memberships": "a membership table, whose rows are (range, element)",
    "points": "a table of points, with random {family} as ranges",
    "adjacency": "a graph's adjacency matrix, with a range for each node: all nodes within "
    "distance {radius}",
    "incidence": "an incidence matrix, with a row for each range and a column for each element",
    "hmetis": "an hMETIS hypergraph, with its hyperedges as ranges",
    "hif": "a HIF hypergraph, with its edges as ranges",
    "authors": "a set system in the format of the paper's programs",
}
_FAMILIES = ("halfspaces", "boxes", "balls")
SUFFIXES = {".hgr": "hmetis", ".hmetis": "hmetis", ".hif": "hif", ".json": "hif"}


class Reading(NamedTuple):
    """A set system, and how its file was understood."""

    system: SetSystem  #: What :func:`lowcross.read` returns.
    format: str  #: The value of ``format`` that was given or guessed.
    description: str  #: The same in words, with the columns that were used.
    notes: list[str]  #: What was guessed, skipped or retyped.


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    radius: int = 1,
    family: str | None = None,
    m: int | None = None,
    seed: checks.Seed = 0,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> SetSystem:
    """Read a set system from a file, which may be gzipped.

    A fault raises a ValueError that names the file, the line and the cause. Data that is skipped
    or retyped gives a warning. :func:`lowcross.io.load` also says which reading was used.

    Parameters
    ----------
    format
        For a table, ``"edges"``, ``"memberships"`` or ``"points"``; for Matrix Market,
        ``"adjacency"`` or ``"incidence"``; or ``"hmetis"``, ``"hif"`` or ``"authors"``. By default
        the file decides, and two columns or a square matrix are a graph.
    radius
        In a graph, each node's range holds the nodes within this distance.
    family
        The ranges over a table of points: ``"halfspaces"``, ``"boxes"`` or ``"balls"``.
    m
        The number of those ranges, by default as in their generator.
    seed
        The seed for drawing them.
    header
        Whether the first row of a table holds column names. By default it is inferred.
    columns
        The two columns of a pair, or the coordinates: names, or positions from 0.
    delimiter
        The character between cells; ``" "`` stands for any run of spaces and tabs.
    encoding
        By default UTF-8, UTF-16 or UTF-32 as marked, or else Windows-1252.
    """
    source = Source(Path(path).expanduser(), encoding)
    system = _read(source, format, radius, family, m, seed, header, columns, delimiter).system
    source.warn()
    return system


def load(path: str | os.PathLike[str], **options: Any) -> Reading:
    """Like :func:`lowcross.read`, but return the reading, with its notes in place of warnings."""
    return _read(Source(Path(path).expanduser(), options.pop("encoding", None)), **options)


def _read(
    source: Source,
    format: str | None = None,
    radius: int = 1,
    family: str | None = None,
    m: int | None = None,
    seed: checks.Seed = 0,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    delimiter: str | None = None,
) -> Reading:
    radius = checks.integer("radius", radius, least=0)
    if format is not None:
        checks.choice("format", format, _MEANINGS)
    elif family is not None:
        format = "points"
    if format == "points":
        family = checks.choice("family", "halfspaces" if family is None else family, _FAMILIES)
    elif family is not None or m is not None:
        raise ValueError("family and m are for a table of points, and need format='points'")
    if header not in (None, True, False):
        raise TypeError(f"header must be True, False or None, not {header!r}")
    if isinstance(columns, str | int):
        raise TypeError(f"columns must be a list of names or positions, not {columns!r}")
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise ValueError(f"delimiter must be one character, not {delimiter!r}")

    kind, detail = _kind(source, format), ""
    if kind == "table":
        table = Table(source, delimiter)
        if format == "points":
            xy, names = points.read(table, header, columns)
            system = getattr(generators, str(family))(xy, m=m, seed=seed, elements=names)
        else:
            system, format = pairs.read(table, format, radius, header, columns)
        detail = f" (columns {table.labels(table.used)}, from line {table.lines[0]} on)"
    elif (header, columns, delimiter) != (None, None, None):
        raise source.error("header, columns and delimiter are for tables, and this is not one")
    elif kind == "matrix":
        system, format = matrix_market.read(source, format, radius)
    else:
        readers = {"hmetis": hmetis.read, "hif": hif.read, "authors": authors.read}
        system, format = readers[kind](source), kind
    meaning = _MEANINGS[format].format(radius=radius, family=family)
    if radius != 1 and format not in ("edges", "adjacency"):
        raise source.error(f"radius={radius} needs a graph, but this is {meaning}")
    return Reading(system, format, meaning + detail, source.notes)


def _kind(source: Source, format: str | None) -> str:
    """Which reader to call: "table", "matrix", or the name of a format that has one reading."""
    if format in ("hmetis", "hif", "authors"):
        return format
    if format in ("adjacency", "incidence"):
        return "matrix"
    if matrix_market.BANNER.match(source.text):
        if format:
            raise source.error('this is Matrix Market: pass format="adjacency" or "incidence"', 1)
        return "matrix"
    if format:
        return "table"
    if source.suffix in SUFFIXES:
        return SUFFIXES[source.suffix]
    if re.match(r'\s*\{\s*"', source.text):
        return "hif"
    if authors.fits(source.text):
        return "authors"
    return "matrix" if source.suffix in (".mtx", ".mm") else "table"
