"""An English task like that of the ATROS paper: limited-domain speech, and trigrams of generated sentences."""

import json
import math
import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle, groupby
from pathlib import Path
from typing import NamedTuple

import yaml

import atros
from atros.base.native import Floats
from atros.language.tokens import words_of
from atros.lexicon.lexicon import Lexicon, Pronunciation
from atros.training.categories import Categories, token_of
from atros.training.language_model import measure
from atros.training.ngrams import estimate
from benchmarks import commands
from benchmarks.coffee import slots_of
from benchmarks.data import DIGITS, Data, Recording
from benchmarks.noise import RATE

_GEOGRAPHY = commands.HERE.parent / "tasks/geography"
_WORDS = 1264
_QUERIES = 8000
_SENTENCES_OF_A_SET = 370  # it gives the paper's perplexity on the tuning part
_MARGIN_SECONDS = 0.3
_TUNING_STEP = 3
_BRITISH_Z = "z", Pronunciation(("Z", "EH", "D"), 0.0)

Sets = dict[str, list[Recording]]


class Domain(NamedTuple):
    sentences: list[list[str]]
    words: set[str]  # those that its sentences happen to lack too
    categories: Categories


def split_speech(folder: Path, data: Data) -> tuple[Sets, Sets]:
    """Every third utterance of each set is for tuning, and the others are set aside."""
    sets = {name: data.recordings(name) for name in ("grid", "rhyme", "an4")} | {"coffee": list(_orders(folder, data))}
    tuning = {name: found[::_TUNING_STEP] for name, found in sets.items()}
    aside = {name: [one for place, one in enumerate(found) if place % _TUNING_STEP] for name, found in sets.items()}
    return tuning, aside


def _orders(folder: Path, data: Data) -> Iterator[Recording]:
    """Those that `en` gets right, with its words as their text. Half of a clip is pause, which is cut off."""
    labels = folder / "orders.jsonl"
    if not labels.exists():
        labels.write_text(commands.run_atros("decode", "--json", data.task("coffee"), data.manifest("coffee")))
    results = map(json.loads, labels.read_text().splitlines())
    for (order, samples), result in zip(data.recordings("coffee"), results, strict=True):
        if result["accepted"] and slots_of(result["text"]) == order.slots:
            spoken = _between(samples, result["words"][0]["start"], result["words"][-1]["end"])
            yield replace(order, text=result["text"]), spoken


def _between(samples: Floats, start: float, end: float) -> Floats:
    return samples[max(round((start - _MARGIN_SECONDS) * RATE), 0) : round((end + _MARGIN_SECONDS) * RATE)]


def generate_domains(data: Data, lexicon: Lexicon) -> dict[str, Domain]:
    """No transcript of a test is read."""
    domains = {name: _of_grammar(data, name) for name in ("grid", "rhyme", "coffee")} | {"an4": _of_an4(data)}
    taken = {word for domain in domains.values() for word in domain.words}
    return domains | {"geography": _of_geography(data, lexicon, taken)}


def _of_grammar(data: Data, name: str) -> Domain:
    """Each slot that is a plain list is a category."""
    slots = yaml.load(Path(data.task(name)).read_bytes(), yaml.BaseLoader)["slots"]
    lists = {f"{name}_{slot}": members for slot, members in slots.items() if "[" not in "".join(members)}
    return _sampled(atros.Task.load(data.task(name)), lists)


def _of_an4(data: Data) -> Domain:
    """AN4 has no grammar, so a trigram of its training text stands for one."""
    trigram = estimate(words_of(utterance.text or "") for utterance in data.utterances("an4", "train"))
    lists = {"an4_letter": [word for word in trigram.words if len(word) == 1], "an4_digit": list(DIGITS)}
    return _sampled(atros.Task(trigram.to_transducer()), lists)


def _sampled(task: atros.Task, lists: dict[str, list[str]]) -> Domain:
    sentences = [words_of(sample.text) for sample in task.sample(_SENTENCES_OF_A_SET, seed=1)]
    words = {task.transducer.words[label] for label in task.transducer.spoken_labels()}
    categories = Categories(lists)
    for name, phrases in categories.members.items():  # a letter is also read as "b.", which would halve its share
        categories.members[name] = {phrase: member for phrase, member in phrases.items() if words.issuperset(phrase)}
    return Domain(sentences, words, categories)


def _of_geography(data: Data, lexicon: Lexicon, taken: set[str]) -> Domain:
    """The queries of `tasks/geography`. Its lists grow by SNIPS's places until the vocabulary is the paper's."""
    rows = map(json.loads, commands.run(sys.executable, _GEOGRAPHY / "generate.py").splitlines())
    patterns = [_pattern(row["text"].split(), row["tags"]) for row in rows]
    lists = {path.stem: path.read_text().lower().splitlines() for path in sorted(_GEOGRAPHY.glob("*.txt"))}
    words = {word for pattern in patterns for word in pattern if not word.startswith("{")}
    words |= {word for members in lists.values() for member in members for word in member.split()}
    for kind, place in _places(data):
        new = set(place.split()) - words - taken
        if new and len(words | taken | new) <= _WORDS and not lexicon.lacks(place.split()):
            lists[kind].append(place)
            words.update(place.split())
    names = {token_of(kind): cycle(members) for kind, members in lists.items()}
    queries = (patterns[number % len(patterns)] for number in range(_QUERIES))
    texts = (" ".join(next(names[word]) if word in names else word for word in query) for query in queries)
    return Domain([text.split() for text in texts], words, Categories(lists))


def _pattern(words: Sequence[str], tags: Sequence[str]) -> list[str]:
    """With its list's token in place of each name."""
    tagged = ((word, re.sub("-(from|to)", "-city", tag)) for word, tag in zip(words, tags, strict=True))
    return [word if tag == "O" else token_of(tag[2:]) for word, tag in tagged if not tag.startswith("I-")]


def _places(data: Data) -> list[tuple[str, str]]:
    """Cities and countries, the commonest first."""
    places = Counter[tuple[str, str]]()
    for utterance in data.utterances("snips", "train"):
        tagged = zip((utterance.text or "").split(), utterance.tags or (), strict=True)
        for kind, run in groupby(tagged, lambda pair: pair[1][2:]):
            if kind in ("city", "country"):
                places[kind, " ".join(words_of(" ".join(word for word, _ in run)))] += 1
    return [place for place, _ in places.most_common()]


class Trigram:
    """Of all the domains. A category belongs to one domain, since "a" is a letter in one and an article in another."""

    def __init__(self, domains: dict[str, Domain], with_categories: bool) -> None:
        self.words = sorted({word for domain in domains.values() for word in domain.words})
        self._categories = {
            name: one.categories if with_categories else Categories({}) for name, one in domains.items()
        }
        text, vocabulary = list[list[str]](), list[str]()
        for name, domain in domains.items():
            categories = self._categories[name]
            text += map(categories.replace, domain.sentences)
            vocabulary += categories.replace(sorted(domain.words)) + list(map(token_of, categories.members))
        self._transducer = estimate(text, vocabulary=vocabulary).to_transducer()

    def task(self, lexicon: Lexicon) -> atros.Task:
        transducer = self._transducer
        for categories in self._categories.values():
            transducer = categories.link(transducer)
        letter = Lexicon.from_entries([*lexicon.only(["z"]).entries(), _BRITISH_Z])
        return atros.Task(transducer, language="en", pronunciations=letter, ignore=())

    def perplexity(self, sets: Sets) -> tuple[float, int]:
        """With the number of unknown words, which are not scored."""
        nats = 0.0
        tokens = unknown = 0
        for name, recordings in sets.items():
            sentences = [words_of(utterance.text or "") for utterance, _ in recordings]
            fit = measure(self._transducer, sentences, self._categories[name])
            scored = fit.words - fit.unknown + len(sentences)
            nats += scored * math.log(fit.perplexity)
            tokens += scored
            unknown += fit.unknown
        return math.exp(nats / tokens), unknown
