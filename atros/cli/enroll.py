"""`atros enroll`: a voice file from a few sentences."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

import atros
from atros.base.errors import blame
from atros.cli import console, options
from atros.cli.inputs import Recording, gather

if TYPE_CHECKING:
    from atros.base.native import Floats


@click.command("enroll")
@click.argument("sources", metavar="AUDIO...", nargs=-1, required=True)
@options.output
@options.rate
@options.channel
def command(sources: tuple[str, ...], output: Path, rate: int | None, channel: int | None) -> None:
    """Make a voice file, for use with `atros verify`.

    AUDIO is an audio file, a folder or a manifest, with one person's speech. The words do not matter. Three sentences
    are enough, and more are better.
    """
    from atros.acoustic.speaker_model import RATE

    recordings = gather(sources, rate, channel)
    options.check_output(output, [*sources, *(str(recording.audio) for recording in recordings)])
    speakers = {recording.utterance.speaker for recording in recordings} - {None}
    if len(speakers) > 1:
        raise click.UsageError(f"these recordings are of {len(speakers)} speakers; give those of one")

    def samples(recording: Recording) -> "Floats":
        with blame(recording.utterance.manifest, recording.utterance.line):
            return recording.samples(RATE)

    voice = atros.Voice.enroll(map(samples, recordings), sample_rate=RATE)
    voice.save(output)
    console.row(f"{output}: {voice.seconds:.1f} s of speech")
