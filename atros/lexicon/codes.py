"""Grammars for strings that are said one character at a time."""

from collections.abc import Mapping

from atros.language.grammar import EMPTY, Emit, Expression, Network, Weighted
from atros.language.meaning import APPEND
from atros.lexicon.phrasing import either, refused, say, unfinished

_REPEATS = {"en": {"": 1, "double": 2, "triple": 3}, "es": {"": 1}}  # "uve doble" is a letter
_COUNTED_EXCESS = 20  # characters; a longer string is still heard, but no longer counted
_FINAL = -1
# The log probability of each word. Without it, a long vowel is heard as two characters. It is the same in every
# slot, so it has no say in how slots share a string, and above -3, or a wildcard would take typed characters.
_WEIGHT = -2.5
_OWN_WEIGHTS = {"oh": -2.95}  # the only digit of one phone, and so the one that pads a short string


def code(names: Mapping[str, str], shortest: int, longest: int | None, language: str, noun: str) -> Expression:
    """`names` has the words for each character. A state is the number of characters so far."""
    last = longest + _COUNTED_EXCESS + 1 if longest else shortest  # it stands for any more too
    spoken = {character: either(*map(_weighted, said.split("|"))) for character, said in names.items()}
    unwritten = either(*spoken.values())  # a string that is too long needs no value, which saves most of its arcs
    arcs = []
    for word, times in _REPEATS[language].items():
        prefix = _weighted(word) if word else EMPTY
        written = either(*(say(said, Emit((APPEND + character * times,))) for character, said in spoken.items()))
        for count in range(last + 1):
            characters = unwritten if longest and count + times > longest else written
            arcs.append((count, say(prefix, characters), min(count + times, last)))
    arcs += [(count, _ending(count, shortest, longest, noun), _FINAL) for count in range(1, last + 1)]
    return Network(tuple(arcs), _FINAL)


def _weighted(name: str) -> Expression:
    return Weighted(say(name), _OWN_WEIGHTS.get(name, _WEIGHT))


def _ending(count: int, shortest: int, longest: int | None, noun: str) -> Expression:
    """Stopping short costs more than a character, or a slot would give one up to an optional word beside it."""
    if shortest <= count <= (longest or count):
        return EMPTY
    heard = f"more than {count - 1}" if longest and count > longest + _COUNTED_EXCESS else count
    wanted = shortest if shortest == longest else f"{shortest} to {longest}" if longest else f"at least {shortest}"
    refuse = unfinished if count < shortest else refused
    return refuse(EMPTY, f"heard {heard} {noun}{'s' * (count > 1)}; expected {wanted}")
