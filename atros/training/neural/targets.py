"""What the network is to say of each frame: which tied triphone is being spoken.

At a third of the frame rate a short phone lasts one frame, so each phone has a single state.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from atros.acoustic.alignment import END, PHONE, POSITION
from atros.acoustic.hmms import Hmms
from atros.audio import read_audio
from atros.audio.level import levelled
from atros.base import storage
from atros.base.native import Ints, Shorts
from atros.formats.corpora.manifest import Utterance
from atros.training.gmm.accumulators import Aligned, ContextSums
from atros.training.gmm.acoustics import monophones
from atros.training.gmm.tree import tie_triphones

RATE = 16000


def whole_phone_sums(data: Aligned) -> ContextSums:
    """Statistics for the trees, with all of a phone's states as one."""
    alignment = replace(data.alignment, state=np.zeros_like(data.alignment.state))
    return ContextSums.of(data.acoustics.front_end, data._replace(alignment=alignment))


def one_state_hmms(stats: ContextSums, phones: tuple[str, ...], silence: int, senones: int) -> tuple[Hmms, Ints]:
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


def outputs_of(segments: Ints, hmms: Hmms) -> NDArray[np.int16]:
    """The output for each frame of a segmentation."""
    contexts = hmms.context_of[np.pad(segments[:, PHONE], 1, constant_values=hmms.silence)]
    senones = hmms.senones[hmms.hmm_of[segments[:, POSITION], segments[:, PHONE], contexts[:-2], contexts[2:]], 0]
    return np.repeat(senones - len(hmms.phones), np.diff(segments[:, END], prepend=0)).astype(np.int16)


@dataclass(frozen=True, eq=False)
class Lessons:
    """One shard's recordings, each with an output for every 10 ms."""

    first_sample: Ints
    samples: Shorts
    first_output: Ints
    outputs: Shorts

    def __len__(self) -> int:
        return len(self.first_sample) - 1

    def __getitem__(self, index: int) -> tuple[NDArray[np.int16], NDArray[np.int16]]:
        samples, outputs = (slice(*first[index : index + 2]) for first in (self.first_sample, self.first_output))
        return self.samples[samples], self.outputs[outputs]

    @classmethod
    def of(cls, recordings: Sequence[NDArray[np.int16]], outputs: Sequence[NDArray[np.int16]]) -> Self:
        first_sample, first_output = (np.cumsum([0, *map(len, part)], dtype=np.int32) for part in (recordings, outputs))
        return cls(first_sample, np.concatenate(recordings), first_output, np.concatenate(outputs))

    def save(self, path: Path) -> None:
        storage.save(self, path, "lessons", 1)

    @classmethod
    def load(cls, path: Path) -> Self:
        return storage.load(cls, path, "lessons", 1)


def read_recording(audio: Path, span: tuple[float, float] | None) -> NDArray[np.int16]:
    return levelled(read_audio(audio, RATE, span=span)).clip(-32767, 32767).astype(np.int16)


def write_lessons(path: Path, utterances: Sequence[Utterance], outputs: Sequence[NDArray[np.int16]]) -> None:
    Lessons.of([read_recording(u.audio, u.span) for u in utterances if u.audio], outputs).save(path)
