"""`atros train`: an acoustic model from recordings and transcripts."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from atros.cli import console, options

_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
_STAGE = click.Choice(["mono", "tri", "lda", "sat", "mmi", "mpe"])
_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed} spent, {remaining} left"


class _Terminal:
    """Shows progress as a bar. If standard error is not a terminal, it prints a line for each stage."""

    note = staticmethod(console.note)
    warning = staticmethod(console.warning)

    @contextmanager
    def progress(self, title: str, total: int) -> Iterator[Callable[[int], object]]:
        from tqdm import tqdm

        hidden = not sys.stderr.isatty()
        with tqdm(desc=title, total=total, bar_format=_BAR, smoothing=0.02, leave=False, disable=hidden) as self._bar:
            yield self._bar.update

    def stage(self, title: str) -> None:
        if self._bar.disable:
            console.note(f"training {title}")
        elif self._bar.desc != title:
            self._bar.set_description(title)


@click.command("train")
@click.argument("corpora", metavar="CORPUS...", nargs=-1, required=True)
@options.output
@click.option(
    "--lexicon",
    "dictionaries",
    metavar="DICT",
    multiple=True,
    help="Take pronunciations from this dictionary. It can be repeated.",
)
@click.option(
    "--language",
    metavar="CODE",
    help="Give the language of the speech, such as en or es. Without a dictionary, this chooses the phones.",
)
@click.option(
    "--last-stage",
    type=_STAGE,
    default="sat",
    help="Stop after this Gaussian stage: monophones, triphones, LDA with MLLT, speaker-adaptive training, and then "
    "either boosted MMI or minimum phone error (MPE). The default is sat.",
)
@click.option(
    "--hda", is_flag=True, help="In the stage lda, use heteroscedastic discriminant analysis (HDA) in place of LDA."
)
@click.option(
    "--senones",
    type=click.IntRange(1, 50_000),
    metavar="N",
    help="Tie the triphones into at most N states, but at least one for each state of a phone. "
    "The states of the base phones are not counted.",
)
@click.option("--gaussians", type=click.IntRange(1, 512), metavar="N", help="Use at most N Gaussians in each state.")
@click.option(
    "--states", type=click.IntRange(1, 16), default=3, metavar="N", help="Give each phone N states. The default is 3."
)
@click.option("--skips", is_flag=True, help="Add transitions that skip one state.")
@click.option(
    "--baum-welch",
    is_flag=True,
    help="Re-estimate from all state paths, instead of the best path alone (Viterbi training).",
)
@click.option(
    "--neural",
    is_flag=True,
    help="Train a neural network (TDNN) on the alignments. This can take hours, and needs the extra `train`.",
)
@click.option(
    "--from",
    "start",
    metavar="MODEL",
    help="With --neural, fine-tune this neural model, or align with this Gaussian model instead of training one. "
    "If --language is not a neural model's own, keep its lower layers and learn new outputs.",
)
@click.option(
    "--label-with",
    "labeller",
    metavar="HUB_MODEL",
    help="Have this hub model transcribe the recordings that have no transcript. Its labels are kept in "
    "MODEL.labels.jsonl, beside the output. This needs the extra `hub`.",
)
@click.option(
    "--noise",
    "noises",
    metavar="FOLDER",
    multiple=True,
    type=_FOLDER,
    help="With --neural, mix the sounds in this folder into the speech as noise. It can be repeated.",
)
@click.option(
    "--epochs",
    type=click.FloatRange(0.01, 1e4),
    default=20,
    metavar="N",
    help="With --neural, make N passes over the corpus. The default is 20.",
)
@click.option(
    "--width",
    type=click.IntRange(16, 2048),
    default=256,
    metavar="N",
    help="With --neural, give each layer of a new network N units. The default is 256.",
)
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Work on N processes. The default is one for each core.",
)
@options.cluster
@click.option("--keep", is_flag=True, help="Keep the checkpoints, and write each stage's model as MODEL.STAGE.")
def command(
    corpora: tuple[str, ...],
    output: Path,
    dictionaries: tuple[str, ...],
    language: str | None,
    neural: bool,
    start: str | None,
    labeller: str | None,
    noises: tuple[Path, ...],
    epochs: float,
    width: int,
    jobs: int | None,
    cluster: str | None,
    keep: bool,
    **choices: Any,
) -> None:
    """Train an acoustic model.

    CORPUS is a manifest, a Kaldi data directory, a LibriSpeech or Common Voice folder, or a folder of recordings
    with a text file beside each. Unless options give them, the sizes of the model are chosen from the amount of speech.

    If the output is MODEL, checkpoints are kept in the folder MODEL.work, so running the same command again resumes an
    interrupted run. MODEL.report.html lists the recordings that were skipped or would not align.
    """
    from atros.base import storage, workers
    from atros.training.gmm.plan import Options
    from atros.training.pipeline import TdnnOptions, Trainer

    if (noises or start) and not neural:
        raise click.UsageError(f"{'--noise' if noises else '--from'} is for the network; add --neural")
    if choices["hda"] and choices["last_stage"] in ("mono", "tri"):
        raise click.UsageError("--hda is for the stage lda; choose that or a later one as --last-stage")
    options.check_output(output, [*corpora, *dictionaries, start])
    storage.check_name(output, "model")
    trainer = Trainer(corpora, dictionaries, language, start, output, _Terminal(), labeller)
    tdnn = TdnnOptions(noises, epochs, width) if neural else None
    with workers.cluster(cluster) if cluster else workers.processes(jobs) as pool:
        summary = trainer.train(Options(**choices), pool, keep, tdnn)
    for name, value in summary.items():
        console.row(f"{name:<18}{value}")
