"""Trains a CRF on labelled sentences, and compiles it to a transducer from words to slots and an intent."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from atros.base.errors import AtrosWarning, require
from atros.formats.corpora.corpus import Utterance
from atros.language.linking import with_callees
from atros.language.meaning import interpret
from atros.language.negation import negations
from atros.language.transducer import SYMBOL_SEPARATOR, Transducer
from atros.language.values import VALUE
from atros.task import Task
from atros.training.categories import Categories, link_categories, token_of
from atros.training.tagger.augmentation import blended
from atros.training.tagger.classes import WHOLE, Classes, Example, find_cues
from atros.training.tagger.compiler import compile_crf
from atros.training.tagger.contexts import Contexts
from atros.training.tagger.crf import Crf
from atros.training.tagger.sentences import sentence_of
from atros.training.tagger.slots import Slots
from atros.training.tagger.written import WrittenSource

_FEWEST_SENTENCES = 5000  # in all the epochs together; a small corpus is gone through more often


def learn_task(
    utterances: Sequence[Utterance],
    categories: Categories | None = None,
    order: int = 3,
    epochs: int = 5,
    language: str = "en",
    written: Task | None = None,
) -> Task:
    """A tagger, with all that the `written` task has besides its grammar."""
    tagger = learn_tagger(utterances, categories, order, epochs, language, written)
    if not written:
        return Task(tagger, language=language)
    return replace(
        written, transducer=tagger, language=language, ignore=written.asides(language), cautions=(), _path=None
    )


def learn_tagger(
    utterances: Sequence[Utterance],
    categories: Categories | None = None,
    order: int = 3,
    epochs: int = 5,
    language: str = "en",
    task: Task | None = None,
) -> Transducer:
    """A slot whose words are a member of a category is learnt as that category, and so stands for all its members.

    The same holds for the lists and typed slots of the written `task`, which also adds sentences of its own.
    """
    require(utterances or task, "there are no sentences to learn from")
    categories = categories or Categories({})
    written = WrittenSource(task, language) if task else None
    sentences = [sentence_of(utterance, task) for utterance in utterances]
    slots = Slots(sentences, language, set().union(*categories.members.values()), written)
    examples = _with_categories(list(map(slots.example, sentences)), categories)
    if written:
        examples = blended(list(map(slots.example, written.sentences)), examples, language)

    crf = Crf(Classes(examples, find_cues(examples)), Contexts([example.words for example in examples], order))
    crf.train(examples, max(epochs, min(_FEWEST_SENTENCES // len(examples), 100)))
    tagger = compile_crf(crf, examples, negations(language, crf.contexts.counts.keys()), is_strict=bool(task))
    for name in categories.members:
        if token_of(name) not in tagger.labels:
            warnings.warn(f"no slot is filled by a member of {name}, so it is left out", AtrosWarning, stacklevel=2)
    if callees := {token: grammar.callee() for token, grammar in slots.grammars.items() if token in tagger.labels}:
        tagger = with_callees(tagger, callees)
    return link_categories(tagger, categories.members, lambda name: _values_only(categories.transducer(name)))


def _with_categories(examples: list[Example], categories: Categories) -> list[Example]:
    """Where two categories have a member, such as Jordan, it is of the one that fills this slot more often."""

    def members(example: Example) -> list[tuple[str, slice, list[str]]]:
        spans = interpret((place, (tag[0] + tag[2:],)) for place, tag in enumerate(example.tags)).spans
        places = [(span.slot, slice(span.first, span.last)) for span in spans]
        return [(slot, at, [name for name, has in lists if example.words[at] in has]) for slot, at in places]

    def replaced(example: Example) -> Example:
        words, tags = list(example.words), list(example.tags)
        for slot, at, names in reversed(members(example)):
            if names:
                words[at] = [token_of(max(names, key=lambda name: fills[slot, name]))]
                tags[at] = [f"{WHOLE}-{slot}"]
        return Example(tuple(words), tuple(tags), example.intent)

    lists = categories.members.items()
    fills = Counter((slot, name) for example in examples for slot, _, names in members(example) for name in names)
    return [replaced(example) for example in examples]


def _values_only(category: Transducer) -> Transducer:
    """The tagger names the slot; the category only says how its member is written."""
    outputs = (output.split(SYMBOL_SEPARATOR)[0] if output[:1] == VALUE else "" for output in category.outputs)
    return replace(category, outputs=tuple(outputs))
