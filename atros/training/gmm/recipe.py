"""The stages of training: monophones, tied triphones, LDA or HDA, speaker-adaptive training (SAT), MMI or MPE."""

from dataclasses import replace
from functools import partial

import numpy as np

from atros.base import storage
from atros.training.gmm.accumulators import ContextSums, LdaSums, ModelSums, mllt_sums
from atros.training.gmm.acoustics import Acoustics, monophones, single_gaussians
from atros.training.gmm.estimators import apply_mllt, estimate_lda, reestimate, reestimate_transitions, split
from atros.training.gmm.hda import HdaSums, estimate_hda
from atros.training.gmm.mmi import extended_baum_welch, mmi_sums
from atros.training.gmm.mpe import mpe_sums
from atros.training.gmm.plan import Size, Stage
from atros.training.gmm.run import Run
from atros.training.gmm.tree import tie_triphones
from atros.training.ngrams import estimate

_SPLICE = 3  # frames to each side
_LDA_DIMENSION = 40
_GROWING_SHARE = 0.75  # of a stage's passes; the rest let the Gaussians settle


def train_stage(run: Run, stage: Stage, previous: Acoustics | None) -> Acoustics:
    size = run.begin(stage)
    if stage.is_discriminative:
        return _train_discriminatively(run, stage, run.result_of("lda"))
    if previous is None:
        acoustics = _flat_start(run)
    elif stage.name == "sat":
        acoustics = previous
        run.accumulate(acoustics, segment="search")
    else:
        acoustics = _new_triphones(run, previous, size, with_lda=stage.name == "lda")
    return _train_em(run, stage, acoustics, size)


def _flat_start(run: Run) -> Acoustics:
    hmms = monophones(run.phones, run.options.states, run.options.skips)
    ones = np.ones((hmms.senone_count, run.front_end.dimension))
    return Acoustics(run.front_end, hmms, single_gaussians(0 * ones, 100 * ones))


def _new_triphones(run: Run, previous: Acoustics, size: Size, with_lda: bool) -> Acoustics:
    """The previous model aligns, and the statistics are of the new features."""
    front_end = previous.front_end
    if with_lda:
        spliced = replace(front_end, layout="splice", context=_SPLICE)
        collect = HdaSums.of if run.options.hda else LdaSums.of
        analyse = estimate_hda if run.options.hda else estimate_lda
        (classes,) = run.accumulate(previous, partial(collect, spliced), segment="search")
        front_end = replace(spliced, transform=analyse(classes, _LDA_DIMENSION))
    (contexts,) = run.accumulate(previous, partial(ContextSums.of, front_end), segment=None if with_lda else "search")
    base = replace(monophones(run.phones, run.options.states, False), transitions=previous.hmms.transitions)
    return Acoustics(front_end, *tie_triphones(contexts, base, size.senones))


def _train_discriminatively(run: Run, stage: Stage, acoustics: Acoustics) -> Acoustics:
    """The denominator lattices come from a unigram, since a better language model would hide acoustic confusions."""
    unigram = estimate(((utterance.text or "").split() for utterance in run.utterances), order=1).to_transducer()
    storage.save(unigram, run.folder / "stage-unigram", "unigram", 1)
    run.accumulate(acoustics, segment="search")
    collect = partial(mpe_sums if stage.name == "mpe" else mmi_sums, run.folder)
    for index in range(stage.passes):
        lattice_work = stage.passes_in_lattices if index == 0 else 0
        (sums,) = run.accumulate(acoustics, collect, more_work=lattice_work)
        run.note_likelihood(sums.objective / max(sums.count, 1))
        acoustics = replace(acoustics, mixtures=extended_baum_welch(acoustics.mixtures, sums))
    return acoustics


def _train_em(run: Run, stage: Stage, acoustics: Acoustics, size: Size) -> Acoustics:
    """Expectation-maximisation, while the mixtures grow."""
    senones = len(acoustics.mixtures.means)
    growing = round(_GROWING_SHARE * stage.passes) if stage.grows else 0
    for index in range(stage.passes):
        is_flat = stage.name == "mono" and index == 0
        collectors = [ModelSums.of, mllt_sums] if index in stage.mllt_at else [ModelSums.of]
        sums, *mllt = run.accumulate(
            acoustics,
            *collectors,
            segment="evenly" if is_flat else "search" if index in stage.search_at else None,
            adapt=index in stage.adapt_at,
            soft=is_flat or run.options.baum_welch,
        )
        run.note_likelihood(sums.score / sums.frames)
        mixtures = reestimate(acoustics.mixtures, sums.gaussians)
        if 0 < index <= growing:
            total = senones + (size.gaussians - senones) * index // growing
            mixtures = split(mixtures, sums.gaussians.counts.sum(axis=(1, 2)), max(total, senones), size.most)
        acoustics = Acoustics(acoustics.front_end, reestimate_transitions(acoustics.hmms, sums.transitions), mixtures)
        if mllt:
            acoustics = apply_mllt(acoustics, mllt[0].best_transform())
    return acoustics
