"""Measures a whole process on one core. It needs Linux."""

import json
import os
import subprocess
import sys
from typing import NamedTuple


class Usage(NamedTuple):
    output: str
    cpu_seconds: float
    peak_megabytes: float


def measure(command: list[str], core: int) -> Usage:
    # A process inherits the peak memory of the one that starts it, so a bare interpreter does the starting.
    launcher = [sys.executable, "-I", "-S", __file__, str(core), *command]
    run = subprocess.run(launcher, stdout=subprocess.PIPE)
    if run.returncode:
        sys.exit(f"this failed: {' '.join(command)}")
    return Usage(*json.loads(run.stdout))


def _launch(core: int, command: list[str]) -> None:
    os.sched_setaffinity(0, {core})
    child = subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8")
    output = child.stdout.read() if child.stdout else ""
    _, status, used = os.wait4(child.pid, 0)
    print(json.dumps(Usage(output, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)))
    sys.exit(status != 0)


if __name__ == "__main__":
    _launch(int(sys.argv[1]), sys.argv[2:])
