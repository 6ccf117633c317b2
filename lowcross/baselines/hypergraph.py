"""Mt-KaHyPar, a general hypergraph partitioner (Gottesbüren et al., 2024)."""

import time
from importlib.util import find_spec
from itertools import pairwise

from scipy import sparse

from .. import memory
from .._support import checks
from .._support.interrupts import in_process
from ..crossing import check_system
from ..result import Partition
from ..storage import to_csr
from ..system import SetSystem

IMBALANCE = 0.03
PROCESS_BYTES, PIN_BYTES = 150 * 10**6, 120  # peak memory: the process, and each incidence


def mt_kahypar(system: SetSystem, t: int, *, seed: checks.Seed = None) -> Partition:
    """Partition with Mt-KaHyPar's default preset and km1 objective, on one thread.

    It lowers the number of parts that a range meets, summed over the ranges, which is not κ. It
    gets the smaller side of each distinct range as a hyperedge, weighted by its copies. A part
    may be 3% larger than ⌈n/t⌉, and smaller by any amount. It runs in a process of its own, whose
    start is left out of ``seconds``. Needs the ``mtkahypar`` extra.
    """
    check_system(system)
    t = len(checks.part_sizes(system.n, t))
    drawn = int(checks.rng(seed).integers(2**31))
    if find_spec("mtkahypar") is None:
        raise ImportError("mt_kahypar needs the mtkahypar package: pip install mtkahypar")
    reduced = system.reduced
    pins = int(reduced.sizes.sum())
    needed = PROCESS_BYTES + PIN_BYTES * pins + 8 * t * reduced.m
    memory.require(needed, f"Mt-KaHyPar on {pins:,} incidences")

    task = to_csr(reduced.members, system.n), reduced.copies.tolist(), t, drawn
    labels, seconds = in_process("Mt-KaHyPar", _run, *task)
    return Partition.from_labels(system, labels, method="mt_kahypar", seconds=seconds)


def _run(
    matrix: sparse.csr_array, weights: list[int], t: int, seed: int
) -> tuple[list[int], float]:
    """The labels and the seconds. ``set_seed`` repeats only in a fresh process, on one thread."""
    import mtkahypar

    n = matrix.shape[1]
    edges = [matrix.indices[a:b].tolist() for a, b in pairwise(matrix.indptr)]
    library = mtkahypar.initialize(1, False)
    mtkahypar.set_seed(seed)
    start = time.perf_counter()
    context = library.context_from_preset(mtkahypar.PresetType.DEFAULT)
    context.set_partitioning_parameters(t, IMBALANCE, mtkahypar.Objective.KM1)
    graph = library.create_hypergraph(context, n, len(edges), edges, [1] * n, weights)
    labels = graph.partition(context).get_partition() if t > 1 else [0] * n
    return labels, time.perf_counter() - start
