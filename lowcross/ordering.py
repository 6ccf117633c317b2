"""The ordering theorem (Theorem 2.1 of the paper) as a construction."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ._support import checks
from ._support.display import Summary
from .crossing import check_system
from .greedy import partition
from .storage import packed_rows, to_csr
from .system import SetSystem

__all__ = ["Ordering", "nested_ordering", "prefix_crossings"]


@dataclass(frozen=True, eq=False, repr=False)
class Ordering(Summary):
    """An order of a part's elements in which each of a chain of nested subsets is a prefix."""

    order: np.ndarray  #: Positions in ``system.elements``.
    crossings: np.ndarray  #: At k - 1, the number of ranges that cross the first k elements.
    sizes: np.ndarray  #: The sizes of the nested subsets, from the whole part inward.
    kappas: np.ndarray  #: The crossing number of each split on the way, one fewer than ``sizes``.

    def _summary(self) -> dict[str, Any]:
        return {
            "sizes": self.sizes.tolist(),
            "crossings": self.crossings[self.sizes - 1].tolist(),
            "kappas": self.kappas.tolist(),
        }


def _positions(name: str, values: Iterable[int], n: int) -> np.ndarray:
    """At least one position among n elements, each at most once."""
    if not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a sequence of positions, not {values!r}")
    array = checks.vector(values)
    if array.size == 0:
        raise ValueError(f"{name} is empty")
    if array.ndim != 1 or not all(
        isinstance(x, int | np.integer) and not isinstance(x, bool) for x in array.tolist()
    ):
        raise TypeError(f"{name} must list whole numbers: positions in system.elements")
    outside = array[(array < 0) | (array >= n)]
    if outside.size:
        raise ValueError(f"{name} holds position {outside[0]}, but there are {n} elements")
    array = array.astype(np.int64)
    counts = np.bincount(array)
    if counts.max() > 1:
        raise ValueError(f"{name} holds position {counts.argmax()} more than once")
    return array


def _restrict(system: SetSystem, positions: np.ndarray) -> sparse.csr_array:
    """A row for each range that crosses ``positions``, and a column for each of those."""
    reduced = system.reduced
    if reduced.packed:
        columns = to_csr(packed_rows(reduced.ranges_of.bits[positions]), reduced.m)
    else:
        columns = to_csr(reduced.ranges_of, reduced.m)[positions]
    rows = columns.T.tocsr()
    held = np.diff(rows.indptr)
    crossing = (held > 0) & (held < len(positions))
    return rows[np.repeat(np.arange(reduced.m), reduced.copies * crossing)].sorted_indices()


def prefix_crossings(system: SetSystem, order: Iterable[int]) -> np.ndarray:
    """For k = 1, 2, ..., the number of ranges that cross the first k elements of ``order``.

    ``order`` lists positions in ``system.elements``, and need not list them all.
    """
    check_system(system)
    positions = _positions("order", order, system.n)
    rows = _restrict(system, positions)
    starts, held = rows.indptr[:-1], np.diff(rows.indptr)
    # A range begins to cross at its first element, or else where its opening run ends.
    in_run = rows.indices == np.arange(rows.nnz) - np.repeat(starts, held)
    begins = rows.indices[starts] + np.add.reduceat(in_run, starts)
    return np.bincount(begins, minlength=len(positions)).cumsum()


def nested_ordering(
    system: SetSystem, part: Iterable[int], d: float, *, seed: checks.Seed = None
) -> Ordering:
    """Order ``part`` (positions in ``system.elements``) so that few ranges cross each prefix.

    Split it into ⌈2^d⌉ pieces, keep the one that fewest ranges cross, and repeat while it can be
    split. The order lists the innermost piece first and works outward. The proof assumes splits
    with crossing number 2^(d-1); here MinWeight makes them, and ``kappas`` says how it did.
    """
    check_system(system)
    order = _positions("part", part, system.n)
    pieces = math.ceil(2 ** min(checks.number("d", d, least=1), 62))
    rng = checks.rng(seed)
    sizes, kappas = [len(order)], []
    while sizes[-1] >= pieces:
        inner = order[: sizes[-1]]
        local = SetSystem.from_matrix(_restrict(system, inner))
        split = partition(local, pieces, seed=rng)
        kept = min(split.parts, key=lambda piece: _restrict(local, piece).shape[0])
        inner[:] = np.concatenate([inner[kept], np.delete(inner, kept)])
        sizes.append(len(kept))
        kappas.append(split.crossing_number)
    return Ordering(order, prefix_crossings(system, order), np.array(sizes), np.array(kappas, int))
