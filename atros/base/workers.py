"""Work done in order, on threads, on local processes or on a Dask cluster."""

import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from atros.base.errors import AtrosError, require

if TYPE_CHECKING:  # it is slow to import, and one thread does not need it
    from concurrent.futures import Executor, Future

T = TypeVar("T")

_SECONDS_TO_CONNECT = 10
_SECONDS_OF_PATIENCE = 30  # with a scheduler that is silent, or has no workers; one that died may be restarting
_SECONDS_BETWEEN_CHECKS = 1
_RESUME = "run the command again, and it resumes"


@dataclass(frozen=True)
class Workers:
    executor: "Executor | None" = None  # None does the work at once, in this thread
    ahead: int = 1  # jobs under way or waiting to be read, which bounds the memory of their results
    check: Callable[[], object] = lambda: None  # called during a long wait; raises to give up

    def map(self, function: Callable[..., T], *columns: Iterable[Any]) -> Iterator[T]:
        if self.executor is None:
            yield from map(function, *columns)
            return
        pending: deque[Future[T]] = deque()
        for arguments in zip(*columns, strict=True):
            pending.append(self.executor.submit(function, *arguments))
            if len(pending) >= self.ahead:
                yield self._result(pending.popleft())
        while pending:
            yield self._result(pending.popleft())

    def _result(self, future: "Future[T]") -> T:
        from concurrent.futures import wait

        while not wait([future], _SECONDS_BETWEEN_CHECKS).done:
            self.check()
        return future.result()


@contextmanager
def threads(count: int) -> Iterator[Workers]:
    if count == 1:
        yield Workers()
        return
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(count)
    try:
        yield Workers(pool, 8 * count)  # enough to keep the others busy while the next in line is a long job
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def processes(count: int | None = None, cure: str = _RESUME) -> Iterator[Workers]:
    """By default, one for each core. `cure` ends the message if one is lost."""
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
    from multiprocessing import get_context

    count = count or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
    if count == 1:
        yield Workers()
        return
    pool = ProcessPoolExecutor(count, get_context("spawn"), initializer=_exit_with_parent)
    try:
        yield Workers(pool, 2 * count)
    except BrokenExecutor as error:
        raise AtrosError(f"a worker process was killed, perhaps for want of memory; {cure}") from error
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _exit_with_parent() -> None:
    """The parent handles Ctrl-C. A worker must not outlive it, however it dies."""
    import signal
    from multiprocessing import parent_process
    from threading import Thread

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(address: str, cure: str = _RESUME) -> Iterator[Workers]:
    """The workers of a Dask scheduler. If one dies, the scheduler gives its jobs to the others."""
    with _connected(address) as client:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker
        from distributed.client import ClosedClientError

        lost = AtrosError(f"the scheduler at {address} was lost; when it is back, {cure}")

        def count_threads() -> int:
            deadline = time.monotonic() + _SECONDS_OF_PATIENCE
            try:
                while not (count := sum(client.nthreads(callback_timeout=_SECONDS_OF_PATIENCE).values())):
                    cause = f"the scheduler at {address} has no workers; start some with `dask worker`, then {cure}"
                    require(time.monotonic() < deadline, cause)
                    time.sleep(_SECONDS_BETWEEN_CHECKS / 4)
            except (OSError, RuntimeError, AttributeError) as error:  # the last two, from a client that has given up
                raise lost from error
            return int(count)

        try:
            yield Workers(client.get_executor(pure=False), 2 * max(count_threads(), 4), count_threads)
        except (CancelledError, ClosedClientError) as error:
            raise lost from error
        except KilledWorker as error:
            raise AtrosError(f"one job killed worker after worker; give them more memory, then {cure}") from error


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    import logging

    try:
        from distributed import Client
    except ImportError as error:
        raise AtrosError("a cluster needs Dask; pip install 'atros[cluster]'") from error
    with ExitStack() as stack:
        stack.callback(logging.disable, logging.root.manager.disable)
        logging.disable()  # Dask logs a traceback for each thing that we report in a sentence
        try:
            client: Any = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise AtrosError(f"no Dask scheduler answers at {address}; start one with `dask scheduler`") from error
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=2)
