"""Hands each event of one connection to the service that it asks for."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from wyoming import info
from wyoming.event import Event, Eventable
from wyoming.ping import Pong

from atros.serve.service import Service
from atros.serve.wyoming.events import mono_chunk, optional_text
from atros.serve.wyoming.intents import understand
from atros.serve.wyoming.transcription import Transcription
from atros.serve.wyoming.wake_words import WakeWordDetection


class Session:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._name: str | None = None
        self._language: str | None = None
        self._listener: Transcription | WakeWordDetection = Transcription(service)

    @property
    def awaits_wake_word(self) -> bool:
        return isinstance(self._listener, WakeWordDetection)

    async def answer(self, event: Event) -> Sequence[Eventable]:
        """The protocol has servers ignore the events that they do not know."""
        match event.type:
            case "describe":
                return [_describe(self._service)]
            case "ping":
                return [Pong(event.data.get("text"))]
            case "transcribe":
                self._name = optional_text(event, "name")
                self._language = optional_text(event, "language")
                self._listener = Transcription(self._service, self._name, self._language)
            case "detect" if self._service.waker:
                self._listener = WakeWordDetection(self._service, self._service.waker, event.data.get("names"))
            case "audio-start":
                self._listener.start()
            case "audio-chunk":
                return await self._listener.feed(mono_chunk(event))
            case "audio-stop":
                return await self._listener.finish()
            case "recognize" | "transcript":  # Home Assistant sends the second for the first
                agents = self._service.agents_for(self._name, optional_text(event, "language") or self._language)
                text, context = event.data.get("text"), event.data.get("context")
                return await self._service.work(understand, text, context, agents, self._service.home)
        return []


def _describe(service: Service) -> info.Info:
    def about(name: str) -> dict[str, Any]:
        maker = info.Attribution(name="atros", url="")
        return {"name": name, "description": name, "attribution": maker, "installed": True, "version": version("atros")}

    recognizers = [info.AsrModel(**about(served.name), languages=[served.language]) for served in service.tasks]
    parsers = [info.IntentModel(**about(agent.name), languages=[agent.language]) for agent in service.agents]
    wakers = []
    if service.waker:
        languages = [service.waker.recognizer.task.language]
        wakers = [
            info.WakeModel(**about(phrase), languages=languages, phrase=phrase) for phrase in service.waker.phrases
        ]
    return info.Info(
        asr=[info.AsrProgram(**about("atros"), models=recognizers)] if recognizers else [],
        intent=[info.IntentProgram(**about("atros"), models=parsers)] if parsers else [],
        wake=[info.WakeProgram(**about("atros"), models=wakers)] if wakers else [],
    )
