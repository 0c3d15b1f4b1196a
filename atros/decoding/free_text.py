"""Gives the `text` slots of a task their n-grams. In the task itself, and for typed text, a wildcard stands in."""

from collections.abc import Mapping

from atros.base.errors import AtrosError
from atros.language.extension import Extension
from atros.language.transducer import GENERAL_NGRAM, Transducer
from atros.task import Task


def ngrams_of(task: Task) -> dict[int, Transducer]:
    """By the label that calls each."""
    own = {ngram.call: ngram.transducer for ngram in task.ngrams}
    found = {}
    for label in task.transducer.call_labels().tolist():
        name = task.transducer.words[label]
        if name in own:
            found[label] = own[name]
        elif name == GENERAL_NGRAM:
            found[label] = _general(task)
    return found


def with_ngrams(transducer: Transducer, ngrams: Mapping[int, Transducer]) -> Transducer:
    if not ngrams:
        return transducer
    extension = Extension(transducer)
    for label, ngram in ngrams.items():
        extension.redirect(label, ngram)
    return extension.build(transducer.start)


def _general(task: Task) -> Transducer:
    from atros.language.compact_ngram import general_english

    if task.language != "en":
        cure = "give the slot an 'ngram', such as one from atros learn ngram"
        raise AtrosError(f"no n-gram for free text in '{task.language}' is included; {cure}", task.path)
    return general_english()
