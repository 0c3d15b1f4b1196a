"""A model and a task, joined."""

import warnings
from collections.abc import Collection, Iterable, Sequence
from copy import copy
from dataclasses import replace
from itertools import chain, repeat
from os import PathLike
from typing import TypeVar

from atros.audio import Audio
from atros.base.errors import AtrosWarning, StrPath, blame, require
from atros.base.native import Floats
from atros.decoding.engine import BaseRecognizer, Engine, engine_of
from atros.decoding.homophones import warn_of_homophones
from atros.decoding.recordings import decode_blocks, decode_scores
from atros.live.events import Timeouts
from atros.model import Model
from atros.profile import Profile
from atros.result import Result, Seconds
from atros.stream import Stream
from atros.task import Task

T = TypeVar("T")


class Recognizer(BaseRecognizer):
    """Turns speech into results. It never changes, so threads can share it; each stream holds its own state."""

    def __init__(
        self,
        task: Task | StrPath,
        model: Model | StrPath | None = None,
        *,
        lexicon: StrPath | Sequence[StrPath] | None = None,
        profile: Profile | StrPath | None = None,
        rescore: Task | StrPath | None = None,
        **settings: float | bool,
    ) -> None:
        """`task` and `model` may each be a path, a name or a loaded object. The default model is English.

        `lexicon` is one dictionary file or several, which add pronunciations. `profile` adapts the model to a voice.
        `rescore` is a larger language model, which chooses among the sentences that the search has found. Any further
        keyword is a setting of the search, as in `beam=80`.
        """
        task = task if isinstance(task, Task) else Task.load(task)
        rescore = rescore if rescore is None or isinstance(rescore, Task) else Task.load(rescore)
        if rescore:
            _check_rescoring(task, rescore)
        self._engine = Engine(task, Model.load(model, lexicon), settings, rescore=rescore)
        warn_of_homophones(task, self._engine.lexicon)
        if profile is not None:
            self._engine = self._engine.with_profile(profile)

    @property
    def task(self) -> Task:
        """What it listens for."""
        return self._engine.task

    @property
    def model(self) -> Model:
        """Its model, with the profile applied."""
        return self._engine.model

    def decode(self, audio: Audio, *, sample_rate: int | None = None, channel: int | None = None) -> Result:
        """Recognise one utterance.

        `audio` is a path, a binary file, the bytes of a file, or bare samples: int16 bytes or a NumPy array. Bare
        samples need their `sample_rate`. Integers use the full scale of their type, and floats run from -1 to 1.
        Channels are mixed unless `channel` chooses one, counting from 1. All other methods take audio in this way.
        """
        return decode_blocks(self._engine, self._engine.frames.blocks(audio, sample_rate, channel))

    def decode_scores(self, scores: Floats) -> Result:
        """Recognise one utterance from the log scores of your own network, a row a frame. See `Model.for_scores`."""
        return decode_scores(self._engine, scores)

    def decode_speaker(
        self, recordings: Iterable[Audio], *, sample_rate: int | None = None, channel: int | None = None
    ) -> list[Result]:
        """Recognise several utterances of one speaker. A first pass adapts the model to the voice for the second."""
        from atros.adaptation.speaker import decode_twice
        from atros.audio.spool import Spool

        with Spool() as spool:
            for audio in _several(recordings, "recordings"):
                spool.append(self._engine.frames.samples(audio, sample_rate, channel))
            return decode_twice(self._engine, spool)

    def decode_long(self, audio: Audio, *, sample_rate: int | None = None, channel: int | None = None) -> list[Result]:
        """Recognise a recording of any length and any number of speakers, with a result for each piece of speech."""
        from atros.adaptation.long_recordings import decode_long

        return decode_long(self._engine, self._engine.frames.blocks(audio, sample_rate, channel))

    def adapt(
        self,
        recordings: Iterable[Audio],
        texts: Iterable[str | None] | None = None,
        *,
        sample_rate: int | None = None,
        channel: int | None = None,
        methods: Collection[str] | None = None,
    ) -> Profile:
        """Learn a voice from about a minute of it. A recording without a text is recognised with the task.

        `methods` chooses among `vtln`, `fmllr`, `mllr` and `map`. A neural model takes only `vtln`.
        """
        from atros.adaptation.speaker import adapt

        samples = (
            self._engine.frames.samples(audio, sample_rate, channel) for audio in _several(recordings, "recordings")
        )
        known = chain(_several(texts or (), "texts"), repeat(None))
        return adapt(self._engine, zip(samples, known, strict=False), methods and list(_several(methods, "methods")))

    def stream(
        self,
        sample_rate: int | None = None,
        *,
        channel: int | None = None,
        wake: "str | Iterable[str] | Recognizer | None" = None,
        profile: Profile | StrPath | None = None,
        endpoints: bool = True,
        complete_timeout: Seconds | None = None,
        incomplete_timeout: Seconds | None = None,
        no_input_timeout: Seconds | None = None,
        max_speech_timeout: Seconds | None = None,
    ) -> Stream:
        """Start a stream, for audio that arrives in chunks. Its rate is the model's unless another is given.

        With `wake`, only what follows one of these phrases counts. Without `endpoints`, all the audio is one utterance.
        The timeouts are in seconds: the pause that ends a complete sentence, the pause that ends an incomplete one, the
        wait for any speech, and the longest utterance.
        """
        timeouts = Timeouts(complete_timeout, incomplete_timeout, no_input_timeout, max_speech_timeout)
        rate = self.model.front_end.sample_rate if sample_rate is None else sample_rate
        engine = self._engine if profile is None else self._engine.with_profile(profile)
        return Stream(engine, rate, None if wake is None else self._waker(wake), timeouts, endpoints, channel)

    def _waker(self, wake: "str | Iterable[str] | Recognizer") -> Engine:
        if isinstance(wake, Recognizer):
            require(wake.task.spotting, "a recognizer that wakes needs keywords for its task; see Task.from_keywords")
            return engine_of(wake)
        keywords = Task.from_keywords(wake, self.task.language or self.model.language or "en")
        return self._engine.with_task(replace(keywords, pronunciations=self.task.pronunciations))


def with_nbest(recognizer: Recognizer, count: int) -> Recognizer:
    """For our own shells. It shares the network and its searches."""
    other = copy(recognizer)
    other._engine = engine_of(recognizer).with_nbest(count)  # noqa: SLF001
    return other


def _check_rescoring(task: Task, larger: Task) -> None:
    with blame(larger.path):
        require(larger.transducer.is_open_ended, "this is a grammar, which cannot rescore; give an n-gram")
    words = task.transducer.word_labels.keys()
    lacking = len(words - larger.transducer.word_labels.keys())
    if lacking > len(words) / 10:
        message = f"the rescoring model lacks {lacking} of the task's {len(words)} words, and will avoid them"
        warnings.warn(message, AtrosWarning, stacklevel=3)


def _several(items: Iterable[T], name: str) -> Iterable[T]:
    require(not isinstance(items, str | bytes | PathLike), f"{name} must be a list; put a single one in brackets")
    return items
