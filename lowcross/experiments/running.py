"""Make a sweep's runs, here or on workers, with the very code that was fingerprinted."""

import json
import platform
import re
import secrets
import sys
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache
from itertools import accumulate
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import cloudpickle
import numpy as np

from .. import __version__
from .fingerprint import Walk, address
from .store import Row

RESERVED = ("version", "cpu", "key", "stored")
PATIENCE = 1.0  # seconds without a result, after which we ask whether there are workers

_sending: dict[str, Callable[..., Any]] = {}  # by token, for workers that are our own threads


def plain(value: Any) -> Any:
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


def _run(function: Callable[..., Any], parameters: Row) -> Row:
    try:
        found = function(**parameters)
    except Exception as error:
        error.add_note(f"in the run with {parameters}")
        raise
    if not isinstance(found, Mapping):
        raise TypeError(f"the function must return a dict of results, not {found!r:.60}")
    found = plain(dict(found))
    for name, value in found.items():
        if name in RESERVED or (name in parameters and parameters[name] != value):
            raise ValueError(f"the result {name!r} has the name of another column; rename it")
    return parameters | found | machine()


def _pickled(function: Callable[..., Any], walk: Walk) -> bytes:
    """The function with a copy of all the user's code, so that no worker imports its own."""
    if any(hasattr(type(each), "cache_clear") for each in walk.own):
        raise TypeError("a memoized function cannot be copied")
    dotted = (accumulate(name.split("."), "{}.{}".format) for name in walk.imported)
    imported = set().union(*dotted)  # with their packages
    names = imported | {place[0] for place in map(address, walk.own) if place}
    names -= {"__main__", *cloudpickle.list_registry_pickle_by_value()}
    with ExitStack() as stack:
        for module in map(sys.modules.__getitem__, names):
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return cloudpickle.dumps((function, {name: sys.modules[name] for name in imported}))


def _run_on_worker(token: str, pickled: bytes, parameters: Row) -> Row:
    if token in _sending:
        return _run(_sending[token], parameters)
    function, imported = cloudpickle.loads(pickled)
    sys.modules.update(imported)  # for the import statements inside the function
    return _run(function, parameters)


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ImportError('a scheduler needs Dask: pip install ".[dask]" in lowcross') from None
    return Client(scheduler, timeout=10, set_as_default=False)


def _next_to_end(ended: SimpleQueue[Future], client: Any) -> Future:
    said = client is None
    while True:
        try:
            return ended.get(timeout=PATIENCE)
        except Empty:
            if not said and (said := not client.nthreads()):
                print(f"Waiting for workers: {client.scheduler.address} has none", flush=True)


def results(
    function: Callable[..., Any],
    walk: Walk,
    todo: dict[str, Row],
    executor: Executor | None,
    scheduler: str | None,
) -> Generator[tuple[str, Row], None, None]:
    """Each run's key and row, as it ends."""
    parcel: Any = None
    if todo and (executor is not None or scheduler):
        try:
            parcel = b"" if isinstance(executor, ThreadPoolExecutor) else _pickled(function, walk)
        except Exception as error:  # pickle raises many kinds
            print(f"Running {len(todo)} here, as workers could not be sent this very code: {error}")
    if parcel is None:
        yield from ((key, _run(function, parameters)) for key, parameters in todo.items())
        return
    with ExitStack() as stack:
        _sending[token := secrets.token_hex(8)] = function
        stack.callback(_sending.pop, token)
        if executor is None:
            executor = stack.enter_context(_connect(str(scheduler))).get_executor(pure=False)
        client = (
            getattr(executor, "_client", None) if "distributed" in str(type(executor)) else None
        )
        if client:  # as a task's result, it travels once to each worker
            parcel = client.compute(sys.modules["dask"].delayed(parcel))
        futures, ended, failure = {}, SimpleQueue[Future](), None
        for key, parameters in todo.items():
            futures[future := executor.submit(_run_on_worker, token, parcel, parameters)] = key
            future.add_done_callback(ended.put)
            stack.callback(future.cancel)
        for future in (_next_to_end(ended, client) for _ in futures):
            if future.exception() is None:
                yield futures[future], future.result()
            failure = failure or future.exception()  # the other runs are still worth keeping
        if failure:
            raise failure
