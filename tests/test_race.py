"""The race against the authors' Rust program, with a script that stands in for its binary."""

import shutil
import sys

import pandas as pd
import pytest

import lowcross as lc
from lowcross import experiments as ex
from lowcross.experiments import benchmark

pytestmark = [pytest.mark.book, pytest.mark.skipif(sys.platform == "win32", reason="runs sh")]

CASE = {"family": "grid", "n": 64, "shape": 2.0, "t": 4, "method": "part_at_once"}
REPORT = "Building adjacency took: 7.000s\nElapsed: {}\nIntersections : max -> 3, avg -> 2.5"


@pytest.fixture
def race():
    import race

    return race


@pytest.fixture
def data(tmp_path):
    for folder in ("paper", "results"):
        (tmp_path / folder).mkdir()
    return tmp_path


def stand_in(folder, report, status=0):
    """A program that notes its arguments, keeps the file that it is given, and prints a report."""
    binary = folder / "partitions-rs"
    lines = ["#!/bin/sh", f'echo "$@" >> "{folder}/calls"', f'cp "$7" "{folder}/system.txt"']
    binary.write_text("\n".join([*lines, f"echo '{report}'", f"exit {status}"]), encoding="utf-8")
    binary.chmod(0o755)
    return binary


@pytest.mark.parametrize(
    ("elapsed", "seconds", "turns"), [("4.500s", 4.5, 3), ("250.000ms", 0.25, 9), ("8µs", 8e-6, 9)]
)
def test_both_sides_are_stored_from_one_run(race, data, elapsed, seconds, turns):
    race.race_and_store(stand_in(data, REPORT.format(elapsed)), [CASE], data)

    theirs = pd.read_csv(data / "paper" / "rust.csv").to_dict("records")
    assert theirs == [CASE | {"kappa": 3, "seconds": pytest.approx(seconds), "runs": turns}]
    (ours,) = pd.read_csv(data / "results" / "speed.csv").to_dict("records")
    system = lc.generators.grid(64, 2, seed=0)
    runs = [lc.partition(system, 4, "part_at_once", "paper", seed) for seed in range(turns)]
    assert ours["kappa"] == pd.Series(run.crossing_number for run in runs).median()
    assert ours["runs"] == turns

    calls = (data / "calls").read_text().splitlines()
    assert len(calls) == turns
    assert calls[0].startswith("partition -a ao -t 4 -s ") and calls[0].endswith(" -w 100")
    handed_over = lc.read(data / "system.txt", format="authors")
    assert (handed_over.to_sparse() != system.to_sparse()).nnz == 0


@pytest.mark.parametrize(("report", "status"), [("usage: ls", 0), (REPORT.format("1s"), 101)])
def test_a_program_that_fails_leaves_the_stored_rows(race, data, report, status):
    stored = data / "paper" / "rust.csv"
    shutil.copy(race.DATA / "paper" / "rust.csv", stored)
    with pytest.raises(RuntimeError, match=f"did not report a time.*status {status}"):
        race.race_and_store(stand_in(data, report, status), [CASE], data)
    assert stored.read_bytes() == (race.DATA / "paper" / "rust.csv").read_bytes()
    assert not list((data / "results").iterdir())


def test_the_stored_sides_come_from_one_run():
    same = [*benchmark.SETTING, "runs"]
    assert ex.load("speed")[same].to_dict("records") == ex.paper("rust")[same].to_dict("records")


def test_a_speed_up_is_rounded_down():
    timed = ex.paper("rust")
    timed["seconds"] /= 9.99
    assert set(benchmark.against_rust(timed)["speed-up"]) == {9.9}
