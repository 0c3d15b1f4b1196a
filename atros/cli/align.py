"""`atros align`: when each word of a known text was said."""

from dataclasses import replace
from pathlib import Path

import click

import atros
from atros.base.errors import AtrosError
from atros.cli import console, options
from atros.cli.batch import for_each
from atros.cli.export import Exporter
from atros.cli.inputs import Recording, gather, is_one_recording
from atros.language.tokens import words_of
from atros.result import Result, Word


@click.command("align")
@click.argument("sources", metavar="INPUT...", nargs=-1, required=True)
@click.option("--text", help="Align this text with INPUT, which must be one audio file.")
@click.option("--phones", is_flag=True, help="Print a row for each phone. JSON and TextGrids always have the phones.")
@options.model
@options.lexicon
@options.rate
@options.channel
@options.jobs
@options.json
@click.option(
    "--format",
    type=click.Choice(["ctm", "textgrid"]),
    help="Write NIST's CTM, or a Praat TextGrid with the tiers words and phones.",
)
@options.output_folder
def command(
    sources: tuple[str, ...],
    text: str | None,
    phones: bool,
    model: str | None,
    lexicon: tuple[str, ...],
    rate: int | None,
    channel: int | None,
    jobs: int,
    as_json: bool,
    format: str | None,
    output: Path | None,
) -> None:
    """Find the times of words and phones in speech whose text is known.

    INPUT is a manifest with texts, or any corpus that `atros train` reads. With --text, it is an audio file, or - for
    a WAV file on standard input.

    Each row has the id, the start and end in seconds, and the word. A last row says [incomplete] if the audio is too
    short for the text, or [rejected] if most of the text sounds wrong.
    """
    if text is None and any(map(is_one_recording, sources)):
        raise click.UsageError("an audio file needs --text; or give a manifest with texts")
    if text is not None and (len(sources) > 1 or not is_one_recording(sources[0])):
        raise click.UsageError("--text goes with one audio file; for more, give a manifest with texts")
    exporter = Exporter.if_wanted(format, output, as_json)
    loaded = atros.Model.load(model, lexicon)
    model_rate = loaded.front_end.sample_rate
    recordings = gather(sources, rate, channel, transcribed=True)

    def work(recording: Recording) -> Result:
        utterance = recording.utterance
        samples = recording.samples(model_rate)
        said = text or utterance.text or ""
        if not words_of(said):
            raise AtrosError(f"there is no text for '{utterance.id}'; give it as 'text' in a manifest, or with --text")
        return atros.align(samples, said, loaded, sample_rate=model_rate)

    batch = for_each(recordings, work, jobs, as_json)
    if exporter:
        exporter.expect(recordings)
        by_phone = phones and format == "ctm"
        exporter.write((utterance, _phones_as_words(result) if by_phone else result) for utterance, result in batch)
    else:
        for utterance, result in batch:
            if as_json:
                console.record({"id": utterance.id} | result.to_dict())
            else:
                _print_times(utterance.id, result, phones)
    batch.exit()


def _phones_as_words(result: Result) -> Result:
    words = [
        Word(word=phone.phone, start=phone.start, end=phone.end, confidence=word.confidence)
        for word in result.words
        for phone in word.phones
    ]
    return replace(result, words=tuple(words))


def _print_times(name: str, result: Result, phones: bool) -> None:
    for word in result.words:
        if phones:
            for phone in word.phones:
                console.row(name, f"{phone.start:.3f}", f"{phone.end:.3f}", word.word, phone.phone)
        else:
            console.row(name, f"{word.start:.3f}", f"{word.end:.3f}", word.word)
    if verdict := console.verdict(result):
        console.row(name, verdict)
