"""A counting sort, for keys that are small whole numbers."""

import numpy as np

from .jit import jit


@jit
def group(keys: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The positions sorted by key, and where each of the keys below ``count`` starts among them.

    Equal keys keep their order, and negative ones are left out.
    """
    starts = np.zeros(count + 2, np.int64)
    for key in keys:
        if key >= 0:
            starts[key + 2] += 1
    for key in range(count):
        starts[key + 2] += starts[key + 1]
    order = np.empty(starts[-1], np.int32)
    for i, key in enumerate(keys):
        if key >= 0:
            order[np.uint64(starts[key + 1])] = i
            starts[key + 1] += 1
    return order, starts[:-1]
