"""What the benchmarks share: the data folder, running atros as its users do, and printing tables."""

import compileall
import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

import atros
from atros.formats.corpora.corpus import Utterance

T = TypeVar("T")

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def prepare_timing() -> int:
    """Moves to the data, has processes start as they do for users, and returns the core to run them on."""
    os.chdir(DATA)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # both engines read audio through NumPy
    compileall.compile_dir(Path(atros.__file__).parent, quiet=2)  # as pip has done for the peers
    return max(os.sched_getaffinity(0))


def run(*command: object) -> str:
    try:
        return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(str(error))


def run_atros(*arguments: object) -> str:
    return run(sys.executable, "-m", "atros", *arguments)


def evaluate(*arguments: object) -> Any:
    """The figures of `atros eval`."""
    return json.loads(run_atros("eval", "--json", *arguments))


def spread(items: Sequence[T], limit: int | None) -> list[T]:
    """Sets are sorted by speaker or word, so their first few are no fair sample."""
    count = min(limit or len(items), len(items))
    return [items[step * len(items) // count] for step in range(count)]


def write_manifest(path: Path, utterances: Sequence[Utterance]) -> Path:
    rows = ({"audio": str(u.audio and u.audio.resolve()), "text": u.text, "speaker": u.speaker} for u in utterances)
    path.write_text("\n".join(map(json.dumps, rows)))
    return path


def print_head(*columns: str) -> None:
    click.echo()
    print_row(*columns)
    print_row(*["---"] * len(columns))


def print_row(*cells: object) -> None:
    click.echo(f"| {' | '.join(map(str, cells))} |")
