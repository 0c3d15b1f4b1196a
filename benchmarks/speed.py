"""Time and memory: beside PocketSphinx, at the start, on two threads, and as the task and the recording grow."""

import os
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, cycle
from multiprocessing import get_context
from pathlib import Path

import click
import soundfile

import atros
from atros.formats.corpora.corpus import Utterance
from atros.training.ngrams import estimate
from benchmarks.commands import (
    MODELS,
    PEERS,
    error_rate,
    native_command,
    our_command,
    peer_command,
    prepare_timing,
    run,
    run_on,
    whisper_command,
)
from benchmarks.data import Data, data_option, small_trigram, spread, write_manifest
from benchmarks.noise import RATE
from benchmarks.report import Curves, draw, plot_option, print_head, print_row

_WORDS = 100, 1000, 10_000, 100_000
_MINUTES = 1, 10, 60, 600
_WORDS_FOR_LONG_AUDIO = 1000

main = click.Group(help=__doc__)


@main.command()
@click.argument("sets", nargs=-1, type=click.Choice(list(PEERS)))
@data_option
@click.option("--peer", "peers", multiple=True, type=click.Choice([*chain(*PEERS.values()), "none"]))
@click.option("--model", "models", multiple=True, default=MODELS, help="A model for atros.")
@click.option("--limit", type=click.IntRange(min=1), help="Use this many utterances, spread over each set.")
@click.option("--set", "changes", multiple=True, metavar="NAME=VALUE", help="Change a search setting of atros.")
@click.option("--rounds", default=1, help="Let the engines take turns this often, and show each one's median run.")
@click.option("--native", is_flag=True, help="Add atros-decode with the first model. It needs CMake.")
@click.option("--whisper", is_flag=True, help="Add Whisper tiny. It needs the extra hub.")
def pocketsphinx(
    sets: list[str],
    data: Data,
    peers: list[str],
    models: list[str],
    limit: int | None,
    changes: list[str],
    rounds: int,
    native: bool,
    whisper: bool,
) -> None:
    """The engines on the same recordings, as whole processes on one core, with warm caches.

    The speed ratio of a row is its CPU time over that of atros with the first model.
    """
    core = prepare_timing()
    print_head("Set", "Engine", "Accuracy", "Refused", "CPU time", "Real-time factor", "Peak memory", "Speed ratio")
    for name in sets or PEERS:
        utterances = spread(data.utterances(name), limit)
        engines = {" ".join(["atros", one, *changes]): our_command(data.task(name), one, changes) for one in models}
        if native:
            engines[f"atros-decode {models[0]}"] = native_command(data.task(name), models[0], changes)
        if whisper:
            engines["Whisper tiny"] = whisper_command()
        for peer, config in PEERS[name].items():
            if peer in peers or not peers:
                engines[f"PocketSphinx {peer}"] = peer_command(data, config)
        for command in engines.values():
            run_on(command, utterances[:1], core)  # fills the caches, of compiled forms and of the disk
        turns = [[run_on(command, utterances, core) for command in engines.values()] for _ in range(rounds)]
        medians = [sorted(runs, key=lambda one: one.cpu_seconds)[rounds // 2] for runs in zip(*turns, strict=True)]
        for engine, median in zip(engines, medians, strict=True):
            trials, seconds, megabytes = median
            errors = error_rate(name, trials)
            accuracy = f"{1 - errors:.1%} right" if name == "coffee" else f"{errors:.1%} WER"
            refused = statistics.mean(not result.accepted for _, result in trials)
            costs = f"{seconds:.2f} s", f"{median.real_time_factor:.4f}", f"{megabytes:.0f} MB"
            ratio = seconds / medians[0].cpu_seconds
            print_row(f"{name} ({len(trials)})", engine, accuracy, f"{refused:.1%}", *costs, f"{ratio:.2f}x")


@main.command()
@data_option
@click.option("--runs", default=15)
def start(data: Data, runs: int) -> None:
    """The median time from the start of a process to its result, for one order and a compiled task."""
    os.sched_setaffinity(0, {prepare_timing()})
    ours = [sys.executable, "-m", "atros"]
    with tempfile.TemporaryDirectory() as folder:
        task = Path(folder, "coffee.task")
        atros.Task.load(data.task("coffee")).save(task)
        order = write_manifest(Path(folder, "order.jsonl"), data.utterances("coffee")[:1])
        commands: dict[str, list[object]] = {
            "PocketSphinx": [*peer_command(data, PEERS["coffee"]["fsg"]), order],
            **{f"atros {model}": [*ours, "decode", task, order, "--model", model] for model in MODELS},
            "`atros --help`": [*ours, "--help"],
            "Python alone": [sys.executable, "-c", "pass"],
        }
        # They take turns, so that a busy moment slows all alike.
        rounds = [list(map(_wall_seconds, commands.values())) for _ in range(runs)]
    medians = list(map(statistics.median, zip(*rounds, strict=True)))
    print_head("Process", "Wall time", "Against PocketSphinx")
    for name, seconds in zip(commands, medians, strict=True):
        print_row(name, f"{1000 * seconds:.0f} ms", f"{seconds / medians[0]:.2f}")


def _wall_seconds(command: list[object]) -> float:
    started = time.perf_counter()
    run(*command)
    return time.perf_counter() - started


@main.command()
@data_option
@click.option("--rounds", default=5, help="Each figure is the best of so many.")
def threads(data: Data, rounds: int) -> None:
    """Two threads that share one recognizer, against one thread. Two processes show what the cores allow."""
    print_head("Set", "Model", "One thread", "Two threads", "Two processes")
    for name, limit in ("coffee", None), ("read", 32):
        files = [utterance.audio for utterance in spread(data.utterances(name), limit) if utterance.audio]
        for model in MODELS:
            work = atros.Recognizer(data.task(name), model), files
            times = [(_on_threads(*work, 1), _on_threads(*work, 2), _on_processes(*work)) for _ in range(rounds)]
            one, *others = map(min, zip(*times, strict=True))
            print_row(name, model, f"{one:.2f} s", *(f"{one / seconds:.2f}x" for seconds in others))


def _on_threads(recognizer: atros.Recognizer, files: list[Path], count: int) -> float:
    started = time.perf_counter()
    with ThreadPoolExecutor(count) as pool:
        list(pool.map(lambda file: recognizer.decode(file).text, files))
    return time.perf_counter() - started


def _on_processes(recognizer: atros.Recognizer, files: list[Path]) -> float:
    """Each decodes all the files, so that neither ends early."""
    started = time.perf_counter()
    other = get_context("fork").Process(target=_on_threads, args=(recognizer, files, 1))
    other.start()
    _on_threads(recognizer, files, 1)
    other.join()
    return (time.perf_counter() - started) / 2


@main.command()
@data_option
@click.option("--hours", default=10.0, help="The longest recording.")
@plot_option
def growth(data: Data, hours: float, plot: str | None) -> None:
    """Time and memory of `atros decode` as the vocabulary and the recording grow, with the bundled model."""
    core = prepare_timing()
    read = spread(data.utterances("read"), 40)
    lexicon = atros.Model.load().lexicon
    said = [word for utterance in read for word in str(utterance.text).split() if word in lexicon]
    times, memories = Curves(), Curves()
    print_head("Task", "Size", "Real-time factor", "Peak memory")

    def measure(curve: str, size: int, task: atros.Task, utterances: list[Utterance]) -> None:
        path = Path(folder, "task")
        task.save(path)
        found = run_on(our_command(path, "en"), utterances, core)
        times.setdefault(curve, []).append((size, found.real_time_factor))
        memories.setdefault(curve, []).append((size, found.peak_megabytes))
        print_row(curve, size, f"{found.real_time_factor:.4f}", f"{found.peak_megabytes:.0f} MB")

    with tempfile.TemporaryDirectory() as folder:
        for size in _WORDS:
            trigram = small_trigram(size, read)
            measure("Words in a trigram", len(trigram.transducer.words), trigram, read)
        for size in _WORDS:
            words = list(dict.fromkeys([*said, *spread(lexicon.words, size)]))[:size]
            measure("Words in a loop", size, atros.Task(estimate([words], order=1).to_transducer()), read)
        for minutes in (length for length in _MINUTES if length <= 60 * hours):
            long = Utterance(id="long", audio=_repeated(data, Path(folder, "long.wav"), minutes))
            measure("Minutes in a file", minutes, small_trigram(_WORDS_FOR_LONG_AUDIO, read), [long])
    if plot:
        axes = {"xlabel": "Words, or minutes", "ylim": (0, None)}
        draw(plot, (times, axes | {"ylabel": "Real-time factor"}), (memories, axes | {"ylabel": "Peak memory, MB"}))


def _repeated(data: Data, path: Path, minutes: int) -> Path:
    length = 60 * RATE * minutes
    sentences = cycle(samples for _, samples in data.recordings("read"))
    with soundfile.SoundFile(path, "w", RATE, 1) as file:
        while file.frames < length:
            file.write(next(sentences)[: length - file.frames])
    return path


if __name__ == "__main__":
    main()
