import time

import numba
import pytest

import workbench.chart.compile  # noqa: F401
from workbench.clock import cpu_clock, pause_cpu_clock, resume_cpu_clock


@pytest.fixture
def spend(monkeypatch):
    """The clocks stand still, but for the seconds that a test spends."""
    spent = [0.0]
    monkeypatch.setattr(time, "thread_time", lambda: sum(spent))
    monkeypatch.setattr(time, "process_time", lambda: sum(spent))
    return spent.append


@pytest.mark.parametrize("threads", [1, 2])
def test_nested_pauses_are_left_out_once(spend, threads):
    clock = cpu_clock(threads)
    started = clock()
    spend(1)
    pause_cpu_clock()
    spend(10)
    pause_cpu_clock()
    spend(100)
    resume_cpu_clock()
    resume_cpu_clock()
    spend(2)
    assert clock() - started == pytest.approx(3)


def test_compiling_is_not_counted(spend):
    def step():
        pass

    @numba.extending.overload(step)
    def while_compiling():
        spend(60)
        return lambda: 1

    clock = cpu_clock(1)
    started = clock()
    assert numba.njit(lambda: step())() == 1
    assert time.thread_time() >= 60
    assert clock() == pytest.approx(started)
