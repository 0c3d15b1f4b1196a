"""The ways to say the characters of a string: "oh", "double e", "twelve", "eight hundred", "bravo", "b as in boy".

They are the steps of a small automaton, whose mode is what the last words allow next. It has one reading for any words,
so "thirty four" is never 304.
"""

from collections.abc import Mapping
from enum import Enum, auto
from typing import NamedTuple

from atros.grammar.slot_types.combinators import Part, either, say
from atros.grammar.slot_types.numerals import digit, named
from atros.language.grammar import Expression
from atros.lexicon.numerals import NUMERALS
from atros.lexicon.wording import WORDINGS

# The log probability of each word. Without it, a long vowel is heard as two characters. It is the same in every
# slot, so it has no say in how slots share a string, and above -3, or a wildcard would take typed characters.
WEIGHT = -2.5
# A drawn-out "oh" fits two of them as well as one, which would pad a string that is one digit short.
_WEIGHT_OF_VOWEL_AGAIN = -1.5
# A number's word weighs as its digits do, and then a little less than a refusal. So figures that are typed are always
# read one by one, and "20 5" is never taken for "twenty five".
WEIGHT_OF_NUMBER = -1.7
_WEIGHT_OF_CODE_WORD, _WEIGHT_OF_EXAMPLE = -4.5, -6.0
_WEIGHT_OF_MISMATCH = -10.0  # or "alpha bravo" is heard as "l for bravo"
# People keep to one style. Without these, "two four two two" is heard as "two forty two", and "n d" as "india".
_WEIGHT_OF_TENS_AFTER_DIGITS, _WEIGHT_OF_NEW_STYLE = -4.0, -2.0
_REPEATS = {
    "en": {"double": 2, "triple": 3},
    "es": {"doble": 2, "triple": 3},
    "de": {"doppel": 2},
    "fr": {"double": 2, "triple": 3},
    "it": {"doppia|doppio": 2},
    "pt": {"duplo": 2},
}
_EXAMPLE_LINKS = {"en": "as in|for|like", "es": "de|como", "de": "wie", "fr": "comme", "it": "come", "pt": "de|como"}


class Mode(Enum):
    START = auto()
    FREE = auto()
    DIGIT = auto()  # after a single digit that is not the first
    VOWEL = auto()  # after "oh"
    CODE_WORD = auto()
    TENS = auto()  # "thirty" still owes its last digit,
    HUNDREDS = auto()  # "hundred" two,
    THOUSANDS = auto()  # and "thousand" three
    ROUND_TENS = auto()  # these two have paid with zeros, so no word may follow that could have paid instead
    ROUND_HUNDREDS = auto()
    GOING_ON = auto()  # "eight hundred five" is 8005 only if more follows,
    OVER = auto()  # and 805 only if nothing does


_AFTER_A_CHARACTER = Mode.FREE, Mode.DIGIT, Mode.VOWEL, Mode.CODE_WORD
_FREE = Mode.START, *_AFTER_A_CHARACTER, Mode.GOING_ON
ANYWHERE = *_FREE, Mode.ROUND_TENS, Mode.ROUND_HUNDREDS
_FINAL_MODES = *_AFTER_A_CHARACTER, Mode.ROUND_TENS, Mode.ROUND_HUNDREDS, Mode.OVER
Barred = frozenset[str]  # a mode like FREE, in which these words would continue the last number


def is_final(mode: Mode | Barred) -> bool:
    return not isinstance(mode, Mode) or mode in _FINAL_MODES


class Step(NamedTuple):
    sources: tuple[Mode, ...]
    ways: dict[str, Part]  # the words for each text
    weight: float = WEIGHT
    target: Mode | Barred = Mode.FREE
    extra_weights: Mapping[Mode | Barred, float] = {}  # by the source
    barred_in: frozenset[Barred] = frozenset()

    def may_follow(self, mode: Mode | Barred) -> bool:
        if isinstance(mode, Mode):
            return mode in self.sources
        return Mode.FREE in self.sources and mode not in self.barred_in


def letter_steps(language: str) -> list[Step]:
    wording = WORDINGS[language]
    names: dict[str, Part] = {letter.upper(): said for letter, said in wording.letters.items()}
    explained: dict[str, Part] = {
        letter.upper(): say(wording.letters[letter], _EXAMPLE_LINKS[language], _examples(letter, language))
        for letter in wording.letters
    }
    code_words: dict[str, Part] = {letter.upper(): said for letter, said in wording.code_words.items()}
    spells_w_with_v = " " in wording.letters["w"]
    styles: dict[Mode | Barred, float] = {
        Mode.FREE: _WEIGHT_OF_NEW_STYLE,
        Mode.CODE_WORD: WEIGHT - _WEIGHT_OF_CODE_WORD,
    }
    return [
        Step(ANYWHERE, names, extra_weights={Mode.CODE_WORD: _WEIGHT_OF_NEW_STYLE}),
        Step(ANYWHERE, code_words, _WEIGHT_OF_CODE_WORD, Mode.CODE_WORD, styles),
        Step(ANYWHERE, explained, _WEIGHT_OF_EXAMPLE),
        # "Doble uve" is a letter of its own.
        *repeats({letter: said for letter, said in names.items() if letter != "V" or not spells_w_with_v}, language),
    ]


def mismatch(language: str) -> tuple[Step, Expression]:
    """Any letter up to its example, and any example. As one step, each state would need its own copy of them all."""
    letters = WORDINGS[language].letters
    step = Step(ANYWHERE, {"": say(either(*letters.values()), _EXAMPLE_LINKS[language])}, _WEIGHT_OF_MISMATCH)
    return step, either(*(_examples(letter, language) for letter in letters))


def digit_steps(language: str) -> list[Step]:
    units: dict[str, Part] = {str(number): digit(number, language) for number in range(1, 10)}
    zero: dict[str, Part] = {"0": named(0, language)}
    steps = [
        Step(ANYWHERE, zero, target=Mode.DIGIT),
        *repeats(units | zero, language),
        *_number_steps(units, language),
    ]
    if language != "en":
        return [*steps, Step((*_FREE, Mode.ROUND_TENS), units)]
    return [
        *steps,
        Step((Mode.START,), units),
        Step((*_AFTER_A_CHARACTER, Mode.GOING_ON), units, target=Mode.DIGIT),
        Step((Mode.ROUND_HUNDREDS,), units, target=Mode.GOING_ON),
        Step(tuple(mode for mode in ANYWHERE if mode != Mode.VOWEL), {"0": "oh"}, target=Mode.VOWEL),
        Step((Mode.VOWEL,), {"0": "oh"}, WEIGHT + _WEIGHT_OF_VOWEL_AGAIN, Mode.VOWEL),
        *(step._replace(target=Mode.VOWEL) for step in repeats({"0": "oh"}, language)),
    ]


def _examples(letter: str, language: str) -> Expression:
    wording = WORDINGS[language]
    return either(*filter(None, (wording.code_words.get(letter), wording.examples.get(letter))))


def repeats(names: dict[str, Part], language: str) -> list[Step]:
    weight = 2 * WEIGHT + (0 if language == "en" else WEIGHT_OF_NUMBER)  # "uve doble ele" is WL
    return [
        Step(ANYWHERE, {text * times: say(word, said) for text, said in names.items()}, weight)
        for word, times in _REPEATS[language].items()
    ]


def _number_steps(units: dict[str, Part], language: str) -> list[Step]:
    english = language == "en"
    floor = NUMERALS[language].named_below
    two, three = (digits * WEIGHT + WEIGHT_OF_NUMBER for digits in (2, 3))
    teens: dict[str, Part] = {str(number): digit(number, language) for number in range(10, floor)}
    tens: dict[str, Part] = {str(number // 10): named(number, language) for number in range(floor, 100, 10)}
    padded: dict[str, Part] = {f"0{text}": said for text, said in units.items()}
    before_pair = *_FREE, Mode.ROUND_TENS, Mode.HUNDREDS
    counted = Mode.FREE, Mode.DIGIT, Mode.ROUND_TENS
    steps = [
        Step(before_pair, teens, two),
        Step(before_pair, tens, two, Mode.TENS, {Mode.DIGIT: _WEIGHT_OF_TENS_AFTER_DIGITS if english else 0}),
        Step((Mode.TENS,), _after("" if english else "y", units)),
        Step((Mode.TENS,), {"0": ""}, 0, Mode.ROUND_TENS),
        Step((Mode.HUNDREDS,), {"00": ""}, 0, Mode.ROUND_HUNDREDS),
        Step((Mode.HUNDREDS,), padded, target=Mode.OVER if english else Mode.FREE),
        Step((*counted, Mode.ROUND_HUNDREDS), {"": "thousand" if english else "mil"}, three, Mode.THOUSANDS),
        Step((Mode.THOUSANDS,), {"0": ""}, 0, Mode.HUNDREDS),
    ]
    if english:
        return [
            *steps,
            Step(counted, {"": "hundred"}, two, Mode.HUNDREDS),
            Step((Mode.THOUSANDS,), {text: say(said, "hundred") for text, said in units.items()}, three, Mode.HUNDREDS),
            Step((Mode.HUNDREDS,), _after("and", padded | teens)),
            Step((Mode.HUNDREDS,), _after("and", tens), target=Mode.TENS),
        ]
    hundreds: dict[str, Part] = {str(n): digit(100 * n, language) if n > 1 else "ciento" for n in range(1, 10)}
    return [
        *steps,
        Step((*_FREE, Mode.ROUND_TENS, Mode.THOUSANDS), hundreds, three, Mode.HUNDREDS),
        Step(ANYWHERE, {"100": "cien"}, three),
        Step((Mode.START,), {"1": "mil"}, three + WEIGHT, Mode.THOUSANDS),
    ]


def _after(word: str, ways: dict[str, Part]) -> dict[str, Part]:
    return {text: say(word, said) for text, said in ways.items()}
