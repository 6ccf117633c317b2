"""Choose one element of each part so that the weighted sample measures every range well."""

import numpy as np

from ..kernels.jit import jit, leaf
from ..kernels.rows import Rows, is_packed, list_bits, list_row


@jit
def add_sample(
    ranges_of: Rows, chosen: np.ndarray, weights: np.ndarray, errors: np.ndarray
) -> None:
    """Add each chosen element's weight to ``errors`` of the ranges that hold it."""
    row = np.empty(len(errors), np.int32)
    for i in range(len(chosen)):
        _shift(ranges_of, chosen[i], weights[i], errors, row)


@leaf
def _shift(ranges_of: Rows, x: int, weight: float, errors: np.ndarray, row: np.ndarray) -> None:
    for f in row[: list_row(ranges_of, x, row)]:
        errors[f] += weight


@leaf
def _rise(ranges: np.ndarray, errors: np.ndarray, weight: float, squarings: int) -> float:
    """How much the sum of error^(2^squarings) grows if ``weight`` is added to ``ranges``."""
    total = 0.0
    for f in ranges:
        before, after = errors[f], errors[f] + weight
        for _ in range(squarings):
            before, after = before * before, after * after
        total += after - before
    return total


@jit
def descend(
    ranges_of: Rows,
    order: np.ndarray,
    starts: np.ndarray,
    visits: np.ndarray,
    chosen: np.ndarray,
    weights: np.ndarray,
    errors: np.ndarray,
    squarings: int,
) -> None:
    """Give each part in ``visits`` the representative that is best while the others stay put."""
    row = np.empty(len(errors), np.int32)
    bits = ranges_of.bits
    for p in visits:
        current, weight = chosen[p], weights[p]
        _shift(ranges_of, current, -weight, errors, row)
        best = np.inf
        for x in order[starts[p] : starts[p + 1]]:
            if is_packed(ranges_of):  # only the few ranges that tell x from ``current`` matter
                gained = lost = 0
                for w in range(bits.shape[1]):
                    gained = list_bits(bits[x, w] & ~bits[current, w], 64 * w, row, gained)
                score = _rise(row[:gained], errors, weight, squarings)
                for w in range(bits.shape[1]):
                    lost = list_bits(bits[current, w] & ~bits[x, w], 64 * w, row, lost)
                score -= _rise(row[:lost], errors, weight, squarings)
            else:
                score = _rise(row[: list_row(ranges_of, x, row)], errors, weight, squarings)
            if score < best:
                best, chosen[p] = score, x
        _shift(ranges_of, chosen[p], weight, errors, row)
