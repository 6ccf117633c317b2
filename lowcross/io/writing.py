"""The front door for writing a set system or a partition."""

import gzip
import os
import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from .._support import checks
from .._support.atomic import replacing
from ..result import Partition
from ..system import SetSystem
from . import authors, counted, hif, lists, partitions
from .formats import FORMATS
from .source import suffix

_SUFFIXES = {ending: name for name, format in FORMATS.items() for ending in format.suffixes}
_SUFFIXES |= {".csv": "csv", ".part": "hmetis"}


def write(
    value: SetSystem | Partition,
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    points: Any = None,
) -> None:
    """Write a set system or a partition, completely or not at all. A name in ``.gz`` is gzipped.

    Parameters
    ----------
    format
        For a system ``"hif"``, ``"sets"``, ``"gmt"``, ``"hmetis"`` or ``"authors"``; for a
        partition ``"csv"``, ``"hmetis"`` or ``"authors"``. By default the extension decides:
        ``.json``, ``.hif``, ``.gmt``, ``.hgr``, ``.csv`` or ``.part8`` (with any number).
    points
        The coordinates to write with a partition in the authors' format, such as ``system.points``.
        By default there are two zeros for each element.
    """
    if not isinstance(value, SetSystem | Partition):
        raise TypeError(f"expected a SetSystem or a Partition, not {type(value).__name__}")
    path, is_system = Path(path), isinstance(value, SetSystem)
    formats = ("hmetis", "hif", "authors", "sets", "gmt") if is_system else partitions.FORMATS
    if format is None:
        format = _SUFFIXES.get(re.sub(r"\d", "", suffix(path)))
        if format not in formats:
            raise ValueError(f"cannot tell the format from {path.name!r}: pass one of {formats}")
    format = checks.choice("format", format, formats)
    if points is not None and (is_system or format != "authors"):
        raise ValueError("points is only for a partition in the authors' format")

    notes: list[str] = []
    if isinstance(value, SetSystem):
        lines = _system_lines(value, format, notes)
    else:
        lines = _partition_lines(value, format, points)
    opener: Any = gzip.open if path.suffix.lower() == ".gz" else open
    with (
        replacing(path) as temporary,
        opener(temporary, "wt", encoding="utf-8", newline="") as file,
    ):
        file.writelines(lines)
    for note in notes:
        warnings.warn(f"{path.name}: {note}", stacklevel=2)


def _system_lines(system: SetSystem, format: str, notes: list[str]) -> Iterable[str]:
    a = system.to_sparse()
    if system.points is not None and format != "authors":
        notes.append(f"the {format} file leaves out the points' coordinates")
    if format == "hif":
        nodes, edges = system.elements.tolist(), system.ranges.tolist()
        return hif.lines(a, hif.ids(nodes, "element", notes), hif.ids(edges, "range", notes))
    if format in ("sets", "gmt"):
        return lists.lines(system, a, format, notes)
    if system.elements.tolist() not in (list(range(system.n)), list(range(1, system.n + 1))):
        notes.append(f"the {format} format has no names: it lists system.elements by position")
    if format == "authors":
        if system.points is not None and system.points.shape[1] == 1:
            notes.append("the authors' programs need two coordinates, so the second is 0")
        return authors.lines(a, system.points)
    if (system.range_sizes == 0).any():
        notes.append("empty ranges are blank lines, which other programs may refuse")
    return counted.hmetis_lines(a)


def _partition_lines(partition: Partition, format: str, points: Any) -> Iterable[str]:
    if format == "csv":
        return partitions.csv_lines(partition)
    part = checks.codes(partition.labels)[1]
    if format == "hmetis":
        return (f"{label}\n" for label in part.tolist())
    n = len(part)
    a = sparse.csr_array((np.ones(n, bool), (part, np.arange(n))))
    return authors.lines(a, None if points is None else checks.points(points, partition.elements))
