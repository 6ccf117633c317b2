"""The paper's printed tables, and what it takes to agree with them."""

from typing import Any

import pandas as pd

from .._support import checks
from .._support.names import label
from .store import DATA, Row
from .sweeps import expand

_MEASURED = ["kappa", "seconds", "violations", "error", "vc_dimension", "runs"]


def paper(*names: str) -> pd.DataFrame:
    """The paper's ``"table1"`` to ``"table7"``, one row for each method, or our ``"rust"`` timings.

    A row that is printed more than once is given as it first appears.
    """
    files = {path.stem: path for path in sorted((DATA / "paper").glob("*.csv"))}
    frame = pd.concat(pd.read_csv(files[checks.choice("table", name, files)]) for name in names)
    return frame.drop_duplicates(list(frame.columns.difference(_MEASURED)), ignore_index=True)


def paper_rows(printed: pd.DataFrame, **columns: Any) -> list[Row]:
    """The distinct settings of a table's named columns, as a grid for a sweep.

    A column given as None keeps the table's values, and a value or list replaces them. Settings
    that this leaves with more parts than elements are dropped.
    """
    given = {name: value for name, value in columns.items() if value is not None}
    rows = expand(row | given for row in printed[list(columns)].to_dict("records"))
    fitting = [row for row in rows if row.get("t", 0) <= row.get("n", float("inf"))]
    if not fitting:
        raise ValueError(f"t={rows[0]['t']} is more parts than the {rows[0]['n']} elements")
    return list({tuple(row.values()): row for row in fitting}.values())


def agrees(summary: pd.DataFrame, share: float = 0.10, margin: float = 1.5) -> pd.Series:
    """Whether each row of a summary reproduces the paper; missing where it printed nothing.

    MinWeight must be within ``share`` of the printed value or within ``margin`` of it. Lower is
    fine for the others, which may be 15% higher; 25% for Matoušek's algorithm.
    """
    ours, printed = summary["mean"], summary["paper"]
    close = (ours - printed).abs() <= (share * printed).clip(lower=margin) + 1e-9
    low_enough = ours <= printed * (1.15 + 0.10 * (summary["method"] == "matousek"))
    verdict = close.where(summary["method"] == "min_weight", low_enough)
    return verdict.astype("boolean").mask(printed.isna())


def verdict(summary: pd.DataFrame, share: float = 0.10, margin: float = 1.5) -> str:
    """Sentences that say how many rows of a summary pass :func:`agrees`, and name the others."""
    passed = agrees(summary, share, margin).dropna()
    if passed.empty:
        return "The paper ran none of these settings, so there is nothing to compare."
    rules = {"min_weight": f"within {share:.0%} or {margin:g} of", "matousek": "at most 25% above"}
    by = summary.columns[: summary.columns.get_loc("mean")].drop("method")
    lines = []
    for method, rows in summary.loc[passed.index].groupby("method", sort=False):
        missed = [
            f"{', '.join(_setting(name, row[name]) for name in by)} "
            f"({row['mean']:.1f} against {row['paper']:g})"
            for row in rows[~passed[rows.index]].to_dict("records")
        ]
        lines.append(
            f"- {label(method)} is {rules.get(method, 'at most 15% above')} the printed value in "
            f"{len(rows) - len(missed)} of {len(rows)} rows."
            + (f" Outside that: {'; '.join(missed)}." if missed else "")
        )
    return "\n".join(lines)


def _setting(name: str, value: Any) -> str:
    return label(value) if isinstance(value, str) else f"{label(name)} = {label(value)}"
