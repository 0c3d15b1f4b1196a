"""The ways to say a string of digits in groups of up to three, worked out from a language's names for numbers.

Each group is as long as the words allow, so "soixante dix" is 70 and never 6010.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from atros.grammar.slot_types.characters import ANYWHERE, WEIGHT, WEIGHT_OF_NUMBER, Barred, Mode, Step, repeats
from atros.grammar.slot_types.combinators import Part
from atros.grammar.slot_types.numerals import digit
from atros.lexicon.number_words import Reading, phrases
from atros.lexicon.numerals import NUMERALS, names


class _Group(NamedTuple):
    words: Reading
    text: str
    source: Mode = Mode.FREE
    target: Mode = Mode.FREE


@cache
def group_steps(language: str) -> list[Step]:
    groups = list(_groups(language))
    targets = [_mode_after(group, groups) for group in groups]
    barring = {mode for mode in targets if not isinstance(mode, Mode)}
    lengths = {group.words[0]: len(group.text) for group in groups if len(group.words) == 1 and _is_whole(group)}
    alike: dict[tuple[Mode, float, Mode | Barred, frozenset[Barred]], dict[str, str]] = defaultdict(dict)
    for group, target in zip(groups, targets, strict=True):
        # Each word weighs as its own digits, so that the typed figures "60 10" are read one by one and not as 70.
        digits = max(sum(lengths.get(word, 0) for word in group.words), len(group.text))
        weight = digits * WEIGHT + (WEIGHT_OF_NUMBER if digits > 1 else 0)
        ways = alike[group.source, weight, target, frozenset(mode for mode in barring if group.words[0] in mode)]
        ways[group.text] = "|".join(filter(None, [ways.get(group.text), " ".join(group.words)]))
    single: dict[str, Part] = {str(number): digit(number, language) for number in range(10)}
    return [
        *(
            Step(ANYWHERE if source == Mode.FREE else (source,), dict(ways), weight, target, barred_in=barred_in)
            for (source, weight, target, barred_in), ways in alike.items()
        ),
        *repeats(single, language),
    ]


def _groups(language: str) -> Iterator[_Group]:
    numerals = NUMERALS[language]
    hundred = numerals.scales[100]
    for number in range(100):
        others = phrases(numerals.digits[number]) if number in numerals.digits else []
        yield from (_Group(name, str(number)) for name in (*names(number, language), *others))
        for name in names(number, language) if number else ():
            yield from (_Group(joint + name, f"{number:02}", Mode.HUNDREDS) for joint in phrases(hundred.joint))
    for count in range(1, 10):
        said = phrases(hundred.alone) if hundred.alone and count == 1 else []
        if not hundred.word:
            said += names(100 * count, language)
        elif count >= hundred.least_count:
            said += [name + word for name in names(count, language) for word in phrases(hundred.word)]
        for words in said:
            yield _Group(words, f"{count}00")
            yield _Group(words, str(count), target=Mode.HUNDREDS)


def _is_whole(group: _Group) -> bool:
    return group.source == group.target == Mode.FREE


def _mode_after(group: _Group, groups: list[_Group]) -> Mode | Barred:
    if group.target != Mode.FREE:
        return group.target
    if len(group.text) == 3:
        return frozenset(other.words[0] for other in groups if other.source == Mode.HUNDREDS)
    length = len(group.words)
    longer = (other.words for other in groups if other.source == group.source and len(other.words) > length)
    beginnings = {other.words[0] for other in groups if other.source == Mode.FREE}
    return frozenset(words[length] for words in longer if words[:length] == group.words) & beginnings or Mode.FREE
