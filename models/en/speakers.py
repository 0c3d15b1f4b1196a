"""Measures MODEL by sex, age and accent, on the held-out speakers that prepare.py has listed in WORK."""

import json
from collections import defaultdict
from pathlib import Path

import click

import atros
from atros.evaluation.error_rates import Trial, word_error_rate
from atros.formats.corpora.manifest import read_manifest

_FEWEST_SPEAKERS = 3


@click.command(help=__doc__)
@click.argument("work", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("model")
def main(work: Path, model: str) -> None:
    recognizer = atros.Recognizer("dictation", model, sensitivity=1)
    click.echo("| Corpus | Group | Speakers | Words | WER |\n|---|---|---|---|---|")
    for manifest in sorted((work / "held-out").glob("*.jsonl")):
        groups_of = json.loads(manifest.with_suffix(".groups").read_text())
        trials = defaultdict[str, list[Trial]](list)
        for utterance in read_manifest(manifest):
            assert utterance.audio
            trial = Trial(utterance, recognizer.decode(utterance.audio))
            for group in "all", *groups_of[utterance.speaker]:
                trials[group].append(trial)
        for group, of_group in sorted(trials.items()):
            speakers = len({utterance.speaker for utterance, _ in of_group})
            figures = word_error_rate(of_group)
            if speakers >= _FEWEST_SPEAKERS:
                click.echo(f"| {manifest.stem} | {group} | {speakers} | {figures['words']} | {figures['wer']:.1%} |")


if __name__ == "__main__":
    main()
