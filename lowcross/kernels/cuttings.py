"""The path under which the book imports :mod:`lowcross.baselines.cuttings`."""

from ..baselines.cuttings import SIDE, TOLERANCE, cutting, square

__all__ = ["SIDE", "TOLERANCE", "cutting", "square"]
