"""What the protocols share: the tasks, the count of open streams, and the threads that do the work."""

import asyncio
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from atros.serve.limits import Limits, Refusal
from atros.serve.recognizer_cache import RecognizerCache
from atros.serve.tasks import ServedTask

T = TypeVar("T")


class Service:
    """It belongs to the event loop. `settings` are those of the search, for the tasks that clients send."""

    def __init__(self, tasks: Sequence[ServedTask], limits: Limits, settings: Mapping[str, Any]) -> None:
        self.tasks = tasks
        self.limits = limits
        self.streams = 0
        self.cache = RecognizerCache(tasks[0], limits, settings)
        self._threads = ThreadPoolExecutor(limits.streams)  # one each, so live audio never queues behind an upload

    def task(self, name: object = None) -> ServedTask:
        """The first task is the default."""
        for served in self.tasks:
            if not name or name == served.name:
                return served
        names = ", ".join(served.name for served in self.tasks)
        raise Refusal("model_not_found", f"there is no task called {name!r:.80}; choose from {names}")

    @contextmanager
    def reserve_stream(self) -> Iterator[None]:
        if self.streams >= self.limits.streams:
            raise Refusal("busy", f"all {self.limits.streams} streams are in use; try again, or raise --max-streams")
        self.streams += 1
        try:
            yield
        finally:
            self.streams -= 1

    async def work(self, job: Callable[..., T], *arguments: Any) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._threads, job, *arguments)
