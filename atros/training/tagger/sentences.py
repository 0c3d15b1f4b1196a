"""Labelled sentences, as manifests give them and as a written task generates them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from atros.base.errors import AtrosError, StrPath, blame, require
from atros.base.text import read_text
from atros.formats.corpora.corpus import Utterance
from atros.formats.corpora.manifest import has_manifest_suffix, read_manifest
from atros.language.meaning import interpret
from atros.language.ngram import BEGIN
from atros.language.tokens import UNKNOWN
from atros.language.transducer import END, EPSILON
from atros.lexicon.lexicon import spelling
from atros.result import WILDCARD, Result
from atros.task import Task
from atros.training.categories import Phrase

UNSAID = range(0)  # the place of a fixed slot

_NO_LABELS = (
    "a tagger needs 'text' with 'slots', or with a BIO tag for each word in 'tags'; "
    "add them, or make the file with `atros sample --json`"
)


@dataclass
class Mention:
    """One occurrence of a slot."""

    slot: str
    value: Any = None  # None if only its words are known
    place: range | None = None  # None if only its value is known


@dataclass
class Sentence:
    words: Phrase
    intent: str | None
    mentions: list[Mention]
    path: Path | None = None  # with the line, for messages
    line: int | None = None

    def words_of(self, mention: Mention) -> Phrase:
        """All the words, while its place is not known."""
        return self.words if mention.place is None else self.words[mention.place.start : mention.place.stop]


def read_utterances(path: StrPath) -> list[Utterance]:
    """From a manifest, or from plain lines, which a written task can label."""
    text = read_text(path)
    if has_manifest_suffix(path) or text.lstrip()[:1] in "{[":
        return read_manifest(path)
    try:
        return read_manifest(path)  # a table may have any name
    except AtrosError:
        lines = enumerate(map(str.strip, text.split("\n")), 1)
        return [Utterance(id=str(at), text=line, manifest=Path(path), line=at) for at, line in lines if line]


def bio_tags(result: Result) -> tuple[str, ...] | None:
    """A tag for each of its words, or None if its slots nest."""
    words = result.text.split()
    tags = list[str]()
    for entity in result.entities:
        said = entity.text.split()
        first = next((at for at in range(len(tags), len(words)) if words[at : at + len(said)] == said), None)
        if first is None:
            return None
        tags += ["O"] * (first - len(tags)) + [f"B-{entity.slot}"] + [f"I-{entity.slot}"] * (len(said) - 1)
    return *tags, *["O"] * (len(words) - len(tags))


def sentence_of(utterance: Utterance, task: Task | None) -> Sentence:
    with blame(utterance.manifest, utterance.line):
        require(utterance.text, _NO_LABELS)
        if utterance.tags is None and utterance.slots is None:
            utterance = _labelled(utterance, task)
        words = _words((utterance.text or "").split())
    return Sentence(words, utterance.intent, list(_mentions(utterance)), utterance.manifest, utterance.line)


def _labelled(utterance: Utterance, task: Task | None) -> Utterance:
    """As the task understands it. Failing that, a sentence with an intent has no slots."""
    result = task.parse(utterance.text or "") if task else None
    if result and result.accepted and utterance.intent in (None, result.intent):
        return replace(utterance, text=result.text, intent=result.intent, slots=result.slots, tags=bio_tags(result))
    if result and not utterance.intent:
        raise AtrosError(
            f"the task cannot label this, since {result.reason}; give its 'intent' and 'slots' in a manifest"
        )
    require(utterance.intent, _NO_LABELS)
    return utterance


def _words(tokens: Sequence[str]) -> Phrase:
    words = [UNKNOWN if token == WILDCARD else spelling(token.strip(',;:!?¿¡"()') or token) for token in tokens]
    require({BEGIN, END, EPSILON}.isdisjoint(words), f"{BEGIN}, {END} and {EPSILON} are not words; remove them")
    if words[-1].count(".") == 1:  # a full stop, unlike that of "p.m."
        words[-1] = words[-1].removesuffix(".") or "."
    return tuple(words)


def _mentions(utterance: Utterance) -> Iterator[Mention]:
    """Where a line has both, its tags give the places and its slots the values. A slot with no tag is then fixed."""
    spans = interpret((at, (tag[0] + tag[2:],)) for at, tag in enumerate(utterance.tags or ()) if tag != "O").spans
    tagged = [Mention(span.slot, None, range(span.first, span.last)) for span in spans]
    yield from tagged
    for slot, label in (utterance.slots or {}).items():
        values = [each for each in (label if isinstance(label, list) else [label]) if each not in (None, WILDCARD)]
        own = [mention for mention in tagged if mention.slot == slot]
        for mention, content in zip(reversed(own), reversed(values), strict=False):
            mention.value = content
        if not own:
            yield from (Mention(slot, content, None if utterance.tags is None else UNSAID) for content in values)
