"""No reported time includes compilation. The time here is a number that the tests move."""

from types import SimpleNamespace

import pytest
from numba.core.registry import CPUDispatcher

import lowcross as lc
from lowcross._support import clock
from lowcross.kernels.jit import jit, leaf


@pytest.fixture
def wall(monkeypatch):
    wall = SimpleNamespace(seconds=0.0)
    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=lambda: wall.seconds))
    monkeypatch.setattr(clock, "_lost", 0.0)
    return wall


def test_overlapping_pauses_count_once(wall):
    wall.seconds += 1
    with clock.paused():
        wall.seconds += 10
        with clock.paused():
            wall.seconds += 100
        assert clock.now() == 1
    wall.seconds += 2
    assert clock.now() == 3


@pytest.mark.parametrize("decorator", [jit, leaf])
def test_the_clock_stops_for_the_compiler(decorator, wall, monkeypatch):
    compile_for = CPUDispatcher._compile_for_args

    def slowly(*arguments):
        wall.seconds += 20
        return compile_for(*arguments)

    monkeypatch.setattr(CPUDispatcher, "_compile_for_args", slowly)
    assert decorator(lambda x: x + 1)(1) == 2
    assert (wall.seconds, clock.now()) == (20, 0)


def test_results_read_that_clock(wall):
    system = lc.generators.halfspaces(60, m=40, seed=0)
    start = lc.partition(system, 4, seed=0)
    results = [start, lc.refine(system, start, effort=0.01), lc.baselines.matousek(system, 4)]
    results += [lc.spanning_path(system, effort=0.01), lc.halve(system)]
    assert [result.seconds for result in results] == [0] * 5
