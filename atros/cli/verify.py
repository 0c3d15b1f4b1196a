"""`atros verify`: whether recordings are of an enrolled voice."""

from dataclasses import asdict

import click

import atros
from atros.cli import console, options
from atros.cli.batch import for_each
from atros.cli.inputs import Recording, gather


@click.command("verify")
@click.argument("file")
@click.argument("sources", metavar="AUDIO...", nargs=-1, required=True)
@click.option("--threshold", type=float, metavar="SCORE", help="Accept from this score on, in place of the default.")
@options.rate
@options.channel
@options.jobs
@options.json
def command(
    file: str,
    sources: tuple[str, ...],
    threshold: float | None,
    rate: int | None,
    channel: int | None,
    jobs: int,
    as_json: bool,
) -> None:
    """Tell whether speech is in an enrolled voice.

    FILE comes from `atros enroll`. AUDIO is an audio file, a folder, a manifest, or - for standard input. Each row has
    the id, a score that is higher for a more similar voice, and the verdict. The exit status is 0 for either verdict.

    A recording of the person passes too, so do not use this as a lock.
    """
    from atros.acoustic.speaker_model import RATE

    voice = atros.Voice.load(file)

    def work(recording: Recording) -> "atros.Verification":
        return voice.verify(recording.samples(RATE), sample_rate=RATE, threshold=threshold)

    batch = for_each(gather(sources, rate, channel), work, jobs, as_json)
    for utterance, found in batch:
        if as_json:
            console.record({"id": utterance.id} | asdict(found))
        else:
            console.row(
                utterance.id, f"{found.score:.2f}", "accepted" if found.accepted else f"rejected: {found.reason}"
            )
    batch.exit()
