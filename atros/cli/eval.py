"""`atros eval`: how well, and how fast, a manifest is recognised."""

from dataclasses import asdict
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import click

import atros
from atros.base.errors import require
from atros.cli import console, options
from atros.cli.batch import by_input, parse_all
from atros.cli.decoding import decode_all
from atros.cli.inputs import labelled
from atros.cli.options import Loader
from atros.result import joined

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
@click.option(
    "--text", "typed", is_flag=True, help="Parse the texts and ignore the audio. This is implied if there is no audio."
)
@click.option(
    "--worst",
    type=click.IntRange(min=0),
    default=5,
    metavar="N",
    help="List the N worst mistakes: wrong meanings first, then translations, then words. The default is 5.",
)
@click.option(
    "--reliability",
    type=Path,
    metavar="FILE",
    help="Plot word accuracy against confidence in a .png, .svg or .pdf file. This needs the extra `plot`.",
)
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

    TASK is as for `atros decode`. MANIFEST is JSON Lines, CSV or TSV, with "audio" and any of "text", "intent",
    "slots", "tags" and "translation". It can also be any corpus that `atros train` reads.

    Every figure that the labels allow is printed, and --nbest adds the oracle WER. Word errors ignore case and
    punctuation, and a rejected utterance is scored by its best guess. The real-time factor is the CPU time of decoding
    divided by the length of the audio. Inputs that cannot be read are counted as failed, and are in no other figure.
    """
    from atros.evaluation.confidence import judged_words, plot_reliability
    from atros.evaluation.error_rates import Trial
    from atros.evaluation.metrics import accuracy, evaluate, total_counters, worst_mistakes

    if reliability:
        _check_plot(reliability)
    recordings = labelled(manifest, rate, channel)
    typed = typed or all(one.utterance.manifest and not one.utterance.audio for one in recordings)
    if typed:
        parse = partial(atros.Task.load(load.task, load.language).parse, **dict(load.settings))
        batch = parse_all([recording.utterance for recording in recordings], parse)
        trials = [Trial(*pair) for pair in batch]
    else:
        recognizer = load()
        batch = decode_all(recognizer, load, recordings, adapt=adapt, segment=segment, jobs=jobs, cluster=cluster)
        language = recognizer.task.language or recognizer.model.language
        trials = [Trial(utterance, joined(pieces)).read_aloud(language) for utterance, pieces in by_input(batch)]
    figures = evaluate(trials, batch.cpu_seconds, typed) | {"failed": batch.failed}
    if trials and not accuracy(trials, typed):
        labels = "'intent', 'slots' or 'tags'" if typed else "'text', 'intent' or 'slots'"
        console.warning(f"{manifest}: no utterance has {labels}, or a 'translation', so accuracy cannot be measured")
    if "translation_wer" in figures and "bleu" not in figures:
        console.warning("BLEU needs sacrebleu; run: pip install 'atros[eval]'")
    work = total_counters(trials) if counters else {}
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


def _check_plot(path: Path) -> None:
    """This is checked before the decoding, which may take long."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise click.UsageError("the name for --reliability does not say its format; end it in .png, .svg or .pdf")
    require(find_spec("matplotlib"), "--reliability needs matplotlib; run: pip install 'atros[plot]'")
