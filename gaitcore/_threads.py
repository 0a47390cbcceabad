"""The package's one thread pool, which is safe to use after `fork` and from callers' own threads."""

import operator
import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeVar

from gaitcore._errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

Result = TypeVar("Result")

_pool: "ThreadPoolExecutor | None" = None
_lock = threading.Lock()
_local = threading.local()


def worker_count(workers: int | None) -> int:
    """How many threads a job may use: `workers`, or every core that the process may run on.

    A job that is already on the pool gets one, since a pool whose threads wait for each other deadlocks.
    """
    if workers is not None:
        workers = checked_workers(workers)
    if getattr(_local, "sharing", False):
        return 1
    return _cores() if workers is None else workers


def checked_workers(workers: Any) -> int:
    """`workers` as an int, or an `InputError`."""
    if isinstance(workers, bool) or not hasattr(workers, "__index__") or workers < 1:
        raise InputError(f"workers is {workers!r}; give a whole number from 1 up, or None for every core")
    return operator.index(workers)


def pool() -> "ThreadPoolExecutor":
    """The shared pool, with a thread for each core. Ask for it each time: a forked child has its own."""
    global _pool
    if _pool is None:
        from concurrent.futures import ThreadPoolExecutor

        with _lock:
            if _pool is None:
                _pool = ThreadPoolExecutor(_cores(), "gaitcore", initializer=_mark_pool_thread)
    return _pool


def run_all(tasks: Sequence[Callable[[], Result]], workers: int) -> list[Result]:
    """Run the tasks on up to `workers` threads, and return their results in order.

    The calling thread takes tasks too, so the job advances even while the pool is busy with another's.
    """
    results: list[Any] = [None] * len(tasks)
    waiting = list(enumerate(tasks))[::-1]

    def drain() -> None:
        try:
            while True:
                try:
                    index, task = waiting.pop()
                except IndexError:
                    return
                results[index] = task()
        finally:
            waiting.clear()  # after a failure or an interrupt, the other threads start nothing new

    started = []
    try:
        for _ in range(min(workers, len(tasks)) - 1):
            started.append(pool().submit(drain))
    except RuntimeError:
        pass  # The interpreter is shutting down, or has no more threads to give: work alone.

    was_sharing, _local.sharing = getattr(_local, "sharing", False), True
    try:
        drain()
    finally:
        _local.sharing = was_sharing
        # Wait even after a failure, for the others may still be writing to the caller's arrays.
        errors = [future.exception() for future in started if not future.cancel()]
    for error in errors:
        if error is not None:
            raise error
    return results


def in_order(tasks: Iterable[Callable[[], Result]], threads: int) -> Generator[Result]:
    """The results of the tasks, with a few of them running ahead on the pool."""
    if threads == 1:
        yield from (task() for task in tasks)
        return
    running: deque[Future[Result]] = deque()
    try:
        for task in tasks:
            try:
                running.append(pool().submit(task))
            except RuntimeError:  # as in `run_all`
                while running:
                    yield running.popleft().result()
                yield task()
            if len(running) > threads + 2:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        for future in running:
            future.cancel()


def begin(task: Callable[[], Result], workers: int) -> Callable[[], Result]:
    """Start a task on the pool, if the job may use it, and return the function that gives its result."""
    if workers > 1:
        with suppress(RuntimeError):  # as in `run_all`
            return pool().submit(task).result
    return task


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _mark_pool_thread() -> None:
    _local.sharing = True


def _forget_pool() -> None:
    """Threads do not survive `fork`, and the lock may have been held by one of them."""
    global _pool, _lock, _local
    _pool, _lock, _local = None, threading.Lock(), threading.local()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_pool)
