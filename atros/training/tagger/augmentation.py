"""Makes up examples, to teach what neither a written task nor a few real sentences show."""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from atros.language.meaning import REFUSE
from atros.language.tokens import UNKNOWN
from atros.language.transducer import Output
from atros.phrasing.phrases import Phrasebook, phrasebook_of
from atros.training.tagger.classes import CALL, OUTSIDE, Example

NEAR_MISS = (f"{REFUSE}this is outside what the task learnt: a word is missing, unknown or out of place",)

_FEWEST_COPIES, _MOST_COPIES = 4, 20  # of a real sentence. The n-gram keeps only what it has seen three times
_FEWEST_EXAMPLES = 1000  # or each courtesy would be too rare for the n-gram
_POLITE, _WITH_A_NEW_VALUE, _NEAR_MISSES, _NO_COMMANDS = 0.25, 0.3, 0.4, 0.1  # shares of the examples


def blended(written: Sequence[Example], real: Sequence[Example], language: str) -> list[Example]:
    """The real sentences count about as much as the written ones. Some near misses are added, and all are varied."""
    chance = random.Random(0)
    copies = min(max(len(written) // max(len(real), 1), _FEWEST_COPIES), _MOST_COPIES)
    examples = [*written, *list(real) * copies]
    examples *= -(-_FEWEST_EXAMPLES // len(examples))
    phrases = phrasebook_of(language)
    misses = [*_near_misses(examples, chance), *_no_single_commands(examples, phrases, chance)]
    loose = [_with_new_values(example, chance) for example in examples]
    return [_polite(example, phrases, chance) for example in loose + misses]


def _near_misses(examples: Sequence[Example], chance: random.Random) -> Iterator[Example]:
    """Sentences to refuse. They lose a word that tells the intent, as "stop the music" has, or end before any slot."""
    sizes = Counter(example.intent for example in examples)
    counts = Counter((word, example.intent) for example in examples for word in dict.fromkeys(example.words))
    intents = defaultdict[str, set[Output]](set)
    for word, intent in counts:
        intents[word].add(intent[:1])
    known = {example.words for example in examples}
    without_slots = {example.intent for example in examples if set(example.tags) == {OUTSIDE}}

    def importance(word: str, tag: str, intent: Output) -> float:
        if tag == OUTSIDE:
            return counts[word, intent] / sizes[intent] / len(intents[word])
        return tag[0] == CALL

    for words, tags, intent in chance.sample(examples, int(_NEAR_MISSES * len(examples))):
        weights = [importance(word, tag, intent) for word, tag in zip(words, tags, strict=True)]
        for at in chance.choices(range(len(words)), weights) if any(weights) else ():
            ways = [(*words[:at], UNKNOWN, *words[at + 1 :])]
            if counts[words[at], intent] == sizes[intent]:
                ways.append(words[:at] + words[at + 1 :])
            if intent not in without_slots and set(tags[:at]) == {OUTSIDE}:
                ways.append(words[:at])
            if (missed := chance.choice(ways)) and missed not in known:
                yield Example(missed, (OUTSIDE,) * len(missed), NEAR_MISS)


def _no_single_commands(examples: Sequence[Example], phrases: Phrasebook, chance: random.Random) -> Iterator[Example]:
    """More sentences to refuse: two commands at once, and one after an opener such as "did you"."""
    for _ in range(int(_NO_COMMANDS * len(examples)) if phrases.connectors else 0):
        first, second = (example.words for example in chance.sample(examples, 2))
        joined = *first, *chance.choice(phrases.connectors).split(), *second
        for words in joined, (*chance.choice(phrases.false_openers).split(), *first):
            yield Example(words, (OUTSIDE,) * len(words), NEAR_MISS)


def _with_new_values(example: Example, chance: random.Random) -> Example:
    """The words of its plain slots are sometimes made unknown, since copies of a sentence leave no word rare."""
    if chance.random() >= _WITH_A_NEW_VALUE:
        return example
    words = (UNKNOWN if tag[0] in "BI" else word for word, tag in zip(example.words, example.tags, strict=True))
    return example._replace(words=tuple(words))


def _polite(example: Example, phrases: Phrasebook, chance: random.Random) -> Example:
    before, after = (
        chance.choice(some).split() if some and chance.random() < _POLITE else []
        for some in (phrases.openers, phrases.closers)
    )
    tags = *[OUTSIDE] * len(before), *example.tags, *[OUTSIDE] * len(after)
    return Example((*before, *example.words, *after), tags, example.intent)
