"""Tables of points: a row for each point, with its coordinates and perhaps a name."""

import re

import numpy as np

from .. import generators
from ..system import SetSystem
from . import arrays
from .heading import keys, take_heading
from .names import identify
from .options import Options
from .source import Source, shown
from .table import NUMBER, SAMPLE, Table

_AXES = (
    ("x", "y", "z"),
    ("longitude", "latitude"),
    ("lon", "lat"),
    ("lng", "lat"),
    ("long", "lat"),
)
_NAMES = ("name", "element", "id", "label", "")  # the last is pandas' index
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")

_CLASSES = 30  # a column of whole numbers with more values than this is no class label


def fits(source: Source, options: Options) -> bool:
    """Whether the rows are equally long, and at least as many as their two or more numbers."""
    table = Table.of(source, options.delimiter)
    take_heading(table, options.header, axes_in)
    even = table.filled.min() == table.filled.max()
    rows = len(table)
    table.skip(0, SAMPLE)
    columns = map(table.column, range(min(table.widths.max(), SAMPLE)))
    return even and 2 <= sum(all(map(NUMBER.fullmatch, x)) for x in columns) <= rows


def read(source: Source, options: Options) -> SetSystem:
    """Random ranges over the file's points."""
    if source.binary:
        points, names = arrays.dense(source, options), None
    else:
        points, names = _points(Table.of(source, options.delimiter), options)
    draw = getattr(generators, str(options.family))
    return draw(points, m=options.m, seed=options.seed, elements=names)


def _points(table: Table, options: Options) -> tuple[np.ndarray, list | None]:
    """The coordinates, and the names if there are any."""
    columns = options.columns
    if "NODE_COORD_SECTION" in table.text:  # TSPLIB: the numbered rows below that line
        first = table.column(0)
        table.skip(1 + int(np.argmax(first == "NODE_COORD_SECTION")))
        table.skip(0, next((i for i, x in enumerate(table.column(0)) if not x.isdigit()), None))
    take_heading(table, options.header, axes_in)
    names = keys(table.header)
    width = len(names) or max(len(table.row(i)) for i in range(len(table)))
    filled = [j for j in range(width) if j < len(names) or any(table.column(j))]
    text = [j for j in filled if not _mostly_numbers(table.column(j)[:SAMPLE])]
    named = [j for name in _NAMES for j, key in enumerate(names) if key == name]
    named = [j for j in named if any(table.column(j))]
    if not names and columns is None and len(filled) > 2 and _counts_rows(table.column(0)):
        table.source.note("column 0 numbers the rows, so it was read as names (columns= chooses)")
        named = [0]
    if columns is None:
        used = axes_in(names) or [j for j in filled if j not in text + named]
    else:
        used = [table.find(column) for column in columns]
    if not used:
        raise table.source.error("no column holds coordinates", table.lines[0])
    table.use(used)
    points = np.column_stack([_coordinates(table, j) for j in used])

    if not names and columns is None:
        _note_classes(table, points)

    # A text column with repeats is a category, unless its header says that it names the points.
    unique = (j for j in text if len(set(table.column(j)) - {""}) == len(table))
    label = next((j for j in (*named, *unique) if j not in used), None)
    if columns is None:
        table.note_unused(used if label is None else [label, *used])
    return points, None if label is None else _names(table, label)


def axes_in(names: list[str]) -> list[int]:
    """The columns with the usual names of coordinates."""
    for axes in _AXES:
        if axes[0] in names and axes[1] in names:
            return [names.index(axis) for axis in axes if axis in names]
    return []


def _note_classes(table: Table, points: np.ndarray) -> None:
    """Warn of a first or last column that repeats a few whole numbers, unlike the others."""
    if points.shape[1] < 2:
        return
    for j in (-1, 0):
        column, rest = points[:, j], np.delete(points, j, axis=1)
        values = len(np.unique(column))
        few = values <= min(_CLASSES, 2 * len(column) / 3) and (column == column.round()).all()
        if few and ((rest != rest.round()).any() or len(np.unique(rest)) > values):
            kept = [k for k in table.used if k != table.used[j]]
            kept_text = kept if len(kept) <= SAMPLE / 4 else f"range({kept[0]}, {kept[-1] + 1})"
            table.source.note(
                f"column {table.used[j]} has only {values} values, like a class label, but was "
                f"read as a coordinate; columns={kept_text} leaves it out"
            )
            return


def _counts_rows(cells: np.ndarray) -> bool:
    return any(all(cell == str(i) for i, cell in enumerate(cells, first)) for first in (0, 1))


def _mostly_numbers(cells: np.ndarray) -> bool:
    numbers = [bool(NUMBER.fullmatch(cell)) for cell in cells if cell]
    return 2 * sum(numbers) >= max(1, len(numbers))


def _coordinates(table: Table, j: int) -> np.ndarray:
    cells = table.column(j)
    values = np.array(
        [float(x.replace(",", ".")) if NUMBER.fullmatch(x) else np.nan for x in cells]
    )
    for i in np.flatnonzero(~np.isfinite(values))[:1]:
        cause = f"expected a finite number in column {table.labels([j])}, found {shown(cells[i])}"
        raise table.source.error(cause, table.lines[i])
    commas = [i for i, cell in enumerate(cells) if "," in cell]
    points = [i for i, cell in enumerate(cells) if "." in cell]
    if commas and points:
        cause = f"column {table.labels([j])} has both {cells[commas[0]]} and {cells[points[0]]}"
        line = table.lines[min(commas, points, key=len)[0]]
        raise table.source.error(f"{cause}; use one decimal mark, and none for thousands", line)
    if commas and all(_THOUSANDS.fullmatch(cells[i]) for i in commas):
        i = commas[0]
        table.source.note(f"read {cells[i]} as {values[i]}, not as thousands", table.lines[i])
    return values


def _names(table: Table, j: int) -> list | None:
    cells = table.column(j)
    codes, names = identify(table.source, cells[:, None], table.lines)
    ordered = names[codes.ravel()].tolist()
    seen = {""}
    for name, line in zip(ordered, table.lines, strict=True):
        if name in seen:
            cause = f"the name {shown(name)} is empty or repeats"
            table.source.note(f"{cause}, so the points are numbered from 0 instead", line)
            return None
        seen.add(name)
    return ordered
