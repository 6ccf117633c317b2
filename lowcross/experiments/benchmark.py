"""The speed benchmark, which ``make bench`` prints and the book stores."""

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
from ..system import SetSystem
from . import store
from .fingerprint import Walk
from .printed import paper
from .sweeps import expand

SETTING = ["family", "n", "shape", "t", "method"]
LARGE = [  # each in a process of its own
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
REFINED = [  # also each in a process of its own
    dict(zip(SETTING[:4], case, strict=True))
    for case in [
        ("halfplanes", 10**6, 4096, 128),
        ("grid", 524_288, 2, 128),
        ("power_law", 10**6, 2.5, 256),
        ("cities", 500, 4096, 128),
    ]
]
READS = expand({"nodes": [10**5, 10**6], "names": ["integer", "text"]})


def build(family: str, n: int, shape: float, seed: int = 0) -> SetSystem:
    """A system by name. ``shape`` is d, β, the radius, the order, m, or a random range's size."""
    if family == "halfplanes":
        return generators.halfspaces(n, m=int(shape), seed=seed)
    if family == "cities":  # n is their least population
        places = datasets.cities(n)[["longitude", "latitude"]]
        return generators.balls(places, m=int(shape), seed=seed)
    if family in datasets.NETWORKS:
        return datasets.network(family, int(shape))
    if family == "plane":
        return generators.projective_plane(int(shape))
    if family == "lattice":  # the moves of a chess king
        line = sparse.diags_array([1.0, 1.0, 1.0], offsets=[-1, 0, 1], shape=(math.isqrt(n),) * 2)
        return SetSystem.from_graph(sparse.kron(line, line, format="csr"), int(shape))
    if family == "random":  # n ranges of random elements
        members = np.random.default_rng(seed).integers(n, size=n * int(shape), dtype=np.int32)
        starts = np.arange(0, len(members) + 1, int(shape))
        rows = sparse.csr_array((np.ones(len(members), bool), members, starts), shape=(n, n))
        return SetSystem.from_matrix(rows)
    return getattr(generators, family)(n, shape, seed=seed)


def rust_cases() -> list[dict[str, Any]]:
    """The settings at which we timed the authors' program."""
    return paper("rust")[SETTING].to_dict("records")


def time_warm(family: str, n: int, shape: float, t: int, method: str) -> dict[str, float]:
    """The median of five runs of ``partition`` on a built system, after one that is not timed."""
    system = build(family, n, shape)
    runs = [partition(system, t, method, "paper", seed, progress=False) for seed in range(6)][1:]
    return {
        "seconds": statistics.median(run.seconds for run in runs),
        "kappa": statistics.median(run.crossing_number for run in runs),
    }


def against_rust(timed: pd.DataFrame) -> pd.DataFrame:
    """The rows of :func:`time_warm` beside the Rust program's."""
    both = timed.merge(paper("rust"), on=SETTING, suffixes=("", "_rust"))
    table = both[SETTING].map(label).assign(**{"κ": both["kappa"], "Rust κ": both["kappa_rust"]})
    table["ms"] = (1000 * both["seconds"]).round(1)
    table["Rust ms"] = (1000 * both["seconds_rust"]).round().astype(int)
    table["speed-up"] = (both["seconds_rust"] / both["seconds"]).round(1)
    return table


def time_large(**case: Any) -> dict[str, float]:
    """The time to build and to partition a system, its κ and random parts', and the peak memory."""
    return in_process("the benchmark", partial(_report, **case))


def time_refined(**case: Any) -> dict[str, float]:
    """κ and the time of ``partition`` with ``refine``, beside a k-d tree, and the peak memory."""
    return in_process("the benchmark", partial(_report_refined, **case))


def _report_refined(family: str, n: int, shape: float, t: int) -> dict[str, float]:
    system = build(family, n, shape)
    start = partition(system, t, seed=0, progress=False)
    result = refine(system, start, seed=0, progress=False)
    row = {"elements": system.n, "MinWeight": start.crossing_number, "κ": result.crossing_number}
    costs = {"seconds": start.seconds + result.seconds, "GB": _peak_bytes() / 1e9}
    tree = math.nan if system.points is None else kd_tree(system, t).crossing_number
    return row | {"k-d tree": tree} | costs


def _report(family: str, n: int, shape: float, t: int, method: str) -> dict[str, float]:
    build(family, 100, min(shape, 7))  # so that the next call compiles nothing
    began = time.perf_counter()
    system = build(family, n, shape)
    built = time.perf_counter() - began
    runs = [partition(system, t, method, "paper", seed, progress=False) for seed in range(3)]
    seconds = statistics.median(run.seconds for run in runs)
    costs = {"build": built, "seconds": seconds, "GB": _peak_bytes() / 1e9}
    kappa = statistics.median(run.crossing_number for run in runs)
    chance = random_parts(system, t, sizes="paper", seed=0).crossing_number
    return costs | {"kappa": kappa, "random_kappa": chance}


def _peak_bytes() -> int:
    if sys.platform == "linux":  # ru_maxrss would include the parent's peak
        with open("/proc/self/status") as status:
            return 1024 * int(status.read().split("VmHWM:")[1].split()[0])
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def time_read(nodes: int, names: str) -> dict[str, float]:
    """Seconds to read a million random edges between ``"integer"`` or ``"text"`` names."""
    edges = np.random.default_rng(0).integers(nodes, size=(10**6, 2))
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "edges.csv")
        cell = "%d" if names == "integer" else "user%d"
        np.savetxt(path, edges, cell, ",", header="source,target", comments="")
        began = time.perf_counter()
        read(path)
        return {"seconds": time.perf_counter() - began}


def time_start() -> dict[str, float]:
    """Seconds for a new process to import lowcross and partition a small system."""
    code = "import lowcross as lc; lc.partition(lc.generators.grid(500), 8, progress=False)"
    seconds = {}
    with tempfile.TemporaryDirectory() as cache:
        for state in ("cold", "warm"):
            began = time.perf_counter()
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            subprocess.run([sys.executable, "-c", code], env=environment, check=True)
            seconds[state] = time.perf_counter() - began
    return seconds


def time_store(rows: int) -> dict[str, float]:
    """Milliseconds to store one more row in a file of so many: new, recomputed or renamed."""
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rows.csv")
        path.write_text("y,key\n" + "".join(f"{i},k{i:016x}\n" for i in range(rows)))
        for case, name, first in [("new", "y", rows), ("recomputed", "y", 0), ("renamed", "z", 0)]:
            began = time.perf_counter()
            store.add(path, {name: 0, "key": f"k{first:016x}"})
            found[f"{case}, first"] = 1000 * (time.perf_counter() - began)
            began = time.perf_counter()
            for i in range(first, first + 100):
                store.add(path, {name: i, "key": f"k{i:016x}"})
            found[case] = 1000 * (time.perf_counter() - began) / 100
    return found


def time_fingerprint(modules: int) -> dict[str, float]:
    """Milliseconds to fingerprint modules of ten functions that all import each other."""
    made = [ModuleType(f"module_{i}") for i in range(modules)]
    for i, module in enumerate(made):
        vars(module).update({other.__name__: other for other in made})
        exec(
            "".join(f"def f{j}(): return module_{i}.f0() + {j}\n" for j in range(10)), vars(module)
        )
    began = time.perf_counter()
    Walk(made[0])
    return {"ms": 1000 * (time.perf_counter() - began)}
