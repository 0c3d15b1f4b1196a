"""The outputs of a CTC network as phones: their HMMs, and the spelling of words in them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby, islice, product

import numpy as np

from atros.acoustic.hmms import Hmms, Position
from atros.base.errors import require
from atros.base.native import Floats
from atros.lexicon.lexicon import Lexicon, Pronunciation, spelling
from atros.lexicon.spoken import readings
from atros.result import Seconds, Word

GAP = "SIL"  # a blank or a word delimiter

_MOST_VARIANTS = 8
_NO_DELIMITER = -30.0  # networks run words together now and then
# In nats. The blank is what a network falls back on, so leaving a letter out would cost less than putting one in.
_BLANK_PENALTY = 3.0
# Of the scores, after those of the letters. Only the greedy output reads the plain blank.
_LAST_COLUMNS = _GAP_COLUMN, _PENALISED_BLANK_COLUMN, _BLANK_COLUMN, _DELIMITER_COLUMN = range(-4, 0)
_BLANK = "\0"
_GREEDY_WORD = re.compile(r"[^ \0](?:[^ ]*[^ \0])?")
_GREEDY_CONFIDENCE = 0.5  # such a word is shown only if it is unknown, and may as well be a misspelling
_NEVER = -np.inf
# Rows leave the entry, the letter, its blanks and the delimiter. Columns reach those three and the exit.
_ANY_LETTER = (
    (0, _NEVER, _NEVER, _NEVER),
    (0, 0, _NEVER, 0),
    (_NEVER, 0, _NEVER, 0),
    (_NEVER, _NEVER, _NEVER, _NEVER),
)
_LAST_LETTER = (
    (0, _NEVER, _NEVER, _NEVER),
    (0, 0, 0, _NO_DELIMITER),
    (_NEVER, 0, 0, _NO_DELIMITER),
    (_NEVER, _NEVER, 0, 0),
)
_LOWEST_SCORE = -1e4
_ENGLISH_LETTER_NAMES = dict(
    entry.split(":")
    for line in (
        "a:ay,b:be|bee,c:se|see|sea,d:de|dee,e:ee,f:ef,g:ge|gee,h:aitch,i:eye,j:ja|jay,k:ka|ca|kay,l:el,m:em,n:en,o:oh",
        "p:pe|pea|pee,q:cu|cue,r:ar|are,s:es,t:te|tea|tee,u:ew|you,v:ve|vee,w:double you,x:ex,y:wy|why,z:zee|zed",
    )
    for entry in line.split(",")
)
_FOLDED = {"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ς": "\N{GREEK SMALL LETTER SIGMA}", "'": ""}


class Alphabet:
    def __init__(self, vocabulary: Mapping[str, int], blank: int, delimiter: int | None) -> None:
        """`vocabulary` gives the output of each token. The letters are the tokens of one character."""
        self._blank = blank
        self._delimiter = delimiter
        self._letter_of = {
            output: spelling(token)[0]
            for token, output in vocabulary.items()
            if len(token) == 1 and output not in (blank, delimiter) and not token.isspace()
        }
        self.letters = tuple(sorted(set(self._letter_of.values())))
        self._phone_names = frozenset({*self.letters, GAP})
        is_spelt = 2 * len(self._letter_of) > len(vocabulary) - 5  # besides the usual special tokens
        require(self.letters and is_spelt, "this model's outputs are not single letters; choose one whose outputs are")

    def hmms(self) -> Hmms:
        """A letter may be followed by blanks, and the last of a word by a delimiter too."""
        count = len(self.letters)
        gap, blank, _, delimiter = range(count, count + len(_LAST_COLUMNS))
        transitions = np.array([_ANY_LETTER, _LAST_LETTER], np.float32)
        phones = np.arange(count + 1, dtype=np.int32)
        free = [(phone, gap, gap) for phone in phones]  # for wildcards and the phone loop, which know no words
        inner = [(phone, blank, blank) for phone in phones]
        last = [(phone, blank, delimiter) for phone in phones]
        senones = np.array(free + inner + last, np.int32)
        topology_of = np.repeat(np.array([0, 0, self._delimiter is not None], np.int32), len(phones))
        ends = Position.END, Position.SINGLE
        hmm_of = np.array([phones + len(phones) * (2 if position in ends else 1) for position in Position], np.int32)
        hmm_of[:, gap] = gap
        names = (*self.letters, GAP)
        one_context = np.zeros_like(phones)
        return Hmms(names, gap, one_context, hmm_of[..., None, None], phones, senones, topology_of, transitions)

    def scores(self, log_probabilities: Floats) -> Floats:
        """The columns that `hmms` uses. A capital and its small letter are one."""
        columns = {letter: column for column, letter in enumerate(self.letters)}
        scores = np.full((len(log_probabilities), len(columns) + len(_LAST_COLUMNS)), _LOWEST_SCORE, np.float32)
        for output, letter in self._letter_of.items():
            scores[:, columns[letter]] = np.logaddexp(scores[:, columns[letter]], log_probabilities[:, output])
        scores[:, _BLANK_COLUMN] = log_probabilities[:, self._blank]
        scores[:, _PENALISED_BLANK_COLUMN] = scores[:, _BLANK_COLUMN] - _BLANK_PENALTY
        if self._delimiter is not None:
            scores[:, _DELIMITER_COLUMN] = log_probabilities[:, self._delimiter]
        scores[:, _GAP_COLUMN] = np.logaddexp(scores[:, _PENALISED_BLANK_COLUMN], scores[:, _DELIMITER_COLUMN])
        return np.maximum(scores, np.float32(_LOWEST_SCORE))

    def greedy_words(self, scores: Floats, frame_seconds: Seconds = 0.0, start: Seconds = 0.0) -> list[Word]:
        """The best output of each frame of `scores`, with no regard to any task and no penalty."""
        symbols = (*self.letters, _BLANK, " ")
        outputs = np.delete(scores, [_GAP_COLUMN, _PENALISED_BLANK_COLUMN], axis=1)
        frames = "".join(symbols[best] for best in outputs.argmax(axis=1))
        return [
            Word(
                word="".join(letter for letter, _ in groupby(found[0]) if letter != _BLANK),
                start=round(start + found.start() * frame_seconds, 3),
                end=round(start + found.end() * frame_seconds, 3),
                confidence=_GREEDY_CONFIDENCE,
            )
            for found in _GREEDY_WORD.finditer(frames)
        ]

    def literally(self, word: str) -> list[Pronunciation]:
        phones = tuple(self._phones(word))
        return [Pronunciation(phones)] if phones and self._phone_names.issuperset(phones) else []

    def spellings(self, label: str, language: str) -> list[Pronunciation]:
        """One for each way to read it, such as "lamp two" for `lamp_2`. There are none if a letter is lacking."""
        if label.startswith(("<", "[", "++")):  # <unk> and [noise] are not said by their letters
            return []
        choices = product(*(readings(token, language) or [()] for token in label.split()))
        ways = (way for choice in choices for way in product(*map(_as_written, sum(choice, ()))))
        spelt = dict.fromkeys(tuple(self._phones(" ".join(way))) for way in islice(ways, _MOST_VARIANTS))
        return [Pronunciation(phones) for phones in spelt if phones and self._phone_names.issuperset(phones)]

    def _folded(self, text: str) -> str:
        """A letter that the network lacks loses its accent."""
        return "".join(letter if letter in self._phone_names else _plain(letter) for letter in spelling(text))

    def _phones(self, text: str) -> Iterator[str]:
        previous = None
        for letter in self._folded(text).strip():
            if letter in (" ", previous):  # without a blank between them, two equal letters are one
                yield GAP
            if letter != " ":
                yield letter
            previous = letter


@dataclass(frozen=True, eq=False)
class SpeltLexicon(Lexicon):
    """Its entries, and beyond them any word that the alphabet can spell."""

    alphabet: Alphabet
    language: str
    is_literal: bool  # in dictation, "st" is not a way to write "saint"

    @classmethod
    def over(cls, entries: Lexicon, alphabet: Alphabet, language: str, is_literal: bool) -> "SpeltLexicon":
        return cls(**vars(entries), alphabet=alphabet, language=language, is_literal=is_literal)

    def __getitem__(self, word: str) -> list[Pronunciation]:
        ways = super().__getitem__(word) if self.words else []
        if not ways and self.is_literal:
            ways = self.alphabet.literally(word)
        return ways or self.alphabet.spellings(word, self.language)

    def only(self, words: Iterable[str]) -> Lexicon:
        return Lexicon.from_entries((word, way) for word in dict.fromkeys(words) for way in self[word])


def without_gaps(word: Word) -> Word:
    """An aligned word shows only its letters."""
    return replace(word, phones=tuple(phone for phone in word.phones if phone.phone != GAP))


def _as_written(word: str) -> list[str]:
    """A reading has "u." for the English name of that letter, which a network writes as "u" or as "you"."""
    if word[1:] == "." and word[0] in _ENGLISH_LETTER_NAMES:
        return [word[0], *_ENGLISH_LETTER_NAMES[word[0]].split("|")]
    return [word]


def _plain(letter: str) -> str:
    parts = unicodedata.normalize("NFKD", letter)
    return _FOLDED.get(letter, parts[0] if len(parts) > 1 and unicodedata.combining(parts[1]) else parts)
