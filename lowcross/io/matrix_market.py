"""Matrix Market: a graph's adjacency matrix, or a row for each range."""

import io
import re

import numpy as np
from scipy import sparse

from .._support.interrupts import library
from ..system import SetSystem
from .source import Source, shown
from .table import NUMBER

BANNER = re.compile(r"\s*%+\s*MatrixMarket", re.IGNORECASE)

_KIND = re.compile(
    r"%+\s*matrixmarket\s+matrix\s+(coordinate|array)\s+(pattern|integer|real|double|complex)\s+"
    r"(general|symmetric|skew-symmetric|hermitian)"
)
_INDEX = r"[0-9]{1,18}"


def read(source: Source, format: str | None, radius: int) -> tuple[SetSystem, str]:
    """The system, and whether it was read as "adjacency" or as "incidence"."""
    a = _matrix(source)
    m, n = a.shape
    if (a.data != 1).any():
        source.note("the values are not used: every entry that is not zero counts as 1")
    a.data = a.data != 0
    a.eliminate_zeros()
    reading = format or ("adjacency" if m == n else "incidence")
    names = np.arange(1, n + 1)
    if reading == "incidence":
        return SetSystem.from_matrix(a, elements=names, ranges=np.arange(1, m + 1)), reading
    if m != n:
        raise source.error(f'a {m} x {n} matrix is not a graph; pass format="incidence"')
    return SetSystem.from_graph(a, radius, elements=names), reading


def _matrix(source: Source) -> sparse.coo_array:
    """Check each line, then let SciPy parse. Alone it would trust the sizes and read 0,5 as 0."""
    mmread = library("scipy.io").mmread
    source.reserve(20 * len(source.text))
    (line, banner), *rest = (row for row in source.lines(comments=()) if row[1])
    if not (kind := _KIND.fullmatch(banner.lower())) or kind.group(1, 2) == ("array", "pattern"):
        example = "%%MatrixMarket matrix coordinate pattern general"
        raise source.error(f'expected a line like "{example}", found {shown(banner)}', line)
    layout, field, symmetry = kind.groups()
    rows = [row for row in rest if not row[1].startswith(("%", "#"))]
    indices = [_INDEX] * 2 if layout == "coordinate" else []
    line, sizes = rows[0] if rows else (line, "")
    if not re.fullmatch(r"[ \t]+".join([r"[0-9]{1,30}"] * (3 if indices else 2)), sizes):
        raise source.error(f"expected the size of the matrix, found {shown(sizes)}", line)
    m, n, *claimed = map(int, sizes.split())
    source.reserve(200 * (m + n) + (0 if indices else 16 * m * n), f"a {m} x {n} matrix", line)
    if n == 0 or (m != n and symmetry != "general"):
        raise source.error(f"a {symmetry} matrix cannot be {m} x {n}", line)
    triangle = n * (n - 1) // 2 if symmetry == "skew-symmetric" else n * (n + 1) // 2
    count = claimed[0] if claimed else m * n if symmetry == "general" else triangle
    if count != len(rows) - 1:
        raise source.error(f"the header promises {count} entries, but {len(rows) - 1} follow", line)

    numbers = indices + [NUMBER.pattern] * {"pattern": 0, "complex": 2}.get(field, 1)
    entry = re.compile(r"[ \t]+".join(numbers))
    for line, text in rows[1:]:
        if not entry.fullmatch(text):
            expected = f"{len(indices)} indices and {len(numbers) - len(indices)} values"
            raise source.error(f"expected {expected}, found {shown(text)}", line)
    if not count:
        return sparse.coo_array((m, n))
    field = field if field in ("pattern", "complex") else "real"
    body = "\n".join(text for _, text in rows).replace(",", ".").replace("+", "")
    clean = f"%%MatrixMarket matrix {layout} {field} {symmetry}\n{body}\n"
    try:
        return sparse.coo_array(mmread(io.BytesIO(clean.encode())))
    except (ValueError, OverflowError) as error:
        where = re.fullmatch(r"Line (\d+): (.*)", str(error))
        if where:
            raise source.error(where[2], rows[int(where[1]) - 2][0]) from None
        raise source.error(str(error)) from None
