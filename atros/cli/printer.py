"""Prints what was recognised, in recordings or live."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from atros.cli import console
from atros.live.events import Event
from atros.result import Result

ENDINGS = ("final", "no_match")


@dataclass(frozen=True)
class Printer:
    as_json: bool
    counters: bool = False
    ids: bool = False  # JSON always has them

    def result(self, id: str, result: Result) -> None:
        if self.as_json:
            console.record({"id": id} | result.to_dict() | ({"counters": result.counters} if self.counters else {}))
        else:
            text = f"{result.text} {console.verdict(result)}".strip()
            work = " ".join(f"{name}={count}" for name, count in result.counters.items())
            place = f"{result.start:.2f}", f"{result.start + result.duration:.2f}", result.speaker
            console.row(
                *[id] * self.ids, *place * bool(result.speaker), text, *console.meaning(result), *[work] * self.counters
            )
            for rank, other in enumerate(result.alternatives, 1):
                console.row(f"{rank:>3}. {other.confidence:.2f}", other.text, *console.meaning(other))

    def utterances(self, source: str, events: Iterable[Event]) -> None:
        for id, result in utterances_in(source, events):
            self.result(id, result)


def utterances_in(source: str, events: Iterable[Event]) -> Iterator[tuple[str, Result]]:
    """Each with an id, as soon as it ends. Like a file, a source gives at least one result."""
    from atros.decoding.path_reader import NO_SPEECH

    count = 0
    for count, result in enumerate((event.result for event in events if event.kind in ENDINGS), 1):
        yield source if count == 1 else f"{source}-{count}", result
    if not count:
        yield source, Result(text="", accepted=False, confidence=0, reason=NO_SPEECH)
