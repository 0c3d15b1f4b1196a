"""The server under load, with real WebSocket clients on loopback, and the library alone under the same. It needs Linux.

Each caller gives one coffee order after another in real time, with two seconds of its background between them.
"""

import os
import random
import resource
import select
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from itertools import chain, cycle, islice
from multiprocessing import get_context
from pathlib import Path

import click
import numpy as np

import atros
from benchmarks.callers import Call, Outcomes, Report, Switchboard, call_the_library, outcome_of
from benchmarks.data import Data, data_option
from benchmarks.live import model_option, orders_as_chunks
from benchmarks.noise import RATE
from benchmarks.report import print_head, print_row

_TARGET = 0.1  # all are in seconds
_LONGEST_START = 120
_LONGEST_STOP = 20


@click.command(help=__doc__)
@click.option("--streams", "count", type=click.IntRange(1, 5000), default=500)
@click.option("--seconds", type=click.IntRange(1, 600), default=60, help="The length of each call.")
@click.option("--ramp", type=click.IntRange(0, 600), default=10, help="The calls begin within so many seconds.")
@click.option("--chunk-ms", "chunks_ms", type=click.Choice([20, 40, 100, 200]), multiple=True, default=[20, 100])
@click.option("--workers", type=click.IntRange(1, 64), default=2)
@click.option("--max-load", type=int, help="For the server. With 1000, it refuses nobody.")
@click.option("--library/--no-library", default=True, help="Also feed the library alone, in as many processes.")
@data_option
@model_option
def main(
    data: Data,
    model: str | None,
    count: int,
    seconds: int,
    ramp: int,
    chunks_ms: Sequence[int],
    workers: int,
    max_load: int | None,
    library: bool,
) -> None:
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    options = [data.task("coffee"), f"--workers={workers}", f"--max-streams={count}"]
    options += [f"--{name}={value}" for name, value in [("model", model), ("max-load", max_load)] if value]
    coffee = atros.Recognizer(data.task("coffee"), model)
    print_head(
        *("Through", "Chunk", "Streams", "Refused", "Same as alone", "Finals", "Within 100 ms"),
        *("Delay: median, 99th percentile, most", "CPU for a second of audio", "Cores", "Clients' cores", "Memory"),
    )
    for chunk_ms in chunks_ms:
        calls = _calls(coffee, orders_as_chunks(data, RATE * chunk_ms // 1000), count, 1000 * seconds // chunk_ms, ramp)
        with _serving(options) as (port, server):
            switchboard = Switchboard(port, calls, chunk_ms / 1000)
            server_cpu, own_cpu = _cpu_seconds(server), time.process_time()
            switchboard.run()
            server_cpu, own_cpu = _cpu_seconds(server) - server_cpu, time.process_time() - own_cpu
            memory = f"{_megabytes(server):.0f} MB"
            reports = switchboard.reports()
        print_row("Server", f"{chunk_ms} ms", *_cells(reports, server_cpu, seconds), f"{own_cpu / seconds:.2f}", memory)
        if library:
            reports, cpu = _through_the_library(coffee, calls, chunk_ms / 1000, workers)
            print_row("Library", f"{chunk_ms} ms", *_cells(reports, cpu, seconds), "", "")


def _calls(coffee: atros.Recognizer, orders: list[list[bytes]], count: int, length: int, ramp: int) -> list[Call]:
    """Each begins with another order. If there are more calls than orders, some say the same at different times."""
    talks = []
    for first in range(min(count, len(orders))):
        turns = (orders[(first + 25 * turn) % len(orders)] for turn in range(length))
        chunks = list(islice(chain.from_iterable(turns), length))
        stream = coffee.stream(RATE)
        alone: Outcomes = {n: outcome for n, chunk in enumerate(chunks) if (outcome := outcome_of(stream.feed(chunk)))}
        talks.append((chunks, alone))
    rng = random.Random(0)
    return [Call(chunks, alone, rng.uniform(0, ramp)) for chunks, alone in islice(cycle(talks), count)]


@contextmanager
def _serving(options: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Gives the port and the process id."""
    command = [sys.executable, "-m", "atros", "serve", *options, "--port=0", "--drain-timeout=1"]
    environment = {name: value for name, value in os.environ.items() if name != "ATROS_TOKEN"}
    with subprocess.Popen(command, stderr=subprocess.PIPE, bufsize=0, env=environment) as server:
        assert server.stderr
        try:
            said = b""
            deadline = time.monotonic() + _LONGEST_START
            while b"serving " not in said:
                is_ready = select.select([server.stderr], [], [], max(deadline - time.monotonic(), 0))[0]
                if not is_ready or not (line := server.stderr.readline()):
                    raise click.ClickException(f"the server did not start: {said.decode()}")
                said += line
            yield int(said.rpartition(b":")[2]), server.pid
        finally:
            server.terminate()
            try:
                click.echo(server.communicate(timeout=_LONGEST_STOP)[1], err=True, nl=False)
            finally:
                server.kill()


def _processes(server: int) -> list[Path]:
    children = Path(f"/proc/{server}/task/{server}/children").read_text().split()
    return [Path(f"/proc/{process}") for process in (server, *children)]


def _cpu_seconds(server: int) -> float:
    """In user code and in the kernel."""
    fields = [(process / "stat").read_text().rpartition(")")[2].split() for process in _processes(server)]
    return sum(int(each[11]) + int(each[12]) for each in fields) / os.sysconf("SC_CLK_TCK")


def _megabytes(server: int) -> float:
    """A page that the processes share counts once."""
    sums = [(process / "smaps_rollup").read_text() for process in _processes(server)]
    return sum(int(text.partition("Pss:")[2].split()[0]) for text in sums) * 1024 / 1e6


_inherited: tuple[atros.Recognizer, Sequence[Call]]  # by the forks, since a recognizer cannot be sent


def _through_the_library(
    coffee: atros.Recognizer, calls: Sequence[Call], chunk_seconds: float, workers: int
) -> tuple[list[Report], float]:
    global _inherited
    _inherited = coffee, calls
    workers = min(workers, len(calls))
    with ProcessPoolExecutor(workers, get_context("fork")) as pool:
        jobs = [pool.submit(_feed_share, slice(worker, None, workers), chunk_seconds) for worker in range(workers)]
        shares = [job.result() for job in jobs]
    return [report for reports, _ in shares for report in reports], sum(cpu for _, cpu in shares)


def _feed_share(share: slice, chunk_seconds: float) -> tuple[list[Report], float]:
    coffee, calls = _inherited
    started = time.process_time()
    return call_the_library(coffee, calls[share], chunk_seconds), time.process_time() - started


def _cells(reports: Sequence[Report], cpu: float, seconds: int) -> list[object]:
    """Cores are those in use while all the calls are open. A final that never came counts as late."""
    served = [report for report in reports if not report.refusal]
    delays = np.array([delay for report in served for delay in report.delays])
    if not len(delays):
        raise click.ClickException("no order was finished; give more --seconds")
    delay = "{:.0f}, {:.0f}, {:.0f} ms".format(*1000 * np.percentile(delays, [50, 99, 100], method="higher"))
    counts = len(reports), len(reports) - len(served), sum(report.is_same for report in served), len(delays)
    cost = f"{1000 * cpu / seconds / len(served):.2f} ms"
    return [*counts, f"{np.mean(delays <= _TARGET):.1%}", delay, cost, f"{cpu / seconds:.2f}"]


if __name__ == "__main__":
    main()
