"""Pronouncing dictionaries: CMU and Sphinx files, and Kaldi's lexicon.txt and lexiconp.txt."""

import math
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import cache

from atros.base.errors import AtrosError, AtrosWarning, StrPath, blame, require
from atros.base.text import read_text
from atros.lexicon.lexicon import Lexicon, Pronunciation

# A single # or ; can begin a word: CMUdict has #HASH-MARK and ;SEMI-COLON.
_COMMENT = re.compile(r"^\s*(;;|##|[#;](\s|$)).*|(?<=\S)\s+#.*")
_QUOTED_ROW = re.compile(r'(?m)^"[^"\n]*"(\t"[^"\n]*")+$')  # as a spreadsheet may save it
_VARIANT_MARK = re.compile(r"(?<=.)\(\d+\)$")
_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_STRESS_AND_POSITION = re.compile(r"(?<=.)[012]?(_[BEIS])?$")
# ARPAbet's reduced vowels and allophones, which VoxForge and TIMIT write and CMUdict does not.
_PLAINER = {"ax": "ah", "ix": "ih", "axr": "er", "ux": "uw", "dx": "d", "hv": "hh"}


class UnknownPhoneError(AtrosError):
    """One entry of a dictionary does not fit the model, though the others may."""


def read_dictionary(path: StrPath, phones: Sequence[str] | None = None) -> Lexicon:
    """Given a model's `phones`, those of the file are mapped to them, and an entry with any other is skipped."""
    skipped: list[AtrosError] = []
    with blame(path):
        entries = list(_entries(path, phones, skipped))
        report_skipped(skipped, len(entries))
        lexicon = Lexicon.from_entries(entries)
        require(lexicon.words, "this dictionary is empty; write a word and its phones on each line")
    return lexicon


def report_skipped(skipped: Sequence[AtrosError], kept: int) -> None:
    """If most entries have a phone that the model lacks, the dictionary was written for another model."""
    if len(skipped) > kept:
        raise skipped[0]
    warn_of_skipped(skipped)


def warn_of_skipped(skipped: Sequence[AtrosError]) -> None:
    if skipped:
        which = f"this entry and {len(skipped) - 1} more are" if len(skipped) > 1 else "this entry is"
        warnings.warn(f"{skipped[0]} ({which} skipped)", AtrosWarning, stacklevel=2)


def _entries(
    path: StrPath, known: Sequence[str] | None, skipped: list[AtrosError]
) -> Iterator[tuple[str, Pronunciation]]:
    text = read_text(path)
    map_phone = str if known is None else phone_mapper(known)
    if '"\t"' in text:
        text = _QUOTED_ROW.sub(lambda row: row[0].replace('"', ""), text)
    lines = [_COMMENT.sub("", line) if "#" in line or ";" in line else line for line in text.split("\n")]
    # SAMPA has phones such as 2 and 9, so a bare digit is a probability only if every line has a number there.
    all_weighted = all(_NUMBER.fullmatch(fields[1]) for fields in map(str.split, lines) if len(fields) > 1)
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        word, *phones = line.split()
        try:
            weight = 0.0
            if phones and (all_weighted or _is_fraction(phones[0])) and phones[0] not in (known or ()):
                weight = _log_probability(phones.pop(0))
                phones = [phone for phone in phones if not _is_fraction(phone)]  # Kaldi's silence probabilities
            if not phones:
                raise AtrosError(f"{word!r} has no phones; write them after the word, with spaces between")
            yield _VARIANT_MARK.sub("", word), Pronunciation(tuple(map(map_phone, phones)), weight)
        except UnknownPhoneError as error:
            skipped.append(AtrosError(error.cause, path, number))
        except AtrosError as error:
            error.line = number
            raise


def _is_fraction(field: str) -> bool:
    return not field.isdigit() and _NUMBER.fullmatch(field) is not None


def _log_probability(field: str) -> float:
    probability = float(field.replace(",", "."))
    require(0 < probability <= 1, f"{field} is not a probability; give a number above 0 and at most 1")
    return math.log(probability)


def phone_mapper(phones: Sequence[str]) -> Callable[[str], str]:
    """Maps a written phone to one of `phones`, if need be ignoring case, stress and word position."""
    by_loose_name: dict[str, list[str]] = {}
    for phone in phones:
        by_loose_name.setdefault(_loose(phone), []).append(phone)

    @cache
    def map_phone(written: str) -> str:
        bare = _STRESS_AND_POSITION.sub("", written)
        for name in written, bare, _PLAINER.get(bare.lower(), bare):
            if name in phones:
                return name
            if len(matches := by_loose_name.get(_loose(name), [])) == 1:  # case may tell two phones apart
                return matches[0]
        raise UnknownPhoneError(f"the model has no phone {written!r}; use one of {' '.join(phones)}")

    return map_phone


def _loose(phone: str) -> str:
    """Without case, or the plus signs that Sphinx puts round a noise."""
    return phone.strip("+").lower()
