"""Fits a confidence calibration to every other case of the rejection benchmark, and of dictation, and prints it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import click
from rapidfuzz.distance import Levenshtein

import atros
from atros.reader import Heard
from atros.search.trellis import Trellis
from atros.training.calibration import SHARE_RIGHT, Example, calibrate
from benchmarks.recordings import is_right, recordings
from benchmarks.rejection import Case, Sets


def examples(model: str | None, sounds: Path | None) -> Iterator[Example]:
    for name, cases in Sets(model, sounds).all().items():
        for case in islice(cases(), 0, None, 15 if name == "kitchen" else 2):  # it has each order seven times
            yield from _example(case)
    dictation = atros.Recognizer("dictation", model)
    for utterance, samples in recordings("read/test.jsonl")[::2]:
        yield from _example(Case(dictation, samples, utterance, True))


def _example(case: Case) -> Iterator[Example]:
    """The case as calibration sees it, before anything is rejected."""
    engine = case.recognizer._engine
    reader = replace(engine.reader, settings=replace(engine.reader.settings, sensitivity=1))
    (frames, meter), search = engine.analyse(32768 * case.samples), engine.borrow()
    path = search.decode(frames)
    if (result := reader.read(search, Heard(meter))).accepted and (trellis := Trellis.of(search)):
        right = is_right(result, case.truth)
        words_right = [right] * len(result.words) if right or not case.in_task else []
        if reader.open_ended and case.truth:
            edits = Levenshtein.editops(result.text.split(), str(case.truth.text).split())
            wrong = {edit.src_pos for edit in edits if edit.tag != "insert"}
            words_right = [place not in wrong for place in range(len(result.words))]
        evidence = reader.evidence(trellis.legs(path), trellis)
        yield Example(evidence, right, case.in_task, words_right, case.is_voice, reader.open_ended)
    engine.give_back(search)


@click.command(help=__doc__)
@click.option("--model")
@click.option("--sounds", type=click.Path(exists=True, path_type=Path), help="A folder of real sounds.")
@click.option("--share-right", default=SHARE_RIGHT, help="How much of what an app hears is taken to be meant for it.")
def main(model: str | None, sounds: Path | None, share_right: float) -> None:
    click.echo(calibrate(list(examples(model, sounds)), atros.Model.load(model).calibration, False, share_right))


if __name__ == "__main__":
    main()
