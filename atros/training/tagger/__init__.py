"""Trains a CRF on sentences with BIO tags, and compiles it to a transducer from words to slots and an intent."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from atros.base.errors import AtrosWarning, blame, require
from atros.formats.corpora.corpus import Utterance
from atros.language.meaning import interpret
from atros.language.ngram import BEGIN
from atros.language.transducer import END, EPSILON, SYMBOL_SEPARATOR, Transducer
from atros.language.values import VALUE
from atros.lexicon.lexicon import spelling
from atros.training.categories import Categories, link_categories, token_of
from atros.training.tagger.classes import WHOLE, Classes, Example, find_cues
from atros.training.tagger.compiler import compile_crf
from atros.training.tagger.contexts import Contexts
from atros.training.tagger.crf import Crf

_FEWEST_SENTENCES = 5000  # in all the epochs together; a small corpus is gone through more often


def learn_tagger(
    utterances: Sequence[Utterance], categories: Categories | None = None, order: int = 3, epochs: int = 5
) -> Transducer:
    """A slot whose words are a member of a category is learnt as that category, and so stands for all its members."""
    require(utterances, "there are no sentences to learn from")
    categories = categories or Categories({})
    examples = _with_categories([_example(utterance) for utterance in utterances], categories)
    crf = Crf(Classes(examples, find_cues(examples)), Contexts([example.words for example in examples], order))
    crf.train(examples, max(epochs, min(_FEWEST_SENTENCES // len(examples), 100)))
    tagger = compile_crf(crf, examples)
    for name in categories.members:
        if token_of(name) not in tagger.labels:
            warnings.warn(f"no slot is filled by a member of {name}, so it is left out", AtrosWarning, stacklevel=2)
    return link_categories(tagger, categories.members, lambda name: _values_only(categories.transducer(name)))


def _example(utterance: Utterance) -> Example:
    with blame(utterance.manifest, utterance.line):
        require(utterance.text and utterance.tags, "a tagger needs 'text' and 'tags'; give a BIO tag for each word")
        words = tuple(spelling(token.strip(',;:!?¿¡"()') or token) for token in (utterance.text or "").split())
        require({BEGIN, END, EPSILON}.isdisjoint(words), f"{BEGIN}, {END} and {EPSILON} are not words; remove them")
    return Example(words, utterance.tags or (), utterance.intent or "")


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
