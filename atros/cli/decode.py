"""`atros decode`: speech to results."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

import atros
from atros.base.errors import AtrosError, blame
from atros.cli import options
from atros.cli.decoding import decode_all
from atros.cli.inputs import PIPE_NAME, PIPED, STANDARD_INPUT, Recording, gather, is_one_recording, standard_input
from atros.cli.loader import Loader
from atros.cli.printer import Printer


@click.command("decode")
@options.recognizer
@click.argument("sources", metavar="INPUT...", nargs=-1, required=True)
@options.rate
@options.wake
@options.timeouts
@options.adapt
@options.jobs
@options.cluster
@options.json
@options.counters
def command(
    load: Loader,
    sources: tuple[str, ...],
    rate: int | None,
    wake: tuple[str, ...],
    timeouts: dict[str, Any],
    adapt: bool,
    jobs: int,
    cluster: str | None,
    as_json: bool,
    counters: bool,
) -> None:
    """Recognise speech.

    TASK is a YAML task, a grammar, a language model, a compiled task, or "dictation". INPUT is an audio file, a
    folder, a manifest, or - for standard input. There, raw audio and WAV of unknown length are live: each utterance
    is printed as it ends.
    """
    may_be_live, must_be_live = sources == (STANDARD_INPUT,) and not (adapt or cluster), bool(wake or timeouts)
    if must_be_live and not may_be_live:
        raise click.UsageError("--wake and --timeout are for live audio; give - alone, without --adapt or --cluster")
    recognizer = load()
    printer = Printer(as_json, counters, ids=len(sources) > 1 or not is_one_recording(sources[0]))
    if may_be_live:
        stream_at = partial(recognizer.stream, wake=wake or None, **timeouts)
        recordings = _follow_pipe(stream_at, printer, rate, must_be_live)
    else:
        recordings = gather(sources, rate)
    batch = decode_all(recognizer, load, recordings, rate, adapt=adapt, jobs=jobs, cluster=cluster, json_errors=as_json)
    for utterance, result in batch:
        printer.result(utterance.id, result)
    batch.exit()


def _follow_pipe(
    stream_at: "Callable[[int], atros.Stream]", printer: Printer, raw_rate: int | None, even_a_file: bool
) -> list[Recording]:
    """Decode standard input if it is live. A file or a failure is returned, to go the way of any other."""
    from atros.audio.pipe import Pipe

    try:
        with blame(PIPE_NAME):
            pipe = Pipe(standard_input(), raw_rate)
            if not (pipe.is_live or even_a_file):
                return [Recording(PIPED, pipe.file())]
            chunks, rate = pipe.chunks()
        printer.utterances(PIPED.id, stream_at(rate).events(chunks))
    except AtrosError as error:
        return [Recording(PIPED, error)]
    return []
