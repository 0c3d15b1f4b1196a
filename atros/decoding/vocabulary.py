"""Finds a way to say each of a task's words with a model."""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product
from pathlib import Path

from atros.base.errors import AtrosError, AtrosWarning, WrongLanguageError, blame
from atros.base.text import read_text
from atros.language.tokens import words_of
from atros.language.transducer import Transducer, phrase_of
from atros.lexicon.contractions import with_other_forms
from atros.lexicon.lexicon import Lexicon, Pronunciation
from atros.model import FOR_ANY_LANGUAGE, Model
from atros.search.settings import Settings
from atros.task import Task

_SHOWN, _LETTERS_SHOWN = 5, 60
_VARIANTS_OF_A_PHRASE = 2
# A general language model has a few odd words, which nobody can mend and nobody will miss.
_NEGLIGIBLE_SHARE = 1e-4


def require_its_language(task: Task, model: Model) -> None:
    if task.language and model.language and task.language[:2] != model.language[:2]:
        cause = f"this task is in '{task.language}' and the model in '{model.language}'"
        cure = f"choose another with --model, such as {FOR_ANY_LANGUAGE} after pip install 'atros[hub]'"
        raise WrongLanguageError(f"{cause}; {cure}", task.path)


def lexicon_for(task: Task, model: Model, ngrams: Iterable[Transducer] = (), alphabet: Sequence[str] = ()) -> Lexicon:
    """Of the task's words. A learnt English task also hears the contractions and long forms that it never saw."""
    lexicon = _as_written(task, model, alphabet)
    for ngram in ngrams:
        lexicon = _as_written(replace(task, transducer=ngram), model, alphabet).updated(lexicon)
    is_english = (task.language or model.language).startswith("en")
    if not (is_english and task.evidence.is_learnt and task.transducer.is_open_ended):
        return lexicon
    return with_other_forms(lexicon, task.transducer.word_labels, model.lexicon)


def _as_written(task: Task, model: Model, alphabet: Sequence[str]) -> Lexicon:
    """The task's own pronunciations, then the model's, then guesses. A grammar needs all its words."""
    require_its_language(task, model)
    with blame(task.path):
        own = _own(task, model, spells=bool(alphabet))
    every = [task.transducer.words[label] for label in task.transducer.spoken_labels().tolist()]
    asides = [word for aside in task.asides(task.language or model.language) for word in words_of(aside)]
    lexicon = model.lexicon.only(every + asides).updated(own)
    lacking = dict.fromkeys(lexicon.lacks(every))
    unknown = [word for word in lacking if not _is_a_mark(word)]
    if not unknown:
        return lexicon

    from atros.lexicon.guessing import guess

    word_count = len(set(every)) - sum(map(_is_a_mark, lacking))
    known = model.lexicon.updated(own)
    if alphabet:  # the model has spelt all that it can
        found, guessed = Lexicon.from_entries([]), list[str]()
        cure = f"write it in the model's letters ({''.join(alphabet)[:_LETTERS_SHOWN]})"
    else:
        found, guessed = guess(unknown, known, model.hmms.phones, model.language or task.language, model.letters)
        cure = "correct the spelling, add it with --lexicon"
    if missing := found.lacks(unknown):
        cure += ", or choose a --model of its language"
        error = AtrosError(f"no pronunciation for {_some(missing)}; {cure}", task.path, _line_of(missing[0], task.path))
        if not task.transducer.is_open_ended or 2 * len(missing) > word_count:
            raise error
        if len(missing) > _NEGLIGIBLE_SHARE * word_count:
            warnings.warn(f"{error} (left out for now)", AtrosWarning, stacklevel=6)
    if len(guessed) > _NEGLIGIBLE_SHARE * word_count:
        said = [f"{word} ({' '.join(found[word][0].phones)})" for word in guessed[:_SHOWN]] + guessed[_SHOWN:]
        note = AtrosError(
            f"guessed how to say {_some(said)}; correct any with 'pronunciations' or --lexicon", task.path
        )
        warnings.warn(str(note), AtrosWarning, stacklevel=6)
    return lexicon.updated(found)


def fillers_for(task: Task, model: Model, lexicon: Lexicon, settings: Settings) -> Lexicon:
    """The model's noises and the task's asides, weighted by their penalties."""
    entries = [(word, Pronunciation(way.phones, -settings.filler_penalty)) for word, way in model.fillers.entries()]
    for aside in task.asides(task.language or model.language):
        entries += phrase_entries(aside, lexicon, -settings.aside_penalty)
    return Lexicon.from_entries(entries)


def aside_variants(
    transducer: Transducer, first_label: int, lexicon: Lexicon, settings: Settings
) -> Iterator[tuple[int, Pronunciation]]:
    """The ways to say the phrases that `atros.phrasing` has added."""
    added = enumerate(transducer.words[first_label:], first_label)
    phrases = {label: phrase for label, word in added if (phrase := phrase_of(word))}
    lexicon = lexicon.only(word for phrase in phrases.values() for word in words_of(phrase))  # quicker to look in
    for label, phrase in phrases.items():
        yield from ((label, way) for _, way in phrase_entries(phrase, lexicon, -settings.word_penalty))


def phrase_entries(phrase: str, lexicon: Lexicon, weight: float) -> Iterator[tuple[str, Pronunciation]]:
    """Its first few pronunciations as one word; none if the lexicon lacks a part."""
    for ways in islice(product(*(lexicon[word] for word in words_of(phrase))), _VARIANTS_OF_A_PHRASE):
        if phones := tuple(phone for way in ways for phone in way.phones):
            yield phrase, Pronunciation(phones, weight)


def _own(task: Task, model: Model, spells: bool) -> Lexicon:
    """In the model's phones. An entry that the task does not use need not fit them."""
    if not task.pronunciations:
        return Lexicon.from_entries([])

    from atros.formats.dictionary import UnknownPhoneError, phone_mapper, warn_of_skipped

    map_phone = phone_mapper(model.hmms.phones)
    entries, skipped = [], []
    for word, way in task.pronunciations.entries():
        try:
            entries.append((word, way._replace(phones=tuple(map(map_phone, way.phones)))))
        except UnknownPhoneError as error:
            if spells:  # the model spells the word instead
                continue
            skipped.append(AtrosError(f"in '{word}', {error.cause}", task.path))
            if word in task.transducer.word_labels:
                raise skipped[-1] from None
    warn_of_skipped(skipped)
    return Lexicon.from_entries(entries)


def _is_a_mark(word: str) -> bool:
    """Such as <unk>, which stands for no word in particular."""
    return (word[:1], word[-1:]) == ("<", ">") or word == "-pau-"


def _some(words: list[str]) -> str:
    shown = ", ".join(words[:_SHOWN])
    return f"{shown} and {len(words) - _SHOWN} more" if len(words) > _SHOWN else shown


def _line_of(word: str, path: Path | None) -> int | None:
    with suppress(AtrosError):  # a binary file has no lines
        text = read_text(path) if path else ""
        if found := re.search(rf"(?<![\w<']){re.escape(word)}(?![\w>'])", text, re.IGNORECASE):
            return text.count("\n", 0, found.start()) + 1
    return None
