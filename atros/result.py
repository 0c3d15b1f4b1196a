"""What atros makes of one utterance, spoken or typed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeAlias

from atros.language.translation import join_target, missing_marks, split_target

if TYPE_CHECKING:
    from atros.language.meaning import Meaning, Span, Target
    from atros.lattice import Lattice

Seconds: TypeAlias = float

WILDCARD = "*"  # stands in the text for speech that a wildcard slot took
AMBIGUOUS = "these words have more than one meaning"


@dataclass(frozen=True, kw_only=True)
class Phone:
    phone: str
    start: Seconds
    end: Seconds


@dataclass(frozen=True, kw_only=True)
class Word:
    word: str
    start: Seconds | None = None  # typed text has no times
    end: Seconds | None = None
    confidence: float = 1.0
    phones: tuple[Phone, ...] = ()  # only from an alignment


@dataclass(frozen=True, kw_only=True)
class Entity:
    """One occurrence of a slot."""

    slot: str
    text: str
    value: Any
    start: Seconds | None = None
    end: Seconds | None = None
    confidence: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Link:
    """A token of a translation, and the words that it comes from."""

    token: str
    sources: tuple[int, ...] = ()  # places in `Result.words`
    copied: bool = False  # an unknown word, passed through untranslated


@dataclass(frozen=True, kw_only=True)
class Result:
    text: str
    accepted: bool
    confidence: float = 1.0
    words: tuple[Word, ...] = ()
    intent: str | None = None
    slots: dict[str, Any] = field(default_factory=dict)
    entities: tuple[Entity, ...] = ()
    translation: str | None = None
    alignment: tuple[Link, ...] = ()
    labels: tuple[str, ...] = ()  # outputs that are neither intent nor slot, such as a grammar's plain tags
    complete: bool = True  # false if no path reached the end of a sentence; the text is then the best beginning of one
    reason: str | None = None  # why it was not accepted
    start: Seconds = 0.0  # of the audio, in a stream
    duration: Seconds = 0.0  # of the audio
    speaker: str | None = None  # these two are found only for the pieces of a long recording
    telephone: bool | None = None
    audio: bytes | None = field(default=None, repr=False)  # a WAV file, if a stream rejected it
    alternatives: tuple["Result", ...] = ()  # the best few meanings, this one's first, if `nbest` asks for them
    lattice: "Lattice | None" = field(default=None, compare=False, repr=False)
    counters: dict[str, int] = field(default_factory=dict, compare=False, repr=False)  # the work of the search

    def to_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON. The counters, the lattice and the audio are left out."""
        unwanted = {"counters", "lattice", "audio", *["speaker", "telephone"] * (self.speaker is None)}
        return {name: _plain(value) for name, value in vars(self).items() if name not in unwanted}


_NESTED = tuple, list, dict, Phone, Word, Entity, Link, Result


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


def assemble(words: Sequence[Word], meaning: "Meaning", reason: str | None, **rest: Any) -> Result:
    """The result of one path. A `reason` to reject it, or one in its meaning, leaves only its words."""
    result = with_meaning(words, meaning, accepted=True, **rest)
    reason = reason or meaning.refusal
    return replace(rejected(result, reason), confidence=0.0) if reason else result


def rejected(result: Result, reason: str) -> Result:
    """It keeps its words and loses its meaning, so that nothing can act on that by mistake."""
    nothing: dict[str, Any] = {"intent": None, "slots": {}, "entities": (), "translation": None, "alignment": ()}
    return replace(result, accepted=False, reason=reason, labels=(), **nothing)


def with_meaning(words: Sequence[Word], meaning: "Meaning", **rest: Any) -> Result:
    """All that a path says, whether or not it is accepted."""
    filled = [_entity(span, words[span.first : span.last]) for span in meaning.spans]
    links = tuple(_links(meaning, filled, words))
    if rest.get("accepted"):  # a partial result may yet close its own marks
        links = _closed(links)
    return Result(
        text=_text(words),
        translation=join_target([link.token for link in links]) if meaning.translation else None,
        alignment=links,
        words=tuple(words),
        intent=meaning.intent,
        slots={entity.slot: entity.value for entity in filled if entity.text or entity.value != ""},
        entities=tuple(entity for entity in filled if entity.text),
        labels=tuple(meaning.labels),
        **rest,
    )


def joined(pieces: Sequence[Result]) -> Result:
    """The words and the translations of a long recording's pieces, as one result."""
    if len(pieces) == 1:
        return pieces[0]
    words, translations = [word for p in pieces for word in p.words], [p.translation for p in pieces if p.translation]
    return Result(
        text=_text(words),
        accepted=any(piece.accepted for piece in pieces),
        words=tuple(words),
        translation=" ".join(translations) or None,
        duration=pieces[-1].start + pieces[-1].duration,
    )


def _text(words: Sequence[Word]) -> str:
    return " ".join([word.word for word in words])


def _links(meaning: "Meaning", entities: Sequence[Entity], words: Sequence[Word]) -> Iterator[Link]:
    from atros.language.meaning import Skip, Target  # not above, where it would load NumPy for `atros --help`

    unplaced: dict[str, list[tuple[Span, Entity]]] = {}
    for span, entity in zip(meaning.spans, entities, strict=True):
        if span.translation or entity.value != "":
            unplaced.setdefault(span.slot, []).append((span, entity))
    for part in (parts := iter(meaning.translation)):
        if isinstance(part, Target):
            yield _link(part, (), words)
        elif isinstance(part, Skip):
            if not unplaced.get(part.slot):
                list(islice(parts, part.parts))
        elif unplaced.get(part):
            span, entity = unplaced[part].pop(0)
            value = entity.text if isinstance(entity.value, dict) else str(entity.value)  # a wildcard has only times
            for target in span.translation or map(Target, split_target(value)):
                yield _link(target, range(span.first, span.last), words)


def _closed(links: tuple[Link, ...]) -> tuple[Link, ...]:
    """A sentence that opens with ¿ or ¡ ends with its partner, in place of a full stop."""
    marks = [Link(token=mark, sources=()) for mark in missing_marks([link.token for link in links])]
    return (*links[: -1 if links[-1].token == "." else None], *marks) if marks else links


def _link(target: "Target", otherwise: Sequence[int], words: Sequence[Word]) -> Link:
    sources = tuple([source for source in target.sources or otherwise if 0 <= source < len(words)])
    token = _text([words[source] for source in sources]) if target.copied else target.token
    return Link(token=token, sources=sources, copied=target.copied)


def _entity(span: "Span", words: Sequence[Word]) -> Entity:
    text = _text(words)
    start, end = (words[0].start, words[-1].end) if words else (None, None)
    value = {"start": start, "end": end} if text == WILDCARD and start is not None else text
    confidence = min((word.confidence for word in words), default=1.0)
    value = value if span.value is None else span.value
    return Entity(slot=span.slot, text=text, value=value, start=start, end=end, confidence=confidence)
