"""The XML notation of SRGS. Expat fetches nothing unless it is given a handler that does, and it is given none."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from atros.base.errors import AtrosError, blame, require
from atros.formats.srgs.document import SPECIAL_RULES, Document, choice, repeat
from atros.language.grammar import EMPTY, MAX_NESTING, VOID, Expression, sequence

_SRGS = "http://www.w3.org/2001/06/grammar"
_XML = "http://www.w3.org/XML/1998/namespace"
_XINCLUDE = "http://www.w3.org/2001/XInclude include"
_HEADER = {f"{_XML} lang": "language", f"{_XML} base": "base"} | {name: name for name in ("mode", "root", "tag-format")}
_ITEM_ATTRIBUTES = "repeat", "repeat-prob", "weight", "tag"
_TOKEN = re.compile(r'"([^"]*)"|([^\s"]+)|"')


@dataclass
class _Element:
    name: str  # one from outside SRGS begins with its namespace and a space
    attributes: dict[str, str]
    line: int
    content: list["_Element | str"] = field(default_factory=list)

    def children(self) -> list["_Element"]:
        """Of an element that may hold no words of its own."""
        require(not self.text().strip(), f"<{self.name}> has words outside its elements; put them in an item of a rule")
        return [part for part in self.content if isinstance(part, _Element)]

    def text(self) -> str:
        return "".join(part for part in self.content if isinstance(part, str))


def read_xml(path: Path, text: str) -> Document:
    grammar, namespace = _tree(text)
    header = {_HEADER[name]: setting for name, setting in grammar.attributes.items() if name in _HEADER}
    document = Document(path, "application/srgs+xml", header)
    with blame(path, grammar.line):
        is_sapi = grammar.name == "GRAMMAR"
        require(not is_sapi, "this is Microsoft's older SAPI notation, not SRGS; rewrite it in SRGS")
        require(grammar.name == "grammar", f"this XML is a <{grammar.name}>; save its <grammar> in a file of its own")
        if namespace != _SRGS:
            document.warn(f'the namespace of SRGS is not declared; add xmlns="{_SRGS}" to <grammar>', grammar.line)
        if grammar.attributes.get("version") != "1.0":
            document.warn('the version is not declared as 1.0; add version="1.0" to <grammar>', grammar.line)
        for element in grammar.children():
            with blame(path, element.line):
                _declare(element, document)
        lacks_root = not document.rules or header.get("root") not in (None, *document.rules)
        has_includes = any(element.name == _XINCLUDE for element in grammar.children())
        require(not (lacks_root and has_includes), "XInclude is not read; expand it first, with xmllint --xinclude")
    return document


def _tree(text: str) -> tuple[_Element, str]:
    """The root and its namespace, which is taken for that of SRGS."""
    parser = expat.ParserCreate(namespace_separator=" ")
    unclosed = [_Element("", {}, 1)]
    pieces: list[str] = []  # Expat hands a text over in parts
    root_namespace = ""

    def end_text() -> None:
        unclosed[-1].content.append("".join(pieces))
        pieces.clear()

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal root_namespace
        require(len(unclosed) <= MAX_NESTING, f"elements nest over {MAX_NESTING} deep; move the inner ones into a rule")
        end_text()
        namespace, _, local = name.rpartition(" ")
        if len(unclosed) == 1:
            root_namespace = namespace
        element = _Element(
            local if namespace in ("", _SRGS, root_namespace) else name, attributes, parser.CurrentLineNumber
        )
        unclosed[-1].content.append(element)
        unclosed.append(element)

    def end(_: str) -> None:
        end_text()
        unclosed.pop()

    def refuse_entity(name: str, *_: object) -> None:
        raise AtrosError(f"the entity {name} is not expanded, since it could be anything; write its text in its place")

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = pieces.append
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    blank_lines = text[: len(text) - len(text.lstrip())].count("\n")  # XML allows none before its declaration
    try:
        parser.Parse(text.lstrip().replace("?>", "?>" + "\n" * blank_lines, 1), True)
    except expat.ExpatError as error:
        raise AtrosError(f"the XML is broken ({expat.ErrorString(error.code)}); mend it", line=error.lineno) from None
    except AtrosError as error:
        raise AtrosError(error.cause, line=parser.CurrentLineNumber) from None
    return unclosed[0].children()[0], root_namespace


def _declare(element: _Element, document: Document) -> None:
    attributes = element.attributes
    if element.name == "rule":
        require(attributes.get("id"), 'this rule has no name; give it id="name"')
        body = _expansions(element, document)
        require(body, 'this rule is empty; fill it, or put <ruleref special="NULL"/> in it')
        document.define(attributes["id"], sequence(body), attributes.get("scope") == "public")
    elif element.name == "meta" and attributes.get("name") == "base":
        document.header["meta base"] = attributes.get("content", "")
    elif element.name == "lexicon":
        document.skip_lexicon(element.line)
    elif element.name not in ("meta", "metadata", "tag"):
        _skip(element, document)


def _expansions(parent: _Element, document: Document) -> list[Expression]:
    items = []
    for part in parent.content:
        if isinstance(part, str):
            for token in _TOKEN.finditer(part):
                require(token[0] != '"', 'a " is never closed; close it or remove it')
                items.append(document.token(token[1] or token[2] or ""))
        elif part.name != "example" and (item := _expansion(part, document)):
            items.append(item)
    return items


def _expansion(element: _Element, document: Document) -> Expression | None:
    attributes = element.attributes
    for name in attributes:
        if element.name == "item" and name not in _ITEM_ATTRIBUTES and " " not in name:
            document.warn(f"<item> has no attribute {name}, so it is ignored; correct it or remove it", element.line)
    with blame(document.path, element.line):
        match element.name:
            case "item":
                item = _tagged(sequence(_expansions(element, document)), element, document)
                return repeat(item, attributes["repeat"]) if "repeat" in attributes else item
            case "one-of":
                return _tagged(_one_of(element, document), element, document)
            case "token":
                return _tagged(document.token(element.text()), element, document)
            case "tag":
                return document.tag(element.text(), element.line)
            case "ruleref" if "uri" in attributes:
                reference = document.reference(attributes["uri"], attributes.get("type", ""), element.line)
                return _tagged(reference, element, document)
            case "ruleref":
                special = attributes.get("special", "")
                require(special, 'this refers to no rule; give it uri="#name" or special="NULL"')
                if special not in SPECIAL_RULES:
                    message = f"the special rule {special} is unknown, so it never matches; use NULL, VOID or GARBAGE"
                    document.warn(message, element.line)
                return _tagged(SPECIAL_RULES.get(special, VOID), element, document)
        _skip(element, document)
        return None


def _one_of(element: _Element, document: Document) -> Expression:
    options = element.children()
    require(options, "this <one-of> is empty; put items in it")
    if len(options) > 2 and [option.name for option in options] == ["item", "tag"] * (len(options) // 2):
        document.warn("each <tag> in this <one-of> is read as part of the item before it; move it in", element.line)
        pairs = zip(options[::2], options[1::2], strict=True)
        options = [_Element("item", _weight(item), item.line, [item, tag]) for item, tag in pairs]
    for option in options:
        cure = f"put this <{option.name}> inside an <item>"
        if option.name not in ("item", "ruleref", "token", "one-of"):  # a tag may be meant for one item or for all
            raise AtrosError(f"<one-of> holds only items; {cure}, or after the <one-of>", document.path, option.line)
        if option.name != "item":
            document.warn(f"<one-of> should hold only items; {cure}", option.line)
    items = [_expansion(option, document) or EMPTY for option in options]
    return choice(items, [option.attributes.get("weight") for option in options])


def _weight(item: _Element) -> dict[str, str]:
    return {"weight": item.attributes["weight"]} if "weight" in item.attributes else {}


def _tagged(item: Expression, element: _Element, document: Document) -> Expression:
    """Drafts of the standard had tags as attributes."""
    if "tag" not in element.attributes:
        return item
    document.warn("the attribute tag is read as a <tag> after the element's words; write it so", element.line)
    return sequence([item, document.tag(element.attributes["tag"], element.line)])


def _skip(element: _Element, document: Document) -> None:
    namespace, _, name = element.name.rpartition(" ")
    require(namespace, f"SRGS has no <{name}> in this place; correct the name or move it")
    document.warn(f"<{name}> is not SRGS and is left out; rewrite it or remove it", element.line)
