"""The assignments in an SRGS tag, as far as they can be read without running a script."""

import json
import re
from decimal import Decimal
from enum import Enum, auto
from itertools import groupby, pairwise
from typing import NamedTuple, TypeAlias

from atros.grammar.hand_written import Literal, literal

Variable: TypeAlias = tuple[str, ...]  # rules.size.name is ("rules", "size", "name")
Operand: TypeAlias = Literal | Variable

OUT, LATEST, OWN_WORDS = ("out",), ("rules", "latest()"), ("meta", "current()", "text")
LOCAL = "var:"  # before the name of a variable that the rule declares

_STRING = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'"""
_NEVER_CLOSED = r"""["'](?s:.*)"""
_INDEX = r"""\[ *["'](\w+)["'] *\]"""
_PATH = rf"[\w$.]++(?:(?:\(\)|{_INDEX})[\w.]*+)*+"
_TOKEN = re.compile(rf"{_STRING}|{_NEVER_CLOSED}|//.*|/\*(?s:.*?)(?:\*/|\Z)|\n|{_PATH}|\+=|\S")
_VARIABLE = re.compile(r"(out|(rules|meta)\.\w+(\(\))?|var:\w+)(\.\w+)*")
_NAME = re.compile(r"(?!(?:out|rules|meta|true|false|null|undefined|new|var)\b)([^\W\d]\w*)(\.\w+)*")
_CONTROL = {"if", "for", "while", "switch", "function"}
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
    operands: tuple[Operand, ...] = ()  # if the value is these with + between them, and nothing else


def read_script(text: str, declared: set[str], has_keys: bool = False) -> tuple[Assignment, ...]:
    """`declared` gains the variables that the script declares. With `has_keys`, other names are Nuance's keys."""
    tokens = [found[0] for found in _TOKEN.finditer(text) if not found[0].startswith(("//", "/*"))]
    declared.update(name for keyword, name in pairwise(tokens) if keyword == "var")
    is_sure = not _CONTROL.intersection(tokens)
    tokens = [_in_full(token, declared, has_keys) for token in tokens if token != "var"]
    if not is_sure:  # it may or may not change what it assigns to
        changed = [_target(token) for token, operator in pairwise(tokens) if operator in ("=", "+=")]
        return tuple(Assignment(variable, Opaque.UNKNOWN) for variable in [(), *changed])
    statements = _statements(_unwrapped(tokens, "{", "}"))
    return tuple(_assignment(part) for statement in statements for part in _by_property(statement))


def is_script(text: str, declared: set[str]) -> bool:
    """For the tags of a grammar that does not declare their format."""
    return bool(_NAMES_OUT.search(text)) or any(assignment.variable for assignment in read_script(text, {*declared}))


def begins(variable: Variable, start: Variable) -> bool:
    return bool(start) and variable[: len(start)] == start


def overlap(one: Variable, other: Variable) -> bool:
    return begins(one, other) or begins(other, one)


def _in_full(token: str, declared: set[str], has_keys: bool) -> str:
    """A name with its owner, so that nothing later needs to know the dialect."""
    if not (found := _NAME.fullmatch(token)):
        return token
    if found[1] in declared:
        return LOCAL + token
    if has_keys and found[2] == ".SWI_literal":
        return f"meta.{found[1]}.text"
    if has_keys and "SWI_" not in token.replace("SWI_meaning", ""):  # the others steer the recogniser
        return f"rules.{token}" if found[2] else f"out.{token}"
    return token


def _unwrapped(tokens: list[str], opener: str, closer: str) -> list[str]:
    is_wrapped = tokens[:1] == [opener] and tokens[-1] == closer and opener not in tokens[1:]
    return tokens[1:-1] if is_wrapped else tokens


def _statements(tokens: list[str]) -> list[list[str]]:
    statements: list[list[str]] = [[]]
    for token, following in pairwise([*tokens, ""]):
        latest = statements[-1][-1] if statements[-1] else ""
        goes_on = latest == "{" or following == "}" or {latest, following} & {"=", "+=", "+", "*", "?", ":", ","}
        if token == ";" or (token == "\n" and not goes_on):
            statements.append([])
        elif token != "\n":
            statements[-1].append(token)
    return [statement for statement in statements if statement]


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
    variable = _target(tokens[0])
    operator = "".join(tokens[1:2])
    right = _unwrapped(tokens[2:], "(", ")")
    if not operator and tokens[0].startswith(LOCAL):  # a declaration alone
        return Assignment(variable, Opaque.EMPTY_OBJECT)
    if not variable or operator not in ("=", "+=") or len(tokens) > _MAX_TOKENS:
        is_changed = re.match(r"[-+*/%]?=|\+\+|--", "".join(tokens[1:3]))
        return Assignment(variable if is_changed else (), Opaque.UNKNOWN)
    is_regrouped = operator == "+=" and "+" in right  # `out += 1 + 2` adds before it joins
    is_in_order = not is_regrouped or any(re.fullmatch(_STRING, token) for token in right[:3])
    if operator == "+=":
        right = [tokens[0], "+", *right]
    if " ".join(right) in _EMPTY_OBJECTS:
        return Assignment(variable, Opaque.EMPTY_OBJECT)
    operands = _operands(right) if is_in_order else ()
    if len(operands) == 1:
        return Assignment(variable, operands[0].strip() if isinstance(operands[0], str) else operands[0], operands)
    return Assignment(variable, _sum(right) or Opaque.UNKNOWN, operands)


def _target(token: str) -> Variable:
    """A local variable may be another name for an object, so its properties are not followed."""
    variable = _variable(token)
    return variable if variable[:1] == OUT or len(variable) == 1 else ()


def _operands(tokens: list[str]) -> tuple[Operand, ...]:
    if tokens[:1] == ["-"] and len(tokens) == 2:
        tokens = ["".join(tokens)]
    parts = [_variable(token) or _constant(token) for token in tokens[::2]]
    operands = tuple(part for part in parts if part is not None)
    return operands if tokens[1::2] == ["+"] * (len(parts) - 1) and len(operands) == len(parts) else ()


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
        return re.sub(r"\s+", " ", json.loads(f'"{as_json}"', strict=False).encode().decode())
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
        elif len(variables) == 1 and (variables[0][:1] == ("rules",) or (_target(term) and factor == 1)):
            terms.append((variables[0], factor))
        else:
            return None
    return Sum(constant, tuple(terms))
