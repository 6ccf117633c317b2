"""Values that carry the elements' names are matched by name, and never silently by position."""

import sys
import warnings
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from .interrupts import library

_PACKAGE = str(Path(__file__).parents[1])


def warn(message: str) -> None:
    """Warn from the line that called into lowcross."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def has(value: Any, attribute: str) -> bool:
    """Whether a value's type has an attribute. A pandas object itself has one for every name."""
    return hasattr(type(value), attribute)


def is_frame(value: Any) -> bool:
    return has(value, "columns")


def index_of(value: Any) -> Any:
    """The index of a pandas Series or frame. Lists, arrays and Polars frames have none."""
    return value.index if has(value, "iloc") else None


def listed(names: Any) -> list[Any]:
    """Names as a list. NumPy's own ``tolist`` would turn nanoseconds into integers."""
    if has(names, "to_list"):  # pandas or Polars
        dtype = names.dtype  # Polars' lists end at microseconds, and its arrays have no time zone
        if getattr(dtype, "time_unit", None) != "ns" or getattr(dtype, "time_zone", None):
            return names.to_list()
        names = names.to_numpy()
    is_plain = isinstance(names, np.ndarray) and names.dtype.kind not in "mM"
    return names.tolist() if is_plain else list(names)


def keys(names: Any) -> list[Any]:
    """Names in a form in which a moment or a duration equals itself in any type and unit."""
    items = listed(names)
    return items if set(map(type, items)) <= {int, str} else list(map(_key, items))


def _key(name: Any) -> Any:
    if isinstance(name, date | np.datetime64):
        return library("pandas").Timestamp(name)
    if isinstance(name, np.timedelta64) and np.datetime_data(name.dtype)[0] not in ("Y", "M"):
        return library("pandas").Timedelta(name)
    return tuple(map(_key, name)) if isinstance(name, tuple) else name


def _counts_up(names: list[Any]) -> bool:
    return names == list(range(len(names)))


def by_name(what: str, value: Any, elements: np.ndarray) -> Any:
    """``value`` in the order of ``elements``, if its keys or its index name them; else as it is.

    A frame's column ``element`` counts as its index.
    """
    if isinstance(value, set | frozenset):
        raise TypeError(f"{what} must come in the elements' order, and a set has none")
    if isinstance(value, Mapping):
        return _looked_up(what, dict(zip(keys(value), value.values(), strict=True)), keys(elements))
    if is_frame(value) and "element" in list(value.columns):
        names = keys(value["element"])
        rest = np.asarray(value[[name for name in value.columns if name != "element"]])
        return rest[_looked_up(what, _places(what, names), keys(elements))]
    if index_of(value) is None:
        return value

    names, wanted = keys(value.index), keys(elements)
    if names == wanted:
        return value
    if set(wanted) <= set(names):
        if _counts_up(names) and len(names) == len(wanted):
            warn(
                f"the index of {what} is 0, 1, 2, ..., which are the elements' names in another "
                "order; it was matched by name (.to_numpy() matches by position)"
            )
        return value.iloc[_looked_up(what, _places(what, names), wanted)]
    if not _counts_up(names):
        if len(names) != len(wanted):
            _looked_up(what, dict.fromkeys(names), wanted)  # says which is missing
        if not _counts_up(wanted) or set(wanted) & set(names):
            missing = next(iter(set(wanted) - set(names)))
            warn(
                f"the index of {what} lacks the element {missing!r}, so it was matched by "
                "position (.to_numpy() confirms that)"
            )
    return value


def positions(names: np.ndarray, elements: np.ndarray) -> np.ndarray:
    """Where each of ``names`` is among the ``elements``."""
    places = _places("elements", keys(elements))
    return np.array(_looked_up("place in this system", places, keys(names)), np.int64)


def _places(what: str, names: list[Any]) -> dict[Any, int]:
    places = {name: i for i, name in enumerate(names)}
    if len(places) < len(names):
        repeated = next(name for i, name in enumerate(names) if places[name] != i)
        raise ValueError(f"{what} has more than one entry for {repeated!r}")
    return places


def _looked_up(what: str, values: Mapping[Any, Any], names: list[Any]) -> list[Any]:
    for name in names:
        if name not in values:
            raise ValueError(f"element {name!r} has no {what.removesuffix('s')}")
    return [values[name] for name in names]


def renamed(argument: str, own: Iterable[Any] | None, given: Iterable[Any] | None) -> Any:
    """The names ``given``, or else a frame's ``own``. Its own names reordered are likely a slip."""
    if given is None or own is None:
        return own if given is None else given
    given = given if has(given, "__array__") else list(given)
    new, old = keys(given), keys(own)
    if new != old and len(new) == len(old) and set(new) == set(old) and not _counts_up(old):
        warn(
            f"{argument}= has the frame's own names in another order, but it renames by position; "
            "to reorder, select from the frame first"
        )
    return given
