"""Set systems without geometry."""

import math

import numpy as np
from scipy import sparse

from .. import memory
from .._support import checks
from .._support.matching import warn
from ..storage import ITEM_BYTES, blocks, require_sparse
from ..system import SetSystem

EDGE_BYTES = 70  # peak memory for each edge while a graph is drawn


def warn_if_trivial(system: SetSystem) -> SetSystem:
    """Every generator's last step. κ = 0 would look like a perfect result."""
    if system.m and not system.reduced.m:
        warn(
            f"each of the {system.m:,} ranges is empty or holds all {system.n:,} elements, so "
            "every partition has κ = 0: the points coincide, or are too few for their dimension, "
            "or the radius reaches everything"
        )
    return system


def power_law(
    n: int,
    beta: float,
    *,
    radius: int = 1,
    model: str = "paper",
    cap: int | None = None,
    seed: checks.Seed = None,
) -> SetSystem:
    """The closed neighbourhoods of a random graph with power-law degrees.

    Each vertex draws k from 1 to n - 1, or to ``cap``, with probability proportional to k^-beta.
    With ``model="paper"`` it gets k outgoing and k incoming stubs, which are matched at random, so
    its degree is about 2k. With ``"configuration"`` it gets k stubs. Loops and repeated edges
    vanish.
    """
    n, beta = checks.integer("n", n, least=2), checks.number("beta", beta)
    checks.choice("model", model, ("paper", "configuration"))
    require_sparse(n, n, 3 * n)
    rng = checks.rng(seed)
    most = n - 1 if cap is None else min(n - 1, checks.integer("cap", cap))
    odds = np.arange(1.0, most + 1) ** -beta
    k = 1 + rng.choice(most, size=n, p=odds / odds.sum())
    memory.require(
        EDGE_BYTES * int(k.sum()) + ITEM_BYTES * 2 * n, f"a graph with {k.sum():,} edges"
    )
    stubs = np.repeat(np.arange(n), k)
    shuffled = rng.permutation(stubs)
    if model == "paper":
        tails, heads = stubs, shuffled
    else:
        tails, heads = shuffled[: len(stubs) // 2 * 2].reshape(2, -1)
    graph = sparse.coo_array((np.ones(len(tails), bool), (tails, heads)), shape=(n, n))
    return warn_if_trivial(SetSystem.from_graph(graph, radius))


def projective_plane(order: int) -> SetSystem:
    """The q² + q + 1 points and as many lines of the projective plane of prime order q.

    Element ``q * x + y`` is the point (x, y) modulo q. Element q² + s is where the lines of slope
    s meet, and the last is where the vertical lines do.
    """
    q = checks.integer("order", order, least=2)
    n = q * q + q + 1
    require_sparse(n, n, n * (q + 1))
    factor = next((f for f in range(2, math.isqrt(q) + 1) if q % f == 0), None)
    if factor:
        raise ValueError(f"the order must be prime, but {q} = {factor} x {q // factor}")
    lines, x = np.empty((n, q + 1), np.int32), np.arange(q)
    for rows in blocks(q * q, q):  # y = slope * x + intercept
        slope, intercept = np.divmod(np.arange(rows.start, rows.stop)[:, None], q)
        lines[rows] = np.hstack([q * x + (slope * x + intercept) % q, q * q + slope])
    lines[q * q : -1] = np.column_stack([q * x[:, None] + x, np.full(q, n - 1)])  # vertical
    lines[-1] = np.arange(q * q, n)  # the line at infinity
    starts = np.arange(0, lines.size + 1, q + 1, dtype=np.int32 if lines.size < 2**31 else np.int64)
    return SetSystem(sparse.csr_array((np.ones(lines.size, bool), lines.ravel(), starts)), n)
