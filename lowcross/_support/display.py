"""How results print, and how they become tables."""

from html import escape
from typing import TYPE_CHECKING, Any

from .interrupts import library

if TYPE_CHECKING:
    import pandas as pd


class Summary:
    """Prints the facts in ``_summary()``: on one line in a terminal, as a table in a notebook."""

    def _summary(self) -> dict[str, Any]:
        raise NotImplementedError

    def __repr__(self) -> str:
        facts = ", ".join(f"{name}={value}" for name, value in self._summary().items())
        return f"{type(self).__name__}({facts})"

    def _repr_html_(self) -> str:
        facts = self._summary()
        head = "".join(f"<th>{name.replace('_', ' ')}</th>" for name in facts)
        body = "".join(f"<td>{escape(str(value))}</td>" for value in facts.values())
        return (
            f'<div class="lc-table"><table class="dataframe"><thead><tr><th></th>{head}</tr>'
            f"</thead><tbody><tr><th>{type(self).__name__}</th>{body}</tr></tbody></table></div>"
        )


class Tabular(Summary):
    """A result with a row for each element, which ``lowcross.write`` saves as CSV."""

    def _columns(self) -> dict[str, Any]:
        raise NotImplementedError

    def to_frame(self) -> "pd.DataFrame":
        """The result as a table, with a row for each element."""
        return library("pandas").DataFrame(self._columns())
