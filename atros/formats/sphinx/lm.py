"""Sphinx's binary n-grams (.lm.bin): a bit-packed trie that runs from the predicted word back through its history."""

import math

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import AtrosError, StrPath, blame, require
from atros.base.native import Ints
from atros.base.text import read_bytes
from atros.formats.arpa import MAX_ORDER, TOO_HIGH
from atros.formats.sphinx.binary import Cursor
from atros.language.ngram import Grams, NGram

MAGIC = b"Trie Language Model"

_NATS_PER_UNIT = np.float32(math.log(1.0001))
_CODE_BITS = 16  # above the unigrams, a weight is an index into a table
_DAMAGED = "this Sphinx language model is cut off or damaged; copy or make it again"


def read_sphinx_lm(path: StrPath) -> NGram:
    # Damage can make any bits a float; NGram refuses the result.
    with blame(path), np.errstate(invalid="ignore"):
        data = read_bytes(path)
        require(data.startswith(MAGIC), "this is not a Sphinx .lm.bin file; check the path")
        cursor = Cursor(data, len(MAGIC), "<", _DAMAGED)
        counts = cursor.sizes(int(cursor.array("u1", 1)[0]))
        require(counts, _DAMAGED)
        require(len(counts) <= MAX_ORDER, TOO_HIGH)
        if len(counts) > 1:
            cursor.sizes(1)  # unused
        tables = iter([cursor.array("f4", 1 << _CODE_BITS) * _NATS_PER_UNIT for _ in range(2 * len(counts) - 3)])

        unigrams = cursor.array("u4", counts[0] + 1, 3)  # two floats, the log probability and back-off, then a pointer
        logs = (column * _NATS_PER_UNIT for column in unigrams.view("<f4")[:-1, :2].T)
        orders = [Grams(np.arange(counts[0], dtype=np.int32)[:, None], *logs)]
        first_child = unigrams[:, 2].astype(np.int32)
        for order, count in enumerate(counts[1:], 2):
            # The counts give the size of each block, but only the pointers tell how much of it is used.
            used = int(first_child[-1])
            children = first_child[1:].astype(np.int64) - first_child[:-1]
            require(first_child[0] == 0 and used <= count and (children >= 0).all(), _DAMAGED)
            if order < len(counts):
                widths = [counts[0].bit_length(), _CODE_BITS, _CODE_BITS, counts[order].bit_length()]
                word, backoff_code, code, first_child = _unpack(cursor, count + 1, used + 1, widths)
                log_probability = next(tables)[code[:used]]
                backoff = next(tables)[backoff_code[:used]]
            else:
                word, code = _unpack(cursor, count + 1, used, [counts[0].bit_length(), _CODE_BITS])
                log_probability = next(tables)[code]
                backoff = np.zeros(used, np.float32)
            words = np.column_stack([word[:used], orders[-1].words.repeat(children, axis=0)])
            orders.append(Grams(words, log_probability, backoff))

        try:
            *vocabulary, rest = cursor.array("u1", *cursor.sizes(1)).tobytes().decode().split("\0")
        except UnicodeDecodeError as error:
            raise AtrosError("its words are not UTF-8; convert it to ARPA and save that as UTF-8") from error
        require(len(vocabulary) == counts[0] and not rest, _DAMAGED)
        return NGram(tuple(vocabulary), tuple(orders))


def _unpack(cursor: Cursor, stored: int, wanted: int, widths: list[int]) -> list[Ints]:
    """The fields of the first records of a block, which holds them low bits first and ends in 8 spare bytes."""
    block = cursor.array("u1", (stored * sum(widths) + 7) // 8 + 8)
    eight_bytes_from: NDArray[np.int64] = np.ndarray(len(block) - 7, "<i8", block, strides=1)
    bit = np.arange(wanted, dtype=np.int64) * sum(widths)
    fields = []
    for width in widths:
        fields.append((eight_bytes_from[bit >> 3] >> (bit & 7) & (1 << width) - 1).astype(np.int32))
        bit += width
    return fields
