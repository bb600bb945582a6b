"""How long work is done: on how many cores, and who is told of its progress."""

import gc
import os
import signal
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass, replace
from threading import Thread
from typing import Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[str, int, int], None]
"""Takes what is being done, the steps finished, and the steps in all."""
Step = TypeVar("Step", covariant=True)


class Steps(Protocol[Step]):
    """Items that can be counted before they are made."""

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[Step]: ...


@dataclass(frozen=True)
class Work:
    processes: int = 1
    progress: Progress | None = None
    pool: Executor | None = None

    @contextmanager
    def sharing(self, task: Callable[..., object], *, heavy: bool) -> Iterator["Work"]:
        """Start the other processes now, and keep them for every job of the block. They load `task` meanwhile."""
        if self.pool or not heavy or self.processes == 1:
            yield self
            return
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        pool = ProcessPoolExecutor(self.processes - 1, get_context("spawn"), _start_worker, (gc.get_threshold(),))
        with _closing(pool):
            for _ in range(self.processes - 1):
                pool.submit(callable, task)
            yield replace(self, pool=pool)

    def each(self, label: str, items: Steps[Item]) -> Iterator[Item]:
        return self._counted(label, items, len(items))

    def spread(
        self, label: str, task: Callable[[Item], Result], items: Sequence[Item], *, heavy: bool
    ) -> Iterator[Result]:
        """Each item's result, in order. Starting a process takes about a second, so only `heavy` work is shared.

        Shared tasks and their items must pickle.
        """
        if not (heavy and self.processes > 1 and len(items) > 1):
            yield from self._counted(label, map(task, items), len(items))
            return
        with self.sharing(task, heavy=True) as work:
            assert work.pool
            yield from self._counted(label, _from_both_ends(work.pool, task, items), len(items))

    @contextmanager
    def on_threads(
        self, label: str, task: Callable[[Item], Result], items: Sequence[Item], *, allowed: bool
    ) -> Iterator[Iterator[Result]]:
        """The same for a task that spends its time in SQLite or numpy. Other threads start on it at once."""
        if not (allowed and self.processes > 1 and len(items) > 1):
            yield self._counted(label, map(task, items), len(items))
            return
        context = copy_context()  # numpy keeps its `errstate` there
        with _closing(ThreadPoolExecutor(self.processes - 1)) as pool:
            results = _from_both_ends(pool, lambda item: context.copy().run(task, item), items)
            yield self._counted(label, results, len(items))

    def _counted(self, label: str, items: Iterable[Item], total: int) -> Iterator[Item]:
        for done, item in enumerate(items, start=1):
            yield item
            if self.progress:
                self.progress(label, done, total)


def _from_both_ends(pool: Executor, task: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """The pool works from the last item back, and this thread from the first on, until they meet."""
    futures = [pool.submit(task, item) for item in reversed(items)]

    def finished(item: Item) -> Result:
        future = futures.pop()
        return task(item) if future.cancel() else future.result()

    return map(finished, items)


@contextmanager
def _closing(pool: Executor) -> Iterator[Executor]:
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def ahead(items: Iterator[Item]) -> Iterator[Item]:
    """The same items, each made on another thread while the one before is being used."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = pool.submit(next, items, None)
            yield item


def _start_worker(gc_thresholds: tuple[int, int, int]) -> None:
    """A worker collects garbage as seldom as its parent, and does not outlive it if it is killed."""
    from multiprocessing import parent_process

    def watch() -> None:
        if parent := parent_process():
            parent.join()
        os._exit(1)

    gc.set_threshold(*gc_thresholds)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=watch, daemon=True).start()
