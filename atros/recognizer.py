"""A model and a task, joined."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from atros.audio import Audio
from atros.base.errors import StrPath, require
from atros.base.native import Floats
from atros.engine import Engine
from atros.live.events import Timeouts
from atros.model import Model
from atros.result import Result, Seconds
from atros.stream import Stream
from atros.task import Task


class Recognizer:
    """Turns speech into results. It never changes, so threads can share it; each stream holds its own state."""

    def __init__(
        self,
        task: Task | StrPath,
        model: Model | StrPath | None = None,
        *,
        lexicon: StrPath | Sequence[StrPath] | None = None,
        rescore: Task | StrPath | None = None,
        **settings: float | bool,
    ) -> None:
        """`lexicon` is a dictionary file that adds pronunciations; `settings` tune the search, as `beam=80` does.

        `rescore` is a larger language model, which chooses among the sentences that the search has found.
        """
        task = task if isinstance(task, Task) else Task.load(task)
        rescore = rescore if rescore is None or isinstance(rescore, Task) else Task.load(rescore)
        self._engine = Engine(task, Model.load(model, lexicon), settings, rescore=rescore)

    @property
    def task(self) -> Task:
        return self._engine.task

    @property
    def model(self) -> Model:
        return self._engine.model

    def decode(self, audio: Audio, *, sample_rate: int | None = None) -> Result:
        """One utterance, from a path, a file object, or samples with their `sample_rate`."""
        return self._engine.decode(audio, sample_rate)

    def decode_scores(self, scores: Floats) -> Result:
        """One utterance, from a network of your own: log scores as [frame, senone]. See `Model.for_scores`."""
        return self._engine.decode_scores(scores)

    def decode_speaker(self, recordings: Iterable[Audio], *, sample_rate: int | None = None) -> list[Result]:
        """Utterances of one speaker, in two passes: the first shows how to fit the model to the voice."""
        from atros.two_pass import decode_twice

        return decode_twice(self._engine, [self._engine.analyse(audio, sample_rate) for audio in recordings])

    def stream(
        self,
        sample_rate: int | None = None,
        *,
        wake: "str | Iterable[str] | Recognizer | None" = None,
        endpoints: bool = True,
        complete_timeout: Seconds | None = None,
        incomplete_timeout: Seconds | None = None,
        no_input_timeout: Seconds | None = None,
        max_speech_timeout: Seconds | None = None,
    ) -> Stream:
        """For audio that arrives in chunks, at the model's rate unless another is given.

        With `wake`, only what follows one of these phrases counts. Without `endpoints`, all is one utterance.
        """
        timeouts = Timeouts(complete_timeout, incomplete_timeout, no_input_timeout, max_speech_timeout)
        rate = self.model.front_end.sample_rate if sample_rate is None else sample_rate
        return Stream(self._engine, rate, None if wake is None else self._waker(wake), timeouts, endpoints)

    def _waker(self, wake: "str | Iterable[str] | Recognizer") -> Engine:
        if isinstance(wake, Recognizer):
            require(wake.task.spotting, "a recognizer that wakes needs keywords for its task; see Task.from_keywords")
            return wake._engine
        keywords = Task.from_keywords(wake, self.task.language or self.model.language or "en")
        return self._engine.with_task(replace(keywords, pronunciations=self.task.pronunciations))
