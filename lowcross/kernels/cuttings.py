"""The path under which releases 0.1.0 and 0.2.0 offered :mod:`lowcross.baselines.cuttings`."""

from ..baselines.cuttings import SIDE, TOLERANCE, cutting, square

__all__ = ["SIDE", "TOLERANCE", "cutting", "square"]
