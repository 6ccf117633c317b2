"""An order of the elements, in which each range is a few intervals."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .. import memory
from .._support import checks
from .._support.display import Tabular
from .._support.matching import by_name, keys, positions
from .._support.progress import progress_bar
from ..crossing import check_system
from ..storage import blocks
from ..system import SetSystem
from .ends import Ends, add_up, count_ends, list_ends, open_ends

END_BYTES, TOTAL_BYTES = 4, 10  # peak memory, for each
HALF = 32  # bits in each of the two halves of a very large integer


@dataclass(frozen=True, eq=False, repr=False)
class SpanningPath(Tabular):
    """A path through all elements. A range crosses a step that has exactly one end in it.

    Its table has the columns ``element`` and ``position``, the place along the path.
    """

    order: np.ndarray  #: The positions in ``system.elements``, from the first visited to the last.
    crossings: np.ndarray  #: For each range, the number of steps that it crosses.
    elements: np.ndarray  #: The elements' names, in the system's order.
    seconds: float  #: The wall time that it took, without compiling.
    _ends: Ends = field(kw_only=True)  # of the distinct ranges; ``Reduced`` explains the next two
    _index: np.ndarray = field(kw_only=True)
    _flipped: np.ndarray = field(kw_only=True)

    @classmethod
    def from_order(cls, system: SetSystem, order: Any, *, seconds: float = 0.0) -> "SpanningPath":
        """The path that visits the positions ``order``, or follows one found for other ranges."""
        check_system(system)
        if isinstance(order, SpanningPath):
            order = positions(order.elements[order.order], system.elements)
        order, reduced = checks.vector(order), system.reduced
        if order.dtype.kind not in "iu" or not np.array_equal(np.sort(order), np.arange(system.n)):
            raise ValueError(f"order must list each position from 0 to {system.n - 1} exactly once")
        order = order.astype(np.int64)
        starts = count_ends(reduced.ranges_of, reduced.m, order)
        memory.require(END_BYTES * starts[-1], f"a path with {starts[-1] // 2:,} intervals")
        ends = list_ends(reduced.ranges_of, starts, order)
        first, last = open_ends(ends, system.n)
        crossings = reduced.spread(np.diff(ends.starts) - first - last)
        hidden: dict[str, Any] = {
            "_ends": ends,
            "_index": reduced.index,
            "_flipped": reduced.flipped,
        }
        return cls(order, crossings, system.elements, seconds, **hidden)

    @property
    def crossing_number(self) -> int:
        """The most steps that any one range crosses."""
        return int(self.crossings.max(initial=0))

    def intervals(self, i: int) -> np.ndarray:
        """Range ``i`` as rows (start, stop): it is the union of each ``order[start:stop]``."""
        i = checks.position("range", i, len(self.crossings))
        f, (starts, places) = self._index[i], self._ends
        ends = places[starts[f] : starts[f + 1]] if f >= 0 else places[:0]
        if self._flipped[i]:
            ends = np.setxor1d(ends, [0, len(self.order)])
        return ends.astype(np.int64).reshape(-1, 2)

    def sums(self, values: Any, *, progress: bool = True) -> np.ndarray:
        """For each range, the sum of its elements' values: ``system.to_sparse() @ values``.

        ``values`` has shape (n,) or (n, k), in ``system.elements`` order. A mapping, Series or
        frame that names the elements is matched by name. The result has shape (m,) or (m, k).

        Integers and booleans give exact int64 totals, or an OverflowError if one does not fit.
        Other numbers give float64. Each total is a difference of running sums, so its rounding
        error scales with S, the sum of all n absolute values, and not with the range's own. It is
        at most n S / 2^51, and usually near S / 10^15.
        """
        values = _numbers(values, self.elements)
        vectors, m = values.reshape(len(values), -1).T, len(self.crossings)
        needed = TOTAL_BYTES * m * len(vectors)
        memory.require(needed, f"summing {len(vectors):,} columns over {m:,} ranges")
        is_float = values.dtype.kind == "f"
        totals = np.empty((len(vectors), m), np.float64 if is_float else np.int64)
        with progress_bar(len(vectors), "sums", progress) as advance:
            for some in blocks(len(vectors), len(values) + m):
                totals[some] = (self._floats if is_float else self._integers)(vectors[some])
                advance(some.stop - some.start)
        return totals.T if values.ndim == 2 else totals[0]

    def _floats(self, vectors: np.ndarray) -> np.ndarray:
        totals = self._product(vectors, np.float64)
        if not np.isfinite(totals).all():
            raise OverflowError("the values' running sums exceed the largest float")
        return totals

    def _integers(self, vectors: np.ndarray) -> np.ndarray:
        if max(int(vectors.max()), -int(vectors.min())) * len(self.order) < 2**63:
            return self._product(vectors, np.int64)
        # A running sum might overflow, so add up the high and the low bits apart.
        high, low = (self._product(half, np.int64) for half in np.divmod(vectors, 2**HALF))
        high += low >> HALF
        if ((high < -(2 ** (HALF - 1))) | (high >= 2 ** (HALF - 1))).any():
            raise OverflowError("a range's total does not fit in 64 bits; pass floats instead")
        return (high << HALF) + low % 2**HALF

    def _product(self, vectors: np.ndarray, dtype: type) -> np.ndarray:
        running: np.ndarray = np.zeros(len(self.order) + 1, dtype)
        both: np.ndarray = np.empty((len(vectors), len(self._ends.starts), 2), dtype)
        add_up(self._ends, self.order, np.array(vectors, dtype, order="C"), running, both)
        return both.reshape(len(vectors), -1).take(self._sides, axis=1)

    @cached_property
    def _sides(self) -> np.ndarray:
        """Where each given range is among the stored sides, each followed by its complement."""
        return 2 * self._index + self._flipped

    def _columns(self) -> dict[str, Any]:
        return {"element": self.elements, "position": np.argsort(self.order)}

    def _summary(self) -> dict[str, Any]:
        return {
            "n": len(self.order),
            "crossing_number": self.crossing_number,
            "mean_crossings": f"{self.crossings.sum() / max(1, len(self.crossings)):.1f}",
        }


def _numbers(given: Any, elements: np.ndarray) -> np.ndarray:
    """Finite numbers with a row for each element."""
    given = by_name("values", given, elements)
    values = np.asarray(given.toarray() if sparse.issparse(given) else given)
    if values.ndim not in (1, 2) or len(values) != len(elements):
        n = len(elements)
        raise ValueError(f"values must have shape ({n},) or ({n}, k), not {values.shape}")
    if np.ma.is_masked(given):
        raise ValueError("values has masked entries; fill them first")
    if values.dtype == object or (isinstance(given, list | tuple) and values.dtype.kind == "f"):
        values = _narrowed(np.array(given, object))
    if values.dtype.kind not in "biuf":
        raise TypeError(f"values must be real numbers, not {values.dtype}")
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        name = keys(elements)[np.argwhere(~np.isfinite(values))[0, 0]]
        raise ValueError(f"the value of element {name!r} is NaN or infinite")
    return values


def _narrowed(values: np.ndarray) -> np.ndarray:
    """Python's own numbers as int64 if all are whole, so that none is rounded, else as float64."""
    items = values.ravel().tolist()
    for item in items:
        if not isinstance(item, int | float | np.integer | np.floating | np.bool_):
            raise TypeError(
                f"values must be real numbers and none may be missing, but one is {item!r}"
            )
    if any(isinstance(item, float | np.floating) for item in items):
        return values.astype(np.float64)
    if not all(-(2**63) <= int(item) < 2**63 for item in items):
        raise OverflowError("a value does not fit in 64 bits; pass floats instead")
    return values.astype(np.int64)
