"""The keys of lowcross 0.1.0, so that its rows still resume a sweep.

Its rule passed over some things that a function can reach. This one gives up where it meets them.
"""

import ast
import hashlib
import inspect
import textwrap
from collections.abc import Callable
from functools import partial
from itertools import count
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from . import source_code as code
from .fingerprint import Unwatched, Walk, namespace

VERSION = "0.1.0"
_DERIVED = {"__annotations__", "__dataclass_fields__", "__dataclass_params__", "__match_args__"}
_DERIVED |= {"__hash__"}  # what Python adds to a class, from what the rule did see
MOST_FUNCTIONS = 1000  # the rule visits a function once for each path to it


def key_maker(function: Callable[..., Any]) -> Callable[[str], str] | None:
    """What turns parameters as JSON into a key, if the rule saw all that the function reaches."""
    try:
        source = _digest(_describe(function, (), count()))
    except (Unwatched, RecursionError, ValueError):
        return None
    return lambda parameters: "k" + _digest([source, parameters])


def _digest(description: Any) -> str:
    return hashlib.sha256(repr(description).encode()).hexdigest()[:16]


def _require(covered: Any) -> None:
    if not covered:
        raise Unwatched


def _text(function: FunctionType) -> Any:
    compiled = function.__code__
    if compiled.co_name != "<lambda>":
        try:
            text = textwrap.dedent(inspect.getsource(compiled))
            _require(code.source(compiled))
            return ast.unparse(ast.parse(text))
        except (OSError, SyntaxError):
            pass
    return [
        (each.co_code, each.co_names, [c for c in each.co_consts if not inspect.iscode(c)])
        for each in code.codes(compiled)
    ]


def _reads(function: FunctionType) -> dict[str, Any]:
    variables, imports = code.uses(function)
    _require(all(map(code.installed, imports)) and set(vars(function)) <= {"__wrapped__"})
    _require(all(x.co_flags & inspect.CO_OPTIMIZED for x in code.codes(function.__code__)))
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    found = {name: function.__globals__[name] for name in variables if name in function.__globals__}
    return found | {name: cell.cell_contents for name, cell in cells}


def _describe(value: Any, parents: tuple[int, ...], visits: Any) -> Any:
    if id(value) in parents:
        return "recursion"
    each = partial(_describe, parents=(*parents, id(value)), visits=visits)
    plain = code.installed(type(value).__module__)
    if value is None or isinstance(value, str | bytes | int | float | list | tuple | set | dict):
        _require(plain and not getattr(value, "default_factory", None))
    if value is None or isinstance(value, str | bytes | int | float):
        return value
    if isinstance(value, list | tuple):
        return [each(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(repr(each(item)) for item in value)
    if isinstance(value, dict):
        return each(list(value.items()))
    if isinstance(value, partial):
        return each([value.func, value.args, value.keywords])
    if inspect.ismethod(value):
        return each([value.__func__, value.__self__])
    if isinstance(value, ModuleType) and code.installed(value.__name__):
        return value.__name__
    if hasattr(value, "__qualname__") and code.installed(getattr(value, "__module__", None)):
        _require(not Walk(value).own)
        return value.__qualname__, each(getattr(value, "__wrapped__", None))
    _require(next(visits) < MOST_FUNCTIONS)
    if isinstance(value, FunctionType):
        return _text(value), each([value.__defaults__, value.__kwdefaults__, _reads(value)])
    if isinstance(value, ModuleType):
        _require("__getattr__" not in vars(value))
        return each({k: v for k, v in vars(value).items() if not k.startswith("__")})
    if hasattr(value, "__wrapped__"):
        _require(plain)
        return each(value.__wrapped__)
    if isinstance(value, type):
        kept = {k: v for k, v in vars(value).items() if callable(v) or not k.startswith("_")}
        _require(plain and set(namespace(value)) <= {*kept, *_DERIVED})
        return each([value.__bases__, kept])
    if not plain and hasattr(value, "__dict__"):
        return each([type(value), vars(value)])
    _require(not Walk(value).own)
    return hashlib.sha256(cloudpickle.dumps(value)).hexdigest()
