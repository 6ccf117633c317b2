"""The arguments of ``lowcross.read`` that say how a file is to be understood."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from .._support import checks

FAMILIES = ("halfspaces", "boxes", "balls")
_SPELLED = {r"\t": "\t", "tab": "\t", "space": " "}  # as a shell passes them


@dataclass
class Options:
    format: str | None = None
    radius: int = 1
    family: str | None = None
    m: int | None = None
    seed: checks.Seed = 0
    header: bool | None = None
    columns: Any = None
    delimiter: str | None = None
    transpose: bool | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        self.radius = checks.integer("radius", self.radius, least=0)
        if self.format is None and self.family is not None:
            self.format = "points"
        if self.format == "points":
            family = FAMILIES[0] if self.family is None else self.family
            self.family = checks.choice("family", family, FAMILIES)
        elif self.family is not None or self.m is not None:
            raise ValueError('family and m are for a table of points, and need format="points"')
        for name, value in {"header": self.header, "transpose": self.transpose}.items():
            if value not in (None, True, False):
                raise TypeError(f"{name} must be True, False or None, not {value!r}")
            setattr(self, name, None if value is None else bool(value))
        if self.columns is not None:
            if isinstance(self.columns, str) or not isinstance(self.columns, Iterable):
                raise TypeError(f"columns must be a list of names or positions: {self.columns!r}")
            self.columns = [int(x) if isinstance(x, Integral) else x for x in self.columns]
        if self.delimiter is not None:
            given = self.delimiter = _SPELLED.get(self.delimiter, self.delimiter)
            if not isinstance(given, str) or len(given) != 1 or given in '"\r\n':
                raise ValueError(f"delimiter must be one character, not {given!r}")

    def given(self) -> list[str]:
        """The arguments that were set, of those that only some formats take."""
        names = [x for x in ("header", "columns", "delimiter") if getattr(self, x) is not None]
        return names + ["radius"] * (self.radius != 1) + ["transpose"] * bool(self.transpose)
