"""What a path says, before it is interpreted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Self

from atros.language.meaning import CORRECTION, NEXT, Outputs
from atros.language.transducer import NONE, Output
from atros.result import Seconds, Word

EDITING_TERM = -2  # in place of a label
PAUSE: Seconds = 0.12


@dataclass
class Sentence:
    words: list[Word] = field(default_factory=list)
    labels: list[int] = field(default_factory=list)  # by word; NONE if a command's path does not need the word
    outputs: Outputs = field(default_factory=list)
    breaks: set[int] = field(default_factory=set)  # the places of the words that follow a pause or a comma

    def add_output(self, output: Output) -> None:
        if output:
            self.outputs.append((len(self.words), output))

    def add_break(self) -> None:
        self.breaks.add(len(self.words))

    def add_word(self, word: Word, label: int) -> None:
        if self.words and (word.start or 0) - (self.words[-1].end or 0) >= PAUSE:
            self.add_break()
        self.words.append(word)
        self.labels.append(label)

    def add_aside(self, words: Sequence[Word], label: int, output: Output) -> None:
        """One without an output is mere politeness, and is left out."""
        for place, word in enumerate(words if output else ()):
            if CORRECTION in output:
                self.add_word(word, EDITING_TERM)
            else:
                self.add_word(word, NONE if place or NEXT in output else label)

    def commands(self) -> Iterator[Self]:
        first = 0
        outputs = []
        for place, output in [*self.outputs, (len(self.words), (NEXT,))]:
            if NEXT not in output:
                outputs.append((place - first, output))
                continue
            yield type(self)(self.words[first:place], self.labels[first:place], outputs)
            first = place
            outputs = []

    @classmethod
    def of_commands(cls, commands: Sequence[Self]) -> Self:
        whole = cls()
        for place, command in enumerate(commands):
            whole.add_output((NEXT,) if place else ())
            whole.outputs += [(len(whole.words) + before, output) for before, output in command.outputs]
            whole.words += command.words
            whole.labels += command.labels
        return whole
