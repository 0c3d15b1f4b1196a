"""The TDNN's training examples: recordings that a teacher model has aligned, with a tied triphone for each frame.

At a third of the frame rate a short phone lasts one frame, so each phone has a single state.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from atros.acoustic.alignment import END, PHONE, POSITION
from atros.acoustic.hmms import Hmms
from atros.acoustic.scorer import matrix_scorer
from atros.acoustic.tdnn import NeuralNetwork, NeuralStream
from atros.audio import read_audio
from atros.audio.samples import levelled
from atros.base import storage
from atros.base.native import Floats, Ints, Shorts
from atros.features.frontend import FrontEnd
from atros.formats.corpora.corpus import Utterance
from atros.lexicon.lexicon import Lexicon
from atros.training.gmm.accumulators import Aligned, ContextSums
from atros.training.gmm.acoustics import Acoustics, monophones
from atros.training.gmm.plan import Stage
from atros.training.gmm.run import Run
from atros.training.gmm.segmenter import Segmenter
from atros.training.gmm.tree import tie_triphones

RATE = 16000
ALIGNMENT = Stage("alignment", np.inf, passes=0, search_at=())

_OUTPUTS_PER_ROOT_FRAME = 0.3  # times the square root of the number of frames
_STORED_KIND = "lessons"  # the name that existing shards and run folders have for examples


class TdnnAcoustics(NamedTuple):
    """The part of a model that neural training makes."""

    front_end: FrontEnd
    hmms: Hmms
    network: NeuralNetwork
    scale: float

    def scores(self, features: Floats) -> Floats:
        return NeuralStream(self.network, self.scale).feed(features, last=True)

    def segmenter(self, lexicon: Lexicon) -> Segmenter:
        """It takes `scores` in place of features."""
        return Segmenter(self.hmms, matrix_scorer(len(self.network.log_priors)), lexicon)


def _whole_phone_sums(data: Aligned) -> ContextSums:
    """Statistics for the trees, with all of a phone's states as one."""
    alignment = replace(data.alignment, state=np.zeros_like(data.alignment.state))
    return ContextSums.of(data.acoustics.front_end, data._replace(alignment=alignment))


def _one_state_hmms(stats: ContextSums, phones: tuple[str, ...], silence: int, senones: int) -> tuple[Hmms, Ints]:
    """The HMMs, with senones numbered as `NeuralNetwork` has them, and the first output of each phone."""
    hmms, _ = tie_triphones(stats, monophones(phones, 1, skips=False, silence=phones[silence]), senones)
    owner = np.zeros(hmms.senone_count, np.int32)
    owner[hmms.senones[:, 0]] = hmms.topology_of
    # Silence has no tree, and still needs an output, in its place among the phones.
    used = np.unique(hmms.senones[hmms.hmm_of, 0])
    used = used[np.argsort(owner[used], kind="stable")]
    renumbered = np.arange(hmms.senone_count, dtype=np.int32)
    renumbered[used] = len(phones) + np.arange(len(used))
    senones_of = np.vstack([hmms.senones[: len(phones)], renumbered[hmms.senones[len(phones) :]]])
    return replace(hmms, senones=senones_of), np.searchsorted(owner[used], np.arange(len(phones))).astype(np.int32)


def outputs_of(segments: Ints, hmms: Hmms) -> Shorts:
    """The output for each frame of a segmentation."""
    contexts = hmms.context_of[np.pad(segments[:, PHONE], 1, constant_values=hmms.silence)]
    senones = hmms.senones[hmms.hmm_of[segments[:, POSITION], segments[:, PHONE], contexts[:-2], contexts[2:]], 0]
    return np.repeat(senones - len(hmms.phones), np.diff(segments[:, END], prepend=0)).astype(np.int16)


@dataclass(frozen=True, eq=False)
class Examples:
    """One shard's recordings, each with an output for every 10 ms."""

    first_sample: Ints
    samples: Shorts
    first_output: Ints
    outputs: Shorts

    def __len__(self) -> int:
        return len(self.first_sample) - 1

    def __getitem__(self, index: int) -> tuple[Shorts, Shorts]:
        samples = slice(*self.first_sample[index : index + 2])
        outputs = slice(*self.first_output[index : index + 2])
        return self.samples[samples], self.outputs[outputs]

    @classmethod
    def of(cls, recordings: Sequence[Shorts], outputs: Sequence[Shorts]) -> Self:
        first_sample, first_output = (np.cumsum([0, *map(len, part)], dtype=np.int32) for part in (recordings, outputs))
        return cls(first_sample, np.concatenate(recordings), first_output, np.concatenate(outputs))

    def save(self, path: Path) -> None:
        storage.save(self, path, _STORED_KIND, 1)

    @classmethod
    def load(cls, path: Path) -> Self:
        return storage.load(cls, path, _STORED_KIND, 1)


def read_recording(audio: Path, span: tuple[float, float] | None, channel: int | None = None) -> Shorts:
    return levelled(read_audio(audio, RATE, span=span, channel=channel)).clip(-32767, 32767).astype(np.int16)


def _write_shard(path: Path, utterances: Sequence[Utterance], outputs: Sequence[Shorts]) -> None:
    Examples.of([read_recording(u.audio, u.span, u.channel) for u in utterances if u.audio], outputs).save(path)


@dataclass(frozen=True, eq=False)
class Targets:
    hmms: Hmms
    first_output: Ints  # by phone


def prepare_examples(run: Run, teacher: Acoustics | TdnnAcoustics) -> tuple[Targets, list[Examples]]:
    """For a GMM teacher the triphones are tied anew, with one state each. A TDNN keeps its own."""
    path = run.folder / "neural-targets"
    if not path.exists():
        run.begin(ALIGNMENT)
        if isinstance(teacher, TdnnAcoustics):
            targets = Targets(teacher.hmms, teacher.network.first_output)
            segmenter = teacher.segmenter(run.spoken)
            segmented = run.segment_with(lambda text, frames: segmenter.search(text, teacher.scores(frames)))
            _write(run, segmented, targets.hmms, teacher.network.stride)
        else:
            (stats,) = run.accumulate(teacher, _whole_phone_sums, segment="search")
            outputs = run.options.senones or round(_OUTPUTS_PER_ROOT_FRAME * sum(run.record.frames) ** 0.5)
            targets = Targets(*_one_state_hmms(stats, teacher.hmms.phones, teacher.hmms.silence, outputs))
            _write(run, run.segmentations(), targets.hmms, 1)
        del run.record.likelihoods[ALIGNMENT.name]
        run.save()
        storage.save(targets, path, "targets", 1)
    examples = [Examples.load(shard) for shard in sorted(run.folder.glob(f"neural-{_STORED_KIND}-*"))]
    return storage.load(Targets, path, "targets", 1), examples


def _write(run: Run, shards: Iterable[tuple[int, list[tuple[Utterance, Ints]]]], hmms: Hmms, stride: int) -> None:
    paths, recordings, outputs = [], [], []
    for index, segmented in shards:
        paths.append(run.folder / f"neural-{_STORED_KIND}-{index}")
        recordings.append([utterance for utterance, _ in segmented])
        outputs.append([outputs_of(segments, hmms).repeat(stride) for _, segments in segmented])
    list(run.workers.map(_write_shard, paths, recordings, outputs))
