"""`atros decode`: speech to results."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import click

import atros
from atros.base.errors import AtrosError, blame
from atros.cli import console, options
from atros.cli.console import Printer, utterances_in
from atros.cli.decoding import decode_all
from atros.cli.export import Exporter, Folder, Results
from atros.cli.inputs import PIPE_NAME, PIPED, STANDARD_INPUT, Recording, gather, is_one_recording, standard_input
from atros.cli.options import Loader
from atros.formats.corpora.corpus import Utterance
from atros.result import Result


@click.command("decode")
@options.recognizer
@click.argument("sources", metavar="INPUT...", nargs=-1, required=True)
@options.second_pass
@options.rate
@options.channel
@options.wake
@options.timeouts
@options.adapt
@options.segment
@options.jobs
@options.cluster
@options.json
@click.option(
    "--format",
    type=click.Choice(["ctm", "srt", "vtt"]),
    help="Write timed words as NIST's CTM, or the accepted utterances as SubRip or WebVTT subtitles.",
)
@options.output_folder
@click.option("--lattices", type=options.FOLDER, metavar="FOLDER", help="Save each lattice here as ID.slf (HTK SLF).")
@options.counters
def command(
    load: Loader,
    sources: tuple[str, ...],
    rate: int | None,
    channel: int | None,
    wake: tuple[str, ...],
    timeouts: dict[str, Any],
    adapt: bool,
    segment: bool,
    jobs: int,
    cluster: str | None,
    as_json: bool,
    format: str | None,
    output: Path | None,
    lattices: Path | None,
    counters: bool,
) -> None:
    """Recognise speech.

    TASK is a YAML task or its folder, a JSGF, SRGS or Sphinx FSG grammar, an n-gram, OpenFst text, a compiled task, a
    list of sentences, or a task from Home Assistant, Rasa or the like. It can also be "dictation", a general English
    trigram. A path under tasks/ that does not exist names a bundled example.

    INPUT is an audio file, a folder of them, a manifest, or - for standard input. Raw audio, or WAV of unknown length,
    on standard input is live: each utterance is printed as it ends. With other inputs, --adapt, --segment or
    --cluster, standard input is read to its end like a file.

    Each row has the id, the text, the meaning and the translation, separated by tabs. A single audio file has no id.
    With --segment, the start, end and speaker come before the text. A text that was not accepted is followed by
    [incomplete] or [rejected].
    """
    may_be_live = sources == (STANDARD_INPUT,) and not (adapt or segment or cluster)
    must_be_live = bool(wake or timeouts)
    if must_be_live and not may_be_live:
        raise click.UsageError("--wake and --timeout are for live audio; give - alone, and no option for files")
    if segment and lattices:
        raise click.UsageError("--segment keeps no lattices; leave out --lattices")
    exporter = Exporter.if_wanted(format, output, as_json)
    recognizer = load()
    printer = Printer(as_json, counters, ids=len(sources) > 1 or not is_one_recording(sources[0]))

    def show(results: Results, live: bool = False) -> None:
        if lattices:
            results = _saving_lattices(results, Folder(lattices))
        if exporter and live:
            exporter.follow(results)
        elif exporter:
            exporter.write(results)
        else:
            for utterance, result in results:
                printer.result(utterance.id, result)

    if may_be_live:
        stream_at = partial(recognizer.stream, channel=channel, wake=wake or None, **timeouts)
        left_over = _follow_pipe(stream_at, partial(show, live=True), rate, must_be_live)
        recordings = [recording.on_channel(channel) for recording in left_over]
    else:
        recordings = gather(sources, rate, channel)
    if exporter:
        exporter.expect(recordings)
    batch = decode_all(
        recognizer, load, recordings, adapt=adapt, segment=segment, jobs=jobs, cluster=cluster, json_errors=as_json
    )
    show(batch)
    batch.exit()


def _saving_lattices(results: Results, folder: Folder) -> Iterator[tuple[Utterance, Result]]:
    for utterance, result in results:
        if result.lattice:
            result.lattice.save(folder.new_file(utterance.id, ".slf"))
        else:
            console.warning(f"{utterance.id}: no lattice is saved, as {result.reason or 'this search keeps none'}")
        yield utterance, result


def _follow_pipe(
    stream_at: "Callable[[int], atros.Stream]", show: Callable[[Results], None], raw_rate: int | None, even_a_file: bool
) -> list[Recording]:
    """Decode standard input if it is live. A file or a failure is returned, to be handled like any other input."""
    from atros.audio.pipe import Pipe

    try:
        with blame(PIPE_NAME):
            pipe = Pipe(standard_input(), raw_rate)
            if not (pipe.is_live or even_a_file):
                return [Recording(PIPED, pipe.file(), raw_rate)]
            chunks, rate = pipe.chunks()
        show((Utterance(id=id), result) for id, result in utterances_in(PIPED.id, stream_at(rate).events(chunks)))
    except AtrosError as error:
        return [Recording(PIPED, error)]
    return []
