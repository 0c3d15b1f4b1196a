"""What is accepted and what is refused with default settings, and how well the confidence is calibrated."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np

import atros
from atros.recognizer import with_nbest
from benchmarks.data import Data, data_option
from benchmarks.noise import RATE
from benchmarks.rejection_sets import NAMES, Case, Sets
from benchmarks.report import print_head, print_row

_ACCEPTED = 0.5
_SURE = 0.9

sounds_option = click.option("--sounds", type=click.Path(exists=True, path_type=Path), help="A folder of real sounds.")


class Outcome(NamedTuple):
    confidence: float
    right: bool  # whether the best guess is right, accepted or not
    in_task: bool


def outcome_of(case: Case) -> Outcome:
    result = with_nbest(case.recognizer, 1).decode(case.samples, sample_rate=RATE)
    guess = result.alternatives[0] if result.alternatives else result
    right = bool(case.is_right and not guess.reason and case.is_right(guess))
    return Outcome(result.confidence, right, case.is_right is not None)


def print_outcomes(sets: Mapping[str, Sequence[Outcome]]) -> None:
    inside = {name: outcomes for name, outcomes in sets.items() if outcomes and outcomes[0].in_task}
    columns = "Best guess right", "Mean confidence", "AUC", "Accepted and right", "Accepted and wrong"
    print_head("In the task", "Cases", *columns, f"At {_SURE} or more", "Wrong among those")
    for name, outcomes in inside.items():
        confidence, right, _ = map(np.array, zip(*outcomes, strict=True))
        accepted = confidence >= _ACCEPTED
        sure = confidence >= _SURE
        calibration = _share(right), f"{confidence.mean():.2f}", _area_under_curve(confidence, right)
        decisions = map(_share, (accepted & right, accepted & ~right, sure, ~right[sure]))
        print_row(name, len(outcomes), *calibration, *decisions)
    print_head("Outside the task", "Cases", "Accepted", f"At {_SURE} or more")
    for name, outcomes in sets.items():
        if outcomes and name not in inside:
            confidence = np.array([outcome.confidence for outcome in outcomes])
            print_row(name, len(outcomes), _share(confidence >= _ACCEPTED), _share(confidence >= _SURE))


def _share(flags: np.ndarray) -> str:
    return f"{flags.mean():.1%}" if flags.size else ""


def _area_under_curve(confidence: np.ndarray, right: np.ndarray) -> str:
    """The chance that a right answer has a higher confidence than a wrong one."""
    order = np.sign(confidence[right, None] - confidence[~right])
    return f"{(order.mean() + 1) / 2:.2f}" if order.size else ""


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
@data_option
@click.option("--model")
@sounds_option
def main(names: list[str], data: Data, model: str | None, sounds: Path | None) -> None:
    sets = Sets(atros.Model.load(model), data, sounds)
    print_outcomes({name: list(map(outcome_of, getattr(sets, name)())) for name in names or NAMES})


if __name__ == "__main__":
    main()
