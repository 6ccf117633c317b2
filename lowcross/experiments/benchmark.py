"""The speed benchmark, which ``make bench`` prints and the book stores.

Each ``time_`` function measures one case, and returns a row for a sweep. Nothing else should be
running meanwhile. The chapter "Which method should I use?" shows the results.
"""

import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .. import datasets, generators
from .._support.interrupts import in_process
from .._support.names import label
from ..baselines import kd_tree, random_parts
from ..greedy import partition
from ..io import read
from ..refinement import refine
from ..result import Partition
from ..system import SetSystem
from . import store
from .fingerprint import Walk
from .printed import paper
from .sweeps import expand

SETTING = ["family", "n", "shape", "t", "method"]
LARGE = [  # the cases of time_large
    dict(zip(SETTING, case, strict=True))
    for case in [
        ("halfspaces", 8192, 2, 128, "min_weight"),
        ("plane", 54523, 233, 2000, "min_weight"),
        ("plane", 54523, 233, 2000, "part_at_once"),
        ("lattice", 316**2, 1, 1000, "min_weight"),
        ("lattice", 10**6, 1, 1000, "min_weight"),
        ("random", 10**5, 10, 1000, "min_weight"),
        ("random", 10**6, 10, 1000, "min_weight"),
        ("random", 10**6, 10, 1000, "part_at_once"),
    ]
]
REFINED = [  # the cases of time_refined
    {"family": "halfplanes", "n": 10**6, "shape": 4096, "t": 128},
    {"family": "grid", "n": 524_288, "shape": 2, "t": 128},
    {"family": "power_law", "n": 10**6, "shape": 2.5, "t": 256},
    {"family": "cities", "n": 500, "shape": 4096, "t": 128},
]
READS = expand({"nodes": [10**5, 10**6], "names": ["integer", "text"]})  # the cases of time_read

_WARM_RUNS = 5  # their median is reported, so that one disturbed run does not count
_LARGE_RUNS = 3  # fewer, as each takes seconds
_WARM_UP_N = 100  # a system this small is built in no time, but compiles the same kernels
_WARM_UP_SHAPE = 7  # a prime, so that it is also the order of a projective plane
_EDGES_READ = 10**6  # the size of file that the book quotes
_EXACT_DIGITS = 9  # so that a ratio of 9.9999999999 is not rounded down to 9.9
_ROWS_ADDED = 100  # one row is stored too quickly to be timed alone


def build(family: str, n: int, shape: float, seed: int = 0) -> SetSystem:
    """A system by name. ``shape`` is d, β, the radius, the order, m, or a random range's size.

    Examples
    --------
    >>> from lowcross.experiments import benchmark
    >>> system = benchmark.build("halfplanes", n=100, shape=40)
    >>> system.n, system.m
    (100, 40)
    """
    if family == "halfplanes":
        return generators.halfspaces(n, m=int(shape), seed=seed)
    if family == "cities":  # n is their least population
        places = datasets.cities(n)[["longitude", "latitude"]]
        return generators.balls(places, m=int(shape), seed=seed)
    if family in datasets.NETWORKS:
        return datasets.network(family, int(shape))
    if family == "plane":
        return generators.projective_plane(int(shape))
    if family == "lattice":
        return _king_moves(side=math.isqrt(n), radius=int(shape))
    if family == "random":
        return _random_ranges(n, size=int(shape), seed=seed)
    return getattr(generators, family)(n, shape, seed=seed)


def _king_moves(side: int, radius: int) -> SetSystem:
    """For each square of a board, the squares that a chess king reaches in ``radius`` moves."""
    along_one_axis = sparse.diags_array([1.0, 1.0, 1.0], offsets=[-1, 0, 1], shape=(side, side))
    moves = sparse.kron(along_one_axis, along_one_axis, format="csr")
    return SetSystem.from_graph(moves, radius)


def _random_ranges(n: int, size: int, seed: int) -> SetSystem:
    """n ranges, each of ``size`` draws from the n elements."""
    members = np.random.default_rng(seed).integers(n, size=n * size, dtype=np.int32)
    starts = np.arange(0, len(members) + 1, size)
    matrix = sparse.csr_array((np.ones(len(members), bool), members, starts), shape=(n, n))
    return SetSystem.from_matrix(matrix)


def rust_cases() -> list[dict[str, Any]]:
    """The settings at which we timed the authors' program.

    Examples
    --------
    >>> from lowcross.experiments import benchmark
    >>> cases = benchmark.rust_cases()
    >>> len(cases), list(cases[0])
    (25, ['family', 'n', 'shape', 't', 'method'])
    """
    return paper("rust")[SETTING].to_dict("records")


def time_warm(family: str, n: int, shape: float, t: int, method: str) -> dict[str, float]:
    """The median of five runs of ``partition`` on a built system, after one that is not timed.

    Examples
    --------
    >>> from lowcross.experiments import benchmark
    >>> list(benchmark.time_warm("grid", n=256, shape=2, t=8, method="min_weight"))
    ['seconds', 'kappa']
    """
    system = build(family, n, shape)
    _untimed, *runs = _partitions(system, t, method, count=1 + _WARM_RUNS)
    return {
        "seconds": statistics.median(run.seconds for run in runs),
        "kappa": statistics.median(run.crossing_number for run in runs),
    }


def _partitions(system: SetSystem, t: int, method: str, count: int) -> list[Partition]:
    """One partition for each of the first ``count`` seeds, with the paper's part sizes."""
    return [partition(system, t, method, "paper", seed, progress=False) for seed in range(count)]


def against_rust(timed: pd.DataFrame) -> pd.DataFrame:
    """The rows of :func:`time_warm` beside the Rust program's. Speed-ups are rounded down.

    Examples
    --------
    >>> from lowcross import experiments as ex
    >>> from lowcross.experiments import benchmark
    >>> timed = ex.paper("rust").head(2)
    >>> timed = timed.assign(seconds=timed["seconds"] / 10)
    >>> benchmark.against_rust(timed)["speed-up"].tolist()
    [10.0, 10.0]
    """
    both = timed.merge(paper("rust"), on=SETTING, suffixes=("", "_rust"))
    table = both[SETTING].map(label)
    table["κ"] = both["kappa"]
    table["Rust κ"] = both["kappa_rust"]
    table["ms"] = (1000 * both["seconds"]).round(1)
    table["Rust ms"] = (1000 * both["seconds_rust"]).round().astype(int)
    tenths = (10 * both["seconds_rust"] / both["seconds"]).round(_EXACT_DIGITS)
    table["speed-up"] = np.floor(tenths) / 10
    return table


def time_large(**case: Any) -> dict[str, float]:
    """The time to build and to partition a system, its κ and random parts', and the peak memory.

    The case runs in a new process, so that the peak is its own.

    Examples
    --------
    >>> from lowcross.experiments import benchmark
    >>> list(benchmark.time_large(family="grid", n=256, shape=2, t=8, method="min_weight"))
    ['build', 'seconds', 'GB', 'kappa', 'random_kappa']
    """
    return in_process("the benchmark", partial(_measure_large, **case))


def _measure_large(family: str, n: int, shape: float, t: int, method: str) -> dict[str, float]:
    build(family, _WARM_UP_N, min(shape, _WARM_UP_SHAPE))
    began = time.perf_counter()
    system = build(family, n, shape)
    build_seconds = time.perf_counter() - began
    runs = _partitions(system, t, method, count=_LARGE_RUNS)
    return {
        "build": build_seconds,
        "seconds": statistics.median(run.seconds for run in runs),
        "GB": _peak_bytes() / 1e9,  # before the random parts can add to it
        "kappa": statistics.median(run.crossing_number for run in runs),
        "random_kappa": random_parts(system, t, sizes="paper", seed=0).crossing_number,
    }


def time_refined(**case: Any) -> dict[str, float]:
    """κ and the time of ``partition`` with ``refine``, beside a k-d tree, and the peak memory.

    The case runs in a new process, so that the peak is its own.

    Examples
    --------
    >>> from lowcross.experiments import benchmark
    >>> list(benchmark.time_refined(family="grid", n=64, shape=2, t=2))
    ['elements', 'MinWeight', 'κ', 'k-d tree', 'seconds', 'GB']
    """
    return in_process("the benchmark", partial(_measure_refined, **case))


def _measure_refined(family: str, n: int, shape: float, t: int) -> dict[str, float]:
    system = build(family, n, shape)
    start = partition(system, t, seed=0, progress=False)
    refined = refine(system, start, seed=0, progress=False)
    peak = _peak_bytes()  # before the k-d tree can add to it
    return {
        "elements": system.n,
        "MinWeight": start.crossing_number,
        "κ": refined.crossing_number,
        "k-d tree": math.nan if system.points is None else kd_tree(system, t).crossing_number,
        "seconds": start.seconds + refined.seconds,
        "GB": peak / 1e9,
    }


def _peak_bytes() -> int:
    """The most memory that this process has held."""
    if sys.platform == "linux":  # where ru_maxrss would include the parent's peak
        status = Path("/proc/self/status").read_text()
        kilobytes = status.split("VmHWM:")[1].split()[0]
        return 1024 * int(kilobytes)
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def time_read(nodes: int, names: str) -> dict[str, float]:
    """Seconds to read a million random edges between ``"integer"`` or ``"text"`` names.

    Examples
    --------
    >>> from lowcross.experiments import benchmark
    >>> list(benchmark.time_read(nodes=100, names="integer"))
    ['seconds']
    """
    edges = np.random.default_rng(0).integers(nodes, size=(_EDGES_READ, 2))
    name_format = "%d" if names == "integer" else "user%d"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        np.savetxt(path, edges, name_format, delimiter=",", header="source,target", comments="")
        began = time.perf_counter()
        read(path)
        return {"seconds": time.perf_counter() - began}


def time_start() -> dict[str, float]:
    """Seconds for a new process to import lowcross and partition a small system.

    The first process is ``cold``, and compiles the kernels. The second finds them in the cache.

    Examples
    --------
    The compiling takes several seconds, whatever has run before.

    >>> from lowcross.experiments import benchmark
    >>> list(benchmark.time_start())  # doctest: +SKIP
    ['cold', 'warm']
    """
    code = "import lowcross as lc; lc.partition(lc.generators.grid(500), 8, progress=False)"
    seconds = {}
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        for state in ("cold", "warm"):
            began = time.perf_counter()
            subprocess.run([sys.executable, "-c", code], env=environment, check=True)
            seconds[state] = time.perf_counter() - began
    return seconds


def time_store(rows: int) -> dict[str, float]:
    """Milliseconds to store one more row in a file of so many: new, recomputed or renamed.

    The first row of each kind is timed apart, since it may have to rewrite the file.

    Examples
    --------
    >>> from lowcross.experiments import benchmark
    >>> list(benchmark.time_store(rows=10))
    ['new, first', 'new', 'recomputed, first', 'recomputed', 'renamed, first', 'renamed']
    """
    cases = [("new", "y", rows), ("recomputed", "y", 0), ("renamed", "z", 0)]
    milliseconds = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rows.csv")
        path.write_text("y,key\n" + "".join(f"{i},k{i:016x}\n" for i in range(rows)))
        for case, column, first in cases:
            milliseconds[f"{case}, first"] = _time_adding(path, column, first, count=1)
            milliseconds[case] = _time_adding(path, column, first, count=_ROWS_ADDED)
    return milliseconds


def _time_adding(path: Path, column: str, first: int, count: int) -> float:
    """The mean milliseconds to store a row, over ``count`` keys numbered from ``first``."""
    began = time.perf_counter()
    for i in range(first, first + count):
        store.add(path, {column: i, "key": f"k{i:016x}"})
    return 1000 * (time.perf_counter() - began) / count


def time_fingerprint(modules: int) -> dict[str, float]:
    """Milliseconds to fingerprint modules of ten functions that all import each other.

    Examples
    --------
    >>> from lowcross.experiments import benchmark
    >>> list(benchmark.time_fingerprint(modules=2))
    ['ms']
    """
    by_name = {f"module_{i}": ModuleType(f"module_{i}") for i in range(modules)}
    for name, module in by_name.items():
        vars(module).update(by_name)
        source = "".join(f"def f{j}(): return {name}.f0() + {j}\n" for j in range(10))
        exec(source, vars(module))
    began = time.perf_counter()
    Walk(by_name["module_0"])
    return {"ms": 1000 * (time.perf_counter() - began)}
