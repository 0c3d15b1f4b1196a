"""What a model would mistake its training speech for: lattices whose links are aligned to senones."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from atros.acoustic.alignment import align_chain
from atros.acoustic.look_ahead import look_ahead_model
from atros.acoustic.scorer import Scorer, gaussian_scorer
from atros.base.native import Floats, Ints
from atros.language.transducer import Transducer
from atros.lexicon.lexicon import Lexicon
from atros.search.decoder import Search
from atros.search.settings import Settings
from atros.search.word_graph import Doubles, WordGraph
from atros.training.gmm.accumulators import Aligned
from atros.training.gmm.acoustics import ACOUSTIC_SCALE, Acoustics
from atros.training.gmm.segmenter import Segmenter

# The language weighs less than in decoding, so that the sound alone must tell more words apart.
_SEARCH = Settings(
    language_weight=5, beam=66, word_beam=66, lattice_beam=62, phone_look_ahead=6, phone_look_ahead_weight=1.6
)


@dataclass(frozen=True, eq=False)
class Rivals:
    """A shard's lattices, end to end. Links share phones, and phones share turns: a senone's turn at a frame."""

    source: Ints  # by link
    target: Ints
    language: Floats
    rest: Floats  # of its acoustic score, which the Gaussians have no part in: transitions and penalties
    errors: Floats  # frames in which it has another phone than the transcript
    link: Ints  # these two are pairs: this link has this phone
    phone: Ints
    length: Ints  # by phone, in frames
    turn: Ints  # of each frame of each phone
    said: Ints  # by frame, the transcript's turn
    senone: Ints  # by turn, sorted
    frame: Ints

    @classmethod
    def of(cls, data: Aligned, language: Transducer, lexicon: Lexicon) -> Self:
        hmms, frames, search = data.acoustics.hmms, data.frames, _search(data.acoustics, language, lexicon)
        scorer, starts = search.network.scorer, np.cumsum([0, *map(len, data.cepstra)])
        links, phones = _lattices(search, np.split(frames, starts[1:-1]))
        shape = len(frames) + 1, np.diff(starts).max() + 1, len(hmms.senones)
        keys = np.ravel_multi_index((phones["first"], phones["last"] - phones["first"], phones["hmm"]), shape)
        keys, phone = np.unique(keys, return_inverse=True)
        first, length, hmm = np.unravel_index(keys, shape)
        frame = np.arange(length.sum()) + np.repeat(first - length.cumsum() + length, length)
        senone = _senones(data.acoustics, scorer, frames, frame, hmm, length)
        both = np.append(senone, data.alignment.senone), np.append(frame, data.alignment.frame)
        turns, turn = np.unique(np.ravel_multi_index(both, (scorer.senones, len(frames))), return_inverse=True)

        phone_of = np.zeros(len(hmms.senones), int)
        phone_of[hmms.hmm_of] = np.arange(len(hmms.phones))[:, None, None]
        heard = np.repeat(phone_of[hmm], length)
        indices = phones["link"], phone, length, *np.split(turn, [len(frame)]), *np.divmod(turns, len(frames))
        columns = (links[name].copy() for name in ("source", "target", "language", "acoustic", "acoustic"))
        found = cls(*columns, *(index.astype(np.int32) for index in indices))
        errors = found._by_link((heard != data.alignment.phone[frame]) & (heard != hmms.silence))
        return replace(found, rest=found.rest - found._by_link(found._scores(scorer, frames)), errors=errors)

    def posteriors(self, scorer: Scorer, frames: Floats, boost: float) -> Floats:
        """Of each turn. A path gains `boost` for each of its errors, so that it is beaten by a margin."""
        acoustic, blank = self.rest + self._by_link(self._scores(scorer, frames)), np.zeros_like(self.source)
        scores = acoustic, self.language + boost * self.errors
        nodes = np.zeros(self.target[-1] + 1)
        graph = WordGraph(nodes, self.source, self.target, blank, blank, *scores, ("",), ((),), _SEARCH.language_weight)
        of_phones = np.bincount(self.phone, graph.posteriors[self.link])
        return np.bincount(self.turn, np.repeat(of_phones, self.length), len(self.frame)).astype(np.float32)

    def _scores(self, scorer: Scorer, frames: Floats) -> Floats:
        return scorer.score_each(frames, self.frame, self.senone)[self.turn]

    def _by_link(self, values: np.ndarray) -> Floats:
        """The sums of values that are given for each frame of each phone."""
        of_phones: Doubles = np.add.reduceat(values, self.length.cumsum() - self.length, dtype=float)
        return np.bincount(self.link, of_phones[self.phone], len(self.source)).astype(np.float32)


def _search(acoustics: Acoustics, language: Transducer, lexicon: Lexicon) -> Search:
    cheap = gaussian_scorer(look_ahead_model(acoustics.hmms, acoustics.mixtures), best_only=True, scale=ACOUSTIC_SCALE)
    network = Segmenter.of(acoustics, lexicon).network(language, _SEARCH)
    return Search(replace(network, look_ahead=cheap), trace_phones=True)


def _lattices(search: Search, utterances: list[Floats]) -> tuple[np.ndarray, np.ndarray]:
    """Their links and phones, numbered as if each utterance began where the one before ends."""
    all_links, all_phones, node, link, frame = [], [], 0, 0, 0
    for frames in utterances:
        search.decode(frames)
        links, phones = search.lattice()
        for column, offset in (links["source"], node), (links["target"], node), (phones["link"], link):
            column += offset
        phones["first"] += frame
        phones["last"] += frame
        all_links.append(links)
        all_phones.append(phones)
        node, link, frame = links["target"].max(initial=node), link + len(links), frame + len(frames)
    return np.concatenate(all_links), np.concatenate(all_phones)


def _senones(
    acoustics: Acoustics, scorer: Scorer, frames: Floats, frame: np.ndarray, hmm: np.ndarray, length: np.ndarray
) -> Ints:
    """Aligns the phones as one chain, a few at a time since each needs a copy of its frames."""
    last, found = length.cumsum(), []
    spans = np.column_stack([hmm, last - length, last])
    for chain in np.array_split(spans, 1 + len(spans) // 2000):
        start, end = chain[0, 1], chain[-1, 2]
        found.append(
            align_chain(
                acoustics.hmms, scorer, frames[frame[start:end]], chain - (0, start, start), chain, False
            ).senone
        )
    return np.concatenate(found)
