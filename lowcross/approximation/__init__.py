"""Samples from a partition, and balanced halves from a matching."""

from .halves import Halves, halve
from .samples import Sample, approximate, sample_error

__all__ = ["Halves", "Sample", "approximate", "halve", "sample_error"]
