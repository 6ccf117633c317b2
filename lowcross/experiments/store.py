"""Result files: CSV, one row for each run, safe to share between processes.

A cell holds a JSON value, or bare text where that cannot be mistaken for one. An empty cell means
that the row has no such column. The last, ``key``, identifies the function and its parameters.
"""

import csv
import io
import json
import os
import re
from pathlib import Path
from typing import Any

import pandas as pd
from filelock import FileLock

from .._support.atomic import replacing
from ..datasets import cache_folder

Row = dict[str, Any]

_PACKAGE = Path(__file__).parents[1]
DATA = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent / "data"
csv.field_size_limit(2**31 - 1)  # a result may be a long list


def paths(name: str) -> tuple[Path, Path]:
    """The file that ships with lowcross, and the one that new runs go to."""
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.-]*", name):
        raise ValueError(f"a sweep's name is made of letters, digits, '_', '-' and '.': {name!r}")
    own = Path(os.environ.get("LOWCROSS_RESULTS") or cache_folder() / "results").expanduser()
    return DATA / "results" / f"{name}.csv", own / f"{name}.csv"


def _decode(cell: str) -> Any:
    try:
        return json.loads(cell)
    except ValueError:
        return cell


def _encode(value: Any) -> str:
    bare = isinstance(value, str) and value and value.isprintable() and _decode(value) is value
    return value if bare else json.dumps(value, separators=(",", ":"))


def _whole_lines(path: Path) -> bytes:
    """The file without a last line that a crash, or a writer at work, has left unfinished."""
    data = path.read_bytes() if path.exists() else b""
    if re.search(rb'(k[0-9a-f]{16}|key)"?\s*$', data[-40:]) and not data.endswith(b"\n"):
        return data + b"\n"  # the key comes last, so this line lacks only its end
    return data[: data.rfind(b"\n") + 1]


def read(path: Path) -> list[Row]:
    """The rows of one file; none if it is missing."""
    try:
        lines = csv.reader(io.StringIO(_whole_lines(path).decode("utf-8-sig"), newline=""))
    except UnicodeDecodeError:
        raise ValueError(f"{path} is not a results file: it is not UTF-8 text") from None
    header, rows = next(lines, ["key"]), []
    if "key" not in header:
        raise ValueError(f'{path}, line 1: not a results file, as it has no column "key"')
    for cells in filter(any, lines):
        if len(cells) != len(header) or not cells[header.index("key")]:
            raise ValueError(
                f"{path}, line {lines.line_num}: expected {len(header)} cells with a key, "
                f"found {len(cells)}; repair or delete the line"
            )
        rows.append({name: _decode(cell) for name, cell in zip(header, cells, strict=True) if cell})
    return rows


def _cells(header: list[str], row: Row) -> list[str]:
    return [_encode(row[name]) if name in row else "" for name in header]


def _lines(*lines: list[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue().encode()


def add(path: Path, row: Row) -> None:
    """Store a row, in place of an earlier one with its key."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(path.with_suffix(".lock")):
        data = _whole_lines(path)
        if data.startswith(_lines(list(row))) and row["key"].encode() not in data:
            with path.open("rb+") as file:
                file.truncate(file.seek(len(data) - 1) + 1)
                file.write(b"\n" + _lines(_cells(list(row), row)))
            return
        rows = list({each["key"]: each for each in [*read(path), row]}.values())
        names = dict.fromkeys(name for each in [row, *rows] for name in each)
        header = sorted(names, key=lambda name: name == "key")
        with replacing(path) as temporary:
            temporary.write_bytes(_lines(header, *(_cells(header, each) for each in rows)))


def load(name: str, *, own: bool = False) -> pd.DataFrame:
    """Every row of the sweep ``name`` that ships with lowcross or, with ``own``, that you ran."""
    path = paths(name)[bool(own)]
    if not path.exists():
        raise FileNotFoundError(f"there are no stored runs named {name!r}: {path} does not exist")
    return pd.DataFrame(read(path)).assign(stored=True)
