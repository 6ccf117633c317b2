"""Where the ranges start and stop along a path, and their sums from that."""

from typing import NamedTuple

import numpy as np

from ..kernels.crossing import list_crossing
from ..kernels.jit import inlined, jit, leaf
from ..kernels.rows import Rows, list_row


class Ends(NamedTuple):
    """Range f starts and stops, in turn, just before ``places[starts[f]:starts[f + 1]]``."""

    starts: np.ndarray
    places: np.ndarray  # from 0 to n


@inlined
def _list_at(rows: Rows, order: np.ndarray, i: int, inside: np.ndarray, out: np.ndarray) -> int:
    if i == 0 or i == len(order):
        return list_row(rows, order[max(i - 1, 0)], out)
    return list_crossing(rows, order[i - 1 : i + 1], inside, out)


@jit
def count_ends(ranges_of: Rows, m: int, order: np.ndarray) -> np.ndarray:
    """The ``starts`` of a path's ends. The last of them says how much room the ends need."""
    counts, inside, found = np.zeros(m + 1, np.int64), np.zeros(m, np.int32), np.empty(m, np.int32)
    for i in range(len(order) + 1):
        for f in found[: _list_at(ranges_of, order, i, inside, found)]:
            counts[f + 1] += 1
    return np.cumsum(counts)


@jit
def list_ends(ranges_of: Rows, starts: np.ndarray, order: np.ndarray) -> Ends:
    """Walk along the path again, and write the ends down."""
    inside, found = np.zeros(len(starts) - 1, np.int32), np.empty(len(starts) - 1, np.int32)
    places, filled = np.empty(starts[-1], np.int32), starts.copy()
    for i in range(len(order) + 1):
        for f in found[: _list_at(ranges_of, order, i, inside, found)]:
            places[filled[f]] = i
            filled[f] += 1
    return Ends(starts, places)


def open_ends(ends: Ends, n: int) -> tuple[np.ndarray, np.ndarray]:
    """For each range, whether it holds the path's first element, and whether it holds the last."""
    return ends.places[ends.starts[:-1]] == 0, ends.places[ends.starts[1:] - 1] == n


@leaf
def add_up(
    ends: Ends, order: np.ndarray, vectors: np.ndarray, running: np.ndarray, totals: np.ndarray
) -> None:
    """Set ``totals[v, f]`` to the sums of vector v inside range f and outside it.

    ``running`` is scratch space for n + 1 numbers, the first of which is zero. The last f is the
    empty range.
    """
    starts, places = ends
    for v in range(len(vectors)):
        vector, total = vectors[v], running[0]
        for i in range(len(order)):
            total += vector[np.uint64(order[i])]
            running[i + 1] = total
        for f in range(len(starts) - 1):
            own, inside = places[starts[f] : starts[f + 1]], running[0]
            for j in range(len(own) // 2):
                inside += running[np.uint32(own[2 * j + 1])] - running[np.uint32(own[2 * j])]
            totals[v, f, 0], totals[v, f, 1] = inside, total - inside
        totals[v, -1, 0], totals[v, -1, 1] = 0, total
