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
from atros.audio import read_audio
from atros.base.native import Floats
from atros.formats.corpora import read_corpus
from benchmarks.commands import DATA, print_head, print_row
from benchmarks.noise import RATE
from benchmarks.recordings import is_right, recordings

_CHUNK = RATE // 50
_OUTCOMES = "final", "no_match"


def _chunks(samples: Floats) -> list[bytes]:
    data = (32768 * samples).clip(-32768, 32767).astype("<i2").tobytes()
    return [data[first : first + 2 * _CHUNK] for first in range(0, len(data), 2 * _CHUNK)]


def _with_room(samples: Floats) -> Floats:
    """Two more seconds of the recording's own background, since a microphone does not stop."""
    tenths = samples[: len(samples) // 1600 * 1600].reshape(-1, 1600)
    return np.append(samples, np.resize(tenths[np.argsort(tenths.std(axis=1))[len(tenths) // 10]], 2 * RATE))


def _orders() -> list[list[bytes]]:
    return [_chunks(_with_room(samples)) for _, samples in recordings("coffee/clean.jsonl")]


def _resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6


@click.group(help=__doc__)
@click.option("--model")
@click.pass_context
def main(context: click.Context, model: str | None) -> None:
    context.obj = atros.Recognizer(DATA / "coffee/task.yaml", model)


@main.command()
@click.option("--complete-timeout", type=float)
@click.pass_obj
def endpoints(coffee: atros.Recognizer, complete_timeout: float | None) -> None:
    """Each order is a new stream. Its speech ends where a decode of the whole file puts the last word."""
    whole, live, delays, costs = [], [], [], []
    for (order, samples), chunks in zip(recordings("coffee/clean.jsonl"), _orders(), strict=True):
        reference = coffee.decode(samples, sample_rate=RATE)
        stream, finals = coffee.stream(RATE, complete_timeout=complete_timeout), []
        for chunk in chunks:
            started, events = time.perf_counter(), stream.feed(chunk)
            for event in (event for event in events if event.kind == "final"):
                finals.append(event.result)
                costs.append(time.perf_counter() - started)
                delays += [event.time - (word.end or 0) for word in reference.words[-1:]]
        stream.finish()
        whole.append(is_right(reference, order))
        live.append(len(finals) == 1 and is_right(finals[0], order))
    print_head("Whole files right", "Streams right", "Delay: median, 90th percentile", "Computing: median, most")
    delay, cost = 1000 * np.percentile(delays, [50, 90]), 1000 * np.percentile(costs, [50, 100])
    print_row(
        f"{np.mean(whole):.1%}",
        f"{np.mean(live):.1%}",
        "{:.0f}, {:.0f} ms".format(*delay),
        "{:.1f}, {:.1f} ms".format(*cost),
    )


@main.command()
@click.argument("talk", type=click.Path(exists=True))
@click.option("--sensitivity", "sensitivities", type=float, multiple=True, default=[0.5])
@click.pass_obj
def wake(coffee: atros.Recognizer, talk: str, sensitivities: Sequence[float]) -> None:
    """One stream listens for all the phrases. TALK is a corpus of other speech, in which to count false alarms."""
    said = recordings("wake/test.jsonl")
    phrases = sorted({str(utterance.text) for utterance, _ in said})
    others = [u.audio for u in read_corpus(talk).utterances if not any(p in str(u.text).lower() for p in phrases)]
    print_head("Sensitivity", "Found", "False alarms", "Hours")
    for sensitivity in sensitivities:
        spotter = atros.Recognizer(atros.Task.from_keywords(phrases), coffee.model, sensitivity=sensitivity)
        heard = [[event.result.intent for event in spotter.stream(RATE).events([samples])] for _, samples in said]
        found = np.mean([intents == [utterance.text] for intents, (utterance, _) in zip(heard, said, strict=True)])
        stream, alarms = spotter.stream(RATE), 0
        for path in filter(None, others):
            alarms += len(stream.feed(read_audio(path, RATE) / 32768))
        last = stream.finish()
        print_row(sensitivity, f"{found:.1%}", alarms + last.accepted, f"{(last.start + last.duration) / 3600:.2f}")


@main.command()
@click.option("--streams", "count", default=100)
@click.option("--seconds", default=30)
@click.pass_obj
def crowd(coffee: atros.Recognizer, count: int, seconds: int) -> None:
    """Two threads feed all the streams by the clock, each with one order after another."""
    orders = _orders()
    talks = [
        list(islice((c for k in range(9) for c in orders[(i + 23 * k) % len(orders)]), 50 * seconds))
        for i in range(count)
    ]
    coffee.stream(RATE).feed(b"".join(orders[0]))
    before, streams = _resident_mb(), [coffee.stream(RATE) for _ in range(count)]
    heard: list[list[atros.Event]] = [[] for _ in streams]

    def serve(share: range) -> float:
        latest = 0.0
        for tick in range(50 * seconds):
            time.sleep(max((due := start + tick / 50) - time.perf_counter(), 0))
            for index in share:
                if (place := tick - index % 6) >= 0:  # callers do not all begin at once
                    heard[index] += [e for e in streams[index].feed(talks[index][place]) if e.kind in _OUTCOMES]
            latest = max(latest, time.perf_counter() - due)
        return latest

    start, cpu = time.perf_counter(), time.process_time()
    with ThreadPoolExecutor(2) as pool:
        latest = max(pool.map(serve, [range(0, count, 2), range(1, count, 2)]))
    cpu, each = time.process_time() - cpu, (_resident_mb() - before) / count
    alone = [coffee.stream(RATE).feed(b"".join(talk[: 50 * seconds - i % 6])) for i, talk in enumerate(talks)]
    same = sum(ours == [e for e in events if e.kind in _OUTCOMES] for ours, events in zip(heard, alone, strict=True))
    print_head("Streams", "Latest chunk", "Cores in use", "Memory for each", "Same as alone")
    print_row(count, f"{1000 * latest:.0f} ms", f"{cpu / seconds:.2f}", f"{each:.2f} MB", same)


@main.command()
@click.option("--hours", default=10)
@click.pass_obj
def endless(coffee: atros.Recognizer, hours: int) -> None:
    """One stream hears the orders over and over."""
    stream, orders, seconds = coffee.stream(RATE), cycle([b"".join(order) for order in _orders()]), 0.0
    print_head("Hours", "Orders in the last", "Resident memory")
    for hour in range(1, hours + 1):
        finals = 0
        while seconds < 3600 * hour:
            order = next(orders)
            finals += sum(event.kind == "final" for event in stream.feed(order))
            seconds += len(order) / 2 / RATE
        print_row(hour, finals, f"{_resident_mb():.1f} MB")


@main.command()
@click.pass_obj
def switch(coffee: atros.Recognizer) -> None:
    """Lists of 1,000 new names, each of two words. Words outside the dictionary are made by changing an ending."""
    stream, rng = coffee.stream(RATE), random.Random(0)
    words = [word.title() for word in coffee.model.lexicon.words if word.isalpha() and len(word) > 3]
    warnings.simplefilter("ignore", atros.AtrosWarning)
    print_head("Names with a word outside the dictionary", "Median time")
    for unknown in 0, 100, 1000:
        times = []
        for _ in range(11):
            names = [f"{rng.choice(words)} {rng.choice(words)}{'ko' * (i < unknown)}" for i in range(1000)]
            started = time.perf_counter()
            stream.switch(slots={"coffeeDrink": names})
            times.append(time.perf_counter() - started)
        print_row(unknown, f"{1000 * np.median(times):.0f} ms")


if __name__ == "__main__":
    main()
