"""An enrolled voice, and the verification of speech against it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from os import PathLike

import numpy as np

from atros.acoustic.speaker_model import RATE, SpeakerModel, SpeakerStatistics
from atros.audio import Audio, read_blocks
from atros.audio.samples import SAMPLE_TYPES, levelled
from atros.base import storage
from atros.base.errors import StrPath, require
from atros.base.native import Floats, is_bounded
from atros.result import Seconds

# Of speech, without its pauses.
LEAST_TO_ENROLL: Seconds = 3.0
LEAST_TO_VERIFY: Seconds = 0.8

_KIND, _VERSION = "voice", 1
_SAMPLES_AT_ONCE = 60 * RATE
_DAMAGED = "this voice is damaged; enroll it again"


@dataclass(frozen=True, kw_only=True)
class Verification:
    """How well one recording matches a voice. It is true only if it is accepted."""

    score: float
    """From -1 to 1, and higher for a more similar voice. It is not a probability."""
    accepted: bool
    """Whether there was enough speech, and the score reached the threshold."""
    reason: str | None = None
    """Why it was not accepted."""
    seconds: Seconds
    """How much speech the recording has, without its pauses."""

    def __bool__(self) -> bool:
        return self.accepted


@dataclass(frozen=True, eq=False, repr=False)
class Voice:
    """What one person sounds like. Make it with `Voice.enroll`. It is independent of any task and acoustic model."""

    model: int  # the speaker model's checksum
    embedding: Floats
    seconds: Seconds
    """How much speech it was made from, without its pauses."""

    def __post_init__(self) -> None:
        model = SpeakerModel.bundled()
        require(self.model == model.checksum, "this voice was made with another speaker model; enroll it again")
        require(self.embedding.shape == (model.dimension,) and is_bounded(self.embedding), _DAMAGED)
        require(abs(np.linalg.norm(self.embedding) - 1) < 1e-3 and 0 < self.seconds < math.inf, _DAMAGED)

    def __repr__(self) -> str:
        return f"<Voice: {self.seconds:.1f} s of speech>"

    @staticmethod
    def enroll(recordings: Iterable[Audio], *, sample_rate: int | None = None, channel: int | None = None) -> "Voice":
        """Learn a voice from about three sentences, whatever their words. Too little speech raises `AtrosError`.

        Each recording is audio as for `Recognizer.decode`.
        """
        is_single = isinstance(recordings, (str, PathLike, *SAMPLE_TYPES)) or hasattr(recordings, "read")
        require(not is_single, "recordings must be a list; put a single one in brackets")
        model = SpeakerModel.bundled()
        each = (speech_in(audio, sample_rate, channel) for audio in recordings)
        heard = sum({one.offsets.tobytes(): one for one in each}.values(), model.no_speech())  # a copy counts once
        require(heard.seconds >= LEAST_TO_ENROLL, f"{_too_little(heard, LEAST_TO_ENROLL)}; add another sentence")
        return Voice(model.checksum, model.embedding(heard), heard.seconds)

    def verify(
        self,
        audio: Audio,
        *,
        sample_rate: int | None = None,
        channel: int | None = None,
        threshold: float | None = None,
    ) -> Verification:
        """Tell whether one person's speech is in this voice. A higher `threshold` than the default lets fewer pass.

        A recording of the person passes too, so do not use this as a lock.
        """
        is_valid = threshold is None or (isinstance(threshold, Real) and not math.isnan(threshold))
        require(is_valid, f"the threshold is {threshold!r}; give a number")
        return verified(self, speech_in(audio, sample_rate, channel), threshold)

    @staticmethod
    def load(source: "Voice | StrPath") -> "Voice":
        """Open a saved voice."""
        return source if isinstance(source, Voice) else storage.load(Voice, source, _KIND, _VERSION)

    def save(self, path: StrPath) -> None:
        """Write the voice as one small file, which holds no audio."""
        storage.save(self, path, _KIND, _VERSION)


def load_voices(voices: Mapping[str, Voice | StrPath]) -> dict[str, Voice]:
    is_valid = isinstance(voices, Mapping) and all(isinstance(name, str) and name for name in voices)
    require(is_valid, "voices must give each voice a name, as in {'anna': 'anna.voice'}")
    return {name: Voice.load(voice) for name, voice in voices.items()}


def best_match(voices: Mapping[str, Voice], audio: Audio) -> str | None:
    """The name of the most similar voice, if that voice accepts the speech."""
    heard = speech_in(audio)
    found = {name: verified(voice, heard) for name, voice in voices.items()}
    return max((name for name in found if found[name].accepted), key=lambda name: found[name].score, default=None)


def verified(voice: Voice, heard: SpeakerStatistics, threshold: float | None = None) -> Verification:
    model = SpeakerModel.bundled()
    score = round(float(voice.embedding @ model.embedding(heard)), 4)
    reason = None
    if heard.seconds < LEAST_TO_VERIFY:
        reason = _too_little(heard, LEAST_TO_VERIFY)
    elif score < (model.threshold if threshold is None else threshold):
        reason = "the voice is not similar enough"
    return Verification(score=score, accepted=reason is None, reason=reason, seconds=heard.seconds)


def _too_little(heard: SpeakerStatistics, least: Seconds) -> str:
    return f"there is {heard.seconds:g} s of speech, and at least {least:g} s is needed"


def speech_in(audio: Audio, sample_rate: int | None = None, channel: int | None = None) -> SpeakerStatistics:
    """A minute at a time, so that a long file need not fit in memory."""
    model = SpeakerModel.bundled()
    total = model.no_speech()
    held = np.zeros(0, np.float32)
    for block in read_blocks(audio, RATE, sample_rate, channel=channel):
        held = np.append(held, block)
        while len(held) > 2 * _SAMPLES_AT_ONCE:
            total += model.statistics(levelled(held[:_SAMPLES_AT_ONCE]))
            held = held[_SAMPLES_AT_ONCE:]
    return total + model.statistics(levelled(held))
