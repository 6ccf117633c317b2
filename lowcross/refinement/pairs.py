"""Pairs of elements that lie in different parts and would do well in the same one.

An element with a negative label belongs to the other worker, and is passed over.
"""

import numpy as np

from ..kernels.jit import jit
from ..kernels.random import Stream, below
from ..kernels.rows import Rows
from ..kernels.sorting import group


@jit
def near_pairs(near: np.ndarray, labels: np.ndarray, draws: int, stream: Stream) -> np.ndarray:
    """Draw from the pairs of neighbours that lie in different parts, if there are any."""
    split = np.empty((near.size, 2), np.int32)
    count = 0
    for x in range(len(near)):
        if labels[x] >= 0:
            for j in range(near.shape[1]):
                split[count, 0], split[count, 1] = x, near[x, j]
                other = labels[np.uint32(near[x, j])]
                count += (other != labels[x]) & (other >= 0)
    pairs = np.empty((draws if count else 0, 2), np.int32)
    for i in range(len(pairs)):
        j = below(stream, count)
        pairs[i, 0], pairs[i, 1] = split[j, 0], split[j, 1]
    return pairs


@jit
def range_pairs(
    members: Rows,
    ranges: np.ndarray,
    draws: np.ndarray,
    labels: np.ndarray,
    tournament: int,
    stream: Stream,
) -> np.ndarray:
    """Draw ``draws[i]`` pairs (x, z) from sparse ``ranges[i]``, and keep those in different parts.

    x gives way to any of ``tournament`` other draws whose part has fewer of the range's elements.
    """
    pairs, count = np.empty((draws.sum(), 2), np.int32), 0
    held, row = np.zeros(labels.max() + 1, np.int32), np.empty((len(labels), 2), np.int32)
    for i in np.flatnonzero(draws):
        size = 0
        for x in members.indices[members.starts[ranges[i]] : members.starts[ranges[i] + 1]]:
            if labels[x] >= 0:
                row[size, 0], row[size, 1] = x, labels[x]
                held[labels[x]] += 1
                size += 1
        if size and held[row[0, 1]] < size:
            for _draw in range(draws[i]):
                a, b = below(stream, size), below(stream, size)
                for _other in range(tournament):
                    other = below(stream, size)
                    a = other if held[row[other, 1]] < held[row[a, 1]] else a
                pairs[count, 0], pairs[count, 1] = row[a, 0], row[b, 0]
                count += row[a, 1] != row[b, 1]
        for a in range(size):
            held[row[a, 1]] = 0
    return pairs[:count]


def by_parts(pairs: np.ndarray, labels: np.ndarray, t: int) -> np.ndarray:
    """The pairs, sorted by the lower of their two parts and then by the higher."""
    p, q = labels.take(pairs).T
    order = group(np.maximum(p, q), t)[0]
    order = order.take(group(np.minimum(p, q).take(order), t)[0])
    return pairs.take(order, axis=0)
