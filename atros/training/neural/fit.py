"""Training, frame by frame and then by sequences, with a checkpoint every few minutes."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import torch
from safetensors.torch import load_file, save
from torch.nn import functional

from atros.base import storage
from atros.training.neural.batches import BATCHES_A_ROUND, Rounds
from atros.training.neural.network import FloatNetwork
from atros.training.neural.optimiser import Optimiser
from atros.training.neural.sequence import SequenceLoss

_SECONDS_BETWEEN_CHECKPOINTS = 120
_FRAME_LOSS_WEIGHT = 0.2  # beside the sequence loss, which alone would overfit


class Schedule(NamedTuple):
    rounds: int
    peak_rate: float
    frames_only: float  # the share of the rounds before sequence training begins

    def rate(self, step: int) -> float:
        """A short rise, a plateau, and a long fall to nothing."""
        steps = self.rounds * BATCHES_A_ROUND
        return self.peak_rate * min((step + 1) / min(60, steps / 4), 1, (1 - step / steps) / 0.7)


def fit(
    network: FloatNetwork,
    rounds: Rounds,
    schedule: Schedule,
    checkpoint: Path,
    progress: Callable[[int], object],
    compact: bool = False,
) -> list[float]:
    """Returns each round's log likelihood of a frame.

    A `compact` checkpoint is a fifth of the size: it has no optimiser, and its matrices are in half precision. A run
    that resumes from one is as good as an unbroken run, but not the same bit for bit.
    """
    device = torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")
    optimiser, likelihoods = Optimiser(network.to(device)), list[float]()
    state = network.state_dict() | ({} if compact else optimiser.state())
    if checkpoint.exists():
        saved = load_file(checkpoint)
        likelihoods = saved.pop("likelihoods").tolist()
        for name, tensor in state.items():
            tensor.copy_(saved[name])
    progress(len(likelihoods))

    sequence_loss = SequenceLoss(rounds.lessons, len(network.log_priors), device)
    numbers, saved_at = range(len(likelihoods), schedule.rounds), time.monotonic()
    helpers = 1 if device.type == "cpu" else torch.get_num_threads()
    loader = torch.utils.data.DataLoader(rounds, None, sampler=numbers, num_workers=helpers)
    for number, data in zip(numbers, loader, strict=True):
        total = torch.zeros((), device=device)
        batches = zip(*(part.to(device) for part in data), strict=True)
        for step, (features, outputs) in enumerate(batches, number * BATCHES_A_ROUND):
            loss = functional.cross_entropy(logits := network(features), outputs)
            total += loss.detach()
            if number >= schedule.frames_only * schedule.rounds:
                loss = _FRAME_LOSS_WEIGHT * loss + sequence_loss(logits - network.log_priors, outputs)
            loss.backward()
            optimiser.step(schedule.rate(step))
        likelihoods.append(-float(total) / BATCHES_A_ROUND)
        progress(1)
        if number + 1 == schedule.rounds or time.monotonic() > saved_at + _SECONDS_BETWEEN_CHECKPOINTS:
            tensors = {name: tensor.cpu() for name, tensor in state.items()}
            if compact:
                tensors |= {name: tensor.half() for name, tensor in tensors.items() if tensor.ndim == 2}
            with storage.replacing(checkpoint) as draft:
                draft.write_bytes(save(tensors | {"likelihoods": torch.tensor(likelihoods)}))
            saved_at = time.monotonic()
    return likelihoods
