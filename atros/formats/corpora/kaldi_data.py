"""Kaldi data directories: wav.scp and text, and perhaps utt2spk and segments. No command in wav.scp is ever run."""

import math
from collections.abc import Iterator
from pathlib import Path

from atros.base.errors import AtrosError, require
from atros.formats.corpora.corpus import Entry, Utterance, is_there, keyed_lines, read_or_skip
from atros.formats.corpora.kaldi_commands import source_of


def read(folder: Path) -> Iterator[Entry]:
    require((folder / "text").exists(), "this Kaldi data directory has no file 'text'; add the transcripts")
    directory = _Directory(folder)
    for name in directory.texts | (directory.segments or directory.recordings):
        yield from read_or_skip(name, directory.utterance, name)


class _Directory:
    def __init__(self, folder: Path) -> None:
        self.repeated: dict[str, str] = {}
        self.recordings = self._table(folder / "wav.scp")
        self.texts = self._table(folder / "text")
        self.speakers = self._table(folder / "utt2spk")
        self.segments = self._table(folder / "segments")
        # Paths start from wherever the recipe ran, which is most often two folders up.
        self.bases = [folder, *folder.resolve().parents[:3], Path()]

    def utterance(self, name: str) -> Utterance:
        require(not self.segments or name in self.segments, "it is not in 'segments'")
        recording, span = _segment(self.segments[name]) if self.segments else (name, None)
        for key in (name, recording):
            require(key not in self.repeated, f"{key} has lines that disagree in '{self.repeated.get(key)}'; keep one")
        require(self.recordings.get(recording), f"{recording} is not in 'wav.scp'")
        source = source_of(self.recordings[recording])
        file, channel, span = source.cut(*span) if span else source
        audio = next(filter(is_there, (base / file for base in self.bases)), Path(file))
        speaker = self.speakers.get(name) or None
        return Utterance(id=name, audio=audio, span=span, channel=channel, text=self.texts.get(name), speaker=speaker)

    def _table(self, path: Path) -> dict[str, str]:
        table: dict[str, str] = {}
        for key, value in keyed_lines(path) if path.exists() else ():
            if table.setdefault(key, value) != value:
                self.repeated[key] = path.name
        return table


def _segment(line: str) -> tuple[str, tuple[float, float]]:
    try:
        recording, *times = line.split()
        start, end = map(float, times)
    except ValueError as error:
        raise AtrosError(f"its segment is {line!r}; write a recording, a start and an end") from error
    end = math.inf if end == -1 else end
    require(0 <= start < end, f"its segment runs from {start:g} to {end:g} s; correct the times")
    return recording, (start, end)
