"""Sphinx's binary n-grams (.lm.bin): a bit-packed trie that runs from the predicted word back through its history."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import AtrosError, StrPath, blame, require
from atros.base.native import Ints
from atros.base.text import read_bytes
from atros.formats.arpa import MAX_ORDER, TOO_HIGH
from atros.language.ngram import Grams, NGram

MAGIC = b"Trie Language Model"

_NATS_PER_UNIT = np.float32(math.log(1.0001))
_CODE_BITS = 16  # above the unigrams, a weight is an index into a table
_UNIGRAM = np.dtype([("log_probability", "<f4"), ("backoff", "<f4"), ("first_child", "<u4")])
_DAMAGED = "this Sphinx language model is cut off or damaged; copy or make it again"


def read_sphinx_lm(path: StrPath) -> NGram:
    # Damage can make any bits a float; NGram refuses the result.
    with blame(path), np.errstate(invalid="ignore"):
        data = read_bytes(path)
        require(data.startswith(MAGIC), "this is not a Sphinx .lm.bin file; check the path")
        file = _Cursor(data, len(MAGIC))
        counts = file.take("<u4", int(file.take("u1", 1)[0])).tolist()
        require(counts, _DAMAGED)
        require(len(counts) <= MAX_ORDER, TOO_HIGH)
        if len(counts) > 1:
            file.take("<i4", 1)  # unused
        tables = iter([file.take("<f4", 1 << _CODE_BITS) * _NATS_PER_UNIT for _ in range(2 * len(counts) - 3)])

        unigrams = file.take(_UNIGRAM, counts[0] + 1)
        logs = (unigrams[name][:-1] * _NATS_PER_UNIT for name in ("log_probability", "backoff"))
        orders = [Grams(np.arange(counts[0], dtype=np.int32)[:, None], *logs)]
        first_child = unigrams["first_child"].astype(np.int32)
        for order, count in enumerate(counts[1:], 2):
            # The counts give the size of each block, but only the pointers tell how much of it is used.
            used, children = int(first_child[-1]), first_child[1:].astype(np.int64) - first_child[:-1]
            require(first_child[0] == 0 and used <= count and (children >= 0).all(), _DAMAGED)
            if order < len(counts):
                widths = [counts[0].bit_length(), _CODE_BITS, _CODE_BITS, counts[order].bit_length()]
                word, backoff_code, code, first_child = file.unpack(count + 1, used + 1, widths)
                log_probability, backoff = next(tables)[code[:used]], next(tables)[backoff_code[:used]]
            else:
                word, code = file.unpack(count + 1, used, [counts[0].bit_length(), _CODE_BITS])
                log_probability, backoff = next(tables)[code], np.zeros(used, np.float32)
            words = np.column_stack([word[:used], orders[-1].words.repeat(children, axis=0)])
            orders.append(Grams(words, log_probability, backoff))

        try:
            *vocabulary, rest = file.take("u1", int(file.take("<u4", 1)[0])).tobytes().decode().split("\0")
        except UnicodeDecodeError as error:
            raise AtrosError("its words are not UTF-8; convert it to ARPA and save that as UTF-8") from error
        require(len(vocabulary) == counts[0] and not rest, _DAMAGED)
        return NGram(tuple(vocabulary), tuple(orders))


class _Cursor:
    def __init__(self, data: bytes, offset: int) -> None:
        self._data, self._offset = data, offset

    def take(self, dtype: str | np.dtype[Any], count: int) -> NDArray[Any]:
        start = self._offset
        self._offset += np.dtype(dtype).itemsize * count
        require(self._offset <= len(self._data), _DAMAGED)
        return np.frombuffer(self._data, dtype, count, start)

    def unpack(self, stored: int, wanted: int, widths: list[int]) -> list[Ints]:
        """The fields of the first records of a block, which holds them low bits first and ends in 8 spare bytes."""
        block = self.take("u1", (stored * sum(widths) + 7) // 8 + 8)
        eight_bytes_from: NDArray[np.int64] = np.ndarray(len(block) - 7, "<i8", block, strides=1)
        bit = np.arange(wanted, dtype=np.int64) * sum(widths)
        fields = []
        for width in widths:
            fields.append((eight_bytes_from[bit >> 3] >> (bit & 7) & (1 << width) - 1).astype(np.int32))
            bit += width
        return fields
