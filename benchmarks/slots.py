"""The typed slots on phrases that others wrote or said: AN4's speech, and ATIS's dates, times and fares as text."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

import click

import atros
from atros.formats.corpora.corpus import Utterance
from atros.language.meaning import OPEN
from atros.language.transducer import SYMBOL_SEPARATOR
from atros.language.values import APPEND
from benchmarks import slot_references as references
from benchmarks.data import Data, data_option, spread
from benchmarks.noise import RATE
from benchmarks.report import print_head, print_row

_AN4_TASKS = {
    "Spelt names": "intents: {a: '{letters}'}",
    "Numbers": "intents: {a: '[enter] {digits}'}",
    "Codes": "{intents: {a: '[erase|rubout] {code}'}, slots: {code: {type: code, pattern: 'A{1,5}9{1,5}'}}}",
    "Dates": "intents: {a: ['{date}', '{1..12:month} {1..31:day} [nineteen] {10..99:year}']}",
}
_CHECKED_NUMBERS = "{intents: {a: '[enter] {digits}'}, slots: {digits: {type: digits, checksum: luhn}}}"
# AN4's census utterances are numbered by the question that they answer.
_QUESTIONS = dict.fromkeys("1245", "Spelt names") | dict.fromkeys("367", "Numbers") | {"8": "Dates"}
_ATIS_TAGS = {
    "date": "day_name|month_name|day_number|year|today_relative|date_relative",
    "time": "time|start_time|end_time",
    "money": "fare_amount",
}

part_option = click.option("--part", type=click.Choice(["train", "test"]), default="test", show_default=True)
show_option = click.option("--show", is_flag=True, help="List the cases that are not right.")


class Tally:
    """A case with no reference value is never right, so it counts as wrong if it is accepted."""

    def __init__(self, show: bool) -> None:
        self._show = show
        self._counts = defaultdict[str, Counter[str]](Counter)

    def add(self, kind: str, text: str, reference: object, result: atros.Result) -> None:
        outcome = "refused" if not result.accepted else "right" if result.slots == reference else "wrong"
        self._counts[kind].update(["cases", outcome, *["with a value"] * (reference is not None)])
        if self._show and outcome != "right":
            click.echo(f"{outcome}: {text} = {reference}; {result.text} = {result.slots or result.reason}")

    def print(self, total: bool = True) -> None:
        print_head("", "Cases", "With a value", "Accepted and right", "Accepted and wrong")
        totals = [("All", sum(self._counts.values(), Counter[str]()))] if total else []
        for kind, counts in [*sorted(self._counts.items()), *totals]:
            shares = (f"{counts[name]} ({counts[name] / counts['cases']:.1%})" for name in ("right", "wrong"))
            print_row(kind, counts["cases"], counts["with a value"], *shares)


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@data_option
@part_option
@show_option
@click.option("--limit", type=click.IntRange(1), help="Take only this many utterances.")
@click.option("--typed", is_flag=True, help="Parse the transcripts, and leave the speech alone.")
def an4(data: Data, part: str, show: bool, limit: int | None, typed: bool) -> None:
    """Each utterance goes to a task for the question that it answers. One-word commands are left out."""
    model = atros.Model.load()
    recognizers = {kind: atros.Recognizer(atros.Task.from_yaml(task), model) for kind, task in _AN4_TASKS.items()}
    tally = Tally(show)
    for utterance, samples in spread(data.recordings("an4", part), limit):
        if kind := _kind(utterance):
            text = str(utterance.text)
            recognizer = recognizers[kind]
            result = recognizer.task.parse(text) if typed else recognizer.decode(samples, sample_rate=RATE)
            tally.add(kind, text, references.an4_slots(kind, text), result)
    tally.print()


@main.command()
@data_option
@part_option
@show_option
def checksum(data: Data, part: str, show: bool) -> None:
    """AN4's numbers have no check digit, so the task puts one before each: that which passes, or another."""
    model = atros.Model.load()
    plain = atros.Recognizer(atros.Task.from_yaml(_AN4_TASKS["Numbers"]), model)
    checked = [
        atros.Recognizer(_after_a_digit(atros.Task.from_yaml(_CHECKED_NUMBERS), digit), model) for digit in range(10)
    ]
    tally = Tally(show)
    for place, (utterance, samples) in enumerate(data.recordings("an4", part)):
        text = str(utterance.text)
        slots = references.an4_slots("Numbers", text) if _kind(utterance) == "Numbers" else None
        if not slots:
            continue
        tally.add("No checksum", text, slots, plain.decode(samples, sample_rate=RATE))
        passing = next(digit for digit in range(10) if checked[digit].task.parse(text).accepted)
        failing = (passing + 1 + place % 9) % 10
        expected = {"digits": f"{passing}{slots['digits']}"}
        tally.add("The number passes", text, expected, checked[passing].decode(samples, sample_rate=RATE))
        tally.add("The number fails", text, None, checked[failing].decode(samples, sample_rate=RATE))
    tally.print(total=False)


def _after_a_digit(task: atros.Task, digit: int) -> atros.Task:
    opening = f"{OPEN}digits"
    outputs = (
        output.replace(opening, f"{opening}{SYMBOL_SEPARATOR}{APPEND}{digit}") for output in task.transducer.outputs
    )
    return replace(task, transducer=replace(task.transducer, outputs=tuple(outputs)))


def _kind(utterance: Utterance) -> str | None:
    first, *others = str(utterance.text).split()
    if question := re.match(r"cen(\d)", utterance.id):
        return _QUESTIONS[question[1]]
    return None if not others else "Numbers" if first == "enter" else "Codes"


@main.command()
@data_option
@part_option
@show_option
def atis(data: Data, part: str, show: bool) -> None:
    """Each phrase that ATIS tags as a date, a time or a fare is typed into a slot of that type."""
    tally = Tally(show)
    for kind, tags in _ATIS_TAGS.items():
        task = atros.Task.from_yaml(f"intents: {{a: '{{{kind}}}'}}")
        for utterance in data.utterances("atis", part):
            for phrase in _phrases(utterance, tags):
                value = references.ATIS_READERS[kind](phrase)
                tally.add(kind, phrase, value and {kind: value}, task.parse(phrase))
    tally.print()


def _phrases(utterance: Utterance, names: str) -> Iterator[str]:
    """ATIS tags each part of a date by itself, so neighbours are joined, across "the" and "of"."""
    words = str(utterance.text).split()
    marks = ""
    for word, tag in zip(words, utterance.tags or (), strict=True):
        is_wanted = re.fullmatch(rf"[BI]-(\w+\.)?({names})", tag)
        marks += "x" if is_wanted else "-" if word in ("the", "of") else " "
    return (" ".join(words[slice(*run.span())]) for run in re.finditer("x(-*x)*", marks))


if __name__ == "__main__":
    main()
