"""Trains every Gaussian stage, and gives the word error rate after each.

With no CORPUS it trains and tests on AN4. Otherwise it tests on `read` with `dictation`.
Each run holds out another eighth of the training speakers, and chooses each model's acoustic scale on them.
A finished model in FOLDER is not trained again.
"""

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from rapidfuzz.distance import Levenshtein

import atros
from atros.evaluation.error_rates import Trial, word_pairs
from atros.formats.corpora import read_corpus
from atros.formats.corpora.corpus import Utterance
from benchmarks.commands import run_atros
from benchmarks.data import EXISTING_FOLDER, Data, data_option, spread, write_manifest
from benchmarks.report import print_head, print_row

_FOLDS = 8
_MOST_HELD_OUT_WORDS = 1500  # to decode at each scale
_SCALES = 0.5, 0.7, 0.35, 1.0  # the first wins a tie
_RESAMPLES = 10_000


class Row(NamedTuple):
    name: str
    file: str
    adapt: bool = False
    replaces: str | None = None


_ROWS = (
    Row("Monophones", "mmi.mono"),
    Row("Triphones", "mmi.tri"),
    Row("LDA", "mmi.lda"),
    Row("HDA", "hda", replaces="LDA"),
    Row("LDA, adapted", "mmi.sat", adapt=True),
    Row("HDA, adapted", "hda", adapt=True, replaces="LDA, adapted"),
    Row("Boosted MMI", "mmi", replaces="LDA"),
    Row("MPE", "mpe", replaces="Boosted MMI"),
)


class Score(NamedTuple):
    errors: np.ndarray  # these three are by utterance
    words: np.ndarray
    accepted: np.ndarray

    @property
    def wer(self) -> float:
        return float(self.errors.sum() / self.words.sum())


def split(utterances: Sequence[Utterance], fold: int) -> tuple[list[Utterance], list[Utterance]]:
    """The utterances to train on, and a sample of those of the other speakers."""
    speakers = set(sorted(set(map(_speaker, utterances)))[fold::_FOLDS])
    training = [one for one in utterances if _speaker(one) not in speakers]
    held_out = [one for one in utterances if _speaker(one) in speakers]
    if not (training and held_out):
        raise click.ClickException("the corpus has too few speakers to hold some out")
    words = sum(len((one.text or "").split()) for one in held_out)
    return training, spread(held_out, len(held_out) * _MOST_HELD_OUT_WORDS // words)


def train(folder: Path, *inputs: object) -> None:
    """The other models begin with a copy of the first one's checkpoints, so that no stage is trained twice."""
    if not (folder / "mmi").exists():
        run_atros("train", *inputs, "-o", folder / "mmi", "--last-stage=mmi", "--keep")
    for name, flag in ("mpe", "--last-stage=mpe"), ("hda", "--hda"):
        if not (folder / name).exists():
            shutil.copytree(folder / "mmi.work", folder / f"{name}.work", dirs_exist_ok=True)
            run_atros("train", *inputs, "-o", folder / name, flag)


def score(task: atros.Task, model: atros.Model, scale: float, adapt: bool, utterances: Sequence[Utterance]) -> Score:
    recognizer = atros.Recognizer(task, replace(model, acoustic_scale=scale))
    trials: list[Trial] = []
    for _, group in groupby(sorted(utterances, key=_speaker), _speaker):
        own = list(group)
        audio = [str(one.audio) for one in own]
        trials += map(Trial, own, recognizer.decode_speaker(audio) if adapt else map(recognizer.decode, audio))
    pairs = word_pairs([trial.read_aloud(model.language) for trial in trials]).values()
    errors = np.array([Levenshtein.distance(*pair) for pair in pairs])
    words = np.array([len(expected) for expected, _ in pairs])
    return Score(errors, words, np.array([result.accepted for _, result in trials]))


def measure(folder: Path, task: atros.Task, held_out: list[Utterance], test: list[Utterance]) -> Iterator[Score]:
    """Each row's score on the test set, at the scale that is best for the held-out speakers."""
    print_head(folder.name, "Acoustic scale", "Held-out WER", "Test WER")
    for row in _ROWS:
        model = atros.Model.load(folder / row.file)
        tried = {scale: score(task, model, scale, row.adapt, held_out).wer for scale in _SCALES}
        best = min(tried, key=tried.__getitem__)
        found = score(task, model, best, row.adapt, test)
        print_row(row.name, best, f"{tried[best]:.1%}", f"{found.wer:.1%}")
        yield found


def change(new: Sequence[Score], old: Sequence[Score]) -> str:
    """In points of WER, with a 95% interval from a paired bootstrap over both the runs and the test utterances."""
    extra = np.array([after.errors - before.errors for after, before in zip(new, old, strict=True)])
    words = new[0].words
    rng = np.random.default_rng(0)
    runs, utterances = (rng.multinomial(size, np.full(size, 1 / size), _RESAMPLES) for size in extra.shape)
    points = 100 * (runs @ extra * utterances).sum(axis=1) / (len(extra) * utterances @ words)
    low, high = np.percentile(points, [2.5, 97.5])
    return f"{100 * extra.mean(axis=0).sum() / words.sum():+.1f} ({low:+.1f} to {high:+.1f})"


def summarise(scores: dict[str, Sequence[Score]]) -> None:
    print_head("Model", "Mean WER", "Range", "Sentences wrong and accepted", "Against", "Change, with its 95% interval")
    for row in _ROWS:
        runs = scores[row.name]
        rates = [run.wer for run in runs]
        wrong = np.mean([(run.errors > 0) & run.accepted for run in runs])
        against = (row.replaces, change(runs, scores[row.replaces])) if row.replaces else ("", "")
        print_row(row.name, f"{np.mean(rates):.1%}", f"{min(rates):.1%} to {max(rates):.1%}", f"{wrong:.0%}", *against)


def _speaker(utterance: Utterance) -> str:
    return utterance.speaker or utterance.id


@click.command(help=__doc__)
@click.argument("folder", type=EXISTING_FOLDER)
@click.argument("corpora", metavar="[CORPUS]...", nargs=-1)
@click.option("--runs", type=click.IntRange(1, _FOLDS), default=1, help="Train this many times, to show the spread.")
@data_option
def main(folder: Path, corpora: tuple[str, ...], runs: int, data: Data) -> None:
    test = data.utterances("read" if corpora else "an4")
    utterances = [one for path in corpora or [data.manifest("an4", "train")] for one in read_corpus(path).utterances]
    if set(map(_speaker, test)) & set(map(_speaker, utterances)):
        raise click.ClickException("the corpus has speakers of the test set; remove them")
    scores = []
    for fold in range(runs):
        own = folder / f"{'libri' if corpora else 'an4'}-{fold + 1}"
        own.mkdir(exist_ok=True)
        training, held_out = split(utterances, fold)
        manifest = write_manifest(own / "train.jsonl", training)
        if corpora:
            train(own, manifest)
        else:
            train(own, manifest, "--lexicon", data.path("an4/an4.dic"))
            run_atros("learn", "ngram", manifest, "-o", own / "trigram.task")
        task = atros.Task.load("dictation" if corpora else own / "trigram.task")
        scores.append(list(measure(own, task, held_out, test)))
    summarise({row.name: [run[index] for run in scores] for index, row in enumerate(_ROWS)})


if __name__ == "__main__":
    main()
