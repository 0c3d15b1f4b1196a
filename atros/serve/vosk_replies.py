"""Results as Vosk's clients expect them, with our fields added."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from atros.decoding.path_reader import NO_SPEECH
from atros.language.transducer import ANY_PHONE
from atros.result import WILDCARD, Result, Word
from atros.serve.catalogue import Offer
from atros.serve.phrases import UNKNOWN
from atros.serve.replies import our_fields


@dataclass
class Style:
    """What a client has asked to be told."""

    words: bool = True
    alternatives: int = 0

    def partial(self, result: Result | None) -> dict[str, Any]:
        result = result or Result(text="", accepted=False)
        return {"partial": _text(result.words), "slots": result.slots, "translation": result.translation}

    def final(self, results: Sequence[Result], offer: Offer) -> dict[str, Any]:
        """A long message can end several utterances, and still has only one reply."""
        *earlier, last = results
        before = [word for result in earlier for word in _told(result, offer)]
        reply = self._sentence([*before, *_told(last, offer)])
        if self.alternatives > 0:
            others = [self._sentence([*before, *other.words]) | _verdict(other) for other in last.alternatives[1:]]
            reply = {"alternatives": [reply | _verdict(last), *others * last.accepted]}
        if earlier:
            reply |= {"earlier": [our_fields(result, offer) for result in earlier]}
        return reply | our_fields(last, offer)

    def _sentence(self, words: Sequence[Word]) -> dict[str, Any]:
        return {"text": _text(words)} | ({"result": list(map(_timed, words))} if self.words and words else {})


def _verdict(result: Result) -> dict[str, Any]:
    return {name: getattr(result, name) for name in ("confidence", "intent", "slots", "translation")}


def _told(result: Result, offer: Offer) -> Sequence[Word]:
    """Rejected speech is nothing, or `[unk]` for a client that listed it."""
    if result.accepted:
        return result.words
    expects_unknown = offer.name == "phrase_list" and ANY_PHONE in offer.recognizer.task.transducer.words
    if expects_unknown and result.words and result.reason != NO_SPEECH:
        return [Word(word=WILDCARD, start=result.words[0].start, end=result.words[-1].end)]
    return []


def _text(words: Sequence[Word]) -> str:
    return " ".join(map(_spelling, words))


def _timed(word: Word) -> dict[str, Any]:
    return {"word": _spelling(word), "start": word.start, "end": word.end, "conf": word.confidence}


def _spelling(word: Word) -> str:
    return UNKNOWN if word.word == WILDCARD else word.word
