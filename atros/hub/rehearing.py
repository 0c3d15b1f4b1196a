"""Lets a hub model hear the free text of a result again. The intent and the other slots stay as they are."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from atros.base.native import Floats
from atros.language.meaning import WRITTEN_LABEL
from atros.language.tokens import words_of
from atros.result import Command, Entity, Result, Seconds, Word

_INTO_A_PAUSE: Seconds = 0.3  # a word may begin or end too faintly for the search


def reheard(
    result: Result, slots: Collection[str], samples: Floats, rate: int, transcribe: Callable[[Floats], str]
) -> Result:
    """A translation is left alone, since it is tied to the words that the search found."""
    if not result.accepted or result.translation is not None:
        return result
    for entity in result.entities:
        if entity.slot not in slots or entity.value != entity.text or entity.start is None or entity.end is None:
            continue
        before = [word for word in result.words if word.end is not None and word.end <= entity.start]
        after = [word for word in result.words if word.start is not None and word.start >= entity.end]
        start = max(entity.start - _INTO_A_PAUSE, before[-1].end or 0 if before else result.start)
        end = min(entity.end + _INTO_A_PAUSE, after[0].start or 0 if after else np.inf)
        span = samples[round((start - result.start) * rate) : round((end - result.start) * rate)]
        heard = words_of(transcribe(span))
        if heard and heard != words_of(entity.text):
            words = [
                Word(word=word, start=entity.start, end=entity.end, confidence=entity.confidence) for word in heard
            ]
            result = _with_text(result, entity, " ".join(heard), (*before, *words, *after))
    return result


def _with_text(result: Result, old: Entity, text: str, words: tuple[Word, ...]) -> Result:
    def changed(slots: dict[str, object]) -> dict[str, object]:
        return slots | {old.slot: text} if slots.get(old.slot) == old.value else slots

    return replace(
        result,
        text=" ".join(word.word for word in words),
        words=words,
        slots=changed(result.slots),
        entities=tuple(replace(old, text=text, value=text) if each is old else each for each in result.entities),
        commands=tuple(Command(intent=each.intent, slots=changed(each.slots)) for each in result.commands),
        labels=tuple(
            label.replace(old.text, text, 1) if label.startswith(WRITTEN_LABEL) else label for label in result.labels
        ),
    )
