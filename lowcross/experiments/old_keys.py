"""The keys of lowcross 0.1.0, so that its rows still resume the sweep of an ordinary function.

Such a function reads only plain data, installed things, and others like itself. For any other,
0.1.0's rule could miss a change, so its runs are made again.
"""

import hashlib
from collections.abc import Callable
from functools import partial
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from . import source_code as code
from .fingerprint import Unwatched, Walk

_DEEPEST = 8  # calls within calls; the rule visits a function once for each path to it


def key_maker(function: Callable[..., Any]) -> Callable[[str], str] | None:
    """What turns parameters as JSON into a key, if the function is ordinary."""
    try:
        source = _digest(_describe(function, 0))
    except (Unwatched, ValueError):
        return None
    return lambda parameters: "k" + _digest([source, parameters])


def _digest(description: Any) -> str:
    return hashlib.sha256(repr(description).encode()).hexdigest()[:16]


def _describe(value: Any, depth: int) -> Any:
    each = partial(_describe, depth=depth + isinstance(value, FunctionType))
    if value is None or type(value) in (str, bytes, bool, int, float):
        return value
    if type(value) in (list, tuple, dict):
        return list(map(each, value.items() if type(value) is dict else value))
    if type(value) is partial:
        return each([value.func, value.args, value.keywords])
    if isinstance(value, FunctionType) and not code.installed(value.__module__):
        (variables, imports), text = code.uses(value), code.source(value.__code__)
        if not text or "class " in text or vars(value) or depth > _DEEPEST:
            raise Unwatched
        if not all(map(code.installed, imports)):
            raise Unwatched
        read = {name: value.__globals__[name] for name in variables if name in value.__globals__}
        cells = zip(value.__code__.co_freevars, value.__closure__ or (), strict=True)
        read |= {name: cell.cell_contents for name, cell in cells}
        return text, each([value.__defaults__, value.__kwdefaults__, read])
    if Walk(value).own:
        raise Unwatched
    if isinstance(value, ModuleType):
        return value.__name__
    if hasattr(value, "__qualname__"):
        return value.__qualname__, each(getattr(value, "__wrapped__", None))
    return hashlib.sha256(cloudpickle.dumps(value)).hexdigest()
