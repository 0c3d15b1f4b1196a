"""Runs the workers as forks of the process that loaded the tasks, so that they share its memory."""

import os
import signal
import time
import traceback
import warnings
from collections.abc import Callable
from typing import NoReturn

from atros.base.errors import AtrosWarning
from atros.serve.metrics import Metrics

_RESTART_DELAY = 0.5  # seconds, or a worker that cannot start would take a whole core


class Supervisor:
    """It replaces a worker that dies, and passes SIGTERM and SIGINT on. `close_ports` closes its own copies of them."""

    def __init__(self, work: Callable[[int], None], close_ports: Callable[[], None], metrics: Metrics) -> None:
        self._work = work
        self._close_ports = close_ports
        self._metrics = metrics
        self._workers: dict[int, int] = {}  # by process id
        self._stops = {signal.SIGTERM, signal.SIGINT}

    def run(self) -> None:
        """Signals are blocked and then waited for, so that none can come between a fork and the note of its id."""
        signals = {*self._stops, signal.SIGCHLD}
        self._usual_mask = signal.pthread_sigmask(signal.SIG_BLOCK, signals)
        for worker in range(self._metrics.workers):
            self._start(worker)
        stop = None
        while self._workers:
            if (received := signal.sigwait(signals)) in self._stops:
                stop = received
                self._close_ports()
                for process in self._workers:
                    os.kill(process, stop)
            self._reap(replace=stop is None)
        signal.pthread_sigmask(signal.SIG_SETMASK, self._usual_mask)
        if stop:
            signal.raise_signal(stop)  # as a server without workers ends

    def _reap(self, replace: bool) -> None:
        for process, worker in list(self._workers.items()):
            has_ended, status = os.waitpid(process, os.WNOHANG)
            if not has_ended:
                continue
            del self._workers[process]
            self._metrics.clear_gauges(worker)
            if replace:
                cause = f"worker {worker} ended with status {os.waitstatus_to_exitcode(status)}, and is replaced"
                warnings.warn(f"{cause} (process {process})", AtrosWarning, stacklevel=1)
                self._metrics.use_row(worker)
                self._metrics.add("worker_restarts")
                time.sleep(_RESTART_DELAY)
                self._start(worker)

    def _start(self, worker: int) -> None:
        self._workers[os.fork() or self._be_worker(worker)] = worker

    def _be_worker(self, worker: int) -> NoReturn:
        """It never returns into the code that its parent was running."""
        try:
            signal.pthread_sigmask(signal.SIG_SETMASK, self._usual_mask)
            self._metrics.use_row(worker)
            self._work(worker)
            os._exit(0)
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(1)
