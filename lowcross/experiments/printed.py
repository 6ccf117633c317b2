"""The paper's printed tables, and what it takes to agree with them."""

from typing import Any

import numpy as np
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


def compare(
    ours: pd.Series, theirs: pd.Series, share: float = 0.10, margin: float = 1.5
) -> pd.Series:
    """``"agree"``, ``"lower"`` or ``"higher"`` for each of our values; missing where one is.

    Two values agree if they differ by at most ``share`` of theirs, or by at most ``margin``.
    """
    gap = ours - theirs
    close = gap.abs() <= (share * theirs).clip(lower=margin) + 1e-9
    words = np.select([close, gap < 0], ["agree", "lower"], "higher")
    return pd.Series(words, gap.index).mask(gap.isna())


def score(ours: pd.Series, theirs: pd.Series) -> str:
    """How often our κ is lower, tied and higher, as words. Half a crossing apart is a tie."""
    outcome = compare(ours, theirs, share=0, margin=0.5).dropna()
    words = {"lower": "lower", "agree": "tied", "higher": "higher"}
    found = [f"{words[key]} in {(outcome == key).sum()}" for key in words if key in set(outcome)]
    *first, last = found or ["compared in 0"]
    listed = f"{', '.join(first)} and {last}" if first else last
    return f"{listed} of {len(outcome)} cases"


def agrees(summary: pd.DataFrame, share: float = 0.10, margin: float = 1.5) -> pd.Series:
    """Whether each row of a summary agrees with the paper under :func:`compare`, or is missing."""
    outcome = compare(summary["mean"], summary["paper"], share, margin)
    return (outcome == "agree").astype("boolean").mask(outcome.isna())


def verdict(summary: pd.DataFrame, share: float = 0.10, margin: float = 1.5) -> str:
    """Sentences that count a summary's rows under :func:`compare`, and name the widest gaps."""
    known = summary.dropna(subset="paper").reset_index(drop=True)
    if known.empty:
        return "The paper ran none of these settings, so there is nothing to compare."
    outcome = compare(known["mean"], known["paper"], share, margin)
    agree, lower, higher = ((outcome == word).sum() for word in ("agree", "lower", "higher"))
    within = f"{share:.0%}" + (f" or {margin:g}" if margin else "")
    text = f"Our mean is within {within} of the paper's value in **{agree} of {len(known)}** cases."
    text += f" It is lower in {lower} and higher in {higher}." if lower or higher else ""
    by = [name for name in known.columns[: known.columns.get_loc("mean")] if name != "method"]
    ratio = known["mean"] / known["paper"]
    for word, side, widest in [("lower", "below", "idxmin"), ("higher", "above", "idxmax")]:
        if (outcome == word).any():
            row = known.loc[ratio[outcome == word].agg(widest)]
            setting = ", ".join(_setting(name, row[name]) for name in by)
            text += (
                f" The farthest {side} is {label(row['method'])}, with {row['mean']:.4g} against "
                f"{row['paper']:g} ({setting})."
            )
    return text


def _setting(name: str, value: Any) -> str:
    return label(value) if isinstance(value, str) else f"{label(name)} = {label(value)}"
