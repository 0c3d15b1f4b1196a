"""GIATI's extended symbols, here called steps: source words that carry target phrases.

A token whose source has been read, but whose turn has not come, is delayed output. More steps are made by analogy:
"iced coffee" writes "café helado" and then the delayed output. If it does so for many of the delayed outputs that
"latte" does, it may for the others too, so the pairs need not show every drink after every run of modifiers.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from atros.language.transducer import END
from atros.training.categories import Phrase
from atros.training.translator.alignment import Alignment
from atros.training.translator.categories import is_category
from atros.training.translator.pairs import Pair

_LONGEST = 2  # words in a phrase that releases delayed output
_ALIKE = 10  # two phrases are alike if they share this many delayed outputs


class Step(NamedTuple):
    word: str
    written: Phrase
    delayed: Phrase


def steps_of(pair: Pair, alignment: Alignment) -> Iterator[tuple[Step, Alignment]]:
    """The last step's word is END. With each step come its tokens' sources, counted back from its word."""
    source, target = pair
    alignment = _with_categories_tied(pair, alignment)
    known = _known_at(pair, alignment)
    done = 0
    for place, word in enumerate((*source, END)):
        first = done
        while done < len(target) and (word == END or (known[done] <= place and not _closes(target, done))):
            done += 1
        delayed = tuple(target[token] for token in range(done, len(target)) if known[token] <= place)
        sources = tuple(tuple(place - at for at in links if at <= place) for links in alignment[first:done])
        yield Step(word, target[first:done], delayed), sources


def _closes(target: Phrase, token: int) -> bool:
    return token == len(target) - 1 and not any(map(str.isalnum, target[token]))


def _known_at(pair: Pair, alignment: Alignment) -> list[int]:
    """The word by which each token is settled. One that translates nothing goes with the next that does."""
    known = []
    place = len(pair.source)
    for token, links in reversed(list(enumerate(alignment))):
        if _closes(pair.target, token):
            known.append(0)  # speech has no marks, and it is a sentence's beginning that tells a question
        else:
            place = links[-1] if links else place
            known.append(place)
    return known[::-1]


def _with_categories_tied(pair: Pair, alignment: Alignment) -> Alignment:
    """Categories are placed in the order in which they were read, whatever the aligner thought."""
    places = defaultdict(list)
    for place, word in enumerate(pair.source):
        places[word].append(place)
    return tuple(
        (places[token].pop(0),) if is_category(token) and places[token] else links
        for token, links in zip(pair.target, alignment, strict=True)
    )


class _Release(NamedTuple):
    """A source phrase that releases delayed output."""

    words: Phrase
    ahead: tuple[Phrase, ...]  # by word, the tokens that stand before the delayed output once it is read
    kept: int  # tokens at the end of the delayed output that stay delayed

    def steps(self, delayed: Phrase) -> list[Step]:
        end = len(delayed) - self.kept
        waiting = [Step(word, (), own + delayed) for word, own in zip(self.words[:-1], self.ahead, strict=False)]
        return [*waiting, Step(self.words[-1], self.ahead[-1] + delayed[:end], delayed[end:])]


def analogies(sentences: Iterable[Sequence[tuple[Step, Alignment]]]) -> Iterator[tuple[Phrase, Step, Alignment]]:
    """Each new step, with the delayed output before it and the sources of its tokens. Delayed tokens have none."""
    outputs_of = defaultdict[_Release, set[Phrase]](set)
    sources = dict[_Release, Alignment]()
    releases_of = defaultdict[Phrase, set[_Release]](set)
    for sentence in sentences:
        for delayed, release, links in _releases(sentence):
            outputs_of[release].add(delayed)
            releases_of[delayed].add(release)
            sources.setdefault(release, links)
    for release, seen in outputs_of.items():
        shared = Counter(other for delayed in seen for other in releases_of[delayed] if other.kept == release.kept)
        likely = {delayed for other, count in shared.items() if count >= _ALIKE for delayed in outputs_of[other]}
        for delayed in sorted(likely - seen):
            steps = release.steps(delayed)
            for before, step in zip([delayed, *(step.delayed for step in steps)], steps, strict=False):
                yield before, step, (sources[release] + ((),) * len(delayed))[: len(step.written)]


def _releases(sentence: Sequence[tuple[Step, Alignment]]) -> Iterator[tuple[Phrase, _Release, Alignment]]:
    for first, (before, _) in enumerate(sentence, 1):
        delayed = before.delayed
        run = list[Step]()
        for step, links in sentence[first : first + _LONGEST]:
            run.append(step)
            if step.word != END and len(step.delayed) < len(delayed):
                ahead = tuple((step.written + step.delayed)[: -len(delayed)] for step in run)
                release = _Release(tuple(step.word for step in run), ahead, len(step.delayed))
                if release.steps(delayed) == run:
                    yield delayed, release, links[: len(ahead[-1])]
