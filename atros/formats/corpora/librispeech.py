"""LibriSpeech: a folder for each chapter, with SPEAKER-CHAPTER-NUMBER.flac and one SPEAKER-CHAPTER.trans.txt."""

from collections.abc import Iterator
from pathlib import Path

from atros.formats.corpora.corpus import Entry, Tree, audio_by_stem, keyed_lines, read_or_skip
from atros.formats.corpora.manifest import Utterance


def read(tree: Tree) -> Iterator[Entry]:
    for folder, names in tree.items():
        for name in names:
            if name.endswith(".trans.txt"):
                yield from read_or_skip(name, _chapter, folder / name, audio_by_stem(names))


def _chapter(transcripts: Path, audio: dict[str, str]) -> Iterator[Utterance]:
    folder = transcripts.parent
    for name, text in keyed_lines(transcripts):
        yield Utterance(id=name, audio=folder / audio.get(name, f"{name}.flac"), text=text, speaker=name.split("-")[0])
