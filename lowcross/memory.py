"""Refuse work that cannot fit in memory before anything is allocated."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from ._support.interrupts import library

_UNITS = {"": 1, "K": 10**3, "M": 10**6, "G": 10**9, "T": 10**12}
_ASSUMED = 16 * 10**9  # bytes, where the system does not say
_SMALL = 32 * 10**6  # fits wherever Python runs, and is not worth asking the system about
_ROOT = Path("/")
_limit: int | None = None


class MemoryLimitError(MemoryError, ValueError):
    """A request needs more memory than the limit allows."""


def _parse(limit: float | str) -> int:
    match = re.fullmatch(r"(\d+\.?\d*(?:E\+?\d+)?)\s*([KMGT]?)B?", str(limit).strip().upper())
    if not match or not 0 < float(match[1]) < 1e30:
        raise ValueError(f"a memory limit is a number of bytes or text like '32GB', not {limit!r}")
    return int(float(match[1]) * _UNITS[match[2]])


def set_memory_limit(limit: float | str | None) -> None:
    """Set the most memory that one request may need, in bytes or as text such as ``"32GB"``.

    ``None`` restores the default: ``LOWCROSS_MEMORY_LIMIT`` where that is set, else half of the
    memory of the machine, or of the container or batch job if that is less.
    """
    global _limit
    _limit = None if limit is None else _parse(limit)


def memory_limit() -> int:
    """The current limit, in bytes."""
    if _limit is not None:
        return _limit
    if text := os.environ.get("LOWCROSS_MEMORY_LIMIT"):
        return _parse(text)
    return min(_installed(), *_cgroup_limits(), _job_limit()) // 2


def _installed() -> int:
    with suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(AttributeError, ImportError, OSError):  # Windows
        return library("psutil").virtual_memory().total
    return _ASSUMED


def _cgroup_limits() -> Iterator[int]:
    """The limits of this process's Linux control group, and of every group around that."""
    group = "/"
    with suppress(OSError):
        listed = (_ROOT / "proc/self/cgroup").read_text()
        version_1 = re.search(r"^\d+:[^:]*\bmemory\b[^:]*:(.*)", listed, re.MULTILINE)
        if found := version_1 or re.search(r"^0::(.*)", listed, re.MULTILINE):
            group = found[1]
    inner = PurePosixPath(group.lstrip("/"))
    for each in (inner, *inner.parents):  # a container sees its own group at the top
        for file in (f"{each}/memory.max", f"memory/{each}/memory.limit_in_bytes"):
            with suppress(ValueError, OSError):
                yield int((_ROOT / "sys/fs/cgroup" / file).read_text())


def _job_limit() -> int:
    """What Slurm granted, for clusters that enforce it without control groups."""

    def number(name: str) -> int:
        value = os.environ.get(f"SLURM_{name}", "")
        return int(value) if value.isdecimal() else 0

    mebibytes = number("MEM_PER_NODE") or number("MEM_PER_CPU") * number("CPUS_ON_NODE")
    return mebibytes * 2**20 or _installed()


def require(nbytes: float, what: str) -> None:
    """Raise MemoryLimitError if ``what`` needs more than the limit."""
    if nbytes < _SMALL and _limit is None and not os.environ.get("LOWCROSS_MEMORY_LIMIT"):
        return
    limit = memory_limit()
    if limit < nbytes:
        raise MemoryLimitError(
            f"{what} needs about {min(nbytes, 1e300) / 1e9:.3g} GB, more than the memory limit of "
            f"{limit / 1e9:.3g} GB; raise it with lowcross.set_memory_limit or "
            "LOWCROSS_MEMORY_LIMIT"
        )
