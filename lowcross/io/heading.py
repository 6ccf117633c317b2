"""Telling the title and the header of a table from its data."""

import re
from collections import Counter
from collections.abc import Callable
from os.path import commonprefix

from .source import shown
from .table import NUMBER, SAMPLE, Table

_LETTER = re.compile("[A-Za-z]")


def keys(row: list[str]) -> list[str]:
    """Column names without case, punctuation or a closing "id": `From_Node_ID` is `from`."""
    plain = (re.sub(r"[\W_]", "", cell.casefold()) for cell in row)
    return [re.sub(r"(?<=..)(node)?(id|name)?$", "", cell, count=1) for cell in plain]


def take_heading(table: Table, header: bool | None, known: Callable[[list[str]], object]) -> None:
    """Move the rows above the data out of a table, and check the rest against its header.

    `known` says whether a row, given as its `keys`, has the usual column names of this format.
    """
    source = table.source
    if header is not False:
        titles, has_header = _find_heading(table, bool(header), known)
        if titles:
            last = f" down to line {table.lines[titles - 1]}" if titles > 1 else ""
            text = shown(" ".join(table.row(0)).strip())
            source.note(f"skipped {text}{last} as a title (header=False keeps it)", table.lines[0])
        table.header = table.row(titles) if has_header else []
        table.skip(titles + has_header)
    if not len(table):
        raise source.error("there is a header but no data")
    if width := len(table.header):
        for i in (table.widths > width).nonzero()[0].tolist():
            if (found := len(table.row(i))) > width:
                cause = f"{found} cells under a header of {width}"
                raise source.error(f"{cause}; quote cells that hold the delimiter", table.lines[i])
        for i in (table.column(0, strip=False) == table.header[0]).nonzero()[0]:
            if table.row(i) == table.header:
                raise source.error("the header appears again", table.lines[i])
    note_totals(table)
    for line, comment in table.comments:
        cells = comment.split(table.delimiter if table.delimiter != " " else None)
        if len(cells) == table.widths[0] and cells[0][1:2].strip("#% ") and not known(keys(cells)):
            source.note(f"skipped as a comment; if {shown(cells[0])} is a name, quote it", line)
            break


def note_totals(table: Table) -> None:
    """Warn of a last row that adds up the others."""
    if keys(table.row(-1)[:1])[0] in ("total", "totals", "sum", "grandtotal"):
        table.source.note("this looks like a row of totals, but was read as data", table.lines[-1])


def _find_heading(
    table: Table, certain: bool, known: Callable[[list[str]], object]
) -> tuple[int, bool]:
    """The number of title rows, and whether a header follows them."""
    rows = [table.row(i) for i in range(min(len(table), SAMPLE))]
    body = rows[len(rows) // 2 :]
    width = Counter(len(row) for row in reversed(body)).most_common(1)[0][0]
    numeric = [j for j in range(width) if 2 * sum(_is_number(r, j) for r in body) > len(body)]

    def recurs(*cells: str) -> bool:
        """Names in data tend to appear again. Those in a title or a header do not."""
        return any((table.cells == cell).sum() > cells.count(cell) for cell in cells if cell)

    for i, row in enumerate(rows):
        if _LETTER.search("".join(row)) and known(keys(row)) and not (i and recurs(*rows[0][:2])):
            return i, True
    for i, row in enumerate(rows[:-1]):
        below = rows[i + 1]
        if row == ["", *map(str, range(width - 1))]:  # pandas' index and default column names
            return i, True
        if _is_number(row, 0) or recurs(*(x for x in row[:2] if not NUMBER.fullmatch(x))):
            break
        if len(row) != width and len(row) != len(below) or len(row) < 2 <= width:
            continue
        if certain:
            return i, True
        if recurs(*row[:2]):
            break
        if numeric and not any(_is_number(row, j) for j in numeric):
            if any(_is_number(below, j) for j in numeric):
                return i, True
        elif numeric:
            if 0 not in numeric:
                break
        elif _shape(row) == _shape(below):  # n1 n2, then n3 n4
            break
        elif _numbered(row):
            return i, True
        elif not (table.lines[i + 1] - table.lines[i] > 1 and len(rows) > i + 2 and i == 0):
            cause = f"cannot tell whether {shown(row)} is a header or data"
            raise table.source.error(f"{cause}; pass header=True or header=False", table.lines[i])
    else:
        i = len(rows) - 1
    return i, certain


def _is_number(row: list[str], j: int) -> bool:
    return j < len(row) and NUMBER.fullmatch(row[j]) is not None


def _shape(row: list[str]) -> list[str]:
    return [re.sub(r"\d+", "0", cell) for cell in row]


def _numbered(row: list[str]) -> bool:
    """Whether the first two cells are like `gene1, gene2` or `City A, City B`."""
    stem = commonprefix(row[:2])
    ends = [cell.removeprefix(stem).lower() for cell in row[:2]]
    return len(stem) > 1 and ends in (["1", "2"], ["a", "b"])
