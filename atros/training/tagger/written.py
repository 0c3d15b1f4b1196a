"""What a written task gives a tagger: sentences, and the grammars of its slots."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from atros.base.errors import blame, require
from atros.language.linking import callee_of, with_intents
from atros.language.meaning import INTENT, Meaning, interpret
from atros.language.sampling import Sampler
from atros.language.tokens import UNKNOWN
from atros.language.transducer import ANY_PHONE, NONE, SYMBOL_SEPARATOR, Transducer
from atros.language.values import CLOSE
from atros.task import Task
from atros.training.tagger.sentences import UNSAID, Mention, Sentence
from atros.training.tagger.slot_grammars import SlotGrammar

_BATCH, _MOST_BATCHES = 60, 40  # of sentences, for each intent


class WrittenSource:
    """In its sentences, the token of a list or a type stands in place of the slot's words."""

    def __init__(self, task: Task, language: str) -> None:
        with blame(task.path):
            is_written = task.transducer.output.size and not (task.evidence.is_learnt or task.spotting)
            require(is_written, "this is not a written task with intents or slots; give one, such as a YAML task")
            self._grammars = dict(_slot_grammars(task.transducer, language))
            self.grammars = defaultdict[str, list[SlotGrammar]](list)  # by slot
            self.sentences = [self._sentence(*drawn) for part in self._parts(task.transducer) for drawn in _draw(part)]

    def _parts(self, transducer: Transducer) -> list[Transducer]:
        """One for each intent, so that none is too rare to be drawn. The calls of slots are mere words in them."""
        is_slot = np.array([word in self._grammars for word in transducer.words])
        outline = replace(transducer, callee=np.where(is_slot, NONE, transducer.callee).astype(np.int32))
        symbols = {symbol for output in transducer.outputs for symbol in output.split(SYMBOL_SEPARATOR)}
        intents = sorted(symbol[1:] for symbol in symbols if symbol[:1] == INTENT)
        return [with_intents(outline, [intent]) for intent in intents] or [outline]

    def _sentence(self, drawn: list[str], meaning: Meaning) -> Sentence:
        words = tuple(self._grammars[word].token if word in self._grammars else word for word in drawn)
        mentions = []
        for span in meaning.spans:
            place = range(span.first, span.last)
            if place or span.value is not None:
                mentions.append(Mention(span.slot, span.value, place or UNSAID))
            grammar = self._grammars.get(drawn[span.first]) if place else None
            if grammar and grammar not in self.grammars[span.slot]:
                self.grammars[span.slot].append(grammar)
        return Sentence(tuple(UNKNOWN if word == ANY_PHONE else word for word in words), meaning.intent, mentions)


def _slot_grammars(transducer: Transducer, language: str) -> Iterator[tuple[str, SlotGrammar]]:
    """The callees whose return closes a slot."""
    calls = np.flatnonzero(transducer.callee[transducer.label] != NONE)
    for label, arc in dict(zip(transducer.label[calls].tolist(), calls.tolist(), strict=True)).items():
        after = [symbol for each in transducer.arcs(transducer.target.item(arc)) for symbol in each.output[:1]]
        if closing := next((symbol for symbol in after if symbol[:1] == CLOSE), None):
            name = transducer.words[label]
            yield name, SlotGrammar(name, language, callee_of(transducer, label), closing)


def _draw(transducer: Transducer) -> Iterator[tuple[list[str], Meaning]]:
    """Sentences, until a whole batch of them has no new pair of words."""
    sampler = Sampler(transducer, seed=0)
    seen = set[tuple[str, str]]()
    for _ in range(_MOST_BATCHES):
        batch = [sampler.draw() for _ in range(_BATCH)]
        yield from ((words, interpret(outputs)) for words, outputs in batch)
        pairs = {pair for words, _ in batch for pair in pairwise(["", *words, ""])}
        if pairs <= seen:
            return
        seen |= pairs
