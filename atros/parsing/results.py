"""Puts a result together from the words and the meaning of one path."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from atros.language.meaning import Meaning, Skip, Span, Target
from atros.language.tokens import join_target, missing_marks, split_target
from atros.language.values import as_text, is_money
from atros.result import WILDCARD, Command, Entity, Link, Result, Word

AMBIGUOUS = "these words have more than one meaning"


def assemble(words: Sequence[Word], meaning: Meaning, reason: str | None, **rest: Any) -> Result:
    """The result of one path. A `reason` to reject it, or one in its meaning, leaves only its words."""
    result = with_meaning(words, meaning, accepted=True, **rest)
    reason = reason or meaning.refusal or meaning.objection
    return replace(rejected(result, reason), confidence=0.0) if reason else result


def rejected(result: Result, reason: str) -> Result:
    """It keeps its words and loses its meaning, so that nothing can act on that by mistake."""
    nothing: dict[str, Any] = {"intent": None, "slots": {}, "entities": (), "translation": None, "alignment": ()}
    return replace(result, accepted=False, reason=reason, commands=(), labels=(), **nothing)


def with_meaning(words: Sequence[Word], meaning: Meaning, **rest: Any) -> Result:
    """All that a path says, whether or not it is accepted."""
    filled = [_entity(span, words[span.first : span.last]) for span in meaning.spans]
    links = tuple(_links(meaning, filled, words))
    commands = [Command(intent=intent, slots={}) for intent in meaning.intents]
    for span, entity in zip(meaning.spans, filled, strict=True):
        if entity.text or entity.value != "":
            commands[span.command].slots[entity.slot] = entity.value
    if rest.get("accepted"):  # a partial result may yet close its own marks
        links = _closed(links)
    return Result(
        text=_text(words),
        translation=join_target([link.token for link in links]) if meaning.translation else None,
        alignment=links,
        words=tuple(words),
        intent=meaning.intent,
        slots=dict(commands[0].slots),
        commands=tuple(command for command in commands if command.intent or command.slots),
        entities=tuple(entity for entity in filled if entity.text),
        labels=tuple(meaning.labels),
        **rest,
    )


def _text(words: Sequence[Word]) -> str:
    return " ".join([word.word for word in words])


def _links(meaning: Meaning, entities: Sequence[Entity], words: Sequence[Word]) -> Iterator[Link]:
    unplaced: dict[str, list[tuple[Span, Entity]]] = {}
    for span, entity in zip(meaning.spans, entities, strict=True):
        if span.translation or entity.value != "":
            unplaced.setdefault(span.slot, []).append((span, entity))
    parts = iter(meaning.translation)
    for part in parts:
        if isinstance(part, Target):
            yield _link(part, (), words)
        elif isinstance(part, Skip):
            if not unplaced.get(part.slot):
                list(islice(parts, part.parts))
        elif unplaced.get(part):
            span, entity = unplaced[part].pop(0)
            is_wild = isinstance(entity.value, dict) and not is_money(entity.value)  # a wildcard has only times
            value = entity.text if is_wild else as_text(entity.value)
            for target in span.translation or map(Target, split_target(value)):
                yield _link(target, range(span.first, span.last), words)


def _closed(links: tuple[Link, ...]) -> tuple[Link, ...]:
    """A sentence that opens with ¿ or ¡ ends with its partner, in place of a full stop."""
    marks = [Link(token=mark, sources=()) for mark in missing_marks([link.token for link in links])]
    if marks and links[-1].token == ".":
        links = links[:-1]
    return *links, *marks


def _link(target: Target, otherwise: Sequence[int], words: Sequence[Word]) -> Link:
    sources = tuple([source for source in target.sources or otherwise if 0 <= source < len(words)])
    token = _text([words[source] for source in sources]) if target.copied else target.token
    return Link(token=token, sources=sources, copied=target.copied)


def _entity(span: Span, words: Sequence[Word]) -> Entity:
    text = _text(words)
    start, end = (words[0].start, words[-1].end) if words else (None, None)
    value = {"start": start, "end": end} if text == WILDCARD and start is not None else text
    confidences = [word.confidence for word in words]
    confidence = round(math.prod(confidences), 4) if span.is_free else min(confidences, default=1.0)
    value = value if span.value is None else span.value
    return Entity(
        slot=span.slot, text=text, value=value, start=start, end=end, confidence=confidence, ambiguous=span.ambiguous
    )
