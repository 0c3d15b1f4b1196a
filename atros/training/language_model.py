"""Word n-grams for `atros learn ngram`: reading sentences, estimating with categories, and measuring perplexity."""

import math
import warnings
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from atros.base.errors import AtrosError, AtrosWarning, StrPath
from atros.base.text import read_text
from atros.formats.corpora.manifest import has_manifest_suffix, read_manifest
from atros.language.ngram import BEGIN, NGram
from atros.language.tokens import UNKNOWN
from atros.language.transducer import END, END_LABEL, EPSILON, NONE, Transducer
from atros.lexicon.spoken import readings
from atros.training.categories import Categories, token_of
from atros.training.ngrams import estimate


def read_sentences(path: StrPath, language: str = "en", verbatim: frozenset[str] = frozenset()) -> list[list[str]]:
    """The lines of a text file, or the texts of a manifest. The `verbatim` tokens and <unk> stay as they are."""

    @cache
    def said(token: str) -> tuple[str, ...]:
        bare = token.strip('.,;:!?¿¡"')
        if bare in verbatim:
            return (bare,)
        if verbatim and (bare[:1], bare[-1:]) == ("{", "}"):
            raise AtrosError(f"there is no category {bare}; use {', '.join(sorted(verbatim))}", path)
        if token.lower() in (BEGIN, END, EPSILON, UNKNOWN):
            return (UNKNOWN,) if token.lower() == UNKNOWN else ()
        words = next(iter(readings(token, language)), ())
        return (bare.lower(),) if words == (f"{bare.lower()}.",) else words  # a lone letter stays as it is written

    text = read_text(path)
    is_manifest = has_manifest_suffix(path) or text.lstrip().startswith('{"')
    lines = [utterance.text or "" for utterance in read_manifest(path)] if is_manifest else text.split("\n")
    spoken = ([word for token in line.split() for word in said(token)] for line in lines)
    sentences = list(filter(None, spoken))
    if not sentences:
        cure = "give each utterance a 'text'" if is_manifest else "write one on each line"
        raise AtrosError(f"there are no sentences here; {cure}", path)
    return sentences


def learn_ngram(
    sentences: Iterable[Sequence[str]], categories: Categories, order: int, smoothing: str, prune: float, unknown: bool
) -> NGram:
    """A class-based n-gram, in which each category is one token."""
    text = [categories.replace(words) for words in sentences]
    for name in categories.members:
        if not any(token_of(name) in sentence for sentence in text):
            message = f"no sentence has a member of {name}, so it will be unlikely everywhere"
            warnings.warn(message, AtrosWarning, stacklevel=2)
    return estimate(text, order, smoothing, prune, unknown=unknown, vocabulary=map(token_of, categories.members))


class Fit(NamedTuple):
    perplexity: float  # by known word, and sentence end
    words: int
    unknown: int


def measure(ngram: Transducer, sentences: Iterable[Sequence[str]], categories: Categories) -> Fit:
    """The n-gram has the categories as plain tokens. An unknown word is not scored, and nor is it a context."""
    total = 0.0
    ends = words = unknown = 0
    for sentence in sentences:
        state = ngram.start
        for first, _, name in categories.spans(sentence):
            label = ngram.labels.get(token_of(name) if name else sentence[first])
            if label is None:
                state = 0  # the empty context
                unknown += 1
                continue
            state, weight = _step(ngram, state, label)
            total += weight - (math.log(len(categories.members[name])) if name else 0)
        total += _step(ngram, state, END_LABEL)[1]
        ends += 1
        words += len(sentence)
    return Fit(math.exp(-total / (words - unknown + ends)), words, unknown)


def _step(ngram: Transducer, state: int, label: int) -> tuple[int, float]:
    penalty = 0.0
    while state != NONE:
        first, last = ngram.first_arc[state : state + 2].tolist()
        arc = bisect_left(ngram.label, label, first, last)
        if arc < last and ngram.label[arc] == label:
            return int(ngram.target[arc]), penalty + float(ngram.weight[arc])
        penalty += float(ngram.backoff_weight[state])
        state = int(ngram.backoff[state])
    return 0, -math.inf
