"""A closed tour in which any stretch can be reversed in about √n steps.

The elements lie still in an array, which is cut into pieces. The tour is a sequence of pieces, each
read forwards or backwards, so a reversal cuts two pieces and turns round the sequence between them.
When there are too many pieces, the array is written out afresh in the order of the tour.
"""

import math
from typing import NamedTuple

import numpy as np

from ..kernels.jit import inlined, leaf

FORWARD, BACKWARD = 1, 0  # also the columns of ``Tour.tips``


class Tour(NamedTuple):
    array: np.ndarray  # the elements
    place: np.ndarray  # for each element, where it is in the array
    piece: np.ndarray  # for each place, its piece
    tips: np.ndarray  # for each piece, its lowest and its highest place
    turned: np.ndarray  # for each piece, 1 if the tour reads it from high to low
    rank: np.ndarray  # for each piece, where it is in the sequence
    sequence: np.ndarray  # the pieces in the order of the tour
    used: np.ndarray  # one number: how many pieces there are
    listed: np.ndarray  # all elements in the order of the tour, as of the last ``write_out``


def new_tour(order: np.ndarray) -> Tour:
    """The tour that visits the elements 0 to n - 1 in this order."""
    array, place, piece = np.empty((3, len(order)), np.int32)
    most = 4 * math.isqrt(len(order)) + 16
    tips, (turned, rank, sequence) = np.empty((most, 2), np.int32), np.empty((3, most), np.int32)
    used, listed = np.zeros(1, np.int32), order.astype(np.int32)
    tour = Tour(array, place, piece, tips, turned, rank, sequence, used, listed)
    _lay_out(tour)
    return tour


@leaf
def _lay_out(tour: Tour) -> None:
    """Fill the array from ``listed``, and cut it into about √n equal pieces."""
    n = len(tour.array)
    length = int(math.sqrt(n)) + 1
    tour.used[0] = (n + length - 1) // length
    for p in range(tour.used[0]):
        low, end = p * length, min((p + 1) * length, n)
        tour.tips[p, 0], tour.tips[p, 1] = low, end - 1
        tour.turned[p], tour.rank[p], tour.sequence[p] = 0, p, p
        for i in range(low, end):
            x = tour.listed[i]
            tour.array[i], tour.place[x], tour.piece[i] = x, i, p


@leaf
def write_out(tour: Tour) -> None:
    """Bring ``listed`` up to date."""
    done = 0
    for p in tour.sequence[: tour.used[0]]:
        first, step = tour.tips[p, tour.turned[p]], 1 - 2 * tour.turned[p]
        for k in range(tour.tips[p, 1] - tour.tips[p, 0] + 1):
            tour.listed[done] = tour.array[first + k * step]
            done += 1


@inlined
def beside(tour: Tour, x: int, way: int) -> int:
    """The element after x if ``way`` is FORWARD, and the one before it otherwise."""
    i = tour.place[x]
    p = tour.piece[i]
    upward = way ^ tour.turned[p]
    if i != tour.tips[p, upward]:
        return tour.array[i + 2 * upward - 1]
    p = tour.sequence[(tour.rank[p] + 2 * way - 1) % tour.used[0]]
    return tour.array[tour.tips[p, 1 ^ way ^ tour.turned[p]]]


@inlined
def _cut_after(tour: Tour, x: int) -> None:
    """Make x the last of its piece, by handing what follows it to a new one."""
    i = tour.place[x]
    p, new = tour.piece[i], tour.used[0]
    upward = FORWARD ^ tour.turned[p]
    if i == tour.tips[p, upward]:
        return
    tour.tips[new, upward], tour.tips[new, 1 - upward] = tour.tips[p, upward], i + 2 * upward - 1
    tour.tips[p, upward], tour.turned[new] = i, tour.turned[p]
    tour.piece[tour.tips[new, 0] : tour.tips[new, 1] + 1] = new
    for r in range(new, tour.rank[p] + 1, -1):
        _put(tour, tour.sequence[r - 1], r)
    _put(tour, new, tour.rank[p] + 1)
    tour.used[0] += 1


@inlined
def _put(tour: Tour, p: int, rank: int) -> None:
    tour.sequence[rank], tour.rank[p] = p, rank


@leaf
def reconnect(tour: Tour, a: int, a2: int, b: int, b2: int) -> None:
    """Replace the steps a-a2 and b-b2, which point the same way, by a-b and a2-b2."""
    if beside(tour, a, FORWARD) != a2:
        a, b = a2, b2
    if tour.used[0] + 2 > len(tour.sequence):
        write_out(tour)
        _lay_out(tour)
    _cut_after(tour, a)
    _cut_after(tour, b)
    ranks = tour.rank[tour.piece[tour.place[a]]], tour.rank[tour.piece[tour.place[b]]]
    low, high = min(ranks) + 1, max(ranks)
    while low <= high:
        p, q = tour.sequence[low], tour.sequence[high]
        tour.turned[p], tour.turned[q] = 1 - tour.turned[p], 1 - tour.turned[q]
        _put(tour, p, high)
        _put(tour, q, low)
        low, high = low + 1, high - 1
