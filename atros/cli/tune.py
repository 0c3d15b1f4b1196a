"""`atros tune`: the settings that suit a task, found on labelled recordings and saved with it."""

import math
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import atros
from atros.base.bundled import locate
from atros.base.errors import AtrosError, blame, require
from atros.base.workers import threads
from atros.cli import console, options
from atros.cli.batch import attempt
from atros.cli.inputs import Recording, labelled
from atros.cli.loader import Loader

if TYPE_CHECKING:
    from atros.evaluation.tuning import Tuning
    from atros.evaluation.tuning.bench import Example


@click.command("tune")
@options.recognizer
@click.argument("manifest")
@click.option(
    "-o", "--output", type=click.Path(dir_okay=False, path_type=Path), help="Write a compiled task; leave TASK alone."
)
@click.option("--dry-run", is_flag=True, help="Save nothing.")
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
    """Find a task's weights, beams and sensitivity, and save them.

    TASK is changed in place if it is YAML or compiled; any other needs -o. MANIFEST is as for `atros eval`, and its
    lines with "intent": "" ought to be rejected. Settings given here are held fixed, and saved with the others.
    """
    from atros.evaluation.tuning import tune
    from atros.evaluation.tuning.error_metric import Yardstick

    recognizer = load()
    if not dry_run:
        _check_destination(recognizer.task, dict(load.settings), manifest, output)
    recordings = labelled(manifest, rate, channel)
    with blame(manifest):
        yardstick = Yardstick.of(recognizer, [recording.utterance for recording in recordings])
        usable = [one for one in recordings if isinstance(one.audio, AtrosError) or yardstick.can_judge(one.utterance)]
        if unlabelled := len(recordings) - len(usable):
            console.warning(f"{manifest}: left out {unlabelled} without the labels to count {yardstick.kind} errors")
        examples = list(_examples(recognizer, usable, rate, jobs))
        require(examples, "none of its recordings could be read, so nothing was tuned")

    tuning, failed = tune(recognizer, yardstick, examples, jobs, console.with_progress), len(usable) - len(examples)
    if as_json:
        console.record({"utterances": len(examples), "failed": failed, "counted": yardstick.kind} | _record(tuning))
    else:
        _print_table(tuning, yardstick.kind, len(examples))
    if not dry_run:
        _save(recognizer.task, tuning.changes, output)
    click.get_current_context().exit(1 if failed else 0)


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


def _examples(
    recognizer: "atros.Recognizer", recordings: Sequence[Recording], rate: int | None, jobs: int
) -> "Iterator[Example]":
    from atros.evaluation.tuning.bench import Example

    model_rate = recognizer.model.front_end.sample_rate

    def analyse(recording: Recording) -> Example:
        return Example.of(recognizer, recording.utterance, recording.samples(model_rate, rate), model_rate)

    with threads(jobs) as workers:
        outcomes = workers.map(lambda recording: attempt(recording.utterance, analyse, recording), recordings)
        for outcome in console.with_progress(outcomes, len(recordings)):
            if isinstance(outcome, AtrosError):
                console.error(outcome)
            else:
                yield outcome


def _columns(tuning: "Tuning") -> Iterator[dict[str, float]]:
    from atros.evaluation.tuning import TUNED

    for settings, tally in (tuning.before, tuning.tally_before), (tuning.after, tuning.tally_after):
        figures = tally._asdict() | {"hmms_a_frame": round(tally.hmms_a_frame, 1)}
        yield {name: getattr(settings, name) for name in (*TUNED, *tuning.held)} | figures


def _record(tuning: "Tuning") -> dict[str, Any]:
    before, after = ({name: "inf" if x == math.inf else x for name, x in one.items()} for one in _columns(tuning))
    return {"before": before, "after": after, "held": list(tuning.held), "notes": tuning.notes}


def _print_table(tuning: "Tuning", counted: str, utterances: int) -> None:
    from atros.evaluation.tuning.yaml_settings import spelled

    labels = {
        "errors": f"{counted} errors",
        "wrongly_rejected": "wrongly rejected",
        "wrongly_accepted": "wrongly accepted",
        "hmms_a_frame": "HMMs a frame",
    }
    before, after = _columns(tuning)
    console.row(f"{'':<24}{'before':>8}{'after':>9}")
    for name in before:
        held = "  held" * (name in tuning.held)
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
