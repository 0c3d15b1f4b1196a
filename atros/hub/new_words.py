"""Lets dictation with a CTC model write words that its n-gram lacks, as the network spells them."""

from collections.abc import Container, Sequence
from dataclasses import replace

from rapidfuzz.distance import Levenshtein

from atros.result import Result, Word

_SURE = 0.9


def with_new_words(result: Result, spelt: Sequence[Word], vocabulary: Container[str]) -> Result:
    """The search breaks such a word into pieces or is unsure of it. Elsewhere it has mended the network's spelling."""
    words: list[Word] = []
    done = done_spelt = 0
    alike = Levenshtein.editops([word.word for word in result.words], [word.word for word in spelt])
    for block in alike.as_matching_blocks():
        found, letters = result.words[done : block.a], spelt[done_spelt : block.b]
        is_new = any(word.word not in vocabulary for word in letters)
        is_forced = len(found) != len(letters) or any(word.confidence < _SURE for word in found)
        words += letters if is_new and is_forced else found
        done, done_spelt = block.a + block.size, block.b + block.size
        words += result.words[block.a : done]
    return replace(result, text=" ".join(word.word for word in words), words=tuple(words))
