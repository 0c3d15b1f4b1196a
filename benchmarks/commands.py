"""Runs atros and its peers as their users do, and times them."""

import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import soundfile

import atros
from atros.evaluation.error_rates import Trial, word_error_rate
from atros.formats.corpora.corpus import Utterance
from benchmarks.coffee import orders_right
from benchmarks.data import Data, T, write_manifest
from benchmarks.process import measure

HERE = Path(__file__).resolve().parent
BUILD = HERE.parent / "build/library"
MODELS = "en", "sphinx-en-us"

_FSG = {"fsg": "coffee/coffee.fsg", "bestpath": False}  # PocketSphinx's fastest form of this grammar
_JSGF = {"jsgf": "commands/commands.gram"}
# PocketSphinx's configurations for each set.
PEERS: dict[str, dict[str, dict[str, Any]]] = {
    "coffee": {"fsg": _FSG, "fsg-wide": _FSG | {"beam": 1e-80, "pbeam": 1e-80, "wbeam": 1e-60}},
    "read": {"one-pass": {"fwdflat": False, "bestpath": False}, "three-pass": {}},
    "commands": {"jsgf": _JSGF | {"bestpath": False}, "jsgf-bestpath": _JSGF},
}


class Run(NamedTuple):
    trials: list[Trial]
    cpu_seconds: float
    peak_megabytes: float

    @property
    def real_time_factor(self) -> float:
        return self.cpu_seconds / sum(result.duration for _, result in self.trials)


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


def prepare_timing() -> int:
    """Has processes start as they do for users, and returns the core to run them on."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # both engines read audio through NumPy
    compileall.compile_dir(Path(atros.__file__).parent, quiet=2)  # as pip has done for PocketSphinx
    return max(os.sched_getaffinity(0))


def our_command(task: object, model: str, changes: Sequence[str] = ()) -> list[str]:
    """Like `peer_command`, it lacks only its manifest."""
    options = ["--json", f"--model={model}", *(f"--set={change}" for change in changes)]
    return [sys.executable, "-m", "atros", "decode", *options, str(task)]


def build_library() -> None:
    run("cmake", "-S", HERE.parent / "c_kernels", "-B", BUILD)
    run("cmake", "--build", BUILD, "--parallel", os.cpu_count() or 1)


def native_command(task: object, model: str, changes: Sequence[str] = ()) -> list[str]:
    """It lacks only its WAV files."""
    build_library()
    bundle = BUILD / "benchmark.bundle"
    run_atros("bundle", task, "-o", bundle, f"--model={model}", *(f"--set={change}" for change in changes))
    return [str(BUILD / "atros-decode"), str(bundle)]


def whisper_command() -> list[str]:
    from atros.hub.repository import Repository
    from atros.hub.whisper_conversion import runnable_folder

    folder = runnable_folder(Repository.on_the_hub("openai/whisper-tiny"))
    return [sys.executable, str(HERE / "whisper_peer.py"), str(folder)]


def peer_command(data: Data, config: dict[str, Any]) -> list[str]:
    grammars = {kind: str(data.path(config[kind])) for kind in ("fsg", "jsgf") if kind in config}
    return [sys.executable, str(HERE / "pocketsphinx_peer.py"), json.dumps(config | grammars)]


def run_on(command: list[str], utterances: list[Utterance], core: int) -> Run:
    for recording in filter(None, (utterance.audio for utterance in utterances)):
        recording.read_bytes()  # so that the first engine does not fetch it from the disk for the others
    with tempfile.TemporaryDirectory() as folder:
        if Path(command[0]).parent == BUILD:
            inputs = [_as_wav(one, Path(folder, f"{place}.wav")) for place, one in enumerate(utterances)]
        else:
            inputs = [write_manifest(Path(folder, "set.jsonl"), utterances)]
        usage = measure([*command, *map(str, inputs)], core)
    trials = []
    for utterance, found in zip(utterances, map(json.loads, usage.output.splitlines()), strict=True):
        accepted = found["accepted"]
        result = atros.Result(text=found["text"], accepted=accepted, complete=accepted, duration=found["duration"])
        trials.append(Trial(utterance, result))
    return Run(trials, usage.cpu_seconds, usage.peak_megabytes)


def _as_wav(utterance: Utterance, path: Path) -> Path:
    soundfile.write(path, *soundfile.read(utterance.audio, dtype="int16"))
    return path


def timed(work: Callable[..., T], *arguments: object, **options: object) -> tuple[T, float]:
    """What the call gives, and the CPU seconds that it takes."""
    started = time.process_time()
    found = work(*arguments, **options)
    return found, time.process_time() - started


def error_rate(name: str, trials: Sequence[Trial]) -> float:
    """For `coffee`, the share of orders that are wrong or refused. For any other set, the WER."""
    return 1 - orders_right(trials) if name == "coffee" else word_error_rate(trials)["wer"]
