"""Result files: CSV, one row for each run, safe to share between processes.

A cell holds a JSON value, or bare text where that cannot be mistaken for one. An empty cell means
that the row has no such column. The last, ``key``, identifies the function and its parameters.
Rows are appended, and of two with one key the later counts; a sweep drops the earlier as it ends.
"""

import csv
import io
import json
import os
import re
from collections.abc import Collection
from contextlib import suppress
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


def _whole_lines(data: bytes) -> bytes:
    """The text without a last line that a crash, or a writer at work, has left unfinished."""
    if re.search(rb'(k[0-9a-f]{16}|key)"?\s*$', data[-40:]) and not data.endswith(b"\n"):
        return data + b"\n"  # the key comes last, so this line lacks only its end
    return data[: data.rfind(b"\n") + 1]


class File:
    """The rows of one file by key; none if it is missing. A row is decoded when it is asked for."""

    def __init__(self, path: Path) -> None:
        try:
            text = _whole_lines(path.read_bytes() if path.exists() else b"").decode("utf-8-sig")
        except UnicodeDecodeError:
            raise ValueError(f"{path} is not a results file: it is not UTF-8 text") from None
        lines = csv.reader(io.StringIO(text, newline=""))
        self.header = next(lines, ["key"])
        if "key" not in self.header:
            raise ValueError(f'{path}, line 1: not a results file, as it has no column "key"')
        self.cells: dict[str, list[str]] = {}
        self.lines, key = 0, self.header.index("key")
        for cells in filter(any, lines):
            if len(cells) != len(self.header) or not cells[key]:
                raise ValueError(
                    f"{path}, line {lines.line_num}: expected {len(self.header)} cells with a key, "
                    f"found {len(cells)}; repair or delete the line"
                )
            self.cells[cells[key]] = cells
            self.lines += 1

    def row(self, key: str) -> Row:
        pairs = zip(self.header, self.cells[key], strict=True)
        return {name: _decode(cell) for name, cell in pairs if cell}

    def rewrite(self, path: Path, columns: Collection[str] = ()) -> None:
        """Save each row once, under a header that starts with ``columns``."""
        used = (x for j, x in enumerate(self.header) if any(row[j] for row in self.cells.values()))
        header = sorted(dict.fromkeys([*columns, *used, "key"]), key=lambda name: name == "key")
        places = [self.header.index(name) if name in self.header else None for name in header]
        rows = (["" if j is None else row[j] for j in places] for row in self.cells.values())
        with replacing(path) as temporary:
            temporary.write_bytes(_lines(header, *rows))


def read(path: Path) -> list[Row]:
    """The rows of one file."""
    file = File(path)
    return list(map(file.row, file.cells))


def _lines(*lines: list[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue().encode()


def _append(path: Path, row: Row) -> bool:
    """Add a line, if the file ends whole and has the row's columns. Only its ends are read."""
    with suppress(FileNotFoundError), path.open("rb+") as file:
        header = next(csv.reader(line.decode("utf-8-sig") for line in file), [])
        if header[-1:] == ["key"] and set(row) <= set(header):
            file.seek(-1, os.SEEK_END)
            if file.read(1) == b"\n":
                file.write(_lines([_encode(row[name]) if name in row else "" for name in header]))
                return True
    return False


def add(path: Path, row: Row) -> None:
    """Store a row. Only the first with a new column, or after a crash, rewrites the file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(path.with_suffix(".lock")):
        if not _append(path, row):
            File(path).rewrite(path, row)
            _append(path, row)


def tidy(path: Path, replaced: Collection[str] = ()) -> None:
    """Drop the rows that later ones have replaced, under the same key or one in ``replaced``."""
    with FileLock(path.with_suffix(".lock")):
        file = File(path)
        for key in replaced:
            file.cells.pop(key, None)
        if len(file.cells) < file.lines:
            file.rewrite(path)


def mixed(versions: Collection[Any]) -> str:
    """A sentence for rows that come from several versions of lowcross; else nothing."""
    distinct = sorted(set(map(str, versions)))
    return f"These rows mix versions of lowcross: {' and '.join(distinct)}." * (len(distinct) > 1)


def load(name: str, *, own: bool = False) -> pd.DataFrame:
    """Every row of the sweep ``name`` that ships with lowcross or, with ``own``, that you ran."""
    path = paths(name)[bool(own)]
    if not path.exists():
        raise FileNotFoundError(f"there are no stored runs named {name!r}: {path} does not exist")
    rows = pd.DataFrame(read(path)).assign(stored=True)
    if sentence := mixed(rows.get("version", ())):
        print(sentence)
    return rows
