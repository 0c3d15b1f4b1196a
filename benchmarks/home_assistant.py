"""Home Assistant's test sentences, through atros and through its own matcher hassil. Synthetic speech needs flite."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import cycle, product
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np
import yaml
from hassil import Intents, SlotList, TextSlotList, recognize_best
from home_assistant_intents import get_intents

import atros
from atros.base.native import Floats
from atros.formats.assistants.home_assistant import read_home_assistant, written_text
from atros.serve.wyoming.transcription import can_be_sent
from atros.task import from_written
from benchmarks.data import EXISTING_FOLDER, Data, spread
from benchmarks.noise import RATE
from benchmarks.phrasing import VOICES, synthesised
from benchmarks.report import print_head, print_row

_LANGUAGES = "en", "es", "de", "fr", "nl", "it"
_HERE = "the speaker's area"
_LISTS = {"name": "entities", "area": "areas", "floor": "floors"}
_FREE_SLOTS = {"item", "message", "search_query", "conversation_command"}
_SPOKEN_CASES = 200


class Meaning(NamedTuple):
    intent: str | None
    slots: dict[str, Any]


class Home:
    """One home with every name in a language's tests, and both matchers for it."""

    def __init__(self, repository: Path, language: str) -> None:
        paths = sorted((repository / "tests" / language).glob("*/*.yaml"))
        files = [yaml.load(path.read_text("utf-8"), yaml.CSafeLoader) for path in paths]
        texts = (text for file in files for case in file.get("tests", []) for text in case["sentences"])
        self.sentences = list(dict.fromkeys(texts))
        entries = {name: _entries(files, key) for name, key in _LISTS.items()}
        self._lists: dict[str, SlotList] = {
            name: TextSlotList.from_tuples(some, allow_template=False) for name, some in entries.items()
        }
        self._intents = Intents.from_dict(get_intents(language) or {})
        values = {
            name: [dict(zip(("in", "out", "context"), one, strict=True)) for one in entries[name]] for name in _LISTS
        }
        self.task = from_written(read_home_assistant(language, {name: {"values": values[name]} for name in _LISTS}))

    def by_hassil(self, text: str) -> Meaning | None:
        found = recognize_best(text, self._intents, self._lists, intent_context={"area": _HERE}, best_slot_name="name")
        if found is None:
            return None
        return _meaning(found.intent.name, {slot: entity.value for slot, entity in found.entities.items()})

    def compare(self) -> Iterator[tuple[str, str]]:
        """Each sentence, with each thing that holds of it."""
        for text in self.sentences:
            wanted = self.by_hassil(text)
            result = self.task.parse(text)
            if wanted is None:
                yield text, "only ours" if result.accepted else "neither"
            elif not result.accepted:
                yield text, "refused"
            else:
                yield text, "equal" if by_atros(result) == wanted else "wrong"
                if self.by_hassil(written_text(result)) != by_atros(result):
                    yield text, "miswritten"


def by_atros(result: atros.Result) -> Meaning:
    return _meaning(result.intent, ({"area": _HERE} if "context:area" in result.labels else {}) | result.slots)


def _meaning(intent: str | None, slots: dict[str, Any]) -> Meaning:
    """Home Assistant does not mind the case of a value."""
    return Meaning(
        intent, {slot: value.casefold() if isinstance(value, str) else value for slot, value in slots.items()}
    )


def _entries(files: list[Any], key: str) -> list[tuple[str, str, dict[str, str]]]:
    things = dict.fromkeys((thing["name"], thing.get("domain")) for file in files for thing in file.get(key) or [])
    return [(name, name, {"domain": domain} if domain else {}) for name, domain in things]


def _print_speech(home: Home, data: Data) -> None:
    recognizer = atros.Recognizer(home.task)
    meanings = {text: meaning for text in home.sentences if (meaning := home.by_hassil(text))}
    free = [text for text, meaning in meanings.items() if meaning.slots.keys() & _FREE_SLOTS]
    fixed = [text for text in spread(home.sentences, _SPOKEN_CASES) if text in meanings and text not in free]
    print_head("Speech", "Cases", "Accepted and right", "Accepted and wrong", "Sent and right", "Sent and wrong")
    for name, spoken in ("fixed words", zip(fixed, cycle(VOICES))), ("free text", product(free, VOICES)):
        cases = ((synthesised(text, voice), meanings[text]) for text, voice in spoken)
        _print_set(f"synthetic, {name}", recognizer, cases)
    for name in "read", "coffee":
        _print_set(name, recognizer, ((samples, None) for _, samples in data.recordings(name)))


def _print_set(name: str, recognizer: atros.Recognizer, cases: Iterable[tuple[Floats, Meaning | None]]) -> None:
    """What the recognizer accepts, and what the Wyoming server sends of that."""
    outcomes = []
    for samples, wanted in cases:
        result = recognizer.decode(samples, sample_rate=RATE)
        is_right = by_atros(result) == wanted
        decisions = result.accepted, can_be_sent(result, recognizer)
        outcomes.append([is_taken and holds for is_taken in decisions for holds in (is_right, not is_right)])
    print_row(name, len(outcomes), *(f"{share:.1%}" for share in np.mean(outcomes, axis=0)))


@click.command(help=__doc__)
@click.argument("repository", type=EXISTING_FOLDER)
@click.argument("languages", nargs=-1)
@click.option("--data", type=EXISTING_FOLDER, help="The folder of the sets. With it, English speech is measured.")
@click.option("--misses", is_flag=True, help="List the sentences on which the two differ.")
def main(repository: Path, languages: tuple[str, ...], data: Path | None, misses: bool) -> None:
    if data:
        _print_speech(Home(repository, "en"), Data(data))
        return
    print_head("Language", "Sentences", "Equal", "Wrong and accepted", "Refused", "Miswritten", "Only atros accepts")
    for language in languages or _LANGUAGES:
        home = Home(repository, language)
        findings = list(home.compare())
        counts = Counter(kind for _, kind in findings)
        total = counts["equal"] + counts["wrong"] + counts["refused"]
        shares = (f"{counts[kind] / total:.2%}" for kind in ("equal", "wrong", "refused", "miswritten"))
        print_row(language, total, *shares, f"{counts['only ours']} of {counts['only ours'] + counts['neither']}")
        for text, kind in findings if misses else ():
            if kind not in ("equal", "neither"):
                result = home.task.parse(text)
                ours = result.reason or (written_text(result), *by_atros(result))
                click.echo(f"{kind}: {text}\n  hassil: {home.by_hassil(text)}\n  atros: {ours}", err=True)


if __name__ == "__main__":
    main()
