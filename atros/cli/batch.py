"""Works through utterances: in any order and anywhere, but reports them in order, and past any that fail."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, Self, TypeAlias, TypeVar

import click

from atros.base.errors import AtrosError, blame
from atros.base.workers import threads
from atros.cli import console
from atros.formats.corpora.manifest import Utterance
from atros.result import Result

T = TypeVar("T")
Outcome: TypeAlias = Result | list[Result] | AtrosError  # the list is of a long recording's pieces


class Report(NamedTuple):
    """What one job did."""

    outcomes: dict[int, Outcome]  # by place in the batch
    cpu_seconds: float

    @classmethod
    def of(cls, work: Callable[[], dict[int, Outcome]]) -> Self:
        started = time.thread_time()
        return cls(work(), time.thread_time() - started)


class Batch:
    """Yields each utterance with its result. Failures are reported on the way, and counted."""

    def __init__(self, utterances: Sequence[Utterance], reports: Iterable[Report], json_errors: bool) -> None:
        self._utterances, self._reports, self._json_errors = utterances, reports, json_errors
        self.failed, self.cpu_seconds = 0, 0.0

    @classmethod
    def of_each(
        cls, utterances: Sequence[Utterance], work: Callable[[int], Result], jobs: int, json_errors: bool
    ) -> Self:
        """`work` is given the place of each utterance."""

        def job(place: int) -> Report:
            return Report.of(lambda: {place: attempt(utterances[place], work, place)})

        def reports() -> Iterator[Report]:
            with threads(jobs) as workers:
                yield from workers.map(job, range(len(utterances)))

        return cls(utterances, reports(), json_errors)

    @classmethod
    def of_texts(
        cls, utterances: Sequence[Utterance], parse: Callable[[str], Result], json_errors: bool = False
    ) -> Self:
        def read(place: int) -> Result:
            if (text := utterances[place].text) is None:
                raise AtrosError("this utterance has no 'text'; add its words")
            return parse(text)

        return cls.of_each(utterances, read, 1, json_errors)

    def __iter__(self) -> Iterator[tuple[Utterance, Result]]:
        outcomes = console.with_progress(self._in_order(), len(self._utterances))
        for utterance, outcome in zip(self._utterances, outcomes, strict=True):
            if isinstance(outcome, Result):
                yield utterance, outcome
            elif isinstance(outcome, list):
                yield from ((utterance, piece) for piece in outcome)
            else:
                self.failed += 1
                console.error(outcome)
                if self._json_errors:
                    console.record({"id": utterance.id, "error": str(outcome)})

    def exit(self) -> None:
        click.get_current_context().exit(1 if self.failed else 0)

    def _in_order(self) -> Iterator[Outcome]:
        early: dict[int, Outcome] = {}
        turn = 0
        for report in self._reports:
            early |= report.outcomes
            self.cpu_seconds += report.cpu_seconds
            while turn in early:
                yield early.pop(turn)
                turn += 1


def by_input(results: Iterable[tuple[Utterance, Result]]) -> Iterator[tuple[Utterance, list[Result]]]:
    """A long recording's pieces come together again."""
    for _, group in groupby(results, lambda pair: id(pair[0])):
        pairs = list(group)
        yield pairs[0][0], [result for _, result in pairs]


def attempt(utterance: Utterance, work: Callable[..., T], *arguments: object) -> T | AtrosError:
    try:
        with blame(utterance.manifest, utterance.line):
            return work(*arguments)
    except AtrosError as error:
        return error
