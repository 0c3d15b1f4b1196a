"""Sentences to learn from, as they would be spoken."""

from functools import cache

from atros.base.errors import AtrosError, StrPath
from atros.base.text import read_text
from atros.formats.corpora.manifest import has_manifest_suffix, read_manifest
from atros.language.ngram import BEGIN
from atros.language.tokens import UNKNOWN
from atros.language.transducer import END, EPSILON
from atros.lexicon.spoken import readings


def read_sentences(path: StrPath, language: str = "en", verbatim: frozenset[str] = frozenset()) -> list[list[str]]:
    """The lines of a text file, or the texts of a manifest. The `verbatim` tokens and <unk> stay as they are."""

    @cache
    def said(token: str) -> tuple[str, ...]:
        if (bare := token.strip('.,;:!?¿¡"')) in verbatim:
            return (bare,)
        if verbatim and (bare[:1], bare[-1:]) == ("{", "}"):
            raise AtrosError(f"there is no category {bare}; use {', '.join(sorted(verbatim))}", path)
        if token.lower() in (BEGIN, END, EPSILON, UNKNOWN):
            return (UNKNOWN,) if token.lower() == UNKNOWN else ()
        words = next(iter(readings(token, language)), ())
        return (bare.lower(),) if words == (f"{bare.lower()}.",) else words  # a lone letter stays as it is written

    text = read_text(path)
    is_manifest = has_manifest_suffix(path) or text.lstrip().startswith('{"')
    lines = [utterance.text or "" for utterance in read_manifest(path)] if is_manifest else text.split("\n")
    sentences = [words for line in lines if (words := [word for token in line.split() for word in said(token)])]
    if not sentences:
        cure = "give each utterance a 'text'" if is_manifest else "write one on each line"
        raise AtrosError(f"there are no sentences here; {cure}", path)
    return sentences
