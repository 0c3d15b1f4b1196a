import json

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

from atros import AtrosError, Model
from atros.cli import program
from atros.formats.corpora import read_corpus
from atros.hub.models import TranscribingModel
from atros.training.labelling import Labeller


class Stopwatch:
    """Writes a word for each half second, and stops the run when its patience ends."""

    def __init__(self):
        self.languages = []
        self.patience = np.inf

    def transcribe(self, samples, language):
        if len(self.languages) >= self.patience:
            raise KeyboardInterrupt
        assert 0.01 < np.abs(samples).max() <= 1
        self.languages.append(language)
        return " zwölf" * (len(samples) // 8000)


@pytest.fixture
def stopwatch(monkeypatch):
    transcriber = Stopwatch()
    monkeypatch.setattr(Model, "load", lambda name: TranscribingModel.of(name, transcriber))
    return transcriber


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "speech").mkdir()
    for name, seconds in ("a", 0.5), ("b", 1), ("short", 0.2):
        record(tmp_path / f"speech/{name}.wav", seconds)
    return tmp_path / "speech"


def record(path, seconds):
    soundfile.write(path, np.random.default_rng(0).uniform(-0.3, 0.3, round(8000 * seconds)), 8000)


def label(corpus, name="hub:a/b"):
    labeller = Labeller(name, "de", corpus.with_name("labels.jsonl"))
    labelled = labeller.label(read_corpus(corpus, untranscribed=True).utterances, int)
    return {one.id: one.text for one in labelled.utterances}, dict(labelled.skipped)


def test_a_recording_that_is_unreadable_or_wordless_is_skipped(stopwatch, folder):
    (folder / "broken.wav").write_bytes(b"RIFF")
    texts, skipped = label(folder)
    assert texts == {"a": "zwölf", "b": "zwölf zwölf"}
    assert skipped.keys() == {"broken", "short"} and "broken.wav" in skipped["broken"]
    assert stopwatch.languages == ["de"] * 3


def test_each_span_has_its_own_label_and_a_text_that_is_known_to_be_empty_gets_none(stopwatch, folder):
    rows = [{"id": "late", "start": 0.4}, {"id": "whole"}, {"id": "silent", "text": ""}]
    manifest = folder.with_name("spans.jsonl")
    manifest.write_text("\n".join(json.dumps(row | {"audio": "speech/b.wav"}) for row in rows))
    assert label(manifest) == label(manifest) == ({"late": "zwölf", "whole": "zwölf zwölf"}, {})


def test_labels_are_made_again_only_for_other_audio_or_another_model(stopwatch, folder):
    stopwatch.patience = 2
    with pytest.raises(KeyboardInterrupt):
        label(folder)
    stopwatch.patience = np.inf
    label(folder)
    assert len(stopwatch.languages) == 3
    record(folder / "a.wav", 1.5)
    assert label(folder)[0]["a"] == "zwölf zwölf zwölf" and len(stopwatch.languages) == 4
    label(folder, "hub:a/c")
    assert len(stopwatch.languages) == 7


def test_a_corrected_label_is_kept(stopwatch, folder):
    label(folder)
    labels = folder.with_name("labels.jsonl")
    labels.write_text(labels.read_text("utf-8").replace("zwölf zwölf", "elf"), "utf-8")
    assert label(folder)[0] == {"a": "zwölf", "b": "elf"}


def test_training_keeps_transcripts_and_reports_the_rest_as_model_labelled(stopwatch, folder):
    (folder / "a.txt").write_text("elf")
    output = folder.with_name("m")
    flags = "--language=de", "--last-stage=mono", "--label-with=hub:a/b", "-j1"
    done = CliRunner().invoke(program, ["train", str(folder), "-o", str(output), *flags], catch_exceptions=False)
    assert "model-labelled    1 of 2 recordings, by hub:a/b" in done.output
    assert "model-labelled<td>1 of 2" in folder.with_name("m.report.html").read_text("utf-8")
    assert len(stopwatch.languages) == 2


def test_only_a_hub_model_labels(tmp_path):
    with pytest.raises(AtrosError, match="cannot write free text"):
        Labeller("en", "en", tmp_path / "labels.jsonl")
