"""Mt-KaHyPar, a general hypergraph partitioner (Gottesbüren et al., 2024)."""

import pickle
import subprocess
import sys
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from .. import memory
from .._support import checks
from ..crossing import check_system
from ..result import Partition
from ..storage import to_csr
from ..system import SetSystem

IMBALANCE = 0.03
PIN_BYTES = 150  # for each incidence: Python's lists in two processes, and the library's copies
SCRIPT = Path(__file__).with_name("_run_mt_kahypar.py")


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
    memory.require(PIN_BYTES * pins + 8 * t * reduced.m, f"Mt-KaHyPar on {pins:,} incidences")

    matrix = to_csr(reduced.members, system.n)
    edges = [matrix.indices[a:b].tolist() for a, b in pairwise(matrix.indptr)]
    with TemporaryDirectory() as folder:
        answer = Path(folder, "answer")
        task = system.n, edges, reduced.copies.tolist(), t, IMBALANCE, drawn, answer
        run = subprocess.run(
            [sys.executable, SCRIPT], input=pickle.dumps(task), capture_output=True
        )
        if run.returncode:
            said = (run.stderr or run.stdout).decode(errors="replace").strip()
            raise RuntimeError(f"Mt-KaHyPar stopped with status {run.returncode}: {said}")
        labels, seconds = pickle.loads(answer.read_bytes())
    return Partition.from_labels(system, labels, method="mt_kahypar", seconds=seconds)
