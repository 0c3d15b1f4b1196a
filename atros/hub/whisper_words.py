"""Whisper's written words as spoken ones, and their times carried over to the words of a result."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np
from rapidfuzz.distance import Levenshtein

from atros.language.tokens import words_of
from atros.lexicon.spoken import readings
from atros.parsing.sounds import plain_letters
from atros.result import Entity, Result, Word


def spoken(text: str, language: str) -> list[str]:
    """Without capitals or punctuation, and with figures in words, as every other model gives them."""
    words: list[str] = []
    for token in text.split():
        ways = readings(token, language) if any(map(str.isdigit, token)) else []
        words += ways[0] if ways else words_of(token)
    return words


def timed(result: Result, heard: Sequence[Word], with_confidences: bool = False) -> Result:
    """Each word takes the times of the heard letters that it is aligned with."""
    sources = [word for word in heard for _ in plain_letters(word.word)]  # by letter
    spellings = [plain_letters(word.word) for word in result.words]
    if not sources or not any(spellings):
        return result
    blocks = Levenshtein.opcodes("".join(spellings), "".join(plain_letters(word.word) for word in heard))
    places = np.zeros(sum(map(len, spellings)), int)  # by letter of the result, a heard one
    for block in blocks:
        letters = block.src_end - block.src_start
        places[block.src_start : block.src_end] = np.linspace(block.dest_start, block.dest_end, letters, endpoint=False)
    places = np.minimum(places, len(sources) - 1)
    times = np.concatenate([_letter_times(word) for word in heard]).round(2)

    words: list[Word] = []
    for word, spelling, end in zip(result.words, spellings, accumulate(map(len, spellings)), strict=True):
        first, last = places[min(end - len(spelling), len(places) - 1)], places[max(end - 1, 0)]
        start = max(float(times[first, 0]), (words[-1].end or 0) if words else 0)
        confidence = round(sources[first].confidence, 4) if with_confidences else word.confidence
        words.append(replace(word, start=start, end=max(float(times[last, 1]), start), confidence=confidence))
    return replace(result, words=tuple(words), entities=_timed_entities(result.entities, words))


def _letter_times(word: Word) -> np.ndarray:
    bounds = np.linspace(word.start or 0, word.end or 0, len(plain_letters(word.word)) + 1)
    return np.column_stack([bounds[:-1], bounds[1:]])


def _timed_entities(entities: Sequence[Entity], words: Sequence[Word]) -> tuple[Entity, ...]:
    found = []
    after = inside = 0  # the words where the last entity ended and began, since one may lie inside another
    for entity in entities:
        spans = (
            (first, last)
            for first in [*range(after, len(words)), *range(inside, after)]
            for last in range(first + 1, min(first + len(entity.text.split()), len(words)) + 1)
            if " ".join(word.word for word in words[first:last]) == entity.text
        )
        if span := next(spans, None):
            inside, after = span
            entity = replace(entity, start=words[inside].start, end=words[after - 1].end)
        found.append(entity)
    return tuple(found)
