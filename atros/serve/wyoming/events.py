"""Reads events, and checks them: the wyoming package checks nothing of what it reads."""

import asyncio
import json

from wyoming.audio import AudioChunk, AudioChunkConverter
from wyoming.event import Event, async_read_event

from atros.audio.samples import check_rate
from atros.base.errors import AtrosError, require

MALFORMED = "this is not a Wyoming event, or it lacks a field"


async def read_event(reader: asyncio.StreamReader) -> Event | None:
    try:
        event = await async_read_event(reader)
        if event:
            json.dumps(event.data, ensure_ascii=False).encode()  # half a surrogate pair could not be sent back
    except (KeyError, TypeError, AttributeError, UnicodeError, RecursionError) as error:
        raise AtrosError(MALFORMED) from error
    require(event is None or isinstance(event.data, dict), MALFORMED)
    return event


def optional_text(event: Event, key: str) -> str | None:
    text: str | None = event.data.get(key)
    require(isinstance(text, str | None), MALFORMED)
    return text


def mono_chunk(event: Event) -> AudioChunk:
    """With 16-bit samples."""
    require(all(isinstance(event.data.get(key), int) for key in ("rate", "width", "channels")), MALFORMED)
    chunk = AudioChunk.from_event(event)
    check_rate(chunk.rate)
    require(chunk.width in (1, 2, 3, 4) and chunk.channels in (1, 2), "audio must be mono or stereo, 8 to 32 bits")
    require(len(chunk.audio) % (chunk.width * chunk.channels) == 0, "a chunk must hold whole samples")
    return AudioChunkConverter(width=2, channels=1).convert(chunk)
