"""A text file, measured once. Each format looks at this profile, and says how well it fits."""

import re
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .heading import find_heading, usual_axes, usual_pair, words
from .names import INTEGER
from .source import Source, shown
from .table import SAMPLE, Table, numbers

WEIGHTED = 4  # the most columns of an edge list that are usual: two nodes, a weight and a time
WIDE = 10  # without a header, more columns than this are no edge list
_SAMPLE_CELLS = 10**5
_KONECT_BIPARTITE = re.compile(r"%\s*bip\b", re.IGNORECASE)


class Fit(IntEnum):
    """How well a format fits a file."""

    NO = 0
    POSSIBLE = 1  # offered if there is a warning or an error anyway
    RIVAL = 2  # worth a warning if another format is read
    ASK = 3  # too close to call, so an error asks
    LIKELY = 4  # read, with a warning if there is a doubt or a rival
    SURE = 5  # read without a word


class Verdict(NamedTuple):
    fit: Fit
    doubt: str = ""  # why it is only a guess
    line: int | None = None


class Profile:
    """The heading of a table, the lengths of its rows, and what its first rows hold."""

    def __init__(self, table: Table, header: bool | None) -> None:
        self.whole, self.heading = table, find_heading(table, header)
        self.header, self.given = self.heading.header, header
        self.body = body = table[self.heading.titles + bool(self.header) :]
        body.header = self.header
        if not len(body):
            raise table.source.error("there is a header but no data")

        self.width = len(self.header) or max(len(body.row(i)) for i in range(len(body))[:SAMPLE])
        self.cells = body[: min(SAMPLE, 2 + _SAMPLE_CELLS // self.width)].block(range(self.width))
        self.values = numbers(self.cells, truth=True)  # NaN where a cell holds none
        # For each column: whether it is empty, mostly text, and how many fractions it has.
        self.empty = (self.cells == "").all(axis=0)
        self.text = 2 * np.isfinite(self.values).sum(axis=0) < (self.cells != "").sum(axis=0)
        self.fractions = (np.nan_to_num(self.values) % 1 > 0).sum(axis=0)

    @classmethod
    def of(cls, source: Source) -> "Profile":
        table = Table.of(source)
        if "profile" not in source.parsed:
            source.parsed["profile"] = cls(table, source.header)
        return source.parsed["profile"]

    def data(self, source: Source) -> Table:
        """The rows below the heading, checked against it, for a reader that needs columns."""
        table, top, (titles, header, unsure) = self.body[:], self.whole, self.heading
        table.source = source
        if unsure:
            cause = f"cannot tell whether {shown(table.row(0))} is a header or data"
            raise source.error(f"{cause}; pass header=True or header=False", table.lines[0])
        if titles:
            last = f" down to line {top.lines[titles - 1]}" if titles > 1 else ""
            text = shown(" ".join(top.row(0)).strip())
            source.note(f"skipped {text}{last} as a title (header=False keeps it)", top.lines[0])
        for i in np.flatnonzero(table.widths > (len(header) or np.inf)):
            if (found := len(table.row(i))) > len(header):
                cause = f"{found} cells under a header of {len(header)}"
                raise source.error(f"{cause}; quote cells that hold the delimiter", table.lines[i])
        for i in np.flatnonzero(table.column(0, strip=False) == header[0]) if header else ():
            if table.row(i) == header:
                raise source.error("the header appears again", table.lines[i])
        if words(table.row(-1)[:1])[0] in ("total", "totals", "sum", "grandtotal"):
            source.note("this looks like a row of totals, but was read as data", table.lines[-1])
        for line, comment in table.comments:
            cells = comment.split(table.delimiter if table.delimiter != " " else None)
            named = usual_pair(cells) or usual_axes(cells)
            if len(cells) == table.widths[0] and cells[0][1:2].strip("#% ") and not named:
                source.note(f"skipped as a comment; if {shown(cells[0])} is a name, quote it", line)
                break
        return table

    @cached_property
    def named(self) -> str | None:
        """``"edges"`` or ``"memberships"``, if the header or KONECT's first line says so."""
        if any(_KONECT_BIPARTITE.match(text) for _, text in self.whole.comments[:1]):
            return "memberships"
        return (usual_pair(self.header) or [None])[0]

    @cached_property
    def pair(self) -> list[int]:
        """The two columns with usual names, or else the first two after any index or margin."""
        if usual := usual_pair(self.header):
            return usual[1]
        named = [j for j, word in enumerate(words(self.header)) if word not in ("", "id", "index")]
        if len(named) > 1:
            return named[:2]
        return [1, 2] if self.width > 2 and self.empty[0] else [0, 1]

    def counts_first(self, format: str | None) -> bool:
        """Whether the first row counts the rows and the names below, as in some edge lists."""
        first, rows = self.body.row(0), len(self.body) - 1 - self.ends_with_mark
        if self.given is not None or self.header or rows < 1 or len(first) > 3:
            return False
        counts = sorted(int(cell) if INTEGER.fullmatch(cell) else -1 for cell in first)
        if counts[0] < 0 or len(counts) > 1 and (rows == 1 or rows not in counts):
            return False
        left, right = (set(self.body.column(j)[1 : 1 + rows]) for j in self.pair)
        names = [len(left), len(right)] if format == "memberships" else [len(left | right)] * 2
        return counts in ([rows], names[:1], sorted([rows, names[0]]), sorted([rows, *names]))

    @property
    def ends_with_mark(self) -> bool:
        return len(self.body) > 1 and self.body.row(-1) == ["-1"]

    @cached_property
    def edge_rows(self) -> Table:
        """The rows of data without a first that counts them, or a last that marks their end."""
        return self.body[int(self.counts_first(self.named)) : -1 if self.ends_with_mark else None]

    @cached_property
    def row_names(self) -> int | None:
        """The column that names the rows of a matrix: an index, ids beside 0 and 1, or text."""
        first, rest = self.values[:, 0], np.nan_to_num(self.values[:, 1:])
        ids = np.isin(rest, (0, 1)).all() and not np.isin(np.nan_to_num(first), (0, 1)).all()
        index = words(self.header[:1]) in ([""], ["id"], ["index"], ["name"], ["node"], ["sample"])
        if self.width > 1 and (index or ids and len(set(self.body.column(0))) == len(self.body)):
            return 0
        return int(self.text.argmax()) if self.width > 1 and self.text.any() else None

    @cached_property
    def matrix_columns(self) -> list[int]:
        margin = 0 if self.empty[0] and not self.header else None
        unused = self.row_names, margin
        return [j for j in range(self.width) if not self.text[j] and j not in unused]

    @cached_property
    def flags(self) -> np.ndarray:
        """For each cell in those columns, whether it is 0, 1 or blank."""
        used = self.matrix_columns
        return np.isin(self.values[:, used], (0, 1)) | (self.cells[:, used] == "")

    @cached_property
    def is_grid(self) -> bool:
        """Whether all rows are as long, and hold numbers but for a name. Pairs of names do not."""
        body, used = self.body, self.matrix_columns
        even = (body.widths >= self.width).all() and body.filled.max() <= self.width
        names = self.width - len(used)
        return bool(even and used and used[0] <= 1 and (names <= 1 or self.header))

    @property
    def is_matrix(self) -> bool:
        """Whether so many columns are 0 and 1 that they can be no pairs or points."""
        return (
            self.is_grid
            and bool(self.flags.all())
            and len(self.matrix_columns) > 2
            and not self.named
        )
