import gc
import os
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import lowcross as lc

settings.register_profile(
    "quick",
    max_examples=60,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


def pytest_collection_finish():
    gc.freeze()  # or every collection of garbage looks through all the imported modules again


@pytest.fixture(autouse=True)
def private_cache(tmp_path_factory, monkeypatch):
    """No test reads or writes the user's own runs and downloads."""
    monkeypatch.setenv("LOWCROSS_CACHE", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.delenv("LOWCROSS_RESULTS", raising=False)


@pytest.fixture
def formats():
    """Sample files from other projects, where they lie beside the networks' folder."""
    folder = Path(os.environ.get("LOWCROSS_DATA", "missing/data")).resolve().parent / "formats"
    if not folder.is_dir():
        pytest.skip("no formats folder beside LOWCROSS_DATA")
    return folder


@pytest.fixture
def networks():
    try:
        lc.datasets.edges("facebook")
    except FileNotFoundError:
        pytest.skip("the SNAP networks are not in LOWCROSS_DATA")


@pytest.fixture
def check_estimate():
    """Check that a call is refused under 1/1.5 of its measured peak, and runs under 1.5 times."""

    def check(call):
        tracemalloc.start()
        call()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        lc.set_memory_limit(peak * 1.5)
        call()
        lc.set_memory_limit(peak / 1.5)
        with pytest.raises(lc.MemoryLimitError):
            call()

    yield check
    lc.set_memory_limit(None)


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")

    def load(content, name="f.txt", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return lc.io.load(folder / name, **options)

    return load
