"""Trains the speaker model on what prepare_voices.py has written to WORK, and measures it on the held-out speakers."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import click
import numpy as np
from prepare_voices import Recordings

from atros.acoustic.mixtures import Mixtures
from atros.acoustic.speaker_model import FRONT_END, SpeakerModel, SpeakerStatistics, gaussian_sums, speech_features
from atros.base.native import Floats
from atros.training.gmm.acoustics import continuous
from atros.training.gmm.estimators import reestimate, split

_GAUSSIANS = 128
_PASSES = 3  # after each split
_PRINCIPAL, _DIMENSION = 600, 160  # directions that PCA keeps, and then LDA
_RIDGE = 0.05  # of the mean variance
_FULL_WEIGHT_SECONDS = 2  # of speech; a recording with less counts for less
_NARROW_WEIGHT = 4  # few recordings have a telephone's bandwidth
_NARROW_DB = -25  # the top bands against the middle ones
_SOURCE_WEIGHT = 30  # what sets a corpus or a bandwidth apart must not pass for a voice
_IMPOSTORS_ACCEPTED = 0.005  # at the threshold
_SENTENCES = 3  # to enroll on
_CORPORA = "LibriSpeech", "speechocean762", "Common Voice"


def background_model(frames: Floats) -> Mixtures:
    ubm = continuous(frames.mean(axis=0)[None, None], frames.var(axis=0)[None, None], np.ones((1, 1)))
    for splits in range(1, _GAUSSIANS.bit_length()):
        size = 2**splits
        ubm = split(ubm, np.array([float(len(frames))]), size, size)
        for _ in range(_PASSES):
            ubm = reestimate(ubm, gaussian_sums(ubm, frames))
    return ubm


def principal_directions(centred: Floats) -> Floats:
    """An orthonormal basis of about the largest variance, by subspace iteration."""
    basis = np.random.default_rng(0).standard_normal((centred.shape[1], _PRINCIPAL), np.float32)
    for _ in range(2):
        spanning = (centred.T @ (centred @ basis)).astype(float)
        basis = (spanning @ _whitening(spanning.T @ spanning)).astype(np.float32)
    return basis


def discriminant_directions(
    vectors: np.ndarray, weights: np.ndarray, speakers: np.ndarray, sources: np.ndarray
) -> np.ndarray:
    """Source-normalised LDA. The variation within a speaker comes out the same in each direction."""

    def scatter(rows: np.ndarray) -> np.ndarray:
        return np.asarray((rows.T * weights) @ rows / weights.sum())

    speaker_means = _class_means(vectors, speakers)
    within = scatter(vectors - speaker_means) + _SOURCE_WEIGHT * scatter(_class_means(vectors, sources))
    whitening = _whitening(within + _RIDGE * vectors.var() * np.eye(len(within)))
    _, directions = np.linalg.eigh(whitening.T @ scatter(speaker_means) @ whitening)
    return np.asarray(whitening @ directions[:, ::-1][:, :_DIMENSION])


def _whitening(covariance: np.ndarray) -> np.ndarray:
    variances, directions = np.linalg.eigh(covariance)
    return np.asarray(directions / np.sqrt(variances))


def _class_means(vectors: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """For each vector, the mean of its class."""
    means = np.empty_like(vectors)
    for label in np.unique(labels):
        rows = np.flatnonzero(labels == label)
        means[rows] = vectors[rows].mean(axis=0)
    return means


def _corpora(recordings: Recordings) -> np.ndarray:
    """Indices into `_CORPORA`, by the way each names its recordings."""
    return np.array([0 if "-" in name else 2 if name.startswith("common_voice") else 1 for name in recordings.sessions])


def _is_narrow(cepstra: Floats) -> bool:
    angles = np.pi * np.outer(np.arange(1, FRONT_END.cepstra), np.arange(FRONT_END.bands) + 0.5) / FRONT_END.bands
    loud = cepstra[cepstra[:, 0] >= np.median(cepstra[:, 0]), 1:].mean(axis=0)
    decibels = loud @ np.cos(angles) * np.sqrt(2 / FRONT_END.bands) * 10 / np.log(10)
    return bool(decibels[47:].mean() - decibels[10:38].mean() < _NARROW_DB)


def train(recordings: Recordings) -> SpeakerModel:
    ubm = background_model(np.concatenate([speech_features(one)[::2] for one in islice(recordings, 0, None, 11)]))
    supervectors = np.empty((len(recordings.ends), ubm.means.size), np.float32)
    seconds = np.empty(len(supervectors))
    narrow = np.empty(len(supervectors), bool)
    for row, cepstra in enumerate(recordings):
        speech = SpeakerStatistics.of(ubm, cepstra)
        supervectors[row], seconds[row], narrow[row] = speech.supervector(ubm), speech.seconds, _is_narrow(cepstra)
    centre = supervectors.mean(axis=0)
    supervectors -= centre
    basis = principal_directions(supervectors)
    weights = np.minimum(seconds / _FULL_WEIGHT_SECONDS, 1) * np.where(narrow, _NARROW_WEIGHT, 1)
    speakers = np.unique(recordings.speakers, return_inverse=True)[1]
    sources = 2 * _corpora(recordings) + narrow
    matrix = (basis @ discriminant_directions(supervectors @ basis, weights.astype(np.float32), speakers, sources)).T
    scales = np.abs(matrix).max(axis=1) / 127
    projection = np.round(matrix / scales[:, None]).astype(np.int8)
    return SpeakerModel(ubm, centre, projection, scales.astype(np.float32), threshold=1)


def trials(model: SpeakerModel, recordings: Recordings) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each corpus, the scores of speakers in their other sessions, and those of impostors."""
    speech = [SpeakerStatistics.of(model.ubm, cepstra) for cepstra in recordings]
    embeddings = np.array([model.embedding(one) for one in speech])
    speakers, sessions, corpora = np.array(recordings.speakers), np.array(recordings.sessions), _corpora(recordings)
    groups = np.where(corpora == 0, sessions, speakers)  # LibriSpeech enrolls a voice from each chapter
    for corpus in range(len(_CORPORA)):
        targets, impostors = [], []
        for group in np.unique(groups[corpora == corpus]):
            enrolled = np.flatnonzero(groups == group)[:_SENTENCES]
            if len(enrolled) == _SENTENCES:
                scores = embeddings @ model.embedding(sum((speech[row] for row in enrolled), model.no_speech()))
                own = speakers == speakers[enrolled[0]]
                targets.append(scores[own & ~np.isin(sessions, sessions[enrolled])])
                impostors.append(scores[~own & (corpora == corpus)])
        yield np.concatenate(targets), np.concatenate(impostors)


@click.command(help=__doc__)
@click.argument("work", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("-o", "--output", required=True, type=click.Path(dir_okay=False, path_type=Path))
def main(work: Path, output: Path) -> None:
    model = train(Recordings.load(work / "training"))
    found = {name: list(trials(model, Recordings.load(work / name))) for name in ("clean", "telephone", "augmented")}
    threshold = max(np.quantile(impostors, 1 - _IMPOSTORS_ACCEPTED) for _, impostors in found["clean"])
    model = replace(model, threshold=round(float(threshold), 2))
    model.save(output)
    click.echo(f"The threshold is {model.threshold}.")
    for condition, by_corpus in found.items():
        for corpus, (targets, impostors) in zip(_CORPORA, by_corpus, strict=True):
            eer = min(max((targets < score).mean(), (impostors >= score).mean()) for score in targets)
            own, others = ((scores >= model.threshold).mean() for scores in (targets, impostors))
            click.echo(f"{corpus}, {condition}: EER {eer:.1%}; accepts {own:.1%} of own, {others:.2%} of impostors")


if __name__ == "__main__":
    main()
