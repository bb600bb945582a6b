"""Work that is shared among threads."""

import threading

import numpy as np
import pytest

from gips.parallel import Work


def on_threads(work, task, items, allowed=True):
    with work.on_threads("Squaring", task, items, allowed=allowed) as results:
        return list(results)


def test_results_come_in_order_and_each_is_counted():
    told = []
    work = Work(3, lambda *progress: told.append(progress))
    assert on_threads(work, lambda number: number**2, range(50)) == [number**2 for number in range(50)]
    assert told == [("Squaring", done, 50) for done in range(1, 51)]


def test_another_thread_works_under_the_callers_numpy_settings():
    both_at_work = threading.Barrier(2, timeout=60)

    def setting(_):
        both_at_work.wait()
        return np.geterr()["divide"]

    with np.errstate(divide="raise"):
        assert on_threads(Work(2), setting, range(2)) == ["raise", "raise"]


@pytest.mark.parametrize(("cores", "allowed"), [(1, True), (2, False)])
def test_work_stays_on_this_thread_unless_it_may_be_shared(cores, allowed):
    threads = on_threads(Work(cores), lambda _: threading.get_ident(), range(50), allowed)
    assert set(threads) == {threading.get_ident()}


def test_a_failure_reaches_the_caller_and_leaves_no_thread_reading():
    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        on_threads(Work(2), lambda number: 1 / number, [3, 2, 1, 0])
    assert set(threading.enumerate()) <= before
