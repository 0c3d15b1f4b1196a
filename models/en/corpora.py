"""The speech that the recipe learns from: each corpus's weight, its held-out speakers, and its forced alignment."""

import csv
import re
import zlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from variants import with_variants

from atros import Model
from atros.formats.corpora import read_corpus
from atros.formats.corpora.corpus import Utterance
from atros.training.neural.examples import Examples, TdnnAcoustics, outputs_of, read_recording
from atros.training.transcripts import pronounce


class Kind(NamedTuple):
    weight: float  # the sampling weight of its recordings
    dropped: float  # the share of its transcripts that is taken to be wrong
    held_out: float  # the share of its speakers


KINDS = {
    "librispeech": Kind(weight=1, dropped=0, held_out=0),
    "common-voice": Kind(weight=1.2, dropped=0.03, held_out=0.1),
    "speechocean": Kind(weight=0.6, dropped=0.1, held_out=0.1),  # learners often say something else
    "kathleen": Kind(weight=0.6, dropped=0.01, held_out=0),  # one voice
    "an4": Kind(weight=5, dropped=0, held_out=0.1),  # the only real spelling
    "synthetic": Kind(weight=2.5, dropped=0.04, held_out=0),
}

_AGES = dict.fromkeys(["teens", "twenties"], "under 30") | dict.fromkeys(["thirties", "fourties"], "30 to 49")
_AGES |= dict.fromkeys(["fifties", "sixties", "seventies", "eighties", "nineties"], "50 and over")
_TEST_SPEAKERS = {"84", "174", "1462", "2035", "2428", "3000", "5338", "6241"}  # of dev-clean: the `read` benchmark


def read_speech(kind: str, path: Path) -> tuple[list[Utterance], list[Utterance]]:
    """The utterances to train on, and those of the held-out speakers."""
    utterances = read_corpus(path).utterances
    if kind == "librispeech":
        utterances = [u for u in utterances if u.speaker not in _TEST_SPEAKERS]
    if kind == "an4":  # its "a" is never the article
        utterances = [replace(u, text=re.sub(r"\ba\b", "a.", u.text or "")) for u in utterances]
    share = KINDS[kind].held_out
    return [u for u in utterances if not _is_held_out(u, share)], [u for u in utterances if _is_held_out(u, share)]


def speaker_groups(kind: str, path: Path) -> dict[str, list[str]]:
    """Each speaker's sex, age and accent, as far as the corpus says."""
    if kind == "an4":
        return {str(u.speaker): [f"sex: {str(u.speaker)[0]}"] for u in read_corpus(path).utterances}
    if kind == "speechocean":
        sexes, ages = (
            dict(map(str.split, (path / name).read_text().splitlines())) for name in ("spk2gender", "spk2age")
        )
        return {one: [f"sex: {sexes[one]}", f"age: {'child' if int(ages[one]) < 16 else 'adult'}"] for one in sexes}
    groups = {}
    for table in path.rglob("validated.tsv") if path.is_dir() else [path] * (path.suffix == ".tsv"):
        for row in csv.DictReader(table.read_text("utf-8").splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE):
            traits = {"sex": row["gender"][:1], "age": _AGES.get(row["age"]), "accent": row["accents"].split(",")[0]}
            groups[row["client_id"]] = [f"{name}: {value}" for name, value in traits.items() if value]
    return groups


def _is_held_out(utterance: Utterance, share: float) -> bool:
    """By the speaker's name alone, so that every machine chooses the same."""
    return utterance.speaker is not None and zlib.crc32(utterance.speaker.encode()) % 100 < 100 * share


def align(utterances: Sequence[Utterance], model: Model, dropped: float) -> Examples:
    """Utterances that cannot be aligned are left out, and so is the share `dropped` that fits worst."""
    assert model.network
    teacher = TdnnAcoustics(model.front_end, model.hmms, model.network, model.acoustic_scale)
    transcripts = pronounce(utterances, with_variants(model.lexicon), model.language, model.letters)
    words = {word for utterance in transcripts.utterances for word in (utterance.text or "").split()}
    segmenter = teacher.segmenter(transcripts.lexicon.only(words))
    silence = model.network.first_output[model.hmms.silence]

    aligned = []
    for utterance in transcripts.utterances:
        assert utterance.audio and utterance.text
        samples = read_recording(utterance.audio, utterance.span)
        scores = teacher.scores(model.front_end.features(samples.astype(np.float32)))
        segments, _ = segmenter.search(utterance.text, scores)
        if not len(segments):
            continue
        outputs = outputs_of(segments, model.hmms)
        # How far the transcript falls short of the best outputs, for each frame of its speech.
        triphones = scores[:, len(model.hmms.phones) :]
        shortfall = triphones.max(axis=1) - triphones[np.arange(len(outputs)), outputs]
        misfit = shortfall.sum() / np.count_nonzero(outputs != silence)
        aligned.append((misfit, samples, outputs.repeat(model.network.stride)))

    aligned.sort(key=lambda entry: entry[0])
    kept = aligned[: round((1 - dropped) * len(aligned))]
    return Examples.of([samples for _, samples, _ in kept], [outputs for _, _, outputs in kept])
