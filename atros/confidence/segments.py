"""Cuts a path into words and pauses, and scores each against a free phone loop.

A log-likelihood ratio (LLR) is how many nats better the path explains the sound than something else does.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from atros.language.meaning import FREE
from atros.language.transducer import ANY_PHONE, ASIDE_PREFIX, EPSILON, NONE, Transducer
from atros.search.decoder import Backpointer, Path

_USUAL_POSTERIOR, _USUAL_DENSITY = 0.99, 1.0  # they stand in where there is no lattice


class Segment(NamedTuple):
    """A word, a pause or an aside, a phone of a wildcard, or an arc that consumes no speech."""

    before: Backpointer  # the end of the segment before
    end: Backpointer
    phones: list[Backpointer]  # their ends; unless the search traced phones, only the last
    is_word: bool
    is_wildcard: bool
    is_free: bool = False  # it is in a slot of free text
    posterior: float = _USUAL_POSTERIOR
    density: float = _USUAL_DENSITY  # the logarithm of the lattice's number of words in each place beside it

    @property
    def frames(self) -> int:
        return self.end.frame - self.before.frame

    @property
    def llr(self) -> float:
        """Against the phone loop."""
        return self._score - self.end.phone_loop + self.before.phone_loop

    @property
    def silence_llr(self) -> float:
        return self._score - self.end.silence + self.before.silence

    @property
    def _score(self) -> float:
        """A wildcard is a phone loop itself, so it keeps the penalties that the loop pays too."""
        return self.end.score - self.before.score - (0 if self.is_wildcard else self.end.weight)


class PhoneScore(NamedTuple):
    frames: int
    llr: float  # against the phone loop
    silence_llr: float
    weight: float  # an even share of its word's language weight and penalties

    @property
    def weighted_llr(self) -> float:
        return self.llr + self.weight


def segments_of(path: Path, transducer: Transducer) -> list[Segment]:
    segments = []
    before = Backpointer()
    phones = []
    is_free = False
    for end in path.backpointers:
        phones.append(end)
        if end.label != NONE:
            word = transducer.words[end.label] if end.arc != NONE else ASIDE_PREFIX  # a filler counts as an aside
            is_wildcard = word == ANY_PHONE
            is_word = not (is_wildcard or word.startswith(ASIDE_PREFIX))
            if word == EPSILON and (output := transducer.output_of(end.arc)):
                is_free = FREE in output
            segments.append(Segment(before, end, phones, is_word, is_wildcard, is_free))
            before = end
            phones = []
    return segments


def spoken_words(segments: Sequence[Segment]) -> list[Segment]:
    return [segment for segment in segments if segment.is_word and segment.frames]


def phone_scores(segment: Segment, earlier_weight: float = 0.0) -> Iterator[PhoneScore]:
    """The search must have traced phones. `earlier_weight` is that of silent arcs which led to this word."""
    share = (segment.end.weight + earlier_weight) / len(segment.phones)
    before = segment.before
    score_before = before.score
    for end in segment.phones:
        acoustic = end.score - end.weight - score_before
        llr = acoustic - (end.phone_loop - before.phone_loop)
        yield PhoneScore(end.frame - before.frame, llr, acoustic - (end.silence - before.silence), share)
        before = end
        score_before += acoustic


def llr_per_frame(phones: Sequence[PhoneScore]) -> float:
    """Every phone counts alike, so that a long vowel cannot cover for a missing consonant."""
    return sum(phone.llr / phone.frames for phone in phones) / len(phones)
