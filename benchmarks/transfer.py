"""Transfer of the English network to German and Spanish, from little speech.

Each model decodes a loop of all the words of the test set, and then a grammar of its odd sentences, counting from 0.
Those were set aside when the method was tuned. A finished run in FOLDER is not repeated.
"""

import shutil
import sys
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import mean

import click

import atros
from atros.evaluation.error_rates import Trial, sentence_accuracy, word_error_rate
from atros.formats.corpora.corpus import Utterance
from atros.language.tokens import words_of
from atros.training.ngrams import estimate
from benchmarks.commands import our_command, prepare_timing, run_atros, run_on
from benchmarks.data import EXISTING_FOLDER, Data, data_option, write_manifest
from benchmarks.report import print_head, print_row
from benchmarks.speech_translation import recorded_prompts, synthetic_speech

_SPANISH_WORDS = Path("/usr/share/dict/spanish")
_EPOCHS_HELP = "The passes over the corpus, for every network."

main = click.Group(help=__doc__)
folder_argument = click.argument("folder", type=EXISTING_FOLDER)


@main.command()
@folder_argument
@click.argument("kerstin", type=EXISTING_FOLDER)
@data_option
@click.option("--epochs", default=4.0, help=_EPOCHS_HELP)
def german(folder: Path, kerstin: Path, data: Data, epochs: float) -> None:
    """Sets transfer beside training from nothing. KERSTIN is a copy of rhasspy/dataset-voice-kerstin."""
    rows = (line.split("|", 1) for line in (kerstin / "metadata.csv").read_text("utf-8").splitlines())
    corpus = [Utterance(id=name, audio=kerstin / f"verified/{name}.flac", text=text) for name, text in rows]
    manifest = write_manifest(folder / "de.jsonl", (replace(one, speaker="kerstin") for one in corpus))
    network = atros.Model.load().network
    assert network
    width = len(network.layers[0].biases)
    scratch = _train(manifest, "de", "scratch", epochs, f"--width={width}")
    transferred = _train(manifest, "de", "transferred", epochs, "--from=en")
    models = {"Gaussians": folder / "de.model.lda", "From nothing": scratch, "Transferred": transferred}
    _compare(folder, models, data.utterances("voices-de"), "de")


@main.command()
@folder_argument
@data_option
@click.option("--epochs", default=3.0, help=_EPOCHS_HELP)
def spanish(folder: Path, data: Data, epochs: float) -> None:
    """Sets transfer beside sphinx-es. It learns from Asterisk's prompts, and from synthetic strings of random words."""
    manifest = folder / "es.jsonl"
    if not manifest.exists():
        write_manifest(manifest, [*recorded_prompts(folder), *synthetic_speech(_random_sentences(), folder)])
    transferred = _train(manifest, "es", "transferred", epochs, "--from=en")
    models = {"sphinx-es": data.path("sphinx-es"), "Transferred": transferred}
    _compare(folder, models, data.utterances("voices-es"), "es")


def _random_sentences() -> list[Utterance]:
    if not _SPANISH_WORDS.is_file():
        sys.exit(f"there is no {_SPANISH_WORDS}; install wspanish")
    words = _SPANISH_WORDS.read_text("utf-8").split()
    rng = Random(0)
    return [Utterance(id=str(number), text=" ".join(rng.sample(words, 4))) for number in range(400)]


def _train(manifest: Path, language: str, name: str, epochs: float, option: str) -> Path:
    """The networks of a language share a run folder, and so have the same alignments, outputs and batches."""
    shared = manifest.with_suffix(".model")
    model = manifest.with_suffix(f".{name}-{epochs:g}")
    if not model.exists():
        options = f"--language={language}", "--neural", f"--epochs={epochs}", "--keep", "--jobs=1", option
        click.echo(run_atros("train", manifest, "-o", shared, *options))
        shutil.move(shared, model)
    return model


def _compare(folder: Path, models: dict[str, Path], test: list[Utterance], language: str) -> None:
    texts = [words_of(utterance.text or "") for utterance in test]
    words = sorted({word for text in texts for word in text})
    loop = folder / "loop.task"
    atros.Task(estimate([words], order=1).to_transducer()).save(loop)
    sentences = folder / "sentences.gram"
    rule = " | ".join(map(" ".join, texts[1::2]))
    sentences.write_text(f"#JSGF V1.0 UTF-8 {language};\ngrammar test;\npublic <sentence> = {rule};", "utf-8")
    core = prepare_timing()
    of_loop = f"WER on {len(words)} words, tuned on", "Set aside", "All", "Sentences wrong and accepted"
    of_sentences = "Odd sentences right", "Wrong and accepted", "Others accepted", "Real-time factor", "Peak MB"
    print_head("Model", *of_loop, *of_sentences)
    for name, model in models.items():
        free = run_on(our_command(loop, str(model)), test, core).trials
        closed = run_on(our_command(sentences, str(model)), test, core)
        inside, outside = closed.trials[1::2], closed.trials[::2]
        shares = [word_error_rate(trials)["wer"] for trials in (free[::2], free[1::2], free)]
        shares += [_accepted(free, right=False), _accepted(inside, right=True), _accepted(inside, right=False)]
        shares.append(mean(result.accepted for _, result in outside))
        cost = f"{closed.real_time_factor:.3f}", f"{closed.peak_megabytes:.0f}"
        print_row(name, *(f"{share:.1%}" for share in shares), *cost)


def _accepted(trials: list[Trial], right: bool) -> float:
    """The share that are accepted, and are right or wrong as asked."""
    return mean(one.result.accepted and (sentence_accuracy([one])["sentence_accuracy"] == 1) == right for one in trials)


if __name__ == "__main__":
    main()
