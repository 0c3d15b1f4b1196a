"""Turns the results of the C run time into `Result`s."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from atros.base.native import CData, ffi, json_of, numbers_of
from atros.language.meaning import interpreted
from atros.language.transducer import Output
from atros.lattice import lattice_of
from atros.result import Command, Entity, Link, Phone, Result, Word


def result_of(native: CData) -> Result:
    """From an `atros_result`."""
    report = ffi.cast("atros_report *", native)
    lattice = lattice_of(report.lattice) if report.lattice else None
    counters = numbers_of(report.counters[0]) if report.counters else {}
    return _result(json_of(native), lattice=lattice, counters=counters)


def assemble(words: Sequence[str], outputs: Iterable[tuple[int, Output]]) -> Result:
    """The result of one path, from its words and its arcs' outputs, each with the number of words before it."""
    return result_of(interpreted(outputs, words))


def rejected(result: Result, reason: str) -> Result:
    """It keeps its words and loses its meaning, so that nothing can act on that by mistake."""
    nothing: dict[str, Any] = {"intent": None, "slots": {}, "entities": (), "translation": None, "alignment": ()}
    return replace(result, accepted=False, reason=reason, commands=(), labels=(), **nothing)


def _result(fields: dict[str, Any], **rest: Any) -> Result:
    nested: dict[str, Any] = {
        "words": tuple(map(_word, fields["words"])),
        "entities": tuple([Entity(**entity) for entity in fields["entities"]]),
        "commands": tuple([Command(**command) for command in fields["commands"]]),
        "alignment": tuple([Link(**link | {"sources": tuple(link["sources"])}) for link in fields["alignment"]]),
        "labels": tuple(fields["labels"]),
        "alternatives": tuple(map(_result, fields["alternatives"])),
    }
    return Result(**fields | nested, **rest)


def _word(fields: dict[str, Any]) -> Word:
    if "phones" in fields:
        fields["phones"] = tuple([Phone(**phone) for phone in fields["phones"]])
    return Word(**fields)
