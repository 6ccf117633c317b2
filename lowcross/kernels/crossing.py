"""Which ranges cross a part."""

import numpy as np

from .jit import jit, leaf
from .rows import Rows, is_packed, list_bits


@jit
def _list_differing(bits: np.ndarray, part: np.ndarray, out: np.ndarray) -> int:
    """List the columns in which the rows ``part`` are not all alike."""
    first, count = bits[part[0]], 0
    differs = np.zeros(len(first), np.uint64)
    for x in part:
        for w in range(len(first)):
            differs[w] |= bits[x, w] ^ first[w]
    for w in range(len(first)):
        count = list_bits(differs[w], 64 * w, out, count)
    return count


@leaf
def list_crossing(ranges_of: Rows, part: np.ndarray, inside: np.ndarray, out: np.ndarray) -> int:
    """Write the ranges that cross ``part`` to ``out``, and return how many there are.

    ``inside`` is scratch space, one zero for each range, and is left as it was found.
    """
    if is_packed(ranges_of):
        return _list_differing(ranges_of.bits, part, out)
    met = count = 0
    for x in part:
        for i in range(ranges_of.starts[x], ranges_of.starts[x + 1]):
            f = ranges_of.indices[i]
            if inside[f] == 0:
                out[met] = f
                met += 1
            inside[f] += 1
    for i in range(met):
        f = out[i]
        if inside[f] < len(part):
            out[count] = f
            count += 1
        inside[f] = 0
    return count


@jit
def count_crossings(ranges_of: Rows, m: int, order: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """How many parts each range crosses. The parts are ``order`` cut at ``ends``."""
    crossings = np.zeros(m, np.int64)
    inside, crossed = np.zeros(m, np.int32), np.empty(m, np.int32)
    begin = 0
    for end in ends:
        for i in range(list_crossing(ranges_of, order[begin:end], inside, crossed)):
            crossings[crossed[i]] += 1
        begin = end
    return crossings
