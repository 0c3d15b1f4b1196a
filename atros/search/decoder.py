"""Binds the C search: Viterbi beam search over the WFST, the lexicon trees and the HMMs."""

from typing import NamedTuple

import numpy as np

from atros.acoustic.hmms import Hmms, Position
from atros.base.errors import require
from atros.base.native import CData, Floats, Ints, ffi, lib, owned, pointer, record, records
from atros.language.transducer import NONE
from atros.search.look_ahead import PhoneLookAhead, QuietLookAhead
from atros.search.network import Network

# Short enough for the look-ahead scores to stay in the processor's cache, and for Ctrl-C to be answered.
_FRAMES_A_CALL = 256


class Backpointer(NamedTuple):
    """The end of a word, of a filler or of a phone, or an arc that consumes no speech. See `atros_backpointer`."""

    frame: int = 0
    label: int = NONE
    arc: int = NONE
    phone: int = NONE
    hmm: int = NONE
    weight: float = 0.0
    score: float = 0.0
    phone_loop: float = 0.0
    silence: float = 0.0


class Path(NamedTuple):
    backpointers: list[Backpointer]
    complete: bool


class VoiceActivity(NamedTuple):
    """What the phone loop makes of the audio so far. All are in frames."""

    searched: int
    speech: int
    speech_end: int


class Search:
    """Decodes one utterance after another, and keeps its lexicon trees between them."""

    def __init__(
        self,
        network: Network,
        phone_loop: Network | None = None,
        trace_phones: bool = False,
        lattice_phones: bool = False,
    ) -> None:
        """The `phone_loop` is searched beside the network, for confidence. `lattice_phones` needs `trace_phones`."""
        self.network = network
        scorer = network.scorer.new()
        self._search = _new_search(network, scorer, trace_phones, lattice_phones)
        self._phone_loop = _new_search(phone_loop, scorer) if phone_loop else ffi.NULL
        self._path = ffi.new("atros_path *")

        settings = network.settings
        self._quiet: QuietLookAhead | None = None
        if network.level is not None:
            self._quiet = QuietLookAhead(network.level, settings.quiet_db, network.hmms)
        self._look_ahead: PhoneLookAhead | None = None
        if network.look_ahead and settings.phone_look_ahead:
            window, weight = settings.phone_look_ahead, settings.phone_look_ahead_weight
            self._look_ahead = PhoneLookAhead(network.look_ahead, len(network.hmms.phones), window, weight)

    def begin(self) -> None:
        self._check(lib.atros_search_begin(self._search))
        if self._phone_loop:
            self._check(lib.atros_search_begin(self._phone_loop))
        for look_ahead in self._look_ahead, self._quiet:
            if look_ahead:
                look_ahead.reset()

    def feed(self, frames: Floats, last: bool = False) -> None:
        frames = self.network.scorer.checked(frames)
        for first in range(0, max(len(frames), last), _FRAMES_A_CALL):
            end = first + _FRAMES_A_CALL
            self._feed_piece(frames[first:end], last and end >= len(frames))

    def decode(self, frames: Floats) -> Path:
        self.begin()
        self.feed(frames, last=True)
        return self.path(finished=True)

    def path(self, finished: bool) -> Path:
        """The best path so far or, once `finished`, the best complete one if there is any."""
        backpointers, complete = self._trace_back(self._search, finished)
        return Path(list(map(Backpointer._make, backpointers[list(Backpointer._fields)].tolist())), complete)

    def lattice(self) -> tuple[np.ndarray, np.ndarray]:
        """After a finished path: records of `atros_link`, sorted by target, and of `atros_link_phone`."""
        found = ffi.new("atros_lattice *")
        self._check(lib.atros_search_lattice(self._search, found))
        phones = records(found.phones, found.phone_count).copy()
        phones["link"] = found.link_count - 1 - phones["link"]
        return records(found.links, found.link_count)[::-1].copy(), phones

    def arcs(self) -> tuple[list[int], int]:
        """Those of the best path so far, and the frame where its last word ends. It is much cheaper than `path`."""
        backpointers, _ = self._trace_back(self._search, False)
        has_arc = backpointers["arc"] != NONE
        word_ends = backpointers["frame"][has_arc & (backpointers["phone"] != NONE)]
        return backpointers["arc"][has_arc].tolist(), int(word_ends.max(initial=0))

    def ending_gap(self) -> float:
        """How far below the best path the best one lies that could end its sentence here."""
        return float(lib.atros_search_ending_gap(self._search))

    def voice_activity(self) -> VoiceActivity:
        searched = speech = speech_end = 0
        backpointers, _ = self._trace_back(self._phone_loop, False)
        for frame, arc in backpointers[["frame", "arc"]].tolist():
            if arc != NONE and frame > searched:
                speech += frame - searched
                speech_end = frame
            searched = frame
        return VoiceActivity(searched, speech, speech_end)

    def counters(self) -> dict[str, int]:
        counters = lib.atros_search_counters(self._search)
        return {name: getattr(counters, name) for name, _ in ffi.typeof(counters).fields}

    def _feed_piece(self, frames: Floats, last: bool) -> None:
        ahead = None
        if self._look_ahead:
            frames, ahead = self._look_ahead.feed(frames, last)
        quiet = self._quiet.feed(frames) if self._quiet else None
        if quiet is not None:
            ahead = quiet if ahead is None else ahead + quiet
        searches = self._search, pointer(ahead), self._phone_loop, pointer(quiet)
        self._check(lib.atros_search_feed(*searches, pointer(frames), len(frames)))

    def _trace_back(self, search: CData, finished: bool) -> tuple[np.ndarray, bool]:
        """The records are valid until the next call on that search."""
        self._check(lib.atros_search_path(search, finished, self._path))
        return records(self._path.backpointers, self._path.length), self._path.complete

    def _check(self, succeeded: bool) -> None:
        if not succeeded:
            self._search = None  # it is in no state to be used again
        require(succeeded, "the search ran out of memory; narrow the beam or lower max_active")


def segmentation(path: Path, hmms: Hmms) -> Ints:
    """The phones of a path, in the form that alignments are made from. The search must have traced them."""
    rows = [(end.phone, end.label != NONE, end.frame) for end in path.backpointers if end.phone != NONE]
    phone, ends_word, end_frame = np.array(rows, int).reshape(-1, 3).T
    position = Position.BEGIN * np.append(1, ends_word)[:-1] + Position.END * ends_word
    return np.column_stack([phone % len(hmms.phones), position, end_frame]).astype(np.int32)


def _new_search(network: Network, scorer: CData, trace_phones: bool = False, lattice_phones: bool = False) -> CData:
    settings = network.settings
    options = record(
        "atros_options",
        beam=settings.beam,
        phone_beam=settings.phone_beam,
        word_beam=settings.word_beam,
        lattice_beam=settings.lattice_beam,
        max_active=settings.max_active or 2**31 - 1,
        tree_bytes=int(min(settings.tree_cache_mb, 2**11) * 2**20),
        trace_phones=trace_phones,
        lattice_phones=lattice_phones,
    )
    return owned(lib.atros_search_new(network.native, options, scorer), lib.atros_search_free, network, scorer)
