"""The experiment of "A fast version of the ATROS system" (Castro et al., 1999), repeated on English."""

import math
from pathlib import Path

import click
import numpy as np
import soundfile

import atros
from atros.formats.corpora import read_corpus
from atros.formats.corpora.corpus import Utterance
from benchmarks import commands
from benchmarks.data import EXISTING_FOLDER, Data, data_option, spread, write_manifest
from benchmarks.paper_task import Trigram, generate_domains, split_speech
from benchmarks.paper_trials import Changes, Outcome, Sentence, System, sentences_of
from benchmarks.paper_tuning import remembering, tune
from benchmarks.report import print_head, print_row

_TRAINING_SECONDS = 4700  # the paper's 470,000 frames
_SHARE_OF_AN4 = 0.25
_GAUSSIANS = "16", "32", "64"
_TUNED_GAUSSIANS = "32"
_TRIGRAMS = "word", "category"
_COLUMNS = "WER", "Change", "Real-time factor", "Speed-up", "HMMs a frame", "Most HMMs kept", "Senones a frame"


@click.command()
@click.argument("folder", type=EXISTING_FOLDER)
@click.argument("corpus")
@data_option
@click.option("--gaussians", "sizes", type=click.Choice(_GAUSSIANS), multiple=True, default=_GAUSSIANS)
@click.option("--trigram", "kinds", type=click.Choice(_TRIGRAMS), multiple=True, default=_TRIGRAMS)
@click.option("--beam", type=click.IntRange(min=1), help="Give the baseline this beam, instead of choosing one.")
def main(folder: Path, corpus: str, data: Data, sizes: list[str], kinds: list[str], beam: int | None) -> None:
    """Table 2 of "A fast version of the ATROS system" (Castro et al., 1999), on English.

    Monophones are trained on part of CORPUS and of AN4's training set. Settings are chosen for each trigram, with 32
    Gaussians. The models, the orders' labels and the outcomes of tuning are kept in FOLDER, and are reused.
    """
    tuned_model = _monophones(folder, corpus, data, _TUNED_GAUSSIANS)
    tuning_sets, test_sets = split_speech(folder, data)
    tuning, test = sentences_of(tuning_sets, tuned_model), sentences_of(test_sets, tuned_model)
    domains = generate_domains(data, tuned_model.lexicon)
    click.echo(f"Tuned on {_size_of(tuning)}, and tested on {_size_of(test)}.")
    for kind in kinds:
        trigram = Trigram(domains, with_categories=kind == "category")
        perplexity, unknown = trigram.perplexity(test_sets)
        click.echo(f"\nThe {kind} trigram: {len(trigram.words)} words, perplexity {perplexity:.1f}, {unknown} unknown.")
        task = trigram.task(tuned_model.lexicon)
        techniques = tune(remembering(System(task, tuned_model), tuning, folder / f"tuning-{kind}.json"), beam)
        for name, changes in techniques.items():
            click.echo(f"{name}: {changes}")
        for size in sizes:
            _report(f"{size} Gaussians", System(task, _monophones(folder, corpus, data, size)), techniques, test)


def _monophones(folder: Path, corpus: str, data: Data, gaussians: str) -> atros.Model:
    model = folder / f"mono{gaussians}"
    if not model.exists():
        read = _lasting(read_corpus(corpus).utterances, (1 - _SHARE_OF_AN4) * _TRAINING_SECONDS)
        spelt = _lasting(data.utterances("an4", "train"), _SHARE_OF_AN4 * _TRAINING_SECONDS)
        manifest = write_manifest(folder / "train.jsonl", read + spelt)
        commands.run_atros("train", manifest, "--last-stage", "mono", "--gaussians", gaussians, "-o", model)
    return atros.Model.load(model)


def _lasting(utterances: list[Utterance], seconds: float) -> list[Utterance]:
    typical = np.mean([soundfile.info(utterance.audio).duration for utterance in spread(utterances, 100)])
    return spread(utterances, round(seconds / typical))


def _size_of(sentences: list[Sentence]) -> str:
    return f"{len(sentences)} utterances of {sum(len(sentence.words) for sentence in sentences)} words"


def _report(title: str, system: System, techniques: dict[str, Changes], test: list[Sentence]) -> None:
    outcomes = system.compare(techniques.values(), test)
    baseline = outcomes[0]
    print_head(title, *_COLUMNS)
    for name, one in zip(techniques, outcomes, strict=True):
        speed = f"{one.real_time_factor:.4f}", f"{baseline.real_time_factor / one.real_time_factor:.1f}"
        counts = round(one.hmms), one.most_hmms, round(one.senones)
        print_row(name, f"{one.wer:.1f}%", _change(baseline, one, test), *speed, *counts)
    click.echo(f"\nScoring every senone, with no search, has a real-time factor of {system.scoring_factor(test):.4f}.")
    click.echo(f"The baseline's WER by set: {_wer_by_set(baseline, test)}.")


def _change(before: Outcome, after: Outcome, test: list[Sentence]) -> str:
    """In points of WER, with a 95% interval from the differences by sentence."""
    differences = np.subtract(after.errors, before.errors)
    standard_error = differences.std() * math.sqrt(len(test)) / sum(len(sentence.words) for sentence in test)
    return f"{after.wer - before.wer:+.2f} ± {100 * 1.96 * standard_error:.2f}"


def _wer_by_set(outcome: Outcome, test: list[Sentence]) -> str:
    names = np.array([sentence.set_name for sentence in test])
    words = np.array([len(sentence.words) for sentence in test])
    errors = np.array(outcome.errors)
    rates = {name: errors[names == name].sum() / words[names == name].sum() for name in np.unique(names)}
    return ", ".join(f"{name} {rate:.1%}" for name, rate in rates.items())


if __name__ == "__main__":
    main()
