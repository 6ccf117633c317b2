"""A digest of everything that a function can reach, short of installed packages and files.

The walk follows the objects in memory, as a pickler would, so it sees the code that will run. What
it cannot follow raises `Unwatched`, and never passes for unchanged.
"""

import copyreg
import hashlib
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from operator import attrgetter
from types import CellType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np
from numba.extending import is_jitted

from . import source_code as code

# Functions, attributes and packages through which code can reach what it does not name.
OPEN_BUILTINS = {"eval", "exec", "globals", "input", "__import__", "get_ipython"}
OPEN_ATTRIBUTES = {"eval", "environ", "getenv", "modules", "argv", "_getframe", "currentframe"}
OPEN_ATTRIBUTES |= {"__globals__", "__subclasses__"}
OPEN_PACKAGES = ["importlib", "_frozen_importlib", "runpy", "pkgutil", "pydoc", "timeit"]
OPEN_PACKAGES += ["numexpr", "patsy", "formulaic", "statsmodels.formula", "duckdb"]

_BOOKKEEPING = {"__builtins__", "__cached__", "__dict__", "__doc__", "__file__", "__loader__"}
_BOOKKEEPING |= {"__module__", "__path__", "__spec__", "__weakref__", "__warningregistry__"}
_BOOKKEEPING |= {"__firstlineno__", "__slotnames__", "__static_attributes__", "_abc_impl"}
_ATOMS = (type(None), type(...), type(NotImplemented), bool, int, float, complex, range)


class Unwatched(Exception):
    """The function can reach something whose changes we could not see. The text says what."""


def digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def namespace(owner: Any) -> dict[str, Any]:
    """The attributes that a class or module was given by its author."""
    return {k: v for k, v in sorted(vars(owner).items()) if k not in _BOOKKEEPING}


def address(value: Any) -> tuple[str, str] | None:
    """The module and the name under which a value can be imported, if it can."""
    if isinstance(value, ModuleType):
        return (value.__name__, "") if sys.modules.get(value.__name__) is value else None
    module, name = getattr(value, "__module__", ""), getattr(value, "__qualname__", "?")
    with suppress(AttributeError, KeyError, TypeError):
        return (module, name) if attrgetter(name)(sys.modules[module]) is value else None
    return None


class Walk:
    """Each function, class and module is described once, and referred to by its number.

    ``texts`` are further strings that the function will see.
    """

    def __init__(self, root: Any, texts: str = "") -> None:
        self.own: list[Any] = []  # the user's functions, classes and modules
        self.imported: set[str] = set()  # the user's modules that a function's body imports
        self.problem = ""  # the first thing that could not be followed
        self._seen: dict[int, tuple[Any, str]] = {}  # the object is kept, so that its id is too
        self._queries, self._at_sign = False, "@" in texts
        parts = []
        try:
            parts.append(self._value(root))
            for each in self.own:  # which grows
                parts.append(self._definition(each))
        except RecursionError:
            self.problem = self.problem or "it reads data that is nested too deeply"
        if self._queries and self._at_sign:
            self.problem = self.problem or "it may read variables as query('@name')"
        self.digest = digest(parts)

    def _value(self, value: Any) -> str:
        if type(value) in _ATOMS:
            return repr(value)
        if type(value) is str:
            self._at_sign |= "@" in value
            return repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, f"cycle {len(self._seen)}"
            try:
                self._seen[id(value)] = value, digest(self._describe(value))
            except Unwatched as error:
                self.problem = self.problem or str(error)
        return self._seen[id(value)][1]

    def _each(self, *values: Any) -> list[str]:
        return list(map(self._value, values))

    def _describe(self, value: Any) -> Any:
        kind = type(value)
        if kind in (list, tuple):
            return kind.__name__, self._each(*value)
        if kind in (set, frozenset):
            return kind.__name__, sorted(self._each(*value))
        if kind in (dict, MappingProxyType):
            return [self._each(key, item) for key, item in value.items()]
        if kind in (bytes, bytearray):
            return hashlib.sha256(value).hexdigest()
        if kind is np.ndarray and not value.dtype.hasobject and value.dtype.kind != "U":
            return value.dtype.descr, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        if kind is CellType:
            with suppress(ValueError):
                return self._value(value.cell_contents)
            return "empty"
        if kind is property:
            return self._each(value.fget, value.fset, value.fdel)
        if kind in (staticmethod, classmethod):
            return kind.__name__, self._value(value.__func__)
        defined = isinstance(value, FunctionType | type | ModuleType)
        if defined or is_jitted(value) or hasattr(kind, "cache_clear"):
            return self._named(value)
        return self._instance(value)

    def _named(self, value: Any) -> Any:
        """An installed thing counts by its name. The user's own waits its turn in ``own``."""
        module = value.__name__ if isinstance(value, ModuleType) else value.__module__
        self._check_name(module, getattr(value, "__name__", ""))
        if code.made_by_a_compiler(module):
            return value.__name__
        if code.installed(module) and (address(value) or module == "builtins"):
            return module, getattr(value, "__qualname__", "")
        self.own.append(value)
        return len(self.own)

    def _check_name(self, module: str | None, name: str) -> None:
        if f"{module}.".startswith(tuple(f"{x}." for x in OPEN_PACKAGES)):
            raise Unwatched(f"it uses {module}")
        if (
            module in ("builtins", "os", "sys", "inspect")
            and name in OPEN_BUILTINS | OPEN_ATTRIBUTES
        ):
            raise Unwatched(f"it uses {name}")

    def _instance(self, value: Any) -> Any:
        kind = type(value)
        if (
            not any(code.installed(base.__module__) for base in kind.__mro__[:-1])
            and kind is not object
        ):
            return self._each(kind, object.__getstate__(value))
        try:
            special = copyreg.dispatch_table.get(kind)
            reduced = special(value) if special else value.__reduce_ex__(4)
            if isinstance(reduced, str):  # pickled by name, as a compiled function is
                pickle.dumps(value)
        except Exception:
            raise Unwatched(f"it reads a {kind.__name__}, whose state cannot be recorded") from None
        if isinstance(reduced, str):
            module = getattr(value, "__module__", None) or kind.__module__
            self._check_name(module, reduced)
            if not code.installed(module):
                raise Unwatched(f"it uses {reduced}, which is not installed and shows no code")
            return module, reduced
        pieces = [list(x) if isinstance(x, Iterator) else x for x in reduced]
        extra = None if code.installed(kind.__module__) else getattr(value, "__dict__", None)
        return self._each(kind, extra, *pieces)

    def _definition(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            return self._value(namespace(value))
        if isinstance(value, type):
            return value.__name__, self._each(type(value), value.__bases__, namespace(value))
        if is_jitted(value):
            return self._each(value.py_func, value.targetoptions, repr(value.locals))
        if not isinstance(value, FunctionType):  # functools.cache
            return self._value(value.__wrapped__)
        held = self._each(value.__defaults__, value.__kwdefaults__, value.__closure__, vars(value))
        if code.installed_file(value.__code__.co_filename):  # such as a decorator's wrapper
            return value.__code__.co_qualname, held
        text = code.source(value.__code__) or code.bytecode(value.__code__)
        try:
            return text, held, self._reached_by(value)
        except Unwatched as error:
            self.problem = self.problem or str(error).replace("it ", f"{value.__name__} ", 1)
            return None

    def _reached_by(self, function: FunctionType) -> Any:
        variables, imports = code.uses(function)
        read = {
            name: function.__globals__[name] for name in variables if name in function.__globals__
        }
        described = self._each(read, list(filter(None, map(self._imported, imports))))
        inner = list(code.codes(function.__code__))
        attributes = {name for each in inner for name in each.co_names} - set(variables)
        self._queries |= "query" in attributes
        self._at_sign |= any("@" in repr(each.co_consts) for each in inner)
        for name in sorted(OPEN_BUILTINS & set(variables) | OPEN_ATTRIBUTES & attributes):
            raise Unwatched(f"it uses {name}")
        return described

    def _imported(self, name: str) -> Any:
        """The user's module that an import statement names. Importing it now fixes its code."""
        self._check_name(name, "")
        if code.installed(name):
            return None
        try:
            module = import_module(name)
        except Exception as error:
            if getattr(error, "name", "") == name and name.rpartition(".")[0] in sys.modules:
                return None  # an attribute of a module, and not a module
            raise Unwatched(f"it imports {name}, which failed here") from None
        self.imported.add(name)
        return module


def forget_results(own: list[Any]) -> None:
    """Make memoized and numba functions see today's globals, which the digest has counted."""
    for each in own:
        if hasattr(type(each), "cache_clear"):
            each.cache_clear()
    compiled = [(each, each.signatures) for each in own if is_jitted(each)]
    for each, _ in compiled:  # all are reset first, since a kernel holds a copy of those it calls
        each._reset_overloads()
        each._cache.flush()
        each._MemoMixin__uuid = None  # or a worker would use the copy that it got before
    for each, signatures in compiled:
        lazy, each._can_compile = each._can_compile, True
        for signature in signatures:
            each.compile(signature)
        each._can_compile = lazy
