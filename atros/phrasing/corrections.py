"""Carries out self-corrections: "pay fifty, no, sixty dollars" becomes "pay sixty dollars".

The words after an editing term, the repair, replace some of those before it, the reparandum. The grammar itself says
which: what is left must be one of its sentences, with a new value for every slot that was taken out.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from atros.base.errors import AtrosError, require
from atros.language.meaning import OBJECTION, Meaning, Outputs, Span, interpret
from atros.language.transducer import ANY_PHONE, NONE, Transducer
from atros.language.walker import Edge, Walk, Walker
from atros.phrasing.phrases import phrasebook_of
from atros.phrasing.sentence import EDITING_TERM, PAUSE, Sentence
from atros.result import Word

_UNCLEAR = "it is not clear what the correction replaces"
_NEGATION = "'no' was heard before a value, and may negate it"
_LONGEST = 60  # words; the work grows with the cube of the length


class _Token(NamedTuple):
    word: Word
    label: int
    span: Span | None  # the outermost slot that it was heard in


_Tokens = list[_Token]


class _Reading(NamedTuple):
    """One way to divide what was said before the editing term."""

    before: _Tokens
    reparandum: _Tokens
    after: _Tokens


class Corrector:
    def __init__(self, transducer: Transducer, language: str) -> None:
        self._transducer = transducer
        self._phrases = phrasebook_of(language)
        self._walker = Walker(transducer)

    def corrected(self, command: Sentence) -> Sentence:
        """If that cannot be done safely, it keeps its words and gets an objection."""
        if EDITING_TERM not in command.labels:
            return command
        spans = interpret(command.outputs).spans
        span_at = {place: span for span in reversed(spans) for place in range(span.first, span.last)}
        heard = [_Token(word, command.labels[place], span_at.get(place)) for place, word in enumerate(command.words)]
        said, *parts = (list(part) for _, part in groupby(heard, key=lambda token: token.label == EDITING_TERM))
        try:
            require(parts and len(parts) % 2 == 0 and len(heard) <= _LONGEST, _UNCLEAR)
            for terms, repair in zip(parts[::2], parts[1::2], strict=True):
                said = self._repaired(said, terms, repair, is_last=repair is parts[-1])
        except AtrosError as error:
            return replace(command, outputs=[*command.outputs, (len(heard), (OBJECTION + error.cause,))])
        return Sentence([token.word for token in said], [token.label for token in said], self._outputs(said))

    def _repaired(self, said: _Tokens, terms: _Tokens, repair: _Tokens, is_last: bool) -> _Tokens:
        """The last slot is corrected if it can be. An earlier one is corrected only if no other could be meant."""
        readings = [reading for reading in _readings(said) if self._fits(reading, repair, is_last)]
        require(readings, _UNCLEAR)
        of_last_slot = [reading for reading in readings if not _spans(reading.after)]
        chosen = min(of_last_slot or readings, key=lambda reading: len(reading.reparandum))
        corrected = _spans(chosen.reparandum)[-1]
        require(of_last_slot or all(corrected in _spans(reading.reparandum) for reading in readings), _UNCLEAR)
        require(not self._may_replace_part_of_a_value(chosen, repair, is_last), _UNCLEAR)
        require(not self._may_negate(chosen, terms, repair), _NEGATION)
        return chosen.before + repair + chosen.after

    def _fits(self, reading: _Reading, repair: _Tokens, is_last: bool) -> bool:
        before, reparandum, after = reading
        tokens = before + repair + after
        old_spans = _spans(reparandum)
        if not (meaning := self._meaning(tokens)):  # then a further correction must complete it
            return not is_last and self._walk(tokens).reached[-1] and len(old_spans) <= len(_spans(repair))
        if not after and all(token.label == NONE for token in before):  # the speaker began again
            return True
        new_spans = [span for span in meaning.spans if len(before) <= span.first < span.last <= len(before + repair)]
        if {span.slot for span in old_spans} <= {span.slot for span in new_spans}:
            return True
        # In "for ten, no, twenty minutes", the ten may have been taken for hours.
        value = [token for token in reparandum if token.span]
        return len(old_spans) == 1 and bool(new_spans) and self._can_fill(new_spans[0], tokens, value)

    def _can_fill(self, span: Span, tokens: _Tokens, value: _Tokens) -> bool:
        meaning = self._meaning(tokens[: span.first] + value + tokens[span.last :])
        return bool(meaning and any((other.slot, other.first) == (span.slot, span.first) for other in meaning.spans))

    def _may_replace_part_of_a_value(self, reading: _Reading, repair: _Tokens, is_last: bool) -> bool:
        """As in "one two three, no, four". A repair that begins as the reparandum did replaces all of it."""
        before, reparandum, after = reading
        if not reparandum[0].span or reparandum[0].label == repair[0].label:
            return False
        value = [token for token in reparandum if token.span is reparandum[0].span]
        for kept in range(1, len(value)):
            tokens = before + value[:kept] + repair + after
            meaning = self._meaning(tokens)
            if not meaning.refusal if meaning else not is_last and self._walk(tokens).reached[-1]:
                return True
        return False

    def _may_negate(self, reading: _Reading, terms: _Tokens, repair: _Tokens) -> bool:
        """As in "with cream, no milk". A comma or a pause after "no" rules that out, and so do some contexts."""
        before, reparandum, after = reading
        pause = (repair[0].word.start or 0) - (terms[-1].word.end or 0)
        if [token.word.word for token in terms] != ["no"] or pause >= PAUSE:
            return False
        if self._phrases.no_may_negate_any_value:
            return True
        span = _spans(reparandum)[0]
        is_number_or_name = not (isinstance(span.value, str | None) and (span.value or "a").islower())
        is_goal = any(token.word.word in self._phrases.goal_prepositions for token in before[-2:])
        if (is_number_or_name or is_goal) and repair[0].span:
            return False
        begins_alike = len(repair) > 1 and reparandum[0].label == repair[0].label
        ends_alike = reparandum[-1].span is not span and reparandum[-1].label == repair[-1].label
        return not (begins_alike or ends_alike) and self._meaning(before + reparandum + after) is not None

    def _meaning(self, tokens: _Tokens) -> Meaning | None:
        outputs = self._outputs(tokens)
        return interpret(outputs) if outputs else None

    def _outputs(self, tokens: _Tokens) -> Outputs:
        """None at all if the tokens are no sentence."""
        outputs = []
        place = 0
        for edge, arc in self._walk(tokens).moves:
            outputs.append((place, self._transducer.output_of(arc) if arc != NONE else ()))
            place += edge != NONE
        return outputs

    def _walk(self, tokens: _Tokens) -> Walk:
        words = self._transducer.words
        edges = []
        for node, (_, label, _) in enumerate(tokens):
            label = label if label < len(words) else words.index(ANY_PHONE)  # it stands in for an n-gram's words
            edges.append(Edge(node, node + 1, range(0) if label == NONE else range(label, label + 1)))
        return self._walker.walk(edges, len(edges) + 1)


def _spans(tokens: _Tokens) -> list[Span]:
    return [span for span, _ in groupby(token.span for token in tokens) if span]


def _readings(said: _Tokens) -> Iterator[_Reading]:
    """A reparandum holds at least one slot, and cuts none in two."""
    inner = (place for place, (a, b) in enumerate(pairwise(said), 1) if not a.span or a.span is not b.span)
    bounds = [0, *inner, len(said)]
    for first in bounds:
        for last in bounds:
            if _spans(said[first:last]):
                yield _Reading(said[:first], said[first:last], said[last:])
