import numpy as np
import pytest

from atros.acoustic.calibration import MeaningCalibration
from atros.training.calibration import Evidence, MeaningExample, calibrate_meanings

TRUTH = MeaningCalibration(0.06, local=(3, -1.5, 0, 1), overall=(2, 0, 2, -1))


def drawn(count):
    """Examples that are right as often as TRUTH says."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        evidence = Evidence((1, *rng.normal(size=3)), (1, *rng.normal(size=3)))
        in_task = rng.random() < evidence.confidence(TRUTH)
        evidence = evidence._replace(meanings=[(0, 0, 0), (-rng.exponential(30), 0, 0)])
        is_best = rng.random() < evidence.posterior(TRUTH.posterior_scale)
        yield MeaningExample(evidence, in_task and is_best, 1.0, in_task)


def test_the_weights_that_made_the_examples_are_found(monkeypatch):
    monkeypatch.setattr("atros.training.calibration._COST_OF_AN_ERROR", 1)
    found = calibrate_meanings(list(drawn(8000)))
    assert found.posterior_scale == pytest.approx(TRUTH.posterior_scale, rel=0.1)
    assert found.local + found.overall == pytest.approx(TRUTH.local + TRUTH.overall, abs=0.3)


def test_the_scale_errs_on_the_side_of_doubt():
    assert 0.7 < calibrate_meanings(list(drawn(2000))).posterior_scale / TRUTH.posterior_scale < 0.95


def test_a_prior_keeps_its_scale_and_holds_the_weights_near():
    prior = MeaningCalibration(0.1, local=(3, 1, 0, 1), overall=TRUTH.overall)
    found = calibrate_meanings(list(drawn(500)), prior)
    assert found.posterior_scale == 0.1
    assert TRUTH.local[1] + 1 < found.local[1] < prior.local[1] - 0.2
