"""One shard's part of one pass over the data. It reads and writes only files, so any worker can do it, or redo it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from atros.acoustic.alignment import align_states
from atros.acoustic.fmllr import fit_speaker, transformed
from atros.acoustic.scorer import gaussian_scorer
from atros.acoustic.statistics import Accumulator
from atros.base import storage
from atros.base.native import Floats, Ints
from atros.features.tables import feature_level_weights
from atros.lexicon.lexicon import Lexicon
from atros.search.settings import Settings
from atros.training.gmm.accumulators import Aligned
from atros.training.gmm.acoustics import Acoustics
from atros.training.gmm.segmenter import Segmenter
from atros.training.gmm.shards import Problem, Shard

Collector = Callable[[Aligned], Accumulator]

_SLACK = 3  # frames by which a boundary may move from where the last search put it
_MOST_FRAMES_TO_ADAPT = 12_000


@dataclass(frozen=True)
class Pass:
    folder: Path
    number: int  # names the model that it reads, and the labels that it writes if they change
    labels: int  # the pass that wrote those to start from
    collectors: tuple[Collector, ...]
    soft: bool = False  # Baum-Welch rather than Viterbi
    segment: Literal["evenly", "search"] | None = None
    adapt: bool = False  # estimate each speaker's fMLLR transform anew, for SAT

    @property
    def model_path(self) -> Path:
        return self.folder / f"pass-{self.number}.model"


class Outcome(NamedTuple):
    sums: tuple[Accumulator, ...]  # empty if nothing could be aligned
    fits: list[tuple[float | None, Problem]]  # after a search: each utterance's score for a frame, if it aligned


@dataclass(frozen=True, eq=False)
class Labels:
    first_segment: Ints  # by utterance
    segments: Ints
    transforms: Floats | None = None  # by speaker

    def utterances(self) -> list[Ints]:
        return np.split(self.segments, self.first_segment[1:-1])


def labels_path(folder: Path, number: int, shard: int) -> Path:
    return folder / f"pass-{number}.labels-{shard}"


def run(job: Pass, index: int) -> Outcome:
    shard = Shard.load(job.folder, index)
    acoustics = storage.load(Acoustics, job.model_path, "pass", 1)
    cepstra = shard.utterances()
    fits = []
    features = [acoustics.front_end.from_cepstra(utterance) for utterance in cepstra]
    labels = Labels(np.zeros(1, np.int32), np.zeros((0, 3), np.int32))
    if job.labels >= 0:
        labels = storage.load(Labels, labels_path(job.folder, job.labels, index), "labels", 1)
    if job.adapt:
        labels = replace(labels, transforms=_speaker_transforms(acoustics, shard.speakers, features, labels))
    if labels.transforms is not None:
        features = list(map(transformed, features, labels.transforms[shard.speakers]))
    if job.segment:
        segmenter = Segmenter.of(acoustics, storage.load(Lexicon, job.folder / "lexicon", "lexicon", 1))
        evenly = partial(segmenter.evenly, feature_level_weights(acoustics.front_end))
        segment = segmenter.search if job.segment == "search" else evenly
        segments, scores = zip(*map(segment, shard.texts, features), strict=True)
        labels = Labels(np.cumsum([0, *map(len, segments)], dtype=np.int32), np.vstack(segments), labels.transforms)
        for name, text, found, score in zip(shard.ids, shard.texts, segments, scores, strict=True):
            fits.append((score if len(found) else None, Problem(name, "", text)))
    if job.segment or job.adapt:
        storage.save(labels, labels_path(job.folder, job.number, index), "labels", 1)

    segmentations = labels.utterances()
    kept = [utterance for utterance, found in enumerate(segmentations) if len(found)]
    if not kept:
        return Outcome((), fits)
    frames = np.concatenate([features[utterance] for utterance in kept])
    scorer = gaussian_scorer(acoustics.mixtures, density_beam=Settings.density_beam)
    slack = 0 if job.segment == "evenly" else _SLACK
    usable = [segmentations[utterance] for utterance in kept]
    alignment = align_states(acoustics.hmms, scorer, frames, usable, slack=slack, soft=job.soft)
    data = Aligned(acoustics, [cepstra[utterance] for utterance in kept], frames, alignment, usable, index)
    return Outcome(tuple(collect(data) for collect in job.collectors), fits)


def _speaker_transforms(acoustics: Acoustics, speakers: Ints, features: list[Floats], labels: Labels) -> Floats:
    transforms = []
    segmentations = labels.utterances()
    for speaker in range(speakers.max() + 1):
        own = [utterance for utterance in np.flatnonzero(speakers == speaker) if len(segmentations[utterance])]
        own = own[: 1 + np.searchsorted(np.cumsum([len(features[u]) for u in own]), _MOST_FRAMES_TO_ADAPT)]
        start = None if labels.transforms is None else labels.transforms[speaker]
        speech = [features[u] for u in own], [segmentations[u] for u in own]
        transforms.append(fit_speaker(acoustics.hmms, acoustics.mixtures, *speech, start))
    return np.array(transforms)
