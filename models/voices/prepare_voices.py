"""Writes to WORK the cepstra of each CORPUS's speakers, clean and augmented. README.md lists the sources."""

import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np
import soxr

from atros.acoustic.speaker_model import FRONT_END
from atros.audio.samples import levelled
from atros.base import storage
from atros.base.native import Floats, Halves, Ints
from atros.formats.corpora import read_corpus
from atros.formats.corpora.corpus import Utterance
from atros.training.neural.augment import HOP, Augmenter
from atros.training.neural.distortions import over_a_telephone, read_noises
from atros.training.neural.examples import RATE, read_recording

_TEST_SPEAKERS = {"84", "174", "1462", "2035", "2428", "3000", "5338", "6241"}  # of dev-clean: the `read` benchmark
_HELD_OUT, _HELD_OUT_OF_LIBRISPEECH = 15, 35  # percent of the speakers; only LibriSpeech has several sessions of each
_FEWEST, _MOST, _MOST_HELD_OUT = 3, 36, 16  # recordings of a speaker
_LONGEST = 6 * RATE  # of a recording to train on
_SPEEDS = 0.9, 1.1  # a voice at another speed counts as another speaker
_PATH = click.Path(path_type=Path)


@dataclass(frozen=True)
class Recordings:
    cepstra: Halves
    ends: Ints
    speakers: tuple[str, ...]
    sessions: tuple[str, ...]

    def __iter__(self) -> Iterator[Floats]:
        return (part.astype(np.float32) for part in np.split(self.cepstra, self.ends[:-1]))

    @staticmethod
    def load(path: Path) -> "Recordings":
        return storage.load(Recordings, path, "set of recordings", 1)


def save(path: Path, recordings: Iterator[tuple[str, str, Floats]]) -> None:
    rows = [
        (who, session, FRONT_END.raw_cepstra(levelled(samples)).astype(np.float16))
        for who, session, samples in recordings
    ]
    speakers, sessions, cepstra = zip(*rows, strict=True)
    ends = np.cumsum([len(part) for part in cepstra], dtype=np.int32)
    storage.save(Recordings(np.concatenate(cepstra), ends, speakers, sessions), path, "set of recordings", 1)
    click.echo(f"{path.name}: {len(set(speakers))} speakers, {len(rows)} recordings, {ends[-1] / 360_000:.1f} hours")


def divided(corpora: Sequence[Path]) -> tuple[list[Utterance], list[Utterance]]:
    """The recordings to train on, and those of the held-out speakers, who are chosen by their names alone."""
    by_speaker = defaultdict(list)
    for corpus in corpora:
        for utterance in read_corpus(corpus).utterances:
            by_speaker[utterance.speaker].append(utterance)
    training: list[Utterance] = []
    held_out: list[Utterance] = []
    for speaker, own in by_speaker.items():
        if speaker is None or speaker in _TEST_SPEAKERS or len(own) < _FEWEST:
            continue
        share = _HELD_OUT_OF_LIBRISPEECH if _session(own[0]) != own[0].id else _HELD_OUT
        part, most = (held_out, _MOST_HELD_OUT) if zlib.crc32(speaker.encode()) % 100 < share else (training, _MOST)
        part += [own[place] for place in np.linspace(0, len(own) - 1, min(most, len(own))).astype(int)]
    return training, held_out


def _session(utterance: Utterance) -> str:
    """LibriSpeech's chapter. In the other corpora each recording stands for itself."""
    return utterance.id.rsplit("-", 1)[0]


def _read(utterance: Utterance) -> Floats:
    assert utterance.audio
    return read_recording(utterance.audio, utterance.span).astype(np.float32)


def _augmented(samples: Floats, augmenter: Augmenter) -> Floats:
    while True:
        changed, is_speech = augmenter(samples, np.ones(len(samples) // HOP, np.int16))
        if is_speech.any():  # it sometimes gives noise alone
            return changed


def _copies(utterances: Sequence[Utterance], augmenter: Augmenter) -> Iterator[tuple[str, str, Floats]]:
    for number, utterance in enumerate(utterances):
        speaker, session = str(utterance.speaker), _session(utterance)
        samples = _read(utterance)[:_LONGEST]
        yield speaker, session, samples
        yield speaker, session, _augmented(samples, augmenter)
        for turn, speed in enumerate(_SPEEDS, number):
            changed = soxr.resample(samples, round(RATE * speed), RATE, "MQ")
            yield f"{speaker} at {speed}", session, _augmented(changed, augmenter) if turn % 2 else changed


@click.command(help=__doc__)
@click.argument("work", type=_PATH)
@click.argument("corpora", metavar="CORPUS...", type=_PATH, nargs=-1, required=True)
@click.option("--noise", type=_PATH, multiple=True, required=True, help="A folder of noises. It can be repeated.")
def main(work: Path, corpora: Sequence[Path], noise: Sequence[Path]) -> None:
    work.mkdir(parents=True, exist_ok=True)
    training, held_out = divided(corpora)
    rng = np.random.default_rng(0)
    augmenter = Augmenter(rng, 0, lambda: _read(training[rng.integers(len(training))]), read_noises(noise), speeds=[1])
    save(work / "training", _copies(training, augmenter))
    recordings = [(str(utterance.speaker), _session(utterance), _read(utterance)) for utterance in held_out]
    conditions: dict[str, Callable[[Floats], Floats]] = {
        "clean": lambda samples: samples,
        "telephone": lambda samples: over_a_telephone(samples, "ULAW", 200),
        "augmented": lambda samples: _augmented(samples, augmenter),
    }
    for name, change in conditions.items():
        save(work / name, ((speaker, session, change(samples)) for speaker, session, samples in recordings))


if __name__ == "__main__":
    main()
