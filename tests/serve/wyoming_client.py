"""A Wyoming client, on the protocol's own package."""

import asyncio

from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncClient
from wyoming.event import Event
from wyoming.ping import Ping


def replies(server, *requests):
    """All that it answers, up to the pong for a last ping. A number among the requests is a pause in seconds."""

    async def exchange():
        async with asyncio.timeout(30), AsyncClient.from_uri(f"tcp://{server.wyoming_address}") as client:
            for request in (*requests, Ping("end")):
                if isinstance(request, float):
                    await asyncio.sleep(request)
                else:
                    await client.write_event(request if isinstance(request, Event) else request.event())
            events = []
            while (event := await client.read_event()) and event.type != "pong":
                events.append(event)
            return events

    return asyncio.run(exchange())


def ask(server, *requests):
    (reply,) = replies(server, *requests)
    return reply


def speech(audio, channels=1):
    chunks = [AudioChunk(16000, 2, channels, audio[i : i + 8000]) for i in range(0, len(audio), 8000)]
    return [AudioStart(16000, 2, channels), *chunks, AudioStop()]
