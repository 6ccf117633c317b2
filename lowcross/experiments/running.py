"""Make a sweep's runs, here or on workers, with the very code that was fingerprinted."""

import importlib
import json
import platform
import re
import secrets
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from .. import __version__
from .fingerprint import Walk, address, forget_results, lookup
from .store import Row

RESERVED = ("version", "cpu", "key", "stored")
PATIENCE = 1.0  # seconds without a result, after which we ask whether there are workers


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


class Parcel(NamedTuple):
    """A function for workers. Pickle sends what they can import by name, so they must check it."""

    pickled: bytes
    names: list[tuple[str, str]]  # the user's modules, functions and classes that go by name
    digest: str  # of those


_parcels: dict[str, Parcel] = {}  # on a Dask worker, by token
_same_code: dict[str, bool] = {}  # by token
_checking = threading.Lock()


def _digest(names: list[tuple[str, str]]) -> str:
    return Walk([lookup(*name) for name in names], portable=False).digest


def _sent_by_name(walk: Walk) -> list[tuple[str, str]]:
    """The user's code that a worker will import for itself."""
    copied = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
    names = [
        (module, name)
        for module, name in filter(None, map(address, walk.own))
        if getattr(sys.modules[module], "__spec__", None)
        and not {module, module.partition(".")[0]} & copied
    ]
    return names + [(module, "") for module in sorted(walk.imported)]


def _has_same_code(parcel: Parcel) -> bool:
    """Whether this process has the sender's modules, if need be after importing them afresh."""
    modules = dict.fromkeys(module for module, _ in parcel.names)
    for _ in range(2):
        with suppress(Exception):
            importlib.invalidate_caches()
            for module in modules:
                importlib.import_module(module)
            if _digest(parcel.names) == parcel.digest:
                forget_results(Walk([lookup(*name) for name in parcel.names]).own)
                return True
        for module in modules:
            sys.modules.pop(module, None)
    return False


def _run_on_worker(token: str, parcel: Parcel | None, parameters: Row) -> Row | None:
    """The row, or None if this worker's code is not the sender's."""
    parcel = parcel or _parcels[token]
    with _checking:
        if token not in _same_code:
            _same_code[token] = _has_same_code(parcel)
    return _run(cloudpickle.loads(parcel.pickled), parameters) if _same_code[token] else None


def _keep(token: str, parcel: Parcel | None) -> None:
    _parcels.pop(token, None)
    if parcel:
        _parcels[token] = parcel


@contextmanager
def _delivered(client: Any, token: str, parcel: Parcel) -> Iterator[None]:
    """Have Dask give the parcel once to each worker, and to any that joins later."""
    from distributed import WorkerPlugin

    class Delivery(WorkerPlugin):
        def setup(self, worker: Any) -> None:
            _keep(token, parcel)

        def teardown(self, worker: Any) -> None:
            _keep(token, None)

    client.register_plugin(Delivery(), name=token)
    try:
        yield
    finally:
        with suppress(Exception):  # a lost cluster must not hide the rows, or the real error
            client.unregister_worker_plugin(token)


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ImportError('a scheduler needs Dask: pip install ".[dask]" in lowcross') from None
    return Client(scheduler, timeout=10, set_as_default=False)


def _as_they_end(futures: list[Future], client: Any) -> Iterator[Future]:
    ended: SimpleQueue[Future] = SimpleQueue()
    for future in futures:
        future.add_done_callback(ended.put)
    left, waiting = len(futures), False
    while left:
        try:
            future = ended.get(timeout=PATIENCE)
        except Empty:
            said, waiting = waiting, client is not None and not client.nthreads()
            if waiting and not said:
                print(f"Waiting for workers: {client.scheduler.address} has none", flush=True)
        else:
            left -= 1
            yield future


def results(
    function: Callable[..., Any],
    walk: Walk,
    todo: dict[str, Row],
    executor: Executor | None,
    scheduler: str | None,
) -> Generator[tuple[str, Row], None, None]:
    """Each run's key and row, as it ends."""
    if not todo or (executor is None and not scheduler):
        yield from ((key, _run(function, parameters)) for key, parameters in todo.items())
        return
    names = _sent_by_name(walk)
    token, parcel = secrets.token_hex(8), Parcel(cloudpickle.dumps(function), names, _digest(names))
    _same_code[token] = True  # for workers that are threads of this process
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(_connect(str(scheduler))).get_executor(pure=False)
        client = (
            getattr(executor, "_client", None) if "distributed" in str(type(executor)) else None
        )
        if client:
            stack.enter_context(_delivered(client, token, parcel))
        futures = {}
        for key, parameters in todo.items():
            future = executor.submit(_run_on_worker, token, None if client else parcel, parameters)
            stack.callback(future.cancel)
            futures[future] = key
        failure, refused = None, []
        for future in _as_they_end(list(futures), client):
            if future.exception() is not None:  # the other runs are still worth keeping
                failure = failure or future.exception()
            elif (row := future.result()) is None:
                refused.append(futures[future])
            else:
                yield futures[future], row
        if failure:
            raise failure
    if refused:
        modules = ", ".join(sorted({module for module, _ in names}))
        print(f"Running {len(refused)} here: the workers' {modules} is not the one imported here")
        yield from ((key, _run(function, todo[key])) for key in refused)
