"""The grammar of amounts of money. Limits count in cents, and paths add up the amount."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from atros.base.errors import require
from atros.grammar.slot_types.combinators import add, either, maybe, rare, refused, say
from atros.grammar.slot_types.numerals import (
    cardinals,
    digit,
    fraction,
    half_of_a_scale,
    runs,
)
from atros.language.grammar import EMPTY, VOID, Emit, Expression, Weighted
from atros.language.meaning import REFUSE
from atros.language.values import DOUBT, UNIT
from atros.lexicon.numerals import NUMERALS
from atros.lexicon.wording import WORDINGS

_CENT = Decimal("0.01")
# The codes that share a name, and in each language the words for it and for its hundredth.
_CURRENCIES = {
    "USD CAD AUD NZD": {"en": ("dollar|dollars|buck|bucks", "cent|cents"), "es": ("dólar|dólares", "centavo|centavos")},
    "EUR": {"en": ("euro|euros", "cent|cents"), "es": ("euro|euros", "céntimo|céntimos|centavo|centavos")},
    "GBP": {"en": ("pound|pounds|quid", "penny|pence|p."), "es": ("libra|libras", "penique|peniques")},
    "MXN ARS CLP COP": {"en": ("peso|pesos", "centavos|cent|cents"), "es": ("peso|pesos", "centavo|centavos")},
    "CHF": {"en": ("franc|francs", "centimes|cent|cents"), "es": ("franco|francos", "céntimo|céntimos")},
    "INR": {"en": ("rupee|rupees", ""), "es": ("rupia|rupias", "")},
    "JPY": {"en": ("yen", ""), "es": ("yen|yenes", "")},
}
CODES = [code for codes in _CURRENCIES for code in codes.split()]
_POINTS = {"en": "point", "es": "coma|punto"}
_JOINTS = {"en": "and|", "es": "con|y|"}
_WEIGHT_OF_THIRD_DECIMAL = 0.1  # typed, "1.250" is also read as 1.25, and its writer may well mean 1250


class _Currency(NamedTuple):
    name: Expression  # these two also write its code, or refuse it
    lone_cents: Expression
    cents: Expression


def money(low: int, high: int, reach: int, codes: Sequence[str], language: str) -> Expression:
    """Amounts are heard up to `reach`."""
    currencies = _currencies(codes, language)
    name = either(*(currency.name for currency in currencies))
    negative = say(WORDINGS[language].minus, _amounts(0, min(reach, 99_999), currencies, language))
    missed = either(_amounts(0, low - 1, currencies, language), _amounts(high + 1, reach, currencies, language))
    whole, point = cardinals(0, 999, language), _POINTS[language]
    figure = either(*(digit(number, language) for number in range(10)))
    numerals = NUMERALS[language]
    scaled = say(whole, either(say(point, figure, maybe(figure)), numerals.and_a_half), numerals.large_scales)
    too_fine = say(whole, point, figure, figure, figure, maybe(name))
    return either(
        _amounts(low, high, currencies, language),
        refused(either(missed, negative), f"that amount is not from {_written(low)} to {_written(high)}"),
        refused(say(scaled, maybe(name)), "that amount is not said in full"),
        half_of_a_scale(language, maybe(name)),
        refused(rare(_pairs(100, 9999, language), name), "that amount can be read in two ways"),
        Weighted(say(too_fine, Emit((REFUSE + "that amount has over two decimals",))), _WEIGHT_OF_THIRD_DECIMAL),
    )


def _written(cents: int) -> str:
    return f"{cents * _CENT}".removesuffix(".00")


def _currencies(codes: Sequence[str], language: str) -> list[_Currency]:
    """Every name is heard. A word for cents that stands alone goes to the first of the codes that has it."""
    families = {code: family for code in codes for family in _CURRENCIES if code in family.split()}
    for code, family in families.items():
        twin = next(other for other in families if families[other] == family)
        require(twin == code, f"{twin} and {code} have the same name; keep one of them")
    others = [(None, family) for family in _CURRENCIES if family not in families.values()]
    refusal = refused(EMPTY, f"that currency is not {' or '.join(codes)}")
    currencies = []
    taken = {""}
    for listed, family in [*families.items(), *others]:
        names, cents = _CURRENCIES[family][language]
        output = Emit((UNIT + listed,)) if listed else refusal
        spelt = rare(*(WORDINGS[language].letters[letter] for letter in listed.lower())) if listed else VOID
        name = say("" if language == "en" else "de|", either(names, spelt), output)  # "un millón de euros"
        own = [word for word in cents.split("|") if word not in taken]
        taken.update(own)
        currencies.append(_Currency(name, say(either(*own), output), maybe(cents)))
    return currencies


def _amounts(low: int, high: int, currencies: Sequence[_Currency], language: str) -> Expression:
    english = language == "en"
    name = either(*(currency.name for currency in currencies))
    ways = [rare(_pairs(max(low, 100), min(high, 9999), language), Emit((DOUBT,)))]
    for first, last, least, most in runs(low, high, 100):
        cents = cardinals(max(least, 1), most, language, _CENT)
        no_cents = VOID if least else EMPTY
        half = say(NUMERALS[language].and_a_half, add(50 * _CENT)) if least <= 50 <= most else VOID
        decimals = either(
            say(_POINTS[language], fraction(least, most, 2, language, Decimal(1))),
            VOID if english else say("con", _two_figures(least, most, language)),
        )
        more = say(_JOINTS[language], either(cents, _two_figures(least, min(most, 9), language)))
        in_units = either(*(say(one.name, either(no_cents, half, say(more, one.cents))) for one in currencies))
        rest = either(no_cents, in_units, say(either(decimals, half), maybe(name)))
        ways.append(say(cardinals(first, last, language), rest))
        if first <= 1 <= last and english:
            ways.append(say("a", add(1), in_units))
        if first == 0:
            count = either(cents, say("a", add(_CENT)) if english and least <= 1 <= most else VOID)
            ways.append(say(count, either(*(currency.lone_cents for currency in currencies))))
    return either(*ways)


def _pairs(low: int, high: int, language: str) -> Expression:
    """Such as "twelve fifty", which is read as a price."""
    blocks = runs(low, high, 100)
    return either(*(say(cardinals(*block[:2], language), _two_figures(*block[2:], language)) for block in blocks))


def _two_figures(least: int, most: int, language: str) -> Expression:
    below_ten = say(digit(0, language), cardinals(max(least, 1), min(most, 9), language, _CENT))
    return either(below_ten, cardinals(max(least, 10), most, language, _CENT))
