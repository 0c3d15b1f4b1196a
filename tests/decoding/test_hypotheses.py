import math

import pytest

from atros import Result
from atros.confidence.meaning import Scores, posterior
from atros.decoding.hypotheses import Hypothesis, by_checksum
from atros.language.meaning import Meaning, Span


def ranked(**odds):
    """The texts in their new order, and the posterior of the first. A text that starts with "bad" fails its check."""
    hypotheses = []
    for text, own in odds.items():
        span = Span("x", failed_check="it fails" if text.startswith("bad") else None, first=0, last=1)
        hypotheses.append(Hypothesis(Result(text=text, accepted=True), Meaning(spans=[span]), Scores(0, math.log(own))))
    hypotheses = by_checksum(hypotheses, acoustic_scale=1)
    return [each.result.text for each in hypotheses], posterior([each.scores for each in hypotheses], 1, math.inf)


def test_the_best_that_passes_wins_and_those_that_fail_still_cast_doubt():
    assert ranked(bad=1, good=0.45) == (["good", "bad"], pytest.approx(0.9))
    assert ranked(bad=1, good=0.06) == (["good", "bad"], pytest.approx(6 / 11))


def test_two_that_pass_share_the_confidence():
    order, confidence = ranked(bad=1, good=0.5, other=0.5)
    assert order == ["good", "other", "bad"] and confidence < 0.5


def test_a_number_that_was_clearly_said_is_not_bent_into_one_that_passes():
    assert ranked(bad=1, good=0.01)[0] == ["bad", "good"]
    assert ranked(bad=1, bad_too=0.9)[0] == ["bad", "bad_too"]
