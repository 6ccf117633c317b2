"""The front door for reading a set system: choose the reading, and call its reader."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from .._support import checks
from ..system import SetSystem
from . import formats, matrix_market
from .formats import FORMATS
from .matrices import is_no_table
from .options import FAMILIES, Options
from .profile import Fit, Verdict
from .source import FileError, Source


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
    transpose: bool | None = None,
) -> SetSystem:
    """Read a set system from a file, which may be gzipped.

    A fault raises a ValueError that names the file, the line and the cause. Data that is skipped
    or retyped gives a warning, and so does a file that fits several formats; both say which
    arguments give the other readings. :func:`lowcross.io.load` also says which one was used.

    Parameters
    ----------
    format
        A name from the formats page, such as ``"sets"``, ``"edges"``, ``"memberships"`` or
        ``"incidence"``. By default the file decides, and two columns are a graph.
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
        The two columns of a pair, the coordinates, or a matrix's: names, or positions from 0.
    delimiter
        The character between cells; ``" "`` stands for any run of spaces and tabs.
    encoding
        By default UTF-8, UTF-16 or UTF-32 as marked, or else Windows-1252.
    transpose
        True exchanges the ranges and the elements of an incidence matrix or a membership table.
    """
    options = Options(format, radius, family, m, seed, header, columns, delimiter, transpose)
    source = Source(Path(path).expanduser(), encoding)
    system = _read(source, options).system
    source.warn()
    return system


def load(path: str | os.PathLike[str], **options: Any) -> Reading:
    """Like :func:`lowcross.read`, but return the reading, with its notes in place of warnings."""
    encoding = options.pop("encoding", None)
    checked = Options(**options)
    return _read(Source(Path(path).expanduser(), encoding), checked)


def _read(source: Source, options: Options) -> Reading:
    if options.format is not None:
        checks.choice("format", options.format, FORMATS)
    known = options.format or formats.marked(source)
    try:
        reading = _read_as(known, source, options) if known else _guess(source, options)
    except FileError as error:
        if (advice := formats.unread(source)) and not (known == "points" and "TSPLIB" in advice):
            raise (FileError(f"{error}. But {advice}") if known else source.error(advice)) from None
        raise
    doubtful = reading.notes or reading.system.n <= 2  # one line of anything can pass for an edge
    if doubtful and not known and (advice := formats.unread(source)):
        raise source.error(advice)
    return reading


def _guess(source: Source, options: Options) -> Reading:
    """Read the format that fits best, and say what else the file could be."""
    found = formats.verdicts(source, options)
    # If nothing fits, the plainest reader will say what is wrong.
    plainest = "memberships" if options.transpose else "edges"
    name = formats.best(found) or ("incidence" if is_no_table(source) else plainest)
    fit, doubt, line = found.get(name, Verdict(Fit.LIKELY))
    if fit == Fit.ASK:
        raise source.error(f"{doubt}; pass {_offers(found, options)}", line)
    reading = _read_as(name, source, options)
    others = [other for other in found if other != name]
    if fit < Fit.SURE and (doubt or any(found[other].fit >= Fit.RIVAL for other in others)):
        turn = "transpose=True to exchange ranges and elements (transpose=False confirms)"
        turns = "transpose" in FORMATS[name].takes and options.transpose is None
        offers = "; or ".join(filter(None, [turn * turns, _offers(others, options)]))
        said = f'read as {_meaning(name, options)} (format="{name}" confirms)'
        said += f". For another reading, pass {offers}" if offers else ""
        source.add_to_note(f"{doubt}; {said}" if doubt else said)
    return reading


def _read_as(name: str, source: Source, options: Options) -> Reading:
    format, meaning = FORMATS[name], _meaning(name, options)
    if name not in ("adjacency", "incidence") and matrix_market.BANNER.match(source.text):
        # Any other reader would pass over the banner as a comment, and take the sizes for data.
        raise source.error('this is Matrix Market: pass format="adjacency" or "incidence"', 1)
    for argument in options.given():
        if argument not in format.takes:
            needs = {"radius": "a graph", "transpose": "a matrix or memberships"}
            given = f"{argument}={getattr(options, argument)!r}"
            raise source.error(f"{given} needs {needs.get(argument, 'a table')}, not {meaning}")
    try:
        system = format.read(source, replace(options, format=name))
    except FileError as error:
        settled = options.family or source.binary or not options.format and formats.marked(source)
        others = set() if settled else set(formats.verdicts(source, options)) - {name}
        if others:
            raise FileError(
                f"{error}. For another reading, pass {_offers(others, options)}"
            ) from None
        raise
    return Reading(system, name, meaning + source.detail, source.notes)


def _meaning(name: str, options: Options) -> str:
    words = FORMATS[name].meaning.format(
        radius=options.radius, family=options.family or FAMILIES[0]
    )
    return f"the transpose of {words}" if options.transpose else words


def _offers(names: Iterable[str], options: Options) -> str:
    """The arguments for some formats, each with what it would mean."""
    ways = []
    for name in filter(set(names).__contains__, FORMATS):
        turn = " (transpose=True turns it)" * (name == "incidence")
        ways.append(
            f'format="{name}" for {_meaning(name, options).split(", with a range")[0]}{turn}'
        )
    return "; or ".join(ways)
