"""Typed phrases as a task that finds them in any speech."""

from collections.abc import Sequence

from atros.base.errors import require
from atros.grammar.template_speech import Speech
from atros.language.builder import Builder
from atros.language.meaning import CLOSE, INTENT, OPEN, value
from atros.language.transducer import ANY_PHONE, EPSILON, Transducer

SLOT = "keyword"
# A head start puts a doubtful keyword on the best path, where its confidence can decide.
SETTINGS = {"word_penalty": -40.0, "lattice_beam": 0}


def keyword_transducer(phrases: Sequence[str], speech: Speech) -> Transducer:
    require(phrases, "there are no keywords; give at least one phrase")
    builder = Builder()
    anywhere, before = builder.state(), builder.state()
    builder.arc(anywhere, ANY_PHONE, anywhere)
    builder.arc(anywhere, EPSILON, before, output=(OPEN + SLOT,))
    builder.end(anywhere)
    for phrase in phrases:
        phrase = " ".join(phrase.split())
        require(ways := speech.ways_to_say(phrase), f"'{phrase}' has nothing to say in it; write it in words")
        builder.arc(after := builder.state(), EPSILON, anywhere, output=(value(phrase), CLOSE, INTENT + phrase))
        for *beginning, last in ways:
            state = before
            for word in beginning:
                builder.arc(state, word, state := builder.state())
            builder.arc(state, last, after)
    return builder.build(anywhere)
