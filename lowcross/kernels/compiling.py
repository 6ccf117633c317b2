"""What keeps the first call short. This file is plumbing, and leans on numba's internals.

Left alone, numba optimizes every function and makes machine code of it, and does both again inside
each function that calls it. Here only a kernel that Python calls goes that far.
"""

import gc
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import SimpleNamespace
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

NOTICE = "lowcross is compiling its inner loops. That takes some seconds, and only the first time."


class _Unfinished(JITCodeLibrary):
    """LLVM code that waits to be linked into its callers."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _CalleeCompiler(Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _Unfinished(self.state.targetctx.codegen(), "callee")
        return super().define_pipelines()


class Callee(CPUDispatcher):
    """A kernel as other kernels call it."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        options = options | {"no_cpython_wrapper": True}
        super().__init__(function, targetoptions=options, pipeline_class=_CalleeCompiler)

    def get_call_template(self, arguments: Any, named: Any) -> Any:
        """One version serves every constant, and every width of signed integer."""
        plain = map(types.unliteral, arguments)
        wide = [types.int64 if kind in types.signed_domain else kind for kind in plain]
        return super().get_call_template(wide, named)


@contextmanager
def no_collection() -> Iterator[None]:
    """The compiler makes so many objects that looking for garbage among them takes seconds."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@cache
def _announce() -> None:
    """Say once that the wait is no hang."""
    logging.getLogger("lowcross").warning(NOTICE)


class AnnouncedCompiler(Compiler):
    """Runs only if the cache has no machine code."""

    def define_pipelines(self) -> Any:
        _announce()
        return super().define_pipelines()
