"""Warns of entries of one list that sound alike and differ in value, since no speech can tell them apart."""

import json
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from atros.base.errors import AtrosError, AtrosWarning
from atros.base.native import Ints
from atros.language.meaning import OPEN, REFUSE, interpret
from atros.language.transducer import END_LABEL, FIRST_WORD_LABEL, LIST_PREFIX, Transducer
from atros.language.values import ADD, APPEND, CLOSE, DOUBT, UNIT
from atros.lexicon.lexicon import Lexicon, gather
from atros.task import Task

Hashes = NDArray[np.uint64]

_SHOWN = 3
_BASE = np.uint64(0x9E3779B97F4A7C15)
# An entry that is a template can have any number of sentences, so only the shorter ones are looked at.
_BASE_EFFORT, _EFFORT_PER_ARC, _MOST_ARCS = 50_000, 10, 40
_MOST_GROUPS, _MOST_IN_A_GROUP = 1000, 20  # that are read in full


class _Entry(NamedTuple):
    words: str
    value: Any


def warn_of_homophones(task: Task, lexicon: Lexicon) -> None:
    clashes = list(islice(_clashes(task.transducer, lexicon), _SHOWN + 1))
    if clashes:
        shown = "; ".join(clashes if len(clashes) <= _SHOWN else [*clashes[:_SHOWN], "and others"])
        note = AtrosError(f"some entries sound alike ({shown}); give them other words, or one value", task.path)
        warnings.warn(str(note), AtrosWarning, stacklevel=3)


def _clashes(transducer: Transducer, lexicon: Lexicon) -> Iterator[str]:
    calls = transducer.call_labels().tolist()
    lists = {transducer.words[label]: int(transducer.callee[label]) for label in calls}
    lists = {name: start for name, start in lists.items() if name.startswith(LIST_PREFIX)}
    if not lists:
        return
    sounds = _Sounds(transducer, lexicon)
    told = set()
    for name, start in lists.items():
        for group in islice(_Paths(transducer, sounds, start).alike(), _MOST_GROUPS):
            entries = [entry for arcs in group if (entry := _read(transducer, arcs))]
            if other := next((entry for entry in entries if entry.value != entries[0].value), None):
                clash = f"{_named(entries[0], other)} in {{{name.removeprefix(LIST_PREFIX)}}}"
                if clash not in told:  # two names may share several pronunciations
                    told.add(clash)
                    yield clash


def _read(transducer: Transducer, arcs: list[int]) -> _Entry | None:
    labels = [label for label in transducer.label[arcs].tolist() if label >= FIRST_WORD_LABEL]
    words = " ".join(transducer.words[label] for label in labels)
    meaning = interpret((0, output) for output in [(OPEN,), *map(transducer.output_of, arcs), (CLOSE,)])
    value = meaning.spans[0].value if meaning.spans else None
    return None if meaning.refusal else _Entry(words, words if value is None else value)


def _named(first: _Entry, second: _Entry) -> str:
    values = " and ".join(json.dumps(entry.value, ensure_ascii=False) for entry in (first, second))
    if first.words == second.words:
        return f"'{first.words}' for both {values}"
    return f"'{first.words}' and '{second.words}'"


class _Sounds:
    """A polynomial hash of each pronunciation. These add up to that of a phrase, wherever its words divide."""

    def __init__(self, transducer: Transducer, lexicon: Lexicon) -> None:
        first_variant, first_phone, phones, _ = lexicon.variants_of(transducer.words[FIRST_WORD_LABEL:])
        lengths = np.diff(first_phone)
        powers = _BASE ** np.arange(lengths.max(initial=0) + 1, dtype=np.uint64)
        phones_after = np.repeat(first_phone[1:], lengths) - np.arange(len(phones)) - 1
        sums = np.append(np.uint64(0), ((phones + 1).astype(np.uint64) * powers[phones_after]).cumsum())
        # The two labels that are not words have one variant each, of no phones. A call or a wildcard has none.
        self.first_variant = np.append([0, 1], first_variant + 2).astype(np.int32)
        self.hash: Hashes = np.append(np.zeros(2, np.uint64), np.diff(sums[first_phone]))
        self.shift: Hashes = np.append(np.ones(2, np.uint64), powers[lengths])


class _Ends(NamedTuple):
    """The paths that end at one step."""

    places: Ints  # in that step
    sounds: Hashes
    meanings: Hashes


class _Paths:
    """Every pronunciation of every entry of a list. All advance by one arc at a time, in arrays."""

    def __init__(self, transducer: Transducer, sounds: _Sounds, start: int) -> None:
        self._steps: list[tuple[np.ndarray, np.ndarray]] = []  # each path's arc, and its place in the step before
        self._ends: list[_Ends] = []  # by step
        states = np.array([start])
        going = np.zeros(1, np.int32)
        sound = meaning = np.zeros(1, np.uint64)
        effort = _BASE_EFFORT + _EFFORT_PER_ARC * len(transducer.label)
        while states.size and len(self._steps) < _MOST_ARCS:
            effort -= int((transducer.first_arc[states + 1] - transducer.first_arc[states]).sum())
            if effort < 0:
                break
            before, arcs, variants = _next_arcs(transducer, sounds, states)
            before = going[before]
            labels = transducer.label[arcs]
            outputs = transducer.output[arcs] if transducer.output.size else np.zeros_like(arcs)
            if outputs.any() and _is_computed(transducer, arcs[outputs.argmax()]):
                self._ends.clear()
                break
            sound, meaning = sound[before], meaning[before]
            _append(sound, sounds.shift[variants], sounds.hash[variants])
            for numbers in labels, outputs:
                _append(meaning, _BASE, numbers.view(np.uint32))
            places = np.arange(len(arcs), dtype=np.int32)
            ended, going = places[labels == END_LABEL], places[labels != END_LABEL]
            self._ends.append(_Ends(ended, sound[ended], meaning[ended]))
            self._steps.append((arcs, before))
            states = transducer.target[arcs[going]]

    def alike(self) -> Iterator[list[list[int]]]:
        """Groups of paths, as their arcs, that have one sound and differ in their words or outputs."""
        if not self._ends:
            return
        place, sound, meaning = map(np.concatenate, zip(*self._ends, strict=True))
        step = np.arange(len(self._ends), dtype=np.int32).repeat([len(ends.places) for ends in self._ends])
        in_order = np.sort(sound)
        shared = in_order[1:][in_order[1:] == in_order[:-1]]
        if not shared.size:
            return
        # Few paths share their sound, and only they are worth the slower sort that keeps track of them.
        ends = np.flatnonzero(shared.take(shared.searchsorted(sound), mode="clip") == sound)
        ends = ends[np.argsort(sound[ends], kind="stable")]
        sound, meaning = sound[ends], meaning[ends]
        differs = (sound[1:] == sound[:-1]) & (meaning[1:] != meaning[:-1])
        for one in dict.fromkeys(sound[1:][differs]):  # np.unique would import numpy.ma, which is slow
            group = ends[sound.searchsorted(one) : sound.searchsorted(one, "right")]
            yield [self._arcs(int(step[end]), int(place[end])) for end in group[:_MOST_IN_A_GROUP]]

    def _arcs(self, step: int, place: int) -> list[int]:
        path = []
        for arcs, before in self._steps[step::-1]:
            path.append(int(arcs[place]))
            place = before[place]
        return path[::-1]


def _append(hashes: Hashes, shift: Hashes | np.uint64, more: np.ndarray) -> None:
    """In place, since there can be millions."""
    hashes *= shift
    hashes += more


def _next_arcs(transducer: Transducer, sounds: _Sounds, states: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each pronunciation of each arc of these states: the place of its state among them, the arc, and itself."""
    places, arcs = _expand(transducer.first_arc, states)
    owners, variants = _expand(sounds.first_variant, transducer.label[arcs])
    return places[owners], arcs[owners], variants


def _expand(bounds: np.ndarray, parts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each item of these parts, the place of its part among them, and the item."""
    new_bounds, items = gather(bounds, parts)
    return np.repeat(np.arange(len(parts), dtype=np.int32), np.diff(new_bounds)), items


def _is_computed(transducer: Transducer, arc: int) -> bool:
    """Whether the arc belongs to a typed slot, which has no entries."""
    return any(symbol.startswith((ADD, APPEND, DOUBT, REFUSE, UNIT)) for symbol in transducer.output_of(arc))
