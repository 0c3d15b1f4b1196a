"""Strings that SRGS tags join with +. Each piece is appended where it is made, so they must be spoken in order."""

import json
from typing import NamedTuple

from atros.formats.srgs.document import Script
from atros.formats.srgs.scripts import LATEST, OUT, OWN_WORDS, Assignment, Operand, Variable, begins, overlap
from atros.language.grammar import Choice, Emit, Expression, Sequence, Word
from atros.language.transducer import Output
from atros.language.values import APPEND

_MAX_PIECES = 100  # so that loops come to an end


class UnjoinableError(Exception):
    """Only running the script would give this string."""


class Piece(NamedTuple):
    variable: Variable
    must_be_text: bool  # a number in this place would be added to the next piece


class Join(NamedTuple):
    """The start of the script's string, which the path before this place has still to write."""

    script: Script
    pieces: tuple[Piece | str, ...]

    def before_assignment(self, assignment: Assignment) -> "Join":
        pieces: list[Piece | str] = []
        for piece in self.pieces:
            if isinstance(piece, Piece) and overlap(piece.variable, assignment.variable):
                pieces += _assigned(piece, assignment)
            else:
                pieces.append(piece)
        if len(pieces) > _MAX_PIECES:
            raise UnjoinableError
        return Join(self.script, tuple(pieces))

    def before_reference(self, name: str) -> tuple["Join", "Join | None"]:
        """What is left to write, and what the rule must write."""
        sources = [(owner, rule) for owner in ("rules", "meta") for rule in (name, LATEST[1])]
        given = [piece for piece in self.pieces if isinstance(piece, Piece) and piece.variable[:2] in sources]
        if not given:
            return self, None
        if given != [self.pieces[-1]]:
            raise UnjoinableError
        variable, must_be_text = given[0]
        passed = Piece(OUT + variable[2:] if variable[0] == "rules" else OWN_WORDS, must_be_text)
        return Join(self.script, self.pieces[:-1]), Join(self.script, (passed,))

    def written(self) -> tuple["Join | None", Output]:
        """What is left once the known text at its end is written, and the symbols that write it."""
        pieces = list(self.pieces)
        texts: list[str] = []
        while pieces and isinstance(last := pieces[-1], str):
            texts.insert(0, last)
            pieces.pop()
        return Join(self.script, tuple(pieces)) if pieces else None, (APPEND + "".join(texts),) if texts else ()

    def without_scripts(self) -> "Join":
        """A rule's own value is then that of its last reference."""
        return self.before_assignment(Assignment(OUT, LATEST, (LATEST,)))

    def spelled(self, words: Expression) -> Expression:
        """A rule without tags or references has its words as its value."""
        if [piece.variable for piece in self.pieces if isinstance(piece, Piece)] not in ([LATEST], [OWN_WORDS]):
            raise UnjoinableError
        if isinstance(words, Choice):
            return Choice(tuple(map(self.spelled, words.items)), words.weights)
        return Sequence((words, Emit((APPEND + " ".join(_phrase(words)),))))


def _assigned(piece: Piece, assignment: Assignment) -> list[Piece | str]:
    variable, _, operands = assignment
    part = piece.variable[len(variable) :]
    if not operands or not begins(piece.variable, variable) or (part and len(operands) > 1):
        raise UnjoinableError
    first, *others = operands
    must_be_text = not isinstance(others[0], str) if others else piece.must_be_text
    return [_piece(first, part, must_be_text), *(_piece(other, (), False) for other in others)]


def _piece(operand: Operand, part: Variable, must_be_text: bool) -> Piece | str:
    if isinstance(operand, tuple):
        return Piece(operand + part, must_be_text)
    if part or isinstance(operand, float) or (must_be_text and not isinstance(operand, str)):
        raise UnjoinableError
    return operand if isinstance(operand, str) else json.dumps(operand)


def _phrase(words: Expression) -> list[str]:
    match words:
        case Word(text):
            return [text]
        case Sequence(parts):
            return [word for part in parts for word in _phrase(part)]
    raise UnjoinableError
