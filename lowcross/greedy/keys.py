"""A key for each element, with quick answers to "which is the first key at most this?".

Above the keys stand two levels of lower bounds: one for each block of 64 keys, and one for each
group of 64 blocks. Lowering a key lowers its bounds at once. Raising it leaves them too low, and
a search that is misled by such a bound repairs it on the way out.
"""

from typing import NamedTuple

import numpy as np

from ..kernels.blocks import at_most, least, load
from ..kernels.jit import leaf
from ..kernels.rows import ONE, lowest_bit


class Keys(NamedTuple):
    """The three levels, each padded with infinity to whole blocks."""

    value: np.ndarray  # infinite once an element is placed
    block_low: np.ndarray
    group_low: np.ndarray
    touched: np.ndarray  # for each block, whether a key in it has changed


def zero_keys(n: int) -> Keys:
    levels = []
    for _ in range(3):
        levels.append(np.concatenate([np.zeros(n), np.full(-n % 64, np.inf)]))
        n = len(levels[-1]) // 64
    return Keys(levels[0], levels[1], levels[2], np.zeros(len(levels[0]) // 64, np.bool_))


@leaf
def set_low(keys: Keys, b: int, low: float) -> None:
    """Record that no key in block b is below ``low``."""
    keys.block_low[b] = low
    keys.group_low[b >> 6] = min(keys.group_low[b >> 6], low)


@leaf
def first_at_most(keys: Keys, limit: float) -> int:
    """The first element whose key is at most the finite ``limit``, or -1."""
    value, block_low, group_low, _ = keys
    for top in range(len(group_low) // 64):
        groups = at_most(load(group_low, top), limit)
        while groups:
            g = 64 * top + lowest_bit(groups)
            blocks = at_most(load(block_low, g), limit)
            while blocks:
                b = 64 * g + lowest_bit(blocks)
                elements = at_most(load(value, b), limit)
                if elements:
                    return 64 * b + lowest_bit(elements)
                block_low[b] = least(load(value, b))
                blocks &= blocks - ONE
            group_low[g] = least(load(block_low, g))
            groups &= groups - ONE
    return -1


@leaf
def argmin(keys: Keys) -> int:
    """The first element of least key. At least one key must be finite."""
    x = -1
    while x < 0:
        low = np.inf
        for top in range(len(keys.group_low) // 64):
            low = min(low, least(load(keys.group_low, top)))
        x = first_at_most(keys, low)
    return x


@leaf
def next_free(value: np.ndarray, order: np.ndarray, i: int) -> int:
    """The first position from i on at which ``order`` has an element that is not yet placed."""
    while value[order[i]] == np.inf:
        i += 1
    return i
