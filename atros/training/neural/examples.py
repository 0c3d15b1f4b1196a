"""Stores each recording beside what the network is to say of it, as some teacher has aligned it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from atros.acoustic.hmms import Hmms
from atros.base import storage
from atros.base.native import Ints
from atros.formats.corpora.manifest import Utterance
from atros.training.gmm.acoustics import Acoustics
from atros.training.gmm.plan import Stage
from atros.training.gmm.run import Run
from atros.training.neural.neural import Neural
from atros.training.neural.targets import Lessons, one_state_hmms, outputs_of, whole_phone_sums, write_lessons

ALIGNMENT = Stage("alignment", np.inf, passes=0, search_at=())

_OUTPUTS_FOR_A_ROOT_FRAME = 0.3


@dataclass(frozen=True, eq=False)
class Targets:
    hmms: Hmms
    first_output: Ints  # by phone


def prepare_lessons(run: Run, teacher: Acoustics | Neural) -> tuple[Targets, list[Lessons]]:
    """Gaussians have their triphones tied anew, with one state each. A network keeps its own."""
    if not (path := run.folder / "neural-targets").exists():
        run.begin(ALIGNMENT)
        if isinstance(teacher, Neural):
            targets, segmenter = Targets(teacher.hmms, teacher.network.first_output), teacher.segmenter(run.spoken)
            segmented = run.segment_with(lambda text, frames: segmenter.search(text, teacher.scores(frames)))
            _write(run, segmented, targets.hmms, teacher.network.stride)
        else:
            (stats,) = run.over(teacher, whole_phone_sums, segment="search")
            outputs = run.options.senones or round(_OUTPUTS_FOR_A_ROOT_FRAME * sum(run.record.frames) ** 0.5)
            targets = Targets(*one_state_hmms(stats, teacher.hmms.phones, teacher.hmms.silence, outputs))
            _write(run, run.segmentations(), targets.hmms, 1)
        del run.record.likelihoods[ALIGNMENT.name]
        run.save()
        storage.save(targets, path, "targets", 1)
    lessons = [Lessons.load(shard) for shard in sorted(run.folder.glob("neural-lessons-*"))]
    return storage.load(Targets, path, "targets", 1), lessons


def _write(run: Run, shards: Iterable[tuple[int, list[tuple[Utterance, Ints]]]], hmms: Hmms, stride: int) -> None:
    paths, recordings, outputs = [], [], []
    for index, segmented in shards:
        paths.append(run.folder / f"neural-lessons-{index}")
        recordings.append([utterance for utterance, _ in segmented])
        outputs.append([outputs_of(segments, hmms).repeat(stride) for _, segments in segmented])
    list(run.workers.map(write_lessons, paths, recordings, outputs))
