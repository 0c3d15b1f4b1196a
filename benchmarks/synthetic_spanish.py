"""Writes a training corpus of synthetic Spanish: EuTrans training sentences, in espeak-ng voices kept out of tests."""

import json
import re
from pathlib import Path

import click

from atros.formats.corpora.manifest import read_manifest
from benchmarks.commands import DATA, run, spread

TEST_VOICES = ("es", "es-419", "es+m3", "es+f2")
_VARIANTS = ("m1", "m2", "m4", "m5", "m6", "m7", "f1", "f3", "f4", "f5")


def speak(text: str, voice: str, path: Path, words_a_minute: int = 150) -> None:
    # Punctuation that stands by itself may be read out by name.
    run("espeak-ng", "-v", voice, "-s", words_a_minute, "-w", path, re.sub(r"[¿¡] | (?=[,.?!])", "", text))


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    voices = [f"{accent}+{variant}" for variant in _VARIANTS for accent in ("es", "es-419")]
    rows = []
    for index, sentence in enumerate(spread(read_manifest(DATA / "eutrans/train.jsonl"), 400)):
        rows.append({"audio": f"{index}.wav", "text": sentence.text, "speaker": voices[index % len(voices)]})
        speak(sentence.text or "", voices[index % len(voices)], folder / f"{index}.wav", 135 + index % 7 * 6)
    (folder / "synthetic.jsonl").write_text("\n".join(map(json.dumps, rows)))


if __name__ == "__main__":
    main()
