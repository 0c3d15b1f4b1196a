"""Answers a WebSocket's audio in the call that reads it.

A live stream sends up to fifty small messages a second. By way of ASGI each costs a queue, a timer, the waking of a
task and two changes to the poll set, which together outweigh the recognition. So a whole binary frame goes straight to
a function. Any other bytes, and all that may be wrong, are left to Uvicorn and `websockets`.
"""

import time
from collections.abc import Callable
from functools import lru_cache

from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol
from websockets.frames import Frame, Opcode, apply_mask  # type: ignore[attr-defined]
from websockets.protocol import OPEN

Answer = Callable[[bytes], str | None]  # None leaves the message to ASGI

_WHOLE_BINARY = 0x82  # the first byte of a frame; see section 5.2 of RFC 6455
_MASKED = 0x80
_TWO_BYTE_LENGTH = 126
_MASK_BYTES = 4
_LONGEST_READ = 1 << 15  # more is a backlog or a file, and must take turns with the other streams


class ShortcutProtocol(WebSocketsSansIOProtocol):
    answer: Answer | None = None  # the application sets it only while it waits for a message
    heard_at = 0.0  # when the client last sent anything, even a pong
    _unparsed = 0  # the bytes that `websockets` holds of a frame

    def data_received(self, data: bytes) -> None:
        self.heard_at = time.monotonic()
        is_in_turn = self.queue.empty() and not self._unparsed and not self.frames
        if self.answer and is_in_turn and self.conn.state is OPEN and len(data) <= _LONGEST_READ:
            data = self._answer_frames(self.answer, data)
        if data:
            self._unparsed += len(data)
            super().data_received(data)

    def handle_events(self) -> None:
        """A frame whose length is written in more bytes than it needs leaves a rest, which only ends the shortcut."""
        for event in self.conn.events:
            self._unparsed -= _size_as_sent(event) if isinstance(event, Frame) else self._unparsed
        super().handle_events()

    def _answer_frames(self, answer: Answer, data: bytes) -> bytes:
        """Returns the bytes that are left."""
        while len(data) > _MASK_BYTES and data[0] == _WHOLE_BINARY and self.writable.is_set():
            length = data[1] - _MASKED
            mask_at = 2
            if not 0 <= length <= _TWO_BYTE_LENGTH:
                break
            if length == _TWO_BYTE_LENGTH:
                length = data[2] << 8 | data[3]
                mask_at = 4
            start = mask_at + _MASK_BYTES
            end = start + length
            if end > len(data) or (reply := answer(apply_mask(data[start:end], data[mask_at:start]))) is None:
                break
            self.transport.write(_text_frame(reply))
            if self.transport.is_closing():
                return b""
            data = data[end:]
        return data


@lru_cache(maxsize=1024)  # a stream repeats its reply until its guess changes
def _text_frame(text: str) -> bytes:
    return Frame(Opcode.TEXT, text.encode()).serialize(mask=False)


def _size_as_sent(frame: Frame) -> int:
    length = len(frame.data)
    header = 2 if length < _TWO_BYTE_LENGTH else 4 if length < 1 << 16 else 10
    return header + _MASK_BYTES + length
