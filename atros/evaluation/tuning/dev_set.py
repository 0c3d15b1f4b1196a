"""The development set: labelled recordings that are decoded under one set of settings after another."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any, NamedTuple, Self, TypeAlias

from atros.audio import Audio
from atros.base.errors import AtrosWarning, require
from atros.base.native import Floats
from atros.base.workers import threads
from atros.decoding.engine import BaseEngine, Engine, engine_class, engine_of
from atros.decoding.frames import AudioInfo
from atros.evaluation.tuning.error_metric import ErrorMetric, Tally, Verdict
from atros.formats.corpora.corpus import Utterance
from atros.recognizer import Recognizer
from atros.result import Result
from atros.search.settings import Settings
from atros.task import Task

Progress: TypeAlias = Callable[[Iterable[Result], int], Iterable[Result]]  # takes the results and their number


class Example(NamedTuple):
    """A labelled recording, with all the work done that no setting changes."""

    utterance: Utterance
    frames: Floats  # features, or a network's scores
    audio: AudioInfo

    @classmethod
    def of(cls, recognizer: Recognizer, utterance: Utterance, audio: Audio, sample_rate: int | None = None) -> Self:
        source = engine_of(recognizer).searching("be tuned").frames
        return cls(utterance, *source.utterance(source.samples(audio, sample_rate)))


class DevSet:
    def __init__(
        self, engine: BaseEngine, metric: ErrorMetric, examples: Sequence[Example], jobs: int, progress: Progress
    ) -> None:
        require(engine.rescore is None, "tuning is for the first pass; leave out the rescoring")
        self.task = engine.task
        self.metric = metric
        self.initial = engine.settings
        self.held = engine.changes
        self._model = engine.model
        self._examples = examples
        self._jobs = jobs
        self._progress = progress
        self.defaults = self._engine(replace(self.task, settings={}), {}).settings
        self.notes: list[str] = []
        self._runs: dict[Settings, tuple[list[Verdict], float]] = {}

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def changed(self, settings: Settings, changes: Mapping[str, float]) -> Settings:
        """Held settings are not changed."""
        return settings.changed({name: value for name, value in changes.items() if name not in self.held})

    def decode(self, settings: Settings) -> Iterator[tuple[Utterance, Result]]:
        engine = self._engine(self.task, asdict(_without_threshold(settings)))

        def recognise(example: Example) -> Result:
            return engine.decode_frames(engine.new_search(), example.frames, example.audio)

        with threads(self._jobs) as workers:
            results = self._progress(workers.map(recognise, self._examples), len(self._examples))
            yield from zip((example.utterance for example in self._examples), results, strict=True)

    def verdicts(self, settings: Settings) -> list[Verdict]:
        return self._run(settings)[0]

    def tally(self, settings: Settings) -> Tally:
        verdicts, hmms_a_frame = self._run(settings)
        return Tally(
            errors=sum(one.errors for one in verdicts),
            wrongly_rejected=sum(one.is_useful and not one.is_accepted(settings.sensitivity) for one in verdicts),
            wrongly_accepted=sum(one.is_unwanted and one.is_accepted(settings.sensitivity) for one in verdicts),
            hmms_a_frame=hmms_a_frame,
        )

    def _run(self, settings: Settings) -> tuple[list[Verdict], float]:
        settings = _without_threshold(settings)
        if settings not in self._runs:
            verdicts = []
            hmms = frames = 0
            for utterance, result in self.decode(settings):
                verdicts.append(self.metric.verdict(utterance, result))
                hmms += result.counters["hmms_updated"]
                frames += result.counters["frames"]
            self._runs[settings] = verdicts, hmms / max(frames, 1)
        return self._runs[settings]

    def _engine(self, task: Task, changes: dict[str, Any]) -> Engine:
        with warnings.catch_warnings(action="ignore", category=AtrosWarning):  # the first engine has given them
            return engine_class(task, self._model)(task, self._model, changes).searching("be tuned")


def _without_threshold(settings: Settings) -> Settings:
    """Every result then keeps its meaning, and one decoding serves all sensitivities."""
    return replace(settings, sensitivity=1.0, nbest=0)
