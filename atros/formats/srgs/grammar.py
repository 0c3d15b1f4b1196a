"""W3C's Speech Recognition Grammar Specification: the files of a grammar, and the references between them."""

import re
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit

from atros.base.errors import AtrosError, blame, require
from atros.formats.jsgf.tokens import MAX_FILES, TOO_MANY_FILES, read_declared_text, warning
from atros.formats.srgs.abnf import read_abnf
from atros.formats.srgs.diagnostics import warn_of_unset_values
from atros.formats.srgs.document import Document
from atros.formats.srgs.meaning import with_meaning
from atros.formats.srgs.xml import read_xml
from atros.grammar.written_task import WrittenTask
from atros.language.compiler import compile_grammar
from atros.language.grammar import Reference

SIGN = re.compile(r"\A\s*((?:/\*(?s:.*?)\*/\s*|//.*\s*)*+#ABNF|<\?xml|<!--|<!DOCTYPE|<(\w+:)?grammar\s+[\w:-]+\s*=)")


def read_srgs(path: Path) -> WrittenTask:
    main = _read(path)
    documents = _link(main)
    entries = [main.header["root"]] if "root" in main.header else main.public
    require(main.rules, "this grammar has no rules; add one, or name the file that has them")
    require(entries, "no rule is the root, and none is public; declare as root the one that a sentence must match")
    transducer = compile_grammar(*with_meaning(main, entries))
    warn_of_unset_values(documents)
    diagnostics = [
        warning(message, line, None if document is main else document.path)
        for document in documents
        for message, line in document.warnings.items()
    ]
    language = main.header.get("language", "").partition("-")[0].lower() if main.mode == "voice" else ""
    return WrittenTask(transducer, [document.path for document in documents], language, diagnostics)


def _read(path: Path) -> Document:
    with blame(path):
        text = read_declared_text(path)
        document = (read_xml if text.lstrip().startswith("<") else read_abnf)(path, text)
        document.check()
        return document


def _link(main: Document) -> list[Document]:
    documents = [main]
    by_file = {main.path.resolve(): main}
    for document in documents:  # grows as references are met
        for reference, media_type in document.references:
            address, _, name = reference.name.partition("#")
            with blame(document.path, reference.line):
                owner = document
                if address:
                    file = _file(address, document)
                    if file not in by_file:
                        require(len(documents) < MAX_FILES, TOO_MANY_FILES)
                        by_file[file] = _read(file)
                        documents.append(by_file[file])
                    owner = by_file[file]
                    name = _offered(owner, name, media_type, document.mode)
                if name not in owner.rules:
                    raise Reference(name).undefined(owner.rules)
            document.targets[reference.name] = owner, name
    return documents


def _file(address: str, document: Document) -> Path:
    is_built_in = address.startswith(("builtin:", "grammar:"))
    require(not is_built_in, f"{address} is built into another recogniser; write its words as a rule")
    base = document.header.get("base") or document.header.get("meta base", "")
    try:
        uri = urlsplit(urljoin(urljoin(document.path.absolute().as_uri(), base), address))
        name = unquote(uri.path, errors="surrogateescape").replace("\\", "/")
        is_local = uri.scheme == "file" and uri.netloc in ("", "localhost") and not name.startswith("//")
        require(
            is_local, f"{uri.geturl()} is not a local file; save that grammar beside this one and refer to the copy"
        )
        file = Path(re.sub(r"^/(?=[A-Za-z]:)", "", name))  # a drive letter
        require(file.is_file(), f"there is no file {file}; put the grammar there or correct the reference")
    except ValueError:
        raise AtrosError(f"{address} is not a URI; correct it") from None
    return file.resolve()


def _offered(owner: Document, name: str, media_type: str, mode: str) -> str:
    """The rule that another file gets when it asks for this one, or for none in particular."""
    file = owner.path.name
    require(media_type in ("", owner.media_type), f"{file} is {owner.media_type}, not {media_type}; correct the type")
    require(owner.mode == mode, f"{file} has the mode {owner.mode} and this grammar {mode}; give them the same")
    require(name or "root" in owner.header, f"{file} declares no root; declare one there, or name a rule after a #")
    require(name in owner.public or name not in owner.rules, f"{name} is private to {file}; make it public there")
    return name or owner.header["root"]
