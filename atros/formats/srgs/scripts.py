"""The assignments in an SRGS tag, as far as they can be read without running a script."""

import json
import re
from decimal import Decimal
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple, TypeAlias

from atros.grammar.hand_written import Literal, literal

Variable: TypeAlias = tuple[str, ...]  # rules.size.name is ("rules", "size", "name")

OUT, LATEST = ("out",), ("rules", "latest()")

_STRING = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'"""
_NEVER_CLOSED = r"""["'](?s:.*)"""
_INDEX = r"""\[ *["'](\w+)["'] *\]"""
_PATH = rf"[\w$.]++(?:(?:\(\)|{_INDEX})[\w.]*+)*+"
_TOKEN = re.compile(rf"{_STRING}|{_NEVER_CLOSED}|//.*|/\*(?s:.*?)(?:\*/|\Z)|\n|{_PATH}|\+=|\S")
_VARIABLE = re.compile(r"(out|(rules|meta)\.\w+(\(\))?)(\.\w+)*")
_OTHER_NAMES = {_INDEX: r".\1", r"^\$\$": "rules.latest()", r"^\$(?=\w)": "rules.", r"^\$": "out", r"\._value$": ""}
_EMPTY_OBJECTS = ("new Object()", "new Object", "{ }")
_NAMES_OUT = re.compile(r"\bout\b ?[.=+\[]")
_MAX_TOKENS = 200  # in one statement


class Opaque(Enum):
    EMPTY_OBJECT = auto()
    UNKNOWN = auto()


class Sum(NamedTuple):
    constant: Decimal
    terms: tuple[tuple[Variable, Decimal], ...]  # each with its factor


class Assignment(NamedTuple):
    variable: Variable  # empty if the statement is not an assignment
    value: Literal | Sum | Variable | Opaque


def read_script(text: str) -> tuple[Assignment, ...]:
    statements: list[list[str]] = [[]]
    tokens = [found[0] for found in _TOKEN.finditer(text) if not found[0].startswith(("//", "/*"))]
    for token, following in zip(tokens, [*tokens[1:], ""], strict=False):
        latest = statements[-1][-1] if statements[-1] else ""
        goes_on = latest == "{" or following == "}" or {latest, following} & {"=", "+=", "+", "*", "?", ":", ","}
        if token == ";" or (token == "\n" and not goes_on):
            statements.append([])
        elif token != "\n":
            statements[-1].append(token)
    if {"if", "for", "while", "switch", "function"}.intersection(tokens):  # no statement in it is sure to take effect
        return (Assignment((), Opaque.UNKNOWN),)
    return tuple(_assignment(part) for statement in statements if statement for part in _by_property(statement))


def is_script(text: str) -> bool:
    """For the tags of a grammar that does not declare their format."""
    return bool(_NAMES_OUT.search(text)) or any(assignment.variable for assignment in read_script(text))


def _by_property(tokens: list[str]) -> list[list[str]]:
    """`out = {a: 1}` is `out = {}; out.a = 1`, if it is flat and does not read what it replaces."""
    inside = tokens[3:-1]
    is_flat = tokens[1:3] == ["=", "{"] and tokens[-1] == "}" and not {"{", "[", "("}.intersection(inside)
    if not is_flat or len(tokens) > _MAX_TOKENS or any(_variable(token)[:1] == OUT for token in inside):
        return [tokens]
    entries = [list(entry) for is_comma, entry in groupby(inside, ",".__eq__) if not is_comma]
    if any(entry[1:2] != [":"] for entry in entries):
        return [tokens]
    return [[*tokens[:3], "}"], *([tokens[0] + "." + key.strip("\"'"), "=", *rest] for key, _, *rest in entries)]


def _assignment(tokens: list[str]) -> Assignment:
    variable = _variable(tokens[0])
    operator = "".join(tokens[1:2])
    right = tokens[2:]
    if variable[:1] != OUT or operator not in ("=", "+=") or len(tokens) > _MAX_TOKENS:
        return Assignment((), Opaque.UNKNOWN)
    if operator == "+=":
        right = [tokens[0], "+", *right]
    if " ".join(right) in _EMPTY_OBJECTS:
        return Assignment(variable, Opaque.EMPTY_OBJECT)
    if len(right) == 1 and (source := _variable(right[0])):
        return Assignment(variable, source)
    fixed = _constant("".join(right)) if len(right) == 1 or (len(right) == 2 and right[0] == "-") else None
    if fixed is not None:
        return Assignment(variable, fixed)
    return Assignment(variable, _sum(right) or Opaque.UNKNOWN)


def _variable(token: str) -> Variable:
    for other, name in _OTHER_NAMES.items():
        token = re.sub(other, name, token)
    if not _VARIABLE.fullmatch(token) or (token.startswith("meta.") and not token.endswith(".text")):
        return ()
    return tuple(token.split("."))


def _constant(token: str) -> Literal | None:
    if not re.fullmatch(_STRING, token):
        fixed = literal(token)
        return None if isinstance(fixed, str) else fixed
    as_json = re.sub(r"""\\.|\"""", lambda found: {"\\'": "'", '"': '\\"'}.get(found[0], found[0]), token[1:-1])
    try:
        return " ".join(json.loads(f'"{as_json}"', strict=False).encode().decode().split())
    except ValueError:  # an escape that only JavaScript knows, or half a surrogate pair
        return None


def _sum(tokens: list[str]) -> Sum | None:
    """Such as `rules.hundreds * 100 + rules.rest`."""
    constant = Decimal()
    terms = list[tuple[Variable, Decimal]]()
    for term in " ".join(tokens).split(" + "):
        factor = Decimal(1)
        variables = []
        for part in term.split(" * "):
            if type(literal(part)) in (int, float):
                factor *= Decimal(part)
            else:
                variables.append(_variable(part))
        if not variables:
            constant += factor
        elif len(variables) == 1 and (variables[0][:1] == ("rules",) or (variables[0][:1] == OUT and factor == 1)):
            terms.append((variables[0], factor))
        else:
            return None
    return Sum(constant, tuple(terms))
