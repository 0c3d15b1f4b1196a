import numpy as np
import pytest

from atros.acoustic.tdnn import NeuralStream

torch = pytest.importorskip("torch")


class ToyRounds:
    """Rounds in which each frame's first band gives its output away."""

    examples, silence = (), 0

    def __getitem__(self, number):
        outputs = np.random.default_rng(number).integers(4, size=(2, 16)).repeat(4, axis=1)
        return np.eye(4, dtype=np.float32)[np.pad(outputs.repeat(3, axis=1), ((0, 0), (59, 17)), "edge")], outputs


def differ_only_by_rounding(old, new):
    return abs(old.weights * (old.scales / new.scales)[:, None, None] - new.weights).max() < 0.501


def test_training_that_is_stopped_resumes_to_the_same_weights(tmp_path, monkeypatch):
    from atros.training.neural import fit
    from atros.training.neural.network import FloatTdnn

    def train(name, progress):
        torch.manual_seed(0)
        network = FloatTdnn.new(4, 16, np.int32([0]), np.zeros(4))
        fit.fit(network, ToyRounds(), fit.Schedule(4, 1e-2, cross_entropy_only=0.25), tmp_path / name, progress)
        return torch.cat([value.flatten() for value in network.state_dict().values()])

    def stop_in_the_third_round(_):
        told.append(_)
        if len(told) == 4:
            raise KeyboardInterrupt

    monkeypatch.setattr(fit, "_SECONDS_BETWEEN_CHECKPOINTS", 0)
    told = []
    with pytest.raises(KeyboardInterrupt):
        train("stopped", stop_in_the_third_round)
    assert torch.equal(train("stopped", told.append), train("unbroken", int))
    assert told[4:] == [2, 1, 1]


def test_the_exported_network_follows_the_float_one_and_looks_190_ms_ahead():
    from atros.training.neural.network import FloatTdnn

    torch.manual_seed(0)
    floats, frames = FloatTdnn.new(40, 64, np.int32([0]), np.zeros(20)), 3 * torch.randn(90, 40)
    for _ in range(40):  # settles the normalisation
        floats(3 * torch.randn(600, 40))
    network = floats.export()
    padded = torch.tensor(np.pad(frames, (network.reach, (0, 0)), "edge"))
    expected = floats.eval()(padded).log_softmax(dim=1).detach().numpy()
    assert (network.stride, network.reach[1]) == (3, 19)
    assert expected.std() > 0.3
    np.testing.assert_allclose(NeuralStream(network, 1).feed(frames.numpy(), True)[:, 1:], expected, atol=0.08)
    to_tune = FloatTdnn.of(network)
    np.testing.assert_allclose(to_tune(padded).log_softmax(dim=1).detach(), expected, atol=0.05)
    assert all(map(differ_only_by_rounding, network.layers, to_tune.export().layers))


def test_a_compact_checkpoint_is_small_and_resumes_where_it_was(tmp_path, monkeypatch):
    from atros.training.neural import fit
    from atros.training.neural.network import FloatTdnn

    def train(seed, rounds):
        torch.manual_seed(seed)
        network = FloatTdnn.new(4, 64, np.int32([0]), np.zeros(4))
        return network, fit.fit(network, ToyRounds(), fit.Schedule(rounds, 1e-2, 1), tmp_path / "c", int, compact=True)

    first, likelihoods = train(seed=0, rounds=2)
    assert (tmp_path / "c").stat().st_size < 2.5 * sum(weights.numel() for weights in first.parameters())
    restored, _ = train(seed=1, rounds=0)
    torch.testing.assert_close(restored.state_dict(), first.state_dict(), rtol=1e-3, atol=1e-6)
    _, longer = train(seed=1, rounds=3)
    assert longer[:2] == pytest.approx(likelihoods) and len(longer) == 3
    assert longer[2] > likelihoods[0]


def test_a_network_that_is_deepened_and_unfrozen_keeps_its_outputs():
    from atros.training.neural.network import FloatTdnn

    torch.manual_seed(0)
    trained, frames = FloatTdnn.new(40, 64, np.int32([0]), np.zeros(20)), 1 + 3 * torch.randn(900, 40)
    for _ in range(40):
        trained(frames)
    network = FloatTdnn.of(trained.export())
    before, (past, future) = network(frames).detach(), network.export().reach
    network.unfreeze(frames)
    assert all(block.norm.training for block in network.blocks)
    torch.testing.assert_close(network(frames), before, rtol=0, atol=1e-3)

    network = FloatTdnn.of(trained.export())
    network.insert(3, dilation=2)
    network.unfreeze(frames)
    after = network(frames)
    assert network.export().reach == (past + 6, future)
    assert (after - before[2:]).std() < 0.1 * before.std()
    after.square().sum().backward()
    assert network.blocks[3].linear.weight.grad.any()


def test_a_transferred_network_knows_its_new_outputs_at_once_and_keeps_its_lower_layers(tmp_path):
    from atros.training.neural import fit
    from atros.training.neural.network import FloatTdnn

    torch.manual_seed(0)
    source = FloatTdnn.new(4, 32, np.int32([0]), np.zeros(20)).export()
    network = FloatTdnn.transferred(source, np.int32([0]), np.zeros(5), frozen=7)  # the fifth output is never seen
    frames, outputs = (np.concatenate(part) for part in zip(*(ToyRounds()[number] for number in range(8)), strict=True))
    network.estimate_head(torch.from_numpy(frames), torch.from_numpy(outputs))
    unseen, expected = ToyRounds()[8]
    assert (network(torch.from_numpy(unseen[0])).argmax(dim=1).numpy() == expected[0]).mean() > 0.9

    network.head.reset_parameters()  # a perfect head leaves nothing to learn
    fit.fit(network, ToyRounds(), fit.Schedule(1, 1e-2, 1), tmp_path / "checkpoint", int)
    layers = zip(source.layers[:-1], network.export().layers[:-1], strict=True)
    assert [differ_only_by_rounding(old, new) for old, new in layers] == [True] * 7 + [False] * 6


def test_the_prior_of_silence_is_capped(tmp_path):
    from atros.training.neural import fit
    from atros.training.neural.network import FloatTdnn

    network = FloatTdnn.new(4, 16, np.int32([0, 1]), np.full(4, -1.4))
    fit.fit(network, ToyRounds(), fit.Schedule(1, 1e-2, 1), tmp_path / "checkpoint", int)
    np.testing.assert_allclose(network.export().log_priors[[0, 2, 3]], [-4.5, -4.5, -1.4], rtol=1e-6)
