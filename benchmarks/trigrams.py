"""The `dictation` trigram, cut down."""

from functools import cache

import numpy as np

import atros
from atros.formats import sphinx_wheel
from atros.formats.corpora.corpus import Utterance
from atros.formats.sphinx.lm import read_sphinx_lm
from atros.language.ngram import BEGIN, Grams, NGram
from atros.language.transducer import END


def small_trigram(size: int, test: list[Utterance]) -> atros.Task:
    """Its words are those of the test, as far as there is room, and then the commonest others."""
    full = _full_trigram()
    needed = {word for utterance in test for word in (utterance.text or "").split()}
    merit = np.array([np.inf if word in (BEGIN, END) else 1000.0 * (word in needed) for word in full.words])
    merit[full.orders[0].words[:, 0]] += full.orders[0].log_probability
    kept = np.sort(np.argsort(-merit)[:size])
    number = np.full(len(full.words), -1, np.int32)
    number[kept] = np.arange(len(kept))
    orders = []
    for grams in full.orders:
        rows = (number[grams.words] >= 0).all(axis=1)
        orders.append(Grams(number[grams.words[rows]], grams.log_probability[rows], grams.backoff[rows]))
    return atros.Task(NGram(tuple(full.words[word] for word in kept), tuple(orders)).to_transducer())


@cache
def _full_trigram() -> NGram:
    return read_sphinx_lm(sphinx_wheel.language_model_path())
