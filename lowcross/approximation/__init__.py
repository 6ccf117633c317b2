"""Samples from a partition."""

from .samples import Sample, approximate, sample_error

__all__ = ["Sample", "approximate", "sample_error"]
