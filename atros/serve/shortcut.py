"""Answers a WebSocket's audio in the call that reads it.

A live stream sends up to fifty small messages a second. By way of ASGI each costs a queue, two timers, the waking of a
task and two changes to the poll set, which together outweigh the recognition. So a plain binary frame goes straight to
a function. Any other frame, and all that may be wrong, is left to Uvicorn and `websockets`.

A backlog takes the shortcut too. If it cost more than audio that is on time, a server that fell behind would stay so.
"""

import time
from collections.abc import Callable
from functools import lru_cache

from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol
from websockets.frames import Frame, Opcode, apply_mask  # type: ignore[attr-defined]

Answer = Callable[[bytes], str | None]  # None leaves the message to ASGI

_WHOLE_BINARY = 0x82  # the first byte of a frame; see section 5.2 of RFC 6455
_CONTROL = 0x08
_MASKED = 0x80
_TWO_BYTE_LENGTH = 126
_MASK_BYTES = 4
_LONGEST_FRAME = 1 << 16  # for the shortcut
_LONGEST_TURN = 0.002  # seconds for which one socket may keep the loop


class ShortcutProtocol(WebSocketsSansIOProtocol):
    """It holds messages back until the application waits for one, which keeps the replies in order."""

    heard_at = 0.0  # when the client last sent anything, even a pong
    _answer: Answer | None = None
    _held = b""
    _owed = 0  # the rest of a frame that `websockets` has begun
    _is_holding_back = False

    def offer(self, answer: Answer | None) -> None:
        """The application gives its function while it waits for a message, and None when it stops waiting."""
        self._answer = answer
        if answer and self._held:
            self.loop.call_soon(self._take_turn)

    async def run_asgi(self) -> None:
        await super().run_asgi()
        self._take_turn()  # the client's half of the closing handshake may lie behind held audio

    def data_received(self, data: bytes) -> None:
        self.heard_at = time.monotonic()
        if self.handshake_initiated:
            self._held += data
            self._take_turn()
        else:
            super().data_received(data)

    def _take_turn(self) -> None:
        must_wait = False
        while self._held and not self.transport.is_closing():
            if self._owed or self.close_sent:
                self._pass_on()
            elif not (bounds := _payload_bounds(self._held, 0)):
                break
            elif self._held[0] & _CONTROL:
                self._owed = bounds[1]
            elif not self._answer or not self.queue.empty():
                must_wait = True
                break
            elif (must_wait := self._answer_frames(self._answer, *bounds)) or not self._owed:
                break
        if must_wait or self._is_holding_back:
            self._hold_back(must_wait)

    def _answer_frames(self, answer: Answer, start: int, end: int) -> bool:
        """Goes on until a frame is incomplete or is not for the shortcut. Returns whether time ran out before that."""
        data, at, replies = self._held, 0, b""
        may_answer = not self.frames and self.writable.is_set()
        turn_ends = time.monotonic() + _LONGEST_TURN
        is_out_of_time = False
        while True:
            is_plain = may_answer and data[at] == _WHOLE_BINARY and data[at + 1] & _MASKED and end - at < _LONGEST_FRAME
            if is_plain and end > len(data):
                break
            reply = answer(apply_mask(data[start:end], data[start - _MASK_BYTES : start])) if is_plain else None
            if reply is None:
                self._owed = end - at
                break
            replies += _text_frame(reply)
            at = end
            if at == len(data) or not (bounds := _payload_bounds(data, at)):
                break
            start, end = bounds
            if is_out_of_time := time.monotonic() > turn_ends:
                self.loop.call_soon(self._take_turn)
                break
        self._held = data[at:]
        if replies:
            self.transport.write(replies)
        return is_out_of_time

    def _pass_on(self) -> None:
        count = len(self._held) if self.close_sent else min(self._owed, len(self._held))
        data, self._held = self._held[:count], self._held[count:]
        self._owed = max(self._owed - count, 0)
        super().data_received(data)

    def _hold_back(self, must_wait: bool) -> None:
        self._is_holding_back = must_wait
        if self.transport.is_closing():
            return
        if must_wait:
            self.transport.pause_reading()
        elif not self.read_paused:  # or else Uvicorn has paused it, and will resume it
            self.transport.resume_reading()


def _payload_bounds(data: bytes, at: int) -> tuple[int, int] | None:
    """Of the frame that begins at `at`, once its length has come."""
    if at + 2 > len(data):
        return None
    length = data[at + 1] & ~_MASKED
    start = at + 2
    if length >= _TWO_BYTE_LENGTH:
        start += 2 if length == _TWO_BYTE_LENGTH else 8
        if start > len(data):
            return None
        length = int.from_bytes(data[at + 2 : start])
    if data[at + 1] & _MASKED:
        start += _MASK_BYTES
    return start, start + length


@lru_cache(maxsize=1024)  # a stream repeats its reply until its guess changes
def _text_frame(text: str) -> bytes:
    return Frame(Opcode.TEXT, text.encode()).serialize(mask=False)
