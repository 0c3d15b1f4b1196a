"""The paths of a transducer that are nearest to a text, by edit distance over its folded letters.

The text becomes a lattice with a node between any two letters. An edge reads some letters as one of the task's words,
at the cost of their distance, or passes over a letter. The search for typed text does the rest.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import accumulate, count
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import OSA
from rapidfuzz.process import cdist

from atros.language.transducer import NONE, Transducer, aside, phrase_of
from atros.language.walker import EDGE, Walker
from atros.lexicon.spoken import readings
from atros.parsing.sounds import plain_letters, sounds
from atros.parsing.token_lattice import TokenReader

_EDIT = 1000.0  # nats, so that the transducer's own weights only break ties
_EDIT_IF_LEARNT = 3.0  # any words make a path of a learnt task, so there its weights must help to choose
_INEXACT = 0.1  # edits, so that a token that is one of the task's words is read as that
_BEAM, _BEAM_IF_LEARNT = 12, 4  # edits
_WORDS_FOR_A_SPAN = 200
_LETTERS_FOR_AN_EDIT = 2  # in a word that begins or ends inside a token
_LETTERS_FOR_AN_EDIT_IN_AN_ASIDE = 5
_LONGEST_SPAN, _LONGEST_TEXT = 40, 600  # letters
_SKIPPED, _EXACT = -1, -2  # in place of the index of a word


class Change(NamedTuple):
    """Whole tokens of the text, and the task's words in their place. Either may be empty."""

    heard: tuple[str, ...]
    words: tuple[str, ...]
    distance: int


class Path(NamedTuple):
    text: str  # with the changes made
    wording: str  # without those that only respell a sound, which a recogniser's score would hold against it
    changes: tuple[Change, ...]
    letters: int  # of the task's words. An aside, or what a wildcard takes, is no evidence for the path

    @property
    def distance(self) -> int:
        return sum(change.distance for change in self.changes)


class _Lattice(NamedTuple):
    tokens: list[str]
    sounds: list[str]  # by token
    edges: np.ndarray  # of EDGE, sorted by source
    word: np.ndarray  # by edge: an index of the vocabulary, _SKIPPED or _EXACT
    bounds: dict[int, int]  # the nodes between tokens, each with the number of tokens before it


class NearestPaths:
    def __init__(self, transducer: Transducer, reader: TokenReader, language: str, ignored: Sequence[str]) -> None:
        self._transducer, self._reader, self._language = transducer, reader, language
        self._edit, beam = (_EDIT_IF_LEARNT, _BEAM_IF_LEARNT) if transducer.is_open_ended else (_EDIT, _BEAM)
        self._walker = Walker(transducer, beam * self._edit)
        labels = {word: found for word, found in transducer.word_labels.items() if word[0] != "<" or phrase_of(word)}
        labels = {aside(phrase): range(0) for phrase in ignored} | labels
        self._words = [phrase_of(word) or word for word in labels]
        self._labels = np.array([(found.start, found.stop) for found in labels.values()], np.int32).reshape(-1, 2)
        self._sounds = [self.sounds_of(word) for word in self._words]
        self._lengths = np.array(list(map(len, self._sounds)), np.int32)
        self._is_aside = np.array([word[0] == "<" for word in labels], bool)
        self._longest_span = min(int(self._lengths.max(initial=0) * 1.5) + 1, _LONGEST_SPAN)

    def said(self, text: str) -> list[str]:
        """Its words, with figures and symbols in their likeliest reading that the task has."""
        words: list[str] = []
        for token in text.split():
            ways = [(token,)] if token.isalpha() else readings(token, self._language) or [()]
            words += next((way for way in ways if all(word in self._reader.labels for word in way)), ways[0])
        return words

    def sounds_of(self, text: str) -> str:
        return "".join(sounds(word, self._language) for word in self.said(text))

    def paths(self, text: str) -> Iterator[Path]:
        """The nearest first. Each further one does without some change of an earlier one, and may have its words."""
        tokens = [token for token in text.split() if self.sounds_of(token)]
        if not 0 < sum(map(len, tokens)) <= _LONGEST_TEXT:
            return
        lattice = self._lattice(tokens)
        queue: list[tuple[float, int, list[int], np.ndarray]] = []
        order = count()
        seen = set[tuple[int, ...]]()

        def search(allowed: np.ndarray) -> None:
            walk = self._walker.walk_array(lattice.edges[allowed], max(lattice.bounds) + 1)
            taken = np.flatnonzero(allowed)[[edge for edge, _ in walk.moves if edge != NONE]].tolist()
            if taken and tuple(taken) not in seen:
                seen.add(tuple(taken))
                heapq.heappush(queue, (-walk.score, next(order), taken, allowed))

        search(np.ones(len(lattice.edges), bool))
        source, target = lattice.edges["source"], lattice.edges["target"]
        while queue:
            *_, taken, allowed = heapq.heappop(queue)
            yield self._path(lattice, taken)
            for edge in taken:
                if lattice.word[edge] != _EXACT:
                    alike = (lattice.word == lattice.word[edge]) & (source < target[edge]) & (target > source[edge])
                    search(allowed & ~alike)

    def _lattice(self, tokens: list[str]) -> _Lattice:
        exact = self._reader.lattice(tokens)
        folded = [self.sounds_of(token) for token in tokens]
        letters = "".join(folded)
        starts = list(accumulate(map(len, folded), initial=0))  # by token, its first letter
        is_bound = np.zeros(len(letters) + 1, bool)
        is_bound[starts] = True

        # Between tokens, an edge from `arrival` to `departure` stands for a word that the text lacks. The nodes inside
        # a token's exact readings follow its departure.
        nodes = np.ones(len(letters) + 1, np.int32)
        nodes[starts] += np.append(np.diff(exact.bounds), 1)
        arrival = nodes.cumsum() - nodes
        departure = arrival + is_bound
        token_of = np.searchsorted(exact.bounds, np.arange(exact.bounds[-1] + 1), "right") - 1
        inside = np.arange(len(token_of)) - np.take(exact.bounds, token_of)
        as_source = departure[starts][token_of] + inside
        as_target = as_source - (inside == 0)

        rows = [
            (as_source[source], as_target[target], labels.start, labels.stop, weight, _EXACT)
            for source, target, labels, weight in exact.edges
        ]
        rows += [(arrival[start], departure[start], 0, 0, 0, _EXACT) for start in starts]
        rows += [(departure[place], arrival[place + 1], 0, 0, -self._edit, _SKIPPED) for place in range(len(letters))]
        blocks = [np.array(rows, np.float64)]
        for first in range(len(letters) + 1):
            last, word, distance = self._near_words(letters, first, is_bound)
            source = np.where(last == first, arrival[first], departure[first])
            target = np.where(last == first, departure[first], arrival[last])
            weight = -self._edit * (distance + _INEXACT)
            blocks.append(np.column_stack([source, target, self._labels[word], weight, word]))
        table = np.concatenate(blocks)
        table = table[np.argsort(table[:, 0], kind="stable")]
        edges = np.empty(len(table), EDGE)
        for name, column in zip(EDGE.names or (), table.T, strict=False):
            edges[name] = column
        bounds = {int(node[start]): token for token, start in enumerate(starts) for node in (arrival, departure)}
        return _Lattice(tokens, folded, edges, table[:, -1].astype(np.int32), bounds)

    def _near_words(self, letters: str, first: int, is_bound: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For the spans that begin at a letter: where each ends, a word near it, and their distance."""
        lasts = np.arange(first + (not is_bound[first]), min(first + self._longest_span, len(letters)) + 1)
        distances = cdist([letters[first:last] for last in lasts], self._sounds, scorer=OSA.distance, dtype=np.int32)
        is_whole = (is_bound[first] & is_bound[lasts])[:, None]
        # A span that is much longer than a word is as well read by passing over letters.
        is_near = distances <= self._lengths // _LETTERS_FOR_AN_EDIT
        if not self._transducer.is_open_ended:  # where any word may follow, it must be like what was heard
            is_near |= is_whole & (distances <= self._lengths)
        # Otherwise "uh" would take the start of "unlock", and a few asides could stand for any words.
        is_near &= ~self._is_aside | (is_whole & (distances <= self._lengths // _LETTERS_FOR_AN_EDIT_IN_AN_ASIDE))
        for span in np.flatnonzero(is_near.sum(axis=1) > _WORDS_FOR_A_SPAN):
            near = np.flatnonzero(is_near[span])
            is_near[span, near[np.argsort(distances[span, near], kind="stable")[_WORDS_FOR_A_SPAN:]]] = False
        spans, words = np.nonzero(is_near)
        return lasts[spans], words, distances[spans, words]

    def _distance(self, heard: str, wanted: str) -> int:
        """One slip of a finger can change two sounds, as in "cancle"."""
        by_letters = OSA.distance(plain_letters(heard), plain_letters(wanted))
        return min(OSA.distance(self.sounds_of(heard), self.sounds_of(wanted)), by_letters)

    def _path(self, lattice: _Lattice, taken: list[int]) -> Path:
        """Its edges are gathered into runs that end between tokens."""
        text: list[str] = []
        wording: list[str] = []
        changes: list[Change] = []
        words: list[str] = []
        first = letters = 0
        for edge in taken:
            _, target, label, end_label, _ = lattice.edges[edge].item()
            word = lattice.word[edge]
            if word >= 0:
                words.append(self._words[word])
                letters += 0 if self._is_aside[word] else len(self._sounds[word])
            if (last := lattice.bounds.get(target)) is None:
                continue
            heard, heard_sounds = lattice.tokens[first:last], "".join(lattice.sounds[first:last])
            if word == _EXACT:
                text += heard
                wording += heard
                letters += len(heard_sounds) if label < end_label and self._transducer.words[label][0] != "<" else 0
            else:
                changes.append(Change(tuple(heard), tuple(words), self._distance(" ".join(heard), " ".join(words))))
                text += _styled(words, heard)
                wording += _styled(words, heard) if changes[-1].distance else heard
            first, words = last, []
        return Path(" ".join(text), " ".join(wording), tuple(changes), letters)


def _styled(words: list[str], heard: list[str]) -> list[str]:
    """With the capitals and the last punctuation of the tokens that they replace, which a recogniser's scores heed."""
    if not words or not heard:
        return words
    models = heard if len(heard) == len(words) else [heard[0], *words[1:]]
    styled = [word.capitalize() if model.istitle() else word for word, model in zip(words, models, strict=True)]
    if heard[-1][-1] in ".,!?" and styled[-1][-1].isalpha():
        styled[-1] += heard[-1][-1]
    return styled
