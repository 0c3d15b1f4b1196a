"""What else may have been said."""

from dataclasses import fields
from typing import Self

from atros.search.word_graph import Doubles, WordGraph


class Lattice(WordGraph):
    @classmethod
    def _of(cls, graph: WordGraph, times: Doubles) -> Self:
        return cls(**{field.name: getattr(graph, field.name) for field in fields(graph)} | {"times": times})
