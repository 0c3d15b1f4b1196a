"""What the server counts, and its report for Prometheus.

The counts are in memory that all workers share, so that any of them can answer for the whole server. Each worker writes
only its own row, from its event loop, and so there are no locks. prometheus_client's own way to share needs a folder of
files, and a variable that is set before it is imported.
"""

import mmap
from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate

import numpy as np
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from atros.result import NO_SPEECH, Result, Seconds
from atros.serve.limits import STATUS

_BOUNDS = 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0
_BUCKETS = *map(str, _BOUNDS), "+Inf"

_GAUGES = {
    "streams": "WebSockets, Wyoming connections and uploads that are open.",
    "load": "The share of a worker's time that its open streams need.",
}
_COUNTERS = {
    "opened_streams": "Streams that were let in.",
    "live_audio_seconds": "Audio that live streams have sent.",
    "accepted_utterances": "Utterances that were accepted.",
    "worker_restarts": "Workers that died and were replaced.",
}
_BY_REASON = {
    "refusals": ("Requests and streams that ended in an error, by its code.", tuple(STATUS)),
    "rejected_utterances": ("Utterances that were not accepted.", ("no_speech", "incomplete", "invalid", "doubtful")),
}
_HISTOGRAMS = {
    "final_latency_seconds": "From reading the audio that ends a live utterance to having its result.",
    "recording_latency_seconds": "From having all of an upload or a Wyoming utterance to having its result.",
    "loop_lag_seconds": "How late the event loop is, which is how long audio waits to be read.",
}
_ROW = np.dtype(
    [(name, "f8") for name in (*_GAUGES, *_COUNTERS)]
    + [(name, [(reason, "f8") for reason in reasons]) for name, (_, reasons) in _BY_REASON.items()]
    + [(name, [("counts", "f8", len(_BUCKETS)), ("sum", "f8")]) for name in _HISTOGRAMS]
)


class Metrics(Collector):
    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._rows = np.frombuffer(mmap.mmap(-1, workers * _ROW.itemsize), _ROW)
        self._own = self._rows[0]

    def use_row(self, worker: int) -> None:
        self._own = self._rows[worker]

    def clear_gauges(self, worker: int) -> None:
        """For a worker that has died. Its counters stay, since they must never fall."""
        for name in _GAUGES:
            self._rows[worker][name] = 0

    def total(self, name: str) -> float:
        return float(self._rows[name].sum())

    def own(self, name: str) -> float:
        return float(self._own[name])

    def set(self, name: str, value: float) -> None:
        self._own[name] = value

    def add(self, name: str, amount: float = 1) -> None:
        self._own[name] += amount

    def count_refusal(self, code: str) -> None:
        self._own["refusals"][code] += 1

    def count_utterance(self, result: Result) -> None:
        if result.accepted:
            self.add("accepted_utterances")
        else:
            self._own["rejected_utterances"][_kind_of_rejection(result)] += 1

    def observe(self, name: str, seconds: Seconds) -> None:
        histogram = self._own[name]
        histogram["counts"][bisect_left(_BOUNDS, seconds)] += 1
        histogram["sum"] += seconds

    def collect(self) -> Iterator[Metric]:
        rows = self._rows.copy()
        for name, about in _GAUGES.items():
            gauge = GaugeMetricFamily(f"atros_{name}", about, labels=["worker"])
            for worker, value in enumerate(rows[name]):
                gauge.add_metric([str(worker)], value)
            yield gauge
        for name, about in _COUNTERS.items():
            yield CounterMetricFamily(f"atros_{name}", about, rows[name].sum())
        for name, (about, reasons) in _BY_REASON.items():
            counter = CounterMetricFamily(f"atros_{name}", about, labels=["reason"])
            for reason in reasons:
                counter.add_metric([reason], rows[name][reason].sum())
            yield counter
        for name, about in _HISTOGRAMS.items():
            buckets = list(zip(_BUCKETS, accumulate(rows[name]["counts"].sum(axis=0)), strict=True))
            yield HistogramMetricFamily(f"atros_{name}", about, buckets, rows[name]["sum"].sum())


def _kind_of_rejection(result: Result) -> str:
    """A reason itself quotes the speaker's words, and a label must have few values."""
    if result.reason == NO_SPEECH:
        return "no_speech"
    if not result.complete:
        return "incomplete"
    return "doubtful" if result.confidence else "invalid"
