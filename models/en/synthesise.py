"""Makes the recipe's synthetic speech in FOLDER. It needs flite, click and piper-tts, but not atros.

VOICES is a folder with Piper's en_US-ljspeech-medium, en_US-john-medium and en_GB-cori-high, at any depth.
"""

import json
import subprocess
import wave
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random

import click
from prompts import prompt, transcript

Voice = Callable[[str, Path, Random], None]

# The number of prompts for each voice. Cori takes six times as long to say one as Piper's others do.
_FLITE = {"awb": 500, "rms": 450, "slt": 450, "kal16": 250}
_PIPER = {"en_US-ljspeech-medium": 400, "en_US-john-medium": 400, "en_GB-cori-high": 145}
_MEAN_PITCH = {"awb": 125, "rms": 100, "slt": 175, "kal16": 100}  # Hz


def flite(name: str, text: str, path: Path, rng: Random) -> None:
    stretch = f"duration_stretch={rng.uniform(0.7, 1.25)}"
    pitch = f"int_f0_target_mean={_MEAN_PITCH[name] * rng.uniform(0.8, 1.35)}"
    subprocess.run(["flite", "-voice", name, "--setf", stretch, "--setf", pitch, "-t", text, "-o", path], check=True)


def piper(model: Path) -> Voice:
    import onnxruntime  # type: ignore[import-not-found, import-untyped, unused-ignore]
    from piper import PiperConfig, PiperVoice, SynthesisConfig  # type: ignore[import-not-found, unused-ignore]

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1  # on phrases this short, more threads mostly wait
    config = PiperConfig.from_dict(json.loads(Path(f"{model}.json").read_bytes()))
    voice = PiperVoice(session=onnxruntime.InferenceSession(model, options), config=config)

    def say(text: str, path: Path, rng: Random) -> None:
        manner = SynthesisConfig(length_scale=rng.uniform(0.75, 1.15), noise_scale=rng.uniform(0.5, 0.9))
        with wave.open(str(path), "wb") as file:
            voice.synthesize_wav(text, file, manner)

    return say


def scale_rate(path: Path, factor: float) -> None:
    """A wrong rate in the header moves the formants, as another vocal tract would."""
    with wave.open(str(path)) as file:
        header = file.getparams()
        frames = file.readframes(file.getnframes())
    with wave.open(str(path), "wb") as file:
        file.setparams(header._replace(framerate=int(round(header.framerate * factor, -2))))
        file.writeframes(frames)


def record(name: str, voice: Voice, count: int, folder: Path) -> None:
    """Each recording gets its transcript beside it. That is written last, so it marks the recording as done."""
    (folder / name).mkdir(parents=True, exist_ok=True)
    for number in range(count):
        path = folder / name / f"{number:04}.wav"
        if path.with_suffix(".txt").exists():
            continue
        rng = Random(f"{name} {number}")
        text = prompt(rng)
        voice(text, path, rng)
        scale_rate(path, rng.uniform(0.92, 1.08))
        path.with_suffix(".txt").write_text(transcript(text))
    click.echo(f"{name}: {count} prompts")


@click.command(help=__doc__)
@click.argument("voices", type=click.Path(file_okay=False, path_type=Path))
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
def main(voices: Path, folder: Path) -> None:
    models = {path.stem: path for path in voices.rglob("*.onnx")}
    if missing := sorted(_PIPER.keys() - models.keys()):
        raise click.UsageError(f"{voices} lacks {', '.join(missing)}")
    for name, count in _FLITE.items():
        record(name, partial(flite, name), count, folder)
    for name, count in _PIPER.items():
        record(name, piper(models[name]), count, folder)


if __name__ == "__main__":
    main()
