"""`atros eval`: how well, and how fast, a manifest is recognised."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

import click

import atros
from atros.cli import console, options
from atros.cli.batch import Batch, by_input
from atros.cli.decoding import decode_all
from atros.cli.inputs import labelled
from atros.cli.loader import Loader
from atros.cli.reliability import check_plot, plot_reliability
from atros.result import Result, joined

# How to show the figures that are not plain counts.
_STYLES = {
    "wer": ("word error rate", ".1%"),
    "oracle_wer": ("oracle WER", ".1%"),
    "confidence_eer": ("confidence EER", ".1%"),
    "sentence_accuracy": ("sentence accuracy", ".1%"),
    "frame_accuracy": ("frame accuracy", ".1%"),
    "intent_accuracy": ("intent accuracy", ".1%"),
    "slot_f1": ("slot F1", ".1%"),
    "slot_precision": ("slot precision", ".1%"),
    "slot_recall": ("slot recall", ".1%"),
    "translation_wer": ("translation WER", ".1%"),
    "bleu": ("BLEU", ".1f"),
    "audio_seconds": ("seconds of audio", ".1f"),
    "real_time_factor": ("real-time factor", ".4f"),
}


@click.command("eval")
@options.recognizer
@click.argument("manifest")
@click.option("--text", "typed", is_flag=True, help="Parse the texts, even where there is audio.")
@click.option("--worst", type=click.IntRange(min=0), default=5, metavar="N", help="List this many mistakes (5).")
@click.option("--reliability", type=Path, metavar="FILE", help="Plot how often words are right by their confidence.")
@options.second_pass
@options.rate
@options.channel
@options.adapt
@options.segment
@options.jobs
@options.cluster
@options.json
@options.counters
def command(
    load: Loader,
    manifest: str,
    typed: bool,
    worst: int,
    reliability: Path | None,
    rate: int | None,
    channel: int | None,
    adapt: bool,
    segment: bool,
    jobs: int,
    cluster: str | None,
    as_json: bool,
    counters: bool,
) -> None:
    """Measure accuracy and speed on labelled recordings or sentences.

    TASK is a YAML task, a grammar, a language model, a compiled task, or "dictation". MANIFEST is JSON Lines, CSV or
    TSV, with "audio" and any of "text", "intent", "slots", "tags" and "translation". If it has no audio, its
    texts are parsed. It may also be any corpus that `atros train` reads.
    Inputs that cannot be read are counted as failed, and left out of the other figures.
    """
    from atros.evaluation.metrics import Trial, accuracy, evaluate, judged_words, worst_mistakes

    if reliability:
        check_plot(reliability)
    recordings = labelled(manifest, rate, channel)
    typed = typed or all(one.utterance.manifest and not one.utterance.audio for one in recordings)
    if typed:
        batch = Batch.of_texts([recording.utterance for recording in recordings], atros.Task.load(load.task).parse)
        trials = [Trial(*pair) for pair in batch]
    else:
        recognizer = load()
        batch = decode_all(recognizer, load, recordings, rate, adapt=adapt, segment=segment, jobs=jobs, cluster=cluster)
        language = recognizer.task.language or recognizer.model.language
        trials = [Trial(utterance, joined(pieces)).read_aloud(language) for utterance, pieces in by_input(batch)]
    figures = evaluate(trials, batch.cpu_seconds, typed) | {"failed": batch.failed}
    if trials and not accuracy(trials, typed):
        labels = "'intent', 'slots' or 'tags'" if typed else "'text', 'intent' or 'slots'"
        console.warning(f"{manifest}: no utterance has {labels}, or a 'translation', so accuracy cannot be measured")
    if "translation_wer" in figures and "bleu" not in figures:
        console.warning("BLEU needs sacrebleu; run: pip install 'atros[eval]'")
    work = _total_work(result for _, result in trials) if counters else {}
    mistakes = worst_mistakes(trials, worst, typed)
    if as_json:
        console.record(figures | {"worst": list(map(asdict, mistakes))} | ({"counters": work} if counters else {}))
    else:
        for name, value in (figures | work).items():
            label, style = _STYLES.get(name, (name.replace("_", " "), ","))
            console.row(f"{label:<18}{value:>14{style}}")
        for mistake in mistakes:
            console.row()
            console.row(f"{mistake.id}: {mistake.errors} wrong")
            console.row(f"  expected  {mistake.expected}")
            console.row(f"  found     {mistake.found}")
    if reliability:
        plot_reliability([] if typed else judged_words(trials), reliability)
    batch.exit()


def _total_work(results: Iterable[Result]) -> dict[str, int]:
    totals: dict[str, int] = {}
    for result in results:
        for name, count in result.counters.items():
            combine = max if name.startswith("most_") else sum
            totals[name] = combine((totals.get(name, 0), count))
    return totals
