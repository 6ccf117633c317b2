"""Check a notebook's parameters. papermill's ``-p`` passes ``[3, 4]`` and ``false`` as text."""

import ast
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from typing import Any

from .._support import checks


def _parsed(value: Any) -> Any:
    if isinstance(value, str):
        for kind in (int, float):
            with suppress(ValueError):
                return kind(value)
    return value


def _each(name: str, value: Any, check: Callable[[Any], Any]) -> Any:
    if value is None:
        return None
    if isinstance(value, str):
        value = [item.strip("'\"") for item in re.findall(r"[^\s,\[\]()]+", value)]
    items = list(value) if isinstance(value, Iterable) else [value]
    if not items:
        raise ValueError(f"{name} needs at least one value")
    return list(dict.fromkeys(map(check, items)))


def integer(name: str, value: Any, least: int = 1) -> int:
    """One whole number of at least ``least``."""
    return checks.integer(name, _parsed(value), least)


def number(name: str, value: Any, least: float = 0.0) -> float:
    """One finite number of at least ``least``."""
    return checks.number(name, _parsed(value), least)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """One of ``options``."""
    return checks.choice(name, value, options)


def integers(name: str, value: Any, least: int = 1) -> Any:
    """A list of whole numbers, from one or many. None stays None."""
    return _each(name, value, lambda item: integer(name, item, least))


def numbers(name: str, value: Any, least: float = 0.0) -> Any:
    """A list of floats, from one or many. None stays None."""
    return _each(name, value, lambda item: number(name, item, least))


def choices(name: str, value: Any, options: Collection[str]) -> Any:
    """A list of ``options``, from one or many."""
    return _each(name, [] if value is None else value, lambda item: choice(name, item, options))


def flag(name: str, value: Any) -> bool:
    """True or False, also from text such as ``false`` or ``yes``."""
    word = str(value).lower()
    if word not in ("true", "yes", "1", "false", "no", "0"):
        raise ValueError(f"{name} must be true or false, not {value!r}")
    return word in ("true", "yes", "1")


def address(name: str, value: Any) -> str:
    """A Dask address such as ``tcp://127.0.0.1:8786``, or empty text for none."""
    if value and not re.fullmatch(r"(\w+://)?\S+:\d+/?", str(value)):
        raise ValueError(f"{name} must be a Dask address like tcp://127.0.0.1:8786, not {value!r}")
    return str(value or "")


def parts_fit(n: Any, t: Any) -> None:
    """Stop if some t exceeds some n. Each is a number, a list, or None to skip the check."""
    if n is not None and t is not None:
        checks.part_sizes(min(integers("n", n)), max(integers("t", t)))


def no_typos(namespace: Mapping[str, Any]) -> None:
    """Stop if papermill was given a name that the notebook lacks; on its own it only warns.

    ``namespace`` is the notebook's ``globals()``, whose ``In`` holds the cells run so far.
    """

    def assigned(cell: str) -> list[str]:
        statements = (node for node in ast.parse(cell).body if isinstance(node, ast.Assign))
        return [ast.unparse(node.targets[0]) for node in statements]

    cells = namespace.get("In", [])
    if len(cells) >= 3 and cells[-2].startswith("# Parameters\n"):
        known = assigned(cells[-3])
        for name in assigned(cells[-2]):
            if known and name not in known:
                raise ValueError(f"unknown parameter {name!r}: choose from {', '.join(known)}")
