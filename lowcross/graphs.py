"""From a graph in any accepted form to its closed balls."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from . import memory, storage
from ._support import checks
from ._support.interrupts import in_thread, library
from .kernels.rows import unite_rows

BALL_BYTES = 22  # peak memory for each incidence while wide balls are built


def _edge_array(g: Any) -> np.ndarray:
    edges = np.asarray(g) if hasattr(g, "__array__") else np.array(list(g), dtype=object)
    if edges.size == 0:
        return np.empty((0, 2), np.int64)
    if edges.ndim != 2 or edges.shape[1] != 2:
        raise ValueError(
            f"an edge array has shape (k, 2), not {edges.shape}; "
            "pass an adjacency matrix as scipy.sparse.csr_array(a)"
        )
    if edges.dtype.kind not in "iuUS":
        pd = library("pandas")
        if pd.isna(edges).any():
            raise ValueError(f"edge {pd.isna(edges).any(axis=1).argmax()} has a missing (NaN) end")
    return edges


def neighbourhoods(g: Any, elements: Iterable[Any] | None) -> tuple[sparse.csr_array, np.ndarray]:
    """The symmetric adjacency matrix with a loop at every vertex, and the vertices' names."""
    names = None if elements is None else checks.vector(elements)
    if sparse.issparse(g):
        if g.ndim != 2 or g.shape[0] != g.shape[1]:
            raise ValueError(f"an adjacency matrix must be square, not of shape {g.shape}")
        storage.require_sparse(g.shape[0], g.shape[0], 2 * g.nnz)
        entries = sparse.coo_array(g)
        if np.isnan(entries.data).any():
            raise ValueError("the adjacency matrix holds NaN")
        edges, names = (
            np.column_stack(entries.nonzero()),
            checks.names("elements", names, g.shape[0]),
        )
    elif hasattr(g, "nodes") and hasattr(g, "edges"):  # NetworkX
        position = {node: i for i, node in enumerate(g.nodes)}
        edges = np.array([(position[u], position[v]) for u, v in g.edges()], int).reshape(-1, 2)
        names = checks.names("elements", position if names is None else names, len(position))
    elif names is None:
        named = _edge_array(g).ravel()
        memory.require(storage.NAMED_BYTES * len(named), f"a graph of {len(named) // 2:,} edges")
        names, edges = checks.codes(checks.vector(named))
        edges = edges.reshape(-1, 2)
    else:
        edges = checks.vector(_edge_array(g).ravel().tolist()).reshape(-1, 2)
        if edges.dtype.kind != "i" or ((edges < 0) | (edges >= len(names))).any():
            raise ValueError(f"with elements=, edges must hold positions 0 to {len(names) - 1}")
    n = len(names)
    if n == 0:
        raise ValueError("the graph has no vertices")
    storage.require_sparse(n, n, 2 * len(edges) + n)
    u, v, loops = edges[:, 0], edges[:, 1], np.arange(n)
    ends = (
        np.concatenate([u, v, loops], dtype=np.int32),
        np.concatenate([v, u, loops], dtype=np.int32),
    )
    return sparse.csr_array((np.ones(len(ends[0]), bool), ends), shape=(n, n)), names


def _grown(centres: np.ndarray, near: sparse.csr_array, radius: int, earlier: list[Any]) -> Any:
    """The balls around random ``centres``, which with the ``earlier`` ones tell the size of all."""
    seen = sum(piece.shape[0] for piece in earlier) + len(centres)
    held = sum(piece.nnz for piece in earlier)
    n, balls = near.shape[0], near[centres]
    for _ in range(radius - 1):
        before, balls = balls.nnz, balls @ near
        incidences = (held + balls.nnz) * n // seen
        if incidences > storage.PACKED_DENSITY * n * n:
            storage.require_packed(n, n)
        else:
            storage.require_sparse(n, n, incidences, BALL_BYTES)
        if balls.nnz == before:
            break
    return balls


def closed_balls(near: sparse.csr_array, radius: int) -> sparse.csr_array | np.ndarray:
    """Each vertex's ball, as a sparse matrix or as packed bits, whichever is smaller."""
    n = near.shape[0]
    if radius <= 1:
        return near if radius else sparse.eye_array(n, dtype=bool, format="csr")
    # A few balls tell the size of all, so a radius that cannot fit is refused at once.
    rng = np.random.default_rng(0)
    probes = rng.choice(n, min(n, 32), replace=False)
    if _grown(probes, near, radius, []).nnz > storage.PACKED_DENSITY * n * len(probes):
        bits, steps = storage.pack_sparse(near), storage.sparse_rows(near)
        for _ in range(radius - 1):
            before, bits = bits, unite_rows(steps, bits)
            if np.array_equal(before, bits):
                break
        return bits
    # The probes can miss a hub, so each batch is a random sample that checks the size again.
    order = rng.permutation(n)
    batches = np.array_split(order, min(n, 256))
    pieces: list[Any] = []
    for batch in batches:
        pieces.append(_grown(batch, near, radius, pieces))
    return in_thread(lambda: sparse.vstack(pieces, "csr")[np.argsort(order)].sorted_indices())
