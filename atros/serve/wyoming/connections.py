"""The life of a connection: its events in turn, its limits, and its refusal."""

import asyncio
import socket
from contextlib import suppress

from wyoming.error import Error
from wyoming.event import async_write_event

from atros.base.errors import AtrosError, require
from atros.serve.limits import Limits, Refusal, code_of
from atros.serve.service import Service
from atros.serve.wyoming.events import MALFORMED, read_event
from atros.serve.wyoming.session import Session


class Wyoming:
    """Makes the protocol of each connection, for `loop.create_server`."""

    def __init__(self, service: Service) -> None:
        self._service = service

    def __call__(self) -> asyncio.Protocol:
        return asyncio.StreamReaderProtocol(_BoundedReader(self._service.limits), self._serve)

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            with suppress(OSError, EOFError, Refusal, asyncio.CancelledError):  # it has gone or stalled, or we stop
                try:
                    with self._service.reserve_stream():
                        await self._answer_events(reader, writer)
                except AtrosError as error:
                    self._service.metrics.count_refusal(code_of(error))
                    await self._service.limits.in_time(_refuse(error, reader, writer))
        finally:
            writer.transport.abort()

    async def _answer_events(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        """A satellite that waits for its wake word may be muted for hours, so only TCP can tell that it has gone."""
        writer.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, True)
        limits = self._service.limits
        session = Session(self._service)
        while event := await (read_event(reader) if session.awaits_wake_word else limits.in_time(read_event(reader))):
            for reply in await session.answer(event):
                await limits.in_time(async_write_event(reply.event(), writer))
            await asyncio.sleep(0)  # events that have already come would otherwise keep the loop from other streams
        require(reader.at_eof(), MALFORMED)


class _BoundedReader(asyncio.StreamReader):
    """The wyoming package would wait for, and hold, as many bytes as a header announces."""

    def __init__(self, limits: Limits) -> None:
        super().__init__()
        self._limits = limits

    async def readexactly(self, n: int) -> bytes:
        self._limits.check_upload(n)
        return await super().readexactly(n)


async def _refuse(error: AtrosError, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    """A client reads only after it has sent all its audio, and would lose the reason if we hung up before that."""
    await async_write_event(Error(str(error), code_of(error)).event(), writer)
    writer.write_eof()
    while await reader.read(1 << 16):
        pass
