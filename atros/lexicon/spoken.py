"""How written text is said."""

import re
import unicodedata
from itertools import chain, pairwise

from atros.language.tokens import MARKS
from atros.lexicon import number_words as numbers
from atros.lexicon.number_words import MAX_READINGS, Reading, base_language, digit_by_digit, joined, phrases
from atros.lexicon.wording import WORDINGS, Wording, wording_of

_VOWELS = frozenset("aeiouy")
_LONGEST_SPELT = 10  # letters
_PLAIN = re.compile(r"(?:(?=[A-Za-z]*[AEIOUYaeiouy])[A-Za-z][a-z]++(?: |\Z))++")
# Letters and figures together, as in SW1A or ec1a. A longer run of small letters is a word.
_CODE = re.compile(r"(?=.*[0-9])(?=.*[A-Za-z])(?!.*[a-z]{4})[A-Za-z0-9-]+")
_DECIMAL_COMMA = re.compile(r"€?[0-9]+,[0-9]{2}€?")
_LETTER = rf"(?:[^\W\d_½]|{MARKS})"


def _pieces(group: str, point: str, ordinal: str) -> re.Pattern[str]:
    return re.compile(
        rf"""(?P<year>\d{{4}})-(?P<month>0[1-9]|1[0-2])-(?P<day>\d\d)(?!\d)
        | (?P<hour>[01]?\d|2[0-4]):(?P<minute>[0-5]\d)(?!\d)
        | (?P<ordinal>\d+)(?:{ordinal})(?!{_LETTER})
        | (?P<minus>(?<![\w%°])[-\N{{MINUS SIGN}}\N{{EN DASH}}])? (?P<currency>[$€£])?
          (?P<whole>[1-9]\d{{0,2}}(?:{group}\d{{3}})+(?!\d) | \d+ | (?<![\w.,])(?={point}\d))
          (?:{point}(?P<fraction>\d+))?
        | (?P<initials>{_LETTER}(?:[./]{_LETTER})+)(?!{_LETTER})
        | (?P<word>(?:°(?=[cf]\b))?{_LETTER}+(?:'{_LETTER}+)*)(?P<stop>\.)?
        | (?P<symbol>\S)""",
        re.VERBOSE | re.IGNORECASE,
    )


_ENGLISH_PIECES = _pieces(group=",", point=r"\.", ordinal="st|nd|rd|th")
_OTHER_PIECES = _pieces(group=r"\.", point="[.,]", ordinal=r"\.?(?:[ºª]|er)|r[oa]|d[oa]|t[oa]")


def readings(token: str, language: str) -> list[Reading]:
    """The ways to say a token that has no spaces, the likeliest first. Punctuation alone has none."""
    language = language if language in WORDINGS else base_language(language)
    if _PLAIN.fullmatch(token) and token.lower() not in wording_of(language).abbreviations:
        return [(token.lower(),)]
    if token.isascii() and token.isalpha():
        return _word(token, language)
    token = unicodedata.normalize("NFC", token.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'"))
    pattern = _ENGLISH_PIECES if language == "en" else _OTHER_PIECES
    pieces = filter(None, [_piece(match, language) for match in pattern.finditer(token)])
    ways = [words for words in joined(*pieces) if words]
    others = [way for way in _other_readings(token.strip('.,;:!?¿¡"()'), language) if way not in ways]
    return ways[: MAX_READINGS - len(others)] + others


def plain_words(text: str, language: str) -> tuple[str, ...] | None:
    """A short cut for the commonest text: words that are said as they are written, and in no other way."""
    words = tuple(text.lower().split())
    is_plain = _PLAIN.fullmatch(text) and wording_of(language).abbreviations.keys().isdisjoint(words)
    return words if is_plain else None


def _other_readings(token: str, language: str) -> list[Reading]:
    """Those that no piece of the token has by itself."""
    if language in WORDINGS and _CODE.fullmatch(token):
        letters = WORDINGS[language].letters
        characters = token.lower().replace("-", "")
        said = (phrases(letters[one])[0] if one in letters else digit_by_digit(one, language) for one in characters)
        return [tuple(chain.from_iterable(said))]
    if language == "en" and _DECIMAL_COMMA.fullmatch(token):
        return readings(token.replace(",", "."), language)[:1]
    return []


def _piece(match: re.Match[str], language: str) -> list[Reading]:
    wording = wording_of(language)
    if word := match["word"]:
        return _word(word, language, match["stop"] or "")
    if initials := match["initials"]:
        letters = initials[::2].lower()
        return [*_spelt(letters, wording), (letters,)]
    if symbol := match["symbol"]:
        said = wording.symbols.get(symbol) or wording.currencies.get(symbol)
        if not said and symbol.isnumeric():  # to drop it as punctuation would read 1½ as 1
            return [(symbol,)]
        return phrases(said) if said else []
    if match["ordinal"]:
        return numbers.ordinal(match["ordinal"], language)
    if (match["hour"] or match["year"]) and not wording.months:
        return joined(*(numbers.whole(digits, language) for digits in re.findall(r"\d+", match[0])))
    if match["hour"]:
        return numbers.clock(int(match["hour"]), int(match["minute"]), language)
    if match["year"]:
        return numbers.calendar_date(match["year"], int(match["month"]), match["day"], language)
    digits = re.sub(r"\D", "", match["whole"])
    is_bare = match[0] == digits
    amount = numbers.whole(digits, language) if is_bare else numbers.quantity(digits, match["fraction"] or "", language)
    currency = phrases(wording.currencies.get(match["currency"], ""))
    if len(currency) > 1:
        currency = currency[1::2] if digits == "1" and not match["fraction"] else currency[::2]
    ways = joined(amount, currency)
    if match["currency"] and wording.currencies and re.fullmatch("[1-9][0-9]", match["fraction"] or ""):
        units = numbers.quantity(digits, "", language)[:1]
        cents = numbers.quantity(match["fraction"], "", language)[:1]
        ways += joined(units, currency[:1], [() if language == "en" else ("con",)], cents)  # twelve dollars fifty
    return joined(phrases(wording.minus if match["minus"] else ""), ways)


def _word(written: str, language: str, stop: str = "") -> list[Reading]:
    wording = wording_of(language)
    word = written.lower()
    if language == "en" and not word.isascii():  # English dictionaries have no accents
        word = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFD", word))
    ways: list[Reading] = [(word,)]
    is_unsayable = word.isascii() and _VOWELS.isdisjoint(word)
    if is_unsayable or len(word) == 1 or written.removesuffix("'s").isupper():
        ways = _spelt(word, wording) + ways if is_unsayable else ways + _spelt(word, wording)
    elif not (written[1:].islower() or written.startswith("Mc")) and len(_camel_parts(written)) > 1:
        ways = joined(*(_word(part, language) for part in _camel_parts(written)))[: MAX_READINGS - 1] + ways
    if in_full := wording.abbreviations.get(word + stop) or wording.abbreviations.get(word):
        ways = phrases(in_full) + ways if stop or is_unsayable or word[0] == "°" else ways + phrases(in_full)
    return ways if len(ways) == 1 else [way for way in dict.fromkeys(ways) if way[0][0] != "°"]


def _camel_parts(written: str) -> list[str]:
    """The parts of a camel-case name, such as `livingRoom` or `myTVSet`."""
    starts = [
        place
        for place, (before, letter) in enumerate(pairwise(written), 1)
        if letter.isupper() and (before.islower() or (before.isupper() and written[place + 1 : place + 2].islower()))
    ]
    return [written[start:end] for start, end in pairwise([0, *starts, len(written)])]


def _spelt(word: str, wording: Wording) -> list[Reading]:
    letters = word.removesuffix("'s")
    if len(letters) > _LONGEST_SPELT or not all(letter in wording.letters for letter in letters):
        return []
    names = [name for letter in letters for name in phrases(wording.letters[letter])[0]]
    return [(*names[:-1], names[-1] + word[len(letters) :])]
