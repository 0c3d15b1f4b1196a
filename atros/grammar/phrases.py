"""Transducers built straight from typed phrases, without the compiler: keywords, and new entries for a list."""

from collections.abc import Mapping, Sequence
from typing import Any

from atros.base.errors import AtrosError, require
from atros.grammar.hand_written import suggestion
from atros.grammar.verbaliser import Verbaliser
from atros.language.builder import Builder
from atros.language.linking import with_callees
from atros.language.meaning import INTENT, OPEN
from atros.language.transducer import ANY_PHONE, EPSILON, LIST_PREFIX, Output, Transducer
from atros.language.values import CLOSE, value

_SLOT = "keyword"
# A bonus for each word puts a doubtful keyword on the best path, where its confidence can decide.
SETTINGS = {"word_penalty": -40.0, "lattice_beam": 0}


def keyword_transducer(phrases: Sequence[str], verbaliser: Verbaliser) -> Transducer:
    require(phrases, "there are no keywords; give at least one phrase")
    builder = Builder()
    anywhere, before = builder.state(), builder.state()
    builder.arc(anywhere, ANY_PHONE, anywhere)
    builder.arc(anywhere, EPSILON, before, output=(OPEN + _SLOT,))
    builder.end(anywhere)
    for phrase in phrases:
        phrase = " ".join(phrase.split())
        ways = _ways_to_say(phrase, verbaliser)
        after = builder.state()
        builder.arc(after, EPSILON, anywhere, output=(value(phrase), CLOSE, INTENT + phrase))
        for *beginning, last in ways:
            state = before
            for word in beginning:
                following = builder.state()
                builder.arc(state, word, following)
                state = following
            builder.arc(state, last, after)
    return builder.build(anywhere)


def with_lists(transducer: Transducer, lists: Mapping[str, Mapping[str, Any]], verbaliser: Verbaliser) -> Transducer:
    """Each of these lists gets new names, with their values."""
    calls = (transducer.words[label] for label in transducer.call_labels())
    known = [name.removeprefix(LIST_PREFIX) for name in calls if name.startswith(LIST_PREFIX)]
    for name in lists:
        require(name in known, f"the task has no list '{name}'; {suggestion(name, known)}")
    return with_callees(transducer, {LIST_PREFIX + name: _trie(values, verbaliser) for name, values in lists.items()})


def _trie(values: Mapping[str, Any], verbaliser: Verbaliser) -> Transducer:
    """Far quicker to make than a compiled list, as a turn of a dialogue needs, though it shares no endings."""
    builder = Builder()
    children = dict[tuple[int, str], int]()
    ended = set[tuple[int, Output]]()
    root = builder.state()
    for name, content in values.items():
        ways = _ways_to_say(name, verbaliser)
        try:
            output = (value(content),)
        except (TypeError, ValueError) as error:
            raise AtrosError(f"the value of '{name}' is {content!r}; give what JSON can hold") from error
        for words in ways:
            state = root
            for word in words:
                if (state, word) not in children:
                    children[state, word] = builder.state()
                    builder.arc(state, word, children[state, word])
                state = children[state, word]
            if (state, output) not in ended:  # names with the same words keep their own values
                ended.add((state, output))
                builder.end(state, output=output)
    return builder.build(root)


def _ways_to_say(phrase: str, verbaliser: Verbaliser) -> list[tuple[str, ...]]:
    if ways := verbaliser.ways_to_say(phrase):
        return ways
    raise AtrosError(f"'{phrase}' has nothing to say in it; write it in words")
