"""When more work cannot help: a lower bound on κ, and partitions that no range crosses."""

import numpy as np
from scipy import sparse

from .._support.interrupts import library, threaded
from ..storage import Reduced, packed_rows, to_csr

HIGHEST = 2  # that ``lower_bound`` can be


@threaded
def lower_bound(reduced: Reduced, sizes: np.ndarray) -> int:
    """A number that κ cannot go below, for parts of these sizes.

    A range that is smaller than every part crosses each part that it meets. So it crosses at least
    one, and at least two unless all the small ranges that hang together with it fit in one part.
    """
    small = reduced.sizes < sizes.min()
    if not small.any():
        return 0
    if reduced.packed:
        rows = to_csr(packed_rows(reduced.members.bits[small]), reduced.n)
    else:
        rows = to_csr(reduced.members, reduced.n)[small]
    first = np.repeat(rows.indices[rows.indptr[:-1]], np.diff(rows.indptr))
    links = sparse.csr_array((rows.data, (first, rows.indices)), shape=(reduced.n, reduced.n))
    components = library("scipy.sparse.csgraph").connected_components(links, directed=False)[1]
    return 1 + int(np.bincount(components).max() > sizes.max())


@threaded
def uncrossed(reduced: Reduced, sizes: np.ndarray) -> np.ndarray | None:
    """Labels with κ = 0, if a greedy packing finds some. Each part must then consist of twins."""
    t = len(sizes)
    if reduced.twins(2 * t)[1].max() >= t or (blocks := reduced.twins()[1]).max() >= t:
        return None
    order, room = np.argsort(blocks, kind="stable"), np.bincount(blocks)
    starts = np.cumsum(room) - room
    labels = np.empty(reduced.n, np.int32)
    for p in np.argsort(-sizes, kind="stable"):
        # Prefer a block that this size divides, and then one that a smaller size does not.
        left = np.where(room >= sizes[p], room % sizes[p] > 0, 2)
        block = np.lexsort([-(room % sizes.min()), left])[0]
        if room[block] < sizes[p]:
            return None
        room[block] -= sizes[p]
        labels[order[starts[block] + room[block] :][: sizes[p]]] = p
    return labels
