"""Matrix Market. SciPy's reader would trust the sizes, and read 0,5 as 0."""

import re

import numpy as np
from scipy import sparse

from ..storage import ITEM_BYTES
from .names import COUNT, numbered
from .source import Source, shown
from .table import Table, numbers

BANNER = re.compile(r"\s*%+\s*MatrixMarket", re.IGNORECASE)
_KIND = re.compile(
    r"%+\s*matrixmarket\s+matrix\s+(coordinate|array)\s+"
    r"(pattern|(?:unsigned-)?integer|real|double|complex)\s+(general|symmetric|skew-symmetric|hermitian)"
)
_COMMENTED_SIZE = re.compile(r"%+\s*(\d{1,30})\s+(\d{1,30})\s+(\d{1,30})")
_MOST = 2**31 - 1  # rows or columns


def fits(source: Source) -> bool:
    return bool(BANNER.match(source.text)) or source.suffix in (".mtx", ".mm")


def read(source: Source, square: bool) -> tuple[sparse.csr_array, bool, bool]:
    """The matrix, whether it is declared symmetric, and whether its shape had to be guessed.

    A guessed shape is the least that holds the entries, or with `square` the least square.
    """
    banner = re.split("[\r\n]", source.text[:1000].lstrip(), maxsplit=1)[0].strip()
    if not (kind := _KIND.fullmatch(banner.lower())) or kind.group(1, 2) == ("array", "pattern"):
        example = "%%MatrixMarket matrix coordinate pattern general"
        raise source.error(f'expected a line like "{example}", found {shown(banner)}', 1)
    layout, field, symmetry = kind.groups()
    indices, fields = 2 * (layout == "coordinate"), {"pattern": 0, "complex": 2}.get(field, 1)
    table = Table.of(source, " ")
    line, sizes = table.lines[0], _sizes(table, indices, fields)
    m, n, *claimed = sizes or (_MOST, _MOST, len(table))
    if sizes:
        source.reserve(ITEM_BYTES * (m + n), f"a {m} x {n} matrix", line)
    if n == 0 or (m != n and symmetry != "general"):
        raise source.error(f"a {symmetry} matrix cannot be {m} x {n}", line)
    skew = int(symmetry == "skew-symmetric")  # its diagonal is not listed
    count = (
        claimed[0] if claimed else m * n if symmetry == "general" else n * (n + 1 - 2 * skew) // 2
    )
    if count != len(table):
        source.reserve(8 * count, f"a {m} x {n} matrix", line)
        raise source.error(f"the header promises {count} entries, but {len(table)} follow", line)

    values = _values(table, indices, fields)
    if indices:
        i = numbered(source, table.column(0), table.lines, m, "an index that is not out of bounds,")
        j = numbered(source, table.column(1), table.lines, n, "an index that is not out of bounds,")
    else:  # column by column
        j, i = (
            np.divmod(np.arange(count), m or 1)
            if symmetry == "general"
            else np.triu_indices(n, skew)
        )
    if not sizes:
        m, n = i.max() + 1, j.max() + 1
        m, n = (max(m, n),) * 2 if square or symmetry != "general" else (m, n)
        source.reserve(ITEM_BYTES * int(m + n), f"a {m} x {n} matrix")
        source.note(f"there is no size line, so the largest indices make it {m} x {n}", line)
    kept = values != 0
    a = sparse.csr_array((values[kept], (i[kept], j[kept])), shape=(m, n))
    return a if symmetry == "general" else a.maximum(a.T), symmetry != "general", not sizes


def _sizes(table: Table, indices: int, fields: int) -> list[int]:
    """The size line, which this takes out of the table; nothing if the file has lost it."""
    first, line = table.row(0), table.lines[0]
    whole = all(re.fullmatch("[0-9]{1,30}", cell) for cell in first)
    sizes = list(map(int, first)) if whole and len(first) == 2 + bool(indices) else []
    entry = indices and len(first) == indices + fields
    if entry and not (sizes and sizes[2] == len(table) - 1):
        for at, comment in table.comments:
            found = _COMMENTED_SIZE.fullmatch(comment)
            if found and at < line and int(found[3]) == len(table):
                table.source.note("the size line is a comment, but was used", at)
                return list(map(int, found.groups()))
        beyond = (
            COUNT.fullmatch(cell) and int(cell) > size
            for j, size in enumerate(sizes[:2])
            for cell in table.column(j)
        )
        if not sizes or any(beyond):
            return []
    if not sizes:
        cause = f"expected the size of the matrix, found {shown(' '.join(first))}"
        raise table.source.error(cause, line)
    table.skip(1)
    return sizes


def _values(table: Table, indices: int, fields: int) -> np.ndarray:
    """The size of each entry."""
    wrong, values = table.filled != indices + fields, np.full(len(table), float(not fields))
    for j in range(indices, indices + fields):
        values += np.abs(numbers(table.column(j)))
    for i in np.flatnonzero(wrong | np.isnan(values))[:1]:
        found = shown(" ".join(table.row(i)))
        cause = f"expected {indices} indices and {fields} values, found {found}"
        raise table.source.error(cause, table.lines[i])
    return values
