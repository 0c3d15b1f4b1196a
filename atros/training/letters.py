"""Learns letter-to-sound (G2P): aligns each letter with up to two phones, then estimates an n-gram of the pairs."""

import random
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from atros.base.errors import require
from atros.language.linking import with_pairs
from atros.lexicon.letters import LetterToSound
from atros.lexicon.lexicon import Lexicon
from atros.training.ngrams import Counts, Probabilities, estimate

Pair = tuple[str, tuple[str, ...]]  # a letter and its phones

_FIRST_GUESS = np.array([0.2, 1.0, 0.02])  # how well a letter fits no phone, one and two
_WIDTHS = range(len(_FIRST_GUESS))
_ROUNDS = 6
_LONGEST_WORD = 60  # the probability of a longer one could underflow


class Errors(NamedTuple):
    word: float
    phone: float


def learn_letters(lexicon: Lexicon, order: int = 8, prune: float = 0.0) -> LetterToSound:
    # Words are read from the end, because a suffix decides the stress, and so the vowels before it.
    tokens: dict[Pair, str] = {}
    words = [[tokens.setdefault(pair, str(len(tokens))) for pair in word[::-1]] for word in align_letters(lexicon)]
    ngram = estimate(words, order, prune=prune)
    pairs = {token: pair for pair, token in tokens.items()}
    return LetterToSound.from_transducer(with_pairs(ngram.to_transducer(), pairs))


def align_letters(lexicon: Lexicon) -> Iterator[list[Pair]]:
    """Expectation-maximisation, then the best alignment of each entry. One with too many phones is left out."""
    letters: dict[str, int] = {}
    sounds: dict[tuple[str, ...], int] = {(): 0}
    by_shape = defaultdict(list)
    for word, (phones, _) in lexicon.entries():
        if len(word) <= _LONGEST_WORD and len(phones) <= _WIDTHS[-1] * len(word):
            row = [letters.setdefault(letter, len(letters)) for letter in word]
            for width in _WIDTHS[1:]:
                starts = range(len(phones) - width + 1)
                row += [sounds.setdefault(phones[at : at + width], len(sounds)) for at in starts]
            by_shape[len(word), len(phones)].append(row)
    require(by_shape, "every word has over two phones for each letter; use a dictionary in an alphabetic script")
    batches = [_Batch(np.array(rows).T, *shape, len(sounds)) for shape, rows in by_shape.items()]

    fit = np.tile(_FIRST_GUESS[[len(sound) for sound in sounds]], len(letters))  # by letter, then sound
    for _ in range(_ROUNDS):
        counts = sum((batch.expected_counts(fit) for batch in batches), np.full(len(fit), 1e-3))
        table = counts.reshape(len(letters), -1)
        fit = (table / table.sum(axis=1, keepdims=True)).ravel()
    pairs = [(letter, sound) for letter in letters for sound in sounds]
    return ([pairs[pair] for pair in word] for batch in batches for word in batch.best(fit).T.tolist())


class _Batch:
    """The entries with one number of letters and one of phones. The last axis of every array is the entry."""

    def __init__(self, rows: Counts, letters: int, phones: int, sounds: int) -> None:
        self._letters = rows[:letters] * sounds
        self._sounds = [np.zeros((phones + 1, rows.shape[1]), int), *np.split(rows[letters:], [phones])]  # by width
        self._shape = (letters + 1, phones + 1, rows.shape[1])

    def expected_counts(self, fit: Probabilities) -> Probabilities:
        pairs = [self._letters[:, None] + sounds for sounds in self._sounds]  # [width][letter, first phone]
        fits = [fit[pair] for pair in pairs]
        forward = np.zeros(self._shape)
        backward = np.zeros(self._shape)
        places = self._shape[1]
        forward[0, 0] = backward[-1, -1] = 1
        for letter in range(len(self._letters)):
            for width in _WIDTHS:
                forward[letter + 1, width:] += forward[letter, : places - width] * fits[width][letter]
                backward[-letter - 2, : places - width] += backward[-letter - 1, width:] * fits[width][-letter - 1]
        backward /= np.maximum(forward[-1, -1], np.finfo(float).tiny)
        counts = np.zeros(len(fit))
        for width in _WIDTHS:
            shares = forward[:-1, : places - width] * fits[width] * backward[1:, width:]
            counts += np.bincount(pairs[width].ravel(), shares.ravel(), len(fit))
        return counts

    def best(self, fit: Probabilities) -> Counts:
        """The pair that each letter takes."""
        _, places, entries = self._shape
        score = np.full((places, entries), -np.inf)
        widths = []
        score[0] = 0
        # Whole numbers add exactly, so ties such as that in "ll" fall the same way in every word.
        fit = np.round(np.log(fit) * 1024)
        for letter in self._letters:
            ways = np.full((len(_WIDTHS), places, entries), -np.inf)
            for width in _WIDTHS:
                ways[width, width:] = score[: places - width] + fit[letter + self._sounds[width]]
            score = ways.max(axis=0)
            widths.append(ways.argmax(axis=0))
        chosen = self._letters.copy()
        place = np.full(entries, places - 1)
        entry = np.arange(entries)
        for pair, choices in zip(chosen[::-1], widths[::-1], strict=True):
            taken = choices[place, entry]
            place -= taken
            for width in _WIDTHS[1:]:
                pair[taken == width] += self._sounds[width][place[taken == width], entry[taken == width]]
        return chosen


def hold_out(lexicon: Lexicon, share: float) -> tuple[Lexicon, Lexicon]:
    """The words to learn from and those to test on, the same every time. A word's variants stay together."""
    count = round(share * len(lexicon.words))
    require(0 < count < len(lexicon.words), "there are too few words to hold that share out; add words")
    held = set(random.Random(0).sample(lexicon.words, count))

    def part(words: list[str]) -> Lexicon:
        return Lexicon(tuple(words), lexicon.phone_names, *lexicon.variants_of(words))

    return part([word for word in lexicon.words if word not in held]), part(sorted(held))


def error_rates(letters: LetterToSound, truth: Lexicon) -> Errors:
    """Each guess is compared with the nearest of its word's variants."""
    nearest = []
    for word, said in zip(truth.words, letters.say_all(truth.words), strict=True):
        nearest.append(min((Levenshtein.distance(said, phones), len(phones)) for phones, _ in truth[word]))
    edits, lengths = np.array(nearest).T
    return Errors(float((edits > 0).mean()), float(edits.sum() / lengths.sum()))
