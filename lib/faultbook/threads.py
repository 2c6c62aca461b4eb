"""This machine's cores. Kernels release Python's lock and start no threads of their own: all threads begin here."""

import multiprocessing
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import lru_cache, partial
from typing import TypeVar

import numba
import scipy.linalg  # noqa: F401  Loads the second BLAS, so that the controller finds both.
from threadpoolctl import ThreadpoolController

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_controller = lru_cache(ThreadpoolController)
_thread = threading.local()
# The limit on BLAS is the whole process's, so the first thread to ask sets it and the last to finish lifts it.
_lock, _limit, _askers = threading.Lock(), ExitStack(), [0]


@contextmanager
def one_thread() -> Iterator[None]:
    """Keep BLAS to one thread. Small products are faster so, and round the same on any machine's cores."""
    with _lock:
        if not _askers[0]:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _askers[0] += 1
    try:
        yield
    finally:
        with _lock:
            _askers[0] -= 1
            if not _askers[0]:
                _limit.close()


def is_worker() -> bool:
    """Whether this thread is doing one of several jobs that run side by side."""
    return getattr(_thread, "working", False)


def as_worker(work: Callable[[_Item], _Result], item: _Item) -> _Result:
    """`work(item)` on one core: whatever it would share out, it does in turn."""
    before, _thread.working = is_worker(), True
    try:
        with one_thread():
            return work(item)
    finally:
        _thread.working = before


def each_in_threads(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """As `in_threads`, giving each result in order as soon as it is ready."""
    items = list(items)
    count = 1 if is_worker() else min(numba.get_num_threads(), len(items))
    if count <= 1:
        for item in items:
            with one_thread():
                result = work(item)
            yield result
        return
    pool = ThreadPoolExecutor(count)
    with one_thread():  # threadpoolctl heeds only the thread that set a limit first, which a worker may not be.
        try:
            yield from pool.map(lambda item: as_worker(work, item), items)
        finally:
            pool.shutdown(cancel_futures=True)


def each_in_processes(work: Callable[[_Item], _Result], items: list[_Item]) -> Iterator[_Result]:
    """As `each_in_threads`, for long jobs that are mostly Python. `work` must be a module's own function."""
    if (count := min(numba.get_num_threads(), len(items))) <= 1 or is_worker():
        yield from (as_worker(work, item) for item in items)
        return
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))
    try:
        yield from pool.map(partial(as_worker, work), items)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def in_threads(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    """`work` on each item, in as many threads of this process as NUMBA_NUM_THREADS allows."""
    return list(each_in_threads(work, items))


def in_blocks(work: Callable[[slice], object], count: int, size: int) -> None:
    """Share out `count` rows in blocks of `size`, which do not depend on the number of threads."""
    in_threads(work, [slice(first, min(first + size, count)) for first in range(0, count, size)])
