"""Lower the crossing number of any partition by swapping elements between its parts.

Read it from the top down. ``refining`` picks the start and the plan; ``levels`` solves a large
dense system from coarse to fine; ``search`` steers the rounds of annealing; ``workers`` runs half
of the parts through one round. ``annealing``, ``pairs``, ``pin_counts`` and ``swap_cost`` are its
kernels, ``bounds`` says when to stop, and ``tuning`` holds the numbers that shape a run.
"""

from .refining import refine

__all__ = ["refine"]
