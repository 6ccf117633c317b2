"""Which runs can be had where a SNAP network's file is missing: only those that are stored."""

from .. import datasets
from . import store
from .store import Row
from .sweeps import Grid, expand


def _sort_out(name: str, grid: Grid, recompute: bool) -> tuple[list[Row], list[str]]:
    """The rows that can be had, and for each network that stops others, how to get its file."""
    rows, problems = expand(grid), []
    for network in datasets.NETWORKS:
        needing = [row for row in rows if network in row.values()]
        try:
            if needing:
                datasets.edges(network)
        except FileNotFoundError as error:
            files = () if recompute else store.paths(name)
            stored = [old for file in files for old in store.read(file) if network in old.values()]
            lacking = [row for row in needing if all(not _is_run(old, row) for old in stored)]
            rows = [row for row in rows if row not in lacking]
            problems += [f"New runs on {network} need its file: {error}"] if lacking else []
    return rows, problems


def _is_run(stored: Row, parameters: Row) -> bool:
    return all(stored.get(name) == value for name, value in parameters.items())


def require_networks(name: str, grid: Grid, recompute: bool = False) -> None:
    """Stop if the sweep ``name`` would have to make a new run on a network that is missing."""
    if problems := _sort_out(name, grid, recompute)[1]:
        raise FileNotFoundError("\n".join(problems))


def runnable(name: str, grid: Grid, recompute: bool = False) -> list[Row]:
    """The grid without the new runs on networks that are missing. A line says what is left out."""
    rows, problems = _sort_out(name, grid, recompute)
    if problems and not rows:
        raise FileNotFoundError("\n".join(problems))
    for problem in problems:
        print(f"Left out of {name}. {problem}")
    return rows
