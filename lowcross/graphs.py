"""From a graph in any accepted form to its closed balls."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from scipy import sparse

from . import memory, storage
from ._support import checks
from ._support.interrupts import in_thread, library
from ._support.matching import has, index_of, is_frame, keys, listed, warn
from .kernels.rows import unite_rows

Graph = tuple[np.ndarray, np.ndarray]
_ENDS = ("source", "target"), ("from", "to"), ("src", "dst")  # usual names of a frame's columns
BALL_BYTES = 22  # peak memory for each incidence while wide balls are built


def _edge_array(g: Any) -> np.ndarray:
    if is_frame(g) and len(g.columns) >= 2:
        headings = [str(name).casefold() for name in g.columns]
        for ends in _ENDS:
            if set(ends) <= set(headings):
                g = g[[list(g.columns)[headings.index(end)] for end in ends]]
                break
    if has(g, "get_edgelist"):  # igraph
        raise TypeError("pass g.get_edgelist(), with elements=range(g.vcount())")
    if isinstance(g, Mapping) and not all(isinstance(key, tuple) for key in g):
        raise TypeError("for a mapping from nodes to neighbours, pass networkx.Graph(g)")
    edges = np.asarray(g) if has(g, "__array__") else np.array(list(g), dtype=object)
    if edges.size == 0:
        return np.empty((0, 2), np.int64)
    if edges.ndim != 2 or edges.shape[1] != 2:
        ways = ["for collections of any size, use SetSystem.from_sets"]
        if edges.ndim == 2 and edges.shape[1] > 2:
            pair = f"g[{list(g.columns)[:2]}]" if is_frame(g) else "numpy.asarray(g)[:, :2]"
            ways = [f"for edges with attributes, pass the two ends, as {pair}"]
            if len(edges) == edges.shape[1]:
                ways.append("pass an adjacency matrix as scipy.sparse.csr_array(g)")
        raise ValueError(f"an edge array has shape (k, 2), not {edges.shape}; {'; '.join(ways)}")
    if edges.dtype.kind not in "iuUS":
        pd = library("pandas")
        if pd.isna(edges).any():
            raise ValueError(f"edge {pd.isna(edges).any(axis=1).argmax()} has a missing (NaN) end")
    return edges


def _ordered(edges: np.ndarray, nodes: list[Any], names: np.ndarray | None) -> Graph:
    """A graph in the order of ``names``, if they name its nodes. Other names replace the nodes'."""
    place = {} if names is None else {name: i for i, name in enumerate(keys(names))}
    found = [place.get(node) for node in keys(nodes)]
    if names is not None and None not in found:
        return np.array(found, int)[edges], names
    if found.count(None) < len(found) and len(place) == len(nodes):
        warn("elements= lacks some of the graph's nodes, so it renames them all by position")
    return edges, checks.names("elements", nodes if names is None else names, len(nodes))


def _from_adjacency(a: Any) -> np.ndarray:
    if a.ndim != 2 or a.shape[0] != a.shape[1]:
        raise ValueError(f"an adjacency matrix must be square, not of shape {a.shape}")
    storage.require_sparse(a.shape[0], a.shape[0], 2 * a.nnz)
    entries = sparse.coo_array(a)
    if np.isnan(entries.data).any():
        raise ValueError("the adjacency matrix holds NaN")
    return np.column_stack(entries.nonzero())


def _from_positions(ends: np.ndarray, names: np.ndarray) -> np.ndarray:
    """The edges of an array that goes with ``elements=``: of positions, or else of names."""
    ends = checks.vector(listed(ends))
    if ends.dtype.kind == "i" and ((ends >= 0) & (ends < len(names))).all():
        if names.dtype.kind == "i" and np.isin(ends, names).all() and (names[ends] != ends).any():
            warn(
                "with elements=, the edges were read as positions in it, though they could be its "
                "names; for names, pass networkx.Graph(edges.tolist())"
            )
        return ends
    place = {name: i for i, name in enumerate(keys(names))}
    found = [place.get(end) for end in keys(ends)]
    if None in found:
        raise ValueError(
            f"with elements=, edges must hold positions 0 to {len(names) - 1}, or names"
        )
    return np.array(found, int)


def _is_adjacency_frame(g: Any) -> bool:
    index = index_of(g)
    if index is None or g.ndim != 2 or len(index) != len(g.columns):
        return False
    two_edges = index.tolist() == [0, 1] == list(g.columns)
    return index.is_unique and set(index) == set(g.columns) and not two_edges


def _graph(g: Any, names: np.ndarray | None) -> Graph:
    """The edges as a (k, 2) array of positions, and the vertices' names."""
    if sparse.issparse(g):
        return _from_adjacency(g), np.arange(g.shape[0]) if names is None else names
    if _is_adjacency_frame(g):
        a = sparse.coo_array(g[g.index].to_numpy(float))
        return _ordered(_from_adjacency(a), g.index.tolist(), names)
    if has(g, "incidence_dict"):  # HyperNetX
        raise TypeError("this is a hypergraph: pass its incidence_dict to SetSystem.from_sets")
    if has(g, "nodes") and has(g, "edges"):  # NetworkX
        position = {node: i for i, node in enumerate(g.nodes)}
        edges = np.array([(position[u], position[v]) for u, v in g.edges()], int).reshape(-1, 2)
        return _ordered(edges, list(position), names)
    ends = _edge_array(g).ravel()
    memory.require(storage.NAMED_BYTES * len(ends), f"a graph of {len(ends) // 2:,} edges")
    if names is not None:
        return _from_positions(ends, names).reshape(-1, 2), names
    names, positions = checks.codes(checks.vector(ends))
    return positions.reshape(-1, 2), names


def neighbourhoods(g: Any, elements: Iterable[Any] | None) -> tuple[sparse.csr_array, np.ndarray]:
    """The symmetric adjacency matrix with a loop at every vertex, and the vertices' names."""
    edges, names = _graph(g, None if elements is None else checks.vector(elements))
    n = len(names)
    if sparse.issparse(g) and n != g.shape[0]:
        raise ValueError(f"expected {g.shape[0]} names in elements, found {n}")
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
