"""Partition files: the authors' form, the hMETIS form, and CSV rows of (element, part)."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .._support import checks
from ..crossing import check_system
from ..result import Partition
from ..system import SetSystem
from . import authors
from .heading import keys
from .names import INTEGER, SPREADSHEET_ERROR, escape, identify, unescape
from .source import Source, shown
from .table import Table

FORMATS = ("csv", "hmetis", "authors")
_MISSING = {"nan", "na", "n/a", "<na>", "null", "none", "inf", "-inf"}


def read_partition(
    path: str | os.PathLike[str],
    system: SetSystem,
    *,
    format: str | None = None,
    encoding: str | None = None,
) -> Partition:
    """Read a partition of ``system``, and count its crossings.

    ``format`` is ``"csv"`` (the columns ``element`` and ``part``, matched by name), ``"hmetis"``
    (a part number on each line) or ``"authors"``. The last two match elements by position. By
    default the content decides.
    """
    check_system(system)
    source = Source(Path(path).expanduser(), encoding)
    if format is None:
        format = _guess(source)
    reader = {"csv": _csv, "hmetis": _hmetis, "authors": _authors}
    labels = reader[checks.choice("format", format, FORMATS)](source, system)
    if len(labels) != system.n:
        raise source.error(
            f"it has parts for {len(labels)} elements, but the system has {system.n}"
        )
    source.warn()
    return Partition.from_labels(system, labels)


def _guess(source: Source) -> str:
    if all(map(INTEGER.fullmatch, [text for _, text in source.lines() if text][:1])):
        return "hmetis"
    headed = source.text.startswith("element,part")
    return "authors" if not headed and authors.fits(source.text) else "csv"


def _hmetis(source: Source, system: SetSystem) -> list[int]:
    rows = [row for row in source.lines() if row[1]]
    for line, text in rows:
        if not INTEGER.fullmatch(text) or text.startswith("-"):
            raise source.error(f"expected a part number from 0 up, found {shown(text)}", line)
    return [int(text) for _, text in rows]


def _authors(source: Source, system: SetSystem) -> list[int]:
    parts = authors.read(source).to_sparse().tocsc()
    counts = np.diff(parts.indptr)
    for j in np.flatnonzero(counts != 1)[:1]:
        raise source.error(f"not a partition: element {j} (from 0) is in {counts[j]} parts")
    return parts.indices.tolist()


def _csv(source: Source, system: SetSystem) -> list:
    table = Table.of(source, None)
    top = next((i for i in range(min(len(table), 20)) if _is_header(table.row(i))), None)
    if top is None:
        raise source.error('expected a header with "element" and "part"', table.lines[0])
    if top:
        source.note("skipped the rows above the header", table.lines[0])
    table.header = keys(table.row(top))
    table.skip(top + 1)
    if not len(table):
        raise source.error("there is a header but no data")
    used = [table.find("element"), table.find("part")]
    table.note_unused(used)
    names, parts = table.column(used[0], strip=False), table.column(used[1])
    ours = source.text.startswith("element,part\n")  # `csv_lines` quotes a part that is called NA
    for part in dict.fromkeys(parts):
        absent = part.casefold() in _MISSING or SPREADSHEET_ERROR.match(part)
        if absent and not (ours and f',"{part}"\n' in source.text):
            i = np.argmax(parts == part)
            raise source.error(f"{shown(names[i])} has no part, only {part}", table.lines[i])
    codes, distinct = identify(source, parts[:, None], table.lines)
    known = [unescape(part) if isinstance(part, str) else part for part in distinct.tolist()]

    # The elements 2 and "2" have one spelling, and take its rows in their own order.
    waiting: dict[str, list[int]] = {}
    for j, element in enumerate(system.elements.tolist()):
        waiting.setdefault(str(element), []).append(j)
    labels = [""] * system.n
    for cell, code, line in zip(names, codes.ravel(), table.lines, strict=True):
        name = next((x for x in (unescape(cell), cell.strip()) if x in waiting), None)
        if name is None or not waiting[name]:
            cause = "is not an element of the system" if name is None else "appears again"
            raise source.error(f"{shown(cell)} {cause}", line)
        if known[code] == "":
            raise source.error(f"{shown(cell)} has no part", line)
        labels[waiting[name].pop(0)] = known[code]
    if missing := [name for name, places in waiting.items() if places]:
        raise source.error(f"{len(missing)} elements have no row; the first is {shown(missing[0])}")
    return labels


def _is_header(row: list[str]) -> bool:
    return {"element", "part"} <= set(keys(row))


def csv_lines(partition: Partition) -> Iterator[str]:
    """The CSV form. Text is always quoted, so that no name reads as a comment or loses a space."""

    def cell(value: object) -> str:
        if isinstance(value, int):
            return str(value)
        return '"' + escape(str(value)).replace('"', '""') + '"'

    yield "element,part\n"
    for element, part in zip(partition.elements.tolist(), partition.labels.tolist(), strict=True):
        yield f"{cell(element)},{cell(part)}\n"
