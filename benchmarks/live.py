"""Streams: endpoints, wake phrases, many at once, long ones, and changes between turns."""

import random
import time
import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, islice
from pathlib import Path

import click
import numpy as np

import atros
from atros.audio.reading import read_audio
from atros.base.native import Floats
from atros.formats.corpora import read_corpus
from benchmarks.data import Data, data_option
from benchmarks.noise import RATE
from benchmarks.report import print_head, print_row

_CHUNK = RATE // 50
_OUTCOMES = "final", "no_match"

main = click.Group(help=__doc__)
model_option = click.option("--model")


def _chunks(samples: Floats, size: int) -> list[bytes]:
    data = (32768 * samples).clip(-32768, 32767).astype("<i2").tobytes()
    return [data[first : first + 2 * size] for first in range(0, len(data), 2 * size)]


def _with_background(samples: Floats) -> Floats:
    """Two more seconds of the recording's own background, since a microphone does not stop."""
    tenths = samples[: len(samples) // 1600 * 1600].reshape(-1, 1600)
    quiet = tenths[np.argsort(tenths.std(axis=1))[len(tenths) // 10]]
    return np.append(samples, np.resize(quiet, 2 * RATE))


def orders_as_chunks(data: Data, size: int = _CHUNK) -> list[list[bytes]]:
    return [_chunks(_with_background(samples), size) for _, samples in data.recordings("coffee")]


def _resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6


@main.command()
@data_option
@model_option
@click.option("--complete-timeout", type=float)
def endpoints(data: Data, model: str | None, complete_timeout: float | None) -> None:
    """Each order is a new stream. Its speech ends where a decode of the whole file puts the last word."""
    coffee = atros.Recognizer(data.task("coffee"), model)
    right = wrong = 0
    delays, costs = [], []
    for (order, samples), chunks in zip(data.recordings("coffee"), orders_as_chunks(data), strict=True):
        words = coffee.decode(samples, sample_rate=RATE).words
        stream = coffee.stream(RATE, complete_timeout=complete_timeout)
        accepted = []
        for chunk in chunks:
            started = time.perf_counter()
            for event in stream.feed(chunk):
                if event.kind == "final":
                    costs.append(time.perf_counter() - started)
                    delays += [event.time - (word.end or 0) for word in words[-1:]]
                    accepted.append(event.result.slots)
        stream.finish()
        if accepted == [order.slots]:
            right += 1
        elif accepted:
            wrong += 1
    count = len(data.recordings("coffee"))
    delay = "{:.0f}, {:.0f} ms".format(*1000 * np.percentile(delays, [50, 90]))
    cost = "{:.1f}, {:.1f} ms".format(*1000 * np.percentile(costs, [50, 100]))
    print_head("Accepted and right", "Accepted and wrong", "Delay: median, 90th percentile", "Computing: median, most")
    print_row(f"{right / count:.1%}", f"{wrong / count:.1%}", delay, cost)


@main.command()
@click.argument("talk", type=click.Path(exists=True))
@click.option("--sensitivity", "sensitivities", type=float, multiple=True, default=[0.5])
@data_option
@model_option
def wake(data: Data, model: str | None, talk: str, sensitivities: Sequence[float]) -> None:
    """One stream listens for all the phrases. TALK is a corpus of other speech, in which to count false alarms."""
    said = data.recordings("wake")
    phrases = sorted({str(utterance.text) for utterance, _ in said})
    others = [u.audio for u in read_corpus(talk).utterances if not any(p in str(u.text).lower() for p in phrases)]
    print_head("Sensitivity", "Found", "False alarms", "Hours")
    for sensitivity in sensitivities:
        spotter = atros.Recognizer(atros.Task.from_keywords(phrases), model, sensitivity=sensitivity)
        heard = [[event.result.intent for event in spotter.stream(RATE).events([samples])] for _, samples in said]
        found = np.mean([intents == [utterance.text] for intents, (utterance, _) in zip(heard, said, strict=True)])
        stream = spotter.stream(RATE)
        alarms = 0
        for path in filter(None, others):
            alarms += len(stream.feed(read_audio(path, RATE) / 32768))
        last = stream.finish()
        if last.accepted:
            alarms += 1
        print_row(sensitivity, f"{found:.1%}", alarms, f"{(last.start + last.duration) / 3600:.2f}")


@main.command()
@click.option("--streams", "count", default=100)
@click.option("--seconds", default=30)
@data_option
@model_option
def crowd(data: Data, model: str | None, count: int, seconds: int) -> None:
    """Two threads feed all the streams by the clock, each with one order after another."""
    coffee = atros.Recognizer(data.task("coffee"), model)
    orders = orders_as_chunks(data)
    talks = []
    for index in range(count):
        chunks = (chunk for turn in range(9) for chunk in orders[(index + 23 * turn) % len(orders)])
        talks.append(list(islice(chunks, 50 * seconds)))
    coffee.stream(RATE).feed(b"".join(orders[0]))
    before = _resident_mb()
    streams = [coffee.stream(RATE) for _ in range(count)]
    heard: list[list[atros.Event]] = [[] for _ in streams]

    def serve(share: range) -> float:
        latest = 0.0
        for tick in range(50 * seconds):
            due = start + tick / 50
            time.sleep(max(due - time.perf_counter(), 0))
            for index in share:
                place = tick - index % 6  # callers do not all begin at once
                if place >= 0:
                    heard[index] += [e for e in streams[index].feed(talks[index][place]) if e.kind in _OUTCOMES]
            latest = max(latest, time.perf_counter() - due)
        return latest

    start = time.perf_counter()
    cpu = time.process_time()
    with ThreadPoolExecutor(2) as pool:
        latest = max(pool.map(serve, [range(0, count, 2), range(1, count, 2)]))
    cpu = time.process_time() - cpu
    each = (_resident_mb() - before) / count
    alone = [coffee.stream(RATE).feed(b"".join(talk[: 50 * seconds - i % 6])) for i, talk in enumerate(talks)]
    same = sum(ours == [e for e in events if e.kind in _OUTCOMES] for ours, events in zip(heard, alone, strict=True))
    print_head("Streams", "Latest chunk", "Cores in use", "Memory for each", "Same as alone")
    print_row(count, f"{1000 * latest:.0f} ms", f"{cpu / seconds:.2f}", f"{each:.2f} MB", same)


@main.command()
@click.option("--hours", default=10)
@data_option
@model_option
def endless(data: Data, model: str | None, hours: int) -> None:
    """One stream hears the orders over and over."""
    stream = atros.Recognizer(data.task("coffee"), model).stream(RATE)
    orders = cycle([b"".join(order) for order in orders_as_chunks(data)])
    seconds = 0.0
    print_head("Hours", "Orders in the last", "Resident memory")
    for hour in range(1, hours + 1):
        finals = 0
        while seconds < 3600 * hour:
            order = next(orders)
            finals += sum(event.kind == "final" for event in stream.feed(order))
            seconds += len(order) / 2 / RATE
        print_row(hour, finals, f"{_resident_mb():.1f} MB")


@main.command()
@data_option
@model_option
def switch(data: Data, model: str | None) -> None:
    """Lists of 1,000 new names, each of two words. Words outside the dictionary are made by changing an ending."""
    coffee = atros.Recognizer(data.task("coffee"), model)
    stream = coffee.stream(RATE)
    rng = random.Random(0)
    words = [word.title() for word in coffee.model.lexicon.words if word.isalpha() and len(word) > 3]
    warnings.simplefilter("ignore", atros.AtrosWarning)
    print_head("Names with a word outside the dictionary", "Median time")
    for unknown in 0, 100, 1000:
        times = []
        for _ in range(11):
            names = [f"{rng.choice(words)} {rng.choice(words)}" for _ in range(1000)]
            names[:unknown] = [f"{name}ko" for name in names[:unknown]]
            started = time.perf_counter()
            stream.switch(slots={"coffeeDrink": names})
            times.append(time.perf_counter() - started)
        print_row(unknown, f"{1000 * np.median(times):.0f} ms")


if __name__ == "__main__":
    main()
