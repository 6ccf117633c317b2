"""The set system: n elements and m ranges."""

from collections import Counter
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
from scipy import sparse

from . import graphs, memory
from ._support import checks
from ._support.display import Summary
from ._support.matching import has, index_of, is_frame, keys, renamed, warn
from .storage import NAMED_BYTES, SPARSE_BYTES, blocks, pack, reduce, require_sparse

_NOT_SETS = "from_sets takes collections of names; for a 0/1 matrix, use SetSystem.from_matrix"


def _zero_one(values: np.ndarray) -> np.ndarray:
    """The entries of a matrix as booleans."""
    if values.dtype == bool:
        return values
    try:
        ones = values == 1
        wrong = values[~(ones | (values == 0))]
    except TypeError:  # pandas.NA has no truth value
        raise ValueError(
            "a matrix may hold only 0 and 1, but this one has missing values"
        ) from None
    if wrong.size:
        found = wrong[:1].tolist()[0]
        shown = "NaN" if found != found else repr(found)
        raise ValueError(f"a matrix may hold only 0 and 1, but this one holds {shown}")
    return ones


def _refuse_a_matrix(flat: list[Any], lengths: np.ndarray, elements: np.ndarray | None) -> None:
    """Rows of 0 and 1 would be read as sets over just those two elements."""
    if not flat or lengths.min() != lengths.max() or not set(flat) <= {0, 1}:
        return
    if elements is not None and len(elements) != lengths[0]:
        return
    if lengths[0] > 2 or isinstance(flat[0], bool | np.bool_):
        raise ValueError(_NOT_SETS)
    if lengths[0] == 2 and any(x == y for x, y in zip(flat[::2], flat[1::2], strict=True)):
        warn(f"read as sets over the elements 0 and 1; {_NOT_SETS}")


class SetSystem(Summary):
    """n elements and m ranges, which are subsets of the elements.

    Make one with :meth:`from_matrix`, :meth:`from_sets`, :meth:`from_graph`, a generator or
    :func:`lowcross.read`. Each constructor takes ``storage``: ``"sparse"``, ``"packed"`` (bits)
    or ``"auto"``, which picks the smaller of the two.
    """

    n: int  #: The number of elements.
    m: int  #: The number of ranges, with empty and repeated ones.
    elements: np.ndarray  #: The name of each element.
    ranges: np.ndarray  #: The name of each range.
    points: np.ndarray | None  #: The elements' coordinates, of shape (n, d), if they have any.

    def __init__(
        self,
        rows: Any,
        n: int,
        *,
        elements: Iterable[Any] | None = None,
        ranges: Iterable[Any] | None = None,
        points: Any = None,
        storage: str = "auto",
    ) -> None:
        """For the constructors: ``rows`` is a canonical boolean CSR array or packed bits."""
        if n == 0:
            raise ValueError("a set system needs at least one element, and this one has none")
        self.n, self.m = int(n), int(rows.shape[0])
        self.elements = checks.names("elements", elements, self.n)
        if elements is not None and len(set(names := keys(self.elements))) < n:
            repeated = Counter(names).most_common(1)[0][0]
            raise ValueError(f"the element name {repeated!r} occurs more than once")
        self.ranges = checks.names("ranges", ranges, self.m)
        self.points = None if points is None else checks.points(points, self.elements)
        self.reduced = reduce(rows, self.n, storage)

    @classmethod
    def from_matrix(
        cls,
        a: Any,
        *,
        elements: Iterable[Any] | None = None,
        ranges: Iterable[Any] | None = None,
        points: Any = None,
        storage: str = "auto",
    ) -> "SetSystem":
        """From a 0/1 matrix with a row for each range and a column for each element.

        ``a`` is a NumPy array, a SciPy sparse array or a DataFrame, whose columns and index name
        the elements and ranges unless ``elements`` and ``ranges`` do. Those go by position.
        """
        elements = renamed("elements", a.columns if is_frame(a) else None, elements)
        ranges = renamed("ranges", index_of(a), ranges)
        if not sparse.issparse(a):
            try:
                a = np.asarray(a)
            except ValueError:
                raise ValueError("the rows of the matrix differ in length") from None
        if a.ndim != 2:
            raise ValueError(f"the matrix must have shape (ranges, elements), not {a.shape}")
        m, n = a.shape
        if sparse.issparse(a):
            require_sparse(m, n, a.nnz)
            rows = sparse.csr_array(a, copy=True)
            rows.check_format(full_check=True)
            rows.sum_duplicates()
            rows.data = _zero_one(rows.data)
            rows.eliminate_zeros()
        else:
            rows = pack((_zero_one(a[s]) for s in blocks(m, n)), m, n)
        return cls(rows, n, elements=elements, ranges=ranges, points=points, storage=storage)

    @classmethod
    def from_sets(
        cls,
        sets: Iterable[Iterable[Any]] | Mapping[Any, Iterable[Any]],
        *,
        elements: Iterable[Any] | None = None,
        points: Any = None,
        storage: str = "auto",
    ) -> "SetSystem":
        """From collections of element names, or a mapping or Series of them by range name.

        ``elements`` fixes the elements and their order, and may add some that are in no range.
        By default they are the names that occur, sorted.
        """
        if sparse.issparse(sets) or is_frame(sets):
            raise TypeError(
                _NOT_SETS + '; for memberships, df.groupby("group")["member"].apply(list)'
            )
        if has(sets, "edges"):
            raise TypeError("this is a graph or a hypergraph: pass it to SetSystem.from_graph")
        if isinstance(sets, Set):  # NetworkX's edges are a mapping too, to their attributes
            sets = list(sets)
        ranges = list(sets) if isinstance(sets, Mapping) else index_of(sets)
        flat: list[Any] = []
        starts = [0]
        for i, members in enumerate(sets.values() if isinstance(sets, Mapping) else sets):
            if isinstance(members, str | bytes) or not isinstance(members, Iterable):
                raise TypeError(f"range {i} must be a collection of elements, not {members!r}")
            flat.extend(members)
            starts.append(len(flat))
        require_sparse(len(starts) - 1, 0, len(flat), NAMED_BYTES)
        if any(name != name for name in flat):
            raise ValueError("an element's name is NaN")
        given = None if elements is None else checks.vector(elements)
        _refuse_a_matrix(flat, np.diff(starts), given)
        if given is None:
            names, columns = checks.codes(checks.vector(flat))
        else:
            names = given
            position = {name: i for i, name in enumerate(keys(names))}
            try:
                columns = np.array([position[name] for name in keys(flat)], np.int64)
            except KeyError as error:
                raise ValueError(f"{error} is in a range but not among the elements") from None
        rows = sparse.csr_array(
            (np.ones(len(flat), bool), columns, starts), shape=(len(starts) - 1, len(names))
        )
        return cls.from_matrix(rows, elements=names, ranges=ranges, points=points, storage=storage)

    @classmethod
    def from_graph(
        cls,
        g: Any,
        radius: int = 1,
        *,
        elements: Iterable[Any] | None = None,
        storage: str = "auto",
    ) -> "SetSystem":
        """The vertices of a graph, with a range for each: all that lie within ``radius`` steps.

        ``g`` is a (k, 2) array or a frame of edges between names, an adjacency matrix (sparse, or
        a frame with names) or a NetworkX graph. Directions, weights, loops and repeated edges make
        no difference. An XGI hypergraph gives its edges as ranges.

        ``elements`` orders the nodes of a graph or frame that it names, and may add isolated ones.
        Otherwise it goes by position, and an array of whole numbers holds positions in it.
        """
        radius = checks.integer("radius", radius, least=0)
        if has(g, "edges") and has(g.edges, "members"):  # XGI
            if radius != 1:
                raise ValueError(f"radius={radius} needs a graph, and this is a hypergraph")
            nodes = list(g.nodes) if elements is None else elements
            return cls.from_sets(g.edges.members(dtype=dict), elements=nodes, storage=storage)
        near, names = graphs.neighbourhoods(g, elements)
        rows = graphs.closed_balls(near, radius)
        return cls(rows, len(names), elements=names, ranges=names, storage=storage)

    @property
    def storage(self) -> str:
        """``"sparse"`` or ``"packed"``."""
        return "packed" if self.reduced.packed else "sparse"

    @property
    def range_sizes(self) -> np.ndarray:
        """The number of elements in each range."""
        stored = self.reduced.spread(self.reduced.sizes)
        return np.where(self.reduced.flipped, self.n - stored, stored)

    @property
    def incidences(self) -> int:
        """The number of pairs of a range and an element in it."""
        return int(self.range_sizes.sum())

    def members(self, i: int) -> np.ndarray:
        """The names of the elements in range ``i``, which is a position in ``ranges``."""
        i = checks.position("range", i, self.m)
        return self.elements[self.reduced.mask(i)]

    def to_sparse(self) -> sparse.csr_array:
        """The ranges as they were given: an m x n array of 0 and 1.

        Its entries are 32-bit integers, so that a product with it counts.
        """
        memory.require(
            SPARSE_BYTES * self.incidences, f"a sparse array of {self.incidences:,} entries"
        )
        return self.reduced.to_sparse().astype(np.int32)

    def _summary(self) -> dict[str, Any]:
        return {"n": self.n, "m": self.m, "incidences": self.incidences, "storage": self.storage}
