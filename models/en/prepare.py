"""Lays out in WORK what recipe.py trains on. START is the network that aligns the speech. README.md lists the sources.

What is already in WORK is kept, so it can be stopped and run again.
"""

import json
import shutil
from collections.abc import Sequence
from pathlib import Path

import click
import soundfile
import sounds
from corpora import KINDS, align, read_speech, speaker_groups

from atros import Model
from atros.formats.corpora.corpus import Utterance
from atros.training.neural.examples import RATE, read_recording

Sources = Sequence[tuple[str, Path]]

_UTTERANCES_PER_SHARD = 500
_NOISES = {"esc10": sounds.esc10, "cc-sounds": sounds.cc_sounds, "blanket": sounds.blanket, "sonic-pi": sounds.sonic_pi}
_PATH = click.Path(path_type=Path)


def prepare_speech(work: Path, kind: str, paths: Sequence[Path], model: Model) -> None:
    parts = [read_speech(kind, path) for path in paths]
    training = [utterance for part, _ in parts for utterance in part]
    held_out = [utterance for _, part in parts for utterance in part]
    if held_out:
        write_manifest(_folder(work, "held-out") / f"{kind}.jsonl", held_out)
        groups = {speaker: found for path in paths for speaker, found in speaker_groups(kind, path).items()}
        (work / "held-out" / f"{kind}.groups").write_text(json.dumps(groups))
    for first in range(0, len(training), _UTTERANCES_PER_SHARD):
        path = _folder(work, "speech", kind) / f"{first:05}"
        if not path.exists():
            align(training[first : first + _UTTERANCES_PER_SHARD], model, KINDS[kind].dropped).save(path)
    click.echo(f"{kind}: {len(training)} utterances, and {len(held_out)} held out")


def prepare_noise(work: Path, name: str, source: Path) -> None:
    if not (paths := _NOISES[name](source)):
        raise click.UsageError(f"{source} has none of the sounds of {name}")
    for number, path in enumerate(paths):
        soundfile.write(_folder(work, "noise", name) / f"{number:03}.wav", read_recording(path, None), RATE)
    click.echo(f"{name}: {len(paths)} sounds")


def prepare_rooms(work: Path, source: Path) -> None:
    training, held_out = sounds.mit_rooms(source)
    if not training:
        raise click.UsageError(f"{source} has none of the MIT survey's responses")
    for path in training:
        shutil.copyfile(path, _folder(work, "rooms") / path.name)
    for path in held_out:
        shutil.copyfile(path, _folder(work, "held-out", "rooms") / path.name)
    click.echo(f"rooms: {len(training)}, and {len(held_out)} held out")


def write_manifest(path: Path, utterances: Sequence[Utterance]) -> None:
    rows = ({"audio": str(u.audio and u.audio.resolve()), "text": u.text, "speaker": u.speaker} for u in utterances)
    path.write_text("".join(f"{json.dumps(row)}\n" for row in rows))


def _folder(work: Path, *names: str) -> Path:
    folder = work.joinpath(*names)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@click.command(help=__doc__)
@click.argument("work", type=_PATH)
@click.argument("start")
@click.option("--speech", type=(click.Choice(list(KINDS)), _PATH), multiple=True, help="A corpus, after its kind.")
@click.option("--noise", type=(click.Choice(list(_NOISES)), _PATH), multiple=True, help="A folder, after its name.")
@click.option("--rooms", type=_PATH, help="A folder with the responses of the MIT survey.")
def main(work: Path, start: str, speech: Sources, noise: Sources, rooms: Path | None) -> None:
    model = Model.load(start)
    if rooms:
        prepare_rooms(work, rooms)
    for name, source in noise:
        prepare_noise(work, name, source)
    for kind in dict(speech):
        prepare_speech(work, kind, [path for other, path in speech if other == kind], model)


if __name__ == "__main__":
    main()
