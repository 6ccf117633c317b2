"""From runs to the tables and sentences of a chapter."""

import textwrap
from collections.abc import Sequence
from html import escape

import pandas as pd

from .._support.names import label
from .store import mixed


def summarize(
    runs: pd.DataFrame, by: Sequence[str], value: str = "kappa", paper: pd.DataFrame | None = None
) -> pd.DataFrame:
    """The ``mean`` and standard deviation ``sd`` of one result, for each setting of ``by``.

    ``runs`` and ``stored`` count the rows behind each. With ``paper``, the column ``paper`` holds
    the printed value wherever that table has the same setting. If the runs come from several
    versions of lowcross, ``versions`` lists those of each row.
    """
    summary = runs.groupby(list(by), sort=False, as_index=False).agg(
        mean=(value, "mean"), sd=(value, "std"), runs=(value, "size"), stored=("stored", "sum")
    )
    if mixed(runs.get("version", ())):
        versions = runs.groupby(list(by), sort=False)["version"].unique()
        summary["versions"] = [" ".join(sorted(each)) for each in versions]
    if paper is None:
        return summary
    shared = [name for name in by if name in paper]
    printed = paper[[*shared, value]].rename(columns={value: "paper"})
    return summary.merge(printed, on=shared, how="left", validate="many_to_one")


def table(
    summary: pd.DataFrame,
    across: str = "method",
    digits: int = 1,
    *,
    kappa: pd.DataFrame | None = None,
) -> "Table":
    """A summary laid out for reading: mean ± sd, with a column for each value of ``across``.

    The paper's value stands beside ours. A dagger marks cells with runs that were made just now.
    For a table of times, ``kappa`` is the summary of the same runs' crossing numbers.
    """
    by = [name for name in summary.columns[: summary.columns.get_loc("mean")] if name != across]
    # A printed value that is the same for every column is shown once, after them.
    once = "paper" in summary and across != "method"
    cells: dict[tuple[str, str], dict[tuple[str, ...], str]] = {}
    printed: dict[tuple[str, ...], str] = {}
    for i, row in enumerate(summary.to_dict("records")):
        setting, column = tuple(label(row[name]) for name in by), label(row[across])
        spread = "" if pd.isna(row["sd"]) else f" ± {row['sd']:.{digits}f}"
        fresh = "†" if row["stored"] < row["runs"] else ""
        ours = f"{row['mean']:.{digits}f}{spread}{fresh}{_beside(kappa, i, 'mean')}"
        cells.setdefault((column, "ours"), {})[setting] = ours
        if pd.notna(row.get("paper")):
            place = printed if once else cells.setdefault((column, "paper"), {})
            place[setting] = f"{row['paper']:g}{_beside(kappa, i, 'paper')}"
    settings = dict.fromkeys(tuple(map(label, row)) for row in summary[by].to_numpy(object))
    columns = list(dict.fromkeys(column for column, _ in cells))
    ordered = sorted(cells, key=lambda key: (columns.index(key[0]), key[1]))
    frame = pd.DataFrame({key: cells[key] for key in ordered})
    if printed:
        frame["paper", ""] = pd.Series(printed)
    frame = frame.loc[list(settings)].fillna("")
    if not any(side == "paper" for _, side in cells):
        frame = frame.droplevel(1, axis=1)
    frame = frame.rename_axis([label(name) for name in by]).reset_index()
    counts = " or ".join(map(str, sorted(set(summary["runs"]))))
    note = "One run a cell." if counts == "1" else f"Mean ± standard deviation of {counts} runs."
    fresh = (summary["stored"] < summary["runs"]).any()
    note += " † Run just now." if fresh else " All runs were stored."
    versions = " ".join(summary.get("versions", pd.Series()).dropna()).split()
    return Table(frame, f"{note} {mixed(versions)}".strip())


def _beside(kappa: pd.DataFrame | None, i: int, column: str) -> str:
    return "" if kappa is None else f" (κ {kappa[column].iloc[i]:.4g})"


class Table:
    """A DataFrame shown whole, without its index, above a note.

    With ``prose``, the last two columns hold sentences, and wrap.
    """

    def __init__(self, frame: pd.DataFrame, note: str = "", *, prose: bool = False) -> None:
        self.frame, self.note, self.prose, self.title = frame, note, prose, ""

    def folded(self, title: str) -> "Table":
        """The same table, out of sight until the reader opens ``title``."""
        self.title = title
        return self

    def __repr__(self) -> str:
        return f"{self.frame.to_string(index=False, na_rep='')}\n{self.note}"

    def _repr_html_(self) -> str:
        with pd.option_context("display.max_colwidth", None, "display.html.use_mathjax", False):
            html = self.frame.to_html(index=False, na_rep="", border=0)
        note = f"<p><small>{escape(self.note)}</small></p>" if self.note else ""
        html = f'<div class="lc-table{" lc-prose" * self.prose}" tabindex="0">{html}</div>{note}'
        if not self.title:
            return html
        return f'<details class="lc-fold"><summary>{escape(self.title)}</summary>{html}</details>'


def span(values: pd.Series, form: str = ".1f") -> str:
    """The least and the greatest value as words: ``"0.5 to 2.0"``, or one if they read alike."""
    return " to ".join(dict.fromkeys(format(x, form) for x in (values.min(), values.max())))


def say(text: str) -> None:
    """Show Markdown in a notebook, so that prose can quote the numbers of the run."""
    from IPython.display import Markdown, display

    display(Markdown(textwrap.dedent(text).strip()))
