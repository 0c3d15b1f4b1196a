"""A model and a task, joined."""

import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from itertools import chain, repeat
from os import PathLike
from typing import TYPE_CHECKING, TypeVar

from atros.audio import Audio
from atros.base.errors import AtrosWarning, StrPath, blame, require
from atros.base.native import Floats
from atros.decoding.engine import BaseRecognizer, Engine, engine_class, engine_of
from atros.decoding.homophones import warn_of_homophones
from atros.event import Timeouts
from atros.model import Model, with_free_text_model
from atros.result import Result, Seconds
from atros.stream import Stream
from atros.task import Task

if TYPE_CHECKING:
    from atros.profile import Profile
    from atros.voice import Voice

T = TypeVar("T")


class Recognizer(BaseRecognizer):
    """Turns speech into results. It never changes, so threads can share it; each stream holds its own state."""

    def __init__(
        self,
        task: Task | StrPath,
        model: Model | StrPath | None = None,
        *,
        lexicon: StrPath | Sequence[StrPath] | None = None,
        profile: "Profile | StrPath | None" = None,
        rescore: Task | StrPath | None = None,
        free_text_model: Model | StrPath | None = None,
        **settings: float | bool,
    ) -> None:
        """`task` and `model` may each be a path, a name or a loaded object. The default model is English.

        `lexicon` is one dictionary file or several, which add pronunciations. `profile` adapts the model to a voice.
        `rescore` is a larger language model, which chooses among the sentences that the search has found.
        `free_text_model` is a hub model, which hears the slots of free text in an accepted result again. Any further
        keyword is a setting of the search, as in `beam=80`.
        """
        task = task if isinstance(task, Task) else Task.load(task)
        rescore = rescore if rescore is None or isinstance(rescore, Task) else Task.load(rescore)
        if rescore:
            _check_rescoring(task, rescore)
        model = with_free_text_model(Model.load(model, lexicon), free_text_model)
        self._engine = engine_class(task, model)(task, model, settings, rescore=rescore)
        warn_of_homophones(task, self._engine.lexicon)
        if profile is not None:
            self._engine = self._engine.with_profile(profile)

    @property
    def task(self) -> Task:
        """The task that it listens for."""
        return self._engine.task

    @property
    def model(self) -> Model:
        """The acoustic model, with any profile applied."""
        return self._engine.model

    def decode(self, audio: Audio, *, sample_rate: int | None = None, channel: int | None = None) -> Result:
        """Recognise one utterance.

        `audio` is a path, a binary file, the bytes of a file, or bare samples: int16 bytes or a NumPy array. Bare
        samples need their `sample_rate`. Integers use the full scale of their type, and floats run from -1 to 1.

        Audio at another rate than the model's is resampled. Channels are mixed unless `channel` chooses one, counting
        from 1. All other methods take audio in this way.
        """
        return self._engine.decode(self._engine.frames.blocks(audio, sample_rate, channel))

    def decode_scores(self, scores: Floats) -> Result:
        """Recognise one utterance from the log scores of your own network.

        `scores` has a row for each frame and `model.senones` columns. `Model.for_scores` makes a model to match.
        """
        return self._engine.decode_scores(scores)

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
    ) -> "Profile":
        """Learn a speaker's profile from about a minute of speech.

        `texts` are the transcripts of `recordings`, in order. A recording without one is recognised with the task.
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
        profile: "Profile | StrPath | None" = None,
        voices: "Mapping[str, Voice | StrPath] | None" = None,
        endpoints: bool = True,
        complete_timeout: Seconds | None = None,
        incomplete_timeout: Seconds | None = None,
        no_input_timeout: Seconds | None = None,
        max_speech_timeout: Seconds | None = None,
    ) -> Stream:
        """Start a stream, for audio that arrives in chunks. `sample_rate` defaults to that of the model.

        `wake` is a wake phrase, a list of them, or a recognizer of keywords. The stream then ignores all but the one
        utterance that follows a wake phrase. `profile` adapts the model to a voice for this stream alone. With
        `endpoints=False`, all the audio is one utterance, as for push-to-talk.

        `voices` gives enrolled voices by name. The `speaker` of each utterance's result is then the name of the best
        match, or None if no voice accepts the speech.

        A hub model hears each utterance once it has ended, so there are no partial results. The bundled model finds the
        endpoints and the wake phrases for it.

        The timeouts are in seconds, and `math.inf` waits for ever:

        - `complete_timeout` is the pause that ends a complete sentence. The default is 0.38, or 0.8 for an n-gram or a
          task with a wildcard.
        - `incomplete_timeout` is the pause that ends an incomplete sentence. The default is 1.5, or `complete_timeout`
          if that is longer.
        - `no_input_timeout` is the wait for any speech. By default it is 5 after a wake phrase, and otherwise endless.
        - `max_speech_timeout` is the length at which an utterance is cut off. The default is 30.
        """
        timeouts = Timeouts(complete_timeout, incomplete_timeout, no_input_timeout, max_speech_timeout)
        rate = self.model.front_end.sample_rate if sample_rate is None else sample_rate
        engine = self._engine if profile is None else self._engine.with_profile(profile)
        enrolled = None
        if voices is not None:
            from atros.voice import load_voices

            enrolled = load_voices(voices)
        waker = None if wake is None else self._waker(wake)
        return Stream(engine, rate, waker, timeouts, endpoints, channel, enrolled)

    def _waker(self, wake: "str | Iterable[str] | Recognizer") -> Engine:
        if isinstance(wake, Recognizer):
            require(wake.task.spotting, "a recognizer that wakes needs keywords for its task; see Task.from_keywords")
            return engine_of(wake).in_c("listen for a wake phrase")
        return self._engine.with_keywords(wake)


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
