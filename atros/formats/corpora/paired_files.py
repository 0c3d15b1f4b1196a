"""Audio files at any depth, each with its transcript in a .txt or .lab file of the same name."""

import os
from pathlib import Path

from atros.base.text import read_text
from atros.formats.corpora.corpus import Entry, Tree, audio_by_stem, read_or_skip
from atros.formats.corpora.manifest import Utterance


def read(root: Path, tree: Tree) -> list[Entry]:
    """Nothing, if no recording has a transcript. Where there are several folders, each is a speaker."""
    recordings = {folder: audio for folder, names in tree.items() if (audio := audio_by_stem(names))}
    entries: list[Entry] = []
    has_pairs = False
    for folder, audio in recordings.items():
        texts = {
            stem: stem + end for stem, end in map(os.path.splitext, tree[folder]) if end.lower() in (".txt", ".lab")
        }
        place = "/".join(folder.relative_to(root).parts)
        speaker = place if place and len(recordings) > 1 else None
        for stem, file in audio.items():
            name = f"{place}/{stem}" if place else stem
            if stem in texts:
                has_pairs = True
                entries += read_or_skip(name, _pair, name, folder / file, folder / texts[stem], speaker)
            else:
                entries.append((name, "it has no .txt or .lab file beside it"))
    return entries if has_pairs else []


def _pair(name: str, audio: Path, transcript: Path, speaker: str | None) -> Utterance:
    rows = [fields for line in read_text(transcript).split("\n") if (fields := line.split())]
    # HTK's labels and TIMIT's sentences follow a start and an end, in units so small that the end is a long number.
    if all(len(row) > 2 and row[0].isdecimal() and row[1].isdecimal() and len(row[1]) > 4 for row in rows):
        rows = [row[2:] for row in rows]
    return Utterance(id=name, audio=audio, text=" ".join(word for row in rows for word in row), speaker=speaker)
