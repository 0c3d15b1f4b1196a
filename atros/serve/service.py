"""What the protocols share: the tasks, the count of open streams, and the threads that do the work."""

import asyncio
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from atros.base.lazy import cached_property
from atros.decoding.engine import engine_of
from atros.hub.models import HubModel
from atros.model import Model
from atros.recognizer import Recognizer
from atros.serve.agent import Agent, in_language
from atros.serve.home import Home
from atros.serve.home_tasks import HomeTasks
from atros.serve.limits import Limits, Refusal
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
    """It belongs to the event loop. `settings` are those of the search, for the tasks that clients send."""

    def __init__(
        self,
        tasks: Sequence[ServedTask],
        limits: Limits,
        settings: Mapping[str, Any],
        home_tasks: HomeTasks | None = None,
        waker: Waker | None = None,
        fallback: tuple[str, int] | None = None,
    ) -> None:
        self.tasks = self._fixed_tasks = list(tasks)
        self.agents = self._fixed_agents = [_agent(served) for served in tasks if served.has_intents]
        self.home = Home()
        self.limits = limits
        self.waker = waker
        self.fallback = fallback  # the host and port of another Wyoming recogniser
        self.streams = 0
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


def _agent(served: ServedTask) -> Agent:
    task = served.recognizer.task
    folders = [task.path] if task.path and task.path.is_dir() else []
    return Agent.of(served.name, served.language, task, engine_of(served.recognizer).changes, folders)
