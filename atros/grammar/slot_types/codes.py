"""Grammars for strings that are said one character at a time."""

from collections.abc import Hashable, Mapping
from functools import cache
from itertools import product

from atros.grammar.slot_types.combinators import either, refused, say, unfinished
from atros.language.grammar import EMPTY, Emit, Expression, Network, Weighted
from atros.language.values import APPEND

_REPEATS = {"en": {"": 1, "double": 2, "triple": 3}, "es": {"": 1}}  # "uve doble" is a letter
_COUNTED_EXCESS = 20  # characters; a longer string is still heard, but no longer counted
_FINAL = "final"
# The log probability of each word. Without it, a long vowel is heard as two characters. It is the same in every
# slot, so it has no say in how slots share a string, and above -3, or a wildcard would take typed characters.
_WEIGHT = -2.5
# A drawn-out "oh" fits two of them as well as one, which would pad a string that is one digit short.
_VOWEL = "oh"
_WEIGHT_OF_VOWEL_AGAIN = -1.5


def code(names: Mapping[str, str], shortest: int, longest: int | None, language: str, noun: str) -> Expression:
    """`names` has the words for each character. A state is the count so far, and whether `_VOWEL` came last."""
    last = longest + _COUNTED_EXCESS + 1 if longest else shortest  # it stands for any more too
    ways = [(name, character) for character, said in names.items() for name in said.split("|")]
    flags = sorted({name == _VOWEL for name, _ in ways})

    @cache
    def step(word: str, times: int, is_vowel: bool, is_written: bool) -> Expression:
        chosen = ((name, character * times) for name, character in ways if (name == _VOWEL) == is_vowel)
        said = either(*(say(name, Emit((APPEND + text,)) if is_written else EMPTY) for name, text in chosen))
        return say(Weighted(say(word), _WEIGHT) if word else EMPTY, Weighted(said, _WEIGHT))

    arcs: list[tuple[Hashable, Expression, Hashable]] = []
    for count, was_vowel in product(range(last + 1), flags):
        for (word, times), is_vowel in product(_REPEATS[language].items(), flags):
            # A string that is too long needs no value, which saves most of its arcs.
            said = step(word, times, is_vowel, not longest or count + times <= longest)
            if was_vowel and is_vowel and not word:
                said = Weighted(said, _WEIGHT_OF_VOWEL_AGAIN)
            arcs.append(((count, was_vowel), said, (min(count + times, last), is_vowel)))
        if count:
            arcs.append(((count, was_vowel), _ending(count, shortest, longest, noun), _FINAL))
    return Network(tuple(arcs), (0, False), _FINAL)


def _ending(count: int, shortest: int, longest: int | None, noun: str) -> Expression:
    """Stopping short costs more than a character, or a slot would give one up to an optional word beside it."""
    if shortest <= count <= (longest or count):
        return EMPTY
    heard = f"more than {count - 1}" if longest and count > longest + _COUNTED_EXCESS else count
    wanted = shortest if shortest == longest else f"{shortest} to {longest}" if longest else f"at least {shortest}"
    refuse = unfinished if count < shortest else refused
    return refuse(EMPTY, f"heard {heard} {noun}{'s' if count > 1 else ''}; expected {wanted}")
