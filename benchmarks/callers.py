"""Callers who speak by the clock: through WebSockets, or straight into the library.

The sockets share the machine with the server, so they do as little as they can. Their frames are masked beforehand,
and they wait for a reply only where a final is due. Other replies are read in batches, and checked afterwards.
"""

import json
import math
import select
import socket
import time
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from websockets.client import ClientProtocol
from websockets.frames import Frame, Opcode
from websockets.uri import parse_uri

import atros
from benchmarks.noise import RATE

Outcomes = dict[int, dict[str, Any]]  # by the number of the chunk that ends the utterance

_TICK = 0.005  # all are in seconds
_READ_EVERY = 0.5
_PATIENCE = 10
_FIELDS = "accepted", "confidence", "reason", "intent", "slots", "words"
_ENDINGS = {"final", "no_match"}


@dataclass(frozen=True)
class Call:
    chunks: Sequence[bytes]
    alone: Outcomes
    start: float  # in seconds after the first call's


@dataclass
class Report:
    """Of one call. A delay runs from when its chunk was due to be sent, so a late client counts against the server."""

    delays: list[float] = field(default_factory=list)
    is_same: bool = False
    refusal: str | None = None


def outcome_of(events: Sequence[atros.Event]) -> dict[str, Any] | None:
    results = [event.result.to_dict() for event in events if event.kind in _ENDINGS]
    return {name: json.loads(json.dumps(results[-1][name])) for name in _FIELDS} if results else None


def schedule(calls: Sequence[Call], chunk_seconds: float) -> Iterator[tuple[float, list[tuple[int, int]]]]:
    """The time of each tick, and the numbers of the calls and of their chunks that are then due."""
    period = round(chunk_seconds / _TICK)
    firsts = [round(call.start / _TICK) for call in calls]
    phases: list[list[tuple[int, int, int]]] = [[] for _ in range(period)]
    for index, first in enumerate(firsts):
        phases[first % period].append((index, first, len(calls[index].chunks)))
    origin = time.monotonic()
    for tick in range(max(first + period * len(call.chunks) for first, call in zip(firsts, calls, strict=True))):
        due = [(i, n) for i, first, count in phases[tick % period] if 0 <= (n := (tick - first) // period) < count]
        yield origin + tick * _TICK, due


def call_the_library(recognizer: atros.Recognizer, calls: Sequence[Call], chunk_seconds: float) -> list[Report]:
    streams = [recognizer.stream(RATE) for _ in calls]
    reports = [Report() for _ in calls]
    heard: list[Outcomes] = [{} for _ in calls]
    for due_at, due in schedule(calls, chunk_seconds):
        if (wait := due_at - time.monotonic()) < -_PATIENCE:
            break
        time.sleep(max(wait, 0))
        for index, number in due:
            if (events := streams[index].feed(calls[index].chunks[number])) and (outcome := outcome_of(events)):
                reports[index].delays.append(time.monotonic() - due_at)
                heard[index][number] = outcome
    for report, call, outcomes in zip(reports, calls, heard, strict=True):
        report.is_same = outcomes == call.alone
        report.delays += [math.inf] * (len(call.alone) - len(report.delays))
    return reports


class Switchboard:
    """Makes all the calls from one thread."""

    def __init__(self, port: int, calls: Sequence[Call], chunk_seconds: float) -> None:
        self._calls = calls
        self._chunk_seconds = chunk_seconds
        self._poll = select.epoll()
        self._waiting: dict[int, _Caller] = {}
        self._callers = [_Caller(port, call) for call in calls]

    def run(self) -> None:
        batch = math.ceil(_READ_EVERY / self._chunk_seconds)
        for due_at, due in schedule(self._calls, self._chunk_seconds):
            if time.monotonic() > due_at + _PATIENCE:
                break
            self._listen(due_at)
            for index, number in due:
                caller = self._callers[index]
                caller.speak(number, due_at)
                if caller.is_waiting:
                    self._watch(caller)
                elif number % batch == 0:
                    caller.read()
        deadline = time.monotonic() + _PATIENCE
        while self._waiting and time.monotonic() < deadline:
            self._listen(time.monotonic() + _TICK)

    def reports(self) -> list[Report]:
        self._poll.close()
        return [caller.report() for caller in self._callers]

    def _watch(self, caller: "_Caller") -> None:
        if (descriptor := caller.socket.fileno()) not in self._waiting:
            self._waiting[descriptor] = caller
            self._poll.register(descriptor, select.EPOLLIN)

    def _listen(self, until: float) -> None:
        while True:
            for descriptor, _ in self._poll.poll(max(until - time.monotonic(), 0)):
                caller = self._waiting[descriptor]
                caller.read()
                if not caller.is_waiting:
                    self._poll.unregister(descriptor)
                    del self._waiting[descriptor]
            if time.monotonic() >= until:
                return


class _Caller:
    socket: socket.socket

    def __init__(self, port: int, call: Call) -> None:
        self.is_waiting = False
        self._port = port
        self._call = call
        self._frames = [_frame(Opcode.BINARY, chunk) for chunk in call.chunks]
        self._report = Report()
        self._is_open = self._has_shaken_hands = False
        self._unsent = self._unread = b""
        self._awaited: deque[tuple[int, float]] = deque()  # the number of each reply, and when its chunk was due
        self._replies = 0
        self._finals: dict[int, bytes] = {}

    def speak(self, number: int, due_at: float) -> None:
        if number == 0:
            self._connect()
        if not self._is_open:
            return
        if number in self._call.alone or number == len(self._frames) - 1:
            self._awaited.append((number, due_at))
            self.is_waiting = True
        self._unsent += self._frames[number]
        if self._has_shaken_hands:
            self._flush()

    def read(self) -> None:
        if not self._is_open:
            return
        try:
            data = self.socket.recv(1 << 16)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        self._unread += data
        self._is_open = bool(data)
        if not self._has_shaken_hands and b"\r\n\r\n" in self._unread:
            head, _, self._unread = self._unread.partition(b"\r\n\r\n")
            self._has_shaken_hands = self._is_open = head.split()[1] == b"101"
            self._report.refusal = None if self._is_open else head.split()[1].decode()
        if self._has_shaken_hands:
            self._take_frames()
            self._flush()
        self.is_waiting = self._is_open and bool(self._awaited or not self._has_shaken_hands)

    def report(self) -> Report:
        if hasattr(self, "socket"):
            self.socket.close()
        replies = {number: json.loads(final) for number, final in self._finals.items()}
        report = self._report
        if 0 in replies and replies[0].get("code") in ("busy", "overloaded"):
            report.refusal = replies[0]["code"]
        heard = {number: {name: reply.get(name) for name in _FIELDS} for number, reply in replies.items()}
        report.is_same = heard == self._call.alone and self._replies == len(self._frames)
        report.delays += [math.inf] * (len(self._call.alone) - len(report.delays))
        return report

    def _connect(self) -> None:
        protocol = ClientProtocol(parse_uri(f"ws://127.0.0.1:{self._port}/"))
        self.socket = socket.create_connection(("127.0.0.1", self._port), _PATIENCE)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        self.socket.sendall(protocol.connect().serialize())
        self.socket.setblocking(False)
        self._unsent = _frame(Opcode.TEXT, json.dumps({"config": {"sample_rate": RATE}}).encode())
        self._is_open = self.is_waiting = True

    def _flush(self) -> None:
        if self._unsent:
            try:
                self._unsent = self._unsent[self.socket.send(self._unsent) :]
            except BlockingIOError:
                pass
            except OSError:
                self._unsent = b""  # `read` finds out why

    def _take_frames(self) -> None:
        """The server's frames are whole, and shorter than 64 kB. Audio keeps the socket open, so pings need no pong."""
        data, at = self._unread, 0
        while at + 4 <= len(data):
            start, length = at + 2, data[at + 1]
            if length == 126:
                start, length = at + 4, data[at + 2] << 8 | data[at + 3]
            if start + length > len(data):
                break
            if data[at] == 0x81:
                if not data.startswith(b'{"partial"', start):
                    self._finals[self._replies] = data[start : start + length]
                if self._awaited and self._awaited[0][0] == self._replies:
                    number, due_at = self._awaited.popleft()
                    if number in self._call.alone:
                        self._report.delays.append(time.monotonic() - due_at)
                self._replies += 1
            at = start + length
        self._unread = data[at:]


@cache
def _frame(opcode: Opcode, payload: bytes) -> bytes:
    return Frame(opcode, payload).serialize(mask=True)
