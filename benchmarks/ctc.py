"""Measures a CTC model as the scorer: its errors and its confidence, on the sets that `benchmarks.rejection` uses.

The recordings are split in two by a checksum of their samples. With --fit, a calibration is fitted to the first half.
"""

import zlib
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace
from functools import partial
from hashlib import sha1
from itertools import islice
from pathlib import Path

import click
import numpy as np
from rapidfuzz.distance import Levenshtein

import atros
from atros.acoustic.calibration import FOR_NETWORKS, MEANINGS_WITH_PHONE_SCORES, Calibration
from atros.audio.samples import FULL_SCALE, levelled
from atros.base.native import Floats, copied, lib, new_result
from atros.decoding.engine import engine_of
from atros.evaluation.confidence import judged_words
from atros.evaluation.error_rates import Trial
from atros.hub.models import CtcModel
from atros.language.tokens import words_of
from atros.parsing.results import result_of
from atros.training.calibration import Evidence, Example, MeaningExample, calibrate, calibrate_meanings
from benchmarks.data import Data, data_option
from benchmarks.rejection_sets import Case, Sets

# With the weight of each set in the fit.
_IN_THE_TASK = {"coffee": 0.25, "grid": 0.2, "commands": 0.25, "sentences": 0.05, "wildcards": 0.05}
# These are the hardest to refuse, so they count for more than their share of what an app hears.
_NEAR = {"near_misses": 0.12, "grid_misses": 0.08, "changed_words": 0.05, "negations": 0.02, "unspoken": 0.05}
_OUTSIDE = {"read": 0.05, "chatter": 0.05, "stray_words": 0.05, "other_words": 0.12}
WEIGHTS = _IN_THE_TASK | _NEAR | _OUTSIDE
_COST_OF_A_WRONG_ANSWER = 4  # against that of a refusal
_HALVES = "tuned on", "set aside"


class SpeltSets(Sets):
    def _read_sentences(self) -> Iterator[tuple[list[str], Floats]]:
        return ((str(utterance.text).split(), samples) for utterance, samples in self._data.recordings("read"))


def half_of(samples: Floats) -> int:
    return zlib.crc32(samples.tobytes()) % 2


def cached(network: Callable[[Floats], Floats], folder: Path, samples: Floats) -> Floats:
    path = folder / f"{sha1(samples.tobytes()).hexdigest()}.npy"
    if not path.exists():
        np.save(path, network(samples))
    return np.asarray(np.load(path))


def findings(case: Case) -> tuple[atros.Result, Evidence | None]:
    """At full sensitivity, where a result keeps its meaning."""
    engine = copy(engine_of(case.recognizer).searching("be calibrated"))
    engine.native = copied(engine.native)
    engine.native.sensitivity = 1
    frames, audio = engine.frames.utterance(np.float32(FULL_SCALE) * case.samples)
    search = engine.new_search()
    search.begin()
    search.feed(frames, last=True)
    native = new_result(lib.atros_result_of, engine.native, search.native, audio)
    return result_of(native), Evidence.of(native)


def _print_tasks(model: atros.Model, data: Data) -> None:
    print("| Set | Half | Cases | Best guess right | Accepted and right | Accepted and wrong |\n" + "|---" * 6 + "|")
    for name in *WEIGHTS, "an4":
        counts = np.zeros((2, 4))
        for case in getattr(SpeltSets(model, data), name)():
            result = case.recognizer.decode(case.samples, sample_rate=16000)
            is_right = bool(case.is_right and case.is_right(result))
            is_guessed = is_right or bool(case.is_right and case.is_right(findings(case)[0]))
            accepted = result.accepted
            counts[half_of(case.samples)] += 1, is_guessed, accepted and is_right, accepted and not is_right
        for half, (cases, *parts) in zip(_HALVES, counts, strict=True):
            shares = " | ".join(f"{part / cases:.1%}" for part in parts)
            print(f"| {name} | {half} | {cases:.0f} | {shares} |")


def _print_dictation(model: CtcModel, data: Data) -> None:
    recognizer = atros.Recognizer("dictation", model)
    counts = np.zeros((2, 3))
    for utterance, samples in data.recordings("read"):
        said = words_of(str(utterance.text))
        greedy = model.transcribe(levelled(np.float32(FULL_SCALE) * samples) / np.float32(FULL_SCALE))
        texts = recognizer.decode(samples, sample_rate=16000).text, greedy
        counts[half_of(samples)] += len(said), *(Levenshtein.distance(said, words_of(text)) for text in texts)
    for half, (words, searched, alone) in zip(_HALVES, counts, strict=True):
        print(f"dictation, {half}: WER {searched / words:.1%}, greedy {alone / words:.1%}, of {words:.0f} words")


def fitted(model: atros.Model, data: Data) -> Calibration:
    meanings = []
    examples = list(_dictated(model, data))
    for name, weight in WEIGHTS.items():
        cases = [case for case in getattr(SpeltSets(model, data), name)() if not half_of(case.samples)]
        for case in cases:
            best, evidence = findings(case)
            if evidence:
                right = bool(case.is_right and case.is_right(best))
                cost = 1 if right else _COST_OF_A_WRONG_ANSWER
                meanings.append(MeaningExample(evidence, right, cost * weight / len(cases), name in _IN_THE_TASK))
                words_right = [right] * len(best.words) if right or name in _OUTSIDE else []
                examples.append(Example(evidence, name not in _OUTSIDE, words_right))
    # There are too few cases to fit without a prior.
    return replace(calibrate(examples, FOR_NETWORKS), meaning=calibrate_meanings(meanings, MEANINGS_WITH_PHONE_SCORES))


def _dictated(model: atros.Model, data: Data) -> Iterator[Example]:
    recognizer = atros.Recognizer("dictation", model)
    for utterance, samples in data.recordings("read"):
        if half_of(samples):
            continue
        best, evidence = findings(Case(recognizer, samples))
        judged = iter(judged_words([Trial(utterance, best)]))
        parts = [list(islice(judged, len(words_of(word.word)))) for word in best.words]  # a hyphenated word has two
        right = [all(part.is_right for part in of_word) for of_word in parts]
        if evidence:
            yield Example(evidence, True, right, is_dictation=True)


@click.command(help=__doc__)
@data_option
@click.option("--model", "source", default="hub:facebook/wav2vec2-base-960h")
@click.option("--cache", required=True, type=Path, help="Keep this model's outputs in this folder.")
@click.option("--fit", is_flag=True)
def main(data: Data, source: str, cache: Path, fit: bool) -> None:
    model = atros.Model.load(source)
    if not isinstance(model, CtcModel):
        raise click.UsageError("this is not a CTC model")
    cache.mkdir(parents=True, exist_ok=True)
    model = replace(model, log_probabilities=partial(cached, model.log_probabilities, cache))
    if fit:
        model = replace(model, calibration=fitted(model, data))
        print(model.calibration)
    _print_tasks(model, data)
    _print_dictation(model, data)


if __name__ == "__main__":
    main()
