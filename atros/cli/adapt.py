"""`atros adapt`: a speaker's profile from a minute of speech."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

import atros
from atros.base.errors import AtrosError, blame
from atros.cli import console, options
from atros.cli.inputs import gather

if TYPE_CHECKING:
    from atros.base.native import Floats


@click.command("adapt")
@click.argument("sources", metavar="INPUT...", nargs=-1, required=True)
@options.output
@click.option("--task", metavar="TASK", help="Decode unlabelled recordings with this task. The default is dictation.")
@options.language
@options.model
@options.lexicon
@click.option(
    "--method",
    "methods",
    multiple=True,
    type=click.Choice(["vtln", "fmllr", "mllr", "map"]),
    help="Use only this method. It can be repeated. By default all that apply are used; a neural model has only vtln.",
)
@options.rate
@options.channel
def command(
    sources: tuple[str, ...],
    output: Path,
    task: str | None,
    language: str | None,
    model: str | None,
    lexicon: tuple[str, ...],
    methods: tuple[str, ...],
    rate: int | None,
    channel: int | None,
) -> None:
    """Make a speaker profile, for use with --profile.

    INPUT is an audio file, a folder or a manifest. A manifest's texts are used where it has them. A minute of speech
    is enough. The profile works only with the model that it was made with.
    """
    from atros.adaptation.speaker import LEAST_SPEECH
    from atros.language.builder import sentence
    from atros.task import DICTATION

    options.check_output(output, [*sources, *lexicon, *filter(None, [task, model])])
    recordings = gather(sources, rate, channel)
    texts = [recording.utterance.text or None for recording in recordings]
    heard = atros.Task(sentence([])) if all(texts) else atros.Task.load(task or DICTATION, language)
    recognizer = atros.Recognizer(heard, model, lexicon=lexicon)
    model_rate = recognizer.model.front_end.sample_rate

    def samples() -> "Iterator[Floats]":
        for recording in recordings:
            with blame(recording.utterance.manifest, recording.utterance.line):
                yield recording.samples(model_rate)

    for recording in recordings:
        if isinstance(recording.audio, AtrosError):
            raise recording.audio
    speakers = {recording.utterance.speaker for recording in recordings} - {None}
    if len(speakers) > 1:
        console.warning(f"these recordings are of {len(speakers)} speakers, and a profile is for one")
    profile = recognizer.adapt(samples(), texts, sample_rate=model_rate, methods=methods or None)
    profile.save(output)
    if not profile.methods:
        cause = f"the model fits this voice already, or under {LEAST_SPEECH} s of speech fitted its text or the task"
        console.warning(f"the profile changes nothing: {cause}")
    console.row(f"{output}: {', '.join(profile.methods) or 'no change'}")
