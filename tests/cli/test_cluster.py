"""A real scheduler and worker processes, on loopback."""

import itertools
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import wait
from contextlib import contextmanager
from pathlib import Path

import pytest

from atros.base import workers
from atros.base.errors import AtrosError

pytest.importorskip("distributed")

TURN = "synthetic-turn.flac"
SCHEDULER = """
import asyncio, distributed
async def main():
    async with distributed.Scheduler(
        host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0"
    ) as node:
        print(node.address, flush=True)
        await node.finished()
asyncio.run(main())
"""
WORKER = """
import asyncio, distributed, sys
async def main():
    async with distributed.Worker(
        sys.argv[1], host="127.0.0.1", nthreads=1, dashboard=False, dashboard_address="127.0.0.1:0"
    ) as node:
        print(node.address, flush=True)
        await node.finished()
asyncio.run(main())
"""
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}


@contextmanager
def node(program, *arguments):
    """In another folder than the tests, so that a relative path would fail."""
    command = [sys.executable, "-c", program, *arguments]
    with subprocess.Popen(command, cwd="/", env=os.environ | ONE_THREAD, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.address = process.stdout.readline().strip()
            assert process.address.startswith("tcp://127.0.0.1:")
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def address():
    with node(SCHEDULER) as scheduler, node(WORKER, scheduler.address):
        yield scheduler.address


@pytest.mark.parametrize("flags", ["--nbest 2 --rescore larger.task", "--adapt"])
def test_decoding_gives_the_same_results_errors_and_warnings(run, manifest, address, flags):
    Path("odd.gram").write_text("#JSGF V1.0; grammar odd; public <s> = turn left ninety degrees | zorblat;")
    manifest(*({"audio": "robot.gram" if n == 3 else TURN, "id": n, "speaker": int(n == 1)} for n in range(9)))
    Path("texts.txt").write_text("turn left ninety degrees\nzorblat")
    run("learn ngram texts.txt -o larger.task")
    line = f"decode odd.gram list.jsonl gone.wav --json {flags}"
    here, there = run(line, 1), run(f"{line} --cluster {address}", 1)
    assert "warning" in here.stderr
    assert (there.stdout, there.stderr) == (here.stdout, here.stderr)


def test_eval_counts_the_time_of_the_workers(run, manifest, address, monkeypatch):
    manifest({"audio": TURN, "text": "turn left ninety degrees"})
    for clock in ("thread_time", "process_time"):  # stopped here, they run on there
        monkeypatch.setattr(f"time.{clock}", float)
    figures = json.loads(run(f"eval robot.gram list.jsonl --json --cluster {address}").stdout)
    assert figures["wer"] == 0 < figures["real_time_factor"]


def test_training_gives_the_same_model_though_a_worker_is_killed(run, manifest, address, say, monkeypatch):
    halves = itertools.product(["turn left", "go right", "stop now"], ["one", "two", "three", "four", "five"])
    spoken = [{"audio": str(say(text, "kal16")), "text": text} for text in map(" ".join, halves)]
    manifest(*(record | {"id": n, "speaker": n % 3} for n, record in enumerate(spoken * 2)))
    monkeypatch.setattr("atros.training.gmm.shards._FEWEST_WORDS", 30)  # several shards
    train = "train list.jsonl --language en --last-stage mono -o"
    run(f"{train} here.atros -j 1")

    with node(WORKER, address) as doomed:
        collect, results = workers.Workers._result, itertools.count()

        def collect_and_kill(self, future):
            if (number := next(results)) == 10:
                doomed.send_signal(signal.SIGSTOP)  # so that it dies with jobs in hand
            if number >= 10 and not wait([future], 0.5).done:
                doomed.kill()
            return collect(self, future)

        monkeypatch.setattr(workers.Workers, "_result", collect_and_kill)
        run(f"{train} there.atros --cluster {address}")
        assert doomed.poll() == -signal.SIGKILL
    assert Path("there.atros").read_bytes() == Path("here.atros").read_bytes()


def test_a_cluster_without_workers_or_scheduler_says_so(monkeypatch, run):
    monkeypatch.setattr(workers, "_SECONDS_OF_PATIENCE", 1)
    with node(SCHEDULER) as scheduler:
        [line] = run(f"decode robot.gram {TURN} --cluster {scheduler.address}", 1).stderr.splitlines()
        assert "has no workers" in line
        with (
            node(WORKER, scheduler.address),
            pytest.raises(AtrosError, match=r"was lost.*resumes"),
            workers.cluster(scheduler.address) as pool,
        ):
            list(pool.map(os.kill, [scheduler.pid], [signal.SIGKILL]))


def test_a_killed_local_process_is_one_sentence():
    with pytest.raises(AtrosError, match=r"was killed.*resumes"), workers.processes(2) as pool:
        list(pool.map(signal.raise_signal, [signal.SIGKILL]))
