import itertools

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from atros.training.neural import lfmmi  # noqa: E402
from atros.training.neural.examples import Examples  # noqa: E402


def test_the_gradient_is_that_of_summing_over_every_sequence(monkeypatch):
    monkeypatch.setattr(lfmmi, "_CHUNK", 5)
    rng = np.random.default_rng(0)
    targets = rng.integers(4, size=9).astype(np.int16)
    examples = Examples(np.int32([0, 0]), np.int16([]), np.int32([0, 9]), targets)
    loss = lfmmi.LfmmiLoss([examples], 4, torch.device("cpu"))
    outputs = torch.tensor([0, 0, 1, 2, 2, 3, 1, 3, 3, 0])
    scores = torch.tensor(rng.normal(0, 3, (10, 4)), dtype=torch.float32, requires_grad=True)

    paths = torch.tensor(list(itertools.product(range(4), repeat=5)))
    exact = 0
    for chunk, said in zip(scores.view(2, 5, 4), outputs.view(2, 5), strict=True):
        totals = lfmmi.ACOUSTIC_WEIGHT * chunk[range(5), paths].sum(1)
        totals = totals + loss._transitions[paths[:, :-1], paths[:, 1:]].log().sum(1)
        near = [all(path[t] in said[max(t - 1, 0) : t + 2] for t in range(5)) for path in paths]
        exact = exact + totals.logsumexp(0) - totals[near].logsumexp(0)

    (expected,) = torch.autograd.grad(exact / (10 * lfmmi.ACOUSTIC_WEIGHT), scores)
    (found,) = torch.autograd.grad(loss(scores, outputs), scores)
    np.testing.assert_allclose(found, expected, atol=1e-5)
