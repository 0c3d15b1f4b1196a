"""Finds the SRGS tags that read a value which nothing gives, as after a misspelling."""

from collections.abc import Iterator

from atros.formats.srgs.document import Document, Script
from atros.formats.srgs.scripts import LOCAL, Sum, Variable
from atros.grammar.hand_written import suggestion
from atros.language.grammar import Choice, Expression, Reference, Repeat, Sequence


def warn_of_unset_values(documents: list[Document]) -> None:
    rules = [(document, list(_in_order(body))) for document in documents for body in document.rules.values()]
    scripts = [item for _, items in rules for item in items if isinstance(item, Script)]
    properties = {name for script in scripts for each in script.assignments for name in each.variable[1:]}
    for document, items in rules:
        met: set[str] = set()
        for item in items:
            if isinstance(item, Reference):
                met.add(document.targets[item.name][1])
                continue
            for variable in _read_by(item):
                if cause := _why_unset(variable, met, properties):
                    document.warn(f"{'.'.join(variable).removeprefix(LOCAL)} has no value, as {cause}", item.line)


def _why_unset(variable: Variable, met: set[str], properties: set[str]) -> str:
    owner, *names = variable
    rule = names.pop(0) if owner in ("rules", "meta") else ""
    if rule and not rule.endswith("()") and rule not in met:
        cure = suggestion(rule, sorted(met)) if met else "put the tag after the reference"
        return f"its rule does not refer to {rule} before this tag; {cure}"
    unset = [name for name in names if name not in properties and owner != "meta"]
    return f"no tag sets {unset[0]}; {suggestion(unset[0], sorted(properties))}" if unset else ""


def _read_by(script: Script) -> Iterator[Variable]:
    for _, source, _ in script.assignments:
        if isinstance(source, tuple):
            yield from [variable for variable, _ in source.terms] if isinstance(source, Sum) else [source]


def _in_order(item: Expression, repeated: bool = False) -> Iterator[Script | Reference]:
    """A repeat's references come ahead of it too, since its next round follows them."""
    match item:
        case Script() | Reference():
            yield item
        case Sequence(parts) | Choice(parts):
            for part in parts:
                yield from _in_order(part, repeated)
        case Repeat(part, _, most):
            if most != 1 and not repeated:
                yield from (inner for inner in _in_order(part, True) if isinstance(inner, Reference))
            yield from _in_order(part, repeated or most != 1)
