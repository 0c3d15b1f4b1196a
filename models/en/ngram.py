"""Rebuilds general.ngram from the sources in FOLDER. README.md lists them."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import numpy as np
from texts import SOURCES, Source

from atros import Model
from atros.language.compact_ngram import write_compact_ngram
from atros.language.ngram import BEGIN, Grams, NGram
from atros.language.tokens import UNKNOWN
from atros.language.transducer import END
from atros.training.language_model import read_sentences
from atros.training.ngrams import estimate

PRUNE = 1.1e-7  # in nats; the least that keeps the file under 4 MB
QUOTATION = 6  # so many words in a row are taken to be copied, and not to be alike by chance

Sentence = list[str]


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--without", "tests", multiple=True, required=True, metavar="FILE", help="Sentences to keep out.")
@click.option("-o", "--output", required=True)
def main(folder: Path, tests: tuple[str, ...], output: str) -> None:
    banned = {run for test in tests for sentence in read_sentences(test) for run in _runs(sentence)}
    dictionary = set(Model.load().lexicon.words)
    sentences, weights = _training_text(folder, banned, dictionary)
    vocabulary = _vocabulary(folder, sentences, dictionary)
    write_compact_ngram(_learn(sentences, weights, vocabulary), output)


def _training_text(folder: Path, banned: set[str], dictionary: set[str]) -> tuple[list[Sentence], list[float]]:
    # People who chat leave out apostrophes.
    spellings = {word.replace("'", ""): word for word in sorted(dictionary)} | {word: word for word in dictionary}
    spellings |= {"im": "i'm", "cant": "can't", "u": "you"}
    seen: set[str] = set()
    sentences: list[Sentence] = []
    weights: list[float] = []
    for source in SOURCES:
        fresh = _unseen(_spoken(source, folder), seen)
        spelt = ([spellings.get(word, UNKNOWN) for word in sentence] for sentence in fresh)
        kept = [sentence for sentence in spelt if banned.isdisjoint(_runs(sentence))]
        sentences += kept
        weights += [source.weight] * len(kept)
        click.echo(f"{source.files}: {sum(map(len, kept)):,} words")
    return sentences, weights


def _spoken(source: Source, folder: Path) -> list[Sentence]:
    """With numbers and abbreviations in words."""
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "sentences.txt")
        path.write_text("\n".join(source.sentences(folder)), encoding="utf-8")
        return read_sentences(path)


def _unseen(sentences: Iterable[Sentence], seen: set[str]) -> Iterator[Sentence]:
    """Many novels are in several collections, and their phrases would seem common."""
    for sentence in sentences:
        text = " ".join(sentence)
        if len(sentence) < QUOTATION or text not in seen:
            seen.add(text)
            yield sentence


def _runs(sentence: Sentence) -> Iterator[str]:
    return (" ".join(sentence[start : start + QUOTATION]) for start in range(len(sentence) - QUOTATION + 1))


def _vocabulary(folder: Path, sentences: list[Sentence], dictionary: set[str]) -> list[str]:
    """The commonest words come first. A spelling checker's list adds those that the text happens to lack."""
    counts = Counter(word for sentence in sentences for word in sentence)
    listed = (folder / "american-english").read_text(encoding="utf-8").lower().split()
    words = [*(word for word, _ in counts.most_common()), *listed]
    return [word for word in dict.fromkeys(words) if word in dictionary]


def _learn(sentences: list[Sentence], weights: list[float], vocabulary: list[str]) -> NGram:
    ngram = estimate(sentences, prune=PRUNE, vocabulary=vocabulary, weights=weights)
    return _restricted(ngram, (BEGIN, END, *vocabulary))


def _restricted(ngram: NGram, words: tuple[str, ...]) -> NGram:
    """Only the entries of these words, which are numbered in this order."""
    places = {word: place for place, word in enumerate(words)}
    number = np.array([places.get(word, -1) for word in ngram.words], np.int32)
    orders = []
    for grams in ngram.orders:
        rows = (number[grams.words] >= 0).all(axis=1)
        orders.append(Grams(number[grams.words[rows]], grams.log_probability[rows], grams.backoff[rows]))
    return NGram(words, tuple(orders))


if __name__ == "__main__":
    main()
