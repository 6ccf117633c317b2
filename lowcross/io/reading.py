"""The front door for reading a set system: choose the reading, and call its reader."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from .._support import checks
from ..system import SetSystem
from . import matrix_market
from .formats import FORMATS
from .guessing import Guess, fitting, guess
from .options import FAMILIES, Options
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
    if options.format is None:
        name, others, doubt, line = guess(source.scratch(), options)
    else:
        name, others, doubt, line = Guess(checks.choice("format", options.format, FORMATS))
    if name is None:
        raise source.error(f"{doubt}; pass {_offers(others, options) or 'format='}", line)
    if name not in ("adjacency", "incidence") and matrix_market.BANNER.match(source.text):
        # Any other reader would pass over the banner as a comment, and take the sizes for data.
        raise source.error('this is Matrix Market: pass format="adjacency" or "incidence"', 1)
    format, meaning = FORMATS[name], _meaning(name, options)
    for argument in options.given():
        if argument not in format.takes:
            needs = {"radius": "a graph", "transpose": "a matrix or memberships"}
            given = f"{argument}={getattr(options, argument)!r}"
            raise source.error(f"{given} needs {needs.get(argument, 'a table')}, not {meaning}")

    try:
        system = format.read(source, replace(options, format=name))
    except FileError as error:
        if options.format or format.fits and not source.binary and name != "metis":
            others = others or fitting(source, options)
        if offers := _offers(set(others) - {name}, options):
            raise FileError(f"{error}. For another reading, pass {offers}") from None
        raise
    offers = _offers(set(others) - {name}, options)
    if doubt and "transpose" in format.takes:
        turned = "transpose=True to exchange ranges and elements (transpose=False confirms)"
        offers = "; or ".join(filter(None, [turned, offers]))
    if doubt or offers:
        said = f"{doubt}; " * bool(doubt) + f'read as {meaning} (format="{name}" confirms)'
        source.add_to_note(said + f". For another reading, pass {offers}" * bool(offers))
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
