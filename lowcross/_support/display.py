"""How results print."""

from html import escape
from typing import Any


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
