"""Reads and writes ARPA back-off n-grams."""

import gzip
import io
import math
import re
from array import array
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from atros.base.errors import AtrosError, StrPath, blame, require
from atros.base.storage import replacing
from atros.base.text import read_text
from atros.language.ngram import BEGIN, LOG_ZERO, Grams, NGram
from atros.language.transducer import END, END_LABEL, EPSILON_LABEL, MAX_BACKOFF_CHAIN, NONE, Transducer

MAX_ORDER = MAX_BACKOFF_CHAIN
TOO_HIGH = f"the order of the model is over {MAX_ORDER}; make it again with a lower one"

# Some toolkits describe the format in a preamble, markers and all, but only the true header has a number.
HEADER = re.compile(r"^[ \t]*\\data\\(?=\s+ngram\s+1\s*=\s*\d)", re.MULTILINE)
_COUNT = re.compile(rb"ngram (\d{1,9}) ?= ?(\d{1,18})")
_CUT_OFF = "the file stops before \\end\\, so it is cut off; copy or make it again"

_Lines = Iterator[tuple[int, list[bytes]]]

_NO_CONTEXT = 0


def read_arpa(path: StrPath) -> NGram:
    with blame(path):
        lines = _lines(read_text(path))
        counts: list[int] = []
        line, fields = next(lines)
        while (count := _COUNT.fullmatch(b" ".join(fields))) and int(count[1]) == len(counts) + 1:
            counts.append(int(count[2]))
            require(len(counts) <= MAX_ORDER, TOO_HIGH)
            line, fields = next(lines)
        vocabulary: dict[bytes, int] = {}
        orders = []
        for order, promised in enumerate(counts, 1):
            if promised == 0 and fields == [b"\\end\\"]:
                continue
            _expect(f"\\{order}-grams:", fields, line)
            heading = line
            grams, line, fields = _section(lines, order, vocabulary)
            found = len(grams.words)
            if found != promised:
                cause = f"this section has {found} entries and the header promises {promised}"
                raise AtrosError(f"{cause}; restore the section or write 'ngram {order}={found}'", line=heading)
            orders.append(grams)
        _expect("\\end\\", fields, line)
        words = (word.decode() for word in vocabulary)
        return NGram(tuple(word.lower() if word.lower() in (BEGIN, END) else word for word in words), tuple(orders))


def _lines(text: str) -> _Lines:
    """The fields of each line after the header's marker. They are bytes so that only ASCII spaces separate words."""
    header = HEADER.search(text)
    if not header:
        raise AtrosError("there is no \\data\\ line followed by 'ngram 1=COUNT'; check that this is an ARPA file")
    if text.find("\\end\\", header.end()) < 0:
        raise AtrosError(_CUT_OFF, line=text.rstrip().count("\n") + 1)
    first = text.count("\n", 0, header.end()) + 1
    body = io.BytesIO(text[header.end() :].encode())
    del text, header
    for number, line in enumerate(body, first):
        if fields := line.split():
            yield number, fields
    raise AtrosError(_CUT_OFF, line=number)


def _expect(marker: str, fields: list[bytes], line: int) -> None:
    if fields != [marker.encode()]:
        raise AtrosError(f"expected {marker} here, going by the header's counts; correct one or the other", line=line)


def _section(lines: _Lines, order: int, vocabulary: dict[bytes, int]) -> tuple[Grams, int, list[bytes]]:
    """One order's entries, then the marker that ends them and its line."""
    words = array("i")
    logs = array("f")
    for line, fields in lines:
        if fields[0].startswith(b"\\"):
            break
        try:
            (backoff,) = map(float, fields[order + 1 :] or [b"0"])
            log_probability = float(fields[0])
            if len(fields) <= order or not (log_probability < 1e30 and backoff < 1e30):
                raise ValueError
        except ValueError:
            count = f"{order} words" if order > 1 else "1 word"
            expected = f"a log probability such as -1.5, {count} and an optional back-off weight"
            raise AtrosError(f"expected {expected}; correct this line", line=line) from None
        words.extend([vocabulary.setdefault(word, len(vocabulary)) for word in fields[1 : order + 1]])
        logs.extend((log_probability * math.log(10), backoff * math.log(10)))
    columns = np.frombuffer(logs, np.float32).reshape(-1, 2).T
    return Grams(np.frombuffer(words, np.int32).reshape(-1, order), *columns), line, fields


def write_arpa(ngram: NGram, path: StrPath) -> None:
    """Gzipped if the name ends in .gz."""
    with replacing(path) as draft:
        data = "".join(_written(ngram)).encode()
        draft.write_bytes(gzip.compress(data, 6, mtime=0) if Path(path).suffix.lower() == ".gz" else data)


def _written(ngram: NGram) -> Iterator[str]:
    yield "\\data\\\n"
    yield from (f"ngram {order}={len(grams.words)}\n" for order, grams in enumerate(ngram.orders, 1))
    names = np.array(ngram.words, object)
    for order, grams in enumerate(ngram.orders, 1):
        yield f"\n\\{order}-grams:\n"
        logs = (np.column_stack(grams[1:]) / math.log(10)).tolist()
        for words, (log_probability, backoff) in zip(names[grams.words].tolist(), logs, strict=True):
            ending = f"\t{backoff:.6f}\n" if order < len(ngram.orders) else "\n"
            yield f"{log_probability:.6f}\t{' '.join(words)}{ending}"
    yield "\n\\end\\\n"


def ngram_of(transducer: Transducer) -> NGram:
    """Recovers the n-grams from their transducer, so that a stored task can be written as ARPA.

    A state's context is the shortest path to it from the empty context. <s> takes the epsilon label, which no arc has.
    """
    require(
        (transducer.backoff[1:] != NONE).all()
        and (transducer.callee == NONE).all()
        and EPSILON_LABEL not in transducer.label
        and not transducer.output.size,
        "only a plain n-gram can be ARPA; write this as JSGF or OpenFst text, or learn an n-gram from its samples",
    )
    is_known = np.arange(transducer.state_count) == _NO_CONTEXT
    states = np.array([_NO_CONTEXT])
    contexts = np.zeros((1, 0), np.int32)
    orders: list[Grams] = []
    while (counts := np.diff(transducer.first_arc)[states]).any():
        arcs = np.repeat(transducer.first_arc[states + 1] - counts.cumsum(), counts) + np.arange(counts.sum())
        label, target, weight = transducer.label[arcs], transducer.target[arcs], transducer.weight[arcs]
        history = contexts.repeat(counts, axis=0)
        if not orders:
            label = np.append(EPSILON_LABEL, label)
            target = np.append(transducer.start, target)
            weight = np.append(np.float32(LOG_ZERO), weight)
            history = np.zeros((len(label), 0), np.int32)
        words = np.column_stack([history, label]).astype(np.int32)
        is_context = ~is_known[target] & (label != END_LABEL)
        orders.append(Grams(words, weight, np.where(is_context, transducer.backoff_weight[target], np.float32(0))))
        states, contexts = target[is_context], words[is_context]
        require(len(np.unique(states)) == len(states), "this is not a plain n-gram; write it as OpenFst text")
        is_known[states] = True
    if states.size:  # these contexts have only a back-off weight, which the highest order could not hold
        orders.append(Grams(np.zeros((0, len(orders) + 1), np.int32), *np.zeros((2, 0), np.float32)))
    return NGram((BEGIN, *transducer.words[1:]), tuple(orders))
