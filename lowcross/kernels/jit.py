"""How every kernel is compiled, cached and called."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from .._support import clock
from .._support.interrupts import finish_threads, in_thread
from .compiling import AnnouncedCompiler, Callee, no_collection

F = TypeVar("F", bound=Callable[..., Any])

_SHARED = Path(__file__).parent


def _sources(folder: Path) -> bytes:
    modules = (path for path in folder.glob("*.py") if path.stem.isidentifier() and path.is_file())
    return b"\0".join(path.read_bytes() for path in sorted(modules))


_sources_at_import = cache(_sources)
_sources_at_import(_SHARED)


def _before_fork() -> None:
    """A child must not inherit the compiler's lock from another thread. Our helpers may need it."""
    finish_threads()
    global_compiler_lock.acquire()


if hasattr(os, "register_at_fork"):
    _release = global_compiler_lock.release
    os.register_at_fork(before=_before_fork, after_in_parent=_release, after_in_child=_release)


class _Cache(FunctionCache):
    """Machine code filed under all the source that it may hold: its own folder's, and this one's.

    numba alone looks only at a kernel's own file, and misses a change to what the kernel calls.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        folders = Path(function.__code__.co_filename).parent, _SHARED
        sources = list(map(_sources, folders))
        stamp = hashlib.sha256(b"\0".join(sources)).hexdigest()[:16]
        name = f"{self._impl.filename_base}.{stamp}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, stamp)
        if sources != list(map(_sources_at_import, folders)):
            self.disable()  # edited since the import, so this process may mix old and new code


class Kernel(CPUDispatcher):
    """Compiles on first call, out of reach of Ctrl-C, which would leave the compiler broken."""

    @cached_property
    def _callee(self) -> Callee:
        return Callee(self.py_func, self.targetoptions)

    @property
    def _numba_type_(self) -> Any:
        return numba.types.Dispatcher(self._callee)

    def _compile_for_args(self, *arguments: Any) -> Any:
        return in_thread(clock.paused()(no_collection()(super()._compile_for_args)), *arguments)


class AllocatingKernel(Kernel):
    """Runs out of its reach too: numba ignores an interrupt while it hands an array to Python."""

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return in_thread(partial(super().__call__, *arguments, **named))


def _compile(kind: type[Kernel], function: F, **options: bool) -> F:
    if numba.config.DISABLE_JIT:
        return np.errstate(all="ignore")(function)  # machine integers wrap round silently
    always = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    kernel = kind(function, targetoptions=always | options, pipeline_class=AnnouncedCompiler)
    with suppress(RuntimeError):  # no folder for the cache can be written
        kernel._cache = _Cache(function)
    return cast(F, kernel)


def jit(function: F) -> F:
    """Compile a kernel that may allocate arrays. A call from Python costs a switch of threads."""
    return _compile(AllocatingKernel, function, _nrt=True)


def leaf(function: F) -> F:
    """Compile a kernel that allocates nothing, and so need not count references to its arrays."""
    return _compile(Kernel, function, _nrt=False)


def inlined(function: F) -> F:
    """Compile a ``leaf`` into its callers, where a call would copy every array's header."""
    return _compile(Kernel, function, _nrt=False, forceinline=True)


def intrinsic(plain: F) -> Callable[[Callable[..., Any]], F]:
    """Write an operation in LLVM's own terms. ``plain`` says what it computes, in Python.

    That is the version which runs under ``NUMBA_DISABLE_JIT=1``, and which the tests compare with.
    """

    def define(definition: Callable[..., Any]) -> F:
        return plain if numba.config.DISABLE_JIT else cast(F, numba.extending.intrinsic(definition))

    return define


def default_threads() -> int:
    """The cores that this process may use, or ``NUMBA_NUM_THREADS`` where that is set."""
    return int(numba.config.NUMBA_NUM_THREADS)
