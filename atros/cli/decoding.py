"""Decodes recordings in groups: by speaker to adapt, and on threads or on a cluster."""

import io
import os
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, TypeAlias

import atros
from atros.base import workers
from atros.base.errors import AtrosError
from atros.cli.batch import Batch, Outcome, Report, attempt
from atros.cli.inputs import Recording
from atros.cli.loader import Loader
from atros.decoding.engine import engine_of

if TYPE_CHECKING:
    from atros.audio import Audio

Group: TypeAlias = dict[int, Recording]  # by place in the batch
Way: TypeAlias = Callable[["atros.Recognizer", int | None, Group], dict[int, Outcome]]

_IN_A_CLUSTER_JOB = 8  # a short utterance takes less time to decode than to schedule
_LOADING = Lock()


def decode_all(
    recognizer: "atros.Recognizer",
    load: Loader,
    recordings: Sequence[Recording],
    rate: int | None,
    *,
    adapt: bool,
    segment: bool = False,
    jobs: int,
    cluster: str | None,
    json_errors: bool = False,
) -> Batch:
    """A cluster's workers `load` their own. The caller's has told the faults and warnings of task and model, once."""
    way: Way
    if segment:
        way, groups = _in_pieces, _in_runs(recordings, 1)
    elif adapt:
        way, groups = _together, _by_speaker(recordings)
    else:
        way, groups = _one_by_one, _in_runs(recordings, _IN_A_CLUSTER_JOB if cluster else 1)

    def on_threads() -> Iterator[Report]:
        with workers.threads(jobs) as pool:
            yield from pool.map(partial(_decode, recognizer, rate, way), groups)

    def on_cluster(address: str) -> Iterator[Report]:
        job = partial(_decode_on_worker, load.from_anywhere(), os.urandom(16), rate, way)
        with workers.cluster(address, "run the command again") as pool:
            for group, report in zip(groups, pool.map(job, map(_to_send, groups)), strict=True):
                _restore_names(group, report)
                yield report

    utterances = [recording.utterance for recording in recordings]
    return Batch(utterances, on_cluster(cluster) if cluster else on_threads(), json_errors)


def _in_runs(recordings: Sequence[Recording], size: int) -> list[Group]:
    return [dict(enumerate(recordings[first : first + size], first)) for first in range(0, len(recordings), size)]


def _by_speaker(recordings: Sequence[Recording]) -> list[Group]:
    groups: dict[str | int, Group] = {}
    for place, recording in enumerate(recordings):
        groups.setdefault(recording.utterance.speaker or place, {})[place] = recording
    return list(groups.values())


def _decode(recognizer: "atros.Recognizer", rate: int | None, way: Way, group: Group) -> Report:
    return Report.of(partial(way, recognizer, rate, group))


def _one_by_one(recognizer: "atros.Recognizer", rate: int | None, group: Group) -> dict[int, Outcome]:
    model_rate = recognizer.model.front_end.sample_rate

    def decode(recording: Recording) -> "atros.Result":
        return engine_of(recognizer).decode_blocks(recording.blocks(model_rate, rate))

    return {place: attempt(recording.utterance, decode, recording) for place, recording in group.items()}


def _in_pieces(recognizer: "atros.Recognizer", rate: int | None, group: Group) -> dict[int, Outcome]:
    from atros.adaptation.long_recordings import decode_long

    def decode(recording: Recording) -> "list[atros.Result]":
        return decode_long(engine_of(recognizer), recording.blocks(recognizer.model.front_end.sample_rate, rate))

    return {place: attempt(recording.utterance, decode, recording) for place, recording in group.items()}


def _together(recognizer: "atros.Recognizer", rate: int | None, group: Group) -> dict[int, Outcome]:
    model_rate = recognizer.model.front_end.sample_rate
    failures: dict[int, Outcome] = {}

    def readable() -> "Iterator[Audio]":  # lazily, as a speaker's samples may not fit in memory
        for place, recording in group.items():
            if isinstance(samples := attempt(recording.utterance, recording.samples, model_rate, rate), AtrosError):
                failures[place] = samples
            else:
                yield samples

    try:
        results = recognizer.decode_speaker(readable(), sample_rate=model_rate)
    except AtrosError as error:
        return dict.fromkeys(group, error) | failures
    return dict(zip((place for place in group if place not in failures), results, strict=True)) | failures


def _decode_on_worker(load: Loader, run: bytes, rate: int | None, way: Way, group: Group) -> Report:
    with _LOADING:
        recognizer = _loaded(load, run)
    return _decode(recognizer, rate, way, group)


@lru_cache(maxsize=2)
def _loaded(load: Loader, run: bytes) -> "atros.Recognizer":
    """Once for each process and run: a worker outlives the run, and the files may change before the next."""
    return load()


def _to_send(group: Group) -> Group:
    def portable(recording: Recording) -> Recording:
        if isinstance(audio := recording.audio, AtrosError):
            return recording
        return recording._replace(audio=audio.absolute() if isinstance(audio, Path) else io.BytesIO(audio.read()))

    return {place: portable(recording) for place, recording in group.items()}


def _restore_names(group: Group, report: Report) -> None:
    """Errors name a file as the user did."""
    for place, outcome in report.outcomes.items():
        audio = group[place].audio
        if isinstance(outcome, AtrosError) and isinstance(audio, Path) and outcome.path == audio.absolute():
            outcome.path = audio
