"""atros beside PocketSphinx: the same recordings, one core, whole processes, warm caches.

The speed ratio of a row is its CPU time over that of atros with the first model.
"""

import json
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from atros.evaluation.error_rates import Trial, word_error_rate
from atros.formats.corpora.corpus import Utterance
from atros.formats.corpora.manifest import read_manifest
from atros.result import Result
from benchmarks.coffee import orders_right
from benchmarks.commands import prepare_timing, print_head, print_row, spread, write_manifest
from benchmarks.process import Usage, measure

HERE = Path(__file__).resolve().parent
COLUMNS = ("Set", "Engine", "Accuracy", "CPU time", "Real-time factor", "Peak memory", "Speed ratio")


@dataclass(frozen=True)
class Contest:
    manifest: str  # this and the grammars are relative to the data folder
    task: str
    accuracy: Callable[[Sequence[Trial]], str]
    peers: dict[str, dict[str, Any]]  # PocketSphinx's configurations


def _orders(trials: Sequence[Trial]) -> str:
    return f"{orders_right(trials):.1%} right"


def _wer(trials: Sequence[Trial]) -> str:
    return f"{word_error_rate(trials)['wer']:.1%} WER"


_FSG = {"fsg": "coffee/coffee.fsg", "bestpath": False}  # its fastest form of this grammar
_JSGF = {"jsgf": "commands/commands.gram"}
CONTESTS = {
    "coffee": Contest(
        "coffee/clean.jsonl",
        "coffee/task.yaml",
        _orders,
        {"fsg": _FSG, "fsg-wide": _FSG | {"beam": 1e-80, "pbeam": 1e-80, "wbeam": 1e-60}},
    ),
    "read": Contest(
        "read/test.jsonl", "dictation", _wer, {"one-pass": {"fwdflat": False, "bestpath": False}, "three-pass": {}}
    ),
    "commands": Contest(
        "commands/test.jsonl",
        "commands/commands.gram",
        _wer,
        {"jsgf": _JSGF | {"bestpath": False}, "jsgf-bestpath": _JSGF},
    ),
}
PEERS = [peer for contest in CONTESTS.values() for peer in contest.peers]


@click.command(help=__doc__)
@click.argument("sets", nargs=-1, type=click.Choice(list(CONTESTS)))
@click.option("--peer", "peers", multiple=True, type=click.Choice([*PEERS, "none"]), help="Run only these peers.")
@click.option("--model", "models", multiple=True, default=["en", "sphinx-en-us"], help="A model for atros.")
@click.option("--limit", type=click.IntRange(min=1), help="Use this many utterances, spread over each set.")
@click.option("--set", "changes", multiple=True, metavar="NAME=VALUE", help="Change a search setting of atros.")
@click.option("--rounds", default=1, help="Let the engines take turns this often, and show each one's median run.")
def main(
    sets: list[str], peers: list[str], models: list[str], limit: int | None, changes: list[str], rounds: int
) -> None:
    core = prepare_timing()
    print_head(*COLUMNS)
    for name in sets or CONTESTS:
        contest, our_seconds = CONTESTS[name], 0.0
        utterances = spread(read_manifest(contest.manifest), limit)
        engines = dict(_engines(contest, peers or PEERS, models, changes))
        for command in engines.values():
            run_on(command, utterances[:1], core)  # fills the caches, of compiled forms and of the disk
        turns = [[run_on(command, utterances, core) for command in engines.values()] for _ in range(rounds)]
        for engine, *runs in zip(engines, *turns, strict=True):
            trials, (_, seconds, megabytes) = sorted(runs, key=lambda run: run[1].cpu_seconds)[rounds // 2]
            our_seconds = our_seconds or seconds
            factor = seconds / sum(result.duration for _, result in trials)
            costs = f"{seconds:.2f} s", f"{factor:.4f}", f"{megabytes:.0f} MB", f"{seconds / our_seconds:.2f}x"
            print_row(f"{name} ({len(trials)})", engine, contest.accuracy(trials), *costs)


def _engines(
    contest: Contest, peers: list[str], models: list[str], changes: list[str]
) -> Iterator[tuple[str, list[str]]]:
    """Commands that lack only their manifest. Ours comes first, since the others are compared with it."""
    for model in models:
        yield " ".join(["atros", model, *changes]), our_command(contest.task, model, changes)
    for peer, config in contest.peers.items():
        if peer in peers:
            yield f"PocketSphinx {peer}", peer_command(config)


def our_command(task: object, model: str, changes: Sequence[str] = ()) -> list[str]:
    options = ["--json", f"--model={model}", *(f"--set={change}" for change in changes)]
    return [sys.executable, "-m", "atros", "decode", *options, str(task)]


def peer_command(config: dict[str, Any]) -> list[str]:
    return [sys.executable, str(HERE / "pocketsphinx_peer.py"), json.dumps(config)]


def run_on(command: list[str], utterances: list[Utterance], core: int) -> tuple[list[Trial], Usage]:
    for recording in filter(None, (utterance.audio for utterance in utterances)):
        recording.read_bytes()  # so that the first engine does not fetch it from the disk for the others
    with tempfile.TemporaryDirectory() as folder:
        usage = measure([*command, str(write_manifest(Path(folder, "set.jsonl"), utterances))], core)
    results = [
        Result(text=found["text"], accepted=found["accepted"], complete=found["accepted"], duration=found["duration"])
        for found in map(json.loads, usage.output.splitlines())
    ]
    return [Trial(*pair) for pair in zip(utterances, results, strict=True)], usage


if __name__ == "__main__":
    main()
