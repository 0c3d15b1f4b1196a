"""`atros parse`: typed text to results."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import click

import atros
from atros.base.bundled import locate
from atros.base.errors import blame
from atros.base.text import read_lines
from atros.cli import console, options
from atros.cli.batch import parse_all
from atros.cli.inputs import STANDARD_INPUT, is_manifest
from atros.formats.corpora.corpus import Utterance
from atros.formats.corpora.manifest import has_manifest_suffix, read_manifest


@click.command("parse")
@click.argument("task")
@click.argument("sources", metavar="[INPUT]...", nargs=-1)
@options.language
@options.changes
@options.json
def command(task: str, sources: tuple[str, ...], language: str | None, settings: dict[str, Any], as_json: bool) -> None:
    """Find the meaning or translation of typed text.

    TASK is as for `atros decode`. INPUT is a sentence in quotes, a manifest with texts, or - for standard input, which
    is the default and has a sentence on each line. A sentence that the task rejects is printed with the reason.
    """
    parse = partial(atros.Task.load(task, language).parse, **settings)
    failed = 0
    for utterances in _groups(sources or (STANDARD_INPUT,)):
        batch = parse_all(utterances, parse, as_json)
        for utterance, result in batch:
            if as_json:
                console.record({"id": utterance.id} | result.to_dict())
            else:
                verdict = console.meaning(result) if result.accepted else [f"[rejected] {result.reason}"]
                ids = [utterance.id] if utterance.manifest else []
                console.row(*ids, result.text, *verdict)
        failed += batch.failed
    click.get_current_context().exit(1 if failed else 0)


def _groups(sources: tuple[str, ...]) -> Iterator[list[Utterance]]:
    """Lines come one by one, so that each is answered as soon as it is typed."""
    for place, source in enumerate(sources, 1):
        if source == STANDARD_INPUT:
            yield from ([Utterance(id=str(number), text=line)] for number, line in _lines() if line)
        elif has_manifest_suffix(source) or (_is_text_file(source) and is_manifest(locate(source))):
            with blame(source):
                manifest = read_manifest(locate(source))
            yield manifest
        elif _is_text_file(source):
            raise click.UsageError(f"INPUT is a sentence or a manifest; for a file of sentences, write < {source}")
        else:
            yield [Utterance(id=str(place), text=source)]


def _is_text_file(source: str) -> bool:
    return Path(source).suffix == ".txt" and " " not in source


def _lines() -> Iterator[tuple[int, str]]:
    if sys.stdin:
        yield from enumerate(map(str.strip, read_lines(sys.stdin.buffer, "standard input")), 1)
