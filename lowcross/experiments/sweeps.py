"""Run a function over a grid of parameters, and keep every run."""

import inspect
import itertools
import json
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

import pandas as pd

from .._support.progress import progress_bar
from . import old_keys, store
from .fingerprint import Walk, digest, forget_results
from .running import RESERVED, plain, results
from .store import Row

Grid = Mapping[str, Any] | Iterable[Mapping[str, Any]]


def expand(grid: Grid) -> list[Row]:
    """Every combination of each mapping's values, where a scalar stands for a list of one."""
    rows: list[Row] = []
    for axes in [grid] if isinstance(grid, Mapping) else grid:
        lists = (
            [v] if isinstance(v, str | Mapping) or not isinstance(v, Iterable) else v
            for v in axes.values()
        )
        rows += (dict(zip(axes, values, strict=True)) for values in itertools.product(*lists))
    return plain(rows)


def sweep(
    function: Callable[..., Mapping[str, Any]],
    grid: Grid,
    *,
    name: str,
    recompute: bool = False,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Call ``function`` at each point of ``grid``, and return one row for each run.

    A stored run is reused only if its parameters match and nothing that the function can reach has
    changed, short of installed packages and data files. Where that cannot be known, everything
    runs again, and a line says why. New runs are stored as they end, in ``LOWCROSS_RESULTS`` or
    else in your cache folder, so an interrupted sweep resumes. The column ``stored`` says which
    rows were reused.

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
    paths, signature = store.paths(name), inspect.signature(function)
    points = {json.dumps(parameters, sort_keys=True): parameters for parameters in expand(grid)}
    if not points:
        raise ValueError("the grid is empty, so there is nothing to run")
    for parameters in points.values():
        signature.bind(**parameters)
        if clash := set(parameters) & set(RESERVED):
            raise ValueError(f"the parameter {clash.pop()!r} has the name of another column")

    walk, files = Walk(function, "".join(points)), list(map(store.File, paths))
    keys = {text: "k" + digest(walk.digest, walk.problem, text) for text in points}
    if walk.problem:
        print(f"No stored run is reused, since a change could go unseen: {walk.problem}")
    old_key = None if walk.problem else old_keys.key_maker(function)
    older = {key: old_key(text) for text, key in keys.items()} if old_key else {}

    rows = {} if recompute or walk.problem else _stored(files, keys.values(), older)
    todo = {key: points[text] for text, key in keys.items() if key not in rows}
    if todo:
        forget_results(walk.own)
    ended = results(function, walk, todo, executor, scheduler)
    try:
        with closing(ended), progress_bar(len(todo), name) as advance:
            for key, row in ended:
                store.add(paths[1], row | {"key": key})
                rows[key] = row | {"key": key, "stored": False}
                advance(1)
    finally:
        new = [key for key in todo if key in rows]
        if new:
            store.tidy(paths[1], [older[key] for key in new if key in older])

    runs = pd.DataFrame([rows[key] for key in keys.values()])
    where = "; ".join(sorted({f"lowcross {row['version']}, {row['cpu']}" for row in rows.values()}))
    counts = f"Runs: {len(runs) - len(todo)} stored, {len(todo)} run just now ({where})"
    print(f"{counts} {store.mixed(runs['version'])}".strip())
    return runs


def _stored(files: list[store.File], keys: Iterable[str], older: dict[str, str]) -> dict[str, Row]:
    """The rows that exist. The user's own come before those that ship, and new keys before old."""
    rows = {}
    for key, file in itertools.product(keys, files):
        for each in (older.get(key, ""), key):
            if each in file.cells:
                rows[key] = file.row(each) | {"stored": True}
    return rows
