"""A file as text: decompressed, decoded, and able to say where it is wrong."""

import codecs
import copy
import gzip
import json
import os
import re
import zlib
from pathlib import Path
from typing import Any

from ..memory import require
from .options import Options

_MARKS = {  # UTF-32 first: its little-endian mark starts with that of UTF-16.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_ARRAY = re.compile(rb"\x93NUMPY|PK\x03\x04.{26}[^\0]{1,200}?\.npy", re.DOTALL)
_UNREAD = {  # binary formats by their first bytes, with a way on
    rb"PK\x03\x04|\xd0\xcf\x11\xe0|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|.{257}ustar[\0 ]": (
        "an archive or a workbook: unpack it, or save it as CSV"
    ),
    rb"PAR1\x15|ARROW1\0": "Parquet or Arrow: load it with pandas, and save it as CSV",
    rb"MATLAB \d\.\d MAT": "a MATLAB file: pass a matrix from scipy.io.loadmat to from_matrix",
    rb"\x89HDF": "HDF5: load a matrix with h5py, and pass it to SetSystem.from_matrix",
    rb"\x80[\x02-\x05]": "a pickle, which could run code: if you trust it, use pickle.load",
    rb"RD[AX]\d\n|X\n\0": "an R data file: save it from R with write.csv",
    rb"SQLite format 3": "an SQLite database: export a table as CSV",
}
_BLOCK = 1 << 20
_COPIES = 2  # of the file, as bytes and as text


class FileError(ValueError):
    """A file does not hold what its format promises."""


def shown(value: object) -> str:
    """A value as a message quotes it: on one line, and short."""
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 60 else text[:57] + "..."


def suffix(path: Path) -> str:
    """The extension in lower case, before any `.gz`."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


class Source(Options):
    """A file's text or an array's bytes, the arguments for it, and its reader's notes."""

    def __init__(self, path: str | os.PathLike[str], **options: Any) -> None:
        super().__init__(**options)
        self.path = Path(path).expanduser()
        self.suffix = suffix(self.path)
        self.notes: list[str] = []
        self.detail = ""  # which part of the file was used
        self.parsed: dict[Any, Any] = {}  # so that trying several formats splits the text once
        data = self._bytes()
        self.text, self.binary = "", data if _ARRAY.match(data) else b""
        if self.binary:
            return
        # Joining files leaves byte-order marks on inner lines; DOS ends a file with Ctrl-Z.
        text = self._decode(data).lstrip("\ufeff").rstrip("\x1a")
        self.text = text.replace("\n\ufeff", "\n")
        if (nul := self.text.find("\0")) >= 0:
            raise self.error("a NUL character: this is not text", self.line_at(nul))
        if not self.text.strip():
            raise self.error("the file is empty")

    def error(self, cause: str, line: int | None = None) -> FileError:
        """The exception to raise for a fault in this file."""
        return FileError(self._locate(cause, line))

    def note(self, message: str, line: int | None = None) -> None:
        """Record that something was guessed, skipped or retyped. It becomes a warning."""
        if (text := self._locate(message, line)) not in self.notes:
            self.notes.append(text)

    def trial(self, format: str | None) -> "Source":
        """The same file, for a reading in some format whose notes are not kept."""
        trial = copy.copy(self)
        trial.notes, trial.format = [], format
        return trial

    def reserve(self, nbytes: int, what: str = "reading it", line: int | None = None) -> None:
        """Refuse the file if the next step would pass the memory limit."""
        require(nbytes, self._locate(what, line))

    def line_at(self, offset: int) -> int:
        """The number of the line that holds `text[offset]`."""
        return _last_line(self.text[:offset])

    def lines(self, comments: tuple[str, ...] = ("%", "#")) -> list[tuple[int, str]]:
        """The numbered, stripped lines that are not comments. Blank ones are kept."""
        lines = self.text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n").split("\n")
        numbered = enumerate(map(str.strip, lines), 1)
        return [(number, line) for number, line in numbered if not line.startswith(comments)]

    def _locate(self, message: str, line: int | None) -> str:
        return f"{self.path.name}{f', line {line}' if line else ''}: {message}"

    def _bytes(self) -> bytes:
        self.reserve(_COPIES * self.path.stat().st_size)
        data = self.path.read_bytes()
        if data.startswith(b"\x1f\x8b"):
            blocks = []
            try:
                with gzip.open(self.path) as file:
                    while block := file.read(_BLOCK):
                        blocks.append(block)
                        self.reserve(_COPIES * _BLOCK * (len(blocks) - 1), "unpacking it")
            except (gzip.BadGzipFile, EOFError, zlib.error) as error:
                raise self.error(f"the gzip data is damaged or cut short ({error})") from None
            data = b"".join(blocks)
        for mark, what in _UNREAD.items():
            if re.match(mark, data, re.DOTALL) and not _ARRAY.match(data):
                raise self.error(f"this is {what}")
        return data

    def _decode(self, data: bytes) -> str:
        marked = (encoding for mark, encoding in _MARKS.items() if data.startswith(mark))
        encoding = self.encoding or next(marked, None)
        if encoding is None and 0 in data[:2] and 0 in data[2:4]:  # UTF-16 without its mark
            encoding = "utf-16-le" if data[0] else "utf-16-be"
        try:
            return data.decode(encoding or "utf-8")
        except LookupError:
            raise ValueError(f"encoding={encoding!r} is not a known text encoding") from None
        except UnicodeDecodeError as error:
            line = _last_line(data[: error.start].decode(encoding or "utf-8", "replace"))
            cause = f"byte {data[error.start]:#04x} is not {(encoding or 'utf-8').upper()}"
        # Valid UTF-8 beside the bad byte means a mixed file, which Windows-1252 would garble.
        if encoding is None and data.decode("utf-8", "ignore").isascii():
            text = data.decode("cp1252", "replace")
            if "\ufffd" not in text:
                self.note(f"{cause}; read as Windows-1252 (encoding= names another)", line)
                return text
        raise self.error(f"{cause}; save the file as UTF-8, or pass encoding=", line)


def _last_line(text: str) -> int:
    return 1 + text.count("\n") + text.count("\r") - text.count("\r\n")
