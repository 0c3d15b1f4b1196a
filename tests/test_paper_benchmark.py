import math
from pathlib import Path

import pytest
import soundfile

from atros import Model
from atros.decoding.frames import FrameSource
from atros.formats.corpora.corpus import Utterance
from atros.training.categories import Categories
from benchmarks.paper_task import Domain, Trigram
from benchmarks.paper_trials import Outcome, sentences_of
from benchmarks.paper_tuning import tighten, widen


def measuring(setting, wers):
    """The setting stands for the cost. A value that `wers` lacks must not be tried."""
    return lambda changes: Outcome(wers[changes[setting]], 0.0, changes[setting], 0, 0.0, [])


def test_the_baseline_passes_a_plateau_and_is_not_widened_for_nothing():
    measure = measuring("beam", {60: 12.0, 70: 12.0, 80: 11.0, 90: 11.0, 100: 11.1})
    assert widen(measure, {}) == {"beam": 80}


@pytest.mark.parametrize(("baseline_wer", "cap"), [(10.0, 200), (9.5, 400)])
def test_the_cheapest_harmless_cap_is_chosen_or_else_the_most_accurate(baseline_wer, cap):
    measure = measuring("max_active", {400: 10.0, 300: 10.4, 200: 10.1, 100: 12.0})
    ladder = [{"max_active": one} for one in (400, 300, 200, 100, 50)]
    assert tighten(measure, baseline_wer, ladder) == {"max_active": cap}


def test_a_category_predicts_unseen_members_and_only_in_its_own_domain():
    domains = {
        "letters": Domain([["press", "a"]] * 9, {"press", "a", "b"}, Categories({"letter": ["a", "b"]})),
        "orders": Domain([["a", "latte"]] * 9, {"a", "latte"}, Categories({})),
    }

    def perplexity(name, text, with_categories=True):
        return Trigram(domains, with_categories).perplexity({name: [(Utterance(id="", text=text), None)]})[0]

    assert math.isclose(perplexity("letters", "press b"), perplexity("letters", "press a"))
    assert perplexity("letters", "press b") < perplexity("letters", "press b", with_categories=False)
    assert perplexity("orders", "a latte") < perplexity("orders", "b latte")


def test_the_trials_hear_a_recording_as_the_recognizer_does():
    path, model = Path(__file__).parents[1] / "tasks/home/synthetic-lamp.flac", Model.load()
    source = FrameSource(model, float("inf"))
    (sentence,) = sentences_of({"home": [(Utterance(id="a"), soundfile.read(path, dtype="float32")[0])]}, model)
    assert (sentence.frames == source.utterance(source.samples(path, None))[0]).all()
