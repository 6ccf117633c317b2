"""Keep Ctrl-C away from code that it would break, and from calls that would not hear it.

Python raises KeyboardInterrupt in the main thread only. So such code runs in another thread or
process while the main thread just waits, and an interrupt ends the waiting.
"""

import _thread
import atexit
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import copy_context
from functools import partial, wraps
from importlib import import_module
from pathlib import Path
from queue import Empty, SimpleQueue
from tempfile import TemporaryDirectory
from typing import Any, TypeVar, cast

from . import clock

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

POLL = 0.1  # seconds; on Windows, Ctrl-C is heard only between waits
_running: set[int] = set()
_CHILD = """
import pickle, sys
sys.path[:], answer = pickle.load(sys.stdin.buffer)
function, arguments = pickle.load(sys.stdin.buffer)
with open(answer, "wb") as file:
    pickle.dump(function(*arguments), file)
"""


def start(function: Callable[..., T], *arguments: Any) -> Callable[[], T]:
    """Begin a call in a new thread, and return a function that waits for its result.

    The locks and finalizers of ``threading.Thread`` and of executors are written in Python, where
    an interrupt can be lost or leave a lock held. The primitives used here are written in C.
    """
    outcome: SimpleQueue[tuple[Any, BaseException | None]] = SimpleQueue()

    def run() -> None:
        _running.add(_thread.get_ident())
        try:
            outcome.put((function(*arguments), None))
        except BaseException as error:
            outcome.put((None, error))
        _running.discard(_thread.get_ident())

    def wait() -> T:
        try:
            while True:
                with suppress(Empty):
                    result, error = outcome.get(timeout=POLL)
                    break
        except KeyboardInterrupt:
            clock.renew()
            raise
        if error is not None:
            raise error
        return result

    clock.own()  # for the helper to share
    try:
        _thread.start_new_thread(copy_context().run, (run,))
    except RuntimeError:  # no thread can be had, as while Python shuts down
        run()
    return wait


def in_thread(function: Callable[..., T], *arguments: Any) -> T:
    """Make a call that no interrupt can reach. After Ctrl-C it ends by itself, unobserved."""
    if _thread.get_ident() != threading.main_thread().ident:
        return function(*arguments)
    return start(function, *arguments)()


def together(tasks: Sequence[Callable[[], T]], threads: int) -> list[T]:
    """Make independent calls, at once if more than one thread is allowed."""
    if threads == 1:
        return [in_thread(task) for task in tasks]
    others = [start(task) for task in tasks[1:]]
    return [in_thread(tasks[0]), *(wait() for wait in others)]


def threaded(function: F) -> F:
    """Send every call through ``in_thread``: for steps that NumPy or SciPy can spend seconds in."""

    @wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        return in_thread(partial(function, *arguments, **options))

    return cast(F, call)


@atexit.register
def finish_threads() -> None:
    """Wait for the helpers. One that compiles or imports could crash an exit, or lock up a fork."""
    others = _running - {_thread.get_ident()}
    while others := others & _running & sys._current_frames().keys():
        time.sleep(POLL / 10)


def library(name: str) -> Any:
    """Import a module on first use. Half of an import of pandas would spoil every later one."""
    return import_module(name) if name in sys.modules else in_thread(import_module, name)


def in_process(what: str, function: Callable[..., T], *arguments: Any) -> T:
    """Call an importable function in a new process, which Ctrl-C kills. ``what`` names it."""
    with TemporaryDirectory() as folder:
        answer = Path(folder, "answer")
        task = pickle.dumps((sys.path, str(answer))) + pickle.dumps((function, arguments))
        run = subprocess.run([sys.executable, "-P", "-c", _CHILD], input=task, capture_output=True)
        if run.returncode:
            said = (run.stderr or run.stdout).decode(errors="replace").strip()
            raise RuntimeError(f"{what} stopped with status {run.returncode}: {said}")
        return pickle.loads(answer.read_bytes())
