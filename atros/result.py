"""What atros makes of one utterance, spoken or typed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from atros.lattice import Lattice

Seconds: TypeAlias = float

WILDCARD = "*"  # stands in the text for speech that a wildcard slot took
NO_SPEECH = "no speech was heard"


@dataclass(frozen=True, kw_only=True)
class Phone:
    """One phone of an aligned word, with its times in seconds."""

    phone: str
    """Its name in the model's phone set."""
    start: Seconds
    end: Seconds


@dataclass(frozen=True, kw_only=True)
class Word:
    """One word of a result. Its times are in seconds, and are None for typed text."""

    word: str
    start: Seconds | None = None
    end: Seconds | None = None
    confidence: float = 1.0
    """The probability that this word is right."""
    phones: tuple[Phone, ...] = ()
    """Its phones, with their times. This is empty unless the result comes from `atros.align`."""


@dataclass(frozen=True, kw_only=True)
class Entity:
    """One occurrence of a slot. Its times are in seconds, and are None for typed text."""

    slot: str
    """The name of the slot."""
    text: str
    """The words that were said."""
    value: Any
    """The value that the task gives those words."""
    start: Seconds | None = None
    end: Seconds | None = None
    confidence: float = 1.0
    """The probability that this value is right."""
    ambiguous: bool = False
    """Whether the words leave the value open: true for a time without a.m. or p.m., and for money as "twelve fifty"."""


@dataclass(frozen=True, kw_only=True)
class Command:
    """The meaning of one of an utterance's commands."""

    intent: str | None
    slots: dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Link:
    """A token of a translation, and the words that it comes from."""

    token: str
    sources: tuple[int, ...] = ()
    """The indices of those words in `Result.words`."""
    copied: bool = False
    """Whether it is an unknown word, passed through untranslated."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """What was said and what it means. A result that is not accepted keeps its words and has no meaning."""

    text: str
    """The words, or the best guess at them."""
    accepted: bool
    """Whether the result may be used."""
    confidence: float = 1.0
    """The probability that its whole meaning is right."""
    words: tuple[Word, ...] = ()
    """The words of `text`, each with its times and confidence."""
    intent: str | None = None
    """The name of the intent. It is None if the task has no intents, or if the result was not accepted."""
    slots: dict[str, Any] = field(default_factory=dict)
    """The value of each slot. If a slot was said more than once, this is the last value."""
    entities: tuple[Entity, ...] = ()
    """Every occurrence of a slot, in order."""
    commands: tuple[Command, ...] = ()
    """Each command that was said, up to the setting `max_commands`. `intent` and `slots` are those of the first."""
    translation: str | None = None
    """The sentence in the target language. It is None if the task has none, or if the result was not accepted."""
    alignment: tuple[Link, ...] = ()
    """The tokens of the translation, each with the words that it comes from."""
    labels: tuple[str, ...] = ()
    """Outputs that are neither intent nor slot, such as a grammar's plain tags."""
    complete: bool = True
    """False if no path reached the end of a sentence. The text is then the best beginning of one."""
    reason: str | None = None
    """Why it was not accepted."""
    start: Seconds = 0.0
    """Where the audio begins in its stream or long recording, in seconds."""
    duration: Seconds = 0.0
    """The length of the audio, in seconds."""
    speaker: str | None = None
    """Who speaks: a label in a long recording, or the name of the matching voice in a stream that has `voices`."""
    telephone: bool | None = None
    """Whether it came through a telephone. Only the pieces of a long recording have this."""
    audio: bytes | None = field(default=None, repr=False)
    """The utterance as a WAV file, if a stream rejected it."""
    alternatives: tuple["Result", ...] = ()
    """The best few meanings, with this one first, if the setting `nbest` asks for them."""
    lattice: "Lattice | None" = field(default=None, compare=False, repr=False)
    """The other sentences that came near the best, if the search kept a lattice."""
    counters: dict[str, int] = field(default_factory=dict, compare=False, repr=False)
    """The work of the search: HMMs updated, senones scored, trees built and so on."""

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as `--json` prints them. The counters, the lattice and the audio are left out."""
        unwanted = {"counters", "lattice", "audio"}
        if self.speaker is None:
            unwanted |= {"speaker", "telephone"}
        return {name: _plain(value) for name, value in vars(self).items() if name not in unwanted}


def no_speech(start: Seconds = 0.0) -> Result:
    return Result(text="", accepted=False, confidence=0, reason=NO_SPEECH, start=start)


def joined(pieces: Sequence[Result]) -> Result:
    """The words and the translations of a long recording's pieces, as one result."""
    if len(pieces) == 1:
        return pieces[0]
    words = [word for piece in pieces for word in piece.words]
    translations = [piece.translation for piece in pieces if piece.translation]
    return Result(
        text=" ".join(word.word for word in words),
        accepted=any(piece.accepted for piece in pieces),
        words=tuple(words),
        translation=" ".join(translations) or None,
        duration=pieces[-1].start + pieces[-1].duration,
    )


_NESTED = tuple, list, dict, Phone, Word, Entity, Command, Link, Result


def _plain(value: Any) -> Any:
    """As `dataclasses.asdict` would give it, which takes a twentieth of the time of a whole decode."""
    if not isinstance(value, _NESTED):
        return value
    if isinstance(value, tuple | list):
        return type(value)(map(_plain, value))
    if isinstance(value, dict):
        return {name: _plain(part) for name, part in value.items()}
    if isinstance(value, Result):
        return value.to_dict()
    return {name: _plain(part) for name, part in vars(value).items() if part or name != "phones"}
