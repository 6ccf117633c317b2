"""What a partitioning method returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from . import crossing
from ._support import checks
from ._support.display import Summary, Tabular
from ._support.interrupts import library
from .system import SetSystem

if TYPE_CHECKING:
    import pandas as pd

TIE = 1 + 2**-44  # a cost that equals the potential is within it, whatever rounding does


@dataclass(frozen=True, eq=False, repr=False)
class Trace(Summary):
    """One entry for each step of a greedy run, in the order of insertion.

    Costs and potentials are shares of the total range weight at the start of the part.
    """

    order: np.ndarray  #: The position in ``system.elements`` of the element that was added.
    part: np.ndarray  #: The part that it joined, from 0.
    k: np.ndarray  #: The size of that part afterwards.
    cost: np.ndarray  #: The weight of the ranges that cross the part afterwards.
    potential: np.ndarray  #: The bound on that cost, from Equation 6 of the paper.

    @property
    def theoretical_potential(self) -> np.ndarray:
        """The looser bound of the paper's Section 5.2.2, i times Equation 6 in the i-th part."""
        return (self.part + 1) * self.potential

    @property
    def violations(self) -> np.ndarray:
        """For each part, the steps at which no element kept the cost within ``potential``."""
        return self._count_above(self.potential)

    @property
    def theoretical_violations(self) -> np.ndarray:
        """The same count under ``theoretical_potential``."""
        return self._count_above(self.theoretical_potential)

    def _count_above(self, bound: np.ndarray) -> np.ndarray:
        above = self.cost > bound * TIE
        return np.bincount(self.part[above], minlength=self.part[-1] + 1)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each step."""
        return library("pandas").DataFrame(
            {**vars(self), "theoretical_potential": self.theoretical_potential}
        )

    def _summary(self) -> dict[str, Any]:
        return {
            "steps": len(self.order),
            "violations": self.violations.sum(),
            "theoretical_violations": self.theoretical_violations.sum(),
        }


@dataclass(frozen=True, eq=False, repr=False)
class Partition(Tabular):
    """A partition of a set system's elements, with its crossings.

    Its table has the columns ``element`` and ``part``.
    """

    labels: np.ndarray  #: The part of each element, in ``system.elements`` order.
    crossings: np.ndarray  #: For each range, the number of parts that it crosses.
    elements: np.ndarray  #: The elements' names.
    method: str = "given"  #: What made the partition.
    seconds: float = 0.0  #: The wall time that it took, without compiling.
    d: float | None = None  #: The d of the potential, where one was used.
    trace: Trace | None = None  #: Every step, if ``trace=True`` was asked for.

    @classmethod
    def from_labels(
        cls, system: SetSystem, labels: Any, *, method: str = "given", seconds: float = 0.0
    ) -> "Partition":
        """The partition of ``system`` in which elements with equal labels share a part."""
        crossing.check_system(system)
        labels = checks.labels(labels, system.elements)
        return cls(labels, crossing.crossings(system, labels), system.elements, method, seconds)

    @property
    def crossing_number(self) -> int:
        """κ, the most parts that any one range crosses."""
        return int(self.crossings.max(initial=0))

    @property
    def parts(self) -> list[np.ndarray]:
        """For each part, in label order, its elements' positions in ``system.elements``."""
        order, ends = crossing.grouped(self.labels)
        return np.split(order, ends[:-1])

    @property
    def sizes(self) -> np.ndarray:
        """The size of each part, in label order."""
        return np.bincount(checks.codes(self.labels)[1])

    @property
    def t(self) -> int:
        """The number of parts."""
        return len(self.sizes)

    def _columns(self) -> dict[str, Any]:
        return {"element": self.elements, "part": self.labels}

    def _summary(self) -> dict[str, Any]:
        sizes = self.sizes
        low, high = sizes.min(), sizes.max()
        return {
            "method": self.method,
            "n": len(self.labels),
            "t": len(sizes),
            "sizes": f"{low}" if low == high else f"{low} to {high}",
            "crossing_number": self.crossing_number if len(self.crossings) else "no ranges",
        }
