"""Works through utterances in parallel, reports them in order, and carries on past any that fail."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import click

from atros.base.errors import AtrosError, blame
from atros.base.workers import threads
from atros.cli import console
from atros.cli.inputs import Recording
from atros.formats.corpora.corpus import Utterance
from atros.result import Result

T = TypeVar("T")
Item = TypeVar("Item")
Outcomes: TypeAlias = dict[int, T | list[T] | AtrosError]  # by place in the batch; a list has a recording's segments


class Report(NamedTuple, Generic[T]):
    """What one job did."""

    outcomes: Outcomes[T]
    cpu_seconds: float


class Batch(Generic[T]):
    """Yields each utterance with its result. Failures are printed on the way, and counted."""

    def __init__(self, utterances: Sequence[Utterance], reports: Iterable[Report[T]], json_errors: bool) -> None:
        self._utterances = utterances
        self._reports = reports
        self._json_errors = json_errors
        self.failed = 0
        self.cpu_seconds = 0.0

    def __iter__(self) -> Iterator[tuple[Utterance, T]]:
        outcomes = console.with_progress(self._in_order(), len(self._utterances))
        for utterance, outcome in zip(self._utterances, outcomes, strict=True):
            if isinstance(outcome, AtrosError):
                self.failed += 1
                console.error(outcome)
                if self._json_errors:
                    console.record({"id": utterance.id, "error": str(outcome)})
            elif isinstance(outcome, list):
                yield from ((utterance, segment) for segment in outcome)
            else:
                yield utterance, outcome

    def exit(self) -> None:
        click.get_current_context().exit(1 if self.failed else 0)

    def _in_order(self) -> Iterator[T | list[T] | AtrosError]:
        early: Outcomes[T] = {}
        turn = 0
        for report in self._reports:
            early |= report.outcomes
            self.cpu_seconds += report.cpu_seconds
            while turn in early:
                yield early.pop(turn)
                turn += 1


def for_each(
    recordings: Sequence[Recording], work: Callable[[Recording], T], jobs: int, json_errors: bool = False
) -> Batch[T]:
    def job(place: int) -> Outcomes[T]:
        return {place: attempt(recordings[place].utterance, work, recordings[place])}

    utterances = [recording.utterance for recording in recordings]
    return Batch(utterances, on_threads(job, range(len(recordings)), jobs), json_errors)


def parse_all(
    utterances: Sequence[Utterance], parse: Callable[[str], Result], json_errors: bool = False
) -> Batch[Result]:
    def read(utterance: Utterance) -> Result:
        if utterance.text is None:
            raise AtrosError("this utterance has no 'text'; add its words")
        return parse(utterance.text)

    def job(place: int) -> Outcomes[Result]:
        return {place: attempt(utterances[place], read, utterances[place])}

    return Batch(utterances, on_threads(job, range(len(utterances)), 1), json_errors)


def on_threads(job: Callable[[Item], Outcomes[T]], items: Iterable[Item], count: int) -> Iterator[Report[T]]:
    with threads(count) as workers:
        yield from workers.map(lambda item: timed(job, item), items)


def timed(job: Callable[[Item], Outcomes[T]], item: Item) -> Report[T]:
    started = time.thread_time()
    outcomes = job(item)
    return Report(outcomes, time.thread_time() - started)


def by_input(results: Iterable[tuple[Utterance, Result]]) -> Iterator[tuple[Utterance, list[Result]]]:
    """Groups the segments of each long recording together again."""
    for _, group in groupby(results, lambda pair: id(pair[0])):
        pairs = list(group)
        yield pairs[0][0], [result for _, result in pairs]


def attempt(utterance: Utterance, work: Callable[[Item], T], item: Item) -> T | AtrosError:
    try:
        with blame(utterance.manifest, utterance.line):
            return work(item)
    except AtrosError as error:
        return error
