"""Has a hub model transcribe the recordings that have no transcript (pseudo-labelling)."""

import hashlib
import json
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from atros.audio import read_audio
from atros.audio.samples import FULL_SCALE, levelled
from atros.base import storage
from atros.base.errors import AtrosError, blame
from atros.formats.corpora.corpus import Corpus, Utterance
from atros.formats.corpora.manifest import read_manifest
from atros.hub.models import HubModel
from atros.model import FOR_ANY_LANGUAGE, Model

_LABELS_BETWEEN_SAVES = 20


class Labeller:
    """Labelling is slow, so the labels are kept in a manifest, from which a later run takes them."""

    def __init__(self, name: str, language: str, manifest: Path) -> None:
        model = Model.load(name)
        if not isinstance(model, HubModel):
            raise AtrosError(f"this model cannot write free text; give a hub model, as in {FOR_ANY_LANGUAGE}", name)
        self._model = model
        self._language = language
        self._manifest = manifest
        self._labels = {label.id: label for label in read_manifest(manifest)} if manifest.exists() else {}

    def label(self, utterances: Sequence[Utterance], progress: Callable[[int], object]) -> Corpus:
        corpus = Corpus([], [])
        try:
            for count, utterance in enumerate(utterances, 1):
                try:
                    corpus.utterances.append(replace(utterance, text=self._text(utterance)))
                except AtrosError as error:
                    corpus.skipped.append((utterance.id, str(error)))
                progress(1)
                if count % _LABELS_BETWEEN_SAVES == 0:
                    self._save()
        finally:
            self._save()
        return corpus

    def _text(self, utterance: Utterance) -> str:
        assert utterance.audio
        audio = utterance.audio.resolve()
        with blame(audio):
            status = audio.stat()
        source = audio, utterance.span, utterance.channel, status.st_size, status.st_mtime_ns
        key = hashlib.sha256(repr((source, self._model.name, self._language)).encode()).hexdigest()[:16]
        if key not in self._labels:
            rate = self._model.front_end.sample_rate
            samples = levelled(read_audio(audio, rate, span=utterance.span, channel=utterance.channel))
            heard = self._model.transcribe(samples / np.float32(FULL_SCALE), self._language)
            self._labels[key] = replace(utterance, id=key, audio=audio, text=heard.strip())
        if text := self._labels[key].text:
            return text
        raise AtrosError("its model-made label is empty")

    def _save(self) -> None:
        if self._labels:
            storage.write_lines(self._manifest, list(map(_line, self._labels.values())))


def _line(label: Utterance) -> str:
    start, end = label.span or (0, math.inf)
    times = {name: time for name, time in (("start", start), ("end", end)) if 0 < time < math.inf}
    line = json.dumps({"id": label.id, "audio": str(label.audio), **times, "text": label.text}, ensure_ascii=False)
    return line.encode(errors="backslashreplace").decode()  # a file's name need not be UTF-8
