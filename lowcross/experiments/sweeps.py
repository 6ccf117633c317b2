"""Run a function over a grid of parameters, and keep every run."""

import inspect
import itertools
import json
import platform
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor, as_completed
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd

from .. import __version__
from .._support.progress import progress_bar
from . import store
from .fingerprint import fingerprint
from .store import Row

RESERVED = ("version", "cpu", "key", "stored")


def expand(grid: Mapping[str, Any] | Iterable[Mapping[str, Any]]) -> list[Row]:
    """Every combination of each mapping's values, where a scalar stands for a list of one."""
    rows: list[Row] = []
    for axes in [grid] if isinstance(grid, Mapping) else grid:
        lists = (
            [v] if isinstance(v, str | Mapping) or not isinstance(v, Iterable) else v
            for v in axes.values()
        )
        rows += (dict(zip(axes, values, strict=True)) for values in itertools.product(*lists))
    return _plain(rows)


def _plain(value: Any) -> Any:
    """The value as it would come back from a file."""

    def convert(item: Any) -> Any:
        if isinstance(item, np.generic | np.ndarray):
            return item.tolist()
        raise TypeError(f"a sweep stores numbers, text and lists, not {type(item).__name__}")

    return json.loads(json.dumps(value, default=convert))


@cache
def machine() -> Row:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    cpu = model[1] if model else platform.processor() or platform.machine()
    return {"version": __version__, "cpu": cpu}


def _run(function: Callable[..., Any] | bytes, parameters: Row) -> Row:
    call = cloudpickle.loads(function) if isinstance(function, bytes) else function
    try:
        results = call(**parameters)
    except Exception as error:
        error.add_note(f"in the run with {parameters}")
        raise
    if not isinstance(results, Mapping):
        raise TypeError(f"the function must return a dict of results, not {results!r:.60}")
    results = _plain(dict(results))
    for name, value in results.items():
        if name in RESERVED or (name in parameters and parameters[name] != value):
            raise ValueError(f"the result {name!r} has the name of another column; rename it")
    return parameters | results | machine()


def _results(
    function: Callable[..., Any], todo: dict[str, Row], executor: Executor | None
) -> Iterator[tuple[str, Row]]:
    """Each run's key and row, as it ends."""
    if executor is None:
        yield from ((key, _run(function, parameters)) for key, parameters in todo.items())
        return
    packed = cloudpickle.dumps(function)  # plain pickle cannot send a notebook's function
    futures = {executor.submit(_run, packed, parameters): key for key, parameters in todo.items()}
    try:
        failure = None
        for future in as_completed(futures):
            if future.exception() is None:
                yield futures[future], future.result()
            else:  # the other runs are still worth keeping
                failure = failure or future.exception()
        if failure:
            raise failure
    finally:
        for future in futures:
            future.cancel()


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ImportError('a scheduler needs Dask: pip install ".[dask]" in lowcross') from None
    return Client(scheduler, timeout=10, set_as_default=False)


def sweep(
    function: Callable[..., Mapping[str, Any]],
    grid: Mapping[str, Any] | Iterable[Mapping[str, Any]],
    *,
    name: str,
    recompute: bool = False,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Call ``function`` at each point of ``grid``, and return one row for each run.

    A stored run is reused if its parameters match and the function is unchanged, together with
    the variables and helper functions that it reads. Files that it reads are not watched. New
    runs are stored as they end, in ``LOWCROSS_RESULTS`` or else in your cache folder, so an
    interrupted sweep resumes. The column ``stored`` says which rows were reused.

    Parameters
    ----------
    function
        Takes the parameters by name, and returns a dict of numbers, text or lists.
    grid
        A dict from each parameter to a value or a list of values, or a list of such dicts.
    name
        The results file is ``<name>.csv``.
    recompute
        Run everything again.
    executor
        Any ``concurrent.futures`` executor. By default the runs are made here, one by one.
    scheduler
        The address of a Dask scheduler, in place of an executor.
    """
    if executor is not None and scheduler:
        raise ValueError("pass an executor or a scheduler, not both")
    shipped, own = store.paths(name)
    source, signature = fingerprint(function), inspect.signature(function)
    wanted = {}
    for parameters in expand(grid):
        signature.bind(**parameters)
        if clash := set(parameters) & set(RESERVED):
            raise ValueError(f"the parameter {clash.pop()!r} has the name of another column")
        wanted["k" + fingerprint([source, json.dumps(parameters, sort_keys=True)])] = parameters
    if not wanted:
        raise ValueError("the grid is empty, so there is nothing to run")

    known = [] if recompute else store.read(shipped) + store.read(own)
    rows = {row["key"]: row | {"stored": True} for row in known}
    todo = {key: parameters for key, parameters in wanted.items() if key not in rows}
    with ExitStack() as stack:
        if scheduler and todo:
            executor = stack.enter_context(_connect(scheduler)).get_executor(pure=False)
        advance = stack.enter_context(progress_bar(len(todo), name))
        results: Any = _results(function, todo, executor)
        for key, row in stack.enter_context(closing(results)):
            store.add(own, row | {"key": key})
            rows[key] = row | {"key": key, "stored": False}
            advance(1)

    runs = pd.DataFrame([rows[key] for key in wanted])
    where = "; ".join(sorted({f"lowcross {rows[k]['version']}, {rows[k]['cpu']}" for k in wanted}))
    print(f"Runs: {len(runs) - len(todo)} stored, {len(todo)} run just now ({where})")
    return runs
