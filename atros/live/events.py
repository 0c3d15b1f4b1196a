"""What a stream tells, and how long it waits before it does."""

import math
from dataclasses import dataclass, fields
from typing import Literal

from atros.base.errors import require
from atros.result import Result, Seconds

Kind = Literal["wake", "speech_start", "barge_in", "partial", "final", "no_match", "no_input"]


@dataclass(frozen=True)
class Event:
    """Something that happened in a stream."""

    kind: Kind
    result: Result
    """It is empty for `speech_start` and `no_input`."""
    time: Seconds
    """How much of the stream had been fed when it became known, in seconds."""


@dataclass(frozen=True)
class Timeouts:
    """None stands for the default, which may depend on the task."""

    complete_timeout: Seconds | None = None
    incomplete_timeout: Seconds | None = None
    no_input_timeout: Seconds | None = None
    max_speech_timeout: Seconds | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            is_valid = value is None or (isinstance(value, int | float) and value > 0)
            require(is_valid, f"{field.name} is {value!r}; give seconds above zero, or math.inf to wait for ever")

    def pause(self, complete: bool, runs_on: bool) -> Seconds:
        """The silence that ends an utterance. Where any words may follow, it is less sure that a sentence is over."""
        after_a_sentence = self.complete_timeout or (0.8 if runs_on else 0.38)
        return after_a_sentence if complete else self.incomplete_timeout or max(1.5, after_a_sentence)

    def no_input(self, after_waking: bool) -> Seconds:
        return self.no_input_timeout or (5 if after_waking else math.inf)

    def max_speech(self) -> Seconds:
        return self.max_speech_timeout or 30
