"""Turns INPUT arguments into recordings."""

import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from atros.base.bundled import locate
from atros.base.errors import AtrosError, blame, require
from atros.formats.corpora.corpus import Utterance
from atros.formats.corpora.manifest import TABLE_SUFFIXES, has_manifest_suffix, read_manifest

if TYPE_CHECKING:
    from atros.base.native import Floats

STANDARD_INPUT = "-"
PIPE_NAME = "<stdin>"  # in errors
PIPED = Utterance(id="stdin")

_BEFORE_JSON = b"\xef\xbb\xbf\xfe\xff\0 \t\r\n"  # byte-order marks and blanks, also in UTF-16
_BINARY = re.compile(rb"[\1-\x08\x0e-\x19]|^NIST")  # zeros may be halves of UTF-16; SPHERE's header is text


class Recording(NamedTuple):
    utterance: Utterance
    audio: Path | BinaryIO | AtrosError  # an error waits here, to be reported in its turn
    raw_rate: int | None = None

    def on_channel(self, channel: int | None) -> "Recording":
        return self._replace(utterance=replace(self.utterance, channel=channel)) if channel else self

    def samples(self, target_rate: int) -> "Floats":
        """The samples of the utterance's span, with a full scale of one, as the library takes them."""
        import numpy as np

        return np.asarray(np.concatenate(list(self.blocks(target_rate))) / 32768, np.float32)

    def blocks(self, target_rate: int) -> "Iterator[Floats]":
        """The same samples, a block at a time, at the scale of 16 bits."""
        from atros.audio import read_blocks
        from atros.audio.pipe import Pipe

        if isinstance(self.audio, AtrosError):
            raise self.audio
        if isinstance(self.audio, Path):
            yield from read_blocks(self.audio, target_rate, self.raw_rate, self.utterance.span, self.utterance.channel)
        else:
            with blame(PIPE_NAME):
                yield Pipe(self.audio, self.raw_rate).read(target_rate, self.utterance.channel)


def gather(sources: Iterable[str], rate: int | None, channel: int | None, transcribed: bool = False) -> list[Recording]:
    """With `transcribed`, a folder is a corpus with texts rather than a set of audio files."""
    recordings = []
    for source in sources:
        try:
            with blame(source or None):
                is_corpus = _is_corpus(source) and (transcribed or not locate(source).is_dir())
                recordings += _from_corpus(source, rate) if is_corpus else _expand(source, rate)
        except AtrosError as error:
            recordings.append(Recording(Utterance(id=Path(source).stem or source), error))
    return [recording.on_channel(channel) for recording in recordings]


def labelled(source: str, rate: int | None, channel: int | None) -> list[Recording]:
    """The recordings of one manifest or corpus. A fault in the manifest itself is raised at once."""
    if _is_corpus(source):
        recordings = _from_corpus(source, rate)
    else:
        recordings = [_recording_of(utterance, rate) for utterance in read_manifest(locate(source))]
    return [recording.on_channel(channel) for recording in recordings]


def standard_input() -> BinaryIO:
    require(sys.stdin and not sys.stdin.isatty(), "nothing is piped in; pipe a WAV file, or name one")
    return sys.stdin.buffer


def is_one_recording(source: str) -> bool:
    """A folder or a manifest is not, since it may hold any number."""
    try:
        return source == STANDARD_INPUT or not (is_manifest(locate(source)) or _is_corpus(source))
    except OSError:
        return True


def _is_corpus(source: str) -> bool:
    """Whether it is in a corpus layout other than our own manifest."""
    if has_manifest_suffix(source, TABLE_SUFFIXES):
        from atros.formats.corpora.common_voice import is_table

        return is_table(locate(source))
    return bool(source) and locate(source).is_dir()


def _from_corpus(source: str, rate: int | None) -> list[Recording]:
    """The entries that cannot be used come last, as failures."""
    from atros.formats.corpora import read_corpus

    utterances, skipped = read_corpus(locate(source))
    failures = [Recording(Utterance(id=name), AtrosError(f"{name}: {cause}", source)) for name, cause in skipped]
    return [_recording_of(utterance, rate) for utterance in utterances] + failures


def _recording_of(utterance: Utterance, rate: int | None) -> Recording:
    if utterance.audio is None:
        cause = "this utterance has no 'audio'; add the path of its recording"
        return Recording(utterance, AtrosError(cause, utterance.manifest, utterance.line))
    if utterance.audio.suffix.lower() == ".raw" and rate is None:
        return Recording(utterance, AtrosError("raw audio does not say its rate; give --rate", utterance.audio))
    return Recording(utterance, utterance.audio, rate)


def _expand(source: str, rate: int | None) -> list[Recording]:
    if source == STANDARD_INPUT:
        return [Recording(PIPED, standard_input(), rate)]
    require(source, "an INPUT is empty; name an audio file, a folder or a manifest")
    path = locate(source)
    if path.is_dir():
        utterances = _in_folder(path)
    else:
        utterances = read_manifest(path) if is_manifest(path) else [Utterance(id=path.stem, audio=path)]
    return [_recording_of(utterance, rate) for utterance in utterances]


def is_manifest(path: Path) -> bool:
    if has_manifest_suffix(path):
        return True
    if path.suffix.lower() == ".raw" or not path.is_file():  # raw audio may start with anything; a pipe is read once
        return False
    with path.open("rb") as file:
        head = file.read(1024).lstrip(_BEFORE_JSON)
    if head.startswith(b"{") or _BINARY.search(head):
        return head.startswith(b"{")
    from atros.formats.corpora.table import has_header

    return has_header(head.replace(b"\0", b"").replace(b"\r", b"\n").decode("latin-1"))


def _in_folder(folder: Path) -> list[Utterance]:
    """Audio at any depth. Hidden files are left out, as macOS puts one beside each file that it copies."""
    from atros.audio import AUDIO_SUFFIXES

    names = [
        name
        for name in sorted(path.relative_to(folder) for path in folder.rglob("*") if not path.is_dir())
        if name.suffix.lower() in {*AUDIO_SUFFIXES, ".raw"} and not any(part[0] == "." for part in name.parts)
    ]
    require(names, "this folder holds no audio files; check the path")
    return [Utterance(id=name.with_suffix("").as_posix(), audio=folder / name) for name in names]
