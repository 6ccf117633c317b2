"""What the searches for partitions and for paths share.

Both lower a maximum over the ranges by annealing a weighted sum. Between rounds, multiplicative
weights (Arora, Hazan and Kale, 2012) move to the ranges that are doing worst.
"""

import math
from dataclasses import dataclass

import numpy as np


def geometric(ends: tuple[float, float], share: float) -> float:
    """A schedule: the value when this share of a run is over."""
    return ends[0] * (ends[1] / ends[0]) ** share


@dataclass
class Weights:
    """A softmax of each range's lead in crossings, and of a history of that lead."""

    beta: tuple[float, float]  # the softmax's inverse temperature, at a run's start and end
    learning_rate: float  # at which the lead enters the history, over a whole run
    decay: float  # and at which it leaves
    history: np.ndarray | float = 0.0

    def update(
        self, crossings: np.ndarray, unit: float, share: float, step: float
    ) -> tuple[np.ndarray, float]:
        """The weights, of which the largest is 1, and the factor that a crossing puts on one.

        The lead is counted in ``unit`` crossings, and this round is the share ``step`` of the run.
        """
        beta, lead = geometric(self.beta, share), (crossings - crossings.max()) / unit
        step = min(step, 1 / self.decay)
        self.history = self.history + step * (self.learning_rate * lead - self.decay * self.history)
        logs = beta * lead + self.history
        return np.exp(logs - logs.max()), math.exp(beta / unit)


def systematic(expected: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Systematic sampling: each count is its expectation, rounded up or down without bias."""
    return np.diff((np.cumsum(expected) + rng.random()).astype(np.int64), prepend=0)
