"""Transcribed speech in any of the usual layouts, told apart by what is there."""

from collections.abc import Iterable
from pathlib import Path

from atros.base.errors import StrPath, blame, require
from atros.formats.corpora.corpus import Corpus, Entry, Utterance, is_there

_UNKNOWN = (
    "this folder holds no transcribed speech; give a manifest, a Kaldi data directory, "
    "a LibriSpeech or Common Voice folder, or audio files with a .txt or .lab file beside each. "
    "With --label-with, atros train lets a hub model transcribe bare recordings"
)


def read_corpus(path: StrPath, untranscribed: bool = False) -> Corpus:
    """Each utterance has an audio file that exists. Only with `untranscribed` may it lack a text. No audio is read."""
    corpus = Corpus([], [])
    with blame(path):
        for found in _entries(Path(path), untranscribed):
            entry = _checked(found, untranscribed)
            if isinstance(entry, Utterance):
                corpus.utterances.append(entry)
            else:
                corpus.skipped.append(entry)
        require(corpus.utterances or corpus.skipped, "this corpus lists no utterances; check the path")
    return corpus


def _entries(path: Path, untranscribed: bool) -> Iterable[Entry]:
    # These are imported late, since everything that uses `Utterance` loads this module.
    from atros.formats.corpora import audio_folders, common_voice, kaldi_data, manifest

    if not path.is_dir():
        return common_voice.read(path) if common_voice.is_table(path) else manifest.manifest_entries(path)
    if (path / "wav.scp").exists():
        return kaldi_data.read(path)
    if table := common_voice.best_table(path):
        return common_voice.read(table, for_training=True)
    entries = audio_folders.read(path, untranscribed)
    require(entries, _UNKNOWN)
    return entries


def _checked(entry: Entry, untranscribed: bool) -> Entry:
    if not isinstance(entry, Utterance):
        return entry
    if not (entry.text or (untranscribed and entry.text is None)):
        return entry.id, "it has no transcript"
    if entry.audio is None:
        return entry.id, "it has no audio"
    return entry if is_there(entry.audio) else (entry.id, f"there is no file {entry.audio}")
