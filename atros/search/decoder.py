"""Binds the C search."""

from typing import NamedTuple

import numpy as np

from atros.base.errors import require
from atros.base.native import CData, Floats, ffi, lib, owned, pointer, record, records
from atros.language.transducer import NONE
from atros.search.look_ahead import PhoneGates, QuietGates
from atros.search.network import Network

# Short enough for the look-ahead scores to stay in the processor's cache, and for Ctrl-C to be answered.
_FRAMES_A_CALL = 256


class Step(NamedTuple):
    """The end of a word, of a filler or of a phone, or an arc that consumes no speech. See `atros_step`."""

    frame: int
    label: int
    arc: int
    phone: int
    hmm: int
    weight: float
    score: float
    rival: float
    silence: float


class Path(NamedTuple):
    steps: list[Step]
    complete: bool


class Search:
    """Decodes one utterance after another, and keeps its lexicon trees between them."""

    def __init__(self, network: Network, rival: Network | None = None, trace_phones: bool = False) -> None:
        """Beside a rival, a path is judged phone by phone, and so has its phones even without `trace_phones`."""
        self.network, settings = network, network.settings
        scorer = network.scorer.new()
        is_judged = rival is not None and not network.transducer.is_dictation
        self._search = _new_search(network, scorer, trace_phones or is_judged, lattice_phones=trace_phones)
        self._rival = _new_search(rival, scorer) if rival else ffi.NULL
        self._quiet = None if network.level is None else QuietGates(network.level, settings.quiet_db, network.hmms)
        self._path = ffi.new("atros_path *")
        self._gates: PhoneGates | None = None
        if network.look_ahead and settings.phone_look_ahead:
            window, weight = settings.phone_look_ahead, settings.phone_look_ahead_weight
            self._gates = PhoneGates(network.look_ahead, len(network.hmms.phones), window, weight)

    def begin(self) -> None:
        self._check(lib.atros_search_begin(self._search) and (not self._rival or lib.atros_search_begin(self._rival)))
        for gates in self._gates, self._quiet:
            if gates:
                gates.reset()

    def feed(self, frames: Floats, last: bool = False) -> None:
        frames = self.network.scorer.checked(frames)
        for first in range(0, max(len(frames), last), _FRAMES_A_CALL):
            piece, gates = frames[first : first + _FRAMES_A_CALL], None
            if self._gates:
                piece, gates = self._gates.feed(piece, last and first + _FRAMES_A_CALL >= len(frames))
            quiet = self._quiet.feed(piece) if self._quiet else None
            if quiet is not None:
                gates = quiet if gates is None else gates + quiet
            searches = self._search, pointer(gates), self._rival, pointer(quiet)
            self._check(lib.atros_search_feed(*searches, pointer(piece), len(piece)))

    def path(self, finished: bool) -> Path:
        """The best path so far or, once `finished`, the best complete one if there is any."""
        steps, complete = self._trace(self._search, finished)
        return Path(list(map(Step._make, steps[list(Step._fields)].tolist())), complete)

    def lattice(self) -> tuple[np.ndarray, np.ndarray]:
        """After a finished path: records of `atros_link`, sorted by target, and of `atros_link_phone`."""
        self._check(lib.atros_search_lattice(self._search, found := ffi.new("atros_lattice *")))
        phones = records(found.phones, found.phone_count).copy()
        phones["link"] = found.link_count - 1 - phones["link"]
        return records(found.links, found.link_count)[::-1].copy(), phones

    def arcs(self) -> tuple[list[int], int]:
        """Those of the best path so far, and the frame where its last word ends: a quick look at how it goes."""
        steps = self._trace(self._search, False)[0]
        has_arc = steps["arc"] != NONE
        return steps["arc"][has_arc].tolist(), int(steps["frame"][has_arc & (steps["phone"] != NONE)].max(initial=0))

    def ending_gap(self) -> float:
        """How far below the best path the best one lies that could end its sentence here."""
        return float(lib.atros_search_ending_gap(self._search))

    def voice(self) -> tuple[int, int, int]:
        """The frames so far, how many of them the rival takes for speech, and where the last of those ends."""
        now = voiced = last = 0
        steps = self._trace(self._rival, False)[0]
        for frame, arc in zip(steps["frame"].tolist(), steps["arc"].tolist(), strict=True):
            if arc != NONE and frame > now:
                voiced, last = voiced + frame - now, frame
            now = frame
        return now, voiced, last

    def decode(self, frames: Floats) -> Path:
        self.begin()
        self.feed(frames, last=True)
        return self.path(finished=True)

    def counters(self) -> dict[str, int]:
        counters = lib.atros_search_counters(self._search)
        return {name: getattr(counters, name) for name, _ in ffi.typeof(counters).fields}

    def _trace(self, search: CData, finished: bool) -> tuple[np.ndarray, bool]:
        """The steps are valid until the next call on that search."""
        self._check(lib.atros_search_path(search, finished, path := self._path))
        return records(path.steps, path.length), path.complete

    def _check(self, succeeded: bool) -> None:
        if not succeeded:
            self._search = None  # it is in no state to be used again
        require(succeeded, "the search ran out of memory; narrow the beam or lower max_active")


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
