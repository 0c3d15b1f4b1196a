"""Decodes recordings in groups: by speaker to adapt, and on threads or on a cluster."""

import io
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from itertools import chain, groupby, islice
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, TypeAlias

import atros
from atros.base import workers
from atros.base.errors import AtrosError
from atros.cli.batch import Batch, Outcomes, Report, attempt, on_threads, timed
from atros.cli.inputs import Recording
from atros.cli.options import Loader
from atros.decoding.engine import engine_of
from atros.result import Result

if TYPE_CHECKING:
    from atros.audio import Audio
    from atros.base.native import Floats

Group: TypeAlias = dict[int, Recording]  # by place in the batch
Method: TypeAlias = Callable[["atros.Recognizer", Group], Outcomes[Result]]

_IN_A_CLUSTER_JOB = 8  # a short utterance takes less time to decode than to schedule
_SHORT_BYTES, _SHORT_IN_A_RUN = 1 << 16, 16
_RUNS_FOR_A_THREAD = 4  # at least, so that the threads end together
_BLOCKS_AHEAD = 3  # enough to reach the end of a short recording; a small file of silence can be a long one
_LOADING = Lock()


def decode_all(
    recognizer: "atros.Recognizer",
    load: Loader,
    recordings: Sequence[Recording],
    *,
    adapt: bool,
    segment: bool = False,
    jobs: int,
    cluster: str | None,
    json_errors: bool = False,
) -> Batch[Result]:
    """A cluster's workers `load` their own recognizers. Loading `recognizer` has already reported any faults."""
    method: Method
    groups: Iterable[Group]
    if segment:
        method = _segmented
        groups = _in_runs(recordings, 1)
    elif adapt:
        method = _adapted
        groups = _by_speaker(recordings)
    elif cluster or engine_of(recognizer).defers_results:  # a hub model is too slow to keep results back for
        method = _one_by_one
        groups = _in_runs(recordings, _IN_A_CLUSTER_JOB if cluster else 1)
    else:
        method = _read_first
        groups = _short_ones_in_runs(recordings, jobs)
    if cluster:
        reports = _on_cluster(cluster, load, method, list(groups))
    else:
        reports = on_threads(partial(method, recognizer), groups, jobs)
    return Batch([recording.utterance for recording in recordings], reports, json_errors)


def _in_runs(recordings: Sequence[Recording], size: int) -> list[Group]:
    return [dict(enumerate(recordings[first : first + size], first)) for first in range(0, len(recordings), size)]


def _short_ones_in_runs(recordings: Sequence[Recording], jobs: int) -> Iterator[Group]:
    size = min(_SHORT_IN_A_RUN, len(recordings) // (_RUNS_FOR_A_THREAD * jobs)) or 1
    for is_short, neighbours in groupby(enumerate(recordings), lambda pair: _is_short(pair[1])):
        while run := dict(islice(neighbours, size if is_short else 1)):
            yield run


def _is_short(recording: Recording) -> bool:
    """A pipe, which has no size, is not."""
    with suppress(OSError):
        return isinstance(recording.audio, Path) and 0 < recording.audio.stat().st_size <= _SHORT_BYTES
    return False


def _by_speaker(recordings: Sequence[Recording]) -> list[Group]:
    groups: dict[str | int, Group] = {}
    for place, recording in enumerate(recordings):
        groups.setdefault(recording.utterance.speaker or place, {})[place] = recording
    return list(groups.values())


def _one_by_one(recognizer: "atros.Recognizer", group: Group) -> Outcomes[Result]:
    model_rate = recognizer.model.front_end.sample_rate

    def decode(recording: Recording) -> Result:
        return engine_of(recognizer).decode(recording.blocks(model_rate))

    return {place: attempt(recording.utterance, decode, recording) for place, recording in group.items()}


def _read_first(recognizer: "atros.Recognizer", group: Group) -> Outcomes[Result]:
    """Decoding empties the processor's caches, so short files are quicker to read together than each in its turn."""
    if len(group) == 1:
        return _one_by_one(recognizer, group)

    def read(recording: Recording) -> "Iterator[Floats]":
        blocks = recording.blocks(recognizer.model.front_end.sample_rate)
        return chain(list(islice(blocks, _BLOCKS_AHEAD)), blocks)

    decode = engine_of(recognizer).decode
    sounds = {place: attempt(recording.utterance, read, recording) for place, recording in group.items()}
    return {
        place: sound if isinstance(sound, AtrosError) else attempt(group[place].utterance, decode, sound)
        for place, sound in sounds.items()
    }


def _segmented(recognizer: "atros.Recognizer", group: Group) -> Outcomes[Result]:
    from atros.adaptation.long_recordings import decode_long

    def decode(recording: Recording) -> list[Result]:
        return decode_long(engine_of(recognizer), recording.blocks(recognizer.model.front_end.sample_rate))

    return {place: attempt(recording.utterance, decode, recording) for place, recording in group.items()}


def _adapted(recognizer: "atros.Recognizer", group: Group) -> Outcomes[Result]:
    model_rate = recognizer.model.front_end.sample_rate
    failures: Outcomes[Result] = {}

    def readable() -> "Iterator[Audio]":  # lazily, as a speaker's samples may not fit in memory
        for place, recording in group.items():
            samples = attempt(recording.utterance, recording.samples, model_rate)
            if isinstance(samples, AtrosError):
                failures[place] = samples
            else:
                yield samples

    try:
        results = recognizer.decode_speaker(readable(), sample_rate=model_rate)
    except AtrosError as error:
        return dict.fromkeys(group, error) | failures
    return dict(zip((place for place in group if place not in failures), results, strict=True)) | failures


def _on_cluster(address: str, load: Loader, method: Method, groups: list[Group]) -> Iterator[Report[Result]]:
    job = partial(_decode_on_worker, load.from_anywhere(), os.urandom(16), method)
    with workers.cluster(address, "run the command again") as pool:
        for group, report in zip(groups, pool.map(job, map(_to_send, groups)), strict=True):
            _restore_names(group, report)
            yield report


def _decode_on_worker(load: Loader, run: bytes, method: Method, group: Group) -> Report[Result]:
    with _LOADING:
        recognizer = _loaded(load, run)
    return timed(partial(method, recognizer), group)


@lru_cache(maxsize=2)
def _loaded(load: Loader, run: bytes) -> "atros.Recognizer":
    """Each run loads again, since a worker outlives the run, and the files may change before the next."""
    return load()


def _to_send(group: Group) -> Group:
    def portable(recording: Recording) -> Recording:
        audio = recording.audio
        if isinstance(audio, AtrosError):
            return recording
        return recording._replace(audio=audio.absolute() if isinstance(audio, Path) else io.BytesIO(audio.read()))

    return {place: portable(recording) for place, recording in group.items()}


def _restore_names(group: Group, report: Report[Result]) -> None:
    """Errors name a file as the user did."""
    for place, outcome in report.outcomes.items():
        audio = group[place].audio
        if isinstance(outcome, AtrosError) and isinstance(audio, Path) and outcome.path == audio.absolute():
            outcome.path = audio
