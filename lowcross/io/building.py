"""Every reader's last step: from pairs of positions to a set system."""

from typing import Any

import numpy as np
from scipy import sparse

from ..storage import ITEM_BYTES
from ..system import SetSystem
from .source import Source


def ones(rows: Any, columns: Any, shape: tuple[int, int]) -> sparse.coo_array:
    """The matrix with a one at each (row, column)."""
    return sparse.coo_array((np.ones(len(rows), bool), (rows, columns)), shape=shape)


def from_one(count: int) -> np.ndarray:
    return np.arange(1, count + 1)


def graph(source: Source, tails: Any, tips: Any, names: Any) -> SetSystem:
    """The balls of the graph with these edges."""
    a = ones(tails, tips, (len(names), len(names)))
    return SetSystem.from_graph(a, source.radius, elements=names)


def reserve(source: Source, m: int, n: int, line: int | None = None) -> None:
    """Check a header's counts before anything is allocated for them."""
    source.reserve(ITEM_BYTES * int(m + n), f"a system of {n} elements and {m} ranges", line)
    if n == 0:
        raise source.error("there are no elements", line)
