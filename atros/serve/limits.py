"""The limits on what a client may ask for, and the errors that refuse a request."""

import asyncio
import math
from collections.abc import Awaitable
from dataclasses import dataclass
from typing import TypeVar

from atros.base.errors import AtrosError
from atros.result import Seconds

T = TypeVar("T")

_LONGEST_TEXT = 1000

STATUS = {
    "bad_request": 400,
    "invalid_api_key": 401,
    "forbidden": 403,
    "model_not_found": 404,
    "idle": 408,
    "too_large": 413,
    "busy": 503,
    "overloaded": 503,
    "draining": 503,
}


class Refusal(AtrosError):
    """Its `code` is a key of `STATUS`, and is the same in every protocol."""

    def __init__(self, code: str, cause: str) -> None:
        super().__init__(cause)
        self.code = code


def code_of(error: AtrosError) -> str:
    return error.code if isinstance(error, Refusal) else "bad_request"


@dataclass(frozen=True)
class Limits:
    streams: int
    upload_bytes: int
    task_bytes: int
    duration: Seconds
    idle: Seconds
    compiling: Seconds = 20
    load: float = math.inf  # the share of a worker's time that its streams may need
    draining: Seconds = 0

    def check_upload(self, size: int) -> None:
        if size > self.upload_bytes:
            raise Refusal("too_large", f"this is over {self.upload_bytes:,} bytes; send less, or raise --max-upload")

    def check_task(self, text: str) -> None:
        if len(text.encode(errors="replace")) > self.task_bytes:
            raise Refusal("too_large", f"this task is over {self.task_bytes:,} bytes; shorten it, or raise --max-task")

    def check_text(self, text: str) -> None:
        if len(text) > _LONGEST_TEXT:
            raise Refusal("too_large", f"this text is over {_LONGEST_TEXT:,} characters; send one sentence")

    def check_duration(self, duration: Seconds) -> None:
        if duration > self.duration:
            raise Refusal("too_large", f"this audio lasts over {self.duration:g} s; cut it, or raise --max-duration")

    async def in_time(self, transfer: Awaitable[T]) -> T:
        """Every wait for a client goes through here, so one that stalls cannot hold on to a stream."""
        try:
            async with asyncio.timeout(self.idle):
                return await transfer
        except TimeoutError:
            cause = f"the connection was idle for {self.idle:g} s; keep audio flowing, or raise --idle-timeout"
            raise Refusal("idle", cause) from None
