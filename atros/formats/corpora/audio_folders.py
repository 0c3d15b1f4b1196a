"""Folders of audio with transcripts: one for each chapter, as in LibriSpeech, or one beside each recording."""

import os
from collections.abc import Container, Iterator
from pathlib import Path

from atros.audio import AUDIO_SUFFIXES
from atros.base.text import read_text
from atros.formats.corpora.corpus import Entry, Utterance, keyed_lines, read_or_skip

_Tree = dict[Path, list[str]]  # folders with the names of their files


def read(root: Path, untranscribed: bool = False) -> list[Entry]:
    """The list is empty if no transcript is found, unless `untranscribed` recordings are wanted too."""
    tree = _list_tree(root)
    return list(_librispeech(tree)) or _paired_files(root, tree, untranscribed)


def _librispeech(tree: _Tree) -> Iterator[Entry]:
    """A chapter's folder has SPEAKER-CHAPTER-NUMBER.flac files and one SPEAKER-CHAPTER.trans.txt."""
    for folder, names in tree.items():
        for name in names:
            if name.endswith(".trans.txt"):
                yield from read_or_skip(name, _chapter, folder / name, _by_stem(names, AUDIO_SUFFIXES))


def _chapter(transcripts: Path, audio: dict[str, str]) -> Iterator[Utterance]:
    folder = transcripts.parent
    for name, text in keyed_lines(transcripts):
        yield Utterance(id=name, audio=folder / audio.get(name, f"{name}.flac"), text=text, speaker=name.split("-")[0])


def _paired_files(root: Path, tree: _Tree, untranscribed: bool) -> list[Entry]:
    """Each recording has a .txt or .lab file of the same name. If there are several folders, each is a speaker."""
    recordings = {folder: audio for folder, names in tree.items() if (audio := _by_stem(names, AUDIO_SUFFIXES))}
    entries: list[Entry] = []
    has_pairs = False
    for folder, audio in recordings.items():
        texts = _by_stem(tree[folder], (".txt", ".lab"))
        prefix = "/".join(folder.relative_to(root).parts)
        speaker = prefix if prefix and len(recordings) > 1 else None
        for stem, file in audio.items():
            name = f"{prefix}/{stem}" if prefix else stem
            if stem in texts:
                has_pairs = True
                entries += read_or_skip(name, _pair, name, folder / file, folder / texts[stem], speaker)
            elif untranscribed:
                entries.append(Utterance(id=name, audio=folder / file, speaker=speaker))
            else:
                entries.append((name, "it has no .txt or .lab file beside it"))
    return entries if has_pairs or untranscribed else []


def _pair(name: str, audio: Path, transcript: Path, speaker: str | None) -> Utterance:
    rows = [fields for line in read_text(transcript).split("\n") if (fields := line.split())]
    # HTK's labels and TIMIT's sentences follow a start and an end, in units so small that the end is a long number.
    if all(len(row) > 2 and row[0].isdecimal() and row[1].isdecimal() and len(row[1]) > 4 for row in rows):
        rows = [row[2:] for row in rows]
    return Utterance(id=name, audio=audio, text=" ".join(word for row in rows for word in row), speaker=speaker)


def _list_tree(root: Path) -> _Tree:
    """Corpora are often put together from links, so these are followed, but each folder is listed once."""
    tree = {}
    seen = set()
    for folder, children, names in os.walk(root, followlinks=True):
        real = os.path.realpath(folder)
        if real in seen:
            children.clear()
            continue
        seen.add(real)
        children[:] = _visible(children)
        tree[Path(folder)] = _visible(names)
    return tree


def _visible(names: list[str]) -> list[str]:
    return sorted(name for name in names if name[0] != ".")


def _by_stem(names: list[str], suffixes: Container[str]) -> dict[str, str]:
    """One file for each stem, as a converted copy often lies beside its original."""
    return {stem: stem + end for stem, end in map(os.path.splitext, names) if end.lower() in suffixes}
