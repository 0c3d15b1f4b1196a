"""How often a model's best guess is right on each set, whether or not it would be accepted."""

from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from rapidfuzz.distance import Levenshtein

import atros
from atros.evaluation.error_rates import Trial, word_error_rate
from atros.training.neural.distortions import read_room
from benchmarks.data import DIGITS, EXISTING_FOLDER, Data, Recording, data_option
from benchmarks.noise import RATE, over_a_telephone, reverberated
from benchmarks.report import print_head, print_row

_SETS = "grid", "rhyme", "kitchen", "rooms", "commands", "an4", "read"


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(_SETS))
@data_option
@click.option("--model", "source")
@click.option("--rooms", type=EXISTING_FOLDER, help="Room responses that the model was not trained on.")
def main(names: list[str], data: Data, source: str | None, rooms: Path | None) -> None:
    if "rooms" in names and not rooms:
        raise click.UsageError("the set rooms needs --rooms")
    model = atros.Model.load(source)
    print_head("Set", "Best guess")
    for name in names or [name for name in _SETS if name != "rooms" or rooms]:
        task, speech = _task_and_speech(name, data, rooms)
        recognizer = atros.Recognizer(task, model, sensitivity=1)
        trials = [Trial(utterance, recognizer.decode(samples, sample_rate=RATE)) for utterance, samples in speech]
        figures = _frames(trials) if trials[0].utterance.slots else _words(trials)
        print_row(name, f"{_digit_errors(trials)}; in all, {figures}" if name == "an4" else figures)


def _task_and_speech(name: str, data: Data, rooms: Path | None) -> tuple[atros.Task | str, Iterable[Recording]]:
    if name == "kitchen":
        return data.task("coffee"), data.orders_in_noise()
    if name == "rooms" and rooms:
        return data.task("coffee"), _in_three_rooms(data.recordings("coffee"), rooms)
    if name == "an4":
        return _an4_word_loop(data), ((said, over_a_telephone(samples)) for said, samples in data.recordings(name))
    return data.task(name), data.recordings(name)


def _in_three_rooms(speech: list[Recording], rooms: Path) -> Iterable[Recording]:
    responses = [read_room(path) for path in sorted(rooms.glob("*.wav"))]
    if not responses:
        raise click.UsageError(f"{rooms} holds no WAV files")
    for place, (utterance, samples) in enumerate(3 * speech):
        yield utterance, reverberated(samples, responses[place % len(responses)])


def _an4_word_loop(data: Data) -> atros.Task:
    """Any of AN4's words may follow any other."""
    words = {word for utterance in data.utterances("an4", "train") for word in str(utterance.text).split()}
    with TemporaryDirectory() as folder:
        grammar = Path(folder) / "an4.gram"
        grammar.write_text(f"#JSGF V1.0;\ngrammar an4;\npublic <any> = ({' | '.join(sorted(words))})+;")
        return atros.Task.load(grammar)


def _frames(trials: list[Trial]) -> str:
    right = sum(result.slots == utterance.slots for utterance, result in trials)
    return f"{right / len(trials):.1%} of {len(trials)} frames right"


def _words(trials: list[Trial]) -> str:
    figures = word_error_rate(trials)
    return f"{figures['wer']:.1%} of {figures['words']} words wrong"


def _digits(text: str) -> list[str]:
    """The letter "o" counts as one, since nothing tells it from "oh"."""
    words = ("oh" if word == "o" else word for word in text.split())
    return [word for word in words if word in DIGITS]


def _digit_errors(trials: list[Trial]) -> str:
    """The edit distance between the digits that were said and those that were heard."""
    pairs = [(_digits(str(utterance.text)), _digits(result.text)) for utterance, result in trials]
    errors = sum(Levenshtein.distance(said, heard) for said, heard in pairs)
    digits = sum(len(said) for said, _ in pairs)
    return f"{errors / digits:.1%} of {digits} digits wrong"


if __name__ == "__main__":
    main()
