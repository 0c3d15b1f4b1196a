"""Gives a transducer's labels their parts to play: as words with outputs, or as calls."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from atros.base.errors import AtrosError, require
from atros.language.meaning import INTENT, REFUSE
from atros.language.transducer import FIRST_WORD_LABEL, NONE, SYMBOL_SEPARATOR, Output, Transducer

_DISABLED_PENALTY = 2  # nats: what sounds as much like an enabled intent is taken for that


def with_pairs(transducer: Transducer, pairs: Mapping[str, tuple[str, Output]]) -> Transducer:
    """Read an acceptor of tokens as a transducer. A token that is not in `pairs` is a word with no output.

    Each pair keeps a label of its own, so it backs off exactly as its token did.
    """
    meant = [pairs.get(token, (token, ())) for token in transducer.words]
    outputs = {"": 0}
    output_of = np.array([outputs.setdefault(SYMBOL_SEPARATOR.join(output), len(outputs)) for _, output in meant])
    words = tuple(word for word, _ in meant)
    output = output_of.astype(np.int32)[transducer.label]
    return _regrouped(replace(transducer, words=words, outputs=tuple(outputs), output=output))


def with_callees(transducer: Transducer, callees: Mapping[str, Transducer]) -> Transducer:
    """Make the labels of each name call its transducer. What they called before is dropped."""
    callee = transducer.callee.copy()
    first_state = transducer.state_count
    labels: dict[str, list[int]] = {name: [] for name in callees}
    for label, word in enumerate(transducer.words):
        if word in labels and label >= FIRST_WORD_LABEL:
            labels[word].append(label)
    for name, part in callees.items():
        named = labels[name]
        require(named, f"there is no {name!r} to fill; check the name")
        calls = [label for label in named if callee[label] != NONE]  # a spoken word may share a call's name
        callee[calls or named] = first_state + part.start
        first_state += part.state_count
    joined = _joined(transducer, callee.tolist(), list(callees.values()))
    return joined if (callee == transducer.callee)[transducer.callee != NONE].all() else _trimmed(joined)


def callee_of(transducer: Transducer, label: int) -> Transducer:
    """The sub-transducer that a label calls, by itself."""
    return _trimmed(replace(transducer, start=transducer.callee.item(label)))


def with_intents(transducer: Transducer, enabled: Collection[str]) -> Transducer:
    """The other intents are still heard, and refused: left out, their sentences would be bent into enabled ones."""
    symbols = [output.split(SYMBOL_SEPARATOR) for output in transducer.outputs]
    intents = [next((symbol[1:] for symbol in output if symbol[:1] == INTENT), None) for output in symbols]
    known = {intent for intent in intents if intent is not None}
    enabled = set(enabled)
    if unknown := enabled - known:
        raise AtrosError(f"the task has no intent '{min(unknown)}'; it has {', '.join(sorted(known)) or 'none'}")
    if not known:
        return transducer
    is_off = [intent is not None and intent not in enabled for intent in intents]
    outputs = tuple(
        f"{output}{SYMBOL_SEPARATOR}{REFUSE}the intent {intent} is not enabled" if off else output
        for output, intent, off in zip(transducer.outputs, intents, is_off, strict=True)
    )
    penalties = np.float32(_DISABLED_PENALTY) * np.array(is_off)[transducer.output]
    return replace(transducer, outputs=outputs, weight=transducer.weight - penalties)


def _joined(host: Transducer, callee: list[int], guests: list[Transducer]) -> Transducer:
    """One transducer with the states of all, in that order. `callee` replaces the host's."""
    words = list(host.words)
    outputs = {output: index for index, output in enumerate(host.outputs)}
    label_of = {key: label for label, key in enumerate(_keys(words, callee)) if key}
    blocks = [columns_of(host)]
    first_state = host.state_count
    is_scattered = False
    for guest in guests:
        labels = []
        calls = guest.callee.tolist()
        for word, call, key in zip(guest.words, calls, _keys(guest.words, calls), strict=True):
            labels.append(label_of.setdefault(key, len(words)) if key else len(words))
            if labels[-1] == len(words):
                words.append(word)
                callee.append(NONE if key else call + first_state)
                is_scattered |= bool(key and key[1])
        output_ids = np.array([outputs.setdefault(output, len(outputs)) for output in guest.outputs])
        block = columns_of(guest, np.arange(guest.state_count) + first_state)
        blocks.append(block | {"label": np.array(labels)[guest.label], "output": output_ids[block["output"]]})
        first_state += guest.state_count
    columns = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
    joined = Transducer.from_arcs(words, host.start, outputs=tuple(outputs), callee=callee, **columns)
    return _regrouped(joined) if is_scattered else joined


def _keys(words: Sequence[str], callee: list[int]) -> list[tuple[str, int] | None]:
    """What two labels must share to be merged: a word, and a rank among that word's labels. Calls never are."""
    keys: list[tuple[str, int] | None] = []
    seen = Counter[str]()
    for word, call in zip(words, callee, strict=True):
        if call == NONE:
            keys.append((word, seen[word]))
            seen[word] += 1
        else:
            keys.append(None)
    return keys


def _regrouped(transducer: Transducer) -> Transducer:
    """With the labels of each word next to each other."""
    first: dict[tuple[str, bool], int] = {}
    kinds = zip(transducer.words, (transducer.callee != NONE).tolist(), strict=True)
    order = np.argsort([first.setdefault(kind, label) for label, kind in enumerate(kinds)], kind="stable")
    columns = columns_of(transducer)
    columns.update(label=np.argsort(order)[transducer.label], callee=transducer.callee[order])
    words = [transducer.words[label] for label in order]
    return Transducer.from_arcs(words, transducer.start, outputs=transducer.outputs, **columns)


def _trimmed(transducer: Transducer) -> Transducer:
    """Without the states that no path reaches, and the words and outputs that only they had."""
    reached, _ = transducer.reached(np.array([transducer.start]))
    number = np.where(reached, reached.cumsum() - 1, NONE)
    columns = columns_of(transducer, number)
    live = columns["source"] != NONE
    columns = {name: column[reached if name.startswith("backoff") else live] for name, column in columns.items()}
    columns["target"] = np.maximum(columns["target"], 0)  # that of an END arc may be gone
    start = int(number[transducer.start])
    callee = np.append(number, NONE)[transducer.callee]
    labels = np.union1d(columns["label"], np.arange(FIRST_WORD_LABEL))
    outputs = np.union1d(columns["output"], [0])
    columns.update(label=labels.searchsorted(columns["label"]), output=outputs.searchsorted(columns["output"]))
    words = [transducer.words[i] for i in labels.tolist()]
    texts = [transducer.outputs[i] for i in outputs.tolist()]
    return Transducer.from_arcs(words, start, outputs=texts, callee=callee[labels], **columns)


def columns_of(transducer: Transducer, number: np.ndarray | None = None) -> dict[str, np.ndarray]:
    """The arrays that `Transducer.from_arcs` takes, with a new `number` for each state."""
    number = np.arange(transducer.state_count) if number is None else number
    return {
        "source": np.repeat(number, np.diff(transducer.first_arc)),
        "label": transducer.label,
        "target": number[transducer.target],
        "weight": transducer.weight,
        "output": transducer.output if transducer.output.size else np.zeros_like(transducer.label),
        "backoff": np.append(number, NONE)[transducer.backoff],
        "backoff_weight": transducer.backoff_weight,
    }
