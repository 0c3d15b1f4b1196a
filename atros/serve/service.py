"""What the protocols share: the tasks, the places for streams, and the threads that do the work."""

import asyncio
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from atros.serve.catalogue import Offer
from atros.serve.limits import Limits, Refusal
from atros.serve.recognizer_cache import Workshop

T = TypeVar("T")


class Service:
    """It belongs to the event loop. `settings` are those of the search, for the tasks that clients send."""

    def __init__(self, offers: Sequence[Offer], limits: Limits, settings: Mapping[str, Any]) -> None:
        self.offers, self.limits, self.streams = offers, limits, 0
        self.workshop = Workshop(offers[0], limits, settings)
        self._threads = ThreadPoolExecutor(limits.streams)  # one each, so live audio never queues behind an upload

    def offer(self, name: object = None) -> Offer:
        """The first, unless another is named."""
        for offer in self.offers:
            if not name or name == offer.name:
                return offer
        names = ", ".join(offer.name for offer in self.offers)
        raise Refusal("model_not_found", f"there is no task called {name!r:.80}; choose from {names}")

    @contextmanager
    def place(self) -> Iterator[None]:
        if self.streams >= self.limits.streams:
            raise Refusal("busy", f"all {self.limits.streams} streams are in use; try again, or raise --max-streams")
        self.streams += 1
        try:
            yield
        finally:
            self.streams -= 1

    async def work(self, job: Callable[..., T], *arguments: Any) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._threads, job, *arguments)
