"""What a stream tells, and how long it waits before it does."""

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

    @property
    def native_fields(self) -> dict[str, Seconds]:
        return {name: seconds or 0 for name, seconds in vars(self).items()}
