"""A clock that stands still while kernels compile, so that a first run is timed like any other.

Each thread has its own, and shares it only with the helper threads that it starts.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class _Clock:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.pauses = 0  # under way
        self.stopped_at = self.lost = 0.0


_current: ContextVar[_Clock] = ContextVar("clock")


def own() -> _Clock:
    """This thread's clock."""
    if _current.get(None) is None:
        renew()
    return _current.get()


def renew() -> None:
    """Take a new clock, so that helpers that outlive Ctrl-C cannot stop it."""
    _current.set(_Clock())


def now() -> float:
    """Seconds since some fixed moment, less those spent in ``paused``."""
    with (clock := own()).lock:
        return (clock.stopped_at if clock.pauses else time.perf_counter()) - clock.lost


@contextmanager
def paused() -> Iterator[None]:
    with (clock := own()).lock:
        if not clock.pauses:
            clock.stopped_at = time.perf_counter()
        clock.pauses += 1
    try:
        yield
    finally:
        with clock.lock:
            clock.pauses -= 1
            if not clock.pauses:
                clock.lost += time.perf_counter() - clock.stopped_at
