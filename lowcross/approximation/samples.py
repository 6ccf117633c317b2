"""ε-approximations: a weighted sample with one element from each part."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support import checks
from .._support.display import Tabular
from .._support.matching import by_name, index_of, is_frame, positions
from ..crossing import check_system, grouped
from ..system import SetSystem
from .descent import optimize
from .representatives import add_sample


@dataclass(frozen=True, eq=False, repr=False)
class Sample(Tabular):
    """One element from each part, in label order. Its table has ``element`` and ``weight``."""

    indices: np.ndarray  #: Their positions in ``system.elements``.
    elements: np.ndarray  #: Their names.
    weights: np.ndarray  #: The share of all elements that each stands for. They add up to 1.
    error: float  #: ε, the worst gap between a range's weight in the sample and its true share.
    method: str  #: How the elements were chosen.

    def _columns(self) -> dict[str, Any]:
        return {"element": self.elements, "weight": self.weights}

    def _summary(self) -> dict[str, Any]:
        return {"method": self.method, "size": len(self.indices), "error": f"{self.error:.4g}"}


def _errors(system: SetSystem, indices: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each distinct range's weight in the sample less its size, both counted in elements."""
    errors = -system.reduced.sizes.astype(np.float64)
    add_sample(system.reduced.ranges_of, indices, weights, errors)
    return errors


def _weights(given: Any, sampled: np.ndarray) -> np.ndarray:
    """Weights by name where they have names. A plain row number says nothing about an element."""
    if given is None:
        return np.ones(len(sampled))
    index = index_of(given)
    numbered = index is not None and index.tolist() == list(range(len(index))) and given.ndim == 1
    weights = np.asarray(given if numbered else by_name("weights", given, sampled), np.float64)
    return weights[:, 0] if is_frame(given) and weights.shape[1] == 1 else weights


def sample_error(system: SetSystem, indices: Any, weights: Any = None) -> float:
    """ε for any sample, such as one that was chosen for other ranges over the same elements.

    ``indices`` is a Sample, or positions in ``system.elements``. ``weights`` are scaled to add up
    to 1, and are by default the Sample's own, or else equal. A Sample, and a mapping or a Series
    of weights, is matched by the elements' names.
    """
    check_system(system)
    if isinstance(indices, Sample):
        weights = indices.weights if weights is None else weights
        indices = positions(indices.elements, system.elements)
    indices = np.asarray(indices)
    if indices.ndim != 1 or not indices.size or indices.dtype.kind not in "iu":
        raise ValueError("indices must be a non-empty list of whole numbers")
    if indices.min() < 0 or indices.max() >= system.n:
        raise ValueError(f"indices must be positions from 0 to {system.n - 1}")
    weights = _weights(weights, system.elements[indices])
    if weights.shape != indices.shape:
        raise ValueError(f"there are {weights.size} weights for {len(indices)} indices")
    if not ((weights >= 0).all() and 0 < weights.sum() < np.inf):
        raise ValueError("weights must be finite, not negative and not all zero")
    errors = _errors(system, indices.astype(np.int64), weights / weights.sum() * system.n)
    return float(np.abs(errors).max(initial=0) / system.n)


def approximate(
    system: SetSystem,
    partition: Any,
    method: str = "random",
    seed: checks.Seed = None,
    *,
    progress: bool = True,
) -> Sample:
    """Sample one element from each part, weighted by the part's size.

    Parameters
    ----------
    system
        The set system.
    partition
        A Partition, or any labels.
    method
        ``"random"`` draws each representative uniformly, as the paper does, and is unbiased for
        every range. ``"optimized"`` starts from that draw and lowers the worst error over the
        system's own ranges by coordinate descent. It is never worse on them, but is not unbiased.
    seed
        An integer or a NumPy generator.
    progress
        Show a progress bar once the run has lasted two seconds.
    """
    check_system(system)
    checks.choice("method", method, ("random", "optimized"))
    order, ends = grouped(checks.labels(partition, system.elements))
    rng = checks.rng(seed)
    starts = np.append(0, ends)
    sizes = np.diff(starts).astype(np.float64)
    chosen = order[rng.integers(starts[:-1], ends)]
    errors = _errors(system, chosen, sizes)  # whole numbers, so they never drift
    if method == "optimized":
        optimize(system.reduced.ranges_of, order, starts, chosen, errors, rng, progress)
    error = float(np.abs(errors).max(initial=0) / system.n)
    return Sample(chosen, system.elements[chosen], sizes / system.n, error, method)
