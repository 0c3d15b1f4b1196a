"""Estimates how much of a worker's time its streams need, so that it can refuse one too many."""

import asyncio
import os
import time

from atros.result import Seconds
from atros.serve.metrics import Metrics

_TICK = 0.1  # all are in seconds
_MEMORY = 2.0
_LAG_WHEN_FULL = 0.03
_SPARE_STREAMS = 2  # so that the cost of the server itself is not put down to its first few streams
_LEAST_LIVE_STREAMS = 0.5


class LoadMeter:
    """It learns the cost of one stream, so that a burst of callers counts before their load has shown."""

    def __init__(self, metrics: Metrics) -> None:
        self.audio: Seconds = 0.0  # that live streams have sent since the last tick
        self._metrics = metrics
        self._busy = 0.0  # these three are moving averages
        self._streams = 0.0
        self._audio_rate = 0.0

    def needed_by(self, streams: float) -> float:
        """The share of the worker's time. Without live audio it is zero, since nothing has to be on time."""
        if self._audio_rate < _LEAST_LIVE_STREAMS:
            return 0.0
        # A client that sends faster than real time gives way to the others, so it counts as many cheap streams.
        return streams * self._busy / (max(self._streams, self._audio_rate) + _SPARE_STREAMS)

    async def run(self) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        own_cores = cores / self._metrics.workers
        while True:
            started, loop_cpu, all_cpu = time.monotonic(), time.thread_time(), time.process_time()
            await asyncio.sleep(_TICK)
            elapsed = time.monotonic() - started
            lag = max(elapsed - _TICK, 0)
            loop_share = (time.thread_time() - loop_cpu) / elapsed
            cores_share = (time.process_time() - all_cpu) / elapsed / own_cores
            lateness = min(lag / _LAG_WHEN_FULL, 1)  # only this shows that other programs have taken the core
            self._metrics.observe("loop_lag_seconds", lag)
            self.record(elapsed, max(loop_share, cores_share, lateness))

    def record(self, elapsed: Seconds, busy: float) -> None:
        streams = self._metrics.own("streams")
        weight = min(elapsed / _MEMORY, 1)
        self._busy += weight * (busy - self._busy)
        self._streams += weight * (streams - self._streams)
        self._audio_rate += weight * (self.audio / elapsed - self._audio_rate)
        self._metrics.add("live_audio_seconds", self.audio)
        self._metrics.set("load", self.needed_by(streams))
        self.audio = 0.0
