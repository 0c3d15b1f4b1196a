"""Generalises a prefix tree of translations by merging its states."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from atros.language.transducer import END
from atros.training.categories import Phrase


class Move(NamedTuple):
    output: Phrase
    target: "State"
    uses: int


@dataclass(eq=False, slots=True)
class State:
    moves: dict[str, Move] = field(default_factory=dict)  # by word; the final output is that of END
    kept: bool = False  # a kept state may be reached in many ways; any other is the root of a tree
    source_context: Phrase = ()  # once it is kept, the last source words
    target_context: Phrase = ()  # and the last target tokens


_Undo = list[tuple[State, str, Move | None]]


def onward_tree(samples: Iterable[tuple[Phrase, list[Phrase]]]) -> State:
    """From each source, with the tokens that become due at each word and at the end. A source must have one target.

    A token comes out as soon as it is due and all sentences that begin alike agree on it.
    """
    root = State()
    for source, phrases in samples:
        state = root
        rest = Phrase()
        for word, phrase in zip((*source, END), phrases, strict=True):
            rest += phrase
            output, target, uses = state.moves.get(word) or Move(rest, State(), 0)
            shared = _shared_length(output, rest)
            _push_back(output[shared:], target, [])
            state.moves[word] = Move(output[:shared], target, uses + 1)
            state = target
            rest = rest[shared:]
    return root


def merge_states(root: State, memory: int) -> list[State]:
    """The states that are left, the root first. Two merge only if their last `memory` words and tokens agree."""
    kept = list[State]()
    alike = defaultdict[tuple[Phrase, Phrase], list[State]](list)
    waiting = list[tuple[int, int, State, str]]()
    arrival = count()

    def offer(state: State, word: str) -> None:
        # The most used go first, since they have the most evidence against a wrong merge.
        if state.kept and word != END:
            heappush(waiting, (-state.moves[word].uses, next(arrival), state, word))

    def keep(state: State) -> None:
        state.kept = True
        kept.append(state)
        alike[state.source_context, state.target_context].append(state)
        for word in state.moves:
            offer(state, word)

    keep(root)
    while waiting:
        *_, parent, word = heappop(waiting)
        output, state, _ = parent.moves[word]
        if state.kept:
            continue
        state.source_context = last((*parent.source_context, word), memory)
        state.target_context = last(parent.target_context + output, memory)
        if host := _best_host(parent, word, alike[state.source_context, state.target_context]):
            changes = _Undo()
            _merge(parent, word, host, changes)
            for changed, changed_word, _ in changes:
                offer(changed, changed_word)
        else:
            keep(state)
    return kept


def last(tokens: Phrase, length: int) -> Phrase:
    return tokens[-length:] if length else ()


def _best_host(parent: State, word: str, hosts: list[State]) -> State | None:
    best = None
    most = -1
    for host in hosts:
        undo = _Undo()
        agreed = _merge(parent, word, host, undo)
        if agreed is not None and agreed > most:
            best, most = host, agreed
        for state, changed, move in reversed(undo):
            if move:
                state.moves[changed] = move
            else:
                del state.moves[changed]
    return best


def _merge(parent: State, word: str, host: State, undo: _Undo) -> int | None:
    """Fold the tree after `word` into `host`. Returns how many tokens agreed, or None if a translation would change."""
    output, tree, uses = parent.moves[word]
    _set(parent, word, Move(output, host, uses), undo)
    agreed = 0
    unfolded = [(host, word, *move) for word, move in tree.moves.items()]
    while unfolded:
        state, word, output, tree, uses = unfolded.pop()
        own = state.moves.get(word)
        if not own:
            _set(state, word, Move(output, tree, uses), undo)
            continue
        shared = _shared_length(own.output, output)
        excess = own.output[shared:]
        rest = output[shared:]
        # Nothing can wait beyond the end, nor in a state that other paths go through.
        if (word == END and (excess or rest)) or (excess and own.target.kept):
            return None
        _push_back(excess, own.target, undo)
        _set(state, word, Move(output[:shared], own.target, own.uses + uses), undo)
        for next_word, move in tree.moves.items():
            unfolded.append((own.target, next_word, rest + move.output, move.target, move.uses))
        agreed += shared
    return agreed


def _push_back(tokens: Phrase, state: State, undo: _Undo) -> None:
    if tokens:
        for word, (output, target, uses) in state.moves.items():
            _set(state, word, Move(tokens + output, target, uses), undo)


def _set(state: State, word: str, move: Move, undo: _Undo) -> None:
    undo.append((state, word, state.moves.get(word)))
    state.moves[word] = move


def _shared_length(one: Phrase, other: Phrase) -> int:
    length = 0
    most = min(len(one), len(other))
    while length < most and one[length] == other[length]:
        length += 1
    return length
