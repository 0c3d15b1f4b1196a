"""What the protocols share: the tasks, the admission of streams, the metrics, and the threads that do the work."""

import asyncio
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from atros.base.lazy import cached_property
from atros.decoding.engine import engine_of
from atros.hub.models import HubModel
from atros.model import Model
from atros.recognizer import Recognizer
from atros.result import Result
from atros.serve.agent import Agent, in_language
from atros.serve.home import Home
from atros.serve.home_tasks import HomeTasks
from atros.serve.limits import Limits, Refusal
from atros.serve.load import LoadMeter
from atros.serve.metrics import Metrics
from atros.serve.recognizer_cache import RecognizerCache
from atros.serve.tasks import ServedTask
from atros.task import Task

T = TypeVar("T")


class Waker(NamedTuple):
    recognizer: Recognizer
    phrases: Sequence[str]

    @classmethod
    def of(cls, phrases: Sequence[str], model: Model, settings: Mapping[str, Any]) -> "Waker":
        phrases = list(dict.fromkeys(" ".join(phrase.split()) for phrase in phrases))  # as its results name them
        model = Model.load() if isinstance(model, HubModel) else model  # it is far too slow to listen all the time
        return cls(Recognizer(Task.from_keywords(phrases, model.language or "en"), model, **settings), phrases)


class Service:
    """It belongs to the event loop. `settings` are those of the search, for the tasks that clients send.

    Each worker has a copy, and they share only the metrics, which include the count of open streams.
    """

    def __init__(
        self,
        tasks: Sequence[ServedTask],
        limits: Limits,
        settings: Mapping[str, Any],
        home_tasks: HomeTasks | None = None,
        waker: Waker | None = None,
        fallback: tuple[str, int] | None = None,
        workers: int = 1,
    ) -> None:
        self.tasks = self._fixed_tasks = list(tasks)
        self.agents = self._fixed_agents = [_agent(served) for served in tasks if served.has_intents]
        self.home = Home()
        self.limits = limits
        self.waker = waker
        self.fallback = fallback  # the host and port of another Wyoming recogniser
        self.metrics = Metrics(workers)
        self.load = LoadMeter(self.metrics)
        self.is_draining = False
        self._settings = settings
        self._home_tasks = home_tasks
        self._threads = ThreadPoolExecutor(limits.streams)  # one each, so live audio never queues behind an upload

    @cached_property
    def cache(self) -> RecognizerCache:
        return RecognizerCache(self.task(), self.tasks, self.limits, self._settings)

    def set_home(self, home: Home) -> None:
        """Another thread may call this. It replaces whole values, and a request keeps those that it began with."""
        self.home = home
        if self._home_tasks:
            self._home_tasks.update(home)
            self.tasks = self._home_tasks.served + self._fixed_tasks
            self.agents = self._home_tasks.agents + self._fixed_agents

    def task(self, name: object = None) -> ServedTask:
        """The first task is the default."""
        for served in self.tasks:
            if not name or name == served.name:
                return served
        if not self.tasks:
            raise Refusal("model_not_found", "no task has an acoustic model; start the server with a --model")
        names = ", ".join(served.name for served in self.tasks)
        raise Refusal("model_not_found", f"there is no task called {name!r:.80}; choose from {names}")

    def task_for(self, name: str | None, language: str | None) -> ServedTask | None:
        """None for a language that is served only as text: a task of another would mishear it."""
        if name:
            return self.task(name)
        if found := in_language(self.tasks, language):
            return found[0]
        return None if in_language(self.agents, language) or not self.tasks else self.task()

    def agents_for(self, name: str | None, language: str | None) -> Sequence[Agent]:
        if name:
            return [agent for agent in self.agents if agent.name == name]
        return in_language(self.agents, language) or self.agents

    @property
    def streams(self) -> int:
        """Those of all workers."""
        return int(self.metrics.total("streams"))

    def check_available(self) -> None:
        if self.is_draining:
            raise Refusal("draining", "this server is shutting down; try again, or use another")
        if self.load.needed_by(self.metrics.own("streams") + 1) > self.limits.load:
            raise Refusal("overloaded", "another stream would make the open ones late; try again, or add --workers")

    @contextmanager
    def reserve_stream(self) -> Iterator[None]:
        self.check_available()
        self.metrics.add("streams")  # before the check, so that two workers do not both take the last place
        try:
            if self.streams > self.limits.streams:
                cause = f"all {self.limits.streams} streams are in use; try again, or raise --max-streams"
                raise Refusal("busy", cause)
            self.metrics.add("opened_streams")
            yield
        finally:
            self.metrics.add("streams", -1)

    async def decode(self, job: Callable[..., Result], *arguments: Any) -> Result:
        """As `work`, for a whole recording, which is counted."""
        started = time.monotonic()
        result = await self.work(job, *arguments)
        self.metrics.count_utterance(result)
        self.metrics.observe("recording_latency_seconds", time.monotonic() - started)
        return result

    async def work(self, job: Callable[..., T], *arguments: Any) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._threads, job, *arguments)


def _agent(served: ServedTask) -> Agent:
    task = served.recognizer.task
    folders = [task.path] if task.path and task.path.is_dir() else []
    return Agent.of(served.name, served.language, task, engine_of(served.recognizer).changes, folders)
