"""libatros and atros-decode on `coffee`: agreement with Python, size, memory and start-up. It needs Linux and glibc."""

import ctypes
import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import click
import numpy as np
import soundfile

from benchmarks.commands import BUILD, build_library
from benchmarks.data import Data, data_option, spread
from benchmarks.report import print_head, print_row

RATE = 16000
STREAMS = 20
ATROS = [sys.executable, "-m", "atros"]
Command = list[str | Path]


class HeapInfo(ctypes.Structure):
    """glibc's `mallinfo2`."""

    _NAMES = "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost"
    _fields_ = tuple((name, ctypes.c_size_t) for name in _NAMES.split())


def lines_of(command: Command, stdin: bytes = b"") -> list[dict[str, Any]]:
    return list(map(json.loads, subprocess.check_output(command, input=stdin).splitlines()))


def agreement(ours: list[dict[str, Any]], theirs: list[dict[str, Any]]) -> str:
    by_id = {line["id"]: line for line in theirs}
    return f"{sum(line == by_id.get(line['id']) for line in ours)} of {max(len(ours), len(theirs))}"


def megabytes(process: subprocess.Popen[bytes], field: str) -> float:
    """Unlike the peak that `wait4` gives, these do not count the memory of the parent."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.findall(rf"{field}:\s*(\d+)", status)[0]) * 1024 / 1e6


def peak_on_files(decode: Command, files: list[Path]) -> float:
    """A last file that never comes keeps the process there to be measured."""
    pipe = subprocess.PIPE
    with subprocess.Popen([*decode, *files, "/dev/stdin"], stdin=pipe, stdout=pipe, stderr=pipe) as process:
        assert process.stdout
        for _ in files:
            process.stdout.readline()
        peak = megabytes(process, "VmHWM")
        process.communicate()
    return peak


def start_up(decode: Command, file: Path) -> tuple[float, float]:
    """The milliseconds of a whole process that decodes one file: of CPU time, and by the clock."""
    started = time.perf_counter()
    process = subprocess.Popen([*decode, file], stdout=subprocess.DEVNULL)
    _, process.returncode, used = os.wait4(process.pid, 0)
    return 1000 * (used.ru_utime + used.ru_stime), 1000 * (time.perf_counter() - started)


def memory_by_hour(decode: Command, orders: list[bytes], hours: int) -> Iterator[tuple[float, float]]:
    """The resident memory of one endless stream, and its peak so far."""
    with subprocess.Popen([*decode, "-"], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
        assert process.stdin
        endless, samples = cycle(orders), 0
        for hour in range(1, hours + 1):
            while samples < hour * 3600 * RATE:
                samples += process.stdin.write(next(endless)) // 2
            yield megabytes(process, "VmRSS"), megabytes(process, "VmHWM")


def heap_of_each_stream(bundle_path: Path, orders: list[bytes]) -> tuple[float, float]:
    """The megabytes allocated for each stream: after silence, and at the most while all hear an order at once."""
    libc, lib = ctypes.CDLL(None), ctypes.CDLL(str(BUILD / "libatros.so"))
    libc.mallinfo2.restype = HeapInfo
    lib.atros_open.restype = lib.atros_stream_new.restype = lib.atros_stream_next.restype = ctypes.c_void_p
    bundle = ctypes.c_void_p(lib.atros_open(bytes(bundle_path), None))
    chunk_bytes = 2 * RATE // 50

    def heap() -> int:
        info = libc.mallinfo2()
        return int(info.uordblks + info.hblkhd)

    def heap_after(chunks: list[bytes]) -> int:
        for stream, chunk in zip(streams, chunks, strict=True):
            lib.atros_stream_feed(stream, chunk, ctypes.c_size_t(len(chunk) // 2), 0)
            while lib.atros_stream_next(stream):
                continue
        return heap()

    before = heap()
    streams = [ctypes.c_void_p(lib.atros_stream_new(bundle, RATE, None, None)) for _ in orders]
    idle = max(heap_after([bytes(chunk_bytes)] * len(orders)) for _ in range(200))
    places = range(0, max(map(len, orders)), chunk_bytes)
    busy = max(heap_after([order[place : place + chunk_bytes] for order in orders]) for place in places)
    for stream in streams:
        lib.atros_stream_free(stream)
    lib.atros_close(bundle)
    return (idle - before) / len(orders) / 1e6, (busy - before) / len(orders) / 1e6


def measure(data: Data, folder: Path, limit: int | None, hours: int) -> None:
    task, bundle = data.task("coffee"), folder / "coffee.bundle"
    subprocess.run([*ATROS, "bundle", task, "-o", bundle], check=True)
    files, orders = [], []
    for order, samples in spread(data.recordings("coffee"), limit):
        files.append(folder / f"{order.id}.wav")
        soundfile.write(files[-1], whole := (samples * 32768).astype(np.int16), RATE)
        orders.append(whole.tobytes())
    in_c: Command = [BUILD / "atros-decode", bundle]
    in_python: Command = [*ATROS, "decode", task, "--json"]

    print_head("Measure", "Result")
    print_row("Library", f"{(BUILD / 'libatros.so').stat().st_size / 1e3:.0f} kB")
    print_row("Bundle", f"{bundle.stat().st_size / 1e6:.2f} MB")
    print_row("Files with Python's JSON", agreement(lines_of([*in_c, *files]), lines_of([*in_python, *files])))
    live = [lines_of([*program, "-", "--rate", str(RATE)], b"".join(orders)) for program in (in_c, in_python)]
    print_row("Utterances of a stream with Python's JSON", agreement(*live))
    peaks = [peak_on_files(in_c, [file]) for file in files]
    within = f"{sum(peak <= 8 for peak in peaks)} of {len(files)} within 8 MB"
    print_row(
        "Peak resident memory, for one file", f"median {median(peaks):.1f} MB, most {max(peaks):.1f} MB, {within}"
    )
    print_row("Peak resident memory, over all the files", f"{peak_on_files(in_c, files):.1f} MB")
    cpu, clock = zip(*(start_up(in_c, file) for file in files), strict=True)
    for name, times in ("CPU time", cpu), ("by the clock", clock):
        print_row(f"Start to first result, {name}", f"median {median(times):.0f} ms, longest {max(times):.0f} ms")
    idle, busy = heap_of_each_stream(bundle, spread(orders, STREAMS))
    print_row("Each further stream", f"{idle:.2f} MB idle, {busy:.2f} MB in speech")
    for hour, (resident, peak) in enumerate(memory_by_hour(in_c, orders, hours), 1):
        print_row(f"One stream after hour {hour}", f"{resident:.2f} MB resident, {peak:.2f} MB at its peak")


@click.command(help=__doc__)
@data_option
@click.option("--limit", type=click.IntRange(1), help="Use only so many orders.")
@click.option("--hours", type=click.IntRange(0), default=10, show_default=True, help="Stream so much audio.")
def main(data: Data, limit: int | None, hours: int) -> None:
    build_library()
    with TemporaryDirectory() as folder:
        measure(data, Path(folder), limit, hours)


if __name__ == "__main__":
    main()
