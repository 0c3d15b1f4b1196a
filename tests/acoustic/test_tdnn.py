from dataclasses import replace

import numpy as np
import pytest

from atros.acoustic.tdnn import Layer, NeuralNetwork, NeuralStream
from atros.base import storage
from atros.base.errors import AtrosError

RNG = np.random.default_rng(0)
FRAMES = RNG.normal(size=(50, 7)).astype(np.float32)


def random_layer(outputs, taps, inputs, **shape):
    weights = RNG.normal(size=(outputs, taps, inputs)) / np.sqrt(taps * inputs)
    return Layer.quantised(weights, RNG.normal(size=outputs), **shape)


NETWORK = NeuralNetwork(
    layers=(
        random_layer(45, 5, 7, present=1, stride=3, rectify=True),
        random_layer(45, 3, 45, present=1, dilation=2, rectify=True, bypass=True),
        random_layer(6, 1, 45),
    ),
    first_output=np.int32([0, 1, 4]),
    log_priors=RNG.uniform(-3, 0, 9).astype(np.float32),
)


def float_scores(frames):
    frames = np.pad(frames, (NETWORK.reach, (0, 0)), "edge").astype(float)
    for layer in NETWORK.layers:
        starts = np.arange(0, len(frames) - layer.span + 1, layer.stride)
        taps = frames[starts[:, None] + np.arange(0, layer.span, layer.dilation)]
        frames = np.einsum("tki,oki->to", taps, layer.weights) * layer.scales + layer.biases
        frames = np.maximum(frames, 0 if layer.rectify else -np.inf) + (taps[:, layer.present] if layer.bypass else 0)
    posteriors = np.exp(frames) / np.exp(frames).sum(axis=1, keepdims=True)
    by_phone = [part.sum(axis=1) for part in np.split(posteriors, [1, 4], axis=1)]
    scores = np.log(np.column_stack([*by_phone, posteriors])) - NETWORK.log_priors
    scores[:, :3] = (scores[:, :3] + np.maximum.reduceat(scores[:, 3:], [0, 1, 4], axis=1)) / 2
    return 2 * scores


@pytest.mark.parametrize("length", [1, 2, 3, 4, 50])
def test_both_kernels_follow_the_float_network(length):
    vector, portable = (NeuralStream(NETWORK, 2, portable).feed(FRAMES[:length], True) for portable in (False, True))
    assert (NETWORK.reach, len(vector)) == ((7, 9), -(-length // 3))
    np.testing.assert_allclose(vector, portable, atol=1e-4)
    np.testing.assert_allclose(vector, float_scores(FRAMES[:length]), atol=0.15)


def test_chunks_and_storage_change_nothing(tmp_path):
    storage.save(NETWORK, tmp_path / "n", "network", 1)
    stream = NeuralStream(storage.load(NeuralNetwork, tmp_path / "n", "network", 1), 2)
    pieces = [stream.feed(piece) for piece in np.split(FRAMES, [0, 1, 2, 13, 13, 30])] + [stream.feed(FRAMES[:0], True)]
    assert (np.vstack(pieces) == NeuralStream(NETWORK, 2).feed(FRAMES, True)).all()
    assert NeuralStream(NETWORK, 2).feed(FRAMES[:0], True).shape == (0, 9)


@pytest.mark.parametrize("change", [{"layers": NETWORK.layers[::-1]}, {"first_output": np.int32([0, 1, 6])}])
def test_a_network_that_does_not_fit_together_is_refused(change):
    with pytest.raises(AtrosError, match="does not fit together"):
        replace(NETWORK, **change)


@pytest.mark.parametrize("weight", [-127, -33, -32, 32, 33, 127])
def test_the_largest_products_do_not_overflow(weight):
    """A run is eight weights, so 32 is the largest that may be added up in 16 bits."""
    layer = Layer(np.int8([[[weight] * 35], [[0] * 35]]), np.float32([1e-3 / abs(weight), 1]), np.zeros(2, "f"))
    network = NeuralNetwork((layer,), np.int32([0]), np.zeros(3, "f"))
    scores = NeuralStream(network, 1).feed(np.float32([[100] * 34 + [0]] * 37), True)
    assert layer.native_fields["has_small_runs"] == (abs(weight) == 32)
    np.testing.assert_allclose(scores[:, 1] - scores[:, 2], 3.4 * np.sign(weight), rtol=1e-4)


def test_quantised_weights_have_small_runs():
    for weights in np.ones((3, 2, 40)), RNG.normal(size=(200, 2, 240)):
        layer = Layer.quantised(weights, np.zeros(len(weights)))
        assert layer.native_fields["has_small_runs"]
        np.testing.assert_allclose(layer.weights * layer.scales[:, None, None], weights, atol=0.03)
