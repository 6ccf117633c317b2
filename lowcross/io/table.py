"""Delimited text, split into cells that remember their lines."""

import copy
import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, repeat
from typing import Any

import numpy as np

from .source import Source, shown

Rows = tuple[np.ndarray, np.ndarray, np.ndarray]

NUMBER = re.compile(r"[-+−]?(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?")
TRUTH = {"true": 1.0, "false": 0.0}
MISSING = {"", "nan", "na", "n/a", "<na>", "null", "none", "inf", "-inf"}
SAMPLE = 60  # rows looked at to find the delimiter and the header
# The peak memory of a reading, for each character, cell, cell of several characters, and line.
CHARACTER_BYTES, CELL_BYTES, WORD_BYTES, LINE_BYTES = 4, 22, 90, 70
_PROBES, _PROBE = 50, 1000  # pieces of the text, and their length, from which cells are counted

_COMMENT = re.compile(r"\s*(%|#(?![,;]\w))")  # in "#,x,y" it names a column
_REMARK = re.compile(r"^([-+.,;0-9 \t]*[0-9][ \t]+)[#%][ \t].*")  # a comment after numbers
_SPACES_AND_DECIMAL_COMMA = re.compile(r"[^,;\s]+ +[^,;\s]+ +-?\d+(,\d+)?")
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)  # Excel's optional first line


def reserve_cells(source: Source, delimiter: str) -> None:
    """Refuse a text that would not fit in memory once it is split."""
    text = source.text
    lines = 1 + max(text.count("\n"), text.count("\r"))
    step = max(len(text) // _PROBES, _PROBE)
    sample = "".join(text[i : i + _PROBE] for i in range(0, len(text), step))
    found = re.split(r"\s+" if delimiter == " " else f"[\r\n{re.escape(delimiter)}]", sample)
    scale = len(text) / len(sample)
    cells = max(len(found) * scale, lines + text.count(delimiter) * (delimiter != " "))
    words = sum(len(cell) > 1 for cell in found) * scale  # single characters are shared
    each = CHARACTER_BYTES * len(text) + CELL_BYTES * cells + WORD_BYTES * words
    source.reserve(int(each) + LINE_BYTES * lines)


def _each(function: Callable[[str], str], cells: np.ndarray) -> np.ndarray:
    return np.fromiter(map(function, cells.flat), object, cells.size).reshape(cells.shape)


def numbers(cells: np.ndarray, truth: bool = False) -> np.ndarray:
    """The values of stripped cells, or NaN. With ``truth``, True and False count as numbers."""

    def value(cell: str) -> float:
        if NUMBER.fullmatch(cell):
            return float(cell.replace(",", ".").replace("−", "-"))
        return TRUTH.get(cell.casefold(), np.nan) if truth else np.nan

    flat = cells.ravel().tolist()
    known = {cell: value(cell) for cell in set(flat)}
    return np.fromiter(map(known.__getitem__, flat), float, len(flat)).reshape(cells.shape)


class Table:
    """The rows of a file that are neither blank nor comments. Every text format shares it.

    Row i is `cells[starts[i]:][:widths[i]]`, of which `filled[i]` are not empty, and starts on
    line `lines[i]`. A reader that has tidied the file's lines passes them as `text`.
    """

    rival = ""  # another delimiter that fits as well as the one that was guessed

    def __init__(self, source: Source, delimiter: str | None, text: str | None = None) -> None:
        self.source, self.text = source, source.text if text is None else text
        self.delimiter = delimiter or self._guess_delimiter()
        reserve_cells(source, self.delimiter)
        self.header: list[str] = []
        self.comments: list[tuple[int, str]] = []
        plain = self._split_plain()
        cells, widths, lines = plain or self._split_quoted()
        self._padded = len(f"_{''.join(cells.tolist())}_".split(maxsplit=1)) > 1
        if plain and self._padded:
            cells = _each(str.lstrip, cells)  # as the csv module does
        present = (_each(str.strip, cells) if self._padded else cells) != ""
        row = np.repeat(np.arange(len(widths), dtype=np.int32), widths)
        filled = np.bincount(row[present], minlength=len(widths))
        if plain and self.delimiter == " ":  # a run of spaces is one delimiter
            self.cells, widths = cells[present], filled
        else:
            self.cells = cells[(filled > 0)[row]]
        self.widths, self.lines, self.filled = (x[filled > 0] for x in (widths, lines, filled))
        self.starts = np.cumsum(self.widths) - self.widths
        if not len(self):
            raise source.error("there are only comments and blank rows")

    @classmethod
    def of(cls, source: Source, delimiter: str | None = None) -> "Table":
        """The file's table. However many readings are tried, its text is split only once."""
        delimiter = delimiter or source.delimiter
        if delimiter not in source.parsed:
            table = cls(source, delimiter)
            source.parsed[delimiter] = source.parsed[table.delimiter] = table
        table = copy.copy(source.parsed[delimiter])
        table.source = source
        if table.rival and not delimiter:
            source.note(f"split at {table.delimiter!r}, but {table.rival!r} fits too (delimiter=)")
        return table

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, i: int | np.integer) -> list[str]:
        """The stripped cells of a row, without the empty ones at its end."""
        cells = [cell.strip() for cell in self.cells[self.starts[i] :][: self.widths[i]]]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def __getitem__(self, rows: slice | np.ndarray) -> "Table":
        """The same table with only some rows."""
        table = copy.copy(self)
        table.starts, table.widths = self.starts[rows], self.widths[rows]
        table.lines, table.filled = self.lines[rows], self.filled[rows]
        return table

    def column(self, j: int, *, strip: bool = True) -> np.ndarray:
        return self.block([j], strip=strip)[:, 0]

    def block(self, columns: Sequence[int], *, strip: bool = True) -> np.ndarray:
        """The cells of some columns, with "" where a row has ended."""
        wanted = np.array(columns, int)
        cells = self.cells.take(self.starts[:, None] + wanted, mode="clip")
        cells[self.widths[:, None] <= wanted] = ""
        return _each(str.strip, cells) if strip and self._padded else cells

    def entries(self) -> tuple[np.ndarray, np.ndarray]:
        """Every cell that is not empty, stripped, and the row of each."""
        cells = self.cells[self.starts[0] :][: self.widths.sum()] if len(self) else self.cells[:0]
        if self._padded:
            cells = _each(str.strip, cells)
        kept = cells != ""
        return cells[kept], np.repeat(np.arange(len(self)), self.widths)[kept]

    def refuse(self, wrong: Any, expected: str) -> None:
        """Raise an error at the first row that is marked as wrong."""
        for i in np.flatnonzero(wrong)[:1]:
            found = shown(" ".join(self.row(i)))
            raise self.source.error(f"expected {expected}, found {found}", self.lines[i])

    def use(self, columns: list[int]) -> None:
        """Record the columns that a reader chose."""
        self.source.detail = f" (columns {self.labels(columns)}, from line {self.lines[0]} on)"

    def find(self, column: str | int) -> int:
        """The position of a column that is given by its name, in any case, or its position."""
        names = [name.casefold() for name in self.header]
        if isinstance(column, str) and column.strip().casefold() in names:
            return names.index(column.strip().casefold())
        if isinstance(column, int) and 0 <= column < self.widths.max():
            return column
        known = shown(self.header) if names else f"0 to {self.widths.max() - 1}, without names"
        raise self.source.error(f"there is no column {column!r}; the columns are {known}")

    def labels(self, columns: list[int]) -> str:
        """Columns as messages name them."""
        names = {j: shown(name) for j, name in enumerate(self.header) if name}
        return ", ".join(names.get(j, str(j)) for j in columns)

    def note_unused(self, used: list[int]) -> None:
        """Warn of data outside the given columns."""
        width = min(self.widths.max(), SAMPLE)
        unused = [j for j in range(width) if j not in used and any(self.column(j, strip=False))]
        if unused:
            choice = f"used columns {self.labels(used)} and not {self.labels(unused)}"
            self.source.note(f"{choice} (columns= chooses; the first is 0)")

    def _tidy(self, number: int, line: str) -> str:
        """A line that starts a row, without its comment."""
        if _COMMENT.match(line):
            self.comments.append((number, line.strip()))
            return ""
        return "" if number == 1 and _DECLARED.fullmatch(line) else _REMARK.sub(r"\1", line)

    def _split_plain(self) -> Rows | None:
        """The cells, and each row's width and line, if nothing is quoted. This is the fast way."""
        text = self.text.replace("\r\n", "\n").replace("\r", "\n")
        lines = (text.replace("\t", " ") if self.delimiter == " " else text).split("\n")
        if any(mark in text for mark in '"#%='):
            for i, line in enumerate(lines):
                if not i or "#" in line or "%" in line:
                    lines[i] = self._tidy(i + 1, line)
                if '"' in lines[i]:
                    return None
        widths = 1 + np.fromiter(map(str.count, lines, repeat(self.delimiter)), int, len(lines))
        joined = self.delimiter.join(lines)
        del lines
        cells = np.array(joined.split(self.delimiter), object)
        return cells, widths, np.arange(1, len(widths) + 1)

    def _split_quoted(self) -> Rows:
        """The same by the csv module. pandas cannot report a row's line, and pads short rows."""
        start = 0  # the first line of the row being read: a quoted cell can span several
        self.comments.clear()

        def feed() -> Iterator[str]:
            nonlocal start
            for number, line in enumerate(io.StringIO(self.text, newline=""), 1):
                if not start:
                    start = number
                    if number == 1 or "#" in line or "%" in line:
                        line = self._tidy(number, line)
                yield line.replace("\t", " ").strip() if self.delimiter == " " else line

        cells: list[str] = []
        widths, lines = [], []
        reader = csv.reader(feed(), delimiter=self.delimiter, skipinitialspace=True, strict=True)
        try:
            for row in reader:
                cells += row
                widths.append(len(row))
                lines.append(start)
                start = 0
        except csv.Error as error:
            cause = f"a quote is unclosed or misplaced, or a cell is too long ({error})"
            raise self.source.error(cause, start) from None
        return np.array(cells, object), np.array(widths), np.array(lines)

    def _guess_delimiter(self) -> str:
        lines = (match[0].strip() for match in re.finditer(r"[^\r\n]+", self.text))
        sample = list(islice((x for x in lines if x and not _COMMENT.match(x)), SAMPLE))
        if sample and (declared := _DECLARED.fullmatch(sample[0])):
            return declared[1]
        # Quoted text says nothing about the delimiter, unless it is a number.
        text = re.sub(r'"([0-9.]*)"|"[^"]*"', lambda match: match[1] or "_", "\n".join(sample))
        sample = [line for line in text.split("\n") if line.strip(",; ")]

        def score(delimiter: str) -> tuple[int, int]:
            """How many rows it splits into leading numbers, and at all, if that is most."""
            rows = [line.split(delimiter if delimiter != " " else None) for line in sample]
            pairs = [row[:2] for row in rows if len(row) > 1]
            numeric = sum(all(NUMBER.fullmatch(cell.strip()) for cell in pair) for pair in pairs)
            split = len(pairs) if delimiter != " " else 0
            return numeric * (2 * numeric >= len(rows)), split * (2 * split >= len(rows))

        best, second, *_ = sorted("\t;,| ", key=score, reverse=True)
        if score(best) == (0, 0):
            return "," if self.source.suffix == ".csv" and any("," in x for x in sample) else " "
        if self.source.suffix != ".csv" and all(map(_SPACES_AND_DECIMAL_COMMA.fullmatch, sample)):
            return " "
        if best != "\t" and score(best) == score(second) and not score(best)[0]:
            self.rival = second
        return best
