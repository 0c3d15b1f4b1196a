"""What else may have been said."""

from dataclasses import fields
from itertools import islice
from pathlib import Path
from typing import Any, Self

from atros.base.errors import AtrosError, StrPath, require
from atros.search.word_graph import Doubles, WordGraph


class Lattice(WordGraph):
    """The sentences that came near the best, as a graph of words in time."""

    @classmethod
    def load(cls, path: StrPath) -> Self:
        """Open a lattice in HTK's standard lattice format (SLF), ours or another tool's."""
        from atros.formats.htk.lattice import read_lattice

        graph = read_lattice(path)
        return cls._of(graph, graph.times)

    def save(self, path: StrPath) -> None:
        """The suffix chooses: `.slf` or `.lat`, with or without `.gz`, keeps all of it, and `.svg` draws it."""
        from atros.formats.drawings.lattice_svg import write_svg
        from atros.formats.htk.lattice import write_lattice

        name = Path(path).name.lower()
        if name.endswith(".svg"):
            write_svg(self, path)
        elif name.removesuffix(".gz").endswith((".slf", ".lat")):
            write_lattice(self, path)
        else:
            raise AtrosError("this name does not say the format; end it in .slf, .slf.gz or .svg", path)

    def texts(self, count: int = 1) -> list[str]:
        """The words of the best paths, the best first. No two are the same."""
        require(count >= 0, f"the count is {count}; use a whole number from 0")
        paths = islice(self.paths(), count)
        return [" ".join(self.words[word] for word in self.word[links] if word) for links in paths]

    @classmethod
    def _of(cls, graph: WordGraph, times: Doubles) -> Self:
        parts: dict[str, Any] = {field.name: getattr(graph, field.name) for field in fields(graph)} | {"times": times}
        return cls(**parts)
