"""Choose a whole part from one estimate of ω: PartAtOnce."""

import numpy as np

from ..kernels.blocks import least, load
from ..kernels.jit import leaf
from ..kernels.rows import ONE, Rows, is_packed
from .adding import add_ranges
from .keys import Keys, argmin, set_low


@leaf
def mark_holding(ranges_of: Rows, x: int, ranges: np.ndarray, holds: np.ndarray) -> None:
    """For each of the ascending ``ranges``, write to ``holds`` whether it holds x."""
    if is_packed(ranges_of):
        for i, f in enumerate(ranges):
            holds[i] = (ranges_of.bits[x, f >> 6] >> np.uint64(f & 63)) & ONE
    else:
        j, end = ranges_of.starts[x], ranges_of.starts[x + 1]
        for i, f in enumerate(ranges):
            while j < end and ranges_of.indices[j] < f:
                j += 1
            holds[i] = j < end and ranges_of.indices[j] == f


@leaf
def estimate(
    keys: Keys,
    members: Rows,
    inside: np.ndarray,
    outside: np.ndarray,
    pi: np.ndarray,
    lo: int,
    hi: int,
) -> None:
    """Set the keys in blocks lo:hi to ω over the drawn ranges, less a constant.

    A range that x0 is ``outside`` charges its members. One that x0 is ``inside`` charges everyone
    else, which ranks the elements as a refund to its members does.
    """
    value = keys.value
    for b in range(lo, hi):
        if keys.touched[b]:
            keys.touched[b] = False
            for j in range(64):
                x = np.uint64(64 * b + j)
                value[x] = 0.0 if value[x] < np.inf else np.inf
            set_low(keys, b, least(load(value, b)))
    add_ranges(keys, members, inside, pi, -1.0, lo, hi)
    add_ranges(keys, members, outside, pi, 1.0, lo, hi)


@leaf
def take_cheapest(keys: Keys, out: np.ndarray) -> None:
    """Fill ``out`` with the elements of least key, and mark them as placed."""
    for k in range(len(out)):
        out[k] = argmin(keys)
        keys.value[out[k]] = np.inf
