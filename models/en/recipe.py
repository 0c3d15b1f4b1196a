"""Trains WORK/en.model from the network START, on what prepare.py has laid out in WORK. It needs the extras train
and sphinx, and the benchmarks' data, to which the confidence is fitted at the end.

It resumes from WORK/checkpoint.safetensors, which may come from another machine.
"""

import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import click
import torch
from corpora import KINDS
from variants import with_variants

import atros
from atros.training.neural.batches import Rounds
from atros.training.neural.distortions import read_noises, read_room
from atros.training.neural.examples import Examples
from atros.training.neural.fit import Schedule, fit
from atros.training.neural.network import FloatTdnn

_ROUNDS = 1300
_PEAK_RATE = 2e-3
_NEW_LAYERS = {12: 3, 9: 2, 6: 1, 3: 1}  # places with dilations; they add 27% to the multiply-adds


def training_data(work: Path, start: atros.Model, network: FloatTdnn) -> Rounds:
    shards = {kind: sorted((work / "speech" / kind).glob("[0-9]*")) for kind in KINDS}
    rooms = sorted((work / "rooms").glob("*.wav"))
    if missing := [name for name, paths in (shards | {"rooms": rooms}).items() if not paths]:
        raise click.UsageError(f"{work} lacks {', '.join(missing)}; run prepare.py")
    return Rounds(
        examples=[Examples.load(path) for paths in shards.values() for path in paths],
        noises=read_noises([work / "noise"]),
        front_end=start.front_end,
        silence=int(network.first_output[start.hmms.silence]),
        reach=network.export().reach,
        rooms=list(map(read_room, rooms)),
        weights=[KINDS[kind].weight for kind, paths in shards.items() for _ in paths],
    )


def train(work: Path, start: atros.Model, rounds: int) -> atros.Model:
    """The front end and the HMMs are kept, so the scores keep their columns."""
    assert start.network
    torch.manual_seed(0)
    network = FloatTdnn.of(start.network)
    for place, dilation in _NEW_LAYERS.items():
        network.insert(place, dilation)
    data = training_data(work, start, network)
    features, _ = data[0]
    network.unfreeze(torch.from_numpy(features[0]))
    done = 0

    def report(more: int) -> None:
        nonlocal done
        done += more
        click.echo(f"{time.strftime('%X')} round {done} of {rounds}")

    schedule = Schedule(rounds, _PEAK_RATE, cross_entropy_only=0)
    fit(network, data, schedule, work / "checkpoint.safetensors", report, compact=True)
    return replace(start, network=network.export())


@click.command(help=__doc__)
@click.argument("work", type=click.Path(file_okay=False, path_type=Path))
@click.argument("start")
@click.option("--data", required=True, type=click.Path(exists=True, path_type=Path), help="The benchmarks' sets.")
@click.option(
    "--rounds", default=_ROUNDS, help="Of 25 minutes of speech each. With 0, the checkpoint is just exported."
)
def main(work: Path, start: str, data: Path, rounds: int) -> None:
    model = atros.Model.load(start)
    network = work / "network.model"
    train(work, model, rounds).save(network)
    replace(atros.Model.load(network), lexicon=with_variants(model.lexicon)).save(network)
    options = f"--data={data.resolve()}", f"--model={network.resolve()}", f"--output={work.resolve() / 'en.model'}"
    subprocess.run([sys.executable, "-m", "benchmarks.calibrate", *options], cwd=Path(__file__).parents[2], check=True)


if __name__ == "__main__":
    main()
