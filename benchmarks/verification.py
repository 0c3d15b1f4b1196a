"""Speaker verification, on speakers whom the speaker model has not met."""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

import click
import numpy as np

import atros
from atros.base.native import Floats
from atros.formats.corpora.corpus import Utterance
from atros.voice import speech_in, verified
from benchmarks.data import Data, data_option
from benchmarks.noise import RATE, mixed, over_a_telephone
from benchmarks.report import print_head, print_row

Change = Callable[[Floats], Floats]

_SENTENCES = 3  # to enroll on
_WOMEN_OF_READ = {"84", "1462", "2035", "5338"}  # by LibriSpeech's table; AN4's names begin with f or m


class Trial(NamedTuple):
    found: atros.Verification
    is_target: bool
    same_sex: bool


def equal_error_rate(targets: np.ndarray, impostors: np.ndarray) -> float:
    thresholds = np.union1d(targets, impostors)
    refused = np.searchsorted(np.sort(targets), thresholds) / len(targets)
    accepted = 1 - np.searchsorted(np.sort(impostors), thresholds) / len(impostors)
    nearest = np.abs(refused - accepted).argmin()
    return float(refused[nearest] + accepted[nearest]) / 2


def _is_woman(utterance: Utterance) -> bool:
    return utterance.speaker in _WOMEN_OF_READ or str(utterance.speaker).startswith("f")


def _trials(data: Data, name: str, to_enroll: Change, to_test: Change) -> Iterator[Trial]:
    """Each session enrolls a voice. Its speaker is tried on other sessions, or on the rest if there is no other."""

    def session(utterance: Utterance) -> str:
        return utterance.id.rsplit("-", 1)[0] if name == "read" else str(utterance.speaker)

    recordings = data.recordings(name)
    tests = [(utterance, speech_in(to_test(samples), RATE)) for utterance, samples in recordings]
    for own_session, group in groupby(recordings, lambda recording: session(recording[0])):
        enrolled, samples = zip(*list(group)[:_SENTENCES], strict=True)
        try:
            voice = atros.Voice.enroll(map(to_enroll, samples), sample_rate=RATE)
        except atros.AtrosError as error:
            click.echo(f"{own_session}: {error}", err=True)
            continue
        own = [utterance for utterance, _ in recordings if utterance.speaker == enrolled[0].speaker]
        targets = [one for one in own if session(one) != own_session] or [one for one in own if one not in enrolled]
        for utterance, speech in tests:
            if utterance in targets or utterance not in own:
                yield Trial(verified(voice, speech), utterance in own, _is_woman(utterance) == _is_woman(own[0]))


def _print_figures(title: str, trials: list[Trial]) -> None:
    targets = [trial.found for trial in trials if trial.is_target]
    impostors = [trial.found for trial in trials if not trial.is_target]
    same_sex = [trial.found for trial in trials if trial.same_sex and not trial.is_target]
    own, *others = (np.array([one.score for one in found]) for found in (targets, impostors, same_sex))
    rates = [equal_error_rate(own, scores) for scores in others]
    rates += [float(np.mean([one.accepted for one in found])) for found in (targets, impostors, same_sex)]
    print_row(title, f"{len(targets):,} and {len(impostors):,}", *(f"{rate:.1%}" for rate in rates))


def _unchanged(samples: Floats) -> Floats:
    return samples


def _middle_two_seconds(samples: Floats) -> Floats:
    return samples[max(len(samples) // 2 - RATE, 0) :][: 2 * RATE]


@click.command(help=__doc__)
@data_option
def main(data: Data) -> None:
    noise, rng = data.kitchen_noise(), np.random.default_rng(0)

    def in_a_kitchen(samples: Floats) -> Floats:
        return mixed(samples, noise, 12, rng)

    runs = {
        "`read`": ("read", _unchanged, _unchanged),
        "`read`, tried on the middle two seconds": ("read", _unchanged, _middle_two_seconds),
        "`read`, tried in kitchen noise at 12 dB": ("read", _unchanged, in_a_kitchen),
        "`read`, enrolled and tried in that noise": ("read", in_a_kitchen, in_a_kitchen),
        "`read`, enrolled and tried as 8 kHz mu-law": ("read", over_a_telephone, over_a_telephone),
        "`an4`": ("an4", _unchanged, _unchanged),
    }
    accepted = "Own voice accepted", "Impostors accepted", "Same-sex impostors accepted"
    print_head("Speech", "Own and impostor trials", "EER", "Same-sex EER", *accepted)
    for title, run in runs.items():
        _print_figures(title, list(_trials(data, *run)))


if __name__ == "__main__":
    main()
