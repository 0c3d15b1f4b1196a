"""Boosted MMI (Povey et al. 2008): moves Gaussians toward the transcript, and away from its denominator lattices."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from atros.acoustic.alignment import Occupancy, align_chain
from atros.acoustic.hmms import Hmms
from atros.acoustic.look_ahead import look_ahead_model
from atros.acoustic.mixtures import Mixtures
from atros.acoustic.scorer import Scorer, gaussian_scorer
from atros.acoustic.statistics import Accumulator, GaussianSums
from atros.base import storage
from atros.base.native import Floats, Ints
from atros.language.transducer import Transducer
from atros.lattice import Doubles, Lattice
from atros.lexicon.lexicon import Lexicon
from atros.search.decoder import Search
from atros.search.settings import Settings
from atros.training.gmm.accumulators import Aligned
from atros.training.gmm.acoustics import ACOUSTIC_SCALE, Acoustics, continuous
from atros.training.gmm.segmenter import Segmenter

# The language weighs less than in decoding, so that the sound alone must tell more words apart.
_SEARCH = Settings(
    language_weight=5, beam=66, word_beam=66, lattice_beam=62, phone_look_ahead=6, phone_look_ahead_weight=1.6
)

_STORED_KIND = "rivals"  # the name that existing run folders have for denominator lattices
_BOOST = 0.1
_LEAST_WEIGHT = 0.005
_SMOOTHING_FACTOR = 2  # Povey's E: the old Gaussian counts for this many times its denominator frames
_PRIOR_FRAMES = 100  # I-smoothing: and for this many more


@dataclass(frozen=True, eq=False)
class DenominatorLattices:
    """A shard's competing hypotheses, end to end, with links aligned to senones.

    Links share phones, and phones share turns: (senone, frame) pairs.
    """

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
        hmms, frames = data.acoustics.hmms, data.frames
        search = _search(data.acoustics, language, lexicon)
        scorer = search.network.scorer
        starts = np.cumsum([0, *map(len, data.cepstra)])
        links, phones = _lattices(search, np.split(frames, starts[1:-1]))
        shape = len(frames) + 1, np.diff(starts).max() + 1, len(hmms.senones)
        keys = np.ravel_multi_index((phones["first"], phones["last"] - phones["first"], phones["hmm"]), shape)
        keys, phone = np.unique(keys, return_inverse=True)
        first, length, hmm = np.unravel_index(keys, shape)
        frame = np.arange(length.sum()) + np.repeat(first - length.cumsum() + length, length)
        senone = _senones(data.acoustics, scorer, frames, frame, hmm, length)
        both = np.append(senone, data.alignment.senone), np.append(frame, data.alignment.frame)
        turns, turn = np.unique(np.ravel_multi_index(both, (scorer.senones, len(frames))), return_inverse=True)

        recognised = np.repeat(phones_of(hmms)[hmm], length)
        indices = phones["link"], phone, length, *np.split(turn, [len(frame)]), *np.divmod(turns, len(frames))
        columns = (links[name].copy() for name in ("source", "target", "language", "acoustic", "acoustic"))
        found = cls(*columns, *(index.astype(np.int32) for index in indices))
        is_wrong = (recognised != data.alignment.phone[frame]) & (recognised != hmms.silence)
        return replace(found, rest=found.rest - found._scores(scorer, frames), errors=found._frame_sums(is_wrong))

    def posteriors(self, scorer: Scorer, frames: Floats, boost: float) -> Floats:
        """Of each turn. A path gains `boost` for each of its errors, so that it is beaten by a margin."""
        return self.by_turn(*self.link_posteriors(scorer, frames, boost * self.errors))

    def link_posteriors(self, scorer: Scorer, frames: Floats, *bonuses: np.ndarray) -> Iterator[Doubles]:
        """With each bonus in turn added to the links' log probabilities."""
        acoustic = self.rest + self._scores(scorer, frames)
        blank = np.zeros_like(self.source)
        nodes = np.zeros(self.target[-1] + 1)
        for bonus in bonuses:
            columns = self.source, self.target, blank, blank, acoustic, self.language + bonus
            yield Lattice(nodes, *columns, ("",), ((),), _SEARCH.language_weight).posteriors

    def by_turn(self, of_links: Doubles) -> Floats:
        """The sum over the links that use each turn."""
        of_phones = np.bincount(self.phone, of_links[self.link])
        return np.bincount(self.turn, np.repeat(of_phones, self.length), len(self.frame)).astype(np.float32)

    def by_link(self, of_phones: np.ndarray) -> Floats:
        """The sum over the phones of each link."""
        return np.bincount(self.link, of_phones[self.phone], len(self.source)).astype(np.float32)

    def _scores(self, scorer: Scorer, frames: Floats) -> Floats:
        return self._frame_sums(scorer.score_each(frames, self.frame, self.senone)[self.turn])

    def _frame_sums(self, values: np.ndarray) -> Floats:
        """By link, of values that are given for each frame of each phone."""
        return self.by_link(np.add.reduceat(values, self.length.cumsum() - self.length, dtype=float))


def lattices_for(folder: Path, data: Aligned) -> DenominatorLattices:
    """Makes the shard's lattices if they are not yet in the folder."""
    path = folder / f"pass-{_STORED_KIND}-{data.shard}"
    if not path.exists():
        language = storage.load(Transducer, folder / "stage-unigram", "unigram", 1)
        lexicon = storage.load(Lexicon, folder / "lexicon", "lexicon", 1)
        storage.save(DenominatorLattices.of(data, language, lexicon), path, _STORED_KIND, 1)
    return storage.load(DenominatorLattices, path, _STORED_KIND, 1)


def lattice_scorer(data: Aligned) -> Scorer:
    return gaussian_scorer(data.acoustics.mixtures, density_beam=Settings.density_beam, scale=ACOUSTIC_SCALE)


def phones_of(hmms: Hmms) -> Ints:
    """By HMM."""
    phones = np.zeros(len(hmms.senones), np.int32)
    phones[hmms.hmm_of] = np.arange(len(hmms.phones))[:, None, None]
    phones[hmms.base_hmm] = np.arange(len(hmms.phones))
    return phones


def _search(acoustics: Acoustics, language: Transducer, lexicon: Lexicon) -> Search:
    cheap = gaussian_scorer(look_ahead_model(acoustics.hmms, acoustics.mixtures), best_only=True, scale=ACOUSTIC_SCALE)
    network = Segmenter.of(acoustics, lexicon).network(language, _SEARCH)
    return Search(replace(network, look_ahead=cheap), trace_phones=True, lattice_phones=True)


def _lattices(search: Search, utterances: list[Floats]) -> tuple[np.ndarray, np.ndarray]:
    """Their links and phones, numbered as if each utterance began where the one before ends."""
    all_links = []
    all_phones = []
    node = 0
    link = 0
    frame = 0
    for frames in utterances:
        search.decode(frames)
        links, phones = search.lattice()
        for column, offset in (links["source"], node), (links["target"], node), (phones["link"], link):
            column += offset
        phones["first"] += frame
        phones["last"] += frame
        all_links.append(links)
        all_phones.append(phones)
        node = links["target"].max(initial=node)
        link = link + len(links)
        frame = frame + len(frames)
    return np.concatenate(all_links), np.concatenate(all_phones)


def _senones(
    acoustics: Acoustics, scorer: Scorer, frames: Floats, frame: np.ndarray, hmm: np.ndarray, length: np.ndarray
) -> Ints:
    """Aligns the phones as one chain, a few at a time since each needs a copy of its frames."""
    last = length.cumsum()
    found = []
    spans = np.column_stack([hmm, last - length, last])
    for chain in np.array_split(spans, 1 + len(spans) // 2000):
        start = chain[0, 1]
        end = chain[-1, 2]
        aligned = align_chain(acoustics.hmms, scorer, frames[frame[start:end]], chain - (0, start, start), chain, False)
        found.append(aligned.senone)
    return np.concatenate(found)


@dataclass(frozen=True, eq=False)
class DiscriminativeSums(Accumulator):
    """Statistics that the numerator and the denominator share are cancelled."""

    numerator: GaussianSums
    denominator: GaussianSums
    objective: float  # summed over `count` frames or phones
    count: int

    @classmethod
    def of(cls, lattices: DenominatorLattices, data: Aligned, gradient: Floats, objective: float, count: int) -> Self:
        """From the criterion's gradient by the score of each turn."""

        def sums(weight: np.ndarray) -> GaussianSums:
            kept = weight > _LEAST_WEIGHT
            occupancy = Occupancy(lattices.frame[kept], weight[kept], lattices.senone[kept])
            return GaussianSums.of(data.acoustics.mixtures, data.frames, occupancy)

        return cls(sums(gradient), sums(-gradient), objective, count)


def mmi_sums(folder: Path, data: Aligned) -> DiscriminativeSums:
    """The objective that it reports is the posterior of the transcript's senone, for each frame."""
    lattices = lattices_for(folder, data)
    excess = lattices.posteriors(lattice_scorer(data), data.frames, _BOOST)
    agreement = float(excess[lattices.said].sum())
    excess[lattices.said] -= 1
    return DiscriminativeSums.of(lattices, data, -excess, agreement, len(data.frames))


def extended_baum_welch(old: Mixtures, stats: DiscriminativeSums) -> Mixtures:
    """Updates a continuous model's means and variances."""
    numerator, denominator = stats.numerator, stats.denominator
    count = (numerator.counts - denominator.counts)[:, 0, :, None]
    # Measured from the old mean, in old standard deviations.
    sums = numerator.sums - denominator.sums
    squares = numerator.squares - denominator.squares
    shift = (sums - count * old.means) / np.sqrt(old.variances)
    spread = (squares - 2 * sums * old.means + count * old.means**2) / old.variances
    # With fewer frames of the old Gaussian than this, a variance would be negative.
    fewest = (np.sqrt((spread - count) ** 2 / 4 + shift**2) - (spread + count) / 2).max(axis=2, keepdims=True)
    smoothing = np.maximum(_SMOOTHING_FACTOR * denominator.counts[:, 0, :, None], 2 * fewest) + _PRIOR_FRAMES
    shift /= count + smoothing
    variances = old.variances * ((spread + smoothing) / (count + smoothing) - shift**2)
    return continuous(old.means + shift * np.sqrt(old.variances), variances, old.weights[:, 0])
