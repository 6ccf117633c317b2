"""A clock that stands still while kernels compile, so that a first run is timed like any other."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_pauses = 0  # under way, in all threads
_stopped_at = _lost = 0.0


def now() -> float:
    """Seconds since some fixed moment, less those spent in ``paused``."""
    with _lock:
        return (_stopped_at if _pauses else time.perf_counter()) - _lost


@contextmanager
def paused() -> Iterator[None]:
    global _pauses, _stopped_at, _lost
    with _lock:
        if not _pauses:
            _stopped_at = time.perf_counter()
        _pauses += 1
    try:
        yield
    finally:
        with _lock:
            _pauses -= 1
            if not _pauses:
                _lost += time.perf_counter() - _stopped_at
