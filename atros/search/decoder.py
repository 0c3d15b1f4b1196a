"""Binds the C decoder, for training and adaptation, which need its paths and lattices."""

from typing import NamedTuple

import numpy as np

from atros.acoustic.hmms import Hmms, Position
from atros.base.errors import require
from atros.base.native import Fields, Floats, Ints, ffi, lib, numbers_of, owned, pointer, record, records
from atros.language.transducer import NONE
from atros.search.network import Network
from atros.search.settings import Settings

_FRAMES_A_CALL = 256  # few enough for Ctrl-C to be answered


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
        space = record("atros_search_space", **search_space(network, phone_loop, trace_phones, lattice_phones))
        self.native = owned(lib.atros_decoder_new(space), lib.atros_decoder_free, space)

    def begin(self) -> None:
        self._check(lib.atros_decoder_begin(self.native, True))

    def feed(self, frames: Floats, last: bool = False) -> None:
        frames = self.network.scorer.checked(frames)
        for first in range(0, max(len(frames), last), _FRAMES_A_CALL):
            piece = frames[first : first + _FRAMES_A_CALL]
            is_last = last and first + len(piece) == len(frames)
            self._check(lib.atros_decoder_feed(self.native, pointer(piece), len(piece), is_last))

    def decode(self, frames: Floats) -> Path:
        self.begin()
        self.feed(frames, last=True)
        return self.path(finished=True)

    def path(self, finished: bool) -> Path:
        """The best path so far or, once `finished`, the best complete one if there is any."""
        path = ffi.new("atros_path *")
        self._check(lib.atros_decoder_path(self.native, finished, path))
        rows = records(path.backpointers, path.length)[list(Backpointer._fields)].tolist()
        return Path(list(map(Backpointer._make, rows)), path.complete)

    def lattice(self) -> tuple[np.ndarray, np.ndarray]:
        """After a finished path: records of `atros_link`, sorted by target, and of `atros_link_phone`."""
        found = ffi.new("atros_lattice *")
        self._check(lib.atros_decoder_lattice(self.native, found))
        phones = records(found.phones, found.phone_count).copy()
        phones["link"] = found.link_count - 1 - phones["link"]
        return records(found.links, found.link_count)[::-1].copy(), phones

    def counters(self) -> dict[str, int]:
        return numbers_of(lib.atros_decoder_counters(self.native))

    def _check(self, succeeded: bool) -> None:
        if not succeeded:
            self.native = None  # it is in no state to be used again
        require(succeeded, "the search ran out of memory; narrow the beam or lower max_active")


def segmentation(path: Path, hmms: Hmms) -> Ints:
    """The phones of a path, in the form that alignments are made from. The search must have traced them."""
    rows = [(end.phone, end.label != NONE, end.frame) for end in path.backpointers if end.phone != NONE]
    phone, ends_word, end_frame = np.array(rows, int).reshape(-1, 3).T
    position = Position.BEGIN * np.append(1, ends_word)[:-1] + Position.END * ends_word
    return np.column_stack([phone % len(hmms.phones), position, end_frame]).astype(np.int32)


def search_space(network: Network, loop: Network | None, trace_phones: bool, lattice_phones: bool = False) -> Fields:
    """The fields of an `atros_search_space`."""
    settings = network.settings
    fields = {
        "network": network.native_fields,
        "options": _options(settings) | {"trace_phones": trace_phones, "lattice_phones": lattice_phones},
        "mixtures": network.scorer.mixtures,
        "senones": network.scorer.senones,
        "cheap_phones": network.look_ahead.mixtures if network.look_ahead and settings.phone_look_ahead else None,
        "look_ahead_frames": settings.phone_look_ahead if network.look_ahead else 0,
        "look_ahead_weight": settings.phone_look_ahead_weight,
        "skipping": {"level": network.level, "quiet_db": settings.quiet_db},
    }
    return (
        fields | {"phone_loop": loop.native_fields, "phone_loop_options": _options(loop.settings)} if loop else fields
    )


def _options(settings: Settings) -> Fields:
    return {
        "beam": settings.beam,
        "phone_beam": settings.phone_beam,
        "word_beam": settings.word_beam,
        "lattice_beam": settings.lattice_beam,
        "max_active": settings.max_active or 2**31 - 1,
        "tree_bytes": min(settings.tree_cache_mb, 2**11) * 2**20,
    }
