"""`atros tune`: the settings that suit a task, found on labelled recordings and saved with it."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import atros
from atros.base.bundled import locate
from atros.base.errors import AtrosError, blame, require
from atros.cli import console, options
from atros.cli.batch import for_each
from atros.cli.inputs import Recording, labelled
from atros.cli.options import Loader

if TYPE_CHECKING:
    from atros.evaluation.tuning import Tuning


@click.command("tune")
@options.recognizer
@click.argument("manifest")
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write a compiled task to this file, and leave TASK unchanged.",
)
@click.option("--dry-run", is_flag=True, help="Print the results, but save nothing.")
@options.rate
@options.channel
@options.jobs
@options.json
def command(
    load: Loader,
    manifest: str,
    output: Path | None,
    dry_run: bool,
    rate: int | None,
    channel: int | None,
    jobs: int,
    as_json: bool,
) -> None:
    """Tune a task's weights, beams and sensitivity, and save them.

    A YAML or compiled TASK is changed in place, and any other needs -o. MANIFEST is as for `atros eval`. Its lines
    with "intent": "" are the ones that should be rejected. Any setting given as an option is held fixed, and is saved
    with the tuned ones. The settings suit one model, so tune with the model that you will use.
    """
    from atros.evaluation.tuning import tune
    from atros.evaluation.tuning.dev_set import Example
    from atros.evaluation.tuning.error_metric import ErrorMetric

    recognizer = load()
    model_rate = recognizer.model.front_end.sample_rate

    def analyse(recording: Recording) -> Example:
        return Example.of(recognizer, recording.utterance, recording.samples(model_rate), model_rate)

    if not dry_run:
        _check_destination(recognizer.task, dict(load.settings), manifest, output)
    recordings = labelled(manifest, rate, channel)
    with blame(manifest):
        metric = ErrorMetric.of(recognizer, [recording.utterance for recording in recordings])
        usable = [one for one in recordings if isinstance(one.audio, AtrosError) or metric.can_judge(one.utterance)]
        if unlabelled := len(recordings) - len(usable):
            console.warning(f"{manifest}: left out {unlabelled} without the labels to count {metric.kind} errors")
        batch = for_each(usable, analyse, jobs)
        examples = [example for _, example in batch]
        require(examples, "none of its recordings could be read, so nothing was tuned")

    tuning = tune(recognizer, metric, examples, jobs, console.with_progress)
    if as_json:
        console.record({"utterances": len(examples), "failed": batch.failed, "counted": metric.kind} | tuning.to_dict())
    else:
        _print_table(tuning, metric.kind, len(examples))
    if not dry_run:
        _save(recognizer.task, tuning.changes, output)
    batch.exit()


def _check_destination(task: "atros.Task", held: dict[str, Any], manifest: str, output: Path | None) -> None:
    from atros.base.storage import check_name
    from atros.evaluation.tuning import TUNED
    from atros.evaluation.tuning.saving import check_editable, file_of

    if output is None:
        try:
            check_editable(task, dict.fromkeys(TUNED, 1) | held)
        except AtrosError as error:
            raise click.UsageError(f"{error}; give -o FILE to write a compiled task, or --dry-run") from error
    elif output.resolve() in (file_of(task).resolve(), locate(manifest).resolve()):
        raise click.UsageError("the output would overwrite TASK or MANIFEST; give -o another name")
    elif not (output.parent.is_dir() and os.access(output.parent, os.W_OK)):
        raise click.UsageError(f"{output.parent} is not a folder that can be written to; give -o another place")
    else:
        check_name(output, "task")


def _print_table(tuning: "Tuning", counted: str, utterances: int) -> None:
    from atros.evaluation.tuning.yaml_settings import spelled

    labels = {
        "errors": f"{counted} errors",
        "wrongly_rejected": "wrongly rejected",
        "wrongly_accepted": "wrongly accepted",
        "hmms_a_frame": "HMMs a frame",
    }
    before, after = tuning.columns()
    console.row(f"{'':<24}{'before':>8}{'after':>9}")
    for name in before:
        held = "  held" if name in tuning.held else ""
        console.row(f"{labels.get(name, name):<24}{spelled(before[name]):>8}{spelled(after[name]):>9}{held}")
    console.row()
    console.row(f"These figures are on the tuning data (utterances: {utterances}); check others with `atros eval`.")
    for note in tuning.notes:
        console.warning(note)


def _save(task: "atros.Task", changes: dict[str, Any], output: Path | None) -> None:
    from atros.evaluation.tuning.saving import file_of, save_compiled, save_in_place

    if output:
        save_compiled(task, changes, output)
    elif changes.items() <= task.settings.items():
        console.note(f"nothing to change in {file_of(task)}")
        return
    else:
        save_in_place(task, changes)
    console.note(f"saved in {output or file_of(task)}")
